"""A grid, cut down to a header and the columns under it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, zip_longest
from typing import Any

from duewise.model.errors import Faults, InputError, quoted
from duewise.reading.bytes.source import decode
from duewise.reading.cells import grid as grids
from duewise.reading.cells.grid import MAX_CELLS, Grid, HeaderScore, find_header, text_of
from duewise.reading.cells.workbook import from_workbook, is_workbook
from duewise.reading.mapping import Settings
from duewise.reading.words.vocabulary import Vocabulary, all_words, key_of


@dataclass(frozen=True)
class Table:
    """Columns of equal length, whose text is stripped. `numbers` has each row's number in the source.

    A table that was made of others counts its own rows, and `origin` names the cell that a number and header came from.
    """

    grid: Grid
    headers: list[str]
    columns: list[Sequence[Any]]
    numbers: Sequence[int]
    header_number: int
    origin: Callable[[int, str], str] | None = None

    @classmethod
    def made(
        cls,
        name: str,
        headers: list[str],
        columns: list[Sequence[Any]],
        origin: Callable[[int, str], str],
        separator: str,
    ) -> "Table":
        """Return a table that no file holds. `origin` is given a row's index, from 0."""
        numbers = range(1, len(columns[0]) + 1)
        grid = Grid(name, [[]], separator=separator)
        return cls(grid, headers, columns, numbers, 1, lambda number, header: origin(number - 1, header))

    def place(self, row: int, header: str = "") -> str:
        """Name a row, or a cell, as its owner would."""
        if self.origin:
            return self.origin(self.numbers[row], header)
        where = (
            f"{'entry' if self.grid.name.endswith(chr(34)) else 'job'} {self.numbers[row] - 1}"
            if self.grid.records
            else f"row {self.numbers[row]}"
        )
        return f"{self.grid.name}, {where}" + (f", {quoted(header)}" if header else "")

    def texts(self, column: int) -> list[str]:
        """Return a column as text."""
        cells = self.columns[column]
        if not self.grid.typed:
            return list(cells)
        if self.origin:  # A join repeats its cells, and they are stripped and plain.
            texts = {cell: text_of(cell) for cell in set(cells)}
            return list(map(texts.__getitem__, cells))
        return list(map(text_of, cells))

    def indents(self, column: int) -> list[int]:
        """Return how many spaces each cell of a column began with; nothing if it is plain that none did."""
        grid = self.grid

        def depths(rows: Sequence[Sequence[Any]]) -> list[int]:
            cells = (rows[number - 1][column] if column < len(rows[number - 1]) else "" for number in self.numbers)
            return [len(cell) - len(cell.lstrip()) if type(cell) is str else 0 for cell in cells]

        if grid.records or column >= max(map(len, grid.rows[: self.header_number])):
            return []
        found = depths(grid.rows)
        if grid.text and not any(found):  # The spaces before a cell without quotes were skipped.
            rows = list(csv.reader(io.StringIO(grid.text, newline=""), delimiter=grid.separator))
            found = depths(rows) if len(rows) == len(grid.rows) else found
        return found if max(found, default=0) > min(found, default=0) + 1 else []

    def keeping(self, kept: Sequence[bool]) -> "Table":
        """Return the table with only some of its rows."""
        if all(kept):
            return self
        columns: list[Sequence[Any]] = [list(compress(column, kept)) for column in self.columns]
        return replace(self, columns=columns, numbers=list(compress(self.numbers, kept)))

    def taking(self, rows: Sequence[int]) -> "Table":
        """Return the table with some rows, in that order and as often as they are given."""
        columns: list[Sequence[Any]] = [list(map(column.__getitem__, rows)) for column in self.columns]
        return replace(self, columns=columns, numbers=list(map(self.numbers.__getitem__, rows)))

    def with_column(self, header: str, cells: Sequence[Any]) -> "Table":
        """Return the table with one more column, at its end."""
        return replace(self, headers=[*self.headers, header], columns=[*self.columns, cells])

    def head(self, count: int) -> "Table":
        """Return the table with only its first rows."""
        return replace(self, columns=[column[:count] for column in self.columns], numbers=self.numbers[:count])

    def with_columns(self, cells: Mapping[int, Sequence[Any]]) -> "Table":
        """Return the table with other cells in some columns."""
        return replace(self, columns=[cells.get(column, own) for column, own in enumerate(self.columns)])

    @cached_property
    def titles(self) -> list[str]:
        """What a flag knows each column by: its header, and `Due#2` for the second that is called Due."""
        seen: Counter[str] = Counter()
        titles = []
        for header in self.headers:
            seen[header] += 1
            titles.append(f"{header}#{seen[header]}" if seen[header] > 1 else header)
        return titles


def looks_like_json(name: str, text: str) -> bool:
    """Tell JSON by its name or its first characters."""
    return name.lower().endswith(".json") or "".join(text[:200].split()).startswith(("{", "[{", "[]"))


def parse(name: str, content: bytes, settings: Settings, score: HeaderScore, notes: list[str]) -> Grid:
    """Return the grid of a workbook, JSON or delimited text, told apart by content unless `format` says."""
    if settings.format == "workbook" or (not settings.format and is_workbook(content)):
        return from_workbook(name, content, settings.sheet, score, notes)
    text = decode(name, content, settings.encoding, notes)
    if settings.format == "json" or (not settings.format and looks_like_json(name, text)):
        return grids.from_json(name, text)
    return grids.from_text(name, text, score)


def header_row(grid: Grid, score: HeaderScore) -> int:
    """Return the row that names the most fields, or else the first that is not blank."""
    best, top = (1, 0) if grid.records else find_header(grid.rows, score)
    filled = (index for index, row in enumerate(grid.rows) if any(map(text_of, row)))
    top = top if best else next(filled, -1)
    if top < 0:
        raise InputError(f"{grid.name}: it is empty. A table begins with a header such as id,duration,due")
    return top


def tabulate(grid: Grid, score: HeaderScore, notes: list[str], words: Vocabulary | None = None) -> Table:
    """Find the header, and return the table under it."""
    return table_under(grid, header_row(grid, score), notes, words)


def table_under(grid: Grid, top: int, notes: list[str], words: Vocabulary | None = None) -> Table:
    """Return the table whose header is a row, without blank rows, comments, repeats of the header and a footer."""
    rows = grid.rows
    headers, body = [" ".join(text_of(cell).split()) for cell in rows[top]], rows[top + 1 :]
    width = max(map(len, rows[top:]))
    if width * len(body) > MAX_CELLS:
        raise InputError(f"{grid.name}: it has more than the limit of {MAX_CELLS:,} cells")
    columns = _stripped_columns(body, grid.typed)
    columns += [[""] * len(body)] * (len(headers) - len(columns))
    table = Table(grid, headers, columns, range(top + 2, len(rows) + 1), top + 1)
    if not grid.records:
        table = table.keeping(_content_rows(table, notes))
        table = _with_units(table, words or all_words())
    faults = Faults(table.place)
    for column in table.columns[len(headers) :]:
        for row, cell in enumerate(column):
            if cell != "":
                faults.add(
                    row,
                    "",
                    f"{quoted(cell)} is under no header. Put a cell that contains {quoted(grid.separator)} in quotes",
                )
    faults.raise_any()
    return replace(table, columns=table.columns[: len(headers)])


def _stripped_columns(body: Sequence[Sequence[Any]], typed: bool) -> list[Sequence[Any]]:
    if typed:
        return [
            [cell.strip() if type(cell) is str else str(cell) if type(cell) is bool else cell for cell in column]
            for column in zip_longest(*body, fillvalue="")
        ]
    widths = set(map(len, body))
    width = max(widths, default=0)
    if len(widths) > 1:
        body = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in body]
    cells = list(map(str.strip, chain.from_iterable(body)))  # In the order in which they lie in memory.
    return [cells[column::width] for column in range(width)]


def _with_units(table: Table, words: Vocabulary) -> Table:
    """Move a row of units, such as `h` and `EUR`, from under the header into it."""
    cells = (
        [text_of(column[0]).strip("()[]") for column in table.columns[: len(table.headers)]] if table.numbers else []
    )
    units = [cell for cell in cells if cell]
    timed = [key_of(cell.partition("/")[0]) in words.units for cell in cells]
    labelled = (
        cells and cells[0] and not timed[0] and key_of(cells[0]) not in ("-", "unit", "units", "text", "no", "id")
    )
    if not any(timed) or labelled or (words.first_release and cells[0]) or re.search(r"\d", "".join(units)):
        return table
    cells = [cell * (cell != "-" and (column > 0 or timed[0])) for column, cell in enumerate(cells)]
    headers = [f"{header} ({unit})" if unit else header for header, unit in zip(table.headers, cells, strict=True)]
    return replace(table, headers=headers).keeping([False] + [True] * (len(table.numbers) - 1))


def _content_rows(table: Table, notes: list[str]) -> list[bool]:
    width, first = len(table.columns), table.headers[0]
    lead = table.columns[0]
    may_have_comments = "# " in "".join(map(str, lead) if table.grid.typed else lead)
    if "" not in lead and first not in lead and not may_have_comments:
        return [True] * len(lead)
    kept, blanks = [], []
    for row in zip(*table.columns, strict=True):
        blank = row.count("")
        comment = blank == width - 1 and width > 1 and str(row[0]).startswith("# ")
        repeat = row[0] == first and width > 1 and list(row[: len(table.headers)]) == table.headers
        kept.append(blank < width and not comment and not repeat)
        blanks.append(blank)
    # Lone cells at the very end, after a blank row, are a footer such as "Printed on Monday".
    end = len(kept)
    while end and width > 1 and blanks[end - 1] >= width - 1:
        end -= 1
    gap = next((row for row in range(end, len(kept)) if blanks[row] == width), len(kept))
    for index in range(gap, len(kept)):
        if kept[index]:
            kept[index] = False
            notes.append(f"Row {table.numbers[index]} is taken for a footer, and left out.")
    return kept
