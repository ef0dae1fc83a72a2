"""Climbs towards prices at which no resource is overbooked at any time."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.clock import Clock

Demand: TypeAlias = Callable[[Floats, Ints], tuple[float, Floats]]
"""Takes prices by (resource, cell) and some groups of jobs; returns what those pay, and the units that they take up."""

SCALES = (2, 8, 32, 128, 512)
"""Jobs answer to a price's slope more than to its level, so overloads are smoothed over such parts of the horizon."""
FINER = 0.25
"""The weight of each scale against the one before. More follows detail sooner, and rings more."""
MOMENTUM = 0.87
TOGETHER = 2.0
"""Jobs flit between like resources at the least difference of price. That drowns the need for all to rise or fall, so
the overload of all of a kind has a step of its own, so many times as long."""
FAST_SIZES = sorted(odd << power for odd in (1, 3, 5, 9, 15) for power in range(16))
"""Lengths at which a Fourier transform is quick."""
FLOOR = 0.3
"""A resource's steps follow its own highest price, but at least this share of the highest of all."""


class Market(NamedTuple):
    """What a climb prices.

    Attributes:
        capacity: The units of each resource in each cell.
        groups: How many groups of jobs there are in all.
        kinds: A number for each resource, which those share between which jobs can choose.
    """

    capacity: Floats
    groups: int
    kinds: Ints


class _Smoothing:
    """Turns overloads into a direction for the prices."""

    def __init__(self, market: Market) -> None:
        self._cells = cells = market.capacity.shape[1]
        padded = 2 * next((size for size in FAST_SIZES if size >= cells), cells)
        waves = 2 - 2 * np.cos(2 * np.pi * np.arange(padded // 2 + 1) / padded)
        self._filter = sum(FINER**n / (1 + (cells / scale) ** 2 * waves) for n, scale in enumerate(SCALES))

        # Each resource's cells are mirrored at its own end, and are compared with others' by their share of it.
        is_open = market.capacity > 0
        ends = cells - np.argmax(is_open[:, ::-1], axis=1, keepdims=True)
        places = np.minimum(np.arange(padded), np.arange(padded)[::-1]) % (2 * ends)
        rows = np.arange(len(ends))[:, None] * cells
        self._mirrored = rows + np.minimum(places, 2 * ends - 1 - places)
        by_kind = np.argsort(market.kinds, kind="stable")
        self._stretched = (rows + np.arange(cells) * ends // cells)[by_kind]
        self._firsts = np.flatnonzero(np.diff(market.kinds[by_kind], prepend=-1))
        self._shrunk = market.kinds[:, None] * cells + np.minimum(np.arange(cells) * cells // ends, cells - 1)
        self._together = TOGETHER * (1 - 1 / np.bincount(market.kinds)[market.kinds, None])

    def direction(self, overload: Floats) -> Floats:
        """Return the direction, of about size 1 for each resource."""
        smooth = np.fft.irfft(np.fft.rfft(overload.ravel()[self._mirrored]) * self._filter)[:, : self._cells]
        if not self._together.any():
            return _of_size_one(smooth)
        common = np.add.reduceat(smooth.ravel()[self._stretched], self._firsts)
        return _of_size_one(smooth) + self._together * _of_size_one(common).ravel()[self._shrunk]


def _of_size_one(rows: Floats) -> Floats:
    sizes = np.sqrt((rows**2).mean(axis=1, keepdims=True))
    return rows / (sizes + 1e-9)


def climb(
    demand: Demand,
    market: Market,
    prices: Floats,
    batches: Iterable[Ints],
    steps: Floats,
    clock: Clock,
    momentum: float = MOMENTUM,
) -> Floats:
    """Take a step on each batch of the groups, and return the mean prices of the last quarter.

    Prices are by (resource, cell), for one unit through one cell. A step is a share of the highest price.
    """
    least = max(0.1 * float(prices.max(initial=0)), 1e-12)
    capacity, groups, _ = market
    smoothing = _Smoothing(market)
    is_open = capacity > 0
    units = np.maximum(capacity.max(axis=1, keepdims=True), 1e-9)
    speed, mean, kept = np.zeros_like(prices), np.zeros_like(prices), max(len(steps) // 4, 1)
    for left, step, batch in zip(range(len(steps), 0, -1), steps, batches, strict=False):
        usage = demand(prices, batch)[1] * (groups / len(batch))
        clock.check()
        tops = prices.max(axis=1, keepdims=True)
        stride = step * np.maximum(tops, FLOOR * max(float(tops.max()), least))
        # Idle time that is free already must not drag its neighbours' prices down.
        overload = np.maximum((usage - capacity) / units, -prices / stride)
        direction = smoothing.direction(overload)
        speed = momentum * speed + direction
        prices = np.maximum(prices + stride * (momentum * speed + direction), 0) * is_open
        if left <= kept:
            mean += prices
    return mean / kept


def climb_slopes(
    demand: Demand, market: Market, slopes: Floats, batches: Iterable[Ints], steps: Floats, clock: Clock
) -> Floats:
    """Do what `climb` does, for prices that only fall: each is the sum of the `slopes` from its cell on.

    A job with no links goes where the slope equals its rate for each unit of work. Those differ by orders of magnitude,
    so each slope moves by a share of itself, as the work that is booked before it is too much or too little.
    """
    capacity, groups, _ = market
    speed, mean, kept, usual = np.zeros_like(slopes), np.zeros_like(slopes), max(len(steps) // 5, 1), None
    for left, step, batch in zip(range(len(steps), 0, -1), steps, batches, strict=False):
        prices = np.cumsum(slopes[:, ::-1], axis=1)[:, ::-1] - slopes / 2
        overload = demand(prices, batch)[1] * (groups / len(batch)) - capacity
        clock.check()
        before = np.cumsum(overload, axis=1) - overload / 2
        usual = before**2 if usual is None else 0.8 * usual + 0.2 * before**2
        speed = 0.6 * speed + 0.4 * before / (np.sqrt(usual) + 0.02 * np.sqrt(usual.mean()) + 1e-9)
        slopes = slopes * np.exp(step * speed)
        mean += prices * (left <= kept)
    return mean / kept


def slices(groups: int, parts: int, rng: np.random.Generator) -> Iterator[Ints]:
    """Yield the groups over and over, in so many random parts. Their errors cancel, so a part serves for a step."""
    while True:
        yield from map(np.sort, np.array_split(rng.permutation(groups), max(min(parts, groups), 1)))


def resampled(prices: Floats, cell: float, new_cell: float, cells: int) -> Floats:
    """Return prices on another grid, joined by straight lines."""
    old, new = (np.arange(prices.shape[1]) + 0.5) * cell, (np.arange(cells) + 0.5) * new_cell
    return np.array([np.interp(new, old, row, right=0) for row in prices]).reshape(-1, cells) * (new_cell / cell)
