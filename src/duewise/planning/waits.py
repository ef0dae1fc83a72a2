"""What each job of a plan waited for, and how much later it could have started."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints, offsets
from duewise.model.errors import listed, printable, quoted
from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.model.schedule import Moment, Timing, for_json, moments, say_moment, say_span
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.model.timeline import Timeline
from duewise.planning.solving import plan_for

MOST_NAMED = 20
"""Of the jobs that one waited behind."""


class Wait(NamedTuple):
    """One stretch of a job's story.

    Attributes:
        job: The job itself, or a step before it.
        cause: `material` up to a release or pin, `work` on that job, a `lag` after it, a `queue` for a resource,
            or a `break` while its resources are not working and the plan's calendar is.
        time: How long, in working time of the plan's calendar.
        behind: In a queue, the jobs that had the unit meanwhile.
    """

    job: str
    cause: Literal["material", "work", "lag", "queue", "break"]
    time: int | float
    resource: str | None = None
    behind: tuple[str, ...] = ()


class Stories:
    """Follows each job back along the links that held it up."""

    def __init__(self, timing: Timing) -> None:
        self._timing, self._shop = timing, timing.instance.arrays.shop
        links, starts = self._shop.links, timing.starts
        self._bounds = offsets(np.bincount(links.after, minlength=len(starts)))
        self._since = np.where(links.types & FROM_START, starts[links.before], timing.finishes[links.before])
        lengths = (timing.finishes - starts)[links.after]
        self._allowed = self._shop.lagged(self._since) - np.where(links.types & TO_FINISH, lengths, 0)
        self._shared: dict[int, Timeline] = {}
        self._opens = np.maximum(self._shop.releases, np.where(self._shop.pins == NEVER, 0, starts))

    @cached_property
    def _stays(self) -> dict[int, list[int]]:
        stays: dict[int, list[int]] = {}
        for visit, job in enumerate(self._timing.visits.jobs.tolist()):
            stays.setdefault(job, []).append(visit)
        return stays

    @cached_property
    def _follows(self) -> list[bool]:
        return list(self._timing.visits.follows)

    def of(self, job: int, most: int = 200) -> list[Wait]:
        """Return the stretches from the plan's start to a job's finish, over at most so many steps."""
        timing, shop, ids, story = self._timing, self._shop, self._timing.instance.ids, list[Wait]()
        end = int(timing.finishes[job])

        def add(row: int, cause: Any, begin: int, until: int, *more: Any, less: int = 0) -> None:
            if (time := shop.plan_line.worked(until) - shop.plan_line.worked(begin) - less) > 0 or (
                until > begin and cause == "queue" and more[1]
            ):
                story.append(Wait(ids[row], cause, timing.instance.time(time), *more))

        for _ in range(most):
            links, start = range(self._bounds[job], self._bounds[job + 1]), int(timing.starts[job])
            link = max(links, key=self._allowed.__getitem__, default=None)
            linked = link is not None and self._allowed[link] >= self._opens[job]
            ready = int(self._allowed[link] if linked else self._opens[job])
            add(job, "work", start, end)
            idle, crew = self._break(job, ready, start)
            add(job, "queue", ready, start, *self._queue(job, ready), less=idle)
            story += [Wait(ids[job], "break", timing.instance.time(idle), crew)] * (idle > 0)
            if link is None or not linked:
                add(job, "material", 0, ready)
                break
            job, end = int(shop.links.before[link]), min(int(self._since[link]), ready)
            add(job, "lag", end, ready)
        return story[::-1]

    def _break(self, job: int, begin: int, until: int) -> tuple[int, str | None]:
        """Return how much of the plan's working time in a stretch a job's resources do not work, and their names."""
        shop = self._shop
        if not shop.hours or until <= begin:
            return 0, None
        crew, plan = int(shop.modes.crews[self._timing.modes[job]]), shop.plan_line
        if crew not in self._shared:
            self._shared[crew] = plan.shared_with(shop.crew_line(crew), shop.hours.horizon)
        both, names = self._shared[crew], (shop.resources[each].id for each in shop.modes.members[crew])
        idle = plan.worked(until) - plan.worked(begin) - both.worked(until) + both.worked(begin)
        return idle, " + ".join(names) or None

    def _queue(self, job: int, ready: int) -> tuple[str | None, tuple[str, ...]]:
        """Return the resource that a job got last, and who had its unit since the job was ready."""
        timing, visits, follows = self._timing, self._timing.visits, self._follows
        visit = max(
            self._stays.get(job, ()), key=lambda v: follows[v] * timing.finishes[visits.jobs[v - 1]], default=None
        )
        if visit is None:
            return None, ()
        resource, behind = self._shop.resources[visits.resources[visit]].id, list[str]()
        while follows[visit] and timing.finishes[visits.jobs[visit - 1]] > ready and len(behind) < MOST_NAMED:
            visit -= 1
            behind.append(timing.instance.ids[visits.jobs[visit]])
        return resource or None, tuple(behind[::-1])


def say_wait(instance: Instance, wait: Wait, named: int = 3) -> str:
    """Put one stretch in words."""
    job, span, resource = quoted(wait.job), say_span(instance, wait.time), wait.resource and quoted(wait.resource)
    behind = f", behind {listed(wait.behind, named)}" if wait.behind and named else ""
    return {
        "material": f"{job} waits {span} for its release or pin",
        "work": f"{job} takes {span}",
        "break": f"{job} waits {span} while {resource or 'its resource'} is not working",
        "lag": f"a lag of {span} follows {job}",
        "queue": f"{job} queues {span} for {resource or 'its turn'}{behind}",
    }[wait.cause]


def latest_ticks(timing: Timing) -> Ints:
    """Return how late each job may start, with every unit's sequence kept, at no more cost; NEVER if at any time."""
    arrays, shop, visits = timing.instance.arrays, timing.instance.arrays.shop, timing.visits
    links, plan = shop.links, shop.plan_line
    running = shop.rates > 0
    dates = np.where(
        timing.late, np.where(running, plan.reaches(plan.works(timing.finishes) + 1) - 1, NEVER), arrays.dues
    )
    dates = np.where(running | (arrays.penalties > 0), dates, NEVER)
    ends = np.minimum(np.minimum(dates, arrays.deadlines), timing.finish if arrays.undated else NEVER).tolist()
    starts = np.where(shop.pins == NEVER, NEVER, timing.starts).tolist()
    # Each wait: the job waited for, whether from its start, the one that waits, whether by its finish, a lag, its line.
    waits: list[list[Any]] = [[] for _ in starts]
    for need, job, kind, lag, elapsed in zip(*(own.tolist() for own in vars(links).values()), strict=True):
        waits[need].append((kind & FROM_START, job, kind & TO_FINISH, lag, None if elapsed else plan))
    for visit in np.flatnonzero(visits.follows).tolist():
        line = shop.resource_line(visits.resources[visit])
        waits[visits.jobs[visit - 1]].append((0, int(visits.jobs[visit]), 0, int(visits.setups[visit]), line))
    durations, crews, changed = (
        shop.modes.durations[timing.modes].tolist(),
        shop.modes.crews[timing.modes].tolist(),
        True,
    )
    looping = bool((links.lags < 0).any() or links.types.any())
    while changed:  # One pass settles it, unless a lead lets a job start before one that it waits for.
        changed = False
        for job in timing.order[::-1].tolist():
            latest = [ends[job], starts[job]]
            for from_start, other, to_finish, lag, line in waits[job]:
                if (time := ends[other] if to_finish else starts[other]) != NEVER:
                    time = line.reached(line.worked(time) - lag + 1) - 1 if line and lag else time - lag
                    latest[from_start] = min(latest[from_start], time)
            if latest != [NEVER, NEVER]:
                line, duration = shop.crew_line(crews[job]), durations[job]
                work = min(
                    line.worked(latest[0]) - duration if latest[0] != NEVER else NEVER,
                    line.worked(latest[1] + 1) - 1 if latest[1] != NEVER else NEVER,
                )
                own = (line.reached(work + 1) - 1, line.reached(work + duration)) if duration else (min(latest),) * 2
                changed |= looping and own != (starts[job], ends[job])
                starts[job], ends[job] = own
    return np.array(starts, np.int64)


class LatestStart(NamedTuple):
    """A job's start in the plan, the latest that costs no more, and the working time between; None for any time."""

    id: str
    start: Moment
    latest_start: Moment | None
    room: int | float | None


@dataclass(frozen=True)
class LatestStarts:
    """The answer of `latest_starts`: the jobs in order of start. Printing it gives `text`."""

    jobs: list[LatestStart]
    text: str

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise latest --json` prints it."""
        return {"jobs": [{name: for_json(value) for name, value in job._asdict().items()} for job in self.jobs]}

    def __str__(self) -> str:
        return self.text


def latest_starts(subject: Instance | Result, time_limit: float | None = 10, seed: int = 0) -> LatestStarts:
    """Return how late each job may start, or its material arrive, before the plan's cost rises.

    Every unit keeps its sequence, and later jobs move as needed. All the jobs may use their room at once.
    """
    timing = plan_for(subject, time_limit, seed).timing
    instance, order, line = timing.instance, timing.order, timing.instance.arrays.shop.plan_line
    latest, columns = latest_ticks(timing)[order], timing.columns()
    rooms = (line.works(np.where(latest == NEVER, 0, latest)) - line.works(timing.starts[order])).tolist()
    times = moments(instance, latest, resumed=(timing.finishes > timing.starts)[order])
    jobs = [
        LatestStart(id, start, last, None if last is None else instance.time(room))
        for id, start, last, room in zip(columns["id"], columns["start"], times, rooms, strict=True)
    ]
    tight = sum(job.room == 0 for job in jobs)
    width = min(max((len(job.id) for job in jobs), default=0), 30)
    lines = [
        f"{printable(job.id):{width}}  starts {say_moment(job.start)}; "
        + (
            "any later time costs no more"
            if job.room is None
            else f"at the latest {say_moment(job.latest_start)} (+{say_span(instance, job.room)})"
            if job.room
            else "no later"
        )
        for job in jobs
    ]
    return LatestStarts(
        jobs, "\n".join([f"{tight:,} of {len(jobs):,} jobs cannot start later without raising the cost.", "", *lines])
    )
