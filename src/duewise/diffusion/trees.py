"""The connected form through the scheduler: on trees over every start, and on other graphs by spanning trees."""

from dataclasses import dataclass

import numpy as np

from duewise.diffusion import three_legs
from duewise.diffusion.network import Network
from duewise.diffusion.openings import MAX_LEG, Intervals, LegOpenings, Openings, Roots, legs_of
from duewise.diffusion.reduction import as_jobs, is_spider, rooted
from duewise.model.arrays import Floats, Ints, owners
from duewise.model.result import Result
from duewise.runtime.clock import Clock
from duewise.solver.solve import solve

FIRST_SLICE = 0.2
"""Seconds for a first look at an opening. Each further look at the same one gets three times as many.

On a spider, the very first counts as a second look, since its prices rule out most other openings.
"""
SOLE_SHARE = 0.8
MAX_PRICED = 200_000
"""Bounding every opening walks the tree in Python, which the time limit cannot interrupt."""


@dataclass
class Best:
    """The best connected order of a connected network so far, and a bound on its seeds."""

    network: Network
    order: Ints
    bound: int

    @property
    def count(self) -> int:
        """The number of seeds."""
        return len(self.network.paid(self.order))

    def offer(self, order: Ints) -> None:
        """Keep an order if it has no more seeds."""
        if len(self.network.paid(order)) <= self.count:
            self.order = order


def search_tree(best: Best, until: float, factor: float | None, clock: Clock, seed: int) -> None:
    """Solve the opening of lowest bound, again and again; each solve's prices raise the bounds of all.

    With a `factor`, the paper's rounding solves them, until the best order is within it of every bound.
    """
    network = best.network
    hub = int(np.argmax(network.degrees) if network.degrees.max() > 2 else np.argmin(network.degrees))
    legs = legs_of(network, hub) if is_spider(network) else []
    short = bool(legs) and max(map(len, legs)) <= MAX_LEG
    if short and len(legs) == 1:
        path = np.array([hub, *legs[0]])
        best.offer(path[Intervals(network.thresholds[path]).order(len(path))])
        best.bound = best.count
        return
    openings: Openings = LegOpenings(network, hub, legs) if short else Roots(network)
    if short and not factor and three_legs.seconds_needed(network, legs) < until - clock.elapsed:
        best.offer(three_legs.best_order(network, legs, openings))
        best.bound = best.count
        return
    bounds, looks = np.full(len(openings), best.bound), np.zeros(len(openings), np.int64)
    tastes = np.zeros(len(openings)) if short else network.thresholds / (len(network) + 2.0)
    while clock.elapsed < until:
        open_ = np.flatnonzero(
            (bounds * factor < best.count) & (looks == 0)
            if factor and looks.any()
            else bounds < best.count + bool(factor)
        )
        if not len(open_):
            break
        number = int(open_[np.argmin((bounds + tastes + 2 * looks)[open_])])
        opening, left = np.array(openings.opening(number)), until - clock.elapsed
        turn = looks[number] = looks[number] if looks.any() or factor or not short else 1
        limit = left if factor or len(open_) == 1 else min(left, FIRST_SLICE * 3**turn * (1 + len(network) / 3_000))
        if turn > 1 and np.count_nonzero(bounds <= bounds[number] + 1) == 1:  # It alone holds the bound down.
            limit = max(limit, SOLE_SHARE * left)
        walk, parents = rooted(network, int(opening[-1]))
        order, result = _finish(
            network, opening, np.array(walk), parents, "rounding" if factor and short else "auto", limit, seed, clock
        )
        if factor and not looks.any() and result.guarantee:
            best.order = order
        best.offer(order)
        looks[number] += 1
        bounds[number] = max(bounds[number], len(network.paid(opening)) + result.bound)
        if len(network) <= MAX_PRICED and clock.elapsed < until:
            priced = openings.bounds(_rates(result, len(network)))
            bounds = np.maximum(bounds, np.ceil(priced - 1e-6 * (1 + np.abs(priced))).astype(np.int64))
            tastes = priced - np.ceil(priced)
        best.bound = int(min(bounds.min(), best.count))


def search_spanning_tree(best: Best, limit: float, clock: Clock, rng: np.random.Generator) -> Ints:
    """Return the scheduler's order for a random spanning tree in which the best order is connected too."""
    network = best.network
    position, tails = np.argsort(best.order), owners(network.starts)
    earlier = np.flatnonzero(position[network.links] < position[tails])
    earlier = earlier[np.argsort(-position[network.links[earlier]] * rng.uniform(0.3, 1, len(earlier)))]
    parents = np.full(len(network), -1)
    parents[tails[earlier]] = network.links[earlier]
    return _finish(network, best.order[:1], best.order, parents, "auto", limit, int(rng.integers(2**31)), clock)[0]


def _finish(
    network: Network, opening: Ints, walk: Ints, parents: Ints, method: str, limit: float, seed: int, clock: Clock
) -> tuple[Ints, Result]:
    """Schedule the vertices outside an opening, and return the whole order."""
    outer = walk[~np.isin(walk, opening)]
    jobs, began = as_jobs(network, outer, parents), clock.elapsed
    result = solve(jobs, max(limit, 0), method, seed)
    clock.excuse(clock.elapsed - began - result.seconds)  # What the solve did not count, it spent compiling.
    if result.interrupted:
        raise KeyboardInterrupt
    return np.concatenate([opening, outer[result.timing.order[::-1]]]), result


def _rates(result: Result, count: int) -> Floats:
    prices = np.zeros(count + 1)
    for date, price in result.certificate.prices:
        prices[int(date)] = price
    return np.cumsum(prices[::-1])[::-1]
