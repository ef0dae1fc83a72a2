"""A population of plans. Two at a time are crossed, and a short search improves their child."""

from typing import Protocol

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop.efforts import EFFORTS
from duewise.shop.ledger import Standing
from duewise.shop.problem import Plan, Problem


class Stock(Protocol):
    """One kind of search. `turn_cost` is what one of its turns counts as for each job, in steps of annealing."""

    turn_cost: float

    def founder(self, best: Plan, clock: Clock, rng: np.random.Generator) -> tuple[Plan, float]:
        """Return a plan to found a population with, and how much hotter than usual to search from it."""

    def cross(self, one: Plan, other: Plan, rng: np.random.Generator) -> Plan:
        """Return a plan that has something of both."""

    def improve(
        self, plan: Plan, turns: int, warmth: float, bound: int, clock: Clock, rng: np.random.Generator
    ) -> Plan:
        """Return the best plan of one run. If the clock stops it, that is the best so far."""


def population(problem: Problem) -> int:
    """Return how many plans are kept. A large shop has time for just its best one."""
    size = min(EFFORTS.bred_jobs // len(problem), EFFORTS.most_bred)
    return size if size >= EFFORTS.least_bred else 1


class Breeder:
    """Goes through ages. Each starts afresh, has longer runs than the last, and meets the best plan only late.

    A child takes the place of the plan that is most like it, or else of the worst. What counts as alike shrinks
    through an age, so the plans stay apart at first and come together at the end.
    """

    def __init__(self, problem: Problem, stock: Stock) -> None:
        self._problem, self._stock, self._size = problem, stock, population(problem)
        self._plans: list[Plan] = []
        self._born, self._turns = 0, EFFORTS.first_turns

    def breed(self, steps: int, now: Standing, clock: Clock, rng: np.random.Generator) -> Plan:
        """Go on for about so many steps of annealing, and return the best plan."""
        stock, best, age = self._stock, now.plan, EFFORTS.generations * self._size
        turns = int(steps / (stock.turn_cost * len(self._problem)))
        if self._size == 1:
            return min(best, stock.improve(best, max(turns, 2), 1.0, now.bound, clock, rng), key=lambda plan: plan.rank)
        while turns > 0 and not clock.stopped and best.rank > (0, now.bound):
            if len(self._plans) < self._size:
                start, warmth = stock.founder(best, clock, rng)
            else:
                one, other = (self._plans[place] for place in rng.choice(self._size, 2, replace=False))
                start, warmth = stock.cross(one, other, rng), 1.0
            child = stock.improve(start, self._turns, warmth, now.bound, clock, rng)
            best, turns = min(best, child, key=lambda plan: plan.rank), turns - self._turns - EFFORTS.birth_turns
            self._born += 1
            self._admit(child, EFFORTS.alike * (1 - self._born / age))
            if self._born == age * 2 // 3:
                self._admit(best, 0)
            if self._born == age:
                self._plans, self._born = [], 0
                self._turns = min(self._turns * EFFORTS.turns_growth, EFFORTS.most_turns)
        return best

    def _admit(self, child: Plan, alike: float) -> None:
        if len(self._plans) < self._size:
            self._plans.append(child)
            return
        apart = [np.abs(each.starts - child.starts).mean() / self._problem.usual_length for each in self._plans]
        place = int(np.argmin(apart))
        if apart[place] > alike + EFFORTS.always_alike:
            place = max(range(self._size), key=lambda own: self._plans[own].rank)
        if child.rank < self._plans[place].rank:
            self._plans[place] = child
