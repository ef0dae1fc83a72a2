"""The numbers, times and dates of a table beside the jobs. A bad cell is an error that names its place."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from duewise.model.errors import Faults, quoted
from duewise.model.hours import DEFAULT_HOURS, parse_hours
from duewise.model.numbers import Exact
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import Amounts, is_nothing
from duewise.reading.meaning.dates import EITHER_ORDER, Dates, Stamps
from duewise.reading.meaning.durations import span_seconds, unit_named, unit_seconds
from duewise.reading.meaning.sides import Side
from duewise.reading.questions import ask

FULL_AT_MOST = 3
"""An efficiency above this is in percent."""


def parsed(side: Side, field: str, parse: Callable[[Any], Any]) -> list[Any]:
    """Return each cell's value, or None for an empty one. `parse` raises `ValueError` with the cause."""
    cells, faults = side.cells(field), Faults(side.table.place)
    values, causes = {}, {}
    for cell in set(cells):
        try:
            values[cell] = None if is_nothing(cell) else parse(cell)
        except ValueError as error:
            causes[cell] = str(error)
    for row, cell in enumerate(cells) if causes else ():
        if cell in causes:
            faults.add(row, side.header(field), causes[cell])
    faults.raise_any()
    return list(map(values.__getitem__, cells))


def _reader(side: Side, field: str, settings: Settings) -> Amounts:
    neighbours = [side.table.columns[column] for column in side.columns.values()]
    return Amounts(side.cells(field), neighbours, settings.decimal, side.table.grid.separator, [])


def _not_negative(cell: Any, amount: Exact) -> Exact:
    if amount < 0:
        raise ValueError(f"{quoted(cell)} is below zero")
    return amount


def amounts(side: Side, field: str, settings: Settings, signed: bool = False) -> list[Exact | None]:
    """Return a column of numbers."""
    number = _reader(side, field, settings)
    return parsed(side, field, number if signed else lambda cell: _not_negative(cell, number(cell)))


def unit_length(side: Side, field: str, settings: Settings) -> int:
    """Return the working seconds of a column's unit."""
    unit = side.units.get(field) or unit_named(settings.unit or "hours")
    return unit_seconds(unit, parse_hours(settings.hours or DEFAULT_HOURS))


def seconds(side: Side, field: str, settings: Settings) -> list[Exact | None]:
    """Return a column of amounts of working time."""
    number, length = _reader(side, field, settings), unit_length(side, field, settings)
    week = parse_hours(settings.hours or DEFAULT_HOURS)

    def parse(cell: Any) -> Exact:
        own = span_seconds(cell, week, number)
        return _not_negative(cell, number(cell) * length if own is None else own)

    return parsed(side, field, parse)


def efficiencies(side: Side, settings: Settings) -> list[Exact | None]:
    """Return a column of shares, each written as 85%, 85 or 0.85."""
    number = _reader(side, "efficiency", settings)

    def parse(cell: Any) -> Exact:
        is_percent = text_of(cell).endswith("%")
        own = number(text_of(cell).rstrip("% ") if is_percent else cell)
        if own <= 0:
            raise ValueError(f"an efficiency is above zero, not {quoted(cell)}")
        return Fraction(own, 100) if is_percent or own > FULL_AT_MOST else own

    return parsed(side, "efficiency", parse)


def stamps(side: Side, fields: tuple[str, ...], order: str | None) -> list[Stamps]:
    """Return some columns of dates, or ask for the order of day and month."""
    dates, faults = Dates({field: side.cells(field) for field in fields}, order), Faults(side.table.place)
    found = [dates.read(field) for field in fields]
    for field, own in zip(fields, found, strict=True):
        for row, cause in own.faults.items():
            if cause.endswith(EITHER_ORDER):
                place = side.table.place(row, side.header(field))
                raise ask(f"{place}: {cause}.", {"date_order": "dmy"}, {"date_order": "mdy"}, column=side.header(field))
            faults.add(row, side.header(field), cause)
    faults.raise_any()
    return found
