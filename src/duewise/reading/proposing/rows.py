"""Rows that are no jobs; and labels for rows that have none of their own."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date, time
from typing import Any

from duewise.model.errors import Caveat, listed, quoted
from duewise.model.numbers import counted
from duewise.reading.building.labels import labels_of
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import Layout
from duewise.reading.proposing.columns import WORK
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.proposing.totals import LABELS, unlabelled_rows

FEWEST_SPARE_ROWS = 3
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


def skip_rows(proposal: Proposal) -> None:
    """Mark the rows that have nothing that a job needs, a template's spare rows, and the rest of a header."""
    layout = proposal.layout
    if layout.table.grid.records or not layout.words.current or not layout.table.numbers:
        return
    substance = [layout.table.columns[layout.columns[field][0]] for field in _SUBSTANCE if field in layout.columns]
    unlabelled = [row for row in unlabelled_rows(layout) if row not in proposal.skipped]
    empty = [row for row in unlabelled if not any(re.search("[1-9]", text_of(cells[row])) for cells in substance)]
    proposal.skipped |= dict.fromkeys(empty, "empty")
    if 2 * len(empty) > len(layout.table.numbers) and layout.spare:
        proposal.notes.append(
            Caveat(f"Left out, with no label and no time: {counted(len(empty), 'row')}. See duewise inspect.")
        )
    if numbered := [row for row in _only_numbered(layout) if row not in proposal.skipped]:
        proposal.skipped |= dict.fromkeys(numbered, "empty")
        count = counted(len(numbered), "row")
        first = layout.table.numbers[numbered[0]]
        proposal.notes.append(Caveat(f"Left out, with a number and no name or time: {count}, from row {first} on."))
    if spare := _spare_rows(layout, [row for row in unlabelled if row not in proposal.skipped]):
        proposal.skipped |= dict.fromkeys(spare, "empty")
        count = counted(len(spare), "row")
        first = layout.table.numbers[spare[0]]
        proposal.notes.append(Caveat(f"Left out, with no label and all alike: {count}, from row {first} on."))
    if label := _rest_of_header(layout):
        proposal.skipped[0] = "part of the header"
        text = f"Row {layout.table.numbers[0]}, {quoted(label)}, is left out as a part of the header."
        has_dates = any(re.search("[1-9]", text_of(cells[0])) for cells in substance)
        proposal.notes.append(Caveat(text) if has_dates else text)


def _only_numbered(layout: Layout) -> list[int]:
    """Return the rows that a template has numbered in advance, which nothing fills and no link names."""
    if not layout.has("id") or not layout.has("name") or "" not in layout.texts("name"):
        return []
    ids, linked = layout.texts("id"), layout.linked_labels() | set(layout.texts("parent"))
    read = [column for field, own in layout.columns.items() if field not in ("id", "other") for column in own]
    others = [layout.table.texts(column) for column in read]
    numbered = (row for row, id in enumerate(ids) if id.isdecimal() and id not in linked)
    return [row for row in numbered if all(texts[row] in ("", "0") for texts in others)]


def _spare_rows(layout: Layout, unlabelled: list[int]) -> list[int]:
    """Return the rows with no label that only repeat each other, as a template's do until they are filled in."""
    contents = {row: tuple(text_of(cells[row]) for cells in layout.table.columns) for row in unlabelled}
    counts = Counter(contents.values())
    return [row for row in unlabelled if counts[contents[row]] >= FEWEST_SPARE_ROWS]


def _rest_of_header(layout: Layout) -> str | None:
    """Return the first row's label if it is itself a header such as "Task name", and the row has no estimate."""
    first = layout.head(1)
    if any(re.search("[1-9]", text) for field in WORK for text in first.texts(field)):
        return None
    for label in (label for field in LABELS for label in first.texts(field) if " " in label):
        meant = meaning(label, layout.words)
        if meant.field == "name" and meant.rank == 0:  # "Job description" is a weaker name, and may be a task.
            return label
    return None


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
    labels = labels_of(layout)
    keys = list(zip(labels.ids, layout.cells("start"), strict=True))
    finishes = layout.cells("finish")
    head_of = {keys[head]: head for head in sorted(heads) if labels.ids[head]}

    def is_repeat(row: int) -> bool:
        head = head_of.get(keys[row])
        return head is not None and (row < head or finishes[row] == finishes[head])

    loose = (row for row in range(len(keys)) if row not in heads and row not in proposal.parents)
    if repeats := list(filter(is_repeat, loose)):
        proposal.skipped |= dict.fromkeys(repeats, "a summary")
        names = listed(map(labels.name_of, repeats), len(repeats))
        proposal.notes.append(Caveat(f"Left out, as they repeat a heading and its start: {names}."))


def skip_legend(proposal: Proposal) -> None:
    """Mark the last rows if they have a label alone, while every row with a time has a key."""
    layout = proposal.layout
    if not layout.words.current or layout.table.grid.records or not layout.has("key") or not layout.has("duration"):
        return
    rows = list(zip(layout.texts("key"), layout.texts("duration"), strict=True))
    if any(duration and not key for key, duration in rows):
        return
    labels, linked = labels_of(layout), layout.linked_labels()
    last = max(row for row, (key, _) in enumerate(rows) if key)
    rest = [row for row in range(last + 1, len(rows)) if row not in proposal.skipped]
    used = [layout.table.columns[column] for column in {column for own in layout.columns.values() for column in own}]
    are_bare = all(sum(cells[row] != "" for cells in used) == 1 and labels.ids[row] not in linked for row in rest)
    if rest and are_bare and proposal.parents.keys().isdisjoint(rest):
        proposal.skipped |= dict.fromkeys(rest, "a legend")
        names = listed(map(labels.name_of, rest), len(rest))
        key = quoted(layout.header("key"))
        proposal.notes.append(Caveat(f"Left out as a legend, with no {key} and no time: {names}."))


def _is_named_only(proposal: Proposal) -> bool:
    """Say whether tasks' names stand in for the ids, and no parent or other table refers to them."""
    layout = proposal.layout
    if "id" in layout.settled or proposal.is_plant or layout.has("parent") or any(proposal.sides.values()):
        return False
    is_name = meaning(layout.header("id"), layout.words).field in ("name", None)
    return is_name and not proposal.terms(layout.columns["id"][0]) & {"id", "order", "step"}


def tell_rows_apart(proposal: Proposal) -> None:
    """In a list of tasks, add the row's number to a label that is repeated or empty, if no link names it."""
    layout = proposal.layout
    is_list = (layout.has("start") and layout.has("finish")) or layout.is_tracker
    if "id" not in layout.columns or not layout.words.current or layout.table.grid.records:
        return
    if not is_list and not _is_named_only(proposal):
        return
    ids = layout.texts("id")
    if "" not in ids and len(set(ids)) == len(ids):
        return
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
    if (unclear - {""}) & layout.linked_labels() and proposal.settings.link_by not in ("row", "row0"):
        return
    apart = [
        f"{id} (row {number})" if id else f"row {number}" for id, number in zip(ids, layout.table.numbers, strict=True)
    ]
    labels = [own if id in unclear else id for id, own in zip(ids, apart, strict=True)]
    proposal.layout = replace(layout, table=layout.table.with_columns({layout.columns["id"][0]: labels}))
    if "" in unclear and not is_list:
        nameless = listed(labels[row] for row, id in enumerate(ids) if not id and row not in proposal.skipped)
        proposal.notes.append(Caveat(f"Planned, though {quoted(layout.header('id'))} is empty: {nameless}."))
    if repeated := [id for id in counts if id in unclear and id]:
        text = (
            f"Labels under {quoted(layout.header('id'))} repeat, and each row is a job of its own: {listed(repeated)}."
        )
        proposal.notes.append(Caveat(text))
