"""From a book and what the user said to a whole mapping, step by step."""

from dataclasses import replace

from duewise.model.columns import MAX_JOBS
from duewise.model.errors import InputError, quoted
from duewise.reading.cells.book import Book
from duewise.reading.mapping import Settings
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.schedule import Schedule, read_schedule
from duewise.reading.proposing import columns, lacking, links, rows, rule_columns, spelling, staffing, working_time
from duewise.reading.proposing.date_order import propose_date_order
from duewise.reading.proposing.header_row import find_table
from duewise.reading.proposing.loose_dates import tidy_dates
from duewise.reading.proposing.names import by_names
from duewise.reading.proposing.outline import propose_outline
from duewise.reading.proposing.periods import propose_periods
from duewise.reading.proposing.plant.attach import attach_tables, require_said
from duewise.reading.proposing.plant.core import Core, find_core, orders_as_jobs
from duewise.reading.proposing.plant.hours import adopt_rota
from duewise.reading.proposing.plant.join import join
from duewise.reading.proposing.plant.sheet import Sheet, columns_of_jobs
from duewise.reading.proposing.plant.shop_columns import (
    guess_shop_columns,
    propose_equal_steps,
    settle_steps,
    still_to_find,
)
from duewise.reading.proposing.plant.stacking import stacked
from duewise.reading.proposing.plant.survey import Survey
from duewise.reading.proposing.plant.wide import lengthened
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal
from duewise.reading.proposing.sheets import Sheets, choose_sheets, with_orders
from duewise.reading.proposing.tools import as_exported, tool_of
from duewise.reading.proposing.totals import skip_totals
from duewise.reading.words.vocabulary import Vocabulary


def find_tables(
    book: Book, given: Settings, words: Vocabulary, distrusted: frozenset[str], notes: list[str], survey: Survey
) -> Proposal:
    """Return a proposal that has its tables, and as yet no column."""
    chosen = book.find(given.sheet)[0] if survey.sheets and given.sheet is not None else None
    if survey.sheets and (core := find_core(survey, chosen, notes)):
        return _of_plant(book, given, words, core, notes, survey)
    lists = survey.named("jobs") or survey.named("orders") or ([] if given.sheet else orders_as_jobs(survey))
    sheets = choose_sheets(book, given, words, distrusted, survey, [sheet.title for sheet in lists])
    _say_sheets(book, sheets, notes)
    own = replace(given, columns=columns_of_jobs(given, words))
    table = stacked(lists, "jobs").table if len(lists) > 1 else find_table(book.sheets[sheets.jobs], own, words, notes)
    tool = book.tool if book.tool in words.tools else tool_of(table, words)
    table = as_exported(table, tool, own, words)
    if len(table.numbers) > MAX_JOBS:
        raise InputError(f"{table.grid.name}: it has more rows than the limit of {MAX_JOBS:,} jobs")
    for side in sheets.sides.get("orders", ()):
        if order := by_names(table, tool, own, words, []).columns.get("order"):
            table = with_orders(table, order[0], side)
        elif words.current:
            sheets.unused[side.title] = side.table.grid
    if words.current and not tool and not table.grid.records:
        table = lengthened(Sheet(sheets.jobs, table, given, words), "jobs", notes) or table
    layout = Layout(table, {}, words, tool=tool)
    proposal = Proposal(book, given, given, layout, notes, sheets.sides, sheets.unused, distrusted, survey=survey)
    proposal.roles = dict.fromkeys([sheet.title for sheet in lists] or [sheets.jobs], "jobs")
    proposal.is_plant = proposal.has_new_roles = bool(lists)
    return proposal


def _say_sheets(book: Book, sheets: Sheets, notes: list[str]) -> None:
    if len(book.titles) > 1:
        roles = {side.title: role for role, sides in sheets.sides.items() for side in sides if side.title}
        others = "".join(f"; {roles[title]} from {quoted(title)}" for title in book.sheets if title in roles)
        notes.append(f"Sheet: {quoted(sheets.jobs)}{others}.")


def _of_plant(book: Book, given: Settings, words: Vocabulary, core: Core, notes: list[str], survey: Survey) -> Proposal:
    for role in ("orders", "routings"):
        require_said([survey.sheets[title] for title, own in core.roles.items() if own == role], role)
    joined = join(core, given, words, notes)
    sheets = choose_sheets(book, given, words, frozenset(), survey, list(core.roles))
    layout = Layout(joined.table, {}, words, units=joined.units)
    proposal = Proposal(book, given, given, layout, notes, sheets.sides, sheets.unused, survey=survey, is_plant=True)
    proposal.fixed = joined.fixed
    proposal.roles = dict(core.roles)
    proposal.joins = [joined.summary]
    proposal.has_new_roles = core.key == "item" or len(core.roles) > 2
    return proposal


def _name_columns(proposal: Proposal) -> None:
    """Take the columns that the user, a join or a known name decides."""
    layout, given = proposal.layout, proposal.given
    said = columns_of_jobs(given, layout.words)
    if proposal.fixed:
        said = still_to_find(said, proposal)
    named = by_names(
        layout.table, layout.tool, replace(given, columns=said), layout.words, proposal.notes, proposal.fixed
    )
    proposal.layout = replace(named, units=layout.units | named.units)


def complete(proposal: Proposal) -> None:
    """Choose all that is still open, or raise the first question."""
    tidy_dates(proposal)
    _name_columns(proposal)
    rule_columns.take_clear(proposal)
    guess_shop_columns(proposal)
    settle_steps(proposal)
    columns.settle_columns(proposal)
    lacking.require_label(proposal)
    attach_tables(proposal)
    rule_columns.settle(proposal)
    links.find_link_columns(proposal)
    propose_periods(proposal)
    lacking.require_times(proposal)
    _describe(proposal)

    rows.fill_names(proposal)
    skip_totals(proposal)
    rows.blank_placeholders(proposal)
    spelling.spell_alike(proposal)
    rows.skip_rows(proposal)
    propose_date_order(proposal)
    working_time.replay_due_dates(proposal)
    schedule = _own_schedule(proposal)
    links.propose_numbering(proposal, schedule)
    links.require_links_to_match(proposal)
    links.ask_about_sheets(proposal)
    working_time.adopt_calendars(proposal)
    if schedule and proposal.may_replay:
        working_time.replay_working_time(proposal, schedule)
    else:
        working_time.propose_days(proposal)
    propose_outline(proposal, schedule)
    rows.skip_summaries(proposal)
    rows.skip_legend(proposal)
    rows.tell_rows_apart(proposal)
    propose_equal_steps(proposal)
    adopt_rota(proposal)

    staffing.propose_crews(proposal)
    _propose_starts(proposal)
    staffing.replay_counts(proposal)


def _own_schedule(proposal: Proposal) -> Schedule | None:
    """Return the starts and finishes of the first rows, if they have starts that are dates."""
    if not proposal.layout.has("start"):
        return None
    head = proposal.layout.head(SAMPLE_ROWS)
    schedule = read_schedule(head.cells("start"), head.cells("finish"), proposal.settings.date_order)
    return schedule if (schedule.starts > 0).any() else None


def _propose_starts(proposal: Proposal) -> None:
    """Hold a task to its planned start. The steps of orders are free: their starts are the plan that ours replaces."""
    layout = proposal.layout
    if proposal.may_replay and layout.has("start") and "step" not in layout.columns and not proposal.given.starts:
        proposal.choose("a task is not expected before its own start", starts="hold")


def _describe(proposal: Proposal) -> None:
    """Note which column was taken for what."""
    layout, headers = proposal.layout, proposal.layout.table.headers
    used = sorted((column, field) for field, own in layout.columns.items() if field != "other" for column in own)
    if proposal.joins:
        proposal.notes.append(f"Tables: {'; '.join(proposal.joins)}.")
    if layout.tool:
        proposal.notes.append(f"This is read as an export of {layout.tool}.")
    if any(headers[column] != field for column, field in used):
        pairs = dict.fromkeys(f"{field} = {quoted(headers[column])}" for column, field in used)
        proposal.notes.append(f"Columns: {', '.join(pairs)}.")
