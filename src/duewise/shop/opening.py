"""The plans that a search starts from: by a due-date rule, or an old plan mended."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop.problem import fit_kernels
from duewise.shop.problem.place_kernels import FINISH, MODE, START, UNITS
from duewise.shop.problem.problem import Plan, Problem, best_of
from duewise.shop.problem.slate_kernels import ANY_MODE
from duewise.shop.search.dispatch import dispatch_kernels
from duewise.shop.search.dispatch.rules import by_rule
from duewise.shop.search.gaps import fill_gaps

QUICK_JOBS = 200
COMPARED_JOBS = 3_000
"""Up to here, dispatching by the rule takes too little time to skip."""
QUICK_POOL_WORK = 1_000_000
"""Dispatching looks at every unit for each job in a queue. Up to so many jobs times units, that is soon done."""
SETTLING_PASSES = 8
"""How often an old plan's sequences are laid out, for jobs that run ahead of what they wait for to settle."""


class OldPlan(NamedTuple):
    """An earlier plan, by today's rows.

    Attributes:
        starts: In grains, or just places in an order; NEVER for a job that it does not have.
        modes, units: -1 where it does not say, or says what is no longer possible.
        finishes: If it has every job and still keeps every rule, in grains.
    """

    starts: Ints
    modes: Ints
    units: IntTable
    timed: bool
    finishes: Ints | None = None


def listed_plan(problem: Problem) -> Plan:
    """Place the jobs one after another by latest start. That is quick even with nothing compiled."""
    table = problem.blank()
    if problem.is_fitted:
        table[problem.grains.shop.pins == NEVER, MODE] = ANY_MODE
    return problem.plan(problem.by_start(problem.urgency), table)


def must_compile(problem: Problem) -> bool:
    """Say whether `starting_plan` would have to wait for its kernels, or be slow without them."""
    if len(problem) <= QUICK_JOBS:
        return False
    return not dispatch_kernels.dispatch.is_ready() or (problem.is_fitted and not fit_kernels.fit.is_ready())


def has_wide_pool(problem: Problem) -> bool:
    """Say whether a resource has so many units and jobs that `starting_plan` could outlast a time limit."""
    jobs = np.bincount(problem.uses[1], minlength=len(problem.scarce))
    return bool((jobs * problem.grains.shop.counts > QUICK_POOL_WORK).any())


def first_plan(problem: Problem, clock: Clock | None = None) -> Plan:
    """Dispatch by latest start. If that misses a deadline, try it again with the deadlines first."""
    grains = problem.grains
    clock = clock or Clock()
    plan = by_rule(problem, problem.urgency, clock)
    if plan.breach:
        hard = problem.latest_starts(grains.last_finishes.astype(float))
        keys = np.where(
            hard < NEVER / 2,
            hard - hard.max(where=hard < NEVER / 2, initial=0) - 1,
            problem.urgency - problem.urgency.min(),
        )
        order = problem.by_start(np.argsort(np.argsort(keys, kind="stable")))
        listed = problem.plan(order, plan.table.copy())
        plan = best_of(plan, by_rule(problem, keys, clock), fill_gaps(problem, listed, clock))
    return plan


def _choices(old: OldPlan, otherwise: IntTable) -> IntTable:
    table = otherwise.copy()
    table[:, MODE] = np.where(old.modes >= 0, old.modes, otherwise[:, MODE])
    table[:, UNITS:] = np.where(old.units >= 0, old.units, otherwise[:, UNITS:] * (old.modes < 0)[:, None])
    return table


def _pinned_starts(problem: Problem, modes: Ints) -> Ints:
    """Return when each pinned job begins, which is once its resources all work; and NEVER for the others."""
    shop = problem.grains.shop
    pinned = np.flatnonzero(shop.pins != NEVER)
    starts = shop.pins.copy()
    starts[pinned] = shop.spans(modes[pinned], shop.pins[pinned])[0]
    return starts


def _pinned_order(problem: Problem, modes: Ints) -> tuple[Ints, int]:
    """Return a list that begins with the pinned jobs and what they wait for, and how many those are."""
    keys = problem.inherited(_pinned_starts(problem, modes))
    return problem.by_start(keys), int(np.count_nonzero(keys != NEVER))


def keeping_pins(problem: Problem, old: OldPlan) -> Bools:
    """Return which pinned jobs keep their starts when an old plan is laid out again, with them ahead of all others.

    One in a train that breaks a longest wait does not count as kept.
    """
    if old.finishes is not None:
        return problem.grains.shop.pins != NEVER
    table = _choices(old, problem.blank())

    def kept_by(plan: Plan) -> Bools:
        wanted = _pinned_starts(problem, plan.modes)
        overwaiting = problem.grains.shop.links.after[problem.overwaits(plan)]
        is_stranded = np.isin(problem.trains.of, problem.trains.of[overwaiting])
        kept: Bools = (wanted != NEVER) & (plan.starts == wanted) & ~is_stranded
        return kept

    kept = kept_by(problem.plan(_pinned_order(problem, table[:, MODE])[0], table.copy()))
    last = np.full(len(problem), _after_all(old))
    keys = _keys(problem, old, table[:, MODE], last)
    if problem.is_fitted:
        in_place = _in_place(problem, old, problem.in_order(keys, table[:, MODE]), table)
        return max(kept_by(in_place), kept, key=np.count_nonzero) if in_place else kept
    as_it_was = _in_sequence(problem, keys, table, timed=True)
    if as_it_was and kept_by(as_it_was)[kept].all():
        return kept_by(as_it_was)
    return kept


def quick_plan(problem: Problem, old: OldPlan | None) -> tuple[Plan, str]:
    """Return a plan that takes no dispatching, and its name."""
    if not old:
        return listed_plan(problem), "due-date-rule"
    return _mended(problem, old, problem.blank(), Clock(), thorough=False), "warm-start"


def starting_plan(problem: Problem, old: OldPlan | None, clock: Clock) -> tuple[Plan, str]:
    """Return the plan to search from, and its name. A large shop's old plan is taken unseen, if it keeps every rule."""
    if not old:
        return best_of(listed_plan(problem), first_plan(problem, clock)), "due-date-rule"
    few_new = np.count_nonzero(old.starts == NEVER) * 10 < len(problem)
    if old.timed and few_new and len(problem) > COMPARED_JOBS:
        plan = _mended(problem, old, problem.blank(), clock, thorough=False)
        if not plan.breach:
            return plan, "warm-start"
    fresh = first_plan(problem, clock)
    plan = _mended(problem, old, fresh.table, clock, thorough=True)
    return (plan, "warm-start") if plan.rank <= fresh.rank else (fresh, "due-date-rule")


def _after_all(old: OldPlan) -> int:
    return int(old.starts[old.starts != NEVER].max(initial=0)) + 1


def _keys(problem: Problem, old: OldPlan, modes: Ints, guesses: Ints) -> Ints:
    """Return when each job is to come: at its pin, at its old start, or else as guessed or as needed by others."""
    known = old.starts != NEVER
    keys = np.where(known, old.starts, guesses)
    if old.timed:
        pinned = _pinned_starts(problem, modes)
        keys = np.where(pinned != NEVER, pinned, keys)
    return np.where(known, keys, problem.inherited(keys))


def _in_sequence(problem: Problem, keys: Ints, choices: IntTable, timed: bool) -> Plan | None:
    """Return the plan in which the units take their jobs by `keys`, if no list gives it and it keeps the links.

    A lead, or a link to a finish, lets a job run ahead of one that it waits for, and a list never has it there. Such a
    job goes by the other's times of the pass before. The first pass goes by the keys, so a sound plan stays sound.
    """
    shop = problem.grains.shop
    links = shop.links
    if problem.is_fitted or not (keys[links.before] > keys[links.after]).any():
        return None
    order = problem.grains.order[np.argsort(keys[problem.grains.order], kind="stable")]
    table = choices.copy()
    guessed = keys.clip(0) if timed else np.zeros_like(keys)
    table[:, START], table[:, FINISH] = shop.spans(table[:, MODE], guessed)
    for _ in range(SETTLING_PASSES):
        plan = problem.plan(order, table)
        since, held = links.ends(plan.starts, plan.finishes)
        if (held >= shop.lagged(since)).all():
            return replace(plan, order=problem.by_start(plan.starts))
    return None


def _with_followers(problem: Problem, jobs: Bools) -> Bools:
    """Return some jobs with the rest of their trains, and all that wait for any of those."""
    trains = problem.trains.of
    found = np.isin(trains, trains[jobs]).tolist()
    needs, bounds = problem.grains.shop.links.before.tolist(), problem.grains.link_starts.tolist()
    for job in problem.grains.order.tolist():
        found[job] = found[job] or any(found[need] for need in needs[bounds[job] : bounds[job + 1]])
    return np.array(found, bool)


def _in_place(problem: Problem, old: OldPlan, order: Ints, choices: IntTable) -> Plan | None:
    """Return the plan in which the old jobs keep their starts where they can, and the others go into the gaps.

    A list takes each train as one, and starts a batch without waiting for it to fill, so it seldom gives an old plan.
    """
    shop = problem.grains.shop
    is_held = (old.starts != NEVER) & (shop.pins == NEVER)
    for _ in range(SETTLING_PASSES):
        plan = problem.fitted_around(order, choices, np.where(is_held, old.starts, NEVER))
        is_amiss = is_held & (plan.starts != old.starts)
        is_amiss[shop.links.after[problem.overwaits(plan)]] = True
        must_go = is_held & _with_followers(problem, is_amiss)
        if not must_go.any():
            return plan
        is_held &= ~must_go
    return None


def _mended(problem: Problem, old: OldPlan, fresh: IntTable, clock: Clock, thorough: bool) -> Plan:
    """Return the old plan, as near as today's jobs allow. New jobs go where they would have to start, or last."""
    table = _choices(old, fresh)
    if problem.is_fitted and old.finishes is not None:
        table[:, START], table[:, FINISH] = old.starts, old.finishes
        return problem.exactly(table)
    last = _after_all(old)
    guesses = [np.full(len(problem), last)]
    if old.timed and (old.starts == NEVER).any():
        guesses.append(np.clip(problem.urgency, problem.grains.earliest[0], last).astype(np.int64))
    plans = []
    for guess in guesses:
        keys = _keys(problem, old, table[:, MODE], guess)
        if as_it_was := _in_sequence(problem, keys, table, old.timed):
            plans.append(as_it_was)
        order = problem.in_order(keys, table[:, MODE])
        if problem.is_fitted and old.timed and (in_place := _in_place(problem, old, order, table)):
            plans.append(in_place)
        listed = problem.plan(order, table.copy())
        plans += [listed, fill_gaps(problem, listed, clock)]
    if thorough:
        plans.append(by_rule(problem, keys.astype(float), clock))
    if all(plan.breach for plan in plans):
        order, pinned = _pinned_order(problem, table[:, MODE])
        rest = problem.by_start(keys)
        order = np.concatenate([order[:pinned], rest[~np.isin(rest, order[:pinned])]])
        plans.append(fill_gaps(problem, problem.plan(order, table), clock))
    return best_of(*plans)
