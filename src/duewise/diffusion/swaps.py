"""Local search over seed sets, judged by the real cascade or by its connected form."""

import math
from itertools import combinations

import numpy as np

from duewise.diffusion import spread_kernels
from duewise.diffusion.network import Network
from duewise.model.arrays import Bools, Ints
from duewise.runtime.clock import Clock

PATIENCE = 400
"""Swaps for each vertex, without a gain, after which the search gives up before its time."""
MAX_SUBSETS = 200_000
"""About a second or two of cascades on a small graph."""


class Swaps:
    """Looks for a complete seed set with one seed fewer, again and again. `seeds` is the best so far."""

    def __init__(
        self, network: Network, seeds: Ints, start: int | None, clock: Clock, rng: np.random.Generator
    ) -> None:
        """With a `start`, the search is in the connected form, and `order` goes with `seeds`."""
        self._network, self._clock, self._rng, self._start = network, clock, rng, start
        self._scratch, self._rounds = np.empty(len(network), np.int64), np.empty(len(network), np.int64)
        self._free = np.flatnonzero(network.thresholds <= 1).tolist()
        self.seeds: list[int] = seeds.tolist()
        self.order: Ints | None = None

    def run(self, bound: int, until: float) -> None:
        """Search until `bound` seeds are reached, the time is up, or patience runs out."""
        while len(self.seeds) > bound and (found := self._one_fewer(until)) is not None:
            self.seeds = found

    def prove(self, until: float) -> bool:
        """Try every set with one seed fewer, if there are few enough. Say whether `seeds` is proven smallest."""
        count, size = len(self._network), len(self.seeds) - 1
        if size < 0 or size > 30 or math.comb(count, size) > MAX_SUBSETS:
            return size < 0
        for subset in map(list, combinations(range(count), size)):
            if self._clock.elapsed >= until:
                return False
            seeded = np.zeros(count, bool)
            seeded[subset] = True
            if self._reach(seeded, None) == count:
                self.seeds = subset
                return self.prove(until)
        return True

    def _reach(self, seeded: Bools, start: int | None) -> int:
        """Return how many vertices adopt, and leave them at the front of the scratch array."""
        graph = self._network.starts, self._network.links, self._network.thresholds
        if start is None:
            return spread_kernels.spread(*graph, seeded, self._scratch, self._rounds)
        return spread_kernels.grow(*graph, seeded, start, False, self._scratch)

    def _one_fewer(self, until: float) -> list[int] | None:
        network, rng, count = self._network, self._rng, len(self._network)
        seeds, seeded, start = self.seeds.copy(), np.zeros(count, bool), self._start
        seeded[seeds] = True
        movable = [
            seed for seed in rng.permutation(seeds).tolist() if network.thresholds[seed] <= count and seed != start
        ]
        reach, dropped = -1, -1
        for seed in movable:
            if self._clock.elapsed >= until:
                return None
            seeded[seed] = False
            if (own := self._reach(seeded, start)) > reach:
                reach, dropped = own, seed
            seeded[seed] = True
            if reach == count:
                break
        if dropped < 0:
            return None
        seeded[dropped] = False
        seeds.remove(dropped)
        active = self._scratch[: self._reach(seeded, start)].copy()
        for swap in range(PATIENCE * count if seeds else 0):
            if reach == count or self._clock.elapsed >= until:
                break
            a, b, c, d, e = rng.random(5).tolist()
            place, near = int(a * len(seeds)), int(active[int(b * len(active))])
            old = seeds[place]
            new = int(b * count) if c < 0.1 else network.neighbours[near][int(d * network.degrees[near])]
            if seeded[new] and start is None:
                continue
            new = old if seeded[new] else new
            seeded[old], seeded[new], seeds[place] = False, True, new
            starts = seeds + self._free if start is not None and (start == old or new == old) else [start]
            moved = starts[int(c * 1e6) % len(starts)]
            own = self._reach(seeded, moved)
            # The heat rises and falls, so that the search leaves a basin and then settles in another.
            heat = (0.02 + 0.3 * (1 - swap % (10 * count) / (10 * count)) ** 2) / math.sqrt(len(seeds))
            if own >= reach or e < (own / reach) ** (1 / heat):
                reach, start, active = own, moved, self._scratch[:own].copy()
            else:
                seeded[new], seeded[old], seeds[place] = False, True, old
        if reach < count:
            return None
        if start is None:
            return seeds
        self._start, self.order = start, active
        return list(network.paid(active).tolist())
