"""The lower bound: prices are climbed on a coarse grid, and proven on a fine one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop import price_kernels as kernels
from duewise.shop.price_kernels import MAX_CHARGE, OWED, Prices
from duewise.shop.problem import Problem

MAX_FINE_CELLS = 40_000
MAX_PRICED_CELLS = 20_000_000
"""Resources times cells of a proof."""


@dataclass(frozen=True, eq=False)
class Proof:
    """Whole prices, and the bound in coins that they prove. See `Tariff`; `ties` has each job's kept link, or -1."""

    bound: int
    step: int
    spacing: int
    scale: int
    knots: IntTable
    ties: Ints


class Forest:
    """The jobs as trees. Each keeps its link to the job with the lowest key, among those that wait for it."""

    def __init__(self, problem: Problem, keys: Floats) -> None:
        self.problem, links, count = problem, problem.grains.shop.links, len(problem)
        ranked = np.lexsort((links.after, keys[links.after], links.before))
        firsts = ranked[np.diff(links.before[ranked], prepend=-1) != 0]
        self.ties = np.full(count, -1)
        self.ties[links.before[firsts]] = firsts
        self._parents = np.append(links.after, -1)[self.ties]
        parents, sizes, below = self._parents.tolist(), [1] * count, dict[int, list[int]]()
        for job in problem.grains.order.tolist():
            if parents[job] >= 0:
                sizes[parents[job]] += sizes[job]
                below.setdefault(parents[job], []).append(job)
        # The largest branch is walked first, and a job's table takes the place of that branch's.
        walk, depths, opens, waiting = [], [0] * count, [0] * count, np.flatnonzero(self._parents < 0).tolist()
        while waiting:
            walk.append(job := waiting.pop())
            branches = sorted(below.get(job, ()), key=sizes.__getitem__, reverse=True)
            for place, branch in enumerate(branches):
                depths[branch], opens[branch] = depths[job] + (place > 0), int(place == 0)
            waiting += branches
        self._walk = np.array(walk[::-1], np.int64)
        self._shape = np.array([depths, np.array(sizes) == 1, opens], np.int64).T[self._walk]
        self.bounds = np.append(0, np.flatnonzero(self._parents[self._walk] < 0) + 1)

    @classmethod
    def towards(cls, problem: Problem, dates: Ints) -> "Forest":
        """Tie each job towards the job with a due date or deadline that comes first, by `dates` for the former."""
        dates = np.where(problem.grains.dues == NEVER, problem.grains.last_finishes, dates)
        return cls(problem, np.argsort(np.lexsort((problem.urgency, problem.inherited(dates)))).astype(float))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @cached_property
    def _edges(self) -> Ints:
        """For each job, a start at which one of its cells should begin."""
        grains, links = self.problem.grains, self.problem.grains.shop.links
        gaps = links.lags + (links.types & FROM_START == 0) * grains.shortest[links.before]
        gaps = np.append(gaps - (links.types & TO_FINISH > 0) * grains.longest[links.after], 0)[self.ties].tolist()
        edges, parents = (
            np.where(grains.dues == NEVER, grains.earliest[0], grains.dues - grains.shortest).tolist(),
            self._parents.tolist(),
        )
        for job in self._walk[::-1].tolist():
            if parents[job] >= 0:
                edges[job] = edges[parents[job]] - gaps[job]
        return np.array(edges, np.int64)

    def nodes(self, step: int) -> IntTable:
        """Return WALKED to PARENT for each job, in the order of the walk."""
        grains, walk, earliest = self.problem.grains, self._walk, self.problem.grains.earliest[0]
        ties = np.append(np.argsort(self.problem.by_need), -1)[self.ties]
        own = (ties, earliest - (earliest - self._edges) % step, earliest, grains.last_finishes, grains.longest)
        parents = np.append(np.argsort(walk), -1)[self._parents[walk]]
        return np.ascontiguousarray(np.column_stack([walk, *(column[walk] for column in own), self._shape, parents]))

    def rows(self, cells: int) -> IntTable:
        """Return room for the kernel's tables."""
        return np.zeros((OWED + 1 + int(self._shape[:, 0].max()), cells + 3), np.int64)


def _scale(problem: Problem, prices: Floats, cell: int, span: int) -> int:
    """Return what costs can be multiplied by, with no charge above the limit; 0 if nothing will do."""
    grains = problem.grains
    last = span + cell + int(grains.earliest[1].max()) + int(grains.longest.max())
    dearest = int(np.abs(grains.bases).max()) + int(grains.slopes.max()) * last
    return min(MAX_CHARGE // max(dearest, int(prices.max(initial=0) * span / cell * 1.01) + 1), 2**20 * span)


def _whole(rates: IntTable, step: int, scale: int) -> Prices:
    rates = np.pad(rates, ((0, 0), (0, 2)))
    return Prices(rates, (np.cumsum(rates, axis=1) - rates) * step, step, scale)


class Relaxation:
    """What the trees take up at given prices, on a grid of so many cells of working time.

    Unless `compiled`, a small one runs in Python, which suits only a short climb.
    """

    def __init__(self, forest: Forest, horizon: int, cells: int, clock: Clock, compiled: bool = True) -> None:
        self.forest, self.problem, self._clock = forest, forest.problem, clock
        self._steps = math.inf if compiled else len(self.problem) * cells
        self.cell = max(1, -(-horizon // cells))
        self.cells = max(2, -(-horizon // self.cell))
        self.capacity = np.outer(self.problem.grains.shop.counts * self.problem.scarce, np.ones(self.cells))
        self._nodes, self._rows = forest.nodes(self.cell), forest.rows(self.cells)
        self._picks = np.zeros((int(np.diff(forest.bounds).max()), self.cells + 3), np.int64)

    def demand(self, prices: Floats, trees: Ints) -> tuple[float, Floats]:
        """Return what some trees pay, and the units that they take up in each cell."""
        scale = max(_scale(self.problem, prices, self.cell, self.cell * self.cells), 1)
        whole = _whole((prices * (scale / self.cell)).astype(np.int64), self.cell, scale)
        values, usage = np.zeros(len(self.forest), np.int64), np.zeros_like(prices)
        kernels.cheapest_trees.sized(self._steps)(
            self.problem.tables, whole, self._nodes, self.forest.bounds, trees, self._rows, self._picks, values, usage,
            self._clock.flag,
        )  # fmt: skip
        return float(values.sum(dtype=float)) / scale, usage / self.cell


def prove(forest: Forest, prices: Floats, cell: int, work: int, clock: Clock) -> Proof | None:
    """Return the exact bound of coarse prices, on as fine a grid as modes times cells of `work` allow."""
    problem, cells = forest.problem, prices.shape[1]
    most = min(work // len(problem.grains.shop.modes.crews), MAX_FINE_CELLS, MAX_PRICED_CELLS // max(len(prices), 1))
    step = max(1, -(-cell * cells // max(most, cells)))
    spacing = max(1, cell // step)
    count = -(-cell * cells // (step * spacing))
    scale = _scale(problem, prices, cell, count * spacing * step)
    if not scale:
        return None
    times, centres = (np.arange(count + 1) * spacing + 0.5) * step, (np.arange(cells) + 0.5) * cell
    knots = (
        np.array([np.interp(times, centres, row) * (scale / cell) for row in prices])
        .astype(np.int64)
        .reshape(-1, count + 1)
    )
    within = np.arange(count * spacing) % spacing
    left, right = (np.repeat(own, spacing, axis=1) for own in (knots[:, :-1], knots[:, 1:]))
    if not knots.any():
        return None
    whole = _whole((left * (spacing - within) + right * within) // spacing, step, scale)
    values = np.zeros(len(forest), np.int64)
    kernels.cheapest_trees.sized(len(problem) * count * spacing)(
        problem.tables, whole, forest.nodes(step), forest.bounds, np.arange(len(forest)), forest.rows(count * spacing),
        np.zeros((0, 0), np.int64), values, np.zeros((0, 0)), clock.flag,
    )  # fmt: skip
    clock.check()
    rents = zip(whole.totals[:, -1].tolist(), problem.grains.shop.counts.tolist(), strict=True)
    total = sum(values.tolist()) - sum(rent * units for rent, units in rents)
    return Proof(-(-total // scale), step, spacing, scale, knots, forest.ties)
