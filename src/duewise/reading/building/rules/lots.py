"""A large job as several lots, each a job of its own."""

import math
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from duewise.model.columns import MAX_SHOP_JOBS
from duewise.model.errors import Caveat, Faults, quoted
from duewise.model.job import Link
from duewise.model.numbers import Exact, counted, whole_if_possible
from duewise.reading.building.draft import Draft, as_link, id_of
from duewise.reading.building.rules.pieces import is_underway, parts_of
from duewise.reading.building.values import Values
from duewise.reading.building.ways import Way
from duewise.reading.meaning.layout import Layout

MAX_LOTS = 1_000


class Lot(NamedTuple):
    """A part of a row's pieces, from one share of them to another."""

    id: str
    begin: Fraction
    end: Fraction


def lots_of_rows(draft: Draft, faults: Faults) -> dict[int, list[Lot]]:
    """Return the lots of each row that has more pieces than one holds. Work that has begun goes on as it is."""
    found: dict[int, list[Lot]] = {}
    total = len(draft.ids)
    for row, rules in enumerate(draft.rules):
        if not (rules.lot and rules.quantity and rules.quantity > rules.lot) or is_underway(draft, row):
            continue
        count = math.ceil(Fraction(rules.quantity, rules.lot))
        total += count
        if count > MAX_LOTS or total > MAX_SHOP_JOBS:
            limits = f"{MAX_LOTS:,} for one job, and {MAX_SHOP_JOBS:,} jobs in all"
            faults.add(row, "lot", f"it makes {count:,} lots; the limits are {limits}")
            faults.raise_any()
        cuts = [min(Fraction(number * rules.lot, rules.quantity), Fraction(1)) for number in range(count + 1)]
        found[row] = [Lot(f"{draft.ids[row]}/lot {n}", *ends) for n, ends in enumerate(pairwise(cuts), 1)]
    return found


def split(
    draft: Draft, lots: dict[int, list[Lot]], whole_time: Collection[int], values: Values
) -> tuple[Draft, list[int]]:
    """Return the draft with lots in place of their rows, and the row that each job comes from.

    A row that has a date, or that nothing waits for, stays as a job of no length after its lots. Each lot of a row in
    `whole_time` takes as long as all of it would, as in an oven.
    """
    awaited = {id_of(link) for own in draft.after for link in own}
    jobs: list[tuple[int, Lot | None]] = []
    for row, id in enumerate(draft.ids):
        jobs += [(row, lot) for lot in lots.get(row, ())]
        is_dated = any(draft.date(name, row) is not None for name in ("due", "deadline"))
        if row not in lots or is_dated or id not in awaited:
            jobs.append((row, None))
    sources = [row for row, _ in jobs]
    links = _Links(draft, lots)
    result = draft.taking(sources)
    result.orders = result.orders or [""] * len(jobs)
    for place, (row, lot) in enumerate(jobs):
        if row in lots:
            result.orders[place] = result.orders[place] or draft.ids[row]
        if lot:
            _make_lot(result, place, lot, row in whole_time, values)
        if lot or row not in lots:
            result.after[place] = links.of(row, lot)
        else:
            result.make_milestone(place, draft.ids[row], [own.id for own in lots[row]], ("due", "deadline"))
            result.names[place : place + 1] = draft.names[row : row + 1]
    return result, sources


def _make_lot(draft: Draft, row: int, lot: Lot, takes_whole_time: bool, values: Values) -> None:
    share, rules = lot.end - lot.begin, draft.rules[row]

    def time_of(way: Way) -> Exact:
        setup, run, teardown = parts_of(draft, row, way, values)
        return setup + values.rounded_up(run * share) + teardown

    if not takes_whole_time:
        if draft.ways:
            timed = ((way, None if way.time is None else values.typed(time_of(way))) for way in draft.ways[row])
            draft.ways[row] = [way._replace(time=time) for way, time in timed]
        draft.durations[row] = draft.durations[row] and time_of(Way(()))
        draft.whole[row] = draft.whole[row] and values.rounded_up(draft.whole[row] * share)
    draft.ids[row] = lot.id
    draft.rules[row] = rules._replace(
        quantity=whole_if_possible((rules.quantity or 0) * share),
        size=rules.size and whole_if_possible(Fraction(math.ceil(rules.size * share * 10**4), 10**4)),
    )
    draft.drop_dates(row, "due", "deadline")
    if lot.begin > 0:
        draft.drop_dates(row, "pin")  # A fixed start is the first lot's.
    for costs in filter(None, (draft.penalties, draft.rates)):
        costs[row] = None


class _Links:
    """Within an order, a lot waits only for the lots that hold its own pieces."""

    def __init__(self, draft: Draft, lots: dict[int, list[Lot]]) -> None:
        self._draft, self._lots = draft, lots
        self._rows = {draft.ids[row]: row for row in lots}

    def of(self, row: int, lot: Lot | None) -> list[str | Link]:
        """Return the links of a row, or of one of its lots."""
        found: list[str | Link] = []
        for link in self._draft.after[row]:
            found += [link] if id_of(link) not in self._rows else self._to_lots(link, row, lot)
        return found

    def _to_lots(self, link: str | Link, row: int, lot: Lot | None) -> list[str | Link]:
        need, orders = self._rows[id_of(link)], self._draft.orders
        needed = self._lots[need]
        if lot and orders and orders[row] and orders[row] == orders[need]:
            each = needed[0].end
            needed = needed[math.floor(lot.begin / each) : math.ceil(lot.end / each)]
        if as_link(link).type[0] == "S":
            needed = needed[:1]
        return [own.id if isinstance(link, str) else replace(link, id=own.id) for own in needed]


def say_lots(
    draft: Draft, layout: Layout, lots: dict[int, list[Lot]], whole_time: Collection[int], notes: list[str]
) -> None:
    """Say what is split, and where a time had to be shared out."""
    count = sum(map(len, lots.values()))
    notes.append(f"{counted(len(lots), 'job runs', 'jobs run')} as {count:,} lots, each with its own set-up.")
    if any(row not in whole_time and not draft.rules[row].is_by_the_piece for row in lots):
        header = quoted(layout.header("duration"))
        notes.append(Caveat(f"{header} is read as the time for all of a job's pieces, and shared among its lots."))
