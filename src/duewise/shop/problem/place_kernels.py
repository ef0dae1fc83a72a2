"""Puts one job after the others on its units. Every search of a shop builds its plans from this.

A plan is a list of the jobs, each after all that it waits for, with a mode for each. Its times follow by placing the
jobs in that order. A unit is chosen as a job is placed, unless the resource has set-ups: then the plan says which.
"""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import NEVER, Ints
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.problem.calendar_kernels import Calendar, after, span_on

RELEASE, DUE, BASE, SLOPE, DEADLINE, PIN, FAMILY, FIRST_MODE, FIRST_NEED, FIRST_USER = range(10)
DURATION, MODE_LINE, FIRST_USE, JOB = range(4)
RESOURCE, SLOT = range(2)
OTHER, LAG, KIND, LAG_LINE = range(4)
FIRST_UNIT, RESOURCE_LINE, SETUPS, FIRST_PIN = range(4)
FREE, LAST = range(2)
START, FINISH, MODE, UNITS = range(4)


class Tables(NamedTuple):
    """A shop in grains. A table with a FIRST_ column has one more row, which ends the last one's range.

    A line of -1 means that every tick is working time. Family 0 comes before a unit's first job, and 1 is none.

    Attributes:
        jobs: RELEASE to FIRST_USER. A job that ends after DUE costs BASE + SLOPE * worked.
        modes: DURATION to JOB.
        uses: The RESOURCE of each mode that can run short, and its SLOT in the crew.
        needs, users: OTHER to LAG_LINE, for each link: by the job that waits, and by the job waited for.
        resources: FIRST_UNIT to FIRST_PIN. SETUPS is where its matrix begins in `setups`, or -1.
        pins: START, FINISH and MODE of each resource's pinned jobs, in order of start.
    """

    jobs: IntTable
    modes: IntTable
    uses: IntTable
    needs: IntTable
    users: IntTable
    resources: IntTable
    setups: Ints
    calendar: Calendar
    pins: IntTable
    families: int
    plan_line: int


@inlined
def ready(shop: Tables, job: int, plan: IntTable) -> tuple[int, int]:
    """Return the least start and the least finish that a job's release and links allow."""
    start, finish = shop.jobs[job, RELEASE], 0
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        kind = shop.needs[link, KIND]
        time = plan[shop.needs[link, OTHER], START if kind & FROM_START else FINISH]
        time = after(shop.calendar, shop.needs[link, LAG_LINE], time, shop.needs[link, LAG])
        if kind & TO_FINISH:
            finish = max(finish, time)
        else:
            start = max(start, time)
    return start, finish


@inlined
def span(shop: Tables, mode: int, start: int, finish: int) -> tuple[int, int]:
    """Return a mode's earliest start and finish that are no earlier than those given."""
    return span_on(shop.calendar, shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION], start, finish)


@inlined
def units_ready(
    shop: Tables, job: int, mode: int, units: IntTable, plan: IntTable, choose_by: int
) -> tuple[int, int, int]:
    """Return when a mode's units are set up, when they are free, and the longest set-up.

    If `choose_by` is a time, then of units with set-ups, the best for a job that is ready then is written to `plan`.
    """
    prepared, freed, longest = 0, 0, 0
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        first, end = shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]
        time = free = units[first, FREE]
        if shop.resources[resource, SETUPS] < 0:
            for unit in range(first + 1, end):
                time = free = min(free, units[unit, FREE])
        else:
            column, best, setup = UNITS + shop.uses[use, SLOT], NEVER, 0
            lowest = first if choose_by >= 0 else first + min(plan[job, column], end - first - 1)
            for unit in range(lowest, end if choose_by >= 0 else lowest + 1):
                own = shop.setups[
                    shop.resources[resource, SETUPS] + units[unit, LAST] * shop.families + shop.jobs[job, FAMILY]
                ]
                over = after(shop.calendar, shop.resources[resource, RESOURCE_LINE], units[unit, FREE], own)
                merit = max(over, choose_by) + own + (NEVER // 2 if units[unit, FREE] > choose_by else 0)
                if merit < best:
                    best, time, free, setup, plan[job, column] = merit, over, units[unit, FREE], own, unit - first
            longest = max(longest, setup)
        prepared, freed = max(prepared, time), max(freed, free)
    return prepared, freed, longest


@inlined
def _digest(free: int, last: int, resource: int) -> int:
    bits = (free + 7_919 * last) & 0x3FFFFFFF
    return (bits * (bits ^ (resource * 40_503 + 0x2545F49))) & 0xFFFFFFFFFF


@inlined
def occupy(shop: Tables, job: int, mode: int, units: IntTable, plan: IntTable) -> tuple[int, int]:
    """Give a placed job its units. Return the change in a digest of all units' states, and in their summed times."""
    mark = advance = 0
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        unit, family = shop.resources[resource, FIRST_UNIT], 0
        if shop.resources[resource, SETUPS] >= 0:
            unit, family = unit + plan[job, UNITS + shop.uses[use, SLOT]], shop.jobs[job, FAMILY]
        else:  # The unit that came free last is taken, which leaves the others for jobs that are ready sooner.
            latest = -1
            for other in range(unit, shop.resources[resource + 1, FIRST_UNIT]):
                if latest < units[other, FREE] <= plan[job, START]:
                    unit, latest = other, units[other, FREE]
        mark += _digest(plan[job, FINISH], family, resource) - _digest(units[unit, FREE], units[unit, LAST], resource)
        advance += plan[job, FINISH] - units[unit, FREE]
        units[unit, FREE], units[unit, LAST] = plan[job, FINISH], family
    return mark, advance


@inlined
def place(shop: Tables, job: int, units: IntTable, plan: IntTable) -> tuple[int, int]:
    """Write a job's times to `plan`, for the mode that it has there. Return what `occupy` does."""
    mode = plan[job, MODE]
    start, finish = ready(shop, job, plan)
    prepared, _, _ = units_ready(shop, job, mode, units, plan, -1)
    plan[job, START], plan[job, FINISH] = span(shop, mode, max(start, prepared), finish)
    return occupy(shop, job, mode, units, plan)


@inlined
def breach(shop: Tables, job: int, plan: IntTable) -> int:
    """Return by how much a placed job misses its deadline and its pin."""
    missed: int = max(plan[job, FINISH] - shop.jobs[job, DEADLINE], 0)
    if shop.jobs[job, PIN] != NEVER:
        pin, line = shop.jobs[job, PIN], shop.modes[plan[job, MODE], MODE_LINE]
        missed += plan[job, START] - (after(shop.calendar, line, pin, 1) - 1 if pin >= 0 else pin)
    return missed


@Kernel
def lay_out(shop: Tables, order: Ints, units: IntTable, plan: IntTable) -> float:
    """Overwrite the times in `plan`, and return the sum of the breaches. `units` starts as zeros."""
    missed = 0.0
    for job in order:
        place(shop, job, units, plan)
        missed += breach(shop, job, plan)
    return missed
