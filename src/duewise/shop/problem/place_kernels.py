"""Puts one job after the others on its units. Every search of a shop builds its plans from this.

A plan is a list of the jobs, each after all that it waits for, with a mode for each. Its times follow by placing the
jobs in that order. A unit is chosen as a job is placed, unless the resource has set-ups or batches: then the plan says
which. A job joins its unit's last batch if it is ready for that, and no longer than the job that leads it.
"""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import NEVER, Ints
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.problem.calendar_kernels import Calendar, after, span_on

RELEASE, DUE, BASE, SLOPE, DEADLINE, PIN, FAMILY, FIRST_MODE, FIRST_NEED, FIRST_USER = range(10)
DURATION, MODE_LINE, FIRST_USE, JOB, UNBROKEN, RECIPE = range(6)
RESOURCE, SLOT, LOAD = range(3)
OTHER, LAG, KIND, LAG_LINE, MAX_LAG = range(5)
FIRST_UNIT, RESOURCE_LINE, SETUPS, FIRST_PIN, SORT, PARTS, CAPACITY = range(7)
POOLED, LINED, SHARED = range(3)
"""The sorts of resource: any unit will do; it matters which unit a job is on; or jobs take amounts of the whole."""
FREE, LAST, BEGAN, LEADER, FILL = range(5)
"""A unit is FREE after a job of the LAST family. Its last batch BEGAN with the LEADER's mode, and has so much FILL."""
TAKEN = LAST
"""In place of units, a shared resource has the jobs that end last, latest first: when, and how much each has TAKEN."""
START, FINISH, MODE, UNITS = range(4)


class Tables(NamedTuple):
    """A shop in grains. A table with a FIRST_ column has one more row, which ends the last one's range.

    A line of -1 means that every tick is working time. Family 0 comes before a unit's first job, and 1 is none.

    Attributes:
        jobs: RELEASE to FIRST_USER. A job that ends after DUE costs BASE + SLOPE * worked.
        modes: DURATION to RECIPE. Modes with the same RECIPE, other than 0, may share a batch on their first use.
        uses: The RESOURCE of each mode that can run short, its SLOT in the crew, and the LOAD that it takes.
        needs, users: OTHER to MAX_LAG, for each link: by the job that waits, and by the job waited for.
        resources: FIRST_UNIT to CAPACITY. SETUPS is where its matrix begins in `setups`, or -1. Loads are in PARTS.
        pins: START, FINISH and MODE of each resource's pinned jobs, in order of start.
        round_step: What the start of a job that is held back for a longest wait is a multiple of; 0 with no such waits.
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
    round_step: int


@inlined
def ready(shop: Tables, job: int, plan: IntTable) -> tuple[int, int]:
    """Return the least start and the least finish that a job's release and links allow."""
    start = finish = shop.jobs[job, RELEASE]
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
    line, duration = shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION]
    return span_on(shop.calendar, line, duration, start, finish, shop.modes[mode, UNBROKEN])


@inlined
def share_of(shop: Tables, use: int) -> float:
    """Return how many units a use takes."""
    share: float = shop.uses[use, LOAD] / shop.resources[shop.uses[use, RESOURCE], PARTS]
    return share


@inlined
def setup_of(shop: Tables, resource: int, before: int, family: int) -> int:
    """Return a resource's set-up between two families."""
    matrix = shop.resources[resource, SETUPS]
    return 0 if matrix < 0 else shop.setups[matrix + before * shop.families + family]


@inlined
def can_join(shop: Tables, mode: int, leader: int, fill: int, elapsed: int) -> bool:
    """Say whether a mode suits the batch that another leads, which is so full and takes so long by the clock."""
    recipe, length = shop.modes[leader, RECIPE], shop.modes[leader, DURATION]
    if not recipe or shop.modes[mode, RECIPE] != recipe or shop.modes[mode, DURATION] > length:
        return False
    if shop.modes[mode, UNBROKEN] and elapsed > length:
        return False
    use = shop.modes[mode, FIRST_USE]
    has_room: bool = fill + shop.uses[use, LOAD] <= shop.resources[shop.uses[use, RESOURCE], PARTS]
    return has_room


@inlined
def _units_ready(
    shop: Tables, job: int, uses: tuple[int, int], units: IntTable, plan: IntTable, choose_by: int
) -> tuple[int, int, int]:
    """Return when the units for a range of uses are set up, when they are free, and the longest set-up."""
    prepared, freed, longest = 0, 0, 0
    for use in range(uses[0], uses[1]):
        resource = shop.uses[use, RESOURCE]
        first, end = shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]
        time = free = units[first, FREE]
        if shop.resources[resource, SORT] == POOLED:
            for unit in range(first + 1, end):
                time = free = min(free, units[unit, FREE])
        elif shop.resources[resource, SORT] == SHARED:
            time = free = _enough_from(units[first:end], shop.resources[resource, CAPACITY] - shop.uses[use, LOAD])
        else:
            column, best, setup = UNITS + shop.uses[use, SLOT], NEVER, 0
            lowest = first if choose_by >= 0 else first + min(plan[job, column], end - first - 1)
            for unit in range(lowest, end if choose_by >= 0 else lowest + 1):
                own = setup_of(shop, resource, units[unit, LAST], shop.jobs[job, FAMILY])
                over = after(shop.calendar, shop.resources[resource, RESOURCE_LINE], units[unit, FREE], own)
                merit = max(over, choose_by) + own + (NEVER // 2 if units[unit, FREE] > choose_by else 0)
                if merit < best:
                    best, time, free, setup, plan[job, column] = merit, over, units[unit, FREE], own, unit - first
            longest = max(longest, setup)
        prepared, freed = max(prepared, time), max(freed, free)
    return prepared, freed, longest


def _enough_from(holders: IntTable, room: int) -> int:
    """Return from when on the holders of a shared resource take no more than so much."""
    for holder in range(len(holders)):
        room -= holders[holder, TAKEN]
        if room < 0:
            return int(holders[holder, FREE])
    return 0


def _open_batch(shop: Tables, job: int, mode: int, units: IntTable, plan: IntTable, start: int, choose_by: int) -> int:
    """Return a unit whose last batch a job can join if it is ready at `start`, and write it to `plan`; or -1."""
    use = shop.modes[mode, FIRST_USE]
    start = max(start, _units_ready(shop, job, (use + 1, shop.modes[mode + 1, FIRST_USE]), units, plan, choose_by)[0])
    resource, column = shop.uses[use, RESOURCE], UNITS + shop.uses[use, SLOT]
    first = shop.resources[resource, FIRST_UNIT]
    for unit in range(first, shop.resources[resource + 1, FIRST_UNIT]):
        is_allowed = choose_by >= 0 or unit == first + plan[job, column]
        is_open = is_allowed and units[unit, FILL] > 0 and start <= units[unit, BEGAN]
        elapsed = units[unit, FREE] - units[unit, BEGAN]
        if is_open and can_join(shop, mode, units[unit, LEADER], units[unit, FILL], elapsed):
            plan[job, column] = unit - first
            return unit
    return -1


@inlined
def next_times(
    shop: Tables, mode: int, least: tuple[int, int], units: IntTable, plan: IntTable, choose_by: int
) -> tuple[int, int, int, int]:
    """Return a mode's start and finish from the `least` on, when its units are free, and their longest set-up.

    If `choose_by` is a time, then of a lined resource, the best unit for a job that is ready then is written to `plan`.
    """
    job = shop.modes[mode, JOB]
    unit = _open_batch(shop, job, mode, units, plan, least[0], choose_by) if shop.modes[mode, RECIPE] else -1
    if unit >= 0:
        return units[unit, BEGAN], units[unit, FREE], units[unit, BEGAN], 0
    uses = shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]
    prepared, freed, setup = _units_ready(shop, job, uses, units, plan, choose_by)
    start, finish = span(shop, mode, max(least[0], prepared), least[1])
    return start, finish, freed, setup


def _hold(holders: IntTable, finish: int, load: int) -> None:
    """Enter one more holder of a shared resource. The one that ends first drops out: the others leave no room."""
    for holder in range(len(holders)):
        if holders[holder, FREE] < finish:
            holders[holder, FREE], finish = finish, holders[holder, FREE]
            holders[holder, TAKEN], load = load, holders[holder, TAKEN]


@inlined
def _occupy(shop: Tables, job: int, mode: int, units: IntTable, plan: IntTable) -> None:
    start, finish = plan[job, START], plan[job, FINISH]
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        unit, end = shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]
        if shop.resources[resource, SORT] == SHARED:
            _hold(units[unit:end], finish, shop.uses[use, LOAD])
            continue
        if shop.resources[resource, SORT] == LINED:
            unit += plan[job, UNITS + shop.uses[use, SLOT]]
        else:  # The unit that came free last is taken, which leaves the others for jobs that are ready sooner.
            latest = -1
            for other in range(unit, end):
                if latest < units[other, FREE] <= start:
                    unit, latest = other, units[other, FREE]
        if shop.resources[resource, PARTS] > 1:
            if units[unit, FREE] <= start:
                units[unit, BEGAN], units[unit, LEADER], units[unit, FILL] = start, mode, 0
            units[unit, FILL] += shop.uses[use, LOAD]
        units[unit, FREE], units[unit, LAST] = finish, shop.jobs[job, FAMILY]


@inlined
def place(shop: Tables, job: int, units: IntTable, plan: IntTable, choose_by: int) -> None:
    """Write a job's times to `plan`, for the mode that it has there, and give it its units. See `next_times`."""
    mode = plan[job, MODE]
    plan[job, START], plan[job, FINISH], _, _ = next_times(shop, mode, ready(shop, job, plan), units, plan, choose_by)
    _occupy(shop, job, mode, units, plan)


@inlined
def overwait(plan: IntTable, need: int, job: int, link: Ints) -> int:
    """Return by how much two placed jobs are too far apart for a link between them, if that is above zero."""
    since = plan[need, START if link[KIND] & FROM_START else FINISH]
    held = plan[job, FINISH if link[KIND] & TO_FINISH else START]
    excess: int = held - since - link[MAX_LAG] if link[MAX_LAG] != NEVER else -NEVER
    return excess


def held_until(shop: Tables, plan: IntTable, need: int, job: int, link: Ints, step: int) -> int:
    """Return the least start of a job that is a multiple of `step`, for one that is placed not to wait too long."""
    start = plan[job, FINISH if link[KIND] & TO_FINISH else START] - link[MAX_LAG]
    if not link[KIND] & FROM_START:
        start = span(shop, plan[need, MODE], shop.jobs[need, RELEASE], start)[0]
    rounded: int = start + -start % step
    return rounded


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
        place(shop, job, units, plan, -1)
        missed += breach(shop, job, plan)
    return missed
