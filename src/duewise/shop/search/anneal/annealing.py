"""The search that judges each move by placing the jobs again. See `anneal_kernels.py`."""

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop.problem.place_kernels import FIRST_UNIT, SETUPS, Tables
from duewise.shop.problem.problem import STEPS_PER_JOB, Plan, Problem, best_of
from duewise.shop.problem.standing import LOCAL_SEARCH, Finding
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.anneal import anneal_kernels
from duewise.shop.search.anneal import net_kernels as nets
from duewise.shop.search.anneal.net_kernels import Heat, Net
from duewise.shop.search.units import nodes_of, worth_of_time

WARM, COOL = 0.35, 0.1
"""First temperatures, in the usual cost of a job's length of lateness."""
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


def heat(problem: Problem, plan: Plan, warmth: float, steps: int) -> Heat:
    """Return a run, with its first temperature in the usual cost of being late by one job's length."""
    usual = problem.usual_cost
    usual_for_a_grain = usual / problem.usual_length
    pull = 0.0 if problem.usual_rate else FLAT_PULL * usual_for_a_grain
    return Heat(
        first=warmth * usual,
        last=warmth * usual / COOLING,
        steps=steps,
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
    )


def _net(problem: Problem, plan: Plan, rng: np.random.Generator) -> Net:
    count, nodes = len(problem), nodes_of(problem, plan)
    owners = np.repeat(np.arange(len(problem.scarce)), np.diff(problem.tables.resources[:, FIRST_UNIT]))
    units = np.full((len(owners), nets.OWNER + 1), -1)
    units[:, nets.OWNER] = owners
    units[:, nets.MATRIX] = problem.tables.resources[owners, SETUPS]
    links = np.full((nodes.units.size, nets.NEXT + 1), -1)
    links[:, nets.UNIT] = nodes.units
    return Net(
        plan=plan.table.copy(),
        jobs=np.zeros((count, nets.SEEDED + 1), np.int64),
        marks=np.zeros((count, nets.CREDIT + 1)),
        nodes=links,
        units=units,
        slowness=1 / problem.paces[0],
        prices=worth_of_time(problem, plan)[owners] * problem.usual_cost / problem.grains.shortest.mean(),
        added=np.zeros(1),
        order=problem.by_start(plan.starts),
        queue=np.zeros(count + 1, np.int64),
        seeds=np.zeros(count + 1, np.int64),
        times=np.zeros((count, nets.OLD_CRITICAL + 1), np.int64),
        values=np.zeros(count),
        shifts=np.zeros((nets.MOST_MOVED, 2 + 3 * 2**nodes.bits), np.int64),
        old_keys=np.zeros(nets.MOST_MOVED),
        counts=np.zeros(nets.STAMP + 1, np.int64),
        trial=np.zeros(2**nodes.bits, np.int64),
        random=np.array([rng.integers(1, 2**32)]),
        bits=nodes.bits,
    )


def anneal(problem: Problem, tables: Tables, plan: Plan, heat: Heat, clock: Clock, rng: np.random.Generator) -> Plan:
    """Return the best plan of one run on the costs of `tables`. If the clock stops it, that is the best so far."""
    order, table = plan.order.copy(), plan.table.copy()
    run = anneal_kernels.anneal.sized(STEPS_PER_JOB * (heat.steps + len(problem)) // 5)
    run(tables, heat, _net(problem, plan, rng), order, table, clock.flag)
    return problem.plan(order, table)


class Annealing(Way):
    """Anneals the best plan, from about one warmth."""

    def __init__(self, problem: Problem, warmth: float) -> None:
        self._problem = problem
        self._warmth = warmth

    def work(self, turn: Turn) -> Finding:
        """Anneal. For an early finish, every job is made due just before the plan's end, again and again."""
        problem, best = self._problem, turn.now.plan
        runs = UNDATED_RUNS if problem.undated else 1
        steps = max(turn.steps // (runs * STEP_COST), 1)
        warmth = self._warmth * turn.rng.lognormal(0, 0.4)
        for _ in range(runs):
            tables = problem.tables
            if problem.undated:
                tables = problem.aiming_at(best.cost - 1 - (best.cost - turn.now.bound) // UNDATED_RUNS)
            found = anneal(problem, tables, best, heat(problem, best, warmth, steps), turn.clock, turn.rng)
            best = best_of(found, best)
        return Finding(LOCAL_SEARCH, best)
