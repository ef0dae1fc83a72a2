"""Is an order a plan, and is a conflict real?"""

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.errors import MAX_LISTED, listed, quoted
from duewise.model.instance import Instance
from duewise.model.schedule import Timing


def order_problems(timing: Timing) -> list[str]:
    """List what is wrong with an order: missing or repeated jobs, broken precedences, missed deadlines."""
    ids, arrays = timing.instance.ids, timing.instance.arrays
    runs = np.bincount(timing.order, minlength=len(ids))
    problems = [
        f"the plan {fault}: {listed(ids[job] for job in np.flatnonzero(jobs))}"
        for fault, jobs in (("leaves out", runs == 0), ("repeats", runs > 1))
        if jobs.any()
    ]
    if problems:
        return problems
    position = np.empty(len(ids), np.int64)
    position[timing.order] = np.arange(len(ids))
    needs, dependants = arrays.precedence.needs, arrays.precedence.dependants
    for arc in np.flatnonzero(position[needs] > position[dependants])[:MAX_LISTED]:
        problems.append(f"{quoted(ids[dependants[arc]])} runs before {quoted(ids[needs[arc]])}, which it needs")
    for job in np.flatnonzero(timing.finishes > arrays.deadlines)[:MAX_LISTED]:
        problems.append(f"{quoted(ids[job])} finishes after its hard deadline")
    return problems


def is_conflict(instance: Instance, jobs: list[int]) -> bool:
    """Say whether the jobs and all that they need take longer than the last of their deadlines."""
    arrays = instance.arrays
    last = max((int(arrays.deadlines[job]) for job in jobs), default=NEVER)
    return int(arrays.durations[arrays.precedence.closure(jobs)].sum()) > last
