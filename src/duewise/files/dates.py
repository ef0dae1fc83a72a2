"""Dates as people write them. The order of day and month is settled by all the cells together."""

import re
import warnings
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any

from duewise.model.errors import quoted

_TIME = re.compile(
    r"(?:^|,? (?:at |@ ?|- )?|(?<=\d)T)(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]\.?m\.?)?| ?([ap]\.?m\.?))"
    r"(?: ?(?:uhr|h))? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(?:[a-z]{2,9}\.?,? )?(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?", re.IGNORECASE)
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
SERIALS = (36_526, 73_051)
"""The numbers by which spreadsheets know the days of the years 2000 to 2099."""
_SPELLING = "Write it like 2027-01-14 or 2027-01-14 15:30"


def looks_like_date(cell: Any) -> bool:
    """Say whether a cell is meant as a date, even if it is not a valid one."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    day = _split(cell)[0]
    numeric = _NUMERIC.fullmatch(day)
    return bool((numeric and len(numeric[1]) != 3 and len(numeric[4]) != 3) or _MONTH.search(day))


def day_number(cell: Any) -> date | None:
    """Return the date of a spreadsheet's serial number, or of digits such as 20270114."""
    if not isinstance(cell, int | float) and not (
        isinstance(cell, str) and re.fullmatch(r"\d{8}|\d{5}([.,]\d+)?", cell)
    ):
        return None
    number = float(cell.replace(",", ".")) if isinstance(cell, str) else cell
    if SERIALS[0] <= number < SERIALS[1]:
        moment = datetime(1899, 12, 30) + timedelta(seconds=round(number * 86_400))
        return moment if number % 1 else moment.date()
    try:
        return date.fromisoformat(str(int(number))) if 20_000_101 <= number < 21_000_000 and not number % 1 else None
    except ValueError:
        return None


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    text = " ".join(cell[:100].split())
    clock = _TIME.search(text) if ":" in text or text[-1:] in "mM." else None
    return text[: clock.start()] if clock else text, clock


class Dates:
    """Reads dates. Without an `order`, the cells that can be read only one way decide for the others."""

    def __init__(self, cells: Iterable[Any], order: str | None) -> None:
        self._parts = {cell: _split(cell) for cell in cells if isinstance(cell, str)}
        self._days: dict[str, date] = {}
        self._witnesses: dict[str, str] = {}
        for text in sorted({day for day, _ in self._parts.values()}):
            match = _NUMERIC.fullmatch(text)
            if match and len(match[1]) <= 2 and (int(match[1]) > 12) != (int(match[3]) > 12):
                self._witnesses.setdefault("dmy" if int(match[1]) > 12 else "mdy", text)
        self.order = order or (next(iter(self._witnesses)) if len(self._witnesses) == 1 else None)

    def __call__(self, cell: Any) -> date | datetime:
        """Return a `date` if the cell has no time of day. Raises `ValueError` with the cause."""
        if isinstance(cell, datetime):  # A workbook's 17:00 may be stored as 16:59:59.999.
            whole = datetime.combine(cell.date(), cell.timetz().replace(microsecond=0))
            return whole + timedelta(seconds=cell.microsecond >= 500_000 and cell.year < 9999)
        if isinstance(cell, date):
            return cell
        text, clock = self._parts.get(cell) or _split(str(cell))
        if text not in self._days:
            self._days[text] = self._day(text, cell)
        if not clock:
            return self._days[text]
        hour, half = int(clock[1]), (clock[4] or clock[5] or "").lower()
        try:
            if half and hour > 12:
                raise ValueError
            hour = hour % 12 + 12 * half.startswith("p") if half else hour
            minute, second = int(clock[2] or 0), int(clock[3] or 0)
            if (hour, minute, second) == (24, 0, 0):
                return datetime.combine(self._days[text] + timedelta(days=1), time(), _zone(clock[6]))
            return datetime.combine(self._days[text], time(hour, minute, second), _zone(clock[6]))
        except (ValueError, OverflowError):
            raise ValueError(f"{quoted(cell)} has no valid time of day") from None

    def _day(self, text: str, cell: Any) -> date:
        match = _NUMERIC.fullmatch(text)
        if not match:
            if spelled := _spelled(text):
                return spelled
            raise ValueError(f"{quoted(cell)} is not a date with a day, month and year. {_SPELLING}")
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) > 2 or (self.order == "ymd" and len(match[4]) <= 2):
            year, month, day = first, second, third
        elif self.order in ("dmy", "mdy") or first == second or min(first, second) > 12:
            year, month, day = (third, first, second) if self.order == "mdy" else (third, second, first)
        elif len(self._witnesses) == 2:
            shown = " and ".join(map(quoted, self._witnesses.values()))
            raise ValueError(f"{quoted(cell)}: the dates mix both orders of day and month, as in {shown}. {_SPELLING}")
        else:
            raise ValueError(f"{quoted(cell)} may be day-month or month-day. Say --date-order dmy or --date-order mdy")
        try:
            return date(year + 2000 if year < 100 else year, month, day)
        except ValueError:
            raise ValueError(f"{quoted(cell)} is not a day of the calendar") from None


def _spelled(text: str) -> date | None:
    """Read a date whose month is a word. Two defaults show whether any part of it is missing."""
    from dateutil import parser

    if not _MONTH.search(text):
        return None
    try:
        with warnings.catch_warnings(action="error"):
            one, other = (
                parser.parse(text, default=datetime(2000 + n, n, n), dayfirst=not text[:4].isdigit()) for n in (1, 3)
            )
    except (ValueError, ArithmeticError, Warning):
        return None
    return one.date() if one == other and one.time() == time() and not one.tzinfo else None


@lru_cache(maxsize=64)
def _zone(text: str | None) -> tzinfo | None:
    if not text:
        return None
    digits = "0000" if text.isalpha() else text[1:].replace(":", "").ljust(4, "0")
    return timezone((-1 if text[0] == "-" else 1) * timedelta(hours=int(digits[:2]), minutes=int(digits[2:])))
