"""Anneals a plan on the tension of its chains; see `web_kernels.py`.

A plan's cost moves only when its very longest chains do, so most moves tell a search nothing. Tension counts every
chain by how near it is to mattering, so each move has a price, and that price takes constant time to find. Passes from
the end and from the start take turns. Between them, each late order pulls on its chains with its rate of cost.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, IntTable, Kernel, inlined
from duewise.shop.problem.place_kernels import BASE, DUE, MODE, SLOPE, START, Tables, ready, span
from duewise.shop.problem.place_kernels import FINISH as REAL_FINISH
from duewise.shop.search.tension.web_kernels import (
    FINENESS,
    FINISH,
    GATHERED,
    KEY,
    LOOSE,
    NEEDS,
    NEXT,
    PLACED,
    READY,
    SOURCE,
    WAITING,
    Softness,
    Strand,
    Web,
    joined,
    overtaker,
    place,
    try_elsewhere,
)

GROUP = "tension"
ZEAL, PULL = range(2)
LOOKS_EVERY = 4
"""The real plan is laid out once in so many turns."""
LEAST_ZEAL, MOST_ZEAL = -6.0, 3.0
"""The range of what an order's past lateness adds to the logarithm of the odds that it pulls."""


class Stretch(NamedTuple):
    """Some `turns` of two passes, at one temperature.

    Attributes:
        softness: In grains.
        heat: A move that adds so much tension is e times less likely. At 0 there are no moves.
        grace: By what share of itself each due date is put off. A hot plan is slower than the one that it cools into.
        easing: How many grains before and after its date an order's pull fades in.
        zeal: How fast an order that stays late comes to pull harder.
        learning: How much of the way a discount goes in a turn.
        has_choices: Whether some job has another mode or unit.
        undated: Whether the last finish is the cost.
    """

    turns: int
    softness: float
    heat: float
    grace: float
    easing: float
    zeal: float
    learning: float
    has_choices: bool
    undated: bool


class Bench(NamedTuple):
    """What a run overwrites, beside the web.

    Attributes:
        ends: The jobs that pull: those with a due date, or without dates those that nothing waits for.
        pulls: For each of them, its ZEAL, and the logarithm of how hard it now PULLs.
        plan, frees: The real plan as last laid out, and when its units end.
        best: The best such plan, whose cost is `least[0]`.
        counts, spare: Room for sorting.
    """

    ends: Ints
    pulls: FloatTable
    plan: IntTable
    frees: Ints
    best: IntTable
    least: Floats
    counts: Ints
    spare: Ints


@inlined
def _next_job(shop: Tables, strand: Strand, other: Strand, web: Web, run: Stretch, soft: Softness, first: int) -> int:
    """Return the job that goes next, given the first of the list, and take it out of its line."""
    unit = web.units[first]
    if unit >= 0:
        job = overtaker(strand, other, web, soft, first, run.heat) if run.heat else -1
        if job >= 0:
            return job
        strand.heads[unit] = strand.jobs[first, NEXT]
    if run.has_choices and run.heat:
        try_elsewhere(shop, strand, other, web, soft, first, run.heat)
    return first


def _pass(shop: Tables, strand: Strand, other: Strand, web: Web, run: Stretch, learning: float) -> None:
    """Place every job, and leave the other strand its lines and its list."""
    soft = Softness(run.softness, FINENESS / run.softness)
    times, left = strand.times, len(strand.order)
    for job in range(left):
        strand.jobs[job, WAITING] = strand.jobs[job, NEEDS]
        times[job, GATHERED] = times[job, SOURCE]
        times[job, KEY] = LOOSE
        if strand.jobs[job, NEEDS] == 0:
            times[job, READY] = times[job, SOURCE]
    for unit in range(len(web.frees)):
        other.heads[unit] = -1
        web.frees[unit] = LOOSE
    for first in strand.order:
        while strand.jobs[first, WAITING] != PLACED:
            job = _next_job(shop, strand, other, web, run, soft, first)
            place(shop, strand, other, web, soft, job, learning)
            left -= 1
            other.order[left] = job


def _sort(times: FloatTable, order: Ints, counts: Ints, spare: Ints) -> None:
    """Sort a list roughly by falling key. Jobs with nearly equal keys keep their order."""
    count, low, high = len(order), math.inf, -math.inf
    for at in range(count):
        if times[at, KEY] > LOOSE / 2:
            low, high = min(low, times[at, KEY]), max(high, times[at, KEY])
        counts[at] = 0
        spare[at] = order[at]
    if low >= high:
        return
    scale = (count - 2) / (high - low)
    for job in range(count):
        times[job, KEY] = (high - max(times[job, KEY], low)) * scale
        counts[int(times[job, KEY]) + 1] += 1
    for bucket in range(1, count):
        counts[bucket] += counts[bucket - 1]
    for job in spare:
        bucket = int(times[job, KEY])
        order[counts[bucket]] = job
        counts[bucket] += 1


def _lay_out(shop: Tables, backward: Strand, web: Web, bench: Bench, undated: bool) -> float:
    """Find the real times of the last forward pass's plan, and return its cost."""
    plan, cost, end = bench.plan, 0.0, 0
    for unit in range(len(bench.frees)):
        bench.frees[unit] = 0
    for at in range(len(plan) - 1, -1, -1):
        job = backward.order[at]
        unit = web.units[job]
        start, finish = ready(shop, job, plan)
        start, finish = span(shop, web.modes[job], max(start, bench.frees[unit]) if unit >= 0 else start, finish)
        plan[job, START], plan[job, REAL_FINISH], plan[job, MODE] = start, finish, web.modes[job]
        if unit >= 0:
            bench.frees[unit] = finish
        if finish > shop.jobs[job, DUE]:
            cost += shop.jobs[job, BASE] + shop.jobs[job, SLOPE] * finish
        end = max(end, finish)
    return float(end) if undated else cost


def _weigh(shop: Tables, bench: Bench, run: Stretch) -> None:
    """Say how hard each date pulls. One that stays missed pulls harder, so orders settle just on time."""
    for row, job in enumerate(bench.ends):
        due, rate = shop.jobs[job, DUE], shop.jobs[job, SLOPE]
        late = (bench.plan[job, REAL_FINISH] - due * (1 + run.grace)) / run.easing
        zeal = bench.pulls[row, ZEAL] + run.zeal * min(max(late, -1.0), 1.0)
        zeal = bench.pulls[row, ZEAL] = min(max(zeal, LEAST_ZEAL), MOST_ZEAL)
        share = 1 / (1 + math.exp(-min(max(late + zeal, -30.0), 30.0)))
        flat = max(shop.jobs[job, BASE] + rate * due, 0)
        bench.pulls[row, PULL] = math.log(share * (rate + flat * (1 - share) / run.easing) + 1e-300)


def _pull(forward: Strand, backward: Strand, web: Web, bench: Bench, run: Stretch) -> None:
    """Start the backward chains, so that the tension at each dated job is its pull; or, with no dates, 1 in all."""
    soft, end = Softness(run.softness, FINENESS / run.softness), LOOSE
    for row, job in enumerate(bench.ends):
        backward.times[job, SOURCE] = run.softness * bench.pulls[row, PULL] - forward.times[job, FINISH]
        end = joined(web, soft, end, forward.times[job, FINISH])
    if run.undated:
        for job in bench.ends:
            backward.times[job, SOURCE] = -end


@Kernel
def ease(shop: Tables, forward: Strand, backward: Strand, web: Web, bench: Bench, run: Stretch, stop: Ints) -> None:
    """Go on from a forward pass for some turns. With none, make just that pass."""
    for turn in range(max(run.turns, 1)):
        if run.turns:
            _pull(forward, backward, web, bench, run)
            if turn % 2 == 0:
                _sort(forward.times, backward.order, bench.counts, bench.spare)
            _pass(shop, backward, forward, web, run, 0.0)
            if turn % 2 == 1:
                _sort(backward.times, forward.order, bench.counts, bench.spare)
        _pass(shop, forward, backward, web, run, run.learning)
        if turn % LOOKS_EVERY == 0:
            cost = _lay_out(shop, backward, web, bench, run.undated)
            if not run.undated:
                _weigh(shop, bench, run)
            if cost < bench.least[0]:
                bench.least[0] = cost
                for job in range(len(bench.plan)):
                    bench.best[job, START], bench.best[job, MODE] = bench.plan[job, START], bench.plan[job, MODE]
        if stop[0]:
            return
