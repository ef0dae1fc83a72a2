"""Dates that come from elsewhere than their own column: from constraints, and from `--due` and `--pin`."""

from collections.abc import Collection, Sequence
from typing import Any

from duewise.model.errors import Caveat, InputError, listed, unknown_job
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.reading.building.amendments import added_jobs, is_a_part
from duewise.reading.building.draft import DATES, id_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout


def date_cells(
    layout: Layout, ids: list[str], after: Sequence[Collection[str | Link]], parents: Collection[int],
    gone: Collection[str], settings: Settings, notes: list[str],
) -> dict[str, Sequence[Any]]:  # fmt: skip
    """Return the cells of each kind of date that any job has."""
    table, cells = layout.table, dict[str, list[Any]]()

    def column(name: str) -> list[Any]:
        return cells.setdefault(name, [""] * len(ids))

    for name in (name for name in DATES if name in layout.columns):
        first, *others = (table.columns[own] for own in layout.columns[name])
        cells[name] = list(first)
        for other in others:  # Of two dates that hold a job back, ISO text sorts the later last.
            cells[name] = [
                max(one, two, key=lambda cell: (not is_nothing(cell), str(cell)))
                for one, two in zip(cells[name], other, strict=True)
            ]
    unplanned = []
    for row, text in enumerate(layout.texts("constraint")):
        kind = "none" if is_nothing(text) else layout.words.meaning("constraints", text)
        when = table.columns[layout.columns["constraint_date"][0]][row] if "constraint_date" in layout.columns else ""
        if kind in DATES and not is_nothing(when):
            column(kind)[row] = when
        elif kind != "none":
            unplanned.append(text)
    if unplanned:
        notes.append(
            Caveat(
                f"Not planned: {counted(len(unplanned), 'constraint')} such as {listed(dict.fromkeys(unplanned), 3)}."
            )
        )
    if settings.ignore and any(not is_nothing(cell) for cell in cells.pop("release", ())):
        notes.append(Caveat("Ignored: the release dates."))
    if settings.due:
        awaited = {id_of(link) for own in after for link in own}
        for row, id in enumerate(ids):
            if id not in awaited and row not in parents and is_nothing(column("due")[row]):
                column("due")[row] = settings.due
    rows = {id: row for row, id in enumerate(ids)} if settings.pin else {}
    for id, when in (settings.pin or {}).items():
        if id in rows:
            column("pin")[rows[id]] = when
        elif is_a_part(id, rows):
            continue
        elif id not in gone and when and id not in [str(job["id"]) for job in added_jobs(settings.add)]:
            raise InputError(f"--pin: {unknown_job(id, rows)}")
    return {name: own for name, own in cells.items() if name in ("due", "deadline") or not all(map(is_nothing, own))}
