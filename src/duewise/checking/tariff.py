"""Proves a shop's lower bound from prices on each resource's working time, in exact integers.

No plan uses more of a resource than it has. So for any prices of zero or more,

    cost  >=  cost + the price of the time that the jobs take up - the price of all the time there is.

On the right, jobs no longer compete. Each job keeps one link to a job that waits for it, which leaves trees, and
each tree takes its cheapest starts. Starts are grouped into cells, each at the least that any start in it can cost.
Set-ups are left out. Every one of these steps can only lower the total, so it is a bound on every plan.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from duewise.model.arrays import NEVER, Ints, offsets
from duewise.model.certificate import Tariff
from duewise.model.grains import Grains
from duewise.model.shop import FROM_START, TO_FINISH

CEILING = 2**61
"""Sums stop growing here, which keeps them within 64 bits and only lowers the bound."""
MAX_CHARGE = 2**59
"""Neither all of one resource's time nor one job's lateness may be priced above this."""
MAX_CELLS = 1_000_000
MAX_WORK = 4_000_000_000
"""Cells times the resources of all modes; and a twentieth of it for the prices themselves."""


def unavoidable(grains: Grains) -> int:
    """Return what the jobs cost, in coins, if none ever waits for a resource."""
    return sum(grains.costs(grains.earliest[1]).tolist())


def tariff_bound(grains: Grains, tariff: Tariff, rows: Mapping[str, int]) -> int:
    """Return the bound that a tariff proves, in coins. Raises `ValueError` for an unsound one."""
    proof = _Proof(grains, tariff, rows)
    total = sum(proof.cheapest(tree) for tree in proof.trees()) - proof.capacity
    return max(-(-total // tariff.scale), unavoidable(grains))


class _Charges:
    """What one resource's working time costs."""

    def __init__(self, knots: Sequence[int], tariff: Tariff) -> None:
        ends, within = np.array(knots, np.int64), np.arange(tariff.spacing)
        prices = (ends[:-1, None] * (tariff.spacing - within) + ends[1:, None] * within) // tariff.spacing
        self._step, self._prices = tariff.step, np.append(prices.ravel(), 0)
        self._before = offsets(self._prices * tariff.step)
        self.whole = int(self._before[-1])

    def _up_to(self, works: Ints) -> Ints:
        cells = np.minimum(works // self._step, len(self._prices) - 1)
        return self._before[cells] + self._prices[cells] * (works - cells * self._step)

    def least(self, first: Ints, last: Ints, duration: int) -> Ints:
        """Return the least price of so much work, begun between `first` and `last`, which are under a step apart.

        The price is linear except where the work's start or end crosses into another cell, so four starts tell.
        """
        crossings = (np.minimum(first + -(first + end) % self._step, last) for end in (0, duration))
        starts = (first, last, *crossings) if self._step > 1 else (first,)
        least: Ints = np.minimum.reduce([self._up_to(start + duration) - self._up_to(start) for start in starts])
        return least


class _Proof:
    """Cell k of job j has the starts from `origin[j] + k * step` on; its last cell has all later ones too."""

    def __init__(self, grains: Grains, tariff: Tariff, rows: Mapping[str, int]) -> None:
        self._grains, self._shop, self._step, self._scale = grains, grains.shop, tariff.step, tariff.scale
        cells = max([(len(knots) - 1) * tariff.spacing for knots in tariff.knots.values()], default=0)
        self._span = cells * tariff.step
        self._refuse_unsound(tariff, cells)
        self._charges = {self._shop.places[name]: _Charges(knots, tariff) for name, knots in tariff.knots.items()}
        self.capacity = sum(own.whole * int(self._shop.counts[resource]) for resource, own in self._charges.items())
        links, wanted = self._shop.links, {rows[job]: rows[other] for job, other in tariff.ties.items()}
        self._links = list(zip(links.after.tolist(), links.types.tolist(), links.lags.tolist(), strict=True))
        self._kept: dict[int, int] = {}
        for link, need in enumerate(links.before.tolist()):
            if wanted.get(need, self._links[link][0]) == self._links[link][0]:
                self._kept.setdefault(need, link)
        self._origins = self._aligned()

    def _refuse_unsound(self, tariff: Tariff, cells: int) -> None:
        grains, modes, numbers = self._grains, self._shop.modes, (tariff.step, tariff.spacing, tariff.scale)
        prices = [price for knots in tariff.knots.values() for price in knots]
        if any(type(number) is not int for number in (*numbers, *prices)) or min(numbers) < 1 or min([0, *prices]) < 0:
            raise ValueError("its tariff needs whole numbers, and no negative price")
        if any(name not in self._shop.places or len(knots) < 2 for name, knots in tariff.knots.items()):
            raise ValueError("its tariff prices a resource that the instance does not have, or has under two knots")
        if (
            max(cells, tariff.spacing) > MAX_CELLS
            or cells * max(modes.table.shape[1] * len(modes.crews), 20 * len(tariff.knots)) > MAX_WORK
        ):
            raise ValueError("its tariff has more cells than can be checked")
        last = self._span + tariff.step + int(grains.earliest[1].max(initial=0)) + int(grains.longest.max(initial=0))
        dearest = int(np.abs(grains.bases).max(initial=0)) + int(grains.slopes.max(initial=0)) * last
        if max(last, max(dearest, 1) * tariff.scale, max([0, *prices]) * self._span) > MAX_CHARGE:
            raise ValueError("its tariff's numbers are too large")

    def _aligned(self) -> list[int]:
        """Lay each job's cells so that a kept link leads from the beginning of one to that of another."""
        grains, origins = self._grains, self._grains.earliest[0].tolist()
        dues, shortest, longest = grains.dues.tolist(), grains.shortest.tolist(), grains.longest.tolist()
        for job in grains.order[::-1].tolist():
            edge = origins[job] if dues[job] == NEVER else dues[job] - shortest[job]
            if job in self._kept:
                other, kind, lag = self._links[self._kept[job]]
                edge = origins[other] + longest[other] * bool(kind & TO_FINISH) - lag
                edge -= shortest[job] * (not kind & FROM_START)
            origins[job] -= (origins[job] - edge) % self._step
        return origins

    def trees(self) -> Iterator[list[int]]:
        """Yield each tree's jobs, those that are waited for first, and so that few tables are open at once."""
        sizes, below = [1] * len(self._grains), dict[int, list[int]]()
        for job in self._grains.order.tolist():
            if job in self._kept:
                other = self._links[self._kept[job]][0]
                sizes[other] += sizes[job]
                below.setdefault(other, []).append(job)
        for root in (job for job in range(len(sizes)) if job not in self._kept):
            walk, waiting = [], [root]
            while waiting:
                walk.append(waiting.pop())
                waiting += sorted(below.get(walk[-1], ()), key=sizes.__getitem__, reverse=True)
            yield walk[::-1]

    def _cells(self, job: int) -> int:
        return max(0, -((self._origins[job] - self._span) // self._step)) + 1

    def cheapest(self, tree: list[int]) -> int:
        """Return the least that a tree can cost."""
        modes, owed = self._shop.modes, dict[int, Ints]()
        for job in tree:
            edges = self._origins[job] + self._step * np.arange(self._cells(job))
            firsts, earlier = np.maximum(edges, self._grains.earliest[0][job]), owed.pop(job, 0)
            other = self._links[self._kept[job]][0] if job in self._kept else None
            best = np.full(1 if other is None else self._cells(other), CEILING)
            for mode in range(modes.starts[job], modes.starts[job + 1]):
                costs, finishes = self._costs(job, mode, firsts, edges + self._step - 1)
                reach = self._reach(job, firsts, finishes).clip(0, len(best) - 1)
                np.minimum.at(best, reach, np.minimum(costs + earlier, CEILING))
            if other is not None:
                owed[other] = np.minimum(np.minimum.accumulate(best) + owed.get(other, 0), CEILING)
        return int(best[0])

    def _costs(self, job: int, mode: int, firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
        """Return the least that a mode costs in each cell, and its earliest finish there."""
        shop, duration, crew = self._shop, int(self._shop.modes.durations[mode]), self._shop.modes.crews[mode]
        finishes = firsts + duration
        if shop.hours and duration:
            finishes = shop.crew_line(crew).reaches(shop.crew_line(crew).works(firsts) + duration)
        most = MAX_CHARGE // self._scale  # Breaks can put a finish later than any that was allowed for.
        costs = np.minimum(self._grains.costs(finishes, job), most) * self._scale
        for resource in shop.modes.members[crew] if duration else ():
            if resource in self._charges:
                line = shop.resource_line(resource)
                low, high = (line.works(own[:-1]) if shop.hours else own[:-1] for own in (firsts, lasts))
                costs[:-1] = np.minimum(costs[:-1] + self._charges[resource].least(low, high, duration), CEILING)
        return np.where(finishes > self._grains.last_finishes[job], CEILING, costs), finishes

    def _reach(self, job: int, firsts: Ints, finishes: Ints) -> Ints:
        """Return, for each of a job's cells, the first that its kept link leaves to the job that waits."""
        shop = self._shop
        if job not in self._kept:
            return firsts * 0
        other, kind, lag = self._links[self._kept[job]]
        if shop.hours and kind & TO_FINISH:
            return firsts * 0
        times = firsts if kind & FROM_START else finishes
        by_work = shop.hours and lag and not shop.links.elapsed[self._kept[job]]
        times = shop.plan_line.reaches(shop.plan_line.works(times) + lag) if by_work else times + lag
        return (times - int(self._grains.longest[other]) * bool(kind & TO_FINISH) - self._origins[other]) // self._step
