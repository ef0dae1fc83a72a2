"""When a resource works, where a plan's time has to be counted by the clock."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Ints, offsets

OPEN_END = NEVER // 4


@dataclass(frozen=True, eq=False)
class Timeline:
    """Shifts, in ticks from the plan's start. The last begins past any plan's end, and goes on for ever.

    Before the start, each tick counts as worked. Methods in the plural take arrays.
    """

    begins: Ints
    ends: Ints

    @classmethod
    def of(cls, begins: Ints, ends: Ints, horizon: int) -> "Timeline":
        """Return the timeline of the shifts that fall before `horizon`. Those that touch are joined."""
        begins, ends = np.clip(begins, 0, horizon), np.clip(ends, 0, horizon)
        begins, ends = np.append(begins[begins < ends], horizon), np.append(ends[begins < ends], OPEN_END)
        apart = begins[1:] > ends[:-1]
        return cls(begins[np.append(True, apart)], ends[np.append(apart, True)])

    def shared_with(self, other: "Timeline", horizon: int) -> "Timeline":
        """Return the times at which both work."""
        edges = np.unique(np.concatenate([self.begins, self.ends, other.begins, other.ends]))
        both = (self.resumptions(edges[:-1]) == edges[:-1]) & (other.resumptions(edges[:-1]) == edges[:-1])
        return Timeline.of(edges[:-1][both], edges[1:][both], horizon)

    @cached_property
    def before(self) -> Ints:
        """The work that is done before each shift."""
        return offsets(self.ends - self.begins)[:-1]

    @cached_property
    def _plain_shifts(self) -> tuple[Sequence[int], ...]:
        """The shifts as plain integers. Lists of them would take long to make, where each crew has its own years."""
        return tuple(array("q", own.astype(np.int64).tobytes()) for own in (self.begins, self.ends, self.before))

    def worked(self, time: int) -> int:
        """Return the work that is done by a time."""
        begins, ends, before = self._plain_shifts
        shift = bisect_right(begins, time) - 1
        return min(time, 0) if shift < 0 else before[shift] + min(time, ends[shift]) - begins[shift]

    def reached(self, work: int) -> int:
        """Return the first time by which so much is done."""
        begins, _, before = self._plain_shifts
        shift = bisect_left(before, work) - 1
        return work if shift < 0 else begins[shift] + work - before[shift]

    def resumption(self, time: int) -> int:
        """Return the first working moment from a time on."""
        return self.reached(self.worked(time) + 1) - 1

    def within_a_shift(self, work: int, duration: int) -> int:
        """Return the least work, from so much on, after which so much more is done with no break."""
        begins, ends, before = self._plain_shifts
        shift = max(bisect_right(before, work) - 1, 0)
        while max(work, before[shift]) + duration > before[shift] + ends[shift] - begins[shift]:
            shift += 1
        return max(work, before[shift])

    def last_within_a_shift(self, work: int, duration: int) -> int:
        """Return the most work, up to so much, after which so much more is done with no break; -1 if there is none."""
        begins, ends, before = self._plain_shifts
        for shift in range(bisect_right(before, work) - 1, -1, -1):
            if (spare := ends[shift] - begins[shift] - duration) >= 0:
                return min(work, before[shift] + spare)
        return -1

    def longest_shift(self, horizon: int) -> int:
        """Return the longest time before a horizon that is worked with no break."""
        return int((np.minimum(self.ends, horizon) - self.begins).max())

    def works(self, times: Ints) -> Ints:
        """Return `worked` for each time."""
        shifts = np.searchsorted(self.begins, times, "right") - 1
        inside = self.before[shifts] + np.minimum(times, self.ends[shifts]) - self.begins[shifts]
        return np.where(shifts < 0, np.minimum(times, 0), inside)

    def reaches(self, works: Ints) -> Ints:
        """Return `reached` for each amount."""
        shifts = np.searchsorted(self.before, works, "left") - 1
        return np.where(shifts < 0, works, self.begins[shifts] + works - self.before[shifts])

    def resumptions(self, times: Ints) -> Ints:
        """Return `resumption` for each time."""
        return self.reaches(self.works(times) + 1) - 1


ALWAYS = Timeline(np.zeros(1, np.int64), np.array([OPEN_END]))
"""For an instance whose ticks are all working time."""
