"""The links that the steps of an order have by their sequence, and the rows that are one step."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.job import Link
from duewise.reading.building.draft import Draft, id_of
from duewise.reading.building.ways import together
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.stages import shared_stages, stages_of, step_names

MAX_STAGE = 300
"""The most rows of one order with one step number, since each is linked to all those of the next."""


def chained_steps(layout: Layout, faults: Faults) -> list[tuple[int, int]]:
    """Return each row that is a step with each of its order's next stage."""
    orders, steps = layout.texts("order"), layout.texts("step")
    for row, (order, step) in enumerate(zip(orders, steps, strict=True)):
        if bool(order) != bool(step):
            faults.add(row, "step" if order else "order", "it is empty. A step needs both its order and its number")
    most = MAX_STAGE if layout.words.current else 1
    arcs: list[tuple[int, int]] = []
    for stages in stages_of(layout):
        for row in (stage[most] for stage in stages if len(stage) > most):
            times = "twice" if most == 1 else f"more than {most} times"
            faults.add(row, "step", f"order {quoted(orders[row])} has step {quoted(steps[row])} {times}")
        for before, after in pairwise(stages):
            arcs += product(before[:most], after[:most])
    return arcs


def with_step_ids(layout: Layout, ids: list[str], cells: Sequence[Any]) -> list[Any]:
    """Return a column of links in which each step of the row's own order is replaced by its id."""
    orders = layout.texts("order")
    known: dict[tuple[str, str], list[str]] = {}
    for order, step, id in zip(orders, layout.texts("step"), ids, strict=True):
        known.setdefault((order, step), []).append(id)
    labels = (re.split(r"\s*[;,|\n]\s*", text_of(cell)) for cell in cells)
    return [
        tuple(id for label in own for id in known.get((order, label), [label]))
        for order, own in zip(orders, labels, strict=True)
    ]


def merge_repeats(draft: Draft, layout: Layout, meaning: str | None, notes: list[str]) -> list[bool]:
    """Make one job of the rows that repeat a step: for each of its materials, or for each of its machines.

    The `meaning` of several machines is that of `--equal-steps`. Return which rows stay.
    """
    kept = [True] * len(draft.ids)
    shared = shared_stages(layout)
    names = step_names(layout) if shared else []
    new_ids, repeated = {}, []
    for stage in shared:
        firsts: dict[Any, int] = {}
        for row in stage:
            ways = tuple(draft.ways[row]) if draft.ways else ()
            is_one = meaning in ("either", "together")
            first = firsts.setdefault(names[row] if is_one else (names[row], ways, draft.durations[row]), row)
            if first != row:
                repeated += [draft.ids[first]] if not draft.ways or ways == tuple(draft.ways[first]) else []
                _merge(draft, row, first, meaning == "together")
                kept[row] = False
                new_ids[draft.ids[row]] = draft.ids[first]
    if new_ids:
        draft.after = [list(dict.fromkeys(_renamed(own, new_ids) for own in links)) for links in draft.after]
    if repeated and layout.has("component"):
        notes.append("A step that has a row for each material is one job, and waits for the last of them.")
    elif repeated:
        notes.append(
            Caveat(f"These steps stand on several rows alike, and are done once: {listed(dict.fromkeys(repeated))}.")
        )
    return kept


def _renamed(link: str | Link, new_ids: dict[str, str]) -> str | Link:
    id = new_ids.get(id_of(link), id_of(link))
    return replace(link, id=id) if isinstance(link, Link) else id


def _merge(draft: Draft, row: int, first: int, at_once: bool) -> None:
    if draft.ways and at_once:
        draft.ways[first] = list(dict.fromkeys(together(draft.ways[first], draft.ways[row])))
        for values in (draft.durations, draft.typed, draft.whole):
            values[first] = max((own for own in (values[first], values[row]) if own is not None), default=None)
    elif draft.ways and (draft.ways[row], draft.durations[row]) != (draft.ways[first], draft.durations[first]):
        timed = [
            way._replace(time=draft.typed[own]) if way.time is None else way
            for own in (first, row)
            for way in draft.ways[own]
        ]
        draft.ways[first] = list(dict.fromkeys(timed))
    draft.after[first] = [*draft.after[first], *draft.after[row]]
    if draft.take_later_release(row, first) and draft.components:
        draft.components[first] = draft.components[row]
