"""A validated set of jobs."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.calendar import Calendar
from duewise.model.columns import Arrays, Columns, validate
from duewise.model.errors import Faults, InputError, quoted, unknown_job
from duewise.model.job import Job
from duewise.model.numbers import Exact, exact, plain, whole_if_possible


@dataclass(frozen=True, eq=False)
class Context:
    """What a file said beside the numbers. No algorithm looks at it.

    Attributes:
        names: A description for each job, or nothing.
        extras: The user's other columns, as (header, cells).
        unit: The unit of time, where one is known.
        typed_unit: The unit of the file's plain numbers. With a calendar, `unit` is always hours.
        calendar: Maps ticks, which are then working seconds, to dates.
        due_instants: With a calendar, each due date in seconds since 1970.
        finished: The ids of the rows that were left out as done.
        notes: What was assumed while reading.
        settings: The arguments of `read` that give this instance again on another day.
        path: The file that was read, which is never written over.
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


class Instance:
    """Jobs with unique ids, sound numbers and no cycle. Iterating gives the jobs back.

    >>> len(Instance([Job("cut", 3, due=4), Job("weld", 2, due=6, after=["cut"])]))
    2
    """

    ids: list[str]
    arrays: Arrays
    context: Context

    def __init__(self, jobs: Iterable[Job] = ()) -> None:
        jobs = list(jobs)
        for job in jobs:
            if not isinstance(job, Job):
                raise InputError(f"an Instance takes Job objects, not {quoted(job)}; for rows, use read()")
        faults = Faults(lambda row, name: f'job {row + 1} ({quoted(jobs[row].id)}), "{name}"')

        def numbers(name: str) -> list[Exact | None]:
            values = [getattr(job, name) for job in jobs]
            for row, value in enumerate(values):
                if value is not None and type(value) is not int:
                    try:
                        values[row] = exact(value)
                    except ValueError as error:
                        values[row] = 0
                        faults.add(row, name, str(error))
            return values

        def text(row: int, name: str, id: object) -> str:
            if not isinstance(id, str | Integral):
                faults.add(row, name, f"an id is text, and {quoted(id)} is not")
            return str(id)

        self.ids = [text(row, "id", job.id) for row, job in enumerate(jobs)]
        after = [[text(row, "after", id) for id in job.after] for row, job in enumerate(jobs)]
        values = [numbers(name) for name in ("duration", "due", "deadline", "penalty")]
        self.arrays = validate(Columns(self.ids, values[0], values[1], values[2], values[3], after), faults)
        self.context = Context([str(job.name) for job in jobs] if any(job.name for job in jobs) else ())

    @classmethod
    def assemble(cls, ids: list[str], arrays: Arrays, context: Context) -> Self:
        """Wrap arrays that are already valid."""
        instance = cls.__new__(cls)
        instance.ids, instance.arrays, instance.context = ids, arrays, context
        return instance

    def changed(self, **changes: Any) -> "Instance":
        """Return a what-if variant with some arrays replaced."""
        return Instance.assemble(self.ids, replace(self.arrays, **changes), self.context)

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
        arrays = self.arrays

        def values(ticks: Ints, scale: int) -> list[Any]:
            return [None if t == NEVER else whole_if_possible(Fraction(t, scale)) for t in ticks.tolist()]

        return tuple(
            map(
                Job,
                self.ids,
                values(arrays.durations, arrays.time_scale),
                values(arrays.dues, arrays.time_scale),
                values(arrays.penalties, arrays.penalty_scale),
                ([self.ids[need] for need in arrays.precedence.of(job)] for job in range(len(self))),
                values(arrays.deadlines, arrays.time_scale),
                self.context.names or [""] * len(self),
            )
        )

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
        arrays = self.arrays
        rows = sorted(range(len(self)), key=self.ids.__getitem__)
        order = np.array(rows, np.int64)
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        arcs = np.sort(place[arrays.precedence.dependants] * len(self) + place[arrays.precedence.needs])
        head = [arrays.time_scale, arrays.penalty_scale, [self.ids[row] for row in rows]]
        digest = hashlib.sha256(json.dumps(head).encode())
        for column in (arrays.durations, arrays.dues, arrays.deadlines, arrays.penalties):
            digest.update(column[order].astype("<i8").tobytes())
        digest.update(arcs.astype("<i8").tobytes())
        return digest.hexdigest()[:32]
