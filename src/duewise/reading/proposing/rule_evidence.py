"""Whether a column's cells, and the table around it, bear out the rule that its header may name."""

from duewise.reading.cells.grid import Nested
from duewise.reading.meaning.layout import STAFF, Layout
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.rule_headers import RuleHeader
from duewise.reading.meaning.shares import MOST_UNITS, are_in_percent
from duewise.reading.meaning.statuses import says_yes
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import plain_words

HIGHEST_SCORE = 9
"""Whole numbers up to this under "Uncertainty" are marks on a scale, and no percentages."""
ROUND_LOT = 5
"""Sizes of lots tend to be multiples of this, and their numbers do not."""


def cells_agree(proposal: Proposal, column: int, named: RuleHeader) -> bool:
    """Say whether some cell is of a rule's kind. The others are then faults, and are not passed over."""
    profile, words = proposal.profile(column), proposal.layout.words
    if named.field == "unbroken":
        return profile.share(lambda text: says_yes(text, words) is not None) > 0
    if profile.are_dates or not named.has_fitting_unit:
        return False
    if named.field == "setter" and profile.numbers and "group" in proposal.terms(column):
        return False  # A "Setup crew" of 2 is two people more often than the second crew.
    if named.field in ("setter", "family"):
        return profile.share(lambda text: says_yes(text, words) is None or text.isdecimal()) > 0.5
    if named.field == "units" and any(isinstance(cell, Nested) for cell in profile.cells):
        return True
    if named.field in ("units", "spread") and profile.share(lambda text: text.endswith("%")) > 0:
        return True
    are_spaced = profile.share(lambda text: "".join(text.split()).isdecimal()) > 0
    are_amounts = are_spaced or profile.amount_share > 0
    return are_amounts and (proposal.layout.own_format or _numbers_agree(proposal, column, named))


def _numbers_agree(proposal: Proposal, column: int, named: RuleHeader) -> bool:
    """Tell a rule's numbers from those of another kind: times, flags, scores, pieces or money."""
    header, profile = proposal.layout.table.headers[column], proposal.profile(column)
    largest = max(profile.numbers, default=0)
    if named.name == "transfer" and named.certainty != "sure":
        are_flags = set(profile.numbers) == {0, 1}
        return _are_whole(profile) and not are_flags
    if are_bare_spreads(proposal, column, named):
        return largest > HIGHEST_SCORE
    if named.name == "units" and not _has_counts(proposal):
        one_unit = 100 if are_in_percent(header, proposal.layout.words, profile.numbers) else 1
        return largest <= MOST_UNITS * one_unit
    return True


def are_bare_spreads(proposal: Proposal, column: int, named: RuleHeader) -> bool:
    """Say whether spreads are whole numbers of which nothing says that they are in percent."""
    profile = proposal.profile(column)
    is_plain = named.name == "spread" and not named.in_percent and not proposal.layout.own_format
    return is_plain and _are_whole(profile) and any(profile.numbers)


def _are_whole(profile: Profile) -> bool:
    return len(profile.numbers) == len(profile.cells) and all(number.is_integer() for number in profile.numbers)


def _has_counts(proposal: Proposal) -> bool:
    is_listed = any(side.has("count") for side in proposal.sides.get("resources", ()))
    return is_listed or bool(proposal.given.count or proposal.given.of_shop)


def has_batches(proposal: Proposal) -> bool:
    """Say whether some resource has batches, in whichever table."""
    is_listed = any(side.has("batch") for side in proposal.sides.get("resources", ()))
    return is_listed or proposal.layout.has("batch") or any(each.batch for each in proposal.given.of_shop or ())


def names_only_machines(proposal: Proposal) -> bool:
    """Say whether the jobs name machines, and nothing that could be people."""
    layout = proposal.layout
    headers = [layout.header(field) for field in ("resource", "options") if layout.has(field)]
    are_machines = all(_is_of_machines(header, layout) for header in headers)
    has_people = layout.has("person") or layout.has("skill") or "assignments" in proposal.sides
    return bool(headers) and are_machines and not has_people and not layout.own_format


def _is_of_machines(header: str, layout: Layout) -> bool:
    words_for_resource = tuple(layout.words.words["resource"])
    may_be_people = any(word.startswith(words_for_resource) for word in plain_words(header))
    return bool(heading(header, layout.words).terms & {"machine", "centre", "line"}) and not may_be_people


def table_agrees(proposal: Proposal, column: int, field: str) -> bool:
    """Say whether the rest of the table speaks for the rule of an unclear header."""
    if field in ("size", "family"):
        return has_batches(proposal)
    if field in ("optimistic", "pessimistic"):
        return proposal.profile(column).are_amounts
    if field == "lot":
        return proposal.layout.has("quantity") and _are_lots(proposal, column)
    if field == "batch":
        return _is_one_for_each_machine(proposal, column)
    return _are_units(proposal, column)


def _are_units(proposal: Proposal, column: int) -> bool:
    """Tell the units of a resource from the pieces that it makes."""
    layout = proposal.layout
    largest = max(proposal.profile(column).numbers, default=0)
    if largest > MOST_UNITS or layout.is_tracker:
        return False
    if _has_counts(proposal):
        return True
    names_individuals = layout.has("person") and "group" not in proposal.terms(layout.columns["person"][0])
    if names_individuals and largest > 1 and not layout.has("quantity"):
        return False
    return any(map(layout.has, STAFF)) and not names_only_machines(proposal)


def _are_lots(proposal: Proposal, column: int) -> bool:
    """Tell lots from the numbers of lots, and from the size of 1 on which an ERP bases its costs."""
    layout, lots = proposal.layout, proposal.profile(column)
    quantities = Profile(layout.cells("quantity")).numbers
    if max(lots.numbers, default=0) <= 1 or lots.are_serial:
        return False
    header = layout.table.headers[column]
    says_size = len(plain_words(header)) > 1 or "lotsize" in heading(header, layout.words).terms
    are_round = all(_is_round(lot, quantities) for lot in lots.numbers)
    may_be_sizes = says_size or are_round or not lots.vary
    return may_be_sizes and min(lots.numbers) < max(quantities, default=0)


def _is_round(lot: float, quantities: list[float]) -> bool:
    return lot % ROUND_LOT == 0 or any(quantity % lot == 0 for quantity in quantities)


def _is_one_for_each_machine(proposal: Proposal, column: int) -> bool:
    """Say whether a column repeats one number above 1 on all the rows of a machine, as the number of a lot does not."""
    layout = proposal.layout
    machines = layout.texts("resource") or layout.texts("options")
    pairs = [pair for pair in zip(machines, layout.table.texts(column), strict=False) if pair[1]]
    is_constant = len(set(pairs)) == len({machine for machine, _ in pairs}) < len(pairs)
    return is_constant and 1 < max(proposal.profile(column).numbers, default=0) <= MOST_UNITS
