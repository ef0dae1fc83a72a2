"""The working week, and the text that describes it."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from duewise.model.errors import InputError, quoted

DAY = 86_400
DEFAULT_HOURS = "Mon-Fri 09:00-17:00"
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = r"(\d{1,2})(?:[:.](\d\d))?\s*([ap]m)?"
_TOKEN = re.compile(rf"[\s,;]*(?:{_CLOCK}\s*-\s*{_CLOCK}|([a-z]+)(?:\s*-\s*([a-z]+))?)[\s,;]*")


@dataclass(frozen=True)
class WorkWeek:
    """`shifts[weekday]` lists (begin, end) in seconds from that day's midnight; a night shift ends past DAY."""

    text: str
    shifts: tuple[tuple[tuple[int, int], ...], ...]

    @cached_property
    def day_length(self) -> int:
        """The seconds of a usual working day: the commonest length, and of those the longest."""
        lengths = Counter(sum(end - begin for begin, end in day) for day in self.shifts if day)
        return max(lengths, key=lambda length: (lengths[length], length))

    @cached_property
    def week_length(self) -> int:
        """The working seconds in a week."""
        return sum(end - begin for day in self.shifts for begin, end in day)


def parse_hours(text: str) -> WorkWeek:
    """Read `24/7`, or days followed by shifts: `Mon-Fri 09:00-12:00,13:00-17:00; Sat 22:00-06:00`."""
    spec = re.sub("[\u2013\u2014]", "-", text.strip().lower())
    spec = {"24/7": "mon-sun 0-24", "24/5": "mon-fri 0-24"}.get(spec, spec)
    week: list[list[tuple[int, int]]] = [[] for _ in _DAYS]
    days: list[int] = []
    had_shift, position = False, 0
    try:
        while position < len(spec):
            token = _TOKEN.match(spec, position)
            if not token:
                raise ValueError(f"cannot read {quoted(spec[position:])}")
            position = token.end()
            if token[7]:
                first, last = _weekday(token[7]), _weekday(token[8] or token[7])
                named = [(first + step) % 7 for step in range((last - first) % 7 + 1)]
                days, had_shift = ([] if had_shift else days) + named, False
            else:
                begin, end = _seconds(*token.group(1, 2, 3)), _seconds(*token.group(4, 5, 6))
                for day in days or range(5):
                    week[day].append((begin, end if end > begin else end + DAY))
                had_shift = True
        if not had_shift:
            raise ValueError("it does not end with a shift")
        spans = sorted((day * DAY + b, day * DAY + e) for day in range(7) for b, e in week[day])
        following = [begin for begin, _ in spans[1:]] + [spans[0][0] + 7 * DAY]
        if any(end > begin for (_, end), begin in zip(spans, following, strict=True)):
            raise ValueError("two shifts overlap")
    except ValueError as error:
        example = '"Mon-Fri 09:00-12:00,13:00-17:00" or "24/7"'
        raise InputError(f"--hours {quoted(text)}: {error}. Write it like {example}") from None
    return WorkWeek(text.strip(), tuple(tuple(sorted(day)) for day in week))


def _weekday(word: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(word) >= 2 and day.startswith(word):
            return number
    raise ValueError(f"{quoted(word)} is not a day of the week")


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    seconds = hours * 3600 + int(minute or 0) * 60
    if seconds > DAY or int(minute or 0) > 59 or (half and int(hour) > 12):
        raise ValueError(f"{hour}:{minute or '00'} is not a time of day")
    return seconds
