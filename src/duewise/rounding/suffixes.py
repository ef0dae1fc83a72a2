"""Suffix chains: which jobs of a path are deferred past each date.

A suffix chain S_1 >= ... >= S_k of a path is written as k positions that never fall: S_i is the path
from that position on, so the path's length means the empty suffix. A family has one for each path, as
the lines of an array.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from duewise.model.arrays import Bools, Ints
from duewise.rounding.chains import Chains

SuffixChain: TypeAlias = tuple[int, ...]
Family: TypeAlias = Ints


def precedes(one: Sequence[int], other: Sequence[int]) -> bool:
    """Say whether `one` defers, past every date, all that `other` does.

    >>> precedes((0, 1), (1, 1))
    True
    """
    return all(a <= b for a, b in zip(one, other, strict=True))


def crosses(one: Sequence[int], other: Sequence[int]) -> bool:
    """Say whether neither precedes the other.

    >>> crosses((0, 2), (1, 1))
    True
    """
    return not precedes(one, other) and not precedes(other, one)


def join(one: Sequence[int], other: Sequence[int]) -> SuffixChain:
    """Return the suffix chain that defers what either does.

    >>> join((0, 2), (1, 1))
    (0, 1)
    """
    return tuple(min(a, b) for a, b in zip(one, other, strict=True))


def meet(one: Sequence[int], other: Sequence[int]) -> SuffixChain:
    """Return the suffix chain that defers what both do.

    >>> meet((0, 2), (1, 1))
    (1, 2)
    """
    return tuple(max(a, b) for a, b in zip(one, other, strict=True))


def canonical_family(chains: Chains, given_up: Bools | None = None) -> Family:
    """Return the paper's C: for each path and date, the longest suffix whose jobs are all due later.

    The `given_up` jobs (its set L) count as never due, which gives the family of the modified instance I[L].
    """
    levels = chains.levels if given_up is None else np.where(given_up, len(chains.dates), chains.levels)
    family = np.zeros((len(chains.bounds) - 1, len(chains.dates) + 1), np.int64)
    ends = np.arange(len(levels)) + 1 - chains.bounds[chains.path_of]
    np.maximum.at(family, (chains.path_of, levels), ends)
    return np.maximum.accumulate(family[:, :-1], axis=1)


def greedy_order(chains: Chains, family: Family) -> Ints:
    """Return the jobs in running order: date by date, path by path, whatever the family does not defer."""
    turns = np.zeros(len(chains.durations), np.int64)
    for path, cuts in zip(chains.paths, family, strict=True):
        turns[path] = np.searchsorted(cuts, np.arange(path.stop - path.start), "right")
    return np.argsort(turns, kind="stable")


def shortfalls(chains: Chains, family: Family) -> Ints:
    """Return the paper's Theta for each date: the work that must be deferred past it beyond the family's."""
    firsts = chains.bounds[:-1, None]
    kept = (chains.work_before[firsts + family] - chains.work_before[firsts]).sum(axis=0)
    shortfall: Ints = np.maximum(kept - chains.dates, 0)
    return shortfall
