"""A shop in its own coarsest units, with each job's earliest times.

Some best plan has every start at a multiple of the *grain*, the common divisor of all durations, lags, releases and
shifts. Its cost is then a multiple of the *coin*. Bounds and searches need look at no other plans.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Ints, offsets
from duewise.model.shop import FROM_START, TO_FINISH, Arrays, Shop
from duewise.model.staffing import latest_end
from duewise.model.timeline import OPEN_END, Timeline


@dataclass(frozen=True, eq=False)
class Grains:
    """Times in grains, and costs in coins. A job that ends after its due date costs `base + slope * worked`.

    Attributes:
        order: The jobs, each after all that it waits for.
    """

    shop: Shop
    order: Ints
    dues: Ints
    deadlines: Ints
    bases: Ints
    slopes: Ints
    grain: int
    coin: int

    def __len__(self) -> int:
        return len(self.dues)

    def costs(self, finishes: Ints, jobs: Ints | int | slice = slice(None)) -> Ints:
        """Return what the jobs cost at these finishes."""
        worked = self.shop.plan_line.works(finishes) if self.shop.hours else finishes
        return np.where(finishes > self.dues[jobs], self.bases[jobs] + self.slopes[jobs] * worked, 0)

    @cached_property
    def shortest(self) -> Ints:
        """The least working time of each job."""
        return np.minimum.reduceat(self.shop.modes.durations, self.shop.modes.starts[:-1]) if len(self) else self.dues

    @cached_property
    def longest(self) -> Ints:
        """The most."""
        return np.maximum.reduceat(self.shop.modes.durations, self.shop.modes.starts[:-1]) if len(self) else self.dues

    @cached_property
    def link_starts(self) -> Ints:
        """Job j waits by the links from `link_starts[j]` to before `link_starts[j + 1]`."""
        return offsets(np.bincount(self.shop.links.after, minlength=len(self)))

    @cached_property
    def last_finishes(self) -> Ints:
        """The latest finish that each job's own deadline and pin allow."""
        shop, modes = self.shop, self.shop.modes
        pinned = np.flatnonzero(shop.pins[modes.jobs] != NEVER)
        ends = np.where(shop.pins == NEVER, NEVER, -1)
        np.maximum.at(ends, modes.jobs[pinned], shop.spans(pinned, shop.pins[modes.jobs[pinned]])[1])
        return np.minimum(self.deadlines, np.where(shop.pins < 0, -1, ends))

    @cached_property
    def earliest(self) -> tuple[Ints, Ints]:
        """Times before which no plan starts, and finishes, each job: by releases, pins, links and hours alone."""
        shop, links, modes = self.shop, self.shop.links, self.shop.modes
        starts = np.maximum(shop.releases, np.where(shop.pins == NEVER, 0, shop.pins)).tolist()
        finishes, bounds, plan = [0] * len(self), self.link_starts.tolist(), shop.plan_line
        on_plan = ~links.elapsed & (links.lags != 0) & bool(shop.hours)
        waits = list(zip(*(own.tolist() for own in (links.before, links.types, links.lags, on_plan)), strict=True))
        firsts, durations, crews = modes.starts.tolist(), modes.durations.tolist(), modes.crews.tolist()
        for job in self.order.tolist():
            start, finish = starts[job], 0
            for need, kind, lag, worked in waits[bounds[job] : bounds[job + 1]]:
                time = starts[need] if kind & FROM_START else finishes[need]
                time = plan.reached(plan.worked(time) + lag) if worked else time + lag
                start, finish = (start, max(finish, time)) if kind & TO_FINISH else (max(start, time), finish)
            starts[job] = finishes[job] = NEVER
            for mode in range(firsts[job], firsts[job + 1]):
                duration = durations[mode]
                if shop.hours and duration:
                    own = span_on(shop.crew_line(crews[mode]), duration, start, finish)
                else:
                    own = max(start, finish - duration), max(start + duration, finish)
                starts[job], finishes[job] = min(starts[job], own[0]), min(finishes[job], own[1])
        return np.array(starts, np.int64), np.array(finishes, np.int64)


def only_for(arrays: Arrays, jobs: Sequence[int]) -> Arrays:
    """Return an instance in which only these jobs have their deadlines and pins."""
    shop, kept = arrays.shop, np.isin(np.arange(len(arrays.dues)), jobs)
    pins = np.where(kept, shop.pins, NEVER)
    return replace(arrays, deadlines=np.where(kept, arrays.deadlines, NEVER), extras=replace(shop, pins=pins))


def span_on(line: Timeline, duration: int, start: int, finish: int) -> tuple[int, int]:
    """Return the earliest start and finish of some work on a timeline, that are no earlier than those given."""
    work = max(line.worked(start), line.worked(finish - 1) + 1 - duration)
    return line.reached(work + 1) - 1, line.reached(work + duration)


def in_grains(arrays: Arrays) -> Grains:
    """Return an instance in its coarsest units."""
    shop, hours = arrays.shop, arrays.shop.hours
    tables = {id(table): table for table in shop.setups.values()}
    times = [shop.modes.durations, shop.links.lags, shop.releases, shop.pins[shop.pins != NEVER]]
    times += [np.fromiter(table.values(), np.int64) for table in tables.values()]
    times += [edges for line in (hours.lines if hours else ()) for edges in (line.begins, line.ends[:-1])]
    grain = int(np.gcd.reduce(np.concatenate(times))) or 1
    if hours and (shop.links.types & TO_FINISH).any():  # To finish after a break, one tick of work is left for then.
        grain = 1

    def down(dates: Ints) -> Ints:
        return np.where(dates == NEVER, NEVER, dates // grain)

    if hours:
        lines = [Timeline(line.begins // grain, np.append(line.ends[:-1] // grain, OPEN_END)) for line in hours.lines]
        hours = replace(hours, lines=lines, horizon=hours.horizon // grain)
    tables = {key: {pair: ticks // grain for pair, ticks in table.items()} for key, table in tables.items()}
    coarse = replace(
        shop,
        modes=replace(shop.modes, durations=shop.modes.durations // grain),
        links=replace(shop.links, lags=shop.links.lags // grain),
        releases=shop.releases // grain,
        pins=down(shop.pins),
        setups={resource: tables[id(table)] for resource, table in shop.setups.items()},
        hours=hours,
    )
    dated = arrays.dues < latest_end(shop)
    rates = np.where(dated, shop.rates, 0)
    bases, slopes = np.where(dated, arrays.penalties, 0) - rates * np.where(dated, shop.owed_from, 0), rates * grain
    coin = math.gcd(int(np.gcd.reduce(bases)), int(np.gcd.reduce(slopes))) or 1
    order = arrays.precedence.order
    return Grains(coarse, order, down(arrays.dues), down(arrays.deadlines), bases // coin, slopes // coin, grain, coin)
