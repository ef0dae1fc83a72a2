"""Is a conflict real, and how soon can all the work be done? Both by counting work against time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints, grouped
from duewise.model.grains import Grains
from duewise.model.instance import Instance
from duewise.model.shop import FROM_START, TO_FINISH, Shop
from duewise.model.timeline import Timeline

MAX_OPENINGS = 200
"""The earliest starts from which a resource's work is added up. More would find more, in more time."""


def is_conflict(instance: Instance, jobs: list[int]) -> bool:
    """On one resource, say whether the jobs and all that they need take longer than the last of their deadlines."""
    arrays = instance.arrays
    last = max((int(arrays.deadlines[job]) for job in jobs), default=NEVER)
    return int(arrays.durations[arrays.precedence.closure(jobs)].sum()) > last


class Overload(NamedTuple):
    """`jobs` need more of a resource between two times than it has; with no resource, one job cannot end in time.

    `work` is in parts of a unit times grains.
    """

    jobs: Ints
    resource: int | None
    opens: int
    closes: int
    work: int


def misfits(shop: Shop) -> Ints:
    """Return the jobs that cannot be done in any way: they take more than there is, or are too long for any shift."""
    modes = shop.modes
    is_impossible = shop.is_oversized.any(axis=1) if shop.amounts else np.zeros(len(modes.crews), bool)
    if shop.hours and shop.unbroken.any():
        longest = np.array([line.longest_shift(shop.hours.horizon) for line in shop.hours.lines])
        room = longest[np.array(shop.hours.of_crews)[modes.crews]]
        is_impossible |= shop.unbroken[modes.jobs] & (modes.durations > room)
    return (
        np.setdiff1d(modes.jobs[is_impossible], modes.jobs[~is_impossible]) if is_impossible.any() else modes.jobs[:0]
    )


def find_overload(grains: Grains) -> Overload | None:
    """Return a reason that the deadlines and pins cannot all be met, if counting shows one."""
    starts, finishes = grains.earliest
    for job in np.flatnonzero(finishes > grains.last_finishes)[:1].tolist():
        return Overload(np.array([job]), None, int(finishes[job]), int(grains.last_finishes[job]), 0)
    latest = grains.last_finishes - _tails(grains, grains.last_finishes)
    alone = np.arange(len(grains.shop.resources))
    for resource, jobs, works in _sure_work(grains, latest != NEVER, alone):
        line, count = grains.shop.resource_line(resource), int(grains.shop.capacities[resource])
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
    return max(end, _evenly_shared_end(grains))


def _evenly_shared_end(grains: Grains) -> int:
    """Return how long the least work takes, shared out over all units that are taken whole, whatever the options."""
    shop, modes = grains.shop, grains.shop.modes
    is_whole = shop.parts == 1
    units = int(shop.counts[is_whole].sum())
    if shop.hours or not units or not len(grains):
        return 0
    taken = shop.loads * np.append(is_whole, False)[modes.table[modes.crews]]
    efforts = modes.durations * taken.sum(axis=1)
    least = sum(np.minimum.reduceat(efforts, modes.starts[:-1]).tolist())
    return int(-(-least // units))


def _loads(grains: Grains) -> Iterator[tuple[Timeline, int, Ints, Ints]]:
    """Yield the hours, the parts, the jobs and their least work: of each resource, and each group with like hours."""
    shop = grains.shop
    everyone = np.ones(len(grains), bool)
    for resource, jobs, works in _sure_work(grains, everyone, np.arange(len(shop.resources))):
        yield shop.resource_line(resource), int(shop.capacities[resource]), jobs, works
    groups = shop.alternatives
    for group, jobs, works in _sure_work(grains, everyone, groups):
        members = np.flatnonzero(groups == group).tolist()
        lines = {shop.resource_line(resource) for resource in members}
        if len(members) > 1 and len(lines) == 1 and len(set(shop.parts[members])) == 1:
            yield lines.pop(), int(shop.capacities[members].sum()), jobs, works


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
    lightest = _lightest(grains, modes.jobs[own] * count + groups[crews[own, slots]], own, slots)
    own, needed = np.divmod(np.unique(own * count + groups[crews[own, slots]]), count)
    pairs, ways = np.unique(modes.jobs[own] * count + needed, return_counts=True)
    is_sure = ways == np.diff(modes.starts)[pairs // count]
    jobs, needed = np.divmod(pairs[is_sure], count)
    works = grains.shortest[jobs] * lightest[is_sure]
    bounds, places = grouped(needed, np.arange(len(jobs)), count)
    by_group = ((group, places[bounds[group] : bounds[group + 1]]) for group in range(count))
    return [(group, jobs[own], works[own]) for group, own in by_group if len(own)]


def _lightest(grains: Grains, keys: Ints, modes: Ints, slots: Ints) -> Ints:
    """Return the least load of the uses that have each key, in the order of the keys."""
    distinct, places = np.unique(keys, return_inverse=True)
    lightest = np.full(len(distinct), NEVER)
    np.minimum.at(lightest, places, grains.shop.loads[modes, slots])
    return lightest
