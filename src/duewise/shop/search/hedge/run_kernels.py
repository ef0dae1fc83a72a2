"""Times a list of jobs in one block of runs, and again after a change: then only the jobs that it reaches.

Lane 0 of each block has the durations as given, and is where deadlines and pins must hold.
"""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import IntTable, inlined
from duewise.shop.problem.calendar_kernels import reached, within_a_shift
from duewise.shop.problem.place_kernels import (
    BASE,
    DUE,
    DURATION,
    FAMILY,
    FIRST_NEED,
    FIRST_USE,
    KIND,
    LAG,
    LAG_LINE,
    MODE_LINE,
    OTHER,
    RELEASE,
    RESOURCE,
    RESOURCE_LINE,
    SLOPE,
    UNBROKEN,
    Tables,
    setup_of,
)
from duewise.shop.search.hedge.lane_kernels import LANES, add_work, to_time, to_work

FACTOR_BITS = 10
MODE, FIRST_UNIT_OF = range(2)
READY, OTHER_TIMES, SPARE = range(3)


class Hedge(NamedTuple):
    """A plan, and its times in some blocks of runs. A job has a *place* in each block: `block * jobs + job`.

    Attributes:
        ways: For each job its MODE, and from FIRST_UNIT_OF on the unit of each of that mode's uses.
        factors: By place, what the duration is multiplied by, in so many FACTOR_BITS.
        starts, finishes, costs: Two rows for each place: the present one, and one for a trial.
        rows, changed: By place, which of the two is the present one; and the last trial that gave it other times.
        moved: By job, the last trial that gave it another mode or unit.
        befores: For each row, the job before it on each of its units, or -1.
        lasts: The last job on each unit so far.
        limits: The time by which each job must end with the durations as given.
        has_starts: Whether a link counts from a start.
    """

    order: Ints
    ways: IntTable
    factors: IntTable
    starts: IntTable
    finishes: IntTable
    costs: Floats
    rows: Ints
    changed: Ints
    moved: Ints
    befores: IntTable
    lasts: Ints
    lanes: IntTable
    limits: Ints
    breach_cost: float
    has_starts: bool


@inlined
def _wait_for(shop: Tables, hedge: Hedge, times: Ints, line: int, lag: int) -> None:
    ready, other = hedge.lanes[READY], hedge.lanes[OTHER_TIMES]
    if line < 0 or not lag:
        for lane in range(LANES):
            ready[lane] = max(ready[lane], times[lane] + lag)
        return
    for lane in range(LANES):
        other[lane] = times[lane]
    add_work(shop.calendar, line, lag, other, hedge.lanes[SPARE])
    for lane in range(LANES):
        ready[lane] = max(ready[lane], other[lane])


@inlined
def _row_of(hedge: Hedge, place: int, trial: int) -> int:
    row: int = hedge.rows[place] ^ (hedge.changed[place] == trial)
    return row


@inlined
def _get_ready(shop: Tables, hedge: Hedge, first: int, job: int, trial: int) -> None:
    """Fill in the least start in each lane. A link to the job's finish goes by its duration as given."""
    mode, ready = hedge.ways[job, MODE], hedge.lanes[READY]
    release = shop.jobs[job, RELEASE]
    for lane in range(LANES):
        ready[lane] = release
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        kind, lag, line = shop.needs[link, KIND], shop.needs[link, LAG], shop.needs[link, LAG_LINE]
        if kind & TO_FINISH:
            lag, line = lag - shop.modes[mode, DURATION], shop.modes[mode, MODE_LINE]
        table = hedge.starts if kind & FROM_START else hedge.finishes
        _wait_for(shop, hedge, table[_row_of(hedge, first + shop.needs[link, OTHER], trial)], line, lag)
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        line = shop.resources[resource, RESOURCE_LINE]
        before = hedge.lasts[hedge.ways[job, FIRST_UNIT_OF + use - shop.modes[mode, FIRST_USE]]]
        setup = setup_of(shop, resource, shop.jobs[before, FAMILY] if before >= 0 else 0, shop.jobs[job, FAMILY])
        if before >= 0:
            _wait_for(shop, hedge, hedge.finishes[_row_of(hedge, first + before, trial)], line, setup)
        elif setup:
            set_up = reached(shop.calendar, line, setup)
            for lane in range(LANES):
                ready[lane] = max(ready[lane], set_up)


@inlined
def _work(shop: Tables, hedge: Hedge, place: int, mode: int, row: int) -> None:
    """Fill in a row of starts and finishes, from the least starts."""
    line, duration = shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION]
    ready, factors, finishes = hedge.lanes[READY], hedge.factors[place], hedge.finishes[row]
    if line >= 0:
        to_work(shop.calendar, line, ready, hedge.lanes[SPARE])
    for lane in range(LANES if shop.modes[mode, UNBROKEN] else 0):
        ready[lane] = within_a_shift(shop.calendar, line, ready[lane], duration)
    for lane in range(LANES):
        finishes[lane] = ready[lane] + (duration * factors[lane] >> FACTOR_BITS)
    if line >= 0:
        to_time(shop.calendar, line, finishes, hedge.lanes[SPARE])
    if hedge.has_starts:
        starts = hedge.starts[row]
        for lane in range(LANES):
            starts[lane] = ready[lane] + 1
        if line >= 0:
            to_time(shop.calendar, line, starts, hedge.lanes[SPARE])
        for lane in range(LANES):
            starts[lane] -= 1


@inlined
def _cost(shop: Tables, hedge: Hedge, job: int, finishes: Ints) -> float:
    """Return what a job costs in all lanes but the first, and in that what breaking a hard rule counts as."""
    cost: float = hedge.breach_cost * max(finishes[0] - hedge.limits[job], 0)
    due, worked = shop.jobs[job, DUE], hedge.lanes[OTHER_TIMES]
    if due == NEVER:
        return cost
    for lane in range(LANES):
        worked[lane] = finishes[lane]
    if shop.plan_line >= 0:
        to_work(shop.calendar, shop.plan_line, worked, hedge.lanes[SPARE])
    late = work = 0
    for lane in range(LANES):
        is_late = (finishes[lane] > due) & (lane > 0)
        late += is_late
        work += worked[lane] if is_late else 0
    return cost + float(shop.jobs[job, BASE]) * late + float(shop.jobs[job, SLOPE]) * work


@inlined
def _is_reached(shop: Tables, hedge: Hedge, first: int, job: int, uses: int, trial: int) -> bool:
    """Say whether a job has moved, follows another job than before, or waits for one that has changed."""
    is_reached: bool = hedge.moved[job] == trial
    row = hedge.rows[first + job]
    for use in range(uses):
        before = hedge.lasts[hedge.ways[job, FIRST_UNIT_OF + use]]
        is_reached |= before != hedge.befores[row, use] or (before >= 0 and hedge.changed[first + before] == trial)
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        is_reached |= hedge.changed[first + shop.needs[link, OTHER]] == trial
    return is_reached


def retime(shop: Tables, hedge: Hedge, block: int, begin: int, end: int, trial: int) -> float:
    """Time one block for a trial that has changed the list from `begin` to before `end`. Return the change in cost."""
    first = block * len(hedge.order)
    change = 0.0
    has_changes = False
    for unit in range(len(hedge.lasts)):
        hedge.lasts[unit] = -1
    for at, job in enumerate(hedge.order):
        if at >= end and not has_changes:
            break
        mode, place = hedge.ways[job, MODE], first + job
        uses = shop.modes[mode + 1, FIRST_USE] - shop.modes[mode, FIRST_USE]
        if at >= begin and _is_reached(shop, hedge, first, job, uses, trial):
            row = hedge.rows[place] ^ 1
            _get_ready(shop, hedge, first, job, trial)
            _work(shop, hedge, place, mode, row)
            differs = hedge.moved[job] == trial or hedge.has_starts
            for use in range(uses):
                hedge.befores[row, use] = hedge.lasts[hedge.ways[job, FIRST_UNIT_OF + use]]
                differs |= hedge.befores[row, use] != hedge.befores[row ^ 1, use]
            new, old = hedge.finishes[row], hedge.finishes[row ^ 1]
            apart = 0
            for lane in range(LANES):
                apart |= new[lane] ^ old[lane]
            if differs or apart:
                has_changes = True
                hedge.changed[place] = trial
                hedge.costs[row] = _cost(shop, hedge, job, new)
                change += hedge.costs[row] - hedge.costs[row ^ 1]
        for use in range(uses):
            hedge.lasts[hedge.ways[job, FIRST_UNIT_OF + use]] = job
    return change


def keep(hedge: Hedge, trial: int) -> None:
    """Make a trial's times the present ones."""
    for place in range(len(hedge.rows)):
        hedge.rows[place] ^= hedge.changed[place] == trial
