"""The paper's two dynamic programs."""

from __future__ import annotations

from duewise.model.arrays import Bools, Ints
from duewise.runtime.jit import IntTable, Kernel

INFINITE = 2**61
WORK, PENALTY, TAKEN, SKIPPED, OWN = range(5)


@Kernel
def interleave(
    bounds: Ints,
    done: Ints,
    penalties: Ints,
    dues: Ints,
    deadlines: Ints,
    scratch: IntTable,
    stop: Ints,
    best: Ints,
    on_time: Bools,
) -> None:
    """Write who is on time in the cheapest interleaving of one or more chains.

    A state says how many jobs of each chain are done, in mixed radix; that fixes the time. `best` gets
    the least penalty of reaching each, a line of states at a time, in which only the first chain moves.
    `done[j]` is the work of the jobs before j. `scratch` is zeros, two lines with a cell for each chain.
    """
    chains, strides, places = len(bounds) - 1, scratch[0], scratch[1]
    stride, time, width = 1, 0, bounds[1] + 1
    for chain in range(chains):
        strides[chain] = stride
        stride *= bounds[chain + 1] - bounds[chain] + 1
    for first in range(0, len(best), width):
        if stop[0]:
            return
        chain, line = 1, best[first:]
        while first and bounds[chain] + places[chain] == bounds[chain + 1]:
            time -= done[bounds[chain + 1]] - done[bounds[chain]]
            places[chain] = 0
            chain += 1
        if first:
            time += done[bounds[chain] + places[chain] + 1] - done[bounds[chain] + places[chain]]
            places[chain] += 1
        for place in range(width):
            line[place] = INFINITE if first or place else 0
        for chain in range(1, chains):
            if places[chain]:
                job, before = bounds[chain] + places[chain] - 1, best[first - strides[chain] :]
                penalty, due, deadline = penalties[job], dues[job] - time, deadlines[job] - time
                for place in range(width):
                    cost = before[place] + penalty * (done[place] > due)
                    line[place] = min(line[place], cost if done[place] <= deadline else INFINITE)
        least = line[0]
        for job in range(width - 1):
            end = time + done[job + 1]
            least = min(
                line[job + 1], least + penalties[job] * (end > dues[job]) if end <= deadlines[job] else INFINITE
            )
            line[job + 1] = least
    time, places[0] = done[-1], width - 1
    state = len(best) - 1
    for _ in range(len(dues)):
        for chain in range(chains):
            job = bounds[chain] + places[chain] - 1
            if places[chain] and time <= deadlines[job]:
                cost = best[state - strides[chain]] + penalties[job] * (time > dues[job])
                if cost == best[state]:
                    on_time[job] = time <= dues[job]
                    state, time = state - strides[chain], time - done[job + 1] + done[job]
                    places[chain] -= 1
                    break


@Kernel
def pack(items: IntTable, rows: IntTable, flags: Bools, flag_words: Ints, taken: IntTable, stop: Ints) -> None:
    """Go back through the items; `rows[OWN, t]` becomes the least penalty from that item on, given time t.

    Taking an item uses its WORK and goes on with row TAKEN; skipping it costs its PENALTY and goes on
    with row SKIPPED. Bit t % 64 of `taken[item, t // 64]` says which is better. `flags` has a cell for
    each t, and `flag_words` is the same memory.
    """
    for item in range(len(items) - 1, -1, -1):
        if stop[0]:
            return
        work, penalty = min(items[item, WORK], len(flags)), items[item, PENALTY]
        taking, skipping, own = rows[items[item, TAKEN]], rows[items[item, SKIPPED]], rows[items[item, OWN]]
        for time in range(work):
            own[time], flags[time] = skipping[time] + penalty, False
        skipping, own, better = skipping[work:], own[work:], flags[work:]
        for time in range(len(own)):
            take, skip = taking[time], skipping[time] + penalty
            own[time], better[time] = min(take, skip), take <= skip
        for word in range(taken.shape[1]):
            bits = 0
            for byte in range(8):  # The product gathers the low bits of eight bytes in its top byte.
                bits |= (flag_words[8 * word + byte] * 0x0102040810204080 >> 56 & 255) << 8 * byte
            taken[item, word] = bits
