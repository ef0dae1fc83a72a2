"""Validation of how much the jobs take: units of a pool, and room in a batch."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from duewise.model.arrays import Ints
from duewise.model.errors import Faults, InputError, listed, quoted
from duewise.model.job import Resource
from duewise.model.numbers import Exact
from duewise.model.shop import TO_FINISH, Amounts, Shop
from duewise.model.staffing import MAX_UNITS, Crew, Units

MAX_PARTS = 10**9
"""Into how many parts a unit, or a batch, may have to be cut for every amount to be a whole number of them."""
MAX_LOAD = 2**62
"""The most that all the work may come to, in parts times ticks, for its sums to stay within 64 bits."""


def counted_crew(names: Crew, units: Mapping[str, Exact]) -> tuple[Crew, Units]:
    """Return a crew with each name once, and how much it takes of each. A name that is repeated counts each time."""
    amounts = {name: units.get(name, 1) * names.count(name) for name in names}
    taken = {name: amount for name, amount in amounts.items() if amount}
    return tuple(taken), () if all(amount == 1 for amount in taken.values()) else tuple(taken.values())


def units_fault(units: Mapping[str, Exact]) -> str:
    """Say what is wrong with the units that a job asks for, if anything."""
    for name, amount in units.items():
        if not 0 <= amount <= MAX_UNITS:
            return f"what it takes of {quoted(name)} must be from 0 to {MAX_UNITS:,}"
        if amount.denominator > MAX_PARTS:
            return f"its share of {quoted(name)} has too many decimals for exact arithmetic. Round it"
    return ""


def stray_units(units: Sequence[Mapping[str, Exact]], crews: Sequence[Crew]) -> str:
    """Say which resources a job's units name that none of its crews has, if any."""
    known = {"", *(name for crew in crews for name in crew)}
    strays = dict.fromkeys(name for own in units for name in own if name not in known)
    return f"they name {listed(strays)}, which is not among the job's resources" if strays else ""


def amounts_of(
    members: Sequence[tuple[int, ...]],
    units: Sequence[Units],
    sizes: Sequence[Exact | None],
    resources: Sequence[Resource],
    faults: Faults,
) -> Amounts | None:
    """Return the amounts in whole parts, given each crew's units and each job's size. None if all are plain."""
    has_batches = any(resource.batch is not None for resource in resources)
    if not (has_batches or any(units)):
        return None
    parts = [1] * len(resources)
    for crew, own in zip(members, units, strict=True):
        for resource, amount in zip(crew, own, strict=False):
            if amount != 1 and resources[resource].batch is not None:
                raise InputError(
                    f"resource {quoted(resources[resource].id)}: units and batch are not supported together. "
                    "Say by a job's size how much of a batch it takes"
                )
            parts[resource] = math.lcm(parts[resource], amount.denominator)
    size_unit, whole_sizes = _whole_sizes(sizes, faults) if has_batches else (Fraction(1), [1] * len(sizes))
    for place, given in enumerate(resources):
        if given.batch is not None:
            parts[place] = int(Fraction(given.batch) / size_unit)
        if parts[place] > MAX_PARTS:
            raise InputError(
                f"resource {quoted(given.id)}: what the jobs take of it has too many digits for exact arithmetic. "
                "Round their units or sizes"
            )
    of_crews = np.zeros((len(members), max([1, *map(len, members)])), np.int64)
    for row, crew, own in zip(of_crews, members, units, strict=True):
        row[: len(crew)] = [amount * parts[each] for each, amount in zip(crew, own or [1] * len(crew), strict=True)]
    too_large = MAX_PARTS + 1
    capped = np.array([min(size, too_large) for size in whole_sizes], np.int64)
    return Amounts(np.array(parts, np.int64), of_crews, capped, size_unit)


def _whole_sizes(sizes: Sequence[Exact | None], faults: Faults) -> tuple[Fraction, list[int]]:
    """Return the largest size that divides every job's, and each job's as a multiple of that."""
    known: list[Exact] = []
    for row, size in enumerate(sizes):
        if size is not None and size <= 0:
            faults.add(row, "size", "a job's size in a batch must be above zero")
        known.append(size if size is not None and size > 0 else 1)
    distinct = set(known) or {1}
    unit = Fraction(
        math.gcd(*(size.numerator for size in distinct)), math.lcm(*(size.denominator for size in distinct))
    )
    multiples = {size: int(size / unit) for size in distinct}
    return unit, [multiples[size] for size in known]


def needless_modes(shop: Shop) -> Ints:
    """Return the modes that take more than there is, of the jobs that have another."""
    jobs = shop.modes.jobs
    is_oversized = shop.is_oversized.any(axis=1)
    return np.flatnonzero(is_oversized & np.isin(jobs, jobs[~is_oversized]))


def needless_setups(shop: Shop) -> list[int]:
    """Return the shared resources that have set-ups, but no job with a family."""
    modes = shop.modes
    with_family = modes.table[modes.crews[shop.families[modes.jobs] >= 0]]
    return [resource for resource in shop.setups if shop.is_shared[resource] and resource not in with_family]


def refuse_pairs(shop: Shop, ids: Sequence[str]) -> None:
    """Raise an `InputError` for two rules that are not supported together, or for amounts that could overflow."""
    modes, links = shop.modes, shop.links
    for resource in shop.setups:
        if shop.is_shared[resource]:
            raise InputError(
                f"resource {quoted(shop.resources[resource].id)}: units and set-ups are not supported together, "
                "since a set-up is of one whole unit. Name in each set-up the resource that it is for"
            )
    crews = modes.table[modes.crews]
    on_batch = np.append(shop.has_batches, False)[crews] & (modes.durations > 0)[:, None]
    for mode in np.flatnonzero(shop.can_batch & (on_batch.sum(axis=1) > 1))[:1].tolist():
        names = listed(shop.resources[resource].id for resource in crews[mode, on_batch[mode]])
        raise InputError(
            f"job {quoted(ids[modes.jobs[mode]])}: a batch on two resources at once is not supported: {names}"
        )
    held = np.intersect1d(links.after[links.types & TO_FINISH > 0], modes.jobs[shop.can_batch])
    if len(held):
        raise InputError(
            f"job {quoted(ids[held[0]])}: batch and a link to its finish (FF or SF) are not supported together, "
            "since a batch ends as one. Link its start instead"
        )
    if modes.durations.sum(dtype=float) * float(shop.loads.sum(axis=1).max(initial=1)) > MAX_LOAD:
        raise InputError(
            "the jobs' durations times their units or sizes could outgrow exact arithmetic. Use fewer decimals"
        )
