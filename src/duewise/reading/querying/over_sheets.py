"""Runs queries over a book's sheets. Only those that a query names are loaded."""

import json
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

from duewise.model.errors import Caveat, InputError, listed, quoted, suggestion
from duewise.reading.building.zones import local_zone
from duewise.reading.cells.book import Book
from duewise.reading.cells.grid import Grid
from duewise.reading.mapping import Settings
from duewise.reading.proposing.header_row import find_table
from duewise.reading.querying.columns import EMPTY, Column, typed_columns
from duewise.reading.querying.sql_worker.wire import QueryError
from duewise.reading.querying.wording import failure
from duewise.reading.querying.worker import Worker, bare_environment, started
from duewise.reading.words.vocabulary import Vocabulary

SECONDS = 20
"""For each query."""
SECONDS_TO_LOAD = 120
ENGINE_MEMORY = 1_000_000_000
"""What DuckDB itself counts. The process may take a little more."""
MAX_SHOWN = 40
_CAST = "To compare a number with text, write CAST(name AS TEXT); to make numbers of text, TRY_CAST(name AS DOUBLE)."


def query_sheets(
    book: Book, queries: Mapping[str, str], settings: Settings, words: Vocabulary, notes: list[str]
) -> tuple[dict[str, Grid], list[str]]:
    """Return each role's table, and the titles of the sheets that were read."""
    grids, flag = {}, "--query"
    try:
        with started(bare_environment()) as worker:
            zone = settings.timezone or settings.local_zone or local_zone()
            worker.ask("sheets", ENGINE_MEMORY, zone, seconds=SECONDS_TO_LOAD)
            loaded = _Loaded(worker, book, settings, words, notes)
            for role, sql in queries.items():
                flag = f"--query {role}"
                grids[role] = loaded.run(flag, sql)
    except QueryError as error:
        raise failure(flag, error) from None
    return grids, list(loaded.columns)


class _Loaded:
    """The sheets that a worker has so far. `columns` has them by title."""

    def __init__(self, worker: Worker, book: Book, settings: Settings, words: Vocabulary, notes: list[str]) -> None:
        self._worker, self._book = worker, book
        self._settings, self._words, self._notes = settings, words, notes
        self._titles: dict[tuple[str, ...], str] = {}
        self.columns: dict[str, list[Column]] = {}

    def run(self, flag: str, sql: str) -> Grid:
        names = self._worker.ask("tables", sql, seconds=SECONDS)
        titles = list(dict.fromkeys(self._load(tuple(name)) for name in names))
        try:
            rows = self._worker.ask("run", sql, seconds=SECONDS)
        except QueryError as error:
            if not str(error).startswith(("Binder", "Conversion")):
                raise
            hints = [_CAST] if "VARCHAR" in str(error) or "convert string" in str(error) else []
            raise failure(flag, error, *map(self._described, titles), *hints) from None
        if any(column.has_bare_dates for title in titles for column in self.columns[title]):
            rows = [list(map(_date_if_midnight, row)) for row in rows]
        hints_at_commas = any(self._book.sheets[title].separator == ";" for title in titles)
        return Grid(flag, rows, separator=";" if hints_at_commas else "")

    def _load(self, name: tuple[str, ...]) -> str:
        """Load the sheet that a name means, and return its title."""
        if name not in self._titles:
            title = self._title(name)
            if title not in self.columns:
                self.columns[title] = self._typed(title)
            columns = [(column.header, column.kind, json.dumps(column.texts)) for column in self.columns[title]]
            self._worker.ask("load", name, columns, seconds=SECONDS_TO_LOAD)
            self._titles[name] = title
        return self._titles[name]

    def _title(self, name: tuple[str, ...]) -> str:
        wanted, book = ".".join(name), self._book
        known = {**book.aliases, **{title: title for title in book.sheets}}
        alike = (title for own, title in known.items() if own.strip().casefold() == wanted.strip().casefold())
        title = known.get(wanted) or next(alike, "")
        if title not in book.sheets:
            titles = book.titles or list(book.sheets)
            there = f"The tables are {listed(titles, MAX_SHOWN)}" if titles else "No file is given, and no --database"
            raise QueryError(f"there is no table {quoted(wanted)}. {there}.{suggestion(wanted, titles)}")
        if len(name) > 2:
            raise QueryError(f"put the name {quoted(wanted)} in double quotes")
        return title

    def _typed(self, title: str) -> list[Column]:
        notes: list[str] = []
        try:
            table = find_table(self._book.sheets[title], self._settings, self._words, notes)
        except InputError as error:
            raise QueryError(str(error)) from None
        for note in notes:
            kind = Caveat if isinstance(note, Caveat) else str
            self._notes.append(kind(f"In {quoted(title)}: {note}"))
        return typed_columns(table, self._settings, self._words)

    def _described(self, title: str) -> str:
        columns = self.columns[title]
        shown = [f"{quoted(own.header)} {'empty' if own.kind == EMPTY else own.kind}" for own in columns[:MAX_SHOWN]]
        return f"{quoted(title)} has {', '.join(shown)}" + (", ..." if len(columns) > MAX_SHOWN else ".")


def _date_if_midnight(cell: Any) -> Any:
    return cell.date() if isinstance(cell, datetime) and cell.timetz() == time() else cell
