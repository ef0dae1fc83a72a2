"""Each row's rules, from its cells."""

from typing import Any

from duewise.model.errors import Faults, quoted
from duewise.reading.building.draft import Rules
from duewise.reading.building.rules.spreads import read_spreads
from duewise.reading.building.values import ValueReader
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import RULE_FIELDS
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.rule_headers import rule_named
from duewise.reading.meaning.statuses import says_yes


def read_rules(layout: Layout, values: ValueReader, has_batches: bool, faults: Faults) -> list[Rules]:
    """Return each row's rules, but for its setters; nothing if no row has any."""
    if not (has_batches or any(layout.has(field) for field in RULE_FIELDS if field != "units")):
        return []
    amounts = {field: _amounts(field, values, faults) for field in ("size", "batch", "transfer", "lot")}
    needs_pieces = has_batches or any(any(own) for own in amounts.values())
    quantities = values.numbers("quantity") if needs_pieces and layout.has("quantity") else _none(layout)
    for field in ("transfer", "lot"):
        if any(amounts[field]) and not layout.has("quantity"):
            row = next(row for row, own in enumerate(amounts[field]) if own)
            faults.add(row, field, "it counts pieces, but there is no column of quantities")
    waits = values.waits("max_wait")
    unbroken = _unbroken(layout, faults)
    spreads = read_spreads(layout, values, faults)
    setups, teardowns = values.spans("setup"), values.spans("teardown")
    durations, bases = layout.cells("duration"), layout.cells("base_quantity")
    return [
        Rules(
            **{field: own[row] for field, own in amounts.items()},
            max_wait=waits[row],
            unbroken=unbroken[row],
            spread=spreads[row],
            quantity=quantities[row],
            setup=setups[row] or 0,
            teardown=teardowns[row] or 0,
            is_by_the_piece=is_nothing(durations[row]) or not is_nothing(bases[row]),
        )
        for row in range(len(waits))
    ]


def _none(layout: Layout) -> list[Any]:
    return [None] * len(layout.table.numbers)


def _amounts(field: str, values: ValueReader, faults: Faults) -> list[Any]:
    """Return a column of numbers above zero. Exports write 0 for none."""
    numbers = values.numbers(field)
    for row, number in enumerate(numbers):
        if number is not None and number < 0:
            faults.add(row, field, "it must be above zero, or empty")
    return [number if number and number > 0 else None for number in numbers]


def _unbroken(layout: Layout, faults: Faults) -> list[bool]:
    """Return which rows may not pause. Under a header such as "Splittable", those are the ones that say no."""
    named = rule_named(layout.header("unbroken"), layout.words)
    meant = not (named and named.name == "splittable")
    cells = layout.cells("unbroken")
    answers = {cell: says_yes(text_of(cell), layout.words) for cell in set(cells)}
    for row, cell in enumerate(cells):
        if answers[cell] is None and not is_nothing(cell):
            faults.add(row, "unbroken", f"it is yes or no, and not {quoted(cell)}")
    return [answers[cell] is meant for cell in cells]
