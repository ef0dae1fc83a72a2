"""Runs queries on a database."""

import os
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from duewise.reading.cells.grid import Grid
from duewise.reading.querying.sql_worker.wire import QueryError
from duewise.reading.querying.statements import is_ordered, one_select
from duewise.reading.querying.wording import failure
from duewise.reading.querying.worker import started

SECONDS = 60
"""For connecting, and for each query."""


def query_database(url: str, queries: Mapping[str, str], notes: list[str]) -> dict[str, Grid]:
    """Return each role's table."""
    statements, grids = {}, {}
    for role, sql in queries.items():
        try:
            statements[role] = one_select(sql)
        except QueryError as error:
            raise failure(f"--query {role}", error) from None
    flag = "--database"
    try:
        with started(os.environ) as worker:  # Drivers take passwords and certificates from the environment.
            worker.ask("database", url, SECONDS, seconds=SECONDS)
            for role, sql in statements.items():
                flag = f"--query {role}"
                header, *rows = worker.ask("run", sql, seconds=SECONDS)
                if len(rows) > 1 and not is_ordered(sql):
                    rows.sort(key=lambda row: list(map(_sorting_key, row)))
                    notes.append(f"The query for {role} has no ORDER BY, so its rows are sorted, column by column.")
                grids[role] = Grid(flag, [header, *rows])
            with suppress(QueryError):  # A connection that is lost is rolled back too.
                worker.ask("close", seconds=SECONDS)
    except QueryError as error:
        raise failure(flag, error) from None
    return grids


def _sorting_key(cell: Any) -> tuple[str, Any]:
    """Order cells of any kinds, as one column of SQLite's may hold."""
    return ("", cell) if isinstance(cell, int | float | Decimal) else (type(cell).__name__, cell)
