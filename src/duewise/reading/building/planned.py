"""The file's own starts and finishes, in the plan's working time."""

import re
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.calendar import EPOCH, MAX_YEARS, Calendar
from duewise.model.hours import DAY
from duewise.model.numbers import exact
from duewise.reading.building.draft import Draft, Planned
from duewise.reading.building.values import Values
from duewise.reading.meaning.dates import Dates, Stamps
from duewise.reading.meaning.durations import unit_seconds
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.profiles import MOSTLY, Profile

_ORDINAL = re.compile(r"[1-9]\d{0,2}")


def has_dated_starts(layout: Layout) -> bool:
    """Say whether the planned starts are dates, and not plain numbers."""
    profile = Profile(layout.cells("start"))
    return profile.date_share > 0.5 or profile.are_day_numbers


def counts_periods(layout: Layout) -> bool:
    """Say whether the starts number days or weeks from 1. Under a plain "Start", numbers are times from 0."""
    if "start" not in layout.columns:
        return False
    named = meaning(layout.header("start"), layout.words)
    profile = Profile(layout.table.columns[layout.columns["start"][0]])
    are_ordinals = profile.share(_ORDINAL.fullmatch) >= MOSTLY and "0" not in profile.texts
    return are_ordinals and (named.unit in ("days", "weeks") or named.field != "start")


def is_schedule(layout: Layout) -> bool:
    """Say whether the rows say when they run. In a tracker, or beside only a due date, a start is the earliest."""
    if layout.is_tracker or not layout.has("start"):
        return False
    return layout.has("finish") or not (layout.has("due") or layout.has("deadline"))


def read_planned(layout: Layout, draft: Draft, values: Values) -> Planned:
    """Return the planned times. They are only advice, so a cell that cannot be read is none."""
    if not layout.has("start") or not layout.words.current:
        return Planned()
    if not has_dated_starts(layout):
        return _of_numbers(layout, draft, values)
    if values.calendar is None:
        return Planned()
    dates = Dates(
        {field: layout.cells(field) for field in ("start", "finish")}, values.settings.date_order or values.order
    )
    first, last = dates.read("start"), dates.read("finish")
    timed = bool((first.seconds > 0).any() or (last.seconds > 0).any())
    instants = _instants(first, values.calendar, 0)
    is_milestone = np.array([own == 0 for own in draft.whole], bool)  # One that ends something may have no start.
    instants = np.where(is_milestone & (instants == NEVER), _instants(last, values.calendar, 0), instants)
    fault = next(
        (f"{layout.table.place(row, layout.header('start'))}: {cause}" for row, cause in first.faults.items()), ""
    )
    starts = _worked(instants, values.calendar)
    finishes = _worked(_instants(last, values.calendar, DAY), values.calendar)
    if is_schedule(layout) and not layout.has("finish"):
        finishes = starts + np.array([own or 0 for own in draft.whole], float)
    return Planned(starts, finishes, instants, timed, fault)


def _instants(stamps: Stamps, calendar: Calendar, day_means: int) -> Ints:
    known = (stamps.days > 0) & (np.abs(stamps.days - calendar.start // DAY - EPOCH) < MAX_YEARS * 365)
    seconds = np.where(stamps.seconds > 0, stamps.seconds, -1)  # Exports write a plain date as its midnight.
    near = Stamps(np.where(known, stamps.days, 0), seconds, stamps.offsets, {})
    return np.where(known, near.instants(calendar.zone, day_means), NEVER)


def _worked(instants: Ints, calendar: Calendar) -> Floats:
    known = instants != NEVER
    return np.where(known, calendar.worked(np.where(known, instants, calendar.start)), np.nan)


def _of_numbers(layout: Layout, draft: Draft, values: Values) -> Planned:
    """Read times from the plan's start. A task from period 1 to 3 that takes three begins at 0."""

    def times(field: str, less: int) -> Floats:
        texts, read = layout.texts(field) or [""] * len(draft.ids), dict[str, float]()
        unit = layout.unit(field)
        scale = Fraction(1)
        if unit and values.unit:
            scale = Fraction(unit_seconds(unit, values.week), unit_seconds(values.unit, values.week))
        for text in set(texts):
            with suppress(ValueError):
                read[text] = float(values.final((exact(text) - less) * scale))
        return np.array([read.get(text, np.nan) for text in texts], float)

    starts = times("start", less=1 if counts_periods(layout) else 0)
    finishes = times("finish", less=0)
    if counts_periods(layout) and is_schedule(layout) and not layout.has("finish"):
        finishes = starts + np.array([own or 0 for own in draft.whole], float)
    work = np.array([own or 0 for own in draft.whole], float)
    return Planned(np.where(finishes - work < starts, finishes - work, starts), finishes)


def rows_to_hold(draft: Draft, lines: dict[int, list[int]]) -> dict[int, int]:
    """Return, for each job with a planned start that is still to come, the row that has it: its own, or a parent."""
    starts = draft.planned.starts
    sources = {row: row for row in np.flatnonzero(starts > 0).tolist()}
    for row, line in lines.items() if sources else ():
        source = next((own for own in (row, *line) if not np.isnan(starts[own])), row)
        if starts[source] > 0:
            sources[row] = source
    parents = {head for line in lines.values() for head in line}
    for parent in parents:
        sources.pop(parent, None)
    return sources


def hold(draft: Draft, sources: dict[int, int], values: Values) -> None:
    """Release jobs at their planned starts. A pin, a later release, and a deadline that would break come first."""
    planned, count = draft.planned, len(draft.ids)
    nothing: list[Any] = [None] * count
    if planned.instants is not None and "release" not in draft.times:
        draft.instants["release"] = np.full(count, NEVER)
    releases = draft.times.setdefault("release", list(nothing))
    pins, deadlines = draft.times.get("pin", nothing), draft.times.get("deadline", nothing)
    starts = planned.starts[list(sources.values())]
    if values.calendar:
        times = starts.round().astype(np.int64).tolist()
    else:
        times = [Fraction(start).limit_denominator(10**6) for start in starts.tolist()]
    held = []
    for row, start in zip(sources, times, strict=True):
        would_break = deadlines[row] is not None and deadlines[row] < start + (draft.durations[row] or 0)
        if pins[row] is None and not would_break and start > (releases[row] or 0):
            releases[row] = start
            held.append(row)
    if "release" in draft.instants:
        of_held = list(map(sources.__getitem__, held))
        draft.instants["release"][held] = NEVER if planned.instants is None else planned.instants[of_held]


class Crowding(NamedTuple):
    """The most units in use at once in the file's own schedule, and for how much working time they are too many."""

    most: int
    time: float


def rows_by_resource(draft: Draft) -> dict[str, list[int]]:
    """Return the jobs that each resource must do. Without names, one that is called nothing does all."""
    if not any(way.crew for ways in draft.ways for way in ways):
        return {"": list(range(len(draft.planned.starts)))}
    rows: dict[str, list[int]] = defaultdict(list)
    for row, ways in enumerate(draft.ways):
        if len(ways) == 1:
            for name in ways[0].crew:
                rows[name].append(row)
    return rows


def crowding(draft: Draft, rows: list[int], units: int, resource: str = "") -> Crowding:
    """Return how some jobs overlap on a resource.

    One that fills little of the time between its dates may be done at any of it.
    """
    starts, finishes = draft.planned.starts[rows], draft.planned.finishes[rows]
    work = np.array([draft.whole[row] or 0 for row in rows], float)
    filling = (work > 0) & (2 * work > finishes - starts) & (finishes > starts)
    begins, ends = starts[filling], np.minimum(finishes, starts + work)[filling]
    times = np.append(ends, begins)
    order = np.argsort(times, kind="stable")
    own_ways = (draft.ways[row] if draft.ways else [] for row in rows)
    amounts = np.array([ways[0].amount_of(resource) if ways else 1 for ways in own_ways], float)[filling]
    running = np.cumsum(np.append(-amounts, amounts)[order]).round(6)
    return Crowding(int(np.ceil(running.max(initial=0))), float(np.diff(times[order])[running[:-1] > units].sum()))
