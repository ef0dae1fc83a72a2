"""The cascade, its connected form, and the exact search over active sets.

Vertex v's neighbours are `links[starts[v]:starts[v + 1]]`.
"""

from __future__ import annotations

import numpy as np

from duewise.model.arrays import Bools, Ints
from duewise.runtime.jit import IntTable, Kernel

# The columns for a vertex: union-find, its component's heap, and its own alarms.
LEADER, SIZE, HEAP, STAMP, ALARMS, SPARE, STEP, DIRTY = range(8)
# The columns for an alarm. A vertex's alarms use the lines of its links, and the first is on its largest component.
LEFT, RIGHT, UP, KEY, OWNER, MEMBER = range(6)


def _find(vertices: IntTable, vertex: int) -> int:
    while vertices[vertex, LEADER] != vertex:
        vertices[vertex, LEADER] = vertices[vertices[vertex, LEADER], LEADER]
        vertex = vertices[vertex, LEADER]
    return vertex


def _meld(alarms: IntTable, one: int, other: int) -> int:
    """Merge two skew heaps, where -1 is the empty one. The last line of `alarms` is scratch."""
    tail = len(alarms) - 1
    while one >= 0 and other >= 0:
        if alarms[other, KEY] < alarms[one, KEY]:
            one, other = other, one
        alarms[tail, LEFT], alarms[one, UP], tail = one, tail, one
        one, alarms[tail, RIGHT] = alarms[tail, RIGHT], alarms[tail, LEFT]
    alarms[tail, LEFT], alarms[max(one, other), UP] = max(one, other), tail
    return int(alarms[-1, LEFT])


def _unset(vertices: IntTable, alarms: IntTable, alarm: int) -> None:
    """Take an alarm out of its heap, if it is in one."""
    if alarms[alarm, KEY]:
        root, above = _find(vertices, alarms[alarm, MEMBER]), alarms[alarm, UP]
        rest = _meld(alarms, alarms[alarm, LEFT], alarms[alarm, RIGHT])
        alarms[alarm, KEY], alarms[rest, UP] = 0, above
        if vertices[root, HEAP] == alarm:
            vertices[root, HEAP] = rest
        else:
            alarms[above, LEFT if alarms[above, LEFT] == alarm else RIGHT] = rest


def _set(vertices: IntTable, alarms: IntTable, alarm: int, owner: int, root: int) -> None:
    """Ask to be told when the component has grown by more than the owner's STEP, and pay for that from SPARE."""
    key = vertices[root, SIZE] + vertices[owner, STEP] + 1
    alarms[alarm, LEFT], alarms[alarm, RIGHT], alarms[alarm, KEY] = -1, -1, key
    alarms[alarm, OWNER], alarms[alarm, MEMBER] = owner, root
    vertices[owner, SPARE] -= key - 1
    vertices[root, HEAP] = _meld(alarms, vertices[root, HEAP], alarm)


def _recount(vertices: IntTable, alarms: IntTable, vertex: int, first: int, threshold: int, stamp: int) -> bool:
    """Say whether the vertex adopts now. If not, share half of what it lacks among one alarm a component."""
    count, total, largest = 0, 0, first
    for alarm in range(first, first + vertices[vertex, ALARMS]):
        _unset(vertices, alarms, alarm)
        root = _find(vertices, alarms[alarm, MEMBER])
        if vertices[root, STAMP] != stamp:
            vertices[root, STAMP], alarms[first + count, MEMBER] = stamp, root
            if vertices[root, SIZE] > vertices[alarms[largest, MEMBER], SIZE]:
                largest = first + count
            count, total = count + 1, total + vertices[root, SIZE]
    if total + 1 >= threshold:
        return True
    alarms[first, MEMBER], alarms[largest, MEMBER] = alarms[largest, MEMBER], alarms[first, MEMBER]
    vertices[vertex, ALARMS], vertices[vertex, SPARE] = count, threshold - 2
    vertices[vertex, STEP] = (threshold - 2 - total) // (2 * count - 1)
    for alarm in range(first, first + count):
        _set(vertices, alarms, alarm, vertex, alarms[alarm, MEMBER])
    return False


def _notify(vertices: IntTable, alarms: IntTable, vertex: int, first: int, alarm: int, root: int) -> bool:
    """Set an alarm on a component that grew or is new to the vertex; say whether it now needs a recount."""
    if alarm == first or _find(vertices, alarms[first, MEMBER]) != root:
        _set(vertices, alarms, alarm, vertex, root)
        vertices[vertex, ALARMS] = max(vertices[vertex, ALARMS], alarm - first + 1)
    if vertices[vertex, SPARE] >= 0 or vertices[vertex, DIRTY]:
        return False
    vertices[vertex, DIRTY] = 1
    return True


@Kernel
def spread(starts: Ints, links: Ints, thresholds: Ints, seeded: Bools, order: Ints, rounds: Ints) -> int:
    """Write who adopts, in order, and each vertex's round or -1. Return how many adopt.

    A waiting vertex sets alarms on the sizes of the components beside it, which together allow less
    growth than it lacks. It is counted again only when that allowance is spent, which takes a fixed share
    of what it lacked. So the whole takes near-linear time however many rounds there are.
    """
    vertices, alarms = np.zeros((len(rounds), 8), np.int64), np.zeros((len(links) + 1, 6), np.int64)
    dirty = np.zeros(len(rounds), np.int64)
    active, done, waiting, round, stamp = 0, 0, 0, 0, min(len(links), 0)
    for vertex in range(len(rounds)):
        vertices[vertex, LEADER], vertices[vertex, HEAP], vertices[vertex, SPARE] = (
            vertex,
            -1,
            thresholds[vertex] - 2,
        )
        rounds[vertex] = -1
        if seeded[vertex]:
            order[active], rounds[vertex] = vertex, 0
            active += 1
        elif thresholds[vertex] <= 1:
            dirty[waiting], vertices[vertex, DIRTY] = vertex, 1
            waiting += 1
    while round == 0 or done < active:
        for vertex in order[done:active]:
            vertices[vertex, SIZE] = 1
            for link in range(starts[vertex], starts[vertex + 1]):
                small, large = _find(vertices, vertex), _find(vertices, links[link])
                if vertices[large, SIZE] and small != large:
                    if vertices[small, SIZE] > vertices[large, SIZE]:
                        small, large = large, small
                    vertices[small, LEADER] = large
                    vertices[large, SIZE] += vertices[small, SIZE]
                    vertices[large, HEAP] = _meld(alarms, vertices[large, HEAP], vertices[small, HEAP])
        for vertex in order[done:active]:
            root, link = _find(vertices, vertex), starts[vertex]
            while True:
                alarm = vertices[root, HEAP]
                if alarm >= 0 and alarms[alarm, KEY] <= vertices[root, SIZE]:
                    other = alarms[alarm, OWNER]
                    vertices[other, SPARE] += alarms[alarm, KEY] - 1
                    _unset(vertices, alarms, alarm)
                elif link < starts[vertex + 1]:
                    other, link = links[link], link + 1
                    alarm = starts[other] + vertices[other, ALARMS]
                else:
                    break
                if rounds[other] < 0 and _notify(vertices, alarms, other, starts[other], alarm, root):
                    dirty[waiting] = other
                    waiting += 1
        done, round = active, round + 1
        for vertex in dirty[:waiting]:
            vertices[vertex, DIRTY], stamp = 0, stamp + 1
            if thresholds[vertex] <= 1 or _recount(vertices, alarms, vertex, starts[vertex], thresholds[vertex], stamp):
                order[active], rounds[vertex] = vertex, round
                active += 1
        waiting = 0
    return active


@Kernel
def grow(starts: Ints, links: Ints, thresholds: Ints, seeded: Bools, start: int, buying: bool, order: Ints) -> int:
    """Write a connected order from `start` for as long as a neighbour is free or `seeded`; return its length.

    With `buying`, whenever none is, the neighbour that was met first is taken.
    """
    count = len(order)
    met, state, ready = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    heads, nexts = np.zeros(count + 3, np.int64), np.zeros(count, np.int64)  # By threshold; vertex + 1, or 0.
    ready[0], state[start], height, active, known, oldest = start, 2, 1, 0, 0, 0
    while height:
        height -= 1
        vertex = order[active] = ready[height]
        active += 1
        for link in range(starts[vertex], starts[vertex + 1]):
            other = links[link]
            if not state[other]:
                turn = active + 1 if seeded[other] else min(max(thresholds[other], active + 1), count + 2)
                state[other], met[known], nexts[other], heads[turn] = 1, other, heads[turn], other + 1
                known += 1
        other = heads[active + 1] - 1
        while other >= 0 or (buying and not height and oldest < known):
            if other < 0:
                vertex, oldest = met[oldest], oldest + 1
            else:
                vertex, other = other, nexts[other] - 1
            if state[vertex] == 1:
                state[vertex], ready[height] = 2, vertex
                height += 1
    return active


@Kernel
def fewest(masks: Ints, thresholds: Ints, connected: bool, best: Ints, order: Ints) -> int:
    """Return the fewest seeds of a small connected graph and write an order for them.

    `masks` has each vertex's neighbours as bits, and `best` is zeros, one for each set of vertices. It gets
    32 * (seeds + 1) + the last vertex, for the sets that are reached. A free vertex never hurts, so where
    there is one, nothing else is tried.
    """
    count, best[0] = len(masks), 32
    for active in range(len(best) - 1):
        if not best[active]:
            continue
        size, free = 1, -1
        for vertex in range(count):
            size += active >> vertex & 1
        for vertex in range(count):
            if (
                free >= 0
                or active >> vertex & 1
                or thresholds[vertex] > size
                or (connected and not masks[vertex] & active)
            ):
                continue
            component, edge, reached = 0, 1 << vertex, 0
            while edge and not connected:
                component, around = component | edge, 0
                for other in range(count):
                    around |= masks[other] * (edge >> other & 1)
                    reached += edge >> other & 1
                edge = around & active & ~component
            if connected or reached >= thresholds[vertex]:
                free = vertex
        for vertex in range(count):
            allowed = vertex == free if free >= 0 else not (connected and active) or masks[vertex] & active != 0
            if allowed and not active >> vertex & 1:
                following = active | 1 << vertex
                value = 32 * (best[active] // 32 + (free < 0 and thresholds[vertex] > 1)) + vertex
                if not best[following] or value < best[following]:
                    best[following] = value
    active = len(best) - 1
    for place in range(count - 1, -1, -1):
        order[place] = best[active] % 32
        active ^= 1 << order[place]
    return int(best[-1] // 32 - 1)
