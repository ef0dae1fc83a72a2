"""The one module that speaks to HiGHS."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from duewise.model.arrays import Bools, Floats, Ints, grouped
from duewise.runtime.clock import Clock

TRUSTED_COEFFICIENT = 3_000
TRUSTED_TOTAL = 10**6
"""The bound of HiGHS's search is used only up to these sizes.

Its tolerances are about 10^-6 of a coefficient. On nearly equal numbers it is off by a whole step in up to 2% of
proofs near 10^6, and now and then near 10^5, whatever its options. These limits stay thirty times below that.
"""
INTERIOR_POINT_COLUMNS = 10_000
"""From here on a first solve is several times quicker by interior point than by simplex."""


@dataclass(frozen=True)
class Rows:
    """The constraints `A x <= limits`, with A as (row, column, value) triples that repeat no place."""

    rows: Ints
    columns: Ints
    values: Floats
    limits: Floats

    @classmethod
    def ordering(cls, smaller: Ints, larger: Ints) -> "Rows":
        """Return the rows `x[smaller] <= x[larger]`."""
        count = len(smaller)
        values = np.repeat([1.0, -1.0], count)
        return cls(np.tile(np.arange(count), 2), np.concatenate([smaller, larger]), values, np.zeros(count))


@dataclass(frozen=True)
class Solution:
    """A point, and each row's price (zero or more; for a relaxation only)."""

    values: Floats
    prices: Floats
    objective: float


class Program:
    """Minimise `costs @ x` over `0 <= x <= upper` and rows that can be added between solves."""

    def __init__(self, costs: Floats, upper: Floats, clock: Clock, seed: int = 0) -> None:
        import highspy

        self._costs, self._upper, self._clock = costs, upper, clock
        self._blocks: list[Rows] = []
        self._highs: Any = highspy.Highs()
        self._set(output_flag=False, threads=1, random_seed=seed % 2**31, mip_abs_gap=0.0)
        self._highs.addVars(len(costs), np.zeros(len(costs)), upper)
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

        def poll(happening: Any) -> None:
            if clock.stopped:
                happening.interrupt()

        self._poll = poll

    def add(self, block: Rows) -> None:
        """Add rows. The next relaxation starts from the last basis."""
        count = len(block.limits)
        starts, entries = grouped(block.rows, np.arange(len(block.rows)), count)
        columns, values = block.columns[entries].astype(np.int32), block.values[entries]
        lower = np.full(count, -np.inf)
        self._highs.addRows(count, lower, block.limits, len(entries), starts[:-1].astype(np.int32), columns, values)
        self._blocks.append(block)

    def relax(self) -> Solution | None:
        """Solve the linear program; None if HiGHS fails on it."""
        if not len(self._costs):
            return Solution(np.zeros(0), np.zeros(sum(len(block.limits) for block in self._blocks)), 0.0)
        cold = not self._highs.getBasis().valid and len(self._costs) > INTERIOR_POINT_COLUMNS
        self._set(solver="ipm" if cold else "simplex")
        self._run(self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt)
        self._clock.check()
        return self._solution() if self._status() == "kOptimal" else None

    def safe_bound(self, prices: Floats) -> float:
        """Return a lower bound on the linear program that holds however wrong `prices` may be."""
        reduced, size = self._costs.copy(), np.abs(self._costs)
        constant, magnitude, first = 0.0, 0.0, 0
        for block in self._blocks:
            own = prices[first : first + len(block.limits)]
            first += len(own)
            terms = own[block.rows] * block.values
            reduced += np.bincount(block.columns, terms, len(reduced))
            size += np.bincount(block.columns, np.abs(terms), len(reduced))
            constant += float(own @ block.limits)
            magnitude += float(own @ np.abs(block.limits))
        magnitude += float(size @ self._upper)
        rounding = magnitude * (first + len(reduced) + 8) * 2.0**-52
        return float(np.minimum(reduced, 0) @ self._upper) - constant - rounding

    def branch(
        self, whole: Bools, start: Floats | None, nodes: int | None, gap: float, offset: float
    ) -> tuple[Solution | None, float]:
        """Search with the `whole` columns integral. Return the best point, and a bound with a margin.

        `start` may leave out the last columns. `offset` is added to the objective.
        """
        self._set(mip_rel_gap=gap)
        self._highs.changeObjectiveOffset(float(offset))
        columns = np.flatnonzero(whole).astype(np.int32)
        self._highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        if nodes is not None:
            self._set(mip_max_nodes=nodes)
        if start is not None:
            self._highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        if math.isfinite(self._clock.limit):
            self._set(time_limit=max(self._clock.limit - self._clock.elapsed, 0.0))
        self._run(self._highs.cbMipInterrupt)
        info = self._highs.getInfo()
        sound = self._status() in ("kOptimal", "kInterrupt", "kSolutionLimit", "kTimeLimit")
        bound = float(info.mip_dual_bound) if sound and math.isfinite(info.mip_dual_bound) else -math.inf
        return self._solution() if info.primal_solution_status == 2 else None, bound - 1e-3 - 1e-9 * abs(bound)

    def on_improvement(self, listen: Callable[[Floats], None]) -> None:
        """Pass on each better point of a search at once, since HiGHS may not return until long after its limit."""
        self._highs.cbMipImprovingSolution.subscribe(lambda found: listen(np.array(found.data_out.mip_solution)))

    def _run(self, *interrupts: Any) -> None:
        self._clock.check()
        for each in interrupts:
            each.subscribe(self._poll)
        # HiGHS fixes its number of threads for each calling thread, and fails if a later model asks for
        # another. A fresh thread keeps ours apart from any that the caller solves, and lets Ctrl-C through.
        with ThreadPoolExecutor(1) as pool:
            try:
                pool.submit(self._highs.run).result()
            except KeyboardInterrupt:
                self._clock.stop()
                raise
        for each in interrupts:
            each.unsubscribe(self._poll)

    def _status(self) -> str:
        return str(self._highs.getModelStatus().name)

    def _solution(self) -> Solution:
        found = self._highs.getSolution()
        values = np.array(found.col_value)
        return Solution(values, np.maximum(-np.array(found.row_dual), 0), float(self._costs @ values))

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
