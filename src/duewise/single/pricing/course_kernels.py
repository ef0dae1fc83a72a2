"""The two ends of each turn of a climb that runs within one kernel. Between them, an oracle answers the rates."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, IntTable
from duewise.single.pricing.chain_kernels import move_rates

REAL, MEAN, BEST, SPEED, SPAN, LOAD, LINES = range(7)


class Course(NamedTuple):
    """How to climb, and where the climb stands.

    Attributes:
        ceiling, scale: The oracle's whole `rates` are the REAL ones, cut to the one and times the other.
        enough: A value above this ends the climb.
        blur, boost: Each row's overload is joined by `boost` times that of about `blur` of the time around it.
        stride: One in so many of the last turns writes a line of `answers`.
        work: What the oracle placed in each row.
        highest: The best value so far, which the BEST line of `table` gave.
    """

    steps: Floats
    momentum: float
    level: float
    ceiling: float
    scale: int
    enough: int
    blur: float
    boost: float
    stride: int
    lengths: Ints
    rates: Ints
    work: Ints
    highest: Ints
    table: FloatTable
    pools: FloatTable
    answers: IntTable


def begin_turn(course: Course, turn: int) -> int:
    """Set the rates, which in the last turn are the mean of the last third. Return the line for the answer, or -1."""
    table, left, above = course.table, len(course.steps) - 1 - turn, course.ceiling
    share = 1 / max(turn + 1 - 2 * len(course.steps) // 3, 1)
    for row in range(len(course.lengths)):
        table[MEAN, row] += share * (table[REAL, row] - table[MEAN, row])
        table[REAL, row] = above = max(min(table[REAL if left else MEAN, row], above), 0.0)
        course.rates[row] = int(above * course.scale)
    line = left // course.stride
    return line if left % course.stride == 0 and line < len(course.answers) else -1


def end_turn(course: Course, turn: int, penalty: int) -> bool:
    """Take the answer's penalty, times the scale, and move the rates. Say whether the climb goes on."""
    table, work, rows, value = course.table, course.work, len(course.lengths), penalty
    for row in range(rows):
        value += course.rates[row] * (work[row] - course.lengths[row])
    if value > course.highest[0]:
        course.highest[0] = value
        for row in range(rows):
            table[BEST, row] = table[REAL, row]
    blur, mean, spans, loads = course.blur, 0.0, table[SPAN], table[LOAD]
    for row in range(rows if course.boost else 0):
        loads[row] = mean = (blur * mean + work[row] - spans[row]) / (blur + spans[row])
    for row in range(rows - 1, -1, -1):
        if course.boost:
            mean = (blur * mean + spans[row] * loads[row]) / (blur + spans[row])
        loads[row] = work[row] + course.boost * mean * spans[row]
    move_rates(loads, spans, course.steps[turn], course.momentum, course.level, table[SPEED], table[REAL], course.pools)
    return value <= course.enough
