"""Independent rounding, as the paper prints it."""

import math

import numpy as np

from duewise.rounding.boosting import Boosted
from duewise.rounding.suffixes import Family

MIN_BOOST = 4.0
"""The paper's gamma log k is 0 for one date. At 4, a row fails with probability at most 0.2."""


def paper_boost(dates: int, gamma: float = 4.0) -> float:
    """Return gamma ln k for k dates, but at least 4."""
    return max(MIN_BOOST, gamma * math.log(max(dates, 1)))


def round_independently(boosted: Boosted, seed: int = 0, max_draws: int = 1_000) -> tuple[Family, int]:
    """Draw until a sample covers every date and costs at most twice the mean; return it and the draws taken.

    Its greedy order costs at most `2 * boosted.factor` times the relaxation. With `paper_boost` and
    gamma 4, a draw succeeds with probability above 0.15.
    """
    rng, allowed = np.random.default_rng(seed), 2 * boosted.expected_cost
    for draw in range(1, max_draws + 1):
        choices = boosted.sample(rng)
        if boosted.covers(choices) and boosted.cost(choices) <= allowed:
            return boosted.family(choices), draw
    raise ArithmeticError(f"no sample in {max_draws:,} covered every date; use a larger boost")
