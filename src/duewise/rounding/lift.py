"""The maps between the compact program (P2) and cross-free solutions of the configuration program (P)."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from duewise.model.arrays import Floats
from duewise.rounding.chains import Chains
from duewise.rounding.suffixes import SuffixChain

Configurations: TypeAlias = Sequence[Mapping[SuffixChain, float]]
"""A point of (P): for each path, the weight of each suffix chain."""


def project(chains: Chains, configurations: Configurations) -> Floats:
    """Return the point of (P2), as `Relaxation.deferred` holds it, that has the same cost and cover."""
    deferred = np.zeros((len(chains.dates), len(chains.levels)))
    for path, weights in zip(chains.paths, configurations, strict=True):
        for cuts, weight in weights.items():
            deferred[:, path] += weight * (np.arange(path.stop - path.start) >= np.array(cuts)[:, None])
    return deferred


def lift(chains: Chains, deferred: Floats) -> Configurations:
    """Return a cross-free point of (P) that projects to `deferred`; each path's most deferring chain is first.

    For a threshold alpha, S(alpha) defers the jobs whose extent is at least alpha. A suffix chain's
    weight is the length of the range of alpha in (0, 1] that gives it.
    """
    configurations = []
    for path in chains.paths:
        extents = deferred[:, path]
        alphas = np.unique(np.append(extents[extents > 0].clip(max=1), 1.0))
        cuts = (tuple((extents < alpha).sum(axis=1).tolist()) for alpha in alphas)
        configurations.append(dict(zip(cuts, np.diff(alphas, prepend=0).tolist(), strict=True)))
    return configurations
