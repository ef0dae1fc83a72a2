"""A graph and its thresholds, as integer arrays."""

import logging
import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np

from duewise.model.arrays import Ints, grouped, offsets, owners
from duewise.model.errors import Faults, InputError, quoted
from duewise.model.numbers import exact
from duewise.single.problem import graph_kernels

log = logging.getLogger("duewise")

Thresholds: TypeAlias = Mapping[Any, Any] | int | str
"""A threshold for each vertex, one for all (a count, or a share such as `25%`), or a node attribute's name."""


@dataclass(frozen=True, eq=False)
class Network:
    """Vertex v's neighbours are `links[starts[v]:starts[v + 1]]`, each once and never v. Thresholds are 1 or more."""

    starts: Ints
    links: Ints
    thresholds: Ints

    def __len__(self) -> int:
        return len(self.thresholds)

    @property
    def size(self) -> int:
        """The steps of one pass over the graph."""
        return len(self) + len(self.links)

    @cached_property
    def degrees(self) -> Ints:
        """Each vertex's number of neighbours."""
        return np.diff(self.starts)

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """Each vertex's neighbours, for walks in Python."""
        links = self.links.tolist()
        return [links[first:end] for first, end in pairwise(self.starts.tolist())]

    def paid(self, order: Ints) -> Ints:
        """Return the seeds of a connected order: the vertices that come before their threshold."""
        return order[self.thresholds[order] > np.arange(1, len(order) + 1)]

    def components(self) -> Iterator[tuple[Ints, "Network"]]:
        """Yield each connected component's vertices and network, the smallest first."""
        leaders = np.arange(len(self))
        graph_kernels.join.sized(3 * self.size)(np.ones(len(self), bool), self.starts, self.links, leaders)
        bounds, members = grouped(leaders, np.arange(len(self)), len(self))
        local = np.empty(len(self), np.int64)
        local[members] = np.arange(len(self)) - bounds[leaders[members]]
        link_bounds, links = grouped(leaders[owners(self.starts)], local[self.links], len(self))
        sizes = np.diff(bounds)
        for leader in np.argsort(sizes, kind="stable")[len(self) - np.count_nonzero(sizes) :].tolist():
            own = members[bounds[leader] : bounds[leader + 1]]
            own_links = links[link_bounds[leader] : link_bounds[leader + 1]]
            yield (
                own,
                Network(offsets(self.degrees[own]), own_links, np.minimum(self.thresholds[own], len(own) + 1)),
            )


def network_of(graph: Any, thresholds: Thresholds) -> tuple[list[Hashable], Network]:
    """Return a NetworkX graph's vertices and arrays. Direction, repeated edges and self-loops are dropped."""
    if not hasattr(graph, "adjacency"):
        raise InputError(f"the graph is a NetworkX graph, not a {type(graph).__name__}; read_graph() reads a file")
    adjacency = dict(graph.adjacency())
    vertices, count = list(adjacency), len(adjacency)
    number = dict(zip(vertices, range(count), strict=True))
    heads = np.fromiter(map(number.__getitem__, chain.from_iterable(adjacency.values())), np.int64)
    tails = np.repeat(np.arange(count), np.fromiter(map(len, adjacency.values()), np.int64, count))
    if graph.is_directed():
        log.info("The graph is directed; the direction of its edges is dropped.")
        tails, heads = np.divmod(
            np.unique(np.concatenate([tails * count + heads, heads * count + tails])), max(count, 1)
        )
    starts = offsets(np.bincount(tails[tails != heads], minlength=count))
    return vertices, Network(starts, heads[tails != heads], _thresholds(graph, vertices, thresholds))


def _thresholds(graph: Any, vertices: list[Hashable], given: Thresholds) -> Ints:
    count = len(vertices)
    if isinstance(given, str) and not given.strip(" %+-.").replace(".", "").isdigit():
        table: Mapping[Any, Any] = dict(graph.nodes(data=given))
    elif hasattr(given, "get"):
        table = given  # type: ignore[assignment]
    else:
        try:
            return np.full(count, _threshold(given, count), np.int64)
        except ValueError as error:
            raise InputError(f"the threshold: {error}") from None
    faults, values = Faults(lambda vertex, _: f"vertex {quoted(vertices[vertex])}"), list(map(table.get, vertices))
    for vertex, value in enumerate(values):
        try:
            values[vertex] = value if type(value) is int and 0 < value <= count else _threshold(value, count)
        except ValueError as error:
            faults.add(vertex, "", str(error))
    faults.raise_any()
    return np.array(values, np.int64)


def _threshold(value: Any, count: int) -> int:
    """Return a count from 1 to one more than there are vertices. A percentage of them is rounded up."""
    if value is None or value == "":
        raise ValueError("it has no threshold")
    is_share = isinstance(value, str) and value.strip().endswith("%")
    number = exact(value.strip(" %") if is_share else value)
    if number < 0 or (number.denominator > 1 and not is_share):
        raise ValueError(
            f"{quoted(value)} is neither a whole number of vertices, zero or more, nor a share such as 30%"
        )
    return min(max(math.ceil(Fraction(number * count, 100)) if is_share else int(number), 1), count + 1)
