"""Independent rounding without the dice, by conditional expectations. docs/paper.md has the proof."""

import math

import numpy as np

from duewise.rounding.boosting import Boosted
from duewise.rounding.suffixes import Family


def _failure(boost: float, dates: int) -> float:
    """Return f, the bound on the probability that some date is not covered."""
    return max(dates, 1) * boost * math.exp(1 - boost)


def best_boost(dates: int) -> tuple[float, float]:
    """Return the boost b that minimises the factor b / (1 - f) for k dates, and that factor rounded up.

    >>> [best_boost(k)[1] for k in (1, 10, 100, 1000)]
    [4.92, 8.43, 11.38, 14.13]
    """
    # The factor is least where f * b = 1, and f * b falls for b > 2.
    low, high = 2.0, 100.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _failure(middle, dates) * middle > 1 else (low, middle)
    return high, math.ceil(100 * high / (1 - _failure(high, dates)) + 0.01) / 100


def round_derandomised(boosted: Boosted) -> Family:
    """Return a family that covers every date and costs at most b / (1 - f) times the relaxation, always.

    The paths are fixed one at a time, each to the choice that keeps this lowest, where X is a date's cover:
    `(1 - f) * cost / expected cost + sum over dates of b * E[b ** (-X / Theta)]`.
    """
    base, binding = boosted.factor, boosted.theta > 0
    failure = _failure(base, len(boosted.theta))
    if failure >= 1:
        raise ValueError(f"a boost of {base} proves nothing for {len(boosted.theta)} dates; see best_boost")
    expected = boosted.expected_cost
    weight = (1 - failure) / expected if expected else 0.0
    terms = [base ** -(path.covers[:, binding] / boosted.theta[binding]) for path in boosted.options]
    logs = [np.log(path.chances @ term) for path, term in zip(boosted.options, terms, strict=True)]
    risk = math.log(base) + np.sum(logs, axis=0)
    choices = []
    for path, term, log in zip(boosted.options, terms, logs, strict=True):
        choices.append(int(np.argmin(weight * path.costs + term @ np.exp(risk - log))))
        risk = risk - log + np.log(term[choices[-1]])
    return boosted.family(choices)
