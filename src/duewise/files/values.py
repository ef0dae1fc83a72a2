"""The numeric columns of a job table: durations, penalties, and due dates as numbers or as dates."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import numpy as np

from duewise.files.amounts import Amounts, is_nothing
from duewise.files.dates import SERIALS, Dates, day_number, looks_like_date
from duewise.files.durations import span_seconds, unit_named, unit_seconds
from duewise.files.headers import Layout
from duewise.files.settings import Settings
from duewise.files.workdays import make_calendar
from duewise.model.arrays import NEVER, Ints
from duewise.model.calendar import MAX_YEARS, Calendar, instant
from duewise.model.errors import Faults, quoted
from duewise.model.hours import DEFAULT_HOURS, parse_hours
from duewise.model.numbers import Exact, whole_if_possible

T = TypeVar("T")

_FIELDS = ("duration", "due", "deadline", "penalty")


@dataclass(frozen=True)
class Values:
    """Each field's exact values. Times are in `unit`, or with a calendar in working seconds."""

    columns: dict[str, Sequence[Exact | None]]
    unit: str
    settings: Settings
    calendar: Calendar | None = None
    due_instants: Ints | None = None


class ValueReader:
    """Reads the cells, each distinct one once, and records those that are bad."""

    def __init__(self, layout: Layout, settings: Settings, faults: Faults, notes: list[str]) -> None:
        self._layout, self._settings, self._faults, self._notes = layout, settings, faults, notes
        table, nothing = layout.table, [""] * len(layout.table.numbers)
        self._cells = {f: table.columns[layout.columns[f][0]] if f in layout.columns else nothing for f in _FIELDS}
        self._numbers = {
            field: Amounts(cells, list(self._cells.values()), settings.decimal, table.grid.separator, notes)
            for field, cells in self._cells.items()
        }
        self._week = parse_hours(settings.hours or DEFAULT_HOURS)
        self._unit = unit_named(settings.unit) if settings.unit else layout.unit("duration")
        self._saw_units = self._saw_plain = False

    def duration(self, cell: Any) -> Exact:
        """Return a duration in the table's unit."""
        return self._amount_of_time("duration", cell)

    def read(self) -> Values:
        """Return the values of all four fields."""
        columns = {"penalty": self._column("penalty", self._numbers["penalty"], whole=True)}
        columns["duration"] = self._column("duration", self.duration, whole=True)
        cells = {field: self._as_dates(field, columns["duration"]) for field in ("due", "deadline")}
        settings = self._settings
        dated = bool(any(cells.values()) or settings.start or settings.holidays or settings.timezone)
        for field in ("due", "deadline"):
            if not cells[field]:
                same_unit = self._layout.unit(field) in (None, self._unit or "hours")
                columns[field] = self._column(field, partial(self._amount_of_time, field), whole=same_unit)
        unit = self._unit or ("hours" if dated or self._saw_units else "")
        if unit and not self._unit and self._saw_plain:
            self._notes.append("Numbers without a unit are read as hours. For another unit, use --unit.")
        if not dated:
            return Values(columns, unit, settings)

        per_unit = unit_seconds(unit, self._week)
        for field in columns.keys() - {"penalty"}:
            seconds: dict[Any, int] = {
                value: round(value * per_unit) for value in set(columns[field]) if value is not None
            }
            columns[field] = list(map(seconds.get, columns[field]))
        dates = Dates({cell for own in cells.values() for cell in own}, settings.date_order)
        moments = {field: self._moments(field, dates) for field in cells if cells[field]}
        zoned = any(getattr(moment, "tzinfo", None) for own in moments.values() for moment in own.values())
        calendar, settled = make_calendar(settings, self._week, dates.order, zoned, self._notes)
        instants = {field: self._instants(field, own, calendar) for field, own in moments.items()}
        for field, own in instants.items():
            known = own != NEVER
            worked = calendar.working_time(np.where(known, own, calendar.start)).tolist()
            columns[field] = [value if has else None for value, has in zip(worked, known.tolist(), strict=True)]
        if dates.order in ("dmy", "mdy") and not settings.date_order:
            self._notes.append(f"Dates are read as {'day-month' if dates.order == 'dmy' else 'month-day'}-year.")
        return Values(columns, unit, settled, calendar, instants.get("due"))

    def _distinct(self, field: str, parse: Callable[[Any], T]) -> dict[Any, T]:
        """Return the value of each distinct cell that is sound and not empty."""
        found, causes = {}, {}
        for cell in set(self._cells[field]):
            try:
                if not is_nothing(cell):
                    found[cell] = parse(cell)
            except ValueError as error:
                causes[cell] = str(error)
        for row, cell in enumerate(self._cells[field]) if causes else ():
            if cell in causes:
                self._faults.add(row, field, causes[cell])
        return found

    def _column(self, field: str, parse: Callable[[Any], Exact], whole: bool) -> Sequence[Exact | None]:
        """Read a column. If `whole`, plain whole numbers mean themselves, and a column of those is quick."""
        cells = self._cells[field]
        if whole and _all_digits(cells):
            self._saw_plain |= field != "penalty" and any(cells)
            return [int(cell) if cell else None for cell in cells]
        return list(map(self._distinct(field, parse).get, cells))

    def _amount_of_time(self, field: str, cell: Any) -> Exact:
        if field != "duration" and (isinstance(cell, time) or re.fullmatch(r"\d+:[\d:]+", str(cell))):
            raise ValueError(f"{quoted(cell)} is a time with no date. Add the date, or write a span such as 2h30m")
        per_unit = unit_seconds(self._unit or "hours", self._week)
        seconds = span_seconds(cell, self._week, self._numbers[field])
        own_unit = None if field == "duration" else self._layout.unit(field)
        if seconds is None and own_unit:
            seconds = self._numbers[field](cell) * unit_seconds(own_unit, self._week)
        if seconds is None:
            self._saw_plain = True
            return self._numbers[field](cell)
        self._saw_units = True
        return whole_if_possible(Fraction(seconds, per_unit))

    def _as_dates(self, field: str, durations: Sequence[Exact | None]) -> set[Any]:
        """Return the column's distinct cells if it holds dates, after turning day numbers into dates."""
        cells = self._cells[field]
        if not _all_digits(cells) and any(map(looks_like_date, dict.fromkeys(cells))):
            self._cells[field] = [day_number(cell) or cell for cell in cells]
            return set(self._cells[field])
        # Numbers that all look like days are dates if a calendar is in play and they make no sense as times.
        hinted = self._settings.start or "date" in self._layout.header(field).lower() or self._saw_units
        if hinted and any(cells) and all(is_nothing(cell) or day_number(cell) for cell in cells):
            days = [day_number(cell) or cell for cell in cells]
            if sum(filter(None, durations)) < SERIALS[0] and not all(map(is_nothing, days)):
                self._notes.append(f"The numbers under {quoted(self._layout.header(field))} are read as dates.")
                self._cells[field] = days
                return set(days)
        return set()

    def _moments(self, field: str, dates: Dates) -> dict[Any, date]:
        moments = self._distinct(field, dates)
        stamps = [cell for cell, moment in moments.items() if isinstance(moment, datetime)]
        # Exports write a plain date as that day's 00:00:00, and data frames hold it so.
        padded = all(not isinstance(cell, str) or cell.rstrip(" AMam.0").endswith(":00:") for cell in stamps)
        if stamps and padded and all(str(moments[cell]).endswith(" 00:00:00") for cell in stamps):
            self._notes.append(
                f"Every time under {quoted(self._layout.header(field))} is 00:00:00, so each is read as a date, "
                "due by the end of that day."
            )
            return {cell: date.fromordinal(moment.toordinal()) for cell, moment in moments.items()}
        return moments

    def _instants(self, field: str, moments: dict[Any, date], calendar: Calendar) -> Ints:
        year = datetime.fromtimestamp(calendar.start, calendar.zone).year

        def at(cell: Any) -> int:
            moment = moments.get(cell)
            if moment is None:
                return NEVER
            if abs(moment.year - year) >= MAX_YEARS:
                raise ValueError(
                    f"{quoted(cell)} is {MAX_YEARS} years or more from the start. For none, leave it empty"
                )
            wall = moment if isinstance(moment, datetime) else datetime.combine(moment, time()) + timedelta(days=1)
            return instant(wall, calendar.zone)

        found = self._distinct(field, at)
        days = [cell for cell, moment in moments.items() if cell in found and not isinstance(moment, datetime)]
        ends = calendar.end_of_day(np.array([found[cell] for cell in days], np.int64))
        found.update(zip(days, ends.tolist(), strict=True))
        return np.array([found.get(cell, NEVER) for cell in self._cells[field]], np.int64)


def _all_digits(cells: Sequence[Any]) -> bool:
    try:
        joined = "".join(cells)
    except TypeError:
        return False
    return not joined or (joined.isascii() and joined.isdigit() and max(map(len, cells)) < 20)
