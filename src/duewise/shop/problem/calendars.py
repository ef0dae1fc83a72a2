"""Packs timelines into the `Calendar` that the kernels read."""

from collections.abc import Sequence

import numpy as np

from duewise.model.timeline import Timeline
from duewise.runtime.jit import IntTable
from duewise.shop.problem.calendar_kernels import BEFORE, BEGIN, FAR, Calendar

BUCKETS_FOR_A_SHIFT = 4
"""More make a lookup pass fewer shifts, and take more of the processor's cache."""


def _shifts(line: Timeline, backward: bool) -> IntTable:
    """Return a line's shifts, with all time before 0 as one more."""
    shifts = np.vstack([(-FAR, 0, -FAR), np.column_stack([line.begins, np.minimum(line.ends, FAR), line.before])])
    if not backward:
        return shifts
    begins, ends, before = shifts[::-1].T
    return np.column_stack([-ends, -begins, -(before + ends - begins)])


def calendar_of(timelines: Sequence[Timeline], backward: bool = False) -> Calendar:
    """Return the timelines as lines, in their order. If `backward`, all times and amounts of work are negated."""
    tables = [np.zeros((0, 3), np.int64)]
    buckets = [np.zeros((0, 2), np.int64)]
    lines = []
    first_shift = first_bucket = 0
    for timeline in timelines:
        shifts = _shifts(timeline, backward)
        begins, before = shifts[:, BEGIN], shifts[:, BEFORE]
        span = int(begins[-1] - begins[1]) + 1
        bits = (span // (BUCKETS_FOR_A_SHIFT * len(shifts))).bit_length()
        steps = np.arange((span >> bits) + 2, dtype=np.int64) << bits
        time, work = begins[1] - 1, before[1] - 1  # The first bucket also has all that is earlier.
        by_time = np.searchsorted(begins, time + steps, "right")
        by_work = np.searchsorted(before, work + steps, "left")
        lines.append((time, work, bits, first_bucket, len(steps)))
        tables.append(shifts)
        buckets.append(first_shift + np.column_stack([by_time, by_work]) - 1)
        first_shift += len(shifts)
        first_bucket += len(steps)
    return Calendar(np.concatenate(tables), np.array(lines, np.int64).reshape(-1, 5), np.concatenate(buckets))
