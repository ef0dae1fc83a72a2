"""Which row is the header. People put titles above it, spread it over two rows, and repeat it further down."""

import re
from dataclasses import replace
from typing import Any

from duewise.model.errors import Caveat
from duewise.reading.cells.grid import HEADER_ROWS, Grid, HeaderScore, Row, find_header, text_of
from duewise.reading.cells.table import Table, header_row, table_under
from duewise.reading.mapping import Settings
from duewise.reading.meaning.headers import meaning, scorer
from duewise.reading.meaning.terms import terms_of
from duewise.reading.words.vocabulary import Vocabulary

SURE = 3
"""A row with so many known names is the header, whatever words another has."""
MAX_HEADER_LENGTH = 50
MAX_WIDTH = 500
MAX_FORM_ROWS = 2_000
"""Tables are stacked on one sheet only so far down."""
_TITLE = re.compile(r"[:\uff1a]|\d.*\d")
_TELLING = frozenset(["start", "finish", "due", "duration", "unit", "progress", "resource", "person", "after", "name"])


def find_table(grid: Grid, settings: Settings, words: Vocabulary, notes: list[str]) -> Table:
    """Return the table that a grid holds."""
    by_names = scorer(settings.columns, words)
    if grid.records or not words.current:
        return table_under(grid, header_row(grid, by_names), notes, words)
    top = _top(grid, by_names, words)
    rows = list(grid.rows)
    header_rows = [rows[top]]
    if _is_second_row(rows[top], rows[top + 1] if top + 1 < len(rows) else [], words):
        header_rows.append(rows[top + 1])
        top += 1
    elif top and _is_first_row(rows[top - 1], rows[top], words):
        header_rows.insert(0, rows[top - 1])
    if len(header_rows) > 1:
        rows[top] = _joined(header_rows[0], header_rows[1], words)
    rows[top] = _without_weekdays(rows[top])
    for header in header_rows:
        _blank_repeats(rows, top + 1, header, words)
    if (end := _next_table(rows, top, words)) is not None:
        notes.append(Caveat(f"Row {end + 1} begins another table, and from there on nothing is read."))
        del rows[end:]
    return _with_unnamed_columns(table_under(replace(grid, rows=rows), top, notes, words))


def _labels(row: Row) -> list[str]:
    """Return the cells that could be headers: short text that does not begin with a digit."""
    texts = (cell.strip() for cell in row[:MAX_WIDTH] if isinstance(cell, str))
    return [text for text in texts if 0 < len(text) <= MAX_HEADER_LENGTH and not text[0].isdigit()]


def _top(grid: Grid, by_names: HeaderScore, words: Vocabulary) -> int:
    def by_words(row: Row) -> int:
        if _holds_values(row):
            return by_names(row)
        labels = (label for label in _labels(row) if not _TITLE.search(label))
        told = {terms & _TELLING for label in labels if (terms := terms_of(label, words)) & _TELLING}
        return by_names(row) + 2 * len(told)

    best, top = find_header(grid.rows, by_names)
    if best >= SURE:
        return top
    best, top = find_header(grid.rows, by_words)
    if best > SURE:
        return top
    widths = [0 if _holds_values(row) else len(set(_labels(row))) for row in grid.rows[:HEADER_ROWS]]
    if best < 2 and max(widths, default=0) >= SURE:  # No word is known, so it is the widest row of text.
        return widths.index(max(widths))
    return header_row(grid, by_names)


def _holds_values(row: Row) -> bool:
    """Say whether a date or a number stands among a row's first cells. A timeline's dates come after the headers."""
    filled = [cell for cell in row[:MAX_WIDTH] if cell != ""][:SURE]
    return any(not isinstance(cell, str) or cell.strip()[:1].isdigit() for cell in filled)


def _tells(cell: Any, words: Vocabulary) -> bool:
    if not isinstance(cell, str) or not _labels([cell]):
        return False
    return bool(meaning(cell.strip(), words).field or terms_of(cell, words) & (_TELLING | {"actual"}))


def _is_second_row(upper: Row, lower: Row, words: Vocabulary) -> bool:
    """Say whether the row under a header goes on with it: it names columns that the header spans, and has no values."""
    pairs = list(zip(upper[:MAX_WIDTH], lower[:MAX_WIDTH], strict=False))
    named = [below for above, below in pairs if _tells(above, words) and below not in ("", above)]
    added = [below for above, below in pairs if above == "" and _tells(below, words)]
    fresh = [below for above, below in pairs if below != above and _tells(below, words)]
    spans_rows = any(_tells(above, words) and below in ("", above) for above, below in pairs)
    return bool(added) and len(fresh) > 1 and spans_rows and all(_labels([cell]) for cell in named)


def _is_first_row(upper: Row, lower: Row, words: Vocabulary) -> bool:
    """Say whether the row above a header is part of it: it names a column too, or one that the header names twice."""
    labels = _labels(lower)
    pairs = zip(upper[:MAX_WIDTH], lower[:MAX_WIDTH], strict=False)
    fills = any(below in ("", above) and _tells(above, words) and not _TITLE.search(above) for above, below in pairs)
    repeats = any(labels.count(label) > 1 and _tells(label, words) for label in labels)
    return (fills or repeats) and len(_labels(upper)) > 1 and not _holds_values(upper)


def _joined(upper: Row, lower: Row, words: Vocabulary) -> list[str]:
    """Return one header for each column. A label that spans some columns is said only where it is needed."""
    width = max(len(upper), len(lower))
    above, below = ([*map(text_of, row), *[""] * (width - len(row))] for row in (upper, lower))
    headers, spanning = [], ""
    for own, label in zip(above, below, strict=True):
        spanning = own or (spanning if label else "")
        is_clear = _tells(label, words) and below.count(label) == 1 and "actual" not in terms_of(spanning, words)
        if not label or label == own:
            headers.append(own)
        elif is_clear or not _labels([label]):
            headers.append(label)
        else:
            headers.append(f"{spanning} {label}".strip())
    return headers


def _without_weekdays(header: Row) -> Row:
    """Blank the letters over a chart's days, which come round every week. One of them may also be a unit's name."""
    letters = [cell if isinstance(cell, str) and 0 < len(cell) <= 3 else None for cell in header]
    weekly = [one is not None and one == other for one, other in zip(letters, letters[7:], strict=False)]
    if sum(weekly) < 7:
        return header
    first = weekly.index(True)
    return [
        *header[:first],
        *("" if letter else cell for cell, letter in zip(header[first:], letters[first:], strict=True)),
    ]


def _blank_repeats(rows: list[Row], first: int, header: Row, words: Vocabulary) -> None:
    """Blank the rows that say a header's first names again, as each block of a long sheet does."""
    names = [(column, cell) for column, cell in enumerate(header[:MAX_WIDTH]) if _tells(cell, words)][:SURE]
    if len(names) < 2:
        return
    last, last_name = names[-1]
    for index in range(first, len(rows)):
        row = rows[index]
        if len(row) > last and row[last] == last_name and all(row[column] == name for column, name in names):
            rows[index] = []


def _next_table(rows: list[Row], top: int, words: Vocabulary) -> int | None:
    """Return the row of another header: one that has other names, and no values, over the starts and the finishes."""
    ends = [
        column
        for column, cell in enumerate(rows[top][:MAX_WIDTH])
        if terms_of(text_of(cell), words) & {"start", "finish"}
    ]
    if len(ends) < 2:
        return None
    seen_dates = False
    for index in range(top + 1, min(len(rows), MAX_FORM_ROWS)):
        cells = rows[index][:MAX_WIDTH]
        labels = _labels([cells[column] for column in ends[:2] if column < len(cells)])
        seen_dates = seen_dates or any(column < len(cells) and _holds_values([cells[column]]) for column in ends)
        if seen_dates and len(set(labels)) == 2 and not re.search(r"\d", "".join(map(text_of, cells[: ends[1] + 1]))):
            if all(terms_of(label, words) & {"start", "finish"} for label in labels):
                rows[index] = []  # The same columns go on.
            elif sum(_tells(cell, words) for cell in cells) > 1:
                return index
    return None


def _with_unnamed_columns(table: Table) -> Table:
    """Call a column that has cells and no header by its number, so that it can be named."""
    headers = [
        header or (f"Column {column + 1}" if any(cell != "" for cell in table.columns[column]) else "")
        for column, header in enumerate(table.headers)
    ]
    return replace(table, headers=headers)
