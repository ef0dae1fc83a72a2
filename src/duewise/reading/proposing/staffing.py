"""How many work at once, and who does a row that names nobody."""

import heapq
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from duewise.model.errors import Caveat, InputError, listed
from duewise.reading.building.build import draft_jobs
from duewise.reading.building.draft import Draft
from duewise.reading.building.planned import crowding, has_dated_starts, is_schedule, rows_by_resource
from duewise.reading.building.ways import largest_amounts, names_in
from duewise.reading.meaning.layout import STAFF, Layout
from duewise.reading.meaning.terms import terms_of
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal
from duewise.reading.words.vocabulary import plain_words

_BETWEEN_NAMES = re.compile(r"[;,|/+&\[\]\n\u3001\uff0c\uff1b]")


def propose_crews(proposal: Proposal) -> None:
    """Choose what an empty cell, and a list of names, mean among the resources."""
    layout, given = proposal.layout, proposal.given
    has = {field for field in STAFF if layout.has(field)}
    if not has and "assignments" in proposal.sides:
        has = {"person"}
    if not has:
        return
    _find_everyone(proposal)
    has_schedule = proposal.may_replay and is_schedule(layout)
    is_guessed = any(layout.columns[field][0] in proposal.guesses for field in has if field in layout.columns)
    if not given.several and (has_schedule or (is_guessed and has == {"person"})):
        proposal.choose("a schedule names those who do a task together", several="all")
    if given.unassigned:
        return
    are_people = has == {"person"} or (
        "resource" in has
        and "resource" in "".join(plain_words(layout.header("resource")))
        and not proposal.sides.get("resources")
    )
    if layout.table.grid.records and "person" not in has:
        proposal.choose("in JSON, a job needs only what it names", unassigned="nobody")
    elif has_schedule or (proposal.may_replay and layout.habits.get("schedules")):
        proposal.choose("the file's own schedule gives them to nobody", unassigned="nobody")
    else:
        whom = "anyone" if are_people else "nobody"
        proposal.choose("the resources are people" if are_people else "the resources are machines", unassigned=whom)


def _find_everyone(proposal: Proposal) -> None:
    """Take a name such as "All" to stand for the others."""
    layout = proposal.layout
    if not proposal.may_replay or layout.table.grid.records:
        return
    cells = {text for field in STAFF for text in layout.texts(field)}
    names = {name.strip() for text in cells for name in _BETWEEN_NAMES.split(text)}
    if everyone := sorted(name for name in names if layout.words.says("everyone", name)):
        proposal.choose("it is a word for all the others", everyone=everyone)


def replay_counts(proposal: Proposal) -> None:
    """Give the one assumed worker, and each team, as many units as the file's own schedule shows."""
    layout, given = proposal.layout, proposal.given
    has_schedule = is_schedule(layout)
    if not proposal.may_replay or not (has_schedule or layout.habits.get("schedules")):
        return
    is_staffed = any(map(layout.has, STAFF)) or "assignments" in proposal.sides
    if given.count or (not is_staffed and ("resource" in layout.settled or proposal.sides.get("resources"))):
        return
    draft = _trial(proposal)
    if draft is None:
        return
    if names_in(draft.ways):
        if len(draft.planned.starts):
            _count_teams(proposal, draft)
    elif has_schedule and _shows_overlap(proposal.layout, draft):
        _free_count(proposal, "the file's own dates have tasks side by side")
    elif layout.habits.get("schedules") and not (has_schedule and layout.has("finish")) and len(draft.ids) > 1:
        _free_count(proposal, f"{layout.tool} plans them so")


def _shows_overlap(layout: Layout, draft: Draft) -> bool:
    """Say whether the file has tasks side by side.

    With no ends, one date on several tasks may be only their earliest. A task must then begin during another.
    """
    rows = rows_by_resource(draft)[""]
    if layout.has("finish") or not has_dated_starts(layout):
        return crowding(draft, rows, 1).most > 1 or not _one_can_do(draft)
    longest_last = sorted(rows, key=lambda row: draft.whole[row] or 0)
    of_starts = {draft.planned.starts[row]: row for row in longest_last}
    return crowding(draft, list(of_starts.values()), 1).most > 1


def _trial(proposal: Proposal) -> Draft | None:
    """Draft the first rows. A table that cannot be drafted gives no evidence, and building will say why."""
    tables = proposal.tables
    head = replace(
        tables,
        layout=tables.layout.head(SAMPLE_ROWS),
        sides={role: own for role, own in tables.sides.items() if role == "assignments"},
        parents={row: parent for row, parent in tables.parents.items() if max(row, parent) < SAMPLE_ROWS},
        skipped={row: reason for row, reason in tables.skipped.items() if row < SAMPLE_ROWS},
    )
    if "assignments" in tables.sides:
        head = replace(tables, sides=head.sides)
    settings = replace(proposal.settings, pin=None, only=None, shifts=None, away=None)
    with suppress(InputError):
        return draft_jobs(head, settings, []).draft
    return None


def _one_can_do(draft: Draft) -> bool:
    """Say whether one worker, who may switch at any time, can do every job between its own dates."""
    dated = np.flatnonzero(draft.planned.starts < draft.planned.finishes).tolist()
    jobs = sorted((draft.planned.starts[row], draft.planned.finishes[row], draft.whole[row] or 0) for row in dated)
    now, waiting = -np.inf, list[list[float]]()
    for start, finish, work in [*jobs, (np.inf, np.inf, 0)]:
        while waiting and now < start:
            due, left = waiting[0]
            spent = min(left, start - now)
            now += spent
            if now > due + 1e-6:
                return False
            waiting[0][1] -= spent
            if spent == left:
                heapq.heappop(waiting)
        now = start
        heapq.heappush(waiting, [finish, min(float(work), finish - start) if finish < np.inf else 0])
    return True


def _free_count(proposal: Proposal, evidence: str) -> None:
    proposal.choose(evidence, count={"": "unlimited"})
    proposal.notes.append(
        Caveat(f"No job names who does it, and any number may run at once, as {evidence}. For a limit, use --count N.")
    )


def _count_teams(proposal: Proposal, draft: Draft) -> None:
    layout = proposal.layout
    if proposal.sides.get("resources"):
        return

    def name_a_group(texts: Iterable[str]) -> bool:
        return any("group" in terms_of(text, layout.words) or layout.words.says("everyone", text) for text in texts)

    headers = [layout.header(field) for field in STAFF if layout.has(field)]
    all_are_teams = all(terms_of(header, layout.words) - {"name"} == {"group"} for header in headers) and bool(headers)
    largest = largest_amounts(draft.ways)
    counts = {}
    for name, rows in rows_by_resource(draft).items():
        is_team = all_are_teams or largest.get(name, 1) > 1 or name_a_group([name])
        if is_team and (most := crowding(draft, rows, 1, name).most) > 1:
            counts[name] = str(max(most, math.ceil(largest.get(name, 1))))
    if counts:
        proposal.choose("these are teams, and the file's own dates show so many tasks at once", count=counts)
        sizes = listed((f"{name}={count}" for name, count in counts.items()), len(counts))
        proposal.notes.append(
            Caveat(f"These are teams, with as many units as the file's dates need: {sizes}. Change them with --count.")
        )
