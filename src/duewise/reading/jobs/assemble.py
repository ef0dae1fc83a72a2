"""From the rows that stay to an instance."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress
from typing import Any
from unicodedata import normalize

import numpy as np

from duewise.model.columns import Columns, validate
from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.instance import Context, Instance
from duewise.model.job import Link, Resource, Setup
from duewise.model.numbers import counted
from duewise.model.shop import Arrays
from duewise.reading.jobs import amendments, outline, staff, work
from duewise.reading.jobs.costs import rate_unit, read_costs
from duewise.reading.jobs.crews import CrewReader, say_resources
from duewise.reading.jobs.dating import date_cells
from duewise.reading.jobs.draft import Draft, id_of
from duewise.reading.jobs.rows import Rows, faults_of, inherited
from duewise.reading.jobs.values import ValueReader, Values
from duewise.reading.jobs.workdays import unknown_years
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.sheets import Book
from duewise.reading.questions import ask
from duewise.reading.settings import Settings

_SHOWN = ("id", "name", "duration", "due", "deadline", "penalty", "after", "penalty_rate", "release", "pin")
"""Fields that a written plan has in columns of its own."""


@dataclass
class Assembly:
    """Puts one table's jobs together, step by step. `resolved` gathers the guesses that a plan must keep."""

    rows: Rows
    book: Book
    settings: Settings
    notes: list[str]

    def __post_init__(self) -> None:
        rows, layout = self.rows, self.rows.layout
        self.resolved: dict[str, Any] = {
            "status": {
                word: state.replace("dropped", "done") for word, state in rows.statuses.items() if state != "dropped"
            }
        }
        if unit := work.unit_by_dates(layout, self.settings):
            self.settings, self.resolved["unit"] = replace(self.settings, unit=unit), unit
            self.notes.append(
                Caveat(
                    f"{quoted(layout.header('duration'))} is read in {unit}, as the start and "
                    f"end dates show. For another unit, use --unit."
                )
            )
        self._parents = {head for line in rows.lines.values() for head in line}
        gone = {id for _, id, _ in rows.left_out}
        cells = date_cells(layout, rows.ids, rows.after, self._parents, gone, self.settings, self.notes)
        self._values = ValueReader(layout, self.settings, rows.faults, self.notes, cells)
        self._draft = Draft(
            rows.ids,
            rows.names,
            rows.after,
            [normalize("NFC", order) for order in layout.texts("order")],
            underway=rows.underway,
            families=layout.texts("family"),
        )

    def instance(self) -> Instance:
        """Return the instance, or raise an `InputError`."""
        rows, layout, draft, reader, settings = self.rows, self.rows.layout, self._draft, self._values, self.settings
        draft.durations = work.read_work(layout, reader, rows.shares, rows.underway, settings, rows.faults, self.notes)
        self._doubt_outline()
        priorities: list[Any] = inherited(layout.texts("priority"), rows.lines)
        scale, self.resolved["priority"] = read_costs(draft, layout, reader, priorities, settings, self.notes)
        resources, setups = self._staff()
        lags = {
            link: self._lag(row, link) for row, own in enumerate(draft.after) for link in own if isinstance(link, Link)
        }
        default = reader.flag("--default-duration", settings.default_duration) if settings.default_duration else None
        exempt = self._parents | {
            row for row, own in enumerate(draft.ways) if own and all(way[1] is not None for way in own)
        }
        lacking = (
            any(own is None and row not in exempt for row, own in enumerate(draft.durations))
            if None in draft.durations
            else False
        )
        unit = rate_unit(layout, settings) if draft.rates else None
        values = reader.read(draft.durations, lacking, any(each.hours or each.away for each in resources or ()), unit)
        draft.durations, draft.times, draft.instants = values.durations, values.times, values.instants
        if lacking:
            work.fill_in(
                layout,
                draft.durations,
                exempt,
                default and values.final(default),
                values.spans,
                rows.shares,
                self.notes,
            )
        if values.calendar and rows.shares:
            draft.durations = [own and round(own) for own in draft.durations]
        draft.rates = [own and own * values.per(unit) for own in draft.rates]
        if lags:
            self._time_links(lags, values)
        layout, faults = self._fold()
        finished = frozenset(id for _, id, why in rows.left_out if why in ("done", "dropped"))
        if settings.add:
            layout = self._add(
                layout, faults, amendments.with_added(self._draft, values, scale, resources or (), finished)
            )
        if settings.importance:
            amendments.weigh(self._draft, settings.importance, scale, finished)
        self._start_first(resources)
        arrays = validate(self._columns(values, scale, resources, setups), faults)
        self.resolved["date_order"] = values.order
        orders = self._draft.orders if any(self._draft.orders) else ()
        return finish(
            layout,
            self._draft,
            arrays,
            values,
            finished,
            self.notes,
            orders=orders,
        )

    def _doubt_outline(self) -> None:
        """Labels that only look like an outline are one if every parent has at least its longest child's time."""
        durations, rows = self._draft.durations, self.rows
        short = [line[0] for row, line in rows.lines.items() if 0 < (durations[line[0]] or 0) < (durations[row] or 0)]
        if rows.guessed_outline and rows.lines:
            label = rows.layout.header(
                "name" if "name" in rows.layout.columns and "." not in "".join(rows.ids) else "id"
            )
            if short and "outline" not in rows.layout.settled:
                text = (
                    f"{rows.layout.table.place(short[0])}: {quoted(rows.ids[short[0]])} looks "
                    f"like a parent, but has less work than a row under it. Is the table an outline?"
                )
                raise ask(text, {"columns": {"parent": ""}}, {"columns": {"outline": label}}, column=label)
            self.notes.append(
                Caveat(
                    f"The labels under {quoted(label)} are read as an outline, so parents are "
                    f"not work. If they are, use --column parent=."
                )
            )
        under = Counter[int]()
        for row, line in rows.lines.items():
            under[line[0]] += durations[row] or 0
        lost = [rows.ids[head] for head in sorted(self._parents) if durations[head] and not under[head]]
        if lost and rows.layout.tool:
            self.notes.append(
                Caveat(f"A parent's own estimate is not planned, and its rows have none: {listed(lost)}.")
            )
        for head in self._parents:
            durations[head] = 0

    def _staff(self) -> tuple[list[Resource] | None, list[Setup]]:
        rows, layout, draft, sides = self.rows, self.rows.layout, self._draft, self.book.sides
        alone = "resource" in layout.settled and "resource" not in layout.columns and "person" not in layout.columns
        apart = [] if alone else staff.read_resources(sides.get("resources", ()), self.settings.date_order)
        reader = CrewReader(layout, [each.id for each in apart], self._values.duration, self.settings, self.notes)
        cells = {
            field: layout.table.columns[layout.columns[field][0]]
            for field in ("resource", "options", "person")
            if layout.has(field)
        }
        cells |= {"person": rows.assignments} if any(rows.assignments) else {}
        columns = {field: reader.column(field, inherited(own, rows.lines), rows.faults) for field, own in cells.items()}
        if columns:
            idle = self._parents | {row for row, own in enumerate(draft.durations) if own == 0}
            draft.ways = reader.combine(columns, rows.underway, idle, bool(apart), rows.faults)
            for head in self._parents:
                draft.ways[head] = []
        self.resolved |= reader.resolved
        named = list(dict.fromkeys(name for own in draft.ways for crew, _ in own for name in crew))
        strict = layout.table.grid.records and "person" not in columns and self.settings.resources is None
        resources = staff.settle_resources(apart, named, self.settings, strict, self.notes)
        if len(named) > 1 and not layout.table.grid.records and "resource" not in layout.settled:
            self.notes.append(say_resources(named))
        setups = staff.read_setups(sides.get("setups", ()), self._values.span, [each.id for each in resources or ()])
        known = {None, *(each.id for each in resources or ())}
        if (alone or not strict) and (
            lost := dict.fromkeys(each.resource for each in setups if each.resource not in known)
        ):
            self.notes.append(Caveat(f"No job names these resources, so their set-ups are not used: {listed(lost)}."))
            setups = [each for each in setups if each.resource in known]
        return resources, setups if strict else staff.match_families(setups, draft.families, self.notes)

    def _lag(self, row: int, link: Link) -> tuple[Any, bool, bool]:
        try:
            return self._values.lag(link.lag, link.elapsed)
        except ValueError as error:
            self.rows.faults.add(row, "after", f"the lag after {quoted(link.id)}: {error}")
            return 0, False, False

    def _time_links(self, lags: dict[Link, tuple[Any, bool, bool]], values: Values) -> None:
        """Give each link its lag as a number. One in percent is a share of the job that is waited for."""
        draft, rows = self._draft, {id: row for row, id in enumerate(self._draft.ids)}

        def timed(link: Link) -> Link:
            amount, elapsed, is_share = lags[link]
            lag = amount * (draft.durations[rows.get(link.id, 0)] or 0) if is_share else values.final(amount)
            return Link(link.id, round(lag) if values.calendar else lag, link.type, elapsed)

        draft.after = [[timed(link) if isinstance(link, Link) else link for link in own] for own in draft.after]

    def _fold(self) -> tuple[Layout, Any]:
        """Count an order's date once, and dissolve the parents. Return the layout and faults of the rows that stay."""
        rows, draft = self.rows, self._draft
        if draft.orders:
            outline.count_once(draft, self.notes)
        if not rows.lines:
            return rows.layout, rows.faults
        if not draft.orders:
            labels = [name or id for id, name in zip(draft.ids, draft.names or draft.ids, strict=True)]
            draft.orders = [
                labels[rows.lines[row][0]] if row in rows.lines else labels[row] * (row in self._parents)
                for row in range(len(labels))
            ]
        kept = outline.dissolve(draft, rows.lines, self.notes)
        rows.left_out += [
            (number, id, "a parent")
            for number, id, own in zip(rows.layout.table.numbers, rows.ids, kept, strict=True)
            if not own
        ]
        self._draft, layout = draft.keeping(kept), rows.layout.keeping(kept)
        return layout, rows.faults.keeping(kept, faults_of(layout).locate)

    def _add(self, layout: Layout, faults: Faults, draft: Draft) -> Layout:
        """Take a draft that has more jobs at its end. Return the layout with empty cells for them."""
        count, locate, self._draft = len(self._draft.ids), faults.locate, draft
        faults.locate = lambda row, field: (
            locate(row, field) if row < count else f"--add, {quoted(draft.ids[row])}, {quoted(field)}"
        )
        self.notes.append(f"Added to the table's jobs: {listed(draft.ids[count:])}.")
        columns: list[Any] = [[*column, *[""] * (len(draft.ids) - count)] for column in layout.table.columns]
        return replace(layout, table=replace(layout.table, columns=columns))

    def _start_first(self, resources: list[Resource] | None) -> None:
        """Let rows that are under way go on at once, as far as their resources and links allow."""
        draft, room = self._draft, {each.id: each.count or len(self._draft.ids) for each in resources or [Resource("")]}
        waiting, running = [], set[str]()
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
            self.notes.append(f"Under way, and so first: {listed(compress(draft.ids, draft.underway))}.")
        if waiting:
            self.notes.append(
                Caveat(
                    f"{counted(len(waiting), 'row is', 'rows are')} under way but cannot go on "
                    f"at once, for open links or a busy resource: {listed(waiting, 4)}."
                )
            )

    def _columns(self, values: Values, scale: int, resources: list[Resource] | None, setups: list[Setup]) -> Columns:
        draft, none = self._draft, [None] * len(self._draft.ids)
        options = {}
        for row, ways in enumerate(draft.ways):
            if len(ways) > 1 or (ways and ways[0][1] is not None):
                own = [(crew, draft.durations[row] if time is None else values.final(time)) for crew, time in ways]
                options[row] = [(crew, time) for crew, time in own if time is not None]
        return Columns(
            draft.ids,
            draft.durations,
            draft.times.get("due", none),
            draft.times.get("deadline", none),
            draft.penalties,
            draft.after,
            3600 if values.calendar else 1,
            scale,
            crews=[ways[0][0] if ways else () for ways in draft.ways],
            options={row: own for row, own in options.items() if own},
            rates=draft.rates,
            releases=draft.times.get("release", ()),
            pins=draft.times.get("pin", ()),
            underway=draft.underway if any(draft.underway) else (),
            families=draft.families if setups or self.rows.layout.table.grid.records else (),
            resources=resources,
            setups=[replace(each, duration=values.final(Fraction(each.duration))) for each in setups],
            calendar=values.calendar,
            instants=draft.instants,
        )


def finish(
    layout: Layout,
    draft: Draft,
    arrays: Arrays,
    values: Values,
    finished: frozenset[str],
    notes: list[str],
    **more: Any,
) -> Instance:
    """Wrap valid arrays with what the table said beside them."""
    table, calendar = layout.table, values.calendar
    if calendar:  # Refuse now, not after the solve, work that outruns the calendar.
        units = int(arrays.shop.counts.sum()) if arrays.beyond_one_resource else 1
        notes += unknown_years(
            calendar, int(calendar.starts(np.array([arrays.durations.sum() // max(units // 2, 1)]))[0])
        )
    if draft.ids and arrays.undated:
        notes.append("No job has a due date, so none can be late, and the plan finishes as early as it can.")
    shown = {layout.columns[field][0] for field in _SHOWN if field in layout.columns}
    extras = [
        (header or f"Column {column + 1}", cells)
        for column, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True))
        if column not in shown and (header or any(cell != "" for cell in cells))
    ]
    unit = "hours" if calendar else values.unit
    context = Context(
        draft.names,
        extras,
        unit,
        values.unit,
        calendar,
        draft.instants.get("due"),
        finished,
        tuple(notes),
        values.settings.to_dict(),
        **more,
    )
    return Instance.assemble(draft.ids, arrays, context)
