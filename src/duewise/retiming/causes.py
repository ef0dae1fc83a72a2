"""Which jobs and resources make others late, by running long."""

from typing import Any

import numpy as np

from duewise.model.arrays import Bools
from duewise.model.risk import Cause
from duewise.retiming.forward import Course, Runs
from duewise.runtime.jit import FloatTable

MOST_CAUSES = 10


def causes_of(course: Course, runs: Runs, durations: FloatTable, is_late: Bools) -> tuple[list[Cause], list[Cause]]:
    """Return the leading jobs and resources. Each job's overrun counts once for each late job that it holds up.

    `durations` are the jobs' own. A batch's overrun is that of the job in it that takes longest.
    """
    timing = course.timing
    overruns = (runs.durations - timing.durations[:, None]).clip(0)
    overruns[(durations < runs.durations) | runs.is_end_held] = 0
    blames = np.einsum("jr,jr->j", _held_up(course, runs, is_late), overruns)
    total = float(blames.sum())
    visits = timing.visits
    names = [each.id for each in timing.instance.arrays.shop.resources]
    of_resources = np.bincount(visits.resources, blames[visits.jobs], len(names))
    return _leading(timing.instance.ids, blames, total), _leading(names, of_resources, total)


def _held_up(course: Course, runs: Runs, is_late: Bools) -> Any:
    """Follow each late job back along what it waited for last. Return how many come by each job's batch in each run."""
    every_run = np.arange(is_late.shape[1])
    counts = np.vstack([is_late, np.zeros(len(every_run))]).astype(np.float32)  # The last row stands for no job.
    for group in reversed(course.groups):
        for job in group:
            counts[runs.blockers[job], every_run] += counts[job]
    np.add.at(counts, course.leaders[course.mates], counts[course.mates])
    return counts[course.leaders]


def _leading(ids: list[str], blames: Any, total: float) -> list[Cause]:
    if not total:
        return []
    first = np.argsort(-blames, kind="stable")[:MOST_CAUSES].tolist()
    causes = (Cause(ids[place], round(float(blames[place]) / total, 2)) for place in first)
    return [cause for cause in causes if cause.id and cause.share]
