"""Annealing for one unit and no links. A plan is then just a sequence, and a move is judged many times faster."""

from __future__ import annotations

import math

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import IntTable, Kernel
from duewise.shop.anneal_kernels import Heat, draw
from duewise.shop.place_kernels import BASE, DUE, FAMILY, RELEASE, SLOPE

MOST_TOGETHER = 14
"""The longest run of jobs that moves as one."""


def _rearrange(order: Ints, trial: Ints, first: int, middle: int, end: int, swap: bool) -> None:
    """Write to `trial` the jobs from `first` to `end` with the two ends swapped, or else the parts around `middle`."""
    for at in range(first, end):
        source = at if swap else at + middle - first
        trial[at] = order[source if source < end else source - end + first]
    if swap:
        trial[first], trial[end - 1] = order[end - 1], order[first]


@Kernel
def anneal_sequence(
    jobs: IntTable, durations: Ints, setups: IntTable, heat: Heat, order: Ints, best: Ints, scratch: IntTable,
    costs: Floats, random: Ints, stop: Ints,
) -> None:  # fmt: skip
    """Anneal `order`, and write the best to `best`. `costs` and two rows of `scratch` have a place more."""
    count, trial, times, steps, least = len(order), scratch[0], scratch[1], 0, math.inf
    first, end, temperature, taken = 0, 0, heat.first, True
    while steps < heat.steps and not stop[0]:
        if taken:  # The time and the cost before each place are brought up to date.
            family = jobs[order[first - 1], FAMILY] if first else 0
            for at in range(first, count):
                job = order[at] = trial[at] if at < end else order[at]
                time = times[at + 1] = (
                    max(times[at] + setups[family, jobs[job, FAMILY]], jobs[job, RELEASE]) + durations[job]
                )
                costs[at + 1] = costs[at] + (jobs[job, BASE] + jobs[job, SLOPE] * time if time > jobs[job, DUE] else 0)
                family = jobs[job, FAMILY]
            steps += count - first
            temperature = heat.first * (heat.last / heat.first) ** (steps / heat.steps)
            if costs[count] < least:
                least = costs[count]
                for at in range(count):
                    best[at] = order[at]
            if least <= heat.floor:
                return
        run = 1 + int(MOST_TOGETHER * draw(random) ** 2) if len(setups) > 2 else 1
        size = min(run + 1 + int(min(heat.reach, count) * draw(random) ** 2), count)
        first = min(max(int(draw(random) * (count - size + 3)) - 1, 0), count - size)
        end, kind, run = first + size, draw(random), min(run, size - 1)
        _rearrange(
            order,
            trial,
            first,
            first + run if kind < 0.55 else end - run,
            end,
            kind < 0.1 or (len(setups) == 2 and kind > 0.7),
        )
        allowed = costs[count] - temperature * math.log(draw(random))
        time, cost, family, at = times[first], costs[first], jobs[order[first - 1], FAMILY] if first else 0, first
        while at < count and cost <= allowed:
            job = trial[at] if at < end else order[at]
            time = max(time + setups[family, jobs[job, FAMILY]], jobs[job, RELEASE]) + durations[job]
            cost += jobs[job, BASE] + jobs[job, SLOPE] * time if time > jobs[job, DUE] else 0
            family, at = jobs[job, FAMILY], at + 1
            if at > end and time >= times[at] and (time == times[at] or cost + costs[count] - costs[at] > allowed):
                cost += costs[count] - costs[at]  # The rest costs what it did, or more.
                break
        steps, taken = steps + 8 + at - first, cost <= allowed
