"""For a shop: where time is dearest, and what another unit or longer hours would really save."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from duewise.model.errors import InputError, quoted
from duewise.model.hours import parse_hours
from duewise.model.instance import Instance
from duewise.model.job import Resource
from duewise.model.numbers import plain
from duewise.model.result import Result
from duewise.model.schedule import Moment, moment
from duewise.model.staffing import unknown_resource
from duewise.planning.load import loads, periods
from duewise.planning.overtime import longer, with_day
from duewise.planning.solving import solved
from duewise.planning.variants import varied

MAX_BOTTLENECKS = 8
TRIED_RESOURCES = 2
LONGER_DAY = 2 * 3600
_WEEKEND = {"saturday": 5, "sunday": 6}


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
        if table.prices[place, period] > 0:
            ends = moment(instance, table.edges[period], resumed=True), moment(instance, table.edges[period + 1])
            price, busy = float(f"{table.prices[place, period]:.2g}"), round(float(table.busy[place, period]), 3)
            found.append(Hotspot(instance.arrays.shop.resources[place].id, *ends, price, busy))
    return found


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
        seconds = round(float(hours[1]) * 60) * 60
        other = parse_hours(longer(week, seconds))
        in_full = other.week_length - week.week_length == seconds * len(list(filter(None, week.shifts)))
        words = f"{'' if in_full else 'Up to '}{hours[1]} h more a day on {name}"
    elif change.lower() in _WEEKEND:
        other = parse_hours(with_day(week, _WEEKEND[change.lower()]))
        words = f"{change.title()}s on {name}"
    else:
        return f"{name} working {change}", replace(resource, hours=parse_hours(change).text)
    if other.week_length == week.week_length:
        raise InputError(f"--remedy: {quoted(change)} adds nothing to the hours of {name}, which are {week.text}")
    return words, replace(resource, hours=other.text)


def longer_hours(instance: Instance, resource: Resource, changes: Iterable[str]) -> Iterator[tuple[str, Resource]]:
    """Yield what `changed_by` makes of each change, if that adds to the resource's hours, and differs from the rest."""
    seen = set()
    for change in changes if instance.context.calendar else ():
        try:
            words, other = changed_by(instance, resource, change)
        except InputError:
            continue  # It has no such time to spare.
        if other.hours not in seen:
            seen.add(other.hours)
            yield words, other


def _likeliest(base: Result) -> Iterator[tuple[str, Resource]]:
    instance, shop = base.instance, base.instance.arrays.shop
    names = [resource.id for resource in shop.resources]
    if base.planned:
        worth = dict(zip(names, periods(base).prices.sum(axis=1).tolist(), strict=True))
        names = [load.resource for load in sorted(loads(base), key=lambda load: (-worth[load.resource], -load.share))]
    else:
        too_small = set(shop.modes.table[shop.modes.crews][shop.is_oversized].tolist())
        names.sort(key=lambda name: shop.places[name] not in too_small)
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
    return sorted(found, key=lambda remedy: _rank(remedy.result))


def _rank(result: Result) -> tuple[bool, int | float, int]:
    """Lower is better. Remedies differ in their kind of tick, so finishes are compared as instants."""
    if result.penalty is None:
        return True, 0, 0
    instance, timing = result.instance, result.timing
    finish = int(timing.finish_instants.max(initial=0)) if instance.axis else timing.finish
    return False, result.penalty, finish if instance.arrays.undated else 0
