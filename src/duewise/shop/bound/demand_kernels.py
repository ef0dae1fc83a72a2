"""What the jobs take up at given prices, on a coarse grid and in floats. That steers the ascent, and proves nothing.

A job's *debt* at a cell is the least that it, and its shares of all that it waits for, must pay for it to end by then.
The last cell stands for any time past the grid, where nothing has a price.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, IntTable, Kernel, inlined
from duewise.shop.problem.place_kernels import (
    DURATION,
    FIRST_MODE,
    FIRST_NEED,
    FIRST_USE,
    FIRST_USER,
    MODE_LINE,
    OTHER,
    RESOURCE,
    RESOURCE_LINE,
    Tables,
    share_of,
)

OPENS, DUE_AT, FLAT, RATE, PAID_FROM, CLOSES = range(6)
SHARE, DELAY, ASKED, OWED = range(4)
OWING, STARTING, ENDING = range(3)
ROW, LOW, HIGH = range(3)
NO_WAY = 1e30
LEAST_SHARE = 1e-3
"""A link keeps this much of a job's debt, so that it can tell when it should have more."""


class Grid(NamedTuple):
    """Times are in cells of the hours in which anything works. The last row of a table by line is for line -1.

    Attributes:
        jobs: When each OPENS, is DUE_AT and CLOSES. If late it pays FLAT, and RATE for `charged` past PAID_FROM.
        links: The SHARE of its debt that a job hands on by each link, and the link's DELAY. For the last pass, how
            much of the job was ASKED for by it, and the debt that it OWED there.
        by_need: The links, sorted by the job that is waited for.
        charged: The time that counts as lateness, up to each cell.
        works: For each line, its cells of work up to each cell.
        times: For each line, the last cell by which it has done so many cells of work.
        cell: In grains.
    """

    jobs: FloatTable
    links: FloatTable
    by_need: Ints
    charged: Floats
    works: IntTable
    times: IntTable
    cell: float


class Bench(NamedTuple):
    """What a pass overwrites.

    Attributes:
        jobs: Each one's ROW in `debts` and `asks`, and the LOW and HIGH cells at which it is asked for.
        debts, asks: For each job of a group and each cell, its debt, and how much of it is asked to end by then.
        rows: What a job is OWING if it starts at each cell; a mode's cost by its STARTING work; the least by ENDING.
    """

    jobs: IntTable
    debts: FloatTable
    asks: FloatTable
    rows: FloatTable


@inlined
def _whole(cells: float, dither: float) -> int:
    """Round up or down by chance, so that many short jobs take the right time in all."""
    return math.floor(cells + dither)


@inlined
def _rent(totals: Floats, begin: int, length: float) -> float:
    """Return the price of some cells of a resource's work."""
    last = len(totals) - 1
    end = begin + int(length)
    rent: float = totals[min(end, last)] - totals[min(begin, last)]
    return rent + (length - int(length)) * (totals[min(end + 1, last)] - totals[min(end, last)])


def _add_rents(row: Floats, totals: Floats, length: float, units: float) -> None:
    whole, part = int(length), length - int(length)
    count = max(min(len(row), len(totals) - whole - 1), 0)
    ends, later = totals[whole:], totals[whole + 1 :]
    for k in range(count):
        row[k] += units * ((1 - part) * ends[k] + part * later[k] - totals[k])
    for k in range(count, min(len(row), len(totals))):
        row[k] += units * (totals[len(totals) - 1] - totals[k])


def _gather_debts(shop: Tables, grid: Grid, bench: Bench, job: int, dither: float) -> None:
    """Fill OWING with a job's shares of the debts of those that it waits for."""
    owing, last = bench.rows[OWING], len(grid.charged) - 1
    for k in range(last + 1):
        owing[k] = 0.0
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        share = grid.links[link, SHARE]
        if share:
            debts = bench.debts[bench.jobs[shop.needs[link, OTHER], ROW]]
            delay = _whole(grid.links[link, DELAY], dither)
            first, end = min(max(delay, 0), last), max(min(last + delay, last), 0)
            own, shifted = owing[first:end], debts[max(first - delay, 0) :]
            for k in range(len(own)):
                own[k] += share * shifted[k]
            for k in range(first):
                owing[k] += share * debts[0]
            for k in range(max(end, first), last + 1):
                owing[k] += share * debts[last]


@inlined
def _first_work(grid: Grid, job: int, line: int) -> int:
    work: int = grid.works[line, min(int(grid.jobs[job, OPENS] + 0.5), len(grid.charged) - 1)]
    return work


def _enter_mode(shop: Tables, grid: Grid, bench: Bench, totals: FloatTable, job: int, mode: int, dither: float) -> None:
    """Lower ENDING to what a mode costs, wherever that is less."""
    line, length = shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION] / grid.cell
    works, times, owing, ending = grid.works[line], grid.times[line], bench.rows[OWING], bench.rows[ENDING]
    last, cells, first = len(grid.charged) - 1, _whole(length, dither), _first_work(grid, job, line)
    starting = bench.rows[STARTING, : max(works[last - 1] + 1 - cells, 0)]
    if first >= len(starting):
        return
    if line < 0:
        for k in range(len(starting)):
            starting[k] = owing[k]
    else:
        for k in range(len(starting)):
            starting[k] = owing[times[k] & 0xFFFFFF]  # The mask spares a test for a negative index.
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        own_line, units = shop.resources[resource, RESOURCE_LINE], share_of(shop, use)
        if own_line == line:
            _add_rents(starting, totals[resource], length, units)
        else:
            for k in range(first, len(starting)):
                starting[k] += units * _rent(totals[resource], grid.works[own_line, times[k]], length)
    if line < 0:
        ends, costs = ending[first + cells :], starting[first:]
        for k in range(len(costs)):
            ends[k] = min(ends[k], costs[k])
    else:
        begin = times[first + cells - 1] + 1 if first + cells else 0
        ends, done = ending[begin:last], works[begin:]
        for k in range(len(ends)):
            ends[k] = min(ends[k], starting[max(done[k] - cells, first) & 0xFFFFFF])


def _find_debts(shop: Tables, grid: Grid, bench: Bench, totals: FloatTable, job: int, dither: float) -> None:
    ending, debts, last = bench.rows[ENDING], bench.debts[bench.jobs[job, ROW]], len(grid.charged) - 1
    _gather_debts(shop, grid, bench, job, dither)
    for k in range(last):
        ending[k] = NO_WAY
    ending[last] = bench.rows[OWING, last]
    for mode in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
        _enter_mode(shop, grid, bench, totals, job, mode, dither)
    first = 0
    while ending[first] == NO_WAY:
        first += 1
    flat, rate, paid_from = grid.jobs[job, FLAT], grid.jobs[job, RATE], grid.jobs[job, PAID_FROM]
    for k in range(min(max(_whole(grid.jobs[job, DUE_AT], dither), first) + 1, last + 1), last + 1):
        ending[k] += flat + rate * max(grid.charged[k] - paid_from, 0.0)
    if first > grid.jobs[job, DUE_AT] + 1:
        ending[first] += flat + rate * max(grid.charged[first] - paid_from, 0.0)
    for k in range(min(max(_whole(grid.jobs[job, CLOSES], dither), first) + 1, last + 1), last + 1):
        ending[k] = NO_WAY
    least = ending[first]
    for k in range(first):
        debts[k] = least
    for k in range(first, last + 1):
        least = ending[k] if ending[k] < least else least
        debts[k] = least


@inlined
def _waited_for(grid: Grid, link: int, start: int, dither: float) -> int:
    """Return the cell by which a job must end, for another to start at one."""
    last = len(grid.charged) - 1
    return last if start == last else min(max(start - _whole(grid.links[link, DELAY], dither), 0), last)


@inlined
def _cheapest_way(
    shop: Tables, grid: Grid, bench: Bench, totals: FloatTable, job: int, end: int, dither: float
) -> tuple[int, int]:
    """Return the mode and the start with which a job ends at a cell for least."""
    best, best_start, least = -1, 0, math.inf
    for mode in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
        line, length = shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION] / grid.cell
        work, first = grid.works[line, end] - _whole(length, dither), _first_work(grid, job, line)
        start, cost = grid.times[line, max(work, first)], NO_WAY * max(first - work, 0)
        for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
            if grid.links[link, SHARE]:
                debts = bench.debts[bench.jobs[shop.needs[link, OTHER], ROW]]
                cost += grid.links[link, SHARE] * debts[_waited_for(grid, link, start, dither)]
        for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
            resource = shop.uses[use, RESOURCE]
            begin = grid.works[shop.resources[resource, RESOURCE_LINE], start]
            cost += share_of(shop, use) * _rent(totals[resource], begin, length)
        if cost < least:
            best, best_start, least = mode, start, cost
    return best, best_start


@inlined
def _take_up(shop: Tables, grid: Grid, mode: int, start: int, amount: float, changes: FloatTable) -> None:
    last, length = changes.shape[1] - 1, shop.modes[mode, DURATION] / grid.cell
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        begin = grid.works[shop.resources[resource, RESOURCE_LINE], start]
        units = amount * share_of(shop, use)
        changes[resource, min(begin, last)] += units
        changes[resource, min(begin + int(length), last)] -= units * (1 - length % 1)
        changes[resource, min(begin + int(length) + 1, last)] -= units * (length % 1)


@inlined
def _first_as_low(debts: Floats, cell: int) -> int:
    low, high = 0, cell
    while low < high:
        middle = (low + high) >> 1
        if debts[middle] > debts[cell]:
            low = middle + 1
        else:
            high = middle
    return low


def _answer(
    shop: Tables, grid: Grid, bench: Bench, totals: FloatTable, job: int, dither: float, changes: FloatTable
) -> None:
    """Do a job as often as it is asked for, each time the cheapest way, and ask for those that it waits for."""
    row, last = bench.jobs[job, ROW], len(grid.charged) - 1
    for cell in range(bench.jobs[job, LOW], bench.jobs[job, HIGH] + 1):
        amount = bench.asks[row, cell]
        if not amount:
            continue
        bench.asks[row, cell] = 0.0
        start = end = _first_as_low(bench.debts[row], cell)
        if end == 0:
            end = _first_end(shop, grid, job, dither)
        if end < last:
            mode, start = _cheapest_way(shop, grid, bench, totals, job, end, dither)
            _take_up(shop, grid, mode, start, amount, changes)
        else:
            start = last
        for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
            if grid.links[link, SHARE]:
                need, by = shop.needs[link, OTHER], _waited_for(grid, link, start, dither)
                bench.asks[bench.jobs[need, ROW], by] += amount * grid.links[link, SHARE]
                bench.jobs[need, LOW] = min(bench.jobs[need, LOW], by)
                bench.jobs[need, HIGH] = max(bench.jobs[need, HIGH], by)
                grid.links[link, ASKED] += amount
                grid.links[link, OWED] += amount * bench.debts[bench.jobs[need, ROW], by]


@inlined
def _first_end(shop: Tables, grid: Grid, job: int, dither: float) -> int:
    """Return the first cell at which a job can end."""
    end = len(grid.charged) - 1
    for mode in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
        line = shop.modes[mode, MODE_LINE]
        work = _first_work(grid, job, line) + _whole(shop.modes[mode, DURATION] / grid.cell, dither)
        if work <= grid.works[line, len(grid.charged) - 2]:
            end = min(end, grid.times[line, work - 1] + 1 if work else 0)
    return end


def _share_again(shop: Tables, grid: Grid, job: int, step: float) -> None:
    """Hand on more of a job's debt by the links that asked for it soonest, where it was highest."""
    links = grid.by_need[shop.jobs[job, FIRST_USER] : shop.jobs[job + 1, FIRST_USER]]
    highest, lowest, total = -math.inf, math.inf, 0.0
    for link in links:
        if grid.links[link, ASKED]:
            grid.links[link, OWED] /= grid.links[link, ASKED]
            highest, lowest = max(highest, grid.links[link, OWED]), min(lowest, grid.links[link, OWED])
    for link in links:
        if grid.links[link, ASKED] and highest - lowest > 1e-9 * abs(highest):
            behind = (highest - grid.links[link, OWED]) / (highest - lowest)
            grid.links[link, SHARE] = max(grid.links[link, SHARE] * math.exp(-step * behind), LEAST_SHARE)
        grid.links[link, ASKED] = grid.links[link, OWED] = 0.0
        total += grid.links[link, SHARE]
    for link in links:
        grid.links[link, SHARE] /= total


@Kernel
def demand(
    shop: Tables, grid: Grid, bench: Bench, totals: FloatTable, walk: Ints, bounds: Ints, groups: Ints,
    dithers: Floats, step: float, changes: FloatTable, stop: Ints,
) -> float:  # fmt: skip
    """Return what some groups pay, and move their shares by a step. Group g is `walk` from `bounds[g]` on.

    `totals` has each resource's price of all its work before each cell. The units in use are added to `changes`, as
    the step from each cell to the next. `dithers` has a number from 0 to 1 for each job.
    """
    paid, last = 0.0, len(grid.charged) - 1
    for group in groups:
        for job in walk[bounds[group] : bounds[group + 1]]:
            if stop[0]:
                return paid
            _find_debts(shop, grid, bench, totals, job, dithers[job])
            bench.jobs[job, LOW], bench.jobs[job, HIGH] = last, 0
        for at in range(bounds[group + 1] - 1, bounds[group] - 1, -1):
            job = walk[at]
            if shop.jobs[job, FIRST_USER] == shop.jobs[job + 1, FIRST_USER]:
                paid += bench.debts[bench.jobs[job, ROW], last]
                bench.asks[bench.jobs[job, ROW], last] = 1.0
                bench.jobs[job, HIGH] = last
            _answer(shop, grid, bench, totals, job, dithers[job], changes)
            _share_again(shop, grid, job, step)
    return paid
