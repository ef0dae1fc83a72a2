"""`auto` for jobs with no precedence and no hard deadlines."""

import numpy as np

from duewise.single.exact import independent
from duewise.single.pricing.oracle import Oracle
from duewise.single.problem.problem import Problem
from duewise.single.strategy.ledger import PROGRAM, Ledger

MAX_GREEDY_JOBS = 60_000
"""Past this, the compiled ascent has prices sooner than the exact greedy in Python."""
FIRST_CORE = 100


def applies(problem: Problem) -> bool:
    """Say whether every job stands alone."""
    return not len(problem.needs) and not problem.has_deadlines


def start(ledger: Ledger) -> None:
    """Offer the LP's own prices and plan, without compiled code for a small problem."""
    problem, clock = ledger.problem, ledger.clock
    placement, rates = independent.fractional(problem, clock)
    ledger.offer_plan(placement, "prices")
    ledger.offer_prices(Oracle(problem, clock).answer(rates))


def finish(ledger: Ledger, rng: np.random.Generator) -> None:
    """Prove the optimum by Moore-Hodgson, or by Lawler-Moore on growing cores as long as its table fits."""
    problem, clock, pricing = ledger.problem, ledger.clock, ledger.now.pricing
    if problem.penalties.min() == problem.penalties.max():
        ledger.offer_optimum(independent.moore_hodgson(problem, clock), "moore-hodgson")
    if not pricing:
        return
    margins = np.abs(problem.penalties * pricing.scale - problem.durations * pricing.rates[problem.due_rows])
    shuffled = rng.permutation(len(problem))
    ranked, size = shuffled[np.argsort(margins[shuffled], kind="stable")], FIRST_CORE
    while True:
        now = ledger.now
        # A cheaper plan differs from the prices' answer only in jobs whose margin is within the gap.
        needed = int(np.count_nonzero(margins <= (now.penalty - 1) * pricing.scale - pricing.value))
        chosen = (now.placement != pricing.placement) & (margins > 0)
        chosen[ranked[: min(size, needed)]] = True
        part = problem.restrict(chosen, now.placement)
        if not independent.fits_table(part):
            return
        placement = problem.extend(now.placement, part, independent.lawler_moore(part, clock))
        ledger.offer_plan(placement, "lawler-moore")
        if size >= needed:
            ledger.offer_bound(problem.penalty(placement), PROGRAM, "lawler-moore")
        size *= 4
