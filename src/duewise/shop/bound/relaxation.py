"""The coarse grid on which prices are climbed. See `demand_kernels.py`."""

import math

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.clock import Clock
from duewise.shop.bound import demand_kernels as kernels
from duewise.shop.bound.demand_kernels import Bench, Grid
from duewise.shop.bound.sharing import Groups
from duewise.shop.problem.problem import Problem


def _grid(problem: Problem, shares: Floats, cell: int, cells: int) -> Grid:
    grains, shop, busy = problem.grains, problem.grains.shop, problem.busy_line
    edges = np.arange(cells + 2) * cell
    times = busy.reaches(edges)
    timelines = shop.hours.lines if shop.hours else ()
    works = np.array([*(np.rint(line.works(times) / cell) for line in timelines), edges // cell], np.int64)
    latest = [np.searchsorted(row, np.arange(works.max() + 1), "right").clip(1, cells + 1) - 1 for row in works]

    def in_cells(dates: Ints) -> Floats:
        return busy.works(np.minimum(dates, 2 * times[-1])) / cell

    dues = np.minimum(grains.dues, 2 * times[-1])
    paid_from = shop.plan_line.works(dues)
    flats = np.where(grains.dues == NEVER, 0, grains.bases + grains.slopes * paid_from).clip(0)
    jobs = [in_cells(grains.earliest[0]), in_cells(dues), flats, grains.slopes, paid_from]
    links = np.zeros((len(shares), kernels.OWED + 1))
    links[:, kernels.SHARE] = shares
    links[:, kernels.DELAY] = problem.delays / np.where(shop.links.elapsed, 1, problem.paces[2]) * edges[-1] / times[-1]
    links[:, kernels.DELAY] /= cell
    return Grid(
        jobs=np.column_stack([*jobs, in_cells(grains.last_finishes)]),
        links=links,
        by_need=problem.by_need,
        charged=shop.plan_line.works(times).astype(float),
        works=works,
        times=np.array(latest),
        cell=float(cell),
    )


class Relaxation:
    """What the jobs take up at given prices, on a grid of about so many cells up to a horizon.

    Unless `compiled`, a small one runs in Python, which suits only a short climb.

    Attributes:
        cell: In grains of a resource's working time.
        capacity: The units of each resource in each of its cells up to the horizon, and none after.
    """

    def __init__(
        self, groups: Groups, shares: Floats, horizon: int, cells: int, rng: np.random.Generator, compiled: bool = True
    ) -> None:
        self._groups, self._rng = groups, rng
        problem = groups.problem
        shop = problem.grains.shop
        span = max(problem.busy_line.worked(horizon), 1)
        self.cell = -(-span // cells)
        cells = max(-(-span // self.cell), 2)
        self._grid = _grid(problem, shares, self.cell, cells)
        self._steps = math.inf if compiled else len(problem) * cells

        lines = shop.hours.of_resources if shop.hours else [-1] * len(shop.resources)
        ends = self._grid.works[list(lines), cells] * problem.scarce
        is_open = np.arange(max(ends.max(), 2)) < ends[:, None]
        self.capacity = shop.counts[:, None] * is_open.astype(float)

        jobs = np.zeros((len(problem), kernels.HIGH + 1), np.int64)
        jobs[:, kernels.ROW] = groups.rows
        shape = int(np.diff(groups.bounds).max()), cells + 2
        rows = np.zeros((kernels.ENDING + 1, max(self._grid.times.shape[1], cells + 2)))
        self._bench = Bench(jobs, np.zeros(shape), np.zeros(shape), rows)

    @property
    def shares(self) -> Floats:
        """How much of a job's cost each link now hands on."""
        return self._grid.links[:, kernels.SHARE].copy()

    def demand(self, prices: Floats, chosen: Ints, sharing: float, clock: Clock) -> tuple[float, Floats]:
        """Return what some groups pay, and the units that they take up in each cell. Their shares move by a step."""
        groups, problem = self._groups, self._groups.problem
        totals = np.zeros((len(prices), prices.shape[1] + 1))
        np.cumsum(prices, axis=1, out=totals[:, 1:])
        changes = np.zeros_like(totals)
        paid = kernels.demand.sized(self._steps)(
            problem.tables, self._grid, self._bench, totals, groups.walk, groups.bounds, chosen,
            self._rng.random(len(problem)), sharing, changes, clock.flag,
        )  # fmt: skip
        return paid, np.cumsum(changes, axis=1)[:, :-1] * (self.capacity > 0)
