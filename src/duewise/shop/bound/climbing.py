"""The way that climbs a shop's bound, and keeps its prices for the next turn."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.shop.bound import ascent
from duewise.shop.bound.grids import TABLE_WORK, first_prices, horizon
from duewise.shop.bound.proving import MAX_FINE_CELLS, prove
from duewise.shop.bound.relaxation import Relaxation
from duewise.shop.bound.sharing import Groups, first_shares
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import PRICES, Finding
from duewise.shop.problem.way import Turn, Way

CELLS_FOR_A_STEP, PROOF_CELLS_FOR_A_STEP = 12, 4
"""So many cells of a mode take as long as one step of effort: in a climb, and in a proof."""
STEP_EFFORT = 10_000
"""What a step of a climb counts as beside its cells."""
HOURS_COST = 3
"""How much more a cell costs where resources keep their own hours."""
FIRST_CELLS, MOST_CELLS, FINER_CELLS = 300, 1_500, 1.5
"""Each climb has a finer grid than the last, which follows short jobs better."""
STEP_WORK, LEAST_SLICE = 600_000, 60
"""One step of a climb looks at about so many cells; beyond, at a slice of at least so many groups."""
FEWEST_STEPS, MOST_STEPS = 200, 800
FIRST_STEP, LATER_STEP, LAST_SHARE = 0.01, 0.002, 0.04
"""The first step of the first climb and of the second, and the last step of each as a share of its first."""
SMALLER, SMALLER_CLIMBS = 0.5, 6
"""Each further climb takes steps so much smaller, so many times."""
LATER_MOMENTUM = 0.93
"""Once near the top, the bound has far to go along flat ridges."""
SHARING_STEP = 0.2
PROMISING = 0.98
"""Prices are proven only if the coarse grid has them at this share of the last proof."""
PAYING = 0.3
"""If the first climb proves this share of the plan's cost, the second follows at once."""
FIRST_PROOF, FINEST_PROOF = 30_000_000, 150_000_000
"""Modes times cells of a proof. `check` repeats it."""
PROOF_HOURS_COST = 6
SLOPE_CLIMBS = ((120, 0.9, 0.03), (80, 0.15, 0.01))
"""Where prices only fall: the steps of the first climb and of each later one, and the size of the first and last."""
SMALL_CELLS, SMALL_STEPS = 32, (0.1, 0.01, 20)
"""For a small shop that is already solved, in plain Python."""


class Bound(Way):
    """Climbs the prices that prove the bound, each time with smaller steps and on a finer grid.

    Attributes:
        prices: By resource and cell, with the length of a cell.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._modes = len(problem.grains.shop.modes.crews)
        self._reach = 0
        self._has_paid = False
        self.climbs = 0
        self.prices: tuple[Floats, int] | None = None

    @cached_property
    def _shares(self) -> Floats:
        return first_shares(self._problem)

    @cached_property
    def _groups(self) -> Groups:
        return Groups(self._problem, self._shares > 0)

    @property
    def _cells(self) -> int:
        wanted = FIRST_CELLS * FINER_CELLS ** min(self.climbs, 10)
        largest = int(np.diff(self._groups.bounds).max())
        return int(min(wanted, MOST_CELLS, max(TABLE_WORK // (4 * largest), 16), max(4 * len(self._problem), 64)))

    @property
    def _work(self) -> int:
        """The cells that a pass over all jobs counts as."""
        return self._modes * self._cells * (HOURS_COST if self._problem.grains.shop.hours else 1)

    @property
    def _parts(self) -> int:
        return max(min(self._work // (STEP_WORK * (self.climbs + 1)), len(self._groups) // LEAST_SLICE), 1)

    @property
    def _step_effort(self) -> int:
        return STEP_EFFORT + self._work // (self._parts * CELLS_FOR_A_STEP)

    @property
    def _proof_effort(self) -> int:
        return min(self._proof_cells, self._reach or NEVER) * self._proof_modes // PROOF_CELLS_FOR_A_STEP

    @property
    def least_steps(self) -> int:
        """What the shortest climb takes, with its proof."""
        return FEWEST_STEPS * self._step_effort + self._proof_effort

    @property
    def is_midway(self) -> bool:
        """Whether only the first, rough climb is done, and it has shown that prices prove much here."""
        return self.climbs == 1 and self._has_paid

    def _first_or_last_prices(self, relaxation: Relaxation, turn: Turn) -> Floats:
        capacity = relaxation.capacity
        if self.prices:
            return ascent.resampled(*self.prices, relaxation.cell, capacity.shape[1]) * (capacity > 0)
        return first_prices(self._problem, turn.now.plan, capacity, relaxation.cell) / self._problem.paces[1][:, None]

    def _climbed(self, relaxation: Relaxation, batches: Iterator[Ints], steps: Floats, turn: Turn) -> Floats:
        sharing = iter(SHARING_STEP * np.sqrt(steps / FIRST_STEP))
        return ascent.climb(
            lambda prices, groups: relaxation.demand(prices, groups, next(sharing), turn.clock),
            ascent.Market(relaxation.capacity, len(self._groups), self._problem.grains.shop.alternatives),
            self._first_or_last_prices(relaxation, turn),
            batches,
            steps,
            turn.clock,
            LATER_MOMENTUM if self.climbs > 1 else ascent.MOMENTUM,
        )

    def _keep(self, relaxation: Relaxation, prices: Floats) -> None:
        self._shares = relaxation.shares
        self.prices = prices, relaxation.cell
        self.climbs += 1

    def _proven(self, cells: int, turn: Turn) -> Finding:
        assert self.prices
        proof = prove(self._problem, self._shares, *self.prices, self._reach, cells, turn.clock)
        self._has_paid = bool(proof and proof.bound >= PAYING * turn.now.plan.cost)
        return Finding(PRICES, proof=proof)

    @property
    def _proof_modes(self) -> int:
        return self._modes * (PROOF_HOURS_COST if self._problem.grains.shop.hours else 1)

    @property
    def _proof_cells(self) -> int:
        work = min(FIRST_PROOF * 2**self.climbs, FINEST_PROOF)
        return int(np.clip(work // self._proof_modes, 2_000 if self.climbs else self._cells, MAX_FINE_CELLS))

    def work(self, turn: Turn) -> Finding:
        """Climb on, and prove."""
        if self._problem.is_backlog:
            return self._sharpen_slopes(turn)
        reach = horizon(self._problem, turn.now.plan)
        if not 0.95 * reach <= self._reach <= 1.25 * reach:  # Each change of the grid blurs the prices.
            self._reach = reach
        relaxation = Relaxation(self._groups, self._shares, self._reach, self._cells, turn.rng)
        batches = ascent.slices(len(self._groups), self._parts, turn.rng)
        count = int(np.clip((turn.steps - self._proof_effort) // self._step_effort, FEWEST_STEPS, MOST_STEPS))
        first = LATER_STEP * SMALLER ** ((self.climbs - 1) % SMALLER_CLIMBS) if self.climbs else FIRST_STEP
        prices = self._climbed(relaxation, batches, np.geomspace(first, LAST_SHARE * first, count), turn)
        everyone = np.arange(len(self._groups))
        estimate = relaxation.demand(prices, everyone, 0.0, turn.clock)[0] - (prices * relaxation.capacity).sum()
        proof_cells = self._proof_cells
        self._keep(relaxation, prices)
        if estimate < PROMISING * (turn.now.proof.bound if turn.now.proof else 0):
            return Finding(PRICES)
        return self._proven(proof_cells, turn)

    def sketch(self, turn: Turn) -> Finding:
        """Prove what a short climb does, with nothing compiled."""
        self._reach = horizon(self._problem, turn.now.plan)
        relaxation = Relaxation(self._groups, self._shares, self._reach, SMALL_CELLS, turn.rng, compiled=False)
        batches = ascent.slices(len(self._groups), 1, turn.rng)
        prices = self._climbed(relaxation, batches, np.geomspace(*SMALL_STEPS), turn)
        self._keep(relaxation, prices)
        return self._proven(4 * SMALL_CELLS, turn)

    def _first_slopes(self, relaxation: Relaxation) -> Floats:
        """If every job were late, they would run in order of their rates for each unit of work."""
        grains, capacity = self._problem.grains, relaxation.capacity
        rates = (grains.slopes + self._problem.usual_cost / self._reach) / grains.shortest
        ranked = np.argsort(-rates)
        works = (np.arange(capacity.shape[1]) + 0.5) * relaxation.cell * capacity.max()
        guess = np.interp(works, np.cumsum(grains.shortest[ranked]), rates[ranked])
        return 0.3 * guess * relaxation.cell**2 * (capacity > 0)

    def _sharpen_slopes(self, turn: Turn) -> Finding:
        self._reach = int(horizon(self._problem, turn.now.plan) / 1.08) + 1
        cells = min(1_000 * 2 ** min(self.climbs, 2), max(4 * len(self._problem), 64) * 2 ** min(self.climbs, 2))
        cells = min(cells, max(TABLE_WORK // len(self._problem), 16))
        relaxation = Relaxation(self._groups, self._shares, self._reach, cells, turn.rng)
        capacity = relaxation.capacity
        if self.prices:
            prices = ascent.resampled(*self.prices, relaxation.cell, capacity.shape[1] + 1)
            slopes = np.maximum(-np.diff(prices), 1e-6 * prices.max() / capacity.shape[1])
        else:
            slopes = self._first_slopes(relaxation)
        count, first, last = SLOPE_CLIMBS[min(self.climbs, 1)]
        parts = max(min(self._modes // 1_000, len(self._groups) // LEAST_SLICE), 1)
        prices = ascent.climb_slopes(
            lambda prices, groups: relaxation.demand(prices, groups, 0.0, turn.clock),
            ascent.Market(capacity, len(self._groups), self._problem.grains.shop.alternatives),
            slopes,
            ascent.slices(len(self._groups), parts, turn.rng),
            np.geomspace(first, last, count),
            turn.clock,
        )
        proof_cells = self._proof_cells
        self._keep(relaxation, prices * (capacity > 0))
        return self._proven(proof_cells, turn)
