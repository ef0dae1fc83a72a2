"""Which rows are jobs to plan."""

from collections.abc import Collection, Mapping

from duewise.model.errors import Caveat, Faults, InputError, listed, quoted
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.reading.building.draft import id_of
from duewise.reading.meaning.headers import find_column
from duewise.reading.meaning.layout import Layout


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
