"""Exact numbers: from what a caller passes to whole ticks, and back."""

import math
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import TypeAlias

from duewise.model.errors import quoted

Number: TypeAlias = int | float | Decimal | Fraction
Exact: TypeAlias = int | Fraction

MAX_TICKS = 10**15
"""The largest total in ticks. Up to here a float prints a decimal digit for digit."""
MAX_DIGITS = 40


def exact(value: object) -> Exact:
    """Return `value` as an exact number; a float means the decimal that it prints as.

    Raises `ValueError` with the cause alone, for the caller to place.
    """
    if isinstance(value, bool) or not isinstance(value, Real | Decimal | str):
        raise ValueError(f"{quoted(value)} is not a number")
    if isinstance(value, Integral):
        return int(value)
    if not isinstance(value, Fraction):
        try:
            decimal = Decimal(str(value))
        except InvalidOperation:
            raise ValueError(f"{quoted(value)} is not a number") from None
        if not decimal.is_finite():
            raise ValueError(f"{quoted(value)} is not a finite number")
        if len(decimal.as_tuple().digits) > MAX_DIGITS or abs(decimal.adjusted()) > MAX_DIGITS:
            raise ValueError(f"{quoted(value)} has more than {MAX_DIGITS} digits")
        value = Fraction(decimal)
    return whole_if_possible(value)


def whole_if_possible(value: Exact) -> Exact:
    """Return an `int` where the value is whole: columns of those take a faster path."""
    return value.numerator if value.denominator == 1 else value


def plain(ticks: int, scale: int) -> int | float:
    """Return `ticks / scale` as JSON would hold it: an `int` if whole, else the nearest float."""
    return ticks // scale if ticks % scale == 0 else ticks / scale


def pretty(value: float, bound: bool = False) -> str:
    """Write a number for people, with thousands marks and at most six decimals.

    From 10 up, a number that needs more gets two. A `bound` is then rounded down, so that the claim stays true.
    """
    if abs(value) >= 10 and abs(value - round(value, 6)) > 1e-8:
        return f"{math.floor(value * 100) / 100 if bound else value:,.2f}"
    if 0 < abs(value) < 1e-3:
        return f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.6f}".rstrip("0").rstrip(".")


def money(value: float, bound: bool = False) -> str:
    """Write a cost as people do: whole from 1,000 on, and else with cents if it has any. A `bound` is rounded down."""
    digits = (
        0 if abs(value) >= 1_000 else 2 if abs(value) >= 0.01 or not value else 1 - math.floor(math.log10(abs(value)))
    )
    scaled = Fraction(str(value)) * 10**digits
    whole = math.floor(scaled) if bound else round(scaled)
    return f"{whole // 10**digits:,}" if whole % 10**digits == 0 else f"{whole / 10**digits:,.{digits}f}"


def percent(share: float) -> str:
    """Write a gap, rounded up so that the claim stays true."""
    digits = 1 if share >= 0.01 else 2 if share >= 0.001 else 4
    return f"{math.ceil(round(share * 100 * 10**digits, 9)) / 10**digits:.{digits}f}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Write `1 job` or `3 jobs`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
