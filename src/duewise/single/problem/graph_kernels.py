"""Walks over a precedence graph. Job j waits for `needs[starts[j]:starts[j + 1]]`."""

from __future__ import annotations

import numpy as np

from duewise.model.arrays import Bools, Ints
from duewise.runtime.jit import Kernel

CHAIN, TREE, GRAPH = 0, 1, 2


@Kernel
def inherit(order: Ints, starts: Ints, needs: Ints, dates: Ints) -> None:
    """Lower each job's entry in `dates` to that of the jobs that need it."""
    for position in range(len(order) - 1, -1, -1):
        job = order[position]
        for arc in range(starts[job], starts[job + 1]):
            if dates[job] < dates[needs[arc]]:
                dates[needs[arc]] = dates[job]


@Kernel
def measure_heights(starts: Ints, needs: Ints, heights: Ints) -> None:
    """Raise each job's height above those of the jobs that need it. Jobs are numbered in precedence order."""
    for job in range(len(heights) - 1, -1, -1):
        for arc in range(starts[job], starts[job + 1]):
            heights[needs[arc]] = max(heights[needs[arc]], heights[job] + 1)


@Kernel
def mark_doomed(
    order: Ints, starts: Ints, needs: Ints, users: Ints, durations: Ints, dues: Ints, budget: int, doomed: Ints
) -> None:
    """Set `doomed` to 1 or 2 for jobs whose own prerequisites overrun their due date.

    1 comes from the checker's one-pass lower bound. 2 takes a walk over all that the job needs, and
    those walks stop after `budget` steps. `users` counts the jobs that wait for each job.
    """
    jobs = len(order)
    least, most = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
    private, seen, stack = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
    for job in order:
        apart, shared, ceiling, alone = 0, 0, durations[job], 1
        for arc in range(starts[job], starts[job + 1]):
            need = needs[arc]
            ceiling = min(ceiling + most[need], 2**60)
            if private[need]:
                apart += least[need]
            else:
                shared, alone = max(shared, least[need]), 0
        least[job], most[job] = durations[job] + apart + shared, ceiling
        private[job] = alone if users[job] <= 1 else 0
        if least[job] > dues[job]:
            doomed[job] = 1
        elif most[job] > dues[job] and budget > 0:
            stack[0], height, work = job, 1, 0
            while height:
                height -= 1
                top = stack[height]
                work += durations[top]
                budget -= 1 + starts[top + 1] - starts[top]
                for arc in range(starts[top], starts[top + 1]):
                    if seen[needs[arc]] != job + 1:
                        seen[needs[arc]] = job + 1
                        stack[height] = needs[arc]
                        height += 1
            most[job] = work
            if work > dues[job]:
                doomed[job] = 2


def _find(leaders: Ints, job: int) -> int:
    while leaders[job] != job:
        leaders[job] = leaders[leaders[job]]
        job = leaders[job]
    return job


@Kernel
def join(kept: Bools, starts: Ints, needs: Ints, leaders: Ints) -> None:
    """Set `leaders`, which starts as 0, 1, 2, ..., to the first job of each kept job's component."""
    for job in range(len(kept)):
        if kept[job]:
            for arc in range(starts[job], starts[job + 1]):
                one, other = _find(leaders, job), _find(leaders, needs[arc])
                leaders[max(one, other)] = min(one, other)
    for job in range(len(kept)):
        leaders[job] = leaders[leaders[job]]
