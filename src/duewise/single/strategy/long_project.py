"""The search for one very long project, whose minimum cuts would take seconds each.

Prices are climbed on a spanning tree of it. Plans take, date by date, each job that fits and is worth its price.
"""

import numpy as np

from duewise.model.arrays import Bools, Floats, Ints
from duewise.single.pricing.ascent import Ascent
from duewise.single.problem.graph_kernels import GRAPH
from duewise.single.problem.problem import Problem
from duewise.single.problem.thinning import TRUNK_HEIGHT, thinned
from duewise.single.search.moves import Moves
from duewise.single.strategy.efforts import EFFORTS
from duewise.single.strategy.ledger import THINNED, Ledger


def applies(problem: Problem) -> bool:
    """Say whether most of the jobs are one large and deep graph."""
    largest = int((np.diff(problem.bounds) * (problem.shapes == GRAPH)).max(initial=0))
    return 2 * largest > max(len(problem), 2 * EFFORTS.thinned_jobs) and problem.heights.max() > EFFORTS.thinned_height


def search(ledger: Ledger, rng: np.random.Generator) -> None:
    """Improve the ledger's plan and bound, for so many rounds that the true graph is then worth its wait."""
    problem, clock = ledger.problem, ledger.clock
    ascent, moves = Ascent(thinned(problem), None, clock, rng), Moves(problem, clock)
    ascent.climb(*EFFORTS.thinned_climbs[0], momentum=0.8)
    for _ in range(EFFORTS.thinned_rounds):
        ledger.offer_bound(ascent.best.bound, THINNED, "prices")
        rates, kept = ascent.best.real_rates, ascent.best.placement <= problem.due_rows
        found, _ = clock.beside(
            lambda: _plan(moves, rates, kept, ledger.now.placement, rng),  # noqa: B023 (it is called at once)
            lambda: ascent.climb(*EFFORTS.thinned_climbs[1], momentum=0.8),
        )
        ledger.offer_plan(found, "local-search")


def _plan(moves: Moves, rates: Floats, kept: Bools, best: Ints, rng: np.random.Generator) -> Ints:
    problem, core = moves.problem, np.flatnonzero(moves.problem.penalties)
    side, works = problem.heights <= TRUNK_HEIGHT, problem.durations.astype(float).tolist()
    share, starts, needs, dues = (
        rng.uniform(0.4, 0.9),
        problem.starts.tolist(),
        problem.needs.tolist(),
        problem.due_rows,
    )
    for job in np.flatnonzero(side).tolist():  # A side job pays for a share of the side jobs that it alone would pull.
        for need in needs[starts[job] : starts[job + 1]]:
            if side[need] and not (kept[need] and dues[need] <= dues[job]):
                works[job] += share * works[need]
    costs = np.append(rates, 0)[dues] * works * side
    wishes = (core[problem.penalties[core] >= rng.uniform(0.9, 1.4) * costs[core]] for _ in range(3))
    start = min([best, *(moves.repair(moves.by_date(own), rates) for own in wishes)], key=problem.penalty)
    heat = 0.08 * float(np.median(problem.penalties[core]))
    return min(
        start,
        moves.anneal(start, rates, core, 10 * len(core), heat, 0.8, int(rng.integers(2**31))),
        key=problem.penalty,
    )
