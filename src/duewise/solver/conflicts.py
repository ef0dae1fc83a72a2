"""The result for a shop with no plan: which deadlines and pins clash, and why, in words."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from duewise.checking.conflicts import Overload, find_overload
from duewise.model.arrays import NEVER
from duewise.model.errors import listed, quoted
from duewise.model.grains import Grains, in_grains, only_for
from duewise.model.instance import Instance
from duewise.model.numbers import counted
from duewise.model.result import Result
from duewise.model.schedule import Timing, moment, say_moment, say_span
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop.exact import asking
from duewise.shop.exact.ways import WHOLE_SIZE
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import CP_SAT, PRICES
from duewise.solver.request import Request

COUNTED_JOBS = 150_000
"""Jobs that counting may go over, in all, to narrow a conflict. It is not held to the clock, and takes under 0.5 s."""
CLASH_TESTS, CLASH_EFFORT = 200, 0.4
"""How often CP-SAT tries a conflict with fewer jobs, and for about how many seconds."""


def no_plan(instance: Instance, request: Request, proven: bool, searched: bool) -> Result:
    """Return `infeasible` if that is `proven`, by a search or else by counting; and otherwise `unknown`."""
    arrays, clock, conflict = instance.arrays, request.clock, list[int]()
    reason = "None met every hard deadline and pin, and none is proven impossible. Try a longer --time-limit."

    def grains_of(jobs: list[int]) -> Grains:
        return in_grains(only_for(arrays, jobs))

    if proven:
        conflict = np.flatnonzero((arrays.deadlines != NEVER) | (arrays.shop.pins != NEVER)).tolist()
        if not searched:
            _narrow(
                conflict,
                lambda jobs: bool(find_overload(grains_of(jobs))),
                COUNTED_JOBS // len(instance),
                _suspects(instance, conflict),
            )
        else:
            rest = Clock(clock.limit - clock.elapsed)

            def clash(jobs: list[int]) -> bool:
                problem = Problem(grains_of(jobs), False)
                whole = arrays.shop.setups and asking.size(problem) <= WHOLE_SIZE
                some = np.arange(len(problem)) if whole else asking.bound_jobs(problem)
                return asking.meet_deadlines(problem, some, CLASH_EFFORT, rest, request.seed)[1]

            rest.supervise(lambda: _narrow(conflict, clash, CLASH_TESTS, []))
        conflict = list(conflict)
        overload = find_overload(grains := grains_of(conflict))
        reason, searched = _in_words(instance, conflict, overload, grains.grain), not overload
    return Result(
        instance=instance,
        method=request.method,
        seconds=clock.elapsed,
        conflict=tuple(instance.ids[job] for job in conflict),
        reason=reason,
        bound_basis=CP_SAT if proven and searched else PRICES,
        interrupted=clock.interrupted,
        timing=Timing.of_order(instance, np.zeros(0, np.int64)),
    )


def _suspects(instance: Instance, bound: list[int]) -> list[int]:
    """Return the jobs whose own dates fall within the overload that counting finds."""
    grains = in_grains(instance.arrays)
    overload = find_overload(grains)
    assert overload
    return sorted(set(bound) & set(overload.jobs.tolist()))


def _narrow(jobs: list[int], clash: Callable[[list[int]], bool], tests: int, guess: list[int]) -> None:
    """Cut a list of clashing jobs down, by runs of halving length, until none can go or the tests are used up."""
    with suppress(OutOfTimeError):
        if guess and clash(guess):
            jobs[:] = guess
        run = len(jobs)
        while run > 1:
            run, at = (run + 1) // 2, 0
            while at < len(jobs) and tests > 0:
                fewer, tests = jobs[:at] + jobs[at + run :], tests - 1
                if fewer and clash(fewer):
                    jobs[:] = fewer
                else:
                    at += run


def _in_words(instance: Instance, jobs: list[int], overload: Overload | None, grain: int) -> str:
    arrays, shop, ids = instance.arrays, instance.arrays.shop, instance.ids

    def at(ticks: int, resumed: bool = False) -> str:
        return say_moment(moment(instance, int(ticks), resumed))

    demands = [
        f"{quoted(ids[job])} "
        + " and ".join(
            ["is under way" if shop.underway[job] else f"is pinned to {at(shop.pins[job], True)}"]
            * int(shop.pins[job] != NEVER)
            + [f"must end by {at(arrays.deadlines[job])}"] * int(arrays.deadlines[job] != NEVER)
        )
        for job in jobs[:4]
    ]
    opening = "; ".join(demands) + (f"; and {len(jobs) - 4:,} more have deadlines or pins" if len(jobs) > 4 else "")
    if not overload:
        return f"{opening}. No order of the work on these resources allows that."
    names = listed(ids[job] for job in overload.jobs)
    if overload.resource is None:
        if overload.closes < 0:
            return f"{opening}. That is before the plan starts."
        soonest = at(overload.opens * grain)
        return f"{opening}. But even with every resource to itself, {names} cannot end before {soonest}."
    resource, line = shop.resources[overload.resource], shop.resource_line(overload.resource)
    opens, closes = overload.opens * grain, overload.closes * grain
    room = max(line.worked(closes) - line.worked(opens), 0) * int(shop.counts[overload.resource])
    work, has = (say_span(instance, instance.time(ticks)) for ticks in (overload.work * grain, room))
    units = f" on its {counted(resource.count, 'unit')}" if resource.count and resource.count > 1 else ""
    return (
        f"{opening}. So {names} must have {work} of {quoted(resource.id) if resource.id else 'work'} between "
        f"{at(opens, True)} and {at(closes)}, and there is only {has}{units}."
    )
