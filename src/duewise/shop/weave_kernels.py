"""Shuffles any shop's plan within its slack: with choices of machine, set-ups, shifts, and several resources for a job.

As in `slack_kernels.py`, each dated job is allowed a little more cost, and passes from the end and from the start take
turns. A pass places the jobs one by one. It knows from the pass before how late each job that is still to come may
start, so it can tell at once whether another job, in any of its modes, may go next on some units. Of the moves that
may be made, it favours those that take less of the busy resources' time, which is what makes room for late orders.

The backward pass is the forward one on negated times, with the links, the calendars and the set-ups turned round. So a
finish in one pass and the other pass's finish add up to at most zero. What a run returns is laid out again, so a
set-up that breaks the triangle inequality can make a move worse than it seemed, but no plan wrong.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.anneal_kernels import draw
from duewise.shop.place_kernels import (
    BASE,
    BEFORE,
    BEGIN,
    DEADLINE,
    DUE,
    DURATION,
    END,
    FAMILY,
    FIRST_MODE,
    FIRST_UNIT,
    FIRST_USE,
    KIND,
    LAG,
    LAG_LINE,
    MODE,
    MODE_LINE,
    OTHER,
    PIN,
    RESOURCE,
    RESOURCE_LINE,
    SETUPS,
    SLOPE,
    SLOT,
    UNITS,
    Tables,
)

GROUP = "weave"
FIRST_LINK, NEEDS, RELEASE, READY, READY_TO_END, START, FINISH, WAITING, KEY = range(9)
FIRST_TIME, FIRST_WORK, BITS, FIRST_BUCKET, BUCKETS = range(5)
BY_TIME, BY_WORK = range(2)
UNIT, NEXT, PREVIOUS = range(3)
FREE, LAST_FAMILY, LAST_KEY, HEAD = range(4)
CHOSEN_MODE, NEXT_OF_KIN, PULLED, MOOD = range(4)
FAR = NEVER // 8
MOST_PASSED = 24
"""How many jobs before one that leaves a unit are given the time that it frees."""
ON_ITS_UNIT, FURTHER_ON = 0.6, 0.15
"""The shares of moves that put another job on the next one's unit, and that give a later job another mode or unit."""
NEAREST = 0.6
"""The chance that the nearest job that could be moved is taken, and not one behind it."""


class Side(NamedTuple):
    """The shop in one direction of time.

    Attributes:
        jobs: FIRST_LINK to KEY. From FIRST_LINK on are the links that a job holds up, of which it has NEEDS itself.
            READY and READY_TO_END are the least start and finish that those allow. WAITING is -1 once it is placed.
        links: OTHER to LAG_LINE.
        shifts: BEGIN, END and the work BEFORE. Each line has one that never ends, at either end.
        lines: FIRST_TIME to BUCKETS: how to find a line's bucket for a time, or for an amount of work.
        buckets: The last shift that begins at or before each bucket, BY_TIME and BY_WORK.
        order: Each job after all that it waits for, by links or on its units.
        from_step, to_step: What the families before and after are multiplied by, in a matrix of set-ups.
    """

    jobs: IntTable
    links: IntTable
    shifts: IntTable
    lines: IntTable
    buckets: IntTable
    order: Ints
    from_step: int
    to_step: int


class Loom(NamedTuple):
    """What both directions share. A job has a node for each unit that it holds, numbered from `width` times its own.

    Attributes:
        jobs: CHOSEN_MODE, the NEXT_OF_KIN in the list with the same family, whether it is PULLED to its date, and
            its MOOD, which is its place among the draws.
        nodes: The UNIT, and the NEXT and PREVIOUS node on that of jobs that are not placed, or -1.
        units: When each is FREE, its LAST_FAMILY and LAST_KEY, and the HEAD of the nodes that are to come.
        kin: Each family's first job in the list that may not be placed yet.
        prices: What a grain of each resource's time is worth.
        trial: The units of the move that is being tried.
        undo: The jobs whose limits that move has changed, with the old ones.
        counts, spare: Room for sorting.
    """

    jobs: IntTable
    nodes: IntTable
    units: IntTable
    kin: Ints
    prices: Floats
    trial: Ints
    undo: IntTable
    counts: Ints
    spare: Ints
    random: Ints
    width: int


class Weave(NamedTuple):
    """One run.

    Attributes:
        first, last: The temperature of the allowances falls from one to the other over so many `turns` of two passes.
        common: The share of each turn's allowance that all jobs draw as one, so that many can give way together.
        thrift, last_thrift: A move that takes so much more of the resources' worth is e times less likely.
        idling: What a grain for which a move leaves a unit idle counts as, beside one of work.
        pull: How far a job with a flat penalty that is being pulled towards its date may fall back in a turn.
        pulling, letting_go: The chances in a turn that such a pull begins, and that it ends.
        breach_cost: What a grain past a deadline or pin counts as.
        floor: The run ends if its cost is this or less.
        undated: Whether the last finish is the cost.
        fickle: The chance in a turn that a job draws its allowance anew. One that it keeps lets it drift further.
        following: The chance that the next job of a family tries to follow one that has moved.
    """

    first: float
    last: float
    turns: int
    common: float
    thrift: float
    last_thrift: float
    idling: float
    pull: float
    pulling: float
    letting_go: float
    breach_cost: float
    floor: float
    undated: bool
    fickle: float
    following: float


@inlined
def _worked(shifts: IntTable, lines: IntTable, buckets: IntTable, line: int, time: int) -> int:
    bucket = min(max((time - lines[line, FIRST_TIME]) >> lines[line, BITS], 0), lines[line, BUCKETS] - 1)
    shift = buckets[lines[line, FIRST_BUCKET] + bucket, BY_TIME]
    while shifts[shift, END] < FAR and shifts[shift + 1, BEGIN] <= time:
        shift += 1
    work: int = shifts[shift, BEFORE] + min(time, shifts[shift, END]) - shifts[shift, BEGIN]
    return work


@inlined
def _reached(shifts: IntTable, lines: IntTable, buckets: IntTable, line: int, work: int) -> int:
    bucket = min(max((work - lines[line, FIRST_WORK]) >> lines[line, BITS], 0), lines[line, BUCKETS] - 1)
    shift = buckets[lines[line, FIRST_BUCKET] + bucket, BY_WORK]
    while shifts[shift, END] < FAR and shifts[shift + 1, BEFORE] < work:
        shift += 1
    time: int = shifts[shift, BEGIN] + work - shifts[shift, BEFORE]
    return time


@inlined
def worked(side: Side, line: int, time: int) -> int:
    """Return the work that is done by a time, on a line or on none."""
    return time if line < 0 else _worked(side.shifts, side.lines, side.buckets, line, time)


@inlined
def reached(side: Side, line: int, work: int) -> int:
    """Return the first time by which so much is done, on a line or on none."""
    return work if line < 0 else _reached(side.shifts, side.lines, side.buckets, line, work)


@inlined
def after(side: Side, line: int, time: int, work: int) -> int:
    """Return when so much work after a time is over."""
    return time + work if line < 0 or work == 0 else reached(side, line, worked(side, line, time) + work)


@inlined
def span(shop: Tables, side: Side, mode: int, start: int, least_finish: int) -> tuple[int, int]:
    """Return a mode's earliest start and finish that are no earlier than those given."""
    duration, line = shop.modes[mode, DURATION], shop.modes[mode, MODE_LINE]
    if line < 0:
        start = max(start, least_finish - duration)
        return start, start + duration
    work = worked(side, line, start)
    if least_finish > start:
        work = max(work, worked(side, line, least_finish - 1) + 1 - duration)
    return reached(side, line, work + 1) - 1, reached(side, line, work + duration)


@inlined
def _setup(shop: Tables, side: Side, resource: int, before: int, following: int) -> int:
    table = shop.resources[resource, SETUPS]
    return 0 if table < 0 else shop.setups[table + before * side.from_step + following * side.to_step]


@inlined
def _uses(shop: Tables, mode: int) -> int:
    count: int = shop.modes[mode + 1, FIRST_USE] - shop.modes[mode, FIRST_USE]
    return count


@inlined
def _resource(shop: Tables, mode: int, slot: int) -> int:
    resource: int = shop.uses[shop.modes[mode, FIRST_USE] + slot, RESOURCE]
    return resource


@inlined
def _times(shop: Tables, side: Side, loom: Loom, job: int, mode: int) -> tuple[int, int]:
    """Return a job's start and finish, if it went next on the units of the trial."""
    start, family = side.jobs[job, READY], shop.jobs[job, FAMILY]
    for slot in range(_uses(shop, mode)):
        unit, resource = loom.trial[slot], _resource(shop, mode, slot)
        setup = _setup(shop, side, resource, loom.units[unit, LAST_FAMILY], family)
        start = max(start, after(side, shop.resources[resource, RESOURCE_LINE], loom.units[unit, FREE], setup))
    return span(shop, side, mode, start, side.jobs[job, READY_TO_END])


@inlined
def _unlink(shop: Tables, loom: Loom, job: int) -> None:
    """Take a job out of its units' lines. Its nodes still know their neighbours, so that it can be put back."""
    for node in range(job * loom.width, job * loom.width + _uses(shop, loom.jobs[job, CHOSEN_MODE])):
        previous, following = loom.nodes[node, PREVIOUS], loom.nodes[node, NEXT]
        if previous < 0:
            loom.units[loom.nodes[node, UNIT], HEAD] = following
        else:
            loom.nodes[previous, NEXT] = following
        if following >= 0:
            loom.nodes[following, PREVIOUS] = previous


@inlined
def _relink(shop: Tables, loom: Loom, job: int) -> None:
    for node in range(job * loom.width, job * loom.width + _uses(shop, loom.jobs[job, CHOSEN_MODE])):
        previous, following = loom.nodes[node, PREVIOUS], loom.nodes[node, NEXT]
        if previous < 0:
            loom.units[loom.nodes[node, UNIT], HEAD] = node
        else:
            loom.nodes[previous, NEXT] = node
        if following >= 0:
            loom.nodes[following, PREVIOUS] = node


@inlined
def _place(shop: Tables, side: Side, loom: Loom, job: int, mode: int, start: int, finish: int) -> None:
    """Put a job that is out of its old lines next on the units of the trial."""
    jobs = side.jobs
    key = max(jobs[job, KEY], start)
    for slot in range(_uses(shop, mode)):
        key = max(key, loom.units[loom.trial[slot], LAST_KEY])
    for slot in range(_uses(shop, mode)):
        unit = loom.trial[slot]
        loom.nodes[job * loom.width + slot, UNIT] = unit
        loom.units[unit, FREE] = finish
        loom.units[unit, LAST_FAMILY] = shop.jobs[job, FAMILY]
        loom.units[unit, LAST_KEY] = key
    loom.jobs[job, CHOSEN_MODE] = mode
    jobs[job, START], jobs[job, FINISH], jobs[job, WAITING], jobs[job, KEY] = start, finish, -1, key
    for link in range(jobs[job, FIRST_LINK], jobs[job + 1, FIRST_LINK]):
        other, kind = side.links[link, OTHER], side.links[link, KIND]
        time = after(side, side.links[link, LAG_LINE], start if kind & FROM_START else finish, side.links[link, LAG])
        column = READY_TO_END if kind & TO_FINISH else READY
        jobs[other, column] = max(jobs[other, column], time)
        jobs[other, KEY] = max(jobs[other, KEY], key)
        jobs[other, WAITING] -= 1


@inlined
def _loosen(shop: Tables, back: Side, loom: Loom, job: int) -> int:
    """Let the jobs before one that has left its lines start later. Return how many entries of `undo` that takes."""
    changed = 0
    for first in range(job * loom.width, job * loom.width + _uses(shop, loom.jobs[job, CHOSEN_MODE])):
        node, passed = loom.nodes[first, PREVIOUS], 0
        while node >= 0 and passed < MOST_PASSED:
            other = node // loom.width
            mode, start = loom.jobs[other, CHOSEN_MODE], back.jobs[other, READY]
            for slot in range(_uses(shop, mode)):
                following = loom.nodes[other * loom.width + slot, NEXT]
                if following >= 0:
                    later, resource = following // loom.width, _resource(shop, mode, slot)
                    setup = _setup(shop, back, resource, shop.jobs[later, FAMILY], shop.jobs[other, FAMILY])
                    line = shop.resources[resource, RESOURCE_LINE]
                    start = max(start, after(back, line, back.jobs[later, FINISH], setup))
            finish = span(shop, back, mode, start, back.jobs[other, READY_TO_END])[1]
            if finish == back.jobs[other, FINISH]:
                break
            loom.undo[changed, 0], loom.undo[changed, 1] = other, back.jobs[other, FINISH]
            back.jobs[other, FINISH] = finish
            changed, passed, node = changed + 1, passed + 1, loom.nodes[node, PREVIOUS]
    return changed


@inlined
def _leaves_room(shop: Tables, side: Side, back: Side, loom: Loom, job: int, mode: int, finish: int) -> bool:
    """Say whether the next job on each unit of the trial can still start in time."""
    for slot in range(_uses(shop, mode)):
        head, resource = loom.units[loom.trial[slot], HEAD], _resource(shop, mode, slot)
        if head >= 0:
            following = head // loom.width
            setup = _setup(shop, side, resource, shop.jobs[job, FAMILY], shop.jobs[following, FAMILY])
            if after(side, shop.resources[resource, RESOURCE_LINE], finish, setup) + back.jobs[following, FINISH] > 0:
                return False
    return True


@inlined
def _detour(shop: Tables, side: Side, loom: Loom, resource: int, before: int, family: int, node: int) -> int:
    """Return the set-up time that a family adds between another and the job of a node, if there is one."""
    added = _setup(shop, side, resource, before, family)
    if node >= 0:
        following = shop.jobs[node // loom.width, FAMILY]
        added += _setup(shop, side, resource, family, following) - _setup(shop, side, resource, before, following)
    return added


@inlined
def _extra_work(shop: Tables, side: Side, loom: Loom, job: int, mode: int) -> float:
    """Return how much more of the resources' worth a job takes on the units of the trial than where it was."""
    family, old, extra = shop.jobs[job, FAMILY], loom.jobs[job, CHOSEN_MODE], 0.0
    for slot in range(_uses(shop, mode)):
        unit, resource, work = loom.trial[slot], _resource(shop, mode, slot), shop.modes[mode, DURATION]
        if shop.resources[resource, SETUPS] >= 0:
            work += _detour(shop, side, loom, resource, loom.units[unit, LAST_FAMILY], family, loom.units[unit, HEAD])
        extra += loom.prices[resource] * work
    for slot in range(_uses(shop, old)):
        node, resource, work = job * loom.width + slot, _resource(shop, old, slot), shop.modes[old, DURATION]
        if shop.resources[resource, SETUPS] >= 0:
            previous, before = loom.nodes[node, PREVIOUS], loom.units[loom.nodes[node, UNIT], LAST_FAMILY]
            before = shop.jobs[previous // loom.width, FAMILY] if previous >= 0 else before
            work += _detour(shop, side, loom, resource, before, family, loom.nodes[node, NEXT])
        extra -= loom.prices[resource] * work
    return extra


@inlined
def _idle_work(shop: Tables, side: Side, loom: Loom, job: int, mode: int) -> float:
    """Return the worth of the time for which the trial's units wait for a job, though their next one is there."""
    ready, idle = side.jobs[job, READY], 0.0
    for slot in range(_uses(shop, mode)):
        ready = max(ready, loom.units[loom.trial[slot], FREE])
    for slot in range(_uses(shop, mode)):
        unit, resource = loom.trial[slot], _resource(shop, mode, slot)
        if loom.units[unit, HEAD] >= 0:
            since = max(loom.units[unit, FREE], side.jobs[loom.units[unit, HEAD] // loom.width, READY])
            if since < ready:
                line = shop.resources[resource, RESOURCE_LINE]
                idle += loom.prices[resource] * (worked(side, line, ready) - worked(side, line, since))
    return idle


@inlined
def _try(shop: Tables, side: Side, back: Side, loom: Loom, job: int, mode: int, budget: float, idling: float) -> bool:
    """Place a job next on the units of the trial, if that takes no more than a budget and keeps every limit."""
    _unlink(shop, loom, job)
    budget -= _extra_work(shop, side, loom, job, mode)
    if budget >= 0 and budget >= idling * _idle_work(shop, side, loom, job, mode):
        start, finish = _times(shop, side, loom, job, mode)
        if finish + back.jobs[job, READY] <= 0 and start + back.jobs[job, READY_TO_END] <= 0:
            changed = _loosen(shop, back, loom, job)
            if _leaves_room(shop, side, back, loom, job, mode, finish):
                _place(shop, side, loom, job, mode, start, finish)
                return True
            for entry in range(changed - 1, -1, -1):
                back.jobs[loom.undo[entry, 0], FINISH] = loom.undo[entry, 1]
    _relink(shop, loom, job)
    return False


@inlined
def _keep_units(shop: Tables, loom: Loom, job: int) -> None:
    for slot in range(_uses(shop, loom.jobs[job, CHOSEN_MODE])):
        loom.trial[slot] = loom.nodes[job * loom.width + slot, UNIT]


@inlined
def _draw_units(shop: Tables, loom: Loom, mode: int, resource: int, unit: int) -> None:
    """Make a trial of any units for a mode, but of one resource a given one."""
    for slot in range(_uses(shop, mode)):
        own = _resource(shop, mode, slot)
        first = shop.resources[own, FIRST_UNIT]
        count = shop.resources[own + 1, FIRST_UNIT] - first
        loom.trial[slot] = unit if own == resource else first + (int(draw(loom.random) * count) if count > 1 else 0)


@inlined
def _mode_on(shop: Tables, loom: Loom, job: int, resource: int) -> int:
    """Return one of a job's modes that uses a resource, its own if that does; or -1."""
    first, ways = shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE] - shop.jobs[job, FIRST_MODE]
    mode = loom.jobs[job, CHOSEN_MODE]
    for _ in range(ways):
        for slot in range(_uses(shop, mode)):
            if _resource(shop, mode, slot) == resource:
                return int(mode)
        mode = mode + 1 if mode + 1 < first + ways else first
    return -1


@inlined
def _next_of_kin(side: Side, loom: Loom, family: int) -> int:
    """Return one of the next jobs of a family that are ready to be placed, or -1."""
    job = loom.kin[family]
    while job >= 0 and side.jobs[job, WAITING] < 0:
        job = loom.jobs[job, NEXT_OF_KIN]
    loom.kin[family] = job
    for _ in range(MOST_PASSED):
        if job < 0 or (side.jobs[job, WAITING] == 0 and draw(loom.random) < NEAREST):
            return int(job)
        job = loom.jobs[job, NEXT_OF_KIN]
    return -1


@inlined
def _propose_kin(shop: Tables, side: Side, loom: Loom, resource: int, unit: int) -> tuple[int, int]:
    """Return a job of the family that a unit did last, and its mode there, or -1; and fill in the trial's units."""
    job = _next_of_kin(side, loom, loom.units[unit, LAST_FAMILY])
    mode = _mode_on(shop, loom, job, resource) if job >= 0 else -1
    if mode >= 0:
        _draw_units(shop, loom, mode, resource, unit)
    return job, mode


@inlined
def _slot_with_setups(shop: Tables, mode: int) -> int:
    for slot in range(_uses(shop, mode)):
        if shop.resources[_resource(shop, mode, slot), SETUPS] >= 0:
            return slot
    return -1


@inlined
def _propose(shop: Tables, side: Side, loom: Loom, at: int) -> tuple[int, int]:
    """Return a job to go before the one at a place in the list, and its mode, or -1; and fill in the trial's units."""
    first = side.order[at]
    mode, chance = loom.jobs[first, CHOSEN_MODE], draw(loom.random)
    if _uses(shop, mode) and chance < ON_ITS_UNIT:
        slot = int(draw(loom.random) * _uses(shop, mode))
        node, resource = first * loom.width + slot, _resource(shop, mode, slot)
        unit = loom.nodes[node, UNIT]
        family = loom.units[unit, LAST_FAMILY]
        if chance < ON_ITS_UNIT / 2 and _setup(
            shop, side, resource, family, shop.jobs[first, FAMILY]
        ):  # Go on with the run.
            return _propose_kin(shop, side, loom, resource, unit)
        for _ in range(MOST_PASSED):  # One behind it overtakes.
            node = loom.nodes[node, NEXT]
            if node < 0:
                break
            if side.jobs[node // loom.width, WAITING] == 0 and draw(loom.random) < NEAREST:
                _keep_units(shop, loom, node // loom.width)
                return node // loom.width, loom.jobs[node // loom.width, CHOSEN_MODE]
        return -1, -1
    ahead = 0 if chance < 1 - FURTHER_ON else int(draw(loom.random) * 2 * len(loom.units))
    job = side.order[min(at + ahead, len(side.order) - 1)]
    least, ways = shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE] - shop.jobs[job, FIRST_MODE]
    if side.jobs[job, WAITING] or shop.jobs[job, PIN] != NEVER:
        return -1, -1
    mode = loom.jobs[job, CHOSEN_MODE]
    if ways > 1:
        mode = least + (mode - least + 1 + int(draw(loom.random) * (ways - 1))) % ways
    _draw_units(shop, loom, mode, -1, -1)
    return job, mode


def _line_up(shop: Tables, side: Side, loom: Loom, dawn: int) -> None:
    """Make ready for a pass, whose units are free from some time on."""
    for unit in range(len(loom.units)):
        loom.units[unit, FREE], loom.units[unit, LAST_FAMILY] = dawn, 0
        loom.units[unit, LAST_KEY], loom.units[unit, HEAD] = -FAR, -1
    for family in range(len(loom.kin)):
        loom.kin[family] = -1
    for at in range(len(side.order) - 1, -1, -1):
        job = side.order[at]
        side.jobs[job, READY], side.jobs[job, READY_TO_END] = side.jobs[job, RELEASE], -FAR
        side.jobs[job, WAITING], side.jobs[job, KEY] = side.jobs[job, NEEDS], -FAR
        loom.jobs[job, NEXT_OF_KIN], loom.kin[shop.jobs[job, FAMILY]] = loom.kin[shop.jobs[job, FAMILY]], job
        for node in range(job * loom.width, job * loom.width + _uses(shop, loom.jobs[job, CHOSEN_MODE])):
            unit = loom.nodes[node, UNIT]
            head = loom.units[unit, HEAD]
            loom.nodes[node, NEXT], loom.nodes[node, PREVIOUS], loom.units[unit, HEAD] = head, -1, node
            if head >= 0:
                loom.nodes[head, PREVIOUS] = node


def _pass(shop: Tables, side: Side, back: Side, loom: Loom, run: Weave, thrift: float, dawn: int) -> None:
    """Place every job, and leave the other side its list. Before each, moves are made until one fails.

    A thrift of 0 makes none.
    """
    _line_up(shop, side, loom, dawn)
    placed = job = mode = 0
    for at in range(len(side.order)):
        first = side.order[at]
        is_moving = thrift > 0
        leading = -1  # The slot of the job just moved, whose run may follow it.
        while side.jobs[first, WAITING] >= 0:
            if is_moving:
                is_following = leading >= 0
                if is_following:
                    job, mode = _propose_kin(shop, side, loom, _resource(shop, mode, leading), loom.trial[leading])
                else:
                    job, mode = _propose(shop, side, loom, at)
                leading = -1
                budget = -thrift * math.log(draw(loom.random)) if mode >= 0 else 0.0
                if mode < 0 or not _try(shop, side, back, loom, job, mode, budget, run.idling):
                    is_moving = is_following
                    continue
                leading = _slot_with_setups(shop, mode) if draw(loom.random) < run.following else -1
            else:
                job, mode = first, loom.jobs[first, CHOSEN_MODE]
                _keep_units(shop, loom, job)
                _unlink(shop, loom, job)
                start, finish = _times(shop, side, loom, job, mode)
                _place(shop, side, loom, job, mode, start, finish)
            loom.spare[placed] = job
            placed += 1
    _sort(side.jobs, loom.spare, back.order, loom.counts)


def _sort(jobs: IntTable, placed: Ints, order: Ints, counts: Ints) -> None:
    """Write the jobs roughly by falling key. Those with nearly equal keys come as they were placed, the last first."""
    low, high = FAR, -FAR
    for job in range(len(order)):
        low, high = min(low, jobs[job, KEY]), max(high, jobs[job, KEY])
    for bucket in range(len(counts)):
        counts[bucket] = 0
    scale = (len(counts) - 2) / (high - low + 1)
    for job in range(len(order)):
        jobs[job, KEY] = int((high - jobs[job, KEY]) * scale)
        counts[jobs[job, KEY] + 1] += 1
    for bucket in range(1, len(counts)):
        counts[bucket] += counts[bucket - 1]
    for at in range(len(order) - 1, -1, -1):
        job = placed[at]
        order[counts[jobs[job, KEY]]] = job
        counts[jobs[job, KEY]] += 1


@inlined
def _cost(shop: Tables, side: Side, job: int) -> float:
    finish = side.jobs[job, FINISH]
    if finish <= shop.jobs[job, DUE]:
        return 0.0
    return float(shop.jobs[job, BASE] + shop.jobs[job, SLOPE] * worked(side, shop.plan_line, finish))


@inlined
def _last_finish(shop: Tables, side: Side, loom: Loom, run: Weave, job: int, allowance: float, end: int) -> int:
    """Return how late a dated job may end for so much more cost."""
    due, finish, allowed = shop.jobs[job, DUE], side.jobs[job, FINISH], _cost(shop, side, job) + allowance
    if shop.jobs[job, SLOPE]:
        work = min((allowed - shop.jobs[job, BASE]) / shop.jobs[job, SLOPE], float(end))
        return int(max(due, reached(side, shop.plan_line, int(max(work, 0.0)) + 1) - 1))
    if finish <= due:
        loom.jobs[job, PULLED] = 0
        return int(due) if allowed < shop.jobs[job, BASE] else end
    # Nothing draws a job towards a flat penalty's date, so a few at a time are pulled.
    if draw(loom.random) < (run.letting_go if loom.jobs[job, PULLED] else run.pulling):
        loom.jobs[job, PULLED] = 1 - loom.jobs[job, PULLED]
    return int(finish - run.pull * math.log(draw(loom.random))) if loom.jobs[job, PULLED] else end


def _allow(shop: Tables, side: Side, back: Side, loom: Loom, run: Weave, temperature: float, draws: Floats) -> int:
    """Give each job its last finish in this turn, as its release on the other side. Return the end."""
    end = 0
    for job in range(len(side.order)):
        end = max(end, side.jobs[job, FINISH])
    shared = -math.log(draw(loom.random)) * temperature
    end += int(shared if run.undated else 10 * run.pull)
    for job in range(len(side.order)):
        last = end
        if shop.jobs[job, DUE] != NEVER:
            if draw(loom.random) < run.fickle:
                loom.jobs[job, MOOD] = int(draw(loom.random) * len(draws))
            own = draws[loom.jobs[job, MOOD]] * temperature
            last = _last_finish(shop, side, loom, run, job, run.common * shared + (1 - run.common) * own, end)
        if shop.jobs[job, PIN] != NEVER:
            last = 0
        back.jobs[job, RELEASE] = -max(min(last, end, shop.jobs[job, DEADLINE]), side.jobs[job, FINISH])
    return end


def _value(shop: Tables, side: Side, loom: Loom, run: Weave) -> float:
    value, end, missed = 0.0, 0, 0
    for job in range(len(side.order)):
        value += _cost(shop, side, job)
        end = max(end, side.jobs[job, FINISH])
        missed += max(side.jobs[job, FINISH] - shop.jobs[job, DEADLINE], 0)
        if shop.jobs[job, PIN] != NEVER:
            missed += (
                side.jobs[job, START] - span(shop, side, loom.jobs[job, CHOSEN_MODE], shop.jobs[job, PIN], -FAR)[0]
            )
    return (float(end) if run.undated else value) + run.breach_cost * missed


def _keep(shop: Tables, back: Side, loom: Loom, order: Ints, plan: IntTable) -> None:
    for at in range(len(order)):
        job = order[at] = back.order[len(order) - 1 - at]
        mode = plan[job, MODE] = loom.jobs[job, CHOSEN_MODE]
        for slot in range(_uses(shop, mode)):
            use = shop.modes[mode, FIRST_USE] + slot
            first_unit = shop.resources[shop.uses[use, RESOURCE], FIRST_UNIT]
            plan[job, UNITS + shop.uses[use, SLOT]] = loom.nodes[job * loom.width + slot, UNIT] - first_unit


@Kernel
def weave(
    shop: Tables, forward: Side, backward: Side, loom: Loom, run: Weave, draws: Floats, order: Ints, plan: IntTable,
    stop: Ints,
) -> float:  # fmt: skip
    """Shuffle the plan that `forward.order` and the loom's modes and units give. Return the best value of any turn.

    That turn's list, modes and units overwrite those of `order` and `plan`. `draws` has mean 1.
    """
    _pass(shop, forward, backward, loom, run, 0.0, 0)
    least = math.inf
    for turn in range(run.turns):
        share = turn / run.turns
        thrift = run.thrift * (run.last_thrift / run.thrift) ** share
        end = _allow(shop, forward, backward, loom, run, run.first * (run.last / run.first) ** share, draws)
        _pass(shop, backward, forward, loom, run, thrift, -end - 1)
        _pass(shop, forward, backward, loom, run, thrift, 0)
        value = _value(shop, forward, loom, run)
        if value < least:
            least = value
            _keep(shop, backward, loom, order, plan)
        if stop[0] or least <= run.floor:
            break
    return least
