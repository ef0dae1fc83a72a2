"""A plan by unit and by order, for the board and the plots."""

from dataclasses import dataclass

import numpy as np

from duewise.model.arrays import Ints
from duewise.model.graph import connected_groups
from duewise.model.result import Result
from duewise.model.schedule import Timing, Visits, moments, say_unit
from duewise.writing.report.figures import on_axis


@dataclass(frozen=True)
class Lanes:
    """Each unit's lane, and each stay on one. Jobs that take no unit share a last lane.

    Attributes:
        resources: Each lane's resource, or -1.
        rows, lanes: Each stay's job and lane.
        setups: How long before the job's start its set-up begins, on the axis.
        setup_times: The working time of that set-up.
    """

    titles: list[str]
    resources: list[int]
    rows: Ints
    lanes: Ints
    setups: list[float]
    setup_times: list[int | float]


def by_unit(result: Result) -> Lanes:
    """Return the lanes of a plan."""
    instance, timing = result.instance, result.timing
    shop, visits = instance.arrays.shop, _pooled(timing)
    heads, rest = np.flatnonzero(~visits.follows), timing.order[~np.isin(timing.order, visits.jobs)]
    resources = visits.resources[heads].tolist()
    titles = [
        say_unit(shop.resources[place], None if shop.is_shared[place] else int(unit) + 1) or "All work"
        for place, unit in zip(resources, visits.units[heads], strict=True)
    ]
    starts, begun = timing.starts[visits.jobs], timing.starts[visits.jobs]
    for place in shop.setups:
        line, own = shop.resource_line(place), (visits.resources == place) & (visits.setups > 0)
        begun[own] = line.reaches(line.works(starts[own]) - visits.setups[own] + 1) - 1
    setups, some = [0.0] * (len(starts) + len(rest)), np.flatnonzero(visits.setups)
    for stay, *ends in zip(
        some.tolist(), *(moments(instance, own[some], resumed=True) for own in (begun, starts)), strict=True
    ):
        setups[stay] = (on_axis(ends[1]) or 0) - (on_axis(ends[0]) or 0)
    lanes = np.append(np.cumsum(~visits.follows) - 1, np.full(len(rest), len(heads)))
    return Lanes(
        titles + ["No resource"] * bool(len(rest)),
        resources + [-1] * bool(len(rest)),
        np.append(visits.jobs, rest),
        lanes,
        setups,
        [*map(instance.time, visits.setups.tolist()), *[0] * len(rest)],
    )


def _pooled(timing: Timing) -> Visits:
    """Return the stays, with all those on a resource that is taken by amounts in one lane."""
    visits = timing.visits
    units = np.where(timing.instance.arrays.shop.is_shared[visits.resources], 0, visits.units)
    order = np.lexsort((timing.starts[visits.jobs], units, visits.resources))
    return Visits._make(own[order] for own in visits._replace(units=units))


def by_order(result: Result) -> tuple[list[str], Ints]:
    """Return the orders' names, in order of start, and each job's order. Linked jobs with no name for it are one."""
    instance, rows = result.instance, result.timing.order.tolist()
    graph, names, ids = instance.arrays.precedence, instance.context.names, instance.ids
    groups = connected_groups(len(instance), graph.needs, graph.dependants).tolist()
    lasts = {groups[row]: row for row in np.argsort(result.timing.finishes, kind="stable").tolist()}
    labels = {group: " ".join([ids[row], *names[row : row + 1]]).strip() for group, row in lasts.items()}
    own = [
        order or labels[group] for order, group in zip(instance.context.orders or [""] * len(ids), groups, strict=True)
    ]
    numbers = {title: number for number, title in enumerate(dict.fromkeys(own[row] for row in rows))}
    return list(numbers), np.array([numbers[title] for title in own], np.int64)
