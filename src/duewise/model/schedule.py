"""A plan as starts and units, and its lines as users see them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints
from duewise.model.axis import WorkingTicks
from duewise.model.breaks import finish_instants
from duewise.model.instance import Instance
from duewise.model.job import Resource
from duewise.model.numbers import Exact, plain, pretty
from duewise.model.shop import FIRST

Moment: TypeAlias = int | float | datetime
LONG_SPAN = 100 * 3600
"""From so many seconds on, a span is written in whole hours."""
_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}


class _Line(NamedTuple):
    id: str
    start: Moment
    finish: Moment
    due: Moment | None
    late: bool
    slack: int | float | None
    effective_due: Moment | None


class ScheduledJob(_Line):
    """One line of a plan. Moments are numbers, or `datetime`s where the input has dates.

    As a tuple it has the seven fields from `id` to `effective_due`; the others are attributes only.

    Attributes:
        slack: Working time from its finish to its own due date; below zero if late.
        effective_due: The earliest due date or deadline that the plan meets among this job and
            all the jobs that need it.
        resource: Who or what does it: a name, a list of several, or None.
        unit: Which of that resource's units, from 1; a list for several; None if it takes none.
        lateness: Working time by which it is late, or 0.
        cost: What its lateness costs.
        setup: The working time of the set-up just before it, or 0. In a batch, one job has it for all.
        batch: On a resource with batches, a number that the jobs of one batch share.
        units: How much it takes of each resource, if any of that is not 1. `unit` is then the first that it takes.
    """

    resource: str | list[str] | None = None
    unit: int | list[int] | None = None
    lateness: int | float = 0
    cost: int | float = 0
    setup: int | float = 0
    batch: int | None = None
    units: dict[str, int | float] | None = None


FIELDS = (*_Line._fields, "resource", "unit", "lateness", "cost", "setup", "batch", "units")


class Visits(NamedTuple):
    """Each stay of a job on a unit, sorted by resource, unit and start.

    Attributes:
        setups: The ticks of set-up before it.
        joins: Whether it is in one batch with the stay before it.
    """

    jobs: Ints
    resources: Ints
    units: Ints
    setups: Ints
    joins: Bools

    @property
    def follows(self) -> Bools:
        """Whether each stay comes after another on its unit."""
        return (np.diff(self.resources, prepend=-1) == 0) & (np.diff(self.units, prepend=-1) == 0)


@dataclass(frozen=True, eq=False)
class Timing:
    """A plan in ticks. The arrays are by row of the instance.

    Attributes:
        order: The rows in order of start.
        modes: Each job's place among the shop's modes.
        units: For each job, a row with its unit of each resource of its crew, from 0.
    """

    instance: Instance
    order: Ints
    starts: Ints
    modes: Ints
    units: Ints

    @classmethod
    def of_order(cls, instance: Instance, order: Ints) -> "Timing":
        """Return the plan in which one resource does the jobs back to back."""
        count, durations = len(instance), instance.arrays.durations[order]
        starts, width = (
            np.zeros(count, np.int64),
            instance.arrays.extras.modes.table.shape[1] if instance.arrays.extras else 1,
        )
        starts[order] = np.cumsum(durations) - durations
        return cls(instance, order, starts, np.arange(count), np.zeros((count, width), np.int64))

    @classmethod
    def of_starts(cls, instance: Instance, starts: Ints, modes: Ints, units: Ints) -> "Timing":
        """Return a plan, in which jobs that start together are listed after those that they wait for."""
        order = instance.arrays.precedence.order
        return cls(instance, order[np.argsort(starts[order], kind="stable")], starts, modes, units)

    @cached_property
    def finishes(self) -> Ints:
        """When each job ends."""
        arrays = self.instance.arrays
        if not arrays.extras:
            return self.starts + arrays.durations
        return arrays.extras.spans(self.modes, self.starts, self.durations)[1]

    @cached_property
    def durations(self) -> Ints:
        """The working time of each job. In a batch, that is the longest's."""
        shop = self.instance.arrays.shop
        durations = shop.modes.durations[self.modes]
        if not shop.has_batches.any():
            return durations
        longest = np.zeros(len(durations) + 1, np.int64)
        np.maximum.at(longest, self.batches, durations)
        return np.where(self.batches > 0, longest[self.batches], durations)

    @cached_property
    def batches(self) -> Ints:
        """Each job's batch, from 1 in order of start; 0 if it is on no resource with batches."""
        shop, batches = self.instance.arrays.shop, np.zeros(len(self.starts), np.int64)
        if shop.has_batches.any():
            visits = self.visits
            own = shop.has_batches[visits.resources]
            batches[visits.jobs[own]] = np.cumsum(~visits.joins[own])
            is_batched = batches > 0
            keys = np.column_stack([self.starts, batches])[is_batched]
            batches[is_batched] = np.unique(keys, axis=0, return_inverse=True)[1].ravel() + 1
        return batches

    @property
    def finish(self) -> int:
        """When the last job ends."""
        return int(self.finishes.max(initial=0))

    @cached_property
    def finish_instants(self) -> Ints:
        """With a calendar, the instant at which each job ends."""
        axis = self.instance.axis
        assert axis
        if isinstance(axis, WorkingTicks):
            return finish_instants(self.instance.arrays, axis, self.starts, self.finishes)
        return axis.instants(self.finishes)

    @cached_property
    def start_instants(self) -> Ints:
        """With a calendar, the instant at which each job starts."""
        assert self.instance.axis
        resumed = self.instance.axis.instants(self.starts, resumed=True)
        return np.where(self.starts < self.finishes, resumed, self.finish_instants)

    @cached_property
    def held_at_date(self) -> Bools:
        """With a calendar, which jobs end some way into the break in which their effective due date lies."""
        assert self.instance.axis
        held = self.finish_instants > self.instance.axis.instants(self.finishes)
        found: Bools = held & (self.finishes == self.effective_dues)
        return found

    def start_moments(self, rows: Ints | list[int]) -> list[Any]:
        """Return when some jobs start, as the user counts time."""
        instance = self.instance
        return datetimes(instance, self.start_instants[rows]) if instance.axis else moments(instance, self.starts[rows])

    def finish_moments(self, rows: Ints | list[int]) -> list[Any]:
        """Return when some jobs end, as the user counts time."""
        if self.instance.axis:
            return datetimes(self.instance, self.finish_instants[rows])
        return moments(self.instance, self.finishes[rows])

    @property
    def finish_moment(self) -> Moment:
        """When the last job ends, as the user counts time."""
        if not (self.instance.axis and len(self.order)):
            return moment(self.instance, self.finish)
        found: Moment = self.finish_moments([int(self.finish_instants.argmax())])[0]
        return found

    @cached_property
    def late(self) -> Bools:
        """Which jobs end after their due date."""
        return self.finishes > self.instance.arrays.dues

    @cached_property
    def slacks(self) -> Ints:
        """The working time from each finish to the job's due date; NEVER if it has none."""
        arrays = self.instance.arrays
        if not arrays.beyond_one_resource:
            return np.where(arrays.dues == NEVER, NEVER, arrays.dues - self.finishes)
        return np.where(arrays.dues == NEVER, NEVER, arrays.shop.owed_from - arrays.shop.plan_line.works(self.finishes))

    @cached_property
    def costs(self) -> Ints:
        """What each job's lateness costs."""
        arrays = self.instance.arrays
        costs = np.where(self.late, arrays.penalties, 0)
        if arrays.extras:
            costs += arrays.extras.rates * np.where(self.late, -self.slacks, 0)
        return costs

    @property
    def penalty(self) -> int:
        """The whole cost of lateness."""
        return int(self.costs.sum())

    @cached_property
    def promises(self) -> Ints:
        """The earlier of each job's deadline and, if the plan meets it, its due date."""
        arrays = self.instance.arrays
        return np.minimum(arrays.deadlines, np.where(self.late, NEVER, arrays.dues))

    @cached_property
    def effective_dues(self) -> Ints:
        """The earliest promise among each job and the jobs that need it."""
        return self.instance.arrays.precedence.inherit(self.promises)

    @cached_property
    def visits(self) -> Visits:
        """Who does what, unit by unit."""
        shop = self.instance.arrays.shop
        crews = shop.modes.table[shop.modes.crews[self.modes]]
        jobs, slots = np.nonzero((crews >= 0) & (shop.modes.durations[self.modes] > 0)[:, None])
        resources, units = crews[jobs, slots], self.units[jobs, slots]
        order = np.lexsort((self.starts[jobs], units, resources))
        visits = Visits(
            jobs[order], resources[order], units[order], np.zeros(len(jobs), np.int64), np.zeros(len(jobs), bool)
        )
        if shop.has_batches.any():
            is_at_once = np.diff(self.starts[visits.jobs], prepend=-1) == 0
            visits.joins[:] = visits.follows & is_at_once & shop.has_batches[visits.resources]
        if shop.setups:
            families = shop.families[visits.jobs]
            pairs = zip(np.where(visits.follows, np.roll(families, 1), FIRST).tolist(), families.tolist(), strict=True)
            tables = (shop.setups.get(resource, {}) for resource in visits.resources.tolist())
            visits.setups[:] = [table.get(pair, 0) for table, pair in zip(tables, pairs, strict=True)]
            visits.setups[visits.joins] = 0
        return visits

    @cached_property
    def loads(self) -> Ints:
        """The parts of its resource that each of the `visits` takes. The first job of a batch takes the whole unit."""
        shop, visits = self.instance.arrays.shop, self.visits
        modes = self.modes[visits.jobs]
        slots = (shop.modes.table[shop.modes.crews[modes]] == visits.resources[:, None]).argmax(axis=1)
        whole = shop.parts[visits.resources] * ~visits.joins
        return np.where(shop.is_shared[visits.resources], shop.loads[modes, slots], whole)

    def lines(self, positions: Ints | slice = slice(None)) -> list[ScheduledJob]:
        """Return the lines at some positions of the running order."""
        columns = list(self.columns(positions).values())
        lines = list(map(ScheduledJob, *columns[: len(_Line._fields)]))
        for line, *rest in zip(lines, *columns[len(_Line._fields) :], strict=True):
            line.resource, line.unit, line.lateness, line.cost, line.setup, line.batch, line.units = rest
        return lines

    def columns(self, positions: Ints | slice = slice(None)) -> dict[str, list[Any]]:
        """Return the fields of `ScheduledJob`, a list each, for some positions of the running order."""
        instance, rows = self.instance, self.order[positions]
        arrays = instance.arrays
        due_moments = due_dates(instance, rows)
        setups = np.zeros(len(instance), np.int64)
        if arrays.extras and arrays.extras.setups:
            np.maximum.at(setups, self.visits.jobs, self.visits.setups)
        values = [
            [instance.ids[row] for row in rows.tolist()],
            self.start_moments(rows),
            self.finish_moments(rows),
            due_moments,
            self.late[rows].tolist(),
            _numbers(self.slacks[rows], arrays.time_scale),
            self._effective_moments(rows, due_moments),
            *self._crews(rows),
            _numbers(np.where(self.late, -self.slacks, 0)[rows], arrays.time_scale),
            _numbers(self.costs[rows], arrays.penalty_scale),
            _numbers(setups[rows], arrays.time_scale),
            *self._amounts(rows),
        ]
        return dict(zip(FIELDS, values, strict=True))

    def _amounts(self, rows: Ints) -> tuple[list[Any], list[Any]]:
        """Return each job's batch and units, as a line shows them."""
        shop = self.instance.arrays.extras
        if not (shop and shop.amounts):
            return [None] * len(rows), [None] * len(rows)
        units = [plain_units(own) for own in shop.units_of_crews]
        crews = shop.modes.crews[self.modes[rows]].tolist()
        return [batch or None for batch in self.batches[rows].tolist()], [dict(units[own]) or None for own in crews]

    def _effective_moments(self, rows: Ints, due_moments: list[Any]) -> list[Any]:
        instance, effective = self.instance, self.effective_dues[rows]
        found = moments(instance, effective)
        if not instance.axis:
            return found
        for position in np.flatnonzero(effective == instance.arrays.dues[rows]).tolist():
            found[position] = due_moments[position]
        # A date in a break is shown as the end of the work before it, unless the job is held until later than that.
        held = np.flatnonzero(self.held_at_date[rows])
        if len(held) and (dates := instance.arrays.dates):
            promised = np.minimum(dates.deadlines, np.where(self.late, NEVER, dates.dues))
            exact = datetimes(instance, instance.arrays.precedence.inherit(promised)[rows[held]])
            for position, date in zip(held.tolist(), exact, strict=True):
                found[position] = date
        return found

    def _crews(self, rows: Ints) -> tuple[list[Any], list[Any]]:
        """Return each job's resource and unit, as a line shows them."""
        shop = self.instance.arrays.shop
        crews = [[shop.resources[resource].id or None for resource in crew] for crew in shop.modes.members]
        names = [crews[crew] for crew in shop.modes.crews[self.modes[rows]].tolist()]
        busy, units = (shop.modes.durations[self.modes[rows]] > 0).tolist(), (self.units[rows] + 1).tolist()
        return (
            [own[0] if len(own) == 1 else list(own) or None for own in names],
            [
                None if not (own and works) else unit[0] if len(own) == 1 else unit[: len(own)]
                for own, works, unit in zip(names, busy, units, strict=True)
            ],
        )


def plain_units(units: Mapping[str, Exact]) -> dict[str, int | float]:
    """Return a crew's units as JSON holds them."""
    return {name: plain(amount.numerator, amount.denominator) for name, amount in units.items()}


def moments(instance: Instance, ticks: Ints, resumed: Bools | bool = False) -> list[Any]:
    """Return ticks as the user counts time; None for NEVER. A break is its beginning, or if `resumed` its end."""
    if not instance.axis:
        return _numbers(ticks, instance.arrays.time_scale)
    return datetimes(instance, instance.axis.instants(ticks, resumed))


def datetimes(instance: Instance, instants: Ints) -> list[Any]:
    """Return instants as the user's dates and times; None for NEVER."""
    assert instance.context.calendar
    known = instants != NEVER
    return _where(known, instance.context.calendar.datetimes(np.where(known, instants, 0)))


def moment(instance: Instance, ticks: int, resumed: bool = False) -> Moment:
    """Return one of `moments`."""
    found: Moment = moments(instance, np.array([ticks], np.int64), resumed)[0]
    return found


def due_dates(instance: Instance, rows: Ints) -> list[Any]:
    """Return due dates as the user gave them, which may be outside working hours."""
    given = instance.context.due_instants
    if not instance.axis or given is None:
        return moments(instance, instance.arrays.dues[rows])
    return datetimes(instance, given[rows])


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


def say_unit(resource: Resource, unit: int | None) -> str:
    """Name one unit of a resource, counted from 1."""
    return resource.id if resource.count == 1 or unit is None else f"{resource.id or 'Unit'} #{unit}"


def say_crew(instance: Instance, line: ScheduledJob) -> str:
    """Say who or what does a job. An amount other than one unit is written as Project does: `Fitters[300%]`."""
    shop = instance.arrays.shop
    names = line.resource if isinstance(line.resource, list) else [line.resource or ""]
    units = line.unit if isinstance(line.unit, list) else [line.unit] * len(names)
    amounts = line.units or {}
    return " + ".join(
        say_unit(shop.resources[shop.places[name]], unit)
        if amounts.get(name, 1) == 1
        else f"{name}[{pretty(round(100 * amounts[name], 6)).replace(',', '')}%]"
        for name, unit in zip(names, units, strict=True)
        if name in shop.places
    )


def say_span(instance: Instance, amount: float) -> str:
    """Write an amount of time as people do, such as `2 h 20 min`, where its unit is known."""
    unit = instance.context.unit
    if unit not in _SECONDS:
        return f"{pretty(round(amount, 1) + 0 if unit and abs(amount) >= 0.1 else amount)} {unit}".strip()
    seconds = abs(amount) * _SECONDS[unit]
    hours, minutes = divmod(round(seconds / 60), 60)
    if seconds >= LONG_SPAN:
        parts = [f"{round(seconds / 3600):,} h"]
    elif 0 < seconds < 60:
        parts = [f"{seconds:.2g} s"]
    else:
        parts = [f"{hours} h"] * bool(hours or not minutes) + [f"{minutes} min"] * bool(minutes)
    return "-" * (amount < 0) + " ".join(parts)


def say_lateness(instance: Instance, line: ScheduledJob) -> str:
    """Write by how much a job is late. If no working time lies between, that is said by the clock."""
    if line.lateness or not (isinstance(line.finish, datetime) and isinstance(line.due, datetime)):
        return say_span(instance, line.lateness)
    minutes = round((line.finish - line.due).total_seconds() / 60)
    return f"{say_span(instance, minutes / 60)} off hours"


def _numbers(ticks: Ints, scale: int) -> list[Any]:
    values = ticks.tolist()
    return _where(ticks != NEVER, values if scale == 1 else [plain(value, scale) for value in values])


def _where(known: Bools, values: list[Any]) -> list[Any]:
    for position in np.flatnonzero(~known).tolist():
        values[position] = None
    return values
