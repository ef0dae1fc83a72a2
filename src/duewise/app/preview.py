"""A table's first jobs, its resources and its calendar, as the page shows them."""

from typing import Any

import numpy as np

from duewise.model.instance import Instance
from duewise.model.job import Job, Resource
from duewise.model.numbers import pretty
from duewise.model.schedule import due_dates, say_moment, say_span
from duewise.planning.remedies import longer_hours

JOBS, RESOURCES = 12, 200
OFFERS = ("+2h", "+4h", "+8h", "saturday", "sunday")


def preview(instance: Instance) -> dict[str, Any]:
    """Return plain data."""
    settings, dues = instance.context.settings, due_dates(instance, np.arange(min(len(instance), JOBS)))
    return {
        "calendar": {name: settings.get(name) for name in ("start", "hours", "local_zone")}
        if instance.context.calendar
        else None,
        "unit": instance.context.unit,
        "resources": [_resource(instance, each) for each in (instance.resources or [Resource("")])[:RESOURCES]],
        "jobs": [_job(instance, job, due) for job, due in zip(instance.jobs, dues, strict=False)],
    }


def _resource(instance: Instance, resource: Resource) -> dict[str, Any]:
    return {
        "id": resource.id,
        "count": resource.count or "unlimited",
        "hours": resource.hours,
        "away": list(map(str, resource.away)),
        "offers": [[words, other.hours] for words, other in longer_hours(instance, resource, OFFERS)],
    }


def _job(instance: Instance, job: Job, due: Any) -> dict[str, str]:
    ways: list[Any] = list(job.options) or [job]
    crews = [" + ".join(way.resource) if isinstance(way.resource, tuple) else way.resource or "" for way in ways]
    unit = instance.context.unit.removesuffix("s") or "unit of time"
    costs = [pretty(float(job.penalty))] * bool(job.penalty or not job.penalty_rate) if job.penalty is not None else []
    costs += [f"{pretty(round(float(job.penalty_rate), 4))} per {unit}"] if job.penalty_rate else []
    return {
        "Job": job.id,
        "Name": job.name,
        "Takes": " or ".join(dict.fromkeys(say_span(instance, float(way.duration)) for way in ways)),
        "Done by": " or ".join(dict.fromkeys(crews)),
        "After": ", ".join(getattr(link, "id", link) for link in job.after),
        "Due": say_moment(due),
        "Cost if late": " + ".join(costs) if due is not None else "",
    }
