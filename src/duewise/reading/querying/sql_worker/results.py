"""From a driver's rows to cells, within the limits of a result."""

import math
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from .wire import Ids, QueryError

MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
BATCH = 2_000
DIGITS = 15
"""As many as a spreadsheet shows. Beyond them is the noise of a division."""


def fetched(names: Sequence[str], fetch_many: Callable[[int], Sequence[Sequence[Any]]]) -> list[list[Any]]:
    """Return the names, and under them the rows."""
    rows: list[list[Any]] = []
    while batch := fetch_many(BATCH):
        rows += ([cell if type(cell) in (str, int) else _cell(cell) for cell in row] for row in batch)
        if len(rows) > MAX_ROWS:
            raise QueryError(f"it gives more than the limit of {MAX_ROWS:,} rows")
        if len(rows) * len(names) > MAX_CELLS:
            raise QueryError(f"it gives more than the limit of {MAX_CELLS:,} cells")
    return [list(names), *rows]


def _cell(value: Any) -> Any:
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, Decimal):
        return _number(value)
    if isinstance(value, list | tuple):
        texts = [_text(each) for each in value if each is not None]
        return Ids(texts) if texts else ""
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    return str(value)


def _number(value: Decimal) -> Any:
    if not value.is_finite():
        return str(value)
    if value == value.to_integral_value() and value.adjusted() < 40:
        return int(value)
    return value if len(value.as_tuple().digits) <= DIGITS else float(value)


def _text(value: Any) -> str:
    cell = _cell(value)
    if isinstance(cell, Ids):
        return ";".join(cell.texts)
    return f"{cell:.{DIGITS}g}" if isinstance(cell, float) else str(cell)
