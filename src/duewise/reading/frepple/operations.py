"""frePPLe's operations, each with its steps, materials, resources and what blocks it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction

from duewise.model.errors import quoted
from duewise.model.numbers import Exact, whole_if_possible
from duewise.reading.frepple.durations import Durations
from duewise.reading.frepple.sheets import Period, Row, Sheets

MAX_DEPTH = 20
"""Of operations within operations."""
_PARENTS = ("routing", "alternate", "split")
_FLOW_TYPES = ("start", "end", "transfer_batch", "fixed_start", "fixed_end")


@dataclass(frozen=True)
class Flow:
    """A material that is made or, below zero, consumed. Those of one `group` stand in for each other."""

    item: str
    location: str
    each: Exact
    fixed: Exact
    group: str
    priority: Exact
    period: Period
    row: Row = field(compare=False)

    @property
    def is_consumed(self) -> bool:
        """Whether the operation needs the material."""
        return self.each < 0 or (not self.each and self.fixed < 0)

    def quantity(self, pieces: Exact) -> Exact:
        """Return how much is made or consumed in one run."""
        signed = self.each * pieces + self.fixed
        return -signed if signed < 0 else signed


@dataclass(frozen=True)
class Load:
    """A resource, or a group of them, that is needed. Those of one `group` stand in for each other."""

    resource: str
    skill: str
    quantity: Exact
    setup: str
    group: str
    priority: Exact
    period: Period
    row: Row


@dataclass(frozen=True)
class Blocker:
    """An operation that must end first, `lag` seconds earlier by the clock."""

    name: str
    ratio: Exact
    lag: Exact


@dataclass(frozen=True)
class Sizes:
    """The rules for the size of a lot. Zero is no rule."""

    least: Exact
    multiple: Exact
    most: Exact

    def rounded(self, pieces: Exact) -> Exact:
        """Return the smallest lot that holds some pieces."""
        pieces = max(pieces, self.least)
        return math.ceil(Fraction(pieces) / self.multiple) * self.multiple if self.multiple else pieces

    @property
    def largest(self) -> Exact:
        """The largest lot, or zero if there is none."""
        if not self.most:
            return 0
        return self.rounded(self.most // self.multiple * self.multiple if self.multiple else self.most)


@dataclass(eq=False)
class Operation:
    """One row of the sheet. A routing, an alternate or a split has `children`, in order of priority."""

    name: str
    kind: str
    item: str
    location: str
    priority: Exact
    period: Period
    fixed: Exact
    each: Exact
    fence: Exact
    sizes: Sizes
    row: Row
    children: list["Operation"] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    blockers: list[Blocker] = field(default_factory=list)
    is_child: bool = False

    def family(self) -> Iterator["Operation"]:
        """Yield this and all the operations within it."""
        yield self
        for child in self.children:
            yield from child.family()

    def output(self, item: str, when: datetime) -> tuple[Exact, Exact]:
        """Return how much of an item is made for each piece, and for each run. Unless a row says, one for one."""
        flows = self.making(item, when)
        if not flows:
            return 1, 0
        return sum(flow.each for flow in flows), sum(flow.fixed for flow in flows)

    def making(self, item: str, when: datetime) -> list[Flow]:
        """Return the rows by which one run makes an item."""
        own = [flow for flow in self.flows if flow.item == item and not flow.is_consumed and when in flow.period]
        children = self.children if self.kind == "routing" else self.children[:1]
        return own + [flow for child in children for flow in child.making(item, when)]

    def variants(self, when: datetime) -> list["Operation"]:
        """Return the operations that an alternate stands for at some time, the preferred first; or this alone."""
        if self.kind != "alternate":
            return [self]
        usable = (child for child in self.children if child.priority and when in child.period)
        return [self._over(variant) for child in usable for variant in child.variants(when)]

    def _over(self, child: "Operation") -> "Operation":
        if not (self.flows or self.loads or self.blockers):
            return child
        return replace(
            child,
            flows=self.flows + child.flows,
            loads=self.loads + child.loads,
            blockers=self.blockers + child.blockers,
        )

    def does_as(self, other: "Operation") -> bool:
        """Say whether two are single steps that differ only in their times and resources."""
        if self.kind in _PARENTS or other.kind in _PARENTS:
            return False
        return self.needs() == other.needs()

    def needs(self) -> tuple[object, ...]:
        """Return all that a step's place among the others depends on."""
        setups = {load.setup for load in self.loads} - {""}
        return set(self.flows), set(self.blockers), setups, self.location, self.sizes, self.fence


def read_operations(sheets: Sheets, seconds: Durations, usual_location: str) -> dict[str, Operation]:
    """Return all operations by name."""
    found = {name: _operation(name, row, seconds, usual_location) for name, row in sheets.named("operation").items()}
    _nest(found, sheets)
    for row in sheets.rows("operationmaterial"):
        operation = found[row.among("operation", found, "operation")]
        operation.flows.append(_flow(row, operation.location))
    for row in sheets.rows("operationresource"):
        found[row.among("operation", found, "operation")].loads.append(_load(row))
    for row in sheets.rows("operationdependency"):
        blocked_by = row.among("blockedby", found, "operation")
        blocker = Blocker(blocked_by, row.amount("quantity", 1), seconds(row, "hardsafetyleadtime"))
        found[row.among("operation", found, "operation")].blockers.append(blocker)
    for operation in found.values():
        operation.item = operation.item or _only_product(operation)
    return found


def _operation(name: str, row: Row, seconds: Durations, usual_location: str) -> Operation:
    each = seconds(row, "durationper")
    kind = row.word("type", "time_per", "fixed_time", *_PARENTS)
    return Operation(
        name=name,
        kind=kind,
        item=row.text("item"),
        location=row.text("location") or usual_location,
        priority=row.number("priority", 1),
        period=Period.of(row),
        fixed=seconds(row, "duration"),
        each=each if kind == "time_per" else 0,
        fence=seconds(row, "fence"),
        sizes=read_sizes(row),
        row=row,
    )


def read_sizes(row: Row) -> Sizes:
    """Return the rules for lots that a row has."""
    return Sizes(row.amount("sizeminimum", 1), row.amount("sizemultiple"), row.amount("sizemaximum"))


def _nest(found: dict[str, Operation], sheets: Sheets) -> None:
    """Put each operation under its owner. Older files say that on a sheet of its own."""
    owners = {name: own.row.among("owner", found, "operation") for name, own in found.items() if own.row.text("owner")}
    for row in sheets.rows("suboperation"):
        child = found[row.among("suboperation", found, "operation")]
        parent = row.among("operation", found, "operation")
        if owners.setdefault(child.name, parent) != parent:
            raise row.fault("suboperation", f"it is already a part of {quoted(owners[child.name])}")
        child.priority = row.number("priority", 1)
        child.period = Period.of(row)
    for name in sorted(owners, key=lambda name: found[name].priority):
        child, owner = found[name], found[owners[name]]
        if owner.kind not in _PARENTS:
            raise child.row.fault("owner", f"{quoted(owner.name)} is not of the type routing, alternate or split")
        above: str | None = name
        for _ in range(MAX_DEPTH):
            above = owners.get(above or "")
        if above:
            raise child.row.fault("owner", f"its owners form a loop, or are more than {MAX_DEPTH} deep")
        child.is_child = True
        owner.children.append(child)


def _flow(row: Row, location: str) -> Flow:
    fixed = row.number("quantityfixed")
    each = row.number("quantity", 0 if fixed else 1)
    if row.word("type", *_FLOW_TYPES).startswith("fixed"):
        fixed, each = each, 0
    return Flow(
        item=row.required("item"),
        location=row.text("location") or location,
        each=each,
        fixed=fixed,
        group=row.text("name"),
        priority=row.number("priority", 1),
        period=Period.of(row),
        row=row,
    )


def _load(row: Row) -> Load:
    return Load(
        resource=row.required("resource"),
        skill=row.text("skill"),
        quantity=row.amount("quantity", 1),
        setup=row.text("setup"),
        group=row.text("name"),
        priority=row.number("priority", 1),
        period=Period.of(row),
        row=row,
    )


def _only_product(operation: Operation) -> str:
    """Return the item that an operation is for, if its materials or its steps leave no doubt."""
    flows = [flow for own in operation.family() for flow in own.flows]
    made = {flow.item for flow in flows if not flow.is_consumed} | {own.item for own in operation.family() if own.item}
    made -= {flow.item for flow in flows if flow.is_consumed}
    return made.pop() if len(made) == 1 else ""


def divided(amount: Exact, by: Exact) -> Exact:
    """Return a quotient exactly, and as a whole number where it is one."""
    return amount if by == 1 else whole_if_possible(Fraction(amount) / by)
