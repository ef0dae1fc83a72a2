"""`find_seeds`: which method runs on each component."""

from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any

import numpy as np

from duewise.diffusion import spread_kernels
from duewise.diffusion.cascade import cascade_of
from duewise.diffusion.network import Network, Thresholds, network_of
from duewise.diffusion.reduction import is_spider, is_tree
from duewise.diffusion.results import SeedSet
from duewise.diffusion.swaps import Swaps
from duewise.diffusion.trees import Best, search_spanning_tree, search_tree
from duewise.model.arrays import Ints, owners
from duewise.model.errors import InputError, quoted
from duewise.rounding import best_boost
from duewise.runtime.clock import Clock, running
from duewise.solver.solve import validate_options

EXACT_VERTICES = 20
CONNECTED_SHARE = 0.3
"""Of the time for the smallest seed set, this goes to the connected form that it starts from."""
SPANNING_TREES = 6
TRIED_STARTS = 2_000_000
"""Starts times the graph's size, for the first orders."""


@dataclass
class _Found:
    """A component's answer. It is kept up to date, so that Ctrl-C loses nothing."""

    best: Best
    seeds: Ints | None = None
    bound: int = 0


def find_seeds(
    graph: Any,
    thresholds: Thresholds = "threshold",
    connected: bool = False,
    time_limit: float | None = 10,
    method: str = "auto",
    seed: int = 0,
) -> SeedSet:
    """Return few seeds from which every vertex of a NetworkX graph adopts, with a lower bound.

    Args:
        graph: Its direction, repeated edges and self-loops are dropped.
        thresholds: A mapping from vertices, one count or percentage for all, or the name of a node attribute.
        connected: Solve the paper's form, in which the active set stays connected within each component.
        time_limit: Seconds. Components of up to 20 vertices are solved exactly whatever it is.
        method: `auto`, or `rounding` for the paper's O(log k) algorithm on spiders, with `connected`.
        seed: For the search's random choices.

    >>> import networkx as nx
    >>> len(find_seeds(nx.star_graph(3), {0: 2, 1: 4, 2: 4, 3: 4}).seeds)
    2
    """
    validate_options(time_limit, "auto", seed)
    if method not in ("auto", "rounding") or (method == "rounding" and not connected):
        raise InputError(f'the method is "auto", or "rounding" with --connected, not {quoted(method)} here')
    clock, context = Clock(np.inf if time_limit is None else time_limit), copy_context()
    context.run(running.set, clock)
    return context.run(_find, graph, thresholds, connected, method == "rounding", clock, int(seed) % 2**63)


def _find(graph: Any, thresholds: Thresholds, connected: bool, rounding: bool, clock: Clock, seed: int) -> SeedSet:
    vertices, network = network_of(graph, thresholds)
    parts, rng = list(network.components()), np.random.default_rng(seed)
    if rounding and not all(is_spider(part) for _, part in parts):
        raise InputError('method "rounding" needs a spider: a tree with at most one vertex of degree above 2')
    factor = best_boost(len(np.unique(network.thresholds)))[1] if rounding else None
    answers = [_Found(_first_order(part), bound=_counting_bound(part)) for _, part in parts]
    left = len(network)
    with suppress(KeyboardInterrupt):
        for found in answers:
            size = len(found.best.network)
            until, left = clock.elapsed + (clock.limit - clock.elapsed) * size / left, left - size
            _improve(found, connected, factor, until, clock, rng)

    seeded, orders, bound = np.zeros(len(network), bool), [], 0
    for (members, part), found in zip(parts, answers, strict=True):
        seeded[members[part.paid(found.best.order) if found.seeds is None else found.seeds]] = True
        orders += members[found.best.order].tolist()
        bound += found.best.bound if connected else found.bound
    run = cascade_of(vertices, network, seeded)
    if not run.complete or bound > len(run.seeds):
        raise AssertionError("a seed set failed its check; please report this")
    promised = factor or (1.0 if bound == len(run.seeds) else None)
    return SeedSet(
        "connected" if connected else "smallest",
        run.seeds,
        [vertices[vertex] for vertex in orders] if connected else list(run.rounds),
        bound,
        run.rounds,
        promised if promised and len(run.seeds) <= promised * bound else None,
        clock.elapsed,
    )


def _counting_bound(network: Network) -> int:
    """Return a bound for both problems: of the first i to adopt, all but the seeds have a threshold of at most i."""
    within = np.cumsum(np.bincount(network.thresholds, minlength=len(network) + 1))[: len(network) + 1]
    return int((np.arange(len(network) + 1) - within).max())


def _first_order(network: Network) -> Best:
    """Return the best of the greedy orders from the vertices of highest degree."""
    best = None
    tries = 1 if len(network) <= EXACT_VERTICES else max(1, min(TRIED_STARTS // network.size, 200))
    grow, nobody = spread_kernels.grow.sized(3 * tries * network.size), np.zeros(len(network), bool)
    for start in np.argsort(-network.degrees, kind="stable")[:tries].tolist():
        order = np.empty(len(network), np.int64)
        grow(network.starts, network.links, network.thresholds, nobody, start, True, order)
        best = best or Best(network, order, _counting_bound(network))
        best.offer(order)
    assert best
    return best


def _improve(
    found: _Found, connected: bool, factor: float | None, until: float, clock: Clock, rng: np.random.Generator
) -> None:
    best, network = found.best, found.best.network
    if best.count == best.bound and not (factor and len(network) > 1):
        return
    if len(network) <= EXACT_VERTICES and not factor:
        _exactly(found, connected, clock)
        return
    share = until if connected else clock.elapsed + (until - clock.elapsed) * CONNECTED_SHARE
    if is_tree(network):
        search_tree(best, share, factor, clock, int(rng.integers(2**31)))
    else:
        _search_graph(best, share, clock, rng)
    if not connected:
        # A smallest seed set becomes a connected order at the price of the vertices that join its components.
        free = int(np.count_nonzero(network.thresholds <= 1))
        found.bound = max(found.bound, -(-(best.bound + 1 - free) // 2))
        swaps = Swaps(network, network.paid(best.order), None, clock, rng)
        try:
            swaps.run(found.bound, until)
            if len(swaps.seeds) > found.bound and swaps.prove(until):
                found.bound = len(swaps.seeds)
        finally:
            found.seeds = np.array(swaps.seeds, np.int64)


def _exactly(found: _Found, connected: bool, clock: Clock) -> None:
    network = found.best.network
    masks = np.bincount(owners(network.starts), 1 << network.links, len(network)).astype(np.int64)
    table, order = np.zeros(2 ** len(network), np.int64), np.empty(len(network), np.int64)
    fewest = spread_kernels.fewest.sized(len(table) * len(network) * 4)(
        masks, network.thresholds, connected, table, order
    )
    if connected:
        found.best.order, found.best.bound = order, fewest
    else:
        costs = table[np.cumsum(1 << order)] // 32
        found.seeds, found.bound = order[np.diff(costs, prepend=1) > 0], fewest


def _search_graph(best: Best, until: float, clock: Clock, rng: np.random.Generator) -> None:
    """Take turns between the scheduler on a spanning tree and swaps on the graph itself."""
    network = best.network
    for turns in range(SPANNING_TREES, 0, -1):
        if best.count == best.bound or clock.elapsed >= until:
            return
        end = clock.elapsed + (until - clock.elapsed) / turns
        order = search_spanning_tree(best, min((end - clock.elapsed) / 3, 1 + len(network) / 5_000), clock, rng)
        seeded = np.isin(np.arange(len(network)), network.paid(order))
        spread_kernels.grow(network.starts, network.links, network.thresholds, seeded, int(order[0]), True, order)
        best.offer(order)
        swaps = Swaps(network, network.paid(best.order), int(best.order[0]), clock, rng)
        swaps.run(best.bound, end)
        if swaps.order is not None:
            best.offer(swaps.order)
