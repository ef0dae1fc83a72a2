"""Turns times into amounts of work and back, without a search. A line of -1 means that every tick is working time."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import NEVER
from duewise.runtime.jit import IntTable, inlined

BEGIN, END, BEFORE = range(3)
FIRST_TIME, FIRST_WORK, BITS, FIRST_BUCKET, BUCKETS = range(5)
BY_TIME, BY_WORK = range(2)
FAR = NEVER // 8


class Calendar(NamedTuple):
    """Every timeline of a shop, as a numbered line.

    Attributes:
        shifts: BEGIN, END and the work BEFORE. Each line has one that never ends, at either end.
        lines: FIRST_TIME to BUCKETS: how to find a line's bucket for a time, or for an amount of work.
        buckets: The last shift that begins at or before each bucket, BY_TIME and BY_WORK.
    """

    shifts: IntTable
    lines: IntTable
    buckets: IntTable


@inlined
def _bucket(calendar: Calendar, line: int, column: int, value: int) -> int:
    lines = calendar.lines
    within = (value - lines[line, column]) >> lines[line, BITS]
    bucket: int = lines[line, FIRST_BUCKET] + min(max(within, 0), lines[line, BUCKETS] - 1)
    return bucket


@inlined
def shift_by_time(calendar: Calendar, line: int, time: int) -> int:
    """Return the last shift that begins by a time."""
    shifts = calendar.shifts
    shift: int = calendar.buckets[_bucket(calendar, line, FIRST_TIME, time), BY_TIME]
    while shifts[shift, END] < FAR and shifts[shift + 1, BEGIN] <= time:
        shift += 1
    return shift


@inlined
def shift_by_work(calendar: Calendar, line: int, work: int) -> int:
    """Return the shift in which so much work is done."""
    shifts = calendar.shifts
    shift: int = calendar.buckets[_bucket(calendar, line, FIRST_WORK, work), BY_WORK]
    while shifts[shift, END] < FAR and shifts[shift + 1, BEFORE] < work:
        shift += 1
    return shift


@inlined
def worked(calendar: Calendar, line: int, time: int) -> int:
    """Return the work that is done by a time."""
    if line < 0:
        return time
    shifts, shift = calendar.shifts, shift_by_time(calendar, line, time)
    work: int = shifts[shift, BEFORE] + min(time, shifts[shift, END]) - shifts[shift, BEGIN]
    return work


@inlined
def reached(calendar: Calendar, line: int, work: int) -> int:
    """Return the first time by which so much is done."""
    if line < 0:
        return work
    shifts, shift = calendar.shifts, shift_by_work(calendar, line, work)
    time: int = shifts[shift, BEGIN] + work - shifts[shift, BEFORE]
    return time


@inlined
def after(calendar: Calendar, line: int, time: int, work: int) -> int:
    """Return when so much work after a time is over."""
    if line < 0 or work == 0:
        return time + work
    return reached(calendar, line, worked(calendar, line, time) + work)


def within_a_shift(calendar: Calendar, line: int, work: int, duration: int) -> int:
    """Return the least work, from so much on, after which so much more is done with no break."""
    shifts = calendar.shifts
    shift = calendar.buckets[_bucket(calendar, line, FIRST_WORK, work + 1), BY_WORK]
    while shifts[shift, END] < FAR and max(work, shifts[shift, BEFORE]) + duration > shifts[shift + 1, BEFORE]:
        shift += 1
    least: int = max(work, shifts[shift, BEFORE])
    return least


@inlined
def span_on(
    calendar: Calendar, line: int, duration: int, start: int, least_finish: int, unbroken: int
) -> tuple[int, int]:
    """Return the earliest start and finish of some work that are no earlier than those given."""
    if line < 0:
        start = max(start, least_finish - duration)
        return start, start + duration
    work = worked(calendar, line, start)
    if least_finish > start:
        work = max(work, worked(calendar, line, least_finish - 1) + 1 - duration)
    if unbroken:
        work = within_a_shift(calendar, line, work, duration)
    return reached(calendar, line, work + 1) - 1, reached(calendar, line, work + duration)
