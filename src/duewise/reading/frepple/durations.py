"""Durations as frePPLe reads them. A day has 24 hours, also where only working time counts."""

import re
from collections.abc import Iterator
from fractions import Fraction
from statistics import median
from typing import Any

from duewise.model.errors import Caveat, quoted
from duewise.model.hours import DAY, parse_hours
from duewise.model.numbers import Exact, exact, whole_if_possible
from duewise.reading.frepple.sheets import Row, Sheets, shown
from duewise.reading.mapping import Settings
from duewise.reading.meaning.durations import span_seconds, unit_named
from duewise.reading.questions import ask

LONGEST_DAYS = 1_000
"""No step or delivery takes longer, so a larger number is seconds."""
SHORTEST_DELIVERY = 600
"""No delivery takes fewer seconds, so a smaller lead time is days."""
_FIELDS = {
    "operation": ("duration", "durationper", "fence"),
    "itemsupplier": ("leadtime", "hardsafetyleadtime", "fence"),
    "itemdistribution": ("leadtime", "fence"),
    "operationdependency": ("hardsafetyleadtime",),
    "setuprule": ("duration",),
}
_ALL_WEEK = parse_hours("24/7")
_NUMBER = re.compile(r"-?\d+(?:[.,]\d*)?")
_CLOCK = re.compile(r"(?:(\d{1,6}) ?(?:d|days?,?)? )?(?:(\d{1,9}):)?(\d\d?):(\d\d?(?:\.\d{1,9})?)")


class Durations:
    """Reads a cell as seconds. A plain number's unit is as the user says, else the parameter, else its size."""

    def __init__(self, sheets: Sheets, parameter: Row | None, settings: Settings, notes: list[str]) -> None:
        plain = list(_plain_cells(sheets))
        typed = [(row, name) for row, name in plain if not isinstance(row.peek(name), str)]
        self._text_is_seconds = bool(typed)
        self._unit = "seconds"
        said = unit_named(settings.unit) if settings.unit else None
        if said in ("days", "seconds"):
            self._unit = said
        elif typed and parameter:
            self._unit = "days" if parameter.flag("value") else "seconds"
        elif plain:
            self._unit = _by_size(sheets, typed or plain, notes)
        if plain and said not in (None, "days", "seconds") and not settings.is_saved:
            notes.append(Caveat(f"frePPLe's plain durations are days or seconds, so they are not read as {said}."))

    def __call__(self, row: Row, name: str) -> Exact:
        """Return the seconds of a cell; 0 for an empty one."""
        cell = row.cell(name)
        if cell == "":
            return 0
        if _is_plain(cell):
            in_days = self._unit == "days" and not (isinstance(cell, str) and self._text_is_seconds)
            return whole_if_possible(round(Fraction(row.amount(name) * DAY), 3)) if in_days else row.amount(name)
        try:
            seconds = _spelled(cell)
        except ValueError:
            seconds = None
        if seconds is None or seconds < 0:
            raise row.fault(name, f'{quoted(cell)} is not a duration, such as "01:30:00" or "2 d"')
        return whole_if_possible(seconds)


def _is_plain(cell: Any) -> bool:
    return type(cell) in (int, float) or (isinstance(cell, str) and bool(_NUMBER.fullmatch(cell.strip())))


def _spelled(cell: Any) -> Exact | None:
    if isinstance(cell, str) and (clock := _CLOCK.fullmatch(cell)):  # To frePPLe, "1:30" is a minute and a half.
        days, hours, minutes, seconds = (Fraction(part or 0) for part in clock.groups())
        return days * DAY + hours * 3600 + minutes * 60 + seconds
    return span_seconds(cell, _ALL_WEEK, exact)


def _plain_cells(sheets: Sheets) -> Iterator[tuple[Row, str]]:
    for model, names in _FIELDS.items():
        for row in sheets.rows(model):
            yield from ((row, name) for name in names if _is_plain(row.peek(name)) and row.number(name))


def _by_size(sheets: Sheets, cells: list[tuple[Row, str]], notes: list[str]) -> str:
    """Return the one unit in which the numbers make sense, or ask."""
    orders = [*sheets.rows("demand"), *sheets.rows("manufacturingorder")]
    usual_quantity = median([Fraction(row.number("quantity")) for row in orders] or [Fraction(1)])

    def length(cell: tuple[Row, str]) -> Exact:
        return cell[0].number(cell[1]) * (usual_quantity if cell[1] == "durationper" else 1)

    longest = max(cells, key=length)
    deliveries = [cell for cell in cells if cell[1] == "leadtime"]
    quickest = min(deliveries, key=length, default=longest)
    fits_days = length(longest) <= LONGEST_DAYS
    fits_seconds = not deliveries or length(quickest) >= SHORTEST_DELIVERY
    row, name = longest if fits_seconds else quickest
    is_text = isinstance(row.peek(name), str)  # frePPLe takes text for seconds, whatever its parameter says.
    if fits_seconds and is_text:
        notes.append("Plain durations are read as seconds, as frePPLe reads them in text. For days, use --unit days.")
        return "seconds"
    if fits_days == fits_seconds or is_text:
        units = ("days", "seconds") if fits_days else ("seconds", "days")
        text = f"{row.place(name)}: is {shown(row.number(name))} days or seconds? The file does not settle it."
        raise ask(text, *({"unit": unit} for unit in units))
    unit, other = ("days", "seconds") if fits_days else ("seconds", "days")
    notes.append(
        f"Plain durations are read as {unit}: there is no parameter excel_duration_in_days, and the "
        f"{shown(row.number(name))} in row {row.line} of {quoted(row.sheet.title)} makes no sense as {other}. "
        f"Otherwise use --unit {other}."
    )
    return unit
