"""A dynamic program over the dates, for chains, in which every step is charged its reduced cost.

An *event* is a due date or deadline of one job. At an event a chain has some prefix done, its *node*,
and either runs on through the job or lets it be late. An event at which anything can differ is a *layer*.

A *move* leads from a node before a layer to a node after it. Its reduced cost is what it adds to the
cheapest way through the chain, so it depends on the direction in which the dates are crossed.
"""

from __future__ import annotations

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.jit import IntTable, Kernel

INFINITE = 2**61
EVENT_JOB, EVENT_ROW, EVENT_PENALTY, EVENT_LATE, EVENT_WORK, EVENT_WIDTH = range(6)
SOURCE, TARGET, WORK, LATE, FORWARD, BACKWARD, EVENT = range(7)
FIRST_NODE, WORD, SHIFT, MASK, SALT, FLOOR, FLOOR_RATE, FLOOR_PRICE, ROOM, ROOM_PRICE, RATE = range(11)
LOAD, COST, TRAIL, HASH, KEY, MOVE = range(6)
HASH_MASK = 2**40 - 1
BINS = 1024


@Kernel
def unfold(
    bounds: Ints,
    event_starts: Ints,
    events: IntTable,
    done: Ints,
    rates: Ints,
    threshold: int,
    table: IntTable,
    moves: IntTable,
    stop: Ints,
) -> int:
    """Write the moves of every way through each chain whose reduced cost is at most `threshold`.

    `done[j]` is the work of all the jobs before j. Fills in the events' last three columns: whether the
    job is late (where there is no choice), the work that every move adds, and the number of nodes on
    either side (0 if it is no layer). Returns the number of moves,
    or -1 if there is no room for them.
    """
    used, size = 0, table.shape[1]
    places, costs, slots = (
        np.zeros(2 * size + 2, np.int64),
        np.zeros(2 * size + 2, np.int64),
        np.zeros(size, np.int64),
    )
    reach = np.zeros(len(table), np.int64)
    for chain in range(len(bounds) - 1):
        first, base, count = bounds[chain], event_starts[chain], event_starts[chain + 1] - event_starts[chain]
        if stop[0]:
            return -1
        reach[count], table[count, 0] = 0, 0
        for event in range(count - 1, -1, -1):
            goal, rate = events[base + event, EVENT_JOB] - first + 1, rates[events[base + event, EVENT_ROW]]
            reach[event] = max(goal, reach[event + 1])
            through = table[event + 1, min(goal, reach[event + 1])]
            for place in range(reach[event] + 1):
                rest = table[event + 1, min(place, reach[event + 1])]
                if place < goal:
                    work = done[first + goal] - done[first + place]
                    rest = min(rest + events[base + event, EVENT_PENALTY], through + rate * work)
                table[event, place] = rest
        places[0], costs[0], width, here = 0, 0, 1, 0
        for event in range(count):
            goal, rate = events[base + event, EVENT_JOB] - first + 1, rates[events[base + event, EVENT_ROW]]
            if used + 2 * width > len(moves):
                return -1
            begin = used
            there, fresh, least, most, kinds, renamed = size - here, 0, INFINITE, 0, 0, False
            for node in range(width):
                place = places[here + node]
                for late in range(2):
                    after = place if late else max(place, goal)
                    work = done[first + after] - done[first + place]
                    after = min(after, reach[event + 1])
                    cost = events[base + event, EVENT_PENALTY] if late else rate * work
                    cost += table[event + 1, after] - table[event, place]
                    if late and (place >= goal or events[base + event, EVENT_PENALTY] == INFINITE):
                        continue
                    if costs[here + node] + cost > threshold:
                        continue
                    if slots[after] >= fresh or places[there + slots[after]] != after:
                        slots[after], places[there + fresh], costs[there + fresh] = fresh, after, INFINITE
                        fresh += 1
                    target = slots[after]
                    costs[there + target] = min(costs[there + target], costs[here + node] + cost)
                    moves[used, SOURCE], moves[used, TARGET], moves[used, WORK] = node, target, work
                    moves[used, LATE], moves[used, FORWARD], moves[used, EVENT] = late, cost, base + event
                    used += 1
                    least, most, kinds = min(least, work), max(most, work), kinds | 1 << late
                    renamed = renamed or target != node
            is_layer = kinds == 3 or renamed or least < most
            events[base + event, EVENT_LATE], events[base + event, EVENT_WORK] = kinds >> 1, least
            events[base + event, EVENT_WIDTH] = max(width, fresh) * is_layer
            for move in range(begin, used):
                moves[move, WORK] -= least
                gain = costs[there + moves[move, TARGET]] - costs[here + moves[move, SOURCE]]
                moves[move, BACKWARD] = moves[move, FORWARD] - gain
            used, width, here = used if is_layer else begin, fresh, there
    return used


def _expand(
    layers: IntTable,
    layer: int,
    firsts: Ints,
    moves: IntTable,
    states: IntTable,
    alive: int,
    cutoff: int,
    steps: IntTable,
) -> tuple[int, int]:
    """Write each state's steps through a layer; return their number, and the least cost that found no room."""
    word, shift, mask = KEY + layers[layer, WORD], layers[layer, SHIFT], layers[layer, MASK]
    floor, room, count, dropped = layers[layer, FLOOR], layers[layer, ROOM], 0, INFINITE
    for state in range(alive):
        node, start = states[state, word] >> shift & mask, max(states[state, LOAD], floor)
        paid = states[state, COST] + layers[layer, FLOOR_RATE] * (start - states[state, LOAD])
        paid += layers[layer, FLOOR_PRICE] * (start - floor)
        first = firsts[layers[layer, FIRST_NODE] + node]
        for move in range(first, firsts[layers[layer, FIRST_NODE] + node + 1]):
            load, change = start + moves[move, 1], moves[move, 0] - node
            cost = paid + moves[move, 2] + layers[layer, ROOM_PRICE] * (room - load)
            if load > room or cost > cutoff:
                continue
            if count == len(steps):
                dropped = min(dropped, cost)
                continue
            steps[count, LOAD], steps[count, COST], steps[count, TRAIL] = load, cost, state
            steps[count, HASH] = states[state, HASH] + change * layers[layer, SALT] & HASH_MASK
            steps[count, KEY], steps[count, MOVE] = states[state, word] + (change << shift), move * (move > first)
            count += 1
    return count, dropped


def _sort(steps: IntTable, count: int, order: Ints, other: Ints, counts: Ints) -> None:
    """Write the steps' numbers to `order` by rising load, with a radix sort."""
    low, high, bits, digit = INFINITE, 0, 0, 11 if count > 512 else 7
    for index in range(count):
        order[index], low, high = index, min(low, steps[index, LOAD]), max(high, steps[index, LOAD])
    while high - low >> bits:
        digits = min(high - low >> bits, (1 << digit) - 1) + 1
        for value in range(digits + 1):
            counts[value] = 0
        for index in range(count):
            other[index] = order[index]
            counts[(steps[index, LOAD] - low >> bits & (1 << digit) - 1) + 1] += 1
        for value in range(digits):
            counts[value + 1] += counts[value]
        for index in range(count):
            value = steps[other[index], LOAD] - low >> bits & (1 << digit) - 1
            order[counts[value]] = other[index]
            counts[value] += 1
        bits += digit


def _undominated(steps: IntTable, order: Ints, count: int, states: IntTable, word: int, rate: int, seen: Ints) -> int:
    """Drop from `order` each step that another at the same nodes matches in load and penalty; return how many stay.

    At the same nodes, reduced costs differ by the penalties and by `rate` times the loads.
    """
    size, kept = 4, 0
    while size < 2 * count:
        size *= 2
    for slot in range(size):
        seen[slot] = -1
    for index in range(count):
        step = order[index]
        slot, place = (steps[step, HASH] ^ steps[step, HASH] >> 20) & size - 1, kept
        while seen[slot] >= 0:
            rival = order[seen[slot]]
            same = steps[rival, HASH] == steps[step, HASH] and steps[rival, KEY] == steps[step, KEY]
            for column in range(KEY, states.shape[1] if same else KEY):
                if column != word and states[steps[rival, TRAIL], column] != states[steps[step, TRAIL], column]:
                    same = False
            if same:
                extra = steps[step, LOAD] - steps[rival, LOAD]
                place = -1 if steps[step, COST] - rate * extra >= steps[rival, COST] else kept if extra else seen[slot]
                break
            slot = slot + 1 & size - 1
        if place >= 0:
            order[place], seen[slot] = step, place
            kept += place == kept
    return kept


def _thin(steps: IntTable, order: Ints, count: int, width: int, pull: float, scores: Ints, counts: Ints) -> int:
    """Keep `width` of the steps in `order`, and return the least cost among those dropped.

    A step is ranked by how much it costs above the best of about its load. `pull` adds a share of how
    much that one costs above the best of all; at 1, loads play no part.
    """
    low, span = steps[order[0], LOAD], steps[order[count - 1], LOAD] - steps[order[0], LOAD]
    band, cheapest, top = span // (width // 8 + 1) + 1, INFINITE, 1
    for index in range(count):
        cheapest = min(cheapest, steps[order[index], COST])
    begin = 0
    while begin < count:
        end, best = begin, INFINITE
        limit = low + ((steps[order[begin], LOAD] - low) // band + 1) * band
        while end < count and steps[order[end], LOAD] < limit:
            best = min(best, steps[order[end], COST])
            end += 1
        for index in range(begin, end):
            scores[index] = steps[order[index], COST] - best + int(pull * (best - cheapest))
            top = max(top, scores[index])
        begin = end
    for bin in range(BINS):
        counts[bin] = 0
    stretch = (BINS - 1) / top
    for index in range(count):
        scores[index] = int(scores[index] * stretch)
        counts[scores[index]] += 1
    last, quota = 0, width
    while counts[last] < quota:
        quota -= counts[last]
        last += 1
    kept, credit, dropped = 0, counts[last] // 2, INFINITE
    for index in range(count):
        credit += quota * (scores[index] == last)
        if scores[index] < last or credit >= counts[last]:
            credit -= counts[last] * (scores[index] == last)
            order[kept] = order[index]
            kept += 1
        else:
            dropped = min(dropped, steps[order[index], COST])
    return dropped


@Kernel
def sweep(
    layers: IntTable,
    firsts: Ints,
    moves: IntTable,
    words: int,
    width: int,
    cutoff: int,
    pull: float,
    trail: Ints,
    stop: Ints,
    chosen: Ints,
) -> tuple[int, int]:
    """Return the least reduced cost found within `cutoff`, and the least of any state that was dropped.

    A state is a load, a reduced cost, and each chain's node packed into `words` integers. At a layer the
    load is first raised to FLOOR, at FLOOR_RATE, or pays FLOOR_PRICE for what is above it. Then it takes
    a move, must be within ROOM, and pays ROOM_PRICE for what is left.

    Node n has the `moves` (target, work, cost) from `firsts[n]` on, cheapest first. At most `width` states
    survive a layer, so the search is exact if none is dropped. Marks in `chosen` the moves of the best way
    that are not their node's first.
    """
    states, spare = np.zeros((width, KEY + words), np.int64), np.zeros((width, KEY + words), np.int64)
    steps = np.zeros((3 * width, 6), np.int64)  # Here TRAIL is the parent, and KEY the word that changes.
    order, other = np.zeros(3 * width, np.int64), np.zeros(3 * width, np.int64)
    seen, counts = np.zeros(12 * width, np.int64), np.zeros(2049, np.int64)
    alive, marks, dropped = min(width, 1), 1, INFINITE
    for layer in range(len(layers)):
        count, spilled = _expand(layers, layer, firsts, moves, states, alive, cutoff, steps)
        word, dropped = KEY + layers[layer, WORD], min(dropped, spilled)
        if stop[0] or marks + min(count, width) > len(trail):
            return INFINITE, 0
        if not count:
            return INFINITE, dropped

        _sort(steps, count, order, other, counts)
        kept = _undominated(steps, order, count, states, word, layers[layer, RATE], seen)
        if kept > width:
            dropped = min(dropped, _thin(steps, order, kept, width, pull, other, counts))

        alive = min(kept, width)
        for state in range(alive):
            step = order[state]
            parent = steps[step, TRAIL]
            for column in range(TRAIL, KEY + words):
                spare[state, column] = states[parent, column]
            spare[state, LOAD], spare[state, COST] = steps[step, LOAD], steps[step, COST]
            spare[state, HASH], spare[state, word] = steps[step, HASH], steps[step, KEY]
            if steps[step, MOVE]:
                trail[marks], spare[state, TRAIL] = states[parent, TRAIL] * len(moves) + steps[step, MOVE], marks
                marks += 1
        states, spare = spare, states

    best = 0
    for state in range(alive):
        if states[state, COST] < states[best, COST]:
            best = state
    mark = states[best, TRAIL]
    while mark:
        chosen[trail[mark] % len(moves)] = 1
        mark = trail[mark] // len(moves)
    return states[best, COST], dropped
