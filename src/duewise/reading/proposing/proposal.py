"""A mapping while it is being filled in."""

from dataclasses import dataclass, field, replace
from typing import Any

from duewise.reading.building.tables import Tables
from duewise.reading.cells.book import Book
from duewise.reading.cells.grid import Grid
from duewise.reading.mapping import Settings
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.rota import Rota
from duewise.reading.meaning.sides import Side
from duewise.reading.meaning.terms import terms_of
from duewise.reading.proposing.plant.survey import Survey

SAMPLE_ROWS = 2_000
"""So many rows are looked at, where a guess needs whole rows."""


@dataclass
class Proposal:
    """What is to be built, and why.

    Attributes:
        given: What the user said. `settings` is that and all that was chosen since.
        unused_sheets: By title, those with no role.
        distrusted: The columns and sheets that were guessed before, and could not be read.
        guesses: The evidence for each column that is used without a known name.
        evidence: That for each setting that was chosen.
        parents, skipped, rota: As `Tables` has them.
        fixed: Where the jobs are a join, the field of each column that is decided, or None.
        is_plant: Whether the jobs are a shop's, so that words such as "Tool" and "Lead time" mean what they do there.
        roles: By title, the sheets that were given a role as a plant's.
        has_new_roles: Whether some role is one that a plan of format 2 would not have given.
        joins: How those hang together, in words.
    """

    book: Book
    given: Settings
    settings: Settings
    layout: Layout
    notes: list[str]
    sides: dict[str, list[Side]] = field(default_factory=dict)
    unused_sheets: dict[str, Grid] = field(default_factory=dict)
    distrusted: frozenset[str] = frozenset()
    guesses: dict[int, str] = field(default_factory=dict)
    evidence: dict[str, str] = field(default_factory=dict)
    parents: dict[int, int] = field(default_factory=dict)
    skipped: dict[int, str] = field(default_factory=dict)
    rota: Rota | None = None
    survey: Survey = field(default_factory=Survey)
    fixed: dict[int, str | None] = field(default_factory=dict)
    is_plant: bool = False
    roles: dict[str, str] = field(default_factory=dict)
    has_new_roles: bool = False
    joins: list[str] = field(default_factory=list)
    _profiles: dict[int, Profile] = field(default_factory=dict)

    @property
    def tables(self) -> Tables:
        """The tables as they are to be built."""
        return Tables(self.layout, self.sides, self.parents, self.skipped, self.book.calendars, self.rota)

    @property
    def may_replay(self) -> bool:
        """Whether the file's own schedule may settle how it is read. A saved reading stays as it is."""
        return self.layout.words.current and not self.given.is_saved

    def choose(self, evidence: str, **settings: Any) -> None:
        """Settle some settings."""
        self.settings = replace(self.settings, **settings)
        self.evidence |= dict.fromkeys(settings, evidence)

    def take(self, field: str, column: int, evidence: str) -> None:
        """Use a column for a field, though its header is no known name of that."""
        self.layout.columns[field] = [column]
        self.guesses[column] = evidence

    def lacks(self, *fields: str) -> bool:
        """Say whether some fields are all open to a guess: none has cells, and the user has settled none."""
        return not any(field in self.layout.settled or self.layout.has(field) for field in fields)

    def candidates(self) -> list[int]:
        """Return the columns that a guess may take."""
        titles, saved = self.layout.table.titles, self.given.headers or {}
        barred = (
            column for column in self.layout.spare if titles[column] in saved or titles[column] in self.distrusted
        )
        free = sorted(set(self.layout.spare) - set(barred) - self.fixed.keys())
        return [column for column in free if self.profile(column).cells]

    def profile(self, column: int) -> Profile:
        """Return what kind of cells a column holds."""
        if column not in self._profiles:
            self._profiles[column] = Profile(self.layout.table.columns[column])
        return self._profiles[column]

    def terms(self, column: int) -> frozenset[str]:
        """Return what the words of a column's header mean."""
        return terms_of(self.layout.table.headers[column], self.layout.words)
