"""Validation: from columns of exact values to the integer arrays of an instance."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import Faults, InputError, quoted, unknown_job
from duewise.model.graph import CycleError, Precedence
from duewise.model.numbers import MAX_TICKS, Exact

MAX_JOBS = 5_000_000
MAX_CYCLE_SHOWN = 30


@dataclass(frozen=True)
class Columns:
    """A job table, field by field. Times are in `1 / time_scale` of the instance's unit, and penalties likewise."""

    ids: list[str]
    durations: Sequence[Exact | None]
    dues: Sequence[Exact | None]
    deadlines: Sequence[Exact | None]
    penalties: Sequence[Exact | None]
    after: Sequence[Collection[str]]
    time_scale: int = 1
    penalty_scale: int = 1


@dataclass(frozen=True, eq=False)
class Arrays:
    """A valid job table in whole ticks: a time is `ticks / time_scale`, and a penalty likewise."""

    durations: Ints
    dues: Ints
    deadlines: Ints
    penalties: Ints
    precedence: Precedence
    time_scale: int
    penalty_scale: int


def validate(columns: Columns, faults: Faults) -> Arrays:
    """Return the table's arrays, or raise an `InputError` that includes the faults found so far."""
    if len(columns.ids) > MAX_JOBS:
        raise InputError(f"there are {len(columns.ids):,} jobs; the limit is {MAX_JOBS:,}")
    before, after = _arcs(columns, faults)
    times = {"duration": columns.durations, "due": columns.dues, "deadline": columns.deadlines}
    (durations, dues, deadlines), time_scale = _ticks(times, faults)
    (penalties,), penalty_scale = _ticks({"penalty": columns.penalties}, faults)
    penalty_scale *= columns.penalty_scale
    penalties[penalties == NEVER] = penalty_scale
    common = math.gcd(penalty_scale, int(np.gcd.reduce(penalties)))
    penalties, penalty_scale = penalties // common, penalty_scale // common
    for row in np.flatnonzero(durations == NEVER).tolist():
        faults.add(row, "duration", "it is empty. Give the job's working time, or 0")
    durations[durations == NEVER] = 0
    for field, ticks in (("duration", durations), ("penalty", penalties)):
        for row in np.flatnonzero(ticks < 0).tolist():
            faults.add(row, field, f"a {field} cannot be negative")
        # A float sum cannot wrap, and is exact well past the limit.
        past = np.flatnonzero(np.cumsum(ticks, dtype=np.float64) > MAX_TICKS)
        if len(past):
            faults.add(int(past[0]), field, _too_large("the total up to here"))
    try:
        precedence = Precedence.from_arcs(len(columns.ids), before, after)
    except CycleError as error:
        faults.add(error.args[0][0], "after", _spell_cycle([columns.ids[job] for job in error.args[0]]))
    faults.raise_any()
    time_scale *= columns.time_scale
    return Arrays(durations, dues, deadlines, penalties, precedence, time_scale, penalty_scale)


def _arcs(columns: Columns, faults: Faults) -> tuple[Ints, Ints]:
    ids = columns.ids
    rows = dict(zip(ids, range(len(ids)), strict=True))
    if len(rows) < len(ids) or "" in rows:
        first: dict[str, int] = {}
        for row, id in enumerate(ids):
            if not id:
                faults.add(row, "id", "it is empty. Every job needs an id")
            elif first.setdefault(id, row) != row:
                faults.add(row, "id", f"{quoted(id)} is repeated; see {faults.locate(first[id], 'id')}")
    named = list(chain.from_iterable(columns.after))
    before = np.array([rows.get(id, -1) for id in named], np.int64)
    after = np.repeat(np.arange(len(ids)), np.fromiter(map(len, columns.after), np.int64, len(ids)))
    for arc in np.flatnonzero(before < 0).tolist():
        faults.add(int(after[arc]), "after", partial(unknown_job, named[arc], rows))
    return before[before >= 0], after[before >= 0]


def _ticks(fields: dict[str, Sequence[Exact | None]], faults: Faults) -> tuple[list[Ints], int]:
    """Put the columns on their least common denominator; an empty cell becomes NEVER."""
    scale, finest, finest_place = 1, 1, (0, "")
    for field, values in fields.items():
        if Fraction in set(map(type, values)):
            for row, value in enumerate(values):
                if value is not None and scale % value.denominator and scale <= MAX_TICKS:
                    scale = math.lcm(scale, value.denominator)
                    if value.denominator > finest:
                        finest, finest_place = value.denominator, (row, field)
    too_fine = "it has too many decimals for exact arithmetic with the other values. Round it"
    if scale > MAX_TICKS:
        faults.add(*finest_place, too_fine)
        faults.raise_any()
    arrays = []
    for field, values in fields.items():
        ticks: list[Any] = list(values)
        if all(tick is None for tick in ticks):
            arrays.append(np.full(len(ticks), NEVER))
            continue
        if scale > 1:
            ticks = [None if v is None else v.numerator * (scale // v.denominator) for v in values]
        if max(map(abs, filter(None, ticks)), default=0) > MAX_TICKS:
            for row, tick in enumerate(ticks):
                if tick is not None and abs(tick) > MAX_TICKS:
                    ticks[row] = 0
                    if abs(tick) // scale < scale:
                        faults.add(*finest_place, too_fine)
                    else:
                        faults.add(row, field, _too_large("the value"))
        arrays.append(np.array([NEVER if tick is None else tick for tick in ticks], np.int64))
    return arrays, scale


def _too_large(what: str) -> str:
    return (
        f"{what} is too large for exact arithmetic: it may have 15 digits, decimals included. "
        "Use a larger unit or fewer decimals"
    )


def _spell_cycle(ids: list[str]) -> str:
    shown = [quoted(id) for id in ids[:MAX_CYCLE_SHOWN]]
    if len(ids) > MAX_CYCLE_SHOWN:
        shown.append(f"... ({len(ids) - MAX_CYCLE_SHOWN:,} more)")
    return f"jobs wait for each other in a cycle: {' after '.join([*shown, shown[0]])}. Remove one link"
