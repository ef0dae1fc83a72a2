"""The exact search: every way to do each job, and every sequence on each unit, with none of duewise's code.

Jobs are added to the ends of their units in every order, and then pushed until no rule asks for a later start. No
cost falls as a job gets later or another is added, so a part of a plan that is already too dear is given up.
"""

import math
from dataclasses import replace
from itertools import product

from tests.soak.rules import LIMITS, WAITS, Placed, cost_of, span

CLOCK_PASSES = 60
"""Jobs that push each other in a circle never settle, unless breaks come to their aid. That is given so many passes."""


def optimum(shop, at_most=math.inf):
    """The least cost of a plan, in the shop's ticks; None if there is no plan that costs `at_most`."""
    best = None
    seen = set()

    def extend(plan, lasts):
        nonlocal best, at_most
        least = _least_cost(shop, plan, lasts)
        if least is None or least > at_most:
            return
        if len(plan) == len(shop.jobs):
            best = cost_of(shop, plan)
            at_most = best - 1
            return
        sequences = frozenset((id, placed.way, *placed.before.values()) for id, placed in plan.items())
        for id, way, before in _additions(shop, plan, lasts):
            if (longer := sequences | {(id, way, *before.values())}) in seen:
                continue
            seen.add(longer)
            if settled := _settled(shop, plan, id, Placed(way, before)):
                ends = {name: [*(last for last in lasts[name] if last != other), id] for name, other in before.items()}
                extend(settled, lasts | ends)

    extend({}, {name: [] for name in shop.resources})
    return best


def _has_idle_unit(shop, name, lasts):
    count = shop.resources[name]["count"]
    return count is None or len(lasts[name]) < count


def _additions(shop, plan, lasts):
    """Yield each job that can start next, with each way, and each choice of the jobs that it follows."""
    for id, job in shop.jobs.items():
        if id in plan or any(link["id"] not in plan for link in job["after"] if _orders_starts(link)):
            continue
        for way in shop.ways[id]:
            crew = way.crew if way.duration else ()
            for others in product(*(_units(shop, name, lasts) for name in crew)):
                yield id, way, dict(zip(crew, others, strict=True))


def _orders_starts(link):
    return link.get("type", "FS") in ("FS", "SS") and link.get("lag", 0) >= 0


def _units(shop, name, lasts):
    """The last job of each unit that is worth a try; None for an idle one."""
    if shop.resources[name]["count"] is None and not shop.setups:
        return [None]
    return [None, *lasts[name]] if _has_idle_unit(shop, name, lasts) else lasts[name]


def _push(shop, plan, id):
    """Move a job to its least start, and say whether that is later than it was."""
    placed = plan[id]
    start, finish = span(placed.way, max([placed.start, *(wait(shop, plan, id) for wait in WAITS)]))
    if (start, finish) == (placed.start, placed.finish):
        return False
    plan[id] = replace(placed, start=start, finish=finish)
    return True


def _is_too_late(shop, plan, id):
    return any(limit(shop, plan, id) for limit in LIMITS)


def _settled(shop, plan, id, placed):
    """Return the plan with one more job, and each at its least start; None if the rules allow none."""
    plan = plan | {id: placed}
    _push(shop, plan, id)
    for _ in range(CLOCK_PASSES if shop.on_clock else len(plan) + 1):
        pushed = [other for other in plan if _push(shop, plan, other)]
        if any(_is_too_late(shop, plan, other) for other in (id, *pushed)):
            return None
        if not pushed:
            return plan
    return None


def _least_cost(shop, plan, lasts):
    """The cost if each missing job had the first free units to itself, with no set-up; None if one is too late."""
    free = {
        name: 0 if _has_idle_unit(shop, name, lasts) else min(plan[last].finish for last in lasts[name])
        for name in shop.resources
    }
    hoped = dict(plan)
    for id in shop.jobs.keys() - plan.keys():
        tries = []
        for way in shop.ways[id]:
            start = max((free[name] for name in way.crew if way.duration), default=0)
            alone = plan | {id: Placed(way, {}, start, -1)}
            _push(shop, alone, id)
            if not _is_too_late(shop, alone, id):
                tries.append(alone[id])
        if not tries:
            return None
        hoped[id] = min(tries, key=lambda placed: placed.finish)
    return cost_of(shop, hoped)
