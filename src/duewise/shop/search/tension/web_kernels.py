"""A plan as a web of chains, each of which is under more tension the nearer it is to making an order late.

A chain is a path through links and through neighbours on a unit. Its tension is `exp(length / softness)`. Sums of
tensions are kept as *soft* times, which are their logarithms: a soft time is a little later than the latest of the
times that it joins. A job's soft time from the start, plus its soft time from the end, gives the tension on it.

In a pass, every chain crosses from the jobs that are placed to those that are not. The former have their soft times
from this pass, and the latter from the pass before, in the other direction. So its neighbours judge a move.
"""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, IntTable, inlined
from duewise.shop.problem.place_kernels import DURATION, FIRST_MODE, FIRST_UNIT, FIRST_USE, RESOURCE, Tables
from duewise.shop.search.chance_kernels import draw

FIRST_LINK, NEEDS, WAITING, NEXT = range(4)
SOURCE, GATHERED, READY, FINISH, KEY = range(5)
PLACED = -1
LOOSE = -1e30
"""The soft time of no chain at all."""
FINENESS = 32
"""The entries of `gains` and `powers` for each softness of time."""
MOST_GAIN, LEAST_POWER, MOST_POWER = 10, 20, 25
"""How far those tables reach, in times the softness."""
REACH = 5
"""How many jobs behind a unit's first may overtake it."""


class Strand(NamedTuple):
    """The web in one direction of time.

    Attributes:
        jobs: From FIRST_LINK on are the links that a job holds up. It has NEEDS links itself, and is still WAITING for
            some, or is PLACED. NEXT is the job behind it on its unit, or -1.
        times: A job's own SOURCE of chains; what it has GATHERED so far from that and its links; when it is READY, as
            of the last time that all of those were placed; its FINISH; and a KEY to sort it by.
        others, delays: For each link, the job that it holds up, and its lag from finish to start.
        heads: Each unit's first job that is not placed, or -1.
        order: Each job after all that it waits for, by links or on its unit.
    """

    jobs: IntTable
    times: FloatTable
    others: Ints
    delays: Floats
    heads: Ints
    order: Ints


class Web(NamedTuple):
    """What both directions share.

    Attributes:
        modes, units: Of each job. One that needs no unit has -1.
        lengths: Each job's duration, less a discount: what joining chains usually adds at it. That keeps soft times
            near real ones.
        frees: When each unit has done the jobs that are placed.
        gains, powers: Tables of `log(1 + exp(-x))`, and of `exp(x - LEAST_POWER)`.
        allowances: What a move may add at a heat of 1, to draw from.
        passed: The jobs that the move which is being tried would overtake.
    """

    modes: Ints
    units: Ints
    lengths: Floats
    frees: Floats
    gains: Floats
    powers: Floats
    allowances: Floats
    passed: Ints
    random: Ints


class Softness(NamedTuple):
    """The difference of length that makes one chain e times as tense as another; and FINENESS over that."""

    time: float
    rate: float


@inlined
def _between(table: Floats, place: float) -> float:
    entry = int(place)
    value: float = table[entry] + (place - entry) * (table[entry + 1] - table[entry])
    return value


@inlined
def joined(web: Web, soft: Softness, one: float, other: float) -> float:
    """Return the soft time of two sets of chains together."""
    apart = min(abs(one - other) * soft.rate, MOST_GAIN * FINENESS)
    return max(one, other) + soft.time * _between(web.gains, apart)


@inlined
def _tension(web: Web, soft: Softness, length: float) -> float:
    """Return the tension of whole chains with a soft length."""
    above_least = max(length * soft.rate + LEAST_POWER * FINENESS, 0.0)
    return _between(web.powers, min(above_least, (LEAST_POWER + MOST_POWER) * FINENESS))


@inlined
def _rest(other: Strand, job: int) -> float:
    """Return the soft time from a job's start to the end. The job may be -1."""
    rest: float = other.times[job, FINISH] if job >= 0 else LOOSE
    return rest


@inlined
def _allowed(web: Web, heat: float) -> float:
    allowance: float = web.allowances[int(draw(web.random) * len(web.allowances))]
    return heat * allowance


@inlined
def _going_next(
    strand: Strand, other: Strand, web: Web, soft: Softness, job: int, length: float, unit: int, line: float
) -> float:
    """Return the tension that a job adds by going next on a unit, before a line of jobs with that soft time."""
    free = web.frees[unit] if unit >= 0 else LOOSE
    start = joined(web, soft, strand.times[job, READY], free)
    rest = joined(web, soft, other.times[job, READY], line)
    return _tension(web, soft, start + length + rest) - _tension(web, soft, free + line)


@inlined
def overtaker(strand: Strand, other: Strand, web: Web, soft: Softness, first: int, heat: float) -> int:
    """Return a job that is to go ahead of the first on a unit, and take it out of the unit's line; or return -1."""
    unit, job = web.units[first], first
    # Chains run along the jobs that are passed, end on the unit after the last of them, or leave them by a link.
    along, end, leaving = 0.0, web.frees[unit], LOOSE
    for count in range(REACH):
        web.passed[count] = passed = job
        job = strand.jobs[passed, NEXT]
        if job < 0:
            break
        along += web.lengths[passed]
        end = joined(web, soft, end, strand.times[passed, READY]) + web.lengths[passed]
        leaving = joined(web, soft, leaving, along + other.times[passed, READY])
        if strand.jobs[job, WAITING]:
            continue
        old_rest, new_rest = other.times[job, FINISH], _rest(other, strand.jobs[job, NEXT])
        line = joined(web, soft, leaving, along + new_rest)
        change = _tension(web, soft, end + new_rest) - _tension(web, soft, end + old_rest)
        change -= _tension(web, soft, strand.times[job, READY] + old_rest)
        change += _going_next(strand, other, web, soft, job, web.lengths[job], unit, line)
        if change <= _allowed(web, heat):
            strand.jobs[passed, NEXT] = strand.jobs[job, NEXT]
            for number in range(count, -1, -1):
                passed = web.passed[number]
                new_rest = joined(web, soft, other.times[passed, READY], new_rest) + web.lengths[passed]
                other.times[passed, FINISH] = new_rest
            return job
    return -1


@inlined
def some_unit(shop: Tables, web: Web, mode: int) -> int:
    """Return one of the units that a mode can run on, or -1 if it needs none."""
    use = shop.modes[mode, FIRST_USE]
    if use == shop.modes[mode + 1, FIRST_USE]:
        return -1
    resource = shop.uses[use, RESOURCE]
    first, end = shop.resources[resource, FIRST_UNIT], shop.resources[resource + 1, FIRST_UNIT]
    unit: int = first + int(draw(web.random) * (end - first))
    return unit


@inlined
def try_elsewhere(shop: Tables, strand: Strand, other: Strand, web: Web, soft: Softness, job: int, heat: float) -> None:
    """Perhaps give a job that is about to be placed another mode, or another unit of its pool."""
    first, old_mode, old_unit = shop.jobs[job, FIRST_MODE], web.modes[job], web.units[job]
    mode = first + int(draw(web.random) * (shop.jobs[job + 1, FIRST_MODE] - first))
    unit = some_unit(shop, web, mode)
    if unit == old_unit and mode == old_mode:
        return
    length = web.lengths[job] + shop.modes[mode, DURATION] - shop.modes[old_mode, DURATION]
    old_line = _rest(other, strand.heads[old_unit]) if old_unit >= 0 else LOOSE
    line = _rest(other, strand.heads[unit]) if unit >= 0 else LOOSE
    change = _going_next(strand, other, web, soft, job, length, unit, line)
    change -= _going_next(strand, other, web, soft, job, web.lengths[job], old_unit, old_line)
    if change <= _allowed(web, heat):
        web.modes[job], web.units[job], web.lengths[job] = mode, unit, length


@inlined
def place(shop: Tables, strand: Strand, other: Strand, web: Web, soft: Softness, job: int, learning: float) -> None:
    """Put a job that is out of its line next on its unit. Its discount learns so much of what joining adds."""
    times, unit = strand.times, web.units[job]
    start, key = times[job, READY], times[job, KEY]
    if unit >= 0:
        latest = max(start, web.frees[unit])
        start = joined(web, soft, start, web.frees[unit])
        if learning:
            discounted = shop.modes[web.modes[job], DURATION] - (start - latest)
            web.lengths[job] += learning * (discounted - web.lengths[job])
        previous = other.heads[unit]
        if previous >= 0:
            key = max(key, times[previous, KEY])
        other.jobs[job, NEXT] = previous
        other.heads[unit] = job
        web.frees[unit] = start + web.lengths[job]
    finish = times[job, FINISH] = start + web.lengths[job]
    key = times[job, KEY] = max(key, (start + finish) / 2)
    strand.jobs[job, WAITING] = PLACED
    for link in range(strand.jobs[job, FIRST_LINK], strand.jobs[job + 1, FIRST_LINK]):
        held, arrival = strand.others[link], finish + strand.delays[link]
        gathered = times[held, GATHERED]
        gathered = arrival if gathered == LOOSE else joined(web, soft, gathered, arrival)
        times[held, GATHERED] = gathered
        times[held, KEY] = max(times[held, KEY], key)
        strand.jobs[held, WAITING] -= 1
        if strand.jobs[held, WAITING] == 0:
            times[held, READY] = gathered
