"""`read` and `inspect`: from any source of rows to an instance, and how it was understood."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from duewise.model.errors import Doubt, InputError
from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.model.saved import Plan, plan_lines
from duewise.reading.attempts import Reading, attempt
from duewise.reading.bytes.files import is_several
from duewise.reading.bytes.source import Source
from duewise.reading.carrying import AMENDMENTS, carried
from duewise.reading.inspection import Inspection
from duewise.reading.mapping import ReadOptions, Settings
from duewise.reading.opening import portable, snapshot
from duewise.reading.querying.planned import admit_planned_queries
from duewise.reading.questions import QuestionError, as_flags
from duewise.reading.releases import as_released, is_plain
from duewise.reading.saving import kept_settings
from duewise.reading.words.vocabulary import all_words

log = logging.getLogger("duewise")


def read(
    source: Source | Iterable[Mapping[str, Any]] | Any = None,
    *,
    like: Plan | None = None,
    **options: Unpack[ReadOptions],
) -> Instance:
    """Read a job table. What was assumed is logged, and kept in `Instance.notes` and `Instance.reading`.

    A table that can be read in more than one way raises `QuestionError`, with every doubt at once.

    Args:
        source: A path or open file (CSV, TSV, JSON, XLSX, XLS, ODS, Microsoft Project XML, OR-Library), `-` for
            standard input, a pandas or Polars frame, a list of dicts, or a dict in JSON's form. None, where
            all tables come from a `database`.
        like: A plan, whose calendar and other settings apply wherever `options` are silent.
        **options: The command line's input flags, such as `start`, `hours`, `unit` or `columns`.

    >>> read([{"Task": "cut", "Estimate": "90m", "Due": 4}]).jobs[0].duration
    Fraction(3, 2)
    """
    instance = read_like(snapshot(source), path_of(source), like, options)
    for note in instance.notes:
        log.info("%s", note)
    return instance


def inspect(source: Source | Iterable[Mapping[str, Any]] | Any = None, **options: Unpack[ReadOptions]) -> Inspection:
    """Return how `read` understands a table, with any questions and faults in place of an error."""
    return _account(snapshot(source), path_of(source), Settings.of(options), [])[1]


def path_of(source: Any) -> str | None:
    """Return the file or folder that a source is, if it is one. Those of a list stand on a line each."""
    if isinstance(source, list | tuple) and is_several(source):
        return "\n".join(sorted(filter(None, map(path_of, source)))) or None
    return str(Path(source).absolute()) if isinstance(source, str | os.PathLike) and source != "-" else None


def saved_settings(plan: Plan | None) -> Any:
    """Return the settings that a plan was made with."""
    if isinstance(plan, Result):
        return {**plan.instance.context.settings, **plan.instance.context.resolved}
    return plan.get("settings") if isinstance(plan, Mapping) else None


def _where_started(marks: Mapping[str, str], plan: Plan) -> dict[str, str]:
    """Return the machine that a plan gave each job that is now marked as started."""
    started = (line for line in plan_lines(plan) if marks.get(line["id"]) == "started")
    crews = {line["id"]: line["resource"] for line in started if line.get("resource")}
    return {id: crew if isinstance(crew, str) else crew[0] for id, crew in crews.items()}


def read_like(source: Any, path: str | None, like: Plan | None, options: ReadOptions) -> Instance:
    """Read a snapshot. If that fails today on the table of an earlier release's plan, that release's reading serves."""
    saved = saved_settings(like)
    if like is not None and (marks := options.get("mark")):
        options = options | {"assign": {**_where_started(marks, like), **(options.get("assign") or {})}}
    settings, notes = Settings.of(options, saved), list[str]()
    if saved and saved.get("query"):
        admit_planned_queries(Settings.of({}, saved), given=Settings.of(options), notes=notes)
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
        instance = read_as(source, path, settings, notes)
    except InputError as error:
        if not isinstance(like, Mapping) or like.get("format") not in (1, 2):
            raise
        earlier = as_released(source, settings, path, like["format"])
        if earlier is None or not _is_for(like, earlier):
            raise
        cause = str(error).splitlines()[0]
        doubt = Doubt(f"The table is read as it was for the earlier plan. Today it would not be: {cause}")
        return Instance.assemble(earlier.ids, earlier.arrays, replace(earlier.context, notes=(*earlier.notes, doubt)))
    if not isinstance(like, Mapping) or like.get("format") != 2 or like.get("fingerprint") == instance.fingerprint:
        return instance
    as_planned = partial(_as_planned, instance, partial(as_released, source, settings, path, 2))
    return Instance.assemble(instance.ids, instance.arrays, replace(instance.context, as_released=as_planned))


def _as_planned(instance: Instance, by_the_plan: Callable[[], Instance | None], release: int) -> Instance | None:
    """Return an earlier release's reading by its plan's own settings, and not by what today's reading made of them."""
    return by_the_plan() if release == 2 else instance.as_of_format(release)


def _is_for(plan: Mapping[str, Any], instance: Instance) -> bool:
    return any(
        own is not None and own.fingerprint == plan.get("fingerprint") for own in (instance, instance.as_of_format(2))
    )


def still_applying(source: Any, options: ReadOptions, notes: list[str]) -> dict[str, Any]:
    """Return those of the changes in an earlier table's options that apply to a snapshot of today's."""
    kept = carried(Settings.of(options), lambda own: read_as(source, None, own, []), notes)
    return {name: value for name, value in kept.items() if value is not None}


def read_as(source: Any, path: str | None, settings: Settings, notes: list[str]) -> Instance:
    """Read a snapshot by settings that are already merged."""
    instance, found = _account(source, path, settings, notes)
    if found.questions:
        raise QuestionError(found.questions, "\n".join(found.errors))
    if instance is None:
        raise InputError("\n".join(found.errors))
    return instance


def _account(source: Any, path: str | None, given: Settings, notes: list[str]) -> tuple[Instance | None, Inspection]:
    """Read a snapshot, if it can be, and say how."""
    found = Inspection()
    reading = attempt(source, portable(given), all_words(), notes, found)
    if reading is None:
        return None, found
    instance = _with_context(reading, source, path, found)
    found.take_in(instance, reading.jobs)
    if given.starts:
        found.settings = {**found.settings, "starts": given.starts}
    if given.holidays and isinstance(given.holidays, str):
        found.settings = {**found.settings, "holidays": given.holidays}
    return instance, found


def _with_context(reading: Reading, source: Any, path: str | None, found: Inspection) -> Instance:
    """Return the instance, with what a plan keeps of its reading and the ways to read its table again."""
    instance, layout = reading.instance, reading.proposal.layout
    said, resolved = kept_settings(reading)
    is_guessed_shop = "resource" not in layout.settled and instance.arrays.beyond_one_resource
    pinned = replace(reading.proposal.given, start=said.get("start"), local_zone=said.get("local_zone"))
    if pinned.database:  # The instance keeps what the queries gave, and not the address.
        source, pinned = reading.proposal.book, replace(pinned, database=None, needs_database=True)
    instance.context = replace(
        instance.context,
        path=path,
        reading=found,
        settings=said,
        resolved=resolved,
        as_released=None if is_plain(reading) else partial(_as_saved, source, pinned, said, resolved, path),
        without_resources=(
            partial(_on_one_resource, source, path, pinned)
            if is_guessed_shop and not layout.table.grid.records
            else None
        ),
    )
    return instance


def _as_saved(
    source: Any, given: Settings, said: dict[str, Any], resolved: dict[str, Any], path: str | None, release: int
) -> Instance | None:
    """Return what an earlier release makes of a snapshot, given the settings that its plan would have."""
    saved = Settings(**said) if release == 1 else Settings(**{**said, **resolved})
    return as_released(source, replace(saved, format=given.format, encoding=given.encoding), path, release)


def _on_one_resource(source: Any, path: str | None, settings: Settings) -> Instance:
    """Read a table again for one of the paper's methods, without the resources and running jobs that were guessed."""
    alone = replace(settings.merged({"columns": {"resource": ""}}, adding=True), headers=None, starts="free")
    instance = read_as(source, path, alone, [])
    if (
        instance.arrays.beyond_one_resource
        and (first := instance.first_reading) is not None
        and instance.arrays.shop.underway.any()
    ):
        instance = first
    note = Doubt(
        "This method is for one resource, so one does every job, whatever the table says of resources or running work."
    )
    return Instance.assemble(instance.ids, instance.arrays, replace(instance.context, notes=(*instance.notes, note)))
