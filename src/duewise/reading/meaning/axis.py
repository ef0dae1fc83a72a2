"""The axis of a Gantt chart that stands beside a table."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from itertools import groupby
from typing import Any

from duewise.reading.cells.grid import Row, text_of
from duewise.reading.cells.table import Table

FEWEST_DATES = 3
FEWEST_NUMBERS = 5
MAX_WIDTH = 500
_ROWS = 5
"""An axis stands in the header, or just above it."""
_WEEKEND = 3
_NUMBERED = re.compile(r"\D{0,8}(\d{1,4})\D{0,3}")


def day_axis(table: Table) -> list[int]:
    """Return the columns that stand under dates which run day by day."""
    return _axis(table, _day, lambda step: 1 <= step <= _WEEKEND, FEWEST_DATES)


def has_axis(table: Table) -> bool:
    """Say whether some columns stand under rising dates, or under periods that are numbered."""
    dated = _axis(table, _day, lambda step: step > 0, FEWEST_DATES)
    return bool(dated or _axis(table, _period, lambda step: step == 1, FEWEST_NUMBERS))


def _axis(table: Table, place: Callable[[Any], int | None], follows: Callable[[int], bool], fewest: int) -> list[int]:
    def columns_of(row: Row) -> list[int]:
        places = [place(cell) for cell in row[: min(MAX_WIDTH, len(table.columns))]]

        def goes_on(column: int) -> bool:
            before, own = places[column - 1 : column + 1]
            return before is not None and own is not None and follows(own - before)

        runs = (list(run) for is_run, run in groupby(range(1, len(places)), goes_on) if is_run)
        return next(([run[0] - 1, *run] for run in runs if len(run) + 1 >= fewest), [])

    rows = table.grid.rows[: table.header_number][-_ROWS:]
    return max(map(columns_of, rows), key=len, default=[])


def _day(cell: Any) -> int | None:
    with suppress(ValueError):
        return (cell if isinstance(cell, date) else date.fromisoformat(text_of(cell))).toordinal()
    return None


def _period(cell: Any) -> int | None:
    numbered = _NUMBERED.fullmatch(text_of(cell))
    return int(numbered[1]) if numbered else None
