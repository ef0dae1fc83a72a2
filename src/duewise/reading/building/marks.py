"""What a planner says of single jobs without editing the table: where one runs, and that it is started or done."""

from collections.abc import Collection, Mapping

from duewise.model.errors import Caveat, InputError, listed, quoted, unknown_job
from duewise.reading.building.draft import Draft, as_link, id_of
from duewise.reading.building.ways import names_in


def _rows(draft: Draft, flag: str, said: Mapping[str, str], gone: Collection[str]) -> dict[int, str]:
    rows = {id: row for row, id in enumerate(draft.ids)}
    for id, text in said.items():
        if text and id not in rows and id not in gone:
            raise InputError(f"--{flag}: {unknown_job(id, rows)}")
    return {rows[id]: text for id, text in said.items() if text and id in rows}


def assign(draft: Draft, said: Mapping[str, str], gone: Collection[str]) -> None:
    """Leave some jobs only their ways on one resource."""
    for row, name in _rows(draft, "assign", said, gone).items():
        allowed = names_in([draft.ways_of(row)])
        if name not in allowed:
            choice = f"It may go to {listed(allowed, 10)}" if allowed else "It names no resource"
            raise InputError(f"--assign: {quoted(draft.ids[row])} cannot be done by {quoted(name)}. {choice}")
        draft.ways[row] = [way for way in draft.ways[row] if name in way.crew]


def mark(draft: Draft, said: Mapping[str, str], gone: Collection[str], notes: list[str]) -> list[bool]:
    """Mark jobs as under way, and cut the links to those that are done. Return which rows are not done.

    Whatever had to end before a marked job could start is done too.
    """
    marked = _rows(draft, "mark", said, gone)
    rows = {id: row for row, id in enumerate(draft.ids)}
    done = {row for row, state in marked.items() if state == "done"}
    begun = list(marked)
    for row in begun:
        links = [link for link in map(as_link, draft.after[row]) if link.id in rows]
        earlier = {rows[link.id] for link in links if link.type == "FS" or (link.type, link.max_lag) == ("SS", 0)}
        begun += earlier - done
        done |= earlier
    draft.underway = [row in marked or is_on for row, is_on in enumerate(draft.underway or [False] * len(rows))]
    for row in marked.keys() - done:
        if len(draft.ways_of(row)) > 1:
            text = f"{quoted(draft.ids[row])} has started, and is taken to be on the first of its machines that is free"
            notes.append(Caveat(f"{text}. To say which, use --assign."))
    over = {draft.ids[row] for row in done}
    for row, after in enumerate(draft.after):
        draft.after[row] = [] if row in marked else [link for link in after if id_of(link) not in over]
    if over:
        notes.append(
            f"Marked as done, or before a job that is marked: {listed(draft.ids[row] for row in sorted(done))}."
        )
    return [row not in done for row in range(len(draft.ids))]
