"""Rounds estimates to the digits that their runs support."""

import math

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.axis import Axis
from duewise.model.schedule import Moment, Timing, datetimes

EXACT_DIGITS = 9
"""A figure that is the same in all runs keeps so many decimals. The rest is the noise of floating point."""
ROUND_SECONDS = np.array([1, 60, 300, 900, 3_600])


def rounded(value: float, error: float) -> int | float:
    """Round an estimate at the first digit of its error."""
    return _plain(round(value, _digits(value, error)))


def rounded_share(share: float, runs: int) -> float:
    """Round a share of the runs. It is 0 or 1 only if no run, or every one, counts."""
    if share in (0, 1):
        return share
    digits = 1 if runs < 25 else 2 if runs < 2_500 else 3
    step: float = 10**-digits
    return min(max(round(share, digits), step), 1 - step)


def rounded_finishes(timing: Timing, jobs: Ints, ticks: Floats, errors: Floats, dates: Ints) -> list[Moment]:
    """Return the finishes of some jobs as the user counts time.

    Each is rounded up, so that "done by then" stays true; but not past a date that it keeps.
    """
    instance = timing.instance
    limits = np.where(ticks <= dates, dates, NEVER)
    if instance.axis:
        return datetimes(instance, _round_instants(timing, instance.axis, jobs, ticks, errors, limits))
    times, time_errors = (own / instance.arrays.time_scale for own in (ticks, errors))
    rows = zip(times.tolist(), time_errors.tolist(), limits.tolist(), strict=True)
    return [min(_rounded_up(time, error), instance.time(limit)) for time, error, limit in rows]


def _round_instants(timing: Timing, axis: Axis, jobs: Ints, ticks: Floats, errors: Floats, limits: Ints) -> Ints:
    whole = np.ceil(ticks).astype(np.int64)
    # Working ticks do not say where in a break a milestone happens, but the plan does.
    instants = np.where(whole == timing.finishes[jobs], timing.finish_instants[jobs], axis.instants(whole))
    steps = ROUND_SECONDS[np.searchsorted(ROUND_SECONDS[1:], errors, "right")]
    later = -(-instants // steps) * steps
    return np.clip(axis.instants(limits), instants, later)


def _rounded_up(value: float, error: float) -> int | float:
    digits = _digits(value, error)
    nearest = round(value, digits)
    if nearest >= round(value, EXACT_DIGITS):
        return _plain(nearest)
    return _plain(round(nearest + 10.0**-digits, digits))


def _digits(value: float, error: float) -> int:
    if error <= abs(value) / 10**EXACT_DIGITS:
        return EXACT_DIGITS
    return -math.floor(math.log10(error))


def _plain(value: float) -> int | float:
    return int(value) if value % 1 == 0 else value
