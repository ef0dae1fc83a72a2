"""Which sheet holds the jobs, and the role of each other."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from duewise.model.errors import InputError, listed
from duewise.reading.cells.book import Book, find_title
from duewise.reading.cells.grid import HEADER_ROWS, Grid, Row, find_header
from duewise.reading.cells.table import Table
from duewise.reading.mapping import TABLES, Settings
from duewise.reading.meaning.headers import meaning, scorer
from duewise.reading.meaning.profiles import SAMPLE, Profile
from duewise.reading.meaning.sides import Side, side_field, side_of, side_scorer
from duewise.reading.meaning.terms import terms_of
from duewise.reading.proposing.header_row import MAX_HEADER_LENGTH, MAX_WIDTH, SURE, find_table
from duewise.reading.proposing.plant.survey import Survey
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import Vocabulary, key_of

_WORK = frozenset(["duration", "piece_time", "points", "remaining"])
_NO_TIME, _DATES, _TIMES = range(3)
"""How much of a list of jobs a sheet shows."""


@dataclass
class Sheets:
    """The title of the jobs, the other tables by role, and by title the sheets that as yet have no role."""

    jobs: str
    sides: dict[str, list[Side]] = field(default_factory=dict)
    unused: dict[str, Grid] = field(default_factory=dict)


def choose_sheets(
    book: Book, settings: Settings, words: Vocabulary, distrusted: Collection[str], survey: Survey, taken: Sequence[str]
) -> Sheets:
    """Give each sheet its role, or ask. A table that the settings hold replaces the book's own.

    The `taken` sheets are known to make the jobs.
    """
    if book.titles:
        sheets = _of_workbook(book, settings, words, distrusted, survey, taken)
    else:
        sides = {role: [side_of(grid, role, words)] for role, grid in book.sheets.items() if role != "jobs"}
        sheets = Sheets("jobs", sides)
    for role in TABLES:
        given: Any = getattr(settings, role)
        if isinstance(given, str) and given:
            title = find_title(book.name, list(book.sheets), given)
            sheets.unused.pop(title, None)
            sheets.sides[role] = [side_of(book.sheets[title], role, words)]
        elif given is not None:
            sheets.sides[role] = [side_of(Grid(f"--{role}", list(given), typed=False), role, words)] if given else []
    return sheets


def _of_workbook(
    book: Book, settings: Settings, words: Vocabulary, distrusted: Collection[str], survey: Survey, taken: Sequence[str]
) -> Sheets:
    dismissed = set(map(key_of, [*(settings.unused or ()), *survey.queried])) if words.current else set()
    dismissed -= set(map(key_of, survey.said))
    grids = {title: grid for title, grid in book.sheets.items() if key_of(title) not in dismissed} or dict(book.sheets)
    roles = {title: _role(title, grid, words) for title, grid in grids.items() if len(book.titles) > 1 and grid.rows}
    roles = {title: _beside_a_plant(title, role, survey, words, bool(taken)) for title, role in roles.items()}
    if taken:
        chosen = taken[0]
    elif settings.sheet is None:
        free = {title: grid for title, grid in grids.items() if not survey.role_of(title)}
        chosen = _sheet_of_jobs(book.name, free or grids, roles, settings, words)
    else:
        chosen = book.find(settings.sheet)[0]
    others = {title: role for title, role in roles.items() if title != chosen and title not in taken}
    sheets = Sheets(chosen)
    for title, role in others.items():
        if role and title not in distrusted:
            sheets.sides.setdefault(role, []).append(replace(side_of(grids[title], role, words), title=title))
        else:
            sheets.unused[title] = grids[title]
    return sheets


def _beside_a_plant(title: str, role: str | None, survey: Survey, words: Vocabulary, is_plant: bool) -> str | None:
    """Return a sheet's role among those that any job table may have beside it. A plant's roles are given later."""
    if title in survey.said:
        return survey.said[title] if survey.said[title] in (*TABLES, "assignments") else None
    hinted = None if survey.is_closed else survey.hinted.get(title)
    is_titled = bool(words.meaning("sheets", title)) or survey.is_closed
    if role in survey.settled or (is_plant and not is_titled):
        return None
    if hinted in (None, role) or (is_titled and hinted not in ("shifts", "skills")):
        return role
    is_kept = role == "resources" and hinted == "away" and "off" not in survey.sheets[title].about
    return role if is_kept else None


def _without_sentences(row: Row) -> Row:
    """Blank the cells that are too long for a header, since one of their words may sound like one."""
    return ["" if isinstance(cell, str) and len(cell) > MAX_HEADER_LENGTH else cell for cell in row[:MAX_WIDTH]]


def _role(title: str, grid: Grid, words: Vocabulary) -> str | None:
    """Return what a sheet holds, if that is not jobs."""
    rows = [_without_sentences(row) for row in grid.rows[:HEADER_ROWS]] if words.current else grid.rows
    score, top = find_header(rows, side_scorer(words))
    has = {side_field(cell, words)[0] for cell in rows[top][:500]} if score else set()
    timed, dated = has & _WORK, has & {"due", "deadline", "finish"}
    named = words.meaning("sheets", title)
    is_exported = title.lower() == "taskrsrc" or "table" in title.lower()
    if named and (is_exported or not (dated and (timed or "hours" in has))):
        return "resources" if named == "assignments" and not has & {"id", "name"} else named
    if {"from", "to"} <= has and not dated:
        if words.current and _evidence(grid, Settings(), words) == _TIMES and not timed:
            return None  # These are a task's first and last day.
        return "setups" if timed or has & {"setup", "hours"} else "links"
    if "after" in has and has & {"before", "id", "name"} and not timed and not dated and "hours" not in has:
        return "links"
    if has & {"resource", "person"} and has & {"count", "away"} and not (timed or dated or has & {"id", "order"}):
        return "resources"
    if "order" in has and dated and not timed and not has & {"step", "hours"}:
        return "orders"
    return None


def _sheet_of_jobs(
    name: str, grids: dict[str, Grid], roles: dict[str, str | None], settings: Settings, words: Vocabulary
) -> str:
    """Return the one sheet that has the names of a job table's columns, or else the times; or ask."""
    score = scorer(settings.columns, words)
    scores = {title: find_header(grid.rows, score)[0] for title, grid in grids.items()}
    named = [title for title in grids if not roles.get(title) and scores[title] > 1] or list(grids)
    best = max(scores[title] for title in named)
    rivals = [title for title in named if scores[title] >= min(best, SURE)]
    are_lists = best > 1
    if words.current and len(grids) > 1:
        evidence = {title: _evidence(grid, settings, words) for title, grid in grids.items() if not roles.get(title)}
        most = max(evidence.values(), default=_NO_TIME)
        is_sure = len(rivals) == 1 and best >= SURE and settings.default_duration
        if most > _NO_TIME and not is_sure:
            timed = [title for title in evidence if evidence[title] == most]
            rivals = [title for title in rivals if title in timed and are_lists] or timed
            rivals.sort(key=lambda title: -min(scores[title], 2 * SURE))
            are_lists = True
    if len(rivals) > 1 and are_lists:
        text = f"{name}: the sheets {listed(rivals, len(rivals))} could each be meant."
        raise ask(text, *({"sheet": title} for title in rivals))
    return rivals[0]


def _evidence(grid: Grid, settings: Settings, words: Vocabulary) -> int:
    """Return whether a sheet's rows have times, as durations or as a start and an end; or at least dates."""
    try:
        table = find_table(replace(grid, rows=grid.rows[: HEADER_ROWS + SAMPLE]), settings, words, [])
    except InputError:
        return _NO_TIME
    named = set(map(key_of, (settings.columns or {}).values()))
    dated, timed, labelled = 0, False, False
    for header, cells in zip(table.headers, table.columns, strict=True):
        profile, terms = Profile(cells), terms_of(header, words)
        is_work = meaning(header, words).field in _WORK or "duration" in terms or key_of(header) in named
        timed |= is_work and profile.are_amounts
        dated += profile.date_share > 0.5 and "past" not in terms
        labelled |= profile.are_words or meaning(header, words).field in ("id", "order")
    if not labelled:
        return _NO_TIME
    return _TIMES if timed or dated > 1 else _DATES if dated else _NO_TIME


def with_orders(table: Table, order: int, side: Side) -> Table:
    """Return the jobs with the other columns of their order beside them."""
    rows = {name: row for row, name in enumerate(side.table.texts(side.columns["order"]))}
    own = [rows.get(name) for name in table.texts(order)]
    if missing := [name for name, row in zip(table.texts(order), own, strict=True) if row is None and name]:
        raise InputError(f"{side.table.grid.name}: it does not list the order {listed(dict.fromkeys(missing))}")
    extra = [
        column
        for column, header in enumerate(side.table.headers)
        if header not in table.headers and column != side.columns["order"]
    ]
    cells = [["" if row is None else side.table.columns[column][row] for row in own] for column in extra]
    headers = table.headers + [side.table.headers[column] for column in extra]
    return replace(table, headers=headers, columns=[*table.columns, *cells])
