"""Repair and local search, for any precedence graph."""

import numpy as np

from duewise.model.arrays import Floats, Ints, offsets, stable_order, totals
from duewise.runtime.clock import Clock
from duewise.single.problem.problem import Problem
from duewise.single.search import move_kernels
from duewise.single.search.move_kernels import MAX_EJECTED, PIN, ROW

TRIAL_STEPS = 20_000_000
"""Arcs walked in one pass of trial moves. It keeps very long chains and wide hubs from going quadratic."""
MIN_STEPS = 100
MAX_WISHES = 20_000
"""Late jobs that a repair tries to fit in. Those that the prices rank lower almost never do."""


class Moves:
    """Holds the tables that the move kernels work on. One thread at a time."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self._clock = problem, clock
        user_starts, users = problem.users
        self._jobs = np.zeros((len(problem) + 1, 8), np.int64)
        for column, values in enumerate((problem.durations, problem.penalties, problem.due_rows, problem.hard_rows)):
            self._jobs[:-1, column] = values
        self._jobs[:, move_kernels.NEEDS] = problem.starts
        self._jobs[:, move_kernels.USERS] = user_starts + len(users)
        self._steps = max(MIN_STEPS, TRIAL_STEPS // max(len(problem), 1))
        lines = len(problem) + (MAX_EJECTED + 2) * min(self._steps + 2, len(problem))
        self._tables = self._jobs, np.concatenate([problem.needs, users]), np.empty((lines, 3), np.int64)
        self._by_due = stable_order(problem.due_rows)

    def margins(self, placement: Ints, rates: Floats) -> tuple[Floats, Floats]:
        """Return what it costs at `rates` to change each job between late and on time, and the work moved."""
        self._load(placement)
        costs, works = np.empty(len(placement)), np.empty(len(placement))
        move_kernels.appraise(*self._tables, np.append(rates, 0), self._steps, self._clock.flag, costs, works)
        self._clock.check()
        return costs, works

    def repair(self, placement: Ints, rates: Floats) -> Ints:
        """Make a placement fit, by letting go what loses least, and then fill the time that is left."""
        keys = np.divide(*self.margins(placement, rates))
        move_kernels.shed(*self._tables, self._by_due, keys.copy(), self._spare(placement), self._clock.flag)
        self._clock.check()
        shed = self._jobs[:-1, ROW].copy()
        wishes = np.flatnonzero(shed > self.problem.due_rows)
        keys = np.where(placement[wishes] < shed[wishes], -keys[wishes], keys[wishes])
        if len(wishes) > MAX_WISHES:
            best = np.argpartition(keys, MAX_WISHES)[:MAX_WISHES]
            wishes, keys = wishes[best], keys[best]
        wishes = wishes[np.argsort(keys, kind="stable")]
        move_kernels.fill(*self._tables, wishes, self._tree(shed), self._steps, self._clock.flag)
        return self._jobs[:-1, ROW].copy()

    def by_date(self, wishes: Ints) -> Ints:
        """Return the placement that puts each of these jobs on time, in order of date, if it still fits."""
        self._load(self.problem.hard_rows)
        wishes, tree = wishes[stable_order(self.problem.due_rows[wishes])], self._tree(self.problem.hard_rows)
        move_kernels.fill(*self._tables, wishes, tree, self._steps, self._clock.flag)
        return self._jobs[:-1, ROW].copy()

    def anneal(
        self, placement: Ints, rates: Floats, core: Ints, moves: int, heat: float, credit: float, seed: int
    ) -> Ints:
        """Return a placement that fits, after so many exchanges among the `core` jobs. It may be worse."""
        self._load(placement)
        rows = self.problem.due_rows[core]
        due_by = offsets(np.bincount(rows, minlength=self.problem.rows))[1:]
        core, state = core[np.argsort(rows, kind="stable")], np.array([1 + seed % (2**31 - 2)])
        tree, rates = self._tree(placement), np.append(rates, 0)
        move_kernels.anneal(
            *self._tables, core, due_by, tree, rates, moves, heat, credit, self._steps, state, self._clock.flag
        )
        return self._jobs[:-1, ROW].copy()

    def _load(self, placement: Ints) -> None:
        due, hard = self.problem.due_rows, self.problem.hard_rows
        self._jobs[:-1, ROW] = placement
        self._jobs[:-1, PIN] = np.where(placement <= due, np.minimum(due, hard), hard)

    def _spare(self, placement: Ints) -> Ints:
        problem = self.problem
        lengths = np.diff(problem.capacities, prepend=0, append=2**60)
        return lengths - totals(placement, problem.durations, problem.rows + 1)

    def _tree(self, placement: Ints) -> Ints:
        spare = self._spare(placement)
        width = 1 << (len(spare) - 1).bit_length()
        tree = np.zeros((2 * width, 2), np.int64)
        tree[width : width + len(spare)] = spare[:, None]
        while width > 1:
            left, right = tree[width : 2 * width : 2], tree[width + 1 : 2 * width : 2]
            tree[width // 2 : width, 0] = left[:, 0] + right[:, 0]
            tree[width // 2 : width, 1] = np.minimum(left[:, 1], left[:, 0] + right[:, 1])
            width //= 2
        return tree
