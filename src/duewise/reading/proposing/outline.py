"""Which rows are parents: by a column that says so, by the look of the labels, or by the rows' own dates."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.reading.building.labels import labels_of
from duewise.reading.building.values import ValueReader
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.schedule import Schedule
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal
from duewise.reading.proposing.sections import HEADING, by_sections
from duewise.reading.proposing.totals import TOTAL
from duewise.reading.questions import ask

_DOTTED = re.compile(r"(\w+(?:\.\w+)*)\.\d+")
_NO_LEVEL = 10**9


def propose_outline(proposal: Proposal, schedule: Schedule | None) -> None:
    """Find each row's parent, in the first way that the table has."""
    layout = proposal.layout
    ways: dict[str, Callable[[], dict[int, int] | None]] = {
        "parent": lambda: _by_parents(layout),
        "level": lambda: _by_level(layout),
        "number": lambda: _by_number(layout),
        "indent": lambda: _by_indent(layout),
        "sections": lambda: by_sections(proposal, schedule),
    }
    said = proposal.given.outline
    if said == "none" or (not said and "parent" in layout.settled and "parent" not in layout.columns):
        return
    for way in [said] if said else ways:
        parents = ways[way]()
        if parents is not None:
            proposal.parents = {row: head for row, head in parents.items() if proposal.skipped.get(row) != TOTAL}
            proposal.choose(f"the rows are grouped by {way}", outline=way)
            if not said or (way == "sections" and proposal.given.is_saved):
                _doubt(proposal, way, schedule)
            return


def _by_parents(layout: Layout) -> dict[int, int] | None:
    if not layout.has("parent"):
        return None
    labels, parents = labels_of(layout), dict[int, int]()
    for column in layout.columns["parent"]:
        for row, text in enumerate(layout.table.texts(column)):
            if not is_nothing(text) and (parent := labels.find(text)) and labels.rows[parent] != row:
                parents.setdefault(row, labels.rows[parent])
    return parents


def _by_level(layout: Layout) -> dict[int, int] | None:
    levels = layout.texts("level")
    if not levels or not all(level.isdecimal() or not level for level in levels):
        return None
    return _by_depths([int(level[:9] or _NO_LEVEL) for level in levels])


def _by_number(layout: Layout) -> dict[int, int] | None:
    numbers = layout.texts("outline")
    if not numbers and not layout.table.grid.records:
        ids = labels_of(layout.head(200)).ids
        numbers = labels_of(layout).ids if any("." in id for id in ids) else []
    numbers = [re.sub(r"(\.0)+$|\.$", "", number) for number in numbers]
    rows = {number: row for row, number in enumerate(numbers)}
    parents = {}
    for row, number in enumerate(numbers):
        if layout.words.current:
            rows[number] = row  # A sheet may count from 1 again, and a workbook holds 1.10 as 1.1.
        dotted = _DOTTED.fullmatch(number)
        if dotted and dotted[1] in rows and rows[number] == row:
            parents[row] = rows[dotted[1]]
    if parents and numbers[0] == "0" and layout.words.current and 0 not in parents.values():  # The whole project.
        parents |= {row: 0 for row in range(1, len(numbers)) if row not in parents}
    return parents or None


def _by_indent(layout: Layout) -> dict[int, int] | None:
    label = layout.columns.get("name", layout.columns.get("id"))
    is_long = len(layout.table.numbers) > SAMPLE_ROWS and layout.words.current
    if not label or (is_long and not layout.head(SAMPLE_ROWS).table.indents(label[0])):
        return None
    depths = layout.table.indents(label[0])
    return (_by_depths(depths) or None) if depths and depths[0] == min(depths) else None


def _by_depths(depths: Sequence[int]) -> dict[int, int]:
    parents, path = {}, list[int]()
    for row, depth in enumerate(depths):
        while path and depths[path[-1]] >= depth:
            path.pop()
        if path and depth < _NO_LEVEL:
            parents[row] = path[-1]
        path.append(row)
    return parents


def _doubt(proposal: Proposal, way: str, schedule: Schedule | None) -> None:
    """Say that an outline was guessed. Ask, if a parent has less time than a row under it and no dates explain that."""
    layout = proposal.layout
    is_named = "outline" in layout.columns and layout.columns["outline"][0] not in proposal.guesses
    if way in ("parent", "level") or (way == "number" and is_named):
        return
    labels = labels_of(layout)
    if way == "sections":
        bare = (row for row, reason in proposal.skipped.items() if reason == HEADING)
        rows = sorted({*proposal.parents.values(), *bare})
        heads = listed(map(labels.name_of, rows), len(rows))
        proposal.notes.append(
            Caveat(f"Read as headings, and not as work: {heads}. If they are work, use --outline none.")
        )
        return
    field = "name" if way == "indent" else "outline"
    label = layout.header(field if field in layout.columns else "id")
    is_dated = schedule is not None and schedule.known.any() and layout.words.current
    if "outline" not in layout.settled and not is_dated and (short := _short_parent(proposal)) is not None:
        text = (
            f"{layout.table.place(short)}: {quoted(labels.ids[short])} looks like a parent, but has less work than "
            "a row under it. Is the table an outline?"
        )
        raise ask(text, {"columns": {"parent": ""}}, {"columns": {"outline": label}}, column=label)
    proposal.notes.append(
        Caveat(
            f"The labels under {quoted(label)} are read as an outline, so parents are not work. If they are, use "
            "--column parent=."
        )
    )


def _short_parent(proposal: Proposal) -> int | None:
    head = proposal.layout.head(SAMPLE_ROWS)
    with suppress(ValueError):
        durations = ValueReader(head, proposal.settings, Faults(lambda row, field: ""), []).durations()
        for row, parent in proposal.parents.items():
            if max(row, parent) < len(durations) and 0 < (durations[parent] or 0) < (durations[row] or 0):
                return parent
    return None
