"""The map between instants (seconds since 1970) and working time (seconds of work since the start)."""

from collections.abc import Container
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from duewise.model.arrays import Ints, offsets
from duewise.model.errors import InputError
from duewise.model.hours import DAY, WorkWeek

EPOCH = date(1970, 1, 1).toordinal()
_ORIGIN = datetime(1970, 1, 1, tzinfo=UTC)
MAX_YEARS = 200
MAX_SPAN = MAX_YEARS * 366 * DAY


def local_time(instant: int, zone: ZoneInfo) -> datetime:
    """Return what the clocks of `zone` show. On Windows, `fromtimestamp` would refuse an instant before 1970."""
    return (_ORIGIN + timedelta(seconds=instant)).astimezone(zone)


def _instant(wall: datetime, zone: ZoneInfo) -> int:
    """Return when the clocks of `zone` first reach `wall`. A time that they skip means the jump itself."""
    high = int(wall.replace(tzinfo=zone).timestamp())
    low = int(wall.replace(tzinfo=zone, fold=1).timestamp())
    while low < high:
        middle = (low + high) // 2
        if local_time(middle, zone).replace(tzinfo=None) >= wall:
            high = middle
        else:
            low = middle + 1
    return high


def wall_instants(days: Ints, seconds: Ints, zone: ZoneInfo) -> Ints:
    """Return the instants of wall-clock times, each given as a day's ordinal and the seconds from its midnight."""
    days, seconds = days + seconds // DAY, seconds % DAY
    known = np.unique(np.unique(days)[:, None] + np.arange(-1, 3))
    shifts = np.array([zone.utcoffset(datetime.fromordinal(day)) for day in known.tolist()], "m8[s]").astype(np.int64)
    place = np.searchsorted(known, days)
    found: Ints = (days - EPOCH) * DAY + seconds - shifts[place]
    for index in np.flatnonzero(shifts[place - 1] != shifts[place + 2]).tolist():  # Near a clock change.
        found[index] = _instant(datetime.fromordinal(int(days[index])) + timedelta(seconds=int(seconds[index])), zone)
    return found


def _shifts(
    week: WorkWeek, holidays: Container[date], zone: ZoneInfo, first: int, last: int
) -> tuple[Ints, Ints, Ints]:
    """Return the day, the first instant and the last of each shift between two instants, and of a few more."""
    opening = (first // DAY + EPOCH) - 3
    # An empty shift in front keeps the arrays filled when every day is a holiday.
    shifts = [(opening, 0, 0)]
    for ordinal in range(opening, last // DAY + EPOCH + 3):
        own = week.shifts[(ordinal - 1) % 7]
        if own and date.fromordinal(ordinal) not in holidays:
            shifts += [(ordinal, begin, end) for begin, end in own]
    days, begins, ends = np.array(shifts, np.int64).T
    return days, wall_instants(days, begins, zone), wall_instants(days, ends, zone)


class Calendar:
    """Working shifts in a time zone, laid out as far as they are asked for.

    A shift belongs to the day on which it begins, so a holiday cancels that evening's night shift.
    """

    def __init__(
        self, start: int, week: WorkWeek, holidays: Container[date], zone: ZoneInfo, show_offset: bool
    ) -> None:
        self.start, self.week, self.holidays, self.zone = start, week, holidays, zone
        self.show_offset = show_offset
        self._lay_out(start, start + 14 * DAY)

    def working_time(self, instants: Ints) -> Ints:
        """Return the working seconds from the start to each instant, but below zero for any before it."""
        worked = self.worked(instants)
        return np.where(instants < self.start, np.minimum(worked, -1), worked)

    def finishes(self, worked: Ints) -> Ints:
        """Return the first instant at which so much work is done; for none, the start."""
        return np.where(worked == 0, self.start, self._instants(worked, resumed=False))

    def starts(self, worked: Ints) -> Ints:
        """Return the instant at which work goes on after so much is done."""
        return self._instants(worked, resumed=True)

    def reaches(self, worked: int) -> bool:
        """Say whether so much work, or so much before the start, lies within the calendar's years."""
        if abs(worked) > MAX_SPAN // (7 * DAY) * self.week.week_length:
            return False
        while worked >= self._before[-1] if worked >= 0 else worked <= self._before[0]:
            if self._last >= self.start + MAX_SPAN if worked >= 0 else self._first <= self.start - MAX_SPAN:
                return False
            missing = max(worked - int(self._before[-1]), int(self._before[0]) - worked)
            more = 7 * DAY * (missing * 11 // (10 * self.week.week_length) + 4)
            if worked >= 0:
                self._lay_out(self._first, min(self._last + more, self.start + MAX_SPAN))
            else:
                self._lay_out(max(self._first - more, self.start - MAX_SPAN), self._last)
        return True

    def shifts(self, until: int) -> tuple[Ints, Ints]:
        """Return the instants at which the shifts between the start and `until` begin and end."""
        self.worked(np.array([until]))
        within = (self._ends > self.start) & (self._begins < until)
        return np.maximum(self._begins[within], self.start), np.minimum(self._ends[within], until)

    def end_of_day(self, midnights: Ints) -> Ints:
        """Return 23:59:59 for each closing midnight, unless that last second is working time."""
        idle = self.worked(midnights - 1) == self.worked(midnights)
        return np.where(idle & (midnights != self.start), midnights - 1, midnights)

    def datetimes(self, instants: Ints) -> list[datetime]:
        """Return local times, which carry their zone if the user named one."""
        local = [local_time(moment, self.zone) for moment in instants.tolist()]
        return local if self.show_offset else [moment.replace(tzinfo=None) for moment in local]

    @property
    def first_day(self) -> int:
        """The ordinal of the day on which the plan starts."""
        return local_time(self.start, self.zone).toordinal()

    @property
    def listed_holidays(self) -> frozenset[date]:
        """The holidays, unless they are a country's."""
        return self.holidays if isinstance(self.holidays, frozenset) else frozenset()

    def midnights(self, days: Ints) -> Ints:
        """Return the instants at which some days begin, given by their ordinals."""
        return wall_instants(days, days * 0, self.zone)

    def shifts_of(self, week: WorkWeek, span: int, holidays: bool) -> tuple[Ints, Ints, Ints]:
        """Return the days, and the seconds from the start at which they begin and end, of another week's shifts."""
        days, begins, ends = _shifts(week, self.holidays if holidays else (), self.zone, self.start, self.start + span)
        return days, begins - self.start, ends - self.start

    def worked(self, instants: Ints) -> Ints:
        """Return the working seconds from the start to each instant."""
        first, last = int(instants.min(initial=self._first)), int(instants.max(initial=self._last))
        if (first, last) != (self._first, self._last):
            self._lay_out(first, last)
        shift = np.maximum(np.searchsorted(self._begins, instants, "right") - 1, 0)
        inside = np.clip(instants, self._begins[shift], self._ends[shift]) - self._begins[shift]
        worked: Ints = self._before[shift] + inside
        return worked

    def _instants(self, worked: Ints, resumed: bool) -> Ints:
        if not (self.reaches(int(worked.max(initial=0))) and self.reaches(int(worked.min(initial=0)))):
            raise InputError(
                f"the work runs more than {MAX_YEARS} years past the start, the limit of a calendar. "
                "Check --unit and --hours"
            )
        shift = np.maximum(np.searchsorted(self._before, worked, "right" if resumed else "left") - 1, 0)
        instants: Ints = self._begins[shift] + worked - self._before[shift]
        return instants

    def _lay_out(self, first: int, last: int) -> None:
        self._first, self._last = first, last
        _, self._begins, self._ends = _shifts(self.week, self.holidays, self.zone, first, last)
        earlier = int((np.clip(self.start, self._begins, self._ends) - self._begins).sum())
        self._before = offsets(self._ends - self._begins) - earlier
