"""Core search: hold what the prices have settled, and search the few components or jobs that they have not."""

import numpy as np

from duewise.model.arrays import Bools, Floats, Ints, suffix_min
from duewise.runtime.clock import Clock
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem.problem import Problem
from duewise.single.search.local import explore
from duewise.single.search.moves import Moves
from duewise.single.search.sweep import Sweep, can_sweep

KEPT_SHARE = 4
"""A stage of a dive keeps one component in so many. A steeper dive leaves too few to mend the imbalance."""
STAGE_ROUNDS = 40
CORE_JOBS = 1_200
"""A dive ends at about this many jobs, which a sweep of width 1,000 crosses in a tenth of a second."""


def component_margins(problem: Problem, placement: Ints, rates: Floats, clock: Clock) -> Floats:
    """Return the reduced cost of each component's cheapest single change."""
    return np.minimum.reduceat(Moves(problem, clock).margins(placement, rates)[0], problem.bounds[:-1])


def lowest(problem: Problem, scores: Floats, jobs: int) -> Bools:
    """Choose the components of lowest score that together have about so many jobs; at least two."""
    order = np.argsort(scores, kind="stable")
    count = int(np.searchsorted(np.cumsum(np.diff(problem.bounds)[order]), jobs, "right"))
    chosen = np.zeros(len(order), bool)
    chosen[order[: max(count, 2)]] = True
    return chosen


def priced(
    problem: Problem, part: Problem, rates: Floats, step: float, clock: Clock, rng: np.random.Generator
) -> Ascent:
    """Return an ascent on a restriction, climbed from the prices of the whole."""
    ascent = Ascent(part, rates[problem.rows_of(part)[:-1]], clock, rng)
    ascent.climb(STAGE_ROUNDS, step, step / 4, sampled=STAGE_ROUNDS * 2 // 3)
    return ascent


def core_rates(
    problem: Problem, pricing: Pricing, margins: Floats, step: float, clock: Clock, rng: np.random.Generator
) -> Floats:
    """Climb on the components of low margin alone, and return their best prices as rates for the whole."""
    part = problem.restrict(lowest(problem, margins, len(problem) // KEPT_SHARE), pricing.placement)
    if not part.rows:
        return pricing.real_rates
    best = priced(problem, part, pricing.real_rates, step, clock, rng).best
    # A row of the part stands for the tightest row from its date on, so that one gets its price.
    left = problem.slack(problem.extend(pricing.placement, part, np.full(len(part), part.rows)))
    tight = np.flatnonzero(left == suffix_min(left))
    rows = tight[np.searchsorted(tight, problem.rows_of(part)[:-1])]
    return np.cumsum(np.bincount(rows, -np.diff(best.rates) / best.scale, problem.rows)[::-1], dtype=float)[::-1].copy()


def dive(
    ascent: Ascent, step: float, width: int, clock: Clock, rng: np.random.Generator, jobs: int = CORE_JOBS
) -> Ints:
    """Fix most components at the ascent's sample, price the rest again, and so on down to so many jobs.

    Each stage makes up for the imbalance that the last one left. The answer may overfill a row slightly.
    """
    problem, rates = ascent.problem, ascent.best.real_rates
    if len(problem) > jobs and len(problem.shapes) > KEPT_SHARE:
        scores = component_margins(problem, ascent.sample, rates, clock)
        wavering = np.logical_or.reduceat(ascent.wavering, problem.bounds[:-1])
        scores = np.where(wavering, -1 - rng.random(len(scores)), np.maximum(scores, 0))
        part = problem.restrict(lowest(problem, scores, max(jobs, len(problem) // KEPT_SHARE)), ascent.sample)
        if part.rows:
            inside = dive(priced(problem, part, rates, step, clock, rng), step, width, clock, rng, jobs)
            return problem.extend(ascent.sample, part, inside)
    return polish(problem, ascent.best, Moves(problem, clock).repair(ascent.sample, rates), width, clock, rng)


def polish(
    problem: Problem, pricing: Pricing, placement: Ints, width: int, clock: Clock, rng: np.random.Generator
) -> Ints:
    """Return the better of a placement that fits and what a search of that `width` finds."""
    penalty = problem.penalty(placement)
    if penalty <= pricing.bound:
        return placement
    if can_sweep(problem):
        sweep = Sweep(problem, pricing, (penalty - 1) * pricing.scale - pricing.value, clock)
        found = sweep.run(width, penalty, rng.uniform(0.1, 1), False, clock).placement
    else:
        found = explore(problem, pricing, placement, width // 25 + 1, clock, rng)
    return found if found is not None and problem.penalty(found) < penalty else placement


def recombine(
    problem: Problem,
    pricing: Pricing,
    placement: Ints,
    margins: Floats,
    jobs: int,
    width: int,
    clock: Clock,
    rng: np.random.Generator,
) -> Ints:
    """Search again some components: those that stray from the prices' answer, and others of low margin."""
    rates = pricing.real_rates
    scale = float(np.median(np.sort(margins)[: max(2, jobs * len(margins) // len(problem))]))
    scores = (margins + max(scale, 1e-9)) * rng.exponential(size=len(margins))
    scores[np.logical_or.reduceat(placement != pricing.placement, problem.bounds[:-1])] *= 0.3
    part = problem.restrict(lowest(problem, scores, jobs), placement)
    if not part.rows:
        return placement
    inside = part.place(placement[part.jobs] <= problem.due_rows[part.jobs])
    best = priced(problem, part, rates, 0.03, clock, rng).best
    return problem.extend(placement, part, polish(part, best, inside, width, clock, rng))
