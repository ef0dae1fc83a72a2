"""What kind of cells a column holds, whatever its header says."""

import re
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from functools import cached_property
from itertools import islice, pairwise
from statistics import median
from typing import Any

from duewise.model.hours import DEFAULT_HOURS, parse_hours
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.dates import Dates, day_number
from duewise.reading.meaning.durations import span_seconds

SAMPLE = 200
"""The filled cells by which a column is judged."""
MOSTLY = 0.8
MAX_LABEL_LENGTH = 80
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_MONEY = re.compile(r"[-+]?(?:[^\w\s]|[A-Z]{1,2}\$|[A-Z]{3} )? ?\d[\d.,' ]*(?:[^\w\s]| [A-Z]{3})?")
_SHARE = re.compile(r"\d{1,3}(?:[.,]\d+)? ?%")
_DATE_LIKE = re.compile(r"\d\D{1,24}\d|\d{13}")
_WEEK = parse_hours(DEFAULT_HOURS)


class Profile:
    """The first filled cells of one column."""

    def __init__(self, column: Sequence[Any]) -> None:
        filled = (cell for cell in column if cell != "" and not is_nothing(cell))
        self.cells = list(islice(filled, SAMPLE))
        self.texts = list(map(text_of, self.cells))

    def share(self, holds: Callable[[str], object]) -> float:
        """Return the share of the cells of which something holds."""
        return sum(bool(holds(text)) for text in self.texts) / max(len(self.texts), 1)

    @cached_property
    def numbers(self) -> list[float]:
        """The cells that are plain numbers."""
        return [float(text.replace(",", ".")) for text in self.texts if _NUMBER.fullmatch(text[:40])]

    @cached_property
    def date_share(self) -> float:
        """The share of the cells that are dates, in either order of day and month. A bare number is none."""
        typed = sum(isinstance(cell, date) and cell.year > 1900 for cell in self.cells)
        written = [cell for cell in self.cells if isinstance(cell, str) and len(cell) < 70 and _DATE_LIKE.search(cell)]
        written = [cell for cell in written if not _NUMBER.fullmatch(cell) or len(cell) == 13]
        if 2 * (typed + len(written)) < len(self.cells) or not written:
            return typed / max(len(self.cells), 1)
        readings = (Dates({"": written}, order).read("") for order in ("dmy", "mdy"))
        read = sum(map(any, zip(*(stamps.days for stamps in readings), strict=True)))
        return (typed + read) / len(self.cells)

    @property
    def are_dates(self) -> bool:
        """Whether they are mostly dates."""
        return self.date_share >= MOSTLY

    @property
    def are_day_numbers(self) -> bool:
        """Whether they are mostly dates as spreadsheets number them, or digits such as 20270114."""
        return self.share(day_number) >= MOSTLY

    @cached_property
    def span_share(self) -> float:
        """The share of the cells that are amounts of time with a unit of their own."""
        return sum(map(_is_span, self.cells)) / max(len(self.cells), 1)

    @property
    def amount_share(self) -> float:
        """The share of the cells that are numbers or amounts of time."""
        return len(self.numbers) / max(len(self.cells), 1) + self.span_share

    @property
    def are_amounts(self) -> bool:
        """Whether they are mostly numbers or amounts of time."""
        return self.amount_share >= MOSTLY

    @property
    def are_money(self) -> bool:
        """Whether they are mostly numbers, with or without thousands marks and a currency."""
        return self.share(_MONEY.fullmatch) >= MOSTLY

    @property
    def are_percentages(self) -> bool:
        """Whether they are mostly written with a percent sign."""
        return self.share(_SHARE.fullmatch) >= MOSTLY

    @property
    def are_shares(self) -> bool:
        """Whether they mostly run from 0 to 1, or from 0 to 100."""
        in_range = sum(0 <= number <= 100 for number in self.numbers)
        return bool(self.cells) and in_range / len(self.cells) + self.share(_SHARE.fullmatch) >= MOSTLY

    @cached_property
    def are_serial(self) -> bool:
        """Whether they number the rows: unique whole numbers that rise in small steps, or long ones of one length."""
        numbers = self.numbers
        if len(numbers) < max(len(self.cells), 3) or len(set(numbers)) < len(numbers) or any(n % 1 for n in numbers):
            return False
        steps = [later - earlier for earlier, later in pairwise(numbers)]
        is_monotone = min(steps) > 0 or max(steps) < 0
        counts = is_monotone and abs(median(steps)) <= (10 if len(numbers) > 5 else 1)
        are_keys = min(numbers) >= 10_000 and max(numbers) < 2 * min(numbers) and any(n % 10 for n in numbers)
        return counts or are_keys

    @property
    def vary(self) -> bool:
        """Whether they are not all the same."""
        return len(set(self.texts)) > 1

    @property
    def are_unique(self) -> bool:
        """Whether no two are the same."""
        return len(set(self.texts)) == len(self.texts)

    @cached_property
    def are_words(self) -> bool:
        """Whether they are mostly text, and neither numbers nor dates."""
        lettered = self.share(lambda text: any(map(str.isalpha, text[:20])))
        return lettered >= MOSTLY and self.span_share < MOSTLY and not self.are_dates

    @property
    def are_names(self) -> bool:
        """Whether they are text that is short enough to name someone or something."""
        return self.are_words and median(map(len, self.texts)) <= MAX_LABEL_LENGTH

    @property
    def are_short_names(self) -> bool:
        """Whether they differ, and are as short as people's names are."""
        return self.are_words and self.vary and median(len(text.split()) for text in self.texts) <= 2

    @property
    def are_labels(self) -> bool:
        """Whether they are a few names, which repeat."""
        return self.are_names and self.vary and 3 * len(set(self.texts)) <= 2 * len(self.texts)


def _is_span(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, time | timedelta) or (isinstance(cell, date) and cell.year <= 1900)
    try:
        return cell[:1] in "0123456789.,Pp" and span_seconds(cell, _WEEK, lambda digits: 1) is not None
    except ValueError:
        return False
