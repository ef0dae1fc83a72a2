"""The task that climbs a shop's bound, and keeps its prices for the next turn."""

from functools import cached_property

import numpy as np

from duewise.model.arrays import Floats
from duewise.runtime.clock import Clock
from duewise.shop import ascent
from duewise.shop.efforts import EFFORTS
from duewise.shop.grids import first_prices, grid, horizon
from duewise.shop.ledger import Finding, Standing
from duewise.shop.pricing import Forest, Relaxation, prove
from duewise.shop.problem import Plan, Problem


class Bound:
    """Climbs the prices that prove the bound, each time with smaller steps and on a finer grid."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.climbs, self._reach = problem, 0, 0
        self.prices: tuple[Floats, int] | None = None

    @cached_property
    def _grid(self) -> tuple[int, int]:
        problem = self._problem
        return grid(problem, len(Forest.towards(problem, problem.grains.dues)), self._cell_cost)

    @property
    def _cell_cost(self) -> int:
        return EFFORTS.hours_cost if self._problem.grains.shop.hours else 1

    @property
    def effort(self) -> int:
        """About how many steps of annealing the next climb takes as long as."""
        cells, parts = self._grid
        count = (EFFORTS.later_climb if self.prices else EFFORTS.first_climb)[0]
        parts = 1 if parts <= self.climbs else parts // min(self.climbs + 1, 2)
        looked_at = count * cells * len(self._problem.grains.shop.modes.crews) // parts
        return looked_at * self._cell_cost // EFFORTS.hours_cost

    def sharpen(self, now: Standing, clock: Clock, rng: np.random.Generator, small: bool = False) -> Finding:
        """Climb on, and prove. The trees lead in turn to the job that is due first, and that the plan ends first."""
        forest = Forest.towards(self._problem, now.plan.finishes if self.climbs % 2 else self._problem.grains.dues)
        if self._problem.is_backlog and not small:
            return self._sharpen_slopes(forest, now.plan, clock, rng)
        cost = self._cell_cost
        cells, parts = grid(self._problem, len(forest), cost)
        reach = horizon(self._problem, now.plan)
        if not 0.95 * reach <= self._reach <= 1.25 * reach:  # Each change of the grid blurs the prices.
            self._reach = reach
        relaxation = Relaxation(forest, self._reach, EFFORTS.small_cells if small else cells, clock, compiled=not small)
        count, first, last = (
            EFFORTS.small_climb if small else EFFORTS.later_climb if self.prices else EFFORTS.first_climb
        )
        if self.prices:
            prices = ascent.resampled(*self.prices, relaxation.cell, relaxation.cells)
        else:
            prices = first_prices(self._problem, now.plan, relaxation.capacity, relaxation.cell)
        steps = np.geomspace(first, last, count) * EFFORTS.finer ** (max(self.climbs - 1, 0) % EFFORTS.finer_climbs)
        parts = 1 if parts <= self.climbs else parts // min(self.climbs + 1, 2)
        batches = ascent.slices(len(forest), parts, rng)
        momentum = EFFORTS.later_momentum if self.climbs > 1 else ascent.MOMENTUM
        prices = ascent.climb(
            relaxation.demand, relaxation.capacity, prices, batches, steps, len(forest), clock, momentum
        )
        work = min(EFFORTS.proof_work[0] * 2**self.climbs, EFFORTS.proof_work[1]) // (2 * cost - 1)
        self.prices, self.climbs = (prices, relaxation.cell), self.climbs + 1
        work = (
            4 * EFFORTS.small_cells * len(self._problem)
            if small
            else max(work, 2_000 * len(self._problem) * (self.climbs > 1))
        )
        return Finding("prices", proof=prove(forest, prices, relaxation.cell, work, clock))

    def _sharpen_slopes(self, forest: Forest, plan: Plan, clock: Clock, rng: np.random.Generator) -> Finding:
        problem, grains = self._problem, self._problem.grains
        cells, parts = grid(problem, len(forest))
        cells = min(cells * 2 ** min(self.climbs, 2), max(EFFORTS.table_work // len(problem), 16))
        relaxation = Relaxation(forest, int(horizon(problem, plan) / 1.08) + 1, cells, clock)
        count, first, last = EFFORTS.slope_climbs[bool(self.prices)]
        if self.prices:
            prices = ascent.resampled(*self.prices, relaxation.cell, relaxation.cells + 1)
            slopes = np.maximum(-np.diff(prices), 1e-6 * prices.max() / relaxation.cells)
        else:  # If every job were late, they would run in order of their rates for each unit of work.
            rates = (grains.slopes + problem.usual_cost / (relaxation.cell * relaxation.cells)) / grains.shortest
            ranked, times = np.argsort(-rates), (np.arange(relaxation.cells) + 0.5) * relaxation.cell
            guess = np.interp(times * relaxation.capacity.max(), np.cumsum(grains.shortest[ranked]), rates[ranked])
            slopes = 0.3 * guess * relaxation.cell**2 * (relaxation.capacity > 0)
        batches, steps = ascent.slices(len(forest), parts, rng), np.geomspace(first, last, count)
        prices = ascent.climb_slopes(relaxation.demand, relaxation.capacity, slopes, batches, steps, len(forest), clock)
        prices *= relaxation.capacity > 0
        work = min(EFFORTS.proof_work[0] * 2**self.climbs, EFFORTS.proof_work[1])
        self.prices, self.climbs = (prices, relaxation.cell), self.climbs + 1
        return Finding("prices", proof=prove(forest, prices, relaxation.cell, work, clock))
