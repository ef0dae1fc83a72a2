"""The tables beside the jobs. One that was only guessed is used if its values join it to them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations

from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.model.hours import parse_hours
from duewise.model.numbers import counted
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.keys import join_key, listed_keys
from duewise.reading.meaning.sides import Side, side_of
from duewise.reading.proposing.plant.overlap import FAIR, MOST, overlap, tells_much
from duewise.reading.proposing.plant.rates import attach_rates
from duewise.reading.proposing.plant.shapes import shaped
from duewise.reading.proposing.plant.sheet import Sheet, only_in_use, said_columns, with_field
from duewise.reading.proposing.plant.shop_columns import sheet_of_jobs
from duewise.reading.proposing.plant.survey import TIMES
from duewise.reading.proposing.plant.times import require_units
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import plain_words

MOST_UNITS = 20
"""A "Capacity" above this is hours or pieces, and no count of machines."""
_STAFF = ("resource", "options", "person", "tool")
_NEEDED = {
    "bom": ("component", "item/order"),
    "stock": ("item", "on_hand/quantity"),
    "away": ("from/date",),
    "shifts": ("from/day_hours/calendar",),
    "skills": ("resource", "skill"),
}


def attach_tables(proposal: Proposal) -> None:
    """Give each sheet beside the jobs its role, if it has one."""
    survey = proposal.survey
    if not proposal.layout.words.current:
        return
    _require_unit_of_dates(proposal)
    known = {side.title: role for role, own in proposal.sides.items() for side in own}
    for role, attach in _ATTACH.items():
        # What is known of a tool comes after the table that says which tool.
        for title, sheet in sorted(survey.sheets.items(), key=lambda each: not each[1].side("rates").has("item")):
            before = known.get(title)
            is_free = title in proposal.unused_sheets and survey.role_of(title) == role and not survey.is_closed
            is_refined = proposal.is_plant or title in survey.said or said_columns(proposal.given, role)
            if (before == role and is_refined) or is_free:
                _attach(proposal, sheet, role, attach, is_sure=before == role or title in survey.said)
        _require_columns(proposal, role)


def _require_unit_of_dates(proposal: Proposal) -> None:
    """Ask in what unit plain due times are, where the times of the work stand in another table."""
    layout = proposal.layout
    if not (proposal.fixed and layout.has("due")) or proposal.given.unit or layout.unit("due"):
        return
    cells = proposal.profile(layout.columns["due"][0])
    if cells.numbers and not cells.are_day_numbers and not (layout.has("duration") and not layout.unit("duration")):
        first = layout.unit("duration") or layout.unit("piece_time") or "minutes"
        units = dict.fromkeys([first, "minutes", "hours", "days"])
        text = f"{layout.where}: in what unit of time is {quoted(layout.header('due'))}?"
        raise ask(text, *({"unit": unit} for unit in units), column=layout.header("due"))


def _attach(
    proposal: Proposal, sheet: Sheet, role: str, attach: Callable[[Proposal, Sheet, bool], Side | None], is_sure: bool
) -> None:
    if not sheet.table.numbers and role in ("stock", "away", "skills"):  # Nothing is due in today, or nobody away.
        proposal.unused_sheets.pop(sheet.title, None)
        proposal.roles[sheet.title] = role
        return
    if is_sure:
        _require_fields(sheet, role)
    side = attach(proposal, sheet, is_sure)
    if side is None:
        return
    if side.has("active") and role not in ("resources", "rates"):
        side = only_in_use(side, sheet, proposal.notes)
    proposal.has_new_roles |= sheet.title in proposal.unused_sheets
    others = [own for own in proposal.sides.get(role, ()) if own.title != sheet.title]
    proposal.sides[role] = [*others, replace(side, title=sheet.title)]
    proposal.unused_sheets.pop(sheet.title, None)
    proposal.roles[sheet.title] = role


def _require_fields(sheet: Sheet, role: str) -> None:
    for choices in (own.split("/") for own in _NEEDED.get(role, ())):
        if not shaped(sheet, role).has(*choices):
            raise InputError(
                f"{sheet.table.grid.name}: there is no column for {quoted(choices[0])} among "
                f"{listed(filter(None, sheet.table.headers), 20)}. Name it with --column {role}.{choices[0]}=HEADER"
            )


def _require_columns(proposal: Proposal, role: str) -> None:
    sheets = [sheet for title, sheet in proposal.survey.sheets.items() if proposal.roles.get(title) == role]
    if not said_columns(proposal.given, role):
        return
    if not sheets:
        raise InputError(f"--column: no table has the role {quoted(role)}. Name one with --table {role}=NAME")
    require_said(sheets, role)


def require_said(sheets: list[Sheet], role: str) -> None:
    """Raise an `InputError` for a header that the user named for a role, and that none of its tables has."""
    for header in set.intersection(
        *(set(sheet.with_table(shaped(sheet, role).table).lacks(role)) & set(sheet.lacks(role)) for sheet in sheets)
    ):
        table = sheets[0].table
        columns = listed(filter(None, table.headers), 20)
        raise InputError(
            f"{table.grid.name}: --column names the column {quoted(header)}, but the columns are {columns}"
        )


def _named_by_jobs(proposal: Proposal) -> set[str]:
    """Return the keys of all resources that the jobs and their rates name."""
    cells = [cell for field in _STAFF for cell in set(proposal.layout.cells(field))]
    cells += [
        cell for role in ("rates", "skills") for side in proposal.sides.get(role, ()) for cell in side.cells("resource")
    ]
    return listed_keys(cells)


def _resources(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    """Find the columns that the jobs name: one of the resources themselves, and one of their groups."""
    if not (proposal.is_plant or is_sure):
        return None
    side = shaped(sheet, "resources")
    named = _named_by_jobs(proposal)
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


def _working_time(role: str) -> Callable[[Proposal, Sheet, bool], Side | None]:
    def attach(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
        side = shaped(sheet, role)
        whose = listed_keys(side.cells("resource"))
        listed_apart = [
            own.cells(name) for own in proposal.sides.get("resources", ()) for name in ("resource", "group")
        ]
        known = _named_by_jobs(proposal).union(*map(listed_keys, listed_apart))
        if not is_sure and whose and not whose & known and "" not in side.cells("resource"):
            return None
        what = "working hours" if role == "shifts" else "days off"
        if not (is_sure or proposal.is_plant):
            text = f"The {what} are taken from {quoted(sheet.title)}. To leave it out, use --unused."
            proposal.notes.append(Caveat(text))
        proposal.joins.append(f"{quoted(sheet.title)} gives {what}" + (" by resource" if whose else ""))
        return side

    return attach


def _job_column(proposal: Proposal, field: str, labels: set[str], both_ways: bool = False) -> int | None:
    """Return the column of the jobs that has some labels: the field's own, or else the one that has the most."""
    jobs, layout = sheet_of_jobs(proposal), proposal.layout

    def share(column: int) -> float:
        own = listed_keys(jobs.table.columns[column])
        return max(overlap(own, labels), overlap(labels, own) if both_ways else 0)

    if field in layout.columns:
        column = layout.columns[field][0]
        if field in layout.settled or share(column) > 0:
            return column
    if field in layout.settled or not tells_much(labels):
        return None
    best = max(jobs.labels, key=share, default=None)
    return best if best is not None and share(best) >= (FAIR if both_ways else MOST) else None


def _skills(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    side = shaped(sheet, "skills")
    column = _job_column(proposal, "skill", listed_keys(side.cells("skill")), both_ways=True)
    if column is None:
        if is_sure:
            raise InputError(f"{sheet.table.grid.name}: no job needs one of its skills. Use --column skill=HEADER")
        return None
    proposal.layout.columns["skill"] = [column]
    people = counted(len(listed_keys(side.cells("resource"))), "person", "people")
    proposal.joins.append(
        f"{quoted(sheet.title)} says which of {people} may do each {quoted(proposal.layout.header('skill'))}"
    )
    return side


def _bom(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    side, layout = shaped(sheet, "bom"), proposal.layout
    orders = listed_keys(layout.cells("order" if "order" in layout.columns else "id"))
    if side.has("order") and orders & listed_keys(side.cells("order")):
        side, key = replace(side, columns={name: at for name, at in side.columns.items() if name != "item"}), "order"
    elif (column := _job_column(proposal, "item", listed_keys(side.cells("item")), both_ways=True)) is not None:
        layout.columns["item"] = [column]
        side, key = replace(side, columns={name: at for name, at in side.columns.items() if name != "order"}), "item"
    elif is_sure and side.table.numbers:
        raise InputError(f"{sheet.table.grid.name}: no order is for one of its items. Use --column item=HEADER")
    else:
        return side if is_sure else None
    if key == "item" and side.has("quantity") and not side.has("per"):
        side = with_field(side, "per", side.columns["quantity"])
    proposal.joins.append(
        f"{quoted(sheet.title)} gives the components by {key}: {counted(len(side.table.numbers), 'row')}"
    )
    return side


def _stock(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    side = sheet.side("stock")
    components = listed_keys(cell for bom in proposal.sides.get("bom", ()) for cell in bom.cells("component"))
    if not components:
        return None
    if "item" not in said_columns(sheet.given, "stock") and not components & sheet.keys(side.columns["item"]):
        best = max(sheet.labels, key=lambda column: len(components & sheet.keys(column)), default=side.columns["item"])
        side = with_field(side, "item", best) if components & sheet.keys(best) else side
    if not is_sure and side.table.numbers and not components & sheet.keys(side.columns["item"]):
        return None
    if side.has("arrives") and not side.has("quantity") and "arrives" not in said_columns(sheet.given, "stock"):
        side = replace(side, columns={name: at for name, at in side.columns.items() if name != "arrives"})
    what = [word for name, word in (("on_hand", "stock"), ("arrives", "receipts")) if side.has(name)] or ["stock"]
    proposal.joins.append(f"{quoted(sheet.title)} gives {' and '.join(what)} by item")
    return side


def _setups(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    """Find the jobs' families among the table's labels."""
    if not (proposal.is_plant or is_sure):
        return None
    side = sheet.side("setups")
    if not all(map(side.has, ("from", "to", "duration"))):
        side = side_of(proposal.book.sheets[sheet.title], "setups", sheet.words)
    is_matrix = not (side.has("to") and side.has("duration", "setup"))
    names = side.table.headers[1:] if is_matrix else [*side.cells("from"), *side.cells("to")]
    labels = {join_key(name) for name in names} - {""}
    column = _job_column(proposal, "family", labels, both_ways=True)
    if column is not None:
        proposal.layout.columns["family"] = [column]
    elif not _pair_as_family(proposal, names) and not is_sure:
        return None
    if is_matrix or proposal.layout.has("duration"):
        _say_setup_unit(proposal, sheet, side, is_matrix)
    else:
        side = require_units(side, "setups", (), proposal.given)
    proposal.joins.append(f"{quoted(sheet.title)} gives set-ups by {quoted(proposal.layout.header('family'))}")
    return side


def _pair_as_family(proposal: Proposal, names: list[str]) -> bool:
    """Make a family of two columns, where the labels are like `JOB_TASK`."""
    layout, jobs = proposal.layout, sheet_of_jobs(proposal)
    labels = {tuple(plain_words(text_of(name))): text_of(name) for name in names}
    if not proposal.lacks("family") or not all(len(parts) > 1 for parts in labels):
        return False
    found = max(_pairs(jobs, labels), key=lambda each: len(set(each[0]) - {""}), default=None)
    if found is None:
        return False
    layout.columns["family"] = [len(layout.table.headers)]
    proposal.layout = replace(layout, table=layout.table.with_column(found[1], found[0]))
    return True


def _pairs(jobs: Sheet, labels: dict[tuple[str, ...], str]) -> Iterator[tuple[list[str], str]]:
    for one, other in permutations(jobs.labels[:6], 2):
        pairs = zip(jobs.table.texts(one), jobs.table.texts(other), strict=True)
        families = [labels.get(tuple(plain_words(f"{first} {second}")), "") for first, second in pairs]
        if families.count("") <= (1 - MOST) * len(families):
            yield families, f"{jobs.table.headers[one]} and {jobs.table.headers[other]}"


def _say_setup_unit(proposal: Proposal, sheet: Sheet, side: Side, is_matrix: bool) -> None:
    """Plain numbers are in the unit of the jobs' durations. Where the jobs have only rates, that is no evidence."""
    header = " ".join([sheet.title, *side.table.headers[:2]]) if is_matrix else side.header("duration", "setup")
    has_unit = side.units.get("duration") or sheet.with_table(replace(sheet.table, headers=[header])).heading(0).unit
    cells = side.table.columns[-1] if is_matrix else side.cells("duration", "setup")
    are_plain = any(re.fullmatch(r"[\d.,]+", text_of(cell)) for cell in cells[:100])
    if has_unit or proposal.given.unit or not are_plain:
        return
    if not proposal.layout.has("duration") and not proposal.given.is_saved:
        text = f"{sheet.table.grid.name}: in what unit of time are the set-ups?"
        raise ask(text, {"unit": "minutes"}, {"unit": "hours"})
    unit = proposal.layout.unit("duration") or proposal.layout.unit("piece_time") or "hours"
    proposal.notes.append(Caveat(f"{quoted(sheet.title)} names no unit, and is read in {unit} as the jobs are."))


_ATTACH: dict[str, Callable[[Proposal, Sheet, bool], Side | None]] = {
    "rates": attach_rates,
    "skills": _skills,
    "resources": _resources,
    "shifts": _working_time("shifts"),
    "away": _working_time("away"),
    "setups": _setups,
    "bom": _bom,
    "stock": _stock,
}
"""Each may rest on those before it."""
