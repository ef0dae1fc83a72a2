"""frePPLe's calendars, whose buckets give a value to each moment, as working weeks with days off."""

import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import groupby
from statistics import mode

from duewise.model.errors import quoted
from duewise.model.numbers import Exact
from duewise.reading.cells.project_calendars import WorkTime
from duewise.reading.frepple.sheets import Period, Row, Sheets
from duewise.reading.meaning.dates import Dates

MINUTES = 1_440
MAX_DAYS = 3_650
"""So far ahead are calendars read."""
_WHOLE_DAY = (1 << MINUTES) - 1
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Hours:
    """When work can be done. `week` has for each day from Monday a bit for each minute that is worked."""

    week: tuple[int, ...] = (_WHOLE_DAY,) * 7
    days_off: frozenset[date] = frozenset()
    name: str = field(default="24/7", compare=False)

    def __and__(self, other: "Hours") -> "Hours":
        if other in (self, ALWAYS):
            return self
        if self == ALWAYS:
            return other
        week = tuple(mine & theirs for mine, theirs in zip(self.week, other.week, strict=True))
        return Hours(week, self.days_off | other.days_off, f"{self.name} and {other.name}")

    def __or__(self, other: "Hours") -> "Hours":
        week = tuple(mine | theirs for mine, theirs in zip(self.week, other.week, strict=True))
        return Hours(week, self.days_off & other.days_off, self.name)

    @property
    def text(self) -> str:
        """The week, as `--hours` takes it."""
        if self.week == ALWAYS.week:
            return "24/7"
        days = (",".join(f"{_clock(begin)}-{_clock(end)}" for begin, end in _shifts(day)) for day in self.week)
        return WorkTime(tuple(days)).hours

    def after(self, moment: datetime, seconds: Exact) -> datetime:
        """Return when so much working time has passed. Raises `OverflowError` if it never has."""
        left = timedelta(seconds=math.ceil(seconds))
        if self == ALWAYS or not left:
            return moment + left
        midnight = datetime.combine(moment, time())
        for _ in range(10 * MAX_DAYS):
            for begin, end in [] if midnight.date() in self.days_off else _shifts(self.week[midnight.weekday()]):
                opening = max(midnight + timedelta(minutes=begin), moment)
                length = max(midnight + timedelta(minutes=end) - opening, timedelta())
                if left <= length:
                    return opening + left
                left -= length
            midnight += timedelta(1)
        raise OverflowError


ALWAYS = Hours()


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


@lru_cache(maxsize=256)
def _shifts(day: int) -> list[tuple[int, int]]:
    shifts, minute = [], 0
    for bit, run in groupby(reversed(f"{day:b}")):
        length = len(list(run))
        if bit == "1":
            shifts.append((minute, minute + length))
        minute += length
    return shifts


@dataclass(frozen=True)
class Calendar:
    """The times at which a calendar's value is above zero, and the values that it then has."""

    hours: Hours
    values: frozenset[Exact]


class Calendars:
    """Reads each calendar when it is first asked for, over the days that the plan may take.

    Attributes:
        irregular: Those with dates whose hours are neither the usual ones nor none.
    """

    def __init__(self, sheets: Sheets, start: datetime, days: int) -> None:
        self._defaults = {name: row.number("defaultvalue") for name, row in sheets.named("calendar").items()}
        self._buckets = sheets.grouped("calendarbucket", "calendar")
        self._names = {**self._defaults, **self._buckets}
        self._first = datetime.combine(start, time())
        self._days = min(days, MAX_DAYS)
        self._read: dict[str, Calendar] = {}
        self.irregular: list[str] = []
        sheets.pass_over("calendarbucket", "startdate", "enddate", "starttime", "endtime", "value", "priority")
        sheets.pass_over("calendarbucket", *_WEEKDAYS)

    @property
    def all_unused(self) -> list[str]:
        """The calendars that have buckets, if none was ever asked for."""
        return [] if self._read else list(self._buckets)

    def hours(self, row: Row | None, name: str = "available") -> Hours:
        """Return the working time of the calendar that a cell names; all the time if there is none."""
        return self.named(row, name).hours if row and row.text(name) else ALWAYS

    def named(self, row: Row, name: str) -> Calendar:
        """Return the calendar that a cell names."""
        own = row.among(name, self._names, "calendar")
        if own not in self._read:
            days, values = self._lay_out(own)
            self._read[own] = Calendar(self._as_hours(own, days), frozenset(values))
        return self._read[own]

    def _lay_out(self, name: str) -> tuple[list[int], set[Exact]]:
        """Return each day's minutes with a value above zero, and those values. The lowest priority number wins."""
        undecided, worked, values = [_WHOLE_DAY] * self._days, [0] * self._days, set()

        def decide(day: int, minutes: int, value: Exact) -> None:
            if value > 0 and minutes & undecided[day]:
                worked[day] |= minutes & undecided[day]
                values.add(value)
            undecided[day] &= ~minutes

        for row in sorted(self._buckets.get(name, ()), key=lambda row: row.number("priority")):
            period, value, daily = Period.of(row, "startdate", "enddate"), row.number("value"), _daily_minutes(row)
            first, last = (math.ceil((end - self._first) / timedelta(minutes=1)) for end in (period.first, period.last))
            weekdays = list(map(row.flag, _WEEKDAYS))
            for day in range(max(first // MINUTES, 0), min(last // MINUTES + 1, self._days)):
                if weekdays[(self._first.weekday() + day) % 7]:
                    decide(day, daily & _between(first - day * MINUTES, last - day * MINUTES), value)
        for day in range(self._days):
            decide(day, _WHOLE_DAY, self._defaults.get(name, 0))
        return worked, values

    def _as_hours(self, name: str, days: list[int]) -> Hours:
        """Return the usual hours of each weekday that is worked at least half as often as any other."""
        dated = {self._first.date() + timedelta(day): minutes for day, minutes in enumerate(days)}
        counts = Counter(day.weekday() for day, minutes in dated.items() if minutes)
        week = [0] * 7
        for weekday, count in counts.items():
            if 2 * count >= max(counts.values()):
                week[weekday] = mode(own for day, own in dated.items() if own and day.weekday() == weekday)
        if any(minutes not in (0, week[day.weekday()]) for day, minutes in dated.items()):
            self.irregular.append(name)
        days_off = frozenset(day for day, minutes in dated.items() if week[day.weekday()] and not minutes)
        return Hours(tuple(week), days_off, name)


def _between(begin: int, end: int) -> int:
    begin, end = max(begin, 0), min(end, MINUTES)
    return (1 << end) - (1 << begin) if begin < end else 0


def _daily_minutes(row: Row) -> int:
    begin, end = _minute(row, "starttime", 0), _minute(row, "endtime", MINUTES)
    if end < begin:
        raise row.fault("endtime", "it is before the start time. Write a night shift as two rows")
    return _between(begin, end)


def _minute(row: Row, name: str, default: int) -> int:
    """Return a time of day in minutes, rounded up: a shift that ends at 16:59:59 ends at five."""
    cell = row.cell(name)
    if cell == "":
        return default
    if isinstance(cell, timedelta):
        return math.ceil(cell.total_seconds() / 60)
    if isinstance(cell, float) and 0 <= cell <= 1:
        return math.ceil(round(cell * MINUTES, 3))
    clock = cell.time() if isinstance(cell, datetime) else cell
    if clock in ("24:00", "24:00:00"):
        return MINUTES
    stamps = Dates({name: [f"2000-01-01 {clock}"]}, None).read(name)
    if stamps.faults or stamps.seconds[0] < 0:
        raise row.fault(name, f"{quoted(cell)} is not a time of day")
    return math.ceil(int(stamps.seconds[0]) / 60)
