"""The paper's rounding, as a method of its own and as what `auto` falls back on."""

from contextlib import suppress

import numpy as np

from duewise import rounding
from duewise.model.arrays import Ints
from duewise.model.errors import InputError
from duewise.runtime.clock import Clock
from duewise.single.problem.problem import Problem
from duewise.single.strategy.auto import Fallback
from duewise.single.strategy.ledger import COVER_LP, Ledger


def fallback(problem: Problem) -> Fallback | None:
    """Return the paper's algorithm with the factor that it promises, if it applies."""
    applies = problem.is_chains and not problem.has_deadlines
    return Fallback(rounding.best_boost(problem.rows)[1], _offer) if applies else None


def round_chains(chains: rounding.Chains, clock: Clock, correlated: bool = False) -> tuple[Ints, int, float]:
    """Run the paper's algorithm; return the instance's rows in running order, the LP's bound and the factor."""
    boost, factor = (2.0, 2.0) if correlated else rounding.best_boost(len(chains.dates))
    relaxation = rounding.solve_relaxation(chains, boost, clock=clock)
    boosted = rounding.boost(chains, relaxation.deferred, boost)
    family = rounding.round_two_chains(boosted) if correlated else rounding.round_derandomised(boosted)
    return chains.rows[rounding.greedy_order(chains, family)], relaxation.bound, factor


def _offer(ledger: Ledger) -> None:
    """Offer the plan and the bound of the paper's algorithm, unless its program is too large or too ill-scaled."""
    problem = ledger.problem
    with suppress(InputError, ArithmeticError):
        rows, bound, _ = round_chains(rounding.Chains.of(ledger.reduction), ledger.clock)
        arrays = ledger.reduction.arrays
        on_time = np.zeros(len(arrays.dues), bool)
        on_time[rows] = np.cumsum(arrays.durations[rows]) <= arrays.dues[rows]
        ledger.offer_plan(problem.place(on_time[problem.jobs]), "rounding")
        ledger.offer_bound(bound, COVER_LP, "rounding")
