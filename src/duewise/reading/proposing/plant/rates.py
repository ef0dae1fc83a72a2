"""A table that says more of an item, a step or a tool: how fast it runs on each machine, its mould, its family."""

from dataclasses import replace
from typing import Any

from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.keys import join_keys, listed_keys, names_in_list
from duewise.reading.meaning.sides import Side
from duewise.reading.proposing.plant.orders import beside
from duewise.reading.proposing.plant.overlap import FAIR, overlap, tells_much
from duewise.reading.proposing.plant.shapes import shaped
from duewise.reading.proposing.plant.sheet import Sheet, only_in_use, said_columns, with_field
from duewise.reading.proposing.plant.shop_columns import sheet_of_jobs
from duewise.reading.proposing.plant.survey import TIMES
from duewise.reading.proposing.plant.times import require_meaning, require_units
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import ask

_KEYS = ("item", "order", "step", "operation")
_STEP_KEYS = ("step", "operation")


def attach_rates(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    """Join a table to the jobs. What holds on whichever machine becomes columns of theirs."""
    side = shaped(sheet, "rates")
    if side.has("tool") and not side.has("item", "resource"):
        side = with_field(side, "resource", side.columns["tool"])
        is_joined = bool(listed_keys(side.cells("resource")) & listed_keys(proposal.layout.cells("tool")))
        keys: list[tuple[int, int]] | None = [] if is_joined else None
    else:
        keys = _keys(proposal, sheet.with_table(side.table), side) or None
    if keys is None:
        if is_sure:
            raise InputError(
                f"{sheet.table.grid.name}: none of its columns has the jobs' items or steps. Name the two with "
                "--column item=HEADER --column rates.item=HEADER"
            )
        return None
    side = replace(only_in_use(side, sheet, proposal.notes), keys=tuple(keys))
    if side.has("resource") and any(len(names_in_list(cell)) > 1 for cell in set(side.cells("resource"))):
        side = with_field(side, "options", side.columns["resource"])
    if not side.has("resource") and not _wanted(proposal, side):
        return None
    quantities = proposal.layout.cells("quantity")
    side = require_meaning(side, "rates", quantities, proposal.given, sheet.words, proposal.notes)
    _require_quantity(proposal, sheet, side)
    side = require_units(side, "rates", quantities, proposal.given)
    by = [side.table.headers[own] for own, _ in keys] + ([side.header("resource")] if side.has("resource") else [])
    what = [side.header(name) for name in side.columns if name not in (*_KEYS, "resource", "active")]
    proposal.joins.append(f"{quoted(sheet.title)} gives {listed(what) or 'the machines'} by {listed(by)}")
    proposal.is_plant = True
    if not side.has("resource"):
        _look_up(proposal, side)
    return side


def _keys(proposal: Proposal, sheet: Sheet, side: Side) -> list[tuple[int, int]]:
    """Return the table's columns of items and of steps, each with the jobs' column that has its values."""
    jobs, layout = sheet_of_jobs(proposal), proposal.layout
    keys = []
    for fields in (("item",), ("order",), _STEP_KEYS):
        ours = [side.columns[name] for name in fields if side.has(name)]
        named = [layout.columns[name][0] for name in fields if name in layout.columns]
        pairs = [(own, other) for own in ours for other in named]
        pairs += [(own, other) for own in ours if tells_much(sheet.keys(own)) for other in jobs.labels]
        shares = {
            pair: max(
                overlap(jobs.keys(pair[1]), sheet.keys(pair[0])), overlap(sheet.keys(pair[0]), jobs.keys(pair[1]))
            )
            for pair in pairs
        }
        joined = [pair for pair in pairs if shares[pair] >= FAIR or (shares[pair] and pair[1] in named)]
        if ours and not joined and (fields != _STEP_KEYS or "step" in layout.columns):
            return []
        keys += [max(joined, key=shares.__getitem__)] if joined else []
    return keys


def _wanted(proposal: Proposal, side: Side) -> list[str]:
    """Return the fields that a table has and the jobs lack."""
    rivals = {**dict.fromkeys(TIMES, TIMES), "options": ("options", "resource")}
    needless = (*_KEYS, "active", *(() if proposal.layout.has("quantity") else ("piece_time", "speed")))
    return [name for name in side.columns if name not in needless and proposal.lacks(*rivals.get(name, (name,)))]


def _require_quantity(proposal: Proposal, sheet: Sheet, side: Side) -> None:
    """Ask what a speed counts, if the jobs have a length or a weight beside their pieces."""
    jobs, layout = sheet_of_jobs(proposal), proposal.layout
    if not side.has("speed") or "quantity" in said_columns(proposal.given, "orders") or proposal.given.is_saved:
        return
    of_speed = sheet.with_table(side.table).heading(side.columns["speed"]).terms
    of_quantity = jobs.heading(layout.columns["quantity"][0]).terms if "quantity" in layout.columns else frozenset()
    sized = [column for column in layout.spare if jobs.heading(column).terms & {"size", "measure"}]
    sized = [column for column in sized if jobs.profile(column).numbers and jobs.profile(column).vary]
    if not sized or of_speed & {"piece", "item"} or "measure" in of_quantity or layout.header("quantity") == "quantity":
        return
    sized.sort(key=lambda column: (not jobs.heading(column).unknown, -sum(jobs.profile(column).numbers)))
    headers = [layout.table.titles[column] for column in (*sized, *layout.columns.get("quantity", ()))]
    text = f"{sheet.table.grid.name}: which column of the orders does {quoted(side.header('speed'))} get through?"
    raise ask(text, *({"columns": {"quantity": header}} for header in headers), column=side.header("speed"))


def _look_up(proposal: Proposal, side: Side) -> None:
    """Put beside each job what the table says of it."""
    layout, fields = proposal.layout, _wanted(proposal, side)
    rows: dict[tuple[str, ...], int] = {}
    differing: dict[str, None] = {}
    for row, key in enumerate(zip(*(join_keys(side.table.columns[own]) for own, _ in side.keys), strict=True)):
        first = rows.setdefault(key, row)
        if any(side.cells(name)[row] != side.cells(name)[first] for name in fields):
            differing[text_of(side.table.columns[side.keys[0][0]][row])] = None
    if differing:
        proposal.notes.append(
            Caveat(f"{quoted(side.title)} lists these twice, and the first counts: {listed(differing)}.")
        )
    blank = len(side.table.numbers)
    cells: list[Any] = [[*column, ""] for column in side.table.columns]
    padded = replace(side.table, columns=cells, numbers=[*side.table.numbers, side.table.header_number])
    wanted = zip(*(join_keys(layout.table.columns[own]) for _, own in side.keys), strict=True)
    columns = [side.columns[name] for name in fields]
    table = beside(layout.table, padded, [rows.get(key, blank) for key in wanted], columns, side.title)
    layout.columns.update({name: [len(layout.table.headers) + place] for place, name in enumerate(fields)})
    layout.units.update({name: side.units[name] for name in fields if name in side.units})
    proposal.layout = replace(layout, table=table)
