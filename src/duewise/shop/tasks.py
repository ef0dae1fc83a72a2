"""What a round of the search can do. Each task starts from one standing, and keeps what it learns for its next turn."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Floats
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop import ascent, exact, moves, sequencing
from duewise.shop.anneal_kernels import Heat
from duewise.shop.breeding import Breeder
from duewise.shop.dispatch_kernels import Taste
from duewise.shop.efforts import EFFORTS
from duewise.shop.ledger import Standing
from duewise.shop.outlook import Groups, Queueing
from duewise.shop.pricing import Forest, Proof, Relaxation, prove
from duewise.shop.problem import Plan, Problem


@dataclass(frozen=True)
class Finding:
    """What a task returns."""

    method: str
    plan: Plan | None = None
    proof: Proof | None = None
    search: exact.Finding | None = None


def _better(*plans: Plan) -> Plan:
    return min(plans, key=lambda plan: plan.rank)


def _horizon(problem: Problem, plan: Plan) -> int:
    """Return how far prices need to reach. Past the last date, only a cost that still grows is worth waiting for."""
    dates = np.minimum(problem.grains.dues, problem.grains.last_finishes)
    last = NEVER if problem.grains.slopes.any() else int(dates[dates != NEVER].max(initial=0))
    return max(int(1.1 * min(int(plan.finishes.max()), last)), 1) + 1


def _grid(problem: Problem, groups: int, cost: int = 1) -> tuple[int, int]:
    """Return the cells of a coarse grid, and into how many slices the groups are cut for one step."""
    modes = len(problem.grains.shop.modes.crews) * cost
    cells = min(int(np.clip(EFFORTS.grid_work // modes, *EFFORTS.cells)), max(EFFORTS.table_work // len(problem), 16))
    cells = min(cells, max(4 * len(problem), 64))
    return cells, max(1, min(modes * cells // EFFORTS.step_work, groups // EFFORTS.least_slice))


def _first_prices(problem: Problem, plan: Plan, capacity: Floats, cell: float) -> Floats:
    """Return prices that fall to zero from a guess at what a unit's time is worth now."""
    grains, units = problem.grains, max(int((problem.grains.shop.counts * problem.scarce).sum()), 1)
    flat = grains.costs(np.minimum(grains.dues, plan.finishes.max()) + 1).sum(dtype=float)
    worth = 0.3 * grains.slopes[plan.finishes > grains.dues].sum(dtype=float) / units + 0.5 * flat / (
        problem.lengths.sum() + 1
    )
    return np.where(capacity > 0, np.linspace(max(worth, 1e-9) * cell, 0, capacity.shape[1]), 0.0)


class Bound:
    """Climbs the prices that prove the bound, each time with smaller steps and on a finer grid."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.climbs = problem, 0
        self.prices: tuple[Floats, int] | None = None

    def _forest(self, plan: Plan) -> Forest:
        """Tie each job towards the dated job that is due first, or later on, that the plan finishes first."""
        problem, grains = self._problem, self._problem.grains
        dates = np.where(grains.dues == NEVER, grains.last_finishes, plan.finishes if self.climbs % 2 else grains.dues)
        order = np.lexsort((problem.urgency, problem.inherited(dates)))
        return Forest(problem, np.argsort(order).astype(float))

    def sharpen(self, now: Standing, clock: Clock, rng: np.random.Generator, small: bool = False) -> Finding:
        """Climb on, and prove."""
        forest = self._forest(now.plan)
        if self._problem.is_backlog and not small:
            return self._sharpen_slopes(forest, now.plan, clock, rng)
        cost = EFFORTS.hours_cost if self._problem.grains.shop.hours else 1
        cells, parts = _grid(self._problem, len(forest), cost)
        relaxation = Relaxation(
            forest,
            _horizon(self._problem, now.plan),
            EFFORTS.small_cells if small else cells,
            clock,
            compiled=not small,
        )
        count, first, last = (
            EFFORTS.small_climb if small else EFFORTS.later_climb if self.prices else EFFORTS.first_climb
        )
        if self.prices:
            prices = ascent.resampled(*self.prices, relaxation.cell, relaxation.cells)
        else:
            prices = _first_prices(self._problem, now.plan, relaxation.capacity, relaxation.cell)
        steps = np.geomspace(first, last, count) * EFFORTS.finer ** (max(self.climbs - 1, 0) % 4)
        parts = 1 if parts <= self.climbs else parts // min(self.climbs + 1, 2)
        batches = ascent.slices(len(forest), parts, rng)
        prices = ascent.climb(relaxation.demand, relaxation.capacity, prices, batches, steps, len(forest), clock)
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
        cells, parts = _grid(problem, len(forest))
        cells = min(cells * 2 ** min(self.climbs, 2), max(EFFORTS.table_work // len(problem), 16))
        relaxation = Relaxation(forest, int(_horizon(problem, plan) / 1.08) + 1, cells, clock)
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
    def settled(self) -> bool:
        """Whether no nearby wait is left to try."""
        return self._next_manner() is None

    def _queueing(self, manner: Manner, plan: Plan, clock: Clock) -> Queueing:
        problem, wait = self._problem, manner.wait * self._length
        cells = min(_grid(problem, len(self._groups))[0], EFFORTS.outlook_cells)
        return Queueing(
            problem,
            self._groups,
            _horizon(problem, plan),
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
        batches = ascent.slices(groups, _grid(self._problem, groups)[1], rng)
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
            prices = _first_prices(problem, now.plan, queueing.capacity, queueing.cell)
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
                    own, best = found, _better(found, best)
                    manner, queueing, prices = (other, outlook, shaken) if not kept else (manner, queueing, prices)
        self._best = manner, queueing, prices, own
        return Finding("dispatch", best)


def heat(problem: Problem, plan: Plan, warmth: float, steps: int) -> Heat:
    """Return a run of annealing, with temperatures in the usual cost of being late by one job's length."""
    usual, length, rate = problem.usual_cost, problem.usual_length, problem.usual_rate
    reach = int(np.clip(15 * len(problem.idle_units()), 100, 1_000))
    first, pull = warmth * usual, 1.0 if problem.undated else 0.002 * usual / length * (not rate)
    return Heat(
        first,
        first / EFFORTS.cooling,
        steps,
        reach,
        EFFORTS.patience,
        30 * usual / length + usual * bool(not plan.breach),
        pull,
        0.0,
    )


def anneal(
    problem: Problem, warmth: float, steps: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    """Anneal the best plan. For an early finish, every job is made due just before the plan's end, again and again."""
    best, runs = now.plan, 8 if problem.undated else 1
    for _ in range(runs):
        tables = problem.aiming_at(best.cost - 1 - (best.cost - now.bound) // 8) if problem.undated else problem.tables
        best = _better(
            moves.anneal(problem, tables, best, heat(problem, best, warmth, steps // runs), clock, rng), best
        )
    return Finding("local-search", best)


def breed(breeder: Breeder, steps: int, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Let a population go on."""
    return Finding("local-search", breeder.breed(steps, now, clock, rng))


def search_beam(
    problem: Problem, prices: tuple[Floats, int], width: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    """Build a sequence by prices."""
    return Finding("beam", sequencing.by_beam(problem, *prices, width, clock, rng))


def search_whole(
    problem: Problem, effort: float, turn: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    """Give CP-SAT the whole shop."""
    found = exact.whole(problem, now.plan, effort, turn, clock, int(rng.integers(2**31)))
    return Finding("cp-sat", found.plan, search=found)


def search_turns(problem: Problem, effort: float, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Ask CP-SAT to beat the best plan, or to prove that nothing does."""
    found = exact.by_turns(problem, now.plan, effort, clock, int(rng.integers(2**31)))
    return Finding("cp-sat", found.plan, search=found)


def search_windows(problem: Problem, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Give CP-SAT some windows of the best plan."""
    plan = now.plan
    with suppress(OutOfTimeError):
        for _ in range(EFFORTS.windows):
            plan = exact.window(problem, plan, EFFORTS.window_jobs, EFFORTS.window_effort, clock, rng)
    return Finding("cp-sat", plan)


def meet_deadlines(problem: Problem, effort: float, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Ask CP-SAT about the jobs that deadlines and pins bear on. If they fit, the others are planned around them."""
    jobs = exact.bound_jobs(problem)
    table, impossible = exact.meet_deadlines(problem, jobs, effort, clock, int(rng.integers(2**31)))
    if table is None:
        return Finding("cp-sat", search=exact.Finding(impossible=impossible))
    order = problem.by_start(np.where(np.isin(np.arange(len(problem)), jobs), table[:, 0], NEVER))
    plan = moves.by_rule(problem, problem.urgency, clock, start=Plan(order, table, 0.0, 0), kept=len(jobs))
    return Finding("cp-sat", moves.fill_gaps(problem, plan))
