"""Which columns hold a shop's rules. Words such as "Units" and "Size" mean one only where the table agrees."""

import re
from collections.abc import Iterator

from duewise.model.errors import Caveat, quoted
from duewise.reading.meaning.rule_headers import RuleHeader, mass_in, rule_named
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.proposing.rule_evidence import (
    are_bare_spreads,
    cells_agree,
    has_batches,
    names_only_machines,
    table_agrees,
)
from duewise.reading.words.vocabulary import key_of, plain_words

_BY_NAME = "its header may name this rule, and its cells agree"


def take_clear(proposal: Proposal) -> None:
    """Take the columns whose headers name a rule and nothing else, before any is guessed to be a time or a person."""
    layout = proposal.layout
    keys = ("units", "size", "lot", "transfer") if layout.has("quantity") else ("units", "size")
    for column, named in _named(proposal):
        is_key = layout.own_format and layout.table.headers[column] in keys
        is_open = (named.is_clear or is_key) and proposal.lacks(named.field)
        if not (is_open and cells_agree(proposal, column, named)):
            continue
        is_sure = named.certainty == "sure" and not are_bare_spreads(proposal, column, named)
        if is_sure or is_key:
            layout.columns[named.field] = [column]
        else:
            proposal.take(named.field, column, _BY_NAME)


def settle(proposal: Proposal) -> None:
    """Take the columns that may name a rule, and give up those whose rule has nothing to act on."""
    layout = proposal.layout
    for field in ("units", "batch", "size", "family", "lot", "optimistic", "pessimistic"):
        for column, named in _named(proposal):
            is_open = named.field == field and proposal.lacks(field)
            if is_open and cells_agree(proposal, column, named) and table_agrees(proposal, column, field):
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
        header = quoted(layout.table.headers[column])
        if not proposal.lacks(named.field):
            continue
        if named.is_clear and not named.has_fitting_unit:
            yield Caveat(f"{header} is not used, as its unit does not fit that rule.")
        elif _is_passed_over(proposal, column, named):
            flag = f"--column {named.field}={header}"
            yield Caveat(f"{header} is not used, as its cells do not fit that rule. To insist, use {flag}.")
    if re.search(r"[)\]]\s*\w", layout.header("max_wait")) and "max_wait" not in layout.settled:
        yield Caveat(f"{quoted(layout.header('max_wait'))} is read as the longest wait before each row's own step.")


def _is_passed_over(proposal: Proposal, column: int, named: RuleHeader) -> bool:
    """Say whether a header plainly names a rule, while its cells are of another kind."""
    layout = proposal.layout
    is_lot_size = named.field == "lot" and len(plain_words(layout.table.headers[column])) > 1 and layout.has("quantity")
    if is_lot_size and proposal.profile(column).are_serial:
        return True
    return (named.is_clear or is_lot_size) and not cells_agree(proposal, column, named)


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


def _lack(proposal: Proposal, field: str) -> str:
    """Say what a rule's column needs, if the table does not have that."""
    layout = proposal.layout
    if field == "size":
        return "" if has_batches(proposal) else "no resource has batches"
    if field in ("optimistic", "pessimistic"):
        return "" if layout.has("optimistic") and layout.has("pessimistic") else "a spread needs both extreme estimates"
    if field == "units":
        named = rule_named(layout.header(field), layout.words)
        counts_people = named is not None and named.name == "people"
        return "no column says who they are" if counts_people and names_only_machines(proposal) else ""
    if not layout.has("quantity"):
        return "there is no column of quantities"
    masses = {mass_in(layout.header(own), layout.words) for own in (field, "quantity")} - {""}
    return f"{quoted(layout.header('quantity'))} is in another unit" if len(masses) > 1 else ""
