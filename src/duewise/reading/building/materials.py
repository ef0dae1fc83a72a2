"""Materials, given out as an ERP does: stock, then receipts and other orders' output, go to the orders by due date."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.model.numbers import Exact, counted, pretty
from duewise.reading.building.closing import last_steps
from duewise.reading.building.draft import Draft, id_of
from duewise.reading.building.rows import LeftOut
from duewise.reading.building.stock import Part, Supply, read_parts, read_supplies, require_one_measure
from duewise.reading.building.tables import Tables
from duewise.reading.building.values import Values
from duewise.reading.mapping import Settings
from duewise.reading.meaning.keys import join_keys
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.side_values import amounts
from duewise.reading.meaning.sides import Side
from duewise.reading.meaning.stages import chains_of

MOST_NAMED = 50
"""Of the items that are short."""


@dataclass
class _Order:
    """The open steps that make some quantity of one item. `due` may become that of an order that it makes parts for."""

    label: str
    key: str
    item: str
    quantity: Exact
    rows: list[int]
    due: Any


@dataclass
class _Need:
    order: _Order
    rows: list[int]
    amount: Exact


@dataclass
class _Lot:
    """Some of an item, and when it is there: a supply when it arrives, and an order's output when that is due."""

    time: Any
    amount: Exact
    source: Supply | _Order


@dataclass
class _Outcome:
    """By component, what is short and for whom; and the components that some order gets later for another's sake."""

    short: dict[str, tuple[Exact, list[str]]] = field(default_factory=dict)
    contested: list[str] = field(default_factory=list)
    links: int = 0


def give_out(
    draft: Draft, layout: Layout, tables: Tables, left_out: Sequence[LeftOut], values: Values, notes: list[str]
) -> None:
    """Make each step wait for what it consumes. `layout` has the draft's rows, and `tables` has all."""
    sides = tables.sides
    by_item, by_order, names = read_parts(sides["bom"], values.settings)
    require_one_measure([*sides["bom"], *sides.get("stock", ())])
    supplies = read_supplies(sides.get("stock", ()), values, layout.words, notes)
    orders, begun = _orders(draft, layout, values.settings), _begun_orders(tables.layout, left_out)
    draft.components = draft.components or [""] * len(draft.ids)
    steps = join_keys(layout.cells("step")), join_keys(layout.cells("operation"))
    needs: dict[str, list[_Need]] = {}
    makers: dict[str, list[_Order]] = {}
    for order in orders:
        makers.setdefault(order.item, []).append(order)
        for part in by_order.get(order.key) or by_item.get(order.item, []):
            if rows := _consumers(draft, order, part, steps, begun):
                amount = part.amount * order.quantity if part.is_per_piece else part.amount
                needs.setdefault(part.key, []).append(_Need(order, rows, amount))
    outcome = _Outcome()
    has_stock = bool(sides.get("stock"))
    for key in _parents_first(by_item, needs, names, sides["bom"][0]):
        if key in needs and (has_stock or key in makers):
            _share(draft, names[key], needs[key], supplies.get(key, []), makers.get(key, []), outcome)
    _say(outcome, [names[key] for key in needs if not has_stock and key not in makers], notes)


def _begun_orders(layout: Layout, left_out: Sequence[LeftOut]) -> set[str]:
    """Return the keys of the orders that have a step that is done."""
    done = {each.row for each in left_out if each.reason == "done"}
    if not done or "order" not in layout.columns:
        return set()
    return {
        order
        for number, order in zip(layout.table.numbers, join_keys(layout.cells("order")), strict=True)
        if number in done
    }


def _orders(draft: Draft, layout: Layout, settings: Settings) -> list[_Order]:
    chains = chains_of(layout) if "order" in layout.columns else [[row] for row in range(len(draft.ids))]
    labels = draft.orders if "order" in layout.columns else draft.ids
    keys, items = join_keys(labels), join_keys(layout.cells("item"))
    quantities = amounts(
        Side(layout.table, {name: own[0] for name, own in layout.columns.items()}), "quantity", settings
    )
    dates = [draft.times[name] for name in ("due", "deadline") if name in draft.times]
    orders = []
    for rows in chains:
        due = max((own[row] for own in dates for row in rows if own[row] is not None), default=math.inf)
        item = next((items[row] for row in rows if items[row]), "")
        quantity = next((own for row in rows if (own := quantities[row]) is not None), 1)
        orders.append(_Order(labels[rows[0]], keys[rows[0]], item, quantity, rows, due))
    return orders


def _consumers(draft: Draft, order: _Order, part: Part, steps: Sequence[list[str]], begun: set[str]) -> list[int]:
    """Return the steps that take a part: the one that is named, or else the first. None, if that has begun."""
    rows = [row for own in steps for row in order.rows if own[row] == part.step] if part.step else []
    if not rows:
        if order.key in begun:
            return []
        own_ids = {draft.ids[row] for row in order.rows}
        rows = [row for row in order.rows if own_ids.isdisjoint(map(id_of, draft.after[row]))]
    return [] if draft.underway and any(draft.underway[row] for row in rows) else rows


def _parents_first(
    by_item: dict[str, list[Part]], needs: dict[str, list[_Need]], names: dict[str, str], bom: Side
) -> list[str]:
    """Return the items so that each comes before its components, or name a loop."""
    parents: dict[str, dict[str, None]] = {
        key: dict.fromkeys(need.order.item for need in own) for key, own in needs.items()
    }
    for item, parts in by_item.items():
        for part in parts:
            parents.setdefault(part.key, {})[item] = None
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError as error:
        loop = error.args[1]
        places = (part.place() for part in by_item.get(loop[0], ()) if part.key == loop[1])
        chain = " needs ".join(quoted(names.get(key, key)) for key in loop[:30])
        raise InputError(f"{next(places, bom.table.grid.name)}: the bill of materials has a loop: {chain}") from None


def _share(
    draft: Draft, name: str, needs: list[_Need], supplies: list[Supply], makers: list[_Order], outcome: _Outcome
) -> None:
    """Give one item to those who need it, the earliest due first."""
    lots = [_Lot(own.time, own.amount, own) for own in supplies]
    lots += [_Lot(max(order.due, 0), order.quantity, order) for order in makers]
    left = deque(sorted((lot for lot in lots if lot.amount > 0), key=lambda lot: lot.time))
    fates = set()
    for need in sorted(needs, key=lambda need: need.order.due):
        taken = _take(left, need.amount)
        orders = [lot.source for lot in taken if isinstance(lot.source, _Order)]
        receipts = [(lot.amount, lot.source) for lot in taken if isinstance(lot.source, Supply) and lot.time > 0]
        for maker in orders:
            _wait_for_order(draft, need, maker)
        outcome.links += len(orders)
        for row in need.rows if receipts else ():
            if draft.release(row, receipts[-1][1].time, receipts[-1][1].instant):
                draft.components[row] = f"{pretty(float(sum(amount for amount, _ in receipts)))} {name}"
        if short := need.amount - sum(lot.amount for lot in taken):
            total, labels = outcome.short.get(name, (0, []))
            labels.append(need.order.label)
            outcome.short[name] = total + short, labels
        fates.add((tuple(map(id, orders)), receipts[-1][1].time if receipts else 0))
    if len(fates) > 1:
        outcome.contested.append(name)


def _take(left: deque[_Lot], amount: Exact) -> list[_Lot]:
    """Take an amount from the first lots, or all that there is."""
    taken = []
    while amount > 0 and left:
        part = min(amount, left[0].amount)
        taken.append(_Lot(left[0].time, part, left[0].source))
        amount -= part
        left[0].amount -= part
        if not left[0].amount:
            left.popleft()
    return taken


def _wait_for_order(draft: Draft, need: _Need, maker: _Order) -> None:
    lasts = [draft.ids[row] for row in last_steps(draft, maker.rows)]
    for row in need.rows:
        draft.after[row] = [*draft.after[row], *(id for id in lasts if id not in draft.after[row])]
    if maker.due == math.inf:
        maker.due = need.order.due


def _say(outcome: _Outcome, bought: list[str], notes: list[str]) -> None:
    if outcome.links:
        notes.append(f"Orders wait for those that make their parts: {counted(outcome.links, 'link')}.")
    if outcome.short:
        parts = [
            f"{pretty(float(amount))} {quoted(name)} for {listed(orders, 3)}"
            for name, (amount, orders) in outcome.short.items()
        ]
        more = f"; and {len(parts) - MOST_NAMED:,} more items" if len(parts) > MOST_NAMED else ""
        notes.append(Caveat(f"Short, and planned as if at hand: {'; '.join(parts[:MOST_NAMED])}{more}."))
    if bought:
        notes.append(
            Caveat(f"There is no table of stock, so what no order makes is taken to be at hand: {listed(bought)}.")
        )
    if outcome.contested:
        text = f"There is not enough at once of {listed(outcome.contested)}, so the orders that are due first get it"
        notes.append(Caveat(f"{text}. No other way to share it out is tried."))
