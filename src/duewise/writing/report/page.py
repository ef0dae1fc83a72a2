"""One self-contained HTML page. Its script gets the jobs as data, and writes them only as text."""

from importlib.resources import files
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.numbers import counted, percent, pretty
from duewise.model.result import Result
from duewise.model.schedule import moments, plain_units, say_moment
from duewise.planning.capacity import bottlenecks
from duewise.planning.load import periods
from duewise.version import __version__
from duewise.writing.report import figures
from duewise.writing.report.lanes import Lanes, by_order, by_unit

AXIS_LABELS = 5
HEAT_ROWS = 40
MAX_CALENDARS = 20
"""The breaks of further timelines are not drawn."""


def to_html(result: Result, title: str = "Plan") -> str:
    """Return the report. It works offline, and loads nothing."""
    facts = {} if not result.planned else {"data": _data(result), **_verdict(result)}
    return _render("page.html", title=title, result=result, version=__version__, live=False, **assets(), **facts)


def assets() -> dict[str, str]:
    """Return the report's style, and the script that defines `showReport`."""
    return {"style": _file("page.css"), "script": _file("page.js").replace("// board.js", _file("board.js"))}


def parts(result: Result) -> dict[str, Any]:
    """Return a plan's cards and sections as HTML, and the data for `showReport`, for a page that is worked in."""
    facts = {"data": _data(result), **_verdict(result)}
    return {"data": facts["data"]} | {
        name: _render(f"{name}.html", live=True, **facts) for name in ("cards", "sections")
    }


def _file(name: str) -> str:
    return files("duewise.writing.report").joinpath(name).read_text("utf-8")


def _render(name: str, **facts: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_file), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(name).render(**facts)


def _verdict(result: Result) -> dict[str, Any]:
    instance, penalty = result.instance, result.timing.penalty
    comparisons = []
    for name, cost in figures.baselines(result):
        if cost is None:
            comparisons.append((name, "no plan", "It misses a hard deadline"))
        else:
            saved = cost - penalty
            gain = (
                f"This plan saves {pretty(instance.money(saved))} ({saved / cost:.0%})"
                if saved > 0
                else "This plan saves nothing on it"
            )
            comparisons.append((name, pretty(instance.money(cost)), gain))
    proof = "Proven best" if result.status == "optimal" else f"Within {percent(result.gap or 0)} of the best"
    shop = bool(instance.arrays.beyond_one_resource)
    return {
        "heat": _heat(result) if shop else None,
        "penalty": pretty(instance.money(penalty)),
        "proof": proof,
        "comparisons": comparisons,
        "jobs": counted(len(instance), "job"),
        "late": int(result.timing.late.sum()),
        "unit": instance.context.unit.removesuffix("s") or "unit of time",
        "bottlenecks": [(say_moment(each.date), pretty(each.price)) for each in bottlenecks(result)],
    }


def _heat(result: Result) -> dict[str, Any]:
    """Return the periods' titles, and for each resource its load, its price and that price's share of the highest."""
    instance, table = result.instance, periods(result)
    top, rows = float(table.prices.max(initial=0)) or 1, []
    for place in sorted(np.argsort(-table.busy.sum(axis=1), kind="stable")[:HEAT_ROWS].tolist()):
        cells = zip(table.busy[place].tolist(), table.prices[place].tolist(), strict=True)
        own = [
            (round(100 * busy), pretty(float(f"{price:.2g}")) if price > top / 200 else "", round(100 * price / top))
            for busy, price in cells
        ]
        rows.append((instance.arrays.shop.resources[place].id or "All work", own))
    starts = moments(instance, table.edges[:-1], resumed=True)
    return {
        "titles": [f"{start.day} {start:%b}" if instance.context.calendar else say_moment(start) for start in starts],
        "rows": rows,
    }


def _board(result: Result, position: Ints) -> dict[str, Any]:
    shop, lanes, (orders, order_of) = result.instance.arrays.shop, by_unit(result), by_order(result)
    lines = [shop.hours.of_resources[place] if shop.hours and place >= 0 else 0 for place in lanes.resources]
    distinct = list(dict.fromkeys([0, *lines]))[:MAX_CALENDARS]
    return {
        "origin": figures.on_axis(moments(result.instance, np.zeros(1, np.int64), resumed=True)[0]),
        "lanes": lanes.titles,
        "stayJob": position[lanes.rows].tolist(),
        "stayLane": lanes.lanes.tolist(),
        "staySetup": lanes.setups,
        "stayAmount": _amounts(result, lanes),
        "batch": result.timing.batches[result.timing.order].tolist() if shop.has_batches.any() else None,
        "laneBatches": [place >= 0 and bool(shop.has_batches[place]) for place in lanes.resources],
        "orders": orders,
        "order": order_of[result.timing.order].tolist(),
        "pins": position[shop.pins != NEVER].tolist(),
        "breaks": [[list(map(figures.on_axis, each)) for each in figures.breaks(result, line)] for line in distinct],
        "laneBreaks": [distinct.index(line) if line in distinct else None for line in lines],
    }


def _amounts(result: Result, lanes: Lanes) -> list[int | float] | None:
    """Return the units that each stay takes, unless all take one."""
    shop = result.instance.arrays.shop
    if not shop.is_shared.any():
        return None
    units = list(map(plain_units, shop.units_of_crews))
    names = [shop.resources[place].id for place in lanes.resources]
    crews = shop.modes.crews[result.timing.modes[lanes.rows]].tolist()
    return [units[crew].get(names[lane], 1) for crew, lane in zip(crews, lanes.lanes.tolist(), strict=True)]


def _load(result: Result) -> dict[str, Any]:
    instance, load = result.instance, figures.load(result)
    marks = np.linspace(0, load.times[-1] * instance.arrays.time_scale, AXIS_LABELS).astype(np.int64)
    labels = zip(map(instance.time, marks.tolist()), map(figures.on_axis, moments(instance, marks)), strict=True)
    return {
        "load": vars(load),
        "loadMarks": list(labels),
        "bottlenecks": [each.working_time for each in bottlenecks(result)],
    }


def _data(result: Result) -> dict[str, Any]:
    instance, timing = result.instance, result.timing
    arrays, context, rows = instance.arrays, instance.context, timing.order.tolist()
    ids, starts, finishes, dues, _, slacks, *_ = timing.columns().values()
    position = np.argsort(timing.order)
    bounds, needs = arrays.precedence.starts.tolist(), position[arrays.precedence.needs].tolist()
    reasons = figures.late_reasons(result)
    wordings = {text: number for number, text in enumerate(dict.fromkeys(reasons.values()), 1)}
    return {
        "dated": bool(context.calendar),
        "unit": context.unit,
        "id": ids,
        "name": [context.names[row] for row in rows] if context.names else None,
        "start": list(map(figures.on_axis, starts)),
        "finish": list(map(figures.on_axis, finishes)),
        "due": list(map(figures.on_axis, dues)),
        "slack": slacks,
        "penalty": list(
            map(instance.money, np.where(timing.late, timing.costs, arrays.penalties)[timing.order].tolist())
        ),
        "needs": [needs[bounds[row] : bounds[row + 1]] for row in rows],
        "reason": [wordings[reasons[row]] if row in reasons else 0 for row in rows],
        "wordings": ["", *wordings],
        **_board(result, position),
        **({} if arrays.beyond_one_resource else _load(result)),
    }
