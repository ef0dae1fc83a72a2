"""Moves a plan's work later, so that orders start no sooner than they must, at no more cost."""

from dataclasses import replace

import numpy as np

from duewise.checking.rules import plan_problems
from duewise.model.arrays import NEVER, Ints
from duewise.model.grains import in_grains
from duewise.model.instance import Instance
from duewise.model.risk import JustInTime
from duewise.model.schedule import Timing
from duewise.model.shop import Shop
from duewise.retiming.backward import latest_ticks
from duewise.retiming.forward import with_starts
from duewise.shop.problem.problem import Problem
from duewise.shop.search.units import units_of

PASSES = 3
"""How often jobs may jump over those that are due sooner, into later gaps."""


def just_in_time(timing: Timing, margin: int) -> tuple[Timing, JustInTime]:
    """Return the plan in which jobs end so many working ticks before their dates where they can, and what it saves."""
    instance, ends = timing.instance, _wanted_ends(timing, margin)
    problem = Problem(in_grains(instance.arrays, by_ticks=True), instance.arrays.undated)
    best = _sound(with_starts(timing, latest_ticks(timing, ends)), ends) or timing
    for _ in range(PASSES):
        jumped = _sound(_into_later_gaps(problem, best, ends), ends)
        jumped = jumped and _sound(with_starts(jumped, latest_ticks(jumped, ends)), ends)
        if not jumped or _waiting(jumped) >= _waiting(best):
            break
        best = jumped
    return best, JustInTime(*map(instance.time, (margin, _waiting(best), _waiting(timing))))


def asking_for_margin(timing: Timing, margin: int) -> Instance | None:
    """Return a stand-in whose plans cost no more than this one, and gain by the margin; or None, if no job lacks it.

    Jobs that are on time are due earlier there, and no dated job may become late, or later.
    """
    arrays, shop = timing.instance.arrays, timing.instance.arrays.shop
    is_dated = arrays.dues != NEVER
    on_time = np.flatnonzero(is_dated & ~timing.late)
    dues, owed_from = arrays.dues.copy(), shop.owed_from.copy()
    dues[on_time] = _before(shop, dues[on_time], margin)
    if (timing.finishes[on_time] <= dues[on_time]).all():
        return None
    owed_from[on_time] = shop.plan_line.works(dues[on_time])
    deadlines = np.minimum(arrays.deadlines, np.maximum(arrays.dues, timing.finishes))
    extras = arrays.extras and replace(shop, owed_from=owed_from)
    return timing.instance.changed(dues=dues, deadlines=deadlines, extras=extras)


def _before(shop: Shop, dates: Ints, margin: int) -> Ints:
    line = shop.usual_line
    return line.reaches(line.works(dates) - margin) if margin else dates


def _sound(timing: Timing, ends: Ints) -> Timing | None:
    return timing if (timing.finishes <= ends).all() and not plan_problems(timing) else None


def _wanted_ends(timing: Timing, margin: int) -> Ints:
    """Return by when each job is to end. One on which no date bears stays as early as it is."""
    arrays, shop = timing.instance.arrays, timing.instance.arrays.shop
    dates = np.minimum(arrays.dues, arrays.deadlines)
    if arrays.undated:
        return np.full(len(dates), timing.finish)
    known = np.flatnonzero(dates != NEVER)
    is_free = arrays.precedence.inherit(dates) == NEVER
    dates[known] = _before(shop, dates[known], margin)
    last = shop.hours.horizon if shop.hours else max(int(dates[known].max()), timing.finish)
    return np.where(is_free, timing.finishes, np.maximum(timing.finishes, np.minimum(dates, last)))


def _into_later_gaps(problem: Problem, timing: Timing, ends: Ints) -> Timing:
    """Fit the jobs in from the end. The result may break a rule."""
    is_pinned = timing.instance.arrays.shop.pins != NEVER
    order = timing.order[np.argsort(-timing.finishes[timing.order], kind="stable")]
    table = np.column_stack([timing.starts, timing.finishes, timing.modes, timing.units])
    plan = problem.fitted_backward(order, table, np.where(is_pinned, timing.finishes, ends))
    return Timing.of_starts(
        timing.instance, plan.starts.copy(), plan.modes.copy(), units_of(problem, plan, timing.units)
    )


def _waiting(timing: Timing) -> int:
    """Return the working time for which finished jobs lie waiting for their next step or their date, in all."""
    arrays, shop = timing.instance.arrays, timing.instance.arrays.shop
    wanted = np.minimum(arrays.dues, arrays.deadlines)
    np.minimum.at(wanted, shop.links.before, timing.starts[shop.links.after])
    own = (wanted != NEVER) & (wanted > timing.finishes)
    return int((shop.usual_line.works(wanted[own]) - shop.usual_line.works(timing.finishes[own])).sum())
