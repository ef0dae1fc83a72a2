"""What a plant's tables say of its resources: their groups, their skills, and their hours."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from duewise.model.errors import Caveat, Faults, InputError, listed, quoted
from duewise.model.hours import DEFAULT_HOURS
from duewise.model.job import Resource
from duewise.reading.building.ways import MAX_WAYS, TOO_MANY_WAYS, Way, any_of, names_in, so_many_of, together
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.in_use import rows_in_use
from duewise.reading.meaning.keys import join_key, names_in_list, tools_in
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.rota import EVERYONE, Rota, hours_of, week_of
from duewise.reading.meaning.sides import Side
from duewise.reading.meaning.statuses import is_marked
from duewise.reading.words.vocabulary import Vocabulary


class Groups:
    """The members of each group. A name that is a resource's own means that resource, unless it has members too."""

    def __init__(self, sides: Sequence[Side], settings: Settings, words: Vocabulary, notes: list[str]) -> None:
        self.names: dict[str, str] = {}
        self.of_member: dict[str, list[str]] = {}
        self._members: dict[str, list[str]] = {}
        self._idle: set[str] = set()
        for side in (side for side in sides if side.has("group", "active")):
            in_use = rows_in_use(side, settings, words, notes)
            for cell, groups, is_in_use in zip(side.cells("resource"), side.cells("group"), in_use, strict=True):
                name = text_of(cell)
                if not is_in_use:
                    self._idle.add(join_key(name))
                for group in names_in_list(groups) if name else ():
                    self.names.setdefault(join_key(group), group)
                    self.of_member.setdefault(join_key(name), []).append(join_key(group))
                    self._members.setdefault(join_key(group), []).append(name)

    def __bool__(self) -> bool:
        return bool(self._members or self._idle)

    def members(self, name: str) -> list[str]:
        """Return the resources in use that a name stands for."""
        members = dict.fromkeys(self._members.get(join_key(name), [name]))
        return [member for member in members if join_key(member) not in self._idle]

    def spelled_out(self, ways: list[Way], pools: Collection[str]) -> list[Way]:
        """Return a way for each member of each group that some ways name. Raises `ValueError` if none is left."""
        found: list[Way] = []
        for way in ways:
            own = [Way((), way.time)]
            for name in way.crew:
                members = so_many_of(any_of(self.members(name)), way.amount_of(name), pools)
                own = together(own, members)[:MAX_WAYS] if members and own else []
            found += own
        if ways and not found:
            raise ValueError(
                f"{listed(names_in([ways]))} is out of use, and nothing else does it. "
                "To plan on it, use --status WORD=open"
            )
        return list(dict.fromkeys(found))


def for_each_row(ways: list[list[Way]], change: Callable[[list[Way]], list[Way]], faults: Faults) -> list[list[Way]]:
    """Change the ways of all rows. Rows with equal cells share one list, which is changed only once."""
    changed: dict[int, list[Way]] = {}
    for row, own in enumerate(ways):
        if id(own) not in changed:
            try:
                changed[id(own)] = change(own)
            except ValueError as error:
                faults.add(row, "resource", str(error))
                changed[id(own)] = own
    return [changed[id(own)] for own in ways]


def with_others(ways: list[list[Way]], others: list[list[Way]], field: str, faults: Faults) -> list[list[Way]]:
    """Return each row's ways when it also needs one of some others."""
    joined: dict[tuple[int, int], list[Way]] = {}
    for row, (own, other) in enumerate(zip(ways, others, strict=True)):
        if len(own) * len(other) > MAX_WAYS:
            faults.add(row, field, TOO_MANY_WAYS)
            joined[id(own), id(other)] = own
        elif (id(own), id(other)) not in joined:
            joined[id(own), id(other)] = together(own, other)
    return [joined[id(own), id(other)] for own, other in zip(ways, others, strict=True)]


def tool_ways(layout: Layout) -> list[list[Way]]:
    """Return each row's tools, of which it needs any one."""
    spellings: dict[str, str] = {}
    ways: dict[Any, list[Way]] = {}
    for cell in dict.fromkeys(layout.cells("tool")):
        ways[cell] = any_of(spellings.setdefault(join_key(name), name) for name in tools_in(cell))
    return list(map(ways.__getitem__, layout.cells("tool")))


def skilled_ways(
    layout: Layout, sides: Mapping[str, Sequence[Side]], faults: Faults, notes: list[str]
) -> list[list[Way]]:
    """Return for each row the people who have all the skills that it names."""
    people: dict[str, dict[str, None]] = {}
    for side in (side for role in ("skills", "resources") for side in sides.get(role, ()) if side.has("skill")):
        for name, skills, level in zip(*map(side.cells, ("resource", "skill", "level")), strict=True):
            for skill in [skills] if side.has("level") else names_in_list(skills):
                own = people.setdefault(join_key(skill), {})
                if not side.has("level") or _is_qualified(text_of(level), layout.words):
                    own[text_of(name)] = None
    cells, ways, unknown = layout.cells("skill"), dict[Any, list[Way]](), list[str]()
    is_borrowed = any(own == layout.columns["skill"] for name, own in layout.columns.items() if name != "skill")
    for cell in dict.fromkeys(cells):
        skills = [join_key(cell)] if join_key(cell) in people else list(map(join_key, names_in_list(cell)))
        able = (
            [name for name in people.get(skills[0], ()) if all(name in people.get(own, ()) for own in skills)]
            if skills
            else []
        )
        ways[cell] = any_of(able)
        if skills and not able and is_borrowed and skills[0] not in people:
            unknown.append(text_of(cell))
        elif skills and not able:
            faults.add(cells.index(cell), "skill", f"nobody has the skill {quoted(text_of(cell))}")
    if unknown:
        notes.append(Caveat(f"No skill is listed for these, so they need no person: {listed(unknown)}."))
    return list(map(ways.__getitem__, cells))


def _is_qualified(level: str, words: Vocabulary) -> bool:
    is_word = level.isalpha() and not words.says("no", level) and not is_nothing(level)
    return is_word or is_marked(level, words)


def on_rota(
    resources: list[Resource], rota: Rota, groups: Groups, settings: Settings, notes: list[str]
) -> list[Resource]:
    """Return the resources with their hours and days off, where those are not the plan's own."""
    usual = week_of(settings.hours or DEFAULT_HOURS)
    holidays = set(map(str, settings.holidays)) if isinstance(settings.holidays, list) else set()
    timed, rough = [], dict[str, None]()
    for resource in resources:
        key = join_key(resource.id)
        keys = list(dict.fromkeys([key, *groups.of_member.get(key, ()), EVERYONE]))
        own = week_of(resource.hours) if resource.hours else None
        week, days_off, places = rota.of(keys, usual, own)
        if not week:
            raise InputError(f"the tables of shifts leave {quoted(resource.id)} no working time")
        away = sorted({*map(str, resource.away), *map(date.isoformat, days_off)} - holidays)
        hours = resource.hours if week == own else None if week == usual else hours_of(week)
        timed.append(replace(resource, hours=hours, away=away))
        rough |= dict.fromkeys(places)
    known = {*(join_key(each.id) for each in resources), *groups.names}
    if lost := [name for key, name in rota.names.items() if key not in known]:
        notes.append(Caveat(f"Shifts or days off are listed for these, which no job needs: {listed(lost)}."))
    if rough:
        more = f", and {len(rough) - 1:,} more" if len(rough) > 1 else ""
        text = "In these tables, hours repeat weekly and time off is whole days, so this is planned as the nearest such"
        notes.append(Caveat(f"{text}: {next(iter(rough))}{more}."))
    notes += map(Caveat, rota.assumed)
    return timed
