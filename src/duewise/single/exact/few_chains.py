"""The paper's exact program over chain positions."""

import math

import numpy as np

from duewise.model.arrays import NEVER, Ints, offsets
from duewise.runtime.clock import Clock
from duewise.single.exact import table_kernels
from duewise.single.problem.problem import Problem

MAX_STATES = 150_000_000
"""Eight bytes each."""


def states(problem: Problem) -> float:
    """Return the size of the table: the product of (length + 1) over the chains."""
    sizes = np.diff(problem.bounds) + 1
    return math.prod(sizes.tolist()) if len(sizes) < 64 else math.inf


def few_chains(problem: Problem, clock: Clock) -> Ints:
    """Return an optimal placement for q chains, in O(q * states) time. It honours hard deadlines."""
    if not len(problem):
        return problem.hard_rows
    dates, count, chains = np.append(problem.capacities, NEVER), int(states(problem)), len(problem.shapes)
    on_time = np.zeros(len(problem), bool)
    jobs = offsets(problem.durations), problem.penalties, dates[problem.due_rows], dates[problem.hard_rows]
    scratch, table = np.zeros((2, chains), np.int64), np.empty(count, np.int64)
    table_kernels.interleave.sized(count * chains)(problem.bounds, *jobs, scratch, clock.flag, table, on_time)
    clock.check()
    return problem.place(on_time)
