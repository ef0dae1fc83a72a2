"""Rows that are under way go on at once, as far as their resources and links allow."""

from collections.abc import Sequence
from itertools import compress

from duewise.model.errors import Caveat, listed
from duewise.model.job import Resource
from duewise.model.numbers import counted
from duewise.reading.building.draft import Draft, id_of


def start_first(draft: Draft, resources: Sequence[Resource] | None, notes: list[str]) -> None:
    """Give each such row a unit, or take it for not yet begun."""
    room = {each.id: each.count or len(draft.ids) for each in resources or [Resource("")]}
    waiting: list[str] = []
    running: set[str] = set()
    for row in compress(range(len(draft.underway)), draft.underway):
        ways = draft.ways[row] if draft.ways else [(("",), None)]
        way = next((way for way in ways or [((), None)] if all(room.get(name, 1) for name in way[0])), None)
        unfinished = any(isinstance(link, str) or link.type != "SS" for link in draft.after[row])
        if way is None or unfinished or not running.issuperset(map(id_of, draft.after[row])):
            draft.underway[row] = False
            waiting.append(draft.ids[row])
            continue
        draft.after[row] = []  # It has begun, so its links from other running jobs are behind it.
        running.add(draft.ids[row])
        for name in way[0] if draft.durations[row] != 0 else ():
            room[name] = room.get(name, 1) - 1
        if len(ways) > 1:
            draft.ways[row] = [way]
    if any(draft.underway):
        notes.append(f"Under way, and so first: {listed(compress(draft.ids, draft.underway))}.")
    if waiting:
        notes.append(
            Caveat(
                f"{counted(len(waiting), 'row is', 'rows are')} under way but cannot go on "
                f"at once, for open links or a busy resource: {listed(waiting, 4)}."
            )
        )
