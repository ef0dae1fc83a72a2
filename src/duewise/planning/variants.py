"""What-if copies of a shop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.columns import validate
from duewise.model.describing import columns_of
from duewise.model.instance import Instance
from duewise.model.job import Job, Link, Resource
from duewise.model.schedule import instants


def _dates(instance: Instance) -> dict[str, Ints]:
    """Return the jobs' dates as instants, which mean the same whatever hours are worked."""
    arrays, shop, given = instance.arrays, instance.arrays.shop, instance.context.due_instants
    ticks = {
        "due": arrays.dues,
        "deadline": arrays.deadlines,
        "release": np.where(shop.releases, shop.releases, NEVER),
        "pin": shop.pins,
    }
    found = {
        name: np.where(own == NEVER, NEVER, instants(instance, own * (own != NEVER), name == "pin"))
        for name, own in ticks.items()
    }
    return found | ({} if given is None else {"due": given})


def varied(instance: Instance, resources: Sequence[Resource] | None = None, more: Sequence[Job] = ()) -> Instance:
    """Return a shop with other resources, or more jobs at its end. Their times are in the instance's unit."""
    calendar, own = instance.context.calendar, resources or instance.arrays.shop.resources
    columns, names, faults = columns_of([*instance.jobs, *more], own, instance.setups)
    if not calendar:
        return Instance.assemble(
            columns.ids, validate(columns, faults), replace(instance.context, names=names, orders=(), extras=())
        )

    def seconds(values: Sequence[Any]) -> list[Any]:
        return [value and round(value * 3600) for value in values]

    dates = {name: np.append(known, np.full(len(more), NEVER)) for name, known in _dates(instance).items()}
    columns = replace(
        columns,
        **{name: seconds(getattr(columns, name)) for name in ("durations", "dues", "deadlines", "releases", "pins")},  # type: ignore[arg-type]
        after=[
            [replace(link, lag=round(link.lag * 3600)) if isinstance(link, Link) else link for link in own]
            for own in columns.after
        ],
        options={row: [(crew, round(time * 3600)) for crew, time in ways] for row, ways in columns.options.items()},
        setups=[replace(each, duration=round(each.duration * 3600)) for each in columns.setups],
        time_scale=3600,
        calendar=calendar,
        instants=dates,
    )
    context = replace(
        instance.context, names=names, orders=(), extras=(), due_instants=dates["due"], as_first_release=None
    )
    return Instance.assemble(columns.ids, validate(columns, faults), context)


def racing(instance: Instance, job: int, deadlines: Ints) -> Instance:
    """Return a shop with other deadlines, in which all that counts is how soon one job ends."""
    shop, only = instance.arrays.shop, np.arange(len(instance)) == job
    dues = np.where(only, 0, NEVER)
    # Lateness runs by the plan's calendar, which cannot tell apart two finishes within one of its breaks.
    extras = replace(shop, rates=only.astype(np.int64), owed_from=dues)
    return instance.changed(dues=dues, deadlines=deadlines, penalties=np.zeros(len(instance), np.int64), extras=extras)


def bound_by(instance: Instance, job: int, date: int) -> Instance:
    """Return the instance in which a job must end by a tick."""
    deadlines = instance.arrays.deadlines.copy()
    deadlines[job] = min(deadlines[job], date)
    return instance.changed(deadlines=deadlines)
