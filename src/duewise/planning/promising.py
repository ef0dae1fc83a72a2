"""For a shop: the date that a new order can be promised, and what an earlier one would cost."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.errors import InputError
from duewise.model.job import Job
from duewise.model.result import Result
from duewise.model.schedule import Moment, moment
from duewise.planning.solving import solved
from duewise.planning.variants import bound_by, racing, varied

SOLVES = 4


class Earlier(NamedTuple):
    """A date before the promised one, what keeping it adds to the cost in the best plan found, and who turns late."""

    due: Moment
    extra_penalty: int | float
    would_be_late: list[str]


def promise(
    plan: Result, order: Sequence[Job], time_limit: float | None, seed: int
) -> tuple[Moment, Moment, bool, list[Earlier]]:
    """Return the date, the date if nothing else mattered, whether the first is proven, and the earlier dates.

    A job that is on time stays so, and one that pays by the hour gets no later.
    """
    old, limit = plan.timing, time_limit and time_limit / SOLVES
    free = [replace(job, due=None, deadline=None, penalty=0, penalty_rate=None) for job in order]
    end = Job("the new order " + "".join(job.id for job in order)[:20], 0, penalty=0, after=[job.id for job in order])
    shop = varied(plan.instance, more=[*free, end])
    arrays, count, last = shop.arrays, len(plan.instance), len(shop) - 1
    base = solved(shop, 0, warm_start=plan)
    finishes = _same_times(plan, base)
    kept = np.where(old.late, np.where(arrays.shop.rates[:count] > 0, finishes, NEVER), arrays.dues[:count])
    promises = np.minimum(arrays.deadlines, np.append(kept, np.full(len(shop) - count, NEVER)))
    start = base if base.planned else plan
    safe = solved(racing(shop, last, promises), limit, seed=seed, warm_start=start)
    if not safe.planned:
        raise InputError(f"no date can be promised. {safe.verdict}")
    first = solved(racing(shop, last, arrays.deadlines), limit, seed=seed, warm_start=safe)
    date, soonest, earlier = int(safe.timing.finishes[last]), int(first.timing.finishes[last]), []
    line = arrays.shop.plan_line
    for wanted in (
        sorted({line.reached((line.worked(date) + line.worked(soonest)) // 2), soonest}, reverse=True)
        if soonest < date
        else ()
    ):
        found = solved(bound_by(shop, last, max(wanted, soonest)), limit, seed=seed, warm_start=first).timing
        victims = [shop.ids[job] for job in np.flatnonzero(found.late[:count] & ~old.late)]
        extra = shop.money(
            max(found.penalty - old.penalty * arrays.penalty_scale // plan.instance.arrays.penalty_scale, 0)
        )
        earlier.append(Earlier(moment(shop, int(found.finishes[last])), extra, victims))
    earlier = list({each.due: each for each in earlier}.values())
    return moment(shop, date), moment(shop, soonest), safe.status == "optimal", earlier


def _same_times(plan: Result, other: Result) -> np.ndarray:
    """Return a plan's finishes in the ticks of an instance that has more jobs, and perhaps finer ticks."""
    if plan.instance.context.calendar and other.instance.arrays.shop.hours and not plan.instance.arrays.shop.hours:
        return plan.instance.context.calendar.finishes(plan.timing.finishes) - plan.instance.context.calendar.start
    return plan.timing.finishes * other.instance.arrays.time_scale // plan.instance.arrays.time_scale
