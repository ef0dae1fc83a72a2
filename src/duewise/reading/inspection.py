"""How a table was read, as data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from duewise.model.instance import Instance
from duewise.reading.building.build import Jobs
from duewise.reading.building.rows import LeftOut
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.headers import meaning
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import Question

SAMPLES = 3


class Column(NamedTuple):
    """One column: the field that it is read as, if any, the unit that its header names, and some of its cells."""

    header: str
    field: str | None
    unit: str | None
    samples: list[str]


@dataclass
class Inspection:
    """The answer of `inspect`. Where there are `questions`, the rest shows the table under their likeliest answers.

    Attributes:
        jobs: How many there are; None if the table cannot be read, for the reasons in `errors`.
        unit: That of plain numbers.
        statuses: What each status word is taken for.
        settings: The reading, as `settings` takes it. It leaves out the start, so that it serves another week.
        tables: Where there are several, each with its `title`, `role` (or None), number of `rows`, and `columns`.
        joins: How they hang together, in words.
        evidence: Why each column that has no known name, and each setting that was not given, is read as it is.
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
    evidence: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    tables: Sequence[Mapping[str, Any]] = ()
    joins: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise inspect --json` prints it."""
        plain = {name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()}
        rows = {name: [row._asdict() for row in plain[name]] for name in ("columns", "left_out")}
        return plain | rows | {"questions": [question.to_dict() for question in self.questions]}

    def take_in(self, instance: Instance, jobs: Jobs) -> None:
        """Take in what was built."""
        context = instance.context
        self.jobs = len(instance)
        self.unit = context.typed_unit or None
        self.resources = [each.id for each in instance.resources]
        self.statuses = jobs.statuses
        self.left_out = sorted(jobs.left_out)
        self.notes = list(map(str, instance.notes))
        self.caveats = list(map(str, instance.caveats))
        kept = {**context.settings, **context.resolved}
        self.settings = {name: value for name, value in kept.items() if name not in ("start", "local_zone")}

    def look_at(self, proposal: Proposal) -> None:
        """Take in the columns as they now stand."""
        layout = proposal.layout
        guesses = {layout.table.titles[column]: evidence for column, evidence in proposal.guesses.items()}
        self.evidence = {"columns": guesses, "settings": dict(proposal.evidence)}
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
