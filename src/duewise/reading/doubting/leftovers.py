"""The columns and sheets that are not used, and could bear on the plan. Free text and ids are harmless."""

import re
import shlex
from collections.abc import Iterator
from itertools import groupby, zip_longest

from duewise.model.errors import Caveat, listed, quoted
from duewise.reading.building.labels import labels_of
from duewise.reading.cells.grid import HEADER_ROWS, Grid
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import STAFF
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.profiles import MOSTLY, SAMPLE, Profile
from duewise.reading.meaning.rule_headers import rule_named
from duewise.reading.meaning.statuses import TICKS
from duewise.reading.proposing.columns import field_by_words
from duewise.reading.proposing.plant.shop_columns import is_something_else
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import Vocabulary, key_of, plain_words

SHORTEST_TIMELINE = 5
"""So many neighbouring columns for days or weeks are a chart's bars."""
_BEARING = ("due", "deadline", "penalty", "after", "release", "resource", "person", "options", "duration")
_PERIOD = re.compile(r"[\d\W]+|\w{1,3}\.?|\D{0,10}\d[\d\W]*(?:\w{3,9}\W*\d*)?|.*\d{4}-\d\d-\d\d.*")
_KINDS = frozenset(["dates", "numbers", "names", "text"])


def unused_columns(proposal: Proposal) -> dict[int, str]:
    """Return each unused column that could matter, with the field that it might be or the kind of its cells."""
    layout = proposal.layout
    spare = [column for column in layout.spare if proposal.profile(column).cells]
    charted = set(_timelines(proposal)) if layout.has("start") else set()
    fields = {column: _might_be(proposal, column) for column in spare if column not in charted}
    return {column: field for column, field in fields.items() if field is not None}


def _timelines(proposal: Proposal) -> Iterator[int]:
    """Yield the columns in which a Gantt chart draws the rows' own dates."""
    headers, spare = proposal.layout.table.headers, set(proposal.layout.spare)

    def is_period(column: int) -> bool:
        if not headers[column] or column not in spare:
            return not headers[column]
        profile = proposal.profile(column)
        are_marks = len(set(profile.texts)) <= 3 and all(len(text) <= 3 for text in profile.texts)
        return are_marks or bool(_PERIOD.fullmatch(headers[column]))

    for is_timeline, run in groupby(range(len(headers)), is_period):
        columns = list(run)
        if is_timeline and len(columns) >= SHORTEST_TIMELINE:
            yield from columns


def _might_be(proposal: Proposal, column: int) -> str | None:
    """Return the field that a column might be, or else the kind of its cells; None if it is harmless."""
    layout, profile, terms = proposal.layout, proposal.profile(column), proposal.terms(column)
    named = meaning(layout.table.headers[column], layout.words).field
    of_plant = heading(layout.table.headers[column], layout.words).terms if proposal.is_plant else frozenset()
    if proposal.is_plant and _qualifies_its_row(of_plant, profile, layout.words):
        return "names"
    if of_plant & {"wait", "limit", "capacity"} and profile.are_amounts:
        return "numbers"
    if is_something_else(proposal, column) and profile.are_amounts:
        return "numbers" if profile.vary else None
    if of_plant & {"name", "id"} and (column in proposal.fixed or "item" in of_plant) and "start" not in of_plant:
        return None
    rule = rule_named(layout.table.headers[column], layout.words)
    if rule and rule.is_clear and profile.are_amounts and profile.vary:
        return "numbers"
    if named == "duration" and not profile.are_amounts:
        return None if profile.are_unique else "text"
    if named in _BEARING and named not in layout.settled:
        return named
    if terms & {"past", "slack"} or (layout.tool and not _is_custom_time(proposal, column)):
        return None
    if "actual" in terms and "finish" in terms and profile.are_dates and proposal.lacks("done", "status", "progress"):
        return "done"
    if field := field_by_words(terms, profile):
        is_beside = ("group" in terms and any(map(layout.has, STAFF))) or ("actual" in terms and layout.has(field))
        if is_beside or field in layout.settled:
            return None
        return "dates" if field == "finish" and not layout.has("start") else field
    if terms - {"name", "id", "step"} == {"after"}:
        return "after"
    if profile.date_share > 0.5:
        return "dates"
    if named is None and terms <= {"done"} and _ticks_some_rows(proposal, column):
        return "done" if proposal.lacks("done", "status", "progress") else None
    if (profile.are_amounts or profile.are_money or profile.are_percentages) and profile.vary:
        return None if profile.are_serial or ("id" in terms and "unit" not in terms) else "numbers"
    return "names" if _may_be_resources(proposal, column) else None


def _ticks_some_rows(proposal: Proposal, column: int) -> bool:
    """Say whether a column says yes of some rows, and no or nothing of the others."""
    layout, profile = proposal.layout, proposal.profile(column)
    ticked = profile.share(lambda text: layout.words.says("yes", text) or (text in TICKS and not text.isdecimal()))
    unticked = profile.share(lambda text: layout.words.says("no", text))
    has_others = unticked > 0 or "" in layout.table.columns[column]
    return ticked > 0 and ticked + unticked >= MOSTLY and has_others


def _may_be_resources(proposal: Proposal, column: int) -> bool:
    """Say whether a column has a few names, while no other says who does the work or it shares that one's header."""
    layout, profile, terms = proposal.layout, proposal.profile(column), proposal.terms(column)
    is_beside_staff = any(column - 1 in layout.columns.get(field, ()) for field in STAFF)
    has_no_header = layout.table.headers[column] == f"Column {column + 1}"
    if is_beside_staff and has_no_header and profile.are_words:
        return True  # One header may be merged over both.
    if not proposal.lacks(*STAFF) or "assignments" in proposal.sides or terms & {"kind", "id", "priority"}:
        return False
    words = layout.words
    is_section = any(words.says("heading", word) for word in plain_words(layout.table.headers[column]))
    are_ticks = profile.share(lambda text: words.says("yes", text) or words.says("no", text)) > 0.5
    are_people = layout.has("start") and profile.are_short_names and "name" not in terms
    return (profile.are_labels or are_people) and not is_section and not are_ticks


def _is_custom_time(proposal: Proposal, column: int) -> bool:
    """Say whether a column of a tool's export may be a date, an amount or a link that its users added for planning."""
    profile, terms = proposal.profile(column), proposal.terms(column)
    if "aside" in terms or proposal.layout.table.headers[column].startswith("\u03a3"):  # Jira's sums over sub-tasks.
        return False
    if profile.date_share > 0.5:
        return bool(terms & {"start", "finish", "due", "material"})
    return "after" in terms or (profile.are_amounts and bool(terms & {"duration", "unit", "points", "remaining"}))


def unused_sheets(proposal: Proposal) -> list[str]:
    """Return the titles of the sheets that have no role, and hold dates, numbers that vary, or the jobs' labels."""
    if not proposal.unused_sheets:
        return []
    layout = proposal.layout
    keys = {*labels_of(layout).ids}
    for field in ("name", "order", "family", *STAFF):
        keys.update(layout.texts(field))
    keys = {key for key in keys if not key.isdecimal()}
    return [title for title, grid in proposal.unused_sheets.items() if _could_bear(grid, keys)]


def unused_beside(proposal: Proposal) -> Iterator[tuple[str, str]]:
    """Yield the title and header of each unused column of amounts or dates in a plant's other tables."""
    sides = (side for role, own in proposal.sides.items() if role != "setups" for side in own)
    for side in (side for side in sides if side.title in proposal.roles):
        sheet = proposal.survey.sheets[side.title].with_table(side.table)
        for column in (column for column in sheet.filled if column not in side.columns.values()):
            cells, terms = sheet.profile(column), sheet.heading(column).terms
            is_amount = cells.amount_share > 0.5 and any(cells.numbers or [1]) and not cells.are_serial
            is_value = (is_amount or cells.date_share > 0.5) and not terms & {"id", "cost", "past", "level"}
            if is_value or _qualifies_its_row(terms, cells, sheet.words):
                yield side.title, side.table.titles[column]


def _qualifies_its_row(terms: frozenset[str], cells: Profile, words: Vocabulary) -> bool:
    """Say whether a plant's column tells rows apart by a flag, a unit, a site or a version."""
    are_flags = cells.share(lambda text: words.says("yes", text) or words.says("no", text)) > MOSTLY
    is_named = bool(terms & {"uom", "site", "version", "other", "status", "active"}) or terms == {"piece"}
    return cells.vary and (are_flags or is_named)


def _could_bear(grid: Grid, keys: set[str]) -> bool:
    for cells in zip_longest(*grid.rows[: HEADER_ROWS + SAMPLE], fillvalue=""):
        profile = Profile([cell for cell in cells if cell != ""][1:])
        is_value = profile.date_share > 0.5 or profile.amount_share > 0.5 or profile.are_percentages
        if (is_value and not profile.are_serial) or profile.share(keys.__contains__) >= MOSTLY / 2:
            return True
    return False


def say_leftovers(proposal: Proposal) -> Iterator[str]:
    """Yield a note on all that is not used, and one caveat that names whatever could bear on the plan."""
    layout, titles = proposal.layout, proposal.layout.table.titles
    unread = sorted(layout.spare + layout.columns.get("other", []))
    if filled := [titles[column] for column in unread if proposal.profile(column).cells]:
        yield f"Not used in planning: {listed(filled, len(filled))}."
    if dismissed := _dismissed_links(proposal):
        yield Caveat(f"The links under {listed(dismissed, len(dismissed))} are not used, so no job waits for them.")
    columns, sheets = unused_columns(proposal), unused_sheets(proposal)
    parts = [_say_column(titles[column], kind) for column, kind in columns.items()]
    parts += [f"{quoted(header)} in {quoted(title)}" for title, header in unused_beside(proposal)]
    parts += [f"the sheet {quoted(title)}" for title in sheets]
    if not parts:
        return
    flags = ["--column FIELD=HEADER"] if _KINDS.intersection(columns.values()) else []
    flags += ["--table ROLE=TITLE" if proposal.is_plant else "--sheet TITLE"] if sheets else []
    use = f"To use one, say {' or '.join(flags)}; to dismiss it" if flags else "To dismiss one"
    planned = _planned_sheet(proposal) if sheets else ""
    yield Caveat(f"{planned}Not used, and could bear on the plan: {', '.join(parts)}. {use}, say --unused NAME.")


def _dismissed_links(proposal: Proposal) -> list[str]:
    """Return the columns of links that `--unused` names. That may be our own suggestion, so it does not hide them."""
    layout, table = proposal.layout, proposal.layout.table
    unused = set(map(key_of, proposal.given.unused or ()))

    def holds_links(column: int) -> bool:
        is_named = meaning(table.headers[column], layout.words).field in ("after", "before", "hinted")
        return (is_named or "after" in proposal.terms(column)) and bool(proposal.profile(column).cells)

    if layout.is_tracker or ("after" in layout.settled and not layout.has("after")):
        return []
    dismissed = (column for column in layout.columns.get("other", ()) if key_of(table.titles[column]) in unused)
    return [table.titles[column] for column in dismissed if holds_links(column)]


def _say_column(title: str, kind: str) -> str:
    hint = kind if kind in _KINDS else f"--column {shlex.quote(f'{kind}={title}')}"
    return f"{quoted(title)} ({hint})"


def _planned_sheet(proposal: Proposal) -> str:
    title, role = next(iter(proposal.roles.items()))
    is_said = key_of(proposal.given.sheet or "") == key_of(title)
    return (
        ""
        if is_said or role != "jobs" or title in proposal.survey.said
        else f"The jobs are taken from the sheet {quoted(title)}. "
    )
