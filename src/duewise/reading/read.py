"""`read`: from any source of rows to an instance."""

import gc
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.columns import MAX_JOBS, Columns, validate
from duewise.model.errors import Faults, InputError
from duewise.model.instance import Context, Instance
from duewise.model.result import Result
from duewise.model.saved import Plan
from duewise.reading.bytes.source import Source, decode, load
from duewise.reading.cells.grid import Grid, HeaderScore, from_frame, from_records
from duewise.reading.cells.orlib import from_orlib
from duewise.reading.cells.table import parse, tabulate
from duewise.reading.jobs import selection
from duewise.reading.jobs.links import read_links
from duewise.reading.jobs.values import ValueReader
from duewise.reading.jobs.workdays import unknown_years
from duewise.reading.meaning.headers import Layout, lay_out, scorer
from duewise.reading.settings import ReadOptions, Settings

log = logging.getLogger("duewise")


def read(
    source: Source | Iterable[Mapping[str, Any]] | Any, *, like: Plan | None = None, **options: Unpack[ReadOptions]
) -> Instance:
    """Read a job table. What was assumed is logged, and kept in `Instance.notes`.

    Args:
        source: A path or open file (CSV, TSV, JSON, XLSX, XLS, ODS, OR-Library), `-` for standard input,
            a pandas or Polars frame, or a list of dicts.
        like: A plan, whose calendar and other settings apply wherever `options` are silent.
        **options: The command line's input flags, such as `start`, `hours`, `unit` or `columns`.

    >>> read([{"Task": "cut", "Estimate": "90m", "Due": 4}]).jobs[0].duration
    Fraction(3, 2)
    """
    saved = (
        like.instance.context.settings
        if isinstance(like, Result)
        else like.get("settings")
        if isinstance(like, Mapping)
        else None
    )
    settings, notes = Settings.of(options, saved), list[str]()
    if saved and "start" in saved and options.get("start") is None:
        notes.append("The start is that of the earlier plan. To plan from now, use --start now.")
    return read_as(source, settings, notes)


def read_as(source: Any, settings: Settings, notes: list[str]) -> Instance:
    """Read a job table by settings that are already merged."""
    score = scorer(settings.columns)
    with _no_collection():
        table = tabulate(_grid(source, settings, score, notes), score, notes)
        if len(table.numbers) > MAX_JOBS:
            raise InputError(f"{table.grid.name}: it has more rows than the limit of {MAX_JOBS:,} jobs")
        instance = _instance(lay_out(table, settings.columns, notes), settings, notes)
    if isinstance(source, str | os.PathLike):
        instance.context = replace(instance.context, path=str(Path(source).absolute()))
    for note in notes:
        log.info("%s", note)
    return instance


@contextmanager
def _no_collection() -> Iterator[None]:
    """Pause the cycle collector, which would otherwise walk the growing table again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _grid(source: Any, settings: Settings, score: HeaderScore, notes: list[str]) -> Grid:
    if hasattr(source, "columns"):
        return from_frame(source)
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        return from_records("the list", source)
    name, content = load(source)
    if settings.format == "orlib":
        return from_orlib(name, decode(name, content, settings.encoding, notes), settings)
    if settings.jobs is not None or settings.instance is not None:
        raise InputError("--jobs and --instance go with --format orlib")
    return parse(name, content, settings, score, notes)


def _faults(layout: Layout) -> Faults:
    return Faults(lambda row, field: layout.table.place(row, layout.header(field)))


def _keeping(layout: Layout, kept: list[bool]) -> Layout:
    return replace(layout, table=layout.table.keeping(kept))


def _instance(layout: Layout, settings: Settings, notes: list[str]) -> Instance:
    if selection.is_total(layout, ValueReader(layout, settings, _faults(layout), []).duration):
        notes.append(f"Row {layout.table.numbers[-1]} is taken for a total, and left out.")
        layout = _keeping(layout, [True] * (len(layout.table.numbers) - 1) + [False])
    table, faults, ignore = layout.table, _faults(layout), bool(settings.ignore)
    texts = {
        field: table.texts(layout.columns[field][0])
        for field in ("id", "name", "order", "step")
        if field in layout.columns
    }
    ids = (
        texts["id"]
        if "id" in texts
        else [f"{order}/{step}" for order, step in zip(texts["order"], texts["step"], strict=True)]
    )
    names = texts.get("name", [])
    after = read_links(layout, ids, names, ignore, faults, notes)

    done, chosen = selection.done_rows(layout, notes), selection.chosen_rows(layout, settings.only, notes)
    finished = frozenset(compress(ids, done))
    if finished or not all(chosen):
        kept = [is_chosen and not is_done for is_chosen, is_done in zip(chosen, done, strict=True)]
        layout = _keeping(layout, kept)
        faults = faults.keeping(kept, _faults(layout).locate)
        after = selection.links_within(ids, after, done, chosen, ignore, faults, notes)
        table, ids, names = layout.table, list(compress(ids, kept)), list(compress(names, kept))
    selection.refuse_unplannable(layout, ignore, faults, notes)

    values = ValueReader(layout, settings, faults, notes).read()
    durations, dues, deadlines, penalties = (
        values.columns[field] for field in ("duration", "due", "deadline", "penalty")
    )
    arrays = validate(
        Columns(
            ids, durations, dues, deadlines, penalties, after, 3600 if values.calendar else 1, values.penalty_scale
        ),
        faults,
    )
    if values.calendar:  # Refuse now, not after the solve, work that outruns the calendar.
        notes += unknown_years(values.calendar, int(values.calendar.starts(np.array([arrays.durations.sum()]))[0]))
    if len(ids) and (arrays.dues == NEVER).all() and (arrays.deadlines == NEVER).all():
        notes.append("No job has a due date, so none can be late.")
    shown = {
        layout.columns[field][0]
        for field in ("id", "name", "duration", "due", "deadline", "penalty", "after")
        if field in layout.columns
    }
    extras = [
        (header or f"Column {column + 1}", cells)
        for column, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True))
        if column not in shown and (header or any(cell != "" for cell in cells))
    ]
    context = Context(
        names,
        extras,
        "hours" if values.calendar else values.unit,
        values.unit,
        values.calendar,
        values.due_instants,
        finished,
        tuple(notes),
        values.settings.to_dict(),
    )
    return Instance.assemble(ids, arrays, context)
