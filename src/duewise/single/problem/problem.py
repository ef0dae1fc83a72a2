"""The choice of an on-time set, in integer arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from duewise.model.arrays import Bools, Ints, grouped, offsets, owners, suffix_min, totals
from duewise.single.problem import graph_kernels
from duewise.single.problem.graph_kernels import CHAIN


@dataclass(frozen=True, eq=False)
class Problem:
    """Jobs, numbered in precedence order with each component in one run, and capacity rows.

    A *placement* gives each job a row: the first date by which it is to be finished, or `rows` for
    none. It fits if the work placed up to each row is within that row's capacity, no job is placed
    after one that needs it or after its hard row. A job placed after its due row pays its penalty.

    Attributes:
        jobs: Each job's number in whatever this problem was cut from.
        due_rows: The row of each job's due date; `rows` exactly where the penalty is 0.
        hard_rows: The row of the earliest deadline among the job and all that need it.
        dates: The date of each row, ascending.
        capacities: The work that fits up to each row, never falling.
        starts, needs: Job j waits for `needs[starts[j]:starts[j + 1]]`.
        bounds: Component c is the jobs from `bounds[c]` to before `bounds[c + 1]`.
        shapes: CHAIN, TREE or GRAPH for each component.
        sunk: The penalty that is paid whatever the placement.
    """

    jobs: Ints
    durations: Ints
    penalties: Ints
    due_rows: Ints
    hard_rows: Ints
    dates: Ints
    capacities: Ints
    starts: Ints
    needs: Ints
    bounds: Ints
    shapes: Ints
    sunk: int

    def __len__(self) -> int:
        return len(self.durations)

    @property
    def rows(self) -> int:
        """The number of capacity rows."""
        return len(self.dates)

    @property
    def size(self) -> int:
        """Jobs plus arcs: the steps of one pass over the graph."""
        return len(self) + len(self.needs)

    @cached_property
    def is_chains(self) -> bool:
        """Whether every component is a chain."""
        return bool((self.shapes == CHAIN).all())

    @cached_property
    def has_deadlines(self) -> bool:
        """Whether some job has a hard row."""
        return bool((self.hard_rows < self.rows).any())

    @cached_property
    def components(self) -> Ints:
        """Each job's component."""
        return owners(self.bounds)

    @cached_property
    def users(self) -> tuple[Ints, Ints]:
        """`starts` and `needs` turned round: the jobs that wait for each job."""
        return grouped(self.needs, owners(self.starts), len(self))

    @cached_property
    def heights(self) -> Ints:
        """For each job, how many there are in the longest line of jobs that begins with it."""
        heights = np.ones(len(self), np.int64)
        graph_kernels.measure_heights.sized(self.size)(self.starts, self.needs, heights)
        return heights

    def place(self, on_time: Bools) -> Ints:
        """Return the latest placement in which the `on_time` jobs are on time. It may not fit."""
        placement = np.where(on_time, np.minimum(self.due_rows, self.hard_rows), self.hard_rows)
        if len(self.needs):
            graph_kernels.inherit.sized(self.size)(np.arange(len(self)), self.starts, self.needs, placement)
        return placement

    def penalty(self, placement: Ints) -> int:
        """Return what a placement costs."""
        return self.sunk + int(self.penalties @ (placement > self.due_rows))

    def slack(self, placement: Ints) -> Ints:
        """Return each row's capacity less the work placed up to it."""
        return self.capacities - np.cumsum(totals(placement, self.durations, self.rows + 1)[:-1])

    def fits(self, placement: Ints) -> bool:
        """Say whether no row is overfull."""
        return bool((self.slack(placement) >= 0).all())

    def restrict(self, chosen: Bools, placement: Ints) -> "Problem":
        """Return the problem of the `chosen` components, with every other job held at its placement.

        If those alone overfill a row, its capacity becomes 0, and no extension will fit.
        """
        kept = chosen[self.components]
        jobs = np.flatnonzero(kept)
        held = totals(placement, np.where(kept, 0, self.durations), self.rows + 1)
        left = np.maximum(suffix_min(self.capacities - np.cumsum(held[:-1])), 0)
        used = np.zeros(self.rows + 1, bool)
        used[self.due_rows[jobs]] = used[self.hard_rows[jobs]] = True
        new_row, new_job = np.cumsum(used) - used, np.cumsum(kept) - 1
        counts = np.diff(self.starts)
        return Problem(
            jobs,
            self.durations[jobs],
            self.penalties[jobs],
            new_row[self.due_rows[jobs]],
            new_row[self.hard_rows[jobs]],
            self.dates[used[:-1]],
            left[used[:-1]],
            offsets(counts[jobs]),
            new_job[self.needs[np.repeat(kept, counts)]],
            offsets(np.diff(self.bounds)[chosen]),
            self.shapes[chosen],
            self.sunk + int(self.penalties @ (~kept & (placement > self.due_rows))),
        )

    def coarsened(self, parts: int) -> "Problem":
        """Return the same jobs on at most twice `parts` rows, with each date moved back to the last one kept.

        No date moves past one such part of the time, or of the rows. What is on time there can be so here.
        """
        in_time, in_rows = self.dates // (self.dates[-1] // parts + 1), np.arange(self.rows) * parts // self.rows
        kept = np.diff(in_time + in_rows, prepend=-1) > 0
        new_row = np.cumsum(np.append(kept, True)) - 1
        due_rows, hard_rows = new_row[self.due_rows], new_row[self.hard_rows]
        return replace(
            self, due_rows=due_rows, hard_rows=hard_rows, dates=self.dates[kept], capacities=self.capacities[kept]
        )

    def rows_of(self, part: "Problem") -> Ints:
        """Return this problem's number for each row of a restriction, and for its `rows` as well."""
        return np.append(np.searchsorted(self.dates, part.dates), self.rows)

    def extend(self, placement: Ints, part: "Problem", inside: Ints) -> Ints:
        """Return `placement` with the jobs of a restriction placed as in `inside`."""
        whole = placement.copy()
        whole[part.jobs] = self.rows_of(part)[inside]
        return whole
