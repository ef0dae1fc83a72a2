"""Puts a table's arrays on a calendar: its dates as instants, and the kind of tick that it needs."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.axis import ClockTicks, WorkingTicks
from duewise.model.breaks import can_pass_a_date
from duewise.model.calendar import Calendar
from duewise.model.horizon import lay_out_hours
from duewise.model.shop import Arrays, Dates
from duewise.model.staffing import has_own_hours


def on_calendar(arrays: Arrays, calendar: Calendar, given: Mapping[str, Ints], late_by_the_clock: bool) -> Arrays:
    """Return arrays that were in working ticks, in clock ticks if they need those. `given` is as for `dates_of`."""
    dates = dates_of(arrays, calendar, given)
    arrays = replace(arrays, dates=dates)
    if not arrays.extras:
        return arrays
    known = dates.dues != NEVER
    owed_from = np.where(known, calendar.worked(np.where(known, dates.dues, calendar.start)), NEVER)
    arrays = replace(arrays, extras=replace(arrays.extras, owed_from=owed_from))
    shop = arrays.shop
    if late_by_the_clock and arrays.beyond_one_resource:
        elapsed = replace(shop, owed_from=ClockTicks(calendar).ticks(dates.dues), is_late_by_the_clock=True)
        return _in_clock_ticks(replace(arrays, extras=elapsed), dates, calendar)
    sees_breaks = shop.links.elapsed.any() or shop.links.is_limited.any() or shop.unbroken.any()
    if sees_breaks or any(has_own_hours(each, calendar) for each in shop.resources):
        return _in_clock_ticks(arrays, dates, calendar)
    if can_pass_a_date(arrays, WorkingTicks(calendar)):
        return replace(_in_clock_ticks(arrays, dates, calendar), format_2=arrays)
    return arrays


def dates_of(arrays: Arrays, calendar: Calendar, given: Mapping[str, Ints]) -> Dates:
    """Return the dates of arrays in working ticks. `given` has, by field, those that were not working time."""
    shop = arrays.extras
    nothing = np.full(len(arrays.dues), NEVER)

    def instants(name: str, ticks: Ints, resumed: bool = False) -> Ints:
        own = np.where(ticks == NEVER, NEVER, given.get(name, nothing))
        converted = WorkingTicks(calendar).instants(np.where(own == NEVER, ticks, NEVER), resumed)
        return np.where(own == NEVER, converted, own)

    dues = instants("due", arrays.dues)
    deadlines = instants("deadline", arrays.deadlines)
    if not shop:
        return Dates(dues, deadlines, nothing, nothing)
    releases = instants("release", shop.releases)
    releases[shop.underway | (releases <= calendar.start)] = NEVER
    pins = np.where(shop.underway, calendar.start, instants("pin", shop.pins, resumed=True))
    return Dates(dues, deadlines, releases, pins)


def _in_clock_ticks(arrays: Arrays, dates: Dates, calendar: Calendar) -> Arrays:
    axis = ClockTicks(calendar)
    releases = np.where(dates.releases == NEVER, 0, axis.ticks(dates.releases))
    pins = axis.ticks(dates.pins)
    last = int(max(releases.max(initial=0), pins[pins != NEVER].max(initial=0)))
    shop = replace(arrays.shop, releases=releases, pins=pins, hours=lay_out_hours(arrays.shop, calendar, last))
    return replace(arrays, dues=axis.ticks(dates.dues), deadlines=axis.ticks(dates.deadlines), extras=shop)
