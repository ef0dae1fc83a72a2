"""How far prices reach, and where they start."""

import numpy as np

from duewise.model.arrays import NEVER, Floats
from duewise.shop.problem.problem import Plan, Problem

TABLE_WORK = 100_000_000
"""No table of jobs by cells is larger."""


def horizon(problem: Problem, plan: Plan) -> int:
    """Return how far prices need to reach. Past the last date, only a cost that still grows is worth waiting for."""
    dates = np.minimum(problem.grains.dues, problem.grains.last_finishes)
    last = NEVER if problem.grains.slopes.any() else int(dates[dates != NEVER].max(initial=0))
    return max(int(1.1 * min(int(plan.finishes.max()), last)), 1) + 1


def first_prices(problem: Problem, plan: Plan, capacity: Floats, cell: float) -> Floats:
    """Return prices that fall from a guess at what a unit is worth now, to zero where each capacity ends."""
    grains = problem.grains
    units = max(int((grains.shop.counts * problem.scarce).sum()), 1)
    rates = grains.slopes[plan.finishes > grains.dues].sum(dtype=float)
    flat = grains.costs(np.minimum(grains.dues, plan.finishes.max()) + 1).sum(dtype=float)
    worth = 0.3 * rates / units + 0.5 * flat / (problem.lengths.sum() + 1)
    ends = np.maximum(np.count_nonzero(capacity, axis=1, keepdims=True) - 1, 1)
    left = np.maximum(1 - np.arange(capacity.shape[1]) / ends, 0)
    return np.where(capacity > 0, max(worth, 1e-9) * cell * left, 0.0)
