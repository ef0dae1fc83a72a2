"""An instance as the paper sees it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from duewise.model.arrays import NEVER, Ints, offsets, owners
from duewise.model.errors import InputError, quoted
from duewise.model.instance import Instance
from duewise.single.problem.graph_kernels import CHAIN
from duewise.single.problem.problem import Problem
from duewise.single.problem.reduction import Reduction, reduce


@dataclass(frozen=True, eq=False)
class Chains:
    """Jobs on disjoint paths, numbered path by path. Times and penalties are divided by their common divisors.

    Attributes:
        rows: Each job's index in the instance.
        durations: The paper's p_j.
        penalties: Its w_j, in units of `unit`.
        levels: Its i(j), from 0: the job's date in `dates`, or k if it cannot incur a penalty.
        dates: Its D_1 < ... < D_k.
        bounds: Path P is the jobs from `bounds[P]` to before `bounds[P + 1]`.
        sunk: The penalties of jobs that are overdue at time 0, which the paper does not have.
        unit: The instance's penalty for one unit of `penalties`.
    """

    rows: Ints
    durations: Ints
    penalties: Ints
    levels: Ints
    dates: Ints
    bounds: Ints
    sunk: int
    unit: float

    @classmethod
    def from_instance(cls, instance: Instance) -> "Chains":
        """Return the paths of an instance without hard deadlines; any other is an `InputError`."""
        refuse_deadlines(instance)
        reduction = reduce(instance.arrays, prune=False)
        refuse_branches(instance, reduction.problem)
        return cls.of(reduction)

    @classmethod
    def of(cls, reduction: Reduction) -> "Chains":
        """Return the paths of a problem that is known to be chains."""
        problem, unit = reduction.problem, reduction.coin / reduction.arrays.penalty_scale
        jobs = problem.jobs, problem.durations, problem.penalties, problem.due_rows
        return cls(*jobs, problem.dates, problem.bounds, problem.sunk, unit)

    @property
    def paths(self) -> list[slice]:
        """The jobs of each path."""
        return [slice(first, end) for first, end in pairwise(self.bounds.tolist())]

    @cached_property
    def path_of(self) -> Ints:
        """Each job's path."""
        return owners(self.bounds)

    @cached_property
    def work_before(self) -> Ints:
        """The durations of all lower-numbered jobs, for each job and one past the last, where it is Gamma."""
        return offsets(self.durations)

    def penalty(self, order: Ints) -> int:
        """Return the penalty of running the jobs in `order`, in units of `unit`."""
        late = np.cumsum(self.durations[order]) > np.append(self.dates, NEVER)[self.levels[order]]
        return self.sunk + int(self.penalties[order] @ late)


def refuse_deadlines(instance: Instance) -> None:
    """Raise an `InputError` if a job has a hard deadline, or the instance is a shop."""
    if reason := instance.arrays.beyond_one_resource:
        raise InputError(f"it is for one resource and flat penalties, and these jobs have {reason}")
    hard = np.flatnonzero(instance.arrays.deadlines != NEVER)
    if len(hard):
        raise InputError(f"it cannot honour hard deadlines, and {quoted(instance.ids[hard[0]])} has one")


def refuse_branches(instance: Instance, problem: Problem) -> None:
    """Raise an `InputError` that names two linked jobs that may run in either order, if there are any."""
    if problem.is_chains:
        return
    component = int(np.argmax(problem.shapes != CHAIN))
    for job in range(problem.bounds[component] + 1, problem.bounds[component + 1]):
        if job - 1 not in problem.needs[problem.starts[job] : problem.starts[job + 1]]:
            one, other = (quoted(instance.ids[row]) for row in problem.jobs[job - 1 : job + 1])
            raise InputError(f"it needs precedences that form chains, but {one} and {other} are on different branches")
