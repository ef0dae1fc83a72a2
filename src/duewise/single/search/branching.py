"""Branch and bound on prices, for a few long components.

Prices leave a gap there because their best bound is that of a blend of two timings of one component. So a branch says
that one of its jobs is placed by some row, or after it; and then all that need it and are due by that row are late.
"""

import heapq
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem import graph_kernels
from duewise.single.problem.problem import Problem
from duewise.single.search.moves import Moves

STEPS = np.geomspace(0.12, 0.012, 20)
"""The climb at each node. Its last half shows which jobs waver."""
WEIGHTY_HEIGHT = 30
"""A job with a line of so many behind it counts fully as one that others hang on."""
MAX_OPEN_CELLS = 30_000_000
"""Open nodes times rows. Past this, no node is split."""


@dataclass(order=True, frozen=True)
class _Node:
    """`decisions` are (job, row, whether it is placed by that row). `split` is the job and row to branch on."""

    level: float
    bound: int = field(compare=False)
    decisions: tuple[tuple[int, int, bool], ...] = field(compare=False)
    rates: Floats = field(compare=False)
    split: tuple[int, int] | None = field(compare=False)


class Branching:
    """Keeps the open nodes from one task to the next, and splits the one with the lowest bound."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._open, self._stuck = problem, list[_Node](), list[int]()
        self._begun, self._weights = False, np.minimum(problem.heights, WEIGHTY_HEIGHT)

    @property
    def exhausted(self) -> bool:
        """Whether no node is left that may be split."""
        return self._begun and not 0 < len(self._open) * self._problem.rows <= MAX_OPEN_CELLS

    def search(
        self, nodes: int, pricing: Pricing, best: Ints, clock: Clock, rng: np.random.Generator
    ) -> tuple[Ints, int]:
        """Split about so many nodes. Return the best placement, and a bound on the whole problem."""
        penalty = self._problem.penalty
        try:
            if not self._begun:
                root, found = self._explore((), pricing.real_rates, pricing.bound, clock, rng)
                best, self._begun = min(best, found, key=penalty), True
                self._enter(root)
            for _ in range(nodes):
                if self.exhausted or self._open[0].bound >= penalty(best):
                    break
                parent = self._open[0]
                assert parent.split
                branches = ((*parent.decisions, (*parent.split, early)) for early in (True, False))
                children = clock.together(
                    [
                        partial(self._explore, own, parent.rates, parent.bound, clock.child(), draws)
                        for own, draws in zip(branches, rng.spawn(2), strict=True)
                    ]
                )
                heapq.heappop(self._open)  # Only now, since the clock may end either child.
                for child, found in children:
                    best = min(best, found, key=penalty)
                    self._enter(child)
        except OutOfTimeError:
            if not self._begun:
                raise
        return best, min([penalty(best), *self._stuck, *(node.bound for node in self._open)])

    def _enter(self, node: _Node | None) -> None:
        if node and node.split:
            heapq.heappush(self._open, node)
        elif node:
            self._stuck = [min([node.bound, *self._stuck])]

    def _explore(
        self,
        decisions: tuple[tuple[int, int, bool], ...],
        rates: Floats,
        floor: int,
        clock: Clock,
        rng: np.random.Generator,
    ) -> tuple[_Node | None, Ints]:
        """Return a node, unless no placement keeps its decisions; and a placement for the whole problem."""
        problem = self._problem
        part = restricted(problem, decisions)
        if not part.fits(part.hard_rows):
            return None, problem.hard_rows
        ascent, answers = Ascent(part, rates, clock, rng), []
        for step in STEPS.tolist():
            ascent.climb(1, step, step)
            answers.append(ascent.last.placement)
        rates, recent = ascent.best.real_rates, np.array(answers[len(STEPS) // 2 :])
        placement = Moves(part, clock).repair(min(recent, key=lambda own: -part.slack(own).min(initial=0)), rates)
        found = problem.place(placement <= problem.due_rows)
        split = self._split(recent, rates) or self._split(np.array([ascent.best.placement, placement]), rates)
        node = _Node(max(ascent.best.level, floor - 1), max(ascent.best.bound, floor), decisions, rates, split)
        return node, found if problem.fits(found) else problem.hard_rows

    def _split(self, answers: Ints, rates: Floats) -> tuple[int, int] | None:
        """Return the job whose price differs most between the answers, and a row that parts them."""
        scores = (np.append(rates, 0)[answers].std(axis=0) + 1e-9) * self._weights
        scores *= np.ptp(answers, axis=0) > 0
        if not scores.any():
            return None
        job = int(np.flatnonzero(scores >= 0.8 * scores.max())[-1])  # Of those near the most, the last holds most.
        rows = np.sort(answers[:, job])
        step = int(np.argmax(np.diff(rows) * np.sqrt(np.arange(1, len(rows)) * np.arange(len(rows) - 1, 0, -1))))
        return job, int(rows[step] + rows[step + 1]) // 2


def restricted(problem: Problem, decisions: tuple[tuple[int, int, bool], ...]) -> Problem:
    """Return the problem with hard rows for the jobs that are placed early, and with what is then late paid for."""
    hard, count = problem.hard_rows.copy(), len(problem)
    lost, inherit = np.ones(count, np.int64), graph_kernels.inherit.sized(problem.size * 100)
    for job, row, early in decisions:
        if early:
            hard[job] = min(hard[job], row)
        else:
            lost[job] = min(lost[job], -row)
    inherit(np.arange(count), problem.starts, problem.needs, hard)
    inherit(np.arange(count)[::-1].copy(), *problem.users, lost)
    late = problem.due_rows <= -lost
    settled = late | (hard <= problem.due_rows)
    return replace(
        problem,
        penalties=np.where(settled, 0, problem.penalties),
        due_rows=np.where(settled, problem.rows, problem.due_rows),
        hard_rows=hard,
        sunk=problem.sunk + int(problem.penalties @ late),
    )
