"""Moves each job into the earliest gap that holds it."""

from __future__ import annotations

from duewise.model.arrays import NEVER, Ints
from duewise.runtime.jit import IntTable, Kernel
from duewise.shop.problem.calendar_kernels import after
from duewise.shop.problem.load_kernels import add_load, first_gap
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
                    start = max(start, first_gap(load, count - 1, tried, finish, shop.modes[mode, DURATION]))
        plan[job, START], plan[job, FINISH] = start, finish
        for use in uses:
            resource = shop.uses[use, RESOURCE]
            if shop.resources[resource, SETUPS] >= 0:
                unit = shop.resources[resource, FIRST_UNIT] + plan[job, UNITS + shop.uses[use, SLOT]]
                units[unit, FREE], units[unit, LAST] = finish, shop.jobs[job, FAMILY]
            else:
                sizes[resource] = add_load(loads[bases[resource] :], sizes[resource], start, 1)
                sizes[resource] = add_load(loads[bases[resource] :], sizes[resource], finish, -1)
