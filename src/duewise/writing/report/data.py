"""A plan as the page's scripts get it. Jobs are numbered in order of start."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.orders import orders_of
from duewise.model.result import Result
from duewise.model.schedule import moments, plain_units
from duewise.planning.capacity import bottlenecks
from duewise.planning.lateness import Reason
from duewise.reading.cells.grid import text_of
from duewise.writing.order_columns import about_orders
from duewise.writing.report import figures
from duewise.writing.report.lanes import Lanes, by_order, by_unit
from duewise.writing.work_lists import about_jobs, families_of

AXIS_LABELS = 5
MAX_CALENDARS = 20
"""The breaks of further timelines are not drawn."""
MOST_COLUMNS = 12
"""Of those that a work list has beside the times."""


def plan_data(result: Result, reasons: dict[int, Reason]) -> dict[str, Any]:
    """Return plain data."""
    instance, timing = result.instance, result.timing
    arrays, context, rows = instance.arrays, instance.context, timing.order.tolist()
    ids, starts, finishes, dues, _, slacks, *_ = timing.columns().values()
    position = np.argsort(timing.order)
    bounds, needs = arrays.precedence.starts.tolist(), position[arrays.precedence.needs].tolist()
    chances = {job.id: job for job in result.risk.jobs} if result.risk else {}
    return {
        "dated": bool(context.calendar),
        "unit": context.unit,
        "noun": orders_of(instance).noun,
        "id": ids,
        "name": [context.names[row] for row in rows] if context.names else None,
        "start": list(map(figures.on_axis, starts)),
        "finish": list(map(figures.on_axis, finishes)),
        "due": list(map(figures.on_axis, dues)),
        "slack": slacks,
        "penalty": list(map(instance.money, np.where(timing.late, timing.costs, arrays.penalties)[rows].tolist())),
        "needs": [needs[bounds[row] : bounds[row + 1]] for row in rows],
        "reason": _coded([str(reasons.get(row, "")) for row in rows]),
        "family": _coded(list(map(text_of, map(families_of(result).__getitem__, rows)))),
        "aboutOrder": _coded_columns(about_orders(instance), rows),
        "chances": [
            [job, own.on_time, figures.on_axis(own.finish_50), figures.on_axis(own.finish_90), own.is_at_risk]
            for job, id in enumerate(ids)
            if (own := chances.get(id))
        ],
        **_board(result, position),
        **(_work_lists(result, rows) if arrays.beyond_one_resource else _load(result)),
    }


def _coded(texts: list[str]) -> dict[str, Any]:
    """Return each distinct text once, and for each of `texts` its number. Sorting keeps a family's colour."""
    numbers = {text: number for number, text in enumerate(sorted({"", *texts}))}
    return {"texts": list(numbers), "of": [numbers[text] for text in texts]}


def _coded_columns(columns: dict[str, Sequence[Any]], rows: list[int]) -> list[tuple[str, dict[str, Any]]]:
    shown = list(columns.items())[:MOST_COLUMNS]
    return [(header, _coded([text_of(cells[row]) for row in rows])) for header, cells in shown]


def _board(result: Result, position: Ints) -> dict[str, Any]:
    shop, timing = result.instance.arrays.shop, result.timing
    lanes, (orders, order_of) = by_unit(result), by_order(result)
    usual = shop.hours.usual if shop.hours else 0
    lines = list(shop.hours.of_resources) if shop.hours else [0] * len(shop.resources)
    distinct = list(dict.fromkeys([usual, *lines]))[:MAX_CALENDARS]
    resources = [
        {
            "id": each.id,
            "hasBatches": each.batch is not None,
            "breaks": distinct.index(line) if line in distinct else None,
        }
        for each, line in zip(shop.resources, lines, strict=True)
    ]
    return {
        "origin": figures.on_axis(moments(result.instance, np.zeros(1, np.int64), resumed=True)[0]),
        "resources": resources,
        "lanes": lanes.titles,
        "laneResource": lanes.resources,
        "stayJob": position[lanes.rows].tolist(),
        "stayLane": lanes.lanes.tolist(),
        "staySetup": lanes.setups,
        "staySetupTime": lanes.setup_times,
        "stayAmount": _amounts(result, lanes),
        "batch": timing.batches[timing.order].tolist() if shop.has_batches.any() else None,
        "allowed": _allowed(result),
        "orders": orders,
        "order": order_of[timing.order].tolist(),
        "pins": position[shop.pins != NEVER].tolist(),
        "breaks": [[list(map(figures.on_axis, each)) for each in figures.breaks(result, line)] for line in distinct],
    }


def _allowed(result: Result) -> dict[str, Any]:
    """Return the distinct sets of resources that jobs may have, and each job's."""
    modes = result.instance.arrays.shop.modes
    crews, starts = modes.crews.tolist(), modes.starts.tolist()
    own_crews = [tuple(crews[starts[row] : starts[row + 1]]) for row in result.timing.order.tolist()]
    numbers = {own: number for number, own in enumerate(dict.fromkeys(own_crews))}
    sets = [sorted({each for crew in own for each in modes.members[crew]}) for own in numbers]
    return {"sets": sets, "of": [numbers[own] for own in own_crews]}


def _amounts(result: Result, lanes: Lanes) -> list[int | float] | None:
    """Return the units that each stay takes, unless all take one."""
    shop = result.instance.arrays.shop
    if not shop.is_shared.any():
        return None
    units = list(map(plain_units, shop.units_of_crews))
    names = [shop.resources[place].id for place in lanes.resources]
    crews = shop.modes.crews[result.timing.modes[lanes.rows]].tolist()
    return [units[crew].get(names[lane], 1) for crew, lane in zip(crews, lanes.lanes.tolist(), strict=True)]


def _work_lists(result: Result, rows: list[int]) -> dict[str, Any]:
    return {"about": _coded_columns(about_jobs(result), rows)}


def _load(result: Result) -> dict[str, Any]:
    instance, load = result.instance, figures.load(result)
    marks = np.linspace(0, load.times[-1] * instance.arrays.time_scale, AXIS_LABELS).astype(np.int64)
    labels = zip(map(instance.time, marks.tolist()), map(figures.on_axis, moments(instance, marks)), strict=True)
    return {
        "load": vars(load),
        "loadMarks": list(labels),
        "bottlenecks": [each.working_time for each in bottlenecks(result)],
    }
