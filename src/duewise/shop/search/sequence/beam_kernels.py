"""Builds sequences from the last job to the first, guided by prices, and keeps the most promising as it goes.

With no releases or set-ups a unit never idles, so a sequence's cost is the bound of the prices plus what each job pays
above its least. A pool counts as one unit that is so many times as fast.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, IntTable, Kernel, SmallTable
from duewise.shop.search.dispatch.outlook_kernels import between

LENGTH, DUE, BASE, SLOPE = range(4)
TIME, PAID = range(2)
PARENT, JOB, DIGEST = range(3)
CHILDREN = 6
"""How many jobs are tried before each partial sequence."""


class Market(NamedTuple):
    """Times are in cells.

    Attributes:
        jobs: LENGTH on the fast unit, and what finishing there after DUE costs: BASE + SLOPE * finish.
        totals: The price of all the time before each cell.
        least: For each cell and job, the least that it pays if it is done by then.
        digests: A random number for each job. Their sum tells sets apart.
    """

    jobs: FloatTable
    totals: Floats
    least: SmallTable
    digests: Ints


class Beam(NamedTuple):
    """What a search overwrites. The first three have room for two generations of `width` states.

    Attributes:
        open_jobs: The jobs that each state has yet to place.
        states, digests: Its TIME and what it has PAID; and the digest of its jobs.
        offers, scores: PARENT to DIGEST for each child, and its TIME, PAID and promise.
        trail: For each generation, each state's parent times 2^32 plus its job.
    """

    open_jobs: IntTable
    states: FloatTable
    digests: Ints
    offers: IntTable
    scores: FloatTable
    trail: IntTable


def _expand(market: Market, beam: Beam, state: int, left: int, first: int) -> None:
    """Write a state's most promising children to the offers from `first` on."""
    time, jobs, own = beam.states[state, TIME], market.jobs, beam.open_jobs[state]
    cell, upto = min(max(int(time), 0), len(market.least) - 2), between(market.totals, time)
    near, far, share = market.least[cell], market.least[cell + 1], min(max(time - cell, 0.0), 1.0)
    for at in range(first, first + CHILDREN):
        beam.scores[at, 2] = math.inf
    for job in own[:left]:
        paid = upto - between(market.totals, time - jobs[job, LENGTH])
        paid += (jobs[job, BASE] + jobs[job, SLOPE] * time) * (time > jobs[job, DUE])
        excess, at = (paid - near[job] - (far[job] - near[job]) * share) / jobs[job, LENGTH], first + CHILDREN - 1
        if excess < beam.scores[at, 2]:
            while at > first and excess < beam.scores[at - 1, 2]:
                beam.scores[at, 2], beam.scores[at, PAID] = beam.scores[at - 1, 2], beam.scores[at - 1, PAID]
                beam.offers[at, JOB], at = beam.offers[at - 1, JOB], at - 1
            beam.scores[at, 2], beam.scores[at, PAID], beam.offers[at, JOB] = excess, paid, job
    for at in range(first, first + min(CHILDREN, left)):
        job = beam.offers[at, JOB]
        then = time - jobs[job, LENGTH]
        cell = min(max(int(then), 0), len(market.least) - 2)
        near, far, share = market.least[cell], market.least[cell + 1], min(max(then - cell, 0.0), 1.0)
        low, high = -float(near[job]), -float(far[job])
        for other in own[:left]:
            low, high = low + near[other], high + far[other]
        paid = beam.scores[at, PAID] + beam.states[state, PAID]
        beam.scores[at, TIME], beam.scores[at, PAID], beam.scores[at, 2] = then, paid, paid + low + (high - low) * share
        beam.offers[at, PARENT], beam.offers[at, DIGEST] = state, beam.digests[state] + market.digests[job]


def _rank(scores: FloatTable, ranking: Ints) -> None:
    """Sort the offers by promise, by Shell's method."""
    for at in range(len(ranking)):
        ranking[at] = at
    gap = len(ranking)
    while gap > 1:
        gap = max(gap * 4 // 9, 1)
        for end in range(gap, len(ranking)):
            at, offer = end, ranking[end]
            while at >= gap and scores[ranking[at - gap], 2] > scores[offer, 2]:
                ranking[at], at = ranking[at - gap], at - gap
            ranking[at] = offer


@Kernel
def search(market: Market, beam: Beam, ranking: Ints, seen: Ints, order: Ints, stop: Ints) -> None:
    """Overwrite `order` with the best sequence, unless stopped. The first state holds every job."""
    count, width, size, base = len(order), beam.trail.shape[1], 1, 0
    for left in range(count, 0, -1):
        if stop[0]:
            return
        for state in range(size):
            _expand(market, beam, base + state, left, state * CHILDREN)
        offers, size, old, base = ranking[: size * CHILDREN], 0, base, width - base
        _rank(beam.scores, offers)
        for offer in offers:
            digest, job, parent = beam.offers[offer, DIGEST], beam.offers[offer, JOB], beam.offers[offer, PARENT]
            if size == width or beam.scores[offer, 2] == math.inf:
                break
            if seen[digest % len(seen)] != digest:  # The same jobs in a cheaper order came first.
                seen[digest % len(seen)], state, kept = digest, base + size, 0
                beam.states[state, TIME], beam.states[state, PAID] = beam.scores[offer, TIME], beam.scores[offer, PAID]
                beam.digests[state], beam.trail[left - 1, size], size = digest, (parent - old) << 32 | job, size + 1
                for other in beam.open_jobs[parent, :left]:
                    beam.open_jobs[state, kept], kept = other, kept + (other != job)
    state = 0
    for at in range(count):
        order[at], state = beam.trail[at, state] & 0xFFFFFFFF, beam.trail[at, state] >> 32
