"""Headings among the rows, in a table that has no outline of its own."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from duewise.model.errors import Caveat, Faults, listed
from duewise.reading.building.labels import labels_of
from duewise.reading.building.values import ValueReader
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import STAFF, Layout
from duewise.reading.meaning.schedule import Schedule, read_schedule
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal
from duewise.reading.words.vocabulary import key_of, plain_words

HEADING = "a heading"
GLANCE = 200
"""So many rows of a long table show whether it has headings."""
BY_CHANCE = 1
"""So many of them may span the next rows without being one."""
FAR_LESS = 0.7
"""A heading's time is the sum or the span of its rows, so never under this share of one. Weekends make it up to 5/7."""
_TIMES = ("duration", "remaining", "points", "piece_time", "speed", "start", "finish", "due", "deadline", "release")
_DOING = (*STAFF, "after", "before")


class Block(NamedTuple):
    """A row, or a heading with all the rows under it. `work` is its own estimate, or 0."""

    row: int
    start: float
    finish: float
    work: float = 0
    is_heading: bool = False


def by_sections(proposal: Proposal, schedule: Schedule | None) -> dict[int, int] | None:
    """Return the heading of each row that has one; None if there are no headings.

    A heading has dates that just span the rows after it. Or it has only a label, among rows that have times.
    """
    layout = proposal.layout
    if not layout.words.current or layout.table.grid.records or layout.is_tracker:
        return None
    is_said = proposal.given.outline == "sections"
    parents = {}
    if schedule and layout.has("finish") and "step" not in layout.columns:
        if is_said or len(layout.table.numbers) <= SAMPLE_ROWS:
            parents = _by_dates(proposal, layout)
        else:
            seen = set(_by_dates(proposal, layout.head(GLANCE)).values())
            _say_unread(proposal, seen if len(seen) > BY_CHANCE else (), "the table is too long to search for headings")
    bare = _bare_headings(proposal, is_sheet=schedule is not None and not proposal.given.default_duration)
    if proposal.given.is_saved and not is_said:
        _say_unread(proposal, [*parents.values(), *bare], "the saved reading has no headings")
        return None
    heading = None
    for row in range(len(layout.table.numbers)) if bare else ():
        if row in bare:
            proposal.skipped[row] = HEADING  # Until a row comes under it.
            heading = row
        elif heading is not None and row not in parents and row not in proposal.skipped:
            parents[row] = heading
            proposal.skipped.pop(heading, None)
    return parents if parents or bare else None


def _say_unread(proposal: Proposal, headings: Iterable[int], cause: str) -> None:
    if rows := sorted(set(headings)):
        names = listed(map(labels_of(proposal.layout).name_of, rows), len(rows))
        proposal.notes.append(
            Caveat(f"Planned as work, since {cause}: {names}. If they are headings, use --outline sections.")
        )


def _bare_headings(proposal: Proposal, is_sheet: bool) -> set[int]:
    """Return the rows with no time that no link names, if they look like headings or nobody does them.

    Among dated rows, which `is_sheet` says, either is enough. Elsewhere it takes both.
    """
    layout = proposal.layout
    rows = _blank(layout, _TIMES, range(len(layout.table.numbers)))
    rows = [row for row in rows if row not in proposal.skipped]
    if not rows:
        return set()
    labels = labels_of(layout)
    linked = layout.linked_labels() - {""}
    rows = [row for row in rows if labels.ids[row] not in linked]
    idle = set(_blank(layout, _DOING, rows))
    looking = _looking_like_headings(layout, rows)
    return idle | looking if is_sheet else idle & looking


def _blank(layout: Layout, fields: tuple[str, ...], rows: Sequence[int]) -> list[int]:
    """Return those of some rows that have nothing under some fields. A formula's 0 beside no dates is nothing."""
    zeros = ("0", "00:00:00") if layout.has("start") else ()
    left = rows
    for column in (column for field in fields for column in layout.columns.get(field, ())):
        texts = layout.table.texts(column) if left else []
        empty = {text for text in set(texts) if is_nothing(text) or text in zeros}
        left = [row for row in left if texts[row] in empty] if empty else []
    return list(left)


def _looking_like_headings(layout: Layout, rows: Iterable[int]) -> set[int]:
    """Return those of some rows whose labels have a heading's look, unless most labels have it."""
    labels = labels_of(layout)
    sample = range(min(len(labels.ids), SAMPLE_ROWS))
    if sum(_looks_like_heading(labels.name_of(row), layout) for row in sample) > len(sample) / 2:
        return set()
    return {row for row in rows if _looks_like_heading(labels.name_of(row), layout)}


def _looks_like_heading(name: str, layout: Layout) -> bool:
    """Say whether a label is like `Phase 2`, `Project: Bakery`, `Design:` or `DESIGN`."""
    words = plain_words(name)
    if not words:
        return False
    known = layout.words.words["heading"]
    is_numbered = words[0] in known and bool(re.match(r"\W*[^\W\d]+\s*(?:[:#\d]|[IVX]+\b)", name))
    in_east = not name.isascii() and any(key_of(name).endswith(word) for word in known if not word.isascii())
    return (
        is_numbered
        or in_east
        or name.endswith(":")
        or (name.isupper() and len(name) > 4 and not re.search(r"\d", name))
    )


def _by_dates(proposal: Proposal, layout: Layout) -> dict[int, int]:
    """Go up some first rows, and let each gather the blocks after it that its dates span."""
    rows = range(len(layout.table.numbers))
    schedule = read_schedule(layout.cells("start"), layout.cells("finish"), proposal.settings.date_order)
    estimates = _estimates(proposal, layout)
    looking = _looking_like_headings(layout, rows)
    unstaffed = set(_blank(layout, ("resource", "person"), rows))
    is_staffed_sheet = len(unstaffed) < len(rows) / 2
    parents: dict[int, int] = {}
    blocks: list[Block] = []  # The nearest is last.
    for row in reversed(rows):
        finish = schedule.finishes[row]
        if not schedule.known[row]:
            if finish > 0:  # An event, with only its day.
                blocks.append(Block(row, finish - 1, finish))
            else:
                blocks.clear()
            continue
        own = Block(row, schedule.starts[row], finish, estimates[row])
        if inside := _inside(own, blocks):
            leads_staff = is_staffed_sheet and row in unstaffed and inside[0].start == own.start
            is_own_work = row not in looking and 0 < own.work < FAR_LESS * max(block.work for block in inside)
            if not is_own_work and _is_heading(own, inside, row in looking or leads_staff, row not in unstaffed):
                parents |= {block.row: row for block in inside}
                del blocks[-len(inside) :]
                own = own._replace(is_heading=True)
        blocks.append(own)
    return parents


def _estimates(proposal: Proposal, layout: Layout) -> list[float]:
    """Return each row's duration, or 0."""
    with suppress(ValueError):
        durations = ValueReader(layout, proposal.settings, Faults(lambda row, field: ""), []).durations()
        return [float(own or 0) for own in durations]
    return [0] * len(layout.table.numbers)


def _inside(own: Block, blocks: list[Block]) -> list[Block]:
    """Return the next blocks that lie within a row's dates. After plain rows, a heading begins another section."""
    inside: list[Block] = []
    for block in reversed(blocks):
        is_next_section = block.is_heading and inside and not inside[0].is_heading
        if block.start < own.start or block.finish > own.finish or is_next_section:
            break
        inside.append(block)
    return inside


def _is_heading(own: Block, inside: list[Block], has_look: bool, is_staffed: bool) -> bool:
    ends = min(block.start for block in inside), max(block.finish for block in inside)
    spans_them = ends == (own.start, own.finish)
    if has_look:
        return spans_them or len(inside) > 1
    has_twin = any((block.start, block.finish) == ends and not block.is_heading for block in inside)
    return spans_them and len(inside) > 1 and not has_twin and not is_staffed
