"""How much each job takes of its resources, and the counts that this calls for."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.job import Resource
from duewise.model.numbers import Exact
from duewise.reading.building.ways import Way, largest_amounts, so_many_of, with_units
from duewise.reading.cells.grid import Nested
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.shares import are_in_percent, units_of

_PLAIN_NUMBER = re.compile(r"[\d.,]+([eE][+-]?\d+)?")


def are_for_the_whole_crew(layout: Layout) -> bool:
    """Say whether the column of units is JSON's: by name, or one number for all of a job's resources."""
    return layout.own_format or any(isinstance(cell, Nested) for cell in layout.cells("units"))


def with_column_of_units(
    ways: list[list[Way]], layout: Layout, pools: Collection[str], faults: Faults
) -> list[list[Way]]:
    """Return each row's ways, with the amounts that its cell gives."""
    cells, found = _with_percent_signs(layout), dict[tuple[int, object], list[Way]]()
    for row, (own, cell) in enumerate(zip(ways, cells, strict=True)):
        if (id(own), cell) not in found:
            try:
                found[id(own), cell] = own if is_nothing(cell) else _taking(own, units_of(cell), layout, pools)
            except ValueError as error:
                faults.add(row, "units", str(error))
                found[id(own), cell] = own
    return [found[id(own), cell] for own, cell in zip(ways, cells, strict=True)]


def _with_percent_signs(layout: Layout) -> Sequence[Any]:
    """Return the cells of units. Under "Allocation (%)", 50 is a half."""
    cells, texts = layout.cells("units"), layout.texts("units")
    numbers = Profile(list(dict.fromkeys(texts))).numbers
    if not are_in_percent(layout.header("units"), layout.words, numbers):
        return cells
    return [f"{text}%" if _PLAIN_NUMBER.fullmatch(text) else cell for cell, text in zip(cells, texts, strict=True)]


def _taking(ways: list[Way], units: Exact | Mapping[str, Exact], layout: Layout, pools: Collection[str]) -> list[Way]:
    if layout.own_format or isinstance(units, Mapping):
        return with_units(ways, units)
    teams = [[name for name in way.crew if name in pools] for way in ways]
    if units and all(len(team) == 1 < len(way.crew) for team, way in zip(teams, ways, strict=True)):
        return [way._replace(units=((team[0], units),)) for team, way in zip(teams, ways, strict=True)]
    only_counts_the_names = len(ways) == 1 and len(ways[0].crew) == units
    return ways if only_counts_the_names or not units else so_many_of(ways, units, pools)


def of_their_time(ways: list[list[Way]], part_time: Mapping[str, Exact], notes: list[str]) -> list[list[Way]]:
    """Count shares in the time that a part-timer has: 25% is half of one who is there for 50%."""

    def scaled(way: Way) -> Way:
        units = [
            (name, min(Fraction(amount, part_time[name]), Fraction(1)) if name in part_time else amount)
            for name, amount in way.units
        ]
        return way._replace(units=tuple(units))

    if shared := [name for name in largest_amounts(ways) if name in part_time]:
        notes.append(f"These work part of the time, and a job's share is one of that part: {listed(shared)}.")
        return [list(map(scaled, own)) for own in ways]
    return ways


def with_enough_units(
    resources: list[Resource] | None, ways: list[list[Way]], counted: Collection[str], notes: list[str]
) -> list[Resource] | None:
    """Give each resource that is not `counted` as many units as its largest job takes."""
    needed = {name: math.ceil(amount) for name, amount in largest_amounts(ways).items() if name not in counted}
    known = resources or [Resource("")]
    raised = {each.id: needed[each.id] for each in known if each.count and needed.get(each.id, 0) > each.count}
    if not raised:
        return resources
    counts = listed((f"{name}={count}".lstrip("=") for name, count in raised.items()), len(raised))
    notes.append(Caveat(f"There are taken to be as many units as the largest job needs: {counts}. See --count."))
    return [replace(each, count=raised.get(each.id, each.count)) for each in known]


def say_effort(layout: Layout, ways: list[list[Way]], notes: list[str]) -> None:
    """Say that a column such as "Work" is not divided among those who do it."""
    header = layout.header("duration")
    if layout.words.says("effort", header.partition("(")[0]) and largest_amounts(ways):
        notes.append(Caveat(f"{quoted(header)} is read as how long a job lasts, however many units it takes."))
