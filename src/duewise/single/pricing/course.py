"""A climb that runs within one kernel, with a rate for every row. It is for oracles that a certificate cannot hold."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.clock import Clock
from duewise.single.pricing.ascent import LEVEL_SHARE
from duewise.single.pricing.course_kernels import BEST, LINES, REAL, SPAN, Course
from duewise.single.pricing.oracle import HEADROOM, Pricing
from duewise.single.problem.problem import Problem

SAMPLES = 10
BLUR, BOOST = 0.015, 4.0
"""A trunk answers to the rates' slope, so neighbouring rates can take far longer steps together than alone."""

Runner: TypeAlias = Callable[[Course, Ints], None]
"""Runs a course on one problem, until the flag is set."""


class Pace(NamedTuple):
    """So many turns, with a step that shrinks from `first` to `last`. A `wide` pace boosts what rates do together."""

    turns: int
    first: float
    last: float
    momentum: float
    wide: bool = False


@dataclass(frozen=True, eq=False)
class Summit:
    """The best of a climb: its bound, that bound before rounding, and its rates. `answers` are recent placements."""

    bound: int
    level: float
    rates: Floats
    answers: Ints

    @classmethod
    def of(cls, pricing: Pricing) -> "Summit":
        """Return exact prices in this form."""
        return cls(pricing.bound, pricing.level, pricing.real_rates, pricing.placement[None])

    @property
    def likely(self) -> Ints:
        """Each job's mean row."""
        rows: Ints = self.answers.sum(axis=0) // len(self.answers)
        return rows


def climb(problem: Problem, run: Runner, rates: Floats, pace: Pace, clock: Clock, enough: int | None = None) -> Summit:
    """Climb from the `rates`. If the bound reaches `enough`, it ends there, and its answers are of no use."""
    rows, end = problem.rows, float(max(problem.capacities[-1], 1))
    lengths, stake = np.diff(problem.capacities, prepend=0), int(problem.penalties.sum()) + 1
    work = max(float(problem.durations.sum()), end)
    level = max(LEVEL_SHARE * float(rates @ lengths) / end, 1e-3 * stake / work)
    ceiling = min(100 * (float(rates[0]) + level), HEADROOM / 2 / work)
    scale = 2 ** int(math.log2(HEADROOM / (stake + ceiling * work)))
    table, whole = np.zeros((LINES, rows)), np.zeros((2, rows + 1), np.int64)
    table[REAL], table[SPAN] = rates, np.maximum(lengths, 1e-3)
    course = Course(
        pace.first * (pace.last / pace.first) ** (np.arange(pace.turns) / pace.turns),
        float(pace.momentum),
        level,
        ceiling,
        scale,
        2**62 if enough is None else max(min(enough - 1 - problem.sunk, stake), -1) * scale,
        BLUR * end,
        BOOST * pace.wide,
        max(pace.turns // (2 * SAMPLES), 1),
        lengths,
        whole[0],
        whole[1],
        np.array([-(2**62)]),
        table,
        np.empty((rows, 3)),
        np.tile(problem.hard_rows, (min(SAMPLES, pace.turns), 1)),
    )
    run(course, clock.flag)
    clock.check()
    value = int(course.highest[0])
    return Summit(problem.sunk - (-value // scale), problem.sunk + value / scale, table[BEST].copy(), course.answers)
