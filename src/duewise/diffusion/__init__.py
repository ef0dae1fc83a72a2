"""Technology diffusion: the fewest early adopters that convert a whole network.

A vertex adopts once its component, among the active vertices and itself, has as many vertices as its
threshold. docs/diffusion.md has the two problems and the methods.
"""

from duewise.diffusion.cascade import cascade
from duewise.diffusion.reduction import SpiderChains, chains_to_spider, spider_to_chains
from duewise.diffusion.results import Cascade, SeedSet
from duewise.diffusion.seeds import find_seeds
from duewise.reading.graphs import read_graph, read_thresholds

__all__ = [
    "Cascade",
    "SeedSet",
    "SpiderChains",
    "cascade",
    "chains_to_spider",
    "find_seeds",
    "read_graph",
    "read_thresholds",
    "spider_to_chains",
]
