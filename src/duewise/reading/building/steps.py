"""The links that the steps of an order have by their sequence."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any
from unicodedata import normalize

from duewise.model.errors import Faults, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.layout import Layout

_STEP = re.compile(r"(\D{0,10}?)(\d{1,15}(?:[.,]\d{1,15})?)(\D*)")


def chained_steps(layout: Layout, faults: Faults) -> list[tuple[int, int]]:
    """Return each row that is a step with the next of its order: by step number, or in row order if steps are words."""
    orders: dict[str, list[int]] = {}
    steps = layout.texts("step")
    for row, order in enumerate(layout.texts("order")):
        if bool(order) != bool(steps[row]):
            faults.add(row, "step" if order else "order", "it is empty. A step needs both its order and its number")
        elif order:
            orders.setdefault(order if layout.words.first_release else normalize("NFC", order), []).append(row)
    parsed = {step: _STEP.fullmatch(step[:100]) for step in set(steps)}
    arcs: list[tuple[int, int]] = []
    for order, rows in orders.items():
        numbers = [parsed[steps[row]] for row in rows]
        keys = {row: (float(n[2].replace(",", ".")), n[3]) for row, n in zip(rows, numbers, strict=True) if n}
        if len(keys) == len(rows) and len({n[1].strip().lower() for n in numbers if n}) == 1:
            rows.sort(key=keys.__getitem__)
        for before, row in pairwise(rows):
            if steps[before] == steps[row]:
                faults.add(row, "step", f"order {quoted(order)} has step {quoted(steps[row])} twice")
            arcs.append((before, row))
    return arcs


def with_step_ids(layout: Layout, ids: list[str], cells: Sequence[Any]) -> list[Any]:
    """Return a column of links in which each step of the row's own order is replaced by its id."""
    orders = layout.texts("order")
    known = dict(zip(zip(orders, layout.texts("step"), strict=True), ids, strict=True))
    return [
        tuple(known.get((order, label), label) for label in re.split(r"\s*[;,|\n]\s*", text_of(cell)))
        for order, cell in zip(orders, cells, strict=True)
    ]
