"""Lays out the timelines of a shop in clock ticks, as far as any plan of it can need them."""

from dataclasses import replace
from functools import reduce

import numpy as np

from duewise.model.absence import Absence, absence_of
from duewise.model.arrays import Ints
from duewise.model.calendar import MAX_SPAN, MAX_YEARS, Calendar
from duewise.model.errors import InputError, listed
from duewise.model.hours import DAY, parse_hours
from duewise.model.shop import Hours, Shop
from duewise.model.staffing import serial_work
from duewise.model.timeline import Timeline

WEEK = 7 * DAY
SAMPLE_WEEKS = 8
MAX_WAITING_WEEKS = 500
"""The first guess allows each job a week of waiting for its crew, but no more than this in all."""


def lay_out_hours(shop: Shop, calendar: Calendar, last: int) -> Hours:
    """Return timelines within which every plan ends in which no job could simply start sooner, up to MAX_SPAN.

    `last` is the tick of the last release or pin.
    """
    away = [absence_of(resource, calendar) for resource in shop.resources]
    last_away = max((own.last_day for own in away), default=0)
    settled = max(last, (last_away - calendar.first_day + 2) * DAY)
    nobody_away = [Absence() for _ in away]
    sample = _lines(shop, calendar, nobody_away, SAMPLE_WEEKS * WEEK, holidays=False)
    guess = _first_guess(shop, calendar, sample, settled)
    horizon = guess
    while horizon < MAX_SPAN and not _is_enough(shop, _lines(shop, calendar, nobody_away, horizon), settled):
        horizon = min(2 * horizon, MAX_SPAN)
    hours = replace(_lines(shop, calendar, away, horizon), format_2_horizon=guess)
    if horizon >= MAX_SPAN:
        _refuse_endless(shop, hours)
    return hours


def _refuse_endless(shop: Shop, hours: Hours) -> None:
    """Raise an `InputError` if a job is too long for its crew's hours, whichever way it is done."""
    modes = shop.modes
    room = np.array([hours.lines[line].worked(hours.horizon) for line in hours.of_crews])
    fitting = modes.jobs[modes.durations <= room[modes.crews]]
    for mode in np.flatnonzero(~np.isin(modes.jobs, fitting))[:1].tolist():
        names = listed(shop.resources[resource].id for resource in modes.members[modes.crews[mode]])
        raise InputError(
            f"a job on {names or 'no resource'} would take more than {MAX_YEARS} years, the limit of a calendar. "
            "Check --unit, and the hours and days away"
        )


def _first_guess(shop: Shop, calendar: Calendar, sample: Hours, settled: int) -> int:
    """Return a horizon that nearly always does. Saved prices depend on it, so the recipe is part of the plan format."""
    shares = [line.worked(sample.horizon) / sample.horizon for line in sample.lines]
    for crew, line in zip(shop.modes.members, sample.of_crews, strict=True):
        if not shares[line]:
            names = listed(shop.resources[resource].id for resource in crew)
            raise InputError(f"a job needs {names} at once, but they never work at the same time")
    weeks = min(len(shop.rates), MAX_WAITING_WEEKS) + 8 + len(calendar.listed_holidays) // 5
    horizon = min(settled + int(2 * serial_work(shop) / min(shares)) + weeks * WEEK, MAX_SPAN)
    return -(-horizon // DAY) * DAY


def _is_enough(shop: Shop, hours: Hours, settled: int) -> bool:
    """Say whether the jobs fit between `settled` and the horizon one by one, in the worst order and the slowest way."""
    common = reduce(lambda one, other: one.shared_with(other, hours.horizon), hours.lines)
    if common.worked(hours.horizon) - common.worked(settled) >= serial_work(shop):
        return True
    days = np.arange(settled, hours.horizon + 1, DAY)
    quotas = np.array([np.diff(line.works(days)).max(initial=1) for line in hours.lines])
    return _rounds_within(hours, days, quotas) >= _rounds_needed(shop, hours, quotas)


def _rounds_within(hours: Hours, days: Ints, quotas: Ints) -> int:
    """Count the rounds that fit in the days. A round lasts until every timeline has worked its quota."""
    ends = np.zeros(len(days), np.int64)
    for line, quota in zip(hours.lines, quotas, strict=True):
        worked = line.works(days)
        ends = np.maximum(ends, np.searchsorted(worked, worked + quota))
    rounds = 0
    day = ends[0]
    while day < len(days):
        rounds += 1
        day = ends[day]
    return rounds


def _rounds_needed(shop: Shop, hours: Hours, quotas: Ints) -> int:
    """Count the rounds in which all is done if each job's work, and its lag or set-up, takes whole rounds alone."""
    modes, links = shop.modes, shop.links
    works = np.zeros(len(shop.rates), np.int64)
    np.maximum.at(works, modes.jobs, -(-modes.durations // quotas[np.array(hours.of_crews, np.int64)[modes.crews]]))
    setups = [-(-max(table.values()) // quotas[hours.of_resources[place]]) for place, table in shop.setups.items()]
    waits = np.full(len(works), max(setups, default=0))
    lag_quotas = quotas[np.append(hours.of_resources, hours.usual)[links.hosts]]
    np.maximum.at(waits, links.after, -(-links.lags // lag_quotas))
    return int(works.sum() + waits.sum())


def _lines(shop: Shop, calendar: Calendar, away: list[Absence], horizon: int, holidays: bool = True) -> Hours:
    weeks: dict[str, tuple[Ints, Ints, Ints]] = {}
    lines: list[Timeline] = []
    places: dict[object, int] = {}

    def of_week(text: str, absent: Absence) -> int:
        if (text, absent) not in places:
            if text not in weeks:
                weeks[text] = calendar.shifts_of(parse_hours(text), horizon, holidays)
            days, begins, ends = weeks[text]
            kept = ~np.isin(days, absent.days)
            places[text, absent] = len(lines)
            lines.append(absent.taken_from(Timeline.of(begins[kept], ends[kept], horizon), horizon))
        return places[text, absent]

    def of_crew(own: frozenset[int]) -> int:
        if len(own) > 1 and own not in places:
            places[own] = len(lines)
            lines.append(reduce(lambda a, b: a.shared_with(b, horizon), (lines[line] for line in own)))
        return places[own] if len(own) > 1 else min(own, default=usual)

    if shop.is_late_by_the_clock:
        lines.append(Timeline.of(np.array([0]), np.array([horizon]), horizon))
    usual = of_week(calendar.week.text, Absence())
    resources = [
        of_week(each.hours or calendar.week.text, days) for each, days in zip(shop.resources, away, strict=True)
    ]
    crews = [of_crew(frozenset(resources[resource] for resource in crew)) for crew in shop.modes.members]
    return Hours(lines, resources, crews, horizon, usual=usual)
