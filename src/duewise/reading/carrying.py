"""From one day's table to the next: which of the changes that were laid over it still apply."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from duewise.model.arrays import NEVER
from duewise.model.errors import Caveat, InputError, listed
from duewise.model.instance import Instance
from duewise.reading.building.amendments import added_jobs
from duewise.reading.mapping import Settings

BY_JOB, BY_RESOURCE = ("pin", "importance", "assign", "mark"), ("count", "shifts", "away")
AMENDMENTS = ("add", *BY_JOB, *BY_RESOURCE)


def carried(earlier: Settings, read: Callable[[Settings], Instance], notes: list[str]) -> dict[str, Any]:
    """Return those of the changes in `earlier` that still apply to the table that `read` reads.

    Left out, with a caveat, are changes to jobs and resources that are gone, pins that have passed, and added jobs
    that the table now has itself.
    """
    given: dict[str, Any] = {name: getattr(earlier, name) for name in AMENDMENTS if getattr(earlier, name)}
    if not given:
        return {}
    bare = replace(earlier, **dict.fromkeys(given))
    try:
        table = read(bare)
    except InputError:
        return given  # Reading it with the changes says what is wrong.
    resources = {"", *(each.id.casefold() for each in table.resources)}
    jobs = dict(zip(given.get("add", ()), added_jobs(given.get("add")), strict=True))
    orders = {job.get("order") for job in jobs.values()} & set(filter(None, table.context.orders))
    known = {*table.rows, *table.context.finished}
    kept: dict[str, Any] = {
        "add": [text for text, job in jobs.items() if str(job["id"]) not in known and job.get("order") not in orders]
    }
    added = {str(jobs[text]["id"]) for text in kept["add"]}
    dated = {id for id, due in zip(table.ids, table.arrays.dues.tolist(), strict=True) if due != NEVER}
    for name in BY_JOB:
        there = added | (dated if name == "importance" else table.rows.keys())
        kept[name] = {id: own for id, own in given.get(name, {}).items() if id in there}
    for name in BY_RESOURCE:
        kept[name] = {id: own for id, own in given.get(name, {}).items() if id.casefold() in resources}
    kept["assign"] = {id: name for id, name in kept["assign"].items() if id in added or _may_go_to(table, id, name)}
    if kept["pin"]:
        kept["pin"] = _ahead(replace(bare, **kept), read)
    lost = [str(job["id"]) for text, job in jobs.items() if text not in kept["add"]]
    by_name = {name: own for name, own in given.items() if isinstance(own, Mapping) and name != "mark"}
    lost += [id for name, own in by_name.items() for id in own if id not in kept[name]]
    if lost:
        notes.append(Caveat(f"Earlier changes that no longer apply are dropped: {listed(dict.fromkeys(lost))}."))
    return {name: kept[name] or None for name in given}


def _may_go_to(table: Instance, id: str, name: str) -> bool:
    shop, row = table.arrays.shop, table.rows[id]
    crews = shop.modes.crews[shop.modes.starts[row] : shop.modes.starts[row + 1]]
    return bool((shop.modes.table[crews] == shop.places.get(name, -2)).any())


def _ahead(settings: Settings, read: Callable[[Settings], Instance]) -> Mapping[str, str]:
    """Return the pins that have not passed, of jobs that are not under way."""
    pins = settings.pin or {}
    try:
        table, running = read(settings), read(replace(settings, pin=None)).arrays.shop.underway
    except InputError:
        return pins
    ticks, rows = table.arrays.shop.pins, table.rows
    return {id: when for id, when in pins.items() if id in rows and ticks[rows[id]] >= 0 and not running[rows[id]]}
