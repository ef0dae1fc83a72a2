"""The columns that only a shop's jobs have, such as moulds and lead times; and steps that are not numbered."""

from collections import Counter
from dataclasses import replace

from duewise.model.errors import Caveat, listed, quoted
from duewise.model.numbers import counted
from duewise.reading.mapping import PLANT_FIELDS
from duewise.reading.meaning.headers import named_column
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.stages import shared_stages, step_names
from duewise.reading.proposing.plant.rules import RULES, fields_of
from duewise.reading.proposing.plant.sheet import Sheet, is_queried
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import key_of

_BY_WORDS = "its header's words say so, and its cells agree"
_RIVALS = {
    "resource": ("resource", "options"),
    "duration": ("duration", "piece_time", "speed"),
    "due": ("due", "deadline"),
}
_NEEDS = {
    "lead_time": ("resource", "options"),
    "vendor": ("lead_time",),
    "tool": ("resource", "options"),
    "cycle_pieces": ("piece_time",),
    "base_quantity": ("piece_time", "duration"),
    "wait": ("step",),
    "done_quantity": ("quantity",),
}
"""A field is kept only beside one of these."""
_ASIDE = frozenset(["ready", "component", "wait", "queue", "lead", "limit", "scrap", "stock", "size", "per-time"])
_LEFT_TO_OTHERS = ("person", "skill", "start", "item")
_OF_AN_ORDER = ("due", "deadline", "release", "penalty", "penalty_rate", "priority", "quantity", "item", "family")


def sheet_of_jobs(proposal: Proposal) -> Sheet:
    """Return the jobs' table, to be looked at as a plant's."""
    layout = proposal.layout
    return Sheet("", layout.table, replace(proposal.given, columns=None, headers=None), layout.words)


def still_to_find(said: dict[str, str], proposal: Proposal) -> dict[str, str]:
    """Return what the user said of the columns, less what the orders and routings have taken in before their join."""
    sheets = [(proposal.survey.sheets[title], role) for title, role in proposal.roles.items()]

    def is_taken(field: str, header: str) -> bool:
        with_field = (sheet for sheet, role in sheets if field in fields_of(role))
        return any(named_column(sheet.table, header, sheet.words) for sheet in with_field)

    own = {name: header for name, header in said.items() if f"orders.{name}" not in (proposal.given.columns or ())}
    return {field: header for field, header in own.items() if not (header and is_taken(field, header))}


def guess_shop_columns(proposal: Proposal) -> None:
    """Give fields to the spare columns of a table that shows a shop: orders with steps, or quantities on machines."""
    layout = proposal.layout
    if not layout.words.current or layout.tool:
        return
    named = {key_of(layout.table.headers[column]): column for column in proposal.candidates()}
    if layout.own_format:
        layout.columns.update({field: [named[field]] for field in ("component",) if field in named})
        return
    sheet = sheet_of_jobs(proposal)
    if not (proposal.is_plant or _shows_a_shop(proposal, sheet)):
        return
    proposal.is_plant = True
    for field in ("cycle_pieces", "base_quantity", "order_line", "arrives"):
        if key_of(field) in named and proposal.lacks(field):
            layout.columns[field] = [named[key_of(field)]]
    for rule in RULES["jobs"]:
        plain = [column for column in proposal.candidates() if not sheet.holds_a_rule(column, "jobs")]
        fitting = sheet.fitting(rule, plain)
        if fitting and rule.field not in _LEFT_TO_OTHERS and proposal.lacks(*_RIVALS.get(rule.field, (rule.field,))):
            proposal.take(rule.field, fitting[0], _BY_WORDS)
    _find_materials(proposal, sheet)
    for field, needed in _NEEDS.items():
        if field in layout.columns and layout.columns[field][0] in proposal.guesses and proposal.lacks(*needed):
            del proposal.guesses[layout.columns.pop(field)[0]]
    _settle_units(proposal, sheet)


def is_something_else(proposal: Proposal, column: int) -> bool:
    """Say whether a shop's header that has a unit or an amount in it is about something other than the work."""
    terms = heading(proposal.layout.table.headers[column], proposal.layout.words).terms
    return proposal.is_plant and bool(terms & _ASIDE)


def _shows_a_shop(proposal: Proposal, sheet: Sheet) -> bool:
    side, layout = sheet.side("jobs"), proposal.layout
    if layout.columns.keys() & PLANT_FIELDS or is_queried(layout.table.grid):
        return True
    terms = {
        term for name in ("resource", "options") if side.has(name) for term in sheet.heading(side.columns[name]).terms
    }
    is_on_machines = bool(terms & {"machine", "centre"}) and "resource" not in key_of(
        side.header("resource", "options")
    )
    has_order = side.has("order") or layout.has("order")
    signs = [is_on_machines, has_order and side.has("step"), side.has("quantity") or layout.has("quantity")]
    return sum(signs) > 1 or (has_order and (is_on_machines or (side.has("item") and side.has("quantity"))))


def _find_materials(proposal: Proposal, sheet: Sheet) -> None:
    """Beside the date of a material, the material is what a step waits for. Otherwise it is what is made."""
    layout = proposal.layout
    if "arrives" in layout.columns:
        layout.columns.setdefault("release", []).extend(layout.columns.pop("arrives"))
    dated = {term for column in layout.columns.get("release", ()) for term in sheet.heading(column).terms}
    component = next(rule for rule in RULES["bom"] if rule.field == "component")
    patterns = "component/material" if dated & {"material", "component", "receipt"} else "component"
    if proposal.lacks("component") and (patterns != "component" or not dated):
        for column in sheet.fitting(component._replace(patterns=patterns), proposal.candidates())[:1]:
            proposal.take("component", column, _BY_WORDS)
    item = next(rule for rule in RULES["jobs"] if rule.field == "item")
    others = [*proposal.candidates(), *layout.columns.get("name", ()), *layout.columns.get("id", ())]
    if proposal.lacks("item") and proposal.survey.sheets and (fitting := sheet.fitting(item, others)):
        layout.columns["item"] = fitting[:1]


def _settle_units(proposal: Proposal, sheet: Sheet) -> None:
    layout = proposal.layout
    for field in ("duration", "piece_time", "speed", "setup", "teardown", "wait", "lead_time", "done_time"):
        if field in layout.columns and field not in layout.units:
            unit = sheet.heading(layout.columns[field][0]).unit
            layout.units.update({field: unit} if unit else {})
    if layout.has("lead_time") and "lead_time" not in layout.units and not layout.unit("lead_time"):
        layout.units["lead_time"] = "days"
        header = layout.header("lead_time")
        if proposal.profile(layout.columns["lead_time"][0]).numbers:
            text = (
                f"{quoted(header)} is read in days. For another unit, use --column lead_time={quoted(f'{header} (h)')}."
            )
            proposal.notes.append(Caveat(text))


def settle_steps(proposal: Proposal) -> None:
    """Fill in what an export writes only on an order's first row, and take an order's rows for its steps."""
    layout, columns = proposal.layout, proposal.layout.columns
    if not proposal.is_plant:
        return
    if "order" not in columns and "step" not in columns and layout.has("operation") and _is_an_order(proposal):
        columns["order"] = columns.pop("id" if "id" in columns else "name")
    if _names_the_item(proposal) and "step" not in columns and "id" not in columns and _has_one_row_each(proposal):
        columns["id"] = columns["order"]
    if layout.has("operation") and proposal.lacks("name") and proposal.profile(columns["operation"][0]).are_words:
        columns["name"] = columns["operation"]
    if not layout.has("order") or (layout.has("id") and not layout.has("step")):
        return
    _fill_down(proposal)
    layout = proposal.layout
    orders = [order for order in layout.texts("order") if order]
    is_joined = bool(proposal.fixed)
    if "step" in columns or "step" in layout.settled or (len(set(orders)) == len(orders) and not is_joined):
        return
    if layout.has("operation") or layout.has("name"):
        field = "operation" if layout.has("operation") else "name"
        if is_joined or _differ_within_orders(proposal, field):
            columns["step"] = columns[field]
            return
    if is_joined:
        _number_steps(proposal)


def _number_steps(proposal: Proposal) -> None:
    """Number the rows of a routing that has only machines, or ask whether they are a choice instead."""
    layout = proposal.layout
    seen: Counter[tuple[str, str]] = Counter()
    numbers = []
    for key in zip(layout.texts("order"), layout.texts("order_line") or layout.texts("order"), strict=True):
        seen[key] += 1
        numbers.append(str(seen[key]) if proposal.given.equal_steps in (None, "both") else "1")
    if max(seen.values(), default=0) > 1 and not proposal.given.equal_steps and layout.has("resource"):
        stems = {name.rstrip("0123456789 -_") for name in layout.texts("resource")}
        ways = ["either", "both"] if layout.has("speed") or len(stems) == 1 else ["both", "either"]
        text = (
            f"{layout.where}: no column numbers the steps. Does an order go to both its machines in turn, or to either?"
        )
        raise ask(text, *({"equal_steps": way} for way in ways), column=layout.header("resource"))
    layout.columns["step"] = [len(layout.table.headers)]
    proposal.layout = replace(layout, table=layout.table.with_column("Step", numbers))


def _names_the_item(proposal: Proposal) -> bool:
    """Say whether the jobs have no name, or only their item's where that is not theirs alone."""
    named, names = proposal.layout.columns.get("name"), proposal.layout.texts("name")
    roles = set(map(proposal.survey.role_of, proposal.survey.sheets))
    is_shared = len(set(names)) < len(names) or not roles.isdisjoint(["bom", "rates"])
    return not named or (is_shared and "item" in sheet_of_jobs(proposal).heading(named[0]).terms)


def _has_one_row_each(proposal: Proposal) -> bool:
    orders = proposal.layout.texts("order")
    return bool(orders) and len(set(orders)) == len(orders) and not proposal.fixed and not proposal.given.is_saved


def _is_an_order(proposal: Proposal) -> bool:
    labels = proposal.layout.texts("id") or proposal.layout.texts("name")
    return len(set(labels)) < len(labels) and not proposal.layout.settled & {"id", "name"}


def _differ_within_orders(proposal: Proposal, field: str) -> bool:
    """Say whether a column tells an order's rows apart, and names operations rather than the order's items."""
    layout = proposal.layout
    is_item = field == "name" and "item" in sheet_of_jobs(proposal).heading(layout.columns[field][0]).terms
    pairs = set(zip(layout.texts("order"), layout.texts(field), strict=True))
    is_told = field == "operation" and len(pairs) > len(set(layout.texts("order")))
    if is_told and not is_item:
        header = quoted(layout.header(field))
        proposal.notes.append(Caveat(f"The rows of an order, told apart by {header}, follow each other in that order."))
    return is_told and not is_item


def _fill_down(proposal: Proposal) -> None:
    """Give a step with no order that of the row above, with all that no such row says for itself."""
    layout = proposal.layout
    orders, steps = layout.texts("order"), layout.texts("step") or layout.texts("operation")
    rows = [row for row, step in enumerate(steps) if step and not orders[row]]
    if not rows or not orders[0] or 2 * len(rows) < len(set(orders)) - 1:
        return
    filled = {}
    for field in (field for field in ("order", *_OF_AN_ORDER) if field in layout.columns):
        cells = layout.cells(field)
        if all(cells[row] == "" for row in rows):
            for row in rows:
                cells[row] = cells[row - 1]
            filled[layout.columns[field][0]] = cells
    proposal.layout = replace(layout, table=layout.table.with_columns(filled))
    proposal.notes.append(f"A row with nothing under {quoted(layout.header('order'))} belongs to the order above it.")


def propose_equal_steps(proposal: Proposal) -> None:
    """Choose whether rows with one step number, on different machines, are all done or are a choice."""
    layout = proposal.layout
    if not (layout.words.current and "step" in layout.columns and "order" in layout.columns):
        return
    shared = shared_stages(layout)
    if not shared:
        return
    names, machines = step_names(layout), layout.texts("resource") or layout.texts("options")
    stage_count = len(names) - sum(len(stage) - 1 for stage in shared)
    apart = [stage for stage in shared if len({names[row] for row in stage}) == len(stage)]
    unclear = [stage for stage in shared if _is_unclear(stage, names, machines)]
    if apart:
        proposal.notes.append("Steps with one number run side by side.")
    if not unclear or proposal.given.equal_steps:
        return
    example = listed(machines[row] for row in unclear[0])
    found = f"{counted(len(unclear), 'step stands', 'steps stand')} on several rows, as for {example}"
    times = [layout.texts(field) for field in ("duration", "piece_time", "speed") if field in layout.columns]
    are_as_long = all(len({own[row] for row in stage}) == 1 for own in times for stage in unclear)
    are_one_step = any(names[stage[0]] for stage in unclear) or 2 * len(unclear) >= stage_count
    if are_one_step and are_as_long and times:
        ways = ["together", "either"] if _counts_resources(proposal) else ["either", "together"]
        text = f"{layout.where}: {found}. Does such a step need either of them, or all together?"
        raise ask(text, *({"equal_steps": way} for way in (*ways, "both")), column=layout.header("step"))
    if are_one_step:
        proposal.choose("the rows of one step give each machine's time", equal_steps="either")
        proposal.notes.append(Caveat(f"{found}, and one of them is chosen. To do all, use --equal-steps both."))
    else:
        proposal.notes.append(Caveat(f"{found}, and all run side by side. To choose one, use --equal-steps either."))


def _counts_resources(proposal: Proposal) -> bool:
    """Say whether a column says how many of its resource each row needs."""
    sheet = sheet_of_jobs(proposal)
    terms = (sheet.heading(column).terms for column in proposal.layout.spare if sheet.profile(column).numbers)
    return any("machine" in own and own & {"due", "count", "quantity"} for own in terms)


def _is_unclear(stage: list[int], names: list[str], machines: list[str]) -> bool:
    """Say whether some rows of a step have one name and different machines."""
    return bool(machines) and len({(names[row], machines[row]) for row in stage}) > len({names[row] for row in stage})
