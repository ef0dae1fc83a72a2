"""Puts one job into the earliest gap that holds it, or into a batch with room, and takes it out again."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, inlined
from duewise.shop.problem.calendar_kernels import FAR, after
from duewise.shop.problem.load_kernels import BUSY, TIME, add_load, first_gap
from duewise.shop.problem.place_kernels import (
    CAPACITY,
    DURATION,
    FAMILY,
    FINISH,
    FIRST_MODE,
    FIRST_UNIT,
    FIRST_USE,
    JOB,
    LINED,
    LOAD,
    MODE,
    POOLED,
    RESOURCE,
    RESOURCE_LINE,
    SLOT,
    SORT,
    START,
    UNITS,
    Tables,
    can_join,
    setup_of,
    span,
)

FIRST_STEP, STEPS = range(2)
UNIT, PREVIOUS, NEXT, JOINED, FILLED, BEGINS, ENDS, STAY_MODE = range(8)
HEAD, FINGER = range(2)
ANY_MODE = -1
"""Wished for a job that may take the mode and the units with which it ends first."""
LOOK_BACK = 64
"""How many stays before the one that was last put on a unit a gap is looked for."""


class Slate(NamedTuple):
    """What fitting overwrites. A unit has a line of stays; a pool or a shared resource just has its load.

    Attributes:
        loads, resources: The steps of every load; and each resource's FIRST_STEP, and how many STEPS it has.
        stays: For each use: its UNIT, the PREVIOUS and NEXT stay there or -1, and the stay whose batch it has JOINED
            or -1. One that is in the line also has how FILLED its batch is, when it BEGINS and ENDS, and its STAY_MODE.
        units: The first stay at the HEAD of each, and a FINGER on a recent one; or -1.
        jobs, trains, heaps, keys: See `fit_kernels.py`.
    """

    loads: IntTable
    resources: IntTable
    stays: IntTable
    units: IntTable
    jobs: IntTable
    trains: Ints
    heaps: IntTable
    keys: Floats


def wipe(slate: Slate) -> None:
    """Take every job off."""
    for resource in range(len(slate.resources)):
        first = slate.resources[resource, FIRST_STEP]
        slate.loads[first, TIME], slate.loads[first, BUSY] = -FAR, 0
        slate.resources[resource, STEPS] = 1
    for unit in range(len(slate.units)):
        slate.units[unit, HEAD] = slate.units[unit, FINGER] = -1


@inlined
def _has_lines(shop: Tables, resource: int) -> bool:
    sort = shop.resources[resource, SORT]
    has_lines: bool = sort == LINED or (sort == POOLED and shop.resources[resource, CAPACITY] == 1)
    return has_lines


@inlined
def _family(shop: Tables, mode: int) -> int:
    family: int = shop.jobs[shop.modes[mode, JOB], FAMILY]
    return family


@inlined
def _stays_around(slate: Slate, unit: int, time: int) -> tuple[int, int]:
    """Return a unit's last stay that is over by a time, unless that is too far back; and the next."""
    previous = slate.units[unit, FINGER]
    for _ in range(LOOK_BACK):
        if previous < 0 or slate.stays[previous, ENDS] <= time:
            break
        previous = slate.stays[previous, PREVIOUS]
    following = slate.stays[previous, NEXT] if previous >= 0 else slate.units[unit, HEAD]
    while following >= 0 and slate.stays[following, ENDS] <= time:
        previous, following = following, slate.stays[following, NEXT]
    return previous, following


@inlined
def _set_up_by(shop: Tables, slate: Slate, resource: int, previous: int, mode: int) -> int:
    """Return when a unit can be ready for a mode, after a stay or before any."""
    line = shop.resources[resource, RESOURCE_LINE]
    if previous < 0:
        setup = setup_of(shop, resource, 0, _family(shop, mode))
        return after(shop.calendar, line, 0, setup) if setup else -FAR
    setup = setup_of(shop, resource, _family(shop, slate.stays[previous, STAY_MODE]), _family(shop, mode))
    return after(shop.calendar, line, slate.stays[previous, ENDS], setup)


@inlined
def _leaves_time(shop: Tables, slate: Slate, resource: int, mode: int, finish: int, following: int) -> bool:
    """Say whether a unit can be set up for its next stay, after a mode that ends at a time."""
    if following < 0:
        return True
    setup = setup_of(shop, resource, _family(shop, mode), _family(shop, slate.stays[following, STAY_MODE]))
    over = after(shop.calendar, shop.resources[resource, RESOURCE_LINE], finish, setup)
    leaves_time: bool = over <= slate.stays[following, BEGINS]
    return leaves_time


def _place_in_line(
    shop: Tables, slate: Slate, resource: int, unit: int, mode: int, least: tuple[int, int]
) -> tuple[int, int, int, int]:
    """Return a mode's first start and finish on a unit, the stay before it, and the one whose batch it joins or -1."""
    stays = slate.stays
    previous, following = _stays_around(slate, unit, least[0])
    while True:
        opens = max(stays[previous, ENDS], least[0]) if previous >= 0 else least[0]
        if following < 0 or opens + shop.modes[mode, DURATION] <= stays[following, BEGINS]:
            prepared = _set_up_by(shop, slate, resource, previous, mode)
            start, finish = span(shop, mode, prepared, prepared) if prepared > least[0] else least
            if _leaves_time(shop, slate, resource, mode, finish, following):
                return start, finish, previous, -1
        start, finish = stays[following, BEGINS], stays[following, ENDS]
        is_batch = stays[following, FILLED] > 0 and start >= least[0]
        if is_batch and can_join(shop, mode, stays[following, STAY_MODE], stays[following, FILLED], finish - start):
            return start, finish, previous, following
        previous, following = following, stays[following, NEXT]


@inlined
def _on_best_unit(
    shop: Tables, slate: Slate, use: int, mode: int, wished: int, least: tuple[int, int]
) -> tuple[int, int]:
    """Return a use's first start and finish on the wished unit, or below 0 on any. Its place is noted in its stay."""
    resource = shop.uses[use, RESOURCE]
    first, end = shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]
    if wished >= 0:
        first = min(first + wished, end - 1)
        end = first + 1
    best = NEVER, NEVER
    for unit in range(first, end):
        start, finish, previous, joined = _place_in_line(shop, slate, resource, unit, mode, least)
        if start < best[0]:
            best = start, finish
            slate.stays[use, UNIT], slate.stays[use, PREVIOUS], slate.stays[use, JOINED] = unit, previous, joined
    return best


def _first_times(
    shop: Tables, slate: Slate, mode: int, wish: Ints, is_free: bool, least: tuple[int, int]
) -> tuple[int, int]:
    """Return the first start and finish at which all of a mode's resources have room."""
    start, finish = span(shop, mode, least[0], least[1])
    while True:
        tried = start
        for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
            resource = shop.uses[use, RESOURCE]
            if _has_lines(shop, resource):
                wished = -1 if is_free else wish[UNITS + shop.uses[use, SLOT]]
                start, finish = _on_best_unit(shop, slate, use, mode, wished, (start, finish))
            else:
                first = slate.resources[resource, FIRST_STEP]
                load = slate.loads[first : first + slate.resources[resource, STEPS]]
                most = shop.resources[resource, CAPACITY] - shop.uses[use, LOAD]
                gap = first_gap(load, most, start, finish, shop.modes[mode, DURATION])
                if gap > start:
                    start, finish = span(shop, mode, gap, gap)
            if use == shop.modes[mode, FIRST_USE] and _has_lines(shop, resource):
                tried = start
        if start == tried:
            return start, finish


def _change_load(slate: Slate, resource: int, start: int, finish: int, change: int) -> None:
    load = slate.loads[slate.resources[resource, FIRST_STEP] :]
    steps = add_load(load, slate.resources[resource, STEPS], start, change)
    slate.resources[resource, STEPS] = add_load(load, steps, finish, -change)


@inlined
def _connect(slate: Slate, unit: int, previous: int, following: int) -> None:
    if previous >= 0:
        slate.stays[previous, NEXT] = following
    else:
        slate.units[unit, HEAD] = following
    if following >= 0:
        slate.stays[following, PREVIOUS] = previous


@inlined
def _enter_stay(shop: Tables, slate: Slate, use: int, placed: Ints) -> None:
    """Put a use where its stay says, for a job with these times."""
    stay, resource = slate.stays[use], shop.uses[use, RESOURCE]
    unit, previous = stay[UNIT], stay[PREVIOUS]
    placed[UNITS + shop.uses[use, SLOT]] = unit - shop.resources[resource, FIRST_UNIT]
    if stay[JOINED] >= 0:
        slate.stays[stay[JOINED], FILLED] += shop.uses[use, LOAD]
        return
    stay[BEGINS], stay[ENDS], stay[STAY_MODE] = placed[START], placed[FINISH], placed[MODE]
    stay[FILLED] = shop.uses[use, LOAD] if use == shop.modes[placed[MODE], FIRST_USE] else 0
    _connect(slate, unit, use, slate.stays[previous, NEXT] if previous >= 0 else slate.units[unit, HEAD])
    _connect(slate, unit, previous, use)
    slate.units[unit, FINGER] = use


def put_in(
    shop: Tables, slate: Slate, job: int, wish: Ints, is_free: bool, least: tuple[int, int], placed: Ints
) -> None:
    """Give a job its first start and finish from the `least` on, and write its row of a plan to `placed`.

    It has the mode and the units of `wish`, which is such a row too, unless it `is_free` or wishes for ANY_MODE.
    """
    is_free = is_free or wish[MODE] == ANY_MODE
    first = shop.jobs[job, FIRST_MODE] if is_free else wish[MODE]
    placed[FINISH] = NEVER
    for mode in range(first, shop.jobs[job + 1, FIRST_MODE] if is_free else first + 1):
        start, finish = _first_times(shop, slate, mode, wish, is_free, least)
        if finish < placed[FINISH]:
            placed[START], placed[FINISH], placed[MODE] = start, finish, mode
    for use in range(shop.modes[placed[MODE], FIRST_USE], shop.modes[placed[MODE] + 1, FIRST_USE]):
        if _has_lines(shop, shop.uses[use, RESOURCE]):
            _enter_stay(shop, slate, use, placed)
        else:
            _change_load(slate, shop.uses[use, RESOURCE], placed[START], placed[FINISH], shop.uses[use, LOAD])


def take_out(shop: Tables, slate: Slate, placed: Ints) -> None:
    """Undo `put_in` for the job that was put in last."""
    for use in range(shop.modes[placed[MODE], FIRST_USE], shop.modes[placed[MODE] + 1, FIRST_USE]):
        stay, resource = slate.stays[use], shop.uses[use, RESOURCE]
        if not _has_lines(shop, resource):
            _change_load(slate, resource, placed[START], placed[FINISH], -shop.uses[use, LOAD])
        elif stay[JOINED] >= 0:
            slate.stays[stay[JOINED], FILLED] -= shop.uses[use, LOAD]
        else:
            _connect(slate, stay[UNIT], stay[PREVIOUS], stay[NEXT])
            slate.units[stay[UNIT], FINGER] = stay[PREVIOUS]
