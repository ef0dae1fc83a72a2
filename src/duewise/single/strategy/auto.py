"""Which method runs when: some opening steps, then rounds until the ledger or the clock ends the search."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from duewise.model.result import relative_gap
from duewise.runtime.jit import INTERPRETED_STEPS
from duewise.single.exact import common_due, few_chains
from duewise.single.exact.done_sets import done_sets
from duewise.single.exact.mip import is_trusted
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.course import Summit, climb
from duewise.single.pricing.oracle import MAX_CHAIN_LEVELS
from duewise.single.pricing.survey import can_survey, survey
from duewise.single.pricing.timed import can_time, timed
from duewise.single.problem.problem import Problem
from duewise.single.search import cores
from duewise.single.search.beam import beam
from duewise.single.search.moves import Moves
from duewise.single.search.sweep import can_sweep
from duewise.single.strategy import long_project, no_precedence
from duewise.single.strategy.certify import small_model
from duewise.single.strategy.efforts import EFFORTS
from duewise.single.strategy.ledger import FINE_PRICES, HIGHS, Ledger
from duewise.single.strategy.rounds import Rounds, is_branched


@dataclass(frozen=True)
class Fallback:
    """A method that promises a `factor`, and runs if the search does not prove as much by itself."""

    factor: float
    run: Callable[[Ledger], None]


def search(ledger: Ledger, seed: int, fallback: Fallback | None) -> None:
    """Improve the ledger's plan and bound until it, or the clock, ends the search."""
    problem, rng = ledger.problem, np.random.default_rng(seed)
    alone = no_precedence.applies(problem)
    greedy = alone and len(problem) <= no_precedence.MAX_GREEDY_JOBS
    if greedy:
        no_precedence.start(ledger)
        no_precedence.finish(ledger, rng)
    _finish_if_small(ledger, seed)
    if long_project.applies(problem):
        long_project.search(ledger, rng)
    ascent = (_survey(ledger, rng) if can_survey(problem) else None) or _open(ledger, rng)
    if can_sweep(problem) and len(problem) <= 2 * cores.CORE_JOBS:
        polished = cores.polish(problem, ascent.best, ledger.now.placement, EFFORTS.polish_width, ledger.clock, rng)
        ledger.offer_plan(polished, "core-search")
    if relative_gap(ledger.now.penalty, ledger.now.bound) > EFFORTS.stalled_gap and not _is_dear(problem):
        ascent.stride(EFFORTS.chain_strides if problem.is_chains else EFFORTS.graph_strides)
    _settle(ledger, ascent)
    root = _time(ledger, ascent, rng) if is_branched(problem) and can_time(problem) else None
    _dive(ledger, ascent, rng)
    if alone and not greedy:
        no_precedence.finish(ledger, rng)
    rounds = Rounds(ledger, ascent, root, rng)
    for turn in count():
        _run_tables(ledger, EFFORTS.grown(EFFORTS.table_steps, turn, EFFORTS.last_table_round))
        if fallback and _is_needed(fallback, ledger, turn):
            fallback.run(ledger)
            fallback = None
        rounds.play(turn)


def _is_dear(problem: Problem) -> bool:
    """Say whether it has a deep graph. Its cuts are slow, and its gap comes from the opening's few levels."""
    return not problem.is_chains and problem.heights.max() > EFFORTS.long_height


def _is_needed(fallback: Fallback, ledger: Ledger, turn: int) -> bool:
    """Say whether its factor is unproven, or its bound is cheap and the search has had its chance."""
    cheap = turn == EFFORTS.cover_lp_round and (np.diff(ledger.problem.bounds) ** 2).sum() <= EFFORTS.cover_lp_size
    return bool(cheap) or ledger.now.penalty > fallback.factor * ledger.now.bound


def _finish_if_small(ledger: Ledger, seed: int) -> None:
    """Finish a small problem without compiled code."""
    problem, clock, model = ledger.problem, ledger.clock, small_model(ledger)
    if not model:
        return
    if problem.is_chains and few_chains.states(problem) * len(problem.shapes) <= INTERPRETED_STEPS:
        ledger.offer_optimum(few_chains.few_chains(problem, clock), "few-chains")
    trusted = is_trusted(problem)
    best = done_sets(problem, ledger.now.placement, EFFORTS.quick_states if trusted else EFFORTS.patient_states, clock)
    if best is not None:
        ledger.offer_optimum(best, "done-sets")
    if trusted:
        placement, bound = model.search(clock, seed, ledger.now.placement, EFFORTS.quick_nodes, ledger.target)
        ledger.offer_plan(placement, "mip")
        ledger.offer_bound(bound, HIGHS, "mip")


def _survey(ledger: Ledger, rng: np.random.Generator) -> Ascent | None:
    """Offer a survey's plan and prices. Return an ascent from them, if they are good."""
    problem, clock = ledger.problem, ledger.clock
    coarse = problem.coarsened(EFFORTS.survey_parts)
    placement, rates = survey(coarse, clock, rng)
    on_time, ascent = clock.beside(
        lambda: Moves(coarse, clock).repair(placement, rates) <= coarse.due_rows,
        lambda: Ascent(problem, np.repeat(rates, np.diff(problem.rows_of(coarse))), clock, rng),
    )
    ledger.offer_plan(problem.place(on_time), "prices")
    ledger.offer_prices(ascent.best)
    return ascent if relative_gap(ledger.now.penalty, ledger.now.bound) <= EFFORTS.surveyed_gap else None


def _open(ledger: Ledger, rng: np.random.Generator) -> Ascent:
    """Climb from nothing to rough prices."""
    ascent, moves = Ascent(ledger.problem, None, ledger.clock, rng), Moves(ledger.problem, ledger.clock)
    for pace, levels in zip(EFFORTS.opening_climbs, EFFORTS.opening_levels, strict=True):
        levels = MAX_CHAIN_LEVELS if ledger.problem.is_chains else levels
        ascent.climb(*pace, levels, sampled=EFFORTS.opening_sampled, momentum=EFFORTS.opening_momentum)
        _offer_climb(ledger, ascent, moves)
    return ascent


def _settle(ledger: Ledger, ascent: Ascent) -> None:
    """Climb on to good prices."""
    moves = Moves(ledger.problem, ledger.clock)
    for pace in EFFORTS.settling_climbs:
        ascent.climb(*pace, sampled=EFFORTS.settling_sampled)
        _offer_climb(ledger, ascent, moves)


def _time(ledger: Ledger, ascent: Ascent, rng: np.random.Generator) -> Summit:
    """Offer the bound of timed prices on a few chains, and a plan from them."""
    problem, clock = ledger.problem, ledger.clock
    summit = climb(problem, timed(problem), ascent.best.real_rates, EFFORTS.timed_pace, clock)
    ascent.move_to(summit.rates)
    ledger.offer_prices(ascent.best)
    ledger.offer_bound(summit.bound, FINE_PRICES, "prices")
    ledger.offer_plan(beam(problem, summit.rates, summit.answers, None, EFFORTS.beam_cells // 10, clock, rng), "beam")
    return summit


def _dive(ledger: Ledger, ascent: Ascent, rng: np.random.Generator) -> None:
    """Turn good prices into plans."""
    problem, moves = ledger.problem, Moves(ledger.problem, ledger.clock)
    if problem.is_chains and is_branched(problem) and not can_sweep(problem):
        for _ in range(EFFORTS.chain_repairs):  # A dive would end in a slow search of one or two whole chains.
            ascent.climb(*EFFORTS.repair_climb)
            ledger.offer_prices(ascent.best)
            ledger.offer_plan(moves.repair(ascent.last.placement, ascent.last.real_rates), "prices")
        return
    for width in EFFORTS.small_dive_widths if len(problem) <= cores.CORE_JOBS else (EFFORTS.dive_width,):
        placement = cores.dive(ascent, EFFORTS.first_dive_step, width, ledger.clock, rng)
        ledger.offer_plan(moves.repair(placement, ascent.best.real_rates), "core-search")


def _offer_climb(ledger: Ledger, ascent: Ascent, moves: Moves) -> None:
    ledger.offer_prices(ascent.best)
    ledger.offer_plan(moves.repair(ascent.sample, ascent.best.real_rates), "prices")


def _run_tables(ledger: Ledger, steps: int) -> None:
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
