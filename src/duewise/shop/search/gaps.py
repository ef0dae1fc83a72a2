"""Moves jobs into gaps. See `gap_kernels.py`."""

import numpy as np

from duewise.model.arrays import Ints, offsets
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop.problem.place_kernels import MODE, START
from duewise.shop.problem.problem import STEPS_PER_JOB, Plan, Problem
from duewise.shop.search import gap_kernels


def _gaps_filled(problem: Problem, order: Ints, plan: Plan, clock: Clock) -> IntTable:
    table = plan.table.copy()
    resources = len(problem.scarce)
    bases = offsets(2 * np.bincount(problem.uses[1], minlength=resources) + 2)
    loads = np.zeros((bases[-1], 2), np.int64)
    run = gap_kernels.fill_gaps.sized(STEPS_PER_JOB * 3 * len(problem))
    run(problem.tables, order, problem.idle_units(), loads, bases, np.ones(resources, np.int64), table, clock.flag)
    clock.check()
    return table


def into_gaps(problem: Problem, order: Ints, plan: Plan) -> Plan:
    """Put the jobs of a list one by one into the earliest gap that holds them, with the modes of a plan."""
    table = _gaps_filled(problem, order, plan, Clock())
    return problem.plan(problem.by_start(table[:, START]), table)


def fill_gaps(problem: Problem, plan: Plan, clock: Clock) -> Plan:
    """Return the plan with each job in the earliest gap that holds it, if that costs no more."""
    if problem.is_fitted:
        fitted = problem.plan(problem.by_start(plan.starts, plan.order), plan.table.copy())
        is_better = (*fitted.rank, fitted.starts.sum(dtype=float)) < (*plan.rank, plan.starts.sum(dtype=float))
        return fitted if is_better else plan
    table = _gaps_filled(problem, problem.by_start(plan.starts), plan, clock)
    if (table[:, :MODE] > plan.table[:, :MODE]).any():
        return plan
    return problem.plan(problem.by_start(table[:, START]), table) if plan.breach else problem.exactly(table)
