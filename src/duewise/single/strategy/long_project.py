"""The search for a few very long projects, on which a minimum cut from nothing is slow, and few price levels lose much.

Prices are climbed on ever finer ladders, and then branched on. Plans come from beams, side by side with that.
"""

from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from duewise.model.arrays import Ints
from duewise.single.pricing.ascent import Climber
from duewise.single.pricing.course import Summit, climb
from duewise.single.pricing.ladders import ladders
from duewise.single.pricing.oracle import Oracle
from duewise.single.problem.folding import folded
from duewise.single.problem.graph_kernels import CHAIN
from duewise.single.problem.problem import Problem
from duewise.single.search.beam import beam
from duewise.single.search.branching import Branching
from duewise.single.strategy.efforts import EFFORTS
from duewise.single.strategy.ledger import BRANCHING, FINE_PRICES, Ledger


def applies(problem: Problem) -> bool:
    """Say whether most of the jobs are in a few large and deep graphs."""
    if problem.is_chains or len(problem) < EFFORTS.long_jobs:
        return False
    sizes, heights = np.diff(problem.bounds), np.maximum.reduceat(problem.heights, problem.bounds[:-1])
    large = (problem.shapes != CHAIN) & (sizes * EFFORTS.long_projects >= len(problem))
    return bool(2 * sizes[large & (heights > EFFORTS.long_height)].sum() > len(problem))


def search(ledger: Ledger, rng: np.random.Generator) -> None:
    """Improve the ledger's plan and bound until it, or the clock, ends the search."""
    problem, clock = ledger.problem, ledger.clock
    relaxed, root = _climb(ledger, rng)
    branching, nodes = Branching(problem, relaxed), max(EFFORTS.long_branch_steps // problem.size, 1)
    for turn in count():
        cells = EFFORTS.beam_cells * min(1 + turn, EFFORTS.most_beam_growth)
        starts = zip((root, branching.latest or root), rng.spawn(2), strict=True)
        for found in clock.together([partial(_plan, ledger, start, cells, draws) for start, draws in starts]):
            ledger.offer_plan(found, "beam")
        clock.check()
        found, bound = branching.search(
            nodes * min(1 + turn, EFFORTS.most_beam_growth), root, ledger.now.placement, clock
        )
        ledger.offer_plan(found, "branching")
        ledger.offer_bound(bound, BRANCHING, "branching")
        clock.check()


def _climb(ledger: Ledger, rng: np.random.Generator) -> tuple[Problem, Summit]:
    """Go through the stages, each beside a beam at the last one's prices. Return the last relaxation, and its best."""
    problem, clock = ledger.problem, ledger.clock
    summit = Summit(0, 0, Climber(problem).rates, problem.due_rows[None])
    for number, (posts, parts, sharpness, pace) in enumerate(EFFORTS.long_stages):
        stride = int(problem.heights.max()) // posts
        relaxed = folded(problem, stride) if stride > 1 else problem
        run = ladders(relaxed, _made_true(problem, summit).likely, parts, sharpness)
        stage = partial(climb, relaxed, run, summit.rates, pace, clock)
        summit, found = clock.beside(stage, partial(_plan, ledger, summit, EFFORTS.beam_cells * number // 2, rng))
        ledger.offer_plan(found, "beam")
        if number == 1 and (levels := EFFORTS.certified_cells // len(problem)) >= EFFORTS.least_certified_levels:
            ledger.offer_prices(Oracle(problem, clock).answer(summit.rates, levels))
        ledger.offer_bound(summit.bound, FINE_PRICES, "prices")
    return relaxed, summit


def _made_true(problem: Problem, summit: Summit) -> Summit:
    """Place the jobs of a relaxation's answers as the problem's own arcs demand."""
    return replace(summit, answers=np.array([problem.place(answer <= problem.due_rows) for answer in summit.answers]))


def _plan(ledger: Ledger, summit: Summit, cells: int, rng: np.random.Generator) -> Ints | None:
    problem, now = ledger.problem, ledger.now
    guide = now.placement if now.penalty <= EFFORTS.guiding_ratio * now.bound else None
    return beam(problem, summit.rates, _made_true(problem, summit).answers, guide, cells, ledger.clock, rng)
