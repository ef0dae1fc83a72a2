"""Which column is which, by the headers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import find_column, meaning, title_of
from duewise.reading.questions import ask
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import Vocabulary, key_of, tools

_SEVERAL = ("after", "before", "done", "status", "release", "parent", "key", "other", "hinted")
"""Fields for which every matching column counts."""
_BY_RANK = (
    "id",
    "name",
    "remaining",
    "priority",
    "start",
    "finish",
    "resource",
    "person",
    "progress",
    "points",
    "underway",
)
"""Fields for which a better name wins without a question."""
_COVERS = {"done": ("status", "progress", "active"), "resource": ("person", "options"), "penalty": ("priority",)}
"""Saying which column a field is, or that there is none, also ends the guessing of these."""


@dataclass(frozen=True)
class Layout:
    """The columns of each field that the table has.

    Attributes:
        settled: The fields that the user named or switched off, and those that this covers.
        tool: Whose export it is, if that is known.
    """

    table: Table
    columns: dict[str, list[int]]
    words: Vocabulary
    settled: frozenset[str] = frozenset()
    tool: str = ""

    def header(self, field: str) -> str:
        """Return the field's header as the user wrote it."""
        return self.table.headers[self.columns[field][0]] if field in self.columns else field

    def unit(self, field: str) -> str | None:
        """Return the unit of time that the field's header names."""
        return meaning(self.header(field), self.words).unit

    def texts(self, field: str) -> list[str]:
        """Return a field's column as text; nothing if there is none."""
        return self.table.texts(self.columns[field][0]) if field in self.columns else []

    def has(self, field: str) -> bool:
        """Say whether a field has a column with something in it."""
        cells = (cell for column in self.columns.get(field, ()) for cell in self.table.columns[column])
        return any(not is_nothing(cell) for cell in cells)

    def keeping(self, kept: list[bool]) -> "Layout":
        """Return the layout of some rows alone."""
        return replace(self, table=self.table.keeping(kept))

    @property
    def where(self) -> str:
        """The header's place, for messages."""
        return self.table.grid.name + ("" if self.table.grid.records else f", row {self.table.header_number}")

    @property
    def spare(self) -> list[int]:
        """The columns that have a header and no field."""
        taken = {column for own in self.columns.values() for column in own}
        return [column for column, header in enumerate(self.table.headers) if header and column not in taken]


def tool_of(table: Table) -> str:
    """Return the tool whose export a table is, or nothing."""
    keys = set(map(key_of, table.headers))
    return next(
        (name for name, tool in tools().items() if any(keys.issuperset(map(key_of, sign)) for sign in tool["signs"])),
        "",
    )


def by_headers(table: Table, settings: Settings, words: Vocabulary, notes: list[str]) -> Layout:
    """Decide which column is which field, or ask. An empty header in `columns` means that there is none."""
    chosen, columns = settings.columns or {}, dict[str, list[int]]()
    fields = [field for field in dict.fromkeys(words.sections["headers"].values()) if field != "other"]
    for field, header in chosen.items():
        if field not in fields:
            raise InputError(f"--column: there is no field {quoted(field)}. Choose from {', '.join(fields)}")
        if header:
            columns[field] = [find_column(table, header, "--column")]
    settled = frozenset(
        [
            *chosen,
            *(other for field in chosen for other in _COVERS.get(field, ()) if other != "options" or not chosen[field]),
        ]
    )
    tool = "" if words.first_release else tool_of(table)
    own = {key_of(header): field for header, field in tools()[tool].get("columns", {}).items()} if tool else {}
    saved = {} if words.first_release else settings.headers or {}
    unused, taken = set(map(key_of, settings.unused or ())), {column for (column,) in columns.values()}
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, header in enumerate(table.headers):
        meant, rank, _ = meaning(header, words)
        if (
            known := "" if key_of(header) in unused else saved.get(title_of(table, column), own.get(key_of(header)))
        ) is not None:
            meant, rank = known if known in fields else "other", rank if known == meant and known in _SEVERAL else -1
        if meant and meant not in settled and column not in taken:
            candidates.setdefault(meant, []).append((rank, column))
    for field, found in candidates.items():
        several = field in _SEVERAL or (words.first_release and field in ("lag", "resource"))
        columns[field] = [column for _, column in sorted(found)] if several else [_choose(table, field, found, words)]
    layout = Layout(table, columns, words, settled, tool)
    _soften_deadline(layout, chosen, notes)
    return layout


def settle_ids(layout: Layout) -> None:
    """Keep an order only beside a step, and let another label stand in for a missing id."""
    columns = layout.columns
    if not ("order" in columns and "step" in columns):
        stand_in = columns.get("outline") or columns.get("name") or columns.get("order") or columns.get("step")
        for field in ("order", "step"):
            columns.pop(field, None)
        if "id" not in columns and stand_in:
            columns["id"] = stand_in
    if columns.get("name") == columns.get("id"):
        columns.pop("name", None)


def _soften_deadline(layout: Layout, chosen: Mapping[str, str], notes: list[str]) -> None:
    header, columns = layout.header("deadline"), layout.columns
    says_hard = "deadline" in chosen or re.search("hard|must|drop", header.lower())
    own_format = layout.table.grid.records and header == "deadline"
    if "due" not in columns and "deadline" in columns and not says_hard and not own_format:
        notes.append(
            f"{quoted(header)} is read as a soft due date. If no plan may miss it, use --column "
            f"deadline={quoted(header)}."
        )
        columns["due"] = columns.pop("deadline")


def _choose(table: Table, field: str, found: list[tuple[int, int]], words: Vocabulary) -> int:
    found = [each for each in found if any(cell != "" for cell in table.columns[each[1]])] or found
    exact = [each for each in found if each[0] < 0] or [each for each in found if table.headers[each[1]] == field]
    # A synonym beside a differently written "Duration" could be meant too; for labels, the better rank wins.
    by_rank = field in _BY_RANK or (
        not words.first_release
        and field == "duration"
        and key_of(table.headers[min(found)[1]]) == field
        and any(key_of(table.headers[c]) == "work" for _, c in found)
    )
    ranked = [each for each in found if each[0] == min(found)[0] or (not by_rank and each[0] == 1)]
    rivals = [column for _, column in sorted(exact or ranked)]
    doubtful = field == "id" or field not in _BY_RANK
    if doubtful and len({tuple(map(text_of, table.columns[column])) for column in rivals[: 9 * (len(rivals) > 1)]}) > 1:
        answers = [{"columns": {field: title_of(table, column)}} for column in rivals]
        titles = listed(table.headers[column] for column in rivals)
        where = f"{table.grid.name}, row {table.header_number}"
        raise ask(f"{where}: the columns {titles} could each be {field}.", *answers, column=table.headers[rivals[0]])
    return rivals[0]
