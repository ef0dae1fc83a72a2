"""The tables of materials: what each item or order consumes, what is at hand, and what is due in."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from duewise.model.calendar import MAX_SPAN, MAX_YEARS
from duewise.model.errors import Caveat, Faults, InputError, listed, quoted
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
from duewise.reading.words.vocabulary import Vocabulary, all_words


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
        faults = Faults(side.table.place)
        parent = ""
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


def require_one_measure(sides: Sequence[Side]) -> None:
    """Raise an `InputError` where the tables count one item in different units, such as g and kg."""
    known: dict[str, tuple[str, str]] = {}
    for side in (side for side in sides if side.has("measure")):
        faults = Faults(side.table.place)
        cells = side.cells("component", "item")
        for row, (item, measure) in enumerate(zip(join_keys(cells), join_keys(side.cells("measure")), strict=True)):
            kind = "pieces" if heading(measure, all_words()).terms == {"piece"} else measure
            first, title = known.setdefault(item, (kind, side.title)) if item and kind else (kind, "")
            if first != kind:
                there = f"{quoted(first)} in {quoted(title)}"
                cause = f"{quoted(text_of(cells[row]))} is in {quoted(measure)} here, and in {there}"
                faults.add(row, side.header("measure"), f"{cause}. Convert one of them, as --query can")
        faults.raise_any()


def read_supplies(
    sides: Sequence[Side], values: Values, words: Vocabulary, notes: list[str]
) -> dict[str, list[Supply]]:
    """Return each item's stock and receipts."""
    supplies: dict[str, list[Supply]] = {}
    for side in sides:
        for item, supply in (*_stock(side, values), *_receipts(side, values, words, notes)):
            supplies.setdefault(item, []).append(supply)
    return supplies


def _stock(side: Side, values: Values) -> list[tuple[str, Supply]]:
    """Return what is at hand. A stock that stands again beside each of its receipts counts once."""
    rows = list(zip(join_keys(side.cells("item")), amounts(side, "on_hand", values.settings, signed=True), strict=True))
    rows = list(dict.fromkeys(rows)) if side.has("arrives") else rows
    return [(item, Supply(amount)) for item, amount in rows if amount]


def _receipts(side: Side, values: Values, words: Vocabulary, notes: list[str]) -> list[tuple[str, Supply]]:
    """Return what is still to come of each row's quantity."""
    ordered = amounts(side, "quantity", values.settings, signed=True)
    received = amounts(side, "done_quantity", values.settings)
    needs_date = side.has("on_hand") or (side.has("arrives") and not _mixes_both(side, words))
    faults = Faults(side.table.place)
    receipts = []
    overdue: dict[str, None] = {}
    rows = zip(join_keys(side.cells("item")), ordered, received, _arrivals(side, values), strict=True)
    for row, (item, whole, done, arrival) in enumerate(rows):
        amount = (whole or 0) - (done or 0)
        if amount <= 0:
            continue
        if arrival is None and needs_date:
            faults.add(row, side.header("arrives", "quantity"), "a receipt needs the date on which it arrives")
        if arrival and values.calendar and arrival[1] is not None and arrival[1] <= values.calendar.start - DAY:
            overdue[text_of(side.cells("item")[row])] = None
        receipts.append((item, Supply(amount, *arrival or ())))
    faults.raise_any()
    if overdue:
        notes.append(Caveat(f"Receipts that were due before the start are taken to be at hand: {listed(overdue)}."))
    return receipts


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
    worked = values.calendar.working_time(np.maximum(instants, values.calendar.start)).tolist()
    return [
        (time, instant) if day else None
        for time, instant, day in zip(worked, instants.tolist(), dates.days.tolist(), strict=True)
    ]
