"""Rows that add up other rows."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate
from math import isclose
from typing import Any

from duewise.model.errors import Caveat, listed
from duewise.model.numbers import counted
from duewise.reading.building.rows import faults_of
from duewise.reading.building.values import ValueReader
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import STAFF, Layout
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.proposing.released_total import without_total
from duewise.reading.words.vocabulary import Vocabulary, plain_words

TOTAL = "a total"
LABELS = ("id", "name", "order", "outline")
ROUNDING = 0.005
"""By this share a total may miss the sum of cells that are shown rounded."""
_AMOUNTS = ("duration", "points", "step")
_NUMBER = re.compile(r"\d{1,15}([.,]\d+)?")
_SURE, _GUESSED = "sure", "guessed"


class _Sums:
    """Says whether a cell is the sum of those above it: of all, or of those since the last total."""

    def __init__(self, proposal: Proposal) -> None:
        self._proposal = proposal
        self._running: dict[str, list[float]] = {}
        self._in_totals: dict[str, float] = {}
        self.totals: list[int] = []

    def add_total(self, row: int) -> None:
        """Leave a row out of the sums from here on."""
        self.totals.append(row)
        for field, running in self._running.items():
            self._in_totals[field] += running[row + 1] - running[row]

    def adds_up(self, row: int, field: str, fewest: int = 2) -> bool:
        """Say whether a row's cell is the sum of at least so many rows."""
        if field not in self._proposal.layout.columns:
            return False
        if field not in self._running:
            running = self._running[field] = [0, *accumulate(self._numbers(field))]
            self._in_totals[field] = sum(running[total + 1] - running[total] for total in self.totals)
        running = self._running[field]
        own = running[row + 1] - running[row]
        first = self.totals[-1] + 1 if self.totals else 0
        sums = [running[row] - self._in_totals[field]] if row - len(self.totals) >= fewest else []
        if row - first >= fewest:
            sums.append(running[row] - running[first])
        return own > 0 and any(isclose(own, above, rel_tol=ROUNDING) for above in sums)

    def _numbers(self, field: str) -> list[float]:
        layout = self._proposal.layout
        parse: Callable[[Any], Any] = _plain_number
        if field == "duration":
            parse = ValueReader(layout, self._proposal.settings, faults_of(layout), []).duration
        cells = layout.cells(field)
        numbers = {}
        for cell in set(cells):
            with suppress(ValueError, OverflowError):
                numbers[cell] = float(parse(cell))
        return [numbers.get(cell, 0) for cell in cells]


def _plain_number(cell: Any) -> float:
    text = text_of(cell)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else 0


def skip_totals(proposal: Proposal) -> None:
    """Mark the totals anywhere in the table."""
    layout = proposal.layout
    if not layout.words.current:
        proposal.layout = without_total(layout, proposal.settings, proposal.notes)
        return
    if layout.table.grid.records or not layout.table.numbers:
        return
    sums = _Sums(proposal)
    guessed = []
    for row in sorted({*_suspects(layout), len(layout.table.numbers) - 1}):
        verdict = _judge(layout, row, sums)
        if verdict:
            sums.add_total(row)
        if verdict == _GUESSED:
            guessed.append(row)
    proposal.skipped |= dict.fromkeys(sums.totals, TOTAL)
    numbers = layout.table.numbers
    if sure := sorted(set(sums.totals) - set(guessed)):
        places = ", ".join(str(numbers[row]) for row in sure)
        proposal.notes.append(f"Taken for totals, and left out: {counted(len(sure), 'row')}: {places}.")
    if guessed:
        names = listed((f"{_labels(layout, row)[0]} (row {numbers[row]})" for row in guessed), len(guessed))
        proposal.notes.append(Caveat(f"Left out as totals: {names}. If one is work, give it a due date."))


def _suspects(layout: Layout) -> set[int]:
    """Return the rows with a word for a total in a label; or, if they have no label, in any cell."""
    columns = [layout.texts(field) for field in LABELS if field in layout.columns]
    rows = {row for texts in columns for row in _mentioning(texts, layout.words)}
    bare = unlabelled_rows(layout)
    for cells in layout.table.columns if bare else ():
        rows |= {bare[place] for place in _mentioning([text_of(cells[row]) for row in bare], layout.words)}
    return rows


def unlabelled_rows(layout: Layout) -> list[int]:
    """Return the rows that have no id, no name and no order."""
    columns = [layout.texts(field) for field in LABELS if field in layout.columns]
    if not all("" in texts for texts in columns):
        return []
    return [row for row, labels in enumerate(zip(*columns, strict=True)) if not any(labels)]


def _mentioning(texts: Sequence[str], words: Vocabulary) -> list[int]:
    """Return the places of the texts that begin or end with a word for a total."""
    known = words.words["total"]
    joined = "\n".join(texts).lower()
    stems = {word[:4] for word in known if word.isascii()}
    likely = (stem for stem in stems if all(letter in joined for letter in stem))  # One letter is found far quicker.
    if joined.isascii() and not any(stem in joined for stem in likely):
        return []

    def mentions(text: str) -> bool:
        parts = plain_words(text)
        return bool(parts) and not known.isdisjoint([parts[0], "".join(parts[:2]), parts[-1]])

    found = set(filter(mentions, set(texts)))
    return [place for place, text in enumerate(texts) if text in found]


def _text(layout: Layout, field: str, row: int) -> str:
    cell = layout.table.columns[layout.columns[field][0]][row] if field in layout.columns else ""
    return "" if is_nothing(cell) else text_of(cell)


def _labels(layout: Layout, row: int) -> list[str]:
    """Return a row's labels, or else all its cells that are filled."""
    labels = [_text(layout, field, row) for field in LABELS]
    cells = labels if any(labels) else [text_of(column[row]) for column in layout.table.columns]
    return [text for text in cells if text]


def _is_only_total(label: str, words: Vocabulary) -> bool:
    """Say whether a label says nothing but "Total", or "Total hours"."""
    return words.says("total", "".join(part for part in plain_words(label) if part not in words.units))


def _judge(layout: Layout, row: int, sums: _Sums) -> str | None:
    """Return how sure it is that a row is a total; None if it is work."""
    words = layout.words
    waits = _text(layout, "after", row)
    if waits and not _mentioning([waits], words):
        return None
    labels = _labels(layout, row)
    is_last = row == len(layout.table.numbers) - 1
    has_key = bool(_text(layout, "id" if "id" in layout.columns else "order", row))
    is_mentioned = bool(_mentioning(labels, words))
    is_dated = bool(_text(layout, "start", row) or _text(layout, "due", row))
    is_blank = "duration" in layout.columns and not _text(layout, "duration", row)

    def summed(fewest: int) -> int:
        return sum(sums.adds_up(row, field, fewest) for field in _AMOUNTS)

    if is_last and not has_key and (is_mentioned or sums.adds_up(row, "duration")):
        return _SURE
    if is_mentioned and (not has_key or all(_is_only_total(label, words) for label in labels)):
        if (is_blank and (is_last or not is_dated)) or summed(2) or sums.adds_up(row, "quantity"):
            return _SURE
        return _GUESSED if not is_dated and (row > 1 or (is_last and summed(1))) else None
    has_own_due = _text(layout, "due", row) and layout.columns["due"] != layout.columns.get("finish")
    if not (is_mentioned or _may_close_orders(layout, row)) or (has_own_due and not sums.adds_up(row, "due")):
        return None
    if is_mentioned:
        is_total = (is_last and is_blank and not is_dated) or summed(2) or summed(1) > 1
    else:
        is_total = sums.adds_up(row, "step") and summed(2) > 1
    return _GUESSED if is_total else None


def _may_close_orders(layout: Layout, row: int) -> bool:
    """Say whether a row is an order of one step that nobody does, as a total in any language would be."""
    if "step" not in layout.columns or row == 0 or any(_text(layout, field, row) for field in STAFF):
        return False
    return layout.texts("order").count(_text(layout, "order", row)) == 1
