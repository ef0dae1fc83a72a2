"""Dates as people jot them down: in quotes, both of a task's in one cell, or without the year."""

import re
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from duewise.model.errors import Caveat, listed
from duewise.reading.cells.table import Table
from duewise.reading.mapping import Settings
from duewise.reading.meaning.dates import Dates
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.profiles import MOSTLY, Profile
from duewise.reading.meaning.terms import terms_of
from duewise.reading.proposing.proposal import Proposal

MAX_ROWS = 20_000
"""A longer table was not typed by hand."""
_LEAP_YEAR = 2024
_RANGE = re.compile(
    r"(.*\d.*?)(?:\s+(?:-|to)\s+|\s*[~\u2013\u2014\u301c\uff5e]\s*|(?<=[/.]\d)-|(?<=[/.]\d\d)-)(.*\d.*)"
)
_NUMERIC = re.compile(r"\d\d?([-/.])\d\d?\.?")
_EASTERN = re.compile(r"\d\d? ?([\u6708\uc6d4]) ?\d\d? ?[\u65e5\uc77c]")
_SPELLED = re.compile(r"\d\d?[ ./-]+(?:de )?[^\W\d]{3,10}\.?|[^\W\d]{3,10}\.?[ -]\d\d?(?:st|nd|rd|th)?")


def tidy_dates(proposal: Proposal) -> None:
    """Give a range two columns, and starts and finishes their year."""
    layout = proposal.layout
    if not layout.words.current:
        return
    table = _unquoted(layout.table)
    proposal.layout = replace(layout, table=table)
    if table.grid.records or layout.tool or len(table.numbers) > MAX_ROWS:
        return
    saved = proposal.given.headers or {}
    ends = [
        column
        for column, header in enumerate(table.headers)
        if meaning(header, layout.words).field in ("start", "finish")
        or terms_of(header, layout.words) & {"start", "finish"}
    ]
    if len(ends) < 2:
        ranges = (
            column
            for column, title in enumerate(table.titles)
            if title not in saved and _are_ranges(table.columns[column])
        )
        if (column := next(ranges, None)) is not None:
            table = _split(table, column)
            ends = [column, column + 1]
    ends = [column for column in ends if saved.get(table.titles[column]) != "" and _lack_years(table.columns[column])]
    if len(ends) > 1 and (dated := _with_years([table.columns[column] for column in ends], proposal.settings)):
        table = table.with_columns(dict(zip(ends, dated, strict=True)))
        headers = listed(table.headers[column] for column in ends)
        proposal.notes.append(Caveat(f"The dates under {headers} have no year, and are taken to begin near --start."))
    proposal.layout = replace(layout, table=table)


def _unquoted(table: Table) -> Table:
    """Take the quotes off each column of dates that was saved as JSON, inside its cells."""
    bare = {}
    for column, cells in enumerate(table.columns):
        first = next((cell for cell in cells if cell != ""), "")
        if isinstance(first, str) and first[:1] == first[-1:] in ('"', "'") and Profile([first[1:-1]]).are_dates:
            bare[column] = [cell.strip(first[0]) if isinstance(cell, str) else cell for cell in cells]
    return table.with_columns(bare)


def _with_year(cell: Any, year: int) -> Any:
    """Write a year into a day and month. Any other cell stays as it is."""
    if not isinstance(cell, str):
        return cell
    if numeric := _NUMERIC.fullmatch(cell):
        return f"{cell.rstrip('.')}{numeric[1]}{year}"
    if eastern := _EASTERN.fullmatch(cell):
        mark = "\u5e74" if eastern[1] == "\u6708" else "\ub144 "
        return f"{year}{mark}{cell}"
    return f"{cell.replace('-', ' ')} {year}" if _SPELLED.fullmatch(cell) else cell


def _lack_years(cells: Sequence[Any]) -> bool:
    profile = Profile(cells)
    dated = [_with_year(cell, _LEAP_YEAR) for cell in profile.cells]
    are_decimals = profile.share(re.compile(r"\d\d?\.\d").fullmatch) >= MOSTLY
    return (
        sum(map(str.__ne__, map(str, dated), map(str, profile.cells))) > len(dated) / 2
        and not are_decimals
        and Profile(dated).are_dates
    )


def _are_ranges(cells: Sequence[Any]) -> bool:
    profile = Profile(cells)
    halves = [match.groups() for text in profile.texts if len(text) < 60 and (match := _RANGE.fullmatch(text))]
    if len(halves) < max(2, len(profile.texts) / 2):
        return False
    return all(Profile([_with_year(half, _LEAP_YEAR) for half in own]).are_dates for own in zip(*halves, strict=True))


def _split(table: Table, column: int) -> Table:
    """Return the table with a start and a finish in place of a range. One date alone is both."""
    matches = [(text, _RANGE.fullmatch(text[:60])) for text in table.texts(column)]
    starts, finishes = ([match[half].strip() if match else text for text, match in matches] for half in (1, 2))
    header = table.headers[column]
    return replace(
        table,
        headers=[*table.headers[:column], f"Start ({header})", f"Finish ({header})", *table.headers[column + 1 :]],
        columns=[*table.columns[:column], starts, finishes, *table.columns[column + 1 :]],
    )


def _with_years(columns: list[Sequence[Any]], settings: Settings) -> list[list[Any]]:
    """Give each date the year that puts it nearest to the start above it, the first nearest to the plan's start."""
    leap = {str(place): [_with_year(cell, _LEAP_YEAR) for cell in cells] for place, cells in enumerate(columns)}
    dates = Dates(leap, settings.date_order)
    if not dates.order:  # The years are the same either way, unless the plan runs into the next.
        dates.order = min(("dmy", "mdy"), key=lambda order: _spread(dates.days_in(order)))
    days = [dates.read(name).days.tolist() for name in leap]
    near = _plan_start(settings)
    dated: list[list[Any]] = [[] for _ in columns]
    for row in range(len(columns[0])):
        for place, cells in enumerate(columns):
            is_finish = place % 2 == 1
            day = _nearest(date.fromordinal(days[place][row]), near, is_finish) if days[place][row] else None
            dated[place].append(_with_year(cells[row], day.year) if day else cells[row])
            near = day if day and not is_finish else near
    return dated


def _spread(days: list[int]) -> int:
    return max(days) - min(days) if days else 10**6


def _plan_start(settings: Settings) -> date:
    stamps = Dates({"start": [settings.start or ""]}, settings.date_order or "dmy").read("start")
    return date.fromordinal(int(stamps.days[0])) if stamps.days[0] else date.fromtimestamp(settings.now or time.time())


def _nearest(day: date, near: date, is_finish: bool) -> date:
    """Return the same day of the year that is nearest to another. A finish is rather long after than just before."""
    middle = near.toordinal() + (150 if is_finish else 0)
    years = (date(year, day.month, min(day.day, 28)) for year in range(near.year - 1, near.year + 2))
    return min(years, key=lambda own: abs(own.toordinal() - middle))
