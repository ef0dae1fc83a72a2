"""The coarse grid on which prices are climbed, and where they start."""

import numpy as np

from duewise.model.arrays import NEVER, Floats
from duewise.shop.efforts import EFFORTS
from duewise.shop.problem import Plan, Problem


def horizon(problem: Problem, plan: Plan) -> int:
    """Return how far prices need to reach. Past the last date, only a cost that still grows is worth waiting for."""
    dates = np.minimum(problem.grains.dues, problem.grains.last_finishes)
    last = NEVER if problem.grains.slopes.any() else int(dates[dates != NEVER].max(initial=0))
    return max(int(1.1 * min(int(plan.finishes.max()), last)), 1) + 1


def grid(problem: Problem, groups: int, cost: int = 1) -> tuple[int, int]:
    """Return the cells of a coarse grid, and into how many slices the groups are cut for one step."""
    modes = len(problem.grains.shop.modes.crews) * cost
    cells = min(int(np.clip(EFFORTS.grid_work // modes, *EFFORTS.cells)), max(EFFORTS.table_work // len(problem), 16))
    cells = min(cells, max(4 * len(problem), 64))
    return cells, max(1, min(modes * cells // EFFORTS.step_work, groups // EFFORTS.least_slice))


def first_prices(problem: Problem, plan: Plan, capacity: Floats, cell: float) -> Floats:
    """Return prices that fall to zero from a guess at what a unit's time is worth now."""
    grains, units = problem.grains, max(int((problem.grains.shop.counts * problem.scarce).sum()), 1)
    flat = grains.costs(np.minimum(grains.dues, plan.finishes.max()) + 1).sum(dtype=float)
    worth = 0.3 * grains.slopes[plan.finishes > grains.dues].sum(dtype=float) / units + 0.5 * flat / (
        problem.lengths.sum() + 1
    )
    return np.where(capacity > 0, np.linspace(max(worth, 1e-9) * cell, 0, capacity.shape[1]), 0.0)
