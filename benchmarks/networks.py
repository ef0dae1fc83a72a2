"""The targets for technology diffusion, with the usual heuristics to compare with."""

import random
import time

import networkx as nx
import numpy as np

from duewise import diffusion
from duewise.diffusion import spread_kernels
from duewise.diffusion.network import network_of


def thresholds_for(graph, kind, seed=0):
    """Uniform on 2..n, or five levels that are spread evenly over it."""
    rng, count = random.Random(seed), len(graph)
    levels = range(2, count + 1) if kind == "uniform" else [2 + (count - 2) * level // 4 for level in range(5)]
    return {vertex: rng.choice(levels) for vertex in graph}


def baselines(graph, thresholds):
    """Return the seeds that highest degree, highest betweenness and greedy marginal gain need, each pruned."""
    vertices, network = network_of(graph, thresholds)
    count, scratch = len(vertices), np.empty((2, len(vertices)), np.int64)

    def reach(seeds):
        seeded = np.zeros(count, bool)
        seeded[seeds] = True
        return spread_kernels.spread(network.starts, network.links, network.thresholds, seeded, *scratch)

    def built(pick):
        seeds = []
        while reach(seeds) < count:
            seeds.append(pick(seeds, np.flatnonzero(scratch[1] < 0).tolist()))
        for seed in seeds[::-1]:
            rest = [other for other in seeds if other != seed]
            seeds = rest if reach(rest) == count else seeds
        return len(seeds)

    between = list(map(nx.betweenness_centrality(graph).get, vertices))
    return (
        built(lambda seeds, waiting: max(waiting, key=network.degrees.__getitem__)),
        built(lambda seeds, waiting: max(waiting, key=between.__getitem__)),
        built(lambda seeds, waiting: max(waiting, key=lambda v: (reach([*seeds, v]), network.degrees[v]))),
    )


def topologies(data):
    for path in sorted((data / "networks").iterdir()):
        graph = diffusion.read_graph(path)
        for kind in ("uniform", "five levels"):
            thresholds = thresholds_for(graph, kind)
            others, found = baselines(graph, thresholds), diffusion.find_seeds(graph, thresholds)
            figures = f"{len(found.seeds)} seeds, bound {found.lower_bound}, {found.seconds:.1f} s; the others {others}"
            yield f"{path.name}, {len(graph)} vertices, {kind}", figures, len(found.seeds) <= min(others)


def spiders(data):
    for legs, kind in ((3, "uniform"), (10, "uniform"), (40, "uniform"), (400, "uniform"), (40, "five levels")):
        graph = nx.Graph((max(vertex - legs, 0), vertex) for vertex in range(1, 2_000))
        found = diffusion.find_seeds(graph, thresholds_for(graph, kind), connected=True)
        figures = f"{len(found.seeds)} seeds, bound {found.lower_bound}, {found.seconds:.1f} s"
        yield (
            f"spider of 2,000, {legs} legs, {kind}",
            figures,
            len(found.seeds) - found.lower_bound <= max(1, found.lower_bound / 100),
        )


def cascades(data):
    rng = np.random.default_rng(0)
    tangle = nx.Graph(rng.integers(200_000, size=(1_000_000, 2)).tolist())
    cases = {
        "random graph": (tangle, {v: int(rng.integers(2, len(tangle) // 2)) for v in tangle}, list(tangle)[:30_000]),
        "path, a round a vertex": (nx.path_graph(1_000_001), {v: v + 1 for v in range(1_000_001)}, []),
    }
    for name, (graph, thresholds, seeds) in cases.items():
        began = time.perf_counter()
        run = diffusion.cascade(graph, thresholds, seeds)
        seconds = time.perf_counter() - began
        yield f"cascade on 1,000,000 edges, {name}", f"{len(run.rounds):,} adopt, {seconds:.1f} s", seconds < 5
