"""`read` and `inspect`: from any source of rows to an instance, and how it was understood."""

import logging
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from duewise.model.collecting import no_collection
from duewise.model.columns import MAX_JOBS
from duewise.model.errors import Caveat, InputError
from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.model.saved import Plan
from duewise.reading.bytes.source import Source
from duewise.reading.carrying import AMENDMENTS, carried
from duewise.reading.cells.table import tabulate
from duewise.reading.first_release import as_first_release
from duewise.reading.inspection import Inspection, LeftOut
from duewise.reading.jobs.assemble import Assembly
from duewise.reading.jobs.rows import Rows, choose_rows, without_total
from duewise.reading.meaning import judging
from duewise.reading.meaning.headers import scorer, title_of
from duewise.reading.meaning.layout import Layout, by_headers
from duewise.reading.meaning.sheets import Book, with_orders
from duewise.reading.meaning.tools import as_exported
from duewise.reading.opening import open_book, portable, snapshot
from duewise.reading.questions import QuestionError, as_flags
from duewise.reading.settings import ReadOptions, Settings
from duewise.reading.words.vocabulary import all_words

log = logging.getLogger("duewise")

MAX_QUESTIONS = 25
_PLAIN = frozenset(["id", "name", "duration", "due", "deadline", "penalty", "after"])


def read(
    source: Source | Iterable[Mapping[str, Any]] | Any, *, like: Plan | None = None, **options: Unpack[ReadOptions]
) -> Instance:
    """Read a job table. What was assumed is logged, and kept in `Instance.notes` and `Instance.reading`.

    A table that can be read in more than one way raises `QuestionError`, with every doubt at once.

    Args:
        source: A path or open file (CSV, TSV, JSON, XLSX, XLS, ODS, Microsoft Project XML, OR-Library), `-` for
            standard input, a pandas or Polars frame, a list of dicts, or a dict in JSON's form.
        like: A plan, whose calendar and other settings apply wherever `options` are silent.
        **options: The command line's input flags, such as `start`, `hours`, `unit` or `columns`.

    >>> read([{"Task": "cut", "Estimate": "90m", "Due": 4}]).jobs[0].duration
    Fraction(3, 2)
    """
    instance = read_like(snapshot(source), path_of(source), like, options)
    for note in instance.notes:
        log.info("%s", note)
    return instance


def inspect(source: Source | Iterable[Mapping[str, Any]] | Any, **options: Unpack[ReadOptions]) -> Inspection:
    """Return how `read` understands a table, with any questions and faults in place of an error."""
    return _attempt(snapshot(source), path_of(source), portable(Settings.of(options)), [])[1]


def path_of(source: Any) -> str | None:
    """Return the file that a source is, if it is one."""
    return str(Path(source).absolute()) if isinstance(source, str | os.PathLike) and source != "-" else None


def saved_settings(plan: Plan | None) -> Any:
    """Return the settings that a plan was made with."""
    if isinstance(plan, Result):
        return {**plan.instance.context.settings, **plan.instance.context.resolved}
    return plan.get("settings") if isinstance(plan, Mapping) else None


def read_like(source: Any, path: str | None, like: Plan | None, options: ReadOptions) -> Instance:
    """Read a snapshot. If today's reading fails on the table of a format 1 plan, that plan's own reading serves."""
    saved = saved_settings(like)
    settings, notes = Settings.of(options, saved), list[str]()
    if saved and "start" in saved and options.get("start") is None:
        notes.append("The start is that of the earlier plan. To plan from now, use --start now.")
    if saved and options.get("start") is not None:
        bare = replace(settings, **{name: getattr(Settings.of({}, saved), name) for name in AMENDMENTS})
        kept = carried(bare, lambda own: read_as(source, path, own, []), notes)
        saved = {name: value for name, value in {**saved, **kept}.items() if value is not None}
        settings = Settings.of(options, saved)
    taken = {
        name: saved[name]
        for name in ("unit", "columns", "only", "ignore", *AMENDMENTS)
        if name in (saved or ()) and not options.get(name)
    }
    if taken:
        notes.append(f"Taken from the earlier plan: {' '.join(as_flags(taken))}.")
    try:
        return read_as(source, path, settings, notes)
    except InputError as error:
        if not isinstance(like, Mapping) or like.get("format") != 1:
            raise
        first = as_first_release(source.jobs if isinstance(source, Book) else source, settings, path)
        if first is None or first.fingerprint != like.get("fingerprint"):
            raise
        doubt = Caveat(
            f"The table is read as the first release read it for the earlier plan. Today it "
            f"would not be: {str(error).splitlines()[0]}"
        )
        return Instance.assemble(first.ids, first.arrays, replace(first.context, notes=(*first.notes, doubt)))


def still_applying(source: Any, options: ReadOptions, notes: list[str]) -> dict[str, Any]:
    """Return those of the changes in an earlier table's options that apply to a snapshot of today's."""
    kept = carried(Settings.of(options), lambda own: read_as(source, None, own, []), notes)
    return {name: value for name, value in kept.items() if value is not None}


def read_as(source: Any, path: str | None, settings: Settings, notes: list[str]) -> Instance:
    """Read a snapshot by settings that are already merged."""
    instance, found = _attempt(source, path, portable(settings), notes)
    if found.questions:
        raise QuestionError(found.questions, "\n".join(found.errors))
    if instance is None:
        raise InputError("\n".join(found.errors))
    return instance


def _attempt(
    source: Any, path: str | None, settings: Settings, opening: list[str]
) -> tuple[Instance | None, Inspection]:
    """Read a table, going on with the likeliest answer to each question."""
    found, given = Inspection(), settings
    with no_collection():
        while True:
            notes = list(opening)
            try:
                instance = _interpret(source, path, settings, notes, found)
                break
            except QuestionError as error:
                answered = settings.merged(error.questions[0].answer, adding=True)
                found.questions += [question for question in error.questions if question not in found.questions]
                if answered == settings or len(found.questions) >= MAX_QUESTIONS:
                    return None, found
                settings = answered
            except InputError as error:
                found.errors, found.notes = str(error).splitlines(), list(map(str, notes))
                return None, found
    context = instance.context
    found.jobs, found.unit, found.resources = (
        len(instance),
        context.typed_unit or None,
        [each.id for each in instance.resources],
    )
    found.notes, found.caveats = list(map(str, instance.notes)), list(map(str, instance.caveats))
    found.settings = {
        name: own
        for name, own in {**context.settings, **context.resolved}.items()
        if name not in ("start", "local_zone")
    }
    if given.holidays and isinstance(given.holidays, str):
        found.settings["holidays"] = given.holidays
    return instance, found


def _lay_out(book: Book, settings: Settings, notes: list[str], found: Inspection) -> Layout:
    words = all_words()
    table = as_exported(tabulate(book.jobs, scorer(settings.columns, words), notes, words), settings)
    if len(table.numbers) > MAX_JOBS:
        raise InputError(f"{table.grid.name}: it has more rows than the limit of {MAX_JOBS:,} jobs")
    for side in book.sides.get("orders", ()):
        if order := by_headers(table, settings, words, []).columns.get("order"):
            table = with_orders(table, order[0], side)
    found.look_at(Layout(table, {}, words))
    layout = by_headers(table, settings, words, notes)
    try:
        judging.judge(layout, settings, notes)
    finally:
        found.look_at(layout)
    judging.describe(layout, notes)
    return layout


def _interpret(source: Any, path: str | None, settings: Settings, notes: list[str], found: Inspection) -> Instance:
    book = open_book(source, settings, notes)
    layout = _lay_out(book, settings, notes, found)
    rows = choose_rows(without_total(layout, settings, notes), book, settings, notes)
    found.statuses = rows.statuses
    assembly = Assembly(rows, book, settings, notes)
    instance = assembly.instance()
    found.left_out = [LeftOut(*each) for each in sorted(rows.left_out)]
    resolved = {"headers": _headers(layout), **assembly.resolved, "link_by": "row" * rows.by_row}
    pinned = replace(
        settings,
        start=instance.context.settings.get("start", settings.start),
        local_zone=instance.context.settings.get("local_zone"),
    )
    same_as_ever = _is_plain(instance, rows, book, settings)
    guessed = "resource" not in layout.settled and instance.arrays.beyond_one_resource and not layout.table.grid.records
    instance.context = replace(
        instance.context,
        path=path,
        reading=found,
        resolved={name: value for name, value in resolved.items() if value},
        as_first_release=None
        if same_as_ever
        else partial(as_first_release, source.jobs if isinstance(source, Book) else source, pinned, path),
        without_resources=partial(_on_one_resource, source, path, pinned) if guessed else None,
    )
    return instance


def _headers(layout: Layout) -> dict[str, str]:
    """Return the field of each header, or none. An empty column, or one that stands in, is decided anew."""
    fields = {column: field for field, own in reversed(layout.columns.items()) for column in own}
    fields |= {own[0]: field for field, own in layout.columns.items() if field in ("finish", "outline")}
    fields |= {column: "" for column in layout.spare if any(layout.table.columns[column])}
    return {title_of(layout.table, column): field * (field != "other") for column, field in sorted(fields.items())}


def _is_plain(instance: Instance, rows: Rows, book: Book, settings: Settings) -> bool:
    """Say whether the table is numbers under the fields' own names, which every release reads alike."""
    table, context = rows.layout.table, instance.context
    simple = not (context.unit or context.calendar or rows.lines or rows.by_row or book.sides or instance.arrays.extras)
    is_own = settings.format == "orlib" or (table.grid.separator == "," and table.header_number == 1)
    return (
        simple
        and is_own
        and _PLAIN.issuperset(table.headers)
        and len(table.headers) > 2
        and bool({"due", "deadline"} & set(table.headers))
        and settings.known_to_first_release
    )


def _on_one_resource(source: Any, path: str | None, settings: Settings) -> Instance:
    """Read a table again for one of the paper's methods, without the resources and running jobs that were guessed."""
    alone = replace(settings.merged({"columns": {"resource": ""}}, adding=True), headers=None)
    instance = read_as(source, path, alone, [])
    if (
        instance.arrays.beyond_one_resource
        and (first := instance.first_reading) is not None
        and instance.arrays.shop.underway.any()
    ):
        instance = first
    note = Caveat(
        "This method is for one resource, so one does every job, whatever the table says of resources or running work."
    )
    return Instance.assemble(instance.ids, instance.arrays, replace(instance.context, notes=(*instance.notes, note)))
