"""Prices on a few long chains, where each job pays for the very time that it takes up."""

from functools import partial

import numpy as np

from duewise.model.arrays import NEVER
from duewise.single.pricing import timed_kernels
from duewise.single.pricing.course import Runner
from duewise.single.problem.problem import Problem

MAX_LABELS = 600_000
"""The chains' squared lengths, summed, up to which an answer takes a millisecond or two."""


def can_time(problem: Problem) -> bool:
    """Say whether the problem is chains that are short enough."""
    sizes = np.diff(problem.bounds)
    return problem.is_chains and int(sizes @ sizes) <= MAX_LABELS


def timed(problem: Problem) -> Runner:
    """Return the oracle. The problem must be whole, so that its capacities are dates, and its hard rows must fit."""
    jobs = problem.durations, problem.penalties, problem.due_rows, problem.hard_rows
    kernel = timed_kernels.climb_timed.sized(1_000 * problem.size)
    return partial(kernel, timed_kernels.Chains(problem.bounds, *jobs, np.append(problem.capacities, NEVER)))
