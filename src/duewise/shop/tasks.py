"""What a round of the search can do with nothing but the standing."""

from contextlib import suppress

import numpy as np

from duewise.model.arrays import NEVER, Floats
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop import exact, moves, sequencing
from duewise.shop.anneal_kernels import Heat
from duewise.shop.breeding import Breeder
from duewise.shop.efforts import EFFORTS
from duewise.shop.ledger import Finding, Standing
from duewise.shop.problem import Plan, Problem, best_of


def heat(problem: Problem, plan: Plan, warmth: float, steps: int) -> Heat:
    """Return a run of annealing, with temperatures in the usual cost of being late by one job's length."""
    usual, length, rate = problem.usual_cost, problem.usual_length, problem.usual_rate
    reach = int(np.clip(15 * len(problem.idle_units()), 100, 1_000))
    first, pull = warmth * usual, 1.0 if problem.undated else 0.002 * usual / length * (not rate)
    return Heat(
        first,
        first / EFFORTS.cooling,
        steps,
        reach,
        EFFORTS.patience,
        30 * usual / length + usual * bool(not plan.breach),
        pull,
        0.0,
    )


def anneal(
    problem: Problem, warmth: float, steps: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    """Anneal the best plan. For an early finish, every job is made due just before the plan's end, again and again."""
    best, runs = now.plan, 8 if problem.undated else 1
    for _ in range(runs):
        tables = problem.aiming_at(best.cost - 1 - (best.cost - now.bound) // 8) if problem.undated else problem.tables
        best = best_of(
            moves.anneal(problem, tables, best, heat(problem, best, warmth, steps // runs), clock, rng), best
        )
    return Finding("local-search", best)


def breed(breeder: Breeder, steps: int, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Let a population go on."""
    return Finding("local-search", breeder.breed(steps, now, clock, rng))


def search_beam(
    problem: Problem, prices: tuple[Floats, int], width: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    """Build a sequence by prices."""
    return Finding("beam", sequencing.by_beam(problem, *prices, width, clock, rng))


def search_whole(
    problem: Problem, effort: float, turn: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    """Give CP-SAT the whole shop."""
    found = exact.whole(problem, now.plan, effort, turn, clock, int(rng.integers(2**31)))
    return Finding("cp-sat", found.plan, search=found)


def search_turns(problem: Problem, effort: float, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Ask CP-SAT to beat the best plan, or to prove that nothing does."""
    found = exact.by_turns(problem, now.plan, effort, clock, int(rng.integers(2**31)))
    return Finding("cp-sat", found.plan, search=found)


def search_windows(problem: Problem, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Give CP-SAT some windows of the best plan."""
    plan = now.plan
    with suppress(OutOfTimeError):
        for _ in range(EFFORTS.windows):
            plan = exact.window(problem, plan, EFFORTS.window_jobs, EFFORTS.window_effort, clock, rng)
    return Finding("cp-sat", plan)


def meet_deadlines(problem: Problem, effort: float, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    """Ask CP-SAT about the jobs that deadlines and pins bear on. If they fit, the others are planned around them."""
    jobs = exact.bound_jobs(problem)
    table, impossible = exact.meet_deadlines(problem, jobs, effort, clock, int(rng.integers(2**31)))
    if table is None:
        return Finding("cp-sat", search=exact.Finding(impossible=impossible))
    order = problem.by_start(np.where(np.isin(np.arange(len(problem)), jobs), table[:, 0], NEVER))
    plan = moves.by_rule(problem, problem.urgency, clock, start=Plan(order, table, 0.0, 0), kept=len(jobs))
    return Finding("cp-sat", moves.fill_gaps(problem, plan, clock))
