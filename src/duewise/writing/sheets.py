"""Writes workbooks in which text is always text and dates are real dates."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import count
from typing import Any

from duewise.model.errors import InputError, printable
from duewise.reading.cells.grid import text_of

MAX_ROWS = 1_048_575
MAX_TEXT = 32_767
FIRST_YEAR = 1900
"""These are Excel's own limits."""


@dataclass(frozen=True)
class Sheet:
    """A header and rows. `marked` rows are shaded, and `text_columns` keep what is typed into them as text."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    marked: Sequence[bool] = ()
    is_table: bool = True
    text_columns: Sequence[int] = ()


def refuse_rows(count: int) -> None:
    """Raise an `InputError` if a sheet cannot hold so many rows."""
    if count > MAX_ROWS:
        raise InputError(f"a workbook holds {MAX_ROWS:,} rows, and there are {count:,}. Write .csv instead")


def _title(wanted: str, taken: set[str]) -> str:
    """Return a name that Excel allows for a sheet, and that no other has."""
    title = stem = re.sub(r"[][:*?/\\]", " ", printable(wanted))[:27].strip("' ") or "Sheet"
    numbers = count(2)
    while title.lower() in taken:
        title = f"{stem} {next(numbers)}"
    taken.add(title.lower())
    return title


def _length(value: Any) -> int:
    if isinstance(value, timedelta):
        return len("100:00")
    return len(str(round(value, 4) if isinstance(value, float) else value))


def to_workbook(sheets: Sequence[Sheet]) -> bytes:
    """Return an XLSX file."""
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"constant_memory": True, "nan_inf_to_errors": True})
    kinds = {
        datetime: "ddd yyyy-mm-dd hh:mm",
        date: "ddd yyyy-mm-dd",
        time: "hh:mm",
        timedelta: "[h]:mm",
        float: "#,##0.00",
        None: "General",
    }
    styles = [
        {kind: book.add_format({"num_format": pattern, **shade}) for kind, pattern in kinds.items()}
        for shade in ({}, {"bg_color": "#FBE3DD", "font_color": "#8F2410"})
    ]
    heading, as_text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
    prose = book.add_format({"text_wrap": True, "align": "left", "valign": "top"})
    prose_amount = book.add_format({"num_format": kinds[float], "align": "left", "valign": "top"})
    titles = {"history"}  # Excel keeps this name for itself.
    for sheet in sheets:
        refuse_rows(len(sheet.rows))
        page = book.add_worksheet(_title(sheet.title, titles))
        for column, header in enumerate(sheet.headers):
            lengths = [21 if isinstance(row[column], date) else _length(row[column]) for row in sheet.rows[:200]]
            width = min(max([len(header) + 2, *lengths]) + 2, 45 if sheet.is_table else 100)
            page.set_column(column, column, width, as_text if column in sheet.text_columns else None)
            page.write_string(0, column, header, heading)
        for number, row in enumerate(sheet.rows, 1):
            style = styles[bool(sheet.marked) and sheet.marked[number - 1]]
            for column, value in enumerate(row):
                plain = as_text if column in sheet.text_columns else style[None] if sheet.is_table else prose
                if value is None or value == "":
                    page.write_blank(number, column, None, plain)
                elif isinstance(value, int | float | Decimal):
                    amount = float(value)
                    is_long = plain is not as_text and abs(amount) >= 0.01 and round(amount, 4) != amount
                    with_cents = style[float] if sheet.is_table else prose_amount
                    page.write_number(number, column, amount, with_cents if is_long else plain)
                elif isinstance(value, time | timedelta) or (isinstance(value, date) and value.year >= FIRST_YEAR):
                    kind = next(kind for kind in kinds if kind and isinstance(value, kind))
                    naive = value.replace(tzinfo=None) if isinstance(value, datetime | time) else value
                    page.write_datetime(number, column, naive, style[kind])
                else:
                    text = value if isinstance(value, str) else text_of(value)
                    text = text if len(text) <= MAX_TEXT else text[: MAX_TEXT - 3] + "..."
                    # XlsxWriter would take "<r>...</r>" for its own markup.
                    page.write_string(number, column, text + " " * text.startswith("<r>"), plain)
        if sheet.is_table:
            page.set_landscape()
            page.fit_to_pages(1, 0)
            page.repeat_rows(0)
            page.set_header("&L&A&R&D")
            page.freeze_panes(1, 1)
            page.autofilter(0, 0, len(sheet.rows), len(sheet.headers) - 1)
    book.close()
    return content.getvalue()
