"""A table beside the jobs, such as resources, set-ups or links, and what its headers mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from duewise.model.errors import InputError, listed
from duewise.reading.cells.grid import Grid, HeaderScore, find_header
from duewise.reading.cells.table import Table, tabulate
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.rule_headers import rule_named
from duewise.reading.words.vocabulary import Vocabulary, plain_words

_RULES = {"resources": "batch", "links": "max_wait", "assignments": "units"}
"""The rule that a table of each role may have a column for."""
BY_A_WORD = 100
"""The rank of a header that is no known name, and only has a telling word in it."""


@dataclass(frozen=True)
class Side:
    """One such table, with the first column of each field, and the unit of time of those that name one.

    Attributes:
        keys: Where it is joined to the jobs by values, each of its columns with the column of theirs.
    """

    table: Table
    columns: dict[str, int]
    units: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    keys: tuple[tuple[int, int], ...] = ()

    def has(self, *fields: str) -> bool:
        """Say whether it has any of some fields."""
        return any(name in self.columns for name in fields)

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


def side_field(header: Any, words: Vocabulary, role: str = "") -> tuple[str | None, int]:
    """Return a header's field in such a table, and its rank among that field's names."""
    if not isinstance(header, str) or not header:
        return None, 0
    if role == "resources" and words.meaning("machine-headers", header.partition("(")[0]):
        return "batch", 0
    rule = rule_named(header, words)
    if rule and rule.has_fitting_unit and rule.field == _RULES.get(role):
        return rule.field, 0
    own = words.meaning("other-headers", header.partition("(")[0])
    usual, rank, _ = meaning(header, words)
    if own == "hours" and role in ("setups", "links"):
        return usual, rank
    if own or usual not in (None, "hinted"):
        return own or usual, rank
    rank = BY_A_WORD if words.current else rank
    if usual == "hinted":
        return "after", rank
    parts = plain_words(header)
    for word, named in (("from", "from"), ("to", "to"), ("successor", "before")):
        if word in parts:
            return named, rank
    return "type" if "type" in parts and words.current else None, rank


def side_scorer(words: Vocabulary) -> HeaderScore:
    """Return a function that counts the fields of any such table that a row names."""
    return lambda row: len({side_field(cell, words)[0] for cell in row[:500]} - {None, "other"})


def side_of(grid: Grid, role: str, words: Vocabulary) -> Side:
    """Return a grid as a table with a role."""
    score = side_scorer(words)
    is_matrix = role == "setups" and find_header(grid.rows, score)[0] < 3
    table = tabulate(grid, (lambda row: 0) if is_matrix else score, [], words)
    meanings = [side_field(header, words, role) for header in table.headers]
    columns = range(len(meanings))
    best_last = sorted(reversed(columns) if words.current else columns, key=lambda c: meanings[c][1], reverse=True)
    return Side(table, {name: column for column in best_last if (name := meanings[column][0])})
