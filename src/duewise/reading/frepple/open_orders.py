"""The purchase, distribution and manufacturing orders that are already placed."""

from datetime import datetime

from duewise.model.numbers import Exact
from duewise.reading.frepple.expansion import Expansion, Order, Run, Step
from duewise.reading.frepple.plant import Plant
from duewise.reading.frepple.sheets import Row
from duewise.reading.frepple.stores import OPEN, Lot, Stores, status_of

_FIELDS = (
    "reference", "item", "location", "origin", "destination", "supplier", "operation", "owner", "batch", "quantity",
    "quantitycompleted", "startdate", "enddate",
)  # fmt: skip


def place_open_orders(plant: Plant, stores: Stores, expansion: Expansion, takes_material: bool) -> list[str]:
    """Add what they bring to the stores, and their steps. Return the references of the manufacturing orders.

    They have the first claim on material. Unless `takes_material`, a confirmed one has had it already.
    """
    sheets = plant.sheets
    for row in sheets.rows("purchaseorder"):
        if status_of(row) in (*OPEN, "completed"):
            material = plant.material(plant.item_of(row), plant.location_of(row), row.text("batch"))
            stores.add(material, Lot(row.amount("quantity"), _arrival(plant, row)))
    for row in sheets.rows("distributionorder"):
        if status_of(row) in (*OPEN, "completed"):
            _ship(plant, stores, expansion, row)
    orders = sheets.named("manufacturingorder", "reference")
    steps: dict[str, list[Row]] = {}
    for row in (*orders.values(), *sheets.rows("workorder")):
        steps.setdefault(row.text("owner"), []).append(row)
    placed = []
    for reference, row in orders.items():
        if row.text("owner") not in orders and status_of(row) in (*OPEN, "completed") and row.amount("quantity"):
            run = Run(Order(reference, row.text("batch"), plant.start, row), is_placed=True)
            run.takes_material = takes_material or status_of(row) != "confirmed"
            run.left = {plant.operation_of(own).name: _left(own) for own in (row, *steps.get(reference, ()))}
            _manufacture(plant, stores, expansion, run)
            if status_of(row) in OPEN:
                placed.append(reference)
    stores.sort()
    expansion.settle()
    for model in ("purchaseorder", "distributionorder", "manufacturingorder", "workorder"):
        sheets.pass_over(model, "status", *_FIELDS)
    return placed


def _arrival(plant: Plant, row: Row) -> datetime:
    if status_of(row) == "completed":
        return plant.start
    end = row.moment("enddate")
    if end is None:
        raise row.fault("enddate", "an open order needs the date on which it comes in")
    return max(end, plant.start)


def _ship(plant: Plant, stores: Stores, expansion: Expansion, row: Row) -> None:
    """Add a receipt. One that has yet to leave is a milestone, which takes its material at the origin."""
    item, batch, quantity = plant.item_of(row), row.text("batch"), row.amount("quantity")
    lot = Lot(quantity, _arrival(plant, row))
    leaves = row.moment("startdate")
    if status_of(row) in OPEN and row.text("origin") and leaves and leaves >= plant.start:
        order = Order(row.text("reference") or f"Shipment {row.line}", batch, plant.start, row)
        departure = expansion.add(Step("", order.name, order.when, quantity, release=leaves), "departure", order)
        receipt = expansion.add(Step("", order.name, order.when, quantity), "receipt", order)
        receipt.wait_for([departure.id], max(round((lot.ready - leaves).total_seconds()), 0))
        origin = plant.material(item, plant.location_of(row, "origin"), batch)
        expansion.require([departure], origin, quantity, Run(order), row)
        lot.jobs = [receipt.id]
    stores.add(plant.material(item, plant.location_of(row, "destination"), batch), lot)


def _left(row: Row) -> Exact:
    if status_of(row) in ("completed", "closed"):
        return 0
    return max(row.amount("quantity") - row.amount("quantitycompleted"), 0)


def _manufacture(plant: Plant, stores: Stores, expansion: Expansion, run: Run) -> None:
    row = run.order.row
    operation = plant.operation_of(row)
    item = plant.product_of(operation)
    each, fixed = operation.output(item, plant.start)
    lot = Lot(each * row.amount("quantity") + fixed, plant.start)
    if _left(row):
        span = expansion.begin(operation, _left(row), run)
        lot.jobs = span.lasts
        lot.ready = max(row.moment("enddate") or plant.start, plant.start)
        begins = row.moment("startdate")
        if status_of(row) == "confirmed" and begins and begins > plant.start:
            for step in span.firsts:
                step.hold(begins)
    stores.add(plant.material(item, operation.location, run.order.batch), lot)
