"""The search that judges each move by placing the jobs again. See `anneal_kernels.py`."""

from itertools import pairwise

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.clock import Clock
from duewise.shop.problem.place_kernels import FIRST_UNIT, SETUPS, Tables
from duewise.shop.problem.problem import STEPS_PER_JOB, Plan, Problem, best_of
from duewise.shop.problem.standing import LOCAL_SEARCH, Finding
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.anneal import anneal_kernels
from duewise.shop.search.anneal import net_kernels as nets
from duewise.shop.search.anneal.net_kernels import Heat, Net
from duewise.shop.search.units import nodes_of, worth_of_time
from duewise.shop.search.warmth import warmth_share

WARMTH = 0.15
"""The usual first temperature, in the usual cost of a job's length of lateness."""
SCATTER, LONG_SCATTER = 0.7, 0.25
"""How far a run's own is drawn from that."""
COOLING = 20.0
"""The first temperature over the last."""
TRADING, CHOOSING, RUNNING, REACH, FOCUS = 0.7, 0.7, 0.65, 2.5, 0.1
THRIFT, LAST_THRIFT = 1.2, 0.5
"""See `Heat`."""
FLAT_PULL = 0.002
"""With flat penalties alone, what a job's length of lateness counts as, so that late jobs drift towards their dates."""
BREACH_WARMTH = 30
"""What a job's length past a deadline counts as, beside one of lateness."""
STEP_COST = 3
"""What a step of the kernel counts as, in those of a turn."""
UNDATED_RUNS = 8


def heat(problem: Problem, plan: Plan, warmth: float) -> Heat:
    """Return a run, with its first temperature in the usual cost of being late by one job's length."""
    usual = problem.usual_cost
    usual_for_a_grain = usual / problem.usual_length
    pull = 0.0 if problem.usual_rate else FLAT_PULL * usual_for_a_grain
    return Heat(
        first=warmth * usual,
        last=warmth * usual / COOLING,
        steps=0,
        pace=problem.paces[2],
        trading=TRADING,
        choosing=CHOOSING,
        running=RUNNING,
        reach=REACH,
        focus=FOCUS,
        breach_cost=BREACH_WARMTH * usual_for_a_grain + (0 if plan.breach else usual),
        lateness_cost=1.0 if problem.undated else pull,
        floor=0.0,
        thrift=THRIFT,
        last_thrift=LAST_THRIFT,
        keeps_times=problem.is_fitted,
    )


def _restarts(problem: Problem) -> Ints:
    """Return for each resource how much of its time the last batch of a run of one family usually leaves unused."""
    shop, (modes, resources, slots) = problem.grains.shop, problem.uses
    is_batched = shop.can_batch[modes] & shop.has_batches[resources]
    unused = is_batched * shop.modes.durations[modes] * (1 - shop.loads[modes, slots] / shop.parts[resources]) / 2
    means = np.bincount(resources, unused, len(shop.resources)) / np.bincount(
        resources, None, len(shop.resources)
    ).clip(1)
    restarts: Ints = np.ceil(means).astype(np.int64)
    return restarts


def _net(problem: Problem, plan: Plan, rng: np.random.Generator) -> Net:
    count, nodes = len(problem), nodes_of(problem, plan)
    owners = np.repeat(np.arange(len(problem.scarce)), np.diff(problem.tables.resources[:, FIRST_UNIT]))
    units = np.full((len(owners), nets.RESTART + 1), -1)
    units[:, nets.OWNER] = owners
    units[:, nets.MATRIX] = problem.tables.resources[owners, SETUPS]
    units[:, nets.RESTART] = _restarts(problem)[owners]
    timings = 3 * count + 100 if problem.has_waits else count
    links = np.full((nodes.units.size, nets.NEXT + 1), -1)
    links[:, nets.UNIT] = nodes.units
    return Net(
        plan=plan.table.copy(),
        jobs=np.zeros((count, nets.TIMED_AT + 1), np.int64),
        marks=np.zeros((count, nets.CREDIT + 1)),
        nodes=links,
        units=units,
        slowness=1 / problem.paces[0],
        prices=worth_of_time(problem, plan)[owners] * problem.usual_cost / problem.grains.shortest.mean(),
        added=np.zeros(1),
        least=np.array([np.inf]),
        order=problem.by_start(plan.starts, plan.order).copy(),
        queue=np.zeros(count + 1, np.int64),
        seeds=np.zeros(count + 1, np.int64),
        times=np.zeros((timings, nets.OLD_FILL + 1), np.int64),
        values=np.zeros(timings),
        shifts=np.zeros((nets.MOST_MOVED, 2 + 3 * 2**nodes.bits), np.int64),
        old_keys=np.zeros(nets.MOST_MOVED),
        counts=np.zeros(nets.HOLDS + 1, np.int64),
        trial=np.zeros(2**nodes.bits, np.int64),
        random=np.array([rng.integers(1, 2**32)]),
        bits=nodes.bits,
    )


class Run:
    """One cooling of a plan, on the costs of `tables`, in so many stages."""

    def __init__(
        self, problem: Problem, tables: Tables, plan: Plan, heat: Heat, stages: int, rng: np.random.Generator
    ) -> None:
        self._problem = problem
        self._tables = tables
        self._net = _net(problem, plan, rng)
        self._order = plan.order.copy()
        self._table = plan.table.copy()
        temperatures = pairwise(np.geomspace(heat.first, heat.last, stages + 1).tolist())
        thrifts = pairwise(np.linspace(heat.thrift, heat.last_thrift, stages + 1).tolist())
        self._stages = [
            heat._replace(first=first, last=last, thrift=thrift, last_thrift=last_thrift)
            for (first, last), (thrift, last_thrift) in zip(temperatures, thrifts, strict=True)
        ]

    def go_on(self, turn: Turn) -> Plan:
        """Take the next stage within a turn."""
        return self.cool(turn.steps // STEP_COST, turn.clock)

    def cool(self, steps: int, clock: Clock) -> Plan:
        """Take the next stage, or as much of it as the clock allows. Return the run's best plan."""
        stage = self._stages.pop(0)._replace(steps=max(steps, 1))
        kernel = anneal_kernels.anneal.sized(STEPS_PER_JOB * (steps + len(self._problem)) // 5)
        kernel(self._tables, stage, self._net, self._order, self._table, clock.flag)
        finished = self._problem.timed if stage.keeps_times else self._problem.plan
        return finished(self._order.copy(), self._table.copy())


class Annealing(Way):
    """Anneals the best plan within one turn."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def work(self, turn: Turn) -> Finding:
        """Anneal. For an early finish, every job is made due just before the plan's end, again and again."""
        problem, best = self._problem, turn.now.plan
        runs = UNDATED_RUNS if problem.undated else 1
        steps = turn.steps // (runs * STEP_COST)
        warmth = WARMTH * warmth_share(problem, turn.steps) * turn.rng.lognormal(0, SCATTER)
        for _ in range(runs):
            tables = problem.tables
            if problem.undated:
                tables = problem.aiming_at(best.cost - 1 - (best.cost - turn.now.bound) // UNDATED_RUNS)
            run = Run(problem, tables, best, heat(problem, best, warmth), 1, turn.rng)
            best = best_of(run.cool(steps, turn.clock), best)
        return Finding(LOCAL_SEARCH, best)


def long_run(problem: Problem, turn: Turn, stages: int) -> Run:
    """Return a run from the best plan, for `LongRuns`."""
    warmth = WARMTH * warmth_share(problem, stages * turn.steps) * turn.rng.lognormal(0, LONG_SCATTER)
    return Run(problem, problem.tables, turn.now.plan, heat(problem, turn.now.plan, warmth), stages, turn.rng)
