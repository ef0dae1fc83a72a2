"""The paper's exact program for one due date, on in-trees and out-trees."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.clock import Clock
from duewise.single.exact import table_kernels
from duewise.single.problem.problem import Problem

MAX_CELLS = 6_000_000_000
"""Jobs times the due date. One bit each, and about a nanosecond."""
MAX_DATE = 10_000_000
"""A few rows of eight bytes a unit of time are alive at once."""


@dataclass(frozen=True)
class Forest:
    """Jobs in pre-order, where each one's subtree ends, and whether its tree is an in-tree."""

    jobs: list[int]
    ends: list[int]
    inward: list[bool]


def cells(problem: Problem) -> float:
    """Return the size of the table; infinite if its rows alone are too long."""
    date = int(problem.capacities[0]) if problem.rows else 0
    return len(problem) * (date + 1) if date <= MAX_DATE else float("inf")


def as_forest(problem: Problem) -> Forest | None:
    """Return the problem's trees, or None if a component is neither an in-tree nor an out-tree."""
    forest = Forest([], [], [])
    starts, needs = problem.starts.tolist(), problem.needs.tolist()
    for first, end in pairwise(problem.bounds.tolist()):
        arcs = [(need, job) for job in range(first, end) for need in needs[starts[job] : starts[job + 1]]]
        jobs = range(first, end)
        if not (_add(forest, jobs, arcs, True) or _add(forest, jobs[::-1], [(b, a) for a, b in arcs], False)):
            return None
    return forest


def _add(forest: Forest, jobs: range, arcs: list[tuple[int, int]], inward: bool) -> bool:
    """Append a tree if the arcs, each from a job to one later in `jobs`, are its own or follow from them."""
    parents: dict[int, int] = {}
    for child, above in arcs:
        parents[child] = (min if inward else max)(above, parents.get(child, above))
    if len(parents) < len(jobs) - 1:
        return False
    sizes = dict.fromkeys(jobs, 1)
    for job in jobs[:-1]:
        sizes[parents[job]] += sizes[job]
    children: dict[int, list[int]] = {}
    for job in sorted(parents, key=sizes.__getitem__, reverse=True):
        children.setdefault(parents[job], []).append(job)
    order, stack = [], [jobs[-1]]
    while stack:  # The largest child comes last, so only O(log n) rows of the table are ever alive.
        order.append(stack.pop())
        stack += children.get(order[-1], ())
    place = {job: index for index, job in enumerate(order, len(forest.jobs))}
    if not all(0 < place[child] - place[above] < sizes[above] for child, above in arcs):
        return False
    forest.jobs.extend(order)
    forest.ends.extend(place[job] + sizes[job] for job in order)
    forest.inward.extend([inward] * len(order))
    return True


def common_due(problem: Problem, forest: Forest, clock: Clock) -> Ints:
    """Return an optimal placement for one row and no deadlines, in O(jobs * due date).

    In an in-tree, a job is taken with its whole subtree or is skipped alone. In an out-tree, it is
    taken alone or skipped with its whole subtree.
    """
    if not problem.rows:
        return problem.hard_rows
    jobs, ends, inward = np.array(forest.jobs), np.array(forest.ends), np.array(forest.inward)
    here = np.arange(len(jobs))
    taken_next, skipped_next = np.where(inward, ends, here + 1), np.where(inward, here + 1, ends)
    work, stake = (np.append(0, np.cumsum(values[jobs])) for values in (problem.durations, problem.penalties))
    works = work[taken_next] - work[here]
    slots = _slots(forest.ends)
    columns = works, stake[skipped_next] - stake[here], slots[taken_next], slots[skipped_next], slots[here]
    time = int(problem.capacities[0])
    taken = np.empty((len(jobs), time // 64 + 1), np.int64)
    rows = np.zeros((slots.max() + 1, 64 * taken.shape[1]), np.int64)
    flags = np.zeros(rows.shape[1], bool)
    # Packing bits needs the wrap-around of compiled integers, so this kernel has no interpreted form.
    table_kernels.pack(np.column_stack(columns), rows, flags, flags.view(np.int64), taken, clock.flag)
    clock.check()
    on_time, item = np.zeros(len(jobs), bool), 0
    while item < len(jobs):
        if int(taken[item, time // 64]) >> time % 64 & 1:
            on_time[jobs[item : taken_next[item]]] = True
            time, item = time - int(works[item]), taken_next[item]
        else:
            item = skipped_next[item]
    return problem.place(on_time)


def _slots(ends: list[int]) -> Ints:
    """Give each item's row a buffer, reusing those that no earlier item reads any more."""
    readers = Counter(ends) + Counter(range(1, len(ends) + 1))
    slots, free, used = [0] * (len(ends) + 1), list[int](), 1
    for item in range(len(ends) - 1, -1, -1):
        slots[item], used = (free.pop(), used) if free else (used, used + 1)
        for read in (item + 1, ends[item]):
            readers[read] -= 1
            if not readers[read]:
                free.append(slots[read])
    return np.array(slots)
