"""From a shop's dict to duewise's instance, and from its result back to a plan that the rules can judge."""

from datetime import datetime, timedelta

import duewise
from tests.soak.rules import DATES, Placed, crew_of, is_on_clock, span
from tests.soak.tables import is_a_table
from tests.soak.weeks import HOUR, MONDAY, PLAN_SHIFTS, resumed


def instance_of(shop):
    resources = [resource | {"count": resource["count"] or "unlimited"} for resource in shop["resources"]]
    if not (shop.get("calendar") or is_on_clock(shop)):
        if is_a_table(shop):
            return duewise.read({"resources": resources, "setups": shop["setups"], "jobs": shop["jobs"]})
        return duewise.Instance([duewise.Job(**job) for job in shop["jobs"]], shop["resources"], shop["setups"])
    jobs = [job | {key: _date(shop, key, job[key]) for key in DATES if key in job} for job in shop["jobs"]]
    return duewise.read({"resources": resources, "setups": shop["setups"], "jobs": jobs}, start=MONDAY, timezone="UTC")


def _date(shop, key, hours):
    """Write a date. A working hour at a break is the end of it that favours the job, so the break changes nothing."""
    seconds = hours * HOUR
    if not is_on_clock(shop):
        seconds = PLAN_SHIFTS.reached(seconds)
        if key in ("due", "deadline"):
            seconds = resumed(PLAN_SHIFTS, seconds)
    return f"{MONDAY + timedelta(seconds=seconds):%Y-%m-%d %H:%M}"


def ticks_of(shop, moment):
    """Return one of a result's moments in the ticks of the rules."""
    if not isinstance(moment, datetime):
        return moment
    seconds = (moment.replace(tzinfo=None) - MONDAY).total_seconds()
    return int(seconds) if shop.on_clock else PLAN_SHIFTS.worked(int(seconds)) / HOUR


def plan_of(shop, result):
    """Return a result's plan. Raises `ValueError` if it has a job, a way or a unit that the shop has not."""
    if sorted(line.id for line in result.schedule) != sorted(shop.jobs):
        raise ValueError("it does not have each job once")
    plan = {}
    lasts = {}
    batches = {}
    for line in sorted(result.schedule, key=lambda line: line.start):
        start = ticks_of(shop, line.start)
        finish = ticks_of(shop, line.finish)
        own, way = _way_of(shop, line, start, finish)
        crew = crew_of({"resource": line.resource})
        units = line.unit if isinstance(line.unit, list) else [line.unit]
        oven = shop.oven_of(way)
        batch = batches.setdefault((line.batch, units[crew.index(oven)]), line.id) if oven else None
        before = {}
        for name, unit in zip(crew, units, strict=True) if crew and way.duration else ():
            if not 1 <= unit <= (shop.resources[name]["count"] or unit):
                raise ValueError(f"{line.id} is on unit {unit} of {name}")
            if name not in shop.shared and (name != oven or batch == line.id):
                before[name] = (lasts.get((name, unit)),)
                lasts[name, unit] = line.id
        plan[line.id] = Placed(way, before, start, finish, own, batch)
    return plan


def _way_of(shop, line, start, finish):
    """Return the way in which a job is done, and that with the duration of its batch."""
    units = {name: (line.units or {}).get(name, 1) for name in crew_of({"resource": line.resource})}
    for own in sorted(shop.ways[line.id], key=lambda way: -way.duration):
        length = own.line.worked(finish) - own.line.worked(start)
        way = own._replace(duration=length) if line.batch and shop.oven_of(own) and length > own.duration else own
        if dict(own.units) == units and span(way, start)[1] == finish:
            return own, way
    raise ValueError(f"{line.id} is not done in one of its ways")
