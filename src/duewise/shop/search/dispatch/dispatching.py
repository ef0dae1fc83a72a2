"""The way that dispatches by regret, and keeps the best wait and prices for the next turn."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from duewise.model.arrays import Floats
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop.bound import ascent
from duewise.shop.bound.grids import TABLE_WORK, first_prices, horizon
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.standing import Finding, Standing
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.dispatch.dispatch_kernels import Taste
from duewise.shop.search.dispatch.outlook import Orders, Queueing
from duewise.shop.search.dispatch.rules import dispatch
from duewise.shop.search.gaps import fill_gaps

FIRST_WAIT, WAIT_RATIO = 0.5, 1.8
"""The first wait that is tried, in mean lengths of a job, and the ratio from one to the next."""
DELAYS = (0.2, 1.0, 3.0)
SETUP_WEIGHTS = (1.0, 0.3, 0.1, 3.0)
LINED_JOBS = 300
"""Groups of up to so many jobs are also tried as chains."""
LEAST_CELLS, MOST_CELLS, GRID_WORK = 200, 500, 5_000_000
"""Queueing blurs time, so a finer grid tells no more. Within that range, modes times cells are about the work."""
STEP_WORK, LEAST_SLICE = 1_000_000, 60
"""One step of a climb looks at about so many cells; beyond, at a slice of at least so many groups."""
FIRST_CLIMB, LATER_CLIMB, SHAKING = (0.03, 0.002, 110), (0.008, 0.0006, 70), (0.004, 0.0004, 24)
"""The size of a climb's first step and of its last, and how many it takes."""
CELLS_FOR_A_STEP, CLIMB_STEPS = 6, 10_000
"""So many cells of a mode take as long as one step of effort; and what a step of a climb counts as beside those."""
TASTING_STEPS = 12_000_000
"""The most that a wait's other delays and weights take, if that is more than half of its climb."""
SETTLED = 0.05
"""Its first run ends when a turn of varying gains less than this share."""
OUTCLASSED = 2.5
"""It gives up once its best plan costs so many times what another way's does."""
RUNS_A_CLIMB = 40
"""Noisy dispatches for each shake of the prices."""


@dataclass(frozen=True)
class Manner:
    """One way to dispatch by regret. The wait and the delay are in mean lengths of a job."""

    wait: float
    in_line: bool
    delay: float = 1.0
    setup_weight: float = 1.0


class Dispatcher(Way):
    """Looks for the wait, and the prices for it, at which dispatching by regret does best."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._tried = problem, dict[tuple[float, bool], tuple[float, int]]()
        self._length = max(float(problem.lengths.mean()), 1e-9)
        self._best: tuple[Manner, Queueing, Floats, Plan] | None = None
        self._steps_left = 0
        self._least_steps = 0
        self._has_settled = False

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether its own best plan is still near enough to the best of all to have a chance."""
        return not self._best or bool(now.plan.breach) or self._best[3].cost <= OUTCLASSED * now.plan.cost

    @property
    def least_steps(self) -> int:
        """About what one climb and one dispatch take."""
        return self._least_steps or self._climb_steps(FIRST_CLIMB[2])

    @property
    def is_midway(self) -> bool:
        """Whether it has not settled yet. A better plan to start from is worth most before others have worked long."""
        return bool(self._best) and not self._has_settled

    @property
    def _parts(self) -> int:
        return max(min(self._work // STEP_WORK, len(self._groups) // LEAST_SLICE), 1)

    @property
    def _work(self) -> int:
        return len(self._problem.grains.shop.modes.crews) * self._cells

    def _climb_steps(self, rounds: int) -> int:
        return rounds * CLIMB_STEPS + (rounds + self._parts) * self._work // (self._parts * CELLS_FOR_A_STEP)

    @cached_property
    def _groups(self) -> Orders:
        return Orders(self._problem)

    def _next_manner(self) -> Manner | None:
        """Return the nearest way beside the best so far that has not been tried."""
        lines = self._groups.merges and np.diff(self._groups.bounds).max() <= LINED_JOBS
        if not self._best:
            return Manner(FIRST_WAIT * max(1.0, len(self._problem) / 1_000) ** 0.3, bool(lines))
        best = self._best[0]
        others = [replace(best, in_line=not best.in_line)] if lines and len(self._tried) == 1 else []
        others += [replace(best, wait=best.wait * WAIT_RATIO**power) for power in (-1, 1)]
        return next((each for each in others if (round(each.wait, 6), each.in_line) not in self._tried), None)

    @cached_property
    def _cells(self) -> int:
        jobs, modes = len(self._problem), len(self._problem.grains.shop.modes.crews)
        wanted = int(np.clip(GRID_WORK // modes, LEAST_CELLS, MOST_CELLS))
        return min(wanted, max(TABLE_WORK // jobs, 16), max(4 * jobs, 64))

    def work(self, turn: Turn) -> Finding:
        """Try the next waits, or vary the best."""
        self._steps_left = turn.steps
        if not self._next_manner():
            self._vary(turn)
        while manner := self._next_manner():
            self._survey(manner, turn)
            if self._steps_left < self._least_steps or turn.clock.stopped:
                break
        assert self._best
        return Finding("dispatch", fill_gaps(self._problem, self._best[3], turn.clock))

    def _queueing(self, manner: Manner, plan: Plan, clock: Clock) -> Queueing:
        problem, wait = self._problem, manner.wait * self._length
        return Queueing(
            problem,
            self._groups,
            horizon(problem, plan),
            self._cells,
            wait,
            manner.in_line,
            problem.setup_share(plan),
            clock,
        )

    def _climbed(
        self, queueing: Queueing, prices: Floats, steps: Floats, clock: Clock, rng: np.random.Generator
    ) -> Floats:
        groups = len(self._groups)
        batches = ascent.slices(groups, self._parts, rng)
        self._steps_left -= self._climb_steps(len(steps))
        market = ascent.Market(queueing.capacity, groups, self._problem.grains.shop.alternatives)
        prices = ascent.climb(queueing.demand, market, prices, batches, steps, clock)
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
        plan, steps = dispatch(self._problem, queueing.outlook, taste, clock, start, kept)
        self._steps_left -= steps
        return plan

    def _survey(self, manner: Manner, turn: Turn) -> None:
        """Climb the prices for one more wait, and dispatch by them."""
        problem, ones = self._problem, np.ones(len(self._problem))
        now, clock, rng = turn.now, turn.clock, turn.rng
        steps_before = self._steps_left
        known = self._best[3] if self._best else now.plan
        queueing = self._queueing(manner, known, clock)
        steps = np.geomspace(*(LATER_CLIMB if self._best else FIRST_CLIMB))
        if self._best:
            prices = ascent.resampled(self._best[2], self._best[1].cell, queueing.cell, queueing.capacity.shape[1])
        else:
            prices = first_prices(problem, now.plan, queueing.capacity, queueing.cell)
        prices = self._climbed(queueing, prices, steps, clock, rng)
        plan = self._run(queueing, manner, ones, clock)
        self._least_steps = steps_before - self._steps_left
        last_step = self._steps_left - max(self._least_steps // 2, min(self._steps_left, TASTING_STEPS))
        others = [{"delay": delay} for delay in DELAYS]
        others += [{"setup_weight": weight} for weight in SETUP_WEIGHTS] * bool(problem.grains.shop.setups)
        with suppress(OutOfTimeError):
            for change in rng.permutation(np.array(others)):
                if self._steps_left <= last_step:
                    break
                other = replace(manner, **change)
                if other != manner and (found := self._run(queueing, other, ones, clock)).rank < plan.rank:
                    manner, plan = other, found
        self._tried[round(manner.wait, 6), manner.in_line] = plan.rank
        if not self._best or plan.rank < self._best[3].rank:
            self._best = manner, queueing, prices, plan

    def _vary(self, turn: Turn) -> None:
        """Shake the best prices, and dispatch the end of the best such plan again and again, with noise.

        Now and then the prices are climbed for a wait nearby, since neighbouring waits give very different plans.
        """
        assert self._best
        manner, queueing, prices, own = self._best
        problem, clock, rng = self._problem, turn.clock, turn.rng
        with suppress(OutOfTimeError):
            for run in count():
                if run % RUNS_A_CLIMB == 0:
                    trial = replace(manner, wait=manner.wait * rng.lognormal(0, 0.4))
                    outlook = self._queueing(trial, own, clock)
                    shaken = ascent.resampled(prices, queueing.cell, outlook.cell, outlook.capacity.shape[1])
                    shaken = self._climbed(outlook, shaken, np.geomspace(*SHAKING) * rng.uniform(0.3, 1.5), clock, rng)
                noise = rng.lognormal(0, rng.choice([0.0, 0.1, 0.3]), len(self._groups))[self._groups.of]
                other = replace(
                    trial,
                    delay=manner.delay * rng.lognormal(0, 0.7),
                    setup_weight=manner.setup_weight * rng.lognormal(0, 0.3),
                )
                kept = int(len(problem) * max(rng.uniform(-0.3, 0.9), 0))
                if (found := self._run(outlook, other, noise, clock, own, kept)).rank <= own.rank:
                    own = found
                    manner, queueing, prices = (other, outlook, shaken) if not kept else (manner, queueing, prices)
                if self._steps_left <= 0:
                    break
        before = self._best[3]
        self._has_settled |= own.breach == before.breach and own.cost >= (1 - SETTLED) * before.cost
        self._best = manner, queueing, prices, own
