"""Steps that both `auto` and the named methods take."""

import numpy as np

from duewise import rounding
from duewise.exact.mip import Model
from duewise.model.arrays import Ints
from duewise.pricing.ascent import Ascent
from duewise.pricing.oracle import Oracle
from duewise.runtime.clock import Clock
from duewise.solver.ledger import Ledger

SMALL_JOBS = 64
"""Up to here HiGHS and plain Python are done before the compiled kernels could be loaded."""
SMALL_VARIABLES = 10_000


def small_model(ledger: Ledger) -> Model | None:
    """If the problem is small, offer its LP's prices and return its model."""
    problem, clock = ledger.problem, ledger.clock
    model = Model.of(problem, SMALL_VARIABLES) if len(problem) <= SMALL_JOBS else None
    if model and problem.rows:
        ledger.offer_prices(Oracle(problem, clock).answer(model.rates(clock)))
    return model


def certify(ledger: Ledger, rng: np.random.Generator) -> None:
    """Offer prices, for a method that has none of its own."""
    if not small_model(ledger) and ledger.problem.rows:
        ascent = Ascent(ledger.problem, None, ledger.clock, rng)
        for first, last in ((1.0, 0.1), (0.1, 0.01)):
            ascent.climb(30, first, last)
            ledger.offer_prices(ascent.best)


def round_chains(chains: rounding.Chains, clock: Clock, correlated: bool = False) -> tuple[Ints, int, float]:
    """Run the paper's algorithm; return the instance's rows in running order, the LP's bound and the factor."""
    boost, factor = (2.0, 2.0) if correlated else rounding.best_boost(len(chains.dates))
    relaxation = rounding.solve_relaxation(chains, boost, clock=clock)
    boosted = rounding.boost(chains, relaxation.deferred, boost)
    family = rounding.round_two_chains(boosted) if correlated else rounding.round_derandomised(boosted)
    return chains.rows[rounding.greedy_order(chains, family)], relaxation.bound, factor
