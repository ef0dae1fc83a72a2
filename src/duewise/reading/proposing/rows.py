"""Rows that are no jobs, such as totals; and labels for rows that have none of their own."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import date, time
from itertools import accumulate
from typing import Any

from duewise.model.errors import Caveat, listed, quoted
from duewise.model.numbers import Exact, counted
from duewise.reading.building.rows import faults_of
from duewise.reading.building.values import ValueReader
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import Layout
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import plain_words

_TOTAL = re.compile(r"(grand ?|sub-? ?)?(totals?|sum|summe|gesamt)\b[^\d]{0,20}", re.IGNORECASE)
_LABELS = ("id", "name", "order", "outline")
_SUBSTANCE = (
    "duration",
    "remaining",
    "points",
    "piece_time",
    "speed",
    "quantity",
    "start",
    "finish",
    "due",
    "deadline",
)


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


def skip_rows(proposal: Proposal) -> None:
    """Mark the totals anywhere in the table, and the rows that have nothing in any column that a job needs."""
    layout = proposal.layout
    if layout.table.grid.records or not layout.words.current:
        return
    labels = [layout.texts(field) for field in _LABELS if field in layout.columns]
    unlabelled = [row for row, label in enumerate(labels[0]) if not label and not any(own[row] for own in labels)]
    substance = [layout.table.columns[layout.columns[field][0]] for field in _SUBSTANCE if field in layout.columns]
    for row in unlabelled:
        if not any(re.search("[1-9]", text_of(cells[row])) for cells in substance):
            proposal.skipped[row] = "empty"
    if len(proposal.skipped) > len(labels[0]) - len(proposal.skipped) and layout.spare:
        proposal.notes.append(
            Caveat(
                f"Left out, with no label and no time: {counted(len(proposal.skipped), 'row')}. See duewise inspect."
            )
        )
    if any(own[:1] and " " in own[0] and meaning(own[0], layout.words)[:2] == ("name", 0) for own in labels):
        proposal.skipped[0] = "part of the header"
    totals = _totals(proposal, labels, unlabelled)
    proposal.skipped |= dict.fromkeys(totals, "a total")
    if totals:
        numbers = ", ".join(str(layout.table.numbers[row]) for row in totals)
        proposal.notes.append(f"Taken for totals, and left out: {counted(len(totals), 'row')}: {numbers}.")


def _totals(proposal: Proposal, labels: list[list[str]], unlabelled: list[int]) -> list[int]:
    """Return the rows that are called a total and have no other label or date, or that add up the rows above."""
    layout = proposal.layout
    called = {row for own in labels for row in _called_total(own, layout)}
    for cells in layout.table.columns if unlabelled else ():
        called |= {unlabelled[place] for place in _called_total([text_of(cells[row]) for row in unlabelled], layout)}
    if not called:
        return []
    links, dues, starts = layout.cells("after"), layout.cells("due"), layout.cells("start")
    sums = [_running_sums(layout.texts(field), called) for field in ("duration", "points", "step") if layout.has(field)]
    totals: list[int] = []
    for row in sorted(called):
        has_label = any(own[row] and not layout.words.says("total", own[row]) for own in labels)
        is_bare = row > 1 and not has_label and dues[row] == starts[row] == ""
        firsts = [first for first in (0, totals[-1] + 1 if totals else 0) if row - first > 1]
        adds_up = any(
            own[row] and abs(above[row] - above[first] - own[row]) < 0.01 for own, above in sums for first in firsts
        )
        if is_nothing(links[row]) and (is_bare or adds_up):
            totals.append(row)
    return totals


def _called_total(texts: list[str], layout: Layout) -> list[int]:
    """Return the places of the labels that begin with a word for a total."""
    words = layout.words.words["total"]
    joined = "\n".join(texts).lower()
    if joined.isascii() and not any(word[:4] in joined for word in words):
        return []
    beginnings = ((place, plain_words(text[:30])[:2]) for place, text in enumerate(texts))
    return [place for place, parts in beginnings if parts and (parts[0] in words or "".join(parts) in words)]


def _running_sums(texts: list[str], totals: set[int]) -> tuple[list[float], list[float]]:
    """Return a column's numbers, and before each row the sum of those that are no totals."""
    numbers = [float(text.replace(",", ".")) if re.fullmatch(r"\d{1,15}([.,]\d+)?", text) else 0 for text in texts]
    return numbers, [0, *accumulate(0 if row in totals else number for row, number in enumerate(numbers))]


def blank_placeholders(proposal: Proposal) -> None:
    """Read a word among a schedule's dates, such as "TBD", as no date. So is a formula's day 0."""
    layout = proposal.layout
    if not layout.words.current or layout.table.grid.records:
        return
    for field in ("start", "finish"):
        if field not in layout.columns or proposal.profile(layout.columns[field][0]).date_share <= 0.5:
            continue
        cells = layout.cells(field)
        placeholders = {cell for cell in set(cells) if _is_placeholder(cell)}
        if placeholders:
            blanked = ["" if cell in placeholders else cell for cell in cells]
            layout = replace(layout, table=layout.table.with_columns({layout.columns[field][0]: blanked}))
            words = sorted(map(text_of, placeholders))
            proposal.notes.append(Caveat(f"Under {quoted(layout.header(field))}, {listed(words)} is read as no date."))
    proposal.layout = layout


def _is_placeholder(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell[:1].isdigit() and not is_nothing(cell) and not re.search(r"^#|\d", cell)
    return cell in (0, time()) or (isinstance(cell, date) and cell.year <= 1900)


def fill_names(proposal: Proposal) -> None:
    """Give a row with no name that of a neighbouring column, where tasks stand one column further in than phases."""
    layout = proposal.layout
    field = "name" if "name" in layout.columns else "id"
    if field not in layout.columns or not layout.words.current or layout.table.grid.records or not layout.has("start"):
        return
    own = layout.columns[field][0]
    names = layout.table.texts(own)
    beside = [column for column in layout.spare if abs(column - own) <= 4 and proposal.profile(column).are_words]
    for column in sorted(beside, key=lambda column: (column < own, abs(column - own))) if "" in names else ():
        names = [name or other for name, other in zip(names, layout.table.texts(column), strict=True)]
        proposal.layout = replace(layout, table=layout.table.with_columns({own: names}))


def skip_summaries(proposal: Proposal) -> None:
    """Mark the rows that only repeat a parent, as a table of the phases above that of their tasks does."""
    layout = proposal.layout
    if not proposal.parents or not layout.words.current or not layout.has("finish") or layout.table.grid.records:
        return
    heads = set(proposal.parents.values())
    rows = list(zip(layout.texts("id"), layout.texts("start") or layout.texts("id"), strict=True))
    of_heads = {rows[head] for head in heads}
    for row, own in enumerate(rows):
        if own[0] and own in of_heads and row not in heads and row not in proposal.parents:
            proposal.skipped[row] = "a summary"


def tell_rows_apart(proposal: Proposal) -> None:
    """In a schedule or a tracker, add the row's number to a label that is repeated or empty, if no link names it."""
    layout = proposal.layout
    is_list = (layout.has("start") and layout.has("finish")) or layout.habits.get("partial")
    if "id" not in layout.columns or not is_list or not layout.words.current or layout.table.grid.records:
        return
    ids = layout.texts("id")
    counts = Counter(id for row, id in enumerate(ids) if row not in proposal.skipped)
    unclear = {id for id, count in counts.items() if count > 1 or not id}
    names = layout.texts("name")
    is_key = meaning(layout.header("id"), layout.words).field == "id"
    if not unclear or (is_key and not names):
        return
    if (
        is_key
        and max(Counter(pair for pair in zip(ids, names, strict=True) if pair[0]).values(), default=0) > 1
        and layout.tool
    ):
        return  # The same task twice is a fault of the export.
    linked = {
        part.strip() for field in ("after", "before") for text in layout.texts(field) for part in re.split("[;,]", text)
    }
    if (unclear - {""}) & linked and proposal.settings.link_by not in ("row", "row0"):
        return
    apart = [
        f"{id} (row {number})" if id else f"row {number}" for id, number in zip(ids, layout.table.numbers, strict=True)
    ]
    labels = [own if id in unclear else id for id, own in zip(ids, apart, strict=True)]
    proposal.layout = replace(layout, table=layout.table.with_columns({layout.columns["id"][0]: labels}))
    if repeated := [id for id in counts if id in unclear and id]:
        text = (
            f"Labels under {quoted(layout.header('id'))} repeat, and each row is a job of its own: {listed(repeated)}."
        )
        proposal.notes.append(Caveat(text))
