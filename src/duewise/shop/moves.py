"""Ways to make and improve a plan: dispatching, annealing and filling gaps."""

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints, offsets
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop import anneal_kernels, dispatch_kernels, tidy_kernels
from duewise.shop.anneal_kernels import Bench, Heat
from duewise.shop.dispatch_kernels import BASE_AT, NEXT_PIN, WAITING, WAKE, Floor, Taste
from duewise.shop.outlook import BLIND
from duewise.shop.outlook_kernels import Outlook
from duewise.shop.place_kernels import FIRST_PIN, FIRST_USE, START, Tables
from duewise.shop.problem import STEPS_PER_JOB, Plan, Problem


def dispatch(
    problem: Problem, outlook: Outlook, taste: Taste, clock: Clock, start: Plan | None = None, kept: int = 0
) -> Plan:
    """Simulate the shop, after the first `kept` jobs of another plan."""
    tables, count = problem.tables, len(problem)
    modes, first_uses = len(tables.modes) - 1, tables.modes[:, FIRST_USE]
    leads = np.where(np.diff(first_uses) > 0, np.append(problem.uses[1], 0)[first_uses[:-1]], len(tables.resources) - 1)
    jobs, desks = np.zeros((count, 4), np.int64), np.zeros((len(tables.resources), 6), np.int64)
    jobs[:, WAITING] = np.diff(problem.grains.link_starts)
    desks[:, BASE_AT] = offsets(np.bincount(leads, minlength=len(desks)) + 1)[:-1]
    desks[:, WAKE], desks[:, NEXT_PIN] = NEVER, tables.resources[:, FIRST_PIN]
    room, heap = modes + len(desks), np.zeros((count + 1, 2), np.int64)
    floor = Floor(
        jobs, desks, np.zeros(room, np.int64), np.zeros(room), np.zeros(modes, np.int64), heap, problem.idle_units()
    )
    order, table = (start.order.copy(), start.table.copy()) if start else (np.zeros(count, np.int64), problem.blank())
    dispatch_kernels.dispatch.sized(STEPS_PER_JOB * 4 * modes)(
        tables, outlook, taste, floor, order, kept, table, clock.flag
    )
    clock.check()
    return problem.plan(order, table)


def by_rule(
    problem: Problem, keys: Floats, clock: Clock, setup_weight: float = 0.0, start: Plan | None = None, kept: int = 0
) -> Plan:
    """Dispatch the job with the lowest key first."""
    return dispatch(problem, BLIND, Taste(keys, keys, 0.0, float(setup_weight)), clock, start, kept)


def anneal(problem: Problem, tables: Tables, plan: Plan, heat: Heat, clock: Clock, rng: np.random.Generator) -> Plan:
    """Return the best plan of one run on the costs of `tables`. If the clock stops it, that is the best so far."""
    count, order, table = len(problem), plan.order.copy(), plan.table.copy()
    bench = Bench(
        np.zeros((count, 5), np.int64), np.zeros((count, 6), np.int64), np.zeros(2 * count),
        np.zeros(len(tables.resources), np.int64), problem.idle_units(), problem.idle_units(),
        np.zeros(table.shape[1], np.int64), np.array([rng.integers(1, 2**32)]),
    )  # fmt: skip
    run = anneal_kernels.anneal.sized(STEPS_PER_JOB * (heat.steps + count) // 5)
    run(tables, heat, bench, plan.order.copy(), plan.table.copy(), order, table, clock.flag)
    return problem.plan(order, table)


def _gaps_filled(problem: Problem, order: Ints, plan: Plan, clock: Clock) -> IntTable:
    table, resources = plan.table.copy(), len(problem.scarce)
    bases = offsets(2 * np.bincount(problem.uses[1], minlength=resources) + 2)
    loads, sizes = np.zeros((bases[-1], 2), np.int64), np.ones(resources, np.int64)
    run = tidy_kernels.fill_gaps.sized(STEPS_PER_JOB * 3 * len(problem))
    run(problem.tables, order, problem.idle_units(), loads, bases, sizes, table, clock.flag)
    clock.check()
    return table


def into_gaps(problem: Problem, order: Ints, plan: Plan) -> Plan:
    """Put the jobs of a list one by one into the earliest gap that holds them, with the modes of a plan."""
    table = _gaps_filled(problem, order, plan, Clock())
    return problem.plan(problem.by_start(table[:, START]), table)


def fill_gaps(problem: Problem, plan: Plan, clock: Clock) -> Plan:
    """Return the plan with each job in the earliest gap that holds it, if that costs no more."""
    table = _gaps_filled(problem, problem.by_start(plan.starts), plan, clock)
    if (table[:, :2] > plan.table[:, :2]).any():
        return plan
    return problem.exactly(table) if not plan.breach else problem.plan(problem.by_start(table[:, 0]), table)
