"""A plan as JSON, CSV or a workbook."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from duewise.model.arrays import NEVER
from duewise.model.result import Result
from duewise.model.schedule import moments
from duewise.reading.cells.grid import text_of
from duewise.writing.sheets import Sheet, to_workbook

_FORMULA = re.compile(r"\s*'*[=+\-@]|[\t\r]")


def to_json(result: Result) -> bytes:
    """Return `Result.to_dict()` as JSON."""
    return json.dumps(result.to_dict()).encode() + b"\n"


def plan_table(result: Result) -> tuple[list[str], list[Sequence[Any]]]:
    """Return headers and columns, in running order: the plan, then the job's data, then the user's other columns."""
    instance, order = result.instance, result.timing.order
    arrays, context, rows = instance.arrays, instance.context, order.tolist()
    table: dict[str, Sequence[Any]] = dict(result.timing.columns())
    if context.names:
        table = {"id": table["id"], "name": [context.names[row] for row in rows]} | table
    table["duration"] = list(map(instance.time, arrays.durations[order].tolist()))
    table["penalty"] = list(map(instance.money, arrays.penalties[order].tolist()))
    if (arrays.deadlines != NEVER).any():
        table["deadline"] = moments(instance, arrays.deadlines[order])
    starts, needs = (
        arrays.precedence.starts.tolist(),
        [instance.ids[need] for need in arrays.precedence.needs.tolist()],
    )
    table["after"] = [";".join(needs[starts[row] : starts[row + 1]]) for row in rows]
    headers = [f"{name} ({context.unit})" if context.unit and name in ("slack", "duration") else name for name in table]
    headers += [f"{header} (input)" if header.lower() in table else header for header, _ in context.extras]
    return headers, [*table.values(), *([cells[row] for row in rows] for _, cells in context.extras)]


def csv_bytes(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Return CSV in which no text can become a formula: such text gets a leading apostrophe."""

    def cell(value: Any) -> Any:
        if isinstance(value, str | tuple):
            text = text_of(value) if isinstance(value, tuple) else value
            return "'" + text if _FORMULA.match(text) and not re.fullmatch(r"-\d+(\.\d+)?", text) else text
        if isinstance(value, bool):
            return "true" if value else "false"
        return value.isoformat() if isinstance(value, date) else text_of(value) if isinstance(value, float) else value

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(cell, headers))
    writer.writerows(map(cell, row) for row in rows)
    # Excel takes a file for UTF-8 only if it is marked, and plain ASCII needs no mark.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", errors="replace")


def to_csv(result: Result) -> bytes:
    """Return the plan as a table."""
    headers, columns = plan_table(result)
    return csv_bytes(headers, zip(*columns, strict=True))


def to_xlsx(result: Result) -> bytes:
    """Return a workbook with the plan, its late rows marked, and a summary."""
    headers, columns = plan_table(result)
    late = columns[headers.index("late")]
    columns[headers.index("late")] = ["LATE" if is_late else "" for is_late in late]
    summary = [
        ("Verdict", str(result)),
        ("Status", result.status),
        ("Jobs", len(result.instance)),
        ("Late jobs", sum(late)),
        ("Penalty", result.penalty),
        ("Lower bound", result.lower_bound),
        ("The bound rests on", result.bound_basis),
        ("Method", result.method),
        *(("Note", note) for note in result.instance.notes),
    ]
    plan = Sheet("Plan", headers, list(zip(*columns, strict=True)), late)
    return to_workbook([plan, Sheet("Summary", ["Item", "Value"], summary, is_table=False)])
