"""One sheet, and what its columns would be in each role."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest

from duewise.model.errors import InputError, quoted
from duewise.reading.cells.grid import HEADER_ROWS, Grid, Row, text_of
from duewise.reading.cells.table import Table, table_under
from duewise.reading.mapping import Settings
from duewise.reading.meaning.headers import meaning, named_column
from duewise.reading.meaning.in_use import rows_in_use
from duewise.reading.meaning.keys import join_key
from duewise.reading.meaning.plant_terms import Heading, heading
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.rule_headers import rule_named
from duewise.reading.meaning.sides import Side, side_field
from duewise.reading.proposing.plant.rules import AGREE, BY_NAME, RULES, Rule, fields_of
from duewise.reading.words.vocabulary import Vocabulary, key_of

MAX_WIDTH = 200
"""Columns further right are those of a matrix or a chart, and have no field."""
_VALUED = (
    "duration",
    "piece_time",
    "speed",
    "setup",
    "quantity",
    "remaining",
    "due",
    "deadline",
    "release",
    "start",
    "batch",
)


class Sheet:
    """A table that may be a plant's.

    Attributes:
        about: The meanings of its title's words.
    """

    def __init__(self, title: str, table: Table, given: Settings, words: Vocabulary) -> None:
        self.title, self.table, self.given, self.words = title, table, given, words
        self.about = heading(title, words).terms
        self._profiles: dict[int, Profile] = {}
        self._keys: dict[int, frozenset[str]] = {}
        self._sides: dict[str, Side] = {}

    @classmethod
    def of(cls, title: str, grid: Grid, given: Settings, words: Vocabulary) -> "Sheet":
        """Return the table of a grid, whose header is the first of the rows with the most words."""
        widths = [_width(row, words) for row in grid.rows[: 1 if grid.records or is_queried(grid) else HEADER_ROWS]]
        if not max(widths, default=0):
            raise InputError(f"{grid.name}: it has no header")
        top = next(index for index, width in enumerate(widths) if width >= 0.6 * max(widths))
        if not (grid.records or is_queried(grid)) and _goes_on_below(grid.rows[top : top + 2], words):
            upper, lower = grid.rows[top : top + 2]
            header = [below if below != "" else above for above, below in zip_longest(upper, lower, fillvalue="")]
            top += 1
            grid = replace(grid, rows=[*grid.rows[:top], header, *grid.rows[top + 1 :]])
        return cls(title, table_under(grid, top, [], words), given, words)

    def heading(self, column: int) -> Heading:
        """Return what a column's header says."""
        return heading(self.table.headers[column], self.words)

    def profile(self, column: int) -> Profile:
        """Return what kind of cells a column holds."""
        if column not in self._profiles:
            self._profiles[column] = Profile(self.table.columns[column])
        return self._profiles[column]

    def keys(self, column: int) -> frozenset[str]:
        """Return a column's values, as joins compare them."""
        if column not in self._keys:
            self._keys[column] = frozenset(map(join_key, set(self.table.columns[column]))) - {""}
        return self._keys[column]

    def is_unique(self, column: int) -> bool:
        """Say whether no value of a column stands twice."""
        return len(self.keys(column)) == sum(cell != "" for cell in self.table.columns[column])

    @cached_property
    def filled(self) -> list[int]:
        """The columns that have a header and a cell, and that the user has not dismissed."""
        dismissed = set(map(key_of, self.given.unused or ()))
        named = (column for column, header in enumerate(self.table.headers[:MAX_WIDTH]) if header)
        wanted = (column for column in named if key_of(self.table.headers[column]) not in dismissed)
        return [column for column in wanted if self.profile(column).cells]

    @cached_property
    def labels(self) -> list[int]:
        """The columns that may be keys."""
        amounts = {"quantity", "piece", "time", "cost", "size", "priority", "speed", "status", "per-piece", "per-time"}
        plain = (column for column in self.filled if not self.heading(column).terms & amounts)
        return [column for column in plain if AGREE["labels"](self.profile(column))]

    def side(self, role: str) -> Side:
        """Return the table with the fields that it would have in a role."""
        if role not in self._sides:
            columns, units = self._said(role)
            settled = {*columns, *said_columns(self.given, role)}
            saved = self._saved(role)
            columns = {field: column for column, field in saved.items() if field and field not in settled} | columns
            free = [column for column in self.filled if column not in columns.values() and column not in saved]
            self._find(role, free, columns, settled)
            found = {field: unit for field, column in columns.items() if (unit := self.heading(column).unit)}
            self._sides[role] = Side(self.table, columns, found | units, self.title)
        return self._sides[role]

    def lacks(self, role: str) -> list[str]:
        """Return the headers that the user named for a role, and that this table does not have."""
        said = (self.given.columns or {}).items()
        headers = [header for name, header in said if header and name.startswith(f"{role}.")]
        return [header for header in headers if self._column(header) is None]

    def _said(self, role: str) -> tuple[dict[str, int], dict[str, str]]:
        columns: dict[str, int] = {}
        units: dict[str, str] = {}
        for field, header in said_columns(self.given, role).items():
            if header and field in fields_of(role) and (found := self._column(header)):
                columns[field] = found[0]
                units |= {field: found[1]} if found[1] else {}
        return columns, units

    def _column(self, header: str) -> tuple[int, str | None] | None:
        return named_column(self.table, header, self.words)

    def _saved(self, role: str) -> dict[int, str]:
        saved, fields = self.given.headers or {}, {"", *fields_of(role)}
        said = {column: saved.get(f"{role}.{title}") for column, title in enumerate(self.table.titles)}
        return {column: field for column, field in said.items() if field is not None and field in fields}

    def _find(self, role: str, free: list[int], columns: dict[str, int], settled: set[str]) -> None:
        """Give fields to free columns: by the fields' own names, then by rules, then by the names of any job table."""

        def take(field: str, fitting: Sequence[int]) -> None:
            if fitting and field not in columns and field not in settled:
                columns[field] = fitting[0]
                free.remove(fitting[0])

        for field in fields_of(role):
            if is_queried(self.table.grid) or "_" in field or field in ("per", "arrives"):
                take(field, [column for column in free if self._is_called(column, field)])
        if role == "resources":
            take("batch", self._by_name("batch", role, free))
        plain = {column for column in free if not self.holds_a_rule(column, role)}
        for rule in RULES.get(role, ()):
            take(rule.field, self.fitting(rule, (column for column in free if column in plain)))
        for field in BY_NAME.get(role, ()):
            take(field, self._by_name(field, role, free))

    def holds_a_rule(self, column: int, role: str) -> bool:
        """Say whether a header clearly names a rule. The "Units required" of an order or a part may be pieces."""
        named = rule_named(self.table.headers[column], self.words)
        if named is None or not named.is_clear:
            return False
        return named.name != "units" or role not in ("jobs", "orders", "bom", "stock")

    def _is_called(self, column: int, field: str) -> bool:
        key, name = key_of(self.table.headers[column]), key_of(field)
        return key.startswith(name) and (key == name or key.removeprefix(name) in self.words.units)

    def fitting(self, rule: Rule, columns: Iterable[int]) -> list[int]:
        """Return those of some columns that fit a rule, the best first. An id is better than a name."""
        ranks = {column: rule.rank(self.heading(column).terms) for column in columns}
        fit = [column for column, rank in ranks.items() if rank is not None and AGREE[rule.cells](self.profile(column))]
        if rule.cells in ("labels", "keys"):
            fit = [column for column in fit if not (self.heading(column).unit and self.profile(column).are_amounts)]

        def merit(column: int) -> tuple[int | None, bool, bool, bool, int]:
            terms = self.heading(column).terms
            is_count = rule.cells == "labels" and "due" in terms and self.profile(column).are_amounts
            return ranks[column], is_count, "name" in terms, "id" not in terms, self.heading(column).unknown

        return sorted(fit, key=merit)

    def _by_name(self, field: str, role: str, free: list[int]) -> list[int]:
        ranks = {}
        for column in free:
            header, cells = self.table.headers[column], self.profile(column)
            found, rank = (
                side_field(header, self.words, role) if role == "resources" else meaning(header, self.words)[:2]
            )
            if found == field and not (field in _VALUED and cells.are_words):
                ranks[column] = rank
        return sorted(ranks, key=ranks.__getitem__)

    def with_table(self, table: Table) -> "Sheet":
        """Return the sheet laid out anew."""
        return Sheet(self.title, table, self.given, self.words)


def is_queried(grid: Grid) -> bool:
    """Say whether a table is a query's result, whose columns are named as its author means them."""
    return grid.name.startswith("--query")


def _known(row: Row, words: Vocabulary) -> set[str]:
    cells = {text_of(cell) for cell in row[:MAX_WIDTH]} - {""}
    return {cell for cell in cells if len(cell) < 60 and not cell[0].isdigit() and heading(cell, words).terms}


def _width(row: Row, words: Vocabulary) -> int:
    """Return how much a row looks like a header: its distinct cells, and more for those with known words."""
    return len({text_of(cell) for cell in row[:MAX_WIDTH]} - {""}) + len(_known(row, words))


def _goes_on_below(rows: Sequence[Row], words: Vocabulary) -> bool:
    """Say whether a header only groups the columns that the next row names."""
    if len(rows) < 2 or any(text_of(cell)[:1].isdigit() for cell in rows[1]):
        return False
    return len(_known(rows[1], words)) > max(len(_known(rows[0], words)), 2)


def said_columns(given: Settings, role: str) -> dict[str, str]:
    """Return the headers that the user named for a role. Without a role they are the jobs', orders' or routings'."""
    said = given.columns or {}
    plain = {name: header for name, header in said.items() if "." not in name}
    own = {name.removeprefix(f"{role}."): header for name, header in said.items() if name.startswith(f"{role}.")}
    if role in ("orders", "routings"):
        plain.pop("steps", None)
    return (plain if role in ("jobs", "orders", "routings") else {}) | own


def columns_of_jobs(given: Settings, words: Vocabulary) -> dict[str, str]:
    """Return the headers that the user named for the one table of jobs, which may be a table of orders."""
    if not words.current:
        return dict(given.columns or {})
    said = said_columns(given, "orders") | said_columns(given, "jobs")
    return {field: header for field, header in said.items() if field != "steps"}


def require_fields(columns: Mapping[str, str]) -> None:
    """Raise an `InputError` for a `ROLE.FIELD` that there is not."""
    for role, _, field in (name.partition(".") for name in columns if "." in name):
        if role != "jobs" and role not in RULES:
            raise InputError(f"--column: {quoted(role)} is none of the roles {', '.join(RULES)}")
        if role != "jobs" and field not in (*fields_of(role), "steps"):
            choices = ", ".join(fields_of(role))
            raise InputError(f"--column: {role} have no field {quoted(field)}. Choose from {choices}")


def only_in_use(side: Side, sheet: Sheet, notes: list[str]) -> Side:
    """Return a table without the rows that its flag or status sets aside."""
    if not side.has("active"):
        return side
    return replace(side, table=side.table.keeping(rows_in_use(side, sheet.given, sheet.words, notes)))


def with_field(side: Side, field: str, column: int) -> Side:
    """Return a table in which a column is a field, and no other."""
    others = {name: own for name, own in side.columns.items() if own != column}
    return replace(side, columns=others | {field: column})


def without(side: Side, *fields: str) -> Side:
    """Return a table in which no column is one of some fields."""
    return replace(side, columns={name: column for name, column in side.columns.items() if name not in fields})
