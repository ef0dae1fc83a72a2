"""The tables of resources, set-ups and assignments."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from duewise.model.absence import UNTIL
from duewise.model.errors import Caveat, Faults, InputError, listed, quoted
from duewise.model.hours import parse_hours
from duewise.model.job import Resource, Setup
from duewise.model.numbers import Exact, exact
from duewise.model.staffing import unknown_resource
from duewise.reading.building.labels import Labels
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.dates import Dates
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.shares import MOST_UNITS, amount_of
from duewise.reading.meaning.side_values import amounts
from duewise.reading.meaning.sides import Side
from duewise.reading.words.vocabulary import all_words, key_of

MAX_DAYS_AWAY = 3_660
_UNLIMITED = ("unlimited", "inf", "infinite", "any", "\u221e")
_OPENING = ("", "start", "first", "initial", "none", "empty", "idle", "null")
_NO_SETUP = ("x", "-1")
"""In a matrix, these mark a change that never happens."""
_RANGE = re.compile(r"\s*(?:\.\.+|\s[-\u2013]\s|\u2013|\sto\s)\s*")


def count_of(cell: Any, share: bool = False) -> int | None:
    """Read a number of units; None for as many as are needed. Raises `ValueError` with the cause."""
    text = text_of(cell)
    if text.lower() in _UNLIMITED:
        return None
    number = exact(text.rstrip("% ")) / (100 if text.endswith("%") else 1)
    if share or text.endswith("%"):
        return max(int(number), 1)
    if number < 1 or number % 1:
        raise ValueError(f'a count is a whole number, 1 or more, or "unlimited", not {quoted(cell)}')
    return int(number)


def read_resources(sides: Sequence[Side], settings: Settings, is_current: bool) -> list[Resource]:
    """Return the resources that some tables list. A later table adds to an earlier one."""
    found: dict[str, Resource] = {}
    for side in sides:
        fields, names = _name_fields(side), _names(side)
        batches = amounts(side, "batch", settings)
        faults, seen = Faults(side.table.place), set[str]()
        if (
            side.table.grid.records
            and (
                odd := set(side.table.headers)
                - {"id", "count", "hours", "away", "name", "duration", *["batch"] * is_current}
            )
            and side.table.numbers
        ):
            keys = "id, count, hours, away and batch"
            raise InputError(f"{side.table.grid.name}: a resource has the keys {keys}, not {listed(sorted(odd))}")
        for row, (name, count, hours, away) in enumerate(
            zip(names, *map(side.cells, ("count", "hours", "away")), strict=True)
        ):
            if key_of(text_of(side.cells("type")[row])) in ("material", "cost"):
                continue
            own, field = found.get(name, Resource(name)), fields[0]
            try:
                if not name or (name in seen and not (is_nothing(count) and is_nothing(hours))):
                    raise ValueError(
                        f"{quoted(name)} is listed twice" if name else "it is empty. Every resource needs a name"
                    )
                field = "count"
                own = (
                    own
                    if is_nothing(count)
                    else replace(own, count=count_of(count, "max" in side.header("count").lower()))
                )
                field = "hours"
                own = own if is_nothing(hours) else replace(own, hours=parse_hours(text_of(hours)).text)
                field = "away"
                own = replace(own, away=sorted({*map(str, own.away), *_days(away, settings.date_order, is_current)}))
                own = replace(own, batch=batches[row] or own.batch)
            except ValueError as error:
                faults.add(row, side.header(field), str(error).removeprefix("--hours "))
            found[name] = own
            seen.add(name)
        faults.raise_any()
    return list(found.values())


def _name_fields(side: Side) -> tuple[str, ...]:
    return ("id", "resource", "name") if side.table.grid.records else ("resource", "person", "name", "id")


def _names(side: Side) -> list[str]:
    fields = _name_fields(side)
    return list(map(text_of, side.cells(*fields) if side.header(*fields) else side.table.columns[0]))


def with_counts(sides: Sequence[Side]) -> dict[str, Any]:
    """Return the cell of each resource whose count some tables give. One in JSON has a count of 1 by default."""
    return {
        name: cell
        for side in sides
        for name, cell in zip(_names(side), side.cells("count"), strict=True)
        if not is_nothing(cell) or side.table.grid.records
    }


def part_timers(sides: Sequence[Side]) -> dict[str, Exact]:
    """Return the resources of which there is less than one unit, as with "Max units" of 50%."""
    cells = {name: text_of(cell) for name, cell in with_counts(sides).items()}
    shares = {name: amount_of(text) for name, text in cells.items() if re.fullmatch(r"[\d.]+ ?%|0?\.\d+", text)}
    return {name: share for name, share in shares.items() if 0 < share < 1}


def _days(cell: Any, order: str | None, has_hours: bool) -> list[str]:
    """Read days, runs of days and stretches, such as `2027-01-14; 2027-02-01..2027-02-05; 2027-03-01 10:00..12:00`.

    Unless `has_hours`, a stretch is the whole days that it touches, as it was for plans of format 2.
    """
    if is_nothing(cell):
        return []
    parts = (
        cell
        if isinstance(cell, tuple)
        else re.split(r"\s*(?:[;\n]|,(?! ?\d{4}(?![-/.\d])))\s*", cell)
        if isinstance(cell, str)
        else [cell]
    )
    parts = [re.sub(r"(?<=\d:\d\d)-(?=\d\d?:\d\d$)", UNTIL, own) if isinstance(own, str) else own for own in parts]
    runs = [_RANGE.split(part, 1) if isinstance(part, str) else [part] for part in parts if part != ""]
    ends = [end for run in runs for end in (run[0], _on_the_day_of(run[0], run[-1]))]
    dates = Dates({"days": ends}, None)
    dates.order = order or dates.order
    stamps, days = dates.read("days"), list[str]()
    for cause in stamps.faults.values():
        raise ValueError(cause)
    for run, (first, last), seconds in zip(runs, *(own.reshape(-1, 2).tolist() for own in stamps[:2]), strict=True):
        if not 0 <= last - first < MAX_DAYS_AWAY or not first:
            raise ValueError(f"{quoted(cell)} has a run of days that ends before it begins, or lasts over ten years")
        if len(run) > 1 and max(seconds) > 0 and has_hours:
            days.append(_stretch(cell, (first, last), seconds))
        else:
            days += [str(date.fromordinal(day)) for day in range(first, last + 1)]
    return days


def _on_the_day_of(first: Any, last: Any) -> Any:
    """Return the end of a run, with the date of its beginning if it is just a time of day."""
    day = re.match(r"(.+?)[T ]\d\d?:\d\d", first) if isinstance(first, str) else None
    return f"{day[1]} {last}" if day and re.fullmatch(r"\d\d?:\d\d", last) else last


def _stretch(cell: Any, days: tuple[int, int], seconds: list[int]) -> str:
    """Write a stretch as a resource has it. An end with no time of day includes its day."""
    begin = datetime.fromordinal(days[0]) + timedelta(seconds=max(seconds[0], 0))
    end = datetime.fromordinal(days[1]) + (timedelta(1) if seconds[1] < 0 else timedelta(seconds=seconds[1]))
    if end <= begin:
        raise ValueError(f"{quoted(cell)} has a stretch that ends before it begins")
    return f"{begin.isoformat()}{UNTIL}{end.isoformat()}"


def settle_resources(
    listed_apart: list[Resource], named: Sequence[str], settings: Settings, strict: bool, notes: list[str],
    on_rota: Callable[[list[Resource]], list[Resource]] | None = None,
) -> list[Resource] | None:  # fmt: skip
    """Return all resources, as `on_rota` and then the flags amend them; None for just the one without a name."""
    resources = {resource.id: resource for resource in listed_apart} if named else {}
    if not named and len(listed_apart) == 1 and not strict:
        resources = {"": replace(listed_apart[0], id="")}
    elif not named and strict:
        resources = {resource.id: resource for resource in listed_apart}
    elif listed_apart and not named:
        notes.append(Caveat("No job names a resource, so the table of resources is not used."))
    new = [name for name in named if name not in resources]
    if new and listed_apart and not strict:
        notes.append(
            Caveat(f"Not in the table of resources, and so planned as one unit on the usual hours: {listed(new)}.")
        )
    resources |= {name: Resource(name) for name in ([] if strict and listed_apart else new)}
    if on_rota:
        timed = on_rota(list(resources.values()) or [Resource("")])
        resources = {each.id: each for each in timed if resources or each != Resource("")}
    spellings = {name.casefold(): name for name in resources} | {name: name for name in resources}
    changes = [
        (flag, *pair) for flag in ("count", "shifts", "away") for pair in (getattr(settings, flag) or {}).items()
    ]
    if len(resources) > 1 and (every := (settings.count or {}).get("")):  # It holds for all with no count of their own.
        changes.remove(("count", "", every))
        changes[:0] = [("count", name, every) for name in resources]
    for flag, name, text in changes:
        if not text and flag != "count":
            continue
        if not name and len(resources) > 1:
            raise InputError(
                f"--{flag}: there are several resources, so name one, as in --{flag} "
                f"{quoted(f'{next(iter(resources))}={text}')}"
            )
        own = spellings.get(name, spellings.get(name.casefold())) if name else next(iter(resources), "")
        if own is None:
            raise InputError(f"--{flag}: {unknown_resource(name, resources)}")
        try:
            resources[own] = _amended(resources.get(own, Resource(own)), flag, text, settings.date_order)
        except ValueError as error:
            raise InputError(f"--{flag}: {str(error).removeprefix('--hours ')}") from None
    return list(resources.values()) or None


def _amended(resource: Resource, flag: str, text: str, order: str | None) -> Resource:
    if flag == "away":
        return replace(resource, away=sorted({*map(str, resource.away), *_days(text, order, has_hours=True)}))
    return (
        replace(resource, count=count_of(text)) if flag == "count" else replace(resource, hours=parse_hours(text).text)
    )


def read_setups(
    sides: Sequence[Side], span: Callable[[Any, str | None], Exact], resources: Sequence[str], key: Callable[[str], str]
) -> list[Setup]:
    """Return the set-ups of tables of pairs, and of matrices whose rows are the families before."""
    setups, spellings = [], {key(name): name for name in resources} | {name: name for name in resources}
    for side in sides:
        table, faults, words = side.table, Faults(side.table.place), all_words()
        where = side.cells("resource", "person")
        if (side.header("to") and side.header("duration", "setup")) or table.grid.records:
            header = side.header("duration", "setup")
            parts = zip(side.cells("from"), side.cells("to"), side.cells("duration", "setup"), strict=True)
            cells = [(row, header, *own) for row, own in enumerate(parts)]
            unit = side.units.get("duration") or meaning(header, words).unit
        else:
            own = side.columns.get("resource")
            lead = (
                next(c for c, column in enumerate(table.columns) if c != own and any(cell != "" for cell in column))
                if table.numbers
                else 0
            )
            rest = [column for column in range(lead + 1, len(table.headers)) if column != own and table.headers[column]]
            cells = [
                (row, table.headers[c], before, table.headers[c], table.columns[c][row])
                for row, before in enumerate(table.columns[lead])
                for c in rest
            ]
            cells = [own for own in cells if not is_nothing(own[-1]) and text_of(own[-1]).lower() not in _NO_SETUP]
            unit = (
                meaning(table.headers[lead], words).unit
                or heading(side.title, words).unit
                or meaning(table.grid.name.rpartition('sheet "')[2], words).unit
            )
        for row, header, before, after, amount in cells:
            try:
                if is_nothing(after):
                    raise ValueError("it needs the family that the set-up leads to")
                name = None if is_nothing(where[row]) else text_of(where[row])
                opening = (
                    before == "" if table.grid.records else is_nothing(before) or key_of(text_of(before)) in _OPENING
                )
                resource = name and spellings.get(name, spellings.get(key(name), name))
                setups.append(Setup(resource, None if opening else text_of(before), text_of(after), span(amount, unit)))
            except ValueError as error:
                faults.add(row, header, str(error))
        faults.raise_any()
    return setups


def match_families(
    setups: list[Setup], families: list[str], key: Callable[[str], str], notes: list[str]
) -> list[Setup]:
    """Spell the set-ups' families as the jobs do, and say which of the jobs' families no set-up names."""
    spellings = {key(name): name for name in families} | {name: name for name in families}

    def spelled(name: str) -> str:
        return spellings.get(name) or spellings.get(key(name), name)

    setups = [
        Setup(each.resource, each.from_ and spelled(each.from_), spelled(each.to), each.duration) for each in setups
    ]
    named = {name for each in setups for name in (each.from_, each.to)}
    if setups and not any(families):
        notes.append(Caveat("There are set-ups, but no job has a family. Name its column with --column family=HEADER."))
    elif setups and (lost := [name for name in dict.fromkeys(families) if name and name not in named]):
        notes.append(Caveat(f"No set-up is listed to or from these families, so theirs take no time: {listed(lost)}."))
    return setups


def assigned(side: Side, labels: Labels) -> list[Any]:
    """Return, for each job, the resources that a table of assignments gives it."""
    side.require("the resource", "resource", "person")
    crews, faults = dict[str, dict[str, None]](), Faults(side.table.place)
    shares = side.cells("units")
    for row, (job, name) in enumerate(zip(side.cells("id", "name"), side.cells("resource", "person"), strict=True)):
        if not is_nothing(name) and key_of(text_of(name)) != "unassigned":
            if id := labels.find(text_of(job)):
                crews.setdefault(id, {})[text_of(name) + _as_share(shares[row])] = None
            else:
                faults.add(row, side.header("id", "name"), f"no job, or more than one, is called {quoted(job)}")
    faults.raise_any()
    return [tuple(crews.get(id, ())) or "" for id in labels.ids]


def _as_share(cell: Any) -> str:
    """Return an assignment's units as they would stand after a name. A large plain number is hours or material."""
    text = text_of(cell)
    if not re.fullmatch(r"\d+(\.\d+)? ?%?", text) or amount_of(text) == 1:
        return ""
    return f"[{text}]" if text.endswith("%") or amount_of(text) <= MOST_UNITS else ""
