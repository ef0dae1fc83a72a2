"""What a problem's components do when time has a price, and the bound that follows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from duewise.model.arrays import Floats, Ints, spans, totals
from duewise.runtime.clock import Clock
from duewise.single.pricing import chain_kernels, closure_kernels
from duewise.single.pricing.closure_kernels import MAX_LEVELS
from duewise.single.problem.graph_kernels import CHAIN, GRAPH, TREE
from duewise.single.problem.problem import Problem

HEADROOM = 2.0**59
"""Scaled costs stay below this, so the sum of a few of them fits 64 bits."""
MAX_SCALE = 720_720 * 2**12
"""Finer prices would add nothing. The odd factors keep small fractions, such as 1/3, exact."""
SHORT_CHAIN = 200
MAX_CHAIN_LEVELS = 2_000
"""Short chains cost the same at any number of steps; this keeps a certificate small."""
TREE_CELLS, MAX_TREE_LEVELS = 8_000_000, 300
"""Large trees get as many levels as their tables have room for. Each rounding of a rate loses some of the bound."""
PARALLEL_STEPS = 100_000
"""Below this, handing half of the components to another thread costs more than it saves."""


@dataclass(frozen=True, eq=False)
class Pricing:
    """Exact prices, a cheapest placement under them (which may not fit), and what they prove.

    Attributes:
        rates: `rates[r] / scale` is the price of a unit of work placed in row r; it falls to a last 0.
        value: The bound times `scale`.
        work: The work placed in each row.
    """

    rates: Ints
    scale: int
    value: int
    placement: Ints
    work: Ints

    @property
    def bound(self) -> int:
        """The least whole penalty that the prices allow."""
        return -(-self.value // self.scale)

    @property
    def level(self) -> float:
        """The bound before rounding."""
        return self.value / self.scale

    @property
    def real_rates(self) -> Floats:
        """The rate of each row, in penalty for a unit of work."""
        return self.rates[:-1] / self.scale

    def beats(self, other: "Pricing") -> bool:
        """Say whether these prices prove more."""
        return self.value * other.scale > other.value * self.scale


class Oracle:
    """Answers prices on one problem. `rounds` says how often it will be asked."""

    def __init__(self, problem: Problem, clock: Clock, rounds: int = 1) -> None:
        self.problem, self._clock = problem, clock
        self.lengths = np.diff(problem.capacities, prepend=0)
        sizes = np.diff(problem.bounds)
        self._members = [np.flatnonzero(problem.shapes == shape) for shape in (CHAIN, TREE, GRAPH)]
        self._largest = [int(sizes[members].max(initial=0)) for members in self._members]
        simple = problem.is_chains and self._largest[CHAIN] <= SHORT_CHAIN
        self.max_levels = MAX_CHAIN_LEVELS if simple else MAX_LEVELS
        if not self._largest[GRAPH] and self._largest[CHAIN] <= SHORT_CHAIN < self._largest[TREE]:
            self.max_levels = int(np.clip(TREE_CELLS // len(problem), MAX_LEVELS, MAX_TREE_LEVELS))
        self._pass = problem.size * (2 if problem.is_chains else 60)
        self._steps = self._pass * rounds if problem.is_chains else self._pass * rounds // 2
        self._stake = float(problem.penalties.sum() + problem.sunk + 1)
        self._work = float(max(problem.durations.sum(), np.abs(problem.capacities).max(initial=0), 1))

    def answer(self, real_rates: Floats, max_levels: int = MAX_CHAIN_LEVELS) -> Pricing:
        """Round rates that never rise to exact ones with few steps, and solve every component under them."""
        problem = self.problem
        rates, scale = self._exact(real_rates, min(max_levels, self.max_levels))
        placement = np.empty(len(problem), np.int64) if problem.is_chains else self._answer_closures(rates, scale)
        if self._largest[CHAIN]:
            self._share(partial(self._answer_chains, rates, scale, placement), self._members[CHAIN])
        self._clock.check()
        work = np.empty(problem.rows + 1, np.int64)
        tally = chain_kernels.tally.sized(self._steps)
        penalty = problem.sunk + int(tally(problem.durations, problem.penalties, problem.due_rows, placement, work))
        value = penalty * scale + int(rates[:-1] @ (work[:-1] - self.lengths))
        return Pricing(rates, scale, value, placement, work)

    def answer_some(self, real_rates: Floats, chains: Ints, placement: Ints) -> Ints:
        """Write the cheapest placement of these chains alone, and return their work in each row."""
        problem = self.problem
        self._answer_chains(*self._exact(real_rates, self.max_levels), placement, chains)
        self._clock.check()
        jobs = spans(problem.bounds, chains)
        return totals(placement[jobs], problem.durations[jobs], problem.rows + 1)

    def _answer_chains(self, rates: Ints, scale: int, placement: Ints, chains: Ints) -> None:
        problem = self.problem
        jobs = problem.bounds, problem.durations, problem.penalties, problem.due_rows, problem.hard_rows
        chain_kernels.answer_chains.sized(self._steps)(chains, *jobs, rates, scale, self._largest[CHAIN], placement)

    def _exact(self, real: Floats, max_levels: int) -> tuple[Ints, int]:
        top = min(float(real[0]), HEADROOM / 2 / self._work) if len(real) else 0.0
        room = HEADROOM / (self._stake + top * self._work)
        scale = 2 ** int(math.log2(room)) if room < MAX_SCALE else MAX_SCALE * 2 ** _extra_bits(top, room)
        if np.count_nonzero(real[1:] != real[:-1]) >= max_levels - 1:
            band = (np.sqrt(real / real[0]) * (max_levels - 2) + 0.5).astype(np.int64)
            weights = np.maximum(self.lengths, 1e-3)
            means = np.bincount(band, real * weights) / np.maximum(np.bincount(band, weights), 1e-9)
            real = np.minimum.accumulate(means[band])
        rates = np.zeros(len(real) + 1, np.int64)
        rates[:-1] = np.minimum(real, top) * scale + 0.5
        return rates, scale

    def _answer_closures(self, rates: Ints, scale: int) -> Ints:
        problem = self.problem
        steps = np.append(rates[:-1] > rates[1:], False)
        row_levels = np.cumsum(steps[::-1])[::-1]
        level_rates = np.append(0, rates[steps][::-1])
        wanted, least = row_levels[problem.due_rows], row_levels[problem.hard_rows]
        levels = np.zeros(len(problem), np.int64)
        costs = problem.durations, problem.penalties * scale, wanted, least, level_rates
        graph = problem.bounds, problem.starts, problem.needs
        if self._largest[TREE]:
            trees = closure_kernels.answer_trees.sized(self._steps)
            largest, users = self._largest[TREE], problem.users
            self._share(lambda part: trees(part, *graph, *users, *costs, largest, levels), self._members[TREE])
        if self._largest[GRAPH]:
            graphs, stop = closure_kernels.answer_graphs.sized(self._steps), self._clock.flag
            self._share(lambda part: graphs(part, *graph, *costs, stop, levels), self._members[GRAPH])
        return problem.place(levels >= wanted)

    def _share(self, solve: Callable[[Ints], None], members: Ints) -> None:
        pieces = min(self._clock.threads, len(members), self._pass // PARALLEL_STEPS)
        if pieces < 2:
            solve(members)
        else:
            self._clock.together([partial(solve, part) for part in np.array_split(members, pieces)])


def _extra_bits(top: float, room: float) -> int:
    """Return how many doublings of MAX_SCALE very small rates need to keep nine digits."""
    return int(math.log2(min(room / MAX_SCALE, 1 / top))) if 0 < top < 1 else 0
