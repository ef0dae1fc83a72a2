"""Reads a saved plan, or a planner's own order."""

import re
from typing import Any

from duewise.model.errors import InputError
from duewise.model.saved import plan_ids
from duewise.reading.bytes.source import Source, decode, load
from duewise.reading.cells.grid import Row, from_text, parse_json, text_of
from duewise.reading.cells.table import tabulate
from duewise.reading.cells.workbook import Workbook, is_workbook
from duewise.reading.words.vocabulary import plain_words

_ID_HEADERS = ("id", "jobid", "taskid", "wbsid", "job", "task", "taskname")


def read_plan(source: Source) -> dict[str, Any] | list[str]:
    """Return a JSON plan whole. Return the ids of a JSON list, of a table with an id column, or of plain text."""
    name, content = load(source)
    if is_workbook(content):
        book = Workbook(name, content)  # A written plan has work lists beside it.
        grid = book.grid("Plan" if "Plan" in book.visible else book.choose(None, _score, book.visible))
    else:
        text = decode(name, content, None, [])
        if name.lower().endswith(".json") or re.match(r'\s*(\{|\[\s*["{\]]|\[[\s\d,]*\]\s*$)', text):
            plan = parse_json(name, text, exact=False)
            try:
                ids = plan_ids(plan)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            return plan if isinstance(plan, dict) else ids
        grid = from_text(name, text, _score)
    if (
        any(map(_score, grid.rows[:50]))
        and (max(map(len, grid.rows)) > 1 or plain_words(text_of(grid.rows[0][0])) == ["id"])
        and len(grid.rows) > 1
    ):
        table = tabulate(grid, _score, [])
        keys = ["".join(plain_words(header)) for header in table.headers]
        cells = table.texts(next(keys.index(key) for key in _ID_HEADERS if key in keys))
    else:
        cells = [text_of(cell) for row in grid.rows for cell in row]
    return [cell if grid.typed else re.sub(r"^'(?='*[=+\-@])", "", cell) for cell in cells if cell]


def _score(row: Row) -> int:
    return 3 * any("".join(plain_words(str(cell))) in _ID_HEADERS for cell in row[:500])
