"""What a move costs. Only the jobs that it changes are timed again, and most moves are given up after a few.

Cost is convex in the times, breaks aside. So what the jobs that are not timed yet will add is at least their flow times
the delay that reaches them, and a move can be given up as soon as that is too much.
"""

from __future__ import annotations

import math

from duewise.model.arrays import NEVER
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import inlined
from duewise.shop.problem.calendar_kernels import after, reached, within_a_shift, worked
from duewise.shop.problem.place_kernels import (
    BASE,
    DEADLINE,
    DUE,
    DURATION,
    FINISH,
    FIRST_NEED,
    FIRST_USE,
    FIRST_USER,
    KIND,
    LAG,
    LAG_LINE,
    LOAD,
    MAX_LAG,
    MODE,
    MODE_LINE,
    OTHER,
    PIN,
    RECIPE,
    RELEASE,
    RESOURCE_LINE,
    SLOPE,
    START,
    UNBROKEN,
    Tables,
    breach,
    can_join,
    held_until,
    overwait,
)
from duewise.shop.search.anneal.net_kernels import (
    CREDIT,
    CRITICAL,
    FILL,
    FLOW,
    HELD_BACK,
    HOLDS,
    KEY,
    LEADER,
    LINE,
    MOVE,
    NEXT,
    OLD_CRITICAL,
    OLD_FILL,
    OLD_FINISH,
    OLD_JOB,
    OLD_LEADER,
    OLD_LINE,
    OLD_START,
    OLD_WORK,
    OWNER,
    PREVIOUS,
    QUEUED,
    SEEDED,
    SEEDS,
    STAMP,
    STEPS,
    TIMED,
    TIMED_AT,
    UNIT,
    VALUE,
    WIDTH,
    WORK,
    Heat,
    Net,
    setup_between,
)

MOST_HOLDS = 40
"""A move is given up if it holds jobs back more often. Jobs that push each other in a circle never settle."""


@inlined
def _work_by_links(shop: Tables, net: Net, job: int, line: int, duration: int) -> tuple[int, int]:
    """Return the work on a line before which a job's release and links let it not begin; and the job that says so."""
    start, critical, by_finish, ending = shop.jobs[job, RELEASE], -1, -NEVER, -1
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        kind, need = shop.needs[link, KIND], shop.needs[link, OTHER]
        time = net.plan[need, START if kind & FROM_START else FINISH]
        time = after(shop.calendar, shop.needs[link, LAG_LINE], time, shop.needs[link, LAG])
        if not kind & TO_FINISH:
            if time > start:
                start, critical = time, need
        elif time > by_finish:
            by_finish, ending = time, need
    work = worked(shop.calendar, line, start) if start else 0
    if by_finish > start:
        own = worked(shop.calendar, line, by_finish - 1) + 1 - duration
        if own > work:
            work, critical = own, ending
    return work, critical


@inlined
def _work_by_unit(shop: Tables, net: Net, node: int, line: int) -> int:
    """Return the work on a line before which a node's unit is not ready for it."""
    unit, before = net.nodes[node, UNIT], net.nodes[node, PREVIOUS] >> net.bits
    setup = setup_between(shop, net, unit, net.nodes[node, PREVIOUS], node)
    setup_line = shop.resources[net.units[unit, OWNER], RESOURCE_LINE] if setup else line
    if before >= 0 and net.jobs[before, LINE] == line and setup_line == line:
        work: int = net.jobs[before, WORK] + setup
        return work
    free = net.plan[before, FINISH] if before >= 0 else 0
    return worked(shop.calendar, line, after(shop.calendar, setup_line, free, setup))


@inlined
def _joins(shop: Tables, net: Net, job: int, work: int) -> bool:
    """Put a job that is ready by so much work into the batch before it, or else into a new one. Say which."""
    mode, before = net.plan[job, MODE], net.nodes[job << net.bits, PREVIOUS] >> net.bits
    net.jobs[job, LEADER], net.jobs[job, FILL] = mode, shop.uses[shop.modes[mode, FIRST_USE], LOAD]
    if before < 0 or not shop.modes[net.plan[before, MODE], RECIPE]:
        return False
    leader, fill = net.jobs[before, LEADER], net.jobs[before, FILL]
    if work > net.jobs[before, WORK] - shop.modes[leader, DURATION]:
        return False
    if not can_join(shop, mode, leader, fill, net.plan[before, FINISH] - net.plan[before, START]):
        return False
    net.jobs[job, LEADER] = leader
    net.jobs[job, FILL] += fill
    return True


@inlined
def time_job(shop: Tables, heat: Heat, net: Net, job: int, least_start: int) -> None:
    """Find a job's times and value from those of the jobs before it."""
    mode, first = net.plan[job, MODE], job << net.bits
    line, duration = shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION]
    work, critical = _work_by_links(shop, net, job, line, duration)
    if least_start and worked(shop.calendar, line, least_start) > work:
        work, critical = worked(shop.calendar, line, least_start), HELD_BACK
    for node in range(first + net.jobs[job, WIDTH] - 1, first - 1, -1):
        if node == first and shop.modes[mode, RECIPE] and _joins(shop, net, job, work):
            duration, critical = shop.modes[net.jobs[job, LEADER], DURATION], net.nodes[node, PREVIOUS] >> net.bits
            work = net.jobs[critical, WORK] - duration
            break
        own = _work_by_unit(shop, net, node, line)
        if own > work or (own == work and critical == HELD_BACK):
            work, critical = own, net.nodes[node, PREVIOUS] >> net.bits
    if shop.modes[mode, UNBROKEN]:
        work = within_a_shift(shop.calendar, line, work, duration)
    finish = reached(shop.calendar, line, work + duration)
    net.plan[job, START] = reached(shop.calendar, line, work + 1) - 1
    net.plan[job, FINISH] = finish
    net.jobs[job, LINE], net.jobs[job, WORK], net.jobs[job, CRITICAL] = line, work + duration, critical
    value = heat.breach_cost * breach(shop, job, net.plan)
    if finish > shop.jobs[job, DUE]:
        value += shop.jobs[job, BASE] + shop.jobs[job, SLOPE] * worked(shop.calendar, shop.plan_line, finish)
        value += heat.lateness_cost * (finish - shop.jobs[job, DUE])
    net.marks[job, VALUE] = value


@inlined
def own_flow(shop: Tables, heat: Heat, net: Net, job: int) -> float:
    """Return how fast a job's own value falls if it is done sooner."""
    flow, finish = 0.0, net.plan[job, FINISH]
    if finish > shop.jobs[job, DUE]:
        flow = shop.jobs[job, SLOPE] * heat.pace + heat.lateness_cost
    if finish > shop.jobs[job, DEADLINE] or (shop.jobs[job, PIN] != NEVER and breach(shop, job, net.plan)):
        flow += heat.breach_cost
    return flow


@inlined
def _enqueue(net: Net, size: int, job: int) -> int:
    net.jobs[job, QUEUED], net.marks[job, CREDIT] = net.counts[STAMP], 0.0
    key, place = net.marks[job, KEY], size
    while place and net.marks[net.queue[place - 1], KEY] < key:
        net.queue[place] = net.queue[place - 1]
        place -= 1
    net.queue[place] = job
    return size + 1


@inlined
def _expected(net: Net, job: int, following: int, delay: float) -> float:
    """Return the least that a job's delay adds by way of one that follows it, and is not timed yet."""
    if net.jobs[following, SEEDED] == net.counts[MOVE]:
        return 0.0
    if net.jobs[following, CRITICAL] != job:
        delay = max(min(delay, float(net.plan[job, FINISH] - net.plan[following, START])), 0.0)
    expected: float = net.marks[following, FLOW] * delay
    return expected


@inlined
def restore_times(net: Net) -> None:
    """Undo what `judge` has written."""
    for entry in range(net.counts[TIMED] - 1, -1, -1):
        job = net.times[entry, OLD_JOB]
        net.plan[job, START], net.plan[job, FINISH] = net.times[entry, OLD_START], net.times[entry, OLD_FINISH]
        net.jobs[job, WORK], net.jobs[job, LINE] = net.times[entry, OLD_WORK], net.times[entry, OLD_LINE]
        net.jobs[job, CRITICAL], net.marks[job, VALUE] = net.times[entry, OLD_CRITICAL], net.values[entry]
        net.jobs[job, LEADER], net.jobs[job, FILL] = net.times[entry, OLD_LEADER], net.times[entry, OLD_FILL]
    net.counts[TIMED] = 0


def _least_start(shop: Tables, net: Net, job: int) -> int:
    """Return when a job must start for none to wait too long for it, of those that the move has timed."""
    least = 0
    for link in range(shop.jobs[job, FIRST_USER], shop.jobs[job + 1, FIRST_USER]):
        user = shop.users[link, OTHER]
        if shop.users[link, MAX_LAG] != NEVER and net.jobs[user, TIMED_AT] == net.counts[STAMP]:
            least = max(least, held_until(shop, net.plan, job, user, shop.users[link], shop.round_step))
    return least


def _revisit_needs(shop: Tables, net: Net, size: int, job: int) -> int:
    """Queue the jobs that one waits too long for, and those held back for it that may now start sooner.

    Return the queue's size; or -1, if holding a job back has not helped or the move has taken too long.
    """
    net.jobs[job, TIMED_AT] = net.counts[STAMP]
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        need = shop.needs[link, OTHER]
        if shop.needs[link, MAX_LAG] == NEVER or net.jobs[need, QUEUED] == net.counts[STAMP]:
            continue
        is_unseen = net.jobs[need, TIMED_AT] != net.counts[STAMP]
        if overwait(net.plan, need, job, shop.needs[link]) > 0:
            least = held_until(shop, net.plan, need, job, shop.needs[link], shop.round_step)
            if not is_unseen and least <= net.plan[need, START]:
                return -1
            net.counts[HOLDS] += 1
            size = _enqueue(net, size, need)
        elif is_unseen and net.jobs[need, CRITICAL] == HELD_BACK and net.jobs[job, SEEDED] == net.counts[MOVE]:
            size = _enqueue(net, size, need)
    net.jobs[job, QUEUED] = 0
    return size if net.counts[HOLDS] <= MOST_HOLDS and net.counts[TIMED] < len(net.times) else -1


@inlined
def _retime(shop: Tables, heat: Heat, net: Net, job: int) -> tuple[float, float, bool]:
    """Time a job again, and note how it was. Return its added value, its delay, and whether it has changed."""
    entry, old = net.counts[TIMED], net.times
    net.counts[TIMED] += 1
    old[entry, OLD_JOB], old[entry, OLD_CRITICAL] = job, net.jobs[job, CRITICAL]
    old[entry, OLD_START], old[entry, OLD_FINISH] = net.plan[job, START], net.plan[job, FINISH]
    old[entry, OLD_WORK], old[entry, OLD_LINE] = net.jobs[job, WORK], net.jobs[job, LINE]
    old[entry, OLD_LEADER], old[entry, OLD_FILL] = net.jobs[job, LEADER], net.jobs[job, FILL]
    net.values[entry] = net.marks[job, VALUE]
    time_job(shop, heat, net, job, _least_start(shop, net, job) if shop.round_step else 0)
    delay = float(net.plan[job, FINISH] - old[entry, OLD_FINISH])
    has_changed = delay != 0 or net.plan[job, START] != old[entry, OLD_START]
    has_changed |= net.jobs[job, FILL] != old[entry, OLD_FILL] or net.jobs[job, LEADER] != old[entry, OLD_LEADER]
    if net.jobs[job, LINE] == old[entry, OLD_LINE]:  # A night that it has crossed is one that others no longer will.
        delay = (net.jobs[job, WORK] - old[entry, OLD_WORK]) * net.slowness[net.plan[job, MODE]]
    return net.marks[job, VALUE] - net.values[entry], delay, has_changed


@inlined
def judge(shop: Tables, heat: Heat, net: Net, allowed: float, is_thorough: bool) -> float:
    """Return what the shifts of a move add; infinite, if that seems to be more than is allowed.

    Unless `is_thorough`, only its seeds are timed, and what it returns is an estimate.
    """
    net.counts[STAMP] += 1
    net.counts[HOLDS] = 0
    size, seeds = 0, net.counts[SEEDS]
    for seed in range(seeds):
        size = _enqueue(net, size, net.seeds[seed])
    change = expected = 0.0
    while size:
        size -= 1
        job = net.queue[size]
        net.counts[STEPS] += 2
        if net.jobs[job, SEEDED] == net.counts[MOVE]:
            seeds -= 1
        added, delay, has_changed = _retime(shop, heat, net, job)
        change += added
        expected -= net.marks[job, CREDIT]
        if shop.round_step and is_thorough:
            size = _revisit_needs(shop, net, size, job)
            if size < 0:
                return math.inf
        width, first_user = net.jobs[job, WIDTH], shop.jobs[job, FIRST_USER]
        for arc in range(width + shop.jobs[job + 1, FIRST_USER] - first_user if has_changed else 0):
            if arc < width:
                following = net.nodes[(job << net.bits) + arc, NEXT] >> net.bits
            else:
                following = shop.users[first_user + arc - width, OTHER]
            if following < 0:
                continue
            if net.jobs[following, QUEUED] != net.counts[STAMP]:
                if is_thorough:
                    size = _enqueue(net, size, following)
                else:
                    net.jobs[following, QUEUED], net.marks[following, CREDIT] = net.counts[STAMP], 0.0
            credit = _expected(net, job, following, delay)
            if credit and (not net.marks[following, CREDIT] or credit > net.marks[following, CREDIT]):
                expected += credit - net.marks[following, CREDIT]
                net.marks[following, CREDIT] = credit
        if seeds <= 0 and change + expected > allowed + 1e-6:
            return math.inf
    return change
