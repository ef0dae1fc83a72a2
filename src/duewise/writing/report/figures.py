"""The numbers behind the page and the plots."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from duewise.checking.rules import plan_problems
from duewise.model.arrays import NEVER, Ints
from duewise.model.result import Result
from duewise.model.schedule import Moment, Timing, moment, say_moment
from duewise.planning.solving import earliest_finish
from duewise.single.problem.reduction import doomed_jobs, inherited
from duewise.single.strategy.first_plan import all_on_time

MAX_POINTS = 500
MAX_BREAKS = 20_000
REASON_BUDGET = 20_000_000
"""Late jobs times jobs, up to which each late job's soonest finish is worked out."""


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
    orders = {
        "Earliest due date first": all_on_time(instance),
        "The file's own order": Timing.of_order(instance, instance.arrays.precedence.order),
    }
    return [(name, None if plan_problems(timing) else timing.penalty) for name, timing in orders.items()]


def late_reasons(result: Result) -> dict[int, str]:
    """Say in a few words why each late job is late, without solving again."""
    instance, late = result.instance, result.timing.late
    arrays, rows = instance.arrays, np.flatnonzero(late).tolist()
    doomed = doomed_jobs(arrays, late)
    exact = len(rows) * len(instance) <= REASON_BUDGET // 20 or (
        (arrays.deadlines != NEVER).any() and len(rows) * len(instance) <= REASON_BUDGET
    )
    hard, reasons = inherited(arrays.precedence, arrays.deadlines), {}
    for row in rows:
        soonest = int(earliest_finish(arrays.durations, hard, arrays.precedence.closure([row]))) if exact else 0
        if arrays.dues[row] < 0:
            reasons[row] = "Unreachable: overdue at the start"
        elif exact and soonest > arrays.dues[row]:
            reasons[row] = f"Unreachable: it cannot end before {say_moment(moment(instance, soonest))}"
        elif doomed[row]:
            reasons[row] = "Unreachable: it and what it needs take too long"
        else:
            reasons[row] = "Traded: its time went to other jobs"
    return reasons


def breaks(result: Result) -> list[tuple[datetime, datetime]]:
    """Return the stretches without work, from the start to the last finish; none if there are very many."""
    calendar = result.instance.context.calendar
    if not calendar:
        return []
    end = int(calendar.finishes(np.array([result.instance.arrays.durations.sum()]))[0])
    begins, ends = calendar.shifts(end + 7 * 86_400)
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
