"""How much more each dated job may cost for a while, in the searches that move jobs within their slack."""

from math import gamma

import numpy as np

from duewise.model.arrays import Floats
from duewise.shop.problem.problem import Problem

DRAWS = 1_024
TAIL = 1.5
"""Allowances are exponential draws to this power, so that a few jobs give way a lot."""
FLAT_WARMTH = 0.025
"""A flat penalty is paid whole, so a far smaller share of it is heat enough."""
BREACH_WARMTH = 1e3


def draws() -> Floats:
    """Return evenly likely allowances, with a mean of about 1."""
    chances = (np.arange(DRAWS) + 0.5) / DRAWS
    allowances: Floats = (-np.log(chances)) ** TAIL / gamma(1 + TAIL)
    return allowances


def usual_heat(problem: Problem) -> float:
    """Return the cost that temperatures are counted in."""
    is_flat = not (problem.usual_rate or problem.undated)
    return problem.usual_cost * (FLAT_WARMTH if is_flat else 1)
