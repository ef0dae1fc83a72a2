"""Several tables of one role, one under another."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from duewise.model.errors import InputError, listed
from duewise.reading.cells.table import Table
from duewise.reading.proposing.plant.sheet import Sheet


def stacked(sheets: Sequence[Sheet], role: str) -> Sheet:
    """Return one sheet of all their rows. Columns go together by their field, and the rest by their header."""
    first = sheets[0]
    if len(sheets) == 1:
        return first
    names = [_shared_headers(first, sheet, role) for sheet in sheets]
    headers = list(dict.fromkeys(header for own in names for header in own))
    columns: list[list[Any]] = [[] for _ in headers]
    for sheet, own in zip(sheets, names, strict=True):
        for cells, header in zip(columns, headers, strict=True):
            cells += sheet.table.columns[own.index(header)] if header in own else [""] * len(sheet.table.numbers)
    firsts = [0, *accumulate(len(sheet.table.numbers) for sheet in sheets)]

    def origin(row: int, header: str) -> str:
        place = bisect_right(firsts, row) - 1
        table, own = sheets[place].table, names[place]
        return table.place(row - firsts[place], table.headers[own.index(header)] if header in own else header)

    table = Table.made(first.table.grid.name, headers, list(columns), origin, first.table.grid.separator)
    return first.with_table(table)


def _shared_headers(first: Sheet, sheet: Sheet, role: str) -> list[str]:
    """Return a sheet's headers, with the first sheet's for each field that both have."""
    headers, ours, theirs = list(sheet.table.titles), first.side(role), sheet.side(role)
    for field in ours.columns.keys() & theirs.columns.keys():
        if ours.units.get(field) != theirs.units.get(field):
            both = listed([ours.header(field), theirs.header(field)])
            raise InputError(f"{sheet.table.grid.name}: {both} have different units. Join the tables with --query")
        headers[theirs.columns[field]] = first.table.titles[ours.columns[field]]
    return headers
