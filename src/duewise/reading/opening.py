"""From any source to the grid of its jobs and the tables beside it."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from duewise.model.errors import InputError, quoted
from duewise.reading.bytes.source import decode, load, names_file
from duewise.reading.cells.grid import Grid, from_frame, from_records, from_text, parse_json_lines, text_of
from duewise.reading.cells.orlib import from_orlib
from duewise.reading.cells.project_xml import from_project
from duewise.reading.cells.table import looks_like_json, parse
from duewise.reading.cells.workbook import is_workbook
from duewise.reading.meaning.headers import scorer
from duewise.reading.meaning.sheets import Book, from_book, side_of, side_score
from duewise.reading.settings import TABLES, Settings
from duewise.reading.words.vocabulary import all_words

_OWN_FORMATS = {
    ".mpp": "Microsoft Project's own file. In Project, use File > Save As, and choose XML or an Excel workbook",
    ".xer": (
        "Primavera's own file. In P6, use File > Export > Spreadsheet, with activities, relationships and assignments"
    ),
    ".gan": "a GanttProject file. In GanttProject, use Project > Export > CSV",
}


def snapshot(source: Any) -> Any:
    """Return a source in a form that can be read more than once: a name and bytes, a grid, or records."""
    if hasattr(source, "columns"):
        return from_frame(source)
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return load(source)
    return Book(from_records("the list", source), _sides_of("the list", source))


def open_book(source: Any, settings: Settings, notes: list[str]) -> Book:
    """Return the tables of a snapshot, with those that the settings give in place of its own."""
    book = (
        Book(source)
        if isinstance(source, Grid)
        else source
        if isinstance(source, Book)
        else _from_bytes(source[0], source[1], settings, notes)
    )
    book = replace(book, sides=dict(book.sides))
    for kind in TABLES:
        if (given := getattr(settings, kind)) is not None:
            named = book.unknown.get(given) if isinstance(given, str) else None
            book.sides[kind] = [side_of(named or _grid_of(kind, given), kind)] if given else []
    return book


def _from_bytes(name: str, content: bytes, settings: Settings, notes: list[str]) -> Book:
    suffix = Path(name).suffix.lower()
    suffix = (
        ".xer"
        if content.startswith(b"ERMHDR")
        else ".mpp"
        if b"M\0S\0P\0r\0o\0j\0e\0c\0t" in content[:50_000]
        else suffix
    )
    if suffix in _OWN_FORMATS and not settings.format:
        raise InputError(f"{name}: it is {_OWN_FORMATS[suffix]}")
    if settings.format == "orlib":
        return Book(from_orlib(name, decode(name, content, settings.encoding, notes), settings))
    if settings.jobs is not None or settings.instance is not None:
        raise InputError("--jobs and --instance go with --format orlib")
    if settings.format == "workbook" or (not settings.format and is_workbook(content)):
        return from_book(name, content, settings, notes)
    text = decode(name, content, settings.encoding, notes)
    if fenced := re.search(
        r"(?ms)^(?:```|~~~)[\w ]*\r?\n(.*?)^(?:```|~~~)",
        text[:1_000_000] if len(text) < 1_000_000 else text * text.startswith("```"),
    ):
        text = "\n" * text.count("\n", 0, fenced.start(1)) + fenced[1]
    if (
        not settings.format
        and re.match(r"\s*<[?!A-Za-z][^\n,;\t]*[>\s]", text[:500])
        and re.search(r"</\w|/>", text[:100_000])
    ):
        records = from_project(name, text, notes)
    elif settings.format == "json" or (not settings.format and looks_like_json(name, text)):
        records = parse_json_lines(name, text)
    else:
        return Book(from_text(name, text, scorer(settings.columns, all_words())))
    return Book(from_records(name, records, missing_is_nan=False), _sides_of(name, records))


def _sides_of(name: str, records: Any) -> dict[str, list[Any]]:
    given = {kind: records.get(kind) for kind in TABLES} if isinstance(records, Mapping) else {}
    return {kind: [side_of(_records_grid(f"{name}, {quoted(kind)}", own), kind)] for kind, own in given.items() if own}


def _records_grid(name: str, items: Any) -> Grid:
    if isinstance(items, str | Mapping) or not isinstance(items, Sequence):
        raise InputError(f"{name}: it is not a list")
    plain = [
        {"id": item}
        if isinstance(item, str)
        else {key.rstrip("_"): getattr(item, key) for key in item.__slots__}
        if hasattr(item, "__slots__")
        else item
        for item in items
    ]
    unlimited = [
        {**item, "count": "unlimited"} if isinstance(item, Mapping) and item.get("count", 1) is None else item
        for item in plain
    ]
    return from_records(name, unlimited)


def _grid_of(kind: str, given: Any) -> Grid:
    if isinstance(given, str | os.PathLike):
        name, content = load(given)
        if not is_workbook(content) and looks_like_json(name, text := decode(name, content, None, [])):
            records = parse_json_lines(name, text)
            return _records_grid(name, records.get(kind) if isinstance(records, Mapping) else records)
        return parse(name, content, Settings(), side_score, [])
    if isinstance(given[0], list):
        return Grid(f"--{kind}", list(given), typed=False)
    return _records_grid(f"--{kind}", given)


def portable(settings: Settings) -> Settings:
    """Return settings that need no other file: each table that they name stands in them, as rows of text."""
    tables: dict[str, Any] = {}
    for kind in TABLES:
        given = getattr(settings, kind)
        is_sheet = kind == "links" and isinstance(given, str) and not names_file(given)
        if given and not is_sheet:
            tables[kind] = [list(map(text_of, row)) for row in _grid_of(kind, given).rows]
    return replace(settings, **tables)
