"""The exact search: every way to do each job, and every sequence on each unit, with none of duewise's code.

Jobs are added to the ends of their units in every order, and then pushed until no rule asks for a later start. No
cost falls as a job gets later or another is added, so a part of a plan that is already too dear is given up.
"""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, product

from tests.soak.rules import LIMITS, WAITS, Placed, bad_batches, cost_of, span

UNLIMITED = 100
CLOCK_PASSES = 200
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
            if not any(bad_batches(shop, plan)):
                best = cost_of(shop, plan)
                at_most = best - 1
            return
        sequences = frozenset(_choices(id, placed) for id, placed in plan.items())
        for id, placed in _additions(shop, plan, lasts):
            if (longer := sequences | {_choices(id, placed)}) in seen:
                continue
            seen.add(longer)
            if settled := _settled(shop, plan, id, placed):
                ends = {
                    name: lasts[name] - Counter(own) + Counter({id: len(own)}) for name, own in placed.before.items()
                }
                extend(settled, lasts | ends)

    extend({}, {name: Counter({None: _all_parts(shop, name)}) for name in shop.resources})
    return best


def _choices(id, placed):
    return id, placed.way, placed.own, placed.batch, *placed.before.items()


def _all_parts(shop, name):
    return (shop.resources[name]["count"] or UNLIMITED) * shop.parts[name]


def _additions(shop, plan, lasts):
    """Yield each job that can start next, with each way, and each choice of the jobs that it follows."""
    for id, job in shop.jobs.items():
        if id in plan or any(link["id"] not in plan for link in job["after"] if _orders_starts(link)):
            continue
        for own in shop.ways[id]:
            for way, batch in _batches(shop, plan, lasts, id, own):
                joined = shop.oven_of(way) if batch != id else None
                taken = {name: amount for name, amount in way.units if way.duration and name != joined}
                for others in product(*(_units(shop, name, amount, lasts) for name, amount in taken.items())):
                    yield id, Placed(way, dict(zip(taken, others, strict=True)), own=own, batch=batch)


def _batches(shop, plan, lasts, id, way):
    """Yield each batch that a job may open or join, with its way there. A batch's duration is chosen as it opens."""
    oven = shop.oven_of(way)
    if not oven:
        yield way, None
        return
    recipe = shop.recipe(id, way)
    ways = ((other, own) for other, ways in shop.ways.items() for own in ways if other not in plan)
    for duration in {own.duration for other, own in ways if shop.recipe(other, own) == recipe}:
        if duration >= way.duration and span(longer := way._replace(duration=duration), 0)[0] < math.inf:
            yield longer, id
    for last in filter(None, lasts[oven]):
        size = sum(shop.size(other) for other in plan if plan[other].batch == last) + shop.size(id)
        fits = size <= shop.resources[oven]["batch"] and way.duration <= plan[last].way.duration
        longer = way._replace(duration=plan[last].way.duration)
        if fits and shop.recipe(last, plan[last].way) == recipe and span(longer, 0)[0] < math.inf:
            yield longer, last


def _orders_starts(link):
    return link.get("type", "FS") in ("FS", "SS") and link.get("lag", 0) >= 0


def _units(shop, name, amount, lasts):
    """Each choice of the jobs whose units, or parts of them, are worth taking over; None for an idle one."""
    count = int(amount * shop.parts[name])
    if shop.resources[name]["count"] is None and (not shop.setups or name in shop.shared):
        return [(None,) * count]
    choices = combinations_with_replacement(sorted(lasts[name], key=str), count)
    return [choice for choice in choices if Counter(choice) <= lasts[name]]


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
        name: 0 if None in lasts[name] or "batch" in resource else min(plan[last].finish for last in lasts[name])
        for name, resource in shop.resources.items()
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
