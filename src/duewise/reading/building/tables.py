"""What building is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from duewise.reading.cells.project_calendars import Calendars
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.rota import Rota
from duewise.reading.meaning.sides import Side


@dataclass(frozen=True)
class Tables:
    """The tables, with the part of a mapping that speaks of their own columns and rows.

    Attributes:
        layout: The jobs.
        sides: The other tables, by role.
        parents: The parent of each row that has one.
        skipped: The rows that are no jobs, each with what it is instead.
        calendars: The file's own.
        rota: What tables of shifts and days off say.
    """

    layout: Layout
    sides: Mapping[str, Sequence[Side]] = field(default_factory=dict)
    parents: Mapping[int, int] = field(default_factory=dict)
    skipped: Mapping[int, str] = field(default_factory=dict)
    calendars: Calendars | None = None
    rota: Rota | None = None
