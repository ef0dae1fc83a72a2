"""The tables of materials: what each item or order consumes, what is at hand, and what is due in."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from duewise.model.calendar import MAX_SPAN, MAX_YEARS
from duewise.model.errors import Faults, InputError
from duewise.model.hours import DAY
from duewise.model.numbers import Exact, whole_if_possible
from duewise.reading.building.values import Values
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.keys import join_keys
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.side_values import amounts, stamps
from duewise.reading.meaning.sides import Side
from duewise.reading.words.vocabulary import Vocabulary


class Part(NamedTuple):
    """One row of a bill of materials: the component's key, how much, and the step that takes it, if one is named."""

    key: str
    amount: Exact
    is_per_piece: bool
    step: str
    place: Callable[[], str]


class Supply(NamedTuple):
    """An amount that is there from some working time on, which with a calendar is also an instant."""

    amount: Exact
    time: Exact = 0
    instant: int | None = None


def read_parts(
    sides: Sequence[Side], settings: Settings
) -> tuple[dict[str, list[Part]], dict[str, list[Part]], dict[str, str]]:
    """Return the parts by item and by order, and each item's name. A negative amount is a by-product, and no part."""
    by_item: dict[str, list[Part]] = {}
    by_order: dict[str, list[Part]] = {}
    names: dict[str, str] = {}
    for side in sides:
        owner = "order" if side.has("order") else "item"
        field = "per" if side.has("per") and not (owner == "order" and side.has("quantity")) else "quantity"
        parents, components, steps = (join_keys(side.cells(name)) for name in (owner, "component", "step"))
        numbers, bases = amounts(side, field, settings, signed=True), amounts(side, "base_quantity", settings)
        names |= {key: text_of(cell) for key, cell in zip(components, side.cells("component"), strict=True)}
        faults, parent = Faults(side.table.place), ""
        for row, (component, number, base) in enumerate(zip(components, numbers, bases, strict=True)):
            parent = parents[row] or parent  # An export may name it only on its first row.
            if component and (not parent or (number is None and side.has(field))):
                faults.add(row, side.header(field if parent else owner), "it is empty")
            elif component and (number is None or number > 0):
                amount = whole_if_possible(Fraction(number or 1) / base) if base else number or 1
                part = Part(
                    component, amount, field == "per" or number is None, steps[row], partial(side.table.place, row)
                )
                (by_order if owner == "order" else by_item).setdefault(parent, []).append(part)
        faults.raise_any()
    return by_item, by_order, names


def has_dated_receipts(sides: Sequence[Side]) -> bool:
    """Say whether some receipt has a date, so that the plan needs a calendar."""
    profiles = (Profile(side.cells("arrives")) for side in sides)
    return any(own.date_share > 0.5 or own.are_day_numbers for own in profiles)


def read_supplies(sides: Sequence[Side], values: Values, words: Vocabulary) -> dict[str, list[Supply]]:
    """Return each item's stock and receipts. A stock that stands again beside each receipt counts once."""
    supplies: dict[str, list[Supply]] = {}
    for side in sides:
        items, faults = join_keys(side.cells("item")), Faults(side.table.place)
        at_hand, receipts = (
            amounts(side, "on_hand", values.settings, signed=True),
            amounts(side, "quantity", values.settings, signed=True),
        )
        arrivals, counted = _arrivals(side, values), set()
        for row, (item, stock, amount, status) in enumerate(
            zip(items, at_hand, receipts, side.cells("status"), strict=True)
        ):
            own = supplies.setdefault(item, [])
            if stock and not (side.has("arrives") and (item, stock) in counted):
                own.append(Supply(stock))
                counted.add((item, stock))
            if not amount or words.meaning("statuses", text_of(status)) in ("done", "dropped"):
                continue
            if arrival := arrivals[row]:
                own.append(Supply(amount, *arrival))
            elif side.has("on_hand") or (side.has("arrives") and not _mixes_both(side, words)):
                faults.add(row, side.header("arrives", "quantity"), "a receipt needs the date on which it arrives")
            else:
                own.append(Supply(amount))
        faults.raise_any()
    return supplies


def _mixes_both(side: Side, words: Vocabulary) -> bool:
    """Say whether one column of quantities has the stock, with no date, and the receipts."""
    return "receipt" not in heading(side.title, words).terms | heading(side.header("quantity"), words).terms


def _arrivals(side: Side, values: Values) -> list[tuple[Exact, int | None] | None]:
    """Return when each row arrives. A date alone means the start of that day."""
    if not (values.calendar and has_dated_receipts([side])):
        return [None if own is None else (values.final(own), None) for own in amounts(side, "arrives", values.settings)]
    (dates,) = stamps(side, ("arrives",), values.settings.date_order or values.order)
    instants = np.where(dates.days > 0, dates.instants(values.calendar.zone, 0), values.calendar.start)
    far = np.flatnonzero(instants - values.calendar.start >= MAX_SPAN - 400 * DAY)
    if len(far):
        raise InputError(
            f"{side.table.place(int(far[0]), side.header('arrives'))}: it is {MAX_YEARS} years or more from the start"
        )
    instants = np.maximum(instants, values.calendar.start)
    worked = values.calendar.working_time(instants).tolist()
    return [
        (time, instant) if day else None
        for time, instant, day in zip(worked, instants.tolist(), dates.days.tolist(), strict=True)
    ]
