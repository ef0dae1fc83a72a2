"""What is laid over a table without editing it: more jobs, and jobs that count for more."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.errors import Faults, InputError, listed, quoted, unknown_job
from duewise.model.job import Resource
from duewise.model.numbers import exact
from duewise.model.staffing import unknown_resource
from duewise.reading.building.draft import DATES, Draft, Planned, Rules
from duewise.reading.building.rules.between import limit_waits
from duewise.reading.building.rules.cells import read_rules
from duewise.reading.building.rules.units import with_column_of_units
from duewise.reading.building.values import ValueReader, Values
from duewise.reading.building.ways import Way, names_in
from duewise.reading.cells.grid import from_records, parse_json
from duewise.reading.cells.table import tabulate
from duewise.reading.meaning.layout import Layout
from duewise.reading.words.vocabulary import all_words

KEYS = (
    "id", "name", "order", "duration", "resource", "family", "after", "penalty", "penalty_rate", *DATES, "units",
    "size", "max_wait", "unbroken", "spread",
)  # fmt: skip
_PART = re.compile(r"(/lot \d+)?/set-up$|/lot \d+$")


def added_jobs(texts: Collection[str] | None) -> list[dict[str, Any]]:
    """Return the jobs of `--add`, each of which is a JSON object."""
    jobs = [parse_json("--add", text, exact=True) for text in texts or ()]
    for job in jobs:
        if not isinstance(job, dict) or not {"id", "duration"} <= set(job):
            raise InputError(f'--add takes a job like {{"id": "rush", "duration": "2h"}}, not {quoted(job)}')
        if odd := [key for key in job if key not in KEYS]:
            raise InputError(f"--add: a job has no {listed(odd)}. Choose from {', '.join(KEYS)}")
    return jobs


def _names(cell: Any) -> list[str]:
    return [str(each) for each in (cell if isinstance(cell, list) else [cell]) if each not in (None, "")]


def _read(jobs: list[dict[str, Any]], main: Values, done: Collection[str]) -> Draft:
    """Read the jobs as a table of their own, so that they sway no guess about the main one."""
    pins = main.settings.pin or {}
    rows = [{key: job.get(key) for key in KEYS} | {"pin": pins.get(str(job["id"]), job.get("pin"))} for job in jobs]
    table = tabulate(from_records("--add", rows), lambda row: 3, [])
    layout, faults = Layout(table, {key: [place] for place, key in enumerate(KEYS)}, all_words()), Faults(table.place)
    settings = replace(main.settings, unit=main.unit or None, date_order=main.settings.date_order or main.order)
    reader = ValueReader(layout, settings, faults, [], {name: table.columns[KEYS.index(name)] for name in DATES})
    penalties, rates = reader.numbers("penalty"), reader.numbers("penalty_rate")
    ways = [[Way(tuple(crew))] if (crew := _names(job.get("resource"))) else [] for job in jobs]
    ways = with_column_of_units(ways, layout, (), faults)
    rules = read_rules(layout, reader, False, faults)
    values = reader.read(list(reader.durations()), dated=bool(main.calendar))
    faults.raise_any()
    if (values.unit, bool(values.calendar)) != (main.unit, bool(main.calendar)):
        raise InputError("--add: the table has plain numbers for times, so the added jobs need those too")
    return Draft(
        layout.texts("id"),
        layout.texts("name"),
        [[id for id in _names(job.get("after")) if id not in done] for job in jobs],
        layout.texts("order"),
        values.durations,
        penalties,
        rates,
        families=layout.texts("family"),
        ways=ways,
        rules=rules,
        times=values.times,
        instants=values.instants,
    )


def with_added(
    draft: Draft, values: Values, scale: int, resources: Collection[Resource], done: Collection[str]
) -> Draft:
    """Return the draft with the jobs of `--add` at its end. Its penalties are multiplied by `scale`."""
    more, known = _read(added_jobs(values.settings.add), values, done), [each.id for each in resources if each.id]
    more.penalties = [own and own * scale for own in more.penalties]
    limit_waits(more, values, [])
    for id, ways in zip(more.ids, more.ways, strict=True):
        if id in draft.ids:
            raise InputError(f"--add: the table already has {quoted(id)}")
        if not ways and known:
            raise InputError(f'--add: {quoted(id)} needs a "resource": {listed(known)}')
        for name in (name for name in names_in([ways]) if name not in known):
            raise InputError(f"--add: {unknown_resource(name, known)}")
    count, added = len(draft.ids), len(more.ids)

    def joined(old: list[Any], new: list[Any], empty: Any) -> list[Any]:
        needed = old or any(value != empty for value in new)
        return [*(old or [empty] * count), *(new or [empty] * added)] if needed else []

    empties: dict[str, Any] = {"names": "", "orders": "", "families": "", "underway": False, "ways": []}
    empties |= {"rules": Rules(), "components": ""}
    empties |= dict.fromkeys(("ids", "after", "durations", "penalties", "rates"))
    lists: dict[str, Any] = {
        name: joined(getattr(draft, name), getattr(more, name), empty) for name, empty in empties.items()
    }
    lists["penalties"] = lists["penalties"] or [None] * (count + added)
    times = {name: own for name in DATES if (own := joined(draft.times.get(name, []), more.times[name], None))}
    instants = {
        name: np.append(_instants(draft, name, values), _instants(more, name, values))
        for name in times
        if name in draft.instants or name in more.instants
    }
    unused: dict[str, Any] = {"whole": [], "typed": [], "waits": [], "priced": [], "planned": Planned()}
    return replace(draft, **lists, **unused, times=times, instants=instants)


def is_a_part(id: str, rows: Collection[str]) -> bool:
    """Say whether an id is that of a row's lot or set-up, which become jobs only after the table is read."""
    return id not in rows and _PART.sub("", id) in rows


def pin_parts(draft: Draft, values: Values) -> None:
    """Give the lots and set-ups the starts that `--pin` fixes."""
    pinned = [id for id, when in (values.settings.pin or {}).items() if when and _PART.search(id)]
    if not pinned:
        return
    rows = {id: row for row, id in enumerate(draft.ids)}
    if unknown := [id for id in pinned if id not in rows]:
        raise InputError(f"--pin: {unknown_job(unknown[0], rows)}")
    read = _read([{"id": id, "duration": 0} for id in pinned], values, ())
    if values.calendar:
        draft.instants["pin"] = _instants(draft, "pin", values)
        draft.instants["pin"][[rows[id] for id in pinned]] = _instants(read, "pin", values)
    pins = draft.times.setdefault("pin", [None] * len(rows))
    for id, time in zip(pinned, read.times["pin"], strict=True):
        pins[rows[id]] = time


def _instants(draft: Draft, name: str, values: Values) -> Any:
    """Return a kind of date as instants, also where the cells are working time from the start."""
    if name in draft.instants or not values.calendar:
        return draft.instants[name]
    times = draft.times.get(name) or [None] * len(draft.ids)
    worked = np.array([own or 0 for own in times], np.int64)
    found = values.calendar.starts(worked) if name == "pin" else values.calendar.finishes(worked)
    return np.where([own is None for own in times], NEVER, found)


def weigh(draft: Draft, factors: Mapping[str, str], scale: int, gone: Collection[str]) -> None:
    """Multiply the cost of some jobs' lateness."""
    rows = {id: row for row, id in enumerate(draft.ids)}
    for id, text in factors.items():
        if not text or (id in gone and id not in rows):
            continue
        try:
            if id not in rows:
                raise ValueError(unknown_job(id, rows))
            row, factor = rows[id], Fraction(exact(text))
            if factor < 0:
                raise ValueError(f"a factor is zero or more, not {quoted(text)}")
            if "due" not in draft.times or draft.times["due"][row] is None:
                raise ValueError(f"{quoted(id)} has no due date, so it is never late. Name the job that has one")
        except ValueError as error:
            raise InputError(f"--importance: {error}") from None
        rate, penalty = draft.rates[row] if draft.rates else None, draft.penalties[row]
        draft.penalties[row] = factor * (scale * (rate is None) if penalty is None else penalty)
        if rate:
            draft.rates[row] = factor * rate
