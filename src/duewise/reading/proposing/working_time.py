"""The working week, and the unit of plain durations: from the file's calendar, or by replaying its schedule."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from operator import attrgetter
from statistics import mode
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import Floats
from duewise.model.errors import Caveat, quoted
from duewise.model.hours import DAY, DEFAULT_HOURS, WorkWeek, parse_hours
from duewise.reading.meaning.amounts import Amounts
from duewise.reading.meaning.axis import day_axis
from duewise.reading.meaning.durations import span_seconds, unit_named, unit_seconds
from duewise.reading.meaning.schedule import WEEK, Schedule, read_schedule, worked_by
from duewise.reading.proposing.columns import may_end_when_due
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import key_of

REPLAYED = 500
AGREEMENT = 0.6
"""Of so many rows, this share must take just the time between their dates."""
FEW_ROWS = 6
"""Fewer may fit another week roughly by chance."""
WEEKEND_SHARE = 0.12
"""If this share of the first days fall on a weekend, it is worked. Spread evenly, 0.29 would."""
_DAYS = ("Mon-Fri", "Mon-Sat", "Mon-Sun", "Sun-Thu")
_UNITS = ("hours", "days", "weeks", "minutes")
_USUAL_DAY = DEFAULT_HOURS.partition(" ")[2]
_HOUR = 3600


class Fit(NamedTuple):
    """A week and a unit, and how many rows take the time between their dates under them."""

    rows: int
    hours: str
    unit: str


def adopt_calendars(proposal: Proposal) -> None:
    """Take the file's own calendars, as far as no flag replaces them."""
    calendars, given = proposal.book.calendars, proposal.given
    if calendars is None or given.calendars == "ignore" or (given.is_saved and given.hours and not given.calendars):
        return
    evidence, days_off = "the file's calendar says so", sorted(map(str, calendars.project.days_off))
    if not given.hours:
        proposal.choose(evidence, hours=calendars.project.hours)
    if not given.holidays and days_off:
        proposal.choose(evidence, holidays=days_off)
    if calendars.resources:
        proposal.choose(evidence, calendars="read")


def replay_due_dates(proposal: Proposal) -> None:
    """Take the due dates for the planned finishes too, if the durations fill the time up to them."""
    if not may_end_when_due(proposal) or not proposal.layout.has("duration"):
        return
    head = proposal.layout.head(REPLAYED)
    schedule = read_schedule(head.cells("start"), head.cells("due"), proposal.settings.date_order)
    weeks = [proposal.settings.hours] if proposal.settings.hours else list(_weeks(schedule))
    fit = _best_fit(head.cells("duration"), schedule, weeks, _said_unit(proposal))
    if fit and fit.rows > 2:
        proposal.take("finish", head.columns["due"][0], "the durations fill the time from the start to it")


def _said_unit(proposal: Proposal) -> str | None:
    return unit_named(proposal.settings.unit) if proposal.settings.unit else proposal.layout.unit("duration")


def replay_working_time(proposal: Proposal, schedule: Schedule) -> None:
    """Choose the week and the unit in which the durations fill the file's own dates."""
    layout, settings = proposal.layout, proposal.settings
    if not layout.has("finish"):  # Each row may end where the next begins.
        schedule = Schedule(schedule.starts, np.append(schedule.starts[1:], np.nan), timed=True)
    cells = layout.cells("duration")[: min(REPLAYED, len(schedule.starts))]
    said_unit = _said_unit(proposal)
    weeks = [settings.hours] if settings.hours else list(_weeks(schedule))
    if not layout.has("finish"):
        weeks = [hours for hours in weeks if hours == weeks[0] or hours == f"Mon-Sun {_USUAL_DAY}"]
    fit = _best_fit(cells, schedule, weeks, said_unit) if layout.has("duration") else None
    if fit and fit.hours != weeks[0]:
        _adopt_week(proposal, fit.hours, "the durations fill the file's dates in that week")
    elif not fit and not settings.hours and layout.has("finish") and (days := _days_in_use(schedule)) != _DAYS[0]:
        _adopt_week(proposal, f"{days} {_USUAL_DAY}", "the file's tasks begin on weekends too")
    if said_unit or not layout.has("duration") or not proposal.profile(layout.columns["duration"][0]).numbers:
        return
    header = quoted(layout.header("duration"))
    if fit and fit.unit != "hours":
        proposal.choose("the numbers equal the time from start to end", unit=fit.unit)
        proposal.notes.append(
            Caveat(f"{header} is read in {fit.unit}, as the start and end dates show. For another unit, use --unit.")
        )
    elif not fit and not layout.own_format and not propose_days(proposal):
        proposal.notes.append(
            Caveat(f"{header} is read in hours, though the dates do not show that. For another unit, use --unit.")
        )


def propose_days(proposal: Proposal) -> bool:
    """Take plain durations for days if their header or a chart's axis speaks for that. Say whether it does."""
    layout = proposal.layout
    if not proposal.may_replay or _said_unit(proposal) or layout.own_format or not layout.has("duration"):
        return False
    if not proposal.profile(layout.columns["duration"][0]).numbers:
        return False
    header = layout.header("duration")
    if key_of(header).endswith(tuple(layout.words.words["day_count"])):
        evidence = "its header says so"
    elif _has_chart_of_days(proposal):
        evidence = "the chart beside it runs day by day"
    else:
        return False
    proposal.choose(evidence, unit="days")
    proposal.notes.append(Caveat(f"{quoted(header)} is read in days, as {evidence}. For another unit, use --unit."))
    return True


def _has_chart_of_days(proposal: Proposal) -> bool:
    """Say whether bars are drawn under days. Amounts there are a burndown or a timesheet, which count hours."""
    columns = [] if proposal.is_plant else day_axis(proposal.layout.table)
    amounts = {number for column in columns for number in proposal.profile(column).numbers}
    return bool(columns) and amounts <= {0, 1}


def _adopt_week(proposal: Proposal, hours: str, evidence: str) -> None:
    proposal.choose(evidence, hours=hours)
    proposal.notes.append(Caveat(f"Work runs {hours}, as {evidence}. For other times, use --hours."))


def _weeks(schedule: Schedule) -> Iterator[str]:
    """Yield the weeks that are worth trying, the usual one first."""
    shapes = [_USUAL_DAY]
    if schedule.timed and schedule.known.any():
        opening, closing = (_commonest_time(times[schedule.known]) for times in (schedule.starts, schedule.finishes))
        if closing - opening >= 4 * _HOUR:
            shapes.append(_shifts((opening, closing)))
        for pause, resumption in ((12, 13), (13, 14), (12, 14), (13, 15)):
            if opening < pause * _HOUR and resumption * _HOUR < closing:
                shapes.append(_shifts((opening, pause * _HOUR), (resumption * _HOUR, closing)))
        shapes.append(_shifts((0, DAY)))
    for days in _DAYS:
        for shape in dict.fromkeys(shapes):
            yield f"{days} {shape}"


def _commonest_time(times: Floats) -> int:
    return int(mode((times % DAY // 60 * 60).tolist()))


def _shifts(*spans: tuple[int, int]) -> str:
    clocks = ([f"{time // _HOUR:02}:{time % _HOUR // 60:02}" for time in span] for span in spans)
    return ",".join(map("-".join, clocks))


def _best_fit(cells: Sequence[Any], schedule: Schedule, weeks: list[str], said_unit: str | None) -> Fit | None:
    """Return the reading under which the most rows fit exactly; failing that, to within a third."""
    exact, rough, timed_rows = _fits(cells, schedule, weeks, said_unit)
    return _convincing(exact, weeks[0], timed_rows, fewest=2) or _convincing(rough, weeks[0], timed_rows, FEW_ROWS)


def _fits(
    cells: Sequence[Any], schedule: Schedule, weeks: list[str], said_unit: str | None
) -> tuple[list[Fit], list[Fit], int]:
    """Return how many rows fit each week and unit exactly, how many roughly, and how many could."""
    count = len(cells)
    starts, finishes, known = schedule.starts[:count], schedule.finishes[:count], schedule.known[:count]
    exact, rough, timed_rows = [], [], 0
    for hours in weeks:
        week = parse_hours(hours)
        begun = worked_by(starts, week)
        # Some sheets count the last day, and some take the end less the start.
        spans = [worked_by(finishes - less, week) - begun for less in ((0,) if schedule.timed else (0, DAY))]
        seconds, numbers = _amounts(cells, week)
        timed = known & (seconds + numbers > 0)
        timed_rows = int(timed.sum())
        for unit in [said_unit] if said_unit else _UNITS:
            durations = seconds + numbers * unit_seconds(unit, week)
            misses = [np.abs(span - durations)[timed] for span in spans]
            exact.append(Fit(max(int((miss < 60).sum()) for miss in misses), hours, unit))
            if unit == "days" or (unit == "weeks" and not said_unit):
                rough.append(Fit(max(int((miss <= durations[timed] / 3).sum()) for miss in misses), hours, unit))
    return exact, rough, timed_rows


def _convincing(fits: list[Fit], usual_week: str, timed_rows: int, fewest: int) -> Fit | None:
    """Return the first fit of the most rows, if they are enough. Another week than the usual needs `fewest`."""
    enough = max(AGREEMENT * timed_rows, 1)
    sound = [fit for fit in fits if fit.rows >= enough and (fit.hours == usual_week or fit.rows >= fewest)]
    best = max(sound, key=attrgetter("rows"), default=None)
    usual = max((fit for fit in sound if fit.hours == usual_week), key=attrgetter("rows"), default=None)
    if best is None or usual is None:
        return best
    has_other_days = best.hours.split()[0] != usual_week.split()[0]
    is_slip = best.rows - usual.rows < max(2, timed_rows / 20)  # A few rows with a wrong date prove no other week.
    return usual if has_other_days and is_slip else best


def _amounts(cells: Sequence[Any], week: WorkWeek) -> tuple[Floats, Floats]:
    """Return the seconds of each cell that has its own unit, and each plain number; 0 for any other."""
    number = Amounts(cells, [], None, "", [])
    read: dict[Any, tuple[Fraction | int, Fraction | int]] = {}
    for cell in set(cells):
        with suppress(ValueError):
            span = span_seconds(cell, week, number)
            read[cell] = (0, number(cell)) if span is None else (span, 0)
    seconds, numbers = np.array([read.get(cell, (0, 0)) for cell in cells], float).reshape(-1, 2).T
    return seconds, numbers


def _days_in_use(schedule: Schedule) -> str:
    """Return the working days that the tasks' first days show. A last day on a weekend may be only a deadline."""
    starts, finishes = schedule.starts[schedule.known], schedule.finishes[schedule.known]
    friday, saturday, sunday = np.bincount((starts % WEEK // DAY).astype(int), minlength=7)[4:].tolist()
    within_weekend = (starts % WEEK >= 5 * DAY) & (finishes <= starts - starts % WEEK + WEEK)
    if saturday + sunday < max(2, WEEKEND_SHARE * len(starts)) and within_weekend.sum() < max(2, len(starts) / 30):
        return "Mon-Fri"
    last_days = (finishes - 1) % WEEK // DAY
    if not sunday and not (last_days == 6).any():
        return "Mon-Sat"
    is_eastern = not friday + saturday and not np.isin(last_days, (4, 5)).any()
    return "Sun-Thu" if is_eastern else "Mon-Sun"
