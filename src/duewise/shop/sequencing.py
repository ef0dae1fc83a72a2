"""The searches for a problem that `is_sequence`: annealing on plain sequences, and a beam that prices guide."""

from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.clock import Clock
from duewise.shop import beam_kernels, sequence_kernels
from duewise.shop.beam_kernels import CHILDREN, Beam, Market
from duewise.shop.efforts import EFFORTS
from duewise.shop.place_kernels import BASE, DUE, FAMILY, RELEASE, SLOPE, START, UNITS
from duewise.shop.problem import Plan, Problem
from duewise.shop.sequence_kernels import Lines, Run


def has_beam(problem: Problem) -> bool:
    """Say whether `by_beam` applies."""
    return problem.is_backlog and not problem.grains.shop.setups and len(problem) <= EFFORTS.beam_jobs


def by_beam(problem: Problem, prices: Floats, cell: int, width: int, clock: Clock, rng: np.random.Generator) -> Plan:
    """Return the best sequence of a beam. On a pool, chance decides how much later than the fast unit's a job ends."""
    grains, count, units = problem.grains, len(problem), len(problem.idle_units())
    lengths, lags = grains.shortest / units / cell, grains.shortest * (1 - 1 / units) * rng.uniform(0.3, 0.7)
    totals = np.append(0, np.cumsum(prices[problem.uses[1][0]])) * units
    edges, dues = np.arange(len(totals), dtype=float), (np.minimum(grains.dues, NEVER // 2) - lags + 1e-3) / cell
    jobs = np.column_stack([lengths, dues, grains.bases + grains.slopes * lags, grains.slopes * float(cell)])

    def paid(finishes: Floats) -> Floats:
        rent = np.interp(finishes, edges, totals) - np.interp(finishes - lengths, edges, totals)
        return rent + (jobs[:, beam_kernels.BASE] + jobs[:, beam_kernels.SLOPE] * finishes) * (finishes > dues)

    least, just_in_time = (
        np.minimum.accumulate(paid(np.maximum(edges[:, None], lengths))),
        dues.clip(lengths, edges[-1]),
    )
    least = np.where(edges[:, None] >= just_in_time, np.minimum(least, paid(just_in_time)), least)
    market = Market(jobs, totals, least.astype(np.float32), rng.integers(1, 2**40, count))
    beam = Beam(
        np.zeros((2 * width, count + 1), np.int64), np.zeros((2 * width, 2)), np.zeros(2 * width, np.int64),
        np.zeros((CHILDREN * width, 3), np.int64), np.zeros((CHILDREN * width, 3)), np.zeros((count, width), np.int64),
    )  # fmt: skip
    order = np.arange(count)
    beam.open_jobs[0, :count], beam.states[0, beam_kernels.TIME] = order, lengths.sum()
    beam_kernels.search(
        market, beam, np.zeros(CHILDREN * width, np.int64), np.zeros(40 * width + 1, np.int64), order, clock.flag
    )
    return problem.plan(order, problem.blank())


class Sequencing:
    """A `Stock`. Once it has `prices` and their cell, beams found its populations."""

    turn_cost = EFFORTS.sequence_turn / EFFORTS.sequence_speed

    def __init__(self, problem: Problem) -> None:
        self._problem, self._setups = problem, bool(problem.grains.shop.setups)
        self.prices: tuple[Floats, int] | None = None

    @cached_property
    def _tables(self) -> tuple[Ints, Ints]:
        tables = self._problem.tables
        jobs = np.column_stack([self._problem.grains.shortest, tables.jobs[:-1, [RELEASE, DUE, BASE, SLOPE, FAMILY]]])
        jobs[:, sequence_kernels.FAMILY] *= self._setups
        setups = tables.setups.reshape(tables.families, -1) if self._setups else np.zeros((2, 2), np.int64)
        return np.ascontiguousarray(jobs), setups

    def founder(self, best: Plan, clock: Clock, rng: np.random.Generator) -> tuple[Plan, float]:
        """Return a narrow beam's plan; or else the best plan, to be melted."""
        if self.prices and has_beam(self._problem) and rng.random() < EFFORTS.beam_founders:
            shaken = self.prices[0] * rng.lognormal(0, EFFORTS.beam_noise)
            return by_beam(self._problem, shaken, self.prices[1], int(rng.integers(1, 20)), clock, rng), 1.0
        return best, EFFORTS.melting

    def cross(self, one: Plan, other: Plan, rng: np.random.Generator) -> Plan:
        """Keep a stretch of one plan's list in its place, and put the other jobs around it in the other's order."""
        first, end = np.sort(rng.integers(len(self._problem) + 1, size=2))
        kept, table = one.order[first:end], other.table.copy()
        rest, table[kept] = other.order[~np.isin(other.order, kept)], one.table[kept]
        return self._problem.plan(np.concatenate([rest[:first], kept, rest[first:]]), table)

    def improve(
        self, plan: Plan, turns: int, warmth: float, bound: int, clock: Clock, rng: np.random.Generator
    ) -> Plan:
        """Anneal. A set-up delays all that follows it, so the right heat differs widely, and is drawn."""
        problem, grains, setups = self._problem, self._problem.grains, self._setups
        low, high = np.log(EFFORTS.changeover_heats if setups else EFFORTS.sequence_heats)
        first, released = problem.usual_cost * np.exp(rng.uniform(low, high)), bool(grains.shop.releases.any())
        dated = np.flatnonzero(grains.dues != NEVER)
        run = Run(
            first * warmth,
            first / EFFORTS.sequence_cooling,
            turns * len(problem) * EFFORTS.sequence_turn,
            EFFORTS.longest_runs[setups],
            setups * float(rng.choice(EFFORTS.hastes)) * problem.usual_cost / problem.usual_length,
            float(bound),
            convex=not released and bool((grains.costs(grains.dues[dated] + 1, dated) <= grains.slopes[dated]).all()),
            even=not (released or setups),
            share=rng.uniform(0, EFFORTS.rebuilding[setups]),
            draws=setups * int(rng.integers(*EFFORTS.draws)),
            rebuilt=EFFORTS.most_rebuilt,
        )
        return self._annealed(plan, run, clock, rng)

    def _annealed(self, plan: Plan, run: Run, clock: Clock, rng: np.random.Generator) -> Plan:
        problem, (jobs, setups), units = self._problem, self._tables, len(self._problem.idle_units())
        queues, sizes, frees = np.zeros((units, len(problem) + 1), np.int64), [0] * units, [0] * units
        finishes, own_units = plan.finishes.tolist(), plan.table[:, UNITS].tolist()
        for job in problem.by_start(plan.starts).tolist():
            unit = own_units[job] if self._setups else frees.index(min(frees))
            queues[unit, sizes[unit]], frees[unit] = job, finishes[job]
            sizes[unit] += 1
        lines = Lines(jobs, setups, queues, np.array(sizes), np.zeros_like(queues), *np.zeros((2, *queues.shape)))
        best, old, table = np.zeros_like(queues), np.zeros_like(queues), plan.table.copy()
        sequence_kernels.anneal_sequences(
            lines, run, best, old, np.zeros(len(problem), np.int64), np.array([rng.integers(1, 2**32)]), clock.flag
        )
        for unit, row in enumerate(best):
            own = row[: np.argmax(row < 0)]
            lengths, families = problem.grains.shortest[own], np.append(0, jobs[own, sequence_kernels.FAMILY])
            starts = np.cumsum(setups[families[:-1], families[1:]] + lengths) - lengths
            table[own, START] = starts + np.maximum.accumulate((jobs[own, sequence_kernels.OPENS] - starts).clip(0))
            table[own, UNITS] = unit
        return problem.plan(problem.by_start(table[:, START]), table)
