"""From any source to its tables."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.reading.bytes.files import Files, is_saved_plan, is_several, load_several
from duewise.reading.bytes.source import decode, load, names_file
from duewise.reading.cells.book import Book, bound_together, find_title
from duewise.reading.cells.grid import Grid, from_frame, from_records, from_text, parse_json_lines, text_of
from duewise.reading.cells.orlib import from_orlib
from duewise.reading.cells.project_xml import from_project
from duewise.reading.cells.table import looks_like_json, parse
from duewise.reading.cells.workbook import Workbook, is_workbook
from duewise.reading.mapping import TABLES, Settings
from duewise.reading.meaning.headers import scorer
from duewise.reading.meaning.sides import side_scorer
from duewise.reading.words.vocabulary import Vocabulary, all_words

_OWN_FORMATS = {
    ".mpp": "Microsoft Project's own file. In Project, use File > Save As, and choose XML or an Excel workbook",
    ".xer": (
        "Primavera's own file. In P6, use File > Export > Spreadsheet, with activities, relationships and assignments"
    ),
    ".gan": "a GanttProject file. In GanttProject, use Project > Export > CSV",
}


def snapshot(source: Any) -> Any:
    """Return a source in a form that can be read more than once: a name and bytes, `Files`, or a `Book`."""
    if source is None:
        return Book("the queries", {})
    if is_several(source):
        files = load_several(source)
        return files.contents[0] if len(files.contents) == 1 and not files.found else files
    if hasattr(source, "columns"):
        return Book.of(from_frame(source))
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return load(source)
    return _from_records("the list", source, missing_is_nan=True)


def open_book(source: Any, settings: Settings, words: Vocabulary, notes: list[str]) -> Book:
    """Return the tables of a snapshot."""
    if isinstance(source, Book):
        return source
    if isinstance(source, Files):
        return _from_files(source, settings, words, notes)
    name, content = source
    if not settings.format:
        _refuse_own_format(name, content)
    if settings.format == "orlib":
        return Book.of(from_orlib(name, decode(name, content, settings.encoding, notes), settings))
    if settings.jobs is not None or settings.instance is not None:
        raise InputError("--jobs and --instance go with --format orlib")
    if settings.format == "workbook" or (not settings.format and is_workbook(content)):
        return _from_workbook(name, content, settings)
    text = _unfenced(decode(name, content, settings.encoding, notes))
    if not settings.format and _looks_like_xml(text):
        return from_project(name, text, words, notes)
    if settings.format == "json" or (not settings.format and looks_like_json(name, text)):
        return _from_records(name, parse_json_lines(name, text), missing_is_nan=False)
    return Book.of(from_text(name, text, scorer(settings.columns, words)))


def _from_files(files: Files, settings: Settings, words: Vocabulary, notes: list[str]) -> Book:
    """Return several files as one book. One that was only found in a folder need not be readable."""
    alone = replace(settings, sheet=None, table=None)
    books, faults = {}, {}
    for name, content in files.contents:
        if name in files.found and is_saved_plan(content):
            continue
        try:
            books[name] = open_book((name, content), alone, words, notes)
        except InputError as error:
            if name not in files.found:
                raise
            faults[Path(name).name] = str(error).splitlines()[0]
    for name in [name for name, book in books.items() if _is_written_plan(book)]:
        if name in files.found:
            del books[name]
            notes.append(f"{name} is a plan that duewise wrote, and is not read.")
        else:
            notes.append(Caveat(f"{name} is a plan that duewise wrote. It is read as a table, since it was named."))
    if not books:
        raise InputError("\n".join(faults.values()) or f"{files.name}: it holds only plans that duewise wrote")
    if faults:
        cause = next(iter(faults.values()))
        notes.append(Caveat(f"Not read: {listed(faults, len(faults))}. {cause}."))
    return next(iter(books.values())) if len(books) == 1 else bound_together(files.name, books)


def is_own_plan(name: str, content: bytes) -> bool:
    """Say whether a file is a plan that duewise wrote, in any format that is also a table's."""
    try:
        return is_saved_plan(content) or _is_written_plan(open_book((name, content), Settings(), all_words(), []))
    except InputError:
        return False


def _is_written_plan(book: Book) -> bool:
    """Say whether the first table has the headers of a plan that was written as CSV or as a workbook."""
    first_rows = [grid.rows[0] for grid in book.sheets.values() if grid.rows]
    return bool(first_rows) and {"id", "start", "finish", "late", "effective_due"} <= set(map(text_of, first_rows[0]))


def _refuse_own_format(name: str, content: bytes) -> None:
    suffix = Path(name).suffix.lower()
    if content.startswith(b"ERMHDR"):
        suffix = ".xer"
    elif b"M\0S\0P\0r\0o\0j\0e\0c\0t" in content[:50_000]:
        suffix = ".mpp"
    if suffix in _OWN_FORMATS:
        raise InputError(f"{name}: it is {_OWN_FORMATS[suffix]}")


def _unfenced(text: str) -> str:
    """Return what stands inside a Markdown fence, on the same lines; or all the text."""
    if len(text) >= 1_000_000 and not text.startswith("```"):
        return text
    fenced = re.search(r"(?ms)^(?:```|~~~)[\w ]*\r?\n(.*?)^(?:```|~~~)", text)
    return "\n" * text.count("\n", 0, fenced.start(1)) + fenced[1] if fenced else text


def _looks_like_xml(text: str) -> bool:
    return bool(re.match(r"\s*<[?!A-Za-z][^\n,;\t]*[>\s]", text[:500]) and re.search(r"</\w|/>", text[:100_000]))


def _from_workbook(name: str, content: bytes, settings: Settings) -> Book:
    """Lay out the visible sheets, and those that are named. Beside `sheet`, another need not be readable."""
    workbook = Workbook(name, content)
    named = None if settings.sheet is None else find_title(name, workbook.titles, settings.sheet)
    wanted = {title.casefold() for titles in (settings.table or {}).values() for title in titles}
    sheets = {}
    for title in workbook.titles:
        if title == named or title in workbook.visible or title.casefold() in wanted or _is_queried(title, settings):
            try:
                sheets[title] = workbook.grid(title)
            except InputError:
                if named in (None, title):
                    raise
    return Book(name, sheets, workbook.titles)


def _is_queried(title: str, settings: Settings) -> bool:
    mention = re.compile(rf"(?<!\w){re.escape(title.strip())}(?!\w)", re.IGNORECASE)
    return not settings.database and any(map(mention.search, (settings.query or {}).values()))


def _from_records(name: str, records: Any, missing_is_nan: bool) -> Book:
    sheets = {"jobs": from_records(name, records, missing_is_nan)}
    for role in TABLES:
        if isinstance(records, Mapping) and records.get(role):
            sheets[role] = _records_grid(f"{name}, {quoted(role)}", records[role])
    return Book(name, sheets)


def _records_grid(name: str, items: Any) -> Grid:
    if isinstance(items, str | Mapping) or not isinstance(items, Sequence):
        raise InputError(f"{name}: it is not a list")
    return from_records(name, [_record(item) for item in items])


def _record(item: Any) -> Any:
    """Return a name, a `Resource` or a `Setup` as JSON would hold it."""
    if isinstance(item, str):
        return {"id": item}
    if hasattr(item, "__slots__"):
        item = {key.rstrip("_"): getattr(item, key) for key in item.__slots__}
    if isinstance(item, Mapping) and item.get("count", 1) is None:
        return {**item, "count": "unlimited"}
    return item


def _grid_of(role: str, given: Any) -> Grid:
    if isinstance(given, str | os.PathLike):
        name, content = load(given)
        if not is_workbook(content) and looks_like_json(name, text := decode(name, content, None, [])):
            records = parse_json_lines(name, text)
            return _records_grid(name, records.get(role) if isinstance(records, Mapping) else records)
        return parse(name, content, Settings(), side_scorer(all_words()), [])
    if isinstance(given[0], list):
        return Grid(f"--{role}", list(given), typed=False)
    return _records_grid(f"--{role}", given)


def portable(settings: Settings) -> Settings:
    """Return settings that need no other file: each table that they name stands in them, as rows of text."""
    tables: dict[str, Any] = {}
    for role in TABLES:
        given = getattr(settings, role)
        is_sheet = role == "links" and isinstance(given, str) and not names_file(given)
        if given and not is_sheet:
            tables[role] = [list(map(text_of, row)) for row in _grid_of(role, given).rows]
    return replace(settings, **tables)
