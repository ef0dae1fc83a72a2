"""What is done to the best plan at the end: it is made sensible where that costs nothing."""

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop.problem.problem import Plan, Problem, best_of
from duewise.shop.search.anneal import annealing
from duewise.shop.search.gaps import fill_gaps

GAP_PASSES = 3
"""One pass can open a gap for a job that it has already passed."""
SMALL_JOBS, SMALL_TIDY_STEPS, TIDY_STEPS = 64, 3_000, 2_500_000
"""The effort of making late jobs less late. A small shop does it in plain Python."""


def tidied(problem: Problem, plan: Plan, reorder: bool, clock: Clock) -> Plan:
    """Return a plan that costs no more, in which no job waits needlessly; with `reorder`, late jobs are less late.

    Each step is left where the clock's overtime runs out. Reordering has only half, since filling gaps gains more.
    """
    grains = problem.grains
    halfway = clock.overtime(0.5)
    end = clock.overtime()
    if reorder and not problem.is_shared and ((plan.finishes > grains.dues) & (grains.slopes == 0)).any():
        with clock.until(end) as own:
            plan = fill_gaps(problem, plan, own)
        with clock.until(halfway) as own:
            own.check()
            plan = best_of(_less_late(problem, plan, own), plan)
    with clock.until(end) as own:
        for _ in range(GAP_PASSES):
            own.check()
            before = plan
            plan = fill_gaps(problem, before, own)
            if (plan.starts == before.starts).all():
                break
    return plan


def _less_late(problem: Problem, plan: Plan, clock: Clock) -> Plan:
    """Anneal with next to no heat, and with a cost for lateness that is too slight to outweigh any real one."""
    steps = SMALL_TIDY_STEPS if len(problem) <= SMALL_JOBS else min(TIDY_STEPS, 2_000 * len(problem))
    slight = 0.5 / (len(problem) * float(plan.finishes.max() + 1))
    heat = annealing.heat(problem, plan, 1)._replace(
        first=slight / 1e6, last=slight / 1e6, lateness_cost=slight, breach_cost=1e18, thrift=0.0, last_thrift=0.0
    )
    return annealing.Run(problem, problem.tables, plan, heat, 1, np.random.default_rng(0)).cool(steps, clock)
