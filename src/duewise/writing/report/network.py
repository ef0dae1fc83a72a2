"""The picture of a seed set."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from duewise.model.errors import InputError, printable
from duewise.writing.report.canvas import INK, LATE, figure_bytes, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from duewise.diffusion.results import Cascade, SeedSet

MAX_VERTICES = 5_000
MAX_LABELS = 60


def refuse_large(graph: Any) -> None:
    """Raise an `InputError` for a graph that is too large to lay out."""
    if len(graph) > MAX_VERTICES:
        raise InputError(f"a picture shows at most {MAX_VERTICES:,} vertices, and there are {len(graph):,}")


def plot_seeds(graph: Any, result: SeedSet | Cascade, ax: Axes | None = None) -> Axes:
    """Draw the graph with the seeds as stars and the other vertices coloured by their round.

    Vertices with `Longitude` and `Latitude` (or `x` and `y`) keep their places.
    """
    refuse_large(graph)
    ax = ax or new_figure(10, 7.5).add_subplot()
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator

    places, size = _places(graph), 110 if len(graph) <= MAX_LABELS else 22
    ax.add_collection(
        LineCollection([[places[a], places[b]] for a, b in graph.edges()], colors="#b4bdc7", linewidths=0.8, zorder=1)
    )

    def dots(vertices: list[Hashable], **style: Any) -> Any:
        return ax.scatter(*np.array([places[vertex] for vertex in vertices]).T, zorder=2, linewidths=0.6, **style)

    if adopters := [vertex for vertex, round in result.rounds.items() if round]:
        rounds = [result.rounds[vertex] for vertex in adopters]
        drawn = dots(adopters, c=rounds, cmap="viridis", vmin=1, vmax=max(*rounds, 2), s=size, edgecolors="white")
        ax.figure.colorbar(drawn, ax=ax, label="round of adoption", shrink=0.6, ticks=MaxNLocator(integer=True))
    if never := [vertex for vertex in graph if vertex not in result.rounds]:
        dots(never, color="white", edgecolors=INK, s=size, label="never adopts")
    if result.seeds:
        dots(result.seeds, color=LATE, edgecolors="white", marker="*", s=4 * size, label="seed")
    for vertex, label in graph.nodes(data="label") if len(graph) <= MAX_LABELS else ():
        text = printable(str(vertex if label in (None, "None") else label))[:24]
        ax.annotate(text, places[vertex], (7, 5), textcoords="offset points", fontsize=7, color=INK, parse_math=False)
    if never or result.seeds:
        ax.legend(loc="upper left", bbox_to_anchor=(0, 0), ncols=2, frameon=False)
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    return ax


def _places(graph: Any) -> dict[Hashable, Any]:
    """Return the known positions, with any other vertex among its neighbours; or else a layout by springs."""
    import networkx as nx

    known: dict[Hashable, Any] = {}
    is_map = False
    for vertex, attributes in graph.nodes(data=True):
        own = {str(key).lower(): value for key, value in attributes.items() if isinstance(value, int | float)}
        for across, up in (("x", "y"), ("lon", "lat"), ("longitude", "latitude")):
            if math.isfinite(own.get(across, math.nan) + own.get(up, math.nan)):
                known[vertex], is_map = np.array([own[across], own[up]], float), across != "x"
    simple = nx.Graph(graph.edges())
    simple.add_nodes_from(graph)
    if 2 * len(known) <= len(graph):
        if len(graph) < 500:  # Above this, the spring layout needs SciPy.
            return dict(nx.spring_layout(simple, seed=0, iterations=200))
        return dict(nx.forceatlas2_layout(simple, seed=0, max_iter=max(10, 100_000 // len(graph))))
    points = np.array(list(known.values()))
    centre, spread = points.mean(axis=0), np.ptp(points, axis=0).max() or 1.0
    offsets = np.random.default_rng(0).normal(0, spread / 60, (len(graph), 2))
    others = {vertex: offset for vertex, offset in zip(graph, offsets, strict=True) if vertex not in known}
    places = known | dict.fromkeys(others, centre)
    for _ in range(30):
        for vertex, offset in others.items():
            places[vertex] = np.mean([places[other] for other in simple[vertex]] or [centre], axis=0) + offset
    squeeze = np.array([max(math.cos(math.radians(centre[1])), 0.1) if is_map else 1, 1])
    return {vertex: place * squeeze for vertex, place in places.items()}


def seeds_picture(graph: Any, result: SeedSet | Cascade, suffix: str) -> bytes:
    """Return the drawing under its verdict, as `.svg` or `.png`."""
    figure = new_figure(10, 7.5)
    plot_seeds(graph, result, figure.add_subplot())
    figure.suptitle(textwrap.fill(str(result), 100), parse_math=False)
    return figure_bytes(figure, suffix)
