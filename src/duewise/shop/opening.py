"""The plans that a search starts from: by a due-date rule, or an old plan mended."""

from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop import dispatch_kernels, moves
from duewise.shop.place_kernels import MODE, UNITS
from duewise.shop.problem import Plan, Problem

QUICK_JOBS = 200
COMPARED_JOBS = 3_000
"""Up to here, dispatching by the rule takes too little time to skip."""


class OldPlan(NamedTuple):
    """An earlier plan, by today's rows.

    Attributes:
        starts: In grains, or just places in an order; NEVER for a job that it does not have.
        modes, units: -1 where it does not say, or says what is no longer possible.
    """

    starts: Ints
    modes: Ints
    units: IntTable
    timed: bool


def listed_plan(problem: Problem) -> Plan:
    """Place the jobs one after another by latest start. That is quick even with nothing compiled."""
    return problem.plan(problem.by_start(problem.urgency), problem.blank())


def must_compile(problem: Problem) -> bool:
    """Say whether `starting_plan` would have to wait for its kernels, or be slow without them."""
    return len(problem) > QUICK_JOBS and not dispatch_kernels.dispatch.is_ready()


def first_plan(problem: Problem) -> Plan:
    """Dispatch by latest start. If that misses a deadline, try it again with the deadlines first."""
    grains, clock = problem.grains, Clock()
    plan = moves.by_rule(problem, problem.urgency, clock)
    if plan.breach:
        hard = problem.latest_starts(grains.last_finishes.astype(float))
        keys = np.where(
            hard < NEVER / 2,
            hard - hard.max(where=hard < NEVER / 2, initial=0) - 1,
            problem.urgency - problem.urgency.min(),
        )
        order = problem.by_start(np.argsort(np.argsort(keys, kind="stable")))
        others = moves.by_rule(problem, keys, clock), moves.fill_gaps(problem, problem.plan(order, plan.table.copy()))
        plan = min(plan, *others, key=lambda each: each.rank)
    return plan


def _choices(old: OldPlan, otherwise: IntTable) -> IntTable:
    table = otherwise.copy()
    table[:, MODE] = np.where(old.modes >= 0, old.modes, otherwise[:, MODE])
    table[:, UNITS:] = np.where(old.units >= 0, old.units, otherwise[:, UNITS:] * (old.modes < 0)[:, None])
    return table


def _pinned_order(problem: Problem) -> tuple[Ints, int]:
    """Return a list that begins with the pinned jobs and what they wait for, and how many those are."""
    keys = problem.inherited(problem.grains.shop.pins)
    return problem.by_start(keys), int(np.count_nonzero(keys != NEVER))


def pins_first(problem: Problem, old: OldPlan) -> Plan:
    """Return a plan in which only their own predecessors can keep the pinned jobs from their starts."""
    return problem.plan(_pinned_order(problem)[0], _choices(old, problem.blank()))


def starting_plan(problem: Problem, old: OldPlan | None) -> tuple[Plan, str]:
    """Return the plan to search from, and its name. A large shop's old plan is taken unseen, if it keeps every rule."""
    if not old:
        return min(listed_plan(problem), first_plan(problem), key=lambda plan: plan.rank), "due-date-rule"
    few_new = np.count_nonzero(old.starts == NEVER) * 10 < len(problem)
    if (
        old.timed
        and few_new
        and len(problem) > COMPARED_JOBS
        and not (plan := _mended(problem, old, problem.blank(), thorough=False)).breach
    ):
        return plan, "warm-start"
    fresh = first_plan(problem)
    plan = _mended(problem, old, fresh.table, thorough=True)
    return (plan, "warm-start") if plan.rank <= fresh.rank else (fresh, "due-date-rule")


def _mended(problem: Problem, old: OldPlan, fresh: IntTable, thorough: bool) -> Plan:
    """Return the old plan, as near as today's jobs allow. New jobs go where they would have to start, or last."""
    known, table = old.starts != NEVER, _choices(old, fresh)
    pins, last = problem.grains.shop.pins, int(old.starts[known].max(initial=0)) + 1
    guesses = [np.full(len(problem), last)]
    if old.timed and not known.all():
        guesses.append(np.clip(problem.urgency, problem.grains.earliest[0], last).astype(np.int64))
    plans = []
    for guess in guesses:
        keys = np.where(known, old.starts, guess)
        keys = np.where(pins != NEVER, pins, keys) if old.timed else keys
        keys = np.where(known, keys, problem.inherited(keys))
        plans.append(problem.plan(problem.by_start(keys), table.copy()))
        plans.append(moves.fill_gaps(problem, plans[-1]))
    if thorough:
        plans.append(moves.by_rule(problem, keys.astype(float), Clock()))
    if all(plan.breach for plan in plans):
        order, pinned = _pinned_order(problem)
        rest = problem.by_start(keys)
        order = np.concatenate([order[:pinned], rest[~np.isin(rest, order[:pinned])]])
        plans.append(moves.fill_gaps(problem, problem.plan(order, table)))
    return min(plans, key=lambda plan: plan.rank)
