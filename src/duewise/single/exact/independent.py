"""Methods for jobs with no precedence and no hard deadlines."""

from collections.abc import Iterator
from heapq import heappop, heappush, heappushpop
from typing import Any

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.clock import Clock
from duewise.single.problem.problem import Problem

MAX_CELLS = 2_500_000_000
"""Lawler-Moore keeps one bit for each job and unit of time."""
MAX_LOAD = 20_000_000
CHECK_EVERY = 20_000


def _by_due(problem: Problem, clock: Clock) -> Iterator[tuple[int, int, int]]:
    """Yield (job, duration, capacity at its due date), earliest due date first."""
    jobs = np.argsort(problem.due_rows, kind="stable")
    for first in range(0, len(jobs), CHECK_EVERY):
        clock.check()
        some = jobs[first : first + CHECK_EVERY]
        columns = some, problem.durations[some], problem.capacities[problem.due_rows[some]]
        yield from zip(*(column.tolist() for column in columns), strict=True)


def moore_hodgson(problem: Problem, clock: Clock) -> Ints:
    """Return a placement with the fewest late jobs, in O(n log n): on overflow, drop the longest so far."""
    on_time, count = np.ones(len(problem), bool), len(problem)
    longest: list[int] = []
    load = 0
    for job, duration, capacity in _by_due(problem, clock):
        load += duration
        if load <= capacity:
            heappush(longest, -duration * count - job)
        else:
            duration, job = divmod(-heappushpop(longest, -duration * count - job), count)
            on_time[job], load = False, load - duration
    return problem.place(on_time)


def fractional(problem: Problem, clock: Clock) -> tuple[Ints, Floats]:
    """Solve the LP greedily; return the placement of the jobs that it keeps whole, and its optimal rates."""
    ratios = (problem.penalties / np.maximum(problem.durations, 1)).tolist()
    left, rates = problem.durations.tolist(), np.zeros(problem.rows)
    cheapest: list[tuple[float, int]] = []
    load = 0
    for job, duration, capacity in _by_due(problem, clock):
        heappush(cheapest, (ratios[job], job))
        load += duration
        while load > capacity:
            ratio, loser = cheapest[0]
            cut = min(left[loser], load - capacity)
            left[loser], load = left[loser] - cut, load - cut
            if cut:
                rates[problem.due_rows[job]] = max(rates[problem.due_rows[job]], ratio)
            if not left[loser]:
                heappop(cheapest)
    return problem.place(problem.durations == left), np.maximum.accumulate(rates[::-1])[::-1].copy()


def fits_table(problem: Problem) -> bool:
    """Say whether Lawler-Moore's table is small enough."""
    load = min(int(problem.capacities.max(initial=0)), int(problem.durations.sum()))
    return load <= MAX_LOAD and len(problem) * load <= 2 * MAX_CELLS  # The table is about a triangle.


def lawler_moore(problem: Problem, clock: Clock) -> Ints:
    """Return an optimal placement, in O(n * last due date).

    `saved[t]` is the most penalty that the jobs so far can avoid with at most t of work.
    """
    top = min(int(problem.capacities.max(initial=0)), int(problem.durations.sum()))
    saved: Any = np.zeros(top + 1, np.int32 if problem.penalties.sum() < 2**31 else np.int64)
    steps, reach = [], 0
    for job, duration, capacity in _by_due(problem, clock):
        clock.check()
        if duration <= capacity:
            end = min(capacity, reach + duration)
            saved[reach : end + 1], reach = saved[reach], end
            taking, own = saved[: end + 1 - duration] + int(problem.penalties[job]), saved[duration : end + 1]
            steps.append((job, duration, end, np.packbits(taking > own, bitorder="little")))
            np.maximum(own, taking, out=own)
    on_time, time = np.zeros(len(problem), bool), reach
    for job, duration, end, bits in reversed(steps):
        time = min(time, end)
        if time >= duration and int(bits[(time - duration) // 8]) >> (time - duration) % 8 & 1:
            on_time[job], time = True, time - duration
    return problem.place(on_time)
