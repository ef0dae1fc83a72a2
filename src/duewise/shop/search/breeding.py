"""A population of plans. Two at a time are crossed, and a short search improves their child."""

from typing import Protocol

import numpy as np

from duewise.shop.problem.problem import Plan, Problem, best_of
from duewise.shop.problem.standing import LOCAL_SEARCH, Finding
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.warmth import warmth_share

BRED_JOBS = 3_600
"""The plans that are kept have up to so many jobs in all."""
LEAST_BRED, MOST_BRED = 6, 16
"""Fewer plans than the least gain nothing from each other."""
GENERATIONS = 25
"""Children in an age, for each plan that is kept."""
FIRST_SWEEPS, SWEEPS_GROWTH, MOST_SWEEPS = 100, 3, 2_700
"""How long each child is searched in the first age, and in later ones. A sweep looks at every job about once."""
BIRTH_SWEEPS = 40
"""What making a child counts as."""
ALIKE, ALWAYS_ALIKE = 1.4, 0.02
"""Plans are alike if their starts are so many lengths of a job apart: at the beginning of an age, and at its end."""
MELTING = 3.0
"""How much hotter a founder is searched."""


class Stock(Protocol):
    """One kind of search. `sweep_cost` is what one of its sweeps counts as for each job, in steps."""

    sweep_cost: float

    def founder(self, best: Plan, turn: Turn) -> tuple[Plan, float]:
        """Return a plan to found a population with, and how much hotter than usual to search from it."""

    def cross(self, one: Plan, other: Plan, rng: np.random.Generator) -> Plan:
        """Return a plan that has something of both."""

    def improve(self, plan: Plan, sweeps: int, warmth: float, turn: Turn) -> Plan:
        """Return the best plan of one run. If the clock stops it, that is the best so far."""


def population(problem: Problem) -> int:
    """Return how many plans are kept. A large shop has time for just its best one."""
    size = min(BRED_JOBS // len(problem), MOST_BRED)
    return size if size >= LEAST_BRED else 1


class Breeder(Way):
    """Goes through ages. Each starts afresh, has longer runs than the last, and meets the best plan only late.

    A child takes the place of the plan that is most like it, or else of the worst. What counts as alike shrinks
    through an age, so the plans stay apart at first and come together at the end.
    """

    def __init__(self, problem: Problem, stock: Stock, size: int) -> None:
        self._problem, self._stock, self._size = problem, stock, size
        self._plans: list[Plan] = []
        self._born = 0
        self._sweeps = FIRST_SWEEPS

    def work(self, turn: Turn) -> Finding:
        """Let the population go on."""
        best = turn.now.plan
        sweeps = int(turn.steps / (self._stock.sweep_cost * len(self._problem)))
        if self._size == 1:
            warmth = min(warmth_share(self._problem, turn.steps), 1.0)
            return Finding(LOCAL_SEARCH, self._stock.improve(best, max(sweeps, 2), warmth, turn))
        while sweeps > 0 and not turn.clock.stopped and best.rank > (0, turn.now.bound):
            sweeps -= self._sweeps + BIRTH_SWEEPS
            child = self._child(best, turn)
            best = best_of(best, child)
            self._grow_older(child, best)
        return Finding(LOCAL_SEARCH, best)

    def _child(self, best: Plan, turn: Turn) -> Plan:
        if len(self._plans) < self._size:
            start, warmth = self._stock.founder(best, turn)
            return self._stock.improve(start, self._sweeps, warmth, turn)
        one, other = (self._plans[place] for place in turn.rng.choice(self._size, 2, replace=False))
        return self._stock.improve(self._stock.cross(one, other, turn.rng), self._sweeps, 1.0, turn)

    def _grow_older(self, child: Plan, best: Plan) -> None:
        age = GENERATIONS * self._size
        self._born += 1
        self._admit(child, ALIKE * (1 - self._born / age))
        if self._born == age * 2 // 3:
            self._admit(best, 0)
        if self._born == age:
            self._plans = []
            self._born = 0
            self._sweeps = min(self._sweeps * SWEEPS_GROWTH, MOST_SWEEPS)

    def _admit(self, child: Plan, alike: float) -> None:
        if len(self._plans) < self._size:
            self._plans.append(child)
            return
        apart = [np.abs(each.starts - child.starts).mean() / self._problem.usual_length for each in self._plans]
        place = int(np.argmin(apart))
        if apart[place] > alike + ALWAYS_ALIKE:
            place = max(range(self._size), key=lambda own: self._plans[own].rank)
        if child.rank < self._plans[place].rank:
            self._plans[place] = child
