"""What a planner counts: the orders of a shop, where jobs are steps towards those; and otherwise the jobs."""

from dataclasses import dataclass

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.instance import Instance


@dataclass(frozen=True)
class Orders:
    """Each order has one job with a due date, or several.

    Attributes:
        noun: `order` or `job`.
        count: How many there are.
        names: For each job with a due date, by row, what its order is called.
    """

    noun: str
    count: int
    names: dict[int, str]

    def of(self, rows: Ints | list[int]) -> list[str]:
        """Return the orders of some jobs with a due date, each once."""
        return list(dict.fromkeys(self.names[row] for row in rows))


def orders_of(instance: Instance) -> Orders:
    """Return the orders. Unless the table says, there are some if at least half of a shop's jobs have no due date."""
    context, ids = instance.context, instance.ids
    dated = np.flatnonzero(instance.arrays.dues != NEVER).tolist()
    has_steps = bool(instance.arrays.beyond_one_resource) and 2 * len(dated) <= len(ids)
    if not dated or not (has_steps if context.has_orders is None else context.has_orders):
        return Orders("job", len(ids), {row: ids[row] for row in dated})
    names = {row: (context.orders[row] if context.orders else "") or ids[row] for row in dated}
    return Orders("order", len(set(names.values())), names)
