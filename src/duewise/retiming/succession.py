"""Who takes over from whom in a plan: what must stay so when its jobs are moved in time."""

import heapq
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import Ints
from duewise.model.schedule import Timing

NOBODY = -1
"""Holds the parts of a pool that no job has had yet."""


class Handovers(NamedTuple):
    """Each pair of jobs of which the second gets a unit, or a part of one, from the first, after a set-up."""

    before: Ints
    after: Ints
    resources: Ints
    setups: Ints


def handovers_of(timing: Timing) -> Handovers:
    """Return the pairs. Between two batches there is only one, and on an unlimited resource none."""
    shop, visits = timing.instance.arrays.shop, timing.visits
    has_lines = ~shop.is_shared & np.array([each.count is not None for each in shop.resources], bool)
    has_lines[list(shop.setups)] = True
    own = np.flatnonzero(visits.follows & ~visits.joins & has_lines[visits.resources])
    tables = [np.column_stack([visits.jobs[own - 1], visits.jobs[own], visits.resources[own], visits.setups[own]])]
    for resource in np.flatnonzero(shop.is_shared).tolist():
        rows = [(*pair, resource, 0) for pair in _in_a_pool(timing, resource)]
        tables.append(np.array(rows, np.int64).reshape(-1, 4))
    return Handovers(*np.concatenate(tables).T.copy())


def _in_a_pool(timing: Timing, resource: int) -> list[tuple[int, int]]:
    """Give each job the parts of a pool that its prerequisites leave, and then those free the longest."""
    own = timing.visits.resources == resource
    jobs, loads = timing.visits.jobs[own], timing.loads[own]
    order = np.argsort(timing.starts[jobs], kind="stable")
    needs = _finished_needs(timing, jobs)
    held = {NOBODY: int(timing.instance.arrays.shop.capacities[resource])}
    by_finish = [(-1, NOBODY)]
    pairs = []
    for job, load, finish in zip(*(each[order].tolist() for each in (jobs, loads, timing.finishes[jobs])), strict=True):
        wanted = load
        while wanted:
            while not held[by_finish[0][1]]:
                heapq.heappop(by_finish)
            holder = next((need for need in needs[job] if held.get(need)), by_finish[0][1])
            taken = min(wanted, held[holder])
            held[holder] -= taken
            wanted -= taken
            if holder != NOBODY:
                pairs.append((holder, job))
        held[job] = load
        heapq.heappush(by_finish, (finish, job))
    return pairs


def _finished_needs(timing: Timing, jobs: Ints) -> dict[int, list[int]]:
    """Return for some jobs those that must end before they start. To take over from one of them adds no wait."""
    links = timing.instance.arrays.shop.links
    own = (links.types == 0) & (links.lags >= 0) & np.isin(links.after, jobs)
    needs: dict[int, list[int]] = {job: [] for job in jobs.tolist()}
    for need, job in zip(links.before[own].tolist(), links.after[own].tolist(), strict=True):
        needs[job].append(need)
    return needs


def leaders_of(timing: Timing) -> Ints:
    """Return for each job the first row of its batch; its own, if it is in none."""
    rows, batches = np.arange(len(timing.starts)), timing.batches
    firsts = np.full(len(rows) + 1, len(rows))
    np.minimum.at(firsts, batches, rows)
    return np.where(batches > 0, firsts[batches], rows)
