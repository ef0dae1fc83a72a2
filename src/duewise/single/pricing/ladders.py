"""Prices on a deep graph, by a minimum cut that goes on from the last one.

Each job gets a *ladder* of rows, with a variable on each rung that says "placed by then". An exact ladder has the due
rows of the job and of all that need it. Any other ladder with the job's own due row is still sound, since what a user
asks for is rounded to the next rung after it. So the rungs are close together only about the job's likely row, and
their number grows with the logarithm of the rows.
"""

from functools import partial

import numpy as np

from duewise.model.arrays import Ints
from duewise.single.pricing import ladder_kernels
from duewise.single.pricing.course import Runner
from duewise.single.pricing.flow_kernels import COLUMNS
from duewise.single.pricing.ladder_kernels import Rungs
from duewise.single.problem.problem import Problem

PLAIN_RUNGS = 8
"""A ladder of no more rungs is left exact."""
MAX_RUNGS = 1_500_000
"""Some 200 MB. Ladders that would have more are made coarser."""


def ladders(problem: Problem, likely: Ints, parts: int, sharpness: float) -> Runner:
    """Return the oracle.

    Rungs are as far apart as their distance from the `likely` row, over `sharpness`. At their closest, they would cut
    the rows into about so many `parts`.
    """
    steps, finest = 1_000 * problem.size, 2 ** max((problem.rows // parts).bit_length() - 1, 0)
    ends, room = np.zeros(len(problem) + 1, np.int64), min(MAX_RUNGS, len(problem) * (problem.rows + 1))
    choose, graph = ladder_kernels.choose_rows.sized(steps), (*problem.users, problem.due_rows, problem.hard_rows)
    while not choose(*graph, likely, finest, float(sharpness), PLAIN_RUNGS, ends, rows := np.empty(room, np.int64)):
        finest, sharpness, room = min(2 * finest, 2 * problem.rows), sharpness / 2, room + len(problem)
    count, sizes = int(ends[0]), ends[:-1] - ends[1:]
    earliest = np.where(sizes > 0, rows[ends[1:] - (sizes == 0)], problem.hard_rows)
    owners, nexts, firsts = np.empty(count, np.int64), np.empty(count, np.int64), np.zeros(count + 1, np.int64)
    heads = np.empty(count + int(sizes @ np.diff(problem.starts)), np.int64)
    rungs, forest = Rungs(owners, rows[:count].copy(), nexts, firsts, heads), np.full((count, COLUMNS), -1)
    ladder_kernels.link.sized(steps)(*problem.users, problem.hard_rows, ends, rungs)
    jobs = problem.durations, problem.penalties, problem.due_rows, earliest
    return partial(ladder_kernels.climb_rungs.sized(steps), rungs, *jobs, forest)
