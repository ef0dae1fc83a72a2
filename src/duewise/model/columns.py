"""Validation: from columns of exact values to the integer arrays of an instance."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from duewise.model.amounts import amounts_of, counted_crew, needless_modes, needless_setups, refuse_pairs, units_fault
from duewise.model.arrays import NEVER, Ints, offsets, owners, spans
from duewise.model.calendar import Calendar
from duewise.model.dating import on_calendar
from duewise.model.errors import Faults, InputError, quoted, unknown_job
from duewise.model.graph import CycleError, Precedence
from duewise.model.job import Link, Resource, Setup
from duewise.model.numbers import MAX_TICKS, Exact
from duewise.model.shop import LINK_TYPES, Arrays, Links, Modes, OversizedMode, Shop
from duewise.model.staffing import (
    Crew,
    Units,
    latest_end,
    number_crews,
    number_setups,
    say_setup,
    unknown_resource,
    validate_resources,
)
from duewise.model.ticks import MAX_COST, cost_ticks, filled, refuse_amounts, to_ticks, too_large

MAX_JOBS = 5_000_000
MAX_SHOP_JOBS = 1_000_000
MAX_MODES = 5_000_000
MAX_CYCLE_SHOWN = 30

Values: TypeAlias = Sequence[Exact | None]
Arcs: TypeAlias = tuple[Ints, Ints, dict[int, Link]]
"""The two jobs of each link, and by their places the links that are more than an id."""


@dataclass(frozen=True)
class Columns:
    """A job table, field by field. Times are in `1 / time_scale` of the instance's unit, and penalties likewise.

    A field that no job has may be left empty.

    Attributes:
        crews: The resources that each job needs at once.
        options: By row, the crews and durations that stand for a job's own.
        units: By row and place among its options, how much is taken of some resources, if that is not one unit.
        rates: Cost for each whole unit of time late.
        resources: None if they are to be those that the jobs name.
        calendar: If there is one, times are working seconds, and `instants` has the dates that were given as dates.
    """

    ids: list[str]
    durations: Values
    dues: Values
    deadlines: Values
    penalties: Values
    after: Sequence[Collection[str | Link]]
    time_scale: int = 1
    penalty_scale: int = 1
    crews: Sequence[Crew] = ()
    options: Mapping[int, Sequence[tuple[Crew, Exact]]] = field(default_factory=dict)
    rates: Values = ()
    releases: Values = ()
    pins: Values = ()
    underway: Sequence[bool] = ()
    families: Sequence[str] = ()
    units: Mapping[tuple[int, int], Mapping[str, Exact]] = field(default_factory=dict)
    sizes: Values = ()
    unbroken: Sequence[bool] = ()
    spreads: Sequence[float | None] = ()
    resources: Sequence[Resource] | None = None
    setups: Sequence[Setup] = ()
    calendar: Calendar | None = None
    instants: Mapping[str, Ints] = field(default_factory=dict)
    is_late_by_the_clock: bool = False


def validate(columns: Columns, faults: Faults) -> Arrays:
    """Return the table's arrays, or raise an `InputError` that includes the faults found so far."""
    count = len(columns.ids)
    if count > MAX_JOBS:
        raise InputError(f"there are {count:,} jobs; the limit is {MAX_JOBS:,}")
    before, after, special = _arcs(columns, faults)
    ways = [(row, *way) for row, own in sorted(columns.options.items()) for way in own]
    times: dict[str, Sequence[Any]] = {
        "duration": columns.durations,
        "due": columns.dues,
        "deadline": columns.deadlines,
    }
    times |= {"release": columns.releases, "pin": columns.pins, "options": [duration for _, _, duration in ways]}
    times |= {"after": [link.lag for link in special.values()], "setup": [each.duration for each in columns.setups]}
    times["max_lag"] = [link.max_lag for link in special.values()]
    rows = {"options": [row for row, _, _ in ways], "after": after[list(special)].tolist()}
    rows["max_lag"] = rows["after"]

    def blame(index: int, name: str, cause: str) -> None:
        if name == "setup":
            raise InputError(f"{say_setup(columns.setups[index])}: {cause}")
        faults.add(rows[name][index] if name in rows else index, name, cause)

    ticks, time_scale = to_ticks(times, blame, faults)
    durations, time_scale = ticks["duration"], time_scale * columns.time_scale
    durations[list(columns.options)] = NEVER
    np.minimum.at(durations, np.array(rows["options"], np.int64), ticks["options"])
    for row in np.flatnonzero(durations == NEVER).tolist():
        faults.add(row, "duration", "it is empty. Give the job's working time, or 0")
    durations[durations == NEVER] = 0
    penalties, rates, penalty_scale = cost_ticks(
        columns.penalties, columns.penalty_scale, columns.rates, time_scale, faults
    )
    for name, own in (("duration", durations), ("options", ticks["options"]), ("setup", ticks["setup"])):
        refuse_amounts(name, own, blame)
    for link in np.flatnonzero(ticks["max_lag"] < 0).tolist():
        blame(link, "max_lag", "a longest wait cannot be negative")
    try:
        precedence = Precedence.from_arcs(count, before, after)
    except CycleError as error:
        faults.add(error.args[0][0], "after", _spell_cycle([columns.ids[job] for job in error.args[0]]))
    given: tuple[Collection[Any], ...] = (
        columns.crews,
        ways,
        special,
        columns.rates,
        columns.releases,
        columns.pins,
        columns.underway,
    )
    given += (columns.units, columns.unbroken)
    named = any(map(len, given)) or columns.resources is not None or columns.setups or columns.families
    shop = _shop(columns, ticks, rates, (before, after, special), faults) if named else None
    faults.raise_any()
    if shop and shop.amounts:
        shop = _pruned(shop)
        refuse_pairs(shop, columns.ids)
        durations = np.minimum.reduceat(shop.modes.durations, shop.modes.starts[:-1]) if count else durations
    arrays = Arrays(durations, ticks["due"], ticks["deadline"], penalties, precedence, time_scale, penalty_scale, shop)
    if columns.calendar:
        arrays = on_calendar(arrays, columns.calendar, columns.instants, columns.is_late_by_the_clock)
    if arrays.beyond_one_resource:
        _refuse_size(arrays)
    return arrays


def _arcs(columns: Columns, faults: Faults) -> Arcs:
    ids = columns.ids
    rows = dict(zip(ids, range(len(ids)), strict=True))
    if len(rows) < len(ids) or "" in rows:
        first: dict[str, int] = {}
        for row, id in enumerate(ids):
            if not id:
                faults.add(row, "id", "it is empty. Every job needs an id")
            elif first.setdefault(id, row) != row:
                faults.add(row, "id", f"{quoted(id)} is repeated; see {faults.locate(first[id], 'id')}")
    named: list[Any] = list(chain.from_iterable(columns.after))
    before = np.array([rows.get(id, -1) for id in named], np.int64)
    after = np.repeat(np.arange(len(ids)), np.fromiter(map(len, columns.after), np.int64, len(ids)))
    special = {}
    for arc in np.flatnonzero(before < 0).tolist():
        link = named[arc] if isinstance(named[arc], Link) else Link(named[arc])
        if link.id not in rows:
            faults.add(int(after[arc]), "after", partial(unknown_job, link.id, rows))
        elif link.type not in LINK_TYPES:
            faults.add(int(after[arc]), "after", f"a link's type is FS, SS, FF or SF, not {quoted(link.type)}")
        else:
            before[arc] = rows[link.id]
            if link.lag or link.type != "FS" or link.max_lag is not None:
                special[arc] = link
    places = np.cumsum(before >= 0) - 1 if special else before
    return before[before >= 0], after[before >= 0], {int(places[arc]): link for arc, link in special.items()}


def _links(
    columns: Columns, arcs: Arcs, ticks: dict[str, Ints], resources: Sequence[Resource], faults: Faults
) -> Links:
    """Return the distinct links. Without a calendar every tick counts, so none is elapsed or in a resource's hours."""
    before, after, special = arcs
    places = list(special)
    types, lags, elapsed = np.zeros((3, len(before)), np.int64)
    max_lags = np.full(len(before), NEVER)
    hosts = np.full(len(before), -1)
    types[places] = [LINK_TYPES.index(link.type) for link in special.values()]
    lags[places] = ticks["after"]
    max_lags[places] = ticks["max_lag"]
    elapsed[places] = [bool(link.elapsed and link.lag) for link in special.values()]
    numbers = {resource.id: place for place, resource in enumerate(resources)}
    for arc, link in special.items():
        if link.hours_of is not None and link.hours_of not in numbers:
            faults.add(int(after[arc]), "after", partial(unknown_resource, link.hours_of, numbers))
        elif link.hours_of is not None and link.lag and not link.elapsed and columns.calendar:
            hosts[arc] = numbers[link.hours_of]
    table = np.column_stack([after, before, types, lags, elapsed, max_lags, hosts])
    table = table[np.lexsort(table.T[::-1])]
    is_new = np.diff(table, axis=0, prepend=-2).any(axis=1)
    after, before, types, lags, elapsed, max_lags, hosts = table[is_new].T.copy()
    return Links(before, after, types, lags, (elapsed > 0) & bool(columns.calendar), max_lags, hosts)


def _counted_crews(columns: Columns, crews: list[Crew], firsts: Ints, faults: Faults) -> list[tuple[Crew, Units]]:
    """Return each mode's resources, with how much it takes of them."""
    plain = {crew: counted_crew(crew, {}) for crew in set(crews)}
    found = [plain[crew] for crew in crews]
    for (row, place), units in columns.units.items():
        if fault := units_fault(units):
            faults.add(row, "units", fault)
        else:
            found[firsts[row] + place] = counted_crew(crews[firsts[row] + place], units)
    return found


def _shop(columns: Columns, ticks: dict[str, Ints], rates: Ints, arcs: Arcs, faults: Faults) -> Shop:
    count, options = len(columns.ids), columns.options
    crews, ways = list(columns.crews or [()] * count), np.ones(count, np.int64)
    ways[list(options)] = [len(own) for own in options.values()]
    if ways.sum() > MAX_MODES:
        raise InputError(f"the jobs have {ways.sum():,} options in all; the limit is {MAX_MODES:,}")
    firsts = offsets(ways)
    durations = np.repeat(ticks["duration"], ways)
    if options:
        durations[spans(firsts, np.array(sorted(options)))] = ticks["options"]
        crews = [crew for row, own in enumerate(crews) for crew, _ in options.get(row, [(own, 0)])]
    resources = columns.resources
    if resources is None:
        resources = [Resource(name) for name in dict.fromkeys(chain.from_iterable(crews))] or [Resource("")]
    validate_resources(resources)
    if [resource.id for resource in resources] == [""]:
        crews = [crew or ("",) for crew in crews]
    if not columns.calendar and (own := next((each for each in resources if each.hours or each.away), None)):
        raise InputError(
            f"resource {quoted(own.id)}: hours and days away need a calendar. Use read(), with dates or a start"
        )
    counted = _counted_crews(columns, crews, firsts, faults)
    numbers, members, units = number_crews(counted, owners(firsts), resources, faults)
    underway = np.array(columns.underway or [False] * count, bool)
    # Only a calendar has breaks, and a job that is under way has to go on as it can.
    unbroken = np.array(columns.unbroken or [False] * count, bool) & ~underway & bool(columns.calendar)
    families = columns.families or [""] * count
    return Shop(
        resources,
        Modes(firsts, durations, numbers, members),
        _links(columns, arcs, ticks, resources, faults),
        rates,
        ticks["due"],
        np.where(underway, 0, filled(ticks["release"], count, 0).clip(0)),
        np.where(underway, 0, filled(ticks["pin"], count, NEVER)),
        underway,
        unbroken,
        *number_setups(columns.setups, ticks["setup"].tolist(), families, underway, resources),
        amounts=amounts_of(members, units, columns.sizes or [None] * count, resources, faults),
    )


def _pruned(shop: Shop) -> Shop:
    """Return a shop with amounts, less the options and the set-ups that can never come into a plan."""
    modes = shop.modes
    kept = np.ones(len(modes.crews), bool)
    kept[needless_modes(shop)] = False
    columns = (own[~kept].tolist() for own in (modes.jobs, modes.crews, modes.durations))
    shop = replace(shop, modes=modes.keeping(kept), left_out=list(map(OversizedMode, *columns)))
    idle = needless_setups(shop)
    return replace(shop, setups={resource: table for resource, table in shop.setups.items() if resource not in idle})


def _refuse_size(arrays: Arrays) -> None:
    shop = arrays.shop
    if len(arrays.dues) > MAX_SHOP_JOBS:
        raise InputError(
            f"there are {len(arrays.dues):,} jobs; with {arrays.beyond_one_resource} the limit is {MAX_SHOP_JOBS:,}"
        )
    horizon = latest_end(shop)
    if horizon > MAX_TICKS:
        raise InputError(too_large("the time that all the work, lags and set-ups take"))
    overdue = -np.minimum(shop.owed_from, 0)
    if arrays.penalties.sum(dtype=float) + shop.rates @ (overdue + float(horizon)) > MAX_COST:
        raise InputError(
            "the cost of lateness could outgrow exact arithmetic: rates times the length of all the work may have "
            "18 digits, decimals included. Use a larger unit or fewer decimals"
        )


def _spell_cycle(ids: list[str]) -> str:
    shown = [quoted(id) for id in ids[:MAX_CYCLE_SHOWN]]
    if len(ids) > MAX_CYCLE_SHOWN:
        shown.append(f"... ({len(ids) - MAX_CYCLE_SHOWN:,} more)")
    return f"jobs wait for each other in a cycle: {' after '.join([*shown, shown[0]])}. Remove one link"
