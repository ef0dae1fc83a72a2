"""For a shop: where time is dearest, and what another unit or longer hours would really save."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from duewise.model.errors import InputError, quoted
from duewise.model.hours import DAY, WorkWeek, parse_hours
from duewise.model.instance import Instance
from duewise.model.job import Resource
from duewise.model.numbers import plain
from duewise.model.result import Result
from duewise.model.schedule import Moment, moment
from duewise.model.staffing import unknown_resource
from duewise.planning.load import loads, periods
from duewise.planning.solving import solved
from duewise.planning.variants import varied

MAX_BOTTLENECKS = 8
TRIED_RESOURCES = 2
LONGER_DAY = 2 * 3600
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Hotspot(NamedTuple):
    """A resource in one period. `price` estimates what one more unit of its time then would save."""

    resource: str
    date: Moment
    until: Moment
    price: float
    busy: float


class Remedy(NamedTuple):
    """A change, and the checked plan that was found with it. `saving` is None if either plan is missing."""

    name: str
    resource: str
    saving: int | float | None
    result: Result


def hotspots(result: Result) -> list[Hotspot]:
    """Return the dearest resources and weeks, dearest first."""
    instance, table = result.instance, periods(result, weekly=True)
    found = []
    for flat in np.argsort(-table.prices, axis=None, kind="stable")[:MAX_BOTTLENECKS].tolist():
        place, period = divmod(flat, table.prices.shape[1])
        if table.prices[place, period] > table.prices.max() / 50:
            ends = moment(instance, table.edges[period], resumed=True), moment(instance, table.edges[period + 1])
            price, busy = float(f"{table.prices[place, period]:.3g}"), round(float(table.busy[place, period]), 3)
            found.append(Hotspot(instance.arrays.shop.resources[place].id, *ends, price, busy))
    return found


def _written(shifts: Iterable[Iterable[tuple[int, int]]]) -> str:
    def clock(seconds: int) -> str:
        return f"{seconds % DAY // 3600:02}:{seconds % 3600 // 60:02}"

    hours = [",".join(f"{clock(a)}-{clock(b)}" for a, b in own) for own in shifts]
    runs = [([_DAYS[day] for day in days], own) for own, days in groupby(range(7), hours.__getitem__) if own]
    return "; ".join(f"{'-'.join(dict.fromkeys([days[0], days[-1]]))} {own}" for days, own in runs)


def _longer(week: WorkWeek, seconds: int) -> str:
    return _written([*day[:-1], (day[-1][0], day[-1][1] + seconds)] if day else [] for day in week.shifts)


def _with_day(week: WorkWeek, day: int) -> str:
    return _written(
        own or (next(filter(None, week.shifts)) if number == day else ()) for number, own in enumerate(week.shifts)
    )


def changed_by(instance: Instance, resource: Resource, change: str) -> tuple[str, Resource]:
    """Read `+1`, `+2h`, `saturday` or working hours. Return the change in words, and the resource after it."""
    name, calendar = quoted(resource.id) if resource.id else "the resource", instance.context.calendar
    if units := re.fullmatch(r"\+(\d{1,4})", change):
        words = "Another unit" if units[1] == "1" else f"{units[1]} more units"
        return f"{words} of {name}", replace(resource, count=resource.count and resource.count + int(units[1]))
    if not calendar:
        raise InputError(f"--remedy: {quoted(change)} is not like +1, and other hours need a calendar")
    week = parse_hours(resource.hours) if resource.hours else calendar.week
    if hours := re.fullmatch(r"\+(\d\d?(?:\.\d+)?) ?h", change):
        words, text = f"{hours[1]} h more a day on {name}", _longer(week, round(float(hours[1]) * 60) * 60)
    elif change.lower() in ("saturday", "sunday"):
        words, text = f"{change.title()}s on {name}", _with_day(week, 5 + (change.lower() == "sunday"))
    else:
        words, text = f"{name} working {change}", change
    return words, replace(resource, hours=parse_hours(text).text)


def longer_hours(instance: Instance, resource: Resource, changes: Iterable[str]) -> Iterator[tuple[str, Resource]]:
    """Yield what `changed_by` makes of each change, if that adds to the resource's hours."""
    for change in changes if instance.context.calendar else ():
        try:
            words, other = changed_by(instance, resource, change)
        except InputError:
            continue  # It has no such time to spare.
        before = resource.hours or instance.context.settings["hours"]
        if parse_hours(other.hours or "").shifts != parse_hours(before).shifts:
            yield words, other


def _likeliest(base: Result) -> Iterator[tuple[str, Resource]]:
    instance, shop = base.instance, base.instance.arrays.shop
    names = [resource.id for resource in shop.resources]
    if base.planned:
        worth = dict(zip(names, periods(base).prices.sum(axis=1).tolist(), strict=True))
        names = [load.resource for load in sorted(loads(base), key=lambda load: (-worth[load.resource], -load.share))]
    for resource in [own for name in names if (own := shop.resources[shop.places[name]]).count][:TRIED_RESOURCES]:
        yield changed_by(instance, resource, "+1")
        yield from longer_hours(instance, resource, (f"+{LONGER_DAY // 3600}h", "saturday"))


def named_changes(instance: Instance, texts: Iterable[str]) -> list[tuple[str, Resource]]:
    """Read remedies such as `Lathe=+1`."""
    shop, found = instance.arrays.shop, []
    for text in texts:
        name, _, change = (part.strip() for part in str(text).rpartition("="))
        name = name or (shop.resources[0].id if len(shop.resources) == 1 else "")
        if name not in shop.places:
            raise InputError(
                f"--remedy is like Lathe=+1, Lathe=+2h or Lathe=saturday: {unknown_resource(name, shop.places)}"
            )
        found.append(changed_by(instance, shop.resources[shop.places[name]], change))
    return found


def try_remedies(
    base: Result, changes: list[tuple[str, Resource]] | None, time_limit: float | None, seed: int
) -> list[Remedy]:
    """Solve again with each change, or with the likeliest. The solves share `time_limit`. The best comes first."""
    instance, found = base.instance, []
    if changes is None:
        changes = list(_likeliest(base)) if base.penalty != 0 or instance.arrays.undated else []
    for words, changed in changes:
        other = varied(
            instance, [changed if each.id == changed.id else each for each in instance.arrays.shop.resources]
        )
        result = solved(
            other, time_limit and time_limit / len(changes), seed=seed, warm_start=base if base.planned else None
        )
        saving = None
        if base.planned and result.planned:
            before, after = (
                Fraction(each.timing.penalty, each.instance.arrays.penalty_scale) for each in (base, result)
            )
            saving = plain((before - after).numerator, (before - after).denominator)
        found.append(Remedy(words, changed.id, saving, result))
    return sorted(
        found,
        key=lambda remedy: (
            not remedy.result.planned,
            remedy.result.penalty or 0,
            remedy.result.timing.finish * instance.arrays.undated,
        ),
    )
