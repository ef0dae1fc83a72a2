"""Simulated annealing on the lines of a plan. A move shifts a job or a run of jobs, or exchanges two of those."""

from __future__ import annotations

import math

from duewise.model.arrays import Ints
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.problem.place_kernels import (
    FINISH,
    FIRST_MODE,
    FIRST_NEED,
    FIRST_UNIT,
    FIRST_USE,
    FIRST_USER,
    MODE,
    OTHER,
    RESOURCE,
    SLOT,
    START,
    UNITS,
    Tables,
)
from duewise.shop.search.anneal.judge_kernels import judge, own_flow, restore_times, time_job
from duewise.shop.search.anneal.net_kernels import (
    CREDIT,
    CRITICAL,
    FINGER,
    FLOW,
    KEY,
    MOVE,
    MOVED,
    NEXT,
    OWNER,
    PREVIOUS,
    SEEDS,
    STEPS,
    TIMED,
    UNIT,
    VALUE,
    WIDTH,
    Heat,
    Net,
    around,
    change_between,
    crew_size,
    has_changes,
    key_of,
    link,
    put_back,
    shift,
)
from duewise.shop.search.chance_kernels import draw

LONGEST_RUN = 8
CUT_RUN, CUT_FAMILY = 0.5, 0.1
"""The chance that a run ends at a job; and that one does which began with a set-up."""
SURELY_DRAGGING, CUT_DRAG = 3, 0.3
"""So many shifted jobs drag their links along. At each later link, the move is given up with this chance."""
PLACES_TRIED = 12
"""On a unit with set-ups, a run goes to the best of up to so many places in a row."""
MOVE_STEPS = 6
"""What making and undoing a move counts as."""


@inlined
def _units_on(shop: Tables, net: Net, job: int, mode: int, unit: int) -> int:
    """Fill the trial for a mode: with a given unit, those that the job has, and others by chance. Return its slot."""
    found = -1
    for slot in range(crew_size(shop, mode)):
        resource = shop.uses[shop.modes[mode, FIRST_USE] + slot, RESOURCE]
        own = shop.resources[resource, FIRST_UNIT]
        count = shop.resources[resource + 1, FIRST_UNIT] - own
        if unit >= 0 and net.units[unit, OWNER] == resource:
            own, found = unit, slot
        elif count > 1:
            own += int(draw(net.random) * count)
            for node in range(job << net.bits, (job << net.bits) + net.jobs[job, WIDTH]):
                if net.units[net.nodes[node, UNIT], OWNER] == resource:
                    own = net.nodes[node, UNIT]
        net.trial[slot] = own
    return found


@inlined
def _shift_onto(shop: Tables, net: Net, job: int, mode: int, unit: int, key: float) -> bool:
    """Shift a job onto a unit, in the first mode from a given one on that has it. Return whether the move may go on."""
    first, end = shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]
    for _ in range(end - first):
        if _units_on(shop, net, job, mode, unit) >= 0 or unit < 0:
            return shift(shop, net, job, mode, key)
        mode = mode + 1 if mode + 1 < end else first
    return False


@inlined
def _run_from(shop: Tables, heat: Heat, net: Net, node: int) -> tuple[int, int]:
    """Return the last node of a run that begins with one, and its length. Mostly it ends at a long set-up."""
    unit, count = net.nodes[node, UNIT], 1
    if draw(net.random) > heat.running:
        return node, 1
    longest = change_between(shop, net, unit, net.nodes[node, PREVIOUS], node) * draw(net.random)
    while count < LONGEST_RUN and net.nodes[node, NEXT] >= 0:
        following = net.nodes[node, NEXT]
        if change_between(shop, net, unit, node, following) > longest or draw(net.random) < (
            CUT_FAMILY if longest else CUT_RUN
        ):
            break
        node, count = following, count + 1
    return node, count


@inlined
def _walked(net: Net, previous: int, following: int, places: int) -> tuple[int, int]:
    """Return the nodes on either side of the place that is so many further on, or back, as far as there are any."""
    while places > 0 and following >= 0:
        previous, following, places = following, net.nodes[following, NEXT], places - 1
    while places < 0 and previous >= 0:
        previous, following, places = net.nodes[previous, PREVIOUS], previous, places + 1
    return previous, following


@inlined
def _is_beside(net: Net, previous: int, following: int, first: int, last: int) -> bool:
    """Say whether a place touches a run of the same line."""
    low, high = key_of(net, first), key_of(net, last)
    if previous >= 0 and low <= key_of(net, previous) <= high:
        return True
    return following >= 0 and low <= key_of(net, following) <= high


@inlined
def _place_for(shop: Tables, heat: Heat, net: Net, unit: int, first: int, last: int) -> tuple[int, int]:
    """Return the nodes on either side of a place on a unit for a run: near its own time, and with little to set up."""
    is_own = unit == net.nodes[first, UNIT]
    way = 1 if draw(net.random) < 0.5 else -1
    far = int(-heat.reach * math.log(draw(net.random)) * (1 if is_own else 0.5))
    if is_own:
        previous, following = (last, net.nodes[last, NEXT]) if way > 0 else (net.nodes[first, PREVIOUS], first)
        far += 1
    else:
        previous, following = around(net, unit, key_of(net, first))
    previous, following = _walked(net, previous, following, way * far)
    best, least = (previous, following), math.inf
    for _ in range(int(PLACES_TRIED * draw(net.random) ** 2) + 1 if has_changes(net, unit) else 0):
        added = change_between(shop, net, unit, previous, first) + change_between(shop, net, unit, last, following)
        added -= change_between(shop, net, unit, previous, following)
        if added < least:
            best, least = (previous, following), added
        previous, following = _walked(net, previous, following, way)
    return best


@inlined
def _keys_between(net: Net, previous: int, following: int, own: float) -> tuple[float, float]:
    """Return a range of keys for a place. Its next job starts about when the new ones will, unless there is a gap."""
    high = own + 1
    if following >= 0:
        high = key_of(net, following)
    elif previous >= 0:
        high = max(key_of(net, previous), own) + 1
    low = key_of(net, previous) if previous >= 0 else min(high, own) - 1
    if low < own < high:
        return own, min(own + 1, high)
    if own <= low and draw(net.random) < 0.5:
        return low, min(low + 1, high)
    return max(low, high - 1), high


@inlined
def _shift_run(shop: Tables, net: Net, node: int, count: int, mode: int, unit: int, low: float, high: float) -> bool:
    """Shift a run onto a unit, with keys between two. Its first job tries a given mode first."""
    step = (high - low) * (0.5 + 0.4 * draw(net.random)) / count
    if step < 1e-6:
        return False
    for number in range(count):
        job, node = node >> net.bits, net.nodes[node, NEXT]
        own_mode = mode if number == 0 else net.plan[job, MODE]
        if not _shift_onto(shop, net, job, own_mode, unit, low + step * (number + 1)):
            return False
    return True


@inlined
def _drag(shop: Tables, net: Net) -> bool:
    """Shift the jobs too that links now have on the wrong side of a shifted one. Return whether that is all of them."""
    entry = 0
    while entry < net.counts[MOVED]:
        job = net.shifts[entry, 0]
        for way in (-1, 1):
            links, column = (shop.users, FIRST_USER) if way > 0 else (shop.needs, FIRST_NEED)
            for own in range(shop.jobs[job, column], shop.jobs[job + 1, column]):
                other = links[own, OTHER]
                if (net.marks[other, KEY] - net.marks[job, KEY]) * way <= 0:
                    if entry >= SURELY_DRAGGING and net.jobs[job, WIDTH] and draw(net.random) < CUT_DRAG:
                        return False
                    key = net.marks[job, KEY] + way * len(net.units) * (0.01 + draw(net.random))
                    if not _shift_onto(shop, net, other, net.plan[other, MODE], -1, key):
                        return False
        entry += 1
    return True


@inlined
def _target(shop: Tables, heat: Heat, net: Net, job: int) -> tuple[int, int, int]:
    """Return one of a job's nodes, the mode that it is to have, and the node's new unit. With no node, those are -1."""
    first, mode = shop.jobs[job, FIRST_MODE], net.plan[job, MODE]
    ways = shop.jobs[job + 1, FIRST_MODE] - first
    node = (job << net.bits) + int(draw(net.random) ** 3 * net.jobs[job, WIDTH]) if net.jobs[job, WIDTH] else -1
    unit = net.nodes[node, UNIT] if node >= 0 else -1
    if draw(net.random) < heat.choosing:
        if ways > 1:
            mode = first + (mode - first + 1 + int(draw(net.random) * (ways - 1))) % ways
        if node < 0 or not crew_size(shop, mode):
            return -1, mode, -1
        slot = min(node - (job << net.bits), crew_size(shop, mode) - 1)
        resource = shop.uses[shop.modes[mode, FIRST_USE] + slot, RESOURCE]
        unit = shop.resources[resource, FIRST_UNIT]
        unit += int(draw(net.random) * (shop.resources[resource + 1, FIRST_UNIT] - unit))
    return node, mode, unit


@inlined
def _propose(shop: Tables, heat: Heat, net: Net, job: int) -> bool:
    """Make the shifts of a move that begins with a job. Return whether they leave a plan."""
    first, mode, unit = _target(shop, heat, net, job)
    own_key = net.marks[job, KEY]
    if first < 0:
        return mode != net.plan[job, MODE] and _shift_onto(shop, net, job, mode, -1, own_key)
    last, count = _run_from(shop, heat, net, first)
    old_unit, old_following = net.nodes[first, UNIT], net.nodes[last, NEXT]
    previous, following = _place_for(shop, heat, net, unit, first, last)
    if unit == old_unit and _is_beside(net, previous, following, first, last):
        return mode != net.plan[job, MODE] and _shift_onto(shop, net, job, mode, unit, own_key)
    partner, others = -1, 0
    if following >= 0 and draw(net.random) < heat.trading:
        partner_last, others = _run_from(shop, heat, net, following)
        partner = following
        if unit == old_unit and key_of(net, partner) < own_key <= key_of(net, partner_last):
            return False
    low, high = _keys_between(net, previous, following, own_key)
    if not _shift_run(shop, net, first, count, mode, unit, low, high):
        return False
    if partner >= 0:
        own = net.plan[partner >> net.bits, MODE]
        high = key_of(net, old_following) if old_following >= 0 else own_key + 1
        if not _shift_run(shop, net, partner, others, own, old_unit, own_key, min(high, own_key + 1)):
            return False
    return _drag(shop, net)


def _sort(net: Net, column: int) -> None:
    """Sort the order, which is nearly sorted, by a column of the marks."""
    for at in range(len(net.order)):
        job = net.order[at]
        while at and net.marks[net.order[at - 1], column] > net.marks[job, column]:
            net.order[at] = net.order[at - 1]
            at -= 1
        net.order[at] = job


def _refresh(shop: Tables, heat: Heat, net: Net) -> float:
    """Give the jobs keys in order of start, as far as links allow, and find their flows. Return the total value."""
    _sort(net, KEY)
    for job in net.order:
        start = float(net.plan[job, START])
        for own in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
            start = max(start, net.marks[shop.needs[own, OTHER], CREDIT])
        for node in range(job << net.bits, (job << net.bits) + net.jobs[job, WIDTH]):
            if net.nodes[node, PREVIOUS] >= 0:
                start = max(start, net.marks[net.nodes[node, PREVIOUS] >> net.bits, CREDIT])
        net.marks[job, CREDIT] = start
        net.marks[job, FLOW] = own_flow(shop, heat, net, job)
    _sort(net, CREDIT)
    total = 0.0
    for at in range(len(net.order) - 1, -1, -1):
        job = net.order[at]
        net.marks[job, KEY] = at
        total += net.marks[job, VALUE]
        if net.jobs[job, CRITICAL] >= 0:
            net.marks[net.jobs[job, CRITICAL], FLOW] += net.marks[job, FLOW]
    net.counts[STEPS] += len(net.order)
    return total


def _line_up(shop: Tables, heat: Heat, net: Net) -> None:
    for at, job in enumerate(net.order):
        net.marks[job, KEY] = at
        net.jobs[job, WIDTH] = crew_size(shop, net.plan[job, MODE])
        for node in range(job << net.bits, (job << net.bits) + net.jobs[job, WIDTH]):
            unit = net.nodes[node, UNIT]
            link(net, node, unit, net.units[unit, FINGER], -1)
        time_job(shop, heat, net, job, net.plan[job, START] if heat.keeps_times else 0)


def _keep(shop: Tables, net: Net, order: Ints, plan: IntTable) -> None:
    for at, job in enumerate(net.order):
        order[at] = job
        mode = plan[job, MODE] = net.plan[job, MODE]
        plan[job, START], plan[job, FINISH] = net.plan[job, START], net.plan[job, FINISH]
        for slot in range(net.jobs[job, WIDTH]):
            use = shop.modes[mode, FIRST_USE] + slot
            first_unit = shop.resources[shop.uses[use, RESOURCE], FIRST_UNIT]
            plan[job, UNITS + shop.uses[use, SLOT]] = net.nodes[(job << net.bits) + slot, UNIT] - first_unit


@inlined
def _try_move(shop: Tables, heat: Heat, net: Net, job: int, temperature: float, thrift: float) -> None:
    net.counts[MOVE] += 1
    net.counts[STEPS] += MOVE_STEPS
    net.counts[MOVED] = net.counts[SEEDS] = net.counts[TIMED] = 0
    net.added[0] = 0.0
    if _propose(shop, heat, net, job):
        allowed = -temperature * math.log(draw(net.random)) - thrift * net.added[0]
        for is_thorough in (False, True):
            added = judge(shop, heat, net, allowed, is_thorough)
            if is_thorough and added <= allowed:
                return
            restore_times(net)
            if added == math.inf:
                break
    put_back(shop, net)


@Kernel
def anneal(shop: Tables, heat: Heat, net: Net, order: Ints, plan: IntTable, stop: Ints) -> None:
    """Anneal the net's plan, or go on with that. Write the best that a sweep ends with."""
    if net.least[0] == math.inf:
        _line_up(shop, heat, net)
    net.counts[STEPS] = 0
    while True:
        total = _refresh(shop, heat, net)
        if total < net.least[0]:
            net.least[0] = total
            _keep(shop, net, order, plan)
        if net.counts[STEPS] >= heat.steps or stop[0] or net.least[0] <= heat.floor:
            return
        temperature = heat.first * (heat.last / heat.first) ** (net.counts[STEPS] / heat.steps)
        thrift = heat.thrift + (heat.last_thrift - heat.thrift) * net.counts[STEPS] / heat.steps
        for job in net.order:
            if stop[0] or net.counts[STEPS] >= heat.steps:
                break
            if net.marks[job, FLOW] or draw(net.random) < heat.focus:
                _try_move(shop, heat, net, job, temperature, thrift)
