"""The ways to work on a shop that is too large for CP-SAT, and has set-ups, shifts or several resources for a job."""

from dataclasses import replace
from functools import partial

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop import exact, tasks
from duewise.shop.bounding import Bound
from duewise.shop.dispatching import Dispatcher
from duewise.shop.efforts import EFFORTS
from duewise.shop.ledger import Finding, Standing
from duewise.shop.portfolio import Way
from duewise.shop.problem import Problem
from duewise.shop.weaving import COOL, WARM, Weaver

SURE, LIKELY, POSSIBLE, UNLIKELY = 0.05, 0.02, 0.008, 0.001
"""What a way's first turn is expected to gain."""
HOURS_PLACING = 4
"""What annealing's placing of one job counts as, where resources keep their own hours."""


def ways_for(problem: Problem, is_warm: bool) -> list[Way]:
    """Return the ways that apply. A warm start is good already, so what only mends it comes first."""
    weaver = Weaver(problem)
    has_setups = bool(problem.grains.shop.setups)
    first_heat, *other_heats = EFFORTS.heats
    ways = []
    if not problem.undated and problem.scarce.any():
        bound = Bound(problem)
        ways.append(Way(lambda _, now, clock, rng: bound.sharpen(now, clock, rng), SURE, lambda: bound.effort))
        ways.append(Way(partial(_dispatch, Dispatcher(problem), weaver), UNLIKELY if is_warm else SURE))
    ways.append(Way(partial(weaver.improve, WARM), POSSIBLE if is_warm else LIKELY))
    ways.append(Way(partial(weaver.improve, COOL), SURE if is_warm else POSSIBLE))
    # Annealing moves whole runs of one family, which weaving can do only a job at a time.
    ways.append(Way(partial(_anneal, problem, first_heat), LIKELY if has_setups and not is_warm else UNLIKELY))
    ways += [Way(partial(_anneal, problem, heat), POSSIBLE if has_setups else UNLIKELY) for heat in other_heats]
    if np.isfinite(exact.size(problem)):
        ways.append(Way(lambda _, now, clock, rng: tasks.search_windows(problem, now, clock, rng), UNLIKELY))
    if is_warm:
        ways.append(Way(partial(_anneal, problem, EFFORTS.warm_heat), LIKELY))
    return ways


def _anneal(
    problem: Problem, heat: float, steps: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    placings = steps // HOURS_PLACING if problem.grains.shop.hours else steps
    return tasks.anneal(problem, heat, placings, now, clock, rng)


def _dispatch(
    dispatcher: Dispatcher, weaver: Weaver, steps: int, now: Standing, clock: Clock, rng: np.random.Generator
) -> Finding:
    """Dispatch by regret, and weave the best such plan if that is new. Unwoven, it could not match the ledger's."""
    before = dispatcher.plan
    found = dispatcher.vary(steps // 2, now, clock, rng) if dispatcher.settled else dispatcher.survey(now, clock, rng)
    if dispatcher.plan is None or dispatcher.plan is before or clock.stopped:
        return found
    return weaver.improve(WARM, steps // 2, replace(now, plan=dispatcher.plan), clock, rng)
