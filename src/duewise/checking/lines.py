"""From the lines of a saved plan, or from a plain order, to starts and units."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import quoted
from duewise.model.grains import span_on
from duewise.model.instance import Instance
from duewise.model.saved import Plan, chosen_mode, plan_lines, start_ticks
from duewise.model.schedule import Timing
from duewise.model.shop import FIRST, FROM_START, TO_FINISH

Way: TypeAlias = tuple[int, list[Any]]
"""A mode, and the units that a line names."""


def timing_of_plan(instance: Instance, plan: Plan) -> Timing:
    """Return a plan that `check` has found valid."""
    lines = plan_lines(plan)
    rows = np.array([instance.rows[line["id"]] for line in lines], np.int64)
    return timing_of(instance, rows, lines, isinstance(plan, Mapping) and may_idle(plan))


def may_idle(plan: Mapping[str, Any]) -> bool:
    """Say whether even one resource may wait in a plan: for frozen jobs, or to be just in time."""
    return bool(plan.get("frozen") or plan.get("just_in_time"))


def timing_of(instance: Instance, rows: Ints, lines: Sequence[Mapping[str, Any]], idles: bool) -> Timing:
    """Return the plan that lines for every job describe. Raises `ValueError` for a line that makes no sense.

    One resource does its jobs back to back, unless the plan `idles`.
    """
    has_starts = any("start" in line for line in lines)
    if not instance.arrays.beyond_one_resource and not (idles and has_starts):
        return Timing.of_order(instance, rows)
    if not has_starts:
        return _laid_out(instance, rows)
    shop, count = instance.arrays.shop, len(instance)
    starts, modes = np.zeros(count, np.int64), shop.modes.starts[:-1].copy()
    units = np.zeros((count, shop.modes.table.shape[1]), np.int64)
    starts[rows] = start_ticks(instance, lines)
    for row, line in zip(rows.tolist(), lines, strict=True):
        ways = chosen_mode(instance, row, line)
        if not ways:
            raise ValueError(f"{quoted(line['id'])} cannot be done by {quoted(line['resource'])}")
        modes[row], own = way_taken(instance, line, ways) if "finish" in line else ways[0]
        if not all(unit is None or (type(unit) is int and abs(unit) < 2**31) for unit in own):
            raise ValueError(f"{quoted(line['id'])}: its unit, {quoted(line['unit'])}, is not a whole number")
        units[row, : len(own)] = [0 if unit is None else unit - 1 for unit in own]
    return Timing(instance, rows, starts, modes, units)


def way_taken(instance: Instance, line: Mapping[str, Any], ways: Sequence[Way]) -> Way:
    """Return the way that has a line's finish, or else the first. The same resources may do it quickly or slowly.

    In a batch a job can end later than it would alone, so there the longest that is over by then will do.
    """
    if len(ways) == 1:
        return ways[0]
    shop = instance.arrays.shop
    modes = np.array([mode for mode, _ in ways])
    ends = shop.spans(modes, start_ticks(instance, [line]).repeat(len(ways)))[1]
    finish = start_ticks(instance, [line], "finish")[0]
    is_possible = (ends == finish) | (shop.can_batch[modes] & (ends < finish))
    return ways[int(np.argmax(np.where(is_possible, ends, -NEVER)))]


def _laid_out(instance: Instance, rows: Ints) -> Timing:
    """Put each job, in the given order, after those so far on the units where it ends first."""
    shop, count = instance.arrays.shop, len(instance)
    links = shop.links
    if count and (shop.amounts or links.is_limited.any()):
        raise ValueError(f"with {shop.newer_rule}, an order alone is no plan: each job needs its start")
    starts, finishes, modes = [0] * count, [0] * count, shop.modes.starts[:-1].copy()
    units, bounds = (
        np.zeros((count, shop.modes.table.shape[1]), np.int64),
        np.searchsorted(links.after, np.arange(count + 1)),
    )
    states: list[list[tuple[int, int]]] = [
        [] for _ in shop.resources
    ]  # Each unit in use: when it is free, and its family.

    def first_unit(resource: int, family: int) -> tuple[int, int]:
        line, table, own = shop.resource_line(resource), shop.setups.get(resource, {}), states[resource]
        known = own + [(0, FIRST)] * (len(own) < int(shop.counts[resource]))
        return min(
            (max(free, line.reached(line.worked(free) + table.get((last, family), 0))), unit)
            for unit, (free, last) in enumerate(known)
        )

    for job in rows.tolist():
        least = [max(int(shop.releases[job]), int(shop.pins[job]) * (shop.pins[job] != NEVER)), 0]
        for link in range(bounds[job], bounds[job + 1]):
            time, lag = (
                (starts if links.types[link] & FROM_START else finishes)[links.before[link]],
                int(links.lags[link]),
            )
            line = shop.lag_line(link)
            time = line.reached(line.worked(time) + lag) if line else time + lag
            end = bool(links.types[link] & TO_FINISH)
            least[end] = max(least[end], time)
        ways = []
        family = int(shop.families[job])
        for mode in range(shop.modes.starts[job], shop.modes.starts[job + 1]):
            duration, crew = int(shop.modes.durations[mode]), shop.modes.crews[mode]
            taken = {resource: first_unit(resource, family) for resource in shop.modes.members[crew] if duration}
            ready = max([least[0], *(time for time, _ in taken.values())])
            start = finish = max(least)
            if duration:
                start, finish = span_on(shop.crew_line(crew), duration, ready, least[1], shop.unbroken[job])
            ways.append((finish, mode, start, taken))
        finishes[job], modes[job], starts[job], taken = min(ways)
        for slot, (resource, (_, unit)) in enumerate(taken.items()):
            units[job, slot], states[resource][unit : unit + 1] = unit, [(finishes[job], family)]
    return Timing.of_starts(instance, np.array(starts, np.int64), modes, units)
