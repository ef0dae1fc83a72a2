"""The open orders of a plant, each with a label and the quantity that is still to be made."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.numbers import counted
from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.mapping import Settings
from duewise.reading.meaning.keys import join_keys
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.side_values import amounts
from duewise.reading.meaning.sides import Side
from duewise.reading.meaning.statuses import read_progress
from duewise.reading.proposing.plant.core import Core
from duewise.reading.proposing.plant.sheet import with_field
from duewise.reading.words.vocabulary import Vocabulary, all_words

_PROGRESS = ("status", "done", "active")


def open_orders(core: Core, given: Settings, words: Vocabulary, notes: list[str]) -> tuple[Side, set[str]]:
    """Return the orders that are still to be made, and the keys of those that are over."""
    side = _with_heads(core.orders, core.heads, notes) if core.heads else core.orders
    is_over = [False] * len(side.table.numbers)
    if (given.columns or {}).get("done") != "":
        side, is_over = _progress(side, given, words, nets=not core.routings.has("done_quantity"))
    over = set(compress(join_keys(side.cells("order")), is_over))
    if any(is_over):
        notes.append(f"Left out as done or dropped: {counted(sum(is_over), 'order')}.")
        side = replace(side, table=side.table.keeping([not own for own in is_over]))
    return (_labelled(side, notes) if core.key == "item" else side), over


def beside(left: Table, right: Table, rows: Sequence[int], columns: Sequence[int], suffix: str) -> Table:
    """Return a table with some columns of another beside it, from the given row of that for each of its own."""
    added = {}
    for column in columns:
        header = right.headers[column]
        added[f"{header} ({suffix})" if header in left.headers else right.titles[column]] = column
    cells: list[Sequence[Any]] = [list(map(right.columns[column].__getitem__, rows)) for column in added.values()]

    def origin(row: int, header: str) -> str:
        if header in added:
            return right.place(rows[row], right.headers[added[header]])
        return left.place(row, header if header in left.headers else "")

    return Table.made(left.grid.name, [*left.headers, *added], [*left.columns, *cells], origin, left.grid.separator)


def _with_heads(lines: Side, heads: Side, notes: list[str]) -> Side:
    """Return the lines of orders, each with its order's own columns."""
    rows = {key: row for row, key in enumerate(join_keys(heads.cells("order"))) if key}
    keys = join_keys(lines.cells("order"))
    if lost := [text_of(cell) for cell, key in zip(lines.cells("order"), keys, strict=True) if key not in rows]:
        notes.append(
            Caveat(f"Not planned, as {quoted(heads.title)} does not list them: {listed(dict.fromkeys(lost))}.")
        )
    if bare := [
        text_of(heads.cells("order")[rows[key]]) for key in sorted(rows.keys() - set(keys), key=rows.__getitem__)
    ]:
        notes.append(Caveat(f"Not planned, as {quoted(lines.title)} has no line for them: {listed(bare, 20)}."))
    table = lines.table.keeping([key in rows for key in keys])
    others = [column for column in range(len(heads.table.headers)) if column != heads.columns["order"]]
    joined = beside(table, heads.table, [rows[key] for key in keys if key in rows], others, heads.title)
    places = {column: len(table.headers) + place for place, column in enumerate(others)}
    fields = {name: places[column] for name, column in heads.columns.items() if column in places}
    return replace(lines, table=joined, columns=fields | lines.columns)


def _progress(side: Side, given: Settings, words: Vocabulary, nets: bool) -> tuple[Side, list[bool]]:
    """Take what is done off each quantity. That an order has begun says nothing of which step has."""
    layout = Layout(side.table, {name: [side.columns[name]] for name in _PROGRESS if side.has(name)}, words)
    is_over = [state in ("done", "dropped") for state in read_progress(layout, given).states]
    if nets and side.has("open_quantity"):
        others = {f"whole_{name}": side.columns[name] for name in ("quantity",) if side.has(name)}
        side = with_field(replace(side, columns=side.columns | others), "quantity", side.columns["open_quantity"])
    elif nets and side.has("done_quantity") and side.has("quantity"):
        pairs = zip(amounts(side, "quantity", given), amounts(side, "done_quantity", given), strict=True)
        left = ["" if whole is None else float(max(whole - (done or 0), 0)) for whole, done in pairs]
        side = replace(side, table=_typed(side.table).with_columns({side.columns["quantity"]: left}))
    if side.has("quantity"):
        is_over = [was or own == 0 for was, own in zip(is_over, amounts(side, "quantity", given), strict=True)]
    return side, is_over


def _typed(table: Table) -> Table:
    return replace(table, grid=replace(table.grid, typed=True))


def _labelled(side: Side, notes: list[str]) -> Side:
    """Give each row an order, and a line where an order has several."""
    table = side.table
    if not side.has("order") and (ids := _spare_ids(side)):
        side = with_field(side, "order", ids[0])
    if not side.has("order"):
        labels = [
            f"{text_of(item)} (row {number})" for item, number in zip(side.cells("item"), table.numbers, strict=True)
        ]
        notes.append("No column names the orders, so each goes by its item and row.")
        return replace(
            side, table=table.with_column("Order", labels), columns=side.columns | {"order": len(table.headers)}
        )
    orders, faults = table.texts(side.columns["order"]), Faults(table.place)
    for row in (row for row, order in enumerate(orders) if not order and side.cells("item")[row] != ""):
        faults.add(row, side.header("order"), "it is empty. Every order needs a number or a name")
    faults.raise_any()
    columns = {name: column for name, column in side.columns.items() if name != "order_line"}
    if max(Counter(filter(None, orders)).values(), default=0) <= 1:
        return replace(side, columns=columns)
    if side.has("order_line") and _tells_apart(orders, table.texts(side.columns["order_line"])):
        return side
    lines = table.texts(side.columns["item"])
    if not _tells_apart(orders, lines):
        lines = _numbered(orders, notes)
    return replace(
        side, table=table.with_column("Order line", lines), columns=columns | {"order_line": len(table.headers)}
    )


def _spare_ids(side: Side) -> list[int]:
    """Return the columns with no field whose header says an id, and in which no two rows agree."""
    table = side.table
    named = (column for column, header in enumerate(table.headers) if heading(header, all_words()).terms & {"id"})
    spare = (column for column in named if column not in side.columns.values())
    return [column for column in spare if len(set(table.texts(column)) - {""}) == len(table.numbers)]


def _tells_apart(orders: list[str], lines: list[str]) -> bool:
    return len(set(zip(orders, lines, strict=True))) == len(orders)


def _numbered(orders: list[str], notes: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    lines = []
    for order in orders:
        seen[order] += 1
        lines.append(str(seen[order]))
    repeated = listed(order for order, count in seen.items() if count > 1)
    notes.append(Caveat(f"These orders list an item more than once, and each row is made: {repeated}."))
    return lines
