"""What each job still has to pay from a time on, if it must expect to queue; and what such jobs then take up.

A job asks for its resources at a time of its choice, and starts a random, exponential time later. Nothing here is
exact: breaks are spread evenly over the week, and a job that waits for several has its cost shared out among them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, Kernel, SmallTable, inlined
from duewise.shop.problem.place_kernels import FIRST_MODE, FIRST_USE, RESOURCE, Tables, share_of

OPENS, DUE_AT, FLAT, RATE, HARD_AT, WAIT, IN_LINE_AT = range(7)
DELAY, SHARE = range(2)
NEGLIGIBLE = 1e-3
"""The chance below which the rest of a job's wait is not followed."""


class Outlook(NamedTuple):
    """Times are in cells.

    Attributes:
        jobs: OPENS to IN_LINE_AT. Lateness costs FLAT, and RATE a cell; past HARD_AT it costs `hard_rate` more.
        spans: The length of each mode.
        arcs: For the arcs from job j, `firsts[j]` to before `firsts[j + 1]`: the DELAY from its finish until
            `heads` may ask, and its SHARE of that job's cost.
        totals: For each resource, the price of all the time before each cell.
        to_go: The least expected cost of each job and its share of what follows, if it may ask from a cell on.
        line, line_starts: If groups count as chains, their jobs in that order, and for each job where its own
            begins. IN_LINE_AT is then the job's usual start within its group.
    """

    jobs: FloatTable
    spans: Floats
    firsts: Ints
    heads: Ints
    arcs: FloatTable
    totals: FloatTable
    to_go: SmallTable
    line: Ints
    line_starts: Ints
    hard_rate: float
    cell: float


@inlined
def between(row: Floats, time: float) -> float:
    """Return a row's value at a time between two cells, or at its nearer end."""
    time = min(max(time, 0.0), len(row) - 1.001)
    cell = int(time)
    value: float = row[cell] + (row[cell + 1] - row[cell]) * (time - cell)
    return value


@inlined
def _lateness(outlook: Outlook, job: int, finish: float) -> float:
    late = finish - outlook.jobs[job, DUE_AT]
    cost: float = outlook.hard_rate * max(finish - outlook.jobs[job, HARD_AT], 0.0)
    return cost + (outlook.jobs[job, FLAT] + outlook.jobs[job, RATE] * late if late > 1e-9 else 0.0)


@inlined
def rent(shop: Tables, outlook: Outlook, mode: int, begin: float, finish: float) -> float:
    """Return the price of a mode's resources between two times."""
    price = 0.0
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        totals = outlook.totals[shop.uses[use, RESOURCE]]
        price += share_of(shop, use) * (between(totals, finish) - between(totals, begin))
    return price


@inlined
def cost_after(outlook: Outlook, job: int, finish: float) -> float:
    """Return a job's lateness if it ends at a time, and its share of what those that follow it must then pay."""
    cost = _lateness(outlook, job, finish)
    for arc in range(outlook.firsts[job], outlook.firsts[job + 1]):
        cost += outlook.arcs[arc, SHARE] * between(outlook.to_go[outlook.heads[arc]], finish + outlook.arcs[arc, DELAY])
    return cost


@inlined
def cost_if_started(shop: Tables, outlook: Outlook, job: int, mode: int, begin: float, finish: float) -> float:
    """Return a job's cost to go, if it takes up a mode's resources between two times."""
    return rent(shop, outlook, mode, begin, finish) + cost_after(outlook, job, finish)


def _add_shifted(row: Floats, source: Floats, shift: float, weight: float) -> None:
    """Add `weight` times the source's value so much later."""
    whole, cells = math.floor(shift), len(row)
    first, end = min(max(-whole, 0), cells), max(min(cells - 1 - whole, cells), 0)
    near, far = weight * (1 - (shift - whole)), weight * (shift - whole)
    middle, one, other = row[first:end], source[max(first + whole, 0) :], source[max(first + whole + 1, 0) :]
    for k in range(len(middle)):
        middle[k] += near * one[k] + far * other[k]
    for k in range(first):
        row[k] += weight * source[0]
    for k in range(max(end, first), cells):
        row[k] += weight * source[cells - 1]


def _look_ahead(shop: Tables, outlook: Outlook, job: int, row: Floats, best: Floats) -> None:
    """Work out one job's `to_go` from those of the jobs that follow it."""
    cells, first = len(row), shop.jobs[job, FIRST_MODE]
    for mode in range(first, shop.jobs[job + 1, FIRST_MODE]):
        own, length = best if mode == first else row, outlook.spans[mode]
        due, flat, rate = outlook.jobs[job, DUE_AT] - length, outlook.jobs[job, FLAT], outlook.jobs[job, RATE]
        hard, hard_rate = outlook.jobs[job, HARD_AT] - length, outlook.hard_rate
        for k in range(cells):  # The flat penalty comes in over one cell, so that a date between two cells still tells.
            own[k] = (
                flat * min(max(k + 0.5 - due, 0.0), 1.0) + rate * max(k - due, 0.0) + hard_rate * max(k - hard, 0.0)
            )
        for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
            _add_shifted(own, outlook.totals[shop.uses[use, RESOURCE]], length, share_of(shop, use))
            _add_shifted(own, outlook.totals[shop.uses[use, RESOURCE]], 0.0, -share_of(shop, use))
        for arc in range(outlook.firsts[job], outlook.firsts[job + 1]):
            _add_shifted(
                own, outlook.to_go[outlook.heads[arc]], length + outlook.arcs[arc, DELAY], outlook.arcs[arc, SHARE]
            )
        for k in range(cells if mode > first else 0):
            best[k] = min(best[k], own[k])
    stays, to_go = outlook.jobs[job, WAIT] / (1 + outlook.jobs[job, WAIT]), outlook.to_go[job]
    expected = least = best[cells - 1]
    opens = min(int(outlook.jobs[job, OPENS] + 0.5), cells - 1)
    for k in range(cells - 1, opens - 1, -1):
        expected = (1 - stays) * best[k] + stays * expected
        to_go[k] = least = min(least, expected)
    for k in range(opens):
        to_go[k] = least


def _follow(
    shop: Tables, outlook: Outlook, job: int, asks: SmallTable, rows: Ints, lows: Ints, changes: FloatTable
) -> None:
    """Spread a job's chances of starting over the cells, and hand them on to the jobs that follow it."""
    to_go, own, cells = outlook.to_go[job], asks[rows[job]], asks.shape[1]
    leaves, first = 1 / (1 + outlook.jobs[job, WAIT]), shop.jobs[job, FIRST_MODE]
    unseen, held, queued = 1.0, 0.0, 0.0
    for k in range(lows[job], cells - 1):
        unseen, held = unseen - own[k], held + own[k]
        if to_go[k] < to_go[k + 1]:
            queued, held = queued + held, 0.0
        if queued < NEGLIGIBLE**2:
            continue
        done = unseen + held + queued < NEGLIGIBLE
        chance, mode = queued if done or queued < NEGLIGIBLE / 10 else queued * leaves, first
        queued, least = queued - chance, math.inf
        for other in range(first, shop.jobs[job + 1, FIRST_MODE] if shop.jobs[job + 1, FIRST_MODE] > first + 1 else 0):
            cost = cost_if_started(shop, outlook, job, other, float(k), k + outlook.spans[other])
            mode, least = (other, cost) if cost < least else (mode, least)
        finish = min(k + outlook.spans[mode], cells - 1.001)
        for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
            resource, cell = shop.uses[use, RESOURCE], int(finish)
            taken = chance * share_of(shop, use)
            changes[resource, k] += taken
            changes[resource, cell] -= taken * (cell + 1 - finish)
            changes[resource, cell + 1] -= taken * (finish - cell)
        for arc in range(outlook.firsts[job], outlook.firsts[job + 1]):
            head, share = outlook.heads[arc], chance * outlook.arcs[arc, SHARE]
            time = min(max(finish + outlook.arcs[arc, DELAY], 0.0), cells - 1.001)
            cell = int(time)
            asks[rows[head], cell] += share * (cell + 1 - time)
            asks[rows[head], cell + 1] += share * (time - cell)
            lows[head] = min(lows[head], cell)
        if done:
            break


@Kernel
def look_ahead(
    shop: Tables, outlook: Outlook, walk: Ints, bounds: Ints, groups: Ints, rows: Ints, sources: Floats,
    asks: SmallTable, lows: Ints, scratch: FloatTable, changes: FloatTable, stop: Ints,
) -> float:  # fmt: skip
    """Overwrite `to_go` for some groups, and return their expected cost. Group g is `walk` from `bounds[g]` on.

    The units in use are added to `changes`, as the step from each cell to the next. `asks` has a row for each job of
    the largest group, `rows` says whose, and `sources` is 1 for a job that no arc leads to.
    """
    total, cells = 0.0, asks.shape[1]
    for group in groups:
        for at in range(bounds[group + 1] - 1, bounds[group] - 1, -1):
            if stop[0]:
                return total
            job = walk[at]
            _look_ahead(shop, outlook, job, scratch[0], scratch[1])
            own = asks[rows[job]]
            for k in range(cells):
                own[k] = 0
            own[0], lows[job] = sources[job], 0 if sources[job] else cells
            total += sources[job] * outlook.to_go[job, 0]
        for at in range(bounds[group], bounds[group + 1]):
            _follow(shop, outlook, walk[at], asks, rows, lows, changes)
    return total
