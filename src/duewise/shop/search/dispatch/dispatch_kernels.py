"""Simulates the shop: a free resource takes the ready job that loses most by waiting, or that a rule ranks first."""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.problem.calendar_kernels import after, reached, worked
from duewise.shop.problem.place_kernels import (
    BEGAN,
    DURATION,
    FAMILY,
    FILL,
    FINISH,
    FIRST_MODE,
    FIRST_PIN,
    FIRST_UNIT,
    FIRST_USE,
    FIRST_USER,
    FREE,
    JOB,
    LINED,
    LOAD,
    MODE,
    MODE_LINE,
    OTHER,
    PARTS,
    PIN,
    RECIPE,
    RESOURCE,
    RESOURCE_LINE,
    SETUPS,
    SORT,
    START,
    UNBROKEN,
    Tables,
    next_times,
    place,
    ready,
)  # fmt: skip
from duewise.shop.search.dispatch.outlook_kernels import IN_LINE_AT, Outlook, between, cost_after, cost_if_started, rent

WAITING, LEAST_START, LEAST_FINISH, BEGUN = range(4)
BASE_AT, SIZE, HOT, AGE, WAKE, NEXT_PIN, LOOKS = range(7)
PLACED = -1
SHORT_QUEUE = 48
"""A longer queue is ranked whole only now and then; in between, only its best and its newest are looked at."""
PIN_REACH = 8
"""How many of a resource's coming pins a job must keep clear of."""


class Taste(NamedTuple):
    """How jobs are ranked.

    Attributes:
        keys: With no outlook, the lowest goes first. With one, they break ties.
        weights: What each job's regret is multiplied by.
        delay: How many cells a job that is passed over expects to wait.
        setup_weight: How much more than its length a set-up counts.
    """

    keys: Floats
    weights: Floats
    delay: float
    setup_weight: float


class Floor(NamedTuple):
    """What a simulation overwrites.

    Attributes:
        jobs: The links that each is still WAITING for, or PLACED; and its LEAST_START and LEAST_FINISH. The row
            at which a line starts also has how many jobs from its head have BEGUN.
        desks: For each resource, and one more for modes that need none: BASE_AT to NEXT_PIN, and how many
            LOOKS it has had at a mode.
        queue: Each desk's modes, from BASE_AT on, with `scores` beside them.
        snoozes: The time until which a mode stands back for a better one of its job.
        heap: (time, job) for the jobs that are not ready yet.
    """

    jobs: IntTable
    desks: IntTable
    queue: Ints
    scores: Floats
    snoozes: Ints
    heap: IntTable
    units: IntTable


def _push(heap: IntTable, size: int, time: int, job: int) -> None:
    while size and heap[(size - 1) >> 1, 0] > time:
        heap[size, 0], heap[size, 1] = heap[(size - 1) >> 1, 0], heap[(size - 1) >> 1, 1]
        size = (size - 1) >> 1
    heap[size, 0], heap[size, 1] = time, job


def _pop(heap: IntTable, size: int) -> None:
    at, child = 0, 1
    while child < size - 1:
        child += child + 1 < size - 1 and heap[child + 1, 0] < heap[child, 0]
        if heap[child, 0] >= heap[size - 1, 0]:
            break
        heap[at, 0], heap[at, 1] = heap[child, 0], heap[child, 1]
        at, child = child, 2 * child + 1
    heap[at, 0], heap[at, 1] = heap[size - 1, 0], heap[size - 1, 1]


def _next_clash(shop: Tables, floor: Floor, job: int, resource: int, finish: int, now: int) -> int:
    """Return the time of a pinned job that would find no unit if this one ran until `finish`; or -1."""
    pin, end = floor.desks[resource, NEXT_PIN], shop.resources[resource + 1, FIRST_PIN]
    while pin < end and shop.pins[pin, START] <= now:
        pin += 1
    floor.desks[resource, NEXT_PIN] = pin
    first, last = shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]
    for own in range(pin, min(end, pin + PIN_REACH + last - first)):
        time, pinned, over = shop.pins[own, START], shop.modes[shop.pins[own, MODE], JOB], finish
        if shop.resources[resource, SETUPS] >= 0:
            setup = shop.setups[
                shop.resources[resource, SETUPS] + shop.jobs[job, FAMILY] * shop.families + shop.jobs[pinned, FAMILY]
            ]
            over = after(shop.calendar, shop.resources[resource, RESOURCE_LINE], finish, setup)
        if over > time:
            taken = 1
            for unit in range(first, last):
                taken += floor.units[unit, FREE] > time
            for other in range(pin, own + 1):
                taken += shop.pins[other, FINISH] > time
            if taken > last - first:
                return int(time)
    return -1


@inlined
def _judge(
    shop: Tables, outlook: Outlook, taste: Taste, floor: Floor, plan: IntTable, mode: int, now: int
) -> tuple[int, float, float]:
    """Return from when a mode could be taken up, what it would then cost, and its rank."""
    job = shop.modes[mode, JOB]
    least = floor.jobs[job, LEAST_START], floor.jobs[job, LEAST_FINISH]
    start, finish, freed, setup = next_times(shop, mode, least, floor.units, plan, max(least[0], now))
    line, duration = shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION]
    free = max(freed, floor.snoozes[mode]) if setup else max(start, floor.snoozes[mode])
    if setup and line >= 0:
        if shop.modes[mode, UNBROKEN]:  # It is not to hold its unit while it waits for a shift that is long enough.
            free = max(free, reached(shop.calendar, line, worked(shop.calendar, line, start) - setup))
        free = after(shop.calendar, line, free, 1) - 1
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE] if len(shop.pins) else 0):
        free = max(free, _next_clash(shop, floor, job, shop.uses[use, RESOURCE], finish, now))
    if not len(outlook.to_go):
        return free, float(finish), -taste.keys[job] - taste.setup_weight * setup
    begin, length = max(free, now) / outlook.cell, outlook.spans[mode]
    extra = taste.setup_weight * setup * length / max(duration, 1)
    cost = cost_if_started(shop, outlook, job, mode, begin, begin + extra + length)
    regret = between(outlook.to_go[job], begin + taste.delay) - cost
    if line >= 0:  # Among a job's modes, the real breaks count: one may be about to stop for the night, or for a week.
        paid = rent(shop, outlook, mode, begin, begin + extra + length)
        cost = paid + cost_after(outlook, job, finish / outlook.cell)
    if len(outlook.line):  # A job is no more urgent than its line's first open job would be, the usual time before.
        first = outlook.line_starts[job]
        while floor.jobs[outlook.line[first + floor.jobs[first, BEGUN]], WAITING] == PLACED:
            floor.jobs[first, BEGUN] += 1
        head = outlook.line[first + floor.jobs[first, BEGUN]]
        if head != job:
            then, own = (
                max(begin - outlook.jobs[job, IN_LINE_AT] + outlook.jobs[head, IN_LINE_AT], 0.0),
                shop.jobs[head, FIRST_MODE],
            )
            start_cost = cost_if_started(shop, outlook, head, own, then, then + outlook.spans[own])
            regret = min(regret, between(outlook.to_go[head], then + taste.delay) - start_cost)
    return free, cost, taste.weights[job] * regret / (extra + length + 1e-9) - taste.keys[job]


def _bring_best_forward(queue: Ints, scores: Floats, count: int) -> None:
    """Move the modes with the highest `count` scores to the front."""
    low, high = 0, len(queue) - 1
    while low < high:
        pivot, left, right = scores[(low + high) >> 1], low, high
        while left <= right:
            while scores[left] > pivot:
                left += 1
            while scores[right] < pivot:
                right -= 1
            if left <= right:
                queue[left], queue[right], scores[left], scores[right] = (
                    queue[right],
                    queue[left],
                    scores[right],
                    scores[left],
                )
                left, right = left + 1, right - 1
        low, high = (low, right) if count <= right else (left, high)


def _choose(shop: Tables, outlook: Outlook, taste: Taste, floor: Floor, plan: IntTable, desk: Ints, now: int) -> int:
    """Return the mode that a desk takes now; or -1, after setting when it looks again."""
    queue, scores = floor.queue[desk[BASE_AT] :], floor.scores[desk[BASE_AT] :]
    whole = desk[SIZE] <= SHORT_QUEUE or desk[AGE] <= 0
    if whole:
        desk[HOT] = desk[SIZE]
    chosen, top, wake, at = -1, -math.inf, NEVER, 0
    while at < desk[HOT]:
        mode = queue[at]
        if floor.jobs[shop.modes[mode, JOB], WAITING] == PLACED:
            desk[HOT], desk[SIZE] = desk[HOT] - 1, desk[SIZE] - 1
            queue[at] = queue[desk[HOT]]
            queue[desk[HOT]] = queue[desk[SIZE]]
            continue
        free, _, scores[at] = _judge(shop, outlook, taste, floor, plan, mode, now)
        if free > now:
            wake = min(wake, free)
            scores[at] = -math.inf if floor.snoozes[mode] > now else scores[at]
        elif chosen < 0 or scores[at] > top:
            chosen, top = mode, scores[at]
        at += 1
    desk[AGE] -= 1
    desk[LOOKS] += at
    if whole and desk[SIZE] > SHORT_QUEUE:
        desk[AGE] = int(math.sqrt(desk[SIZE]) / 2)
        desk[HOT] = 3 * desk[AGE]
        _bring_best_forward(queue[: desk[SIZE]], scores, desk[HOT])
    if chosen < 0:
        desk[AGE], desk[WAKE] = 0, wake if whole else now
    return chosen


def _best_way(shop: Tables, outlook: Outlook, taste: Taste, floor: Floor, plan: IntTable, mode: int, now: int) -> int:
    """Return the job's best mode if that can be taken up now. Otherwise let this one stand back, and return -1."""
    job, best, least, when = shop.modes[mode, JOB], mode, math.inf, now
    for other in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
        free, cost, _ = _judge(shop, outlook, taste, floor, plan, other, now)
        # A mode stands back only once, since the job may never get its turn elsewhere.
        if (free <= now or not floor.snoozes[mode]) and (cost < least or (cost == least and other == mode)):
            best, least, when = other, cost, free
    if when > now:
        floor.snoozes[mode] = when + 1
    return best if when <= now else -1


@inlined
def _desk_of(shop: Tables, mode: int) -> int:
    use = shop.modes[mode, FIRST_USE]
    return shop.uses[use, RESOURCE] if use < shop.modes[mode + 1, FIRST_USE] else len(shop.resources) - 1


def _first_free(shop: Tables, units: IntTable, resource: int, now: int) -> int:
    """Return from when a resource can take a job: on a free unit, or into a batch that has not begun."""
    if resource == len(shop.resources) - 1:
        return now
    free, room = NEVER, shop.resources[resource, PARTS]
    has_batches = room > 1 and shop.resources[resource, SORT] == LINED
    for unit in range(shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]):
        is_open = has_batches and units[unit, BEGAN] >= now and units[unit, FILL] < room
        free = min(free, units[unit, BEGAN if is_open else FREE])
    return max(free, now)


def _batch_leader(shop: Tables, floor: Floor, desk: Ints, chosen: int) -> int:
    """Return the longest of the best modes that fit in a batch with the one that a desk has just chosen."""
    queue, scores = floor.queue[desk[BASE_AT] :], floor.scores[desk[BASE_AT] :]
    use = shop.modes[chosen, FIRST_USE]
    room = shop.resources[shop.uses[use, RESOURCE], PARTS] - shop.uses[use, LOAD]
    leader = chosen
    while True:
        best = -1
        for at in range(desk[HOT]):
            mode = queue[at]
            use = shop.modes[mode, FIRST_USE]
            is_alike = mode != chosen and shop.modes[mode, RECIPE] == shop.modes[chosen, RECIPE]
            needs_no_more = shop.modes[mode + 1, FIRST_USE] == use + 1
            fits = is_alike and needs_no_more and shop.uses[use, LOAD] <= room
            if fits and scores[at] > (scores[best] if best >= 0 else -math.inf):
                best = at
        if best < 0:
            return leader
        scores[best] = -math.inf
        room -= shop.uses[shop.modes[queue[best], FIRST_USE], LOAD]
        if shop.modes[queue[best], DURATION] > shop.modes[leader, DURATION]:
            leader = queue[best]


def _enqueue(shop: Tables, floor: Floor, job: int, now: int) -> None:
    for mode in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
        resource = _desk_of(shop, mode)
        desk = floor.desks[resource]
        floor.queue[desk[BASE_AT] + desk[SIZE]] = floor.queue[desk[BASE_AT] + desk[HOT]]
        floor.queue[desk[BASE_AT] + desk[HOT]] = mode
        desk[SIZE], desk[HOT] = desk[SIZE] + 1, desk[HOT] + 1
        desk[WAKE] = min(desk[WAKE], _first_free(shop, floor.units, resource, now))


def _announce(shop: Tables, floor: Floor, plan: IntTable, job: int, size: int) -> None:
    """Put a job whose links are all placed on the heap."""
    start, finish = ready(shop, job, plan)
    floor.jobs[job, LEAST_START], floor.jobs[job, LEAST_FINISH] = start, finish
    _push(floor.heap, size, max(start, finish - shop.modes[shop.jobs[job, FIRST_MODE], DURATION]), job)


@Kernel
def dispatch(
    shop: Tables, outlook: Outlook, taste: Taste, floor: Floor, order: Ints, kept: int, plan: IntTable, stop: Ints
) -> None:
    """Overwrite `order` and `plan` after the first `kept` jobs. A pinned job keeps the mode that it has in `plan`."""
    size, count = 0, 0
    for job in range(len(order)):
        floor.jobs[job, LEAST_START] = 0
    for job in order[:kept]:
        floor.jobs[job, LEAST_START] = PLACED
    for job in range(len(order)):
        if floor.jobs[job, WAITING] == 0 and floor.jobs[job, LEAST_START] != PLACED:
            _announce(shop, floor, plan, job, size)
            size += 1
    while count < len(order) and not stop[0]:
        job, choose_by = order[count], -1
        if count >= kept:
            resource, now = 0, NEVER
            for other in range(len(floor.desks)):
                if floor.desks[other, WAKE] < now:
                    resource, now = other, floor.desks[other, WAKE]
            if size and floor.heap[0, 0] <= now:
                now, job = floor.heap[0, 0], floor.heap[0, 1]
                _pop(floor.heap, size)
                size, mode = size - 1, plan[job, MODE]
                one_way = shop.jobs[job + 1, FIRST_MODE] == shop.jobs[job, FIRST_MODE] + 1
                if shop.jobs[job, PIN] == NEVER and not (one_way and _desk_of(shop, mode) == len(floor.desks) - 1):
                    _enqueue(shop, floor, job, now)
                    continue
            else:
                free = _first_free(shop, floor.units, resource, now)
                if resource < len(floor.desks) - 1:
                    free = after(shop.calendar, shop.resources[resource, RESOURCE_LINE], free, 1) - 1
                if free > now:
                    floor.desks[resource, WAKE] = free
                    continue
                mode = _choose(shop, outlook, taste, floor, plan, floor.desks[resource], now)
                job = shop.modes[max(mode, 0), JOB]
                if mode >= 0 and shop.jobs[job + 1, FIRST_MODE] > shop.jobs[job, FIRST_MODE] + 1:
                    mode = _best_way(shop, outlook, taste, floor, plan, mode, now)
                if mode < 0:
                    continue
                if shop.modes[mode, RECIPE] and _desk_of(shop, mode) == resource:
                    mode = _batch_leader(shop, floor, floor.desks[resource], mode)
                    job = shop.modes[mode, JOB]
            order[count], plan[job, MODE], choose_by = job, mode, max(now, 0)
        place(shop, job, floor.units, plan, choose_by)
        floor.jobs[job, WAITING], count = PLACED, count + 1
        for link in range(shop.jobs[job, FIRST_USER], shop.jobs[job + 1, FIRST_USER]):
            user = shop.users[link, OTHER]
            floor.jobs[user, WAITING] -= 1
            if floor.jobs[user, WAITING] == 0 and floor.jobs[user, LEAST_START] != PLACED:
                _announce(shop, floor, plan, user, size)
                size += 1
