"""Which parents are work themselves. In a tracker an issue has its own estimate; in an outline it sums up its rows."""

from collections import Counter

from duewise.model.errors import Caveat, listed
from duewise.reading.building.draft import Draft
from duewise.reading.building.rows import Rows


def working_parents(rows: Rows, draft: Draft, by_column: bool, notes: list[str]) -> set[int]:
    """Return the open parents whose estimate is their own, and make the others take no time."""
    heads, durations = rows.parents, draft.durations
    under: Counter[int] = Counter()
    for row, line in rows.lines.items():
        under[line[0]] += durations[row] or 0
    estimated = [head for head in sorted(heads) if durations[head] and durations[head] != under[head]]
    working = set()
    if rows.layout.is_tracker and rows.layout.words.current:
        working = {head for head in estimated if rows.states[head] == "open"}
    if working:
        names = listed(rows.ids[head] for head in sorted(working))
        notes.append(Caveat(f"These parents have an estimate of their own, planned after their sub-tasks: {names}."))
    lost = [head for head in estimated if head not in working and durations[head] > under[head]]
    if lost and by_column and not rows.layout.has("finish"):  # In a schedule, a parent's time is only their span.
        names = listed(rows.ids[head] for head in lost)
        notes.append(
            Caveat(
                f"These parents' estimates are more than the rows under them have, and are not planned: {names}. "
                "To plan every row as work, use --column parent=."
            )
        )
    if left := [rows.ids[row] for row in sorted(rows.last_of_family) if durations[row]]:
        notes.append(f"Open, though all their sub-tasks are done, and planned at their own estimate: {listed(left)}.")
    for head in heads - working:
        durations[head] = 0
    return working
