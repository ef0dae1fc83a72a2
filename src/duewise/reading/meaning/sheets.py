"""The tables beside the jobs: resources, set-ups, links, assignments and orders, told by their titles and headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.grid import Grid, Row, find_header
from duewise.reading.cells.table import Table, tabulate
from duewise.reading.cells.workbook import Workbook
from duewise.reading.meaning.headers import meaning, scorer
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import all_words, plain_words

_RESOURCE = ("resource", "person")


@dataclass(frozen=True)
class Side:
    """One such table, with the first column of each field."""

    table: Table
    columns: dict[str, int]

    def cells(self, *fields: str) -> Sequence[Any]:
        """Return the column of the first of some fields that it has; or empty cells."""
        found = next((self.columns[name] for name in fields if name in self.columns), None)
        return [""] * len(self.table.numbers) if found is None else self.table.columns[found]

    def header(self, *fields: str) -> str:
        """Return that column's header."""
        return next((self.table.headers[self.columns[name]] for name in fields if name in self.columns), "")

    def require(self, what: str, *fields: str) -> None:
        """Raise an `InputError` unless it has one of some fields."""
        if not self.header(*fields):
            raise InputError(
                f"{self.table.grid.name}: there is no column for {what} among {listed(self.table.headers)}"
            )


@dataclass
class Book:
    """The grid of the jobs, and the tables beside it by kind. `unknown` has the sheets of no kind, by title."""

    jobs: Grid
    sides: dict[str, list[Side]] = field(default_factory=dict)
    unknown: dict[str, Grid] = field(default_factory=dict)


def _field(header: Any, kind: str = "") -> str | None:
    if not isinstance(header, str) or not header:
        return None
    words = all_words()
    own, usual = words.meaning("other-headers", header.partition("(")[0]), meaning(header, words).field
    if own == "hours" and kind in ("setups", "links"):
        return usual
    parts = set(plain_words(header))
    return (
        own
        or ("after" if usual == "hinted" else usual)
        or next((end for end in ("from", "to") if end in parts), "before" if "successor" in parts else None)
    )


def side_score(row: Row) -> int:
    """Count the fields of any such table that a row names."""
    return len({_field(cell) for cell in row[:500]} - {None, "other"})


def side_of(grid: Grid, kind: str) -> Side:
    """Return a grid as a table of a kind."""
    table = tabulate(
        grid, (lambda row: 0) if kind == "setups" and find_header(grid.rows, side_score)[0] < 3 else side_score, []
    )
    ranked = sorted(enumerate(table.headers), key=lambda pair: meaning(pair[1], all_words()).rank, reverse=True)
    columns = {_field(header, kind): column for column, header in ranked if header}
    return Side(table, {name: column for name, column in columns.items() if name})


def kind_of(title: str, grid: Grid) -> str | None:
    """Return what a sheet holds, if that is not jobs."""
    score, top = find_header(grid.rows, side_score)
    has = {_field(cell) for cell in grid.rows[top][:500]} if score else set()
    timed, dated = has & {"duration", "piece_time", "points", "remaining"}, has & {"due", "deadline", "finish"}
    named = all_words().meaning("sheets", title)
    if named and not (
        dated and (timed or "hours" in has) and title.lower() != "taskrsrc" and "table" not in title.lower()
    ):
        return "resources" if named == "assignments" and not has & {"id", "name"} else named
    if {"from", "to"} <= has and not dated:
        return "setups" if timed or has & {"setup", "hours"} else "links"
    if "after" in has and has & {"before", "id", "name"} and not timed and not dated and "hours" not in has:
        return "links"
    if has & set(_RESOURCE) and has & {"count", "away"} and not timed and not dated and not has & {"id", "order"}:
        return "resources"
    if "order" in has and dated and not timed and not has & {"step", "hours"}:
        return "orders"
    return None


def from_book(name: str, content: bytes, settings: Settings, notes: list[str]) -> Book:
    """Return a workbook's sheet of jobs, and its other visible sheets."""
    book = Workbook(name, content)
    grids = {title: book.grid(title) for title in book.visible} if settings.sheet is None else _readable(book)
    kinds = {title: kind_of(title, grid) for title, grid in grids.items() if len(book.titles) > 1 and grid.rows}
    score = scorer(settings.columns, all_words())
    plain = [title for title in grids if not kinds.get(title) and find_header(grids[title].rows, score)[0] > 1]
    title = book.choose(settings.sheet, score, plain or book.visible)
    found = Book(book.grid(title))
    for other, kind in kinds.items():
        if other != title and kind:
            found.sides.setdefault(kind, []).append(side_of(grids[other], kind))
        elif other != title:
            found.unknown[other] = grids[other]
    if len(book.titles) > 1:
        others = "".join(f"; {kind} from {quoted(other)}" for other, kind in kinds.items() if kind and other != title)
        notes.append(f"Sheet: {quoted(title)}{others}.")
    return found


def _readable(book: Workbook) -> dict[str, Grid]:
    """Return the visible sheets, but for any that cannot be laid out: the one that was named may be another."""
    grids = {}
    for title in book.visible:
        try:
            grids[title] = book.grid(title)
        except InputError:
            continue
    return grids


def with_orders(table: Table, order: int, side: Side) -> Table:
    """Return the jobs with the other columns of their order beside them."""
    rows = {name: row for row, name in enumerate(side.table.texts(side.columns["order"]))}
    own = [rows.get(name) for name in table.texts(order)]
    if missing := [name for name, row in zip(table.texts(order), own, strict=True) if row is None and name]:
        raise InputError(f"{side.table.grid.name}: it does not list the order {listed(dict.fromkeys(missing))}")
    extra = [
        column
        for column, header in enumerate(side.table.headers)
        if header not in table.headers and column != side.columns["order"]
    ]
    cells: list[Sequence[Any]] = [
        ["" if row is None else side.table.columns[column][row] for row in own] for column in extra
    ]
    return replace(
        table, headers=table.headers + [side.table.headers[column] for column in extra], columns=table.columns + cells
    )
