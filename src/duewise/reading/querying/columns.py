"""The type of a sheet's column in SQL. It is text unless every cell is plainly of one other kind."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, TypeAlias

from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import Amounts
from duewise.reading.meaning.dates import Dates
from duewise.reading.meaning.headers import meaning
from duewise.reading.words.vocabulary import Vocabulary

Typed: TypeAlias = tuple[str, Mapping[str, str]]
"""A type, and how SQL writes those texts that it writes otherwise."""

TEXT = "VARCHAR"
EMPTY = '"NULL"'
"""It passes for any type, so a query also runs on a day when a column has no cell."""
MAX_SCALE = 6
"""A product of a few decimals with so many places still fits in a DECIMAL."""
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]*)(?:[.,][0-9]+)?")
_EITHER_MARK = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_CLOCK = re.compile(r"[0-9]{1,5}:[0-5][0-9](?::[0-5][0-9])?")
_DATE = re.compile(
    r"(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[ T]\d\d?:\d\d(?::\d\d(?:\.0+)?)?(?: ?[AP]M)?)?", re.ASCII
)
_LABELS = ("id", "after", "before", "parent", "outline", "order", "step")
"""Under such a header, 1.10 is an id and 1,2 a list."""


@dataclass(frozen=True)
class Column:
    """A column, with its cells as SQL reads them from text.

    Attributes:
        has_bare_dates: Whether its timestamps include dates without a time, which have become midnights.
    """

    header: str
    kind: str
    texts: list[str | None]
    has_bare_dates: bool = False


def typed_columns(table: Table, settings: Settings, words: Vocabulary) -> list[Column]:
    """Return a table's columns, under names that differ in more than their case."""
    columns, taken = [], set()
    for number, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True), 1):
        if not header and all(cell == "" for cell in cells):
            continue
        stem = header.replace("\0", "") or f"Column {number}"
        name, count = stem, 1
        while name.lower() in taken:
            count += 1
            name = f"{stem}#{count}"
        taken.add(name.lower())
        is_label = meaning(header, words).field in _LABELS
        columns.append(_column(name, cells, table, settings, is_label))
    return columns


def _column(header: str, cells: Sequence[Any], table: Table, settings: Settings, is_label: bool) -> Column:
    kinds = {type(cell) for cell in cells if cell != ""}
    if not kinds:
        return Column(header, EMPTY, [None] * len(cells))
    if kinds <= {date, datetime} and _are_local_dates(cells):
        kind = "TIMESTAMP" if datetime in kinds else "DATE"
        return Column(header, kind, _written(cells, str), has_bare_dates=len(kinds) > 1)
    if kinds == {time}:
        return Column(header, "TIME", _written(cells, str))
    if kinds <= {time, timedelta, datetime} and all(_span(cell) is not None for cell in cells if cell != ""):
        return Column(header, "INTERVAL", _written(cells, _interval))

    texts = _written(cells, _text) if kinds != {str} else [cell or None for cell in cells]
    distinct = dict.fromkeys(filter(None, texts))
    typed: Typed | None
    if all(map(_WHOLE.fullmatch, distinct)):
        typed = "BIGINT", {}
    elif kinds <= {int, float} and all(abs(cell) < 2**53 for cell in cells if cell != ""):
        typed = "DOUBLE", {}
    else:
        are_numbers = kinds <= {int, float, Decimal}
        typed = _as_decimals(distinct, ".") if are_numbers else None
        if not are_numbers and not is_label:
            typed = _as_decimals(distinct, _decimal_mark(distinct, table, settings.decimal))
        typed = typed or _as_clock_times(distinct) or _as_dates(distinct, settings.date_order)
    kind, rewritten = typed or (TEXT, {})
    if rewritten:
        texts = [text and rewritten[text] for text in texts]
    has_bare_dates = kind == "TIMESTAMP" and not all(":" in text for text in distinct)
    return Column(header, kind, texts, has_bare_dates)


def _written(cells: Sequence[Any], write: Callable[[Any], str]) -> list[str | None]:
    return [None if cell == "" else write(cell) for cell in cells]


def _text(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) and not cell.is_integer() else text_of(cell)


def _are_local_dates(cells: Sequence[Any]) -> bool:
    return all(cell.year > 1900 and not getattr(cell, "tzinfo", None) for cell in cells if cell != "")


def _span(cell: Any) -> timedelta | None:
    if isinstance(cell, time):
        return datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    if isinstance(cell, datetime):  # A workbook's span of a day or more, formatted as a time.
        return cell - datetime(1899, 12, 31) if cell.year <= 1900 and not cell.tzinfo else None
    return cell if isinstance(cell, timedelta) else None


def _interval(cell: Any) -> str:
    span = _span(cell) or timedelta()
    return f"{span // timedelta(microseconds=1)} microseconds"


def _decimal_mark(texts: Collection[str], table: Table, given: str | None) -> str | None:
    """Return the decimal mark of plain numbers; None if it is open, or their commas may part a list."""
    if not all(map(_DECIMAL.fullmatch, texts)):
        return None
    if given:
        return given
    marked = [text for text in texts if not text.lstrip("-").isdigit()]
    if not marked:
        return "."
    mark = "," if "," in marked[0] else "."
    if mark == "," and table.grid.separator != ";":
        return None
    if not all(map(_EITHER_MARK.fullmatch, marked)):
        return mark
    try:
        read = Amounts(marked, table.columns, None, table.grid.separator, [])(marked[0])
    except ValueError:
        return None
    return mark if read == Decimal(marked[0].replace(",", ".")) else None


def _as_decimals(texts: Collection[str], mark: str | None) -> Typed | None:
    if mark is None:
        return None
    other_mark = "," if mark == "." else "."
    if not all(_DECIMAL.fullmatch(text) and other_mark not in text for text in texts):
        return None
    plain = {text: text.replace(",", ".") for text in texts}
    fractions = [text for text in plain.values() if "." in text]
    if not fractions or any(len(text.partition(".")[0]) > 15 for text in plain.values()):
        return None
    scales = {len(text.partition(".")[2]) for text in fractions}
    if len(scales) > 1 and any(text.endswith("0") and not text.endswith(".0") for text in fractions):
        return None  # Beside 1.5, 1.10 is likely an id.
    if len(scales) == 1 and max(scales) <= MAX_SCALE:  # The item 100.10 then keeps its last digit.
        return f"DECIMAL(38, {max(scales)})", plain
    return "DOUBLE", plain


def _as_clock_times(texts: Collection[str]) -> Typed | None:
    if not all(map(_CLOCK.fullmatch, texts)):
        return None
    hours = max(int(text.partition(":")[0]) for text in texts)
    if hours < 24:
        return "TIME", {}
    if all(int(text.partition(":")[0]) < 24 or text in ("24:00", "24:00:00") for text in texts):
        return None  # This is the end of a day as likely as a span.
    return "INTERVAL", {text: text if text.count(":") == 2 else f"{text}:00" for text in texts}


def _as_dates(texts: Collection[str], order: str | None) -> Typed | None:
    if not all(map(_DATE.fullmatch, texts)):
        return None
    stamps = Dates({"": list(texts)}, order).read("")
    if stamps.faults:
        return None
    days = map(datetime.fromordinal, stamps.days.tolist())
    if (stamps.seconds < 0).all():
        return "DATE", {text: str(day.date()) for text, day in zip(texts, days, strict=True)}
    if (stamps.seconds < 0).any() and (stamps.seconds == 0).any():  # A date and its midnight would become one.
        return None
    if (stamps.days == date.max.toordinal()).any():
        return None
    moments = (day + timedelta(seconds=max(own, 0)) for day, own in zip(days, stamps.seconds.tolist(), strict=True))
    return "TIMESTAMP", dict(zip(texts, map(str, moments), strict=True))
