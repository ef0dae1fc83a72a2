"""The ways to do a job: who does it, how much of each it takes, and for how long."""

from collections.abc import Collection, Iterable, Mapping
from functools import reduce
from itertools import combinations, product
from math import comb
from typing import NamedTuple

from duewise.model.amounts import stray_units
from duewise.model.errors import Faults
from duewise.model.numbers import Exact

MAX_WAYS = 1_000
TOO_MANY_WAYS = f"it gives more than {MAX_WAYS:,} ways to do the job"


class Way(NamedTuple):
    """A crew. Times are in the table's unit.

    Attributes:
        time: Its duration, if it has its own.
        units: How much it takes of each resource of which it does not take one unit.
        setup: The part of `time` that is set-up, if that is its own too.
    """

    crew: tuple[str, ...]
    time: Exact | None = None
    units: tuple[tuple[str, Exact], ...] = ()
    setup: Exact | None = None

    def amount_of(self, name: str) -> Exact:
        """Return how much it takes of one of its resources."""
        return dict(self.units).get(name, 1)

    def joined(self, other: "Way") -> "Way":
        """Return both crews at once. Where they differ in time or amount, this one counts."""
        return Way(
            tuple(dict.fromkeys(self.crew + other.crew)),
            other.time if self.time is None else self.time,
            tuple((dict(other.units) | dict(self.units)).items()),
            other.setup if self.time is None else self.setup,
        )

    def taking(self, amount: Exact) -> "Way":
        """Return it with an amount of each of its resources that has none of its own."""
        units = dict.fromkeys(self.crew or [""], amount) | dict(self.units)
        return self if amount == 1 else self._replace(units=tuple(units.items()))


def any_of(names: Iterable[str]) -> list[Way]:
    """Return a way for each of some resources."""
    return [Way((name,)) for name in names]


def so_many_of(ways: list[Way], amount: Exact, pools: Collection[str]) -> list[Way]:
    """Return the ways to take an amount of some choices. Raises `ValueError` if they are too many.

    Three of five people are any three of them, while three of a pool are its units.
    """
    are_individuals = all(len(way.crew) == 1 and way.crew[0] not in pools and not way.units for way in ways)
    if not (are_individuals and amount % 1 == 0 and 1 < amount <= len(ways)):
        return [way.taking(amount) for way in ways]
    if comb(len(ways), int(amount)) > MAX_WAYS:
        raise ValueError(f"{TOO_MANY_WAYS}. List those who are alike as one resource with a count")
    slowest_first = sorted(ways, key=lambda way: -(way.time or 0))
    return [reduce(Way.joined, team) for team in combinations(slowest_first, int(amount))]


def with_units(ways: list[Way], units: Exact | Mapping[str, Exact]) -> list[Way]:
    """Return some ways with one amount of all their resources, or with amounts by name, which may be the crew."""
    if not isinstance(units, Mapping):
        return [way.taking(units) for way in ways or [Way(())]]
    named = [way if way.crew else way._replace(crew=tuple(units)) for way in ways or [Way(())]]
    if fault := stray_units([units], [way.crew for way in named]):
        raise ValueError(fault)
    return [way._replace(units=tuple({**units, **dict(way.units)}.items())) for way in named]


def together(ones: list[Way], others: list[Way]) -> list[Way]:
    """Return each of some ways joined with each of some others."""
    if not ones or not others:
        return ones or others
    return [one.joined(other) for one, other in product(ones, others)]


def combine(columns: dict[str, list[list[Way]]], fixed: list[bool], both_bind: bool, faults: Faults) -> list[list[Way]]:
    """Return each row's ways over all columns. A `fixed` row keeps the machine that it names.

    Options stand in place of the machine, unless `both_bind`: they are then another kind of resource.
    """
    if len(columns) == 1:
        return next(iter(columns.values()))
    count = len(next(iter(columns.values())))
    machines, choices, people = (columns.get(field) or [[]] * count for field in ("resource", "options", "person"))
    ways: list[list[Way]] = []
    for row, (machine, choice, person) in enumerate(zip(machines, choices, people, strict=True)):
        if both_bind:
            first = together(machine, choice)
        elif machine and choice and fixed and fixed[row]:
            first = [way for way in choice if way.crew == machine[0].crew] or machine
        else:
            first = choice or machine
        if len(first) * len(person) > MAX_WAYS:
            faults.add(row, "options", TOO_MANY_WAYS)
        ways.append(together(first, person))
    return ways


def distinct_ways(ways: Iterable[list[Way]]) -> list[Way]:
    """Return the ways of some rows. Rows with equal cells share one list, which is looked at only once."""
    return [way for own in {id(own): own for own in ways}.values() for way in own]


def names_in(ways: Iterable[list[Way]]) -> list[str]:
    """Return the resources that some rows name, in order."""
    return list(dict.fromkeys(name for own in ways for way in own for name in way.crew))


def largest_amounts(ways: Iterable[list[Way]]) -> dict[str, Exact]:
    """Return the most that one job takes of each resource that is not always taken as one unit."""
    largest: dict[str, Exact] = {}
    for way in distinct_ways(ways):
        for name, amount in way.units:
            largest[name] = max(amount, largest.get(name, 0))
    return largest
