"""Finds hard deadlines that cannot be met together, and says why."""

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.errors import listed
from duewise.model.instance import Instance
from duewise.model.schedule import moment, say_moment, say_span
from duewise.single.problem.reduction import by_date, inherited


def find_conflict(instance: Instance) -> list[int]:
    """Return jobs whose deadlines cannot all be met, though those of any fewer can; none if a plan exists."""
    arrays, graph = instance.arrays, instance.arrays.precedence
    if (arrays.deadlines == NEVER).all():
        return []
    dates = inherited(graph, arrays.deadlines)
    order = by_date(graph.order, dates)
    missed = np.flatnonzero(np.cumsum(arrays.durations[order]) > dates[order])
    if not len(missed):
        return []
    # All earlier dates can be met, so a subset is a conflict exactly if its work overruns this one.
    date = int(dates[order[missed[0]]])
    suspects = arrays.deadlines <= date
    if date < 0:
        return [int(np.argmax(suspects))]
    holders = (np.bincount(graph.needs[dates[graph.dependants] <= date], minlength=len(dates)) + suspects).tolist()
    durations = arrays.durations.tolist()
    work, conflict = int(arrays.durations[dates <= date].sum()), []
    for suspect in order[suspects[order]].tolist():
        released = [suspect]
        freed = 0
        for job in released:
            holders[job] -= 1
            if not holders[job]:
                freed += durations[job]
                released += graph.of(job)
        if work - freed > date:
            work -= freed
        else:
            conflict.append(suspect)
            for job in released:
                holders[job] += 1
    return conflict


def describe_conflict(instance: Instance, jobs: list[int]) -> str:
    """Say in words why the jobs' deadlines cannot all be met."""
    arrays = instance.arrays
    names, date = listed(instance.ids[job] for job in jobs), int(arrays.deadlines[jobs].max())
    if date < 0:
        return f"The deadline of {names} is before the start."
    needed = arrays.precedence.closure(jobs)
    one = len(jobs) == 1
    with_needs = (
        f" and what {'it needs' if one else 'they need'} take"
        if len(needed) > len(jobs)
        else " takes"
        if one
        else " take"
    )
    work, room = (say_span(instance, instance.time(ticks)) for ticks in (int(arrays.durations[needed].sum()), date))
    return f"{names}{with_needs} {work}; only {room} can be done by {say_moment(moment(instance, date))}."
