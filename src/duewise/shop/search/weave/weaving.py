"""The search for a shop with set-ups, shifts or several resources for a job. See `weave_kernels.py`."""

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop.problem import place_kernels as placing
from duewise.shop.problem.problem import Plan, Problem, best_of
from duewise.shop.problem.standing import LOCAL_SEARCH, Finding
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.allowances import BREACH_WARMTH, DRAWS, draws, usual_heat
from duewise.shop.search.units import nodes_of, worth_of_time
from duewise.shop.search.warmth import warmth_share
from duewise.shop.search.weave import loom_kernels, side_kernels
from duewise.shop.search.weave import weave_kernels as kernels
from duewise.shop.search.weave.loom_kernels import Loom
from duewise.shop.search.weave.side_kernels import Side
from duewise.shop.search.weave.weave_kernels import Weave

WARMTH, SCATTER = 0.13, 0.7
"""The usual first temperature, in the usual cost of a job's length of lateness; and how far a run's own is drawn."""
COOLING = 8
THRIFT = 0.6
"""In mean lengths of a job. Less saves more work, but seldom leaves the plan that it has."""
IDLING = 0.1
FOLLOWING = 0.9
PULL, PULLING, PULLED_SWEEPS = 0.2, 0.01, 150
SWEEP_STEPS = 25
"""What a sweep counts as for each job, in steps."""


def _side(problem: Problem, backward: bool) -> Side:
    tables = problem.mirror if backward else problem.tables
    jobs = np.zeros((len(problem) + 1, side_kernels.KEY + 1), np.int64)
    jobs[:, side_kernels.FIRST_LINK] = tables.jobs[:, placing.FIRST_USER]
    jobs[:-1, side_kernels.NEEDS] = np.diff(tables.jobs[:, placing.FIRST_NEED])
    jobs[:, side_kernels.RELEASE] = tables.jobs[:, placing.RELEASE].clip(0)
    steps = (1, tables.families) if backward else (tables.families, 1)
    return Side(jobs, tables.users, tables.calendar, np.zeros(len(problem), np.int64), *steps)


class Weaving(Way):
    """Weaves the plan that it is given, within one turn."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sides = _side(problem, backward=False), _side(problem, backward=True)
        self._draws = draws()

    def _loom(self, plan: Plan, rng: np.random.Generator) -> Loom:
        problem = self._problem
        count = len(problem)
        first_units = problem.tables.resources[:, placing.FIRST_UNIT]
        held = nodes_of(problem, plan)
        width = 2**held.bits
        nodes = np.zeros((count * width, 3), np.int64)
        nodes[:, loom_kernels.UNIT] = held.units
        states = np.zeros((count, 4), np.int64)
        states[:, loom_kernels.CHOSEN_MODE] = plan.modes
        states[:, loom_kernels.MOOD] = rng.integers(DRAWS, size=count)
        return Loom(
            jobs=states,
            nodes=nodes,
            units=np.zeros((first_units[-1], 4), np.int64),
            kin=np.zeros(problem.tables.families, np.int64),
            prices=worth_of_time(problem, plan),
            trial=np.zeros(width, np.int64),
            undo=np.zeros((width * loom_kernels.MOST_PASSED, 2), np.int64),
            counts=np.zeros(2 * count + 2, np.int64),
            spare=np.zeros(count, np.int64),
            random=np.array([rng.integers(1, 2**32)]),
            width=width,
        )

    def _run(self, plan: Plan, run: Weave, clock: Clock, rng: np.random.Generator) -> Plan:
        """Return the best plan of one run. If the clock stops it, that is the best so far."""
        problem = self._problem
        order, table = problem.by_start(plan.starts), plan.table.copy()
        forward, backward = (side._replace(jobs=side.jobs.copy(), order=order.copy()) for side in self._sides)
        loom = self._loom(plan, rng)
        kernels.weave(problem.tables, forward, backward, loom, run, self._draws, order, table, clock.flag)
        return problem.plan(order, table)

    def work(self, turn: Turn) -> Finding:
        """Make one run, with settings drawn around the usual ones."""
        problem, plan, rng = self._problem, turn.now.plan, turn.rng
        length = max(float(problem.grains.shortest.mean()), 1.0)
        usual = usual_heat(problem)
        first = usual * WARMTH * warmth_share(problem, turn.steps) * rng.lognormal(0, SCATTER)
        thrift = length * THRIFT * rng.lognormal(0, 0.6)
        sweeps = max(turn.steps // (SWEEP_STEPS * len(problem)), 2)
        run = Weave(
            first=first,
            last=first / COOLING,
            turns=sweeps,
            common=rng.uniform(0.1, 0.5),
            thrift=thrift,
            last_thrift=thrift / 2,
            idling=IDLING,
            pull=PULL * problem.usual_length,
            pulling=PULLING,
            letting_go=1 / min(PULLED_SWEEPS, sweeps / 3),
            breach_cost=BREACH_WARMTH * usual,
            floor=float(turn.now.bound),
            undated=problem.undated,
            following=FOLLOWING,
            fickle=float(rng.choice([1.0, 0.1])),
        )
        return Finding(LOCAL_SEARCH, best_of(plan, self._run(plan, run, turn.clock, rng)))
