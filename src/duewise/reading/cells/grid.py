"""Rows of cells, as a text file, a workbook, JSON or a data frame holds them."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import chain, islice, pairwise
from numbers import Real
from typing import Any, TypeAlias

from duewise.model.columns import MAX_JOBS
from duewise.model.errors import InputError, quoted
from duewise.model.numbers import MAX_DIGITS

Row: TypeAlias = Sequence[Any]
HeaderScore: TypeAlias = Callable[[Row], int]
"""Says how many of the wanted columns a row names."""

HEADER_ROWS = 50
"""How far down a header is looked for."""
MAX_CELLS = 100_000_000
MAX_NESTING = 50


class Nested(str):
    """An object inside a record, such as a link or an option. It reads as its text, and keeps its `fields`."""

    fields: dict[str, Any]


@dataclass(frozen=True)
class Grid:
    """Cells are text (empty for none), numbers, dates, times, spans of time, or tuples of ids.

    Attributes:
        records: Whether the rows came as records, so that the first row holds their keys.
        separator: That of a text file, which hints at its decimal mark.
        typed: Whether cells may be something other than text.
        text: That of a text file in which some cells begin with spaces, which may be an outline.
        expanded: Whether the rows are steps that were worked out from orders, so that all their links are written.
    """

    name: str
    rows: list[Any]
    records: bool = False
    separator: str = ""
    typed: bool = True
    text: str = ""
    expanded: bool = False


def find_header(rows: Iterable[Row], score: HeaderScore) -> tuple[int, int]:
    """Return the best score among the first rows, and the first row that has it."""
    best, negated = max(((score(row), -index) for index, row in enumerate(islice(rows, HEADER_ROWS))), default=(0, 0))
    return best, -negated


def text_of(cell: Any) -> str:
    """Return a cell as an id or a label. A workbook holds the id 3 as the float 3.0."""
    if type(cell) is str:
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return ";".join(cell) if isinstance(cell, tuple) else str(cell).strip()


def from_text(name: str, text: str, score: HeaderScore) -> Grid:
    """Split text by its `sep=` line, or else by the separator under which it has the best header."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    if max(text.count("\n"), text.count("\r")) > 2 * MAX_JOBS:
        raise InputError(f"{name}: it has more rows than the limit of {MAX_JOBS:,} jobs")

    def reader(content: str, separator: str, strict: bool) -> Any:
        return csv.reader(
            io.StringIO(content, newline=""), delimiter=separator, skipinitialspace=separator != " ", strict=strict
        )

    def merit(separator: str) -> tuple[int, int]:
        return find_header(reader(text[:100_000], separator, False), score)[0], text.count(separator, 0, 2_000)

    # One job may list a hundred thousand predecessors. The limit is global, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    separator = declared[1] if declared and declared[1] not in '"\r' else max(",;\t|", key=merit)
    if '" ' in text:  # Typed files have spaces after closing quotes.
        text = re.sub(rf'("(?:[^"]|"")*+")(?: +(?=[{re.escape(separator)}\r\n]|$))?', r"\1", text)
    rows: list[Any] = []
    try:
        rows.extend(reader(text, separator, True))
    except csv.Error:
        raise InputError(
            f"{name}, row {len(rows) + 1}: a cell opens a quotation mark and does not end with one. "
            'Inside a quoted cell, write " twice'
        ) from None
    if separator == "|":  # The rule under a Markdown table's header.
        rows = [
            [] if any(row) and all(re.fullmatch(r" *(:?-+:?)? *", cell) for cell in row) else row
            for row in rows[:HEADER_ROWS]
        ] + rows[HEADER_ROWS:]
    indented = "\n  " in text or f"{separator}  " in text
    return Grid(name, rows, separator=separator, typed=False, text=text * indented)


def parse_json(name: str, text: str, exact: bool) -> Any:
    """Parse JSON; with `exact`, decimals stay decimals."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            raise ValueError(f"an object has the key {quoted(next(a for a, b in pairwise(keys) if a == b))} twice")
        return found

    try:
        parsed = json.loads(
            text,
            parse_float=Decimal if exact else float,
            parse_constant=Decimal,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}, column {error.colno}: this is not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{name}: it is nested more than {MAX_NESTING} levels deep") from None
    except (ValueError, ArithmeticError) as error:
        cause = str(error) if "twice" in str(error) else f"a number has more than {MAX_DIGITS} digits"
        raise InputError(f"{name}: {cause}") from None
    return parsed


def parse_json_lines(name: str, text: str) -> Any:
    """Parse JSON, or an object on each line as a list."""
    lines = (
        [line.rstrip(", \r") for line in text.split("\n") if line.strip()]
        if re.match(r"\s*\{.*\},?\s*(\n\s*\{|$)", text[:100_000])
        else []
    )
    found = parse_json(name, "[" + ",\n".join(lines) + "]" if len(lines) > 1 else text, exact=True)
    return [found] if isinstance(found, dict) and "uuid" in found else found


def from_json(name: str, text: str) -> Grid:
    """Read `{"jobs": [...]}`, or the list alone."""
    return from_records(name, parse_json(name, text, exact=True), missing_is_nan=False)


def from_records(name: str, records: Any, missing_is_nan: bool = True) -> Grid:
    """Read a list of mappings, or a mapping that has one under "jobs"."""
    if isinstance(records, Mapping):
        records = next((value for key, value in records.items() if str(key).lower() in ("jobs", "tasks")), None)
    if not isinstance(records, Iterable) or isinstance(records, str | bytes | Mapping):
        raise InputError(
            f'{name}: there is no list of jobs. Write it like {{"jobs": [{{"id": "cut", "duration": 3}}]}}'
        )
    records = list(islice(records, MAX_JOBS + 1))
    for number, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise InputError(f"{name}, job {number}: {quoted(record)} is not an object with an id and a duration")
    keys = list(dict.fromkeys(chain.from_iterable(records))) if records else ["id", "duration"]
    if len(keys) * len(records) > MAX_CELLS:
        raise InputError(f"{name}: its jobs times their distinct keys is above the limit of {MAX_CELLS:,}")
    rows = [[_cell(name, record.get(key), missing_is_nan) for key in keys] for record in records]
    return Grid(name, [list(map(str, keys)), *rows], records=True)


def from_frame(frame: Any) -> Grid:
    """Read a pandas or Polars frame. A named pandas index counts as a column."""
    if hasattr(frame, "iter_rows"):
        rows = frame.iter_rows()
    else:
        unnamed = all(name is None or name in frame.columns for name in frame.index.names)
        frame = frame if unnamed else frame.reset_index()
        rows = frame.itertuples(index=False, name=None)
    name = "the data frame"
    return Grid(name, [list(map(str, frame.columns)), *([_cell(name, cell, True) for cell in row] for row in rows)])


def _cell(name: str, value: Any, missing_is_nan: bool, depth: int = 3) -> Any:
    if type(value) is int and abs(value) < 10**MAX_DIGITS:
        return value
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int):
        raise InputError(f"{name}: a number has more than {MAX_DIGITS} digits")
    if isinstance(value, Decimal) and not value.is_finite():
        return str(value)
    if isinstance(value, Real | Decimal | date | time | timedelta):
        return "" if missing_is_nan and isinstance(value, float) and math.isnan(value) else value
    if depth >= MAX_NESTING:
        raise InputError(f"{name}: it is nested more than {MAX_NESTING} levels deep")
    if isinstance(value, Mapping):
        fields = {str(key): _cell(name, each, missing_is_nan, depth + 1) for key, each in value.items()}
        nested = Nested("{" + ", ".join(f"{key}: {text_of(each)}" for key, each in fields.items()) + "}")
        nested.fields = fields
        return nested
    if isinstance(value, Iterable):
        cells = (_cell(name, each, missing_is_nan, depth + 1) for each in value)
        return tuple(cell if isinstance(cell, Nested) else text_of(cell) for cell in cells) or ""
    if is_dataclass(value) and not isinstance(value, type):
        return _cell(name, asdict(value), missing_is_nan, depth)
    return str(value)
