"""The paper's reduction: a connected order of a tree, read backwards, is a plan of unit jobs.

Vertex v is job v, due at n - threshold + 1, and waits for the vertices further out. It is late exactly
if it is a seed. This holds for orders that begin at the root, and for no others.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from duewise.diffusion.network import Network, Thresholds, network_of
from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import InputError, quoted
from duewise.model.graph import Precedence
from duewise.model.instance import Context, Instance
from duewise.model.shop import Arrays
from duewise.rounding.chains import Chains


class SpiderChains(NamedTuple):
    """A spider's legs as chains. With the centre first, the seeds are the late jobs, and perhaps the centre.

    Attributes:
        vertices: The vertex of each job's id.
    """

    instance: Instance
    vertices: dict[str, Hashable]
    centre: Hashable
    centre_is_seed: bool


def rooted(network: Network, root: int) -> tuple[list[int], Ints]:
    """Return a tree's vertices breadth first from `root`, and each one's parent; the root's is -1."""
    walk, parents = [root], [-1] * len(network)
    for vertex in walk:
        for other in network.neighbours[vertex]:
            if other != parents[vertex]:
                parents[other] = vertex
                walk.append(other)
    return walk, np.array(parents)


def as_jobs(network: Network, outer: Ints, parents: Ints, ids: list[str] | None = None) -> Instance:
    """Return the jobs of the `outer` vertices, which come parents first. The others are active before them."""
    count, number = len(outer), np.full(len(network), -1)
    number[outer] = np.arange(count)
    above = number[parents[outer]]
    graph = Precedence.from_arcs(count, np.flatnonzero(above >= 0), above[above >= 0], np.arange(count)[::-1].copy())
    ones, dues = np.ones(count, np.int64), len(network) + 1 - network.thresholds[outer]
    arrays = Arrays(ones, dues, np.full(count, NEVER), ones, graph, 1, 1)
    return Instance.assemble(ids or list(map(str, range(count))), arrays, Context())


def is_tree(network: Network) -> bool:
    """Say whether a connected network is a tree."""
    return len(network.links) == 2 * len(network) - 2


def is_spider(network: Network) -> bool:
    """Say whether a connected network is a tree with at most one vertex of degree above 2."""
    return is_tree(network) and int((network.degrees > 2).sum()) <= 1


def spider_to_chains(graph: Any, thresholds: Thresholds, centre: Hashable | None = None) -> SpiderChains:
    """Return the chains of a spider, for orders that begin at its centre. On a path, any vertex may be the centre."""
    vertices, network = network_of(graph, thresholds)
    if not is_spider(network) or len(list(network.components())) != 1:
        raise InputError("the graph is not a spider: a tree with at most one vertex of degree above 2")
    hub = int(np.argmax(network.degrees))
    if centre is not None and (centre not in graph or (network.degrees[hub] > 2 and centre != vertices[hub])):
        raise InputError(f"{quoted(centre)} is not the centre of the spider")
    hub = hub if centre is None else vertices.index(centre)
    walk, parents = rooted(network, hub)
    spell = str if len(set(map(str, vertices))) == len(vertices) else repr
    named = {spell(vertices[vertex]): vertices[vertex] for vertex in walk[1:]}
    instance = as_jobs(network, np.array(walk[1:], np.int64), parents, list(named))
    return SpiderChains(instance, named, vertices[hub], bool(network.thresholds[hub] > 1))


def chains_to_spider(instance: Instance, centre: Hashable = "centre") -> tuple[Any, dict[Hashable, int]]:
    """Return a spider and its thresholds, for chains of jobs whose durations and penalties are all 1.

    The fewest seeds of an order that begins at `centre` are the fewest late jobs.
    """
    import networkx as nx

    arrays, chains = instance.arrays, Chains.from_instance(instance)
    if (arrays.durations != arrays.time_scale).any() or (arrays.penalties != arrays.penalty_scale).any():
        raise InputError("only jobs whose duration and penalty are 1 make a spider")
    if centre in instance.ids:
        raise InputError(f"a job is called {quoted(centre)}. Give the centre another name")
    graph = nx.Graph()
    graph.add_node(centre)
    for path in chains.paths:
        nx.add_path(graph, [*(instance.ids[row] for row in chains.rows[path]), centre])
    thresholds = len(graph) + 1 - (arrays.dues // arrays.time_scale).clip(0, len(graph))
    return graph, {centre: 1, **dict(zip(instance.ids, thresholds.tolist(), strict=True))}
