"""The cheapest starts of the jobs at given prices, in exact integers. See `checking/tariff.py`."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import Ints
from duewise.model.certificate import WHOLE_SHARE
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.problem.calendar_kernels import after, worked
from duewise.shop.problem.place_kernels import (
    BASE,
    DUE,
    DURATION,
    FIRST_MODE,
    FIRST_USE,
    JOB,
    KIND,
    LAG,
    LAG_LINE,
    LOAD,
    MODE_LINE,
    RESOURCE,
    RESOURCE_LINE,
    SLOPE,
    Tables,
)  # fmt: skip

CEILING, MAX_CHARGE = 2**61, 2**59
ORIGIN, EARLIEST, LATEST, LONGEST, TABLE, FIRST_ARC = range(6)
LINK, USER, SHARE = range(3)
COSTS, ONE, FINISHES, LEAST = range(4)


class Prices(NamedTuple):
    """For a part of each resource, a grain's price in each cell and the total before it. Two free cells follow."""

    rates: IntTable
    totals: IntTable
    step: int
    scale: int


class Walk(NamedTuple):
    """The jobs in the `order` in which they are priced.

    Attributes:
        jobs: The ORIGIN of a job's cells, its EARLIEST start, LATEST finish and LONGEST duration, the TABLE of what it
            is owed or -1, and its FIRST_ARC. One more row ends the last one's arcs.
        arcs: Each kept LINK, its USER, and its SHARE of the job's cost.
    """

    order: Ints
    jobs: IntTable
    arcs: IntTable


def _add_totals(row: Ints, rates: Ints, totals: Ints, step: int, begin: int, sign: int) -> None:
    """Add or subtract the price of all the time up to `begin + k * step`, for each k."""
    cell, within = min(begin // step, len(rates) - 1), begin % step
    count = min(len(row), len(rates) - cell)
    own_rates, own_totals, rest = rates[cell:], totals[cell:], row[count:]
    for k in range(count):
        row[k] += sign * (own_totals[k] + own_rates[k] * within)
    for k in range(len(rest)):
        rest[k] += sign * totals[len(totals) - 1]


@inlined
def _price_until(rates: Ints, totals: Ints, step: int, time: int) -> int:
    cell = min(time // step, len(rates) - 1)
    price: int = totals[cell] + rates[cell] * (time - cell * step)
    return price


@inlined
def _least_price(rates: Ints, totals: Ints, step: int, first: int, last: int, duration: int) -> int:
    least = min(_price_until(rates, totals, step, first + duration) - _price_until(rates, totals, step, first), CEILING)
    if first == last:
        return least
    for start in (last, min(first + -first % step, last), min(first + -(first + duration) % step, last)):
        price = _price_until(rates, totals, step, start + duration) - _price_until(rates, totals, step, start)
        least = min(least, price)
    return least


def _add_prices(
    rows: IntTable, cells: int, rates: Ints, totals: Ints, step: int, edge: int, duration: int, width: int, load: int
) -> None:
    """Add a resource's least price to all cells but the first and last, where the second begins at `edge`."""
    costs, one, least = rows[COSTS, 1 : cells - 1], rows[ONE, 1 : cells - 1], rows[LEAST, 1 : cells - 1]
    for turn, offset in enumerate((0, width, min(-edge % step, width), min(-(edge + duration) % step, width))):
        own = one if turn else least
        if turn == 0 or (offset and (turn == 1 or offset < width)):
            for k in range(len(own)):
                own[k] = 0
            _add_totals(own, rates, totals, step, edge + offset + duration, 1)
            _add_totals(own, rates, totals, step, edge + offset, -1)
            for k in range(len(own) if turn else 0):
                least[k] = min(least[k], own[k])
    for k in range(len(costs)):
        costs[k] = min(costs[k] + load * least[k], CEILING)


@inlined
def _cells(prices: Prices, origin: int) -> int:
    cells: int = max(0, -((origin - (prices.rates.shape[1] - 2) * prices.step) // prices.step)) + 1
    return cells


def _cost_cells(shop: Tables, prices: Prices, node: Ints, mode: int, width: int, rows: IntTable) -> None:
    """Fill COSTS with a mode's least cost in each cell, for starts up to `width` into it; and FINISHES likewise."""
    job, origin, step, cells = shop.modes[mode, JOB], node[ORIGIN], prices.step, _cells(prices, node[ORIGIN])
    duration, line, costs, finishes = (
        shop.modes[mode, DURATION],
        shop.modes[mode, MODE_LINE],
        rows[COSTS, :cells],
        rows[FINISHES, :cells],
    )
    for k in range(cells):
        costs[k] = 0
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource, load = shop.uses[use, RESOURCE], shop.uses[use, LOAD]
        rates, totals, own = prices.rates[resource], prices.totals[resource], shop.resources[resource, RESOURCE_LINE]
        if own < 0 and cells > 2:
            _add_prices(rows, cells, rates, totals, step, origin + step, duration, width, load)
        count = cells - 1 if own >= 0 else min(1, cells - 1)
        firsts, lasts = rows[LEAST, :count], rows[ONE, :count]
        for k in range(count):
            firsts[k] = worked(shop.calendar, own, max(origin + k * step, node[EARLIEST]))
            lasts[k] = worked(shop.calendar, own, origin + k * step + width) if width else 0
        for k in range(count):
            last = max(lasts[k], firsts[k]) if width else firsts[k]
            costs[k] = min(costs[k] + load * _least_price(rates, totals, step, firsts[k], last, duration), CEILING)
    due, base, slope, latest = shop.jobs[job, DUE], shop.jobs[job, BASE], shop.jobs[job, SLOPE], node[LATEST]
    length = duration if line < 0 else 0  # A mode with a line has some length, which is added on that line.
    for k in range(cells):
        finishes[k] = origin + k * step + length
    finishes[0] = node[EARLIEST] + length
    if line >= 0:
        for k in range(cells):
            finishes[k] = after(shop.calendar, line, finishes[k], duration)
    most = MAX_CHARGE // prices.scale
    for k in range(cells - 1, -1, -1):
        if finishes[k] > latest:
            costs[k] = CEILING
        elif finishes[k] > due:
            late = min(base + slope * worked(shop.calendar, shop.plan_line, finishes[k]), most)
            costs[k] = min(costs[k] + late * prices.scale, CEILING)
        else:
            break


def _pass_on(shop: Tables, prices: Prices, walk: Walk, arc: int, mode: int, rows: IntTable, best: Ints) -> None:
    """Enter a mode's cells into `best`, each at the first cell that it leaves to the job that waits by an arc."""
    node, user = walk.jobs[shop.modes[mode, JOB]], walk.jobs[walk.arcs[arc, USER]]
    link, step = shop.needs[walk.arcs[arc, LINK]], prices.step
    kind, costs, finishes = link[KIND], rows[COSTS], rows[FINISHES]
    has_hours = shop.plan_line >= 0
    last = 0 if has_hours and kind & TO_FINISH else _cells(prices, user[ORIGIN]) - 1
    origin = user[ORIGIN] + (user[LONGEST] if kind & TO_FINISH else 0)
    shift = (node[ORIGIN] + (0 if kind & FROM_START else shop.modes[mode, DURATION]) + link[LAG] - origin) // step
    for k in range(_cells(prices, node[ORIGIN])):
        target = k + shift
        if k == 0 or has_hours:
            time = max(node[ORIGIN] + k * step, node[EARLIEST]) if kind & FROM_START else finishes[k]
            target = (after(shop.calendar, link[LAG_LINE], time, link[LAG]) - origin) // step
        target = max(0, min(target, last))
        best[target] = min(best[target], costs[k])


def _hand_on(best: Ints, share: int, owed: Ints) -> None:
    """Add a share of the least cost up to each cell to what a job is owed, rounded down."""
    least = CEILING
    for k in range(len(best)):
        least = min(least, best[k])
        part = least // WHOLE_SHARE * share + least % WHOLE_SHARE * share // WHOLE_SHARE
        owed[k] = min(owed[k] + part, CEILING)


@Kernel
def cheapest_starts(
    shop: Tables, prices: Prices, walk: Walk, rows: IntTable, bests: IntTable, owed: IntTable, values: Ints, stop: Ints
) -> None:
    """Write to `values` the least cost of each job that none waits for, with its shares of all before it.

    `bests` has a row for each of a job's arcs, and `owed`, which starts as zeros, one for each TABLE.
    """
    costs = rows[COSTS]
    for job in walk.order:
        if stop[0]:
            return
        node = walk.jobs[job]
        cells, table = _cells(prices, node[ORIGIN]), node[TABLE]
        first_arc, arcs = node[FIRST_ARC], walk.jobs[job + 1, FIRST_ARC] - node[FIRST_ARC]
        for arc in range(arcs):
            for k in range(bests.shape[1]):
                bests[arc, k] = CEILING
        least = CEILING
        for mode in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
            _cost_cells(shop, prices, node, mode, prices.step - 1, rows)
            for k in range(cells if table >= 0 else 0):
                costs[k] = min(costs[k] + owed[table, k], CEILING)
            for arc in range(arcs):
                _pass_on(shop, prices, walk, first_arc + arc, mode, rows, bests[arc])
            for k in range(0 if arcs else cells):
                least = min(least, costs[k])
        for k in range(owed.shape[1] if table >= 0 else 0):
            owed[table, k] = 0
        for arc in range(arcs):
            user = walk.arcs[first_arc + arc, USER]
            _hand_on(bests[arc], walk.arcs[first_arc + arc, SHARE], owed[walk.jobs[user, TABLE]])
        values[job] = 0 if arcs else least
