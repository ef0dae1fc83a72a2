"""The compact on-time model, for HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from duewise.model.arrays import Bools, Floats, Ints
from duewise.runtime.clock import Clock
from duewise.runtime.highs import TRUSTED_COEFFICIENT, TRUSTED_TOTAL, Program, Rows
from duewise.single.problem.problem import Problem

MAX_DENSE_ENTRIES = 60_000
"""Up to here each capacity row is written out, which lets HiGHS find cover cuts; above, rows are chained."""


def is_trusted(problem: Problem) -> bool:
    """Say whether the numbers are small enough for HiGHS's search to tell one unit from none."""
    return all(
        values.max(initial=0) <= TRUSTED_COEFFICIENT and values.sum() <= TRUSTED_TOTAL
        for values in (problem.durations, problem.penalties)
    )


@dataclass(frozen=True, eq=False)
class Model:
    """A variable for each (job, row) that says "done by then", where the job or one that needs it is due then.

    Attributes:
        kept: The jobs that are held on time; `floor` is their placement.
        jobs, rows: Each variable's job and row.
        nexts: The row of the job's next variable, or its row in `floor`.
        gains: The penalty that each variable avoids.
        implied: Pairs of variables of which the first implies the second.
    """

    problem: Problem
    kept: Bools
    floor: Ints
    jobs: Ints
    rows: Ints
    nexts: Ints
    gains: Ints
    implied: Ints

    @classmethod
    def of(cls, problem: Problem, limit: int, free: Bools | None = None, kept: Bools | None = None) -> "Model | None":
        """Model the choice for the `free` jobs, with the `kept` ones on time; None past `limit` variables."""
        kept = np.zeros(len(problem), bool) if kept is None else kept
        floor = problem.place(kept)
        open_jobs = (problem.due_rows < floor) & (True if free is None else free)
        if np.count_nonzero(open_jobs) > limit:
            return None
        wanted = {job: {int(problem.due_rows[job])} for job in np.flatnonzero(open_jobs).tolist()}
        numbers: dict[tuple[int, int], int] = {}
        arcs: list[tuple[int, int, int]] = []
        nexts: list[int] = []
        for job in np.flatnonzero(problem.place(open_jobs) < floor)[::-1].tolist():
            own = sorted(wanted.pop(job, ()))
            for row, following in pairwise([*own, int(floor[job])]):
                numbers[job, row] = len(nexts)
                nexts.append(following)
            for need in problem.needs[problem.starts[job] : problem.starts[job + 1]].tolist():
                passed = [row for row in own if row < floor[need]]
                wanted.setdefault(need, set()).update(passed)
                arcs += [(job, need, row) for row in passed]
            if len(numbers) + len(arcs) // 4 > limit:
                return None
        implied = [(numbers[job, row], numbers[need, row]) for job, need, row in arcs]
        implied += [(one, one + 1) for (job, _), one in numbers.items() if nexts[one] < floor[job]]
        jobs, rows = np.array(list(numbers), np.int64).reshape(-1, 2).T
        gains = np.where(problem.due_rows[jobs] < floor[jobs], _gains(problem, jobs, rows), 0)
        pairs = np.array(implied, np.int64).reshape(-1, 2)
        return cls(problem, kept, floor, jobs, rows, np.array(nexts, np.int64), gains, pairs)

    @cached_property
    def _used(self) -> Ints:
        """The rows at which the variables' load can change. Each stands for the rows up to the next."""
        return np.union1d(self.rows, self.nexts[self.nexts < self.problem.rows])

    def rates(self, clock: Clock) -> Floats:
        """Return the LP's optimal rates; zeros if HiGHS fails."""
        program, per_unit = self._program(clock, 0, dense=True)
        solution, slack = program.relax(), self.problem.slack(self.floor)
        prices = np.zeros(self.problem.rows)
        if solution:
            for index, (first, end) in enumerate(pairwise([*self._used.tolist(), len(prices)])):
                prices[first + np.argmin(slack[first:end])] = solution.prices[index] * per_unit
        return np.cumsum(prices[::-1])[::-1].copy()

    def search(
        self,
        clock: Clock,
        seed: int,
        start: Ints | None,
        nodes: int | None,
        gap: float = 0.0,
        on_plan: Callable[[Ints], None] | None = None,
    ) -> tuple[Ints | None, int]:
        """Return the best placement that HiGHS finds, which the caller must test, and a bound for the model."""
        problem = self.problem
        ceiling = problem.penalty(self.floor)
        if not len(self.jobs):
            return self.floor, ceiling
        used = self._used
        dense = int((np.searchsorted(used, self.nexts) - np.searchsorted(used, self.rows)).sum()) <= MAX_DENSE_ENTRIES
        program, _ = self._program(clock, seed, dense)
        whole = np.ones(len(self.jobs), bool) if dense else self.gains > 0
        values = None if start is None else (start[self.jobs] <= self.rows).astype(float)
        if on_plan:
            program.on_improvement(lambda point: on_plan(self._placement(point)))
        solution, bound = program.branch(whole, values, nodes, gap, ceiling if is_trusted(problem) else 0)
        proven = math.ceil(max(bound, 0)) if is_trusted(problem) else 0
        return self._placement(solution.values) if solution else None, proven

    def _placement(self, point: Floats) -> Ints:
        on_time = self.kept.copy()
        on_time[self.jobs[(self.gains > 0) & (point[: len(self.jobs)] > 0.5)]] = True
        return self.problem.place(on_time)

    def _program(self, clock: Clock, seed: int, dense: bool) -> tuple[Program, float]:
        """Return the program, and what turns its prices into the problem's."""
        problem, count = self.problem, len(self.jobs)
        trusted = is_trusted(problem)
        time_unit = 1.0 if trusted else max(1.0, problem.durations.max() / 1e4)
        coin = 1.0 if trusted else max(1.0, problem.penalties.max() / 1e4)
        used = self._used
        room = np.minimum.reduceat(problem.slack(self.floor), used) / time_unit
        works = problem.durations[self.jobs] / time_unit
        first, end = np.searchsorted(used, self.rows), np.searchsorted(used, self.nexts)
        variables, loads = np.arange(count), np.arange(0 if dense else len(used))
        if dense:
            columns = np.repeat(variables, end - first)
            rows = first[columns] + np.arange(len(columns)) - np.searchsorted(columns, columns)
            capacity = Rows(rows, columns, works[columns], room)
        else:  # Each row has a variable for its load: at least the last row's load and the work that is new.
            ending = end < len(used)
            capacity = Rows(
                np.concatenate([first, end[ending], loads, loads[1:]]),
                np.concatenate([variables, variables[ending], count + loads, count + loads[:-1]]),
                np.concatenate([works, -works[ending], -np.ones(len(loads)), np.ones(len(loads[1:]))]),
                np.zeros(len(used)),
            )
        costs = np.concatenate([-self.gains / coin, np.zeros(len(loads))])
        program = Program(costs, np.concatenate([np.ones(count), room[loads]]), clock, seed)
        program.add(capacity)
        program.add(Rows.ordering(self.implied[:, 0], self.implied[:, 1]))
        return program, coin / time_unit


def _gains(problem: Problem, jobs: Ints, rows: Ints) -> Ints:
    """Credit each job's penalty to its last variable that is not after its due row."""
    in_time = rows <= problem.due_rows[jobs]
    followed = np.append(in_time[1:] & (jobs[1:] == jobs[:-1]), False)[: len(jobs)]
    return np.where(in_time & ~followed, problem.penalties[jobs], 0)
