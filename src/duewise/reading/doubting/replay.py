"""Where the plan must differ from the file's own schedule, and why."""

import math
import shlex
from collections.abc import Iterator

import numpy as np

from duewise.model.arrays import NEVER, Bools
from duewise.model.calendar import local_time
from duewise.model.errors import Caveat, listed, quoted
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.reading.building.build import Jobs
from duewise.reading.building.planned import crowding, rows_by_resource
from duewise.reading.building.ways import distinct_ways
from duewise.reading.proposing.proposal import Proposal

SLIP = 60
"""Working seconds by which two times may differ and still agree."""
NAMED = 3
"""So many jobs or resources are named as examples."""
MAX_REPLAYED_LINKS = 10_000
"""The links among so many jobs are held against their dates."""


def say_differences(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    """Yield one caveat with every reason."""
    reasons = list(_calendars(proposal, jobs))
    if len(jobs.draft.planned.starts) and jobs.values.calendar:
        reasons += [*_passed(jobs), *_double_booked(jobs), *_broken_links(jobs), *_misfits(jobs)]
    if reasons:
        yield Caveat(f"The plan differs from the file's own, since {'; and '.join(reasons)}.")


def _some(jobs: Jobs, chosen: Bools) -> str:
    """Count some jobs, and name the first."""
    names = listed((jobs.draft.ids[row] for row in np.flatnonzero(chosen)), NAMED)
    return f"{counted(int(chosen.sum()), 'job')} ({names})"


def _calendars(proposal: Proposal, jobs: Jobs) -> Iterator[str]:
    calendars, used = proposal.book.calendars, jobs.values.settings
    if calendars is None or proposal.given.calendars == "ignore":
        return
    own = calendars.project
    lacks_days = isinstance(used.holidays or [], list) and not set(map(str, own.days_off)) <= set(used.holidays or ())  # type: ignore[arg-type]
    if used.hours != own.hours or lacks_days or (calendars.resources and used.calendars != "read"):
        yield f"its own calendar ({own.hours}, {counted(len(own.days_off), 'day')} off) is replaced by the settings"
    if own.overtime or any(each.overtime for each in calendars.resources.values()):
        yield "some dates have hours of their own in its calendars, and are planned as usual days"


def _passed(jobs: Jobs) -> Iterator[str]:
    """Say how much was to begin before the plan's start, and has not; or has, and is behind."""
    draft, calendar = jobs.draft, jobs.values.calendar
    planned = draft.planned
    left = np.array([own or 0 for own in draft.durations], float)
    behind = (planned.starts < -SLIP) & ~(left <= planned.finishes + SLIP)
    if behind.any() and calendar and planned.instants is not None:
        first = local_time(int(planned.instants[planned.instants != NEVER].min()), calendar.zone)
        yield (
            f"{counted(int(behind.sum()), 'open job was', 'open jobs were')} to begin before the plan's start "
            f"(to plan from the first, use --start {first:%Y-%m-%d})"
        )


def _double_booked(jobs: Jobs) -> Iterator[str]:
    units = {each.id: each.count for each in jobs.staff.resources or ()}
    days = {}
    for name, rows in rows_by_resource(jobs.draft).items():
        count = units.get(name, 1)
        if count is not None and (time := crowding(jobs.draft, rows, count, name).time) > SLIP:
            days[name] = math.ceil(time / jobs.values.week.day_length)
    if not days:
        return
    worst, *others = sorted(days, key=days.__getitem__, reverse=True)
    count = units.get(worst, 1)
    who = quoted(worst) if worst else "the one who does it all"
    too_much = "two tasks" if count == 1 else f"over {count} tasks"
    if any(way.amount_of(worst) != 1 for way in distinct_ways(jobs.draft.ways)):
        too_much = f"over {100 * (count or 1)}%"
    text = f"{who} has {too_much} at once on {counted(days[worst], 'day')}"
    if others:
        more = f" and {len(others) - NAMED:,} more" if len(others) > NAMED else ""
        text += f", and so at times {'has' if len(others) == 1 else 'have'} {listed(others[:NAMED])}{more}"
    flag = shlex.quote(f"{worst}=unlimited") if worst and not others else "unlimited"
    yield f"{text} (to allow that, use --count {flag})"


def _broken_links(jobs: Jobs) -> Iterator[str]:
    """Say which jobs the file has before what they wait for."""
    draft, planned = jobs.draft, jobs.draft.planned
    rows = {id: row for row, id in enumerate(draft.ids[:MAX_REPLAYED_LINKS])}
    starts = planned.starts[:MAX_REPLAYED_LINKS].tolist()
    # Where the end is the day after the last, only the duration says when the work is over.
    work = np.array([np.inf if own is None else own for own in draft.whole], float)
    ends = np.fmin(planned.finishes, planned.starts + work)[:MAX_REPLAYED_LINKS].tolist()
    broken = np.zeros(len(draft.ids), bool)
    for row, links in enumerate(draft.after[:MAX_REPLAYED_LINKS]):
        for each in links:
            link = each if isinstance(each, Link) else Link(each)
            if link.id in rows and not link.elapsed:
                earlier = (starts if link.type[0] == "S" else ends)[rows[link.id]]
                later = starts[row] if link.type[1] == "S" else planned.finishes[row]
                is_milestone = not planned.timed and not work[row]  # It may stand at either end of its day.
                allowed = SLIP + (jobs.values.week.day_length if is_milestone else 0)
                broken[row] |= later + allowed < earlier + float(link.lag)
    if broken.any():
        yield f"its dates break the links of {_some(jobs, broken)}"


def _misfits(jobs: Jobs) -> Iterator[str]:
    """Say which jobs take longer than their dates allow, and whether the last takes less."""
    draft, planned = jobs.draft, jobs.draft.planned
    spans = planned.finishes - planned.starts
    work = np.array([own or 0 for own in draft.whole], float)
    backwards = spans < 0
    longer = ~backwards & (work > spans + SLIP)
    if backwards.any():
        yield f"it has {_some(jobs, backwards)} ending before they begin"
    if longer.any():
        yield f"it gives {_some(jobs, longer)} less time than they take"
    if np.isnan(planned.finishes).all():
        return
    left = np.array([own or 0 for own in draft.durations], float)
    is_running = np.array(draft.underway or [False] * len(left))
    ends = np.where(is_running, 0, planned.starts.clip(0)) + left
    last = planned.finishes == np.nanmax(planned.finishes)
    allowed = SLIP if planned.timed else jobs.values.week.day_length
    if not (ends + allowed >= np.nanmax(planned.finishes)).any():
        yield f"its last work, {_some(jobs, last)}, takes less time than its dates give"
