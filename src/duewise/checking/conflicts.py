"""Is a conflict real, and how soon can all the work be done? Both by counting work against time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints, grouped
from duewise.model.grains import Grains
from duewise.model.instance import Instance
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.model.timeline import Timeline

MAX_OPENINGS = 200
"""The earliest starts from which a resource's work is added up. More would find more, in more time."""


def is_conflict(instance: Instance, jobs: list[int]) -> bool:
    """On one resource, say whether the jobs and all that they need take longer than the last of their deadlines."""
    arrays = instance.arrays
    last = max((int(arrays.deadlines[job]) for job in jobs), default=NEVER)
    return int(arrays.durations[arrays.precedence.closure(jobs)].sum()) > last


class Overload(NamedTuple):
    """`jobs` need more of a resource between two times than it has; with no resource, one job cannot end in time."""

    jobs: Ints
    resource: int | None
    opens: int
    closes: int
    work: int


def find_overload(grains: Grains) -> Overload | None:
    """Return a reason that the deadlines and pins cannot all be met, if counting shows one."""
    starts, finishes = grains.earliest
    for job in np.flatnonzero(finishes > grains.last_finishes)[:1].tolist():
        return Overload(np.array([job]), None, int(finishes[job]), int(grains.last_finishes[job]), 0)
    latest = grains.last_finishes - _tails(grains, grains.last_finishes)
    alone = np.arange(len(grains.shop.resources))
    for resource, jobs, works in _sure_work(grains, latest != NEVER, alone):
        line, count = grains.shop.resource_line(resource), int(grains.shop.counts[resource])
        order = np.argsort(latest[jobs], kind="stable")
        jobs, works = jobs[order], works[order]
        for opens in _some(starts[jobs]):
            inside = starts[jobs] >= opens
            loads, room = np.cumsum(works[inside]), line.works(latest[jobs[inside]]) - line.worked(opens)
            for last in np.flatnonzero(-(-loads // count) > room)[:1].tolist():
                own = jobs[inside][: last + 1]
                return Overload(own, resource, opens, int(latest[own[-1]]), int(loads[last]))
    return None


def earliest_end(grains: Grains) -> int:
    """Return a time before which no plan ends: that of the longest path, or the busiest resource or group."""
    starts, finishes = grains.earliest
    tails, end = _tails(grains, np.zeros(len(grains), np.int64)), int(finishes.max(initial=0))
    for line, count, jobs, works in _loads(grains):
        order = np.argsort(-tails[jobs], kind="stable")
        jobs, works = jobs[order], works[order]
        for opens in _some(starts[jobs]):
            inside = starts[jobs] >= opens
            done = line.reaches(line.worked(opens) - (-np.cumsum(works[inside]) // count))
            end = max(end, int((done + tails[jobs[inside]]).max()))
    if not grains.shop.hours and (units := int(grains.shop.counts.sum())):  # However the options are chosen.
        modes = grains.shop.modes
        efforts = modes.durations * (modes.table[modes.crews] >= 0).sum(axis=1)
        end = max(end, -(-sum(np.minimum.reduceat(efforts, modes.starts[:-1]).tolist()) // units) if len(grains) else 0)
    return end


def _loads(grains: Grains) -> Iterator[tuple[Timeline, int, Ints, Ints]]:
    """Yield the hours, the units, the jobs and their least work: of each resource, and each group with like hours."""
    shop = grains.shop
    everyone = np.ones(len(grains), bool)
    for resource, jobs, works in _sure_work(grains, everyone, np.arange(len(shop.resources))):
        yield shop.resource_line(resource), int(shop.counts[resource]), jobs, works
    groups = shop.alternatives
    for group, jobs, works in _sure_work(grains, everyone, groups):
        members = np.flatnonzero(groups == group).tolist()
        lines = {shop.resource_line(resource) for resource in members}
        if len(members) > 1 and len(lines) == 1:
            yield lines.pop(), int(shop.counts[members].sum()), jobs, works


def _some(starts: Ints) -> list[int]:
    distinct = np.unique(starts)
    return list(map(int, distinct[:: len(distinct) // MAX_OPENINGS + 1]))


def _tails(grains: Grains, dates: Ints) -> Ints:
    """Return how long before its own date each job must finish, for all that wait for it to keep theirs."""
    links, latest, bounds = grains.shop.links, dates.tolist(), grains.link_starts.tolist()
    from_start, to_finish = (links.types & FROM_START) > 0, (links.types & TO_FINISH) > 0
    gaps = links.lags + ~to_finish * grains.shortest[links.after] - from_start * grains.longest[links.before]
    # Breaks can stretch a lead, or the job that a link leaves from, by any amount.
    usable = (~(from_start | ((links.lags < 0) & ~links.elapsed)) | (not grains.shop.hours)).tolist()
    needs, spans = links.before.tolist(), gaps.tolist()
    for job in grains.order[::-1].tolist():
        for link in range(bounds[job], bounds[job + 1]) if latest[job] != NEVER else ():
            if usable[link]:
                latest[needs[link]] = min(latest[needs[link]], latest[job] - spans[link])
    return dates - np.array(latest, np.int64)


def _sure_work(grains: Grains, among: Bools, groups: Ints) -> list[tuple[int, Ints, Ints]]:
    """For each group of resources, return the jobs that need it whichever way they are done, and their least work."""
    modes, count = grains.shop.modes, max(len(groups), 1)
    crews = modes.table[modes.crews]
    own, slots = np.nonzero((crews >= 0) & (among & (grains.shortest > 0))[modes.jobs][:, None])
    own, needed = np.divmod(np.unique(own * count + groups[crews[own, slots]]), count)
    pairs, ways = np.unique(modes.jobs[own] * count + needed, return_counts=True)
    jobs, needed = np.divmod(pairs[ways == np.diff(modes.starts)[pairs // count]], count)
    bounds, jobs = grouped(needed, jobs, count)
    by_group = ((group, jobs[bounds[group] : bounds[group + 1]]) for group in range(count))
    return [(group, jobs, grains.shortest[jobs]) for group, jobs in by_group if len(jobs)]
