"""Array types, and the few helpers that every layer needs."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

NEVER = 2**61
"""The due date or deadline of a job that has none. Twice this still fits 64 bits."""


def offsets(counts: Ints) -> Ints:
    """Return where each of a run of groups starts, and where the last one ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def stable_order(keys: Ints) -> Ints:
    """Return what a stable `argsort` does. Sorting keys packed with their places is several times quicker."""
    if len(keys) > 2_000:
        bits, least = len(keys).bit_length(), min(int(keys.min()), 0)
        beyond = int(keys.max(where=keys != NEVER, initial=0)) + 1
        if beyond - least < 2 ** (62 - bits):
            packed: Ints = np.sort((np.minimum(keys, beyond) - least) << bits | np.arange(len(keys)))
            return packed & ((1 << bits) - 1)
    return np.argsort(keys, kind="stable")


def grouped(keys: Ints, values: Ints, groups: int) -> tuple[Ints, Ints]:
    """Return `(starts, items)`, where `items[starts[g]:starts[g + 1]]` are the values whose key is g."""
    return offsets(np.bincount(keys, minlength=groups)), values[stable_order(keys)]


def owners(starts: Ints) -> Ints:
    """Return the group of each item, given where the groups start."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def spans(starts: Ints, groups: Ints) -> Ints:
    """Return the items of some groups, given where all groups start."""
    sizes = starts[groups + 1] - starts[groups]
    return np.repeat(starts[groups] - offsets(sizes)[:-1], sizes) + np.arange(sizes.sum())


def totals(keys: Ints, values: Ints, groups: int) -> Ints:
    """Sum `values` by key. Exact, since an instance's totals stay below 2**53."""
    return np.bincount(keys, values, groups).astype(np.int64)


def suffix_min(values: Ints) -> Ints:
    """Return, for each position, the least value from there on."""
    return np.minimum.accumulate(values[::-1])[::-1].copy()
