"""The numeric columns of a job table: durations, penalties, and due dates as numbers or as dates."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import time
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.calendar import EPOCH, MAX_YEARS, Calendar, local_time
from duewise.model.errors import Caveat, Faults, InputError, quoted
from duewise.model.hours import DAY, DEFAULT_HOURS, WorkWeek, parse_hours
from duewise.model.numbers import Exact, whole_if_possible
from duewise.reading.building.workdays import make_calendar
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import Amounts, MarkError, in_cents, is_nothing
from duewise.reading.meaning.dates import EITHER_ORDER, SERIALS, Dates, Stamps, day_number, looks_like_date, say_order
from duewise.reading.meaning.durations import span_seconds, unit_named, unit_seconds
from duewise.reading.meaning.layout import Layout
from duewise.reading.questions import ask

T = TypeVar("T")

_ODD_UNIT = re.compile(r"(?<![a-z:])(months?|mo|years?|yrs?|ms|shifts?|calendar days|mm?:ss)(?![a-z])", re.IGNORECASE)
_ELAPSED = re.compile(r"(?i)(?<=[\d ])e(?=(?:d|h|m|w|days?|hrs?|hours?|mins?|wks?|weeks?)\??$)")
_NUMBERS = (
    "duration",
    "penalty",
    "penalty_rate",
    "remaining",
    "setup",
    "piece_time",
    "quantity",
    "speed",
    "points",
    "done_time",
    "teardown",
    "lead_time",
    "wait",
    "cycle_pieces",
    "base_quantity",
    "size",
    "batch",
    "max_wait",
    "transfer",
    "lot",
    "spread",
    "optimistic",
    "pessimistic",
)
_FINEST = 36_000
"""Parts of a unit, of which both a second of an hour and a thousandth are a whole number."""
_CLOCK_WEEK = parse_hours("24/7")


@dataclass(frozen=True)
class Values:
    """A table's times: in `unit`, or with a calendar in working seconds.

    Attributes:
        times, instants: Each kind of date as working time; and where the cells are dates, as seconds since 1970.
        spans: Each row's working time from its start to its end, if that was asked for.
        order: That of day and month, where the cells decided it.
    """

    durations: list[Any]
    times: dict[str, list[Any]]
    unit: str
    week: WorkWeek
    settings: Settings
    calendar: Calendar | None = None
    instants: dict[str, Ints] = field(default_factory=dict)
    spans: Sequence[int | None] = ()
    order: str | None = None

    def final(self, amount: Exact) -> Exact:
        """Return an amount in the table's unit as these values count time."""
        if not self.calendar:
            return whole_if_possible(amount)
        seconds, rest = divmod(amount.numerator * self._unit_length, amount.denominator)  # Far quicker than a fraction.
        return round(amount * self._unit_length) if rest else seconds

    def typed(self, time: Exact) -> Exact:
        """Return a time as these values count it in the table's unit."""
        return whole_if_possible(Fraction(time, self._unit_length)) if self.calendar else time

    def rounded_up(self, time: Exact) -> Exact:
        """Return a time as these values count it, to the next second; or without a calendar to a like fineness."""
        parts = 1 if self.calendar else _FINEST
        return whole_if_possible(Fraction(math.ceil(time * parts), parts))

    @cached_property
    def _unit_length(self) -> int:
        return unit_seconds(self.unit, self.week)

    def per(self, unit: str | None) -> Exact:
        """Return what turns a cost for each `unit` into one for each unit of the instance."""
        own = "hours" if self.calendar else self.unit
        week = _CLOCK_WEEK if self.is_late_by_the_clock else self.week
        return Fraction(unit_seconds(own, week), unit_seconds(unit, week)) if unit else 1

    @property
    def is_late_by_the_clock(self) -> bool:
        """Whether lateness is elapsed time, and not working time."""
        return bool(self.calendar) and self.settings.late_time == "elapsed"


class ValueReader:
    """Reads the cells, each distinct one once, and records those that are bad. `dates` stand in for those columns."""

    def __init__(
        self,
        layout: Layout,
        settings: Settings,
        faults: Faults,
        notes: list[str],
        dates: dict[str, Sequence[Any]] | None = None,
    ) -> None:
        self._layout, self._settings, self._faults, self._notes = layout, settings, faults, notes
        table, nothing, self._modern = layout.table, [""] * len(layout.table.numbers), not layout.words.first_release
        fields = (*_NUMBERS, "due", "deadline", "start", "finish")
        self._cells = {f: table.columns[layout.columns[f][0]] if f in layout.columns else nothing for f in fields} | (
            dates or {}
        )
        self._dated = list(dict.fromkeys(["due", "deadline", *(dates or ())]))
        neighbours = [
            cells for name, cells in self._cells.items() if name not in ("start", "finish") and cells is not nothing
        ]
        self._numbers = {
            name: Amounts(cells, neighbours, settings.decimal, table.grid.separator, notes)
            for name, cells in self._cells.items()
        }
        self._week = parse_hours(settings.hours or DEFAULT_HOURS)
        source = next((name for name in ("duration", "piece_time", "remaining") if name in layout.columns), "duration")
        self._unit = unit_named(settings.unit) if settings.unit else layout.unit(source)
        self._saw_units = self._saw_plain = False
        self._unit_length = unit_seconds(self._unit or "hours", self._week)
        self._of_seconds: dict[int, Exact] = {}
        header = layout.header(source)
        if not settings.unit and (odd := _ODD_UNIT.search(header)):
            raise InputError(
                f"{table.grid.name}, {quoted(header)}: "
                f"{quoted(odd[0])} is not a unit of working time that can be read. "
                "Convert the column, and name its unit in the header or with --unit"
            )

    def duration(self, cell: Any) -> Exact:
        """Return a duration in the table's unit."""
        return self.span(cell, None)

    def span(self, cell: Any, unit: str | None, name: str = "duration") -> Exact:
        """Return an amount of time in the table's unit. A plain number is in `unit`, if one is given."""
        seconds = span_seconds(cell, self._week, self._numbers[name])
        if seconds is None and unit:
            seconds = self._numbers[name](cell) * unit_seconds(unit, self._week)
        if seconds is None:
            self._saw_plain = True
            return self._numbers[name](cell)
        self._saw_units = True
        return whole_if_possible(Fraction(seconds, unit_seconds(self._unit or "hours", self._week)))

    def flag(self, name: str, text: str) -> Exact:
        """Return the amount of time that a flag gives."""
        try:
            if (amount := self.duration(text)) < 0:
                raise ValueError("a duration cannot be negative")
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        return amount

    def rounded(self, amount: Fraction) -> Exact:
        """Return an amount in the table's unit, to the nearest second."""
        per_unit = unit_seconds(self._unit or "hours", self._week)
        return Fraction(round(amount * per_unit), per_unit)

    def in_seconds(self, amount: Exact | None) -> float | None:
        """Return an amount in the table's unit as working seconds."""
        return None if amount is None else float(amount) * self._unit_length

    def of_seconds(self, seconds: float | Exact) -> Exact:
        """Return working seconds, rounded, in the table's unit."""
        self._saw_units = True
        whole = round(seconds)
        if whole not in self._of_seconds:
            self._of_seconds[whole] = whole_if_possible(Fraction(whole, self._unit_length))
        return self._of_seconds[whole]

    def waits(self, name: str) -> list[Any]:
        """Return a column of waits, whose days are those of the clock."""
        unit = self._layout.unit(name)
        if name == "max_wait" and not self._layout.own_format:
            unit = unit or self._layout.unit("duration")

        def parse(cell: Any) -> Exact:
            is_plain = span_seconds(cell, _CLOCK_WEEK, self._numbers[name]) is None
            if is_plain and unit:
                return self.of_seconds(self._numbers[name](cell) * unit_seconds(unit, _CLOCK_WEEK))
            return self.longest_wait(cell) if name == "max_wait" else self.lag(cell, elapsed=True)[0]

        return list(self._column(name, parse, whole=False))

    def longest_wait(self, cell: Any) -> Exact:
        """Return an amount of elapsed time in the table's unit."""
        amount, _, is_share = self.lag(cell, elapsed=True)
        if is_share:
            raise ValueError(f"a longest wait is an amount of time, and not {quoted(cell)}")
        return amount

    def lag(self, cell: Any, elapsed: bool) -> tuple[Exact, bool, bool]:
        """Return a lag in the table's unit, whether it is elapsed time, and whether it is a share of a job instead."""
        if not isinstance(cell, str):
            return self.duration(cell), elapsed, False
        sign, (text, marked) = -1 if cell.startswith("-") else 1, _ELAPSED.subn("", cell.lstrip("+- "))
        if text.endswith("%"):
            return sign * Fraction(self._numbers["duration"](text.rstrip("e% ")), 100), elapsed, True
        seconds = span_seconds(text, _CLOCK_WEEK, self._numbers["duration"]) if marked or elapsed else None
        return (
            sign * (self.duration(text) if seconds is None else self.span(seconds, "seconds")),
            bool(marked or elapsed),
            False,
        )

    def durations(self) -> Sequence[Exact | None]:
        """Return the column of durations."""
        if self._layout.table.origin and self._layout.units.get("duration", self._unit) != self._unit:
            return self.spans("duration")  # In a join, --unit is for the other table's plain numbers.
        return self._column("duration", self.duration, whole=True)

    def spans(self, name: str) -> list[Any]:
        """Return another column of amounts of time."""
        return list(self._column(name, partial(self.span, unit=self._layout.unit(name), name=name), whole=False))

    def numbers(self, name: str) -> list[Any]:
        """Return a column of plain numbers."""
        return list(self._column(name, self._numbers[name], whole=True))

    def penalties(self) -> tuple[Sequence[Exact | None], int]:
        """Return the penalties, and what they are multiplied by."""
        cents = None if self._settings.decimal else in_cents(self._cells["penalty"])
        return (cents, 100) if cents else (self.numbers("penalty"), 1)

    def read(
        self, durations: list[Any], spans: bool = False, dated: bool = False, rate_unit: str | None = None
    ) -> Values:
        """Return the dates, and the durations as they count time. With `spans`, the start and finish are read too."""
        settings, week = self._settings, self._week
        ends = ["start", "finish"] if spans and self._layout.has("start") and self._layout.has("finish") else []
        cells = {name: self._cells[name] for name in self._dated + ends if self._holds_dates(name, durations)}
        dated = bool(dated or cells or settings.start or settings.holidays or settings.timezone)
        times = {"duration": durations}
        for name in (name for name in self._dated if name not in cells):
            same_unit = self._layout.unit(name) in (None, self._unit or "hours")
            times[name] = list(self._column(name, partial(self._time_from_start, name), whole=same_unit))
        unit = self._unit or ("hours" if dated or self._saw_units or rate_unit else "")
        if unit and not self._unit and self._saw_plain:
            self._notes.append("Numbers without a unit are read as hours. For another unit, use --unit.")
        if not dated:
            return Values(times.pop("duration"), times, unit, week, settings)

        per_unit = unit_seconds(unit, week)
        for name, own in times.items():
            # Equal cells share one value, and a fraction is slow to hash, so they are told apart by identity.
            distinct = {id(value): value for value in own if value is not None}
            seconds = {key: round(value * per_unit) for key, value in distinct.items()}
            times[name] = list(map(seconds.get, map(id, own))) if seconds else own
        dates = Dates(cells, settings.date_order, self._modern)
        if self._modern and not dates.order:  # Other columns of dates may show the order.
            dates.order = Dates({name: self._cells[name][:2_000] for name in ("start", "finish")}, None).order
        stamps = {name: dates.read(name) for name in cells}
        self._ask_order(dates, stamps)
        zoned = not all(np.isnan(own.offsets).all() for own in stamps.values())
        calendar, settled = make_calendar(settings, week, dates.order, zoned, self._notes)
        times |= {name: self._within_reach(name, own, calendar) for name, own in times.items() if name != "duration"}
        moments = {name: self._instants(name, own, calendar) for name, own in stamps.items()}
        for name, instants in moments.items():
            known = instants != NEVER
            worked = calendar.working_time(np.where(known, instants, calendar.start)).tolist()
            times[name] = [value if has else None for value, has in zip(worked, known.tolist(), strict=True)]
        guessed = dates.order if dates.order and not settings.date_order else None
        if guessed:
            self._notes.append(say_order(guessed))
        lengths = _between(calendar, moments["start"], moments["finish"]) if {"start", "finish"} <= set(moments) else []
        times = {name: own for name, own in times.items() if name not in ends}
        instants_of = {name: own for name, own in moments.items() if name in self._dated}
        return Values(times.pop("duration"), times, unit, week, settled, calendar, instants_of, lengths, guessed)

    def _ask_order(self, dates: Dates, stamps: dict[str, Stamps]) -> None:
        """Ask for the order of day and month. The likelier one puts the dates closer together."""
        for name, own in stamps.items():
            for row, cause in own.faults.items():
                if cause.endswith(EITHER_ORDER):
                    spreads = {order: np.ptp(dates.days_in(order) or [0, 10**7]) for order in ("dmy", "mdy")}
                    answers = ({"date_order": order} for order in sorted(spreads, key=spreads.__getitem__))
                    header = self._layout.header(name)
                    raise ask(f"{self._layout.table.place(row, header)}: {cause}.", *answers, column=header)

    def _distinct(self, name: str, parse: Callable[[Any], T]) -> dict[Any, T]:
        """Return the value of each distinct cell that is sound and not empty."""
        found, causes = {}, {}
        for cell in set(self._cells[name]):
            try:
                if not is_nothing(cell):
                    found[cell] = parse(cell)
            except MarkError as error:
                table, header = self._layout.table, self._layout.header(name)
                answers = [{"decimal": "."}, {"decimal": ","}][:: -1 if table.grid.separator == ";" else 1]
                raise ask(
                    f"{table.place(self._cells[name].index(cell), header)}: {error}.", *answers, column=header
                ) from None
            except ValueError as error:
                causes[cell] = str(error)
        for row, cell in enumerate(self._cells[name]) if causes else ():
            if cell in causes:
                self._faults.add(row, name, causes[cell])
        return found

    def _column(self, name: str, parse: Callable[[Any], Exact], whole: bool) -> Sequence[Exact | None]:
        """Read a column. If `whole`, plain whole numbers mean themselves, and a column of those is quick."""
        cells = self._cells[name]
        if whole and _all_digits(cells):
            self._saw_plain |= name in ("duration", *self._dated) and any(cells)
            return [int(cell) if cell else None for cell in cells]
        return list(map(self._distinct(name, parse).get, cells))

    def _time_from_start(self, name: str, cell: Any) -> Exact:
        if isinstance(cell, time) or re.fullmatch(r"\d+:[\d:]+", str(cell)):
            raise ValueError(f"{quoted(cell)} is a time with no date. Add the date, or write a span such as 2h30m")
        return self.span(cell, self._layout.unit(name), name)

    def _holds_dates(self, name: str, durations: Sequence[Exact | None]) -> bool:
        cells, is_date = self._cells[name], partial(looks_like_date, any_language=self._modern)
        if not _all_digits(cells) and (any(map(is_date, cells[:20])) or any(map(is_date, set(cells)))):
            return True
        # Numbers that all look like days are dates if a calendar is in play and they make no sense as times.
        hinted = self._settings.start or "date" in self._layout.header(name).lower() or self._saw_units
        stamp = re.compile(r"1\d{12}" if self._modern else "(?!)")  # Milliseconds since 1970.
        if not (
            hinted and any(cells) and all(is_nothing(c) or day_number(c) or stamp.fullmatch(text_of(c)) for c in cells)
        ):
            return False
        if all(map(is_nothing, cells)) or (sum(filter(None, durations)) >= SERIALS[0] and any(map(day_number, cells))):
            return False
        self._notes.append(f"The numbers under {quoted(self._layout.header(name))} are read as dates.")
        return True

    def _within_reach(self, name: str, times: Sequence[Exact | None], calendar: Calendar) -> list[Exact | None]:
        """Refuse working times that no date of the calendar stands for."""
        far = {time for time in set(times) if time and not calendar.reaches(int(time))}
        for row, own in enumerate(times) if far else ():
            if own in far:
                self._faults.add(row, name, _too_far(self._cells[name][row]))
        return [None if own in far else own for own in times]

    def _instants(self, name: str, stamps: Stamps, calendar: Calendar) -> Ints:
        cells, (days, seconds, offsets, faults) = self._cells[name], stamps
        far = (days > 0) & (np.abs(days - calendar.start // DAY - EPOCH) > MAX_YEARS * 365)
        for row in np.flatnonzero(far).tolist():
            faults[row] = _too_far(cells[row])
        for row, cause in faults.items():
            self._faults.add(row, name, cause)
        days[far], timed = 0, np.flatnonzero(seconds >= 0)
        opening = name in ("release", "pin", "start")  # There a date alone means the beginning of the day.
        # Exports write a plain date as that day's midnight, and data frames hold it so.
        padded = len(timed) and not opening and not seconds[timed].any() and np.isnan(offsets).all()
        marks = re.compile(r":00:00|12:00|\D0:00" if self._modern else ":00:00")
        if padded and (
            (self._modern and len(timed) > 1) or all(marks.search(str(cells[row])) for row in timed.tolist())
        ):
            header, seconds[timed] = quoted(self._layout.header(name)), -1
            self._notes.append(f"Every time under {header} is midnight, so each is read as the end of that day.")
        if not opening and self._layout.words.current:
            self._drop_plain_times(name, stamps, calendar)
        found, whole_days = (
            stamps.instants(calendar.zone, 0 if opening else DAY),
            (seconds < 0) & (days > 0) & (not opening),
        )
        found[whole_days] = calendar.end_of_day(found[whole_days])
        return np.where(days > 0, found, NEVER)

    def _drop_plain_times(self, name: str, stamps: Stamps, calendar: Calendar) -> None:
        """Make a date alone of each instant that only stands for one: a tool's own, or a whole column of midnights."""
        plain = self._layout.habits.get("plain_time", "")
        zoned = np.flatnonzero((stamps.days > 0) & (stamps.seconds >= 0) & ~np.isnan(stamps.offsets))
        if not len(zoned) or not (plain or (len(zoned) > 1 and not self._layout.own_format)):
            return
        zone = ZoneInfo("UTC") if plain.endswith("Z") else calendar.zone
        instants = stamps.instants(zone, 0)
        clock = time.fromisoformat(plain.rstrip("Z") or "00:00")
        if not plain and local_time(int(instants[zoned[0]]), zone).time() != clock:
            return
        local = {row: local_time(int(instants[row]), zone) for row in zoned.tolist()}
        dates = {row: moment.toordinal() for row, moment in local.items() if moment.time() == clock}
        header = quoted(self._layout.header(name))
        are_alike = len({moment.time() for moment in local.values()}) <= 2 < len(local)
        if dates and (plain or len(dates) == len(local)):
            stamps.days[list(dates)] = list(dates.values())
            stamps.seconds[list(dates)] = -1
            stamps.offsets[list(dates)] = np.nan
            self._notes.append(f"Under {header}, {clock:%H:%M} stands for a date alone, and means the end of that day.")
        elif plain and are_alike and not self._settings.timezone:
            self._notes.append(
                Caveat(f"The times under {header} may be plain dates of another time zone. If so, give --timezone.")
            )


def _between(calendar: Calendar, starts: Ints, finishes: Ints) -> list[int | None]:
    known = (finishes != NEVER) & (starts <= finishes)
    first, last = (calendar.worked(np.where(known, own, calendar.start)) for own in (starts, finishes))
    return [span if has else None for span, has in zip((last - first).tolist(), known.tolist(), strict=True)]


def _too_far(cell: Any) -> str:
    return f"{quoted(cell)} is {MAX_YEARS} years or more from the start. For no date, leave it empty"


def _all_digits(cells: Sequence[Any]) -> bool:
    try:
        joined = "".join(cells)
    except TypeError:
        return False
    return not joined or (joined.isascii() and joined.isdigit() and max(map(len, cells)) < 20)
