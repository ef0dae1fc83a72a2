"""Moves each job into the earliest gap that holds it."""

from __future__ import annotations

from duewise.model.arrays import NEVER, Ints
from duewise.runtime.jit import IntTable, Kernel
from duewise.shop.problem.calendar_kernels import after
from duewise.shop.problem.place_kernels import (
    DURATION,
    FAMILY,
    FINISH,
    FIRST_UNIT,
    FIRST_USE,
    FREE,
    LAST,
    MODE,
    RESOURCE,
    RESOURCE_LINE,
    SETUPS,
    SLOT,
    START,
    UNITS,
    Tables,
    ready,
    span,
)  # fmt: skip

TIME, BUSY = range(2)
MAX_STEPS_BACK = 3_000
"""How many changes of a resource's load, before its last, a gap is looked for."""


def _step_at(load: IntTable, time: int) -> int:
    low, high = 0, len(load)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if load[middle, TIME] <= time else (low, middle)
    return low


def _first_gap(load: IntTable, units: int, start: int, finish: int, duration: int) -> int:
    """Return `start` if a unit is free until `finish`; or else the next time at which one is free for `duration`.

    Breaks can make a job longer than its duration, so a later time has to be tried again.
    """
    step = _step_at(load, start)
    if step < len(load) - MAX_STEPS_BACK:
        step = len(load) - MAX_STEPS_BACK
        start = load[step, TIME]
        finish = start + duration
    while step < len(load) and load[step, TIME] < finish:
        if load[step, BUSY] >= units:
            start = load[step + 1, TIME]
            finish = start + duration
        step += 1
    return start


def _add_one(load: IntTable, size: int, time: int, change: int) -> int:
    """Change the load from a time on, and return its new number of steps."""
    step = _step_at(load[:size], time)
    if load[step, TIME] < time:
        for later in range(size, step, -1):
            load[later, TIME], load[later, BUSY] = load[later - 1, TIME], load[later - 1, BUSY]
        step, size = step + 1, size + 1
        load[step, TIME] = time
    for later in range(step, size):
        load[later, BUSY] += change
    if step and load[step, BUSY] == load[step - 1, BUSY]:
        size -= 1
        for later in range(step, size):
            load[later, TIME], load[later, BUSY] = load[later + 1, TIME], load[later + 1, BUSY]
    return size


@Kernel
def fill_gaps(
    shop: Tables, order: Ints, units: IntTable, loads: IntTable, bases: Ints, sizes: Ints, plan: IntTable, stop: Ints
) -> None:
    """Overwrite the times in `plan`. Resource r has `sizes[r]` steps of load from `bases[r]` on, at first one of zeros.

    A unit with set-ups keeps its sequence, since another would have other set-ups. If `stop` ends the
    pass, `plan` is no plan.
    """
    for job in order:
        if stop[0]:
            return
        mode = plan[job, MODE]
        uses = range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE])
        start, finish = ready(shop, job, plan)
        tried = -NEVER
        while tried != start:
            start, finish = span(shop, mode, start, finish)
            tried = start
            for use in uses:
                resource = shop.uses[use, RESOURCE]
                first, table = shop.resources[resource, FIRST_UNIT], shop.resources[resource, SETUPS]
                if table >= 0:
                    unit = first + plan[job, UNITS + shop.uses[use, SLOT]]
                    setup = shop.setups[table + units[unit, LAST] * shop.families + shop.jobs[job, FAMILY]]
                    start = max(
                        start, after(shop.calendar, shop.resources[resource, RESOURCE_LINE], units[unit, FREE], setup)
                    )
                else:
                    load = loads[bases[resource] : bases[resource] + sizes[resource]]
                    count = shop.resources[resource + 1, FIRST_UNIT] - first
                    start = max(start, _first_gap(load, count, tried, finish, shop.modes[mode, DURATION]))
        plan[job, START], plan[job, FINISH] = start, finish
        for use in uses:
            resource = shop.uses[use, RESOURCE]
            if shop.resources[resource, SETUPS] >= 0:
                unit = shop.resources[resource, FIRST_UNIT] + plan[job, UNITS + shop.uses[use, SLOT]]
                units[unit, FREE], units[unit, LAST] = finish, shop.jobs[job, FAMILY]
            else:
                sizes[resource] = _add_one(loads[bases[resource] :], sizes[resource], start, 1)
                sizes[resource] = _add_one(loads[bases[resource] :], sizes[resource], finish, -1)
