"""The steps and their machines, as the records of duewise's own JSON."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import reduce
from operator import and_, or_
from typing import Any, TypeAlias

from duewise.model.errors import Caveat, InputError, listed
from duewise.model.numbers import Exact, exact
from duewise.reading.frepple.calendars import ALWAYS, Hours
from duewise.reading.frepple.capacity import Capacity, Machine, Way
from duewise.reading.frepple.expansion import Step
from duewise.reading.frepple.sheets import shown
from duewise.reading.mapping import Settings
from duewise.reading.meaning.priorities import SCALE

Record: TypeAlias = dict[str, Any]


class Shop:
    """Who can do each step, and when.

    An operation has hours of its own in frePPLe. Where its machines do not impose those, it also takes a resource that
    stands for its calendar, and has no limit.

    Attributes:
        hours: The plan's own: the commonest week, and the days on which nothing works.
        setups: Those that each machine's jobs need.
    """

    def __init__(self, steps: Collection[Step], capacity: Capacity) -> None:
        self._capacity = capacity
        self._ways: dict[tuple[object, ...], list[Way]] = {}
        counts: Counter[tuple[object, ...]] = Counter()
        for step in steps:
            key = self._key(step)
            counts[key] += 1
            if key not in self._ways:
                found = (capacity.ways(own, step.loads, step.quantity, step.when) for own in step.operations)
                self._ways[key] = [way for ways in found for way in ways]
        self._quantities: dict[Machine, set[Exact]] = {}
        self.setups: dict[Machine, dict[str, None]] = {}
        asked: dict[Machine, dict[Hours, None]] = {}
        weeks: Counter[Hours] = Counter()
        for key, ways in self._ways.items():
            for way in ways:
                if way.takes_time:
                    weeks[_common([way.hours, *(share.machine.hours for share in way.shares)])] += counts[key]
                for share in way.shares:
                    self._quantities.setdefault(share.machine, set()).add(share.quantity)
                    self.setups.setdefault(share.machine, {})[share.setup] = None
                    asked.setdefault(share.machine, {})[way.hours] = None
        self._hours = {machine: machine.hours & reduce(or_, own) for machine, own in asked.items()}
        usual = max(weeks, key=weeks.__getitem__, default=ALWAYS)
        self.hours = replace(usual, days_off=usual.days_off.intersection(*(own.days_off for own in weeks)))
        self._calendars: dict[Hours, str] = {}
        self._crews = {key: list(map(self._crew, ways)) for key, ways in self._ways.items()}

    def _key(self, step: Step) -> tuple[object, ...]:
        return *step.operations, *map(id, step.loads), self._capacity.circumstances(step.quantity, step.when)

    def work(self, step: Step) -> Record:
        """Return the fields that say who does a step, and how long that takes."""
        key = self._key(step)
        times: dict[tuple[str, ...], int] = {}
        for crew, way in zip(self._crews[key], self._ways[key], strict=True):
            seconds = way.seconds(step.quantity)
            times[crew] = min(seconds, times.get(crew, seconds))
        record: Record = {"duration": f"{min(times.values(), default=0)}s"}
        crews = list(times)
        if len(crews) == 1 and len(crews[0]) == 1:
            record["resource"] = crews[0][0]
        elif any(times):
            record["options"] = [{"resource": crew, "duration": f"{seconds}s"} for crew, seconds in times.items()]
        if family := next((share.setup for way in self._ways[key] for share in way.shares if share.setup), ""):
            record["family"] = family
        return record

    def _crew(self, way: Way) -> tuple[str, ...]:
        names = tuple(share.machine.name for share in way.shares)
        imposed = _common(self._hours[share.machine] for share in way.shares) if names else self.hours
        if not way.takes_time or imposed == (imposed & way.hours if names else way.hours):
            return names
        if way.hours not in self._calendars:
            taken = {*self._calendars.values(), *(machine.name for machine in self._hours)}
            name = f"Hours of {way.hours.name}"
            while name in taken:
                name += "'"
            self._calendars[way.hours] = name
        return (*names, self._calendars[way.hours])

    def resources(self) -> list[Record]:
        """Return the machines, each with a unit for as many of its largest jobs as fit; and the calendars."""
        records = []
        for machine, quantities in self._quantities.items():
            count = "unlimited" if machine.size is None else machine.size // max(quantities)
            records.append({"id": machine.name, "count": count, **self._own_hours(self._hours[machine])})
        calendars = self._calendars.items()
        return records + [{"id": name, "count": "unlimited", **self._own_hours(hours)} for hours, name in calendars]

    def _own_hours(self, hours: Hours) -> Record:
        away = sorted(map(str, hours.days_off - self.hours.days_off))
        return {"hours": "" if hours.week == self.hours.week else hours.text, "away": away}

    def caveats(self) -> list[str]:
        """Return where the machines are not planned as frePPLe has them."""
        machines = self._quantities
        uneven = [
            own for own, sizes in machines.items() if own.size and own.size // min(sizes) > own.size // max(sizes)
        ]
        kinds = {
            "Capacity by the bucket is not planned, so these limit nothing": [
                own for own in machines if own.is_bucketed
            ],
            "Jobs take different amounts of these, and each is planned as the largest, so more may fit": uneven,
            "The least size and efficiency in their calendars hold throughout": [own for own in machines if own.varies],
            "These tools are held for each step, and not from one to the next": [own for own in machines if own.tool],
        }
        return [Caveat(f"{text}: {listed((own.name for own in some), 4)}.") for text, some in kinds.items() if some]


def _common(hours: Iterable[Hours]) -> Hours:
    return reduce(and_, hours, ALWAYS)


def job_records(steps: Collection[Step], shop: Shop, settings: Settings, notes: list[str]) -> list[Record]:
    """Return a job for each step."""
    penalties = _penalties({step.demand.priority for step in steps if step.demand}, settings, notes)
    records = []
    for step in steps:
        record = {"id": step.id, "name": _name(step), "order": step.order, **shop.work(step)}
        record["after"] = [_link(id, lag) for id, lag in step.after.items()]
        if step.release:
            record["release"] = step.release
        if step.component:
            record["component"] = step.component
        if step.demand:
            record["due"] = _due(step.demand.due)
            record["penalty"] = penalties[step.demand.priority]
        records.append(record)
    return records


def _name(step: Step) -> str:
    if step.operations:
        return f"{' or '.join(own.name for own in step.operations)} x {shown(step.quantity)}"
    return f"Deliver {shown(step.quantity)} {step.demand.item}" if step.demand else ""


def _link(id: str, lag: Exact) -> str | Record:
    return {"id": id, "lag": f"{round(lag)}s", "elapsed": True} if lag else id


def _due(moment: datetime) -> object:
    """Return a due date as duewise writes it, for which a date alone is the end of that day."""
    return moment.date() - timedelta(1) if moment.time() == time() else moment


def _penalties(priorities: set[Exact], settings: Settings, notes: list[str]) -> dict[Exact, Exact]:
    """Return what it costs if an order of each priority is late. Each of a few doubles the next; more count down."""
    ranked = sorted(priorities, reverse=True)
    penalties: dict[Exact, Exact] = {
        priority: 2**rank if len(ranked) <= len(SCALE) else rank + 1 for rank, priority in enumerate(ranked)
    }
    try:
        penalties |= {exact(priority): exact(cost) for priority, cost in (settings.priority or {}).items()}
    except ValueError as error:
        raise InputError(f"--priority: {error}") from None
    if len(ranked) > 1:
        first, last = (f"{shown(penalties[own])} at priority {shown(own)}" for own in (ranked[-1], ranked[0]))
        notes.append(f"A late order costs from {first} down to {last}. Change it with --priority NUMBER=COST.")
    return penalties
