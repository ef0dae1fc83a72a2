"""A plan with its jobs as late as they can be, while every unit keeps its sequence and every batch its jobs."""

import heapq
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.horizon import lay_out_hours
from duewise.model.schedule import Timing
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.model.timeline import Timeline
from duewise.retiming.succession import handovers_of, leaders_of

START, FINISH = 0, 1


class Pull(NamedTuple):
    """One end of a job must come so long before one end of another. A `line` of None is the clock."""

    job: int
    end: int
    other_end: int
    lag: int
    line: Timeline | None


def with_hours_to_every_date(timing: Timing) -> Timing:
    """Timelines reach as far as a plan can, but a latest start may be near a date far beyond that."""
    arrays = timing.instance.arrays
    dates = np.concatenate([arrays.dues, arrays.deadlines])
    return with_hours_beyond(timing, int(dates[dates != NEVER].max(initial=timing.finish)))


def with_hours_beyond(timing: Timing, tick: int) -> Timing:
    """Return a plan whose timelines, if it has any, reach well past a tick."""
    instance, shop = timing.instance, timing.instance.arrays.shop
    if not (instance.context.calendar and shop.hours):
        return timing
    hours = lay_out_hours(shop, instance.context.calendar, tick)
    return replace(timing, instance=instance.changed(extras=replace(shop, hours=hours)))


def costless_ends(timing: Timing) -> Ints:
    """Return by when each job must end for the plan to cost no more; NEVER if at any time."""
    arrays, shop = timing.instance.arrays, timing.instance.arrays.shop
    plan, pays_by_time = shop.plan_line, shop.rates > 0
    before_dearer = plan.reaches(plan.works(timing.finishes) + 1) - 1
    dates = np.where(timing.late, np.where(pays_by_time, before_dearer, NEVER), arrays.dues)
    dates = np.where(pays_by_time | (arrays.penalties > 0), dates, NEVER)
    return np.minimum(np.minimum(dates, arrays.deadlines), timing.finish if arrays.undated else NEVER)


def latest_ticks(timing: Timing, ends: Ints) -> Ints:
    """Return each job's latest start, given ends that the plan itself keeps; NEVER if it may start at any time."""
    shop, leaders = timing.instance.arrays.shop, leaders_of(timing)
    limits = np.full((len(ends), 2), NEVER)
    np.minimum.at(limits[:, START], leaders, np.where(shop.pins == NEVER, NEVER, timing.starts))
    np.minimum.at(limits[:, FINISH], leaders, ends)
    is_unbroken = np.isin(leaders, leaders[shop.unbroken]).tolist()
    lines = list(map(shop.crew_line, shop.modes.crews[timing.modes].tolist()))
    durations, latest, pulls = timing.durations.tolist(), limits.tolist(), _pulls(timing, leaders)
    ranks = (-np.argsort(timing.order)).tolist()
    waiting = set(np.flatnonzero((limits != NEVER).any(axis=1)).tolist())
    queue = sorted((ranks[job], job) for job in waiting)
    while queue:
        job = heapq.heappop(queue)[1]
        waiting.remove(job)
        latest[job] = _last_span(lines[job], durations[job], is_unbroken[job], *latest[job])
        for pull in pulls[job]:
            time = latest[job][pull.other_end]
            time = pull.line.reached(pull.line.worked(time) - pull.lag + 1) - 1 if pull.line else time - pull.lag
            if time < latest[pull.job][pull.end]:
                latest[pull.job][pull.end] = time
                if pull.job not in waiting:
                    waiting.add(pull.job)
                    heapq.heappush(queue, (ranks[pull.job], pull.job))
    return np.array([start for start, _ in latest], np.int64)[leaders]


def _last_span(line: Timeline, duration: int, is_unbroken: bool, start: int, finish: int) -> list[int]:
    """Return the latest start and finish of some work, given limits for them."""
    if not duration:
        return [min(start, finish)] * 2
    work = min(
        NEVER if finish == NEVER else line.worked(finish) - duration,
        NEVER if start == NEVER else line.worked(start + 1) - 1,
    )
    if is_unbroken:
        work = line.last_within_a_shift(work, duration)
    return [line.reached(work + 1) - 1, line.reached(work + duration)]


def _pulls(timing: Timing, leaders: Ints) -> list[list[Pull]]:
    """Return, for each job that leads its batch, what it pulls along when it must be earlier."""
    shop, links = timing.instance.arrays.shop, timing.instance.arrays.shop.links
    pulls: list[list[Pull]] = [[] for _ in leaders]
    columns = leaders[links.before], leaders[links.after], links.types, links.lags, links.max_lags
    for link, (need, job, kind, lag, max_lag) in enumerate(zip(*(own.tolist() for own in columns), strict=True)):
        since = START if kind & FROM_START else FINISH
        held = FINISH if kind & TO_FINISH else START
        pulls[job].append(Pull(need, since, held, lag, shop.lag_line(link) if lag else None))
        if max_lag != NEVER:
            pulls[need].append(Pull(job, held, since, -max_lag, None))
    handovers = handovers_of(timing)
    pairs = leaders[handovers.before], leaders[handovers.after], handovers.resources, handovers.setups
    for before, after, resource, setup in zip(*(own.tolist() for own in pairs), strict=True):
        pulls[after].append(Pull(before, FINISH, START, setup, shop.resource_line(resource) if setup else None))
    return pulls
