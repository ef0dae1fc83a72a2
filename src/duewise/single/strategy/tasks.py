"""What a round of the search can do. Each task reads the standing, and returns what it finds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.single.exact.mip import Model
from duewise.single.pricing.course import Summit
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem.problem import Problem
from duewise.single.search import cores, local
from duewise.single.search.beam import beam
from duewise.single.search.branching import Branching
from duewise.single.search.moves import Moves
from duewise.single.search.sweep import Sweep
from duewise.single.strategy.efforts import EFFORTS
from duewise.single.strategy.ledger import BRANCHING, HIGHS, PROGRAM, Standing


@dataclass(frozen=True)
class Finding:
    """A placement that may or may not fit, and a bound on the whole problem."""

    placement: Ints | None
    bound: int = 0
    basis: str = PROGRAM
    method: str = "prices"


Task: TypeAlias = Callable[[Clock, np.random.Generator], Finding]


@dataclass(frozen=True)
class Tasks:
    """The tasks, all from one standing and one set of prices."""

    problem: Problem
    now: Standing
    pricing: Pricing

    def penalty_with(self, finding: Finding) -> int:
        """Return the least penalty that is known with this finding."""
        if finding.placement is None or not self.problem.fits(finding.placement):
            return self.now.penalty
        return min(self.now.penalty, self.problem.penalty(finding.placement))

    def cross(self, sweep: Sweep, width: int, backward: bool, clock: Clock, rng: np.random.Generator) -> Finding:
        """Sweep the dates, for a plan and a bound."""
        outcome = sweep.run(width, self.now.penalty, 1.0, backward, clock)
        return Finding(outcome.placement, outcome.bound, method="core-search")

    def recombine(self, margins: Floats, times: int, clock: Clock, rng: np.random.Generator) -> Finding:
        """Search random cores of components, one after another."""
        problem, placement, width = self.problem, self.now.placement, EFFORTS.recombine_width
        with suppress(OutOfTimeError):
            for _ in range(times):
                jobs = int(min(len(problem) / 2, cores.CORE_JOBS) * rng.uniform(0.3, 1.2))
                placement = cores.recombine(problem, self.pricing, placement, margins, jobs, width, clock, rng)
                if problem.penalty(placement) <= self.now.bound:
                    break
        return Finding(placement, method="core-search")

    def dive(self, width: int, clock: Clock, rng: np.random.Generator) -> Finding:
        """Fix components down to a core, and search that."""
        rates, step = self.pricing.real_rates, EFFORTS.dive_step
        placement = cores.dive(
            cores.priced(self.problem, self.problem, rates, step, clock, rng), step, width, clock, rng
        )
        return Finding(Moves(self.problem, clock).repair(placement, rates), method="core-search")

    def short_dives(self, times: int, clock: Clock, rng: np.random.Generator) -> Finding:
        """Dive again and again to a small core. Where most chains tie, each lands somewhere else."""
        problem, rates, best, step = self.problem, self.pricing.real_rates, self.now.placement, EFFORTS.dive_step
        moves = Moves(problem, clock)
        with suppress(OutOfTimeError):
            for _ in range(times):
                ascent = cores.priced(problem, problem, rates, step, clock, rng)
                found = cores.dive(ascent, step, EFFORTS.short_dive_width, clock, rng, EFFORTS.short_dive_core)
                best = min(best, moves.repair(found, rates), key=problem.penalty)
                if problem.penalty(best) <= self.now.bound:
                    break
        return Finding(best, method="core-search")

    def explore(self, clock: Clock, rng: np.random.Generator) -> Finding:
        """Repair shaken prices, and anneal."""
        fewest, most = EFFORTS.explore_tries
        tries = max(fewest, min(most, EFFORTS.explore_steps // self.problem.size))
        return Finding(local.explore(self.problem, self.pricing, self.now.placement, tries, clock, rng))

    def patiently(self, task: Task, clock: Clock, rng: np.random.Generator) -> Finding:
        """Keep the best of several runs of a task, beside one that takes seconds."""
        findings: list[Finding] = []
        try:
            while len(findings) < EFFORTS.patient_runs:
                findings.append(task(clock, rng))
        except OutOfTimeError:
            findings.append(Finding(None))
        return min(findings, key=self.penalty_with)

    def mip_core(self, clock: Clock, rng: np.random.Generator) -> Finding:
        """Let HiGHS choose again for the jobs that are nearest to changing."""
        found = local.mip_core(self.problem, self.pricing, self.now.placement, EFFORTS.mip_core_jobs, clock, rng)
        return Finding(found, method="core-search")

    def branch(
        self, branching: Branching, root: Summit, nodes: int, threads: int, clock: Clock, rng: np.random.Generator
    ) -> Finding:
        """Split some more nodes, for a plan and a bound."""
        clock.threads = threads
        return Finding(*branching.search(nodes, root, self.now.placement, clock), BRANCHING, "branching")

    def beam(self, summit: Summit, clock: Clock, rng: np.random.Generator) -> Finding:
        """Cross the dates with a beam, at the prices of some branch."""
        cells = min(EFFORTS.beam_cells, EFFORTS.small_beam_width * len(self.problem))
        found = beam(self.problem, summit.rates, summit.answers, self.now.placement, cells, clock, rng)
        return Finding(found, method="beam")

    def whole_mip(self, model: Model, effort: int, gap: float, clock: Clock, rng: np.random.Generator) -> Finding:
        """Give HiGHS the whole problem, for a plan and a bound."""
        nodes = EFFORTS.grown(EFFORTS.whole_mip_nodes, effort, EFFORTS.most_mip_growth)
        return Finding(*model.search(clock, int(rng.integers(2**31)), self.now.placement, nodes, gap), HIGHS, "mip")
