"""Which rows are jobs to plan."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any

from duewise.model.errors import Caveat, Faults, InputError, listed, quoted
from duewise.model.job import Link
from duewise.model.numbers import Exact, counted
from duewise.reading.cells.grid import text_of
from duewise.reading.jobs.draft import id_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import find_column
from duewise.reading.meaning.layout import Layout

_TOTAL = re.compile(r"(grand ?|sub-? ?)?(totals?|sum|summe|gesamt)\b[^\d]{0,20}", re.IGNORECASE)


def is_total(layout: Layout, duration: Callable[[Any], Exact]) -> bool:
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


def chosen_rows(layout: Layout, only: Mapping[str, str] | None, notes: list[str]) -> list[bool]:
    """Return which rows `only` selects."""
    table = layout.table
    chosen = [True] * len(table.numbers)
    for header, value in (only or {}).items():
        texts, wanted = table.texts(find_column(table, header, "--only")), str(value).strip().casefold()
        matches = [text.casefold() == wanted for text in texts]
        if not any(matches):
            raise InputError(
                f"{table.grid.name}: no row has {quoted(value)} under {quoted(header)}. "
                f"It has {listed(dict.fromkeys(texts))}"
            )
        chosen = [was and match for was, match in zip(chosen, matches, strict=True)]
    if not all(chosen):
        notes.append(f"Left out by --only: {counted(chosen.count(False), 'row')}.")
    return chosen


def links_within(
    ids: list[str],
    after: list[Collection[str | Link]],
    done: list[bool],
    chosen: list[bool],
    ignore: bool,
    faults: Faults,
    notes: list[str],
) -> list[Collection[str | Link]]:
    """Return the links of the rows that stay. A wait for an open job elsewhere is refused, unless `ignore`.

    A job that is left out passes on its own waits, so the steps before and after it keep their order.
    """
    kept = [row for row in range(len(ids)) if chosen[row] and not done[row]]
    staying = {ids[row] for row in kept}
    gone = {id: row for row, id in enumerate(ids) if id not in staying}
    # A finished job whose own past is all finished ends the walk, which keeps long finished chains cheap.
    waiting: dict[str, list[str]] = {}
    for id, row in gone.items():
        for need in after[row]:
            waiting.setdefault(id_of(need), []).append(id)
    unsettled = staying | {id for id, row in gone.items() if not done[row]}
    frontier = list(unsettled)
    for id in frontier:
        frontier += [other for other in waiting.get(id, ()) if other not in unsettled]
        unsettled.update(waiting.pop(id, ()))
    links: list[Collection[str | Link]] = []
    crossings = 0
    for index, row in enumerate(kept):
        needs, seen = list(after[row]), set(after[row])
        for need in map(id_of, needs):
            if need in gone:
                if not done[gone[need]] and not ignore:
                    cause = f"it waits for {quoted(need)}, which --only leaves out and which is not done"
                    faults.add(index, "after", f"{cause}. To plan as if it were, use --ignore")
                    break
                crossings += not done[gone[need]]
                fresh = [id for id in after[gone[need]] if id not in seen and id_of(id) in unsettled]
                seen.update(fresh)
                needs += fresh
        links.append([need for need in needs if id_of(need) not in gone])
    if crossings:
        notes.append(Caveat(f"Ignored: {counted(crossings, 'wait')} for open jobs that --only leaves out."))
    return links
