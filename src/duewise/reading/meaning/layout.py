"""A table, and which of its columns is which."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from duewise.reading.cells.table import Table
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import meaning
from duewise.reading.words.vocabulary import Vocabulary

STAFF = ("resource", "person", "options")
"""The fields that say who does a job."""


@dataclass(frozen=True)
class Layout:
    """The columns of each field that the table has.

    Attributes:
        settled: The fields that the user named or switched off, and those that this covers.
        tool: Whose export it is, if that is known.
        units: The unit of time of some fields, where that is known better than by the header's name.
    """

    table: Table
    columns: dict[str, list[int]]
    words: Vocabulary
    settled: frozenset[str] = frozenset()
    tool: str = ""
    units: dict[str, str] = dataclasses.field(default_factory=dict)

    def header(self, field: str) -> str:
        """Return the field's header as the user wrote it."""
        return self.table.headers[self.columns[field][0]] if field in self.columns else field

    def unit(self, field: str) -> str | None:
        """Return the unit of time that the field's header names."""
        return self.units.get(field) or meaning(self.header(field), self.words).unit

    def texts(self, field: str) -> list[str]:
        """Return a field's column as text; nothing if there is none."""
        return self.table.texts(self.columns[field][0]) if field in self.columns else []

    def cells(self, field: str) -> list[Any]:
        """Return a field's column as it stands; empty cells if there is none."""
        if field not in self.columns:
            return [""] * len(self.table.numbers)
        return list(self.table.columns[self.columns[field][0]])

    def has(self, field: str) -> bool:
        """Say whether a field has a column with something in it."""
        cells = (cell for column in self.columns.get(field, ()) for cell in self.table.columns[column])
        return any(cell != "" and not is_nothing(cell) for cell in cells)

    def linked_labels(self) -> set[str]:
        """Return the labels that stand among the links."""
        cells = {text for field in ("after", "before") for text in self.texts(field)}
        return {part.strip() for text in cells for part in re.split("[;,]", text)}

    def keeping(self, kept: list[bool]) -> "Layout":
        """Return the layout of some rows alone."""
        return replace(self, table=self.table.keeping(kept))

    def taking(self, rows: list[int]) -> "Layout":
        """Return the layout of some rows, in that order and as often as they are given."""
        return replace(self, table=self.table.taking(rows))

    def with_blanks_for(self, rows: list[int]) -> "Layout":
        """Return the layout with an empty row at its end for each of some rows, whose place in the file it shares."""
        table = self.table
        columns: list[Sequence[Any]] = [[*cells, *[""] * len(rows)] for cells in table.columns]
        numbers = [*table.numbers, *(table.numbers[row] for row in rows)]
        return replace(self, table=replace(table, columns=columns, numbers=numbers))

    def head(self, count: int) -> "Layout":
        """Return the layout of the first rows alone."""
        return replace(self, table=self.table.head(count))

    @property
    def habits(self) -> Mapping[str, Any]:
        """What `words/tools.toml` says of the table's tool."""
        return self.words.tools.get(self.tool, {})

    @property
    def is_tracker(self) -> bool:
        """Whether it is an issue tracker's export, which may hold only a part of the issues."""
        return bool(self.habits.get("partial"))

    @property
    def own_format(self) -> bool:
        """Whether these are records in duewise's own form, in which every name is meant exactly."""
        return self.table.grid.records and not self.tool

    @property
    def where(self) -> str:
        """The header's place, for messages."""
        has_header_row = not (self.table.grid.records or self.table.origin)
        return self.table.grid.name + (f", row {self.table.header_number}" if has_header_row else "")

    @property
    def spare(self) -> list[int]:
        """The columns that have a header and no field."""
        taken = {column for own in self.columns.values() for column in own}
        return [column for column, header in enumerate(self.table.headers) if header and column not in taken]
