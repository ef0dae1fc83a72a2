"""Which columns hold a shop's rules. Words such as "Units" and "Size" mean one only where the table agrees."""

import re
from collections.abc import Iterator

from duewise.model.errors import Caveat, quoted
from duewise.reading.cells.grid import Nested
from duewise.reading.meaning.layout import STAFF
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.rule_headers import RuleHeader, rule_named, says_yes
from duewise.reading.meaning.shares import MOST_UNITS
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import key_of, plain_words

_BY_NAME = "its header may name this rule, and its cells agree"


def take_clear(proposal: Proposal) -> None:
    """Take the columns whose headers name a rule and nothing else, before any is guessed to be a time or a person."""
    for column, named in _named(proposal):
        keys = ("units", "size", "lot") if proposal.layout.has("quantity") else ("units", "size")
        is_key = proposal.layout.own_format and proposal.layout.table.headers[column] in keys
        if (named.is_clear or is_key) and proposal.lacks(named.field) and _agree(proposal, column, named.field):
            proposal.layout.columns[named.field] = [column]


def settle(proposal: Proposal) -> None:
    """Take the columns that may name a rule, and give up those whose rule has nothing to act on."""
    layout = proposal.layout
    for field in ("units", "batch", "size", "family", "lot", "optimistic", "pessimistic"):
        for column, named in _named(proposal):
            is_open = named.field == field and proposal.lacks(field) and _agree(proposal, column, field)
            if is_open and _is_likely(proposal, column, field):
                proposal.take(field, column, _BY_NAME)
    for field in ("units", "size", "transfer", "lot", "optimistic", "pessimistic"):
        if field in layout.columns and field not in layout.settled and (lack := _lack(proposal, field)):
            if field != "size":
                proposal.notes.append(Caveat(f"{quoted(layout.header(field))} is not used, as {lack}."))
            column = layout.columns.pop(field)[0]
            layout.columns.setdefault("other", []).append(column)
    proposal.notes.extend(_doubts(proposal))


def _doubts(proposal: Proposal) -> Iterator[Caveat]:
    """Name the columns that a planner would take for a rule, and that are not read, or may be read amiss."""
    layout = proposal.layout
    for column, named in _named(proposal):
        header = layout.table.headers[column]
        is_lot_size = named.field == "lot" and len(plain_words(header)) > 1 and layout.has("quantity")
        may_be_numbering = (
            is_lot_size and len(set(layout.table.texts(column))) > 2 and proposal.profile(column).are_serial
        )
        is_unread = (named.is_clear or is_lot_size) and not _agree(proposal, column, named.field)
        if proposal.lacks(named.field) and (is_unread or may_be_numbering):
            flag = f"--column {named.field}={quoted(header)}"
            yield Caveat(f"{quoted(header)} is not used, as its cells do not fit that rule. To insist, use {flag}.")
    if re.search(r"[)\]]\s*\w", layout.header("max_wait")) and "max_wait" not in layout.settled:
        yield Caveat(f"{quoted(layout.header('max_wait'))} is read as the longest wait before each row's own step.")


def _named(proposal: Proposal) -> Iterator[tuple[int, RuleHeader]]:
    """Yield the columns that are still free, and whose headers may name a rule."""
    layout = proposal.layout
    barred = {*(proposal.given.headers or ()), *proposal.distrusted}
    dismissed = set(map(key_of, proposal.given.unused or ()))
    for column in layout.spare if layout.words.current else ():
        title = layout.table.titles[column]
        named = rule_named(layout.table.headers[column], layout.words)
        if named and title not in barred and key_of(title) not in dismissed and proposal.profile(column).cells:
            yield column, named


def _agree(proposal: Proposal, column: int, field: str) -> bool:
    """Say whether some cell is of a rule's kind. The others are then faults, and are not passed over."""
    profile = proposal.profile(column)
    if field == "unbroken":
        return profile.share(lambda text: says_yes(text, proposal.layout.words) is not None) > 0
    if field in ("setter", "family"):
        return profile.share(lambda text: says_yes(text, proposal.layout.words) is None or text.isdecimal()) > 0.5
    are_named = field == "units" and any(isinstance(cell, Nested) for cell in profile.cells)
    are_shares = field in ("units", "spread") and profile.share(lambda text: text.endswith("%")) > 0
    are_spaced = profile.share(lambda text: "".join(text.split()).isdecimal()) > 0 and not profile.are_dates
    return are_named or are_shares or are_spaced or (profile.amount_share > 0 and not profile.are_dates)


def _has_batches(proposal: Proposal) -> bool:
    is_listed = any(side.has("batch") for side in proposal.sides.get("resources", ()))
    return is_listed or proposal.layout.has("batch") or any(each.batch for each in proposal.given.of_shop or ())


def _names_only_machines(proposal: Proposal) -> bool:
    layout = proposal.layout
    headers = [layout.header(field) for field in ("resource", "options") if layout.has(field)]
    are_machines = all(
        heading(header, layout.words).terms & {"machine", "centre", "line"}
        and not any(word.startswith("resource") for word in plain_words(header))
        for header in headers
    )
    has_people = layout.has("person") or layout.has("skill") or "assignments" in proposal.sides
    return bool(headers) and are_machines and not has_people and not layout.own_format


def _is_likely(proposal: Proposal, column: int, field: str) -> bool:
    layout, profile = proposal.layout, proposal.profile(column)
    if field in ("size", "family"):
        return _has_batches(proposal)
    if field in ("optimistic", "pessimistic"):
        return profile.are_amounts
    if field == "lot":
        return layout.has("quantity") and _are_lots(profile, Profile(layout.cells("quantity")))
    if field == "batch":
        return _is_one_for_each_machine(proposal, column)
    is_listed = any(side.has("count") for side in proposal.sides.get("resources", ()))
    has_counts = is_listed or bool(proposal.given.count or proposal.given.of_shop)
    names_people = any(map(layout.has, STAFF)) and not _names_only_machines(proposal)
    are_few = max(profile.numbers, default=0) <= MOST_UNITS
    return are_few and (has_counts or names_people) and not layout.is_tracker


def _are_lots(lots: Profile, quantities: Profile) -> bool:
    """Tell lots from the numbers of lots, and from the size of 1 on which an ERP bases its costs."""
    are_sizes = max(lots.numbers, default=0) > 1 and not (lots.are_unique and len(lots.cells) > 2 and lots.are_serial)
    return are_sizes and min(lots.numbers) < max(quantities.numbers, default=0)


def _is_one_for_each_machine(proposal: Proposal, column: int) -> bool:
    """Say whether a column repeats one number above 1 on all the rows of a machine, as the number of a lot does not."""
    layout = proposal.layout
    machines = layout.texts("resource") or layout.texts("options")
    pairs = [pair for pair in zip(machines, layout.table.texts(column), strict=False) if pair[1]]
    is_constant = len(set(pairs)) == len({machine for machine, _ in pairs}) < len(pairs)
    return is_constant and 1 < max(proposal.profile(column).numbers, default=0) <= MOST_UNITS


def _lack(proposal: Proposal, field: str) -> str:
    """Say what a rule's column needs, if the table does not have that."""
    layout = proposal.layout
    if field == "size":
        return "" if _has_batches(proposal) else "no resource has batches"
    if field in ("optimistic", "pessimistic"):
        return "" if layout.has("optimistic") and layout.has("pessimistic") else "a spread needs both extreme estimates"
    if field == "units":
        named = rule_named(layout.header(field), layout.words)
        counts_people = named is not None and named.name == "people"
        return "no column says who they are" if counts_people and _names_only_machines(proposal) else ""
    return "" if layout.has("quantity") else "there is no column of quantities"
