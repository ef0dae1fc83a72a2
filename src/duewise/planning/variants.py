"""What-if copies of a shop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.axis import WorkingTicks
from duewise.model.columns import validate
from duewise.model.dating import dates_of
from duewise.model.describing import columns_of
from duewise.model.instance import Instance
from duewise.model.job import Job, Link, Resource
from duewise.model.shop import Dates

HOUR = 3600


def table_dates(instance: Instance) -> Dates:
    """Return the dates of an instance that has a calendar."""
    context = instance.context
    assert context.calendar
    given = {} if context.due_instants is None else {"due": context.due_instants}
    return instance.arrays.dates or dates_of(instance.arrays, context.calendar, given)


def varied(
    instance: Instance,
    resources: Sequence[Resource] | None = None,
    more: Sequence[Job] = (),
    more_dates: Dates | None = None,
) -> Instance:
    """Return a shop with other resources, or more jobs at its end.

    Their times are in the instance's unit. `more_dates` has releases and pins for the first of them, as instants.
    """
    calendar = instance.context.calendar
    own = resources or instance.arrays.shop.resources
    columns, names, faults = columns_of([*instance.jobs, *more], own, instance.setups)
    context = replace(instance.context, names=names, spreads=columns.spreads, orders=(), extras=(), fields=())
    if not calendar:
        return Instance.assemble(columns.ids, validate(columns, faults), context)

    count = len(columns.ids)
    dates = table_dates(instance)
    known = {"due": [dates.dues], "deadline": [dates.deadlines], "release": [dates.releases], "pin": [dates.pins]}
    if more_dates:
        known["release"].append(more_dates.releases)
        known["pin"].append(more_dates.pins)
    instants = {name: np.concatenate([*parts, np.full(len(more), NEVER)])[:count] for name, parts in known.items()}

    def seconds(hours: Sequence[Any]) -> list[Any]:
        return [value and round(value * HOUR) for value in hours]

    def in_seconds(link: Link) -> Link:
        lag, max_lag = seconds([link.lag, link.max_lag])
        return replace(link, lag=lag, max_lag=max_lag)

    def working_seconds(name: str, hours: Sequence[Any]) -> list[Any]:
        pairs = zip(
            WorkingTicks(calendar).ticks(instants[name]).tolist(), seconds(hours or [None] * count), strict=True
        )
        return [typed if dated == NEVER else dated for dated, typed in pairs]

    columns = replace(
        columns,
        durations=seconds(columns.durations),
        dues=working_seconds("due", columns.dues),
        deadlines=working_seconds("deadline", columns.deadlines),
        releases=working_seconds("release", columns.releases),
        pins=working_seconds("pin", columns.pins),
        after=[[in_seconds(link) if isinstance(link, Link) else link for link in own] for own in columns.after],
        options={row: [(crew, round(time * HOUR)) for crew, time in ways] for row, ways in columns.options.items()},
        setups=[replace(each, duration=round(each.duration * HOUR)) for each in columns.setups],
        time_scale=HOUR,
        calendar=calendar,
        instants=instants,
        is_late_by_the_clock=instance.arrays.shop.is_late_by_the_clock,
    )
    context = replace(context, due_instants=instants["due"], as_released=None)
    return Instance.assemble(columns.ids, validate(columns, faults), context)


def only_late(instance: Instance, job: int, due: int, penalty: int, rate: int) -> Instance:
    """Return a shop in which only one job can be late, at these costs in ticks."""
    shop = instance.arrays.shop
    only = np.arange(len(instance)) == job
    owed_from = np.where(only, shop.plan_line.worked(due), NEVER)
    extras = replace(shop, rates=np.where(only, rate, 0), owed_from=owed_from)
    return instance.changed(dues=np.where(only, due, NEVER), penalties=np.where(only, penalty, 0), extras=extras)


def bound_by(instance: Instance, job: int, date: int) -> Instance:
    """Return the instance in which a job must end by a tick."""
    deadlines: Ints = instance.arrays.deadlines.copy()
    deadlines[job] = min(deadlines[job], date)
    return instance.changed(deadlines=deadlines)
