"""What tells a planner which order a row is about, beside its number."""

from collections.abc import Sequence
from typing import Any

from duewise.model.instance import Instance
from duewise.model.orders import orders_of

MOST_COLUMNS = 2


def about_orders(instance: Instance) -> dict[str, Sequence[Any]]:
    """Return the item, and the user's first columns that are the same on all steps of an order, such as the customer.

    Each has a cell for each row of the instance.
    """
    context = instance.context
    if orders_of(instance).noun != "order":
        return {}
    fields = context.fields or [""] * len(context.extras)
    carried = [(header, cells, field) for (header, cells), field in zip(context.extras, fields, strict=True)]
    items = [(header, cells) for header, cells, field in carried if field == "item"]
    own = [(header, cells) for header, cells, field in carried if not field and _is_by_order(context.orders, cells)]
    filled = [(header, cells) for header, cells in (*items, *own) if any(cell != "" for cell in cells)]
    return dict(filled[:MOST_COLUMNS])


def _is_by_order(orders: Sequence[str], cells: Sequence[Any]) -> bool:
    firsts: dict[str, Any] = {}
    return all(firsts.setdefault(order, cell) == cell for order, cell in zip(orders, cells, strict=False) if order)
