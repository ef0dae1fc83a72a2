"""Which links the bound keeps, and in which order it takes the jobs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Bools, Floats, Ints, offsets
from duewise.model.graph import connected_groups
from duewise.shop.problem.problem import Problem

MOST_SHARING_JOBS = 2_000
"""In a larger connected group each job keeps one link, since the ascent needs small groups to take in turn."""


def leading_links(problem: Problem) -> Bools:
    """Return each job's link towards the job with a due date or deadline that comes first."""
    grains, links = problem.grains, problem.grains.shop.links
    dates = np.where(grains.dues == NEVER, grains.last_finishes, grains.dues)
    ranks = np.argsort(np.lexsort((problem.urgency, problem.inherited(dates))))
    return highest_links(problem, -ranks[links.after].astype(float))


def highest_links(problem: Problem, merits: Floats) -> Bools:
    """Return which links have the highest merit, among those from their job. Of equals, the first counts."""
    links = problem.grains.shop.links
    ranked = np.lexsort((-merits, links.before))
    highest = np.zeros(len(ranked), bool)
    highest[ranked[np.diff(links.before[ranked], prepend=-1) != 0]] = True
    return highest


def first_shares(problem: Problem) -> Floats:
    """Return how much of a job's cost each link hands on to the job that waits; the most to the most urgent."""
    links, count = problem.grains.shop.links, len(problem)
    groups = connected_groups(count, links.before, links.after)
    is_small = np.bincount(groups)[groups[links.before]] <= MOST_SHARING_JOBS
    is_first_of_pair = np.zeros(len(links.before), bool)
    is_first_of_pair[np.unique(links.before * count + links.after, return_index=True)[1]] = True
    weights = np.where(leading_links(problem), 2.0, np.where(is_small & is_first_of_pair, 1.0, 0.0))
    return weights / np.bincount(links.before, weights, count)[links.before]


@dataclass(frozen=True, eq=False)
class Groups:
    """The jobs that are connected by the links that are `kept`. Group g is `walk` from `bounds[g]` on."""

    problem: Problem
    kept: Bools

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @cached_property
    def of(self) -> Ints:
        """Each job's group."""
        links = self.problem.grains.shop.links
        return connected_groups(len(self.problem), links.before[self.kept], links.after[self.kept])

    @cached_property
    def bounds(self) -> Ints:
        """Where each group begins in the walk."""
        return offsets(np.bincount(self.of))

    @cached_property
    def walk(self) -> Ints:
        """The jobs by group, each after all that it waits for."""
        order = self.problem.grains.order
        return order[np.argsort(self.of[order], kind="stable")]

    @cached_property
    def rows(self) -> Ints:
        """Each job's place in its group."""
        return np.argsort(self.walk) - self.bounds[self.of]
