"""The numeric columns of a job table: durations, penalties, and due dates as numbers or as dates."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import time
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.calendar import EPOCH, MAX_YEARS, Calendar
from duewise.model.errors import Faults, InputError, quoted
from duewise.model.hours import DAY, DEFAULT_HOURS, parse_hours
from duewise.model.numbers import Exact, whole_if_possible
from duewise.reading.jobs.workdays import make_calendar
from duewise.reading.meaning.amounts import Amounts, in_cents, is_nothing
from duewise.reading.meaning.dates import SERIALS, Dates, Stamps, day_number, looks_like_date
from duewise.reading.meaning.durations import span_seconds, unit_named, unit_seconds
from duewise.reading.meaning.headers import Layout
from duewise.reading.settings import Settings

T = TypeVar("T")

_ODD_UNIT = re.compile(r"(?<![a-z:])(months?|mo|years?|yrs?|ms|shifts?|calendar days|mm?:ss)(?![a-z])", re.IGNORECASE)
_FIELDS = ("duration", "due", "deadline", "penalty")


@dataclass(frozen=True)
class Values:
    """Each field's exact values. Times are in `unit`, or with a calendar in working seconds."""

    columns: dict[str, Sequence[Exact | None]]
    penalty_scale: int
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
        header = layout.header("duration")
        if not settings.unit and (odd := _ODD_UNIT.search(header)):
            raise InputError(
                f"{table.grid.name}, {quoted(header)}: "
                f"{quoted(odd[0])} is not a unit of working time that can be read. "
                "Convert the column, and name its unit in the header or with --unit"
            )

    def duration(self, cell: Any) -> Exact:
        """Return a duration in the table's unit."""
        return self._amount_of_time("duration", cell)

    def read(self) -> Values:
        """Return the values of all four fields."""
        cents = None if self._settings.decimal else in_cents(self._cells["penalty"])
        columns = {"penalty": cents or self._column("penalty", self._numbers["penalty"], whole=True)}
        scale = 100 if cents else 1
        columns["duration"] = self._column("duration", self.duration, whole=True)
        cells = {f: self._cells[f] for f in ("due", "deadline") if self._holds_dates(f, columns["duration"])}
        settings = self._settings
        dated = bool(cells or settings.start or settings.holidays or settings.timezone)
        for field in ("due", "deadline"):
            if field not in cells:
                same_unit = self._layout.unit(field) in (None, self._unit or "hours")
                columns[field] = self._column(field, partial(self._amount_of_time, field), whole=same_unit)
        unit = self._unit or ("hours" if dated or self._saw_units else "")
        if unit and not self._unit and self._saw_plain:
            self._notes.append("Numbers without a unit are read as hours. For another unit, use --unit.")
        if not dated:
            return Values(columns, scale, unit, settings)

        per_unit = unit_seconds(unit, self._week)
        for field in [field for field in columns if field != "penalty" and any(self._cells[field])]:
            # Equal cells share one value, and a fraction is slow to hash, so they are told apart by identity.
            distinct = {id(value): value for value in columns[field] if value is not None}
            seconds = {key: round(value * per_unit) for key, value in distinct.items()}
            columns[field] = list(map(seconds.get, map(id, columns[field])))
        dates = Dates(cells, settings.date_order)
        stamps = {field: dates.read(field) for field in cells}
        zoned = not all(np.isnan(own.offsets).all() for own in stamps.values())
        calendar, settled = make_calendar(settings, self._week, dates.order, zoned, self._notes)
        for field in {"due", "deadline"} - set(cells):
            columns[field] = self._within_reach(field, columns[field], calendar)
        moments = {field: self._instants(field, own, calendar) for field, own in stamps.items()}
        for field, own in moments.items():
            known = own != NEVER
            worked = calendar.working_time(np.where(known, own, calendar.start)).tolist()
            columns[field] = [value if has else None for value, has in zip(worked, known.tolist(), strict=True)]
        if dates.order in ("dmy", "mdy") and not settings.date_order:
            self._notes.append(f"Dates are read as {'day-month' if dates.order == 'dmy' else 'month-day'}-year.")
        return Values(columns, scale, unit, settled, calendar, moments.get("due"))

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

    def _holds_dates(self, field: str, durations: Sequence[Exact | None]) -> bool:
        cells = self._cells[field]
        if not _all_digits(cells) and (any(map(looks_like_date, cells[:20])) or any(map(looks_like_date, set(cells)))):
            return True
        # Numbers that all look like days are dates if a calendar is in play and they make no sense as times.
        hinted = self._settings.start or "date" in self._layout.header(field).lower() or self._saw_units
        if not (hinted and any(cells) and all(is_nothing(cell) or day_number(cell) for cell in cells)):
            return False
        if all(map(is_nothing, cells)) or sum(filter(None, durations)) >= SERIALS[0]:
            return False
        self._notes.append(f"The numbers under {quoted(self._layout.header(field))} are read as dates.")
        return True

    def _within_reach(self, field: str, times: Sequence[Exact | None], calendar: Calendar) -> list[Exact | None]:
        """Refuse working times that no date of the calendar stands for."""
        far = {time for time in set(times) if time and not calendar.reaches(int(time))}
        for row, own in enumerate(times) if far else ():
            if own in far:
                self._faults.add(row, field, _too_far(self._cells[field][row]))
        return [None if own in far else own for own in times]

    def _instants(self, field: str, stamps: Stamps, calendar: Calendar) -> Ints:
        cells, (days, seconds, offsets, faults) = self._cells[field], stamps
        far = (days > 0) & (np.abs(days - calendar.start // DAY - EPOCH) > MAX_YEARS * 365)
        for row in np.flatnonzero(far).tolist():
            faults[row] = _too_far(cells[row])
        for row, cause in faults.items():
            self._faults.add(row, field, cause)
        days[far], timed = 0, np.flatnonzero(seconds >= 0)
        # Exports write a plain date as that day's 00:00:00, and data frames hold it so.
        padded = len(timed) and not seconds[timed].any() and np.isnan(offsets).all()
        if padded and all(":00:00" in str(cells[row]) for row in timed.tolist()):
            header, seconds[timed] = quoted(self._layout.header(field)), -1
            self._notes.append(f"Every time under {header} is 00:00:00, so each is read as the end of that day.")
        found, whole_days = stamps.instants(calendar.zone, DAY), (seconds < 0) & (days > 0)
        found[whole_days] = calendar.end_of_day(found[whole_days])
        return np.where(days > 0, found, NEVER)


def _too_far(cell: Any) -> str:
    return f"{quoted(cell)} is {MAX_YEARS} years or more from the start. For no date, leave it empty"


def _all_digits(cells: Sequence[Any]) -> bool:
    try:
        joined = "".join(cells)
    except TypeError:
        return False
    return not joined or (joined.isascii() and joined.isdigit() and max(map(len, cells)) < 20)
