"""Sheets that count in periods, such as "Start week", or that have a column of hours for each day."""

from dataclasses import replace

from duewise.model.errors import Caveat, quoted
from duewise.reading.building.planned import counts_periods
from duewise.reading.meaning.dates import looks_like_date
from duewise.reading.meaning.profiles import MOSTLY, SAMPLE, Profile
from duewise.reading.proposing.columns import WORK
from duewise.reading.proposing.proposal import Proposal

FEWEST_DAYS = 3


def propose_periods(proposal: Proposal) -> None:
    """Find the times of such a sheet."""
    layout = proposal.layout
    if not layout.words.current or layout.table.grid.records or layout.tool:
        return
    if proposal.lacks(*WORK):
        _find_sum_of_days(proposal)
    if proposal.lacks("start") and "step" not in layout.columns:
        _find_first_periods(proposal)
    if not counts_periods(layout):
        return
    if proposal.lacks(*WORK) and layout.has("finish") and not proposal.given.default_duration:
        _add_lengths(proposal)
    if proposal.may_replay:
        _choose_unit(proposal)


def _find_sum_of_days(proposal: Proposal) -> None:
    """Take for the duration the column that adds up those under dates."""
    layout = proposal.layout
    days = [column for column in layout.spare if looks_like_date(layout.table.headers[column])]
    if len(days) < FEWEST_DAYS:
        return
    rows = list(zip(*(layout.table.columns[day][:SAMPLE] for day in days), strict=True))
    sums = [sum(Profile(row).numbers) for row in rows]
    for column in (column for column in proposal.candidates() if column not in days):
        pairs = zip(layout.table.columns[column], sums, strict=False)
        agree = [abs(sum(Profile([cell]).numbers) - total) < 0.01 for cell, total in pairs if total]
        if len(agree) > 1 and sum(agree) >= MOSTLY * len(agree):
            proposal.take("duration", column, "it is the sum of the columns for each day")
            return


def _find_first_periods(proposal: Proposal) -> None:
    """Take a column like "Plan start" that holds whole numbers, beside a like "Plan duration"."""
    layout = proposal.layout
    if not layout.has("duration") or layout.columns["duration"][0] not in proposal.guesses:
        return
    for column in proposal.candidates():
        is_beside = abs(column - layout.columns["duration"][0]) == 1
        if is_beside and proposal.terms(column) - {"unit"} == {"start"}:
            trial = replace(layout, columns={"start": [column]})
            if counts_periods(trial):
                proposal.take("start", column, "a word of its header says so, and its cells number periods")
                return


def _add_lengths(proposal: Proposal) -> None:
    """Give the table a column with the periods from each start to its end, both counted."""
    layout, table = proposal.layout, proposal.layout.table
    lengths = []
    for start, finish in zip(layout.texts("start"), layout.texts("finish"), strict=True):
        are_numbers = start.isdecimal() and finish.isdecimal() and len(start + finish) < 10
        lengths.append(str(int(finish) - int(start) + 1) if are_numbers and int(start) <= int(finish) else "")
    if not any(lengths):
        return
    unit = layout.unit("start") or "periods"
    layout.columns["duration"] = [len(table.headers)]
    longer = replace(table, headers=[*table.headers, f"Length ({unit})"], columns=[*table.columns, lengths])
    proposal.layout = replace(layout, table=longer)
    first, last = quoted(layout.header("start")), quoted(layout.header("finish"))
    proposal.notes.append(Caveat(f"Each job takes the {unit} from {first} to {last}, both counted."))


def _choose_unit(proposal: Proposal) -> None:
    """Count plain durations in the same periods as the starts."""
    layout = proposal.layout
    if proposal.settings.unit or not layout.has("duration") or layout.unit("duration"):
        return
    if proposal.profile(layout.columns["duration"][0]).numbers:
        unit = layout.unit("start") or "days"
        proposal.choose("the starts count periods", unit=unit)
        headers = f"{quoted(layout.header('start'))} and {quoted(layout.header('duration'))}"
        proposal.notes.append(Caveat(f"{headers} are read in {unit}. For another unit, use --unit."))
