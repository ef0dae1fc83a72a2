"""For a shop: the date that a new order can be promised, and what an earlier one would cost."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.job import Job
from duewise.model.result import Result
from duewise.model.schedule import Moment, Timing
from duewise.model.shop import Dates
from duewise.planning.racing import race
from duewise.planning.solving import solved
from duewise.planning.variants import bound_by, varied
from duewise.retiming.chances import Sample

SOLVES = 4


class Earlier(NamedTuple):
    """A date before the promised one, what keeping it adds to the cost in the best plan found, and who turns late."""

    due: Moment
    extra_penalty: int | float
    would_be_late: list[str]


class Odds(NamedTuple):
    """The chance with which a date is to be kept, and the spread of the jobs that have none of their own."""

    chance: float
    spread: float


class Promise(NamedTuple):
    """The date; that if nothing else mattered; whether the first is proven; earlier ones; and that for the odds."""

    due: Moment
    if_first: Moment
    proven: bool
    earlier: list[Earlier]
    sure: Moment | None


def promise(
    plan: Result, order: Sequence[Job], dates: Dates | None, odds: Odds | None, time_limit: float | None, seed: int
) -> Promise:
    """Return what can be promised for an order.

    A job that is on time stays so, and one that pays by the hour gets no later. `dates` are the order's, if it has any.
    """
    limit = time_limit and time_limit / SOLVES
    free = [replace(job, due=None, deadline=None, penalty=0, penalty_rate=None) for job in order]
    if odds and not odds.spread:
        free = _with_mean_spread(free, plan.instance)
    end = Job("the new order " + "".join(job.id for job in order)[:20], 0, penalty=0, after=[job.id for job in order])
    shop = varied(plan.instance, more=[*free, end], more_dates=dates)
    last = len(shop) - 1
    base = solved(shop, 0, warm_start=plan)
    promising = shop.changed(deadlines=_promises(plan.timing, shop))
    safe = race(promising, last, base if base.planned else plan, limit, seed)
    if not safe.result.planned:
        raise InputError(f"no date can be promised. {safe.result.verdict}")
    first = race(shop, last, safe.result, limit, seed)
    if not first.result.planned or first.finish >= safe.finish:
        first = safe
    due, soonest = (each.result.timing.finish_moments([last])[0] for each in (safe, first))
    if odds:
        sample = Sample(safe.result.timing, odds.spread, None, seed, is_just_in_time=False)
        return Promise(due, soonest, False, [], sample.finishes_by(np.array([last]), odds.chance)[0])
    line = shop.arrays.shop.plan_line
    halfway = max(line.reached((line.worked(safe.finish) + line.worked(first.finish)) // 2), first.finish)
    earlier = {}
    for wanted in sorted({halfway, first.finish} - {safe.finish}, reverse=True):
        found = solved(bound_by(shop, last, wanted), limit, seed=seed, warm_start=first.result)
        if found.planned:
            offer = _offer(plan.timing, found.timing)
            earlier[offer.due] = offer
    return Promise(due, soonest, safe.proven, list(earlier.values()), None)


def _with_mean_spread(jobs: list[Job], instance: Instance) -> list[Job]:
    """Let new jobs that have no spread vary as a table's do on average, since they are no surer than those."""
    known = [spread for spread in instance.context.spreads if spread is not None]
    if not known:
        return jobs
    mean = fmean(known)
    return [replace(job, spread=mean) if job.spread is None else job for job in jobs]


def _promises(old: Timing, shop: Instance) -> Ints:
    """Return the deadlines that keep a plan's promises, in a shop with more jobs and perhaps other ticks."""
    arrays, count = shop.arrays, len(old.instance)
    if shop.axis:
        finishes = shop.axis.ticks(old.finish_instants)
    else:
        finishes = old.finishes * (arrays.time_scale // old.instance.arrays.time_scale)
    if_late = np.where(arrays.shop.rates[:count] > 0, finishes, NEVER)
    deadlines = arrays.deadlines.copy()
    deadlines[:count] = np.minimum(deadlines[:count], np.where(old.late, if_late, arrays.dues[:count]))
    return deadlines


def _offer(old: Timing, new: Timing) -> Earlier:
    """Compare a plan that has the new order, whose end is its last job, with the plan that does not."""
    shop = new.instance
    victims = [shop.ids[job] for job in np.flatnonzero(new.late[: len(old.instance)] & ~old.late)]
    before = old.penalty * shop.arrays.penalty_scale // old.instance.arrays.penalty_scale
    return Earlier(new.finish_moments([len(shop) - 1])[0], shop.money(max(new.penalty - before, 0)), victims)
