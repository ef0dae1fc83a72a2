"""The tasks that dispatch by regret, and keep the best wait and prices for the next turn."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from duewise.model.arrays import Floats
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop import ascent, moves
from duewise.shop.dispatch_kernels import Taste
from duewise.shop.efforts import EFFORTS
from duewise.shop.grids import first_prices, grid, horizon
from duewise.shop.ledger import Finding, Standing
from duewise.shop.outlook import Groups, Queueing
from duewise.shop.problem import Plan, Problem, best_of


@dataclass(frozen=True)
class Manner:
    """One way to dispatch by regret. The wait and the delay are in mean lengths of a job."""

    wait: float
    in_line: bool
    delay: float = 1.0
    setup_weight: float = 1.0


class Dispatcher:
    """Looks for the wait, and the prices for it, at which dispatching by regret does best."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._tried = problem, dict[tuple[float, bool], tuple[float, int]]()
        self._length = max(float(problem.lengths.mean()), 1e-9)
        self._best: tuple[Manner, Queueing, Floats, Plan] | None = None

    @cached_property
    def _groups(self) -> Groups:
        return Groups(self._problem)

    def _next_manner(self) -> Manner | None:
        """Return the nearest way beside the best so far that has not been tried."""
        lines = self._groups.merges and np.diff(self._groups.bounds).max() <= EFFORTS.lined_jobs
        if not self._best:
            return Manner(EFFORTS.first_wait * max(1.0, len(self._problem) / 1_000) ** 0.3, bool(lines))
        best = self._best[0]
        others = [replace(best, in_line=not best.in_line)] if lines and len(self._tried) == 1 else []
        others += [replace(best, wait=best.wait * EFFORTS.wait_ratio**power) for power in (-1, 1)]
        return next((each for each in others if (round(each.wait, 6), each.in_line) not in self._tried), None)

    @property
    def plan(self) -> Plan | None:
        """The best plan that dispatching has given."""
        return self._best[3] if self._best else None

    @property
    def settled(self) -> bool:
        """Whether no nearby wait is left to try."""
        return self._next_manner() is None

    def _queueing(self, manner: Manner, plan: Plan, clock: Clock) -> Queueing:
        problem, wait = self._problem, manner.wait * self._length
        cells = min(grid(problem, len(self._groups))[0], EFFORTS.outlook_cells)
        return Queueing(
            problem,
            self._groups,
            horizon(problem, plan),
            cells,
            wait,
            manner.in_line,
            problem.setup_share(plan),
            clock,
        )

    def _climbed(
        self, queueing: Queueing, prices: Floats, steps: Floats, clock: Clock, rng: np.random.Generator
    ) -> Floats:
        groups = len(self._groups)
        batches = ascent.slices(groups, grid(self._problem, groups)[1], rng)
        prices = ascent.climb(queueing.demand, queueing.capacity, prices, batches, steps, groups, clock)
        queueing.demand(prices, np.arange(groups))
        return prices

    def _run(
        self,
        queueing: Queueing,
        manner: Manner,
        weights: Floats,
        clock: Clock,
        start: Plan | None = None,
        kept: int = 0,
    ) -> Plan:
        ties = self._problem.urgency * (1e-9 / (1 + np.abs(self._problem.urgency).max()))
        taste = Taste(ties, weights, manner.delay * self._length / queueing.cell, manner.setup_weight)
        return moves.dispatch(self._problem, queueing.outlook, taste, clock, start, kept)

    def survey(self, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
        """Climb the prices for one more wait, and dispatch by them."""
        problem, manner, ones = self._problem, self._next_manner(), np.ones(len(self._problem))
        assert manner
        known = self._best[3] if self._best else now.plan
        queueing = self._queueing(manner, known, clock)
        count, first, last = EFFORTS.later_climb if self._best else EFFORTS.first_climb
        if self._best:
            prices = ascent.resampled(self._best[2], self._best[1].cell, queueing.cell, queueing.capacity.shape[1])
        else:
            prices = first_prices(problem, now.plan, queueing.capacity, queueing.cell)
        prices = self._climbed(queueing, prices, np.geomspace(first, last, count), clock, rng)
        plan = self._run(queueing, manner, ones, clock)
        others = [{"delay": delay} for delay in EFFORTS.delays] * (len(problem) <= EFFORTS.tasted_jobs)
        others += [{"setup_weight": weight} for weight in EFFORTS.setup_weights] * bool(problem.grains.shop.setups)
        with suppress(OutOfTimeError):
            for change in others:
                other = replace(manner, **change)  # type: ignore[arg-type]
                if other != manner and (found := self._run(queueing, other, ones, clock)).rank < plan.rank:
                    manner, plan = other, found
        self._tried[round(manner.wait, 6), manner.in_line] = plan.rank
        if not self._best or plan.rank < self._best[3].rank:
            self._best = manner, queueing, prices, plan
        return Finding("dispatch", plan)

    def vary(self, steps: int, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
        """Shake the best prices, and dispatch the end of the best such plan again and again, with noise.

        Now and then the prices are climbed for a wait nearby, since neighbouring waits give very different plans.
        """
        assert self._best
        (manner, queueing, prices, own), problem, best = self._best, self._problem, now.plan
        runs = max(steps // (EFFORTS.dispatch_steps * (len(problem) + EFFORTS.call_jobs)), 2)
        with suppress(OutOfTimeError):
            for run in range(runs):
                if run % EFFORTS.runs_a_climb == 0:
                    trial = replace(manner, wait=manner.wait * rng.lognormal(0, 0.4))
                    outlook = self._queueing(trial, own, clock)
                    shaken = ascent.resampled(prices, queueing.cell, outlook.cell, outlook.capacity.shape[1])
                    shaken = self._climbed(
                        outlook, shaken, np.geomspace(0.004, 0.0004, 24) * rng.uniform(0.3, 1.5), clock, rng
                    )
                noise = rng.lognormal(0, rng.choice([0.0, 0.1, 0.3]), len(self._groups))[self._groups.of]
                other = replace(
                    trial,
                    delay=manner.delay * rng.lognormal(0, 0.7),
                    setup_weight=manner.setup_weight * rng.lognormal(0, 0.3),
                )
                kept = int(len(problem) * max(rng.uniform(-0.3, 0.9), 0))
                if (found := self._run(outlook, other, noise, clock, own, kept)).rank <= own.rank:
                    own, best = found, best_of(found, best)
                    manner, queueing, prices = (other, outlook, shaken) if not kept else (manner, queueing, prices)
        self._best = manner, queueing, prices, own
        return Finding("dispatch", best)
