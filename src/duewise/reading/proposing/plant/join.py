"""Orders times routings: a table with a row for each step of each order."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from duewise.model.columns import MAX_SHOP_JOBS
from duewise.model.errors import Caveat, Faults, InputError, listed, quoted
from duewise.model.numbers import counted
from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.in_use import rows_in_use
from duewise.reading.meaning.keys import join_keys
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.sides import Side
from duewise.reading.proposing.plant.core import Core
from duewise.reading.proposing.plant.orders import beside, open_orders
from duewise.reading.proposing.plant.rules import OF_AN_ORDER
from duewise.reading.proposing.plant.sheet import without
from duewise.reading.proposing.plant.times import require_meaning, require_units
from duewise.reading.words.vocabulary import Vocabulary, key_of

MOST_NAMED = 100
"""Of the orders that find no routing."""
_SPENT = ("status", "done", "active", "done_quantity", "open_quantity", "whole_quantity", "version")
"""Fields of the orders that have done their work once the tables are joined."""


@dataclass(frozen=True)
class Joined:
    """The jobs' table.

    Attributes:
        fixed: The field of each column that is decided; None for one that has none.
        units: The unit of time of some fields.
        summary: The join, in words.
    """

    table: Table
    fixed: dict[int, str | None] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    summary: str = ""


def join(core: Core, given: Settings, words: Vocabulary, notes: list[str]) -> Joined:
    """Return the steps of all open orders. Whatever finds no partner is named."""
    orders, over = open_orders(core, given, words, notes)
    routings = _with_time_units(_filled_down(_with_crews(core.routings), core.key), words)
    if core.key == "item" and routings.has("active"):
        routings = replace(routings, table=routings.table.keeping(rows_in_use(routings, given, words, notes)))
    steps_of = _steps_by_key(routings, core.key)
    if core.key == "item":
        routings = _for_any_order(routings, orders, given, words, notes)
        own_steps = _by_item(orders, routings, steps_of, notes)
    else:
        if routings.has("piece_time", "speed") and not routings.has("duration"):
            routings = require_units(routings, "routings", orders.cells("quantity"), given)
        own_steps = _by_order(orders, routings, steps_of, over, notes)
    count = sum(map(len, own_steps))
    if count > MAX_SHOP_JOBS:
        raise InputError(
            f"{orders.table.grid.name}: its {len(own_steps):,} orders have {count:,} steps, which is more than "
            f"the limit of {MAX_SHOP_JOBS:,} jobs. Plan fewer orders at a time"
        )
    pairs = [(step, order) for order, steps in enumerate(own_steps) for step in steps]
    if core.key == "order":
        pairs.sort()
    summary = _summary(core, orders, own_steps, notes)
    return replace(_table(orders, routings, core.key, pairs), summary=summary)


def _with_crews(routings: Side) -> Side:
    """Take a row that names only a resource for one more that the step above needs at the same time."""
    steps = routings.cells("step", "operation")
    if not routings.has("resource") or not routings.has("step", "operation") or "" not in steps:
        return routings
    times = [routings.cells(name) for name in ("duration", "piece_time", "speed", "lead_time")]
    crews, kept, first = list(map(text_of, routings.cells("resource"))), [], 0
    for row, crew in enumerate(crews):
        is_more = row > 0 and crew != "" and steps[row] == "" and all(own[row] == "" for own in times)
        if is_more:
            crews[first] = f"{crews[first]} + {crew}" if crews[first] else crew
        else:
            first = row
        kept.append(not is_more)
    return replace(routings, table=routings.table.with_columns({routings.columns["resource"]: crews}).keeping(kept))


def _filled_down(routings: Side, key: str) -> Side:
    """Fill in the item or order that an export writes only on its first step."""
    cells = list(routings.cells(key))
    if "" not in cells:
        return routings
    telling = [routings.cells(name) for name in ("step", "operation", "resource", "options") if routings.has(name)]
    for row in range(1, len(cells)):
        if cells[row] == "" and any(own[row] != "" for own in telling):
            cells[row] = cells[row - 1]
    return replace(routings, table=routings.table.with_columns({routings.columns[key]: cells}))


def _with_time_units(routings: Side, words: Vocabulary) -> Side:
    """Put the unit that a row names into each of its times that has none."""
    if not routings.has("time_unit"):
        return routings
    units = list(map(text_of, routings.cells("time_unit")))
    timed = [name for name in ("duration", "piece_time", "setup", "teardown") if routings.has(name)]
    filled = {}
    for name in (name for name in timed if name not in routings.units):
        pairs = zip(routings.cells(name), units, strict=True)
        filled[routings.columns[name]] = [
            f"{text_of(cell)} {unit}" if Profile([cell]).numbers and key_of(unit) in words.units else cell
            for cell, unit in pairs
        ]
    return replace(routings, table=routings.table.with_columns(filled))


def _for_any_order(routings: Side, orders: Side, given: Settings, words: Vocabulary, notes: list[str]) -> Side:
    """Return an item's routing with only what holds for every order, and with times whose meaning is settled."""
    barred = {"order", "done_quantity", "done_time", *OF_AN_ORDER} - {"family", "active"}
    routings = without(routings, *barred)
    routings = require_meaning(routings, "routings", orders.cells("quantity"), given, words, notes)
    return require_units(routings, "routings", orders.cells("quantity"), given)


def _steps_by_key(routings: Side, key: str) -> dict[str, list[int]]:
    steps: dict[str, list[int]] = {}
    for row, own in enumerate(join_keys(routings.cells(key))):
        if own:
            steps.setdefault(own, []).append(row)
    return steps


def _by_item(orders: Side, routings: Side, steps_of: dict[str, list[int]], notes: list[str]) -> list[list[int]]:
    """Return each order's rows among the routings. Of an item's several routings, it has its own or the first."""
    items = join_keys(orders.cells("item"))
    if not routings.has("version"):
        return [steps_of.get(item, []) for item in items]
    names = join_keys(routings.cells("version"))
    versions: dict[str, dict[str, list[int]]] = {}
    for item, rows in steps_of.items():
        for row in rows:
            versions.setdefault(item, {}).setdefault(names[row], []).append(row)
    own_steps = []
    unsure: dict[str, None] = {}
    for row, (item, wanted) in enumerate(zip(items, join_keys(orders.cells("version")), strict=True)):
        known = versions.get(item, {"": []})
        own_steps.append(known.get(wanted) or next(iter(known.values())))
        if wanted not in known and len(known) > 1:
            unsure[text_of(orders.cells("item")[row])] = None
    if unsure:
        header = quoted(routings.header("version"))
        notes.append(
            Caveat(f"These items have several routings under {header}, and the first is used: {listed(unsure)}.")
        )
    return own_steps


def _by_order(
    orders: Side, routings: Side, steps_of: dict[str, list[int]], over: set[str], notes: list[str]
) -> list[list[int]]:
    keys, faults, seen = join_keys(orders.cells("order")), Faults(orders.table.place), set[str]()
    for row, key in enumerate(keys):
        if key in seen and key in steps_of:
            faults.add(row, orders.header("order"), f"{quoted(text_of(orders.cells('order')[row]))} is listed twice")
        seen.add(key)
    faults.raise_any()
    if lost := [text_of(routings.cells("order")[rows[0]]) for key, rows in steps_of.items() if key not in seen | over]:
        text = f"Not planned, as {quoted(orders.title)} does not list them: the steps of {listed(lost, MOST_NAMED)}."
        notes.append(Caveat(text))
    return [steps_of.get(key, []) for key in keys]


def _summary(core: Core, orders: Side, own_steps: list[list[int]], notes: list[str]) -> str:
    labels = zip(orders.cells("order"), orders.cells("item"), own_steps, strict=True)
    bare = [(text_of(order), text_of(item)) for order, item, steps in labels if not steps and (order, item) != ("", "")]
    noun = "order line" if orders.has("order_line") else "order"
    routed = counted(sum(map(bool, own_steps)) + len(bare), noun)
    summary = f"{routed} x routings by {core.key} = {counted(sum(map(len, own_steps)), 'step')}"
    if not bare:
        return summary
    lacking = f"{counted(len(bare), f'{noun} has', f'{noun}s have')} no routing"
    names = listed((f"{order} ({item})" if item else order for order, item in bare), MOST_NAMED)
    notes.append(Caveat(f"Not planned, as {lacking} in {quoted(core.routings.title)}: {names}."))
    return f"{summary}; {lacking}"


def _table(orders: Side, routings: Side, key: str, pairs: list[tuple[int, int]]) -> Joined:
    """Put each step beside its order. A field that both have is the step's, or where that is empty the order's."""
    order_rows = [order for _, order in pairs]
    steps = routings.table.taking([step for step, _ in pairs])
    shared = {name for name in orders.columns if routings.has(name) and name not in _SPENT}
    merged = {
        routings.columns[name]: _either(
            steps.columns[routings.columns[name]], orders.cells(name), order_rows, name == key
        )
        for name in shared
    }
    repeated = {orders.columns[name] for name in shared}
    added = [column for column, header in enumerate(orders.table.headers) if header and column not in repeated]
    table = beside(steps.with_columns(merged), orders.table, order_rows, added, orders.title)
    name = orders.table.grid.name if key == "item" else routings.table.grid.name
    table = replace(
        table, grid=replace(table.grid, name=f"{name} with {quoted((routings if key == 'item' else orders).title)}")
    )

    fixed: dict[int, str | None] = dict.fromkeys(range(0 if key == "item" else len(steps.headers), len(table.headers)))
    fixed |= {column: "other" if name in _spent_of_routings(key) else name for name, column in routings.columns.items()}
    for name, column in orders.columns.items():
        if column in added:
            fixed[len(steps.headers) + added.index(column)] = "other" if name in _SPENT else name
    return Joined(table, fixed, {**orders.units, **routings.units})


def _spent_of_routings(key: str) -> tuple[str, ...]:
    return ("version", "time_unit", "active") if key == "item" else ("version", "time_unit")


def _either(own: Sequence[Any], of_orders: Sequence[Any], rows: list[int], is_key: bool) -> list[Any]:
    if is_key:
        return list(map(of_orders.__getitem__, rows))
    return [of_orders[row] if is_nothing(cell) else cell for cell, row in zip(own, rows, strict=True)]
