"""Shifts jobs in the list, or to other units, and keeps what lowers the mean cost.

A move is timed in one block of runs after another, and given up as soon as it has not gained in all so far.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, Kernel
from duewise.shop.problem.place_kernels import (
    FIRST_MODE,
    FIRST_NEED,
    FIRST_UNIT,
    FIRST_USE,
    FIRST_USER,
    OTHER,
    PIN,
    RESOURCE,
    Tables,
)
from duewise.shop.search.chance_kernels import draw
from duewise.shop.search.hedge.lane_kernels import LANES
from duewise.shop.search.hedge.run_kernels import FIRST_UNIT_OF, MODE, Hedge, keep, retime

GROUP = "hedging"
LONGEST_CHAIN = 12


class Moves(NamedTuple):
    """One run of the search, which stays between two places of the list.

    Attributes:
        reach: About how many places a job is shifted.
        chaining: The chance that a shift is handed on along the next link.
        switching, trading: The chances that a job takes other units, and that one of their jobs takes its own for it.
        kept_order, kept_ways: The plan before the present trial.
        chain: Room for the jobs that are shifted.
    """

    begin: int
    end: int
    trials: int
    reach: float
    chaining: float
    switching: float
    trading: float
    kept_order: Ints
    kept_ways: IntTable
    places: Ints
    chain: Ints
    random: Ints


def _shift(shop: Tables, hedge: Hedge, moves: Moves, job: int, distance: int) -> tuple[int, int]:
    """Move a job in the list, as far as its links let it. Return the first and the last place that have changed."""
    order, places = hedge.order, moves.places
    source = places[job]
    target = min(max(source + distance, moves.begin), moves.end - 1)
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        target = max(target, places[shop.needs[link, OTHER]] + 1)
    for link in range(shop.jobs[job, FIRST_USER], shop.jobs[job + 1, FIRST_USER]):
        target = min(target, places[shop.users[link, OTHER]] - 1)
    step = 1 if target > source else -1
    for at in range(source, target, step):
        order[at] = order[at + step]
        places[order[at]] = at
    order[target], places[job] = job, target
    return min(source, target), max(source, target)


def _shift_chain(shop: Tables, hedge: Hedge, moves: Moves, job: int) -> tuple[int, int]:
    """Shift a job, and first a chain of those that would be in its way by their links."""
    is_forward = draw(moves.random) < 0.5
    distance = (1 + int(moves.reach * math.log(draw(moves.random)) ** 2 / 2)) * (-1 if is_forward else 1)
    links, column = (shop.needs, FIRST_NEED) if is_forward else (shop.users, FIRST_USER)
    moves.chain[0] = job
    length = 1
    while length < LONGEST_CHAIN and draw(moves.random) < moves.chaining:
        count = shop.jobs[job + 1, column] - shop.jobs[job, column]
        if not count:
            break
        job = links[shop.jobs[job, column] + int(draw(moves.random) * count), OTHER]
        if not moves.begin <= moves.places[job] < moves.end:
            break
        moves.chain[length] = job
        length += 1
    low, high = moves.end, moves.begin
    for place in range(length - 1, -1, -1):
        first, last = _shift(shop, hedge, moves, moves.chain[place], distance)
        low, high = min(low, first), max(high, last)
    return low, high


def _take_mode(shop: Tables, hedge: Hedge, moves: Moves, job: int, mode: int, wished: int) -> None:
    """Give a job a mode, with units by chance; but with the `wished` one, if that is among them."""
    hedge.ways[job, MODE] = mode
    for use in range(shop.modes[mode, FIRST_USE], shop.modes[mode + 1, FIRST_USE]):
        resource = shop.uses[use, RESOURCE]
        first, end = shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]
        unit = wished if first <= wished < end else first + int(draw(moves.random) * (end - first))
        hedge.ways[job, FIRST_UNIT_OF + use - shop.modes[mode, FIRST_USE]] = unit


def _mode_on(shop: Tables, job: int, unit: int) -> int:
    """Return a mode of a job whose first use may have a unit; or -1."""
    for mode in range(shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE]):
        if shop.modes[mode, FIRST_USE] < shop.modes[mode + 1, FIRST_USE]:
            resource = shop.uses[shop.modes[mode, FIRST_USE], RESOURCE]
            if shop.resources[resource, FIRST_UNIT] <= unit < shop.resources[resource + 1, FIRST_UNIT]:
                return mode
    return -1


def _switch(shop: Tables, hedge: Hedge, moves: Moves, job: int) -> int:
    """Give a job other units by chance. Return a near job there that takes its old unit in trade; or the job itself."""
    first, left = shop.jobs[job, FIRST_MODE], hedge.ways[job, FIRST_UNIT_OF]
    _take_mode(shop, hedge, moves, job, first + int(draw(moves.random) * (shop.jobs[job + 1, FIRST_MODE] - first)), -1)
    taken = hedge.ways[job, FIRST_UNIT_OF]
    if taken == left or draw(moves.random) >= moves.trading:
        return job
    step = 1 if draw(moves.random) < 0.5 else -1
    for at in range(moves.places[job] + step, moves.end if step > 0 else moves.begin - 1, step):
        other: int = hedge.order[at]
        if hedge.ways[other, FIRST_UNIT_OF] == taken:
            mode = _mode_on(shop, other, left)
            if mode < 0 or shop.jobs[other, PIN] != NEVER:
                break
            _take_mode(shop, hedge, moves, other, mode, left)
            return other
    return job


def _settle(hedge: Hedge, moves: Moves, low: int, high: int, is_kept: bool) -> None:
    """Make a stretch of the list the kept one, or put the kept one back."""
    order, source = (moves.kept_order, hedge.order) if is_kept else (hedge.order, moves.kept_order)
    ways, source_ways = (moves.kept_ways, hedge.ways) if is_kept else (hedge.ways, moves.kept_ways)
    for at in range(low, high + 1):
        job = order[at] = source[at]
        moves.places[job] = at
        for column in range(ways.shape[1]):
            ways[job, column] = source_ways[job, column]


def _time_all(shop: Tables, hedge: Hedge) -> float:
    """Time every block, for a plan that has no times yet. Return its mean cost."""
    count, total = len(hedge.order), 0.0
    for job in range(count):
        hedge.moved[job] = 1
    for block in range(len(hedge.rows) // count):
        total += retime(shop, hedge, block, 0, count, 1)
    keep(hedge, 1)
    return total * count / (len(hedge.rows) * (LANES - 1))


@Kernel
def measure(shop: Tables, hedge: Hedge, means: Floats) -> float:
    """Return a plan's mean cost, and fill in each job's mean start. The plan must have `has_starts`."""
    cost = _time_all(shop, hedge)
    for place in range(len(hedge.rows)):
        for lane in range(LANES):
            means[place % len(means)] += hedge.starts[hedge.rows[place], lane] * len(means) / (len(hedge.rows) * LANES)
    return cost


@Kernel
def improve(shop: Tables, hedge: Hedge, moves: Moves, stop: Ints) -> int:
    """Change a plan that has no times yet. Return how many moves were kept."""
    _time_all(shop, hedge)
    blocks, kept = len(hedge.rows) // len(hedge.order), 0
    for trial in range(2, 2 + moves.trials):
        if stop[0]:
            break
        job = hedge.order[moves.begin + int(draw(moves.random) * (moves.end - moves.begin))]
        low = high = moves.places[job]
        is_switched = draw(moves.random) < moves.switching and shop.jobs[job, PIN] == NEVER
        if is_switched:
            other = _switch(shop, hedge, moves, job)
            hedge.moved[job] = hedge.moved[other] = trial
            low, high = min(low, moves.places[other]), max(high, moves.places[other])
        if not is_switched or draw(moves.random) < 0.5:
            first, last = _shift_chain(shop, hedge, moves, job)
            low, high = min(low, first), max(high, last)
        change = 0.0
        for block in range(blocks):
            change += retime(shop, hedge, block, low, high + 1, trial)
            if change >= 0:
                break
        if change < 0:
            keep(hedge, trial)
            kept += 1
        _settle(hedge, moves, low, high, change < 0)
    return kept
