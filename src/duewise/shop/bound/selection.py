"""Which orders to give up, where lateness costs only flat penalties.

Each order that is kept does its jobs as late as it can. The work up to any time must then fit each resource, which is a
small linear program. It proves nothing itself: its prices go to `prove`, and its choices to a search for a plan.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints, offsets, owners
from duewise.runtime.clock import Clock
from duewise.runtime.highs import Program, Rows
from duewise.shop.problem.problem import Problem

SEARCHED_ORDERS = 400
"""Up to so many, a choice is searched for. Beyond, it is rounded."""


class Selection:
    """The program of one shop. Each job belongs to the first due of the dated jobs that wait for it."""

    def __init__(self, problem: Problem) -> None:
        self._problem, grains = problem, problem.grains
        dated = np.flatnonzero((grains.dues != NEVER) & (grains.bases > 0) & (grains.earliest[1] <= grains.dues))
        self.dated = dated[np.argsort(grains.dues[dated], kind="stable")]

    def __len__(self) -> int:
        return len(self.dated)

    @cached_property
    def _uses(self) -> tuple[Ints, Ints, Ints, Ints]:
        """For each use of a resource by an order: the order, the resource, and the working times of start and end."""
        problem, shop = self._problem, self._problem.grains.shop
        ranks, dates = np.full(len(problem), NEVER), np.full(len(problem), float(NEVER))
        ranks[self.dated], dates[self.dated] = np.arange(len(self.dated)), problem.grains.dues[self.dated]
        jobs, resources, _ = problem.uses
        orders = problem.inherited(ranks)[jobs]
        jobs, resources, orders = (own[orders != NEVER] for own in (jobs, resources, orders))
        starts = problem.latest_starts(dates)[jobs].clip(0).astype(np.int64)
        for resource in np.unique(resources).tolist() if shop.hours else ():
            starts[resources == resource] = shop.resource_line(resource).works(starts[resources == resource])
        return orders, resources, starts, starts + shop.modes.durations[jobs]

    def _program(self, cells: int, margins: Floats, clock: Clock, seed: int) -> tuple[Program, int, float]:
        """Return the program, the length of a cell and the unit of cost.

        A column says that an order is late. The others hold the time that a resource has to spare at the end of a cell.
        """
        (orders, resources, starts, ends), grains, count = self._uses, self._problem.grains, len(self.dated)
        cell, counts = int(ends.max(initial=0)) // cells + 1, grains.shop.counts
        sizes = (ends - 1) // cell - starts // cell + 1
        uses = owners(offsets(sizes))
        places = starts[uses] // cell + np.arange(len(uses)) - offsets(sizes)[uses]
        works = (np.minimum(ends[uses], (places + 1) * cell) - np.maximum(starts[uses], places * cell)) / cell
        lines = np.arange(len(counts) * cells)
        entries, merged = np.unique((resources[uses] * cells + places) * count + orders[uses], return_inverse=True)
        rows, columns = np.divmod(entries, count)
        works, carried = np.bincount(merged, works), lines[lines % cells > 0]
        times = np.arange(cells + 1.0)
        room = (counts[:, None] * np.diff(np.maximum(times - margins[:, None] / cell, times * 0.8))).ravel()
        coin = float(grains.bases[self.dated].mean())
        costs = np.append(grains.bases[self.dated] / coin, np.zeros(len(lines)))
        program = Program(costs, np.append(np.ones(count), np.repeat(counts * float(cells), cells)), clock, seed)
        program.add(
            Rows(
                np.concatenate([rows, lines, carried]),
                np.concatenate([columns, count + lines, count + carried - 1]),
                np.concatenate([-works, np.ones(len(lines)), -np.ones(len(carried))]),
                room.astype(float) - np.bincount(rows, works, len(lines)),
            )
        )
        return program, cell, coin

    def prices(self, cells: int, clock: Clock) -> tuple[Floats, int] | None:
        """Return prices by (resource, cell), and the length of a cell."""
        program, cell, coin = self._program(cells, np.zeros(1), clock, 0)
        solution = program.relax()
        return (solution.prices.reshape(-1, cells) * coin, cell) if solution else None

    def given_up(self, cells: int, margins: Floats, clock: Clock, rng: np.random.Generator) -> Ints:
        """Return dated jobs without which each resource has about its margin of time to spare."""
        program, count = self._program(cells, margins, clock, int(rng.integers(2**31)))[0], len(self.dated)
        few = count <= SEARCHED_ORDERS
        solution = program.branch(np.ones(count, bool), None, 1, 0.01, 0)[0] if few else program.relax()
        clock.check()
        return self.dated[solution.values[:count] > 0.5] if solution else self.dated[:0]

    def without(self, given_up: Ints) -> Problem:
        """Return the shop in which the other dated jobs cost by the grain that they are late, the dear ones more."""
        grains, kept = self._problem.grains, np.setdiff1d(self.dated, given_up)
        slopes = np.zeros(len(grains), np.int64)
        slopes[kept] = np.ceil(grains.bases[kept] / grains.bases.max() * 10)
        dues = np.where(slopes, grains.dues, NEVER)
        return Problem(replace(grains, dues=dues, bases=-dues * slopes, slopes=slopes), False)
