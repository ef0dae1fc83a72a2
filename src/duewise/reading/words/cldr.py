"""Months, weekdays, halves of the day and units of time in every language, from Babel. Loading them takes a moment."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any
from unicodedata import normalize

from duewise.reading.words.vocabulary import key_of, languages


def _locales() -> Iterator[Any]:
    from babel import Locale

    return map(Locale.parse, languages())


def _names(kind: str, widths: tuple[str, ...] = ("wide", "abbreviated")) -> dict[str, set[Any]]:
    found: dict[str, set[Any]] = {}
    for locale in _locales():
        for context in ("format", "stand-alone"):
            for width in widths:
                for value, name in getattr(locale, kind)[context][width].items():
                    found.setdefault(key_of(name), set()).add(value)
    return found


@cache
def months() -> dict[str, int]:
    """Return the number of each month's name, or of its first three letters, where that can mean only one."""
    found = _names("months")
    for name, numbers in list(found.items()):
        found.setdefault(name[:3] + "*", set()).update(numbers)
    return {name.rstrip("*"): min(numbers) for name, numbers in reversed(found.items()) if len(numbers) == 1} | {
        "mrz": 3
    }


@cache
def weekdays() -> dict[str, set[int]]:
    """Return the days, from Monday as 0, that each name may mean."""
    return _names("days", ("wide", "abbreviated", "short"))


@cache
def day_halves() -> dict[str, str]:
    """Return `am` or `pm` for each word that means one, as it is written."""
    tables = (
        table
        for locale in _locales()
        for table in (locale.periods, *map(locale.day_periods["format"].get, ("wide", "abbreviated")))
    )
    found = {
        normalize("NFKC", table[half]).lower(): half
        for table in tables
        for half in ("am", "pm")
        if table and half in table
    }
    return found | {"am": "am", "pm": "pm"}


@cache
def units() -> dict[str, str]:
    """Return the unit of time that each word names, leaving out any word that may also name another."""
    from babel.units import format_unit

    found: dict[str, set[str]] = {}
    for locale in _locales():
        for unit in ("second", "minute", "hour", "day", "week", "month", "year"):
            for length, amount in ((length, amount) for length in ("long", "short") for amount in (1, 2, 5, 1.5)):
                name = re.sub(r"\d[\d.,]*", "", format_unit(amount, f"duration-{unit}", length, locale=locale))  # type: ignore[arg-type]
                found.setdefault(key_of(name), set()).add(f"{unit}s")
    return {name: min(own) for name, own in found.items() if len(own) == 1 and not own & {"months", "years"}}
