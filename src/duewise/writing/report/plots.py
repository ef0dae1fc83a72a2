"""The plots of a plan."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from duewise.model.errors import InputError, printable
from duewise.model.result import Result
from duewise.planning.capacity import bottlenecks
from duewise.planning.load import loads
from duewise.writing.report import figures
from duewise.writing.report.canvas import IDLE, INK, LATE, LIT, ON_TIME, SETUP, figure_bytes, new_figure
from duewise.writing.report.lanes import by_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_LABELS = 60
MAX_LOADS = 15
MAX_BARS = 3_000
"""A longer plan is drawn by every so-manyth job."""
MAX_SHADED = 300


def _axis(result: Result, ax: Axes | None, height: float) -> Axes:
    if not result.planned:
        raise InputError(f"there is no plan to draw. {result}")
    ax = ax or new_figure(10, height).add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plot_gantt(result: Result, ax: Axes | None = None) -> Axes:
    """Draw a bar for each job, hatched if late, and a diamond at its due date. A shop has a lane for each unit."""
    ax = _axis(result, ax, _gantt_height(result))
    if result.instance.arrays.beyond_one_resource:
        return _plot_lanes(result, ax)
    from matplotlib.collections import PolyCollection

    count, calendar = len(result.instance), result.instance.context.calendar
    places = np.arange(0, count, count // MAX_BARS + 1)
    ids, *moments, late = list(result.timing.columns(places).values())[:5]
    per_unit = 86_400 if calendar else 1  # Matplotlib counts dates in days since 1970.
    starts, finishes, dues = (np.array(list(map(figures.on_axis, column)), float) / per_unit for column in moments)
    half, few = 0.35 * (count // MAX_BARS + 1), count <= MAX_LABELS
    for is_late, colour, label in ((False, ON_TIME, "on time"), (True, LATE, "late")):
        bars = [
            [(a, y - half), (b, y - half), (b, y + half), (a, y + half)]
            for a, b, y, own in zip(starts, finishes, places + 1, late, strict=True)
            if own == is_late
        ]
        face = "#f3b9a9" if is_late else colour
        ax.add_collection(PolyCollection(bars, facecolor=face, edgecolor=colour, hatch="////" * is_late, label=label))
    ax.scatter(dues, places + 1, s=18 if few else 2, marker="D", color=INK, zorder=3, label="due", linewidths=0)
    if count:
        width = finishes[-1] - starts[0] or 1
        right = max(finishes[-1], dues[dues <= finishes[-1] + width / 4].max(initial=finishes[-1]))
        ax.set(xlim=(starts[0] - width / 50, right + width / 50), ylim=(count + 0.7, 0.3))
    _time_axis(result, ax, shaded=True)
    if few:
        ax.set_yticks(places + 1, [printable(id)[:30] for id in ids], parse_math=False, fontsize=8)
    else:
        ax.set_ylabel("position in the plan")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    return ax


def _time_axis(result: Result, ax: Axes, shaded: bool) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    calendar, per_unit = result.instance.context.calendar, 86_400
    breaks = figures.breaks(result, 0) if shaded else []
    for begin, end in breaks if len(breaks) <= MAX_SHADED else ():
        edges: list[Any] = [figures.on_axis(begin), figures.on_axis(end)]
        ax.axvspan(edges[0] / per_unit, edges[1] / per_unit, color=IDLE, alpha=0.7, linewidth=0, zorder=2)
    if calendar:
        locator = AutoDateLocator()  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    else:
        ax.set_xlabel(result.instance.context.unit or "time")


def _plot_lanes(result: Result, ax: Axes) -> Axes:
    from matplotlib.collections import PolyCollection

    lanes, timing, per_unit = by_unit(result), result.timing, 86_400 if result.instance.context.calendar else 1
    columns, places = timing.columns(), np.argsort(timing.order)[lanes.rows]
    starts, ends = (
        np.array(list(map(figures.on_axis, columns[name])), float)[places] / per_unit for name in ("start", "finish")
    )
    late, setups = timing.late[lanes.rows], np.array(lanes.setups) / per_unit
    kinds = (
        ("on time", ON_TIME, ~late, starts, ends, 0.35),
        ("late", LATE, late, starts, ends, 0.35),
        ("set-up", SETUP, setups > 0, starts - setups, starts, 0.12),
    )
    for label, colour, own, lefts, rights, half in kinds:
        bars = [
            [(a, y - half), (b, y - half), (b, y + half), (a, y + half)]
            for a, b, y in zip(lefts[own], rights[own], lanes.lanes[own], strict=True)
        ]
        if bars:
            ax.add_collection(
                PolyCollection(
                    bars, facecolor=colour, edgecolor="white", linewidth=0.6 * (len(late) <= MAX_SHADED), label=label
                )
            )
    width = float(ends.max() - starts.min()) or 1
    ax.set(xlim=((starts - setups).min() - width / 50, ends.max() + width / 50), ylim=(len(lanes.titles) - 0.4, -0.6))
    for stay in np.flatnonzero(ends - starts > width / 25)[:MAX_SHADED]:
        text = printable(result.instance.ids[lanes.rows[stay]])[: int(130 * (ends[stay] - starts[stay]) / width)]
        ax.text(
            starts[stay] + width / 400,
            lanes.lanes[stay],
            text,
            color="white",
            fontsize=7,
            va="center",
            parse_math=False,
            zorder=1.5,
        )
    every = len(lanes.titles) // MAX_LABELS + 1
    ax.set_yticks(
        range(0, len(lanes.titles), every),
        [printable(title)[:30] for title in lanes.titles[::every]],
        parse_math=False,
        fontsize=8,
    )
    _time_axis(result, ax, shaded=not result.instance.arrays.shop.hours)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    return ax


def _plot_shares(result: Result, ax: Axes) -> Axes:
    every = sorted(loads(result), key=lambda load: -load.share)[:MAX_LOADS]
    ax.barh(range(len(every)), [100 * load.share for load in every], color=ON_TIME)
    ax.set_yticks(
        range(len(every)), [printable(load.resource)[:30] or "All work" for load in every], parse_math=False, fontsize=8
    )
    ax.set(xlabel="busy, in % of its time until the plan ends", xlim=(0, 100), ylim=(len(every) - 0.4, -0.6))
    return ax


def plot_load(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the work that is due by each time against the time available, and mark the bottlenecks.

    For a shop, draw how busy each resource is.
    """
    if result.instance.arrays.beyond_one_resource:
        return _plot_shares(result, _axis(result, ax, 3.5))
    ax, load, unit = _axis(result, ax, 3.5), figures.load(result), result.instance.context.unit
    ax.step(load.times, load.demanded, where="post", color=LATE, label="work due by then")
    ax.step(load.times, load.planned, where="post", color=ON_TIME, label="work kept on time")
    ax.plot(load.times, load.times, "--", color=INK, linewidth=1, label="time available")
    for index, neck in enumerate(bottlenecks(result)):
        ax.axvline(neck.working_time, color=LIT, zorder=0, label=None if index else "bottleneck")
    ax.set(xlabel=f"working {unit or 'time'} from the start", ylabel=unit or "work")
    ax.legend(frameon=False)
    return ax


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the best penalty and the lower bound against the seconds of the solve."""
    ax = _axis(result, ax, 3.5)
    seconds, penalties, bounds = zip(*result.history, strict=True)
    ax.step(seconds, penalties, ".-", where="post", color=LATE, label="best plan")
    ax.step(seconds, bounds, ".-", where="post", color=ON_TIME, label="lower bound")
    ax.set(xlabel="seconds", ylabel="penalty", xscale="log")
    ax.legend(frameon=False)
    return ax


def _gantt_height(result: Result) -> float:
    if result.instance.arrays.beyond_one_resource:
        return min(2 + 0.35 * np.count_nonzero(~result.timing.visits.follows), 12)
    return 2 + 0.17 * len(result.instance) if len(result.instance) <= MAX_LABELS else 6


def plan_picture(result: Result, suffix: str) -> bytes:
    """Return the verdict, the Gantt chart and the load as one picture."""
    figure = new_figure(10, _gantt_height(result) + 3)
    top, bottom = figure.subplots(2, height_ratios=[_gantt_height(result), 3])
    plot_gantt(result, top)
    plot_load(result, bottom)
    figure.suptitle(
        "\n".join(textwrap.fill(line, 130) for line in str(result).splitlines()), parse_math=False, fontsize=10
    )
    return figure_bytes(figure, suffix)
