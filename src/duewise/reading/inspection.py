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
from duewise.reading.proposing.plant.hours import BY_TABLES
from duewise.reading.proposing.plant.rules import fields_of
from duewise.reading.proposing.plant.sheet import MAX_WIDTH, Sheet
from duewise.reading.proposing.plant.survey import Survey
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import Question

SAMPLES = 3
_TIMED = (
    "duration", "piece_time", "speed", "setup", "teardown", "wait", "max_wait", "lead_time", "done_time", "remaining",
)  # fmt: skip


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
        daily = ["start", "local_zone", *(name for name, why in self.evidence["settings"].items() if why == BY_TABLES)]
        self.settings = {name: value for name, value in kept.items() if name not in daily}

    def look_at_tables(self, survey: Survey) -> None:
        """Take in the tables with the roles that they seem to have, in case no more is found out."""
        self.tables = [_described(sheet, survey.role_of(title), None) for title, sheet in survey.shown.items()]

    def look_at(self, proposal: Proposal) -> None:
        """Take in the tables and columns as they now stand."""
        sides = {side.title: (role, side) for role, own in proposal.sides.items() for side in own}
        self.joins, self.tables = list(proposal.joins), []
        for title, sheet in proposal.survey.shown.items():
            role, side = sides.get(title) or (proposal.roles.get(title), None)
            used = None if side is None else {side.table.titles[at]: name for name, at in side.columns.items()}
            self.tables.append(_described(sheet, role, _fields_of_jobs(proposal) if role == "jobs" else used))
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
            samples = _samples(cells)
            unit = (
                (layout.units.get(fields[column]) or meaning(header, layout.words).unit) if column in fields else None
            )
            self.columns += [Column(header, fields.get(column), unit, samples)] * bool(header or samples)


def _samples(cells: Sequence[Any]) -> list[str]:
    return list(islice(dict.fromkeys(filter(None, map(text_of, cells[:200]))), SAMPLES))


def _fields_of_jobs(proposal: Proposal) -> dict[str, str]:
    layout = proposal.layout
    used = ((name, own) for name, own in reversed(layout.columns.items()) if name not in ("other", "hinted"))
    return {layout.table.titles[column]: name for name, own in used for column in own}


def _described(sheet: Sheet, role: str | None, fields: Mapping[str, str] | None) -> dict[str, Any]:
    """Return a table as `Inspection.tables` has it. Without `fields` by header, they are those of its role."""
    table = sheet.table
    if fields is None:
        fields = {table.titles[at]: name for name, at in sheet.side(role).columns.items()} if role else {}
    if role == "setups" and "to" not in fields.values():
        fields = {title: fields.get(title) or "duration" for title in table.titles}  # It is a matrix.
    columns = []
    for column, title in enumerate(table.titles[:MAX_WIDTH]):
        unit = sheet.heading(column).unit if fields.get(title) in _TIMED else None
        columns += [Column(title, fields.get(title), unit, _samples(table.columns[column]))._asdict()] if title else []
    choices = fields_of(role) if role else []
    return {"title": sheet.title, "role": role, "rows": len(table.numbers), "columns": columns, "fields": choices}
