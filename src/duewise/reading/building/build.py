"""From a mapping and its tables to an instance, step by step."""

from dataclasses import dataclass, replace
from itertools import compress
from unicodedata import normalize

from duewise.model.columns import validate
from duewise.model.errors import Faults, listed, quoted
from duewise.model.instance import Instance
from duewise.reading.building import amendments, closing, lags, marks, materials, outline, planned, steps, work
from duewise.reading.building.costs import rate_unit, read_costs
from duewise.reading.building.dating import date_cells
from duewise.reading.building.draft import Draft
from duewise.reading.building.finishing import columns_of, finish
from duewise.reading.building.parents import working_parents
from duewise.reading.building.rows import OVER, LeftOut, Rows, choose_rows, faults_of, inherited
from duewise.reading.building.rules.applying import apply_rules
from duewise.reading.building.staffing import Staff, staff_jobs
from duewise.reading.building.stock import has_dated_receipts
from duewise.reading.building.tables import Tables
from duewise.reading.building.underway import start_first
from duewise.reading.building.values import ValueReader, Values
from duewise.reading.mapping import Settings
from duewise.reading.meaning.layout import Layout


@dataclass(frozen=True)
class Jobs:
    """The table's own jobs, before anything is laid over them.

    Attributes:
        layout, faults: Those of the rows that are jobs.
        scale: What the draft's penalties are multiplied by.
        priorities: The penalty that each priority gave.
        starts_ahead: How many jobs have a planned start that is still to come.
    """

    draft: Draft
    layout: Layout
    faults: Faults
    values: Values
    staff: Staff
    scale: int
    priorities: dict[str, str]
    statuses: dict[str, str]
    left_out: list[LeftOut]
    starts_ahead: int


def draft_jobs(tables: Tables, settings: Settings, notes: list[str]) -> Jobs:
    """Read every cell that the mapping uses. Bad ones are recorded, to be listed together."""
    rows = choose_rows(tables, settings, notes)
    layout, gone = rows.layout, {each.id for each in rows.left_out}
    cells = date_cells(layout, rows.ids, rows.after, rows.parents, gone, settings, notes)
    reader = ValueReader(layout, settings, rows.faults, notes, cells)
    draft = Draft(
        rows.ids,
        rows.names,
        rows.after,
        orders=[normalize("NFC", order) for order in layout.texts("order")],
        underway=[state == "underway" for state in rows.states] if "underway" in rows.states else [],
        families=layout.texts("family"),
        components=layout.texts("component"),
    )
    draft.whole = work.whole_work(layout, reader, settings, rows.faults, notes)
    draft.durations = work.work_left(layout, reader, draft, rows.shares, notes)
    working = working_parents(rows, draft, settings.outline == "parent", notes)
    idle = (rows.parents - working) | work.send_outside(layout, reader, draft, notes)
    priorities = inherited(layout.texts("priority"), rows.lines)
    scale, ranks = read_costs(draft, layout, reader, priorities, settings, notes)
    staff = staff_jobs(tables, rows, draft, idle, reader, settings, notes)
    values = _time_jobs(tables, rows, draft, reader, staff, settings, notes)

    draft.planned = planned.read_planned(layout, draft, values)
    ahead = planned.rows_to_hold(draft, rows.lines)
    if ahead and settings.starts == "hold" and not settings.ignore:
        planned.hold(draft, ahead, values)
    faults = rows.faults
    if layout.words.current and not rows.lines:
        draft, layout, faults = _as_a_plant(tables, rows, draft, values, settings, notes)
    if draft.orders:
        outline.count_once(draft, notes)
    if rows.lines:
        kept = _fold(rows, draft, working, notes)
        draft, layout = draft.keeping(kept), layout.keeping(kept)
        faults = faults.keeping(kept, faults_of(layout).locate)
    if draft.rules:
        listing = (side for side in tables.sides.get("resources", ()) if side.has("batch"))
        batch_header = next((side.header("batch") for side in listing), layout.header("batch"))
        draft, layout, faults = apply_rules(draft, layout, faults, staff.resources, batch_header, values, notes)
    return Jobs(draft, layout, faults, values, staff, scale, ranks, rows.statuses, rows.left_out, len(ahead))


def _as_a_plant(
    tables: Tables, rows: Rows, draft: Draft, values: Values, settings: Settings, notes: list[str]
) -> tuple[Draft, Layout, Faults]:
    """Make one job of a step's rows, have each wait for its materials, and give each order one end."""
    layout, faults = rows.layout, rows.faults
    has_steps = "step" in layout.columns
    if has_steps and not all(kept := steps.merge_repeats(draft, layout, settings.equal_steps, notes)):
        draft, layout = draft.keeping(kept), layout.keeping(kept)
        faults = faults.keeping(kept, faults_of(layout).locate)
    if tables.sides.get("bom"):
        faults.raise_any()
        materials.give_out(draft, layout, tables, rows.left_out, values, notes)
    if has_steps:
        draft, sources = closing.close_orders(draft)
        if sources:
            layout = layout.with_blanks_for(sources)
            faults.locate = faults_of(layout).locate
    closing.add_waits(draft, by_the_clock=bool(values.calendar))
    return draft, layout, faults


def _time_jobs(
    tables: Tables, rows: Rows, draft: Draft, reader: ValueReader, staff: Staff, settings: Settings, notes: list[str]
) -> Values:
    """Read the dates, and count every duration, rate and lag as they count time."""
    layout = rows.layout
    link_lags = lags.read_lags(draft, reader, rows.faults)
    default = reader.flag("--default-duration", settings.default_duration) if settings.default_duration else None
    for row in rows.last_of_family if default is None else ():
        draft.durations[row] = draft.durations[row] or 0  # Only closing it is left.
    empty = [row for row, own in enumerate(draft.durations) if own is None]
    staffed = (row for row in empty if draft.ways and draft.ways[row])
    exempt = rows.parents | {row for row in staffed if all(way.time is not None for way in draft.ways[row])}
    lacking = not exempt.issuperset(empty)
    has_own_hours = any(each.hours or each.away for each in staff.resources or ())
    is_held = settings.starts == "hold" and planned.has_dated_starts(layout)
    unit = rate_unit(layout, settings) if draft.rates else None

    waits = reader.waits("wait") if layout.has("wait") else []
    is_dated = has_own_hours or is_held or bool(tables.rota) or has_dated_receipts(tables.sides.get("stock", ()))

    draft.typed = draft.durations
    values = reader.read(draft.durations, lacking, is_dated, unit)
    draft.waits = [own and values.final(own) for own in waits]
    if draft.whole == draft.durations:
        draft.whole = list(values.durations)
    else:
        draft.whole = [own and values.final(own) for own in draft.whole]
    draft.durations, draft.times, draft.instants = values.durations, values.times, values.instants
    if lacking:
        work.fill_in(layout, draft, exempt, default and values.final(default), values.spans, rows.shares, notes)
    if values.calendar and rows.shares:
        draft.durations = [own and round(own) for own in draft.durations]
    draft.rates = [own and own * values.per(unit) for own in draft.rates]
    if link_lags:
        lags.time_links(draft, link_lags, values, rows.faults, layout.words.current)
    return values


def _fold(rows: Rows, draft: Draft, working: set[int], notes: list[str]) -> list[bool]:
    """Dissolve the parents into the work under them, whose order they are. Return which rows stay."""
    if not draft.orders:
        labels = [name or id for id, name in zip(draft.ids, draft.names or draft.ids, strict=True)]
        groups = {head: head for head in rows.parents} | {row: line[0] for row, line in rows.lines.items()}
        draft.orders = [labels[groups[row]] if row in groups else "" for row in range(len(labels))]
    outline.unlink_kin(draft, rows.lines)
    lines = outline.put_after_children(draft, rows.lines, working)
    kept = outline.dissolve(draft, lines, notes) if lines else [True] * len(draft.ids)
    numbered = zip(rows.layout.table.numbers, rows.ids, kept, strict=True)
    rows.left_out += [LeftOut(number, id, "a parent") for number, id, stays in numbered if not stays]
    return kept


def build_instance(jobs: Jobs, settings: Settings, notes: list[str]) -> Instance:
    """Lay the what-ifs over the jobs, and return the instance; or raise an `InputError` for all that is wrong."""
    draft, layout, values, faults = jobs.draft, jobs.layout, jobs.values, jobs.faults
    finished = frozenset(each.id for each in jobs.left_out if each.reason in OVER)
    if settings.add:
        draft = amendments.with_added(draft, values, jobs.scale, jobs.staff.resources or (), finished)
        layout = _with_added_rows(layout, jobs.faults, draft.ids, len(jobs.draft.ids))
        notes.append(f"Added to the table's jobs: {listed(draft.ids[len(jobs.draft.ids) :])}.")
    if settings.importance:
        amendments.weigh(draft, settings.importance, jobs.scale, finished)
    amendments.pin_parts(draft, values)
    marks.assign(draft, settings.assign or {}, finished)
    if any((settings.mark or {}).values()):
        faults.raise_any()
        kept = marks.mark(draft, settings.mark or {}, finished, notes)
        finished |= {id for id, stays in zip(draft.ids, kept, strict=True) if not stays}
        places = list(compress(range(len(kept)), kept))
        draft, layout = draft.keeping(kept), layout.keeping(kept)
        faults = Faults(lambda row, field: jobs.faults.locate(places[row], field))
    start_first(draft, jobs.staff.resources, notes)
    arrays = validate(columns_of(draft, values, jobs.staff, jobs.scale, layout.table.grid.records), faults)
    orders = draft.orders if any(draft.orders) else ()
    awaited = {id: text for id, text in zip(jobs.draft.ids, jobs.draft.components, strict=False) if text}
    spreads = [rules.spread for rules in draft.rules]
    spreads = spreads if spreads.count(None) < len(spreads) else []
    about = {"orders": orders, "has_orders": _has_orders(layout, draft), "materials": awaited, "spreads": spreads}
    return finish(layout, draft, arrays, values, finished, notes, **about)


def _has_orders(layout: Layout, draft: Draft) -> bool | None:
    """Say whether the jobs are steps, lots or set-ups of orders. JSON leaves that to its shape."""
    if "step" in layout.columns or layout.table.grid.expanded or any(own.lot or own.setters for own in draft.rules):
        return True
    return None if layout.own_format else False


def _with_added_rows(layout: Layout, faults: Faults, ids: list[str], count: int) -> Layout:
    """Return the layout with empty cells for the jobs from `count` on, and have their faults name the flag."""
    in_table = faults.locate

    def locate(row: int, field: str) -> str:
        return in_table(row, field) if row < count else f"--add, {quoted(ids[row])}, {quoted(field)}"

    faults.locate = locate
    cells = {column: [*own, *[""] * (len(ids) - count)] for column, own in enumerate(layout.table.columns)}
    return replace(layout, table=layout.table.with_columns(cells))
