"""Climbs towards the prices that prove the most."""

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.clock import Clock
from duewise.single.pricing import chain_kernels
from duewise.single.pricing.oracle import MAX_CHAIN_LEVELS, Oracle, Pricing
from duewise.single.problem.problem import Problem

MOMENTUM = 0.7
"""How much of the last direction is kept. More damps the zigzag between near-ties, and lags longer."""
GAIN_UP, GAIN_DOWN, MAX_GAIN = 1.2, 0.5, 1e4
"""Steps grow while the bound keeps rising. Where the overload is slight, plain steps would take very long."""
GAIN_BELOW = 0.6
"""The first, long steps overshoot enough as they are."""
LEVEL_SHARE = 0.3
"""Rates near zero move as if they were this share of the typical rate."""


def _flat_rates(problem: Problem) -> Floats:
    """Return a first guess: everywhere the penalty per unit of work at which the last row is just full."""
    stride = max(1, len(problem) // 5_000)
    durations, penalties = problem.durations[::stride], problem.penalties[::stride]
    ratios = penalties / np.maximum(durations, 0.5)
    order = np.argsort(-ratios, kind="stable")
    cut = np.searchsorted(np.cumsum(durations[order]) * stride, problem.capacities[-1])
    positive = int(np.count_nonzero(ratios))
    return np.full(problem.rows, ratios[order[min(cut, positive * 3 // 4)]] if positive else 1.0)


class Climber:
    """Rates that move along the overload of each row, and never rise from one row to the next."""

    def __init__(self, problem: Problem, rates: Floats | None = None) -> None:
        flat = _flat_rates(problem)
        self.rates = flat if rates is None else rates.copy()
        self._speed = np.zeros(problem.rows)
        self._lengths = np.maximum(np.diff(problem.capacities, prepend=0), 1e-3)
        self._floor = 1e-3 * float(flat[0])
        self._ceiling = float(problem.penalties.sum() + 1)

    def step(self, work: Ints, size: float, momentum: float) -> None:
        """Take one step, given the work that was placed in each row."""
        level = max(LEVEL_SHARE * float(self.rates @ self._lengths) / self._lengths.sum(), self._floor)
        climb = chain_kernels.climb.sized(1_000 * len(self.rates))
        climb(work, self._lengths, size, momentum, level, self._speed, self.rates)
        if self.rates[0] > self._ceiling:
            np.minimum(self.rates, self._ceiling, out=self.rates)


class Ascent(Climber):
    """Projected gradient ascent with momentum, which can be paused and taken up again.

    Attributes:
        best: The highest bound so far.
        sample: Each component's answer from some recent round. Where answers tie, its load is near
            their mean, and so much nearer to fitting than that of any one round.
        wavering: The jobs whose answer differed between those rounds.
    """

    def __init__(self, problem: Problem, rates: Floats | None, clock: Clock, rng: np.random.Generator) -> None:
        super().__init__(problem, rates)
        self.problem, self._rng = problem, rng
        self._oracle = Oracle(problem, clock, rounds=1_000)
        self._gain = 1.0
        self.last: Pricing = self._oracle.answer(self.rates)
        self.best = self.last
        self.sample = self.last.placement.copy()
        self.wavering = np.zeros(len(problem), bool)

    def climb(
        self,
        rounds: int,
        first_step: float,
        last_step: float,
        max_levels: int = MAX_CHAIN_LEVELS,
        sampled: int = 0,
        momentum: float = MOMENTUM,
    ) -> None:
        """Take so many steps, shrinking geometrically. The last `sampled` of them make the sample."""
        for turn, step in enumerate(np.geomspace(first_step, last_step, rounds).tolist(), sampled - rounds):
            self.step(self.last.work, step * self._gain, momentum)
            before, self.last = self.last.level, self._oracle.answer(self.rates, max_levels)
            self._gain = min(
                max(self._gain * (GAIN_UP if self.last.level > before and step < GAIN_BELOW else GAIN_DOWN), 1.0),
                MAX_GAIN,
            )
            if self.last.beats(self.best):
                self.best = self.last
            if turn == 0:
                self.sample, self.wavering = self.last.placement.copy(), np.zeros(len(self.problem), bool)
            elif turn > 0:
                self._resample(1 / (turn + 1))

    def move_to(self, rates: Floats) -> None:
        """Go on from other rates, if they prove more than the best so far."""
        found = self._oracle.answer(rates)
        if found.beats(self.best):
            self.rates, self.last, self.best = rates, found, found

    def stride(self, rounds: int) -> None:
        """Climb with long steps and much momentum, which get along the narrow ridges on which short ones stall."""
        self.climb(rounds, 2.0, 0.003, momentum=0.95)

    def _resample(self, chance: float) -> None:
        differing = np.flatnonzero(self.sample != self.last.placement)
        self.wavering[differing] = True
        drawn = self._rng.random(len(self.problem.shapes)) < chance
        differing = differing[drawn[self.problem.components[differing]]]
        self.sample[differing] = self.last.placement[differing]
