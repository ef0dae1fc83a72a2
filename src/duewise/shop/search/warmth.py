"""How warm a run of a local search begins."""

import numpy as np

from duewise.shop.problem.problem import Problem

USUAL_STEPS = 50_000
"""A run of so many steps for each job begins at its search's usual warmth."""
POWER = 0.5
COOLEST, WARMEST = 0.4, 4.0
"""The least and the most, in times the usual warmth."""


def warmth_share(problem: Problem, steps: int) -> float:
    """Return how many times the usual warmth suits a run. A warm one gets further, but needs longer to cool."""
    return float(np.clip((steps / (USUAL_STEPS * len(problem))) ** POWER, COOLEST, WARMEST))
