"""The ways in which a connected order of a tree can begin, and bounds on all of them from one set of prices.

After an opening, the rest of the order is a scheduling problem: an in-forest, or on a spider, chains.
"""

from typing import Protocol

import numpy as np

from duewise.diffusion.network import Network
from duewise.diffusion.reduction import rooted
from duewise.model.arrays import Floats, Ints

MAX_LEG = 15_000
"""The interval program keeps a byte for each pair of a leg's vertices."""
MAX_LEVELS = 48
MAX_TIMED = 5_000
"""Up to so many vertices, a leg is priced time by time, which proves more and takes quadratic time."""


class Openings(Protocol):
    """Numbered openings, of which one begins a best order."""

    def __len__(self) -> int: ...

    def opening(self, number: int) -> list[int]:
        """Return its vertices in order."""

    def bounds(self, rates: Floats) -> Floats:
        """Return a bound on the seeds of each. `rates[t]` prices a job that ends at t; it falls to a last 0."""


class _Messages:
    """The cheapest way to price each side of each edge of a tree, by the rate at the vertex that it hangs from.

    A vertex whose own side has more jobs than its due date is late at any rate.
    """

    def __init__(self, network: Network, walk: list[int], parents: Ints, rates: Floats) -> None:
        self.rates = rates = (
            np.floor(rates / (rates[0] or 1) * MAX_LEVELS) / MAX_LEVELS * rates[0]
            if len(np.unique(rates)) > MAX_LEVELS
            else rates
        )
        self._levels, self._dues = np.unique(rates), (len(network) + 1 - network.thresholds).clip(0)
        self._walk, self._parents = walk, parents.tolist()
        self.constant = float(rates[1:].sum())
        self.sizes, self.below = [1] * len(network), np.zeros((len(network), len(self._levels)))
        self.up = np.zeros_like(self.below)
        for vertex in reversed(walk[1:]):
            self.up[vertex] = self._send(vertex, self.sizes[vertex], self.below[vertex])
            self.below[self._parents[vertex]] += self.up[vertex]
            self.sizes[self._parents[vertex]] += self.sizes[vertex]

    def _send(self, vertex: int, size: int, children: Floats) -> Floats:
        due = self._dues[vertex]
        late = 1 if size > due else self._levels < self.rates[due]
        return np.minimum.accumulate((children + self._levels + late)[::-1])[::-1]

    def at_every_root(self) -> Floats:
        """Return the bound for each vertex as the first."""
        count, around = len(self._walk), self.below.copy()
        for vertex in self._walk[1:]:
            parent = self._parents[vertex]
            around[vertex] += self._send(parent, count - self.sizes[vertex], around[parent] - self.up[vertex])
        bounds: Floats = around[:, 0] + (self._dues < count) - self.constant
        return bounds


class Roots:
    """On any tree: each vertex alone."""

    def __init__(self, network: Network) -> None:
        self._network, self._tree = network, rooted(network, 0)

    def __len__(self) -> int:
        return len(self._network)

    def opening(self, number: int) -> list[int]:
        """Return the vertex."""
        return [number]

    def bounds(self, rates: Floats) -> Floats:
        """Return a bound for each vertex as the first, in two passes over the tree."""
        return _Messages(self._network, *self._tree, rates).at_every_root()


class Intervals:
    """Cheapest connected orders of the stretches of a path, in quadratic time.

    `costs[m]` is for the first m vertices.
    """

    def __init__(self, thresholds: Ints) -> None:
        self.costs, self._from_left = [0], []
        best = np.zeros(len(thresholds) + 1, np.int64)
        for length in range(1, len(thresholds) + 1):
            paid = thresholds > length
            left, right = best[1:] + paid[: len(best) - 1], best[:-1] + paid[length - 1 :]
            best = np.minimum(left, right)
            self._from_left.append(left < right)
            self.costs.append(int(best[0]))

    def order(self, length: int) -> list[int]:
        """Return the places of the first so many vertices, in their cheapest order."""
        first, places = 0, []
        for size in range(length, 0, -1):
            is_left = bool(self._from_left[size - 1][first])
            places.append(first if is_left else first + size - 1)
            first += is_left
        return places[::-1]


class LegOpenings:
    """On a spider: until the centre is active, the active set is a stretch of one leg that ends beside it."""

    def __init__(self, network: Network, hub: int, legs: list[list[int]]) -> None:
        self._network, self._hub, self._tree = network, hub, rooted(network, hub)
        self._legs, thresholds = legs, network.thresholds
        self._choices = [(legs[0], Intervals(thresholds[:0]), 0)]
        self._costs = [int(thresholds[hub] > 1)]
        for leg in legs:
            intervals, best = Intervals(thresholds[leg]), self._costs[0]
            for length, vertex in enumerate(leg, 1):
                # A stretch is worth trying only if it beats a shorter one that goes on along the leg.
                best += int(thresholds[vertex] > length + 1)
                cost = intervals.costs[length] + int(thresholds[hub] > length + 1)
                if cost < best:
                    best = cost
                    self._choices.append((leg, intervals, length))
                    self._costs.append(cost)

    def __len__(self) -> int:
        return len(self._choices)

    def opening(self, number: int) -> list[int]:
        """Return the stretch in its cheapest order, and then the centre."""
        leg, intervals, length = self._choices[number]
        return [*(leg[place] for place in intervals.order(length)), self._hub]

    def bounds(self, rates: Floats) -> Floats:
        """Return each opening's own cost, plus the priced bound on the chains that it leaves."""
        count, bounds = len(self._network), []
        if count <= MAX_TIMED:
            outer = self._timed(rates)
        else:
            messages = _Messages(self._network, *self._tree, rates)
            rates, outer = messages.rates, messages.up[:, 0]
        legs = outer[self._network.neighbours[self._hub]].sum()
        for (leg, _, length), cost in zip(self._choices, self._costs, strict=True):
            chains = legs - outer[leg[0]] + (outer[leg[length]] if length < len(leg) else 0)
            bounds.append(cost + max(chains - rates[1 : count - length].sum(), 0))
        return np.array(bounds)

    def _timed(self, rates: Floats) -> Floats:
        """Return the least that each vertex and those beyond it pay, if no two of them end at one time."""
        count = len(self._network)
        outer, dues = np.zeros(count), (count + 1 - self._network.thresholds).clip(0).tolist()
        for leg in self._legs:
            by_time = np.zeros(count)
            for vertex in reversed(leg):
                costs = np.append(np.inf, by_time[:-1] + rates[1:count])
                costs[dues[vertex] + 1 :] += 1
                by_time = np.minimum.accumulate(costs)
                outer[vertex] = by_time[-1]
        return outer


def legs_of(network: Network, hub: int) -> list[list[int]]:
    """Return a spider's legs, each from the centre outwards."""
    legs = [[hub, first] for first in network.neighbours[hub]]
    for leg in legs:
        while onward := [other for other in network.neighbours[leg[-1]] if other != leg[-2]]:
            leg += onward
    return [leg[1:] for leg in legs]
