"""Runs the shop engine, and turns what it finds into a checked result."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from duewise.checking.conflicts import earliest_end, find_overload, misfits
from duewise.checking.lines import Way, way_taken
from duewise.checking.rules import plan_problems
from duewise.checking.tariff import unavoidable
from duewise.model.arrays import NEVER, Ints
from duewise.model.certificate import WHOLE_SHARE, Certificate, Tariff
from duewise.model.grains import in_grains
from duewise.model.instance import Instance
from duewise.model.result import Progress, Result
from duewise.model.saved import chosen_mode, start_ticks
from duewise.model.schedule import Timing
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop import closing, opening, ways
from duewise.shop.exact import asking
from duewise.shop.ledger import Ledger
from duewise.shop.opening import OldPlan
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import PRICES, Proof, Standing
from duewise.shop.search.units import units_of
from duewise.solver.conflicts import no_plan, no_way
from duewise.solver.request import Request

log = logging.getLogger("duewise")


def solve(instance: Instance, request: Request) -> Result:
    """Return the best plan and bound that the request's clock allows."""
    if len(jobs := misfits(instance.arrays.shop)):
        return no_way(instance, request, jobs)
    problem, clock = Problem(in_grains(instance.arrays), instance.arrays.undated), request.clock
    grains, history = problem.grains, list[Progress]()
    if (grains.last_finishes != NEVER).any() and find_overload(grains):
        return no_plan(instance, request, proven=True, searched=False)

    def report(now: Standing) -> None:
        figures = (
            (0, 0) if problem.undated else (instance.money(own * grains.coin) for own in (now.plan.cost, now.bound))
        )
        step = Progress(clock.elapsed, *figures)
        if not now.plan.breach and (not history or step[1:] != history[-1][1:]):
            history.append(step)
            log.debug("%.3f s: penalty %s, bound %s", *step)
            if request.report:
                request.report(step)

    floor = earliest_end(grains) if problem.undated else unavoidable(grains)
    old = None if request.old is None else old_plan(instance, request.old, grains.grain)
    cold = not old and clock.limit > 0 and opening.must_compile(problem)
    slow_start = cold or opening.has_wide_pool(problem)
    plan, method = opening.quick_plan(problem, old) if slow_start else opening.starting_plan(problem, old, Clock())
    first = Standing(plan, method, floor)
    ledger = Ledger(first, request.gap, report)

    by_rule = [] if old or slow_start else [plan]

    def search() -> None:
        if slow_start:  # There is a plan to show, or to stop with, meanwhile.
            opened, name = opening.starting_plan(problem, old, clock)
            ledger.offer_plan(opened, name)
            by_rule.extend([] if old else [opened])
        elif old and len(problem) <= opening.COMPARED_JOBS:
            by_rule.append(opening.first_plan(problem, clock))
        ways.search(problem, ledger, clock, request.seed)

    if first.gap > request.gap or cold:
        clock.supervise(search)
    now = ledger.now
    if now.plan.breach:
        return no_plan(
            instance, request, proven=now.impossible, searched=True, suspects=asking.overwaiting(problem, now.plan)
        )

    hurried = cold and opening.must_compile(problem)
    plan = now.plan if hurried else closing.tidied(problem, now.plan, now.method != "warm-start", clock)
    now = ledger.closed_with(now, plan)
    units = units_of(problem, plan, old.units if old else None)
    timing = Timing.of_starts(instance, plan.starts * grains.grain, plan.modes.copy(), units)
    bound, end = (0, now.bound * grains.grain) if problem.undated else (now.bound * grains.coin, None)
    if (problems := plan_problems(timing)) or bound > timing.penalty or (end or 0) > timing.finish:
        raise AssertionError(f"a plan failed its check ({', '.join(problems[:1])}); please report this")
    certified = 0 if problem.undated else max(floor, now.proof.bound if now.proof else 0)
    tariff = _tariff(instance, now.proof) if now.proof else None
    rule_costs = [instance.money(own.cost * grains.coin) for own in by_rule if not (own.breach or problem.undated)]
    last = Progress(clock.elapsed, instance.money(timing.penalty), instance.money(bound))
    # An earlier bound is above the last only if it was withdrawn.
    steps = [step._replace(lower_bound=min(step.lower_bound, last.lower_bound)) for step in history]
    return Result(
        instance=instance,
        method=now.method,
        seconds=clock.elapsed,
        guarantee=1.0 if bound == timing.penalty and end in (None, timing.finish) else None,
        certificate=Certificate(instance.money(certified * grains.coin), tariff=tariff),
        bound_basis=PRICES if now.bound == (floor if problem.undated else certified) else now.basis,
        interrupted=clock.interrupted,
        history=(*steps, last),
        rule_penalty=next(iter(rule_costs), None),
        timing=timing,
        bound=bound,
        earliest_end=end,
    )


def old_plan(instance: Instance, lines: Sequence[Mapping[str, Any]], grain: int) -> OldPlan:
    """Return an earlier plan's lines by today's rows. Times that make no sense today leave just the order."""
    count, shop = len(instance), instance.arrays.shop
    lines = [line for line in lines if line["id"] in instance.rows]
    rows = [instance.rows[line["id"]] for line in lines]
    starts, modes, units = np.full(count, NEVER), np.full(count, -1), np.full((count, shop.modes.table.shape[1]), -1)
    try:
        starts[rows], timed = start_ticks(instance, lines) // grain, True
    except ValueError:
        starts[rows], timed = np.arange(len(rows)), False
    for row, line in zip(rows, lines, strict=True):
        if "resource" in line and (ways := chosen_mode(instance, row, line)):
            modes[row], own = _way_taken(instance, line, ways)
            units[row, : len(own)] = [unit - 1 if type(unit) is int and 0 < unit <= count else -1 for unit in own]
    is_whole = timed and bool((modes >= 0).all()) and len(rows) == count
    finishes = _sound_finishes(instance, starts * grain, modes, units) if is_whole and shop.newer_rule else None
    return OldPlan(starts, modes, units, timed, None if finishes is None else finishes // grain)


def _sound_finishes(instance: Instance, starts: Ints, modes: Ints, units: IntTable) -> Ints | None:
    """Return a plan's finishes, if it keeps every rule. No list may give such a plan again, so it is taken as it is."""
    timing = Timing.of_starts(instance, starts, modes, units.clip(0))
    return None if plan_problems(timing) else timing.finishes


def _way_taken(instance: Instance, line: Mapping[str, Any], ways: list[Way]) -> Way:
    """Of the ways that have a line's resources, return one that has its finish too; or else the quickest."""
    durations = instance.arrays.shop.modes.durations
    ways = sorted(ways, key=lambda way: durations[way[0]])
    with suppress(ValueError):
        return way_taken(instance, line, ways)
    return ways[0]


def _tariff(instance: Instance, proof: Proof) -> Tariff:
    shop, ids = instance.arrays.shop, instance.ids
    forks = np.flatnonzero(np.bincount(shop.links.before, minlength=len(ids)) > 1)
    ties = {
        ids[job]: ids[other]
        for job, other in zip(forks.tolist(), shop.links.after[proof.ties[forks]].tolist(), strict=True)
    }
    knots = {resource.id: own.tolist() for resource, own in zip(shop.resources, proof.knots, strict=True) if own.any()}
    shares: dict[str, dict[str, int]] = {}
    for link in np.flatnonzero((proof.shares > 0) & (proof.shares < WHOLE_SHARE)).tolist():
        shares.setdefault(ids[shop.links.before[link]], {})[ids[shop.links.after[link]]] = int(proof.shares[link])
    return Tariff(proof.step, proof.spacing, proof.scale, knots, ties, shares)
