"""Prices for jobs that expect to queue. They prove nothing, but dispatching by them gives the best plans."""

from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints, offsets
from duewise.runtime.clock import Clock
from duewise.shop.bound.sharing import Groups
from duewise.shop.problem.problem import Problem
from duewise.shop.search.dispatch import outlook_kernels as kernels
from duewise.shop.search.dispatch.outlook_kernels import Outlook

HARD_FACTOR = 20
"""A cell past a deadline counts as this many times the dearest cell of lateness, for each job that shares a unit."""

BLIND = Outlook(
    np.zeros((0, 7)), np.zeros(0), np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros((0, 2)), np.zeros((0, 0)),
    np.zeros((0, 0), np.float32), np.zeros(0, np.int64), np.zeros(0, np.int64), 0.0, 1.0,
)  # fmt: skip
"""For dispatching by a rule."""


class Orders(Groups):
    """The jobs that any links connect, and what every outlook needs to know of them."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, np.ones(len(problem.grains.shop.links.before), bool))

    @cached_property
    def merges(self) -> bool:
        """Whether a job waits for several."""
        return bool((np.diff(self.problem.grains.link_starts) > 1).any())

    @cached_property
    def shares(self) -> Floats:
        """For each link: a job that waits for several shares its cost among them by the work that leads up to each."""
        problem, links = self.problem, self.problem.grains.shop.links
        works = (problem.lengths + 1e-9).tolist()
        needs = links.before.tolist()
        bounds = problem.grains.link_starts.tolist()
        users = np.maximum(np.bincount(links.before, minlength=len(problem)), 1).tolist()
        for job in problem.grains.order.tolist():
            works[job] = (works[job] + sum(works[need] for need in needs[bounds[job] : bounds[job + 1]])) / users[job]
        own = np.array(works)[links.before]
        shares: Floats = own / np.bincount(links.after, own, len(problem))[links.after]
        return shares


class Queueing:
    """What the jobs take up at given prices, if each expects to wait so many grains for its resources.

    If `in_line`, each group counts as one chain, in the order of its latest starts. A branch then knows that the
    work before it on other branches is sunk, which sharing cannot tell it.
    """

    def __init__(
        self,
        problem: Problem,
        groups: Orders,
        horizon: float,
        cells: int,
        wait: float,
        in_line: bool,
        setup: Floats,
        clock: Clock,
    ) -> None:
        grains, links, count = problem.grains, problem.grains.shop.links, len(problem)
        self.problem, self.groups, self.cell, self._clock = problem, groups, horizon / cells, clock
        mode_paces, paces, plan_pace = problem.paces
        cell, durations = self.cell, grains.shop.modes.durations
        waits, self._walk = np.where(grains.shortest > 0, wait, 0.0), groups.walk
        usual = np.zeros(count)
        if in_line:
            latest = problem.latest_starts(
                np.minimum(np.minimum(grains.dues, grains.last_finishes), horizon).astype(float), wait
            )
            order = problem.by_start(latest.astype(np.int64))
            self._walk = order[np.argsort(groups.of[order], kind="stable")]
            joined = groups.of[self._walk[1:]] == groups.of[self._walk[:-1]]
            tails, heads = self._walk[:-1][joined], self._walk[1:][joined]
            apart = np.minimum(
                latest[heads] - latest[tails], problem.lengths[tails] + wait + problem.delays.max(initial=0)
            )
            waits[heads] = np.clip(apart * wait / (wait + problem.lengths[tails] + 1e-9), 0, waits[heads])
            delays, shares = apart - waits[heads] - problem.lengths[tails], np.ones(len(heads))
            usual[self._walk[1:][joined]] = apart
            usual[self._walk] = np.cumsum(usual[self._walk])
        else:
            tails, heads, delays, shares = links.before, links.after, problem.delays / plan_pace, groups.shares
        by_tail = np.argsort(tails, kind="stable")
        dues = np.minimum(grains.dues, int(4 * horizon))
        flat = grains.costs(dues + 1) - grains.slopes * (grains.dues == dues)
        rates = grains.slopes * plan_pace * cell
        hard_rate = HARD_FACTOR * max(
            float(rates.max()), float(flat.max()) * cell / max(float(problem.lengths.mean()), 1), 1e-6
        )
        hard = np.where(grains.last_finishes == NEVER, 2.0 * cells, grains.last_finishes / cell)
        self.outlook = Outlook(
            np.column_stack(
                [grains.earliest[0] / cell, dues / cell, flat.clip(0), rates, hard, waits / cell, usual / cell]
            ),
            durations / mode_paces / cell,
            offsets(np.bincount(tails, minlength=count)),
            heads[by_tail],
            np.column_stack([delays / cell, shares])[by_tail],
            np.zeros((len(paces), cells + 1)),
            np.zeros((count, cells + 1), np.float32),
            self._walk if in_line else BLIND.line,
            groups.bounds[groups.of],
            hard_rate,
            cell,
        )
        edges = (np.arange(cells + 1) * cell).astype(np.int64)
        hours = grains.shop.hours
        present = (
            np.array(
                [_open_share(grains.shop.resource_line(r).works(edges), cell, pace) for r, pace in enumerate(paces)]
            )
            if hours
            else 1.0
        )
        self.capacity = np.outer(grains.shop.counts * problem.scarce, np.ones(cells)) * present * (1 - setup)
        self._rows = np.empty(count, np.int64)
        self._rows[self._walk] = np.arange(count) - groups.bounds[groups.of[self._walk]]
        self._sources = 1.0 * (np.bincount(heads, minlength=count) == 0)
        self._asks = np.zeros((int(np.diff(groups.bounds).max()), cells + 1), np.float32)

    def demand(self, prices: Floats, groups: Ints) -> tuple[float, Floats]:
        """Return what some groups expect to pay, and the units that they take up. Their outlook is then up to date."""
        self.outlook.totals[:, 1:] = np.cumsum(prices, axis=1)
        changes, lows = np.zeros_like(self.outlook.totals), np.zeros(len(self.problem), np.int64)
        paid = kernels.look_ahead(
            self.problem.tables, self.outlook, self._walk, self.groups.bounds, groups, self._rows, self._sources,
            self._asks, lows, np.zeros((2, changes.shape[1])), changes, self._clock.flag,
        )  # fmt: skip
        return paid, np.cumsum(changes, axis=1)[:, :-1]


def _open_share(works: Ints, cell: float, pace: float) -> Floats:
    """Return how much of its usual work a resource does around each cell: less only where it is away for long."""
    reach = max(1, len(works) // 16)
    low, high = (np.clip(np.arange(len(works) - 1) + shift, 0, len(works) - 1) for shift in (-reach, reach + 1))
    shares: Floats = (works[high] - works[low]) / ((high - low) * cell * pace)
    return shares
