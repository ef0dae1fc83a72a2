"""Lowers a plan's expected cost, in rounds. Each has fresh runs, so that the plan is not fitted to any few."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.clock import Clock
from duewise.runtime.jit import FloatTable, IntTable
from duewise.shop.problem.place_kernels import FIRST_UNIT, FIRST_USE
from duewise.shop.problem.problem import Problem
from duewise.shop.search.hedge import hedge_kernels as kernels
from duewise.shop.search.hedge.hedge_kernels import Moves
from duewise.shop.search.hedge.lane_kernels import LANES
from duewise.shop.search.hedge.run_kernels import FACTOR_BITS, FIRST_UNIT_OF, MODE, Hedge

MOST_JOBS = 5_000
"""A move takes time for every job after it, so a larger shop would get too few."""
FIRST_BLOCKS, MOST_BLOCKS, MORE_BLOCKS = 5, 40, 3
"""The blocks of runs in which a move is tried. Few are quick but let in moves that gain by luck, so a round that has
gained nothing adds more."""
JUDGING_BLOCKS, DRAWN_BLOCKS = 16, 80
"""The blocks in which a round is judged, and those that a round's are chosen from."""
ROUND_MOVES = 3.0
"""For each job, and each half of the list."""
IDLE_ROUNDS = 25
"""The search ends after so many without a gain."""
REACH, CHAINING, SWITCHING, TRADING = 1.2, 0.5, 0.4, 0.5
"""See `Moves`. The reach is in places for each unit."""
BREACH_COST = 1e6
"""What a tick past a hard rule counts as, in the usual cost of a job's length of lateness."""


class Draft(NamedTuple):
    """A list of the jobs, and their `Hedge.ways`."""

    order: Ints
    ways: IntTable

    @property
    def modes(self) -> Ints:
        """How each job is done."""
        return self.ways[:, MODE].copy()


def can_hedge(problem: Problem) -> bool:
    """Say whether the jobs are few enough, have dates, and stand in lines on their units."""
    return 1 < len(problem) <= MOST_JOBS and not (problem.undated or problem.is_fitted) and bool(problem.scarce.any())


class Hedging:
    """The search, for a shop whose grain is small beside its durations. `draw` gives factors for so many runs."""

    def __init__(self, problem: Problem, draw: Callable[[int], FloatTable], rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self._judging = _in_blocks(draw(JUDGING_BLOCKS * LANES)).reshape(-1, LANES)
        self._drawn = _in_blocks(draw(DRAWN_BLOCKS * LANES))
        self._width = max(int(np.diff(problem.tables.modes[:, FIRST_USE]).max()), 1)
        shop = problem.grains.shop
        self._has_choices = len(shop.modes.crews) > len(problem) or bool((shop.counts[problem.scarce] > 1).any())

    def draft_of(self, starts: Ints, modes: Ints, units: IntTable) -> Draft:
        """Return a plan as the search has it."""
        jobs, places, resources, slots = self._uses(modes)
        ways = np.full((len(modes), FIRST_UNIT_OF + self._width), -1)
        ways[:, MODE] = modes
        ways[jobs, FIRST_UNIT_OF + places] = self._problem.tables.resources[resources, FIRST_UNIT] + units[jobs, slots]
        return Draft(self._problem.by_start(starts), ways)

    def units_of(self, draft: Draft) -> IntTable:
        """Return each job's unit of each of its resources. Where there is one for every job, each has its own."""
        shop = self._problem.grains.shop
        crews = shop.modes.table[shop.modes.crews[draft.modes]]
        units = np.zeros_like(crews)
        for resource in np.flatnonzero(~self._problem.scarce).tolist():
            is_taken = (crews == resource) & (shop.modes.durations[draft.modes] > 0)[:, None]
            units[is_taken] = np.arange(is_taken.sum()) % shop.counts[resource]
        jobs, places, resources, slots = self._uses(draft.modes)
        firsts = self._problem.tables.resources[resources, FIRST_UNIT]
        units[jobs, slots] = draft.ways[jobs, FIRST_UNIT_OF + places] - firsts
        return units

    def _uses(self, chosen: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """Return for each use of some modes its job, its place among that job's, its resource and its slot."""
        problem = self._problem
        modes, resources, slots = problem.uses
        owners = problem.grains.shop.modes.jobs[modes]
        own = np.flatnonzero(chosen[owners] == modes)
        return owners[own], own - problem.tables.modes[modes[own], FIRST_USE], resources[own], slots[own]

    def improve(self, draft: Draft, clock: Clock, offer: Callable[[Draft], None]) -> None:
        """Search until the clock stops or nothing gains, and offer each best draft."""
        least, draft = self._judged(draft)
        idle, blocks = 0, FIRST_BLOCKS
        while idle < IDLE_ROUNDS and least > 0 and not clock.stopped:
            cost, draft = self._judged(self._round(draft, blocks, clock))
            idle += 1
            if cost < least:
                least, idle = cost, 0
                offer(draft)
            else:
                blocks = min(blocks + MORE_BLOCKS, MOST_BLOCKS)

    def _round(self, draft: Draft, blocks: int, clock: Clock) -> Draft:
        """Search the two parts of the list side by side, and join them. A move in the first takes longer."""
        count = len(draft.order)
        cut = int(self._rng.uniform(0.2, 0.6) * count)
        parts = [(0, cut), (cut, count)] if count > 2 * LANES else [(0, count)]
        factors = self._drawn[self._rng.choice(DRAWN_BLOCKS, blocks, replace=False)].reshape(-1, LANES)
        hedges = [self._hedge(draft, factors, bool(self._problem.grains.shop.links.types.any())) for _ in parts]
        searches = [
            partial(kernels.improve, self._problem.tables, hedge, self._moves(draft, *part), clock.flag)
            for hedge, part in zip(hedges, parts, strict=True)
        ]
        clock.together(searches)
        joined = Draft(draft.order.copy(), draft.ways.copy())
        for hedge, (begin, end) in zip(hedges, parts, strict=True):
            jobs = joined.order[begin:end] = hedge.order[begin:end]
            joined.ways[jobs] = hedge.ways[jobs]
        return joined

    def _moves(self, draft: Draft, begin: int, end: int) -> Moves:
        count = len(draft.order)
        length = 1 - (begin + end) / (2 * count)
        return Moves(
            begin=begin,
            end=end,
            trials=int(ROUND_MOVES * max(count, 100) / (2 * length)),
            reach=REACH * min(len(self._problem.idle_units()), count / 4),
            chaining=CHAINING,
            switching=SWITCHING if self._has_choices else 0.0,
            trading=TRADING,
            kept_order=draft.order.copy(),
            kept_ways=draft.ways.copy(),
            places=np.argsort(draft.order),
            chain=np.zeros(kernels.LONGEST_CHAIN, np.int64),
            random=np.array([self._rng.integers(1, 2**32)]),
        )

    def _judged(self, draft: Draft) -> tuple[float, Draft]:
        """Return a draft's mean cost, and the same sequences listed by their mean starts."""
        means = np.zeros(len(draft.order))
        cost = kernels.measure(self._problem.tables, self._hedge(draft, self._judging, has_starts=True), means)
        if self._problem.grains.shop.links.types.any() or self._problem.grains.shop.links.lags.min(initial=0) < 0:
            return cost, draft  # A job may start before one that it waits for.
        return cost, Draft(draft.order[np.argsort(means[draft.order], kind="stable")], draft.ways)

    def _hedge(self, draft: Draft, factors: IntTable, has_starts: bool) -> Hedge:
        problem, places = self._problem, len(factors)
        return Hedge(
            order=draft.order.copy(),
            ways=draft.ways.copy(),
            factors=factors,
            starts=np.empty((2 * places if has_starts else 1, LANES), np.int64),
            finishes=np.empty((2 * places, LANES), np.int64),
            costs=np.zeros(2 * places),
            rows=2 * np.arange(places),
            changed=np.zeros(places, np.int64),
            moved=np.zeros(len(problem), np.int64),
            befores=np.zeros((2 * places, self._width), np.int64),
            lasts=np.zeros(len(problem.idle_units()), np.int64),
            lanes=np.zeros((3, LANES), np.int64),
            limits=problem.grains.last_finishes,
            breach_cost=BREACH_COST * problem.usual_cost,
            has_starts=has_starts,
        )


def _in_blocks(factors: FloatTable) -> IntTable:
    """Return factors by block, job and lane, with 1 in each first lane."""
    blocks = (factors * 2**FACTOR_BITS).round().astype(np.int64).reshape(len(factors), -1, LANES)
    blocks[:, :, 0] = 2**FACTOR_BITS
    return np.ascontiguousarray(blocks.transpose(1, 0, 2))
