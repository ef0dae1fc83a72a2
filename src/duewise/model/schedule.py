"""An order of jobs, worked out into times."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints
from duewise.model.instance import Instance
from duewise.model.numbers import plain, pretty

Moment: TypeAlias = int | float | datetime


class ScheduledJob(NamedTuple):
    """One line of a plan. Moments are numbers, or `datetime`s where the input has dates.

    Attributes:
        slack: Working time from its finish to its own due date; below zero if late.
        effective_due: The earliest due date or deadline that the plan meets among this job and
            all the jobs that need it.
    """

    id: str
    start: Moment
    finish: Moment
    due: Moment | None
    late: bool
    slack: int | float | None
    effective_due: Moment | None


@dataclass(frozen=True, eq=False)
class Timing:
    """What an order means in ticks. The arrays are by row of the instance, not by running order."""

    instance: Instance
    order: Ints

    @cached_property
    def finishes(self) -> Ints:
        """When each job ends."""
        finishes = np.zeros(len(self.instance), np.int64)
        finishes[self.order] = np.cumsum(self.instance.arrays.durations[self.order])
        return finishes

    @cached_property
    def late(self) -> Bools:
        """Which jobs end after their due date."""
        return self.finishes > self.instance.arrays.dues

    @property
    def penalty(self) -> int:
        """The sum of the late jobs' penalties."""
        return int(self.instance.arrays.penalties[self.late].sum())

    @cached_property
    def promises(self) -> Ints:
        """The earlier of each job's deadline and, if the plan meets it, its due date."""
        arrays = self.instance.arrays
        return np.minimum(arrays.deadlines, np.where(self.late, NEVER, arrays.dues))

    @cached_property
    def effective_dues(self) -> Ints:
        """The earliest promise among each job and the jobs that need it."""
        return self.instance.arrays.precedence.inherit(self.promises)

    def columns(self, positions: Ints | slice = slice(None)) -> list[list[Any]]:
        """Return the fields of `ScheduledJob`, a list each, for some positions of the running order."""
        instance, rows = self.instance, self.order[positions]
        arrays, calendar = instance.arrays, instance.context.calendar
        finishes, dues = self.finishes[rows], arrays.dues[rows]
        starts = finishes - arrays.durations[rows]
        effective = self.effective_dues[rows]
        begun: list[Any] = moments(instance, starts)
        due_moments, effective_moments = due_dates(instance, rows), moments(instance, effective)
        if calendar:
            resumed = np.where(starts == finishes, calendar.finishes(finishes), calendar.starts(starts))
            begun = calendar.datetimes(resumed)
            for position in np.flatnonzero(effective == dues).tolist():
                effective_moments[position] = due_moments[position]
        return [
            [instance.ids[row] for row in rows.tolist()],
            begun,
            moments(instance, finishes),
            due_moments,
            self.late[rows].tolist(),
            _numbers(np.where(dues == NEVER, NEVER, dues - finishes), arrays.time_scale),
            effective_moments,
        ]


def moments(instance: Instance, ticks: Ints) -> list[Any]:
    """Return the moments at which so many ticks of work are done; None for NEVER."""
    calendar = instance.context.calendar
    if not calendar:
        return _numbers(ticks, instance.arrays.time_scale)
    known = ticks != NEVER
    return _where(known, calendar.datetimes(calendar.finishes(np.where(known, ticks, 0))))


def moment(instance: Instance, ticks: int) -> Moment:
    """Return the moment at which so many ticks of work are done."""
    found: Moment = moments(instance, np.array([ticks], np.int64))[0]
    return found


def due_dates(instance: Instance, rows: Ints) -> list[Any]:
    """Return due dates as the user gave them, which may be outside working hours."""
    calendar, instants = instance.context.calendar, instance.context.due_instants
    if not calendar or instants is None:
        return moments(instance, instance.arrays.dues[rows])
    known = instants[rows] != NEVER
    return _where(known, calendar.datetimes(np.where(known, instants[rows], 0)))


def for_json(value: Any) -> Any:
    """Turn a `datetime` into ISO 8601 text, and leave anything else as it is."""
    return value.isoformat() if isinstance(value, datetime) else value


def say_moment(value: Moment | None, with_year: bool = True) -> str:
    """Write a moment for people. The end of a day is written as its date."""
    if not isinstance(value, datetime):
        return "" if value is None else pretty(value)
    whole_day = (value.hour, value.minute, value.second) == (23, 59, 59)
    return value.strftime(
        "%a %d %b" + " %Y" * with_year + ("" if whole_day else " %H:%M" + (":%S" if value.second else ""))
    )


def say_span(instance: Instance, amount: float) -> str:
    """Write an amount of working time, with its unit where that is known."""
    unit = {"seconds": "s", "minutes": "min", "hours": "h"}.get(instance.context.unit, instance.context.unit)
    if unit and abs(amount) >= 0.01:
        amount = round(amount, 2)
    return f"{pretty(amount)} {unit}".strip()


def _numbers(ticks: Ints, scale: int) -> list[Any]:
    values = ticks.tolist()
    return _where(ticks != NEVER, values if scale == 1 else [plain(value, scale) for value in values])


def _where(known: Bools, values: list[Any]) -> list[Any]:
    for position in np.flatnonzero(~known).tolist():
        values[position] = None
    return values
