"""Plans for durations that vary, and plans that are just in time. Both begin with the tight plan, which has the bound.

The engines then plan a few padded stand-ins for the shop. The plan that does best in runs by chance is improved on
those runs themselves.
"""

import math
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from duewise.checking.rules import plan_problems
from duewise.model.grains import in_grains
from duewise.model.instance import Instance
from duewise.model.result import Progress, Result
from duewise.model.saved import plan_lines
from duewise.model.schedule import Timing
from duewise.retiming.chances import Sample, draw_factors, outcome_of, run_count, spreads_of
from duewise.retiming.forward import as_soon_as_can_be
from duewise.retiming.just_in_time import asking_for_margin, just_in_time
from duewise.retiming.padding import Padding, in_fine_ticks, padded
from duewise.runtime.clock import Clock, running
from duewise.shop.problem.problem import Problem
from duewise.shop.search.hedge.hedging import Hedging, can_hedge
from duewise.solver.engines import run_engine
from duewise.solver.request import Request

T = TypeVar("T")

METHOD = "slack"
TIGHT_SHARE, TRIAL_SHARE, RETRIAL_SHARE = 0.1, 0.04, 0.33
"""Of the time limit: for the tight plan, for each padding, and for the best of those again. That starts afresh, since
the search from an old plan takes only small steps."""
SEARCH_SHARE, MARGIN_SHARE = 0.85, 0.1
"""Of the time limit, for a plan that is only to be just in time: for the tight plan, and for gaining the margin."""
USUAL_LIMIT = 60
"""What the shares are of, if there is no limit."""
PADDINGS = (Padding(0.25, 1.2), Padding(0.35, 0.7, 0.15), Padding(0.3, 1.5, 0.3), Padding(0, 2.5, 1), Padding(1, 0.5))
LEAST_TIGHT_SECONDS = 1
"""The tight plan gets this, or half the limit: many small shops are proven by then."""
MORE_BREAKS = 0.01
"""No saving is worth breaking hard rules more often than the tight plan does, beyond this allowance for chance."""
JUDGING_SHARE = 0.3
"""Plans are compared in so many of the runs that the result is reported on, and on other numbers."""


def plan_as_asked(instance: Instance, request: Request) -> Result:
    """Solve for the durations as given; or with slack, or just in time, if the request says so."""
    if request.spread is None and request.margin is None:
        return run_engine(instance, request)
    clock = request.clock
    share = SEARCH_SHARE if request.spread is None else TIGHT_SHARE
    seconds = max(share * clock.limit, min(LEAST_TIGHT_SECONDS, clock.limit / 2))
    result = _within(clock, seconds, lambda own: run_engine(instance, replace(request, clock=own)))
    if not result.planned and result.status == "unknown" and not clock.interrupted:
        result = _within(clock, math.inf, lambda own: run_engine(instance, replace(request, clock=own)))
    if not result.planned or not len(instance):
        return replace(result, seconds=clock.elapsed)

    timing, moved, risk = result.timing, None, None
    if request.spread is not None:
        began = clock.elapsed
        tight = Sample(timing, request.spread, None, request.seed, is_just_in_time=False).expected_penalty()[0]
        timing = _Search(result, request, request.spread, clock.elapsed - began).best()
    elif request.margin and request.method == "auto":
        timing = _with_margin(result, request, request.margin)
    if request.margin is not None:
        timing, moved = just_in_time(timing, request.margin)
    if request.spread is not None:
        risk = replace(Sample(timing, request.spread, None, request.seed, bool(moved)).risk(), tight_penalty=tight)
    last = Progress(clock.elapsed, instance.money(timing.penalty), instance.money(result.bound))
    if instance.arrays.undated:
        is_as_good = timing.finish <= result.timing.finish
    else:
        is_as_good = timing.penalty <= result.timing.penalty
    return replace(
        result,
        timing=timing,
        risk=risk,
        just_in_time=moved,
        method=result.method if is_as_good else METHOD,
        guarantee=result.guarantee if is_as_good else None,
        seconds=last.seconds,
        history=(*result.history, last),
        interrupted=clock.interrupted,
    )


def _within(clock: Clock, seconds: float, work: Callable[[Clock], T]) -> T:
    """Do some work on a clock of its own, with a part of another's time."""
    own = Clock(max(min(seconds, clock.limit - clock.elapsed), 0), clock.threads, clock.asked)
    began = time.perf_counter()
    context = copy_context()
    context.run(running.set, own)
    found = context.run(work, own)
    clock.excuse(time.perf_counter() - began - own.elapsed)
    clock.interrupted |= own.interrupted
    return found


def _seconds(clock: Clock, share: float) -> float:
    return share * (USUAL_LIMIT if clock.limit == math.inf else clock.limit)


def _solved(instance: Instance, seconds: float, request: Request) -> Result:
    """Solve a stand-in, whose progress is not the user's."""
    return _within(request.clock, seconds, lambda own: run_engine(instance, replace(request, clock=own, report=None)))


def _with_margin(tight: Result, request: Request, margin: int) -> Timing:
    """Return a plan that costs no more than the tight one, and in which more jobs may end the margin early."""
    stand_in = asking_for_margin(tight.timing, margin)
    if stand_in is None or request.clock.interrupted:
        return tight.timing
    from_tight = replace(request, old=plan_lines(tight), gap=0.0)
    found = _solved(stand_in, _seconds(request.clock, MARGIN_SHARE), from_tight)
    if not found.planned:
        return tight.timing
    timing = replace(found.timing, instance=tight.instance)
    return tight.timing if plan_problems(timing) or timing.penalty > tight.timing.penalty else timing


class _Search:
    """For the plan with the least expected cost. `reserve` is the time that summing a plan up takes."""

    def __init__(self, tight: Result, request: Request, spread: float, reserve: float) -> None:
        self._instance, self._request, self._reserve = tight.instance, request, reserve
        self._fine = in_fine_ticks(tight.instance)
        self._spreads = spreads_of(tight.instance, spread)
        self._rng = np.random.default_rng([request.seed, 1])
        runs = math.ceil(JUDGING_SHARE * run_count(len(self._spreads), None))
        self._factors = draw_factors(self._spreads, runs, self._rng)
        self._best = tight.timing
        self._least, breaks = outcome_of(tight.timing, self._factors)
        self._most_breaks = breaks + MORE_BREAKS * max(breaks, 1)

    def best(self) -> Timing:
        """Search for as long as there is time, and anything to gain."""
        request = self._request
        if request.old is not None and self._goes_on():
            self._offer(_solved(self._instance, 0, request).timing)
        tries = {padding: self._tried(padding, TRIAL_SHARE, request) for padding in PADDINGS}
        padding = min(tries, key=lambda own: tries[own][0])
        if (first := tries[padding][1]) and first.status == "feasible":
            self._tried(padding, RETRIAL_SHARE, request)
        if self._goes_on():
            _within(request.clock, self._seconds(1), self._hedge)
        return self._best

    def _goes_on(self) -> bool:
        return (
            self._least > 0
            and bool(self._spreads.any())
            and self._seconds(1) > 0
            and not self._request.clock.interrupted
        )

    def _seconds(self, share: float) -> float:
        clock = self._request.clock
        return min(_seconds(clock, share), clock.limit - clock.elapsed - 2 * self._reserve)

    def _tried(self, padding: Padding, share: float, request: Request) -> tuple[float, Result | None]:
        """Plan a stand-in. Return the mean cost of that plan, and the stand-in's own result."""
        if not self._goes_on():
            return math.inf, None
        result = _solved(padded(self._fine, self._spreads, padding), self._seconds(share), request)
        return self._offer(result.timing), result

    def _offer(self, other: Timing) -> float:
        """Take over the sequences of a plan of the same jobs, if they do best so far. Return their mean cost."""
        if len(other.order) < len(self._instance):
            return math.inf
        timing = as_soon_as_can_be(replace(other, instance=self._instance))
        if not timing:
            return math.inf
        cost, breaks = outcome_of(timing, self._factors)
        if breaks > self._most_breaks:
            return math.inf
        if cost < self._least:
            self._best, self._least = timing, cost
        return cost

    def _hedge(self, clock: Clock) -> None:
        problem, best = Problem(in_grains(self._fine.arrays, by_ticks=True), self._fine.arrays.undated), self._best
        if not can_hedge(problem):
            return
        hedging = Hedging(problem, partial(draw_factors, self._spreads, rng=self._rng), self._rng)
        drafts = [hedging.draft_of(best.starts, best.modes, best.units)]
        clock.supervise(lambda: hedging.improve(drafts[0], clock, drafts.append))
        found = drafts[-1]
        places = np.argsort(found.order)  # They stand in for the starts, of which only the order counts.
        self._offer(Timing(self._instance, found.order, places, found.modes, hedging.units_of(found)))
