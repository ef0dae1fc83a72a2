"""From a book and what the user said to a whole mapping, step by step."""

from duewise.model.columns import MAX_JOBS
from duewise.model.errors import InputError, quoted
from duewise.reading.cells.book import Book
from duewise.reading.mapping import Settings
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.schedule import Schedule, read_schedule
from duewise.reading.proposing import columns, links, rows, spelling, staffing, working_time
from duewise.reading.proposing.date_order import propose_date_order
from duewise.reading.proposing.header_row import find_table
from duewise.reading.proposing.loose_dates import tidy_dates
from duewise.reading.proposing.names import by_names
from duewise.reading.proposing.outline import propose_outline
from duewise.reading.proposing.periods import propose_periods
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal
from duewise.reading.proposing.sheets import choose_sheets, with_orders
from duewise.reading.proposing.tools import as_exported, tool_of
from duewise.reading.proposing.totals import skip_totals
from duewise.reading.words.vocabulary import Vocabulary


def find_tables(
    book: Book, given: Settings, words: Vocabulary, distrusted: frozenset[str], notes: list[str]
) -> Proposal:
    """Return a proposal that has its tables, and as yet no column."""
    sheets = choose_sheets(book, given, words, distrusted, notes)
    table = find_table(sheets.jobs, given, words, notes)
    tool = book.tool if book.tool in words.tools else tool_of(table, words)
    table = as_exported(table, tool, given, words)
    if len(table.numbers) > MAX_JOBS:
        raise InputError(f"{table.grid.name}: it has more rows than the limit of {MAX_JOBS:,} jobs")
    for side in sheets.sides.get("orders", ()):
        if order := by_names(table, tool, given, words, []).columns.get("order"):
            table = with_orders(table, order[0], side)
        elif words.current:
            title = next(title for title, grid in book.sheets.items() if grid is side.table.grid)
            sheets.unused[title] = side.table.grid
    return Proposal(
        book, given, given, Layout(table, {}, words, tool=tool), notes, sheets.sides, sheets.unused, distrusted
    )


def complete(proposal: Proposal) -> None:
    """Choose all that is still open, or raise the first question."""
    tidy_dates(proposal)
    table, tool, words = proposal.layout.table, proposal.layout.tool, proposal.layout.words
    proposal.layout = by_names(table, tool, proposal.given, words, proposal.notes)
    columns.settle_columns(proposal)
    links.find_link_columns(proposal)
    propose_periods(proposal)
    columns.require_times(proposal)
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
    propose_outline(proposal, schedule)
    rows.skip_summaries(proposal)
    rows.tell_rows_apart(proposal)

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
    if layout.tool:
        proposal.notes.append(f"This is read as an export of {layout.tool}.")
    if any(headers[column] != field for column, field in used):
        pairs = dict.fromkeys(f"{field} = {quoted(headers[column])}" for column, field in used)
        proposal.notes.append(f"Columns: {', '.join(pairs)}.")
