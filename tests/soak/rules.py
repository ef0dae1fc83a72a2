"""What a plan must keep, and what it costs, written from the manual and with none of duewise's code.

The same rules judge duewise's plans and drive the exact search. A new rule is a function in `WAITS` or in `LIMITS`.

A shop is JSON's dict. Its times are plain numbers; or working hours, if it has `calendar`; or, if it `is_on_clock`,
hours from a Monday's midnight. A plan maps the ids of some or all of its jobs to their `Placed`.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import inf, lcm
from typing import NamedTuple

from tests.soak.tables import spelled_out
from tests.soak.weeks import ALWAYS, HOUR, PLAN_SHIFTS, PLAN_WEEK, later, resumed, shifts

LONGEST_WAIT = 14 * 24 * HOUR
"""For a shift: past any days away, every kind of shift has come round by then."""
DATES = ("release", "pin", "due", "deadline")


class Way(NamedTuple):
    """One way to do a job, with the line on which its duration is worked."""

    crew: tuple
    duration: int
    line: object
    units: tuple = ()
    unbroken: bool = False


@dataclass(slots=True)
class Placed:
    """A job in a plan.

    `before` has, for each resource, the jobs whose units or parts it takes over; None for one that was idle. In a
    batch, `way` has the batch's duration, `own` has the job's, and `batch` names one job that stands for all.
    """

    way: Way
    before: dict
    start: int = 0
    finish: int = 0
    own: Way | None = None
    batch: str | None = None


def is_on_clock(shop):
    """Whether breaks matter to a shop."""
    own_hours = any("hours" in resource for resource in shop["resources"])
    elapsed = any(link.get("elapsed") or "max_lag" in link for job in shop["jobs"] for link in job["after"])
    unbroken = any(job.get("unbroken") for job in shop["jobs"])
    return own_hours or ((elapsed or unbroken) and shop.get("calendar", False))


def crew_of(way):
    """The names under `resource`."""
    names = way.get("resource") or ()
    return (names,) if isinstance(names, str) else tuple(names)


class Shop:
    """A shop's dict, indexed. A unit of its time has `scale` ticks, and so has a unit of its cost."""

    def __init__(self, given):
        self.on_clock = is_on_clock(given)
        given = spelled_out(given)
        self.scale = HOUR if self.on_clock else 1
        self.jobs = {job["id"]: job for job in given["jobs"]}
        self.resources = {resource["id"]: resource for resource in given["resources"]}
        self.setups = {(each["resource"], each["from"], each["to"]): each["duration"] for each in given["setups"]}
        self.undated = not any("due" in job or "deadline" in job for job in given["jobs"])
        self.plan_line = self.line_of(())
        self.lines = {name: self.line_of([name]) for name in self.resources}
        self.ways = {id: [self._way(job, way) for way in job.get("options", [job])] for id, job in self.jobs.items()}
        self.ways = {id: [way for way in ways if self._is_possible(id, way)] for id, ways in self.ways.items()}
        amounts = [pair for ways in self.ways.values() for way in ways if way.duration for pair in way.units]
        self.parts = {name: lcm(*(own.denominator for at, own in amounts if at == name)) for name in self.resources}
        self.shared = {name for name, amount in amounts if amount != 1}
        self.limited = [(id, link) for id, job in self.jobs.items() for link in job["after"] if "max_lag" in link]
        self.pins = {id: job["pin"] * self.scale for id, job in self.jobs.items() if "pin" in job}
        self.pins |= {id: 0 for id, job in self.jobs.items() if job.get("underway")}

    def line_of(self, crew):
        """When all of a crew work."""
        if not self.on_clock:
            return ALWAYS
        members = [self.resources[name] for name in crew]
        weeks = {(member.get("hours", PLAN_WEEK), tuple(member.get("away", ()))) for member in members}
        return shifts(*sorted(weeks)) if weeks else PLAN_SHIFTS

    def _way(self, job, given):
        crew = crew_of(given)
        units = tuple((name, Fraction(given.get("units", {}).get(name, 1))) for name in crew)
        unbroken = job.get("unbroken", False) and not job.get("underway")
        line = self.line_of(crew) if given["duration"] else ALWAYS
        return Way(crew, given["duration"] * self.scale, line, units, unbroken)

    def _is_possible(self, id, way):
        has_units = all(amount <= (self.resources[name]["count"] or amount) for name, amount in way.units)
        has_room = all(self.size(id) <= self.resources[name].get("batch", inf) for name in way.crew)
        return not way.duration or (has_units and has_room and span(way, 0)[0] < inf)

    def size(self, id):
        return self.jobs[id].get("size", 1)

    def oven_of(self, way):
        """The resource with batches that a way takes, if any."""
        return next((name for name in way.crew if way.duration and "batch" in self.resources[name]), None)

    def recipe(self, id, way):
        """What the jobs of one batch have in common."""
        job = self.jobs[id]
        return job.get("family"), job.get("underway", False), self.oven_of(way), way.line.hours


def after_release(shop, plan, id):
    return max(shop.jobs[id].get("release", 0) * shop.scale, shop.pins.get(id, 0))


def after_links(shop, plan, id):
    way = plan[id].way
    least = 0
    for link in shop.jobs[id]["after"]:
        if need := plan.get(link["id"]):
            since, held = link.get("type", "FS")
            line = ALWAYS if link.get("elapsed") else shop.plan_line
            time = later(line, need.start if since == "S" else need.finish, link.get("lag", 0) * shop.scale)
            least = max(least, _to_end_by(way, time) if held == "F" else time)
    return least


def _to_end_by(way, time):
    """The least start with which a job's last tick of work is not over before a time."""
    return way.line.reached(way.line.worked(time - 1) + 1 - way.duration) if time > 0 else 0


def for_longest_waits(shop, plan, id):
    least = 0
    for other, link in shop.limited:
        if link["id"] == id and other in plan:
            since, held = link.get("type", "FS")
            time = (plan[other].start if held == "S" else plan[other].finish) - link["max_lag"] * shop.scale
            least = max(least, time if since == "S" else _to_end_by(plan[id].way, time))
    return least


def with_its_batch(shop, plan, id):
    batch = plan[id].batch
    return max(other.start for other in plan.values() if other.batch == batch) if batch else 0


def after_units_are_free(shop, plan, id):
    return max((plan[other].finish for others in plan[id].before.values() for other in others if other), default=0)


def after_setups(shop, plan, id):
    job = shop.jobs[id]
    least = 0
    if not shop.setups or job.get("underway"):
        return least
    for name, other in ((name, other) for name, others in plan[id].before.items() for other in others):
        pair = shop.jobs[other].get("family", "") if other else None, job.get("family", "")
        setup = shop.setups.get((name, *pair), shop.setups.get((None, *pair), 0))
        least = max(least, later(shop.lines[name], plan[other].finish if other else 0, setup * shop.scale))
    return least


WAITS = (after_release, after_links, after_units_are_free, after_setups, for_longest_waits, with_its_batch)
"""Each gives a job's least start. More jobs in the plan, or later ones, never make it earlier."""


def misses_deadline(shop, plan, id):
    job = shop.jobs[id]
    return "deadline" in job and plan[id].finish > job["deadline"] * shop.scale


def misses_pin(shop, plan, id):
    return id in shop.pins and plan[id].start > resumed(plan[id].way.line, shop.pins[id])


LIMITS = (misses_deadline, misses_pin)
"""Each says whether a job is too late. A later start never mends that."""


def span(way, time):
    """The start and finish of a job that is taken up at a time. An unbroken one waits for a shift that holds it."""
    start = resumed(way.line, time)
    while way.unbroken and later(way.line, start, way.duration) > start + way.duration:
        start = resumed(way.line, (start // HOUR + 1) * HOUR)
        if start > time + LONGEST_WAIT:
            return inf, inf
    return start, later(way.line, start, way.duration)


def cost_of(shop, plan):
    """The cost of lateness; or, with no dates, the last finish."""
    if shop.undated:
        return max((placed.finish for placed in plan.values()), default=0)
    total = 0
    for id, placed in plan.items():
        job = shop.jobs[id]
        if "due" in job and placed.finish > (due := job["due"] * shop.scale):
            lateness = shop.plan_line.worked(placed.finish) - shop.plan_line.worked(due)
            total += job["penalty"] * shop.scale + job.get("penalty_rate", 0) * lateness
    return total


def broken_rules(shop, plan):
    """Name each rule that a whole plan breaks."""
    yield from _overloads(shop, plan)
    yield from bad_batches(shop, plan)
    for id, placed in plan.items():
        if span(placed.way, placed.start) != (placed.start, placed.finish):
            yield f"{id}: its hours and duration"
        yield from (f"{id}: {wait.__name__}" for wait in WAITS if placed.start < wait(shop, plan, id))
        yield from (f"{id}: {limit.__name__}" for limit in LIMITS if limit(shop, plan, id))


def _overloads(shop, plan):
    for name in shop.shared:
        stays = [(each, dict(each.way.units)[name]) for each in plan.values() if name in each.way.crew]
        for time in (each.start for each, _ in stays):
            load = sum(amount for each, amount in stays if each.start <= time < each.finish)
            if load > (shop.resources[name]["count"] or inf):
                yield f"{name} has {load} units at work at {time}"


def bad_batches(shop, plan):
    for batch in {each.batch for each in plan.values()} - {None}:
        members = {id: each for id, each in plan.items() if each.batch == batch}
        way = plan[batch].way
        if len({(shop.recipe(id, each.way), each.start, each.finish) for id, each in members.items()}) > 1:
            yield f"the batch of {batch} is mixed"
        if sum(map(shop.size, members)) > shop.resources[shop.oven_of(way)]["batch"]:
            yield f"the batch of {batch} is too full"
        if max(each.own.duration for each in members.values()) != way.duration:
            yield f"the batch of {batch} does not take as long as its longest job"
