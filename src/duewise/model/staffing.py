"""Validation of who does what: resources, the ways to do each job, and set-ups."""

from collections.abc import Collection, Sequence
from functools import partial
from numbers import Integral
from typing import TypeAlias

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints
from duewise.model.calendar import Calendar
from duewise.model.errors import Faults, InputError, quoted, suggestion
from duewise.model.hours import parse_hours
from duewise.model.job import Resource, Setup
from duewise.model.numbers import Exact
from duewise.model.shop import FIRST, NONE, Shop

MAX_RESOURCES = 10_000
MAX_UNITS = 100_000
MAX_CREW = 50
MAX_SETUP_CELLS = 30_000_000
"""Families squared, for each resource that has set-ups of its own."""

Crew: TypeAlias = tuple[str, ...]
Units: TypeAlias = tuple[Exact, ...]
"""How much a crew takes of each of its resources; nothing, if that is one unit of each."""


def validate_resources(resources: Sequence[Resource]) -> None:
    """Raise an `InputError` for a repeated name, or a bad count or batch."""
    if len(resources) > MAX_RESOURCES:
        raise InputError(f"there are {len(resources):,} resources; the limit is {MAX_RESOURCES:,}")
    seen = set()
    for resource in resources:
        count, where = resource.count, f"resource {quoted(resource.id)}"
        if resource.id in seen:
            raise InputError(f"{where} is listed twice")
        if count is not None and (isinstance(count, bool) or not isinstance(count, Integral) or count < 1):
            raise InputError(f"{where}: its count is a whole number, 1 or more, not {quoted(count)}")
        if resource.batch is not None and resource.batch <= 0:
            raise InputError(f"{where}: its batch is what a unit holds at once, so it must be above zero")
        seen.add(resource.id)
    if (units := sum(resource.count or 0 for resource in resources)) > MAX_UNITS:
        raise InputError(f'the resources have {quoted(units)} units; the limit is {MAX_UNITS:,}. Try "unlimited"')


def number_crews(
    crews: Sequence[tuple[Crew, Units]], jobs: Ints, resources: Sequence[Resource], faults: Faults
) -> tuple[Ints, list[tuple[int, ...]], list[Units]]:
    """Return each mode's crew as a number, and each crew's resources and units."""
    numbers = {crew: number for number, crew in enumerate(dict.fromkeys(crews))}
    places = {resource.id: place for place, resource in enumerate(resources)}
    found = np.fromiter(map(numbers.__getitem__, crews), np.int64, len(crews))
    for (crew, _), number in numbers.items():
        unknown = [name for name in crew if name not in places]
        if unknown or len(crew) > MAX_CREW:
            row = int(jobs[np.argmax(found == number)])
            too_many = f"it may name up to {MAX_CREW} resources"
            faults.add(row, "resource", partial(unknown_resource, unknown[0], places) if unknown else too_many)
    members = [tuple(places[name] for name in crew if name in places) for crew, _ in numbers]
    return found, members, [units[: len(own)] for own, (_, units) in zip(members, numbers, strict=True)]


def unknown_resource(name: str, known: Collection[str]) -> str:
    """Word the fault of a name that no resource has."""
    return f"no resource is called {quoted(name)}.{suggestion(name, known)}"


def number_setups(
    setups: Sequence[Setup],
    ticks: Sequence[int],
    families: Sequence[str],
    underway: Bools,
    resources: Sequence[Resource],
) -> tuple[Ints, list[str], dict[int, dict[tuple[int, int], int]]]:
    """Return each job's family, the families' names, and each resource's set-ups. A resource's own row wins."""
    names = list(dict.fromkeys(filter(None, families)))
    numbers = {name: number for number, name in enumerate(names)}
    own = np.array([numbers.get(name, NONE) for name in families], np.int64)
    running = {family: len(names) + n for n, family in enumerate(np.unique(own[underway & (own >= 0)]).tolist())}
    own[underway] = [running.get(family, NONE) for family in own[underway].tolist()]
    places = {resource.id: place for place, resource in enumerate(resources)}
    tables: dict[int, dict[tuple[int, int], int]] = {}
    for setup, duration in zip(setups, ticks, strict=True):
        if setup.resource is not None and setup.resource not in places:
            raise InputError(f"{say_setup(setup)}: {unknown_resource(setup.resource, places)}")
        before = FIRST if setup.from_ is None else numbers.get(setup.from_)
        if before is not None and setup.to in numbers:
            table = tables.setdefault(-1 if setup.resource is None else places[setup.resource], {})
            for source in {before, running.get(before, before)}:
                if table.setdefault((source, numbers[setup.to]), duration) != duration:
                    raise InputError(f"{say_setup(setup)} is listed twice, with different times")
    common = tables.pop(-1, {})
    if (len(tables) + bool(common)) * len(names) ** 2 > MAX_SETUP_CELLS:
        raise InputError(
            f"{len(names):,} families are too many for these set-ups: their square, times the resources that have "
            f"set-ups of their own, may be {MAX_SETUP_CELLS:,}"
        )
    merged = {place: common | tables[place] if place in tables else common for place in places.values()}
    return (
        own,
        names + [names[family] for family in running],
        {r: own for r, own in merged.items() if any(own.values())},
    )


def say_setup(setup: Setup) -> str:
    """Name a set-up in a message."""
    source = "the start" if setup.from_ is None else quoted(setup.from_)
    return f"the set-up from {source} to {quoted(setup.to)}" + (
        f" on {quoted(setup.resource)}" if setup.resource else ""
    )


def has_own_hours(resource: Resource, calendar: Calendar) -> bool:
    """Say whether a resource works at other times than the plan's calendar."""
    return bool(resource.away or (resource.hours and parse_hours(resource.hours).shifts != calendar.week.shifts))


def serial_work(shop: Shop) -> int:
    """Return the ticks that it takes to do every job the slowest way, one by one, with every lag and set-up."""
    count = len(shop.rates)
    slowest = np.maximum.reduceat(shop.modes.durations, shop.modes.starts[:-1]) if count else shop.rates
    distinct = {id(table): table for table in shop.setups.values()}.values()
    setup = max((max(table.values()) for table in distinct), default=0)
    return sum(slowest.tolist()) + sum(shop.links.lags.clip(0).tolist()) + count * setup


def latest_end(shop: Shop) -> int:
    """Return a time by which every plan ends in which no job could simply start sooner."""
    if shop.hours:
        return shop.hours.horizon
    return int(max(shop.releases.max(initial=0), shop.pins[shop.pins != NEVER].max(initial=0))) + serial_work(shop)
