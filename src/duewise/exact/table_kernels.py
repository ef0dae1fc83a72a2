"""The paper's two dynamic programs."""

from __future__ import annotations

from duewise.model.arrays import Bools, Ints
from duewise.runtime.jit import IntTable, Kernel

INFINITE = 2**61
WORK, PENALTY, TAKEN, SKIPPED, OWN = range(5)


@Kernel
def interleave(
    bounds: Ints, durations: Ints, penalties: Ints, dues: Ints, deadlines: Ints, scratch: IntTable, stop: Ints, best: Ints, on_time: Bools
) -> int:
    """Return the least penalty of any interleaving of the chains, and write who is on time in it.

    A state says how many jobs of each chain are done, in mixed radix; that fixes the time. `best` gets
    the least penalty of reaching each. `scratch` is zeros, two lines with a cell for each chain.
    """
    chains, strides, places = len(bounds) - 1, scratch[0], scratch[1]
    stride, time = 1, 0
    for chain in range(chains):
        strides[chain] = stride
        stride *= bounds[chain + 1] - bounds[chain] + 1
    best[0] = 0
    for state in range(1, len(best)):
        chain = 0
        while bounds[chain] + places[chain] == bounds[chain + 1]:
            for job in range(bounds[chain], bounds[chain + 1]):
                time -= durations[job]
            places[chain] = 0
            chain += 1
            if stop[0]:
                return INFINITE
        time += durations[bounds[chain] + places[chain]]
        places[chain] += 1
        least = INFINITE
        for chain in range(chains):
            job = bounds[chain] + places[chain] - 1
            if places[chain] and time <= deadlines[job]:
                least = min(least, best[state - strides[chain]] + penalties[job] * (time > dues[job]))
        best[state] = least
    state = len(best) - 1
    for _ in range(len(durations)):
        for chain in range(chains):
            job = bounds[chain] + places[chain] - 1
            if places[chain] and time <= deadlines[job]:
                cost = best[state - strides[chain]] + penalties[job] * (time > dues[job])
                if cost == best[state]:
                    on_time[job] = time <= dues[job]
                    state, time = state - strides[chain], time - durations[job]
                    places[chain] -= 1
                    break
    return int(best[-1])


@Kernel
def pack(items: IntTable, rows: IntTable, taken: IntTable, stop: Ints) -> None:
    """Go back through the items; `rows[OWN, t]` becomes the least penalty from that item on, given time t.

    Taking an item uses its WORK and goes on with row TAKEN; skipping it costs its PENALTY and goes on
    with row SKIPPED. Bit t % 64 of `taken[item, t // 64]` says which is better.
    """
    for item in range(len(items) - 1, -1, -1):
        if stop[0]:
            return
        work, penalty = min(items[item, WORK], rows.shape[1]), items[item, PENALTY]
        after_taking, after_skipping, own = rows[items[item, TAKEN]], rows[items[item, SKIPPED]], rows[items[item, OWN]]
        for word in range(taken.shape[1]):
            first = max(0, min(64, work - 64 * word))
            skipping, mine = after_skipping[64 * word :], own[64 * word :]
            for bit in range(first):
                mine[bit] = skipping[bit] + penalty
            taking, skipping, mine = after_taking[max(0, 64 * word - work) :], skipping[first:], mine[first:]
            bits = 0
            for bit in range(64 - first):
                skip = skipping[bit] + penalty
                mine[bit] = min(skip, taking[bit])
                bits |= (taking[bit] <= skip) << bit
            taken[item, word] = bits << (first & 63)
