"""When a resource is away: days such as `2027-01-14`, and stretches such as `2027-01-14T10:00..2027-01-14T12:30`."""

from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from duewise.model.calendar import Calendar, wall_instants
from duewise.model.errors import InputError, quoted
from duewise.model.job import Resource
from duewise.model.timeline import OPEN_END, Timeline

UNTIL = ".."


class Absence(NamedTuple):
    """Days as ordinals, and stretches in seconds from the plan's start. `last_day` is the last that either touches."""

    days: tuple[int, ...] = ()
    stretches: tuple[tuple[int, int], ...] = ()
    last_day: int = 0

    def taken_from(self, line: Timeline, horizon: int) -> Timeline:
        """Return a timeline without the stretches."""
        if not self.stretches:
            return line
        begins, ends = np.array(sorted(self.stretches)).T
        between = Timeline.of(np.append(0, np.maximum.accumulate(ends)), np.append(begins, OPEN_END), horizon)
        return line.shared_with(between, horizon)


def absence_of(resource: Resource, calendar: Calendar) -> Absence:
    """Return when a resource is away."""
    texts = list(map(str, resource.away))
    try:
        days = [date.fromisoformat(text).toordinal() for text in texts if UNTIL not in text]
        ends = [datetime.fromisoformat(end) for text in texts if UNTIL in text for end in text.split(UNTIL, 1)]
    except ValueError as error:
        raise InputError(f"resource {quoted(resource.id)}, when it is away: {error}") from None
    end_days = np.array([end.toordinal() for end in ends], np.int64)
    seconds = np.array([3600 * end.hour + 60 * end.minute + end.second for end in ends], np.int64)
    ticks = (wall_instants(end_days, seconds, calendar.zone) - calendar.start).tolist() if ends else []
    stretches = tuple(zip(ticks[::2], ticks[1::2], strict=True))
    return Absence(tuple(days), stretches, max([0, *days, *end_days.tolist()]))
