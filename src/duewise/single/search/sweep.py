"""Search over every alternative of small reduced cost, for chains: a beam, and a proof if nothing falls out."""

from dataclasses import dataclass

import numpy as np

from duewise.model.arrays import Ints, offsets, suffix_min, totals
from duewise.runtime.clock import Clock
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem.problem import Problem
from duewise.single.search import sweep_kernels as kernels
from duewise.single.search.sweep_kernels import (
    BACKWARD,
    EVENT,
    EVENT_JOB,
    EVENT_LATE,
    EVENT_ROW,
    EVENT_WIDTH,
    FORWARD,
    INFINITE,
    SOURCE,
    TARGET,
)

MAX_CHAIN = 3_000
MAX_CELLS = 200_000_000
"""A chain's table is quadratic in its length. These limit one table's memory, and the time for all."""
MAX_MOVES = 4_000_000
MAX_TRAIL = 40_000_000
MAX_STATE_WORDS = 40_000_000


def can_sweep(problem: Problem) -> bool:
    """Say whether the problem is chains that are short enough."""
    sizes = np.diff(problem.bounds)
    return problem.is_chains and sizes.max(initial=0) <= MAX_CHAIN and int(sizes @ sizes) <= MAX_CELLS


@dataclass(frozen=True)
class Outcome:
    """A placement below the penalty to beat, if one was found, and a bound on the problem that was searched."""

    placement: Ints | None
    bound: int


class Sweep:
    """The chains' alternatives whose reduced cost is at most `threshold`, in the prices' scale.

    A run crosses the dates forward, adding up work, or backward, from the latest time by which the
    remaining work must end. A proof is far quicker from the end at which most of the gap arises.

    Attributes:
        layers: How many layers a run goes through; its work is at most this times its width.
    """

    def __init__(self, problem: Problem, pricing: Pricing, threshold: int, clock: Clock) -> None:
        self._problem, self._pricing, self._threshold = problem, pricing, threshold
        self._events = events = _events(problem, pricing.scale)
        self._chains = problem.components[events[:, EVENT_JOB]]
        counts = np.bincount(self._chains, minlength=len(problem.shapes))
        table = np.empty((counts.max(initial=0) + 1, np.diff(problem.bounds).max(initial=0) + 1), np.int64)
        moves = np.empty((min(MAX_MOVES, 2 * len(events) * table.shape[1]), 7), np.int64)
        chains = problem.bounds, offsets(counts), events, offsets(problem.durations)
        used = kernels.unfold(*chains, pricing.rates, threshold, table, moves, clock.flag)
        clock.check()
        self._moves = moves[:used] if used >= 0 else None
        self._order = np.flatnonzero(events[:, EVENT_WIDTH] * (used >= 0))
        self._order = self._order[np.argsort(events[self._order, EVENT_ROW], kind="stable")]
        self.layers = len(self._order)

    def run(self, width: int, to_beat: int, pull: float, backward: bool, clock: Clock) -> Outcome:
        """Look for a penalty below `to_beat`, keeping at most `width` states."""
        pricing = self._pricing
        if self._moves is None:
            return Outcome(None, pricing.bound)
        layers, idle = self._layers(backward)
        cutoff = (to_beat - 1) * pricing.scale - pricing.value - idle
        found, dropped, placement = INFINITE, INFINITE, None
        if cutoff >= 0:
            source, target, cost = (TARGET, SOURCE, BACKWARD) if backward else (SOURCE, TARGET, FORWARD)
            first_nodes = offsets(self._events[:, EVENT_WIDTH])
            nodes = first_nodes[self._moves[:, EVENT]] + self._moves[:, source]
            moves = self._moves[np.lexsort((self._moves[:, cost], nodes))]
            firsts = offsets(np.bincount(nodes, minlength=first_nodes[-1]))
            words = int(layers[:, kernels.WORD].max(initial=0)) + 1
            width = min(width, MAX_STATE_WORDS // (2 * words + 44))
            trail, chosen = (
                np.empty(min(MAX_TRAIL, width * self.layers + 2), np.int64),
                np.zeros(len(moves), np.int64),
            )
            steps = np.ascontiguousarray(moves[:, [target, kernels.WORK, cost]])
            found, dropped = kernels.sweep(layers, firsts, steps, words, width, cutoff, pull, trail, clock.flag, chosen)
            clock.check()
            if found < INFINITE:
                order = self._order[::-1] if backward else self._order
                placement = self._replay(
                    order, layers[:, kernels.FIRST_NODE], firsts, moves[:, [target, kernels.LATE]], chosen
                )
        least = min(min(found, dropped) + idle, self._threshold + 1)
        return Outcome(placement, min(to_beat, -(-(pricing.value + least) // pricing.scale)))

    def _layers(self, backward: bool) -> tuple[Ints, int]:
        """Return the layers in running order, and the price of the time that stays idle whatever is chosen."""
        problem, events, rates = self._problem, self._events, self._pricing.rates
        left = problem.capacities - np.cumsum(totals(events[:, EVENT_ROW], events[:, kernels.EVENT_WORK], problem.rows))
        rows, chains = events[self._order, EVENT_ROW], self._chains[self._order]
        room, own_rate, next_rate = suffix_min(left)[rows], rates[rows], rates[np.append(rows, problem.rows)[1:]]
        idle = int(-np.diff(rates) @ left) - int((own_rate - next_rate) @ room) if (left >= 0).all() else INFINITE

        layers = np.zeros((self.layers, 11), np.int64)
        layers[:, kernels.FIRST_NODE] = offsets(events[:, EVENT_WIDTH])[self._order]
        widest = np.ones(len(problem.shapes), np.int64)
        np.maximum.at(widest, chains, events[self._order, EVENT_WIDTH])
        bits = np.ceil(np.log2(widest)).astype(np.int64)
        # A field may begin anywhere in the first `span` bits of a word, and still ends inside it.
        span = 63 - int(bits.max(initial=0))
        layers[:, kernels.WORD], layers[:, kernels.SHIFT] = np.divmod(offsets(bits)[chains], span)
        layers[:, kernels.MASK] = (1 << bits[chains]) - 1
        layers[:, kernels.SALT] = np.random.default_rng(0).integers(kernels.HASH_MASK, size=len(bits))[chains]
        if not backward:
            layers[:, kernels.ROOM], layers[:, kernels.ROOM_PRICE] = room, own_rate - next_rate
            layers[:, kernels.RATE] = next_rate
            return layers, idle
        # Backward, the load is the time used up, counted from the last row. Time that is skipped, or left
        # over at the start, is idle in all the later rows.
        layers[:, kernels.FLOOR], layers[:, kernels.ROOM] = room[-1:] - room, room[-1:]
        layers[:, kernels.FLOOR_RATE], layers[:, kernels.FLOOR_PRICE] = next_rate, own_rate - next_rate
        layers[1:, kernels.RATE], layers[:1, kernels.ROOM_PRICE] = own_rate[1:], own_rate[:1]
        return layers[::-1].copy(), idle

    def _replay(self, order: Ints, first_nodes: Ints, firsts: Ints, moves: Ints, chosen: Ints) -> Ints:
        """Follow the chosen moves, given as (next node, late), or else each node's first."""
        late = self._events[:, EVENT_LATE].copy()
        marked = np.flatnonzero(chosen)
        special = dict(zip((np.searchsorted(firsts, marked, "right") - 1).tolist(), marked.tolist(), strict=True))
        at: dict[int, int] = {}
        for event, chain, first in zip(order.tolist(), self._chains[order].tolist(), first_nodes.tolist(), strict=True):
            node = first + at.get(chain, 0)
            at[chain], late[event] = moves[special.get(node, firsts[node])].tolist()
        on_time = np.ones(len(self._problem), bool)
        on_time[self._events[late > 0, EVENT_JOB]] = False
        return self._problem.place(on_time)


def _events(problem: Problem, scale: int) -> Ints:
    """List each chain's due dates and own deadlines by row; in one row, the later job comes first."""
    soft = np.flatnonzero(problem.due_rows < problem.rows)
    following = np.append(problem.hard_rows[1:], problem.rows)
    following[problem.bounds[1:] - 1] = problem.rows
    hard = np.flatnonzero(problem.hard_rows < following)
    jobs = np.concatenate([soft, hard])
    rows = np.concatenate([problem.due_rows[soft], problem.hard_rows[hard]])
    stakes = np.concatenate([problem.penalties[soft] * scale, np.full(len(hard), INFINITE)])
    order = len(jobs) - 1 - np.argsort((problem.components[jobs] * problem.rows + rows)[::-1], kind="stable")
    events = np.zeros((len(jobs), 6), np.int64)
    events[:, EVENT_JOB], events[:, EVENT_ROW], events[:, kernels.EVENT_PENALTY] = (
        jobs[order],
        rows[order],
        stakes[order],
    )
    return events
