"""A validated set of jobs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from duewise.model.arrays import Ints
from duewise.model.axis import Axis, ClockTicks, WorkingTicks
from duewise.model.calendar import Calendar
from duewise.model.columns import validate
from duewise.model.describing import columns_of, jobs_of, setups_of
from duewise.model.errors import Caveat, Doubt, InputError, unknown_job
from duewise.model.fingerprint import fingerprint
from duewise.model.job import Job, Resource, Setup
from duewise.model.numbers import plain
from duewise.model.shop import Arrays


@dataclass(frozen=True, eq=False)
class Context:
    """What a file said beside the numbers. No engine looks at it.

    Attributes:
        names: A description for each job, or nothing.
        extras: The user's other columns, as (header, cells).
        fields: What each of `extras` was read as, or nothing.
        unit: The unit of time, where one is known.
        typed_unit: The unit of the file's plain numbers. With a calendar, `unit` is always hours.
        calendar: The plan's working hours, if it has dates. `Instance.axis` maps ticks onto it.
        due_instants: With a calendar, each due date in seconds since 1970.
        finished: The ids of the rows that were left out as done.
        notes: What was assumed while reading.
        settings: The arguments of `read` that give this instance again on another day.
        path: The file that was read, which is never written over.
        orders: The order or parent that each job belongs to, or nothing.
        has_orders: Whether its jobs are steps of orders, and not tasks; None if it does not say.
        spreads: Each job's own spread or None; or nothing.
        materials: By id, what a job's release stands for, such as "40 Tube".
        outdated: Whether this is an earlier release's reading of a table that is now read differently.
        reading: How the table was understood.
        resolved: The rest of the reading, as it was resolved. A plan of format 2 keeps it with the settings.
        as_released: Reads the same table as the release of a plan format did; None if each gives this very instance.
        without_resources: Reads it for one resource, if the resource column was only guessed.
    """

    names: Sequence[str] = ()
    extras: Sequence[tuple[str, Sequence[Any]]] = ()
    unit: str = ""
    typed_unit: str = ""
    calendar: Calendar | None = None
    due_instants: Ints | None = None
    finished: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    path: str | None = None
    orders: Sequence[str] = ()
    fields: Sequence[str] = ()
    has_orders: bool | None = None
    spreads: Sequence[float | None] = ()
    materials: Mapping[str, str] = field(default_factory=dict)
    outdated: bool = False
    reading: Any = None
    resolved: Mapping[str, Any] = field(default_factory=dict)
    as_released: "Callable[[int], Instance | None] | None" = None
    without_resources: "Callable[[], Instance] | None" = None


class Instance:
    """Jobs with unique ids, sound numbers and no cycle. Iterating gives the jobs back.

    Without `resources`, each one that a job names has one unit; if none is named, one resource does everything.
    `arrays`, `context`, `axis`, `as_given`, `as_of_format` and the methods that convert ticks are for duewise's own
    packages, and may change.

    >>> len(Instance([Job("cut", 3, due=4), Job("weld", 2, due=6, after=["cut"])]))
    2
    """

    ids: list[str]
    arrays: Arrays
    context: Context

    def __init__(
        self, jobs: Iterable[Job] = (), resources: Iterable[Resource] | None = None, setups: Iterable[Setup] = ()
    ) -> None:
        columns, names, faults = columns_of(jobs, resources, setups)
        self.ids, self.arrays = columns.ids, validate(columns, faults)
        self.context = Context(names, spreads=columns.spreads)

    @classmethod
    def assemble(cls, ids: list[str], arrays: Arrays, context: Context) -> Self:
        """Wrap arrays that are already valid."""
        instance = cls.__new__(cls)
        instance.ids, instance.arrays, instance.context = ids, arrays, context
        return instance

    def changed(self, **changes: Any) -> "Instance":
        """Return a what-if variant with some arrays replaced."""
        return Instance.assemble(self.ids, replace(self.arrays, format_2=None, **changes), self.context)

    def as_given(self) -> "Instance":
        """Return the same jobs with durations that do not vary."""
        return Instance.assemble(self.ids, self.arrays, replace(self.context, spreads=()))

    @cached_property
    def first_reading(self) -> "Instance | None":
        """The instance that the first release made of the same input, if it made any."""
        if self.context.as_released:
            return self.context.as_released(1)
        return None if self.arrays.beyond_one_resource else self

    @property
    def axis(self) -> Axis | None:
        """What converts between ticks and instants, if there is a calendar."""
        calendar, shop = self.context.calendar, self.arrays.extras
        if not calendar:
            return None
        return ClockTicks(calendar) if shop and shop.hours else WorkingTicks(calendar)

    @cached_property
    def _second_reading(self) -> "Instance | None":
        read = self.context.as_released(2) if self.context.as_released else self
        if read is not None and read.fingerprint == self.fingerprint:
            read = self
        if read is not None and read.arrays.format_2:
            return Instance.assemble(read.ids, read.arrays.format_2, read.context)
        return read

    def as_of_format(self, number: int) -> "Instance | None":
        """Return the instance that the release of plan format 1 or 2 made of the same input, if it made any."""
        return self.first_reading if number == 1 else self._second_reading

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Job]:
        return iter(self.jobs)

    def __repr__(self) -> str:
        return f"<Instance of {len(self):,} jobs and {len(self.arrays.precedence.needs):,} precedences>"

    @property
    def notes(self) -> tuple[str, ...]:
        """What `read` assumed: the columns that it took, the calendar, the rows left out."""
        return self.context.notes

    @cached_property
    def jobs(self) -> tuple[Job, ...]:
        """The jobs in input order, with exact numbers. With dates, times are working hours from the start."""
        return jobs_of(self.ids, self.context.names, self.context.spreads, self.arrays)

    @property
    def resources(self) -> tuple[Resource, ...]:
        """Who or what does the jobs; nothing, if one resource without a name does them all."""
        own = tuple(self.arrays.extras.resources) if self.arrays.extras else ()
        return () if own == (Resource(""),) else own

    @property
    def setups(self) -> tuple[Setup, ...]:
        """The set-ups between the families that the jobs have, resource by resource."""
        return setups_of(self.arrays)

    @property
    def reading(self) -> Any:
        """How `read` understood the table, as an `Inspection`; None for jobs that were not read."""
        return self.context.reading

    @property
    def caveats(self) -> tuple[str, ...]:
        """The notes on what was ignored or guessed that could change the plan."""
        return tuple(note for note in self.notes if isinstance(note, Caveat))

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of the caveats that are on how the table was read."""
        return tuple(note for note in self.notes if isinstance(note, Doubt))

    @cached_property
    def rows(self) -> dict[str, int]:
        """The row of each id."""
        return {id: row for row, id in enumerate(self.ids)}

    def row_of(self, id: str) -> int:
        """Return the row of an id that a user typed, or raise an `InputError`."""
        if id not in self.rows:
            raise InputError(unknown_job(str(id), self.rows))
        return self.rows[id]

    def time(self, ticks: int) -> int | float:
        """Return ticks of time in the instance's unit."""
        return plain(int(ticks), self.arrays.time_scale)

    def money(self, ticks: int) -> int | float:
        """Return ticks of cost as the user counts it."""
        return plain(int(ticks), self.arrays.penalty_scale)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that a plan depends on. The order of the rows does not change it.

        Saved plans hold it, so the recipe is part of the plan format.
        """
        return fingerprint(self.ids, self.arrays)
