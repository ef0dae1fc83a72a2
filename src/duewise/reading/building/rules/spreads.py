"""How much each row's duration varies: by a column of its own, or between two extreme estimates."""

from contextlib import suppress
from typing import Any

from duewise.model.errors import Faults
from duewise.model.spreads import MAX_SPREAD, share_of, spread_of
from duewise.reading.building.values import ValueReader
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.rule_headers import rule_named

DEVIATIONS = 6
"""Between the optimistic and the pessimistic estimate, as PERT has it."""


def read_spreads(layout: Layout, values: ValueReader, faults: Faults) -> list[float | None]:
    """Return each row's spread, or None."""
    named = rule_named(layout.header("spread"), layout.words)
    is_deviation = named is not None and named.name == "deviation" and not named.in_percent
    are_times = is_deviation and "%" not in "".join(layout.texts("spread"))
    spreads = [None] * len(layout.table.numbers) if are_times else _shares(layout, faults)
    if not (are_times or layout.has("optimistic")):
        return spreads
    deviations = values.spans("spread") if are_times else list(spreads)
    rows = zip(values.durations(), deviations, values.spans("optimistic"), values.spans("pessimistic"), strict=True)
    for row, (duration, deviation, least, most) in enumerate(rows):
        if are_times and deviation is not None and duration:
            spreads[row] = _checked(float(deviation / duration), row, "spread", faults)
        elif spreads[row] is None and least is not None and most:
            if most < least:
                faults.add(row, "pessimistic", "it is below the optimistic estimate")
                continue
            mean = duration or (least + most) / 2
            spreads[row] = _checked(float((most - least) / DEVIATIONS / mean), row, "pessimistic", faults)
    return spreads


def _shares(layout: Layout, faults: Faults) -> list[Any]:
    """Read a column such as 20%, 0.2 or 20. Plain numbers are in percent if the header, or the size of one, says so."""
    texts = ["" if is_nothing(cell) else text_of(cell) for cell in layout.cells("spread")]
    in_percent = "%" in layout.header("spread") and not all(isinstance(own, float) for own in layout.cells("spread"))
    for text in set(texts):
        with suppress(ValueError):
            in_percent |= "%" not in text and share_of(text) > MAX_SPREAD
    written = [f"{text.rstrip('%')}%" if text and in_percent else text for text in texts]
    return [_checked(text, row, "spread", faults) if text else None for row, text in enumerate(written)]


def _checked(given: object, row: int, field: str, faults: Faults) -> float | None:
    try:
        return spread_of(given)
    except ValueError as error:
        faults.add(row, field, str(error))
        return None
