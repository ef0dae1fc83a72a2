"""Between the objects that a caller handles and an instance's columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from duewise.model.amounts import stray_units
from duewise.model.arrays import NEVER, Ints
from duewise.model.columns import Columns
from duewise.model.errors import Faults, InputError, quoted
from duewise.model.job import Job, Link, Option, Resource, Setup, described
from duewise.model.numbers import Exact, exact, whole_if_possible
from duewise.model.shop import FIRST, LINK_TYPES, NONE, Arrays, Shop
from duewise.model.spreads import spread_of
from duewise.model.staffing import Crew, say_setup


def _all_of(kind: type, given: Iterable[Any]) -> list[Any]:
    items = [item if kind is Job else described(kind, item) for item in given]
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"an Instance takes {kind.__name__} objects, not {quoted(item)}; for rows, use read()")
    return items


def columns_of(
    given: Iterable[Job], resources: Iterable[Resource] | None, setups: Iterable[Setup]
) -> tuple[Columns, Sequence[str], Faults]:
    """Return the jobs' columns, their names, and the faults found on the way."""
    jobs: list[Job] = _all_of(Job, given)
    faults = Faults(lambda row, name: f'job {row + 1} ({quoted(jobs[row].id)}), "{name}"')

    def number(row: int, name: str, value: object) -> Any:
        try:
            return exact(value)
        except ValueError as error:
            faults.add(row, name, str(error))
            return 0

    def numbers(name: str, optional: bool = False) -> list[Any]:
        values = [getattr(job, name) for job in jobs]
        if optional and all(value is None for value in values):
            return []
        return [v if v is None or type(v) is int else number(row, name, v) for row, v in enumerate(values)]

    def text(row: int, name: str, id: object) -> str:
        if not isinstance(id, str | Integral):
            faults.add(row, name, f"an id is text, and {quoted(id)} is not")
        return str(id)

    def link(row: int, each: object) -> str | Link:
        if not isinstance(each, Link):
            return text(row, "after", each)
        return Link(
            text(row, "after", each.id),
            number(row, "after", each.lag),
            str(each.type).upper(),
            each.elapsed,
            None if each.max_lag is None else number(row, "max_lag", each.max_lag),
            _name(each.hours_of),
        )

    def crew(row: int, names: Any) -> Crew:
        return (
            ()
            if names is None
            else tuple(text(row, "resource", name) for name in (names if type(names) is tuple else [names]))
        )

    def taken(row: int, names: Crew, given: Any) -> dict[str, Exact]:
        if isinstance(given, Mapping):
            return {str(name): number(row, "units", amount) for name, amount in given.items()}
        return {} if given is None else dict.fromkeys(names or [""], number(row, "units", given))

    def spread(row: int, given: object) -> float | None:
        try:
            return None if given is None else spread_of(given)
        except ValueError as error:
            faults.add(row, "spread", str(error))
            return None

    spreads = [spread(row, job.spread) for row, job in enumerate(jobs)]
    options = {}
    units = {}
    for row, job in enumerate(jobs):
        if job.options and (job.resource is not None or job.duration is not None):
            faults.add(row, "options", "they stand for the job's resource and duration, so give one or the other")
        ways = _all_of(Option, job.options) if job.options else ()
        if ways:
            options[row] = [(crew(row, way.resource), number(row, "options", way.duration)) for way in ways]
        if job.units is not None or any(way.units is not None for way in ways):
            crews = [names for names, _ in options[row]] if ways else [crew(row, job.resource)]
            for place, (names, own) in enumerate(zip(crews, [way.units for way in ways] or [None], strict=True)):
                units[row, place] = taken(row, names, job.units) | taken(row, names, own)
            if fault := stray_units([units[row, place] for place in range(len(crews))], crews):
                faults.add(row, "units", fault)
    columns = Columns(
        [text(row, "id", job.id) for row, job in enumerate(jobs)],
        *(numbers("duration"), numbers("due"), numbers("deadline"), numbers("penalty")),
        [[link(row, each) for each in job.after] for row, job in enumerate(jobs)],
        crews=[crew(row, job.resource) for row, job in enumerate(jobs)]
        if any(job.resource is not None for job in jobs)
        else (),
        options=options,
        rates=numbers("penalty_rate", optional=True),
        releases=numbers("release", optional=True),
        pins=numbers("pin", optional=True),
        underway=[job.underway for job in jobs] if any(job.underway for job in jobs) else (),
        families=[_name(job.family) or "" for job in jobs] if any(job.family is not None for job in jobs) else (),
        units=units,
        sizes=numbers("size", optional=True),
        unbroken=[bool(job.unbroken) for job in jobs] if any(job.unbroken for job in jobs) else (),
        spreads=spreads if spreads.count(None) < len(spreads) else (),
        resources=list(map(_exact_resource, _all_of(Resource, resources or ()))) or None,
        setups=list(map(_exact_setup, _all_of(Setup, setups))),
    )
    return columns, [str(job.name) for job in jobs] if any(job.name for job in jobs) else (), faults


def _name(given: object) -> str | None:
    return None if given is None else str(given)


def _exact_resource(resource: Resource) -> Resource:
    try:
        return replace(resource, id=str(resource.id), batch=None if resource.batch is None else exact(resource.batch))
    except ValueError as error:
        raise InputError(f"resource {quoted(resource.id)}, its batch: {error}") from None


def _exact_setup(setup: Setup) -> Setup:
    try:
        return Setup(_name(setup.resource), _name(setup.from_), str(setup.to), exact(setup.duration))
    except ValueError as error:
        raise InputError(f"{say_setup(setup)}: {error}") from None


def _values(ticks: Ints, scale: int | Fraction, absent: int = NEVER) -> list[Any]:
    return [None if tick == absent else whole_if_possible(Fraction(tick, scale)) for tick in ticks.tolist()]


def jobs_of(ids: list[str], names: Sequence[str], spreads: Sequence[float | None], arrays: Arrays) -> tuple[Job, ...]:
    """Return the jobs again, with exact numbers."""
    shop, scale, count = arrays.shop, arrays.time_scale, len(ids)
    modes = shop.modes

    def times(ticks: Ints, absent: int = NEVER) -> list[Any]:
        return _values(np.where(ticks == NEVER, NEVER, shop.usual_line.works(ticks)), scale, absent)

    after = _links_of(ids, arrays)
    crews = [[shop.resources[each].id for each in crew if shop.resources[each].id] for crew in modes.members]
    units = [own.get("", own) or None for own in shop.units_of_crews]
    timed = zip(modes.crews.tolist(), _values(modes.durations, scale), strict=True)
    ways = [(crews[crew], duration, units[crew]) for crew, duration in timed]
    own = [ways[first:end] for first, end in zip(modes.starts.tolist(), modes.starts[1:].tolist(), strict=False)]
    for job, crew, ticks in shop.left_out:
        own[job].append((crews[crew], whole_if_possible(Fraction(ticks, scale)), units[crew]))
    return tuple(
        map(
            Job,
            ids,
            (each[0][1] if len(each) == 1 else None for each in own),
            _values(np.where(shop.rates > 0, shop.owed_from, arrays.dues), scale)
            if not shop.hours
            else times(arrays.dues)
            if shop.is_late_by_the_clock
            else _values(shop.owed_from, scale),
            _values(arrays.penalties, arrays.penalty_scale),
            after,
            times(arrays.deadlines),
            names or [""] * count,
            (each[0][0] or None if len(each) == 1 else None for each in own),
            (tuple(Option(*way) for way in each) if len(each) > 1 else () for each in own),
            _values(shop.rates, Fraction(arrays.penalty_scale, scale), 0),
            times(shop.releases, 0),
            times(np.where(shop.underway, NEVER, shop.pins)),
            (None if family == NONE else shop.family_names[family] for family in shop.families.tolist()),
            shop.underway.tolist(),
            (each[0][2] if len(each) == 1 else None for each in own),
            _sizes_of(shop),
            shop.unbroken.tolist(),
            spreads or [None] * count,
        )
    )


def _links_of(ids: list[str], arrays: Arrays) -> list[list[str | Link]]:
    shop, links = arrays.shop, arrays.shop.links
    after: list[list[str | Link]] = [[] for _ in ids]
    hosts = [*(resource.id for resource in shop.resources), None]
    is_plain = ((links.types == 0) & (links.lags == 0) & ~links.is_limited).tolist()
    for link, (need, job) in enumerate(zip(links.before.tolist(), links.after.tolist(), strict=True)):
        if is_plain[link]:
            after[job].append(ids[need])
            continue
        lag, max_lag = _values(np.array([links.lags[link], links.max_lags[link]]), arrays.time_scale)
        kind = LINK_TYPES[links.types[link]]
        after[job].append(Link(ids[need], lag, kind, bool(links.elapsed[link]), max_lag, hosts[links.hosts[link]]))
    return after


def _sizes_of(shop: Shop) -> list[Exact | None]:
    if not shop.amounts:
        return [None] * len(shop.rates)
    sizes = _values(shop.amounts.sizes, 1 / shop.amounts.size_unit)
    return [None if size == 1 else size for size in sizes]


def setups_of(arrays: Arrays) -> tuple[Setup, ...]:
    """Return the set-ups again, one for each resource."""
    shop, names = arrays.shop, arrays.shop.family_names
    found = (
        Setup(
            shop.resources[resource].id or None,
            None if before == FIRST else names[before],
            names[after],
            whole_if_possible(Fraction(ticks, arrays.time_scale)),
        )
        for resource, table in shop.setups.items()
        for (before, after), ticks in table.items()
    )
    return tuple(dict.fromkeys(found))
