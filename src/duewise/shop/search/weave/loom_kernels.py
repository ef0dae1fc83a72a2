"""One move of `weave_kernels.py`: a job leaves its units' lines and goes next, if that keeps every limit."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import IntTable, inlined
from duewise.shop.problem.calendar_kernels import after, worked
from duewise.shop.problem.place_kernels import (
    DURATION,
    FAMILY,
    FIRST_USE,
    KIND,
    LAG,
    LAG_LINE,
    OTHER,
    RESOURCE,
    RESOURCE_LINE,
    SETUPS,
    Tables,
)
from duewise.shop.search.weave.side_kernels import (
    FINISH,
    FIRST_LINK,
    KEY,
    READY,
    READY_TO_END,
    START,
    WAITING,
    Side,
    setup_time,
    span,
)

UNIT, NEXT, PREVIOUS = range(3)
FREE, LAST_FAMILY, LAST_KEY, HEAD = range(4)
CHOSEN_MODE, NEXT_OF_KIN, PULLED, MOOD = range(4)
MOST_PASSED = 24
"""How many jobs before one that leaves a unit are given the time that it frees."""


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


@inlined
def use_count(shop: Tables, mode: int) -> int:
    """Return how many units a mode holds."""
    count: int = shop.modes[mode + 1, FIRST_USE] - shop.modes[mode, FIRST_USE]
    return count


@inlined
def resource_of(shop: Tables, mode: int, slot: int) -> int:
    """Return the resource of one of a mode's units."""
    resource: int = shop.uses[shop.modes[mode, FIRST_USE] + slot, RESOURCE]
    return resource


@inlined
def times_of(shop: Tables, side: Side, loom: Loom, job: int, mode: int) -> tuple[int, int]:
    """Return a job's start and finish, if it went next on the units of the trial."""
    start, family = side.jobs[job, READY], shop.jobs[job, FAMILY]
    for slot in range(use_count(shop, mode)):
        unit, resource = loom.trial[slot], resource_of(shop, mode, slot)
        setup = setup_time(shop, side, resource, loom.units[unit, LAST_FAMILY], family)
        start = max(start, after(side.calendar, shop.resources[resource, RESOURCE_LINE], loom.units[unit, FREE], setup))
    return span(shop, side, mode, start, side.jobs[job, READY_TO_END])


@inlined
def unlink(shop: Tables, loom: Loom, job: int) -> None:
    """Take a job out of its units' lines. Its nodes still know their neighbours, so that it can be put back."""
    for node in range(job * loom.width, job * loom.width + use_count(shop, loom.jobs[job, CHOSEN_MODE])):
        previous, following = loom.nodes[node, PREVIOUS], loom.nodes[node, NEXT]
        if previous < 0:
            loom.units[loom.nodes[node, UNIT], HEAD] = following
        else:
            loom.nodes[previous, NEXT] = following
        if following >= 0:
            loom.nodes[following, PREVIOUS] = previous


@inlined
def _relink(shop: Tables, loom: Loom, job: int) -> None:
    for node in range(job * loom.width, job * loom.width + use_count(shop, loom.jobs[job, CHOSEN_MODE])):
        previous, following = loom.nodes[node, PREVIOUS], loom.nodes[node, NEXT]
        if previous < 0:
            loom.units[loom.nodes[node, UNIT], HEAD] = node
        else:
            loom.nodes[previous, NEXT] = node
        if following >= 0:
            loom.nodes[following, PREVIOUS] = node


@inlined
def place(shop: Tables, side: Side, loom: Loom, job: int, mode: int, start: int, finish: int) -> None:
    """Put a job that is out of its old lines next on the units of the trial."""
    jobs = side.jobs
    key = max(jobs[job, KEY], start)
    for slot in range(use_count(shop, mode)):
        key = max(key, loom.units[loom.trial[slot], LAST_KEY])
    for slot in range(use_count(shop, mode)):
        unit = loom.trial[slot]
        loom.nodes[job * loom.width + slot, UNIT] = unit
        loom.units[unit, FREE] = finish
        loom.units[unit, LAST_FAMILY] = shop.jobs[job, FAMILY]
        loom.units[unit, LAST_KEY] = key
    loom.jobs[job, CHOSEN_MODE] = mode
    jobs[job, START], jobs[job, FINISH], jobs[job, WAITING], jobs[job, KEY] = start, finish, -1, key
    for link in range(jobs[job, FIRST_LINK], jobs[job + 1, FIRST_LINK]):
        other, kind = side.links[link, OTHER], side.links[link, KIND]
        time = after(
            side.calendar, side.links[link, LAG_LINE], start if kind & FROM_START else finish, side.links[link, LAG]
        )
        column = READY_TO_END if kind & TO_FINISH else READY
        jobs[other, column] = max(jobs[other, column], time)
        jobs[other, KEY] = max(jobs[other, KEY], key)
        jobs[other, WAITING] -= 1


@inlined
def _loosen(shop: Tables, back: Side, loom: Loom, job: int) -> int:
    """Let the jobs before one that has left its lines start later. Return how many entries of `undo` that takes."""
    changed = 0
    for first in range(job * loom.width, job * loom.width + use_count(shop, loom.jobs[job, CHOSEN_MODE])):
        node, passed = loom.nodes[first, PREVIOUS], 0
        while node >= 0 and passed < MOST_PASSED:
            other = node // loom.width
            mode, start = loom.jobs[other, CHOSEN_MODE], back.jobs[other, READY]
            for slot in range(use_count(shop, mode)):
                following = loom.nodes[other * loom.width + slot, NEXT]
                if following >= 0:
                    later, resource = following // loom.width, resource_of(shop, mode, slot)
                    setup = setup_time(shop, back, resource, shop.jobs[later, FAMILY], shop.jobs[other, FAMILY])
                    line = shop.resources[resource, RESOURCE_LINE]
                    start = max(start, after(back.calendar, line, back.jobs[later, FINISH], setup))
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
    for slot in range(use_count(shop, mode)):
        head, resource = loom.units[loom.trial[slot], HEAD], resource_of(shop, mode, slot)
        if head >= 0:
            following = head // loom.width
            setup = setup_time(shop, side, resource, shop.jobs[job, FAMILY], shop.jobs[following, FAMILY])
            if (
                after(side.calendar, shop.resources[resource, RESOURCE_LINE], finish, setup)
                + back.jobs[following, FINISH]
                > 0
            ):
                return False
    return True


@inlined
def _detour(shop: Tables, side: Side, loom: Loom, resource: int, before: int, family: int, node: int) -> int:
    """Return the set-up time that a family adds between another and the job of a node, if there is one."""
    added = setup_time(shop, side, resource, before, family)
    if node >= 0:
        following = shop.jobs[node // loom.width, FAMILY]
        added += setup_time(shop, side, resource, family, following) - setup_time(
            shop, side, resource, before, following
        )
    return added


@inlined
def _extra_work(shop: Tables, side: Side, loom: Loom, job: int, mode: int) -> float:
    """Return how much more of the resources' worth a job takes on the units of the trial than where it was."""
    family, old, extra = shop.jobs[job, FAMILY], loom.jobs[job, CHOSEN_MODE], 0.0
    for slot in range(use_count(shop, mode)):
        unit, resource, work = loom.trial[slot], resource_of(shop, mode, slot), shop.modes[mode, DURATION]
        if shop.resources[resource, SETUPS] >= 0:
            work += _detour(shop, side, loom, resource, loom.units[unit, LAST_FAMILY], family, loom.units[unit, HEAD])
        extra += loom.prices[resource] * work
    for slot in range(use_count(shop, old)):
        node, resource, work = job * loom.width + slot, resource_of(shop, old, slot), shop.modes[old, DURATION]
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
    for slot in range(use_count(shop, mode)):
        ready = max(ready, loom.units[loom.trial[slot], FREE])
    for slot in range(use_count(shop, mode)):
        unit, resource = loom.trial[slot], resource_of(shop, mode, slot)
        if loom.units[unit, HEAD] >= 0:
            since = max(loom.units[unit, FREE], side.jobs[loom.units[unit, HEAD] // loom.width, READY])
            if since < ready:
                line = shop.resources[resource, RESOURCE_LINE]
                idle += loom.prices[resource] * (
                    worked(side.calendar, line, ready) - worked(side.calendar, line, since)
                )
    return idle


@inlined
def try_move(
    shop: Tables, side: Side, back: Side, loom: Loom, job: int, mode: int, budget: float, idling: float
) -> bool:
    """Place a job next on the units of the trial, if that takes no more than a budget and keeps every limit."""
    unlink(shop, loom, job)
    budget -= _extra_work(shop, side, loom, job, mode)
    if budget >= 0 and budget >= idling * _idle_work(shop, side, loom, job, mode):
        start, finish = times_of(shop, side, loom, job, mode)
        if finish + back.jobs[job, READY] <= 0 and start + back.jobs[job, READY_TO_END] <= 0:
            changed = _loosen(shop, back, loom, job)
            if _leaves_room(shop, side, back, loom, job, mode, finish):
                place(shop, side, loom, job, mode, start, finish)
                return True
            for entry in range(changed - 1, -1, -1):
                back.jobs[loom.undo[entry, 0], FINISH] = loom.undo[entry, 1]
    _relink(shop, loom, job)
    return False
