"""What a plan must keep, and what it costs, written from the manual and with none of duewise's code.

The same rules judge duewise's plans and drive the exact search. A new rule is a function in `WAITS` or in `LIMITS`.

A shop is JSON's dict. Its times are plain numbers; or working hours, if it has `calendar`; or, if it `is_on_clock`,
hours from a Monday's midnight. A plan maps the ids of some or all of its jobs to their `Placed`.
"""

from dataclasses import dataclass
from typing import NamedTuple

from tests.soak.weeks import ALWAYS, HOUR, PLAN_SHIFTS, PLAN_WEEK, later, resumed, shifts

DATES = ("release", "pin", "due", "deadline")


class Way(NamedTuple):
    """One way to do a job, with the line on which its duration is worked."""

    crew: tuple
    duration: int
    line: object


@dataclass(slots=True)
class Placed:
    """A job in a plan. `before` has, for each resource of which it takes a unit, the job before it there, or None."""

    way: Way
    before: dict
    start: int = 0
    finish: int = 0


def is_on_clock(shop):
    """Whether breaks matter to a shop."""
    own_hours = any("hours" in resource for resource in shop["resources"])
    elapsed = any(link.get("elapsed") for job in shop["jobs"] for link in job["after"])
    return own_hours or (elapsed and shop.get("calendar", False))


def crew_of(way):
    """The names under `resource`."""
    names = way.get("resource") or ()
    return (names,) if isinstance(names, str) else tuple(names)


class Shop:
    """A shop's dict, indexed. A unit of its time has `scale` ticks, and so has a unit of its cost."""

    def __init__(self, given):
        self.on_clock = is_on_clock(given)
        self.scale = HOUR if self.on_clock else 1
        self.jobs = {job["id"]: job for job in given["jobs"]}
        self.resources = {resource["id"]: resource for resource in given["resources"]}
        self.setups = {(each["resource"], each["from"], each["to"]): each["duration"] for each in given["setups"]}
        self.undated = not any("due" in job or "deadline" in job for job in given["jobs"])
        self.plan_line = self.line_of(())
        self.lines = {name: self.line_of([name]) for name in self.resources}
        self.ways = {id: [self._way(way) for way in job.get("options", [job])] for id, job in self.jobs.items()}
        self.pins = {id: job["pin"] * self.scale for id, job in self.jobs.items() if "pin" in job}
        self.pins |= {id: 0 for id, job in self.jobs.items() if job.get("underway")}

    def line_of(self, crew):
        """When all of a crew work."""
        if not self.on_clock:
            return ALWAYS
        members = [self.resources[name] for name in crew]
        weeks = {(member.get("hours", PLAN_WEEK), tuple(member.get("away", ()))) for member in members}
        return shifts(*sorted(weeks)) if weeks else PLAN_SHIFTS

    def _way(self, given):
        crew = crew_of(given)
        return Way(crew, given["duration"] * self.scale, self.line_of(crew) if given["duration"] else ALWAYS)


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
            if held == "F":  # Its last tick of work may not be over before that time.
                time = way.line.reached(way.line.worked(time - 1) + 1 - way.duration) if time > 0 else 0
            least = max(least, time)
    return least


def after_units_are_free(shop, plan, id):
    return max((plan[other].finish for other in plan[id].before.values() if other), default=0)


def after_setups(shop, plan, id):
    job = shop.jobs[id]
    least = 0
    if not shop.setups or job.get("underway"):
        return least
    for name, other in plan[id].before.items():
        pair = shop.jobs[other].get("family", "") if other else None, job.get("family", "")
        setup = shop.setups.get((name, *pair), shop.setups.get((None, *pair), 0))
        least = max(least, later(shop.lines[name], plan[other].finish if other else 0, setup * shop.scale))
    return least


WAITS = (after_release, after_links, after_units_are_free, after_setups)
"""Each gives a job's least start. More jobs in the plan, or later ones, never make it earlier."""


def misses_deadline(shop, plan, id):
    job = shop.jobs[id]
    return "deadline" in job and plan[id].finish > job["deadline"] * shop.scale


def misses_pin(shop, plan, id):
    return id in shop.pins and plan[id].start > resumed(plan[id].way.line, shop.pins[id])


LIMITS = (misses_deadline, misses_pin)
"""Each says whether a job is too late. A later start never mends that."""


def span(way, time):
    """The start and finish of a job that is taken up at a time."""
    start = resumed(way.line, time)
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
    for id, placed in plan.items():
        if span(placed.way, placed.start) != (placed.start, placed.finish):
            yield f"{id}: its hours and duration"
        yield from (f"{id}: {wait.__name__}" for wait in WAITS if placed.start < wait(shop, plan, id))
        yield from (f"{id}: {limit.__name__}" for limit in LIMITS if limit(shop, plan, id))
