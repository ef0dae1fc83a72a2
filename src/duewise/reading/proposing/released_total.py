"""The total as earlier releases told it, by which their plans are checked. `totals.py` has today's rules."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from duewise.model.numbers import Exact
from duewise.reading.building.rows import faults_of
from duewise.reading.building.values import ValueReader
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout

_TOTAL = re.compile(r"(grand ?|sub-? ?)?(totals?|sum|summe|gesamt)\b[^\d]{0,20}", re.IGNORECASE)


def without_total(layout: Layout, settings: Settings, notes: list[str]) -> Layout:
    """Leave out a last row that is a total."""
    if _is_total(layout, ValueReader(layout, settings, faults_of(layout), []).duration):
        notes.append(f"Row {layout.table.numbers[-1]} is taken for a total, and left out.")
        return layout.head(len(layout.table.numbers) - 1)
    return layout


def _is_total(layout: Layout, duration: Callable[[Any], Exact]) -> bool:
    """Say whether the last row is a total: no job's id, and a duration that is empty or the sum of the others."""
    table = layout.table
    if table.grid.records or not table.numbers:
        return False
    last = [text_of(column[-1]) for column in table.columns]
    label = last[layout.columns.get("id", layout.columns.get("order", [0]))[0]]
    linked = any(last[column] and not _TOTAL.fullmatch(last[column]) for column in layout.columns.get("after", ()))
    if (label and not _TOTAL.fullmatch(label)) or linked:
        return False
    if "duration" not in layout.columns:
        when = (
            column for name in ("step", "start", "finish", "due", "status") for column in layout.columns.get(name, ())
        )
        bare = any(
            found and found.end(2) == len(text.rstrip(": ")) for text in last for found in [_TOTAL.fullmatch(text)]
        )
        return bare and not any(last[column] for column in when)
    *cells, own = table.columns[layout.columns["duration"][0]]
    if (own == "" or not label) and any(map(_TOTAL.fullmatch, last)):
        return True
    try:
        total: Exact = sum(duration(cell) * count for cell, count in Counter(cells).items() if not is_nothing(cell))
        return len(cells) > 1 and total * 199 <= duration(own) * 200 <= total * 201
    except ValueError:
        return not label.islower() and any(map(_TOTAL.fullmatch, last))
