"""Annealing for jobs with no links on one resource. A plan is then just a sequence for each unit.

A move trades two runs of jobs, of which one may be empty. What lies between and behind them only shifts. Its cost is
convex in that shift, so the slope gives a lower bound, which turns down most moves in constant time.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Ints
from duewise.runtime.jit import FloatTable, IntTable, Kernel, inlined
from duewise.shop.search.chance_kernels import draw

LENGTH, OPENS, DUE, BASE, SLOPE, FAMILY = range(6)
HOPELESS = 12.0
"""A move that costs so many temperatures is not even drawn for."""
GUIDED, FARTHEST = 0.7, 200
"""The share of the moves that set-ups guide, if there are any; and how far those reach."""


class Run(NamedTuple):
    """One run.

    Attributes:
        first, last: The temperature falls from one to the other over `steps`; a step looks at one job.
        longest: The longest run of jobs that moves as one.
        haste: What a grain of any unit's last finish counts as. It rewards short set-ups where nothing is late.
        floor: The run ends if its cost is this or less.
        convex: Whether there is neither a release nor a flat penalty, so that the lower bound holds.
        even: Whether there is neither a release nor a set-up, so that a job delays all behind it by its length.
        share, rebuilt: The share of the steps that go to taking jobs out and putting them back; and up to how many.
        draws: Among so many places, a move that set-ups guide takes the best.
    """

    first: float
    last: float
    steps: int
    longest: int
    haste: float
    floor: float
    convex: bool
    even: bool
    share: float
    rebuilt: int
    draws: int


class Lines(NamedTuple):
    """Each unit's jobs. The other tables have, for each place, the sum over all before it.

    Attributes:
        jobs, setups: LENGTH to FAMILY for each job; and the set-up from each family to each other.
    """

    jobs: IntTable
    setups: IntTable
    queues: IntTable
    sizes: Ints
    times: IntTable
    costs: FloatTable
    slopes: FloatTable


@inlined
def _family_before(lines: Lines, unit: int, at: int) -> int:
    return lines.jobs[lines.queues[unit, at - 1], FAMILY] if at else 0


@inlined
def _follow(
    lines: Lines, unit: int, first: int, end: int, state: tuple[int, int, float], exact: bool
) -> tuple[int, int, float]:
    """Return the time, family and cost after a stretch of a unit's jobs, from those before it."""
    time, family, cost = state
    if first < end and not exact:
        job = lines.queues[unit, first]
        shift = time + lines.setups[family, lines.jobs[job, FAMILY]] + lines.jobs[job, LENGTH]
        shift -= lines.times[unit, first + 1]
        cost += lines.costs[unit, end] - lines.costs[unit, first]
        cost += shift * (lines.slopes[unit, end] - lines.slopes[unit, first])
        return lines.times[unit, end] + shift, _family_before(lines, unit, end), cost
    for at in range(first, end):
        job = lines.queues[unit, at]
        time = (
            max(time + lines.setups[family, lines.jobs[job, FAMILY]], lines.jobs[job, OPENS]) + lines.jobs[job, LENGTH]
        )
        cost += (lines.jobs[job, BASE] + lines.jobs[job, SLOPE] * time) * (time > lines.jobs[job, DUE])
        family = lines.jobs[job, FAMILY]
        if time == lines.times[unit, at + 1]:  # The rest is as it was.
            cost += lines.costs[unit, end] - lines.costs[unit, at + 1]
            return lines.times[unit, end], _family_before(lines, unit, end), cost
    return time, family, cost


@inlined
def _opening(lines: Lines, unit: int, at: int) -> tuple[int, int, float]:
    return lines.times[unit, at], _family_before(lines, unit, at), lines.costs[unit, at]


@inlined
def _closing(lines: Lines, unit: int, at: int, state: tuple[int, int, float], haste: float, exact: bool) -> float:
    """Return the change in a unit's value, if its jobs from a place on follow a state."""
    size = lines.sizes[unit]
    time, _, cost = _follow(lines, unit, at, size, state, exact)
    change: float = cost - lines.costs[unit, size] + haste * (time - lines.times[unit, size])
    return change


@inlined
def _change(lines: Lines, one: tuple[int, int, int], two: tuple[int, int, int], haste: float, exact: bool) -> float:
    """Return what trading two runs costs. Each is a unit, a first place and an end; `one` is the earlier."""
    state = _follow(lines, two[0], two[1], two[2], _opening(lines, one[0], one[1]), True)
    if one[0] == two[0]:
        change, state = 0.0, _follow(lines, one[0], one[2], two[1], state, exact)
    else:
        change, state = _closing(lines, one[0], one[2], state, haste, exact), _opening(lines, two[0], two[1])
    return change + _closing(lines, two[0], two[2], _follow(lines, one[0], one[1], one[2], state, True), haste, exact)


def _sum_up(lines: Lines, unit: int, first: int) -> None:
    time, family, cost = _opening(lines, unit, first)
    slope = lines.slopes[unit, first]
    for at in range(first, lines.sizes[unit]):
        job = lines.queues[unit, at]
        time = (
            max(time + lines.setups[family, lines.jobs[job, FAMILY]], lines.jobs[job, OPENS]) + lines.jobs[job, LENGTH]
        )
        late, family = time > lines.jobs[job, DUE], lines.jobs[job, FAMILY]
        cost += (lines.jobs[job, BASE] + lines.jobs[job, SLOPE] * time) * late
        slope += lines.jobs[job, SLOPE] * late
        lines.times[unit, at + 1], lines.costs[unit, at + 1], lines.slopes[unit, at + 1] = time, cost, slope


def _append(target: Ints, size: int, source: Ints, first: int, end: int) -> int:
    for at in range(first, end):
        target[size + at - first] = source[at]
    return size + end - first


def _trade(lines: Lines, one: tuple[int, int, int], two: tuple[int, int, int], spare: Ints) -> None:
    queue, other = lines.queues[one[0]], lines.queues[two[0]]
    size = _append(spare, 0, other, two[1], two[2])
    if one[0] == two[0]:
        size = _append(spare, _append(spare, size, queue, one[2], two[1]), queue, one[1], one[2])
        _append(queue, one[1], spare, 0, size)
    else:
        size = _append(spare, size, queue, one[2], lines.sizes[one[0]])
        end = _append(spare, _append(spare, size, queue, one[1], one[2]), other, two[2], lines.sizes[two[0]])
        lines.sizes[one[0]] = _append(queue, one[1], spare, 0, size)
        lines.sizes[two[0]] = _append(other, two[1], spare, size, end)
        _sum_up(lines, two[0], two[1])
    _sum_up(lines, one[0], one[1])


@inlined
def _propose(lines: Lines, longest: int, random: Ints) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    """Return two runs. The second is mostly near the first, and now and then anywhere."""
    bits, more = int(draw(random) * 2**32), int(draw(random) * 2**32)
    unit = other = 0
    if len(lines.sizes) > 1:
        both = int(draw(random) * 2**32)
        unit, other = (both & 0xFFFF) * len(lines.sizes) >> 16, (both >> 16) * len(lines.sizes) >> 16
    size, room = lines.sizes[unit], lines.sizes[other]
    first = (bits >> 8) * size >> 24
    end = min(first + 1 + ((bits & 31) ** 2 * longest >> 10), size)
    taken = (1 + ((more & 31) ** 3 * longest >> 15)) * (bits & 96 == 96 or (longest < 3 and bits & 96 == 64))
    apart = int(((more >> 8) / 2**24) ** 3 * room)
    if unit != other:
        at = min(max(first * room // max(size, 1) + (apart if bits & 128 else -apart), 0), room)
        return (unit, first, end), (other, at, min(at + taken, room))
    if bits & 128:
        at = min(end + apart + (taken == 0), size)
        return (unit, first, end), (unit, at, min(at + taken, size))
    at = max(first - apart - (taken == 0), 0)
    return (unit, max(at - taken, 0), at), (unit, first, end)


@inlined
def _setup(lines: Lines, unit: int, end: int, first: int) -> int:
    """Return the set-up from the job before one place to the job at another."""
    if first == lines.sizes[unit]:
        return 0
    setup: int = lines.setups[_family_before(lines, unit, end), lines.jobs[lines.queues[unit, first], FAMILY]]
    return setup


@inlined
def _propose_by_setups(lines: Lines, run: Run, random: Ints) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    """Return a move in which two neighbouring runs change places. Of several draws, the shortest set-ups win."""
    unit = int(draw(random) * len(lines.sizes))
    size, least = lines.sizes[unit], NEVER
    cut = other = int(draw(random) * (size + 1))
    reach = 4 + int(min(size, FARTHEST) * draw(random))
    low, high, bits = max(cut - reach, 0), min(cut + reach, size), int(draw(random) * 2**32)
    for _ in range(run.draws):
        bits = (bits * 69_069 + 1) & 0xFFFFFFFF
        at = low + (bits * (high - low + 1) >> 32)
        own = _setup(lines, unit, cut, at) - _setup(lines, unit, at, at) if at < size and at != cut else NEVER
        least, other = (own, at) if own < least else (least, other)
    low, high, least, third = (
        (other + 1, min(other + reach, size), NEVER, other) if other > cut else (other + 1, cut - 1, NEVER, other)
    )
    for _ in range(run.draws if low <= high else 0):
        bits = (bits * 69_069 + 1) & 0xFFFFFFFF
        at = low + (bits * (high - low + 1) >> 32)
        own = _setup(lines, unit, other, at) + _setup(lines, unit, at, cut) - _setup(lines, unit, at, at)
        least, third = (own, at) if own < least else (least, third)
    first, middle, end = (cut, other, third) if other > cut else (other, third, cut)
    if middle - first <= end - middle:  # The shorter run moves, and the longer only shifts.
        return (unit, first, middle), (unit, end, end)
    return (unit, first, first), (unit, middle, end)


@inlined
def _cost(lines: Lines, job: int, finish: int) -> float:
    return float((lines.jobs[job, BASE] + lines.jobs[job, SLOPE] * finish) * (finish > lines.jobs[job, DUE]))


def _cheapest_place(lines: Lines, job: int, run: Run) -> tuple[int, int]:
    """Return the unit and the place at which a job adds least."""
    least, found, length, own = math.inf, (0, 0), lines.jobs[job, LENGTH], lines.jobs[job, FAMILY]
    for unit in range(len(lines.sizes)):
        delayed = 0.0
        for at in range(lines.sizes[unit], -1, -1):
            if run.even:
                if at < lines.sizes[unit]:
                    delayed += _cost(lines, lines.queues[unit, at], lines.times[unit, at + 1] + length)
                    delayed -= lines.costs[unit, at + 1] - lines.costs[unit, at]
                if delayed >= least:
                    break
                added = delayed + _cost(lines, job, lines.times[unit, at] + length)
            else:
                time, family, cost = _opening(lines, unit, at)
                time = max(time + lines.setups[family, own], lines.jobs[job, OPENS]) + length
                state = time, own, cost + _cost(lines, job, time)
                if run.convex and _closing(lines, unit, at, state, run.haste, False) >= least:
                    continue
                added = _closing(lines, unit, at, state, run.haste, True)
            if added < least:
                least, found = added, (unit, at)
    return found


def _value(lines: Lines, haste: float) -> float:
    total = 0.0
    for unit in range(len(lines.sizes)):
        total += lines.costs[unit, lines.sizes[unit]] + haste * lines.times[unit, lines.sizes[unit]]
    return total


def _save(lines: Lines, target: IntTable) -> None:
    for unit in range(len(lines.sizes)):
        target[unit, _append(target[unit], 0, lines.queues[unit], 0, lines.sizes[unit])] = -1


def _rebuild(lines: Lines, run: Run, allowed: float, old: IntTable, spare: Ints, random: Ints) -> bool:
    """Take some runs of jobs out, and put each job back where it adds least. Undo that if it is too dear."""
    before, count, wanted = _value(lines, run.haste), 0, 2 + int(draw(random) * run.rebuilt)
    _save(lines, old)
    near = draw(random)
    for _ in range(wanted):
        unit = int(draw(random) * len(lines.sizes))
        size, queue = lines.sizes[unit], lines.queues[unit]
        first = int((near if len(lines.sizes) > 1 and draw(random) < 0.5 else draw(random)) * size)
        end = min(first + min(1 + int(draw(random) ** 2 * run.longest), wanted - count), size)
        count = _append(spare, count, queue, first, end)
        lines.sizes[unit] = _append(queue, first, queue, end, size)
    for unit in range(len(lines.sizes)):
        _sum_up(lines, unit, 0)
    for left in range(count, 0, -1):
        pick = int(draw(random) * left)
        job, spare[pick] = spare[pick], spare[left - 1]
        unit, place = _cheapest_place(lines, job, run)
        for at in range(lines.sizes[unit], place, -1):
            lines.queues[unit, at] = lines.queues[unit, at - 1]
        lines.queues[unit, place] = job
        lines.sizes[unit] += 1
        _sum_up(lines, unit, place)
    if _value(lines, run.haste) - before <= allowed:
        return True
    for unit in range(len(lines.sizes)):
        size = 0
        while old[unit, size] >= 0:
            lines.queues[unit, size], size = old[unit, size], size + 1
        lines.sizes[unit] = size
        _sum_up(lines, unit, 0)
    return False


@Kernel
def anneal_sequences(
    lines: Lines, run: Run, best: IntTable, old: IntTable, spare: Ints, random: Ints, stop: Ints
) -> None:
    """Anneal the queues, and write the best to `best`, each ended by -1. `spare` has a place for each job."""
    steps, least, temperature, changed, cooled, rebuilding = 0, math.inf, run.first, True, 0, 0
    for unit in range(len(lines.sizes)):
        _sum_up(lines, unit, 0)
    while True:
        if changed and _value(lines, 0.0) < least:
            least = _value(lines, 0.0)
            _save(lines, best)
        if steps >= cooled:
            if steps >= run.steps or stop[0] or least <= run.floor:
                return
            temperature, cooled = run.first * (run.last / run.first) ** (steps / run.steps), steps + 2_000
        if rebuilding < run.share * steps:
            changed = _rebuild(lines, run, -temperature * math.log(draw(random)), old, spare, random)
            work = len(spare) * (run.rebuilt + 6) * (1 if run.even else 6) // 3
            steps, rebuilding = steps + work, rebuilding + work
            continue
        guided = run.draws > 0 and draw(random) < GUIDED
        one, two = _propose_by_setups(lines, run, random) if guided else _propose(lines, run.longest, random)
        bound = _change(lines, one, two, run.haste, False) if run.convex else -math.inf
        steps, changed = steps + 12 + guided * run.draws, False
        allowed = -temperature * math.log(draw(random)) if bound < HOPELESS * temperature else 0.0
        if bound <= allowed:
            changed = _change(lines, one, two, run.haste, True) <= allowed
            steps += two[2] - one[1] if one[0] == two[0] and len(lines.setups) == 2 else lines.sizes[one[0]] - one[1]
            if changed:
                _trade(lines, one, two, spare)
                steps += 10 + lines.sizes[one[0]] - one[1]
