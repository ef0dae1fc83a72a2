"""The tasks that start from a choice of orders to give up. See `selection.py`."""

import math

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop import moves
from duewise.shop.efforts import EFFORTS
from duewise.shop.ledger import Finding, Standing
from duewise.shop.pricing import Forest, prove
from duewise.shop.problem import Problem
from duewise.shop.selection import Selection
from duewise.shop.shuffling import Shuffling


def can_select(problem: Problem) -> bool:
    """Say whether the costs are flat, each job has one mode, and nearly all are there from the start."""
    grains, shop = problem.grains, problem.grains.shop
    if len(shop.modes.crews) > len(problem) or grains.slopes.any() or 20 * len(shop.resources) > EFFORTS.selection_rows:
        return False
    waiting = int(np.count_nonzero(shop.releases))
    return waiting <= len(problem) // 20 and 0 < len(Selection(problem)) <= EFFORTS.selection_orders[1]


class Selector:
    """Learns how much time to spare a choice must leave, for a plan to keep it.

    Attributes:
        pricings: How often it has priced.
        vain_tries: The plans since its last that was the best so far.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._selection = problem, Selection(problem)
        self._margin = EFFORTS.first_margin * problem.usual_length * math.sqrt(len(problem) / 1_000)
        self._most_cells = EFFORTS.selection_rows // len(problem.scarce)
        self.pricings = self.vain_tries = 0

    def price(self, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
        """Prove what the program's prices do."""
        problem, cells = self._problem, min(EFFORTS.selection_cells[self.pricings], self._most_cells)
        self.pricings += 1
        prices, forest = self._selection.prices(cells, clock), Forest.towards(problem, problem.grains.dues)
        return Finding("prices", proof=prove(forest, *prices, 2 * EFFORTS.proof_work[0], clock) if prices else None)

    def plan(self, steps: int, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
        """Choose, shuffle until the other orders are on time or nearly so, and then shuffle at the true costs."""
        problem, grains = self._problem, self._problem.grains
        cells = min(int(EFFORTS.choice_cells * math.sqrt(len(problem))), self._most_cells)
        given_up = self._selection.given_up(
            cells, self._margin * rng.lognormal(0, 0.25, len(problem.scarce)), clock, rng
        )
        hoped, plan = int(grains.bases[given_up].sum() + grains.costs(grains.earliest[1]).sum()), now.plan
        if hoped < plan.cost:
            turns, easier = max(int(steps / (Shuffling.turn_cost * len(problem))), 4), self._selection.without(given_up)
            start = moves.by_rule(easier, easier.urgency, clock)
            kept = Shuffling(easier, rng.random() < 0.6).improve(
                start, turns * 2 // 3, EFFORTS.selection_warmth, 0, clock, rng
            )
            plan = problem.plan(kept.order, kept.table.copy())
            plan = Shuffling(problem, True).improve(plan, turns // 3, 1.0, now.bound, clock, rng)
        self._margin *= EFFORTS.margin_ratios[plan.cost > hoped + (hoped - now.bound) // 4]
        self.vain_tries = 0 if plan.rank < now.plan.rank else self.vain_tries + 1
        return Finding("local-search", plan)
