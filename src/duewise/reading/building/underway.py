"""Rows that are under way go on at once, as far as their resources and links allow."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import compress

from duewise.model.errors import Caveat, listed
from duewise.model.job import Resource
from duewise.model.numbers import Exact, counted
from duewise.reading.building.draft import Draft, id_of
from duewise.reading.building.rules.batches import batches_of
from duewise.reading.building.ways import Way


def start_first(draft: Draft, resources: Sequence[Resource] | None, notes: list[str]) -> None:
    """Give each such row a unit, or take it for not yet begun."""
    room: dict[str, Exact | float] = {each.id: each.count or math.inf for each in resources or ()}
    batches = batches_of(resources)

    def needs(row: int, way: Way) -> dict[str, Exact]:
        size = (draft.rules[row].size or 1) if draft.rules else 1
        names = way.crew or ([] if room.keys() - {""} else [""])
        return {name: Fraction(size, batches[name]) if name in batches else way.amount_of(name) for name in names}

    def fits(row: int, way: Way) -> bool:
        return all(amount <= room.get(name, 1) for name, amount in needs(row, way).items())

    waiting: list[str] = []
    running: set[str] = set()
    for row in compress(range(len(draft.underway)), draft.underway):
        ways = draft.ways_of(row)
        way = next((way for way in ways if fits(row, way)), None)
        unfinished = any(isinstance(link, str) or link.type != "SS" for link in draft.after[row])
        if way is None or unfinished or not running.issuperset(map(id_of, draft.after[row])):
            draft.underway[row] = False
            waiting.append(draft.ids[row])
            continue
        draft.after[row] = []  # It has begun, so its links from other running jobs are behind it.
        running.add(draft.ids[row])
        for name, amount in needs(row, way).items() if draft.durations[row] != 0 else ():
            room[name] = room.get(name, 1) - amount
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
