"""How many steps the orders take at least, so that far too many are refused before any is made."""

from datetime import datetime
from functools import cache

from duewise.model.columns import MAX_SHOP_JOBS
from duewise.model.errors import InputError, quoted
from duewise.reading.frepple.operations import Operation
from duewise.reading.frepple.plant import Plant
from duewise.reading.frepple.sheets import Period, Row
from duewise.reading.frepple.stores import Stores

MAX_LEVELS = 60
"""Deeper materials are not counted here."""


def too_many_jobs(order: str, row: Row) -> InputError:
    """Return the error for the order at which the limit is passed."""
    return row.fault(
        "quantity", f"with the steps of {quoted(order)}, there are more jobs than the limit of {MAX_SHOP_JOBS:,}"
    )


def require_room(plant: Plant, stores: Stores) -> None:
    """Count the work that is sure to be needed: that for items with no stock, one operation and no lot to spare."""
    if not plant.demands:
        return
    latest = max(plant.demands[-1].due, plant.start)
    stocked = stores.items
    path: set[tuple[str, str]] = set()

    def always(period: Period) -> bool:
        return plant.start in period and latest in period

    @cache
    def steps_for(item: str, location: str) -> int:
        sources = plant.sources(item, location)
        if item in stocked or len(sources) != 1 or (item, location) in path or len(path) > MAX_LEVELS:
            return 0
        operation = sources[0]
        if not isinstance(operation, Operation) or not _makes_no_spares(operation, item, plant.start):
            return 0
        path.add((item, location))
        count = steps_of(operation, _products(operation))
        path.remove((item, location))
        return count

    def steps_of(operation: Operation, made: set[str]) -> int:
        if not always(operation.period) or operation.kind in ("alternate", "split"):
            return 0
        flows = (flow for flow in operation.flows if always(flow.period) and not flow.group and flow.item not in made)
        parts = sum(steps_for(flow.item, flow.location) for flow in flows if flow.each <= -1 and flow.fixed <= 0)
        return parts + (sum(steps_of(child, made) for child in operation.children) if operation.children else 1)

    total = 0
    for demand in plant.demands:
        if demand.delivery and demand.delivery.sizes.least >= 1:
            total += steps_of(demand.delivery, _products(demand.delivery))
        elif not demand.delivery and demand.quantity >= 1:
            total += steps_for(demand.item, demand.location)
        if total > MAX_SHOP_JOBS:
            raise too_many_jobs(demand.name, demand.row)


def _products(operation: Operation) -> set[str]:
    return {flow.item for own in operation.family() for flow in own.flows if not flow.is_consumed}


def _makes_no_spares(operation: Operation, item: str, when: datetime) -> bool:
    return operation.sizes.least == 1 and operation.sizes.multiple in (0, 1) and operation.output(item, when) == (1, 0)
