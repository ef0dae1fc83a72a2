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


def grouped(keys: Ints, values: Ints, groups: int) -> tuple[Ints, Ints]:
    """Return `(starts, items)`, where `items[starts[g]:starts[g + 1]]` are the values whose key is g."""
    return offsets(np.bincount(keys, minlength=groups)), values[np.argsort(keys, kind="stable")]


def owners(starts: Ints) -> Ints:
    """Return the group of each item, given where the groups start."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def totals(keys: Ints, values: Ints, groups: int) -> Ints:
    """Sum `values` by key. Exact, since an instance's totals stay below 2**53."""
    return np.bincount(keys, values, groups).astype(np.int64)


def suffix_min(values: Ints) -> Ints:
    """Return, for each position, the least value from there on."""
    return np.minimum.accumulate(values[::-1])[::-1].copy()
