"""How long a job takes on each of its machines, where a table of rates, a speed or an efficiency says."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.reading.building.draft import Draft
from duewise.reading.building.machines import Groups
from duewise.reading.building.values import ValueReader
from duewise.reading.building.ways import Way, any_of
from duewise.reading.building.work import extra_times
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.keys import join_key, join_keys
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.side_values import amounts, efficiencies, seconds, unit_length
from duewise.reading.meaning.sides import Side


class Rate(NamedTuple):
    """What one row says of one resource, in seconds. None is what it does not say."""

    name: str
    whole: float | None
    each: float | None
    cycle_pieces: float | None
    setup: float | None
    efficiency: float | None


def _floats(numbers: Sequence[Any]) -> list[Any]:
    return [None if own is None else float(own) for own in numbers]


def _rates_of(side: Side, settings: Settings, layout: Layout) -> list[Rate]:
    """Return each row's rate. A speed of 0 is none."""
    length = unit_length(side, "speed", settings)
    pieces = heading(side.header("piece_time"), layout.words).pieces
    bases = _floats(amounts(side, "base_quantity", settings))
    eaches = [
        own and own / (base or pieces)
        for own, base in zip(_floats(seconds(side, "piece_time", settings)), bases, strict=True)
    ]
    speeds = _floats(amounts(side, "speed", settings))
    columns = (
        map(text_of, side.cells("resource")),
        _floats(seconds(side, "duration", settings)),
        [length / speed if each is None and speed else each for each, speed in zip(eaches, speeds, strict=True)],
        _floats(amounts(side, "cycle_pieces", settings)),
        _floats(seconds(side, "setup", settings)),
        _floats(efficiencies(side, settings)),
    )
    return list(map(Rate, *columns))


class Rates:
    """The rates that hold for each job, and those that hold for a resource whatever it does."""

    def __init__(
        self, sides: Mapping[str, Sequence[Side]], layout: Layout, groups: Groups, settings: Settings, notes: list[str]
    ) -> None:
        self._own: dict[str, Rate] = {}
        self._of_jobs: list[dict[str, Rate]] = []
        for side in sides.get("resources", ()):
            for rate in _rates_of(_only(side, "resource", "speed", "efficiency"), settings, layout):
                self._own |= {join_key(rate.name): rate} if rate.each or rate.efficiency else {}
        for side in (side for side in sides.get("rates", ()) if side.has("resource")):
            if side.keys:
                self._take_in(side, layout, groups, settings, notes)
            else:
                self._own |= {join_key(rate.name): rate for rate in _rates_of(side, settings, layout)}

    def _take_in(self, side: Side, layout: Layout, groups: Groups, settings: Settings, notes: list[str]) -> None:
        by_key: dict[tuple[str, ...], dict[str, Rate]] = {}
        keys = zip(*(join_keys(side.table.columns[own]) for own, _ in side.keys), strict=True)
        wanted = list(zip(*(join_keys(layout.table.columns[own]) for _, own in side.keys), strict=True))
        needed, is_timed, differing = set(wanted), side.has("duration", "piece_time", "speed"), []
        for key, rate in zip(keys, _rates_of(side, settings, layout), strict=True):
            if key in needed and rate.name and (rate.each or rate.whole or not is_timed):
                for name in groups.members(rate.name):
                    own = rate._replace(name=name)
                    if by_key.setdefault(key, {}).setdefault(join_key(name), own) != own:
                        differing.append(f"{key[0]} on {name}")
        if differing:
            notes.append(Caveat(f"{quoted(side.title)} lists these twice, and the first counts: {listed(differing)}."))
        nothing: dict[str, Rate] = {}
        found = [by_key.get(key, nothing) for key in wanted]
        earlier = self._of_jobs or [nothing] * len(found)
        self._of_jobs = [{**new, **old} if new and old else new or old for new, old in zip(found, earlier, strict=True)]

    def __bool__(self) -> bool:
        return bool(self._own or self._of_jobs)

    def machines(self, named: list[list[Way]] | None) -> list[list[Way]] | None:
        """Return the machines that the jobs name; and for one that names none, those that have a rate for it."""
        if not self._of_jobs:
            return named
        distinct = {id(own): own for own in self._of_jobs}
        ways = {key: any_of(rate.name for rate in own.values()) for key, own in distinct.items()}
        rated = [ways[id(own)] for own in self._of_jobs]
        return rated if named is None else [own or other for own, other in zip(named, rated, strict=True)]

    def time_ways(
        self, draft: Draft, layout: Layout, values: ValueReader, shares: Mapping[int, Any], faults: Faults
    ) -> None:
        """Give each way its duration. One for which nothing gives a time is no way to do the job."""
        count = len(draft.ids)
        quantities = _floats(values.numbers("quantity")) if "quantity" in layout.columns else [1.0] * count
        cavities = _floats(values.numbers("cycle_pieces"))
        runs, setups, others = (
            [values.in_seconds(own) for own in column] for column in (draft.whole, *extra_times(layout, values))
        )
        done = [values.in_seconds(own) or 0 for own in values.spans("done_time")]
        is_said = [own is not None for own in values.spans("remaining")]
        nothing: dict[str, Rate] = {}
        found: dict[tuple[int, int], list[tuple[Way, list[Rate]]]] = {}
        untimed = list(draft.ways)  # Equal cells share one list, which is known by its identity while it is kept.
        for row, (ways, rates) in enumerate(zip(untimed, self._of_jobs or [nothing] * count, strict=True)):
            if (id(ways), id(rates)) not in found:
                found[id(ways), id(rates)] = self._with_rates(ways, rates)
            rated = found[id(ways), id(rates)]
            if is_said[row] or not any(own for _, own in rated):
                continue
            has_begun = bool(draft.underway and draft.underway[row])
            timed: list[Way] = []
            for way, own in rated:
                given = runs[row] if way.time is None else values.in_seconds(way.time)
                run = _run(own, given, quantities[row], cavities[row])
                if run is not None:
                    left = run * (1 - float(shares[row])) if row in shares else max(run - done[row], 0)
                    setup = next((rate.setup for rate in own if rate.setup is not None), setups[row] or 0)
                    setup = 0 if has_begun else setup
                    time = values.of_seconds(left + setup + (others[row] or 0))
                    timed.append(Way(way.crew, time, way.units, values.of_seconds(setup)))
            if timed:
                draft.ways[row] = timed
            elif quantities[row] is None:
                faults.add(row, "quantity", "it needs a number, to work out the job's time")

    def _with_rates(self, ways: list[Way], rates: dict[str, Rate]) -> list[tuple[Way, list[Rate]]]:
        """Return each way with its rates, the job's own first. A list of machines with no times bars all others."""
        rated = []
        for way in ways:
            keys = list(map(join_key, way.crew))
            own = [rates[key] for key in keys if key in rates]
            is_barred = not own and any(rate.each is rate.whole is None for rate in rates.values())
            if not is_barred:
                general = [self._own[key] for key in keys if key in self._own]
                rated.append((way, [*own, *(rate._replace(name="") for rate in general)]))
        return rated


def _run(rates: list[Rate], own: float | None, quantity: float | None, cavities: float | None) -> float | None:
    """Return the seconds without set-up: by a rate for this job, else by its own time, else by the machine's speed."""
    efficiency = min((rate.efficiency for rate in rates if rate.efficiency), default=1.0)
    for rate in rates:
        if rate.whole is not None and rate.name:
            return rate.whole / efficiency
        if rate.each is not None and quantity is not None and (rate.name or own is None):
            pieces = next((each.cycle_pieces for each in rates if each.cycle_pieces), cavities)
            return (math.ceil(round(quantity / pieces, 9)) if pieces else quantity) * rate.each / efficiency
    return None if own is None else own / efficiency


def _only(side: Side, *fields: str) -> Side:
    return Side(side.table, {name: side.columns[name] for name in fields if side.has(name)}, side.units)
