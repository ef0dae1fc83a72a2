"""Times one job in many runs at once. Each run is a *lane* of a row, and loops over lanes run as vectors."""

from __future__ import annotations

from duewise.model.arrays import Ints
from duewise.runtime.jit import inlined
from duewise.shop.problem.calendar_kernels import (
    BEFORE,
    BEGIN,
    END,
    FAR,
    Calendar,
    shift_by_time,
    shift_by_work,
)

LANES = 32


@inlined
def _extremes(values: Ints) -> tuple[int, int]:
    least = most = values[0]
    for lane in range(LANES):
        least = min(least, values[lane])
        most = max(most, values[lane])
    return least, most


@inlined
def to_work(calendar: Calendar, line: int, values: Ints, spare: Ints) -> None:
    """Turn times into the work that is done by then. The lanes lie within a few shifts, so each shift adds its part."""
    shifts = calendar.shifts
    least, most = _extremes(values)
    shift = shift_by_time(calendar, line, least)
    before = shifts[shift, BEFORE]
    for lane in range(LANES):
        spare[lane] = before
    while True:
        begin, length = shifts[shift, BEGIN], shifts[shift, END] - shifts[shift, BEGIN]
        for lane in range(LANES):
            spare[lane] += min(max(values[lane] - begin, 0), length)
        if shifts[shift, END] >= FAR or shifts[shift + 1, BEGIN] >= most:
            break
        shift += 1
    for lane in range(LANES):
        values[lane] = spare[lane]


@inlined
def to_time(calendar: Calendar, line: int, values: Ints, spare: Ints) -> None:
    """Turn amounts of work into the first times by which they are done."""
    shifts = calendar.shifts
    least, most = _extremes(values)
    shift = shift_by_work(calendar, line, least)
    idle = shifts[shift, BEGIN] - shifts[shift, BEFORE]
    for lane in range(LANES):
        spare[lane] = idle
    while shifts[shift, END] < FAR and shifts[shift + 1, BEFORE] < most:
        shift += 1
        before, idle = shifts[shift, BEFORE], shifts[shift, BEGIN] - shifts[shift, BEFORE]
        for lane in range(LANES):
            spare[lane] = idle if values[lane] > before else spare[lane]
    for lane in range(LANES):
        values[lane] += spare[lane]


@inlined
def add_work(calendar: Calendar, line: int, work: int, values: Ints, spare: Ints) -> None:
    """Move times on by some work on a line."""
    if line >= 0:
        to_work(calendar, line, values, spare)
    for lane in range(LANES):
        values[lane] += work
    if line >= 0:
        to_time(calendar, line, values, spare)
