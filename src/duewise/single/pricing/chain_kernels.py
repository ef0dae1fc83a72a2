"""The oracle for chains, and the two passes that make a round of the ascent."""

from __future__ import annotations

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, Kernel


@Kernel
def answer_chains(
    components: Ints,
    bounds: Ints,
    durations: Ints,
    penalties: Ints,
    due_rows: Ints,
    hard_rows: Ints,
    rates: Ints,
    scale: int,
    longest: int,
    placement: Ints,
) -> None:
    """Write the cheapest placement of each listed chain, of at most `longest` jobs.

    Walking back along a chain, a label is a rate that later jobs force on this one, the cost so far,
    and the job that set the rate. Only labels that get cheaper as their rate rises can win, so there
    are no more of them than the rates have steps.
    """
    rate, cost = np.zeros(longest + 2, np.int64), np.zeros(longest + 2, np.int64)
    setter, previous = np.zeros(longest + 2, np.int64), np.zeros(longest + 2, np.int64)
    for component in components:
        first, end = bounds[component], bounds[component + 1]
        rate[0], cost[0], setter[0], labels = 0, 0, -1, 1
        for job in range(end - 1, first - 1, -1):
            wanted, least = rates[due_rows[job]], rates[hard_rows[job]]
            below = 0
            while below < labels and rate[below] < wanted:
                below += 1
            if below and wanted > least:
                if below == labels or rate[below] > wanted:
                    for label in range(labels, below, -1):
                        rate[label], cost[label] = rate[label - 1], cost[label - 1]
                        setter[label] = setter[label - 1]
                    rate[below], cost[below], setter[below] = wanted, cost[below - 1], job
                    previous[job - first] = setter[below - 1]
                    labels += 1
                for label in range(below):
                    cost[label] += penalties[job] * scale
            kept = 0
            for label in range(labels):
                paid = max(rate[label], least)
                total = cost[label] + durations[job] * paid
                if kept == 0 or total < cost[kept - 1]:
                    if kept and rate[kept - 1] == paid:
                        kept -= 1
                    rate[kept], cost[kept], setter[kept] = paid, total, setter[label]
                    kept += 1
            labels = kept
        for job in range(first, end):
            placement[job] = 0
        job = setter[labels - 1]
        while job >= 0:
            placement[job] = 1
            job = previous[job - first]
        row = len(rates) - 1
        for job in range(end - 1, first - 1, -1):
            row = min(row, hard_rows[job])
            if placement[job] or rates[due_rows[job]] <= rates[row]:
                row = min(row, due_rows[job])
            placement[job] = row


@Kernel
def tally(durations: Ints, penalties: Ints, due_rows: Ints, placement: Ints, work: Ints) -> int:
    """Write the work placed in each row, and return the penalty."""
    for row in range(len(work)):
        work[row] = 0
    penalty = 0
    for job in range(len(placement)):
        work[placement[job]] += durations[job]
        penalty += penalties[job] * (placement[job] > due_rows[job])
    return penalty


def move_rates(
    work: Ints | Floats,
    lengths: Floats,
    step: float,
    momentum: float,
    level: float,
    speed: Floats,
    rates: Floats,
    pools: FloatTable,
) -> None:
    """Move `rates` along the overload of each row, then pool neighbours until they no longer rise.

    A rate moves in proportion to its own size plus `level`, so prices of any spread settle together.
    A line of `pools` holds a weighted sum of rates, the weight, and the row after the pool.
    """
    count = 0
    for row in range(len(lengths)):
        weight = lengths[row] / (rates[row] + level)
        speed[row] = momentum * speed[row] + (1 - momentum) * (work[row] - lengths[row])
        total = weight * rates[row] + step * speed[row]
        while count and pools[count - 1, 0] * weight <= total * pools[count - 1, 1]:
            count -= 1
            total += pools[count, 0]
            weight += pools[count, 1]
        pools[count, 0], pools[count, 1], pools[count, 2] = total, weight, row + 1
        count += 1
    row, ceiling = 0, 4 * (rates[0] + level)
    for pool in range(count):
        ceiling = min(ceiling, max(pools[pool, 0] / pools[pool, 1], 0.0))
        while row < pools[pool, 2]:
            rates[row] = ceiling
            row += 1


@Kernel
def climb(
    work: Ints, lengths: Floats, step: float, momentum: float, level: float, speed: Floats, rates: Floats
) -> None:
    """Take one step of `move_rates`."""
    move_rates(work, lengths, step, momentum, level, speed, rates, np.empty((len(lengths), 3)))
