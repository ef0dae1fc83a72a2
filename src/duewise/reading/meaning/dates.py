"""Dates as people write them. The order of day and month is settled by all the cells together."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import count
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.model.calendar import EPOCH, wall_instants
from duewise.model.errors import quoted
from duewise.model.hours import DAY
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.foreign_dates import in_plain_form

_TIME = re.compile(
    r"(?:^|,? (?:at |@ ?|- )?|(?<=\d)T)(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]\.?m\.?)?| ?([ap]\.?m\.?))"
    r"(?: ?(?:uhr|h))? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_DAY_NUMBER = re.compile(r"\d{8}|\d{5}([.,]\d+)?")
_NUMERIC = re.compile(r"(?:[a-z]{2,9}\.?,? )?(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?", re.IGNORECASE)
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
FEW = 1_000
"""If half of so many cells repeat, each distinct one is split only once."""
SERIALS = (36_526, 73_051)
"""The numbers by which spreadsheets know the days of the years 2000 to 2099."""
EITHER_ORDER = "may be day-month or month-day. Say --date-order dmy or --date-order mdy"
_SPELLING = "Write it like 2027-01-14 or 2027-01-14 15:30"


def looks_like_date(cell: Any, any_language: bool = False) -> bool:
    """Say whether a cell is meant as a date, even if it is not a valid one."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    day = _split(in_plain_form(cell)[0] if any_language and not cell.isdigit() else cell)[0]
    numeric = _NUMERIC.fullmatch(day)
    return bool(
        (numeric and len(numeric[1]) != 3 and len(numeric[4]) != 3) or (_MONTH.search(day) and re.search(r"\d", day))
    )


def say_order(order: str) -> str:
    """Word the note on the order of day, month and year."""
    parts = {"d": "day", "m": "month", "y": "year"}
    return f"Dates are read as {'-'.join(parts[letter] for letter in order)}."


def day_number(cell: Any) -> date | None:
    """Return the date of a spreadsheet's serial number, or of digits such as 20270114."""
    if not (_DAY_NUMBER.fullmatch(cell) if isinstance(cell, str) else isinstance(cell, (int, float))):
        return None
    number = float(cell.replace(",", ".")) if isinstance(cell, str) else cell
    if SERIALS[0] <= number < SERIALS[1]:
        moment = datetime(1899, 12, 30) + timedelta(seconds=round(number * 86_400))
        return moment if number % 1 else moment.date()
    try:
        return date.fromisoformat(str(int(number))) if 20_000_101 <= number < 21_000_000 and not number % 1 else None
    except ValueError:
        return None


class Stamps(NamedTuple):
    """A column of dates, and the cause for each row that has none.

    Attributes:
        days: Ordinals; 0 for a row that is empty or bad.
        seconds: From midnight; -1 for a date alone.
        offsets: From UTC, in seconds; NaN where none is given.
    """

    days: Ints
    seconds: Ints
    offsets: Floats
    faults: dict[int, str]

    def instants(self, zone: ZoneInfo, day_means: int) -> Ints:
        """Return seconds since 1970; anything, for a day of 0. A date alone means so many seconds past midnight."""
        days, seconds = np.where(self.days, self.days, EPOCH), np.where(self.seconds < 0, day_means, self.seconds)
        fixed = (days - EPOCH) * DAY + seconds - np.nan_to_num(self.offsets).astype(np.int64)
        return np.where(np.isnan(self.offsets), wall_instants(days, seconds, zone), fixed)


def _split(cell: str) -> tuple[str, str]:
    """Return a cell's date, and what follows it if that is a time of day."""
    text = " ".join(cell[:100].split())
    clock = _TIME.search(text) if ":" in text or text[-1:] in "mM." else None
    return (text[: clock.start()], clock[0].lstrip("T")) if clock else (text, "")


def _clock(text: str) -> tuple[int, float]:
    """Return the seconds and the offset of a time of day. The seconds are -1 for none, and -2 for a bad one."""
    clock = _TIME.fullmatch(text)
    if not clock:
        return -2 if text else -1, math.nan
    hour, minute, second = int(clock[1]), int(clock[2] or 0), int(clock[3] or 0)
    half, zone = (clock[4] or clock[5] or "").lower(), clock[6]
    seconds = 3600 * (hour % 12 + 12 * half.startswith("p") if half else hour) + 60 * minute + second
    digits = zone[1:].replace(":", "").ljust(4, "0") if zone and not zone.isalpha() else "0000"
    if (half and hour > 12) or max(minute, second) > 59 or seconds > DAY or digits > "1800":
        return -2, math.nan
    offset = 3600 * int(digits[:2]) + 60 * int(digits[2:])
    return seconds, (-offset if zone[0] == "-" else offset) if zone else math.nan


def _halves(cells: Sequence[Any], modern: bool) -> tuple[Sequence[str], Sequence[str]]:
    """Return each cell's date and time as text. A column has far fewer distinct halves than cells."""
    texts = [cell if type(cell) is str else _written(cell) for cell in cells]
    for mark in " T":
        parts = [text.partition(mark) for text in texts]
        days, clocks = [part[0] for part in parts], [part[2] for part in parts]
        if all(not day or (_NUMERIC.fullmatch(day) and day[0].isdigit()) for day in set(days)) and all(
            not clock or _TIME.fullmatch(clock) for clock in set(clocks)
        ):
            return days, clocks
    halves = {text: ("", "") if is_nothing(text) else _split(_written(day_number(text) or text)) for text in set(texts)}
    if modern:
        plain = cache(_plain_halves)
        for text, (day, clock) in halves.items():
            own = plain(day if text.isascii() and clock else text) if day and not day_number(text) else (day, "")
            halves[text] = own[0], own[1] or clock * text.isascii()
    return [halves[text][0] for text in texts], [halves[text][1] for text in texts]


def _distinct(cells: Sequence[Any]) -> tuple[Sequence[Any], Ints]:
    """Return the cells that must be read, and each row's place among them."""
    if not len(set(cells[:FEW])) < FEW // 2 < len(cells):
        return cells, np.arange(len(cells))
    places: dict[Any, int] = defaultdict(count().__next__)
    rows = np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))
    return list(places), rows


def _plain_halves(text: str) -> tuple[str, str]:
    """Return a date in English or digits, with any weekdays that its name may mean after a bar; and its time."""
    plain, weekdays = in_plain_form(text)
    day, clock = _split(plain)
    return day.strip(" ,") + "|" * bool(weekdays) + "".join(map(str, sorted(weekdays))), clock


def _written(cell: Any) -> str:
    if isinstance(cell, datetime) and cell.microsecond >= 500_000 and cell.year < 9999:
        cell += timedelta(seconds=0.5)  # A workbook's 17:00 may be stored as 16:59:59.999.
    return cell.isoformat(" ", "seconds") if isinstance(cell, datetime) else text_of(cell)


def _are_dotted(texts: Iterable[str]) -> bool:
    """Say whether all the dates that begin with a day or a month have dots. Nobody puts the month first in those."""
    matches = (_NUMERIC.fullmatch(text.partition("|")[0]) for text in texts)
    return {match[2] for match in matches if match and len(match[1]) <= 2} == {"."}


class Dates:
    """Reads columns of dates. Without an `order`, the cells that can be read only one way decide for the others."""

    def __init__(self, columns: Mapping[str, Sequence[Any]], order: str | None, modern: bool = True) -> None:
        self._columns = {name: _distinct(cells) for name, cells in columns.items()}
        self._halves = {name: _halves(cells, modern) for name, (cells, _) in self._columns.items()}
        self._modern, texts = modern, sorted({day for days, _ in self._halves.values() for day in set(days)})
        self._witnesses: dict[str, str] = {}
        for text in texts:
            match = _NUMERIC.fullmatch(text.partition("|")[0])
            if match and len(match[1]) <= 2 and (int(match[1]) > 12) != (int(match[3]) > 12):
                self._witnesses.setdefault("dmy" if int(match[1]) > 12 else "mdy", text)
        self.order = order or (next(iter(self._witnesses)) if len(self._witnesses) == 1 else None)
        if modern and not self.order and not self._witnesses and _are_dotted(texts):
            self.order = "dmy"
        named = [text for text in texts if "|" in text and re.match(r"\d\d? ?[-/.] ?\d", text)]
        if named and not order:  # Weekdays tell the order too, and they alone can tell a year that comes first.
            fitting = [each for each in ("dmy", "mdy", "ymd") if self.days_in(each, named)]
            self.order = fitting[0] if len(fitting) == 1 else self.order

    def days_in(self, order: str, texts: Iterable[str] | None = None) -> list[int]:
        """Return the ordinals of some dates, or of all, if they were in an order; nothing if any cannot be."""
        before, self.order, days = self.order, order, []
        with suppress(ValueError):
            days = [
                self._day(text).toordinal()
                for text in texts or {day for days, _ in self._halves.values() for day in days} - {""}
            ]
        self.order = before
        return days

    def read(self, name: str) -> Stamps:
        """Return one of the columns."""
        day_texts, clock_texts = self._halves[name]
        cells, of_rows = self._columns[name]
        ordinals, causes = {"": 0}, {"": "has no date"}
        for text in set(day_texts) - {""}:
            try:
                ordinals[text] = self._day(text).toordinal()
            except ValueError as error:
                ordinals[text], causes[text] = -1, str(error)
        places = {text: place for place, text in enumerate(set(clock_texts))}
        rows = np.fromiter(map(places.__getitem__, clock_texts), np.int64)
        clocks = np.array(list(map(_clock, places)), float).reshape(-1, 2)[rows]
        days, seconds = np.fromiter(map(ordinals.__getitem__, day_texts), np.int64), clocks[:, 0].astype(np.int64)
        is_bad = (days < 0) | (seconds == -2) | ((days == 0) & (seconds >= 0))
        days[is_bad] = 0
        bad = np.flatnonzero(is_bad[of_rows])
        faults = {
            row: f"{quoted(cells[cell])} {causes.get(day_texts[cell], 'has no valid time of day')}"
            for row, cell in zip(bad.tolist(), of_rows[bad].tolist(), strict=True)
        }
        return Stamps(days[of_rows], seconds[of_rows], clocks[of_rows, 1], faults)

    def _day(self, text: str) -> date:
        text, _, weekdays = text.partition("|")
        day = self._date(text)
        if weekdays and str(day.weekday()) not in weekdays:
            raise ValueError(f"names another weekday than {day:%d %B %Y} is, a {day:%A}. Mend it, or say --date-order")
        return day

    def _date(self, text: str) -> date:
        match = _NUMERIC.fullmatch(text)
        if not match:
            if spelled := _spelled(text, self._modern):
                return spelled
            raise ValueError(f"is not a date with a day, month and year. {_SPELLING}")
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) > 2 or (self.order == "ymd" and len(match[4]) <= 2):
            year, month, day = first, second, third
        elif self.order in ("dmy", "mdy") or first == second or min(first, second) > 12:
            year, month, day = (third, first, second) if self.order == "mdy" else (third, second, first)
        elif len(self._witnesses) == 2:
            shown = " and ".join(map(quoted, self._witnesses.values()))
            raise ValueError(f"is unclear, as the dates mix both orders of day and month, as in {shown}. {_SPELLING}")
        else:
            raise ValueError(EITHER_ORDER)
        try:
            return date(year + 2000 if year < 100 else year, month, day)
        except ValueError:
            raise ValueError("is not a day of the calendar") from None


def _spelled(text: str, this_century: bool) -> date | None:
    """Read a date whose month is a word. Two defaults show whether any part of it is missing."""
    from dateutil import parser

    if not _MONTH.search(text):
        return None

    class ThisCentury(parser.parserinfo):  # type: ignore[misc]
        def convertyear(self, year: int, century_specified: bool = False) -> int:
            return year + 2000 if year < 100 and not century_specified else year

    try:
        with warnings.catch_warnings(action="error"):
            one, other = (
                parser.parse(
                    text,
                    ThisCentury() if this_century else None,
                    default=datetime(2000 + n, n, n),
                    dayfirst=not text[:4].isdigit(),
                )
                for n in (1, 3)
            )
    except (ValueError, ArithmeticError, Warning):
        return None
    return one.date() if one == other and one.time() == time() and not one.tzinfo else None
