"""The sheets that a shop's workbook has beside its plan: the resources' loads, and a work list for each."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from duewise.model.arrays import Ints
from duewise.model.instance import Instance
from duewise.model.orders import orders_of
from duewise.model.result import Result
from duewise.planning.load import loads
from duewise.writing.report.lanes import by_order
from duewise.writing.sheets import Sheet
from duewise.writing.work_lists import about_jobs

MAX_WORK_LISTS = 100
"""More resources than this share one sheet."""
LATE = "LATE"

Columns = Mapping[str, Sequence[Any]]


def work_sheets(result: Result, plan: Columns) -> list[Sheet]:
    """Return the sheets. `plan` has the plan's own columns by name, in running order."""
    visits, resources = result.timing.visits, result.instance.arrays.shop.resources
    places = np.argsort(result.timing.order)
    stays = np.lexsort((places[visits.jobs], visits.resources))
    columns = _stay_columns(result, plan, places)
    used = np.unique(visits.resources).tolist()
    if len(used) > MAX_WORK_LISTS:
        lists = [_work_list("Work lists", columns, stays)]
    else:
        lists = [
            _work_list(resources[place].id or "Work list", columns, stays[visits.resources[stays] == place])
            for place in used
        ]
    return [_load_sheet(result), *lists]


def _span(instance: Instance, amount: float) -> timedelta | float:
    """With a calendar, return hours as a time, which a spreadsheet shows as 0:20 and can still add up."""
    return timedelta(hours=amount) if instance.context.calendar else amount


def _span_header(instance: Instance, name: str) -> str:
    unit = "h:mm" if instance.context.calendar else instance.context.unit
    return f"{name} ({unit})" if unit else name


def _load_sheet(result: Result) -> Sheet:
    instance = result.instance
    spans = [_span_header(instance, name) for name in ("work", "set-ups")]
    rows = []
    for load in loads(result):
        work, setups = _span(instance, load.work), _span(instance, load.setups)
        rows.append((load.resource, load.units, load.jobs, work, setups, round(100 * load.share), load.finish))
    return Sheet("Load", ["resource", "units", "jobs", *spans, "busy (%)", "done at"], rows)


def _stay_columns(result: Result, plan: Columns, places: Ints) -> Columns:
    """Return every column that a work list may have, with a cell for each stay of a job on a resource."""
    instance, visits = result.instance, result.timing.visits
    shop, rows, stay_places = instance.arrays.shop, visits.jobs.tolist(), places[visits.jobs].tolist()

    def planned(*names: str) -> dict[str, list[Any]]:
        return {name: [plan[name][place] for place in stay_places] for name in names if name in plan}

    has_units = np.array([each.count != 1 for each in shop.resources]) & ~shop.is_shared
    units = np.where(has_units[visits.resources], visits.units + 1, 0).tolist()
    setups = [_span(instance, instance.time(ticks)) or None for ticks in visits.setups.tolist()]
    columns = {
        "resource": [shop.resources[place].id for place in visits.resources.tolist()],
        "unit": [unit or None for unit in units],
        **planned("id", "name", "batch", "units"),
        _span_header(instance, "set-up before"): setups,
        **planned("start", "finish"),
        _span_header(instance, "duration"): [_span(instance, plan["duration"][place]) for place in stay_places],
    }
    for header, cells in about_jobs(result).items():
        is_taken = header in (*columns, "after", "due", "order due", "late")
        columns[f"{header} (input)" if is_taken else header] = [cells[row] for row in rows]
    dues, is_late = _dates_of_orders(result, plan)
    if orders_of(instance).noun == "order":
        columns["order due"] = [dues[place] for place in stay_places]
    else:
        columns |= {**planned("after"), "due": [dues[place] for place in stay_places]}
    columns["late"] = [LATE if is_late[place] else "" for place in stay_places]
    return columns


def _dates_of_orders(result: Result, plan: Columns) -> tuple[list[Any], list[bool]]:
    """Return, in running order, each job's due date or else its order's; and whether its order is late."""
    _, order_of = by_order(result)
    orders = order_of[result.timing.order].tolist()
    order_dues = {order: due for order, due in zip(orders, plan["due"], strict=True) if due is not None}
    late_orders = set(order_of[result.timing.late].tolist())
    dues = [order_dues.get(order) if due is None else due for order, due in zip(orders, plan["due"], strict=True)]
    return dues, [order in late_orders for order in orders]


def _work_list(title: str, columns: Columns, stays: Ints) -> Sheet:
    """Return the sheet of some stays, without the columns that are empty there."""
    own = {header: [cells[stay] for stay in stays.tolist()] for header, cells in columns.items()}
    filled = {header: cells for header, cells in own.items() if any(cell not in (None, "") for cell in cells)}
    return Sheet(title, list(filled), list(zip(*filled.values(), strict=True)), list(map(bool, own["late"])))
