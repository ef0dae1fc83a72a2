"""The result for a shop with no plan: which deadlines, pins and longest waits clash, and why, in words."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from duewise.checking.conflicts import Overload, find_overload
from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import listed, quoted
from duewise.model.grains import Grains, hard_jobs, in_grains, only_for
from duewise.model.instance import Instance
from duewise.model.numbers import counted, pretty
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
SAID_JOBS = 4
"""So many jobs of a conflict are spelled out."""
CLASH_TESTS, CLASH_EFFORT = 200, 0.4
"""How often CP-SAT tries a conflict with fewer jobs, and for about how many seconds."""


def no_way(instance: Instance, request: Request, jobs: Ints) -> Result:
    """Return `infeasible` for jobs that cannot be done in any of their ways."""
    causes = [_why_no_way(instance, job) for job in jobs[:SAID_JOBS].tolist()]
    if len(jobs) > SAID_JOBS:
        causes.append(f"{counted(len(jobs) - SAID_JOBS, 'more job')} cannot be done either.")
    return Result(
        instance=instance,
        method=request.method,
        seconds=request.clock.elapsed,
        conflict=tuple(instance.ids[job] for job in jobs),
        reason=" ".join(causes),
        bound_basis=PRICES,
        timing=Timing.of_order(instance, jobs[:0]),
    )


def _why_no_way(instance: Instance, job: int) -> str:
    shop, name = instance.arrays.shop, quoted(instance.ids[job])
    mode = shop.modes.starts[job]
    crew = shop.modes.crews[mode]
    members = [shop.resources[resource] for resource in shop.modes.members[crew]]
    for slot in np.flatnonzero(shop.is_oversized[mode]).tolist():
        resource = members[slot]
        if shop.amounts and resource.batch is not None:
            return (
                f"{name} is larger than a batch of {quoted(resource.id)}, which holds {pretty(float(resource.batch))}."
            )
        units = pretty(float(shop.units_of_crews[crew][resource.id]))
        what = quoted(resource.id) if resource.id else "the resource"
        return f"{name} takes {units} of {what}, which has {counted(resource.count or 0, 'unit')}."
    assert shop.hours
    takes = say_span(instance, instance.time(int(shop.modes.durations[mode])))
    longest = say_span(instance, instance.time(shop.crew_line(crew).longest_shift(shop.hours.horizon)))
    names = [resource.id for resource in members if resource.id]
    whose = f"the longest shift of {listed(names)}" if names else "the longest shift"
    return f"{name} takes {takes} and may not pause, but {whose} is {longest}."


def no_plan(instance: Instance, request: Request, proven: bool, searched: bool, suspects: Sequence[int] = ()) -> Result:
    """Return `infeasible` if that is `proven`, by a search or else by counting; and otherwise `unknown`.

    A search first tries whether the `suspects` clash.
    """
    arrays, clock, conflict = instance.arrays, request.clock, list[int]()
    rules = "deadline, pin and longest wait" if arrays.shop.links.is_limited.any() else "deadline and pin"
    reason = f"None met every hard {rules}, and none is proven impossible. Try a longer --time-limit."
    if len(suspects):
        reason += f" In the best try, these waited too long: {listed(instance.ids[job] for job in suspects)}."

    def grains_of(jobs: list[int]) -> Grains:
        return in_grains(only_for(arrays, jobs))

    if proven:
        conflict = hard_jobs(arrays).tolist()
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
                whole = asking.needs_all_jobs(problem) and asking.size(problem) <= WHOLE_SIZE
                some = np.arange(len(problem)) if whole else asking.bound_jobs(problem)
                return asking.meet_deadlines(problem, some, CLASH_EFFORT, rest, request.seed)[1]

            rest.supervise(lambda: _narrow(conflict, clash, CLASH_TESTS, list(suspects)))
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

    def demands(job: int) -> Iterator[str]:
        if shop.pins[job] != NEVER:
            yield "is under way" if shop.underway[job] else f"is pinned to {at(shop.pins[job], True)}"
        if arrays.deadlines[job] != NEVER:
            yield f"must end by {at(arrays.deadlines[job])}"
        if shop.unbroken[job]:
            yield "may not pause"
        for link in np.flatnonzero(shop.links.is_limited & (shop.links.after == job)):
            most = say_span(instance, instance.time(int(shop.links.max_lags[link])))
            yield f"must follow {quoted(ids[shop.links.before[link]])} within {most}"

    opening = "; ".join(f"{quoted(ids[job])} {' and '.join(demands(job))}" for job in jobs[:SAID_JOBS])
    if len(jobs) > SAID_JOBS:
        rules = "deadlines, pins or longest waits" if shop.links.is_limited.any() else "deadlines or pins"
        opening += f"; and {len(jobs) - SAID_JOBS:,} more have {rules}"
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
    needed = overload.work * grain / int(shop.parts[overload.resource])
    room = max(line.worked(closes) - line.worked(opens), 0) * int(shop.counts[overload.resource])
    work, has = (say_span(instance, ticks / arrays.time_scale) for ticks in (needed, room))
    units = f" on its {counted(resource.count, 'unit')}" if resource.count and resource.count > 1 else ""
    return (
        f"{opening}. So {names} must have {work} of {quoted(resource.id) if resource.id else 'work'} between "
        f"{at(opens, True)} and {at(closes)}, and there is only {has}{units}."
    )
