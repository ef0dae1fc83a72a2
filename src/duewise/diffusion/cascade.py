"""From a seed set, who adopts and when."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from duewise.diffusion import spread_kernels
from duewise.diffusion.network import Network, Thresholds, network_of
from duewise.diffusion.results import Cascade
from duewise.model.arrays import Bools
from duewise.model.errors import InputError, quoted


def cascade(graph: Any, thresholds: Thresholds, seeds: Iterable[Hashable]) -> Cascade:
    """Run the cascade on a NetworkX graph, in near-linear time. All who can adopt in a round do so together.

    >>> import networkx as nx
    >>> cascade(nx.path_graph("abc"), {"a": 3, "b": 2, "c": 3}, ["a"]).rounds
    {'a': 0, 'b': 1, 'c': 2}
    """
    vertices, network = network_of(graph, thresholds)
    chosen = set[Hashable]()
    for seed in seeds:
        if seed not in graph:
            raise InputError(f"the seed {quoted(seed)} is not a vertex of the graph")
        chosen.add(seed)
    return cascade_of(vertices, network, np.fromiter((vertex in chosen for vertex in vertices), bool, len(vertices)))


def cascade_of(vertices: list[Hashable], network: Network, seeded: Bools) -> Cascade:
    """Run the cascade on arrays, and name its vertices."""
    order, rounds = np.empty(len(network), np.int64), np.empty(len(network), np.int64)
    spread = spread_kernels.spread.sized(20 * network.size)
    order = order[: spread(network.starts, network.links, network.thresholds, seeded, order, rounds)]
    return Cascade(
        [vertices[vertex] for vertex in np.flatnonzero(seeded).tolist()],
        dict(zip(map(vertices.__getitem__, order.tolist()), rounds[order].tolist(), strict=True)),
        [vertices[vertex] for vertex in np.flatnonzero(rounds < 0).tolist()],
    )
