"""The numbers behind the page and the plots."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from duewise.checking.rules import plan_problems
from duewise.model.arrays import NEVER, Ints
from duewise.model.grains import in_grains
from duewise.model.result import Result
from duewise.model.schedule import Moment, Timing
from duewise.runtime.clock import Clock
from duewise.shop.problem.problem import Problem
from duewise.shop.search.dispatch.rules import by_rule
from duewise.single.problem.reduction import inherited
from duewise.single.strategy.first_plan import all_on_time

MAX_POINTS = 500
MAX_BREAKS = 5_000


@dataclass(frozen=True)
class Load:
    """Cumulative work against working time, in the instance's unit.

    Attributes:
        demanded: The work that must be done by each time for every job to be on time.
        planned: The part of it that the plan keeps.
    """

    times: list[float]
    demanded: list[float]
    planned: list[float]


def load(result: Result) -> Load:
    """Return the load at up to MAX_POINTS of the due dates."""
    arrays = result.instance.arrays
    wanted = inherited(arrays.precedence, np.minimum(arrays.dues, arrays.deadlines)).clip(0)
    kept = inherited(arrays.precedence, result.timing.promises)
    times = np.union1d(wanted[wanted != NEVER], [0])
    times = np.union1d(times[times <= 2 * arrays.durations.sum()], min(times[-1], 2 * arrays.durations.sum()))
    times = times[np.unique(np.linspace(0, len(times) - 1, MAX_POINTS).round().astype(int))]

    def by(dates: Ints) -> list[float]:
        order = np.argsort(dates)
        work = np.append(0, np.cumsum(arrays.durations[order]))[np.searchsorted(dates[order], times, "right")]
        return list(work / arrays.time_scale)

    return Load(list(times / arrays.time_scale), by(wanted), by(kept))


def baselines(result: Result) -> list[tuple[str, int | None]]:
    """Return what two simple orders cost, in ticks; None where one misses a hard deadline."""
    instance = result.instance
    if instance.arrays.beyond_one_resource:
        problem = Problem(in_grains(instance.arrays), False)
        rules = {"Most urgent first": problem.urgency, "The file's own order": np.arange(len(instance), dtype=float)}
        plans = {name: by_rule(problem, keys, Clock()) for name, keys in rules.items()}
        return [(name, None if plan.breach else plan.cost * problem.grains.coin) for name, plan in plans.items()]
    orders = {
        "Earliest due date first": all_on_time(instance),
        "The file's own order": Timing.of_order(instance, instance.arrays.precedence.order),
    }
    return [(name, None if plan_problems(timing) else timing.penalty) for name, timing in orders.items()]


def breaks(result: Result, line: int) -> list[tuple[datetime, datetime]]:
    """Return the stretches in which a timeline does not work, up to the last finish; none if there are very many."""
    calendar, hours = result.instance.context.calendar, result.instance.arrays.shop.hours
    if not calendar:
        return []
    end = int(result.timing.finish_instants.max(initial=calendar.start)) + 7 * 86_400
    if hours:
        shown = hours.lines[line].begins + calendar.start < end
        begins, ends = (
            own[shown].clip(max=hours.horizon) + calendar.start
            for own in (hours.lines[line].begins, hours.lines[line].ends)
        )
    else:
        begins, ends = calendar.shifts(end)
    after, until = np.append(calendar.start, ends)[:-1], begins
    real = (after < until) & (len(begins) <= MAX_BREAKS)
    return list(zip(calendar.datetimes(after[real]), calendar.datetimes(until[real]), strict=True))


def on_axis(value: Moment | None) -> float | None:
    """Return a moment as a number: itself, or its wall-clock seconds since 1970."""
    return (
        int((value.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds())
        if isinstance(value, datetime)
        else value
    )
