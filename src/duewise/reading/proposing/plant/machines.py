"""A table of machines, people or tools: which column names them, which their groups, and what the rest says."""

from dataclasses import replace

from duewise.model.errors import Caveat, InputError, quoted
from duewise.model.hours import parse_hours
from duewise.model.numbers import counted
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.keys import listed_keys
from duewise.reading.meaning.shares import MOST_UNITS
from duewise.reading.meaning.sides import Side, side_of
from duewise.reading.proposing.plant.job_columns import named_by_jobs
from duewise.reading.proposing.plant.shapes import shaped
from duewise.reading.proposing.plant.sheet import Sheet, said_columns, with_field
from duewise.reading.proposing.plant.survey import TIMES
from duewise.reading.proposing.plant.times import require_units
from duewise.reading.proposing.proposal import Proposal


def attach_resources(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    """Find the columns that the jobs name: one of the resources themselves, and one of their groups."""
    if not (proposal.is_plant or is_sure):
        return None
    side = shaped(sheet, "resources")
    named = named_by_jobs(proposal)
    said = said_columns(sheet.given, "resources")
    columns = [column for column in sheet.labels if column not in _amounts(side)]
    hits = {column: len(named & listed_keys(sheet.table.columns[column])) for column in columns}
    own = side.columns.get("resource", sheet.filled[0] if sheet.filled else 0)
    if "resource" not in said and not hits.get(own):
        names = [column for column in columns if hits[column] and column != side.columns.get("group")]
        own = max((column for column in names if sheet.is_unique(column)), key=hits.__getitem__, default=own)
    side = with_field(side, "resource", own)
    others = named - sheet.keys(own)
    groups = {column: len(others & listed_keys(sheet.table.columns[column])) for column in columns if column != own}
    if "group" not in said and max(groups.values(), default=0) > groups.get(side.columns.get("group", -1), 0):
        side = with_field(side, "group", max(groups, key=groups.__getitem__))
    side = _with_true_fields(proposal, sheet, side)
    is_named = hits.get(own) or groups.get(side.columns.get("group", -1))
    says_more = len(side.columns) > 1 or sheet.about & {"machine", "centre", "person", "tool"}
    if not named and side.has("speed") and proposal.lacks("resource", "options"):
        _on_any_machine(proposal, side)
    elif not (is_sure or (is_named and says_more)):
        return None
    by_group = ", and their groups" if any(groups.values()) else ""
    proposal.joins.append(f"{quoted(sheet.title)} lists {counted(len(sheet.keys(own)), 'resource')}{by_group}")
    return require_units(side, "resources", proposal.layout.cells("quantity"), proposal.given)


def _on_any_machine(proposal: Proposal, side: Side) -> None:
    layout = proposal.layout
    machines = tuple(dict.fromkeys(filter(None, map(text_of, side.cells("resource")))))
    layout.columns["options"] = [len(layout.table.headers)]
    proposal.layout = replace(
        layout, table=layout.table.with_column("Machines", ["; ".join(machines)] * len(layout.table.numbers))
    )
    proposal.notes.append(Caveat(f"No job names its machine, so each may run on any of those in {quoted(side.title)}."))


def _amounts(side: Side) -> set[int]:
    return {column for name, column in side.columns.items() if name not in ("resource", "group", "type")}


def _with_true_fields(proposal: Proposal, sheet: Sheet, side: Side) -> Side:
    """Tell a count from a capacity, and working hours from hours a day and from a shift's name."""
    columns, said = dict(side.columns), said_columns(sheet.given, "resources")
    before = side_of(proposal.book.sheets[sheet.title], "resources", sheet.words)
    if "count" not in columns and "count" not in said and before.header("count") in sheet.table.headers:
        column = sheet.table.headers.index(before.header("count"))
        is_count = sheet.heading(column).terms <= {"capacity", "piece", "limit", "count", "quantity"}
        if column not in columns.values() and is_count and max(sheet.profile(column).numbers, default=0) <= MOST_UNITS:
            columns["count"] = column
    for field in ("hours", "calendar"):
        if field in columns and field not in said:
            column, cells = columns.pop(field), sheet.profile(side.columns[field])
            meant = "hours" if cells.share(_is_hours) > 0.5 else "day_hours" if cells.are_amounts else "calendar"
            columns.setdefault(meant, column)
    layout = proposal.layout
    timed = zip(*(layout.cells(field) for field in TIMES), strict=True)
    if "speed" in columns and "speed" not in said and all(cells != ("", "", "") for cells in timed):
        del columns["speed"]
    if "calendar" in columns and "shifts" not in {*proposal.survey.hinted.values(), *proposal.survey.said.values()}:
        del columns["calendar"]
    if not ("from" in columns and "to" in columns):
        columns = {name: at for name, at in columns.items() if name not in ("from", "to", "weekday")}
    return replace(side, columns=columns)


def _is_hours(text: str) -> bool:
    try:
        parse_hours(text)
    except InputError:
        return False
    return True
