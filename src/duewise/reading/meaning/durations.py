"""Spans of working time as people write them: `90m`, `1:30`, `3h30m`, `2 days`, `PT2H`."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any
from unicodedata import normalize

from duewise.model.errors import InputError, quoted
from duewise.model.hours import WorkWeek
from duewise.model.numbers import Exact
from duewise.reading.words import cldr
from duewise.reading.words.vocabulary import all_words, key_of

_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?|hours))?")
_PART = re.compile(r"(\d+/[1-9]\d*|\d[\d.,]*|[.,]\d+) ?([^\W\d_]+(?:[/-][^\W\d_]+)?)\.?(?:,? (?:and )?)?")
_ISO = re.compile(r"p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?")


def unit_named(word: str) -> str:
    """Return the full name of a unit of time."""
    if not (unit := all_words().units.get(key_of(str(word)))):
        raise InputError(f"--unit is seconds, minutes, hours, days or weeks, not {quoted(word)}")
    return unit


def unit_seconds(unit: str, week: WorkWeek) -> int:
    """Return a unit's working seconds: a day is a usual working day, and a week a working week."""
    return {"seconds": 1, "minutes": 60, "hours": 3600, "days": week.day_length, "weeks": week.week_length}[unit]


def span_seconds(cell: Any, week: WorkWeek, number: Callable[[str], Exact]) -> Exact | None:
    """Return the seconds of a cell that carries its own unit; None for any other cell."""
    if isinstance(cell, date) and cell.year <= 1900:  # A workbook's span of a day or more, formatted as a time.
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - datetime(1899, 12, 31)
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        return Fraction(round(cell.total_seconds() * 100), 100)
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    text = " ".join(normalize("NFKC", cell).lower().rstrip("?").split())
    if clock := _CLOCK.fullmatch(text):  # This is how a timedelta prints, so its days have 24 hours.
        return (int(clock[1] or 0) * 24 + int(clock[2])) * 3600 + int(clock[3]) * 60 + Fraction(clock[4] or 0)
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "")
    text = re.sub(r"(\d ?h ?[0-5]\d)$", r"\1m", text)
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text):
        return None
    lengths = [_seconds_in(word, week) for _, word in parts]
    amounts = (Fraction(n) if "/" in n else number(n) for n, _ in parts)
    return sum(amount * length for amount, length in zip(amounts, lengths, strict=True)) if all(lengths) else None


def _seconds_in(word: str, week: WorkWeek) -> Exact:
    """Return the working seconds of a unit in any language; 0 if the word is none."""
    unit = all_words().units.get(key_of(word)) or (word != "ms" and cldr.units().get(key_of(word)))
    return unit_seconds(unit, week) if unit else Fraction(word == "ms", 1000)
