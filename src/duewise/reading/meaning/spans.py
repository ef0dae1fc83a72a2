"""An amount of working time that a flag gives, in an instance's ticks."""

from fractions import Fraction
from typing import Any

from duewise.model.errors import InputError, quoted
from duewise.model.hours import DEFAULT_HOURS, parse_hours
from duewise.model.instance import Instance
from duewise.model.numbers import MAX_TICKS
from duewise.reading.meaning.amounts import Amounts
from duewise.reading.meaning.durations import span_seconds, unit_seconds


def ticks_of(instance: Instance, amount: Any, flag: str) -> Fraction:
    """Read an amount of working time, such as 2.5 or `90m`, in the instance's ticks; with dates, whole seconds."""
    context = instance.context
    week = parse_hours(context.settings.get("hours", DEFAULT_HOURS))
    number = Amounts([amount], [], None, "", [])
    try:
        seconds = span_seconds(amount, week, number)
        if seconds is not None and not context.unit:
            raise ValueError(f"{quoted(amount)} has a unit, but the jobs have none. Say theirs with --unit")
        if seconds is None and context.unit:
            seconds = number(amount) * unit_seconds(context.typed_unit, week)
        value = number(amount) if seconds is None else Fraction(seconds, unit_seconds(context.unit, week))
        ticks = Fraction(value * instance.arrays.time_scale)
        if not 0 <= ticks <= MAX_TICKS:
            raise ValueError(f"{quoted(amount)} is negative or too large")
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
    return Fraction(round(ticks)) if context.calendar else ticks
