"""Proves a shop's lower bound from prices on each resource's working time, in exact integers.

No plan uses more of a resource than it has. So for any prices of zero or more,

    cost  >=  cost + the price of the time that the jobs take up - the price of all the time there is.

On the right, jobs no longer compete. Each job hands the least that it can cost, for each time by which it must end,
on to those that wait for it: all of it to one, or a share to each, and the other links are dropped. Each share may be
timed apart from the others. Starts are grouped into cells, each at the least that any start in it can cost.
A price is for one part of a unit, and a job pays for the parts that it takes, for its own duration even in a batch.
Set-ups and longest waits are left out, and any job may pause.
Every one of these steps can only lower the total, so it is a bound on every plan.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from duewise.model.arrays import NEVER, Ints, offsets
from duewise.model.certificate import WHOLE_SHARE, Tariff
from duewise.model.grains import Grains
from duewise.model.shop import FROM_START, TO_FINISH

CEILING = 2**61
"""Sums stop growing here, which keeps them within 64 bits and only lowers the bound."""
MAX_CHARGE = 2**59
"""Neither all of one resource's time nor one job's lateness may be priced above this."""
MAX_CELLS = 1_000_000
MAX_WORK = 4_000_000_000
"""Cells times the resources of all modes; and a twentieth of it for the prices themselves."""
MAX_OPEN_CELLS = 100_000_000
"""Cells times the jobs that have been handed a cost, and have not handed it on."""


def unavoidable(grains: Grains) -> int:
    """Return what the jobs cost, in coins, if none ever waits for a resource."""
    return sum(grains.costs(grains.earliest[1]).tolist())


def tariff_bound(grains: Grains, tariff: Tariff, rows: Mapping[str, int]) -> int:
    """Return the bound that a tariff proves, in coins. Raises `ValueError` for an unsound one."""
    proof = _Proof(grains, tariff, rows)
    total = proof.cheapest() - proof.capacity
    return max(-(-total // tariff.scale), unavoidable(grains))


def _share_of(costs: Ints, share: int) -> Ints:
    """Return so many parts of some costs, rounded down."""
    if share == WHOLE_SHARE:
        return costs
    wholes, rests = np.divmod(costs, WHOLE_SHARE)
    return wholes * share + rests * share // WHOLE_SHARE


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
        self.capacity = sum(own.whole * int(self._shop.capacities[resource]) for resource, own in self._charges.items())
        links, wanted = self._shop.links, {rows[job]: rows[other] for job, other in tariff.ties.items()}
        self._links = list(zip(links.after.tolist(), links.types.tolist(), links.lags.tolist(), strict=True))
        self._kept: dict[int, int] = {}
        for link, need in enumerate(links.before.tolist()):
            if wanted.get(need, self._links[link][0]) == self._links[link][0]:
                self._kept.setdefault(need, link)
        self._origins = self._aligned()
        self._shares = {job: {link: WHOLE_SHARE} for job, link in self._kept.items()}
        for name, parts in tariff.shares.items():
            self._shares[rows[name]] = self._shared_links(rows[name], {rows[id]: own for id, own in parts.items()})
        handed = sum(
            int(np.diff(self._shop.modes.starts[job : job + 2])[0]) * len(own) for job, own in self._shares.items()
        )
        if handed * cells > MAX_WORK:
            raise ValueError("its tariff has more cells than can be checked")

    def _shared_links(self, job: int, parts: Mapping[int, int]) -> dict[int, int]:
        """Return the share of the first link from a job to each of some others."""
        if any(type(own) is not int or own < 1 for own in parts.values()) or sum(parts.values()) > WHOLE_SHARE:
            raise ValueError(f"its tariff needs whole shares of each job, of at most {WHOLE_SHARE} in all")
        starts, needs = self._grains.link_starts, self._shop.links.before
        shares = {}
        for other, share in parts.items():
            links = starts[other] + np.flatnonzero(needs[starts[other] : starts[other + 1]] == job)
            if not len(links):
                raise ValueError("its tariff gives a share of a job to one that does not wait for it")
            shares[int(links[0])] = share
        return shares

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
        heaviest = np.ones(len(self._shop.resources) + 1, np.int64)
        np.maximum.at(heaviest, modes.table[modes.crews], self._shop.loads)
        rents = (max(knots) * int(heaviest[self._shop.places[name]]) for name, knots in tariff.knots.items())
        if max(last, max(dearest, 1) * tariff.scale, max(rents, default=0) * self._span) > MAX_CHARGE:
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

    def _walk(self) -> Iterator[int]:
        """Yield the jobs, those that are waited for first, and so that few tables are open at once."""
        sizes = [1.0] * len(self._grains)
        below: dict[int, list[int]] = {}
        for job in self._grains.order.tolist():
            below.get(job, []).sort(key=sizes.__getitem__)
            for link in self._shares.get(job, ()):
                other = self._links[link][0]
                sizes[other] += sizes[job]
                below.setdefault(other, []).append(job)
        path = [job for job in range(len(sizes)) if not self._shares.get(job)]
        seen = set(path)
        while path:
            if not below.get(path[-1]):
                yield path.pop()
            elif (need := below[path[-1]].pop()) not in seen:
                seen.add(need)
                path.append(need)

    def _cells(self, job: int) -> int:
        return max(0, -((self._origins[job] - self._span) // self._step)) + 1

    def cheapest(self) -> int:
        """Return the least that all the jobs can cost."""
        modes = self._shop.modes
        owed: dict[int, Ints] = {}
        total = 0
        for job in self._walk():
            edges = self._origins[job] + self._step * np.arange(self._cells(job))
            firsts = np.maximum(edges, self._grains.earliest[0][job])
            earlier = owed.pop(job, 0)
            shares = self._shares.get(job, {})
            if (len(owed) + len(shares)) * len(edges) > MAX_OPEN_CELLS:
                raise ValueError("its tariff has more cells than can be checked")
            bests = {link: np.full(self._cells(self._links[link][0]), CEILING) for link in shares}
            least = CEILING
            for mode in range(modes.starts[job], modes.starts[job + 1]):
                own, finishes = self._costs(job, mode, firsts, edges + self._step - 1)
                costs = np.minimum(own + earlier, CEILING)
                least = min(least, int(costs.min()))
                for link, best in bests.items():
                    np.minimum.at(best, self._reach(link, firsts, finishes).clip(0, len(best) - 1), costs)
            for link, best in bests.items():
                other = self._links[link][0]
                owed[other] = np.minimum(
                    _share_of(np.minimum.accumulate(best), shares[link]) + owed.get(other, 0), CEILING
                )
            if not shares:
                total += least
        return total

    def _costs(self, job: int, mode: int, firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
        """Return the least that a mode costs in each cell, and its earliest finish there."""
        shop, duration, crew = self._shop, int(self._shop.modes.durations[mode]), self._shop.modes.crews[mode]
        finishes = firsts + duration
        if shop.hours and duration:
            finishes = shop.crew_line(crew).reaches(shop.crew_line(crew).works(firsts) + duration)
        most = MAX_CHARGE // self._scale  # Breaks can put a finish later than any that was allowed for.
        costs = np.minimum(self._grains.costs(finishes, job), most) * self._scale
        for resource, load in zip(shop.modes.members[crew] if duration else (), shop.loads[mode], strict=False):
            if resource in self._charges:
                line = shop.resource_line(resource)
                low, high = (line.works(own[:-1]) if shop.hours else own[:-1] for own in (firsts, lasts))
                costs[:-1] = np.minimum(costs[:-1] + load * self._charges[resource].least(low, high, duration), CEILING)
        return np.where(finishes > self._grains.last_finishes[job], CEILING, costs), finishes

    def _reach(self, link: int, firsts: Ints, finishes: Ints) -> Ints:
        """Return, for each of a job's cells, the first that a link leaves to the job that waits."""
        shop = self._shop
        other, kind, lag = self._links[link]
        if shop.hours and kind & TO_FINISH:
            return firsts * 0
        times = firsts if kind & FROM_START else finishes
        line = shop.lag_line(link)
        times = line.reaches(line.works(times) + lag) if line else times + lag
        return (times - int(self._grains.longest[other]) * bool(kind & TO_FINISH) - self._origins[other]) // self._step
