"""The cheapest choice of rates for one connected group of jobs: a tree program, or a minimum cut."""

from itertools import accumulate, pairwise
from operator import add
from typing import NamedTuple


class Demand(NamedTuple):
    """A job pays `duration * rate`, and `penalty` if its rate is below `wanted`. It is at least `least`."""

    duration: int
    penalty: int
    wanted: int
    least: int


def cheapest_rates(jobs: list[Demand], arcs: list[tuple[int, int]]) -> int:
    """Return the least total that the jobs can pay, if for each arc (a, b), a < b, a's rate is at least b's."""
    path = list(pairwise(range(len(jobs))))
    if set(arcs).issuperset(path):
        arcs = path  # The other arcs follow from these.
    least = [job.least for job in jobs]
    for need, job in sorted(arcs, reverse=True):
        least[need] = max(least[need], least[job])
    jobs = [Demand(*job[:3], floor) for job, floor in zip(jobs, least, strict=True)]
    return _on_tree(jobs, arcs) if len(arcs) == len(jobs) - 1 else _by_cut(jobs, arcs)


def _on_tree(jobs: list[Demand], arcs: list[tuple[int, int]]) -> int:
    """Fold each leaf's cost, as a function of its rate, into its neighbour's."""
    rates = sorted({0, *(job.wanted for job in jobs), *(job.least for job in jobs)})
    forbidden = sum(job.duration * rates[-1] + job.penalty for job in jobs) + 1
    neighbours: list[list[int]] = [[] for _ in jobs]
    for need, job in arcs:
        neighbours[need].append(job)
        neighbours[job].append(need)
    walk = [(0, -1)]
    for job, parent in walk:
        walk += [(other, job) for other in neighbours[job] if other != parent]
    below: dict[int, list[int]] = {}
    for job, parent in reversed(walk):
        duration, penalty, wanted, least = jobs[job]
        costs = [forbidden if rate < least else duration * rate + (penalty if rate < wanted else 0) for rate in rates]
        if job in below:
            costs = list(map(add, costs, below.pop(job)))
        best = list(accumulate(costs[::-1], min))[::-1] if job < parent else list(accumulate(costs, min))
        below[parent] = list(map(add, best, below[parent])) if parent in below else best
    return min(below[-1])


def _by_cut(jobs: list[Demand], arcs: list[tuple[int, int]]) -> int:
    """Solve it as a closure problem, where node (job, r) says that the job's rate is at least r.

    Penalties flow from the nodes that avoid them to the nodes that these imply, each of which absorbs
    what it costs. Whatever is chosen, each unit that arrives is paid, as a penalty or as work.
    """
    rates = [{job.wanted} for job in jobs]
    for need, job in sorted(arcs, reverse=True):
        rates[need] |= rates[job]
    nodes: dict[tuple[int, int], int] = {}
    balance: list[int] = []
    implies: list[tuple[int, int]] = []
    for index, (duration, penalty, wanted, least) in enumerate(jobs):
        for lower, rate in pairwise([least, *sorted(rate for rate in rates[index] if rate > least)]):
            nodes[index, rate] = len(balance)
            balance.append((penalty if rate == wanted else 0) - duration * (rate - lower))
            if lower > least:
                implies.append((len(balance) - 1, len(balance) - 2))
    for need, job in arcs:
        implies += [(nodes[job, r], nodes[need, r]) for r in rates[job] if r > jobs[need].least]
    all_late = sum(job.duration * job.least + job.penalty * (job.wanted > job.least) for job in jobs)
    return all_late - _stranded(balance, implies)


def _stranded(balance: list[int], arcs: list[tuple[int, int]]) -> int:
    """Move surplus along unbounded arcs to nodes in deficit, and return how much cannot get there.

    Any flow would give a sound bound. This one is the largest: each wave pushes all surplus towards
    its nearest deficit, until none can reach any.
    """
    heads, flows = [node for tail, head in arcs for node in (head, tail)], [0] * len(arcs)
    edges: list[list[int]] = [[] for _ in balance]  # Edge 2a runs along arc a, and 2a + 1 against it.
    for edge in range(len(heads)):
        edges[heads[edge ^ 1]].append(edge)
    while True:
        reached = [node for node, amount in enumerate(balance) if amount < 0]
        distance = dict.fromkeys(reached, 0)
        for node in reached:
            for edge in edges[node]:
                if heads[edge] not in distance and (edge & 1 or flows[edge >> 1]):
                    distance[heads[edge]] = distance[node] + 1
                    reached.append(heads[edge])
        if not any(balance[node] > 0 for node in reached):
            return sum(amount for amount in balance if amount > 0)
        for node in reversed(reached):
            for edge in edges[node] if balance[node] > 0 else ():
                if distance.get(heads[edge]) == distance[node] - 1:
                    amount = min(balance[node], flows[edge >> 1]) if edge & 1 else balance[node]
                    flows[edge >> 1] += -amount if edge & 1 else amount
                    balance[node] -= amount
                    balance[heads[edge]] += amount
