"""How a table was read, as data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import Layout
from duewise.reading.questions import Question

SAMPLES = 3


class Column(NamedTuple):
    """One column: the field that it is read as, if any, the unit that its header names, and some of its cells."""

    header: str
    field: str | None
    unit: str | None
    samples: list[str]


class LeftOut(NamedTuple):
    """A row that is no job, by its number in the file."""

    row: int
    id: str
    reason: str


@dataclass
class Inspection:
    """The answer of `inspect`. Where there are `questions`, the rest shows the table under their likeliest answers.

    Attributes:
        jobs: How many there are; None if the table cannot be read, for the reasons in `errors`.
        unit: That of plain numbers.
        statuses: What each status word is taken for.
        settings: The reading, as `settings` takes it. It leaves out the start, so that it serves another week.
    """

    jobs: int | None = None
    tool: str | None = None
    unit: str | None = None
    columns: list[Column] = field(default_factory=list)
    statuses: Mapping[str, str] = field(default_factory=dict)
    resources: Sequence[str] = ()
    left_out: Sequence[LeftOut] = ()
    notes: Sequence[str] = ()
    caveats: Sequence[str] = ()
    questions: list[Question] = field(default_factory=list)
    errors: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise inspect --json` prints it."""
        plain = {name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()}
        rows = {name: [row._asdict() for row in plain[name]] for name in ("columns", "left_out")}
        return plain | rows | {"questions": [question.to_dict() for question in self.questions]}

    def look_at(self, layout: Layout) -> None:
        """Take in the columns as they now stand."""
        fields = {
            column: name
            for name, own in reversed(layout.columns.items())
            if name not in ("other", "hinted")
            for column in own
        }
        self.tool, self.columns = layout.tool or None, []
        for column, (header, cells) in enumerate(zip(layout.table.headers, layout.table.columns, strict=True)):
            samples = list(islice(dict.fromkeys(filter(None, map(text_of, cells[:200]))), SAMPLES))
            unit = meaning(header, layout.words).unit if column in fields else None
            self.columns += [Column(header, fields.get(column), unit, samples)] * bool(header or samples)
