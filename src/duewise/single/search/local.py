"""Better plans for any precedence graph: repairs of shaken prices, exchanges, and small MIPs."""

from dataclasses import replace

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.clock import Clock
from duewise.single.exact.mip import Model
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem.problem import Problem
from duewise.single.search.moves import Moves

EXCHANGES = 600
"""Exchanges tried for each repair that `explore` makes; about half of its time."""
MIP_VARIABLES = 1_500
MIP_NODES = 100
"""Together these keep a core's MIP to about a second."""


def explore(
    problem: Problem, pricing: Pricing, placement: Ints, tries: int, clock: Clock, rng: np.random.Generator
) -> Ints:
    """Return a placement that fits, no worse than the given one.

    A long step keeps the ascent circling the best prices, so the oracle proposes whole groups of jobs
    that no short run of exchanges would reach. The best repair, and `placement`, are then annealed.
    """
    moves, rates = Moves(problem, clock), pricing.real_rates
    noise = rng.normal(1, rng.choice([0, 0.05, 0.15, 0.3]), len(problem)).clip(0.2, 1.8)
    shaken = replace(problem, penalties=np.ceil(8 * problem.penalties * noise).astype(np.int64))
    ascent, step = Ascent(shaken, 8 * rates, clock, rng), 0.03 * 10 ** rng.random()
    repairs: list[Ints] = []
    for _ in range(tries):
        ascent.climb(1, step, step)
        repairs = [min([*repairs, moves.repair(ascent.last.placement, rates)], key=problem.penalty)]
    found = [*repairs, placement]
    found += [_anneal(moves, pricing, start, EXCHANGES * tries, rng) for start in found]
    clock.check()
    return min(found, key=problem.penalty)


def mip_core(
    problem: Problem, pricing: Pricing, placement: Ints, jobs: int, clock: Clock, rng: np.random.Generator
) -> Ints:
    """Let HiGHS choose again for so many jobs of lowest margin, with the others as they are. Test the answer."""
    ranked = _ranked(Moves(problem, clock), pricing, placement, rng)
    while jobs:
        free = np.zeros(len(problem), bool)
        free[ranked[:jobs]] = True
        model = Model.of(problem, MIP_VARIABLES, free, (placement <= problem.due_rows) & ~free)
        if model:
            found, _ = model.search(clock, int(rng.integers(2**31)), placement, MIP_NODES)
            return placement if found is None else found
        jobs = jobs * 2 // 3
    return placement


def _ranked(moves: Moves, pricing: Pricing, placement: Ints, rng: np.random.Generator) -> Ints:
    """List the jobs with a penalty by how nearly the prices would change them, with noise so that cores differ."""
    problem = moves.problem
    own, priced = (np.abs(moves.margins(each, pricing.real_rates)[0]) for each in (placement, pricing.placement))
    costs = np.minimum(own, priced)
    costs[(placement > problem.due_rows) != (pricing.placement > problem.due_rows)] *= 0.1
    jobs = np.flatnonzero(problem.penalties)
    typical = problem.penalties.sum() / max(len(jobs), 1)
    return jobs[np.argsort((costs[jobs] + 0.02 * typical) * rng.uniform(0.3, 1, len(jobs)))]


def _anneal(moves: Moves, pricing: Pricing, placement: Ints, count: int, rng: np.random.Generator) -> Ints:
    core = _ranked(moves, pricing, placement, rng)[: int(rng.uniform(0.7, 2.5) * count**0.45)]
    if not len(core):
        return placement
    heat = float(np.median(moves.problem.penalties[core])) * 0.02 * 15 ** rng.random()
    seed = int(rng.integers(2**31))
    return moves.anneal(placement, pricing.real_rates, core, count, heat, rng.uniform(0, 0.7), seed)
