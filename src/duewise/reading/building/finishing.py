"""From a draft to a valid instance."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.model.columns import Columns
from duewise.model.instance import Context, Instance
from duewise.model.shop import Arrays
from duewise.reading.building.draft import Draft
from duewise.reading.building.staffing import Staff
from duewise.reading.building.values import Values
from duewise.reading.building.workdays import unknown_years
from duewise.reading.meaning.layout import Layout

_SHOWN = ("id", "name", "duration", "due", "deadline", "penalty", "after", "penalty_rate", "release", "pin")
"""Fields that a written plan has in columns of its own."""


def columns_of(draft: Draft, values: Values, staff: Staff, scale: int, keep_families: bool) -> Columns:
    """Return a draft as validation takes it. Its penalties are multiplied by `scale`."""
    none = [None] * len(draft.ids)
    options, units = {}, {}
    for row, ways in enumerate(draft.ways):
        if len(ways) > 1 or (ways and ways[0].time is not None):
            ways = [way for way in ways if way.time is not None or draft.durations[row] is not None]
            options[row] = [
                (way.crew, draft.durations[row] if way.time is None else values.final(way.time)) for way in ways
            ]
        for place, way in enumerate(ways):
            if way.units:
                units[row, place] = dict(way.units)
    unbroken = [rules.unbroken for rules in draft.rules]
    return Columns(
        draft.ids,
        draft.durations,
        draft.times.get("due", none),
        draft.times.get("deadline", none),
        draft.penalties,
        draft.after,
        3600 if values.calendar else 1,
        scale,
        crews=[ways[0].crew if ways else () for ways in draft.ways],
        options={row: own for row, own in options.items() if own},
        rates=draft.rates,
        releases=draft.times.get("release", ()),
        pins=draft.times.get("pin", ()),
        underway=draft.underway if any(draft.underway) else (),
        families=draft.families if staff.setups or staff.has_batches or keep_families else (),
        units=units,
        sizes=[rules.size for rules in draft.rules],
        unbroken=unbroken if any(unbroken) else (),
        resources=staff.resources,
        setups=[replace(each, duration=values.final(Fraction(each.duration))) for each in staff.setups],
        calendar=values.calendar,
        instants=draft.instants,
        is_late_by_the_clock=values.is_late_by_the_clock,
    )


def finish(
    layout: Layout,
    draft: Draft,
    arrays: Arrays,
    values: Values,
    finished: frozenset[str],
    notes: list[str],
    **more: Any,
) -> Instance:
    """Wrap valid arrays with what the table said beside them."""
    table, calendar = layout.table, values.calendar
    if calendar:  # Refuse now, not after the solve, work that outruns the calendar.
        units = int(arrays.shop.counts.sum()) if arrays.beyond_one_resource else 1
        notes += unknown_years(
            calendar, int(calendar.starts(np.array([arrays.durations.sum() // max(units // 2, 1)]))[0])
        )
    if draft.ids and arrays.undated:
        notes.append("No job has a due date, so none can be late, and the plan finishes as early as it can.")
    shown = {layout.columns[field][0] for field in _SHOWN if field in layout.columns}
    filled = (
        own for own, header in enumerate(table.headers) if header or any(cell != "" for cell in table.columns[own])
    )
    carried = [column for column in filled if column not in shown]
    extras = [(table.headers[column] or f"Column {column + 1}", table.columns[column]) for column in carried]
    fields = {column: field for field, own in layout.columns.items() if field != "other" for column in own}
    unit = "hours" if calendar else values.unit
    context = Context(
        draft.names,
        extras,
        unit,
        values.unit,
        calendar,
        draft.instants.get("due"),
        finished,
        tuple(notes),
        values.settings.to_dict(),
        fields=[fields.get(column, "") for column in carried],
        **more,
    )
    return Instance.assemble(draft.ids, arrays, context)
