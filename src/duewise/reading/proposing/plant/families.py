"""A table of set-ups, and the column of the jobs that has its families."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from duewise.model.errors import Caveat, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.keys import join_key
from duewise.reading.meaning.sides import Side, side_of
from duewise.reading.proposing.plant.job_columns import job_column
from duewise.reading.proposing.plant.overlap import MOST
from duewise.reading.proposing.plant.sheet import Sheet
from duewise.reading.proposing.plant.shop_columns import sheet_of_jobs
from duewise.reading.proposing.plant.times import require_units
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import plain_words


def attach_setups(proposal: Proposal, sheet: Sheet, is_sure: bool) -> Side | None:
    """Find the jobs' families among the table's labels."""
    if not (proposal.is_plant or is_sure):
        return None
    side = sheet.side("setups")
    if not all(map(side.has, ("from", "to", "duration"))):
        side = side_of(proposal.book.sheets[sheet.title], "setups", sheet.words)
    is_matrix = not (side.has("to") and side.has("duration", "setup"))
    names = side.table.headers[1:] if is_matrix else [*side.cells("from"), *side.cells("to")]
    labels = {join_key(name) for name in names} - {""}
    column = job_column(proposal, "family", labels, both_ways=True)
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
