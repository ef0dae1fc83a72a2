"""A working week with more hours, as text that `parse_hours` reads."""

from collections.abc import Iterable
from itertools import groupby
from typing import TypeAlias

from duewise.model.hours import DAY, WorkWeek

WEEK = 7 * DAY
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

Span: TypeAlias = tuple[int, int]
"""A beginning and an end, in seconds from Monday's midnight."""


def longer(week: WorkWeek, seconds: int) -> str:
    """Return the week in which each day's last shift goes on for so much longer, or until the next shift begins."""
    spans = _spans(week)
    following = [begin for begin, _ in spans[1:]] + [spans[0][0] + WEEK]
    last_ends = {day * DAY + own[-1][1] for day, own in enumerate(week.shifts) if own}
    return _written(
        (begin, min(end + seconds, next_begin) if end in last_ends else end)
        for (begin, end), next_begin in zip(spans, following, strict=True)
    )


def with_day(week: WorkWeek, day: int) -> str:
    """Return the week in which a free day has the first working day's shifts, but for what night shifts cover."""
    spans = _spans(week)
    first_day = next(filter(None, week.shifts))
    added = [] if week.shifts[day] else [(day * DAY + begin, day * DAY + end) for begin, end in first_day]
    for begin, end in [*spans, *((begin + WEEK, end + WEEK) for begin, end in spans)]:
        parts = (part for first, last in added for part in ((first, min(last, begin)), (max(first, end), last)))
        added = [(first, last) for first, last in parts if first < last]
    return _written([*spans, *added])


def _spans(week: WorkWeek) -> list[Span]:
    return sorted((day * DAY + begin, day * DAY + end) for day, own in enumerate(week.shifts) for begin, end in own)


def _written(spans: Iterable[Span]) -> str:
    """Write shifts. One can last a day at most, so the rest of a longer one is the next day's."""
    shifts: list[list[str]] = [[] for _ in _DAYS]
    for begin, end in spans:
        for first in range(begin, end, DAY):
            shifts[first // DAY % 7].append(f"{_clock(first)}-{_clock(min(first + DAY, end))}")
    texts = [",".join(sorted(own)) for own in shifts]
    runs = [([_DAYS[day] for day in days], text) for text, days in groupby(range(7), texts.__getitem__) if text]
    return "; ".join(f"{'-'.join(dict.fromkeys([days[0], days[-1]]))} {text}" for days, text in runs)


def _clock(seconds: int) -> str:
    return f"{seconds % DAY // 3600:02}:{seconds % 3600 // 60:02}"
