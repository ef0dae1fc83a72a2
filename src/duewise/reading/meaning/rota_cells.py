"""The cells of a table of shifts: days of the week, and times of day."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from duewise.model.errors import quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.words import cldr
from duewise.reading.words.vocabulary import key_of

DAY_MINUTES = 1440
DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_ENGLISH = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SETS = {
    **dict.fromkeys(("all", "daily", "everyday", "alldays"), range(7)),
    **dict.fromkeys(("weekday", "weekdays", "workday", "workdays", "mf"), range(5)),
    **dict.fromkeys(("weekend", "weekends"), range(5, 7)),
}
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h](\d\d)(?::(\d\d))?)? ?([ap]m)?", re.IGNORECASE)
_LIST = re.compile("[,;/+&\u3001\uff0c]")
THROUGH = re.compile("\\s*(?:[-\u2013~\u81f3]|\\sto\\s|\\sbis\\s|\\sa\\s)\\s*")


def days_of(cell: Any, monday: int = 1) -> list[int]:
    """Return the days, from Monday as 0, that a cell names. Among numbers, Monday is `monday`."""
    text = text_of(cell)
    if key_of(text) in _SETS:
        return list(_SETS[key_of(text)])
    days = []
    for part in filter(str.strip, _LIST.split(text)):
        ends = [_weekday(end.strip(), monday) for end in THROUGH.split(part, 1)]
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _weekday(word: str, monday: int) -> int:
    key = key_of(word)
    if key in set("01234567"):
        return (int(key) - monday) % 7
    english = {day for day, name in enumerate(_ENGLISH) if len(key) > 1 and name.startswith(key)}
    days = english or cldr.weekdays().get(key, set())
    if len(days) != 1:
        raise ValueError(f"{quoted(word)} is not a day of the week")
    return min(days)


def is_days(text: str) -> bool:
    """Say whether some text names days of the week."""
    try:
        return len(text) < 100 and bool(days_of(text))
    except ValueError:
        return False


def minute_of(cell: Any) -> int:
    """Return a time of day in minutes. 16:59:59 and 23:59 are ways to write the full hour."""
    if isinstance(cell, datetime):
        cell = cell.time()
    if isinstance(cell, time):
        seconds: float = cell.hour * 3600 + cell.minute * 60 + cell.second
    elif isinstance(cell, timedelta):
        seconds = cell.total_seconds()
    elif isinstance(cell, float) and cell % 1:  # A spreadsheet's share of a day, or hours.
        seconds = cell * 3600 * (24 if cell < 1 else 1)
    elif (clock := _CLOCK.fullmatch(text_of(cell))) and int(clock[2] or 0) < 60:
        half = (clock[4] or "").lower()
        hour = int(clock[1]) % 12 + (12 if half == "pm" else 0) if half else int(clock[1])
        seconds = hour * 3600 + int(clock[2] or 0) * 60 + int(clock[3] or 0)
    else:
        seconds = -1
    if not 0 <= seconds <= DAY_MINUTES * 60:
        raise ValueError(f"{quoted(cell)} is not a time of day. Write it like 06:00")
    minute = round(seconds / 60)
    return DAY_MINUTES if minute == DAY_MINUTES - 1 else minute


def is_clock(cell: Any) -> bool:
    """Say whether a cell is a time of day."""
    try:
        minute_of(cell)
    except ValueError:
        return False
    return True
