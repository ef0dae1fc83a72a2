"""Branch and bound on prices, for a few long components.

Prices leave a gap there because their best bound is that of a blend of several timings of one component. What sets
them apart is a few jobs that are due early and need much. So a branch says that one such job is on time, or late.
"""

import heapq
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from duewise.model.arrays import Floats, Ints, totals
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.course import SAMPLES, Pace, Summit, climb
from duewise.single.pricing.ladders import ladders
from duewise.single.pricing.timed import can_time, timed
from duewise.single.problem import graph_kernels
from duewise.single.problem.problem import Problem
from duewise.single.search.moves import Moves

PACE, PACE_JOBS = Pace(30, 0.3, 0.05, 0.85), 300
"""The climb at each node, for up to so many jobs. Among more, one decision moves the prices less."""
LONG_CHAIN_STEPS = np.geomspace(0.12, 0.012, 20)
FINE_PARTS, SHARPNESS = 700, 6
MAX_OPEN_CELLS = 30_000_000
"""Open nodes times jobs and rows. Past this, no node is split."""
BATCH_SHARE, MAX_BATCH = 16, 8
"""One in so many of the open nodes, up to so many, are split at once."""

Decisions = tuple[tuple[int, bool], ...]
"""Jobs, each with whether it is on time."""


@dataclass(order=True, frozen=True)
class _Node:
    level: float
    bound: int = field(compare=False)
    decisions: Decisions = field(compare=False)
    rates: Floats = field(compare=False)
    likely: Ints = field(compare=False)
    split: int | None = field(compare=False)


class Branching:
    """Keeps the open nodes from one task to the next, and splits those with the lowest bounds.

    Attributes:
        latest: The climb at a promising node, for other searches to start from.
    """

    def __init__(self, problem: Problem, relaxed: Problem | None = None) -> None:
        """Bound the nodes on `relaxed`, if it is given: the same jobs and dates, and no harder."""
        self._problem, self._relaxed = problem, relaxed or problem
        self._open, self._stuck = list[_Node](), list[int]()
        self.latest: Summit | None = None

    @property
    def exhausted(self) -> bool:
        """Whether no node is left that may be split."""
        cells = len(self._open) * (self._problem.rows + len(self._problem))
        return bool(self.latest) and not 0 < cells <= MAX_OPEN_CELLS

    def search(self, nodes: int, start: Summit, best: Ints, clock: Clock) -> tuple[Ints, int]:
        """Split about so many nodes; the very first climbs from `start`. Return the best plan, and a bound."""
        penalty = self._problem.penalty
        if not self.latest:
            root = _Node(start.level, start.bound, (), start.rates, start.likely, None)
            best = self._enter([self._explore(root, (), best, clock)], best)
            self.latest = self.latest or start
        while nodes > 0 and not self.exhausted and self._open[0].bound < penalty(best):
            parents = [heapq.heappop(self._open) for _ in range(min(len(self._open) // BATCH_SHARE + 1, MAX_BATCH))]
            try:
                on_time, late = clock.together(
                    [partial(self._explore_all, parents, side, best, clock.child()) for side in (True, False)]
                )
            except OutOfTimeError:
                for parent in parents:
                    heapq.heappush(self._open, parent)
                break
            best, nodes = self._enter(on_time + late, best), nodes - len(parents)
        return best, min([penalty(best), *self._stuck, *(node.bound for node in self._open)])

    def _enter(self, outcomes: list["_Outcome"], best: Ints) -> Ints:
        best = min([best, *(found for *_, found in outcomes if found is not None)], key=self._problem.penalty)
        least = self._problem.penalty(best)
        alive = [(node, summit) for node, summit, _ in outcomes if node and node.bound < least]
        for node, _ in alive:
            if node.split is None:
                self._stuck = [min([node.bound, *self._stuck])]
            else:
                heapq.heappush(self._open, node)
        if alive:
            self.latest = min(alive, key=lambda pair: pair[0])[1]
        return best

    def _explore_all(self, parents: list[_Node], on_time: bool, best: Ints, clock: Clock) -> list["_Outcome"]:
        return [
            self._explore(parent, (*parent.decisions, (parent.split, on_time)), best, clock)
            for parent in parents
            if parent.split is not None
        ]

    def _explore(self, parent: _Node, decisions: Decisions, best: Ints, clock: Clock) -> "_Outcome":
        """Return a node with its climb, unless it can hold no better plan than `best`; and perhaps a plan."""
        problem, part = self._problem, restricted(self._relaxed, decisions)
        if not part.fits(part.hard_rows):
            return None, None, None
        summit = _climb(part, parent, enough := problem.penalty(best), clock)
        if summit.bound >= enough:
            return None, None, None
        loads, found = _loads(part, summit.answers), None
        split, fullest = _most_divisive(part, summit.answers, loads), (loads[:, :-1] - part.capacities).max(axis=1)
        if split is None or fullest.min() <= 0 or (problem.is_chains and not can_time(problem)):
            nearest = summit.answers[fullest.argmin()]
            repaired = Moves(part, clock).repair(nearest, summit.rates)
            found = problem.place(repaired <= problem.due_rows)
            found = found if problem.fits(found) else None
            if split is None and part.penalties.any():
                differing = (nearest > part.due_rows) != (repaired > part.due_rows)
                split = int(np.argmax(part.penalties * np.where(differing, 1, 2.0**-60)))
        level, bound = max(summit.level, parent.level), max(summit.bound, parent.bound, part.sunk)
        return _Node(level, bound, decisions, summit.rates, summit.likely, split), summit, found


_Outcome = tuple[_Node | None, Summit | None, Ints | None]


def _climb(part: Problem, parent: _Node, enough: int, clock: Clock) -> Summit:
    if part.is_chains and not can_time(part):
        ascent, answers = Ascent(part, parent.rates, clock, np.random.default_rng(0)), []
        for step in LONG_CHAIN_STEPS.tolist():
            ascent.climb(1, step, step)
            answers.append(ascent.last.placement)
        return replace(Summit.of(ascent.best), answers=np.array(answers[-SAMPLES:]))
    run = timed(part) if part.is_chains else ladders(part, parent.likely, FINE_PARTS, SHARPNESS)
    shrunk = min(PACE_JOBS / len(part), 1) ** 0.75
    pace = PACE._replace(first=PACE.first * shrunk, last=PACE.last * shrunk)
    return climb(part, run, parent.rates, pace, clock, enough)


def _loads(problem: Problem, answers: Ints) -> Ints:
    """Return the work that each answer places up to each row."""
    lines, width = len(answers), problem.rows + 1
    cells = (answers + width * np.arange(lines)[:, None]).ravel()
    return totals(cells, np.tile(problem.durations, lines), lines * width).reshape(lines, width).cumsum(axis=1)


def _most_divisive(problem: Problem, answers: Ints, loads: Ints) -> int | None:
    """Of the jobs that only some answers have late, return one that is dear and goes with a large change of load."""
    late = answers > problem.due_rows
    counts = late.sum(axis=0)
    jobs = np.flatnonzero((counts > 0) & (counts < len(answers)))
    if not len(jobs):
        return None
    shares = counts[jobs] / len(answers)
    moved = np.abs(((late[:, jobs] - shares) * loads[:, problem.due_rows[jobs]]).sum(axis=0))
    return int(jobs[np.argmax(problem.penalties[jobs] * (moved + 1) / np.sqrt(shares * (1 - shares)))])


def restricted(problem: Problem, decisions: Decisions) -> Problem:
    """Return the problem with hard rows for the jobs that are on time, and with all that is then late paid for."""
    hard, count = problem.hard_rows.copy(), len(problem)
    lost, inherit = np.ones(count, np.int64), graph_kernels.inherit.sized(problem.size * 100)
    for job, on_time in decisions:
        if on_time:
            hard[job] = min(hard[job], problem.due_rows[job])
        else:
            lost[job] = -problem.due_rows[job]
    inherit(np.arange(count), problem.starts, problem.needs, hard)
    inherit(np.arange(count)[::-1].copy(), *problem.users, lost)
    late = problem.due_rows <= -lost
    settled = late | (hard <= problem.due_rows)
    part = replace(
        problem,
        penalties=np.where(settled, 0, problem.penalties),
        due_rows=np.where(settled, problem.rows, problem.due_rows),
        hard_rows=hard,
        sunk=problem.sunk + int(problem.penalties @ late),
    )
    vars(part)["users"] = problem.users  # The arcs are the same, so what was worked out from them holds.
    return part
