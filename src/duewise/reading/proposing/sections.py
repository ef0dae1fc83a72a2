"""Headings among the rows, in a table that has no outline of its own."""

import re
from typing import NamedTuple

from duewise.reading.building.labels import labels_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.schedule import Schedule
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import key_of, plain_words

HEADING = "a heading"
MAX_ROWS = 20_000
"""A longer table is no sheet that someone has laid out by hand."""
_TIMES = ("duration", "remaining", "points", "piece_time", "speed", "start", "finish", "due", "deadline", "release")
_DOING = ("resource", "person", "options", "after", "before")


class Block(NamedTuple):
    """A row, or a heading with all the rows under it."""

    row: int
    start: float
    finish: float
    is_heading: bool = False


def by_sections(proposal: Proposal, schedule: Schedule | None) -> dict[int, int] | None:
    """Return the heading of each row that has one; None if there are no headings.

    A heading has dates that just span the rows after it. Or it has only a label, among rows that have times.
    """
    layout = proposal.layout
    count = len(layout.table.numbers)
    if not layout.words.current or layout.table.grid.records or layout.habits.get("partial") or count > MAX_ROWS:
        return None
    labels = labels_of(layout)
    names = [labels.name_of(row) for row in range(count)]
    looks = [_looks_like_heading(name, layout) for name in names]
    if sum(looks) > count / 2:
        looks = [False] * count
    parents = _by_dates(layout, schedule, looks) if schedule and len(schedule.starts) == count else {}
    linked = {
        part.strip() for field in ("after", "before") for text in layout.texts(field) for part in re.split("[;,]", text)
    }
    is_sheet = schedule is not None and not proposal.given.default_duration
    timed, doing = _filled(layout, _TIMES), _filled(layout, _DOING)
    heading = None
    for row in range(count):
        if row in proposal.skipped:
            continue
        is_named = labels.ids[row] != "" and labels.ids[row] in linked
        if (
            not timed[row]
            and not is_named
            and ((looks[row] and (is_sheet or not doing[row])) or (is_sheet and not doing[row]))
        ):
            proposal.skipped[row] = HEADING  # Until a row comes under it.
            heading = row
        elif heading is not None and row not in parents:
            parents[row] = heading
            proposal.skipped.pop(heading, None)
    return parents if parents or heading is not None else None


def _filled(layout: Layout, fields: tuple[str, ...]) -> list[bool]:
    """Return which rows have something under any of some fields. A formula's 0 beside no dates is nothing."""
    columns = [layout.table.texts(column) for field in fields for column in layout.columns.get(field, ())]
    empty = ("0", "00:00:00") if layout.has("start") else ()
    rows = zip(*columns, strict=True) if columns else [()] * len(layout.table.numbers)
    return [any(not is_nothing(text) and text not in empty for text in row) for row in rows]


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


def _by_dates(layout: Layout, schedule: Schedule, looks: list[bool]) -> dict[int, int]:
    """Go up the table, and let each row gather the blocks after it that its dates span."""
    staffed = _filled(layout, ("resource", "person"))
    is_staffed_sheet = sum(staffed) > len(staffed) / 2
    parents: dict[int, int] = {}
    blocks: list[Block] = []  # The nearest is last.
    for row in reversed(range(len(looks))):
        finish = schedule.finishes[row]
        if not schedule.known[row]:
            if finish > 0:  # An event, with only its day.
                blocks.append(Block(row, finish - 1, finish))
            else:
                blocks.clear()
            continue
        own = Block(row, schedule.starts[row], finish)
        inside = _inside(own, blocks)
        leads_staff = is_staffed_sheet and not staffed[row] and inside and inside[0].start == own.start
        if inside and _is_heading(own, inside, looks[row] or bool(leads_staff), staffed[row]):
            parents |= {block.row: row for block in inside}
            del blocks[-len(inside) :]
            own = own._replace(is_heading=True)
        blocks.append(own)
    return parents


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
