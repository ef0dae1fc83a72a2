"""From columns of exact values to whole ticks."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import Faults, InputError
from duewise.model.numbers import MAX_TICKS, Exact

MAX_COST = 2**60
"""What the worst plan may cost, in ticks, so that no sum of costs can overflow."""


def to_ticks(
    fields: dict[str, Sequence[Any]], blame: Callable[[int, str, str], None], faults: Faults
) -> tuple[dict[str, Ints], int]:
    """Put the columns on their least common denominator; an empty cell becomes NEVER."""
    scale, finest, finest_place = 1, 1, (0, "")
    for name, values in fields.items():
        if Fraction in set(map(type, values)):
            for row, value in enumerate(values):
                if value is not None and scale % value.denominator and scale <= MAX_TICKS:
                    scale = math.lcm(scale, value.denominator)
                    if value.denominator > finest:
                        finest, finest_place = value.denominator, (row, name)
    too_fine = "it has too many decimals for exact arithmetic with the other values. Round it"
    if scale > MAX_TICKS:
        blame(*finest_place, too_fine)
        faults.raise_any()
    arrays = {}
    for name, values in fields.items():
        ticks: list[Any] = list(values)
        if all(tick is None for tick in ticks):
            arrays[name] = np.full(len(ticks), NEVER)
            continue
        if scale > 1:
            ticks = [None if v is None else v.numerator * (scale // v.denominator) for v in values]
        if max(map(abs, filter(None, ticks)), default=0) > MAX_TICKS:
            for row, tick in enumerate(ticks):
                if tick is not None and abs(tick) > MAX_TICKS:
                    ticks[row] = 0
                    if abs(tick) // scale < scale:
                        blame(*finest_place, too_fine)
                    else:
                        blame(row, name, too_large("the value"))
        arrays[name] = np.array([NEVER if tick is None else tick for tick in ticks], np.int64)
    return arrays, scale


def too_large(what: str) -> str:
    """Word the fault of a number that outgrows exact arithmetic."""
    return (
        f"{what} is too large for exact arithmetic: it may have 15 digits, decimals included. "
        "Use a larger unit or fewer decimals"
    )


def refuse_amounts(name: str, ticks: Ints, blame: Callable[[int, str, str], None]) -> None:
    """Record amounts that are negative, or too large in all."""
    for index in np.flatnonzero(ticks < 0).tolist():
        blame(index, name, f"a {'duration' if name == 'options' else name.replace('_', ' ')} cannot be negative")
    # A float sum cannot wrap, and is exact well past the limit.
    past = np.flatnonzero(np.cumsum(ticks, dtype=np.float64) > MAX_TICKS)
    if len(past):
        blame(int(past[0]), name, too_large("the total up to here"))


def cost_ticks(
    flat: Sequence[Exact | None], flat_scale: int, hourly: Sequence[Exact | None], time_scale: int, faults: Faults
) -> tuple[Ints, Ints, int]:
    """Return the penalties, the rates for a tick of time, and the ticks of cost in one unit."""
    found, scale = to_ticks({"penalty": flat}, faults.add, faults)
    penalties, scale = found["penalty"], scale * flat_scale
    found, rate_scale = to_ticks({"penalty_rate": hourly}, faults.add, faults)
    rates = filled(found["penalty_rate"], len(penalties), NEVER)
    penalties, rates = np.where(penalties == NEVER, scale * (rates == NEVER), penalties), filled(rates, len(rates), 0)
    common = math.gcd(scale, int(np.gcd.reduce(penalties)))
    penalties, scale = penalties // common, scale // common
    refuse_amounts("penalty", penalties, faults.add)
    refuse_amounts("penalty_rate", rates, faults.add)
    common = math.gcd(rate_scale * time_scale, int(np.gcd.reduce(rates)))
    rates, rate_scale = rates // common, rate_scale * time_scale // common
    both = math.lcm(scale, rate_scale)
    if (
        rates.any()
        and max(both, int(penalties.max()) * both // scale, int(rates.max()) * both // rate_scale) > MAX_COST
    ):
        raise InputError(too_large("the cost of lateness"))
    return (
        (penalties * (both // scale), rates * (both // rate_scale), both) if rates.any() else (penalties, rates, scale)
    )


def filled(ticks: Ints, count: int, default: int) -> Ints:
    """Fill in a column's empty cells, or the whole of one that was left out."""
    return np.where(ticks == NEVER, default, ticks) if len(ticks) else np.full(count, default)
