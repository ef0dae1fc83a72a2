"""One self-contained HTML page. Its script gets the jobs as data, and writes them only as text."""

from importlib.resources import files
from typing import Any

import numpy as np

from duewise.model.numbers import counted, percent, pretty
from duewise.model.result import Result
from duewise.model.schedule import moments, say_moment
from duewise.planning.capacity import bottlenecks
from duewise.version import __version__
from duewise.writing.report import figures

AXIS_LABELS = 5


def to_html(result: Result, title: str = "Plan") -> str:
    """Return the report. It works offline, and loads nothing."""
    import jinja2

    folder = files("duewise.writing.report")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    assets = {name: folder.joinpath(f"page.{name}").read_text("utf-8") for name in ("html", "css", "js")}
    facts = {} if result.conflict else {"data": _data(result), **_verdict(result)}
    template = environment.from_string(assets["html"])
    return template.render(
        title=title, result=result, version=__version__, style=assets["css"], script=assets["js"], **facts
    )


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
    return {
        "penalty": pretty(instance.money(penalty)),
        "proof": proof,
        "comparisons": comparisons,
        "jobs": counted(len(instance), "job"),
        "late": int(result.timing.late.sum()),
        "unit": instance.context.unit.removesuffix("s") or "unit of time",
        "bottlenecks": [(say_moment(each.date), pretty(each.price)) for each in bottlenecks(result)],
    }


def _data(result: Result) -> dict[str, Any]:
    instance, timing = result.instance, result.timing
    arrays, context, rows = instance.arrays, instance.context, timing.order.tolist()
    ids, starts, finishes, dues, _, slacks, *_ = timing.columns().values()
    position = np.argsort(timing.order)
    bounds, needs = arrays.precedence.starts.tolist(), position[arrays.precedence.needs].tolist()
    reasons, load = figures.late_reasons(result), figures.load(result)
    wordings = {text: number for number, text in enumerate(dict.fromkeys(reasons.values()), 1)}
    marks = np.linspace(0, load.times[-1] * arrays.time_scale, AXIS_LABELS).astype(np.int64)
    return {
        "dated": bool(context.calendar),
        "unit": context.unit,
        "id": ids,
        "name": [context.names[row] for row in rows] if context.names else None,
        "start": list(map(figures.on_axis, starts)),
        "finish": list(map(figures.on_axis, finishes)),
        "due": list(map(figures.on_axis, dues)),
        "slack": slacks,
        "penalty": list(map(instance.money, arrays.penalties[timing.order].tolist())),
        "needs": [needs[bounds[row] : bounds[row + 1]] for row in rows],
        "reason": [wordings[reasons[row]] if row in reasons else 0 for row in rows],
        "wordings": ["", *wordings],
        "breaks": [list(map(figures.on_axis, each)) for each in figures.breaks(result)],
        "load": vars(load),
        "loadMarks": list(
            zip(map(instance.time, marks.tolist()), map(figures.on_axis, moments(instance, marks)), strict=True)
        ),
        "bottlenecks": [each.working_time for each in bottlenecks(result)],
    }
