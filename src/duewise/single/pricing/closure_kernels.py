"""The oracles for trees and for any other graph.

Both see prices as *levels*: level 0 is free, and `level_rates` rises from there. `wanted[j]` is the
level at which job j is on time, and `least[j]` that of its hard row. They write the cheapest `levels`
in which no job is below one that needs it.
"""

from __future__ import annotations

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.jit import Kernel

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


def _drain(
    nodes: int, firsts: Ints, heads: Ints, twins: Ints, room: Ints, balance: Ints, distance: Ints, queue: Ints
) -> None:
    """Push surplus towards deficits, in waves, until none can reach any; those nodes end at distance -1."""
    while True:
        found = 0
        for node in range(nodes):
            distance[node] = -1
            if balance[node] < 0:
                distance[node], queue[found] = 0, node
                found += 1
        index, active = 0, False
        while index < found:
            node = queue[index]
            index += 1
            active = active or balance[node] > 0
            for edge in range(firsts[node], firsts[node + 1]):
                if distance[heads[edge]] < 0 and room[twins[edge]] > 0:
                    distance[heads[edge]], queue[found] = distance[node] + 1, heads[edge]
                    found += 1
        if not active:
            return
        # Between searches, surplus that is stuck raises its own label and moves on, for a few passes.
        for _ in range(6):
            for index in range(found - 1, -1, -1):
                node = queue[index]
                if balance[node] <= 0:
                    continue
                nearest = nodes
                for edge in range(firsts[node], firsts[node + 1]):
                    if room[edge] > 0 and distance[heads[edge]] >= 0:
                        nearest = min(nearest, distance[heads[edge]])
                distance[node] = nearest + 1 if nearest < nodes else -1
                for edge in range(firsts[node], firsts[node + 1]):
                    if distance[heads[edge]] == nearest:
                        amount = min(balance[node], room[edge])
                        room[edge] -= amount
                        room[twins[edge]] += amount
                        balance[node] -= amount
                        balance[heads[edge]] += amount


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

    A job has nodes only for the levels that it or a job that needs it wants.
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
    node_level, balance = np.zeros(most_nodes, np.int64), np.zeros(most_nodes, np.int64)
    distance, queue = np.zeros(most_nodes, np.int64), np.zeros(most_nodes, np.int64)
    firsts, ends = np.zeros(most_nodes + 2, np.int64), np.zeros(2 * most_arcs, np.int64)
    heads, twins = np.zeros(2 * most_arcs, np.int64), np.zeros(2 * most_arcs, np.int64)
    room = np.zeros(2 * most_arcs, np.int64)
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
                    balance[nodes] = durations[job] * (level_rates[lower] - level_rates[level])
                    balance[nodes] += penalties[job] if level == wanted[job] else 0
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
        for edge in range(edges):
            firsts[ends[edge] + 2] += 1
        for node in range(nodes):
            firsts[node + 2] += firsts[node + 1]
        for edge in range(0, edges, 2):
            tail, head = ends[edge], ends[edge + 1]
            along, against = firsts[tail + 1], firsts[head + 1]
            firsts[tail + 1], firsts[head + 1] = along + 1, against + 1
            heads[along], twins[along], room[along] = head, against, FORBIDDEN
            heads[against], twins[against], room[against] = tail, along, 0
        _drain(nodes, firsts, heads, twins, room, balance, distance, queue)
        for job in range(first, end):
            levels[job] = least[job]
            for node in range(bases[job], bases[job - 1] if job > first else nodes):
                if distance[node] < 0:
                    levels[job] = node_level[node]
