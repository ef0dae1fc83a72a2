"""The oracles for trees and for any other graph.

Both see prices as *levels*: level 0 is free, and `level_rates` rises from there. `wanted[j]` is the
level at which job j is on time, and `least[j]` that of its hard row. They write the cheapest `levels`
in which no job is below one that needs it.
"""

from __future__ import annotations

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.jit import Kernel
from duewise.single.pricing.flow_kernels import COLUMNS, LABEL, clear, close

MAX_LEVELS = 62
"""In a graph, a job's levels fit the bits of one integer."""
FORBIDDEN = 2**61


@Kernel
def answer_trees(
    components: Ints,
    bounds: Ints,
    starts: Ints,
    needs: Ints,
    user_starts: Ints,
    users: Ints,
    durations: Ints,
    penalties: Ints,
    wanted: Ints,
    least: Ints,
    level_rates: Ints,
    largest: int,
    levels: Ints,
) -> None:
    """Solve each listed tree, of at most `largest` jobs, by folding leaves into their neighbours."""
    width = len(level_rates)
    costs, local = np.zeros(largest * width, np.int64), np.zeros(width, np.int64)
    present = np.zeros(width, np.int64)
    walk, parents = np.zeros(largest, np.int64), np.zeros(largest, np.int64)
    for component in components:
        first, size = bounds[component], bounds[component + 1] - bounds[component]
        count = 0
        for job in range(first, first + size):
            present[wanted[job]] = present[least[job]] = component + 1
        for level in range(width):
            if level == 0 or present[level] == component + 1:
                local[count] = level
                count += 1
        walk[0], parents[0], found = first, -1, 1
        for index in range(size):
            job = walk[index]
            parent = walk[parents[index]] if index else -1
            own = starts[job + 1] - starts[job]
            for arc in range(own + user_starts[job + 1] - user_starts[job]):
                other = needs[starts[job] + arc] if arc < own else users[user_starts[job] + arc - own]
                if other != parent:
                    walk[found], parents[found] = other, index
                    found += 1
            for slot in range(count):
                level = local[slot]
                cost = durations[job] * level_rates[level] + (penalties[job] if level < wanted[job] else 0)
                costs[index * count + slot] = FORBIDDEN if level < least[job] else cost
        for index in range(size - 1, 0, -1):
            is_need, best = walk[index] < walk[parents[index]], FORBIDDEN
            for turn in range(count):
                slot = count - 1 - turn if is_need else turn
                best = min(best, costs[index * count + slot])
                cell = parents[index] * count + slot
                costs[cell] = min(costs[cell] + best, FORBIDDEN)
        for index in range(size):
            job, parent = walk[index], walk[max(parents[index], 0)]
            best = FORBIDDEN + 1
            for slot in range(count):
                level = local[slot]
                allowed = index == 0 or (level >= levels[parent] if job < parent else level <= levels[parent])
                if allowed and costs[index * count + slot] < best:
                    best, levels[job] = costs[index * count + slot], level


@Kernel
def answer_graphs(
    components: Ints,
    bounds: Ints,
    starts: Ints,
    needs: Ints,
    durations: Ints,
    penalties: Ints,
    wanted: Ints,
    least: Ints,
    level_rates: Ints,
    stop: Ints,
    levels: Ints,
) -> None:
    """Solve each listed component as a minimum cut. Node (job, l) says that the job is at level l or above.

    A job has nodes only for the levels that it or a job that needs it wants. The cut finds the nodes to give up:
    they are usually the fewer, which is quicker.
    """
    masks, bases = np.zeros(len(levels), np.int64), np.zeros(len(levels), np.int64)
    most_nodes, most_arcs = 0, 0
    for component in components:
        nodes, arcs = 0, 0
        for job in range(bounds[component + 1] - 1, bounds[component] - 1, -1):
            masks[job] = (masks[job] | 1 << wanted[job]) >> least[job] + 1 << least[job] + 1
            bases[job], rest = nodes, masks[job]
            while rest:
                rest &= rest - 1
                nodes += 1
                arcs += 1 + starts[job + 1] - starts[job]
            for arc in range(starts[job], starts[job + 1]):
                masks[needs[arc]] |= masks[job]
        most_nodes, most_arcs = max(most_nodes, nodes), max(most_arcs, arcs)
    node_level, weights = np.zeros(most_nodes, np.int64), np.zeros(most_nodes, np.int64)
    forest, labels = np.zeros((most_nodes, COLUMNS), np.int64), np.zeros((most_nodes + 3, 2), np.int64)
    firsts, ends = np.zeros(most_nodes + 2, np.int64), np.zeros(2 * most_arcs, np.int64)
    heads = np.zeros(most_arcs, np.int64)
    for component in components:
        if stop[0]:
            return
        first, end = bounds[component], bounds[component + 1]
        nodes, edges = 0, 0
        for job in range(end - 1, first - 1, -1):
            lower = least[job]
            for level in range(lower + 1, len(level_rates)):
                if masks[job] >> level & 1:
                    node_level[nodes] = level
                    weights[nodes] = durations[job] * (level_rates[level] - level_rates[lower])
                    weights[nodes] -= penalties[job] if level == wanted[job] else 0
                    if nodes > bases[job]:
                        ends[edges], ends[edges + 1] = nodes, nodes - 1
                        edges += 2
                    lower = level
                    nodes += 1
        for job in range(first, end):
            for arc in range(starts[job], starts[job + 1]):
                other = bases[needs[arc]]
                for node in range(bases[job], bases[job - 1] if job > first else nodes):
                    if node_level[node] > least[needs[arc]]:
                        while node_level[other] < node_level[node]:
                            other += 1
                        ends[edges], ends[edges + 1] = node, other
                        edges += 2
        for node in range(nodes + 2):
            firsts[node] = 0
        for edge in range(1, edges, 2):
            firsts[ends[edge] + 2] += 1
        for node in range(nodes):
            firsts[node + 2] += firsts[node + 1]
        for edge in range(0, edges, 2):
            heads[firsts[ends[edge + 1] + 1]] = ends[edge]
            firsts[ends[edge + 1] + 1] += 1
        clear(forest, nodes)
        given_up = close(forest, labels, nodes, firsts, heads, weights, stop)
        for job in range(first, end):
            levels[job] = least[job]
            for node in range(bases[job], bases[job - 1] if job > first else nodes):
                if forest[node, LABEL] < given_up:
                    levels[job] = node_level[node]
