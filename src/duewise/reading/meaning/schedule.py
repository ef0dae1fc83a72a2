"""A file's own starts and finishes, as its clocks show them. They are evidence, so a bad cell is only unknown."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from duewise.model.arrays import Bools, Floats
from duewise.model.hours import DAY, WorkWeek
from duewise.reading.meaning.dates import Dates, Stamps

WEEK = 7 * DAY


@dataclass(frozen=True)
class Schedule:
    """Seconds from a Monday's midnight; NaN where a row has none. A date alone means all of that day.

    Attributes:
        timed: Whether they have times of day.
    """

    starts: Floats
    finishes: Floats
    timed: bool

    @cached_property
    def known(self) -> Bools:
        """The rows that have both, the right way round."""
        known: Bools = self.starts <= self.finishes if self.timed else self.starts < self.finishes
        return known


def read_schedule(starts: Sequence[Any], finishes: Sequence[Any], order: str | None) -> Schedule:
    """Return the schedule of two columns."""
    dates = Dates({"start": starts, "finish": finishes}, order)
    first, last = dates.read("start"), dates.read("finish")
    timed = bool((first.seconds > 0).any() or (last.seconds > 0).any())
    return Schedule(_seconds(first, 0), _seconds(last, DAY), timed)


def _seconds(stamps: Stamps, day_means: int) -> Floats:
    seconds = (stamps.days - 1) * DAY + np.where(stamps.seconds > 0, stamps.seconds, day_means)
    return np.where(stamps.days > 0, seconds, np.nan)


def worked_by(times: Floats, week: WorkWeek) -> Floats:
    """Return the working seconds up to each of a schedule's times, if every week is the same."""
    weeks, within = np.divmod(times, WEEK)
    worked: Floats = weeks * week.week_length
    for day, shifts in enumerate(week.shifts):
        for begin, end in shifts:
            for opening in (day * DAY + begin, day * DAY + begin - WEEK):  # Sunday's night runs into Monday.
                worked += np.clip(within, max(opening, 0), max(opening + end - begin, 0)) - max(opening, 0)
    return worked
