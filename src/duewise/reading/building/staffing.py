"""Who does each job, and the resources and set-ups that this needs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.job import Resource, Setup
from duewise.model.numbers import counted
from duewise.model.staffing import MAX_RESOURCES
from duewise.reading.building import machines, staff
from duewise.reading.building.crews import CrewReader
from duewise.reading.building.draft import Draft
from duewise.reading.building.rates import Rates
from duewise.reading.building.rows import Rows, inherited
from duewise.reading.building.rules import units
from duewise.reading.building.rules.batches import with_batches
from duewise.reading.building.rules.cells import read_rules
from duewise.reading.building.tables import Tables
from duewise.reading.building.values import ValueReader
from duewise.reading.building.ways import Way, any_of, combine, names_in
from duewise.reading.cells.project_calendars import Calendars
from duewise.reading.mapping import Settings
from duewise.reading.meaning.plant_terms import heading

_FIELDS = ("resource", "options", "person")


@dataclass(frozen=True)
class Staff:
    """The resources, or None if one without a name does all; the set-ups; and how many rows name nobody."""

    resources: list[Resource] | None
    setups: list[Setup] = field(default_factory=list)
    unassigned: int = 0

    @property
    def has_batches(self) -> bool:
        """Whether some resource does its jobs in batches."""
        return any(each.batch is not None for each in self.resources or ())


def staff_jobs(
    tables: Tables, rows: Rows, draft: Draft, idle: Collection[int], values: ValueReader, settings: Settings,
    notes: list[str],
) -> Staff:  # fmt: skip
    """Fill in the draft's ways. The `idle` rows need nobody: they are parents, or done outside."""
    layout = rows.layout
    alone = "resource" in layout.settled and "resource" not in layout.columns and "person" not in layout.columns
    sides = () if alone else tables.sides.get("resources", ())
    listed_apart = list(settings.of_shop or staff.read_resources(sides, settings, layout.words.current))
    pools = {each.id for each in listed_apart if each.count != 1}
    pools |= {name for name, count in (settings.count or {}).items() if count != "1"}
    known = [each.id for each in listed_apart]
    groups = machines.Groups(sides, settings, layout.words, notes)
    rates = Rates({} if alone else tables.sides, layout, groups, settings, notes)
    reader = CrewReader(layout, [*groups.names.values(), *known], pools, values.duration, settings, notes)
    columns = _read_columns(rows, reader)
    _say_inherited(rows, idle, notes)
    if groups:
        spelled_out = partial(groups.spelled_out, pools=pools)
        columns = {name: machines.for_each_row(own, spelled_out, rows.faults) for name, own in columns.items()}
    setters = columns.pop("setter", [])
    if rated := rates.machines(columns.get("resource")):
        columns["resource"] = rated
    helpers = {} if alone else _tools_and_people(tables, rows, notes)
    if layout.has("units") and not units.are_for_the_whole_crew(layout):
        _take_units(columns, helpers, rows, pools)
    if columns:
        draft.ways = combine(columns, draft.underway, layout.words.current and _are_apart(columns), rows.faults)
    if layout.has("units") and units.are_for_the_whole_crew(layout):
        draft.ways = units.with_column_of_units(draft.ways or [[]] * len(draft.ids), layout, pools, rows.faults)
    if "tool" in helpers and not columns:
        notes.append(Caveat("No job names a machine, so only the tools limit how many run at once."))
    for name, others in helpers.items():
        draft.ways = machines.with_others(draft.ways, others, name, rows.faults) if draft.ways else others
    blank: list[int] = []
    if draft.ways:
        for row in idle:
            draft.ways[row] = []
        blank = [
            row for row, ways in enumerate(draft.ways) if not ways and row not in idle and draft.durations[row] != 0
        ]
    if blank and settings.unassigned == "anyone":
        anyone = any_of(_team(tables, columns, known, values, settings))
        for row in blank:
            draft.ways[row] = anyone
    draft.ways = units.of_their_time(draft.ways, staff.part_timers(sides), notes)
    units.say_effort(layout, draft.ways, notes)
    draft.rules = read_rules(layout, values, any(each.batch for each in listed_apart), rows.faults)
    for row, own in enumerate(setters):
        draft.rules[row] = draft.rules[row]._replace(setters=own)
    named = names_in({id(own): own for own in (*draft.ways, *setters)}.values())
    if listed_apart:  # They have tables of their own.
        listed_apart += [Resource(name) for name in names_in(chain(setters, *helpers.values())) if name not in known]
    if rates and draft.ways:
        rates.time_ways(draft, layout, values, rows.shares, rows.faults)
    if (
        len(listed_apart) > MAX_RESOURCES and layout.words.current
    ):  # A firm's whole pool, of which this project uses a few.
        used = set(named)
        listed_apart = [each for each in listed_apart if each.id in used]
    if tables.calendars and settings.calendars == "read":
        listed_apart = [_on_own_calendar(each, tables.calendars) for each in listed_apart]
    strict = layout.table.grid.records and "person" not in columns and settings.resources is None
    on_rota = None
    if tables.rota:
        on_rota = partial(machines.on_rota, rota=tables.rota, groups=groups, settings=settings, notes=notes)
    resources = staff.settle_resources(listed_apart, named, settings, strict, notes, on_rota)
    counted_apart: Collection[str] = known
    if not settings.of_shop:
        counted_apart = () if layout.tool else staff.with_counts(sides)  # Project lets a task exceed "Max units".
    resources = units.with_enough_units(resources, draft.ways, {*counted_apart, *_flagged(resources, settings)}, notes)
    resources = with_batches(resources, draft, rows.faults)
    if len(named) > 1 and not layout.table.grid.records and "resource" not in layout.settled:
        notes.append(f"Resources: {listed(named)}. To plan all the work on one, use --column resource=.")

    ids = [each.id for each in resources or ()]
    setups = staff.read_setups(tables.sides.get("setups", ()), values.span, ids, layout.words.spelling)
    if groups:
        setups = [replace(each, resource=own) for each in setups for own in _members(groups, each.resource)]
    if alone or not strict:
        setups = _of_known_resources(setups, ids, notes)
    if not strict:
        setups = staff.match_families(setups, draft.families, layout.words.spelling, notes)
    return Staff(resources, setups, len(blank) if named else 0)


def _flagged(resources: list[Resource] | None, settings: Settings) -> list[str]:
    """Return the resources that `--count` names, or stands for."""
    named = {name.casefold() for name in settings.count or ()}
    return [each.id for each in resources or () if "" in named or each.id.casefold() in named]


def _take_units(
    columns: dict[str, list[list[Way]]], helpers: dict[str, list[list[Way]]], rows: Rows, pools: Collection[str]
) -> None:
    """Apply the column of units: to the people, if the rows name any beside their machines."""
    layout = rows.layout
    if "skill" in helpers and "person" not in columns:
        helpers["skill"] = units.with_column_of_units(helpers["skill"], layout, pools, rows.faults)
        return
    if not columns:
        columns["resource"] = [[Way(())]] * len(rows.ids)
    for name in ["person"] if "person" in columns else list(columns):
        columns[name] = units.with_column_of_units(columns[name], layout, pools, rows.faults)


def _read_columns(rows: Rows, reader: CrewReader) -> dict[str, list[list[Way]]]:
    """Return each column's ways. A row has its parent's, except in a planner, where those are the parent's alone."""
    layout = rows.layout
    cells = {name: layout.cells(name) for name in (*_FIELDS, "setter") if layout.has(name)}
    if any(rows.assignments):
        cells["person"] = rows.assignments
    lines = {} if layout.habits.get("schedules") else rows.lines
    columns = {name: reader.column(name, inherited(own, lines), rows.faults) for name, own in cells.items()}
    if {"resource", "options"} <= columns.keys() and "other" in heading(layout.header("options"), layout.words).terms:
        pairs = zip(columns["resource"], columns["options"], strict=True)
        columns["options"] = [list(dict.fromkeys(own + others)) for own, others in pairs]  # They add to the machine.
    return columns


def _say_inherited(rows: Rows, idle: Collection[int], notes: list[str]) -> None:
    """Say so where a tracker's unassigned issues go to a parent's assignee, who may only own the epic."""
    layout = rows.layout
    if not layout.is_tracker or not layout.words.current or not layout.has("person"):
        return
    own = layout.cells("person")
    filled = inherited(own, rows.lines)
    if count := sum(own[row] != filled[row] for row in rows.lines if row not in idle):
        header = quoted(layout.header("person"))
        notes.append(Caveat(f"Where {header} is empty, the parent's is taken: {counted(count, 'job')}."))


def _tools_and_people(tables: Tables, rows: Rows, notes: list[str]) -> dict[str, list[list[Way]]]:
    """Return what the rows need beside their machines, by field."""
    layout, found = rows.layout, {}
    if layout.has("tool"):
        found["tool"] = machines.tool_ways(layout)
    if layout.has("skill"):
        found["skill"] = machines.skilled_ways(layout, tables.sides, rows.faults, notes)
    return found


def _members(groups: machines.Groups, name: str | None) -> Sequence[str | None]:
    return groups.members(name) if name else [None]


def _are_apart(columns: dict[str, list[list[Way]]]) -> bool:
    """Say whether there are options, none of which the column of resources ever names."""
    if "resource" not in columns or "options" not in columns:
        return False
    return set(names_in(columns["resource"])).isdisjoint(names_in(columns["options"]))


def _team(
    tables: Tables, columns: dict[str, list[list[Way]]], known: list[str], values: ValueReader, settings: Settings
) -> list[str]:
    """Return all who may take a row that names nobody. That includes those whose own work is all done."""
    name = next(name for name in _FIELDS if name in columns)
    if known and len(columns) == 1:
        return sorted(known)
    layout, names = tables.layout, names_in(columns[name])
    if not layout.words.current or name not in layout.columns or settings.only:
        return names
    reader = CrewReader(
        layout, [*known, *names], (), values.duration, replace(settings, several=settings.several or "all"), []
    )
    cells = list(dict.fromkeys(layout.cells(name)))
    return list(dict.fromkeys(names + names_in(reader.column(name, cells, Faults(layout.table.place)))))


def _on_own_calendar(resource: Resource, calendars: Calendars) -> Resource:
    own = calendars.resources.get(resource.id)
    if own is None:
        return resource
    hours = None if own.week == calendars.project.week else own.hours
    return replace(resource, hours=hours, away=sorted(map(str, own.days_off - calendars.project.days_off)))


def _of_known_resources(setups: list[Setup], ids: list[str], notes: list[str]) -> list[Setup]:
    known = {None, *ids}
    if lost := dict.fromkeys(each.resource for each in setups if each.resource not in known):
        notes.append(Caveat(f"No job names these resources, so their set-ups are not used: {listed(lost)}."))
    return [each for each in setups if each.resource in known]
