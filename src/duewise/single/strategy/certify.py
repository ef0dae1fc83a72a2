"""Steps that both `auto` and the named methods take."""

import numpy as np

from duewise.single.exact.mip import Model
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.oracle import Oracle
from duewise.single.strategy.ledger import Ledger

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
