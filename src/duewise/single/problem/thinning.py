"""A deep graph with only a spanning tree of its arcs. That is a relaxation, and far quicker to price."""

from dataclasses import replace

import numpy as np

from duewise.model.arrays import offsets, owners
from duewise.single.problem.graph_kernels import GRAPH, TREE
from duewise.single.problem.problem import Problem

TRUNK_HEIGHT = 15
"""A job with a longer line behind it is part of the trunk, which runs at one pace whichever of its arcs are kept."""


def thinned(problem: Problem) -> Problem:
    """Keep first what ties a side job to the lowest job that it needs, then what ties the trunk to its tallest user."""
    needs, users, heights = problem.needs, owners(problem.starts), problem.heights
    ranks = np.where(heights[needs] > TRUNK_HEIGHT, 3, 2)
    by_need, by_user = (
        np.lexsort((-heights[users], needs)),
        np.lexsort((-needs, heights[needs].clip(max=TRUNK_HEIGHT + 1), users)),
    )
    tallest, lowest = by_need[np.diff(needs[by_need], prepend=-1) > 0], by_user[np.diff(users[by_user], prepend=-1) > 0]
    ranks[tallest[heights[needs[tallest]] > TRUNK_HEIGHT]] = 1
    ranks[lowest[heights[users[lowest]] <= TRUNK_HEIGHT]] = 0
    order, leaders, kept = np.argsort(ranks, kind="stable"), list(range(len(problem))), np.zeros(len(needs), bool)

    def leader(job: int) -> int:
        while leaders[job] != job:
            leaders[job] = leaders[leaders[job]]
            job = leaders[job]
        return job

    for arc, need, user in zip(order.tolist(), needs[order].tolist(), users[order].tolist(), strict=True):
        if (one := leader(need)) != (other := leader(user)):
            leaders[one], kept[arc] = other, True
    return replace(
        problem,
        starts=offsets(np.bincount(users[kept], minlength=len(problem))),
        needs=needs[kept],
        shapes=np.where(problem.shapes == GRAPH, TREE, problem.shapes),
    )
