"""A plan as JSON, CSV or a workbook."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.instance import Instance
from duewise.model.orders import orders_of
from duewise.model.result import Result
from duewise.model.schedule import datetimes, moments
from duewise.model.shop import LINK_TYPES
from duewise.planning.lateness import late_reasons
from duewise.planning.latest import latest_of
from duewise.planning.remarks import remarks, say_late
from duewise.planning.solving import plan_for
from duewise.planning.variants import table_dates
from duewise.reading.cells.grid import text_of
from duewise.writing.sheets import Sheet, to_workbook
from duewise.writing.work_sheets import LATE, work_sheets

_IF_ANY = ("setup", "batch", "units")
"""Columns that are left out if no job has a value in them."""
_FORMULA = re.compile(r"\s*'*[=+\-@]|[\t\r]")


def to_json(result: Result) -> bytes:
    """Return `Result.to_dict()` as JSON."""
    return json.dumps(result.to_dict()).encode() + b"\n"


def plan_table(result: Result) -> tuple[list[str], list[Sequence[Any]]]:
    """Return headers and columns, in running order: the plan, then the job's data, then the user's other columns."""
    return _with_extras(result, _own_columns(result))


def _own_columns(result: Result) -> dict[str, Sequence[Any]]:
    instance, order = result.instance, result.timing.order
    arrays, context, rows = instance.arrays, instance.context, order.tolist()
    table: dict[str, Sequence[Any]] = dict(result.timing.columns())
    table |= {
        name: [" + ".join(map(str, own)) if isinstance(own, list) else own for own in table[name]]
        for name in ("resource", "unit")
    }
    table["units"] = [_say_units(own) for own in table["units"]]
    added = {name: table.pop(name) for name in ("resource", "unit", "lateness", "cost", *_IF_ANY)}
    if context.names:
        table = {"id": table["id"], "name": [context.names[row] for row in rows]} | table
    shop = arrays.shop
    dates = table_dates(instance) if instance.axis else None
    table["duration"] = list(map(instance.time, shop.modes.durations[result.timing.modes[order]].tolist()))
    table["penalty"] = list(map(instance.money, arrays.penalties[order].tolist()))
    if (arrays.deadlines != NEVER).any():
        table["deadline"] = (
            datetimes(instance, dates.deadlines[order]) if dates else moments(instance, arrays.deadlines[order])
        )
    table["after"] = _links(instance, rows)
    if arrays.extras:  # A plan for one unnamed resource has nothing to say in these.
        table |= {name: own for name, own in added.items() if name not in _IF_ANY or any(own)}
        table |= (
            {"penalty_rate": [instance.money(rate * arrays.time_scale) for rate in shop.rates[order].tolist()]}
            if shop.rates.any()
            else {}
        )
        if shop.releases.any():
            releases = np.where(shop.releases, shop.releases, NEVER)[order]
            table["release"] = datetimes(instance, dates.releases[order]) if dates else moments(instance, releases)
        table["latest_start"] = latest_of(plan_for(result, 0, 0).timing, order).starts if result.planned else []
    if result.risk:
        chances = {job.id: job.on_time for job in result.risk.jobs}
        table["on_time"] = list(map(chances.get, table["id"]))
    return table


def _with_extras(result: Result, table: dict[str, Sequence[Any]]) -> tuple[list[str], list[Sequence[Any]]]:
    context, rows = result.instance.context, result.timing.order.tolist()
    spans = ("slack", "duration", "lateness", "setup")
    headers = [f"{name} ({context.unit})" if context.unit and name in spans else name for name in table]
    headers += [f"{header} (input)" if header.lower() in table else header for header, _ in context.extras]
    return headers, [*table.values(), *([cells[row] for row in rows] for _, cells in context.extras)]


def _say_units(units: dict[str, int | float] | None) -> str | int | float | None:
    if units and len(units) > 1:
        return "; ".join(f"{name}: {amount:g}" for name, amount in units.items())
    return next(iter(units.values())) if units else None


def _links(instance: Instance, rows: list[int]) -> list[str]:
    """Return each row's links as a table writes them."""
    links, unit = instance.arrays.shop.links, "h" * bool(instance.context.calendar)
    texts = [instance.ids[need] for need in links.before.tolist()]
    for link in np.flatnonzero(links.types | links.lags).tolist():
        lag = f"{instance.time(links.lags[link]):+}{'e' * int(links.elapsed[link])}{unit}" if links.lags[link] else ""
        texts[link] += LINK_TYPES[links.types[link]] + lag
    for link in np.flatnonzero(links.is_limited).tolist():
        texts[link] += f" (within {instance.time(links.max_lags[link])}{unit})"
    starts = np.searchsorted(links.after, np.arange(len(instance) + 1)).tolist()
    return [";".join(texts[starts[row] : starts[row + 1]]) for row in rows]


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
    table = _own_columns(result)
    late = table["late"]
    headers, columns = _with_extras(result, table | {"late": [LATE if is_late else "" for is_late in late]})
    summary = [
        ("Verdict", result.verdict),
        *(("Remark", line) for line in (*say_late(result, late_reasons(result, False)), *remarks(result))),
        *(("Mind", caveat) for caveat in result.instance.caveats),
        *_order_counts(result),
        ("Status", result.status),
        ("Jobs", len(result.instance)),
        ("Late jobs", sum(late)),
        ("Penalty", result.penalty),
        ("Lower bound", result.lower_bound),
        ("The bound rests on", result.bound_basis),
        ("Method", result.method),
        *(("Note", note) for note in result.instance.notes if note not in result.instance.caveats),
    ]
    sheets = [
        Sheet("Plan", headers, list(zip(*columns, strict=True)), late),
        Sheet("Summary", ["Item", "Value"], summary, is_table=False),
    ]
    if result.instance.arrays.beyond_one_resource:
        sheets += work_sheets(result, table)
    return to_workbook(sheets)


def _order_counts(result: Result) -> list[tuple[str, int]]:
    orders = orders_of(result.instance)
    late = orders.of(np.flatnonzero(result.timing.late).tolist())
    return [("Orders", orders.count), ("Late orders", len(late))] if orders.noun == "order" else []
