"""The heaviest closed set of a graph, by Hochbaum's pseudoflow, going on from the forest that the last call left.

Flow runs only in the arcs of a forest, and each tree's surplus or deficit lies at its root. One pass up the trees
therefore carries new weights across any distance, and only the trees whose balance has turned need more.

`forest` has a line for each node. ALONG says that the arc to its PARENT points that way; FLOW is that arc's flow, or a
root's surplus. SCAN, CURSOR and QUEUED serve the search. `levels` has each label's first waiting root, and its count.
"""

from __future__ import annotations

from duewise.model.arrays import Ints
from duewise.runtime.jit import IntTable, inlined

PARENT, ALONG, FLOW, LABEL, CHILD, NEXT, PREVIOUS, SCAN, CURSOR, QUEUED = range(10)
COLUMNS = 10
FIRST, COUNT = range(2)


def clear(forest: IntTable, nodes: int) -> None:
    """Make each node a tree of its own."""
    for node in range(nodes):
        forest[node, PARENT] = forest[node, CHILD] = -1


@inlined
def _detach(forest: IntTable, node: int) -> None:
    before, after = forest[node, PREVIOUS], forest[node, NEXT]
    if before >= 0:
        forest[before, NEXT] = after
    else:
        forest[forest[node, PARENT], CHILD] = after
    if after >= 0:
        forest[after, PREVIOUS] = before
    forest[node, PARENT] = -1


@inlined
def _attach(forest: IntTable, node: int, parent: int) -> None:
    after = forest[parent, CHILD]
    forest[node, PARENT], forest[node, PREVIOUS], forest[node, NEXT] = parent, -1, after
    forest[parent, CHILD] = node
    if after >= 0:
        forest[after, PREVIOUS] = node


@inlined
def _queue(forest: IntTable, levels: IntTable, root: int) -> None:
    label = forest[root, LABEL]
    forest[root, QUEUED], levels[label, FIRST] = levels[label, FIRST], root


def _rebalance(forest: IntTable, levels: IntTable, nodes: int, firsts: Ints, weights: Ints) -> None:
    """Sum the weights up each tree, and cut it where flow would run against an arc."""
    levels[0, FIRST], levels[0, COUNT] = -1, nodes
    for node in range(nodes):
        forest[node, FLOW], forest[node, LABEL], forest[node, SCAN] = weights[node], 0, 0
        forest[node, CURSOR] = firsts[node]
    for node in range(nodes):
        if forest[node, PARENT] >= 0:
            forest[forest[node, PARENT], SCAN] += 1
    for leaf in range(nodes):
        node = leaf
        while node >= 0 and forest[node, SCAN] == 0:
            parent, mass = forest[node, PARENT], forest[node, FLOW]
            forest[node, SCAN] = -1
            if parent >= 0:
                forest[parent, SCAN] -= 1
                if mass > 0 if forest[node, ALONG] else mass <= 0:
                    forest[parent, FLOW] += mass
                    forest[node, FLOW] = abs(mass)
                else:
                    _detach(forest, node)
            if forest[node, PARENT] < 0 and mass > 0:
                _queue(forest, levels, node)
            node = parent if parent < leaf else -1


@inlined
def _merge(forest: IntTable, levels: IntTable, root: int, node: int, onto: int) -> int:
    """Hang the root's tree from `onto` by `node`, and push its surplus that way. Return the lowest label queued."""
    surplus, along, flow, lowest = forest[root, FLOW], 1, 0, forest[root, LABEL]
    while node >= 0:
        parent, was_along, had = forest[node, PARENT], forest[node, ALONG], forest[node, FLOW]
        if parent >= 0:
            _detach(forest, node)
        _attach(forest, node, onto)
        forest[node, ALONG], forest[node, FLOW] = along, flow
        node, onto, along, flow = parent, node, 1 - was_along, had
    node = root
    while surplus and forest[node, PARENT] >= 0:
        parent, flow = forest[node, PARENT], forest[node, FLOW]
        if forest[node, ALONG]:
            forest[node, FLOW] += surplus
        elif flow >= surplus:
            forest[node, FLOW] -= surplus
        else:
            _detach(forest, node)
            forest[node, FLOW], surplus = surplus - flow, flow
            _queue(forest, levels, node)
            lowest = min(lowest, forest[node, LABEL])
        node = parent
    if surplus:
        if -surplus < forest[node, FLOW] <= 0:
            _queue(forest, levels, node)
            lowest = min(lowest, forest[node, LABEL])
        forest[node, FLOW] += surplus
    return int(lowest)


def close(forest: IntTable, levels: IntTable, nodes: int, firsts: Ints, heads: Ints, weights: Ints, stop: Ints) -> int:
    """Find a heaviest set that holds the heads of its nodes' arcs: those whose LABEL is at least the one returned.

    If stopped, it returns -1.
    """
    _rebalance(forest, levels, nodes, firsts, weights)
    label, highest = 0, 0
    while not stop[0]:
        while label <= highest and levels[label, FIRST] < 0:
            label += 1
        if label > highest or (label and not levels[label - 1, COUNT]):
            return label
        if label == highest:
            highest += 1
            levels[highest, FIRST], levels[highest, COUNT] = -1, 0
        root = node = levels[label, FIRST]
        levels[label, FIRST], forest[root, SCAN], onto = forest[root, QUEUED], forest[root, CHILD], -1
        while node >= 0:
            arc, end = forest[node, CURSOR], firsts[node + 1]
            while label and arc < end and forest[heads[arc], LABEL] != label - 1:
                arc += 1
            if label and arc < end:
                forest[node, CURSOR], onto = arc, heads[arc]
                break
            child = forest[node, SCAN]
            while child >= 0 and forest[child, LABEL] != label:
                child = forest[child, NEXT]
            if child >= 0:
                forest[node, CURSOR], forest[node, SCAN] = end, forest[child, NEXT]
                forest[child, SCAN], node = forest[child, CHILD], child
            else:
                forest[node, LABEL], forest[node, CURSOR] = label + 1, firsts[node]
                levels[label, COUNT] -= 1
                levels[label + 1, COUNT] += 1
                node = forest[node, PARENT]
        if onto >= 0:
            label = _merge(forest, levels, root, node, onto)
        else:
            _queue(forest, levels, root)
    return -1
