"""The open-ended part of `auto`: rounds of two tasks, which may run side by side.

Both tasks start from the same standing and are entered in a fixed order, so the number of threads does
not change the answer.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from duewise.exact.mip import Model, is_trusted
from duewise.model.arrays import Floats, Ints
from duewise.pricing.ascent import Ascent
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.search import cores, local
from duewise.search.moves import Moves
from duewise.search.sweep import Sweep, can_sweep
from duewise.solver.ledger import HIGHS, PROGRAM, Ledger

SHORT_STEPS = (0.03, 0.01, 0.003)
NARROWED_JOBS = 20_000
"""Above this, short climbs leave out the components that are too far from changing."""
PAYING_SHARE = 0.02
"""A climb that closes this share of the gap is followed by another, and by plans from its prices."""
FIRST_SWEEP_STEPS = 600_000
"""Layers times width in the first round, about 50 ms. It triples each round, up to the last below."""
LAST_SWEEP_ROUND = 6
STALLED_ROUND = 3
TIED_GAP = 4
"""If most jobs still have a choice within a gap this small, the chains tie, and a beam cannot rank them."""
BOTH_WAYS_LAYERS = 400
"""Up to here a proof by sweep is likely, and both directions are tried."""
WHOLE_MIP_VARIABLES = 3_000
FIRST_MIP_ROUND = 8
"""Rounds of local search before HiGHS gets a whole graph. A good start saves it more than they cost."""


@dataclass(frozen=True)
class Finding:
    """A placement that may or may not fit, and a bound on the whole problem."""

    placement: Ints | None
    bound: int = 0
    basis: str = PROGRAM
    method: str = "prices"


Task: TypeAlias = Callable[[Clock, np.random.Generator], Finding]


class Rounds:
    """Chooses and runs each round's tasks."""

    def __init__(self, ledger: Ledger, ascent: Ascent, rng: np.random.Generator) -> None:
        self._ledger, self._problem, self._ascent, self._rng = ledger, ledger.problem, ascent, rng
        self._climbing = False
        self._sweepable = can_sweep(self._problem)

    def play(self, turn: int) -> None:
        """Run one round and offer what it finds."""
        ledger = self._ledger
        paid = self._sharpen(turn)
        tasks = self._chain_tasks(turn) if self._sweepable else self._graph_tasks(turn)
        if paid and ledger.now.penalty - ledger.now.bound > TIED_GAP and len(self._problem) > cores.CORE_JOBS:
            tasks[1] = partial(self._dive, 300)
        clocks = [ledger.clock.child() for _ in tasks]

        def run(index: int, rng: np.random.Generator) -> Finding:
            try:
                finding = tasks[index](clocks[index], rng)
            except OutOfTimeError:
                return Finding(None)
            if index == 0 and max(finding.bound, ledger.now.bound) >= self._penalty(finding):
                clocks[1].stop()  # The first task has a proof, so nothing that the second finds is entered.
            return finding

        findings = ledger.clock.together([partial(run, *pair) for pair in enumerate(self._rng.spawn(len(tasks)))])
        for finding in findings:
            ledger.offer_plan(finding.placement, finding.method)
            ledger.offer_bound(finding.bound, finding.basis, finding.method)
        ledger.clock.check()

    def _penalty(self, finding: Finding) -> int:
        """Return the least penalty that is known with this finding."""
        placement, known = finding.placement, self._ledger.now.penalty
        return (
            min(known, self._problem.penalty(placement))
            if placement is not None and self._problem.fits(placement)
            else known
        )

    def _sharpen(self, turn: int) -> bool:
        """Climb on: in the first rounds, now and then later, and while it pays. Say whether it paid."""
        ascent, before = self._ascent, self._ascent.best.level
        rounds = 30 if len(self._problem) > 5_000 or not self._sweepable else 80
        if turn < len(SHORT_STEPS):
            if len(self._problem) > NARROWED_JOBS and len(self._problem.shapes) > 100:
                margins, clock = self._margins, self._ledger.clock
                ascent.move_to(
                    cores.core_rates(self._problem, ascent.best, margins, SHORT_STEPS[turn], clock, self._rng)
                )
            if ascent.best.level <= before:
                ascent.climb(rounds, SHORT_STEPS[turn], SHORT_STEPS[turn] / 3)
        elif self._climbing or not turn & turn - 1:
            ascent.stride(4 * rounds)
        else:
            return False
        self._ledger.offer_prices(ascent.best)
        self._climbing = ascent.best.level - before > PAYING_SHARE * (self._ledger.now.penalty - before)
        if ascent.best.level > before:
            self.__dict__.pop("_margins", None)
        return self._climbing

    @cached_property
    def _margins(self) -> Floats:
        """Each component's margin at the best prices. It guides the search; no proof rests on it."""
        pricing, clock = self._ascent.best, self._ledger.clock
        return np.maximum(cores.component_margins(self._problem, pricing.placement, pricing.real_rates, clock), 0)

    @cached_property
    def _model(self) -> Model | None:
        return Model.of(self._problem, WHOLE_MIP_VARIABLES) if is_trusted(self._problem) else None

    def _chain_tasks(self, turn: int) -> list[Task]:
        margins, steps = self._margins, FIRST_SWEEP_STEPS * 3 ** min(turn, LAST_SWEEP_ROUND)
        recombine = partial(self._recombine, margins, 2 + min(turn, 4) ** 2, 1_000)
        now, pricing, problem = self._ledger.now, self._ascent.best, self._problem
        # Where ties leave the sweeps unable to lift the bound, HiGHS's branching is the better proof.
        stalled = turn == STALLED_ROUND and now.bound <= pricing.bound and len(problem) <= BOTH_WAYS_LAYERS
        if (stalled or turn > LAST_SWEEP_ROUND) and self._model:
            return [recombine, partial(self._whole_mip, max(turn - LAST_SWEEP_ROUND, 0))]
        if turn > LAST_SWEEP_ROUND:
            return [recombine, recombine]
        threshold = (now.penalty - 1) * pricing.scale - pricing.value
        core = cores.lowest(problem, margins, cores.CORE_JOBS * 2**turn)
        if not core.all():
            threshold = min(threshold, int(margins[~core].min().clip(max=now.penalty) * pricing.scale))
        sweep = Sweep(problem, pricing, threshold, self._ledger.clock)
        if sweep.layers > 8 * cores.CORE_JOBS * 2**turn:  # Very many chains tie, and only a sample can be searched.
            return [partial(self._dive, 300 * (turn + 1)), recombine]

        def cross(backward: bool, clock: Clock, rng: np.random.Generator) -> Finding:
            outcome = sweep.run(max(steps // (sweep.layers + 1), 50), now.penalty, 1.0, backward, clock)
            return Finding(outcome.placement, outcome.bound, method="core-search")

        if now.penalty - pricing.bound <= TIED_GAP and 2 * sweep.layers > len(problem) > BOTH_WAYS_LAYERS:
            return [partial(cross, False), partial(self._short_dives, 1 + 5_000 * 3 ** min(turn, 4) // len(problem))]
        return [partial(cross, False), partial(cross, True) if sweep.layers <= BOTH_WAYS_LAYERS else recombine]

    def _graph_tasks(self, turn: int) -> list[Task]:
        many = len(self._problem.shapes) > 8
        explore = partial(self._recombine, self._margins, 4, 1_000) if many else self._explore
        if turn >= FIRST_MIP_ROUND and turn % 2 == 0 and self._model:
            return [partial(self._whole_mip, turn - FIRST_MIP_ROUND), partial(self._patiently, explore)]
        return [
            explore,
            self._mip_core if turn % 4 == 3 else self._explore if len(self._problem) < 2_000 else explore,
        ]

    def _recombine(self, margins: Floats, times: int, width: int, clock: Clock, rng: np.random.Generator) -> Finding:
        problem, pricing, placement = self._problem, self._ascent.best, self._ledger.now.placement
        with suppress(OutOfTimeError):
            for _ in range(times):
                jobs = int(min(len(problem) / 2, cores.CORE_JOBS) * rng.uniform(0.3, 1.2))
                placement = cores.recombine(problem, pricing, placement, margins, jobs, width, clock, rng)
                if problem.penalty(placement) <= self._ledger.now.bound:
                    break
        return Finding(placement, method="core-search")

    def _dive(self, width: int, clock: Clock, rng: np.random.Generator) -> Finding:
        ascent = cores.priced(self._problem, self._problem, self._ascent.best.real_rates, 0.02, clock, rng)
        placement = cores.dive(ascent, 0.02, width, clock, rng)
        return Finding(Moves(self._problem, clock).repair(placement, ascent.best.real_rates), method="core-search")

    def _short_dives(self, times: int, clock: Clock, rng: np.random.Generator) -> Finding:
        """Dive again and again to a small core. Where most chains tie, each lands somewhere else."""
        problem, rates, best = self._problem, self._ascent.best.real_rates, self._ledger.now.placement
        moves = Moves(problem, clock)
        with suppress(OutOfTimeError):
            for _ in range(times):
                found = cores.dive(cores.priced(problem, problem, rates, 0.02, clock, rng), 0.02, 200, clock, rng, 250)
                best = min(best, moves.repair(found, rates), key=problem.penalty)
                if problem.penalty(best) <= self._ledger.now.bound:
                    break
        return Finding(best, method="core-search")

    def _explore(self, clock: Clock, rng: np.random.Generator) -> Finding:
        tries = max(3, min(60, 100_000 // self._problem.size))
        return Finding(local.explore(self._problem, self._ascent.best, self._ledger.now.placement, tries, clock, rng))

    def _patiently(self, task: Task, clock: Clock, rng: np.random.Generator) -> Finding:
        """Keep the best of several runs of a task, beside one that takes seconds."""
        findings: list[Finding] = []
        try:
            while len(findings) < 25:
                findings.append(task(clock, rng))
        except OutOfTimeError:
            findings.append(Finding(None))
        return min(findings, key=self._penalty)

    def _mip_core(self, clock: Clock, rng: np.random.Generator) -> Finding:
        now = self._ledger.now
        return Finding(
            local.mip_core(self._problem, self._ascent.best, now.placement, 50, clock, rng), method="core-search"
        )

    def _whole_mip(self, effort: int, clock: Clock, rng: np.random.Generator) -> Finding:
        assert self._model
        nodes = 2_000 * 3 ** min(effort, 10)
        found = self._model.search(
            clock, int(rng.integers(2**31)), self._ledger.now.placement, nodes, self._ledger.target
        )
        return Finding(*found, HIGHS, "mip")
