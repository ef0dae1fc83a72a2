"""When work is done, in seconds from a Monday's midnight. Shifts are whole hours, so a table of hours has it all."""

from datetime import datetime
from functools import cache
from itertools import accumulate

MONDAY = datetime(2027, 1, 11)
HOUR = 3_600
HOURS_LAID_OUT = 24 * 7 * 200
PLAN_WEEK = "Mon-Fri 09:00-17:00"
WEEKS = {PLAN_WEEK: (5, 9, 17), "Mon-Sat 06:00-12:00": (6, 6, 12), "Mon-Sun 10:00-22:00": (7, 10, 22)}
"""For each text: the working days from Monday on, and the hours at which they begin and end."""


class Always:
    """Time that is all working time."""

    hours = None

    def worked(self, time):
        return time

    def reached(self, work):
        return work


class Shifts:
    """Time in which only some hours are worked."""

    def __init__(self, working):
        self._working = working
        self._hours = [hour for hour, works in enumerate(working) if works]
        self.hours = hash(tuple(working))
        self._before = [0, *accumulate(working)]

    def worked(self, time):
        """The work that is done by a time."""
        hour, seconds = divmod(max(time, 0), HOUR)
        return self._before[hour] * HOUR + (seconds if self._working[hour] else 0)

    def reached(self, work):
        """The first time by which so much is done."""
        if work <= 0:
            return 0
        hours, seconds = divmod(work - 1, HOUR)
        return self._hours[hours] * HOUR + seconds + 1


ALWAYS = Always()


@cache
def _working(week, away):
    days, begin, end = WEEKS[week]
    absent = {(datetime.fromisoformat(day) - MONDAY).days for day in away}
    times = (divmod(hour, 24) for hour in range(HOURS_LAID_OUT))
    return [day % 7 < days and begin <= hour < end and day not in absent for day, hour in times]


@cache
def shifts(*members):
    """When all of some members work. Each is a week, and its days away."""
    return Shifts(list(map(all, zip(*(_working(week, away) for week, away in members), strict=True))))


PLAN_SHIFTS = shifts((PLAN_WEEK, ()))


def resumed(line, time):
    """The first working moment from a time on."""
    return line.reached(line.worked(time) + 1) - 1


def later(line, time, work):
    """The first time by which so much more, or less, is done."""
    return line.reached(line.worked(time) + work) if work else time
