"""frePPLe's resources, and the crews that can do an operation."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from itertools import combinations, product

from duewise.model.errors import quoted
from duewise.model.numbers import Exact
from duewise.reading.building.ways import MAX_WAYS
from duewise.reading.frepple.calendars import ALWAYS, Hours
from duewise.reading.frepple.operations import Load, Operation, divided
from duewise.reading.frepple.plant import Plant
from duewise.reading.frepple.sheets import Period, Row, shown

_PER_PIECE = "tool per piece"
_TYPES = ("default", "infinite", "buckets", "buckets_day", "buckets_week", "buckets_month")


@dataclass(frozen=True, eq=False)
class Machine:
    """A resource that is no group. Its `size` is None if it limits nothing here, and `speed` is 1 at 100%."""

    name: str
    size: Exact | None = 1
    speed: Exact = 1
    hours: Hours = ALWAYS
    is_bucketed: bool = False
    varies: bool = False
    row: Row | None = None

    @property
    def tool(self) -> str:
        """Its kind of tool, if it is one."""
        kind = self.row.text("subcategory").lower() if self.row else ""
        return kind if kind in ("tool", _PER_PIECE) else ""


@dataclass(frozen=True)
class Share:
    """How much of a machine a job takes, and the set-up that it needs there."""

    machine: Machine
    quantity: Exact
    setup: str


@dataclass(frozen=True)
class Way:
    """A crew for a step, its seconds for a lot and for each piece, and the hours of the operation itself."""

    shares: tuple[Share, ...]
    fixed: Exact
    each: Exact
    hours: Hours

    @property
    def takes_time(self) -> bool:
        """Whether it is more than a milestone."""
        return bool(self.fixed or self.each)

    def seconds(self, pieces: Exact) -> int:
        """Return how long a lot takes. Work of less than a second still takes its resources."""
        return max(round(self.fixed + self.each * pieces), 1) if self.takes_time else 0


class Capacity:
    """Finds the ways to do a step. With `pools`, a quantity of a group is so many of its members."""

    def __init__(self, plant: Plant, pools: bool) -> None:
        self._plant, self._pools = plant, pools
        self._rows = plant.sheets.named("resource")
        self._skills = plant.sheets.grouped("resourceskill", "resource")
        self._members: dict[str, list[str]] = {}
        for name, row in self._rows.items():
            if row.text("owner"):
                self._members.setdefault(row.among("owner", self._rows, "resource"), []).append(name)
        self._machines: dict[str, Machine] = {}
        self._able: dict[tuple[str, str], list[tuple[Machine, list[Period]]]] = {}
        self._has_piece_tools = any(row.text("subcategory").lower() == _PER_PIECE for row in self._rows.values())
        periods = [load.period for operation in plant.operations.values() for load in operation.loads]
        periods += [Period.of(row) for rows in self._skills.values() for row in rows]
        self._changes = sorted({end for period in periods for end in (period.first, period.last)})
        read = ("type", "constrained", "maximum", "maximumcalendar", "efficiency", "efficiencycalendar", "available")
        plant.sheets.pass_over("resource", *read, "location", "setupmatrix", "setup")
        plant.sheets.pass_over("resourceskill", "skill", "priority", "effectivestart", "effectiveend")

    def fit_lots_to_tools(self) -> None:
        """Keep each lot that takes a tool for every piece to the most pieces that there are tools for."""
        if not self._has_piece_tools:
            return
        for operation in self._plant.operations.values():
            for load in (load for own in operation.family() for load in own.loads if load.quantity):
                sizes = [own.size for own, _ in self._able_to(load) if own.tool == _PER_PIECE and own.size]
                if most := max(sizes, default=0) // load.quantity:
                    operation.sizes = replace(operation.sizes, most=min(operation.sizes.most or most, most))

    def circumstances(self, pieces: Exact, when: datetime) -> tuple[Exact, int]:
        """Return all that an operation's ways depend on. Lots for which that is equal have the same."""
        return pieces if self._has_piece_tools else 0, bisect(self._changes, when)

    def ways(self, operation: Operation, loads: Sequence[Load], pieces: Exact, when: datetime) -> list[Way]:
        """Return each crew that can do some pieces. The least efficient of a crew sets its pace."""
        groups: dict[object, list[Load]] = {}
        for load in (*loads, *operation.loads):
            if when in load.period and load.quantity:
                groups.setdefault(load.group or load.row, []).append(load)
        choices = [self._choices(group, pieces, when) for group in groups.values()]
        if math.prod(map(len, choices)) > MAX_WAYS:
            raise operation.row.fault("name", f"its resources give more than {MAX_WAYS:,} ways to do it")
        hours = self._plant.hours_of(operation)
        ways = []
        for parts in product(*choices):
            shares = _joined([share for part in parts for share in part])
            common = hours
            for share in shares:
                common &= share.machine.hours
            if any(common.week) and all(map(_fits, shares)):
                speed = min((share.machine.speed for share in shares), default=1)
                ways.append(Way(shares, divided(operation.fixed, speed), divided(operation.each, speed), hours))
        if not ways:
            raise operation.row.fault("name", "its calendars and resources leave no time at which it can run")
        return ways

    def _choices(self, loads: list[Load], pieces: Exact, when: datetime) -> list[tuple[Share, ...]]:
        """Return what can meet one of some loads that stand in for each other."""
        choices: list[tuple[Share, ...]] = []
        for load in [own for own in loads if own.priority] or loads:
            able = [machine for machine, periods in self._able_to(load) if any(when in own for own in periods)]
            count = math.ceil(load.quantity) if self._pools and load.resource in self._members else 1
            if math.comb(len(able), count) > MAX_WAYS:
                raise load.row.fault("resource", f"its members give more than {MAX_WAYS:,} ways to do the operation")
            quantity = load.quantity if count == 1 else 1
            shares = (Share(own, quantity * (pieces if own.tool == _PER_PIECE else 1), load.setup) for own in able)
            choices += combinations(filter(_fits, shares), count)
        if not choices:
            load = loads[0]
            skill = f" with the skill {quoted(load.skill)}" if load.skill else ""
            cause = f"{quoted(load.resource)} has nothing{skill} that can take {shown(load.quantity)} at once"
            raise load.row.fault("resource", cause)
        return choices

    def _able_to(self, load: Load) -> list[tuple[Machine, list[Period]]]:
        """Return the machines that a load may mean, and when each has its skill."""
        key = load.resource, load.skill
        if key not in self._able:
            if self._rows:
                load.row.among("resource", self._rows, "resource")
            self._able[key] = [(self._machine(name), self._skilled(name, load.skill)) for name in self._leaves(load)]
        return self._able[key]

    def _skilled(self, name: str, skill: str) -> list[Period]:
        if not skill:
            return [Period(datetime.min, datetime.max)]
        return [Period.of(row) for row in self._skills.get(name, ()) if row.text("skill") == skill]

    def _leaves(self, load: Load) -> Iterator[str]:
        names = [load.resource]
        for name in names:
            if load.resource in self._members.get(name, ()):
                raise self._rows[load.resource].fault("owner", "its owners form a loop")
            names += self._members.get(name, ())
            if name not in self._members:
                yield name

    def _machine(self, name: str) -> Machine:
        if name not in self._machines:
            self._machines[name] = self._read(name, self._rows[name]) if name in self._rows else Machine(name)
        return self._machines[name]

    def _read(self, name: str, row: Row) -> Machine:
        """Return a resource. Where its size or efficiency changes with time, the least holds throughout."""
        plant, kind = self._plant, row.word("type", *_TYPES)
        is_limited = row.flag("constrained") and kind != "infinite"
        hours = plant.calendars.hours(row)
        if row.text("location"):
            hours &= plant.hours_at(plant.location_of(row))
        sizes = frozenset([row.amount("maximum", 1)])
        if is_limited and kind == "default" and row.text("maximumcalendar"):
            calendar = plant.calendars.named(row, "maximumcalendar")
            sizes = calendar.values
            hours &= calendar.hours
        percents = frozenset([row.amount("efficiency", 100)])
        if row.text("efficiencycalendar"):
            percents = plant.calendars.named(row, "efficiencycalendar").values
        return Machine(
            name=name,
            size=min(sizes, default=0) if is_limited and kind == "default" else None,
            speed=Fraction(min(percents, default=0), 100),
            hours=hours,
            is_bucketed=is_limited and kind != "default",
            varies=len(sizes) > 1 or len(percents) > 1,
            row=row,
        )


def _fits(share: Share) -> bool:
    return share.machine.speed > 0 and (share.machine.size is None or share.quantity <= share.machine.size)


def _joined(shares: list[Share]) -> tuple[Share, ...]:
    """Return one share for each machine, where two loads fall on the same."""
    found: dict[Machine, Share] = {}
    for share in shares:
        other = found.get(share.machine)
        found[share.machine] = (
            Share(share.machine, share.quantity + other.quantity, share.setup or other.setup) if other else share
        )
    return tuple(found.values())
