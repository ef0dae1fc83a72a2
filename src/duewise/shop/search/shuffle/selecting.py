"""The ways that start from a choice of orders to give up. See `bound/selection.py`."""

import math
from dataclasses import replace

import numpy as np

from duewise.shop.bound.proving import prove
from duewise.shop.bound.selection import Selection
from duewise.shop.bound.sharing import leading_links
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import LOCAL_SEARCH, PRICES, Finding, Standing
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.dispatch.rules import by_rule
from duewise.shop.search.shuffle.shuffling import Shuffling

MOST_ORDERS = 30_000
MOST_ROWS = 10_000
"""Resources times cells of a program."""
PRICING_CELLS = (400, 1_000)
PROOF_WORK = 60_000_000
CHOICE_CELLS = 2.0
"""For a choice, times the root of the jobs."""
FIRST_MARGIN = 1.0
"""The time to spare that a choice leaves, in mean lengths of a job, at 1,000 jobs. It grows with their root."""
TIGHTER, LOOSER = 0.7, 1.2
"""How the margin changes after a choice that could be kept, and after one that could not."""
WARMTH = 3.0
STRAINED_SHARE = 0.6


def can_select(problem: Problem) -> bool:
    """Say whether the costs are flat, each job has one mode, and nearly all are there from the start."""
    grains, shop = problem.grains, problem.grains.shop
    if len(shop.modes.crews) > len(problem) or grains.slopes.any() or 20 * len(shop.resources) > MOST_ROWS:
        return False
    if problem.is_fitted:
        return False
    waiting = int(np.count_nonzero(shop.releases))
    return waiting <= len(problem) // 20 and 0 < len(Selection(problem)) <= MOST_ORDERS


class SelectionPrices(Way):
    """Flat penalties want prices with sharp steps, which a climb blurs. Finer ones follow while they lead."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._selection = Selection(problem)
        self._grids = [min(cells, MOST_ROWS // len(problem.scarce)) for cells in PRICING_CELLS]
        self._proven: int | None = None

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether a grid is left, and no other way has proven more than the last did."""
        return bool(self._grids) and (self._proven is None or self._proven >= now.bound)

    def work(self, turn: Turn) -> Finding:
        """Prove what the program's prices do."""
        problem = self._problem
        found = self._selection.prices(self._grids.pop(0), turn.clock)
        proof = None
        if found:
            shares = leading_links(problem).astype(float)
            horizon = int(problem.grains.dues[self._selection.dated].max())
            proof = prove(problem, shares, *found, horizon, PROOF_WORK // len(problem), turn.clock)
        self._proven = proof.bound if proof else -1
        return Finding(PRICES, proof=proof)


class Selecting(Way):
    """Chooses orders to give up, and learns how much time to spare a choice must leave for a plan to keep it."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._selection = Selection(problem)
        self._margin = FIRST_MARGIN * problem.usual_length * math.sqrt(len(problem) / 1_000)

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether the plan keeps every rule."""
        return not now.plan.breach

    def work(self, turn: Turn) -> Finding:
        """Choose, shuffle until the other orders are on time or nearly so, and then shuffle at the true costs."""
        problem, grains, rng = self._problem, self._problem.grains, turn.rng
        cells = min(int(CHOICE_CELLS * math.sqrt(len(problem))), MOST_ROWS // len(problem.scarce))
        margins = self._margin * rng.lognormal(0, 0.25, len(problem.scarce))
        given_up = self._selection.given_up(cells, margins, turn.clock, rng)
        hoped = int(grains.bases[given_up].sum() + grains.costs(grains.earliest[1]).sum())
        plan = turn.now.plan
        if hoped < plan.cost:
            sweeps = max(int(turn.steps / (Shuffling.sweep_cost * len(problem))), 4)
            easier = self._selection.without(given_up)
            start = by_rule(easier, easier.urgency, turn.clock)
            shuffling = Shuffling(easier, strained=rng.random() < STRAINED_SHARE)
            kept = shuffling.improve(start, sweeps * 2 // 3, WARMTH, replace(turn, now=Standing(start, "", 0)))
            plan = problem.plan(kept.order, kept.table.copy())
            plan = Shuffling(problem, strained=True).improve(plan, sweeps // 3, 1.0, turn)
        was_kept = plan.cost <= hoped + (hoped - turn.now.bound) // 4
        self._margin *= TIGHTER if was_kept else LOOSER
        return Finding(LOCAL_SEARCH, plan)
