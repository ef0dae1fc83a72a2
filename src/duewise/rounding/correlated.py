"""The paper's correlated rounding for two paths."""

import numpy as np

from duewise.rounding.boosting import Boosted
from duewise.rounding.suffixes import Family

TWO_CHAIN_BOOST = 2.0


def round_two_chains(boosted: Boosted) -> Family:
    """Return a family that costs at most twice the relaxation, for at most two paths and a boost of 2.

    One path chooses at alpha and the other at 1 - alpha. Every alpha covers, and the mean cost is at most
    twice the relaxation, so the cheapest stretch between breakpoints is too.
    """
    if len(boosted.options) > 2 or boosted.factor < TWO_CHAIN_BOOST:
        raise ValueError("correlated rounding needs at most two paths, and a boost of at least 2")
    sums = [path.chances.cumsum() for path in boosted.options]
    breaks = np.unique(np.concatenate([[0.0, 1.0], *sums[:1], *(1 - each for each in sums[1:])]).clip(0, 1))
    candidates = [boosted.at([alpha, 1 - alpha][: len(sums)]) for alpha in (breaks[1:] + breaks[:-1]) / 2]
    # Rounding errors can leave a sliver between two breakpoints that should be one, and it need not cover.
    return boosted.family(min(candidates, key=lambda choices: (not boosted.covers(choices), boosted.cost(choices))))
