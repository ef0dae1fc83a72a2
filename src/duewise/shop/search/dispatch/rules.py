"""Runs `dispatch_kernels.py`, by regret or by a rule."""

import numpy as np

from duewise.model.arrays import NEVER, Floats, offsets
from duewise.runtime.clock import Clock
from duewise.shop.problem.place_kernels import FIRST_PIN, FIRST_USE
from duewise.shop.problem.problem import STEPS_PER_JOB, Plan, Problem
from duewise.shop.search.dispatch import dispatch_kernels
from duewise.shop.search.dispatch.dispatch_kernels import BASE_AT, LOOKS, NEXT_PIN, WAITING, WAKE, Floor, Taste
from duewise.shop.search.dispatch.outlook import BLIND
from duewise.shop.search.dispatch.outlook_kernels import Outlook

CALL_STEPS, JOB_STEPS, LOOK_STEPS = 6_000, 25, 4
"""What a simulation counts as: to begin with, for each job, and for each look at a mode in a queue."""
FIT_STEPS = 20
"""What fitting a job into a gap afterwards counts as."""


def _floor(problem: Problem) -> Floor:
    tables, count = problem.tables, len(problem)
    modes = len(tables.modes) - 1
    first_uses = tables.modes[:, FIRST_USE]
    first_resources = np.append(problem.uses[1], 0)[first_uses[:-1]]
    own_desks = np.where(np.diff(first_uses) > 0, first_resources, len(tables.resources) - 1)
    jobs = np.zeros((count, 4), np.int64)
    jobs[:, WAITING] = np.diff(problem.grains.link_starts)
    desks = np.zeros((len(tables.resources), LOOKS + 1), np.int64)
    desks[:, BASE_AT] = offsets(np.bincount(own_desks, minlength=len(desks)) + 1)[:-1]
    desks[:, WAKE] = NEVER
    desks[:, NEXT_PIN] = tables.resources[:, FIRST_PIN]
    return Floor(
        jobs=jobs,
        desks=desks,
        queue=np.zeros(modes + len(desks), np.int64),
        scores=np.zeros(modes + len(desks)),
        snoozes=np.zeros(modes, np.int64),
        heap=np.zeros((count + 1, 2), np.int64),
        units=problem.idle_units(),
    )


def dispatch(
    problem: Problem, outlook: Outlook, taste: Taste, clock: Clock, start: Plan | None = None, kept: int = 0
) -> tuple[Plan, int]:
    """Simulate the shop, after the first `kept` jobs of another plan. Return the plan, and the steps that it took."""
    order = start.order.copy() if start else np.zeros(len(problem), np.int64)
    table = start.table.copy() if start else problem.blank()
    simulate = dispatch_kernels.dispatch.sized(STEPS_PER_JOB * 4 * len(problem.grains.shop.modes.crews))
    floor = _floor(problem)
    simulate(problem.tables, outlook, taste, floor, order, kept, table, clock.flag)
    clock.check()
    steps = CALL_STEPS + JOB_STEPS * len(problem) + LOOK_STEPS * int(floor.desks[:, LOOKS].sum())
    if problem.is_fitted:
        steps += FIT_STEPS * len(problem)
    return problem.plan(order, table), steps


def by_rule(problem: Problem, keys: Floats, clock: Clock, start: Plan | None = None, kept: int = 0) -> Plan:
    """Dispatch the job with the lowest key first."""
    return dispatch(problem, BLIND, Taste(keys, keys, 0.0, 0.0), clock, start, kept)[0]
