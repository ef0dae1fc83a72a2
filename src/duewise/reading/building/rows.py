"""Which rows are work to plan, and how they hang together."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

from duewise.model.errors import Caveat, Faults, listed
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.reading.building import outline, selection
from duewise.reading.building.draft import id_of
from duewise.reading.building.labels import labels_of
from duewise.reading.building.links import LinkReader, read_links, sheet_links
from duewise.reading.building.staff import assigned
from duewise.reading.building.tables import Tables
from duewise.reading.mapping import Settings
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.statuses import read_progress

OVER = ("done", "dropped")
SPANNING = "spanning other work"
_POSITIVE = re.compile(r"[^-]*[1-9]")


class LeftOut(NamedTuple):
    """A row that is no job, by its number in the file."""

    row: int
    id: str
    reason: str


@dataclass
class Rows:
    """The rows that stay, parents included.

    Attributes:
        lines: The ancestors of each row that has any, nearest first.
        last_of_family: The rows that are open, though all under them are over.
        shares: By row, how much of a job is done.
        statuses: What each status word is taken for.
    """

    layout: Layout
    faults: Faults
    ids: list[str]
    names: list[str]
    after: list[Collection[str | Link]]
    lines: dict[int, list[int]]
    last_of_family: set[int]
    states: list[str]
    shares: dict[int, Fraction]
    assignments: list[Any]
    statuses: dict[str, str]
    left_out: list[LeftOut]

    @property
    def parents(self) -> set[int]:
        """The rows that have others under them."""
        return {head for line in self.lines.values() for head in line}

    def keeping(self, kept: list[bool], after: list[Collection[str | Link]]) -> "Rows":
        """Return some rows alone, given their links."""
        layout = self.layout.keeping(kept)
        places = {row: place for place, row in enumerate(compress(range(len(kept)), kept))}
        lines = {row: [places[head] for head in line if head in places] for row, line in self.lines.items()}
        return replace(
            self,
            layout=layout,
            faults=self.faults.keeping(kept, faults_of(layout).locate),
            ids=list(compress(self.ids, kept)),
            names=list(compress(self.names, kept)),
            after=after,
            lines={places[row]: line for row, line in lines.items() if row in places and line},
            last_of_family={places[row] for row in self.last_of_family if row in places},
            states=list(compress(self.states, kept)),
            shares={places[row]: share for row, share in self.shares.items() if row in places},
            assignments=list(compress(self.assignments, kept)),
        )


def faults_of(layout: Layout) -> Faults:
    """Return a collector that names cells as the table's owner would."""
    return Faults(lambda row, field: layout.table.place(row, layout.header(field)))


def choose_rows(tables: Tables, settings: Settings, notes: list[str]) -> Rows:
    """Read the links and the progress, and leave out what is over, no job, or not asked for."""
    rows = _all_rows(tables, settings, notes)
    layout, states = rows.layout, rows.states
    reasons = {**tables.skipped, **dict.fromkeys(_spanning(layout), SPANNING)}
    if spanning := {rows.ids[row] for row, reason in reasons.items() if reason == SPANNING}:
        rows.after = [[link for link in own if id_of(link) not in spanning] for own in rows.after]
        notes.append(f"Left out, as they only span other work and hold up none: {counted(len(spanning), 'row')}.")
    for row in reasons:
        states[row] = "done"
    chosen = selection.chosen_rows(layout, settings.only, notes)
    if rows.lines:
        _settle_parents(rows, chosen, open_stays=settings.outline == "parent" and layout.words.current)
    over = [state in OVER for state in states]
    if finished := sum(over) - len(reasons):
        notes.append(f"Left out as done or dropped: {counted(finished, 'row')}.")
    kept = [is_chosen and not is_over for is_chosen, is_over in zip(chosen, over, strict=True)]
    if all(kept):
        return rows
    for row in (row for row, stays in enumerate(kept) if not stays):
        reason = reasons.get(row) or (states[row] if over[row] else "not chosen by --only")
        rows.left_out.append(LeftOut(layout.table.numbers[row], rows.ids[row], reason))
    if layout.words.current and settings.starts != "hold":
        _say_lost_lags(rows, kept, notes)
    staying = rows.keeping(kept, [])
    ignore = bool(settings.ignore)
    staying.after = selection.links_within(rows.ids, rows.after, over, chosen, ignore, staying.faults, notes)
    return staying


def _say_lost_lags(rows: Rows, kept: list[bool], notes: list[str]) -> None:
    """Name the jobs that have not begun, and were to wait for some time after work that is now done."""
    done = {id for id, state in zip(rows.ids, rows.states, strict=True) if state == "done"}

    def is_lost(link: str | Link) -> bool:
        return isinstance(link, Link) and link.id in done and bool(_POSITIVE.match(str(link.lag)))

    jobs = compress(zip(rows.ids, rows.states, rows.after, strict=True), kept)
    if waiting := [id for id, state, links in jobs if state != "underway" and any(map(is_lost, links))]:
        way = "use --starts hold" if rows.layout.has("start") else "give the job a release date"
        notes.append(Caveat(f"The lag after finished work is taken to be over for {listed(waiting)}. If not, {way}."))


def _all_rows(tables: Tables, settings: Settings, notes: list[str]) -> Rows:
    layout = tables.layout
    labels, faults = labels_of(layout), faults_of(layout)
    reader = LinkReader(layout, labels, settings.link_by, bool(settings.ignore), faults)
    after = read_links(layout, reader, faults)
    for side in tables.sides.get("links", ()):
        after = sheet_links(side, reader, after)
    reader.report(notes)
    is_staffed = any(field in layout.settled or layout.has(field) for field in ("resource", "person"))
    sheets = () if is_staffed else tables.sides.get("assignments", ())
    progress = read_progress(layout, settings)
    return Rows(
        layout=layout,
        faults=faults,
        ids=labels.ids,
        names=labels.names,
        after=after,
        lines=outline.lineage(tables.parents, faults),
        last_of_family=set(),
        states=progress.states,
        shares=progress.shares,
        assignments=assigned(sheets[0], labels) if sheets else [],
        statuses=progress.words,
        left_out=[],
    )


def _spanning(layout: Layout) -> list[int]:
    """Return the rows of a kind that lasts as long as other work does, such as Primavera's level of effort."""
    kinds = layout.texts("kind")
    spanning = {kind for kind in set(kinds) if layout.words.says("spanning", kind)}
    return [row for row, kind in enumerate(kinds) if kind in spanning] if spanning else []


def _settle_parents(rows: Rows, chosen: list[bool], open_stays: bool) -> None:
    """A parent that is dropped takes its rows with it. Otherwise it stays if some work under it does.

    With `open_stays`, it also does if it is open itself.
    """
    lines, states, heads = rows.lines, rows.states, rows.parents
    for row, line in lines.items():
        if any(states[head] == "dropped" for head in line):
            states[row] = "dropped"
    open_states = ("open", "underway", "") if rows.layout.is_tracker else ("open", "underway")
    own_work = {head for head in heads if open_stays and states[head] in open_states}
    work = [row for row in lines if row in own_work or (row not in heads and states[row] not in OVER)]
    alive = {head for row in work for head in lines[row]}
    wanted = {head for row in work if chosen[row] for head in lines[row]}
    rows.last_of_family = own_work - alive
    for head in heads - rows.last_of_family:
        if head in alive:
            states[head] = "open" if head in own_work else ""
        elif states[head] != "dropped":
            states[head] = "done"
        chosen[head] = head in wanted or head not in alive


def inherited(cells: Sequence[Any], lines: dict[int, list[int]]) -> list[Any]:
    """Return a column in which an empty cell has that of its nearest parent with one."""
    filled = list(cells)
    for row, line in lines.items() if filled else ():
        filled[row] = next((cells[own] for own in (row, *line) if cells[own] != ""), "")
    return filled
