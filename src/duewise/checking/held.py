"""Checks on jobs that are held until some way into a break, which a plan of format 2 could get wrong."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from duewise.model.errors import MAX_LISTED, listed, quoted
from duewise.model.formats import format_2_finishes, restated
from duewise.model.schedule import Timing, datetimes, for_json, say_moment


def held_problems(timing: Timing) -> list[str]:
    """List the jobs that meet a date in ticks, and not on the clock."""
    instance, dates = timing.instance, timing.instance.arrays.dates
    if not dates:
        return []
    faults = {
        "finishes after its hard deadline": timing.finish_instants > dates.deadlines,
        "is late, but is counted as on time": (timing.finish_instants > dates.dues) & ~timing.late,
    }
    found = [f"{quoted(instance.ids[job])} {fault}" for fault, jobs in faults.items() for job in np.flatnonzero(jobs)]
    return found[:MAX_LISTED]


def respelled(timing: Timing, lines: Sequence[Mapping[str, Any]], notes: list[str]) -> list[Mapping[str, Any]]:
    """Return the lines of an earlier format, with today's times where they have that format's. A note names those."""
    found = list(lines)
    positions = np.flatnonzero(restated(timing)[timing.order])
    if not len(positions):
        return found
    now = timing.columns(positions)
    earlier = datetimes(timing.instance, format_2_finishes(timing)[timing.order[positions]])
    moved = []
    for index, (position, then) in enumerate(zip(positions.tolist(), earlier, strict=True)):
        line = lines[position]
        if line.get("finish") != for_json(then):
            continue
        fields = ["finish", "effective_due"] + (["start"] if line.get("start") == line["finish"] else [])
        found[position] = {**line, **{field: now[field][index] for field in fields}}
        if then != now["finish"][index]:
            moved.append(index)
    if moved:
        first = moved[0]
        notes.append(
            f"The release that saved this plan put {listed(now['id'][index] for index in moved)} elsewhere in a break: "
            f"{quoted(now['id'][first])} ends at {say_moment(now['finish'][first])}, not {say_moment(earlier[first])}."
        )
    return found
