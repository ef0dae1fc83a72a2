"""What each job of a plan waited for."""

from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, offsets
from duewise.model.calendar import local_time
from duewise.model.errors import listed, printable, quoted
from duewise.model.instance import Instance
from duewise.model.minutes import say_minute
from duewise.model.schedule import Timing, moment, say_span
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.model.timeline import Timeline
from duewise.planning.variants import table_dates
from duewise.retiming.succession import handovers_of, leaders_of

MOST_NAMED = 20
"""Of the jobs that one waited behind."""


class Wait(NamedTuple):
    """One stretch of a job's story.

    Attributes:
        job: The job itself, or a step before it.
        cause: `material` up to a release or pin, `work` on that job, a `lag` after it, a `queue` for a resource,
            a `break` while its resources are not working and the plan's calendar is, the rest of its `batch`, a
            `shift` with room for all of it, a `next step` that has to follow it soon, or being `just in time`.
        time: How long: work and queues in the working time of the job's resources, the rest in the plan's calendar.
        behind: In a queue, the jobs that had the unit meanwhile; or the jobs that it was held back for.
    """

    job: str
    cause: Literal["material", "work", "lag", "queue", "break", "batch", "shift", "next step", "just in time"]
    time: int | float
    resource: str | None = None
    behind: tuple[str, ...] = ()


class Takeover(NamedTuple):
    """A job that had a resource before another."""

    finish: int
    job: int
    resource: int
    setup: int


class Stories:
    """Follows each job back along the links that held it up."""

    def __init__(self, timing: Timing, is_just_in_time: bool = False) -> None:
        self._is_just_in_time = is_just_in_time
        self._timing, self._shop = timing, timing.instance.arrays.shop
        links, starts = self._shop.links, timing.starts
        self._bounds = offsets(np.bincount(links.after, minlength=len(starts)))
        self._since = np.where(links.types & FROM_START, starts[links.before], timing.finishes[links.before])
        lengths = (timing.finishes - starts)[links.after]
        self._allowed = self._shop.lagged(self._since) - np.where(links.types & TO_FINISH, lengths, 0)
        self._shared: dict[int, Timeline] = {}
        self._opens = np.maximum(self._shop.releases, np.where(self._shop.pins == NEVER, 0, starts))

    @cached_property
    def _leaders(self) -> list[int]:
        return list(leaders_of(self._timing).tolist())

    @cached_property
    def _batches(self) -> dict[int, list[int]]:
        batches: dict[int, list[int]] = {}
        for job in np.flatnonzero(self._timing.batches).tolist():
            batches.setdefault(self._leaders[job], []).append(job)
        return batches

    @cached_property
    def _takeovers(self) -> dict[int, list[Takeover]]:
        """By the leader of each batch, whom it takes over from."""
        found: dict[int, list[Takeover]] = {}
        handovers = handovers_of(self._timing)
        columns = (self._timing.finishes[handovers.before], handovers.before, handovers.resources, handovers.setups)
        for job, *own in zip(*(each.tolist() for each in (handovers.after, *columns)), strict=True):
            found.setdefault(self._leaders[job], []).append(Takeover(*own))
        return found

    @cached_property
    def _followers(self) -> dict[int, list[int]]:
        """The jobs that must follow each within a longest wait."""
        found: dict[int, list[int]] = {}
        links = self._shop.links
        for link in np.flatnonzero(links.is_limited).tolist():
            found.setdefault(int(links.before[link]), []).append(int(links.after[link]))
        return found

    def of(self, job: int, most: int = 200) -> list[Wait]:
        """Return the stretches from the plan's start to a job's finish, over at most so many steps."""
        timing, shop, ids, story = self._timing, self._shop, self._timing.instance.ids, list[Wait]()
        end = int(timing.finishes[job])

        def add(row: int, cause: Any, ticks: int, resource: str | None = None, behind: tuple[str, ...] = ()) -> None:
            if ticks > 0 or behind:
                story.append(Wait(ids[row], cause, timing.instance.time(max(ticks, 0)), resource, behind))

        plan = shop.usual_line
        for _ in range(most):
            links, start = range(self._bounds[job], self._bounds[job + 1]), int(timing.starts[job])
            link = max(links, key=self._allowed.__getitem__, default=None)
            linked = link is not None and self._allowed[link] >= self._opens[job]
            ready = int(self._allowed[link] if linked else self._opens[job])
            own = shop.crew_line(shop.modes.crews[timing.modes[job]])
            add(job, "work", own.worked(end) - own.worked(start))
            rule, others, since = self._rule(job, ready)
            add(job, rule, own.worked(start) - own.worked(since), None, others if since < start else ())
            resource, ahead = self._queue(job, ready)
            cause = "just in time" if self._is_just_in_time and not ahead else "queue"
            add(job, cause, own.worked(since) - own.worked(ready), resource, ahead)
            add(job, "break", *self._break(job, ready, max(start, end)))
            if link is None or not linked:
                add(job, "material", plan.worked(ready))
                break
            job, end = int(shop.links.before[link]), min(int(self._since[link]), ready)
            add(job, "lag", plan.worked(ready) - plan.worked(end))
        return story[::-1]

    def _break(self, job: int, begin: int, until: int) -> tuple[int, str | None]:
        """Return how much of the plan's working time in a stretch a job's resources do not work, and their names."""
        shop = self._shop
        if not shop.hours or until <= begin:
            return 0, None
        crew, plan = int(shop.modes.crews[self._timing.modes[job]]), shop.usual_line
        if crew not in self._shared:
            self._shared[crew] = plan.shared_with(shop.crew_line(crew), shop.hours.horizon)
        both, names = self._shared[crew], (shop.resources[each].id for each in shop.modes.members[crew])
        idle = plan.worked(until) - plan.worked(begin) - both.worked(until) + both.worked(begin)
        return idle, " + ".join(names) or None

    def _rule(self, job: int, ready: int) -> tuple[str, tuple[str, ...], int]:
        """Return the rule that may have held a job back, for whom, and since when its resources were free for it."""
        start, ids = int(self._timing.starts[job]), self._timing.instance.ids
        mates = [other for other in self._batches.get(self._leaders[job], ()) if other != job]
        others = mates or self._followers.get(job, [])
        if not (others or self._shop.unbroken[job]):
            return "queue", (), start
        free = ready
        for each in self._takeovers.get(self._leaders[job], ()):
            line = self._shop.resource_line(each.resource)
            free = max(free, each.finish, line.reached(line.worked(each.finish) + each.setup))
        rule = "batch" if mates else "next step" if others else "shift"
        own = self._shop.crew_line(self._shop.modes.crews[self._timing.modes[job]])
        since = start if own.worked(free) >= own.worked(start) else free
        return rule, tuple(ids[other] for other in others[:MOST_NAMED]), since

    def _queue(self, job: int, ready: int) -> tuple[str | None, tuple[str, ...]]:
        """Return the resource that a job got last, and who had its unit since the job was ready."""
        shop, timing = self._shop, self._timing
        last = max(self._takeovers.get(self._leaders[job], ()), default=None)
        crew = shop.modes.members[shop.modes.crews[timing.modes[job]]] if timing.durations[job] else ()
        resource = last.resource if last else min(crew, default=None)
        behind: list[int] = []
        while last and last.finish > ready and len(behind) < MOST_NAMED:
            leader = self._leaders[last.job]
            behind += self._batches.get(leader, [last.job])[::-1]
            last = max((each for each in self._takeovers.get(leader, ()) if each.resource == resource), default=None)
        name = None if resource is None else shop.resources[resource].id or None
        return name, tuple(timing.instance.ids[other] for other in behind[MOST_NAMED - 1 :: -1])


def say_material(instance: Instance, id: str) -> str:
    """Say what material a job's release stands for, and when that is due in; nothing if it stands for none."""
    material = instance.context.materials.get(id)
    if not material:
        return ""
    row, shop, calendar = instance.row_of(id), instance.arrays.shop, instance.context.calendar
    if shop.pins[row] != NEVER:
        return ""
    if calendar:
        day = local_time(int(table_dates(instance).releases[row]), calendar.zone)
        when = f"on {day:%A} {day.day} {day:%B}" + (f" at {day:%H:%M}" if day.hour or day.minute else "")
    else:
        when = f"at {say_minute(moment(instance, int(shop.releases[row])))}"
    return f"{quoted(id)} waits for {printable(material)}, due in {when}"


def say_wait(instance: Instance, wait: Wait, named: int = 3) -> str:
    """Put one stretch in words."""
    job, span, resource = quoted(wait.job), say_span(instance, wait.time), wait.resource and quoted(wait.resource)
    behind = f", behind {listed(wait.behind, named)}" if wait.behind and named else ""
    return {
        "material": say_material(instance, wait.job) or f"{job} waits {span} for its release or pin",
        "work": f"{job} takes {span}",
        "break": f"{job} waits {span} while {resource or 'its resource'} is not working",
        "batch": f"{job} waits {span} for the rest of its batch: {listed(wait.behind, named or 3)}",
        "shift": f"{job} waits {span} for a shift with room for all of it",
        "next step": f"{job} is held back {span}, for {listed(wait.behind, named or 3)} to follow it in time",
        "just in time": f"{job} is held back {span}, to be just in time",
        "lag": f"a lag of {span} follows {job}",
        "queue": f"{job} queues {span} for {resource or 'its turn'}{behind}",
    }[wait.cause]
