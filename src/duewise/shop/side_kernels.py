"""A shop in one direction of time, and its calendars, in which a time is found without a search."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import NEVER, Ints
from duewise.runtime.jit import IntTable, inlined
from duewise.shop.place_kernels import (
    BEFORE,
    BEGIN,
    DURATION,
    END,
    MODE_LINE,
    SETUPS,
    Tables,
)

FIRST_LINK, NEEDS, RELEASE, READY, READY_TO_END, START, FINISH, WAITING, KEY = range(9)
FIRST_TIME, FIRST_WORK, BITS, FIRST_BUCKET, BUCKETS = range(5)
BY_TIME, BY_WORK = range(2)
FAR = NEVER // 8


class Side(NamedTuple):
    """The shop in one direction of time.

    Attributes:
        jobs: FIRST_LINK to KEY. From FIRST_LINK on are the links that a job holds up, of which it has NEEDS itself.
            READY and READY_TO_END are the least start and finish that those allow. WAITING is -1 once it is placed.
        links: OTHER to LAG_LINE.
        shifts: BEGIN, END and the work BEFORE. Each line has one that never ends, at either end.
        lines: FIRST_TIME to BUCKETS: how to find a line's bucket for a time, or for an amount of work.
        buckets: The last shift that begins at or before each bucket, BY_TIME and BY_WORK.
        order: Each job after all that it waits for, by links or on its units.
        from_step, to_step: What the families before and after are multiplied by, in a matrix of set-ups.
    """

    jobs: IntTable
    links: IntTable
    shifts: IntTable
    lines: IntTable
    buckets: IntTable
    order: Ints
    from_step: int
    to_step: int


@inlined
def _worked(shifts: IntTable, lines: IntTable, buckets: IntTable, line: int, time: int) -> int:
    bucket = min(max((time - lines[line, FIRST_TIME]) >> lines[line, BITS], 0), lines[line, BUCKETS] - 1)
    shift = buckets[lines[line, FIRST_BUCKET] + bucket, BY_TIME]
    while shifts[shift, END] < FAR and shifts[shift + 1, BEGIN] <= time:
        shift += 1
    work: int = shifts[shift, BEFORE] + min(time, shifts[shift, END]) - shifts[shift, BEGIN]
    return work


@inlined
def _reached(shifts: IntTable, lines: IntTable, buckets: IntTable, line: int, work: int) -> int:
    bucket = min(max((work - lines[line, FIRST_WORK]) >> lines[line, BITS], 0), lines[line, BUCKETS] - 1)
    shift = buckets[lines[line, FIRST_BUCKET] + bucket, BY_WORK]
    while shifts[shift, END] < FAR and shifts[shift + 1, BEFORE] < work:
        shift += 1
    time: int = shifts[shift, BEGIN] + work - shifts[shift, BEFORE]
    return time


@inlined
def worked(side: Side, line: int, time: int) -> int:
    """Return the work that is done by a time, on a line or on none."""
    return time if line < 0 else _worked(side.shifts, side.lines, side.buckets, line, time)


@inlined
def reached(side: Side, line: int, work: int) -> int:
    """Return the first time by which so much is done, on a line or on none."""
    return work if line < 0 else _reached(side.shifts, side.lines, side.buckets, line, work)


@inlined
def after(side: Side, line: int, time: int, work: int) -> int:
    """Return when so much work after a time is over."""
    return time + work if line < 0 or work == 0 else reached(side, line, worked(side, line, time) + work)


@inlined
def span(shop: Tables, side: Side, mode: int, start: int, least_finish: int) -> tuple[int, int]:
    """Return a mode's earliest start and finish that are no earlier than those given."""
    duration, line = shop.modes[mode, DURATION], shop.modes[mode, MODE_LINE]
    if line < 0:
        start = max(start, least_finish - duration)
        return start, start + duration
    work = worked(side, line, start)
    if least_finish > start:
        work = max(work, worked(side, line, least_finish - 1) + 1 - duration)
    return reached(side, line, work + 1) - 1, reached(side, line, work + duration)


@inlined
def setup_time(shop: Tables, side: Side, resource: int, before: int, following: int) -> int:
    """Return a resource's set-up between two families, in the side's direction."""
    table = shop.resources[resource, SETUPS]
    return 0 if table < 0 else shop.setups[table + before * side.from_step + following * side.to_step]
