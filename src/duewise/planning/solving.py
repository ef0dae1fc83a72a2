"""What the questions share."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import InputError, listed
from duewise.model.freezing import frozen
from duewise.model.instance import Instance
from duewise.model.numbers import counted
from duewise.model.result import Result
from duewise.solver.solve import solve


class InfeasibleError(InputError):
    """The question has no answer, since there is no plan that meets the hard deadlines. `result` says why."""

    def __init__(self, result: Result) -> None:
        super().__init__(str(result))
        self.result = result


def solved(instance: Instance, time_limit: float | None, **options: Any) -> Result:
    """Solve for the durations as given, as one step of a question, which Ctrl-C ends altogether."""
    result = solve(instance.as_given() if instance.context.spreads else instance, time_limit, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return replace(result, instance=instance, timing=replace(result.timing, instance=instance))


def plan_for(subject: Instance | Result, time_limit: float | None, seed: int) -> Result:
    """Return the plan that a question is about: the one given, with its frozen jobs pinned, or the best found."""
    result = subject if isinstance(subject, Result) else solved(subject, time_limit, seed=seed)
    if not result.planned:
        raise InfeasibleError(result)
    return _pinned(result) if result.frozen else result


def _pinned(result: Result) -> Result:
    """Return a plan with frozen jobs as one of the instance that its bound is for."""
    timing = result.timing
    jobs = np.array([result.instance.rows[id] for id in result.frozen], np.int64)
    instance, originals = frozen(result.instance, jobs, timing.starts[jobs], timing.modes[jobs])
    if dates := instance.arrays.dates:
        pins = dates.pins.copy()
        pins[jobs] = timing.start_instants[jobs]
        instance = instance.changed(dates=replace(dates, pins=pins))
    modes = np.searchsorted(originals, timing.modes)
    return replace(result, instance=instance, timing=replace(timing, instance=instance, modes=modes))


def say_frozen(result: Result) -> str:
    """Return a last line for an answer about a plan with frozen jobs; or nothing."""
    if not result.frozen:
        return ""
    return f"\nThis leaves the plan's {counted(len(result.frozen), 'frozen job')} in place: {listed(result.frozen)}."


def earliest_finish(durations: Ints, dates: Ints, jobs: list[int], extra: int | Fraction = 0) -> int | Fraction:
    """Return the earliest time by which `jobs` and `extra` work can be done, with every job still done by its date.

    `jobs` includes all that they need, and `dates` are inherited ones that can be met. The jobs go right
    after the last date that they would overrun.
    """
    others = np.ones(len(dates), bool)
    others[jobs] = False
    own = int(durations[jobs].sum()) + extra
    bound = np.flatnonzero(others & (dates != NEVER))
    bound = bound[np.argsort(dates[bound], kind="stable")]
    loads = np.cumsum(durations[bound])
    overrun = np.flatnonzero(dates[bound] - loads < math.ceil(own))
    return own + (int(loads[overrun[-1]]) if len(overrun) else 0)
