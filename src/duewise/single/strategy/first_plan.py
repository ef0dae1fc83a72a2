"""The plan that a search starts from: earliest due date first, or an old plan mended."""

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.instance import Instance
from duewise.model.schedule import Timing
from duewise.runtime.clock import Clock
from duewise.single.problem.reduction import Reduction, by_date, inherited
from duewise.single.search.moves import Moves


def all_on_time(instance: Instance) -> Timing:
    """Return the order by earliest inherited date. If any plan has no late job, this one has none."""
    arrays = instance.arrays
    return Timing.of_order(
        instance,
        by_date(arrays.precedence.order, inherited(arrays.precedence, np.minimum(arrays.dues, arrays.deadlines))),
    )


def placement_of(reduction: Reduction, timing: Timing) -> Ints:
    """Return the placement that keeps on time the jobs that an order does. It fits if the order is a plan."""
    return reduction.problem.place(~timing.late[reduction.problem.jobs])


def first_placement(reduction: Reduction, by_due: Timing) -> Ints:
    """Return a placement that fits: all on time if possible, else those on time in `by_due`, else none."""
    problem = reduction.problem
    for on_time in (np.ones(len(problem), bool), ~by_due.late[problem.jobs]):
        if problem.fits(placement := problem.place(on_time)):
            return placement
    return problem.hard_rows


def old_order(instance: Instance, reduction: Reduction, ids: list[str]) -> Timing:
    """Return an old order, as near as today's jobs allow. It may miss a hard deadline.

    Unknown ids are skipped, new jobs go last, and a job is pulled ahead of any that now needs it.
    """
    rows = np.array([instance.rows[id] for id in dict.fromkeys(ids) if id in instance.rows], np.int64)
    positions = np.full(len(instance), NEVER)
    positions[rows] = np.arange(len(rows))
    return Timing.of_order(instance, by_date(reduction.due_order, inherited(instance.arrays.precedence, positions)))


def mended(reduction: Reduction, old: Timing) -> Ints:
    """Return the placement of an old order. If it misses a hard deadline, on-time jobs are let go until that is met."""
    problem, placement = reduction.problem, placement_of(reduction, old)
    return placement if problem.fits(placement) else Moves(problem, Clock()).repair(placement, np.zeros(problem.rows))
