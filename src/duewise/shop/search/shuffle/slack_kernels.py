"""Shuffles a plan within its slack, at constant cost for each move.

Each dated job is allowed a little more cost than it has, at random, which gives it a last finish. A pass from the end
finds how late every job may then start, and a pass from the start how early it can. Each pass knows one of the two
exactly and the other from the pass before, so it can tell at once whether a job may go ahead of its neighbours. It
lets most of those that may. Whatever finishes sooner by chance has a tighter limit next time.

This is slice sampling of the distribution that annealing samples, where each move would have to be followed through
the plan. The backward pass is the forward one on negated times, so a finish and the other pass's finish add up to at
most zero. Each job takes at most one unit, and keeps its mode.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.search.chance_kernels import draw

LENGTH, FIRST_LINK, NEEDS, RELEASE, READY, FINISH, WAITING, NEXT, UNIT, KEY = range(10)
OTHER, DELAY = range(2)
HEAD, FREE, LAST, POOL, POOL_END = range(5)
JOB, DUE, BASE, SLOPE, LATEST, PULLED, APPEAL = range(7)
FAR = NEVER // 4
SURE = 10_000
"""An APPEAL of 1."""
LOOKED_AT = 4
"""How many jobs behind the first of a unit may go ahead of it."""
SORTED_EVERY = 3
"""The list only decides which moves are seen, so it is put in order of time once in so many turns."""


class Side(NamedTuple):
    """The plan in one direction of time.

    Attributes:
        jobs: LENGTH to KEY. From FIRST_LINK on are the links that a job holds up, of which it has NEEDS itself.
            READY is when its links let it start, NEXT the job behind it on its unit or -1, and UNIT is known only
            for a unit's first job that is not placed.
        links: The OTHER job, and the DELAY from this one's finish to its start.
        order: Each job after all that it waits for, by links or on its unit.
    """

    jobs: IntTable
    links: IntTable
    order: Ints


class Shuffle(NamedTuple):
    """One run.

    Attributes:
        first, last: The temperature falls from one to the other over so many `turns` of two passes.
        common: The share of each turn's allowance that all jobs draw as one, so that many can give way together.
        strain: If not 0, a forward move that uses up so many grains of slack is e times less likely.
        pull: How far a job with a flat penalty that is being pulled towards its date may fall back in a turn.
        letting_go: The chance in a turn that such a job is let go. APPEAL times that is the chance of a pull.
        breach_cost: What a grain past a deadline or pin counts as.
        floor: The run ends if its cost is this or less.
        undated: Whether the last finish is the cost.
    """

    first: float
    last: float
    turns: int
    common: float
    strain: float
    pull: float
    letting_go: float
    breach_cost: float
    floor: float
    undated: bool


@inlined
def _place(jobs: IntTable, links: IntTable, job: int, finish: int) -> None:
    jobs[job, FINISH], jobs[job, WAITING] = finish, -1
    key = jobs[job, KEY] = max(jobs[job, KEY], finish - jobs[job, LENGTH])
    for link in range(jobs[job, FIRST_LINK], jobs[job + 1, FIRST_LINK]):
        other = links[link, OTHER]
        jobs[other, READY] = max(jobs[other, READY], finish + links[link, DELAY])
        jobs[other, KEY] = max(jobs[other, KEY], key)
        jobs[other, WAITING] -= 1


@inlined
def _trade_units(jobs: IntTable, back: IntTable, units: IntTable, job: int, random: Ints) -> None:
    """Let a job's unit trade all its coming jobs with another of its pool, if both can."""
    unit = jobs[job, UNIT]
    other = units[unit, POOL] + int(draw(random) * (units[unit, POOL_END] - units[unit, POOL]))
    head = units[other, HEAD]
    if units[other, FREE] + back[job, FINISH] <= 0 and (head < 0 or units[unit, FREE] + back[head, FINISH] <= 0):
        units[unit, HEAD], units[other, HEAD] = head, job
        if head >= 0:
            jobs[head, UNIT] = unit
        jobs[job, UNIT] = other


@inlined
def _overtaker(jobs: IntTable, back: IntTable, job: int, free: int, strain: float, passed: Ints, random: Ints) -> int:
    """Return the job that goes next on a unit whose first is `job`, and take it out of the unit's line."""
    start, other, work = max(free, jobs[job, READY]), jobs[job, NEXT], jobs[job, LENGTH]
    tail, passed[0] = work + back[job, READY], job
    for count in range(1, LOOKED_AT + 1):
        if other < 0:
            break
        behind, own = jobs[other, NEXT], max(free, jobs[other, READY])
        if jobs[other, WAITING] == 0 and own < start + jobs[job, LENGTH]:
            rest = back[behind, FINISH] if behind >= 0 else -FAR
            finish, longest = own + jobs[other, LENGTH], max(tail, work + rest)
            if finish + longest <= 0:
                used = finish + max(longest, back[other, READY]) - start - back[job, FINISH]
                chance = (0.5 if own > start else 0.88) * (math.exp(-used / strain) if strain and used > 0 else 1.0)
                if draw(random) < chance:
                    jobs[passed[count - 1], NEXT] = behind
                    for at in range(count - 1, -1, -1):
                        rest = back[passed[at], FINISH] = jobs[passed[at], LENGTH] + max(rest, back[passed[at], READY])
                    return other
        work += jobs[other, LENGTH]
        tail, passed[count], other = max(tail, work + back[other, READY]), other, behind
    return job


def _pass(side: Side, other: Side, units: IntTable, strain: float, passed: Ints, random: Ints) -> None:
    """Place every job, and leave the other side its lines and its order."""
    jobs, back, left = side.jobs, other.jobs, len(side.order)
    for job in range(left):
        jobs[job, READY], jobs[job, WAITING], jobs[job, KEY] = jobs[job, RELEASE], jobs[job, NEEDS], -FAR
    for unit in range(len(units)):
        units[unit, HEAD], units[unit, FREE], units[unit, LAST] = units[unit, LAST], -FAR, -1
        if units[unit, HEAD] >= 0:
            jobs[units[unit, HEAD], UNIT] = unit
    for first in side.order:
        while jobs[first, WAITING] >= 0:
            job, start, unit = first, jobs[first, READY], jobs[first, UNIT]
            if unit >= 0:
                if units[unit, POOL_END] - units[unit, POOL] > 1:
                    _trade_units(jobs, back, units, first, random)
                    unit = jobs[first, UNIT]
                job = _overtaker(jobs, back, first, units[unit, FREE], strain, passed, random)
                start, last = max(units[unit, FREE], jobs[job, READY]), units[unit, LAST]
                back[job, NEXT], units[unit, LAST], units[unit, FREE] = last, job, start + jobs[job, LENGTH]
                if last >= 0:
                    jobs[job, KEY] = max(jobs[job, KEY], jobs[last, KEY])
                if job == first:
                    head = units[unit, HEAD] = jobs[job, NEXT]
                    if head >= 0:
                        jobs[head, UNIT] = unit
            _place(jobs, side.links, job, start + jobs[job, LENGTH])
            left -= 1
            other.order[left] = job


def _sort(jobs: IntTable, order: Ints, spare: IntTable) -> None:
    """Sort a list roughly by falling key. Jobs with nearly equal keys keep their order."""
    count, low, high, counts, old = len(order), FAR, -FAR, spare[0], spare[1]
    for at in range(count):
        low, high, counts[at], old[at] = min(low, jobs[at, KEY]), max(high, jobs[at, KEY]), 0, order[at]
    scale = (count - 1) / (high - low + 1)
    for job in range(count):
        jobs[job, KEY] = int((high - jobs[job, KEY]) * scale)
        counts[jobs[job, KEY] + 1] += 1
    for at in range(1, count):
        counts[at] += counts[at - 1]
    for job in old[:count]:
        order[counts[jobs[job, KEY]]] = job
        counts[jobs[job, KEY]] += 1


@inlined
def _cost(dated: IntTable, row: int, finish: int) -> float:
    return float(dated[row, BASE] + dated[row, SLOPE] * finish) if finish > dated[row, DUE] else 0.0


def _allow(
    jobs: IntTable, back: IntTable, dated: IntTable, run: Shuffle, temperature: float, draws: Floats, random: Ints
) -> None:
    """Give each job the last finish that it may have in this turn, as its release on the backward side."""
    end = 0
    for job in range(len(jobs) - 1):
        end = max(end, jobs[job, FINISH])
    shared = -math.log(draw(random)) * temperature
    end += int(shared if run.undated else 10 * run.pull)
    for job in range(len(jobs) - 1):
        back[job, RELEASE] = -end
    for row in range(len(dated)):
        job, last = dated[row, JOB], end
        finish, own = jobs[job, FINISH], draws[int(draw(random) * len(draws))]
        allowed = _cost(dated, row, finish) + run.common * shared + (1 - run.common) * own * temperature
        if dated[row, SLOPE]:
            last = max(dated[row, DUE], int(min((allowed - dated[row, BASE]) / dated[row, SLOPE], float(end))))
        elif finish <= dated[row, DUE]:
            last, dated[row, PULLED] = dated[row, DUE] if allowed < dated[row, BASE] else end, 0
        else:  # Nothing draws a job towards a flat penalty's date, so a few at a time are pulled.
            dated[row, PULLED] ^= draw(random) < run.letting_go * (
                1.0 if dated[row, PULLED] else dated[row, APPEAL] / SURE
            )
            last = finish + int(own * run.pull) if dated[row, PULLED] else end
        back[job, RELEASE] = -max(min(last, end, dated[row, LATEST]), finish)


def _line_up(forward: Side, units: IntTable, back: IntTable, starts: Ints) -> None:
    """Give each job, in order of start, the unit of its pool that came free last. It has the pool's first as UNIT."""
    jobs = forward.jobs
    for job in forward.order:
        chosen, start = jobs[job, UNIT], starts[job]
        jobs[job, FINISH], jobs[job, READY] = start + jobs[job, LENGTH], start
        if chosen >= 0:
            for unit in range(chosen, units[chosen, POOL_END]):
                free, best = units[unit, FREE], units[chosen, FREE]
                chosen = unit if (best < free <= start) or (free < best and best > start) else chosen
            back[job, NEXT], units[chosen, LAST], units[chosen, FREE] = units[chosen, LAST], job, jobs[job, FINISH]


@Kernel
def shuffle(
    forward: Side, backward: Side, units: IntTable, dated: IntTable, run: Shuffle, draws: Floats, starts: Ints,
    spare: IntTable, random: Ints, stop: Ints,
) -> float:  # fmt: skip
    """Shuffle the plan with these `starts`. Overwrite them with the best that any turn ends with, and return its value.

    `units` has HEAD to POOL_END, `dated` has JOB to APPEAL for each job with a date, and `draws` has mean 1.
    """
    jobs, back, least, passed = forward.jobs, backward.jobs, math.inf, spare[2]
    _line_up(forward, units, back, starts)
    for turn in range(run.turns):
        _allow(jobs, back, dated, run, run.first * (run.last / run.first) ** (turn / run.turns), draws, random)
        _pass(backward, forward, units, 0.0, passed, random)
        if turn % SORTED_EVERY == 0:
            _sort(back, forward.order, spare)
        _pass(forward, backward, units, run.strain, passed, random)
        if turn % SORTED_EVERY == 0:
            _sort(jobs, backward.order, spare)
        value = 0.0
        for job in range(len(starts) if run.undated else 0):
            value = max(value, float(jobs[job, FINISH]))
        for row in range(len(dated)):
            finish = jobs[dated[row, JOB], FINISH]
            value += _cost(dated, row, finish) + run.breach_cost * max(finish - dated[row, LATEST], 0)
        if value < least:
            least = value
            for job in range(len(starts)):
                starts[job] = jobs[job, FINISH] - jobs[job, LENGTH]
        if stop[0] or least <= run.floor:
            break
    return least
