"""The precedence graph of an instance, walked in plain Python."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duewise.model.arrays import Ints, grouped, owners


class CycleError(Exception):
    """Carries a cycle's jobs: each waits for the next, and the last for the first."""


@dataclass(frozen=True, eq=False)
class Precedence:
    """Job j waits for `needs[starts[j]:starts[j + 1]]`; `order` lists needs before their dependants."""

    starts: Ints
    needs: Ints
    order: Ints

    @classmethod
    def from_arcs(cls, jobs: int, before: Ints, after: Ints, order: Ints | None = None) -> "Precedence":
        """Build the graph without repeated arcs, or raise `CycleError`. A known `order` is trusted."""
        arcs = np.sort(after * jobs + before)
        after, before = np.divmod(arcs[np.diff(arcs, prepend=-1) != 0], max(jobs, 1))
        starts, needs = grouped(after, before, jobs)
        if order is None:
            order = np.arange(jobs) if (before < after).all() else _sort(starts.tolist(), needs.tolist())
        return cls(starts, needs, order)

    @cached_property
    def dependants(self) -> Ints:
        """The waiting job of each arc, beside `needs`."""
        return owners(self.starts)

    def of(self, job: int) -> list[int]:
        """Return the jobs that `job` waits for directly."""
        needs: list[int] = self.needs[self.starts[job] : self.starts[job + 1]].tolist()
        return needs

    def closure(self, jobs: Iterable[int]) -> list[int]:
        """Return `jobs` and everything that they need, directly or not."""
        found = list(dict.fromkeys(jobs))
        seen = set(found)
        for job in found:
            fresh = [need for need in self.of(job) if need not in seen]
            seen.update(fresh)
            found += fresh
        return found

    def inherit(self, dates: Ints) -> Ints:
        """Return for each job the earliest of `dates` among itself and all the jobs that need it."""
        position = np.empty_like(self.order)
        position[self.order] = np.arange(len(position))
        arcs = np.argsort(-position[self.dependants], kind="stable")
        result = dates.tolist()
        for need, job in zip(self.needs[arcs].tolist(), self.dependants[arcs].tolist(), strict=True):
            if result[job] < result[need]:
                result[need] = result[job]
        return np.array(result, np.int64)


def connected_groups(jobs: int, before: Ints, after: Ints) -> Ints:
    """Return each job's group, from 0: jobs with a link between them, either way, share one."""
    leaders = np.arange(jobs)
    while (leaders[before] != leaders[after]).any():
        one, other = leaders[before], leaders[after]
        np.minimum.at(leaders, np.maximum(one, other), np.minimum(one, other))
        while (leaders[leaders] != leaders).any():
            leaders = leaders[leaders]
    return np.unique(leaders, return_inverse=True)[1]


def _sort(starts: list[int], needs: list[int]) -> Ints:
    """Order the jobs depth first, which keeps the row order wherever precedence allows it."""
    new, entered, done = 0, 1, 2
    state = bytearray(len(starts) - 1)
    cursor = starts[:-1]
    order = []
    for root in range(len(state)):
        path = [] if state[root] else [root]
        while path:
            job = path[-1]
            state[job] = entered
            if cursor[job] == starts[job + 1]:
                state[job] = done
                order.append(path.pop())
                continue
            need = needs[cursor[job]]
            cursor[job] += 1
            if state[need] == entered:
                raise CycleError(path[path.index(need) :])
            if state[need] == new:
                path.append(need)
    return np.array(order, np.int64)


def strong_groups(jobs: int, before: Ints, after: Ints) -> Ints:
    """Return each job's group, from 0: jobs that can each reach the other along the arcs share one."""
    starts, heads = (own.tolist() for own in grouped(before, after, jobs))
    is_seen = bytearray(jobs)
    cursor = starts[:-1]
    left = []
    for root in range(jobs):
        path = [] if is_seen[root] else [root]
        while path:
            job = path[-1]
            is_seen[job] = True
            if cursor[job] == starts[job + 1]:
                left.append(path.pop())
                continue
            head = heads[cursor[job]]
            cursor[job] += 1
            if not is_seen[head]:
                path.append(head)

    # Against the arcs, the job that was left last reaches just its own group.
    starts, tails = (own.tolist() for own in grouped(after, before, jobs))
    leaders = [-1] * jobs
    for root in reversed(left):
        found = [root]
        for job in found:
            if leaders[job] < 0:
                leaders[job] = root
                found += tails[starts[job] : starts[job + 1]]
    return np.unique(np.array(leaders, np.int64), return_inverse=True)[1]
