"""One self-contained HTML page. Its scripts get the jobs as data, and write them only as text."""

from importlib.resources import files
from typing import Any

import numpy as np

from duewise.model.minutes import say_minute
from duewise.model.numbers import counted, money, percent
from duewise.model.orders import orders_of
from duewise.model.result import Result
from duewise.model.schedule import moments, say_moment
from duewise.model.verdict import WIDE_GAP
from duewise.planning.capacity import bottlenecks
from duewise.planning.lateness import late_reasons
from duewise.planning.load import periods
from duewise.planning.remarks import remarks, say_late
from duewise.version import __version__
from duewise.writing.report import figures
from duewise.writing.report.data import plan_data
from duewise.writing.report.modules import import_map

SCRIPTS = "writing/report/scripts"
HEAT_ROWS = 40


def to_html(result: Result, title: str = "Plan") -> str:
    """Return the report. It works offline, and loads nothing."""
    facts = _facts(result) if result.planned else {}
    assets = {"style": style(), "import_map": import_map(SCRIPTS)}
    return _render("page.html", title=title, result=result, version=__version__, live=False, **assets, **facts)


def style() -> str:
    """Return the report's style."""
    return _file("page.css")


def parts(result: Result) -> dict[str, Any]:
    """Return a plan's cards and sections as HTML, its remarks, and the data for `showReport`, for the app's page."""
    facts = _facts(result)
    rendered = {name: _render(f"{name}.html", live=True, **facts) for name in ("cards", "sections")}
    return {"data": facts["data"], "remarks": facts["remarks"], **rendered}


def _file(name: str) -> str:
    return files("duewise.writing.report").joinpath(name).read_text("utf-8")


def _render(name: str, **facts: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_file), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(name).render(**facts)


def _facts(result: Result) -> dict[str, Any]:
    instance, reasons = result.instance, late_reasons(result)
    return {
        "data": plan_data(result, reasons),
        "cards": _cards(result),
        "late": say_late(result, reasons),
        "remarks": remarks(result),
        "heat": _heat(result) if instance.arrays.beyond_one_resource else None,
        "jobs": counted(len(instance), "job"),
        "unit": instance.context.unit.removesuffix("s") or "unit of time",
        "bottlenecks": [(say_minute(each.date), _price(each.price)) for each in bottlenecks(result)],
    }


def _cards(result: Result) -> list[tuple[str, str, str]]:
    """Return the figures that lead the page, each with a title and a remark."""
    instance, orders = result.instance, orders_of(result.instance)
    if instance.arrays.undated:
        return []
    late = len(orders.of(np.flatnonzero(result.timing.late).tolist()))
    share = f"{100 * (orders.count - late) // orders.count}%"
    cards = [(f"{orders.noun.title()}s on time", share, f"{orders.count - late:,} of {orders.count:,}")]
    cost = money(result.penalty or 0)
    if result.risk:
        expected = money(result.risk.expected_penalty)
        return [*cards, ("Expected penalty", expected, "An estimate"), ("With the durations as given", cost, "")]
    proof = f"Within {percent(result.gap or 0)} of the best" if (result.gap or 0) <= WIDE_GAP else "Little is proven"
    cards.append(("This plan's penalty", cost, "Proven best" if result.status == "optimal" else proof))
    for name, ticks in figures.baselines(result):
        if ticks is None:
            cards.append((name, "no plan", "It breaks a hard rule"))
        elif (saved := ticks - result.timing.penalty) > 0:
            cards.append((name, money(instance.money(ticks)), f"This plan saves {100 * saved // ticks}%"))
        else:
            cards.append((name, money(instance.money(ticks)), "This plan saves nothing on it"))
    return cards


def _price(price: float) -> str:
    return money(float(f"{price:.2g}")) if price else ""


def _heat(result: Result) -> dict[str, Any]:
    """Return the periods' titles, and for each resource its load, its price and that price's share of the highest.

    A period in which the resource does not work has None.
    """
    instance, table = result.instance, periods(result)
    top, rows = float(table.prices.max(initial=0)), []
    for place in sorted(np.argsort(-table.busy.sum(axis=1), kind="stable")[:HEAT_ROWS].tolist()):
        cells = zip(table.busy[place].tolist(), table.prices[place].tolist(), strict=True)
        figured = [(round(100 * busy), _price(price), round(100 * price / (top or 1))) for busy, price in cells]
        own = [cell if is_open else None for cell, is_open in zip(figured, table.is_open[place].tolist(), strict=True)]
        rows.append((instance.arrays.shop.resources[place].id or "All work", own))
    starts = moments(instance, table.edges[:-1], resumed=True)
    return {
        "titles": [f"{start.day} {start:%b}" if instance.context.calendar else say_moment(start) for start in starts],
        "rows": rows,
        "has_prices": top > 0,
    }
