"""Simulated annealing on a plan's list. A cursor sweeps it, and each move changes the list from the cursor on.

A move is judged by placing the jobs again from there. That ends as soon as the units are back in their old states, or
the move is clearly the worse; so its cost does not grow with the plan unless it is taken.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.place_kernels import (
    BASE,
    DUE,
    FINISH,
    FIRST_MODE,
    FIRST_NEED,
    FIRST_UNIT,
    FIRST_USE,
    FIRST_USER,
    MODE,
    OTHER,
    PIN,
    RESOURCE,
    SETUPS,
    SLOPE,
    SLOT,
    START,
    UNITS,
    Tables,
    breach,
    occupy,
    place,
    ready,
    worked,
)  # fmt: skip

POSITION, MARK, ADVANCE, STAMP, KEY = range(5)
OLD_JOB, OLD_START, OLD_FINISH, NEW_MARK, NEW_ADVANCE, SPARE = range(6)
PULL, PUSH, SWAP = range(3)
TRADED, TRADED_MODE = range(2)


class Heat(NamedTuple):
    """One run.

    Attributes:
        first, last: The temperature falls from one to the other over `steps` placings of a job.
        reach: How far down the list a move may go.
        patience: How many jobs past a move are placed before it may be given up.
        breach_cost: What a grain past a deadline or pin counts as.
        lateness_cost: What a grain of lateness counts as, beside its real cost.
        floor: The run ends if its total is this or less.
    """

    first: float
    last: float
    steps: int
    reach: int
    patience: int
    breach_cost: float
    lateness_cost: float
    floor: float


class Bench(NamedTuple):
    """What a run overwrites.

    Attributes:
        jobs: POSITION to KEY, for each job. MARK and ADVANCE are what placing it returned.
        log: OLD_JOB to SPARE, for each position that a move touches.
        values: Each job's value, then each position's under the move.
        stamps: For each resource, the last move that dragged a job of it.
        units, trial: The units' states at the cursor, and under the move.
        undo: A job that TRADED its mode with the one at the cursor, that TRADED_MODE, and then the latter's choices.
    """

    jobs: IntTable
    log: IntTable
    values: Floats
    stamps: Ints
    units: IntTable
    trial: IntTable
    undo: Ints
    random: Ints


@inlined
def draw(random: Ints) -> float:
    """Return a random number between 0 and 1, by xorshift."""
    bits = random[0]
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    random[0] = bits
    return float(bits) / 2**32


@inlined
def _value(shop: Tables, heat: Heat, job: int, plan: IntTable) -> float:
    value, finish = heat.breach_cost * breach(shop, job, plan), plan[job, FINISH]
    if finish > shop.jobs[job, DUE]:
        value += shop.jobs[job, BASE] + shop.jobs[job, SLOPE] * worked(shop, shop.plan_line, finish)
        value += heat.lateness_cost * (finish - shop.jobs[job, DUE])
    return value


def _copy(target: IntTable, source: IntTable) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def _uses(shop: Tables, mode: int, resource: int) -> bool:
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        if shop.uses[use, RESOURCE] == resource:
            return True
    return False


def _drag(
    shop: Tables,
    bench: Bench,
    order: Ints,
    plan: IntTable,
    source: int,
    target: int,
    resource: int,
    run: int,
    stamp: int,
) -> None:
    """Move a job just past the one at `target`, with all between that must stay on that side of it.

    Those are the jobs linked to a moved one, and those that share with a moved one any resource but `resource`.
    The first `run` jobs of that resource move together.
    """
    step = 1 if target > source else -1
    links, column = (shop.users, FIRST_USER) if step > 0 else (shop.needs, FIRST_NEED)
    moved, write = 0, source
    for at in range(source, target + step, step):
        job = order[at]
        uses = range(shop.modes[plan[job, MODE], FIRST_USE], shop.modes[plan[job, MODE] + 1, FIRST_USE])
        dragged = at == source or bench.jobs[job, STAMP] == stamp
        if run > 0 and at != target and _uses(shop, plan[job, MODE], resource):
            dragged, run = True, run - 1
        for use in uses:
            dragged |= bench.stamps[shop.uses[use, RESOURCE]] == stamp
        if not dragged:
            order[write], write = job, write + step
            continue
        bench.log[moved, SPARE], moved = job, moved + 1
        for link in range(shop.jobs[job, column], shop.jobs[job + 1, column]):
            bench.jobs[links[link, OTHER], STAMP] = stamp
        for use in uses:
            if at != source and resource >= 0 and shop.uses[use, RESOURCE] != resource:
                bench.stamps[shop.uses[use, RESOURCE]] = stamp
    for number in range(moved):
        order[write + step * number] = bench.log[number, SPARE]


def _propose(shop: Tables, heat: Heat, bench: Bench, order: Ints, plan: IntTable, at: int, stamp: int) -> int:
    """Change the list from `at` on, or that job's mode or unit. Return the last position changed, or -1 for none."""
    job = order[at]
    first, ways = shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE] - shop.jobs[job, FIRST_MODE]
    old, changed, resource = plan[job, MODE], False, -1
    if ways > 1 and draw(bench.random) < 0.4:
        plan[job, MODE], changed = first + (old - first + 1 + int(draw(bench.random) * (ways - 1))) % ways, True
    use, end = shop.modes[plan[job, MODE], FIRST_USE], shop.modes[plan[job, MODE] + 1, FIRST_USE]
    bench.log[at, OLD_JOB] = job
    if use == end:
        return at if changed else -1
    use += int(draw(bench.random) * (end - use))
    resource = shop.uses[use, RESOURCE]
    units = shop.resources[resource + 1, FIRST_UNIT] - shop.resources[resource, FIRST_UNIT]
    if (
        units > 1
        and shop.jobs[job, PIN] == NEVER
        and shop.resources[resource, SETUPS] >= 0
        and draw(bench.random) < 0.4
    ):
        plan[job, UNITS + shop.uses[use, SLOT]], changed = int(draw(bench.random) * units), True
    if changed and draw(bench.random) < 0.4:
        return at
    # Mostly a near neighbour on the resource, and now and then a far one.
    skip, partner = int(units * (1 / (draw(bench.random) + 0.02) - 0.98)), -1
    sequenced = shop.resources[resource, SETUPS] >= 0
    if sequenced and draw(bench.random) < 0.7:  # A good place among set-ups may be anywhere, and runs stay whole.
        skip = int(40 * draw(bench.random) ** 2)
    for other in range(at + 1, min(at + heat.reach, len(order))):
        bench.log[other, OLD_JOB] = order[other]
        if _uses(shop, plan[order[other], MODE], resource):
            partner, skip = other, skip - 1
            if skip < 0:
                break
    if partner < 0:
        return at if changed else -1
    kind, other = int(draw(bench.random) * 3), order[partner]
    if changed and kind == SWAP:  # The two trade resources, if the other can take this one's old place.
        for mode in range(shop.jobs[other, FIRST_MODE], shop.jobs[other + 1, FIRST_MODE]):
            if shop.modes[old, FIRST_USE] < shop.modes[old + 1, FIRST_USE] and _uses(
                shop, mode, shop.uses[shop.modes[old, FIRST_USE], RESOURCE]
            ):
                bench.undo[TRADED], bench.undo[TRADED_MODE], plan[other, MODE] = other, plan[other, MODE], mode
                return partner
    if not changed and ready(shop, other, plan)[0] >= plan[other, START] > plan[job, FINISH]:
        return -1  # It did not wait for the resource, so it gains nothing by going first.
    keeping = resource if draw(bench.random) < 0.7 else -1
    run = (
        int(2 + 12 * draw(bench.random) ** 2)
        if sequenced and kind != SWAP and keeping >= 0 and draw(bench.random) < 0.85
        else 0
    )
    if kind != PUSH:
        _drag(shop, bench, order, plan, partner, at, keeping, run, stamp)
    if kind != PULL:
        source = at
        while order[source] != job:
            source += 1
        if source < partner:
            _drag(shop, bench, order, plan, source, partner, keeping, run, stamp + 1)
    return partner


def _judge(
    shop: Tables, heat: Heat, bench: Bench, order: Ints, plan: IntTable, at: int, last: int, allowed: float
) -> tuple[int, float]:
    """Place the jobs again from `at` on. Return where that ended, and the change in value; infinite if given up."""
    _copy(bench.trial, bench.units)
    change, marks, drift, affected, count = 0.0, 0, 0, last, len(order)
    for position in range(at, count):
        job = order[position]
        start, finish = plan[job, START], plan[job, FINISH]
        mark, advance = place(shop, job, bench.trial, plan)
        value = _value(shop, heat, job, plan)
        bench.log[position, OLD_START], bench.log[position, OLD_FINISH] = start, finish
        bench.log[position, NEW_MARK], bench.log[position, NEW_ADVANCE], bench.values[count + position] = (
            mark,
            advance,
            value,
        )
        change += value - bench.values[job]
        marks, drift = marks + mark - bench.jobs[job, MARK], drift + advance - bench.jobs[job, ADVANCE]
        if plan[job, FINISH] != finish or plan[job, START] != start:
            for link in range(shop.jobs[job, FIRST_USER], shop.jobs[job + 1, FIRST_USER]):
                affected = max(affected, bench.jobs[shop.users[link, OTHER], POSITION])
        if position >= affected and marks == 0:
            return position + 1, change
        if position >= last + heat.patience and change > allowed and drift >= 0:
            return position + 1, math.inf
    return count, change


def _restart(shop: Tables, heat: Heat, bench: Bench, order: Ints, plan: IntTable) -> float:
    """Sort the list by start, as far as links allow, place it all, and return its value."""
    for at in range(len(order)):
        job = order[at]
        key = plan[job, START]
        for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
            key = max(key, bench.jobs[shop.needs[link, OTHER], KEY])
        bench.jobs[job, KEY] = key
        while at and bench.jobs[order[at - 1], KEY] > key:
            order[at], at = order[at - 1], at - 1
        order[at] = job
    total = 0.0
    for unit in range(len(bench.units)):
        bench.units[unit, 0] = bench.units[unit, 1] = bench.trial[unit, 0] = bench.trial[unit, 1] = 0
    for at, job in enumerate(order):
        bench.jobs[job, MARK], bench.jobs[job, ADVANCE] = place(shop, job, bench.trial, plan)
        bench.jobs[job, POSITION], bench.values[job] = at, _value(shop, heat, job, plan)
        total += bench.values[job]
    return total


def _keep(order: Ints, plan: IntTable, best_order: Ints, best_plan: IntTable) -> None:
    _copy(best_plan, plan)
    for at in range(len(order)):
        best_order[at] = order[at]


@Kernel
def anneal(
    shop: Tables,
    heat: Heat,
    bench: Bench,
    order: Ints,
    plan: IntTable,
    best_order: Ints,
    best_plan: IntTable,
    stop: Ints,
) -> None:
    """Anneal `order` and `plan`, and write the best that any sweep ends with to `best_order` and `best_plan`."""
    steps, stamp, least, count = 0, 0, math.inf, len(order)
    while True:
        total = _restart(shop, heat, bench, order, plan)
        if total < least:
            least = total
            _keep(order, plan, best_order, best_plan)
        if steps >= heat.steps or stop[0] or least <= heat.floor:
            return
        temperature = heat.first * (heat.last / heat.first) ** (steps / heat.steps)
        for at in range(count):
            job, stamp, bench.undo[TRADED] = order[at], stamp + 2, -1
            for column in range(MODE, plan.shape[1]):
                bench.undo[column] = plan[job, column]
            last = _propose(shop, heat, bench, order, plan, at, stamp)
            steps += 3
            if last >= 0:
                allowed = -temperature * math.log(draw(bench.random))
                end, change = _judge(shop, heat, bench, order, plan, at, last, allowed)
                steps += end - at
                if change <= allowed:
                    for position in range(at, end):
                        own = order[position]
                        bench.jobs[own, POSITION], bench.values[own] = position, bench.values[count + position]
                        bench.jobs[own, MARK] = bench.log[position, NEW_MARK]
                        bench.jobs[own, ADVANCE] = bench.log[position, NEW_ADVANCE]
                else:
                    for position in range(at, end):
                        plan[order[position], START] = bench.log[position, OLD_START]
                        plan[order[position], FINISH] = bench.log[position, OLD_FINISH]
                    for position in range(at, last + 1):
                        order[position] = bench.log[position, OLD_JOB]
                    for column in range(MODE, plan.shape[1]):
                        plan[job, column] = bench.undo[column]
                    if bench.undo[TRADED] >= 0:
                        plan[bench.undo[TRADED], MODE] = bench.undo[TRADED_MODE]
            occupy(shop, order[at], plan[order[at], MODE], bench.units, plan)
            if stop[0] or steps >= heat.steps:
                break
