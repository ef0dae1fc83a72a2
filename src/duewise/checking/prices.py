"""Proves a lower bound from prices, in Python's unbounded integers.

A plan finishes at most D units of work by date D. So for any prices of zero or more,

    penalty  >=  penalty + sum over D of price(D) * (work finished by D - D).

Call the sum of the prices from a date on its *rate*. On the right, each job pays its duration times
the rate at its finish, and its penalty if late. A job's rate is at least that of every job that needs
it, at least that of its deadline, and, if it is on time, at least that of its due date. The least
that any choice of rates can cost under those rules is therefore a bound on every plan.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate

from duewise.checking.cheapest import Demand, cheapest_rates
from duewise.model.arrays import NEVER
from duewise.model.instance import Instance


def certified_bound(
    instance: Instance, prices: Iterable[tuple[Fraction, Fraction]], unreachable: Iterable[int] = ()
) -> int:
    """Return the bound that `prices` prove, in penalty ticks. Raises `ValueError` for unsound evidence."""
    arrays = instance.arrays
    durations, dues, penalties = arrays.durations.tolist(), arrays.dues.tolist(), arrays.penalties.tolist()
    starts, flat = arrays.precedence.starts.tolist(), arrays.precedence.needs.tolist()
    needs = [flat[starts[job] : starts[job + 1]] for job in range(len(dues))]
    order = arrays.precedence.order.tolist()

    # Every finish is a multiple of the durations' common divisor, so dates round down to one.
    grain = math.gcd(*durations) or 1
    per_tick = Fraction(arrays.penalty_scale, arrays.time_scale)
    rows = sorted((date * arrays.time_scale // grain * grain, price * per_tick) for date, price in prices)
    if any(date < 0 or price < 0 for date, price in rows):
        raise ValueError("a price or its date is negative")
    scale = math.lcm(*(price.denominator for _, price in rows))
    dates, charges = [date for date, _ in rows], [int(price * scale) for _, price in rows]
    rates = list(accumulate(reversed(charges), initial=0))[::-1]

    def rate(date: int) -> int:
        return 0 if date == NEVER else rates[bisect_left(dates, date // grain * grain)]

    doomed = {job for job, end in enumerate(_earliest_finishes(durations, needs, order)) if end > dues[job]}
    for job in set(unreachable) - doomed:
        if sum(durations[need] for need in arrays.precedence.closure([job])) <= dues[job]:
            raise ValueError(f"{instance.ids[job]!r} is listed as unreachable, but can be on time")
        doomed.add(job)

    total = scale * sum(penalties[job] for job in doomed)
    total -= sum(date * charge for date, charge in zip(dates, charges, strict=True))
    demands = []
    for job, deadline in enumerate(arrays.deadlines.tolist()):
        wanted = 0 if job in doomed or not penalties[job] else rate(dues[job])
        demands.append(Demand(durations[job], penalties[job] * scale, wanted, rate(deadline)))
    for jobs in _components(demands, needs, order):
        place = {job: index for index, job in enumerate(jobs)}
        arcs = [(place[need], place[job]) for job in jobs for need in needs[job]]
        total += cheapest_rates([demands[job] for job in jobs], arcs)

    # Every plan's penalty is a multiple of the penalties' common divisor, so the bound rounds up to one.
    step = math.gcd(*penalties) or 1
    return max(0, -(-total // (scale * step)) * step)


def _earliest_finishes(durations: list[int], needs: list[list[int]], order: list[int]) -> list[int]:
    """Bound each finish from below by work that must come first. Exact on forests.

    A job is *private* if at most one job needs it and all that it needs is private. Private branches
    share no job with their siblings, so they add up; of the other branches, the longest counts.
    """
    users = [0] * len(durations)
    for job in order:
        for need in needs[job]:
            users[need] += 1
    ends, private = durations.copy(), [False] * len(durations)
    for job in order:
        shared = [ends[need] for need in needs[job] if not private[need]]
        ends[job] += sum(ends[need] for need in needs[job] if private[need]) + max(shared, default=0)
        private[job] = users[job] <= 1 and not shared
    return ends


def _components(demands: list[Demand], needs: list[list[int]], order: list[int]) -> Iterator[list[int]]:
    """Yield the connected groups, in precedence order, of the jobs that may have a rate above zero."""
    leader = list(range(len(demands)))

    def find(job: int) -> int:
        while leader[job] != job:
            leader[job] = leader[leader[job]]
            job = leader[job]
        return job

    priced = [demand.wanted > 0 or demand.least > 0 for demand in demands]
    for job in reversed(order):
        for need in needs[job] if priced[job] else ():
            priced[need] = True
            leader[find(need)] = find(job)
    groups: dict[int, list[int]] = {}
    for job in order:
        if priced[job]:
            groups.setdefault(find(job), []).append(job)
    yield from groups.values()
