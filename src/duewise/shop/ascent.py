"""Climbs towards prices at which no resource is overbooked at any time."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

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
FLOOR = 0.3
"""A resource's steps follow its own highest price, but at least this share of the highest of all."""


def climb(
    demand: Demand,
    capacity: Floats,
    prices: Floats,
    batches: Iterable[Ints],
    steps: Floats,
    groups: int,
    clock: Clock,
    momentum: float = MOMENTUM,
) -> Floats:
    """Take a step on each batch of the groups, and return the mean prices of the last quarter.

    Prices are by (resource, cell), for one unit through one cell. A step is a share of the highest price.
    """
    cells, least = capacity.shape[1], max(0.1 * float(prices.max(initial=0)), 1e-12)
    waves = 2 - 2 * np.cos(np.pi * np.arange(cells + 1) / cells)
    smoothing = sum(FINER**n / (1 + (cells / scale) ** 2 * waves) for n, scale in enumerate(SCALES))
    units = np.maximum(capacity.max(axis=1, keepdims=True), 1e-9)
    speed, mean, kept = np.zeros_like(prices), np.zeros_like(prices), max(len(steps) // 4, 1)
    for left, step, batch in zip(range(len(steps), 0, -1), steps, batches, strict=False):
        usage = demand(prices, batch)[1] * (groups / len(batch))
        clock.check()
        stride = step * np.maximum(prices.max(axis=1, keepdims=True), FLOOR * max(float(prices.max()), least))
        # Idle time that is free already must not drag its neighbours' prices down.
        overload = np.maximum((usage - capacity) / units, -prices / stride)
        smooth = np.fft.irfft(np.fft.rfft(np.concatenate([overload, overload[:, ::-1]], axis=1)) * smoothing)[:, :cells]
        smooth /= np.sqrt((smooth**2).mean(axis=1, keepdims=True)) + 1e-9
        speed = momentum * speed + smooth
        prices = np.maximum(prices + stride * (momentum * speed + smooth), 0)
        mean += prices * (left <= kept)
    return mean / kept


def climb_slopes(
    demand: Demand, capacity: Floats, slopes: Floats, batches: Iterable[Ints], steps: Floats, groups: int, clock: Clock
) -> Floats:
    """Do what `climb` does, for prices that only fall: each is the sum of the `slopes` from its cell on.

    A job with no links goes where the slope equals its rate for each unit of work. Those differ by orders of magnitude,
    so each slope moves by a share of itself, as the work that is booked before it is too much or too little.
    """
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
