"""Which method runs when. Effort is counted in steps, never in seconds, so that a seed repeats."""

from contextlib import suppress
from itertools import count

import numpy as np

from duewise import rounding
from duewise.exact import common_due, few_chains
from duewise.exact.done_sets import done_sets
from duewise.exact.mip import is_trusted
from duewise.model.errors import InputError
from duewise.model.result import relative_gap
from duewise.pricing.ascent import Ascent
from duewise.pricing.oracle import MAX_CHAIN_LEVELS
from duewise.pricing.survey import can_survey, survey
from duewise.problem.problem import Problem
from duewise.runtime.jit import INTERPRETED_STEPS
from duewise.search import cores
from duewise.search.moves import Moves
from duewise.search.sweep import can_sweep
from duewise.solver import no_precedence
from duewise.solver.ledger import COVER_LP, HIGHS, Ledger
from duewise.solver.rounds import Rounds
from duewise.solver.steps import round_chains, small_model

QUICK_STATES = 40_000
"""For the program over done sets: about 50 ms."""
PATIENT_STATES = 1_500_000
"""The same where HiGHS cannot be trusted with the numbers."""
QUICK_NODES = 3_000
FIRST_TABLE_STEPS = 100_000_000
"""A table of this many steps takes about as long as the first round of search. It grows with the rounds."""
COVER_LP_ROUND, COVER_LP_SIZE = 6, 4_000
"""A small problem that is still open after so many rounds gets the cover LP's bound too.

Its size is the sum of the chains' squared lengths. Up to this, it takes about a second.
"""
DIVE_STEP = 0.03
STALLED_GAP = 0.15
"""A gap this wide after the first rounds suggests that the ascent has stalled."""
SURVEY_PARTS = 2_000
"""A survey's dates are rounded to this many parts. Its tables then fit the cache, and its plan loses about 0.1%."""
SURVEYED_GAP = 0.02
"""A survey that comes this close stands in for the first climbs."""


def paper_factor(problem: Problem) -> float | None:
    """Return the factor that the paper's algorithm promises for this problem, if it applies."""
    return rounding.best_boost(problem.rows)[1] if problem.is_chains and not problem.has_deadlines else None


def search(ledger: Ledger, seed: int) -> None:
    """Improve the ledger's plan and bound until it, or the clock, ends the search."""
    problem, rng = ledger.problem, np.random.default_rng(seed)
    alone = no_precedence.applies(problem)
    greedy = alone and len(problem) <= no_precedence.MAX_GREEDY_JOBS
    if greedy:
        no_precedence.start(ledger)
        no_precedence.finish(ledger, rng)
    _small(ledger, seed)
    ascent = _price(ledger, rng)
    if alone and not greedy:
        no_precedence.finish(ledger, rng)
    rounds, rounded = Rounds(ledger, ascent, rng), False
    for turn in count():
        _tables(ledger, FIRST_TABLE_STEPS * 3 ** min(turn, 5))
        factor = paper_factor(problem)
        if factor and not rounded:
            unproven = ledger.now.penalty > factor * ledger.now.bound
            rounded = unproven or (turn == COVER_LP_ROUND and (np.diff(problem.bounds) ** 2).sum() <= COVER_LP_SIZE)
            if rounded:
                _round(ledger)
        rounds.play(turn)


def _small(ledger: Ledger, seed: int) -> None:
    """Finish a small problem without compiled code."""
    problem, clock, model = ledger.problem, ledger.clock, small_model(ledger)
    if not model:
        return
    if problem.is_chains and few_chains.states(problem) * len(problem.shapes) <= INTERPRETED_STEPS:
        ledger.offer_optimum(few_chains.few_chains(problem, clock), "few-chains")
    trusted = is_trusted(problem)
    best = done_sets(problem, ledger.now.placement, QUICK_STATES if trusted else PATIENT_STATES, clock)
    if best is not None:
        ledger.offer_optimum(best, "done-sets")
    if trusted:
        placement, bound = model.search(clock, seed, ledger.now.placement, QUICK_NODES, ledger.target)
        ledger.offer_plan(placement, "mip")
        ledger.offer_bound(bound, HIGHS, "mip")


def _price(ledger: Ledger, rng: np.random.Generator) -> Ascent:
    """Climb to good prices, turning them into plans on the way."""
    problem, clock = ledger.problem, ledger.clock
    surveyed = _survey(ledger, rng) if can_survey(problem) else None
    ascent, moves = surveyed or Ascent(problem, None, clock, rng), Moves(problem, clock)
    # Few price levels make the cuts of a graph far cheaper, and the first rounds need no more.
    for rounds, first, last, levels in () if surveyed else ((9, 0.5, 0.2, 12), (9, 0.2, 0.1, 30)):
        levels = MAX_CHAIN_LEVELS if problem.is_chains else levels
        ascent.climb(rounds, first, last, levels, sampled=3, momentum=0.35)
        ledger.offer_prices(ascent.best)
        ledger.offer_plan(moves.repair(ascent.sample, ascent.best.real_rates), "prices")
    if can_sweep(problem) and len(problem) <= 2 * cores.CORE_JOBS:
        ledger.offer_plan(cores.polish(problem, ascent.best, ledger.now.placement, 12, clock, rng), "core-search")
    if relative_gap(ledger.now.penalty, ledger.now.bound) > STALLED_GAP:
        ascent.stride(120 if problem.is_chains else 40)
    for first, last in ((0.15, 0.06), (0.06, 0.02)):
        ascent.climb(15, first, last, sampled=12)
        ledger.offer_prices(ascent.best)
        ledger.offer_plan(moves.repair(ascent.sample, ascent.best.real_rates), "prices")
    for width in (60, 400) if len(problem) <= cores.CORE_JOBS else (300,):
        placement = cores.dive(ascent, DIVE_STEP, width, clock, rng)
        ledger.offer_plan(moves.repair(placement, ascent.best.real_rates), "core-search")
    return ascent


def _survey(ledger: Ledger, rng: np.random.Generator) -> Ascent | None:
    """Offer a survey's plan and prices. Return an ascent from them, if they are good."""
    problem, clock = ledger.problem, ledger.clock
    coarse = problem.coarsened(SURVEY_PARTS)
    placement, rates = survey(coarse, clock, rng)
    on_time, ascent = clock.beside(
        lambda: Moves(coarse, clock).repair(placement, rates) <= coarse.due_rows,
        lambda: Ascent(problem, np.repeat(rates, np.diff(problem.rows_of(coarse))), clock, rng),
    )
    ledger.offer_plan(problem.place(on_time), "prices")
    ledger.offer_prices(ascent.best)
    return ascent if relative_gap(ledger.now.penalty, ledger.now.bound) <= SURVEYED_GAP else None


def _tables(ledger: Ledger, steps: int) -> None:
    """Run one of the paper's dynamic programs, if it applies and takes at most so many steps."""
    problem, clock = ledger.problem, ledger.clock
    states = few_chains.states(problem)
    if problem.is_chains and states <= few_chains.MAX_STATES and 2 * states * len(problem.shapes) <= steps:
        ledger.offer_optimum(few_chains.few_chains(problem, clock), "few-chains")
    one_date = problem.rows == 1 and not problem.has_deadlines
    if (
        one_date
        and common_due.cells(problem) <= min(steps, common_due.MAX_CELLS)
        and (forest := common_due.as_forest(problem))
    ):
        ledger.offer_optimum(common_due.common_due(problem, forest, clock), "common-due")


def _round(ledger: Ledger) -> None:
    """Offer the plan and the bound of the paper's algorithm, unless its program is too large or too ill-scaled."""
    problem = ledger.problem
    with suppress(InputError, ArithmeticError):
        rows, bound, _ = round_chains(rounding.Chains._of(ledger.reduction), ledger.clock)
        arrays = ledger.reduction.arrays
        on_time = np.zeros(len(arrays.dues), bool)
        on_time[rows] = np.cumsum(arrays.durations[rows]) <= arrays.dues[rows]
        ledger.offer_plan(problem.place(on_time[problem.jobs]), "rounding")
        ledger.offer_bound(bound, COVER_LP, "rounding")
