"""The searches for a problem that `is_sequence`: annealing on plain sequences, and a beam that prices guide."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.clock import Clock
from duewise.shop.problem.place_kernels import BASE, DUE, FAMILY, RELEASE, SLOPE, START, UNITS
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.standing import Finding, Proof, Standing
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.breeding import MELTING
from duewise.shop.search.sequence import beam_kernels, sequence_kernels
from duewise.shop.search.sequence.beam_kernels import CHILDREN, Beam, Market
from duewise.shop.search.sequence.sequence_kernels import Lines, Run

SWEEP_MOVES, MOVES_FOR_A_STEP = 30, 4
"""The moves of a sweep for each job, and how many of them take as long as one step."""
BEAM_JOBS = 5_000
"""A beam's time grows with the square of the jobs."""
BEAM_WORK, WIDEST_BEAM = 3, 4_000
"""Its width times that square, for each step of a turn."""
BEAM_FOUNDERS, BEAM_NOISE = 0.7, 0.03
"""The share of a population's founders that narrow beams build, and how much their prices are shaken."""
COOLING = 20.0
MOST_REBUILT = 10


@dataclass(frozen=True)
class Settings:
    """The ranges from which a run is drawn; see `Run`. Heats are in the usual cost of a job's length of lateness."""

    heats: tuple[float, float]
    longest_run: int
    hastes: tuple[float, ...]
    rebuilding: float
    draws: tuple[int, int]


PLAIN = Settings(heats=(0.03, 0.5), longest_run=2, hastes=(0.0,), rebuilding=1.0, draws=(0, 1))
WITH_SETUPS = Settings(heats=(0.4, 5.0), longest_run=8, hastes=(0.0, 0.3, 1.0), rebuilding=0.1, draws=(2, 7))


def has_beam(problem: Problem) -> bool:
    """Say whether `by_beam` applies."""
    return problem.is_backlog and not problem.grains.shop.setups and len(problem) <= BEAM_JOBS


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


class Beaming(Way):
    """Each better set of prices guides one beam."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._followed: Proof | None = None

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether there are new prices."""
        return now.proof is not self._followed

    def work(self, turn: Turn) -> Finding:
        """Build a sequence by them."""
        self._followed = turn.now.proof
        assert self._followed
        count = len(self._problem)
        width = int(np.clip(BEAM_WORK * turn.steps // (count * (count + 100)), 1, WIDEST_BEAM))
        return Finding("beam", by_beam(self._problem, *self._followed.coarse, width, turn.clock, turn.rng))


class Sequencing:
    """A `Stock`. Once there are prices, beams found its populations."""

    sweep_cost = SWEEP_MOVES / MOVES_FOR_A_STEP

    def __init__(self, problem: Problem) -> None:
        self._problem, self._setups = problem, bool(problem.grains.shop.setups)

    @cached_property
    def _tables(self) -> tuple[Ints, Ints]:
        tables = self._problem.tables
        jobs = np.column_stack([self._problem.grains.shortest, tables.jobs[:-1, [RELEASE, DUE, BASE, SLOPE, FAMILY]]])
        jobs[:, sequence_kernels.FAMILY] *= self._setups
        setups = tables.setups.reshape(tables.families, -1) if self._setups else np.zeros((2, 2), np.int64)
        return np.ascontiguousarray(jobs), setups

    def founder(self, best: Plan, turn: Turn) -> tuple[Plan, float]:
        """Return a narrow beam's plan; or else the best plan, to be melted."""
        rng = turn.rng
        if turn.now.proof and has_beam(self._problem) and rng.random() < BEAM_FOUNDERS:
            prices, cell = turn.now.proof.coarse
            shaken = prices * rng.lognormal(0, BEAM_NOISE)
            return by_beam(self._problem, shaken, cell, int(rng.integers(1, 20)), turn.clock, rng), 1.0
        return best, MELTING

    def cross(self, one: Plan, other: Plan, rng: np.random.Generator) -> Plan:
        """Keep a stretch of one plan's list in its place, and put the other jobs around it in the other's order."""
        first, end = np.sort(rng.integers(len(self._problem) + 1, size=2))
        kept, table = one.order[first:end], other.table.copy()
        rest, table[kept] = other.order[~np.isin(other.order, kept)], one.table[kept]
        return self._problem.plan(np.concatenate([rest[:first], kept, rest[first:]]), table)

    def improve(self, plan: Plan, sweeps: int, warmth: float, turn: Turn) -> Plan:
        """Anneal. A set-up delays all that follows it, so the right heat differs widely, and is drawn."""
        problem, grains, rng = self._problem, self._problem.grains, turn.rng
        settings = WITH_SETUPS if self._setups else PLAIN
        first = problem.usual_cost * np.exp(rng.uniform(*np.log(settings.heats)))
        has_releases = bool(grains.shop.releases.any())
        dated = np.flatnonzero(grains.dues != NEVER)
        has_flat_costs = bool((grains.costs(grains.dues[dated] + 1, dated) > grains.slopes[dated]).any())
        run = Run(
            first * warmth,
            first / COOLING,
            sweeps * len(problem) * SWEEP_MOVES,
            settings.longest_run,
            float(rng.choice(settings.hastes)) * problem.usual_cost / problem.usual_length,
            float(turn.now.bound),
            convex=not (has_releases or has_flat_costs),
            even=not (has_releases or self._setups),
            share=rng.uniform(0, settings.rebuilding),
            draws=int(rng.integers(*settings.draws)),
            rebuilt=MOST_REBUILT,
        )
        return self._annealed(plan, run, turn.clock, rng)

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
