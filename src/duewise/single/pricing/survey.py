"""Prices and a nearly fitting placement for very many chains, from little more than one pass over them."""

import numpy as np

from duewise.model.arrays import Floats, Ints, grouped
from duewise.runtime.clock import Clock
from duewise.single.pricing.ascent import Climber
from duewise.single.pricing.oracle import Oracle
from duewise.single.problem.problem import Problem

MIN_JOBS, MIN_CHAINS = 50_000, 1_000
"""With fewer jobs, whole rounds are cheap. With fewer chains, a slice says too little about the rest."""
SLICES = 100
STEPS = np.concatenate([np.geomspace(0.5, 0.1, 30), np.geomspace(0.1, 0.03, SLICES)])
"""One for each slice, after some that find the level. The slices of those are answered again at the end."""


def can_survey(problem: Problem) -> bool:
    """Say whether the problem is chains, and enough of them."""
    return problem.is_chains and len(problem) >= MIN_JOBS and len(problem.shapes) >= MIN_CHAINS


def survey(problem: Problem, clock: Clock, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Answer one random slice of the chains after another, and step as if all had answered like it.

    Each chain keeps its answer. A slice that takes too much time raises the rates for the next, so
    the errors cancel even where chains tie. Returns that placement, and the mean of the later rates.
    """
    oracle, climber, chains = Oracle(problem, clock, rounds=1_000), Climber(problem), len(problem.shapes)
    starts, members = grouped(rng.permutation(chains) % SLICES, np.arange(chains), SLICES)
    slices, total = np.split(members, starts[1:-1]), float(problem.durations.sum())
    placement, seen = np.empty(len(problem), np.int64), []
    for turn, step in enumerate(STEPS.tolist()):
        work = oracle.answer_some(climber.rates, slices[turn % SLICES], placement)
        if work.any():
            climber.step((work * (total / work.sum())).astype(np.int64), step, momentum=0)
        seen.append(climber.rates.copy())
    return placement, np.mean(seen[-SLICES * 3 // 4 :], axis=0)
