"""The tables beside the jobs. One that was only guessed is used if its values join it to them."""

from collections.abc import Callable
from dataclasses import replace

from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.model.numbers import counted
from duewise.reading.meaning.keys import listed_keys
from duewise.reading.meaning.sides import Side
from duewise.reading.proposing.plant.families import attach_setups
from duewise.reading.proposing.plant.job_columns import job_column, named_by_jobs
from duewise.reading.proposing.plant.machines import attach_resources
from duewise.reading.proposing.plant.rates import attach_rates
from duewise.reading.proposing.plant.shapes import shaped
from duewise.reading.proposing.plant.sheet import Sheet, only_in_use, said_columns, with_field, without
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import ask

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
    as_shaped = [sheet.with_table(shaped(sheet, role).table) for sheet in sheets]
    for header in set.intersection(*(set(sheet.lacks(role)) for sheet in (*sheets, *as_shaped))):
        table = sheets[0].table
        columns = listed(filter(None, table.headers), 20)
        raise InputError(
            f"{table.grid.name}: --column names the column {quoted(header)}, but the columns are {columns}"
        )


def _working_time(role: str) -> Callable[[Proposal, Sheet, bool], Side | None]:
    def attach(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
        side = shaped(sheet, role)
        whose = listed_keys(side.cells("resource"))
        listed_apart = [
            own.cells(name) for own in proposal.sides.get("resources", ()) for name in ("resource", "group")
        ]
        known = named_by_jobs(proposal).union(*map(listed_keys, listed_apart))
        if not is_sure and whose and not whose & known and "" not in side.cells("resource"):
            return None
        what = "working hours" if role == "shifts" else "days off"
        if not (is_sure or proposal.is_plant):
            text = f"The {what} are taken from {quoted(sheet.title)}. To leave it out, use --unused."
            proposal.notes.append(Caveat(text))
        proposal.joins.append(f"{quoted(sheet.title)} gives {what}" + (" by resource" if whose else ""))
        return side

    return attach


def _skills(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    side = shaped(sheet, "skills")
    column = job_column(proposal, "skill", listed_keys(side.cells("skill")), both_ways=True)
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
    side = shaped(sheet, "bom")
    layout = proposal.layout
    orders = listed_keys(layout.cells("order" if "order" in layout.columns else "id"))
    if side.has("order") and orders & listed_keys(side.cells("order")):
        side = without(side, "item")
    elif (column := job_column(proposal, "item", listed_keys(side.cells("item")), both_ways=True)) is not None:
        layout.columns["item"] = [column]
        side = without(side, "order")
    elif is_sure and side.table.numbers:
        raise InputError(f"{sheet.table.grid.name}: no order is for one of its items. Use --column item=HEADER")
    else:
        return side if is_sure else None
    key = "order" if side.has("order") else "item"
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
        side = without(side, "arrives")
    what = [word for name, word in (("on_hand", "stock"), ("arrives", "receipts")) if side.has(name)] or ["stock"]
    proposal.joins.append(f"{quoted(sheet.title)} gives {' and '.join(what)} by item")
    return side


_ATTACH: dict[str, Callable[[Proposal, Sheet, bool], Side | None]] = {
    "rates": attach_rates,
    "skills": _skills,
    "resources": attach_resources,
    "shifts": _working_time("shifts"),
    "away": _working_time("away"),
    "setups": attach_setups,
    "bom": _bom,
    "stock": _stock,
}
"""Each may rest on those before it."""
