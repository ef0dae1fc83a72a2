"""Which rows are work to plan, and how they hang together."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress

from duewise.model.errors import Faults
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.reading.jobs import outline, selection
from duewise.reading.jobs.links import LinkReader, read_links, sheet_links
from duewise.reading.jobs.staff import assigned
from duewise.reading.jobs.values import ValueReader
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.sheets import Book
from duewise.reading.meaning.statuses import read_progress
from duewise.reading.questions import ask
from duewise.reading.settings import Settings


@dataclass
class Rows:
    """The rows that stay, parents included.

    Attributes:
        lines: The ancestors of each row that has any, nearest first.
        guessed_outline: Whether only the look of the labels made parents.
        shares: By row, how much of a job is done.
        left_out: The number, id and reason of every other row.
    """

    layout: Layout
    faults: Faults
    ids: list[str]
    names: list[str]
    after: list[Collection[str | Link]]
    lines: dict[int, list[int]]
    guessed_outline: bool
    underway: list[bool]
    shares: dict[int, Fraction]
    assignments: list[object]
    statuses: dict[str, str]
    left_out: list[tuple[int, str, str]]
    by_row: bool


def faults_of(layout: Layout) -> Faults:
    """Return a collector that names cells as the table's owner would."""
    return Faults(lambda row, field: layout.table.place(row, layout.header(field)))


def without_total(layout: Layout, settings: Settings, notes: list[str]) -> Layout:
    """Leave out a last row that is a total."""
    if selection.is_total(layout, ValueReader(layout, settings, faults_of(layout), []).duration):
        notes.append(f"Row {layout.table.numbers[-1]} is taken for a total, and left out.")
        return layout.keeping([True] * (len(layout.table.numbers) - 1) + [False])
    return layout


def labels(layout: Layout) -> tuple[list[str], list[str]]:
    """Return each row's id and name."""
    if "id" in layout.columns:
        return layout.texts("id"), layout.texts("name")
    return [
        f"{order}/{step}" for order, step in zip(layout.texts("order"), layout.texts("step"), strict=True)
    ], layout.texts("name")


def choose_rows(layout: Layout, book: Book, settings: Settings, notes: list[str]) -> Rows:
    """Read the links and the outline, and leave out what is done or not asked for."""
    (ids, names), faults, ignore = labels(layout), faults_of(layout), bool(settings.ignore)
    reader = LinkReader(layout, ids, names, settings, faults)
    after = read_links(layout, reader, faults)
    for side in book.sides.get("links", ()):
        after = sheet_links(side, reader, after)
    if "links" not in book.sides and settings.links is None:
        _ask_about_sheets(book, reader)
    reader.report(notes)
    sheets = (
        []
        if {"resource", "person"} & {*layout.settled, *filter(layout.has, ("resource", "person"))}
        else book.sides.get("assignments", [])
    )
    assignments = assigned(sheets[0], reader, ids) if sheets else []
    parents, declared = outline.find_parents(layout, ids, reader)
    lines, progress = outline.lineage(parents, faults), read_progress(layout, settings)
    states, chosen = progress.states, selection.chosen_rows(layout, settings.only, notes)
    if lines:
        _settle_parents(lines, states, chosen)
    done = [state in ("done", "dropped") for state in states]
    if any(done):
        notes.append(f"Left out as done or dropped: {counted(sum(done), 'row')}.")
    kept = [is_chosen and not is_done for is_chosen, is_done in zip(chosen, done, strict=True)]
    left_out, shares = [], progress.shares
    if not all(kept):
        left_out = [
            (layout.table.numbers[row], ids[row], states[row] if done[row] else "not chosen by --only")
            for row, own in enumerate(kept)
            if not own
        ]
        layout, places = (
            layout.keeping(kept),
            {row: place for place, row in enumerate(compress(range(len(kept)), kept))},
        )
        faults = faults.keeping(kept, faults_of(layout).locate)
        after = selection.links_within(ids, after, done, chosen, ignore, faults, notes)
        ids, names, states, assignments = (list(compress(own, kept)) for own in (ids, names, states, assignments))
        lines = {places[row]: [places[head] for head in line] for row, line in lines.items() if row in places}
        shares = {places[row]: share for row, share in shares.items() if row in places}
    underway = [state == "underway" for state in states] if "underway" in states else []
    return Rows(
        layout,
        faults,
        ids,
        names,
        after,
        lines,
        not declared,
        underway,
        shares,
        assignments,
        progress.words,
        left_out,
        reader.by_row,
    )


def _settle_parents(lines: dict[int, list[int]], states: list[str], chosen: list[bool]) -> None:
    """A parent that is dropped takes its rows with it. Otherwise it stays exactly if some work under it does."""
    heads = {head for line in lines.values() for head in line}
    for row, line in lines.items():
        if any(states[head] == "dropped" for head in line):
            states[row] = "dropped"
    open_ = [row for row in lines if row not in heads and states[row] not in ("done", "dropped")]
    alive, wanted = (
        {head for row in rows for head in lines[row]} for rows in (open_, [row for row in open_ if chosen[row]])
    )
    for head in heads:
        states[head] = "" if head in alive else "dropped" if states[head] == "dropped" else "done"
        chosen[head] = head in wanted or head not in alive


def _ask_about_sheets(book: Book, reader: LinkReader) -> None:
    """Ask about another sheet in which two columns are this table's ids."""
    for title, grid in book.unknown.items():
        if len(reader.id_columns(grid.rows)) >= 2:
            text = (
                f"{grid.name}: two of its columns are the jobs' ids. Does it list links, "
                f"each from the first to the second?"
            )
            raise ask(text, {"links": title}, {"links": ""})


def inherited(cells: Sequence[object], lines: dict[int, list[int]]) -> list[object]:
    """Return a column in which an empty cell has that of its nearest parent with one."""
    filled = list(cells)
    for row, line in lines.items() if filled else ():
        filled[row] = next((cells[own] for own in (row, *line) if cells[own] != ""), "")
    return filled
