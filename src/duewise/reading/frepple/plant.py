"""What a workbook says of the plant: its orders, and how each item is replenished at each place."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from duewise.model.numbers import Exact
from duewise.reading.frepple.calendars import Calendars, Hours
from duewise.reading.frepple.durations import Durations
from duewise.reading.frepple.operations import Flow, Operation, read_operations, read_sizes
from duewise.reading.frepple.sheets import Period, Row, Sheets

DAYS_PAST_DUE = 730
"""Calendars are read for so long after the last due date."""
_USUAL_PRIORITY = 10


class Material(NamedTuple):
    """An item at a location. Only an item that is made to order has a batch."""

    item: str
    location: str
    batch: str


@dataclass(frozen=True, slots=True)
class Demand:
    """An open sales order."""

    name: str
    item: str
    location: str
    batch: str
    quantity: Exact
    due: datetime
    priority: Exact
    delivery: Operation | None
    row: Row


@dataclass(frozen=True)
class Purchase:
    """A supplier's offer. What is ordered at the plan's start can be used at `arrival`."""

    priority: Exact
    period: Period
    arrival: datetime


class Plant:
    """The master data, read and joined. A transport is an operation that consumes the item at its origin."""

    def __init__(self, sheets: Sheets, seconds: Durations, start: datetime) -> None:
        self.sheets, self.seconds, self.start = sheets, seconds, start
        self._items = sheets.named("item")
        self._locations = sheets.named("location")
        self._suppliers = sheets.named("supplier")
        self._places = _places(sheets, "demand", "operation") or _places(
            sheets, "buffer", "purchaseorder", "itemsupplier"
        )
        self._places = self._places or set(self._locations)
        self._usual_location = next(iter(self._places)) if len(self._places) == 1 else ""
        self.operations = read_operations(sheets, seconds, self._usual_location)
        demands = (self._demand(name, row) for name, row in sheets.named("demand").items())
        self.demands = sorted(filter(None, demands), key=lambda demand: (demand.due, demand.priority))
        last_due = max(self.demands[-1].due, start) if self.demands else start
        self.calendars = Calendars(sheets, start, (last_due - start).days + DAYS_PAST_DUE)
        self._makers: dict[str, list[Operation]] = {}
        for operation in self.operations.values():
            if not operation.is_child:
                self._makers.setdefault(operation.item, []).append(operation)
        self._offers = sheets.grouped("itemsupplier", "item")
        self._lanes = sheets.grouped("itemdistribution", "item")
        self._sources: dict[tuple[str, str], list[Operation | Purchase]] = {}
        self._pass_over()

    def _pass_over(self) -> None:
        """Count as read the fields that are read wherever they matter."""
        common = ("location", "leadtime", "fence", "priority", "effectivestart", "effectiveend")
        sizes = ("sizeminimum", "sizemultiple", "sizemaximum")  # Any quantity can be bought at once.
        self.sheets.pass_over("itemsupplier", *common, *sizes, "supplier", "hardsafetyleadtime")
        self.sheets.pass_over("itemdistribution", *common, *sizes, "origin")
        self.sheets.pass_over(
            "demand", "item", "location", "batch", "due", "quantity", "priority", "operation", "owner"
        )
        self.sheets.pass_over("item", "owner", "type", "operation")
        for model in ("location", "supplier", "operation"):
            self.sheets.pass_over(model, "owner", "available")

    def _demand(self, name: str, row: Row) -> Demand | None:
        status = row.word("status", "open", "quote", "inquiry", "closed", "canceled", "cancelled")
        if status not in ("open", "quote") or not row.amount("quantity"):
            return None
        due = row.moment("due")
        if due is None or due.year < 1971:
            raise row.fault("due", "an open sales order needs a due date, in 1971 or later")
        item = self.item_of(row)
        naming = row if row.text("operation") else self._items.get(item, row)
        delivery = self.operation_of(naming) if naming.text("operation") else None
        return Demand(
            name=name,
            item=item,
            location=delivery.location if delivery else self.location_of(row),
            batch=row.text("batch"),
            quantity=row.amount("quantity"),
            due=due,
            priority=row.number("priority", _USUAL_PRIORITY),
            delivery=delivery,
            row=row,
        )

    def item_of(self, row: Row) -> str:
        """Return the item that a row names."""
        return row.among("item", self._items, "item") if self._items else row.required("item")

    def location_of(self, row: Row, name: str = "location") -> str:
        """Return the location that a row names, or the only one."""
        if self._locations and row.text(name):
            return row.among(name, self._locations, "location")
        if not row.text(name) and len(self._places) > 1:
            raise row.fault(name, "it is empty, and there are several locations")
        return row.text(name) or self._usual_location

    def operation_of(self, row: Row) -> Operation:
        """Return the operation that a row names."""
        return self.operations[row.among("operation", self.operations, "operation")]

    def product_of(self, operation: Operation) -> str:
        """Return the item that a run of an operation brings, if any. One of an alternate's brings the alternate's."""
        owner = self.operations.get(operation.row.text("owner"))
        if owner and (owner.kind != "routing" or owner.children[-1] is operation):
            return operation.item or self.product_of(owner)
        return operation.item

    def material(self, item: str, location: str, batch: str) -> Material:
        """Return what an order of some batch draws on."""
        is_made_to_order = batch and item in self._items and self._items[item].text("type").lower() == "make to order"
        return Material(item, location, batch if is_made_to_order else "")

    def hours_at(self, location: str) -> Hours:
        """Return when a location works."""
        return self.calendars.hours(self._locations.get(location))

    def hours_of(self, operation: Operation) -> Hours:
        """Return when an operation may run, whatever its resources."""
        return self.calendars.hours(operation.row) & self.hours_at(operation.location)

    def later(self, hours: Hours, seconds: Exact, row: Row, name: str) -> datetime:
        """Return when some working time, which a cell gives, has passed since the start."""
        try:
            return hours.after(self.start, seconds)
        except OverflowError:
            raise row.fault(name, "it is longer than all the working time of its calendar") from None

    def sources(self, item: str, location: str) -> list[Operation | Purchase]:
        """Return the ways to get more of an item, the preferred first. Priority 0 is for a planner's hand alone."""
        if (item, location) not in self._sources:
            made = (own for own in self._makers.get(item, ()) if own.location in (location, "") or not location)
            found: list[Operation | Purchase] = [*made]
            places = {"", *_lineage(location, self._locations)}
            for group in _lineage(item, self._items):
                found += [self._purchase(row) for row in self._offers.get(group, ()) if row.text("location") in places]
                lanes = (row for row in self._lanes.get(group, ()) if row.text("location") in places)
                found += [self._transport(row, item, location) for row in lanes if row.text("origin") != location]
            self._sources[item, location] = sorted((own for own in found if own.priority), key=lambda own: own.priority)
        return self._sources[item, location]

    def _purchase(self, row: Row) -> Purchase:
        supplier = row.text("supplier")
        hours = self.calendars.hours(self._suppliers.get(supplier)) & self.hours_at(supplier)
        wait = sum(self.seconds(row, name) for name in ("fence", "leadtime", "hardsafetyleadtime"))
        return Purchase(row.number("priority", 1), Period.of(row), self.later(hours, wait, row, "leadtime"))

    def _transport(self, row: Row, item: str, location: str) -> Operation:
        origin, period = self.location_of(row, "origin"), Period.of(row)
        return Operation(
            name=f"Ship {item} from {origin} to {location}",
            kind="fixed_time",
            item=item,
            location=location,
            priority=row.number("priority", 1),
            period=period,
            fixed=self.seconds(row, "leadtime"),
            each=0,
            fence=self.seconds(row, "fence"),
            sizes=read_sizes(row),
            row=row,
            flows=[Flow(item, origin, each=-1, fixed=0, group="", priority=1, period=period, row=row)],
        )


def _places(sheets: Sheets, *models: str) -> set[str]:
    return {row.text("location") for model in models for row in sheets.rows(model)} - {""}


def _lineage(name: str, rows: dict[str, Row]) -> Iterator[str]:
    """Yield a name, and the groups above it."""
    seen = set()
    while name and name not in seen:
        yield name
        seen.add(name)
        name = rows[name].text("owner") if name in rows else ""
