"""The cheapest starts of each tree of jobs at given prices, in exact integers. See `checking/tariff.py`."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import Ints
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.jit import FloatTable, IntTable, Kernel, inlined
from duewise.shop.place_kernels import (
    BASE,
    BEFORE,
    BEGIN,
    DUE,
    DURATION,
    END,
    FIRST_MODE,
    FIRST_USE,
    KIND,
    LAG,
    LAG_LINE,
    MODE_LINE,
    RESOURCE,
    RESOURCE_LINE,
    SLOPE,
    Tables,
    after,
    last_below,
    reached_on,
    worked,
    worked_on,
)  # fmt: skip

CEILING, MAX_CHARGE = 2**61, 2**59
WALKED, TIE, ORIGIN, EARLIEST, LATEST, LONGEST, DEPTH, IS_LEAF, OPENS, PARENT = range(10)
COSTS, BEST, ONE, LEAST, OWED = range(5)


class Prices(NamedTuple):
    """For each resource, the price of a grain in each cell and the total before it. Two cells of price 0 follow."""

    rates: IntTable
    totals: IntTable
    step: int
    scale: int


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


def _to_work(shifts: IntTable, lines: Ints, line: int, row: Ints) -> None:
    """Turn each time into the work that a line has done by then. Times that rise need no search."""
    if line < 0:
        return
    first, last = lines[line], lines[line + 1] - 1
    shift = max(last_below(shifts, first, last + 1, BEGIN, row[0] + 1), first) if len(row) else first
    for k in range(len(row)):
        time = row[k]
        while shift < last and shifts[shift + 1, BEGIN] <= time:
            shift += 1
        if time < shifts[shift, BEGIN]:
            row[k] = worked_on(shifts, lines, line, time)
        else:
            row[k] = shifts[shift, BEFORE] + min(time, shifts[shift, END]) - shifts[shift, BEGIN]


def _to_time(shifts: IntTable, lines: Ints, line: int, row: Ints, more: int) -> None:
    """Turn each amount of work, and so much `more`, into the first time by which a line has done it."""
    first, last = lines[line], lines[line + 1] - 1
    shift = max(last_below(shifts, first, last + 1, BEFORE, row[0] + more), first)
    for k in range(len(row)):
        work = row[k] + more
        while shift < last and shifts[shift + 1, BEFORE] < work:
            shift += 1
        if work <= shifts[shift, BEFORE]:
            row[k] = reached_on(shifts, lines, line, work)
        else:
            row[k] = shifts[shift, BEGIN] + work - shifts[shift, BEFORE]


def _add_prices(
    rows: IntTable, cells: int, rates: Ints, totals: Ints, step: int, edge: int, duration: int, width: int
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
        costs[k] = min(costs[k] + least[k], CEILING)


@inlined
def _cells(prices: Prices, origin: int) -> int:
    cells: int = max(0, -((origin - (prices.rates.shape[1] - 2) * prices.step) // prices.step)) + 1
    return cells


def _cost_cells(shop: Tables, prices: Prices, node: Ints, mode: int, width: int, rows: IntTable) -> None:
    """Fill COSTS with a mode's least cost in each cell, for starts up to `width` into it; and ONE with its finish."""
    job, origin, step, cells = node[WALKED], node[ORIGIN], prices.step, _cells(prices, node[ORIGIN])
    duration, line, costs, finishes = (
        shop.modes[mode, DURATION],
        shop.modes[mode, MODE_LINE],
        rows[COSTS, :cells],
        rows[ONE, :cells],
    )
    for k in range(cells):
        costs[k] = 0
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        rates, totals, own = prices.rates[resource], prices.totals[resource], shop.resources[resource, RESOURCE_LINE]
        if own < 0 and cells > 2:
            _add_prices(rows, cells, rates, totals, step, origin + step, duration, width)
        count = cells - 1 if own >= 0 else min(1, cells - 1)
        firsts, lasts = rows[LEAST, :count], rows[ONE, :count]
        for k in range(count):
            firsts[k] = max(origin + k * step, node[EARLIEST])
            lasts[k] = origin + k * step + width
        _to_work(shop.shifts, shop.lines, own, firsts)
        if width:
            _to_work(shop.shifts, shop.lines, own, lasts)
        for k in range(count):
            last = max(lasts[k], firsts[k]) if width else firsts[k]
            costs[k] = min(costs[k] + _least_price(rates, totals, step, firsts[k], last, duration), CEILING)
    due, base, slope, latest = shop.jobs[job, DUE], shop.jobs[job, BASE], shop.jobs[job, SLOPE], node[LATEST]
    length = duration if line < 0 else 0  # A mode with a line has some length, which is added on that line.
    for k in range(cells):
        finishes[k] = origin + k * step + length
    finishes[0] = node[EARLIEST] + length
    if line >= 0:
        _to_work(shop.shifts, shop.lines, line, finishes)
        _to_time(shop.shifts, shop.lines, line, finishes, duration)
    most = MAX_CHARGE // prices.scale
    for k in range(cells - 1, -1, -1):
        if finishes[k] > latest:
            costs[k] = CEILING
        elif finishes[k] > due:
            late = min(base + slope * worked(shop, shop.plan_line, finishes[k]), most)
            costs[k] = min(costs[k] + late * prices.scale, CEILING)
        else:
            break


def _pass_on(shop: Tables, prices: Prices, nodes: IntTable, at: int, mode: int, rows: IntTable, picks: Ints) -> None:
    """Enter a mode's cells into BEST, each at the first cell that it leaves to the job that waits."""
    node, step = nodes[at], prices.step
    cells, link, option = _cells(prices, node[ORIGIN]), node[TIE], mode - shop.jobs[node[WALKED], FIRST_MODE]
    costs, best, finishes = rows[COSTS], rows[BEST], rows[ONE]
    free = link < 0 or (shop.plan_line >= 0 and shop.users[link, KIND] & TO_FINISH != 0)
    last = kind = lag = line = origin = shift = 0
    if not free:
        parent, kind, lag, line = (
            nodes[node[PARENT]],
            shop.users[link, KIND],
            shop.users[link, LAG],
            shop.users[link, LAG_LINE],
        )
        last, origin = _cells(prices, parent[ORIGIN]) - 1, parent[ORIGIN] + (parent[LONGEST] if kind & TO_FINISH else 0)
        shift = (node[ORIGIN] + (0 if kind & FROM_START else shop.modes[mode, DURATION]) + lag - origin) // step
    for k in range(cells):
        target = k + shift
        if not free and (k == 0 or shop.plan_line >= 0):
            time = max(node[ORIGIN] + k * step, node[EARLIEST]) if kind & FROM_START else finishes[k]
            target = (after(shop, line, time, lag) - origin) // step
        target = max(0, min(target, last))
        if costs[k] < best[target]:
            best[target] = costs[k]
            if len(picks):
                picks[target] = option << 32 | k


def _take_up(shop: Tables, prices: Prices, mode: int, start: int, usage: FloatTable) -> None:
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource, step = shop.uses[use, RESOURCE], prices.step
        begin = worked(shop, shop.resources[resource, RESOURCE_LINE], start)
        end = begin + shop.modes[mode, DURATION]
        for cell in range(begin // step, min((end - 1) // step + 1, usage.shape[1])):
            usage[resource, cell] += min(end, (cell + 1) * step) - max(begin, cell * step)


@Kernel
def cheapest_trees(
    shop: Tables, prices: Prices, nodes: IntTable, bounds: Ints, trees: Ints, rows: IntTable, picks: IntTable,
    values: Ints, usage: FloatTable, stop: Ints,
) -> None:  # fmt: skip
    """Write each tree's least cost to `values`. Tree t is the `nodes` from `bounds[t]` on, with its root last.

    With `picks`, a row for each job of the largest tree, only the first start of each cell is tried, which proves
    nothing, and the time that the cheapest starts take up is added to `usage`. Without, the values are bounds.
    """
    climbing = len(picks) > 0
    for tree in trees:
        first, end = bounds[tree], bounds[tree + 1]
        for at in range(first, end):
            if stop[0]:
                return
            node, best, costs = nodes[at], rows[BEST], rows[COSTS]
            job, targets = node[WALKED], 1 if node[TIE] < 0 else _cells(prices, nodes[node[PARENT], ORIGIN])
            own = picks[at - first] if climbing else best[:0]
            for k in range(targets):
                best[k] = CEILING
            for k in range(len(own)):
                own[k] = 0
            for mode in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
                _cost_cells(shop, prices, node, mode, 0 if climbing else prices.step - 1, rows)
                owed = rows[OWED + node[DEPTH]]
                for k in range(0 if node[IS_LEAF] else _cells(prices, node[ORIGIN])):
                    costs[k] = min(costs[k] + owed[k], CEILING)
                _pass_on(shop, prices, nodes, at, mode, rows, own)
            if node[TIE] < 0:
                values[tree] = best[0]
                break
            owed, least, pick, kept = rows[OWED + nodes[node[PARENT], DEPTH]], CEILING + 1, 0, 1 - node[OPENS]
            for k in range(targets if climbing else 0):
                pick = own[k] if best[k] < least else pick
                least, own[k] = min(least, best[k]), pick
            least = CEILING
            for k in range(targets):
                least = min(least, best[k])
                owed[k] = min(least + kept * owed[k], CEILING)
        for at in range(end - 1, first - 1, -1) if climbing else range(0, 0, -1):
            node = nodes[at]
            pick = picks[at - first, 0 if node[TIE] < 0 else picks[node[PARENT] - first, 0]]
            picks[at - first, 0] = cell = pick & 0xFFFFFFFF
            start = max(node[ORIGIN] + cell * prices.step, node[EARLIEST])
            _take_up(shop, prices, shop.jobs[node[WALKED], FIRST_MODE] + (pick >> 32), start, usage)
