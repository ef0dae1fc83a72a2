"""From an instance to its problem, and from a placement back to an order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints, offsets, owners, stable_order
from duewise.model.graph import Precedence
from duewise.model.shop import Arrays
from duewise.single.problem import graph_kernels
from duewise.single.problem.graph_kernels import CHAIN, GRAPH, TREE
from duewise.single.problem.problem import Problem

WALK_BUDGET = 20_000_000
"""Steps spent finding jobs that are late in every plan. More lifts the bound; `check` repeats them in Python."""


def inherited(graph: Precedence, dates: Ints) -> Ints:
    """Return for each job the earliest of `dates` among itself and the jobs that need it."""
    dates = dates.copy()
    if len(graph.needs):
        graph_kernels.inherit.sized(len(dates) + len(graph.needs))(graph.order, graph.starts, graph.needs, dates)
    return dates


def by_date(order: Ints, dates: Ints) -> Ints:
    """Sort `order` by the jobs' inherited dates. Ties keep their order, so precedence survives."""
    return order[stable_order(dates[order])]


@dataclass(frozen=True, eq=False)
class Reduction:
    """A problem, and what ties it to the instance.

    Attributes:
        grain: Ticks in the problem's unit of time: the durations' greatest common divisor.
        coin: Likewise for penalties.
        walked: The jobs that a certificate must list as unreachable.
    """

    arrays: Arrays
    problem: Problem
    grain: int
    coin: int
    walked: Ints

    @cached_property
    def due_order(self) -> Ints:
        """Earliest inherited due date first. It breaks ties, so that late jobs too run in a sensible order."""
        graph = self.arrays.precedence
        return by_date(graph.order, inherited(graph, self.arrays.dues))

    def order(self, placement: Ints) -> Ints:
        """Return the running order of a placement that fits."""
        rows = np.full(len(self.arrays.dues), self.problem.rows)
        rows[self.problem.jobs] = placement
        return by_date(self.due_order, rows)


def reduce(arrays: Arrays, prune: bool = True) -> Reduction:
    """Return the problem of an instance whose deadlines can be met.

    With `prune`, jobs that are late in every plan are paid for at once, and jobs on which no date
    bears are left out. Without, only overdue jobs are paid for, and every job stays.
    """
    graph, total = arrays.precedence, int(arrays.durations.sum())
    grain, coin = int(np.gcd.reduce(arrays.durations)) or 1, int(np.gcd.reduce(arrays.penalties)) or 1
    doomed = (
        doomed_jobs(arrays, (arrays.dues < total) & (arrays.penalties > 0))
        if prune
        else (arrays.dues < 0).astype(np.int64)
    )
    hard = np.where(arrays.deadlines < total, arrays.deadlines // grain, NEVER)
    hard = inherited(graph, hard) if (hard != NEVER).any() else hard
    at_stake = (doomed == 0) & (arrays.penalties > 0) & (arrays.dues < total) & (arrays.dues // grain < hard)
    dues = np.where(at_stake, arrays.dues // grain, NEVER)
    kept = inherited(graph, np.minimum(dues, hard)) != NEVER if prune else np.ones(len(dues), bool)

    jobs, bounds = _by_component(graph, kept)
    starts, needs, shapes = _arcs(graph, jobs, bounds)
    binding = np.flatnonzero(hard[jobs] != NEVER)
    dates, rows = np.unique(np.concatenate([dues[jobs], hard[jobs[binding]], [NEVER]]), return_inverse=True)
    hard_rows = np.full(len(jobs), len(dates) - 1)
    hard_rows[binding] = rows[len(jobs) : -1]
    problem = Problem(
        jobs,
        arrays.durations[jobs] // grain,
        np.where(at_stake, arrays.penalties // coin, 0)[jobs],
        rows[: len(jobs)],
        hard_rows,
        dates[:-1],
        dates[:-1],
        starts,
        needs,
        bounds,
        shapes,
        int(arrays.penalties[doomed > 0].sum()) // coin,
    )
    return Reduction(arrays, problem, grain, coin, np.flatnonzero(doomed == 2))


def doomed_jobs(arrays: Arrays, among: Bools) -> Ints:
    """Mark jobs whose own prerequisites overrun their due date, as `graph_kernels.mark_doomed` does."""
    graph = arrays.precedence
    if not len(graph.needs):
        return (arrays.durations > arrays.dues).astype(np.int64)
    doomed = np.zeros(len(arrays.dues), np.int64)
    users = np.bincount(graph.needs, minlength=len(doomed))
    dues = np.where(among, arrays.dues, NEVER)
    mark = graph_kernels.mark_doomed.sized(len(doomed) * len(graph.needs) / 4)
    mark(graph.order, graph.starts, graph.needs, users, arrays.durations, dues, WALK_BUDGET, doomed)
    return doomed


def _by_component(graph: Precedence, kept: Bools) -> tuple[Ints, Ints]:
    leaders = np.arange(len(kept))
    if len(graph.needs):
        graph_kernels.join.sized(3 * (len(kept) + len(graph.needs)))(kept, graph.starts, graph.needs, leaders)
    jobs = by_date(graph.order[kept[graph.order]], leaders)
    return jobs, np.append(np.flatnonzero(np.diff(leaders[jobs], prepend=-1)), len(jobs))


def _arcs(graph: Precedence, jobs: Ints, bounds: Ints) -> tuple[Ints, Ints, Ints]:
    """Renumber the arcs, and tell the components' shapes. A chain keeps only the arcs between neighbours."""
    number = np.full(len(graph.order), -1)
    number[jobs] = np.arange(len(jobs))
    after, before = number[graph.dependants], number[graph.needs]
    after, before = after[after >= 0], before[after >= 0]
    component, spanning = owners(bounds)[after], np.diff(bounds) - 1
    neighbours = before == after - 1
    is_chain = np.bincount(component[neighbours], minlength=len(spanning)) == spanning
    is_tree = np.bincount(component, minlength=len(spanning)) == spanning
    needed = neighbours | ~is_chain[component]
    after, before = after[needed], before[needed]
    starts = offsets(np.bincount(after, minlength=len(jobs)))
    shapes = np.where(is_chain, CHAIN, np.where(is_tree, TREE, GRAPH))
    return starts, before[stable_order(after)], shapes
