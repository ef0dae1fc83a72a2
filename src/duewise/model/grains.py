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
        round_step: What all the shop's own times are multiples of, in grains.
    """

    shop: Shop
    order: Ints
    dues: Ints
    deadlines: Ints
    bases: Ints
    slopes: Ints
    grain: int
    coin: int
    round_step: int = 1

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
        """The most, in whichever batch it is."""
        return np.maximum.reduceat(self.stretched, self.shop.modes.starts[:-1]) if len(self) else self.dues

    @cached_property
    def stretched(self) -> Ints:
        """The most working time that each mode can take: that of the longest that may share its batch."""
        durations, recipes = self.shop.modes.durations, self.shop.recipes
        longest = np.zeros(recipes.max(initial=0) + 1, np.int64)
        np.maximum.at(longest, recipes[recipes > 0], durations[recipes > 0])
        return np.maximum(durations, longest[recipes])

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
        finishes = shop.spans(pinned, shop.pins[modes.jobs[pinned]], self.stretched[pinned])[1]
        np.maximum.at(ends, modes.jobs[pinned], finishes)
        return np.minimum(self.deadlines, np.where(shop.pins < 0, -1, ends))

    @cached_property
    def earliest(self) -> tuple[Ints, Ints]:
        """Times before which no plan starts, and finishes, each job: by releases, pins, links and hours alone."""
        shop, links, modes = self.shop, self.shop.links, self.shop.modes
        starts = np.maximum(shop.releases, np.where(shop.pins == NEVER, 0, shop.pins)).tolist()
        finishes, bounds, unbroken = [0] * len(self), self.link_starts.tolist(), shop.unbroken.tolist()
        lines = shop.hours.lines if shop.hours else ()
        waits = list(
            zip(*(own.tolist() for own in (links.before, links.types, links.lags, shop.lag_lines)), strict=True)
        )
        firsts, durations, crews = modes.starts.tolist(), modes.durations.tolist(), modes.crews.tolist()
        for job in self.order.tolist():
            start, finish = starts[job], 0
            for need, kind, lag, line in waits[bounds[job] : bounds[job + 1]]:
                time = starts[need] if kind & FROM_START else finishes[need]
                time = time + lag if line < 0 else lines[line].reached(lines[line].worked(time) + lag)
                start, finish = (start, max(finish, time)) if kind & TO_FINISH else (max(start, time), finish)
            starts[job] = finishes[job] = NEVER
            for mode in range(firsts[job], firsts[job + 1]):
                duration = durations[mode]
                if shop.hours and duration:
                    own = span_on(shop.crew_line(crews[mode]), duration, start, finish, unbroken[job])
                else:
                    own = max(start, finish - duration), max(start + duration, finish)
                starts[job], finishes[job] = min(starts[job], own[0]), min(finishes[job], own[1])
        return np.array(starts, np.int64), np.array(finishes, np.int64)


def hard_jobs(arrays: Arrays) -> Ints:
    """Return the jobs that have a deadline or a pin, or that may wait only so long."""
    shop = arrays.shop
    is_hard = (arrays.deadlines != NEVER) | (shop.pins != NEVER)
    is_hard[shop.links.after[shop.links.is_limited]] = True
    return np.flatnonzero(is_hard)


def only_for(arrays: Arrays, jobs: Sequence[int]) -> Arrays:
    """Return an instance in which only these jobs have their deadlines, pins and longest waits."""
    shop, kept = arrays.shop, np.isin(np.arange(len(arrays.dues)), jobs)
    pins = np.where(kept, shop.pins, NEVER)
    links = replace(shop.links, max_lags=np.where(kept[shop.links.after], shop.links.max_lags, NEVER))
    deadlines = np.where(kept, arrays.deadlines, NEVER)
    return replace(arrays, deadlines=deadlines, extras=replace(shop, pins=pins, links=links))


def span_on(line: Timeline, duration: int, start: int, finish: int, unbroken: bool = False) -> tuple[int, int]:
    """Return the earliest start and finish of some work on a timeline, that are no earlier than those given."""
    work = max(line.worked(start), line.worked(finish - 1) + 1 - duration)
    if unbroken:
        work = line.within_a_shift(work, duration)
    return line.reached(work + 1) - 1, line.reached(work + duration)


def _can_end_after_a_break(shop: Shop) -> bool:
    """Say whether a job can be made to end after a break. The soonest way leaves one tick of work for then."""
    links = shop.links
    is_held_back = links.is_limited & (links.types & FROM_START == 0) & ~shop.unbroken[links.before]
    return bool(shop.hours and ((links.types & TO_FINISH > 0) | is_held_back).any())


def in_grains(arrays: Arrays, by_ticks: bool = False) -> Grains:
    """Return an instance in its coarsest units; or `by_ticks`, in its own."""
    shop, hours, links = arrays.shop, arrays.shop.hours, arrays.shop.links
    tables = {id(table): table for table in shop.setups.values()}
    times = [shop.modes.durations, links.lags, links.max_lags[links.is_limited], shop.releases]
    times += [shop.pins[shop.pins != NEVER], *(np.fromiter(table.values(), np.int64) for table in tables.values())]
    times += [edges for line in (hours.lines if hours else ()) for edges in (line.begins, line.ends[:-1])]
    divisor = int(np.gcd.reduce(np.concatenate(times))) or 1
    grain = 1 if by_ticks or _can_end_after_a_break(shop) else divisor

    def down(dates: Ints) -> Ints:
        return np.where(dates == NEVER, NEVER, dates // grain)

    if hours:
        lines = [Timeline(line.begins // grain, np.append(line.ends[:-1] // grain, OPEN_END)) for line in hours.lines]
        hours = replace(hours, lines=lines, horizon=hours.horizon // grain)
    tables = {key: {pair: ticks // grain for pair, ticks in table.items()} for key, table in tables.items()}
    coarse = replace(
        shop,
        modes=replace(shop.modes, durations=shop.modes.durations // grain),
        links=replace(links, lags=links.lags // grain, max_lags=down(links.max_lags)),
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
    dues, deadlines = down(arrays.dues), down(arrays.deadlines)
    return Grains(coarse, order, dues, deadlines, bases // coin, slopes // coin, grain, coin, divisor // grain)
