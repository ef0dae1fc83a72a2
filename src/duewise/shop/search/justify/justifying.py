"""The search for a shop whose jobs take amounts of a resource, or have longest waits. See `justify_kernels.py`."""

import numpy as np

from duewise.model.arrays import Floats
from duewise.shop.problem.fitting import slate_for
from duewise.shop.problem.problem import Plan, Problem, best_of
from duewise.shop.problem.way import Turn
from duewise.shop.search.allowances import BREACH_WARMTH, usual_heat
from duewise.shop.search.justify import justify_kernels as kernels
from duewise.shop.search.justify.justify_kernels import Draft, Justifying, Pad

ROUND_SWEEPS = 10
"""What a round counts as. Short runs on many children gain more than long ones on a few."""
SWEEP_STEPS = 3.0
WARMTH, COOLING = 0.05, 4.0
"""The first temperature, in the usual cost of a job's length of lateness; and the first over the last."""
SHIFTS, REACH = 2.0, 3.0
"""See `Justifying`. The reach is in mean lengths of a job."""
FOUNDING_NOISE = 0.3
"""A founder's keys are latest starts, with so much of the plan's length as noise."""


class Justifier:
    """A `Stock` of plans that are fitted into gaps."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.sweep_cost = SWEEP_STEPS * (3 if problem.grains.shop.hours else 1)

    def _listed(self, keys: Floats, plan: Plan) -> Plan:
        return self._problem.plan(self._problem.by_start(keys), plan.table.copy())

    def founder(self, best: Plan, turn: Turn) -> tuple[Plan, float]:
        """Return a plan by the due-date rule, with noise."""
        noise = turn.rng.uniform(0, FOUNDING_NOISE * float(best.finishes.max()), len(best.order))
        return self._listed(self._problem.urgency + noise, best), 1.0

    def cross(self, one: Plan, other: Plan, rng: np.random.Generator) -> Plan:
        """Return a plan that keeps a stretch of one list, and has the jobs before and after it in the other's order."""
        first, end = np.sort(rng.integers(0, len(one.order) + 1, 2))
        parts = np.ones(len(one.order), np.int64)
        parts[one.order[:first]] = 0
        parts[one.order[end:]] = 2
        places = np.where(parts == 1, np.argsort(one.order), np.argsort(other.order))
        table = np.where((parts == 1)[:, None], one.table, other.table)
        return self._problem.plan(np.lexsort((places, parts)), table)

    def improve(self, plan: Plan, sweeps: int, warmth: float, turn: Turn) -> Plan:
        """Return the best plan of one run."""
        problem, usual = self._problem, usual_heat(self._problem)
        run = Justifying(
            first=warmth * WARMTH * usual,
            last=warmth * WARMTH * usual / COOLING,
            rounds=max(sweeps // ROUND_SWEEPS, 2),
            shifts=SHIFTS,
            reach=REACH * problem.usual_length,
            breach_cost=BREACH_WARMTH * usual,
            floor=float(turn.now.bound),
            undated=problem.undated,
        )
        best, *drafts = (Draft(plan.table.copy(), plan.order.copy()) for _ in range(5))
        present, early, late, again = drafts
        random = np.array([turn.rng.integers(1, 2**32)])
        pad = Pad(present, early, late, again, plan.table.copy(), np.zeros(len(problem)), random)
        mirror = problem.mirror._replace(jobs=problem.mirror.jobs.copy())
        slate = slate_for(problem.tables, problem.trains)
        kernels.justify(problem.tables, mirror, problem.trains, slate, run, pad, best, turn.clock.flag)
        return best_of(problem.timed(best.order, best.plan), plan)
