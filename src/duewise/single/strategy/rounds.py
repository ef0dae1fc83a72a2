"""The open-ended part of `auto`: rounds of two tasks, which may run side by side.

Both tasks start from the same standing and are entered in a fixed order, so the number of threads does
not change the answer.
"""

from functools import cached_property, partial

import numpy as np

from duewise.model.arrays import Floats
from duewise.runtime.clock import OutOfTimeError
from duewise.single.exact.mip import Model, is_trusted
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.course import Summit
from duewise.single.problem.problem import Problem
from duewise.single.search import cores
from duewise.single.search.branching import Branching
from duewise.single.search.sweep import Sweep, can_sweep
from duewise.single.strategy.efforts import EFFORTS
from duewise.single.strategy.ledger import FINE_PRICES, Ledger
from duewise.single.strategy.tasks import Finding, Task, Tasks


def is_branched(problem: Problem) -> bool:
    """Say whether the problem is a few long components that are quick to price."""
    quick = problem.size <= EFFORTS.branched_sizes[problem.is_chains]
    least = EFFORTS.branched_jobs if is_trusted(problem) else 0
    return quick and np.diff(problem.bounds).max() * EFFORTS.branched_components >= len(problem) >= least


class Rounds:
    """Chooses and runs each round's tasks. Of a list of choices, the first that applies is taken."""

    def __init__(self, ledger: Ledger, ascent: Ascent, root: Summit | None, rng: np.random.Generator) -> None:
        """Branching starts from `root`, if that is given, and else from the ascent's best prices."""
        self._ledger, self._problem, self._ascent, self._rng = ledger, ledger.problem, ascent, rng
        self._climbing, self._root = False, root
        self._sweepable = can_sweep(self._problem)
        for_chains = (self._branch_on_stalled_chains, self._recombine_after_sweeps, self._sweep)
        others = for_chains if self._sweepable else (self._branch_on_graph, self._search_graph)
        self._choices, self._branching = (self._branch_on_prices, *others), Branching(self._problem)

    def play(self, turn: int) -> None:
        """Run one round and offer what it finds."""
        ledger = self._ledger
        paid = self._sharpen(turn)
        tasks = Tasks(self._problem, ledger.now, self._ascent.best)
        chosen = next(pair for choice in self._choices if (pair := choice(tasks, turn)))
        if paid and ledger.now.penalty - ledger.now.bound > EFFORTS.tied_gap and len(self._problem) > cores.CORE_JOBS:
            chosen[1:] = [partial(tasks.dive, EFFORTS.dive_width)]
        clocks = [ledger.clock.child() for _ in chosen]

        def run(index: int, rng: np.random.Generator) -> Finding:
            try:
                finding = chosen[index](clocks[index], rng)
            except OutOfTimeError:
                return Finding(None)
            if index == 0 and max(finding.bound, ledger.now.bound) >= tasks.penalty_with(finding):
                clocks[-1].stop()  # The first task has a proof, so nothing that the second finds is entered.
            return finding

        findings = ledger.clock.together([partial(run, *pair) for pair in enumerate(self._rng.spawn(len(chosen)))])
        for finding in findings:
            ledger.offer_plan(finding.placement, finding.method)
            ledger.offer_bound(finding.bound, finding.basis, finding.method)
        ledger.clock.check()

    def _branch_on_prices(self, tasks: Tasks, turn: int) -> list[Task]:
        """A few long components are branched on in most rounds."""
        problem, branching = self._problem, self._branching
        outdone = turn > 1 and tasks.now.basis == FINE_PRICES  # The sweeps prove less than timed prices.
        early = self._sweepable and turn < EFFORTS.stalled_round and not outdone
        if not is_branched(problem) or early or branching.exhausted or (turn + 2) % EFFORTS.branch_pause == 0:
            return []
        nodes, phase = max(EFFORTS.branch_steps // problem.size, 1), turn % EFFORTS.branch_beside
        branch = partial(tasks.branch, branching, self._root or Summit.of(tasks.pricing))
        if phase == 0 and turn and not problem.is_chains and self._model:
            whole = partial(tasks.whole_mip, self._model, turn // EFFORTS.branch_beside - 1, self._ledger.target)
            return [whole, partial(branch, EFFORTS.patient_runs * nodes, 1)]
        if phase == 0 and (self._sweepable or not problem.is_chains):
            return [
                partial(branch, nodes, 1),
                self._recombining(tasks, turn) if self._sweepable else self._improving(tasks),
            ]
        if phase == 1 and (self._root or not problem.is_chains) and branching.latest:
            return [partial(branch, nodes, 1), partial(tasks.beam, branching.latest)]
        return [partial(branch, 2 * nodes, self._ledger.clock.threads)]

    def _branch_on_stalled_chains(self, tasks: Tasks, turn: int) -> list[Task]:
        """Where ties leave the sweeps unable to lift the bound, or they are over, HiGHS is the better proof."""
        unlifted = tasks.now.bound <= tasks.pricing.bound and len(self._problem) <= EFFORTS.both_ways_layers
        past = turn - EFFORTS.last_sweep_round
        if not (past > 0 or (unlifted and turn == EFFORTS.stalled_round)) or not self._model:
            return []
        return [
            self._recombining(tasks, turn),
            partial(tasks.whole_mip, self._model, max(past, 0), self._ledger.target),
        ]

    def _recombine_after_sweeps(self, tasks: Tasks, turn: int) -> list[Task]:
        return [self._recombining(tasks, turn)] * 2 if turn > EFFORTS.last_sweep_round else []

    def _sweep(self, tasks: Tasks, turn: int) -> list[Task]:
        """Sweep the chains that can still change, beside whatever suits their number."""
        problem, now, pricing, margins = self._problem, tasks.now, tasks.pricing, self._margins
        threshold, core_jobs = (now.penalty - 1) * pricing.scale - pricing.value, cores.CORE_JOBS * 2**turn
        core = cores.lowest(problem, margins, core_jobs)
        if not core.all():
            threshold = min(threshold, int(margins[~core].min().clip(max=now.penalty) * pricing.scale))
        sweep = Sweep(problem, pricing, threshold, self._ledger.clock)
        if sweep.layers > EFFORTS.sweepable_cores * core_jobs:
            return [partial(tasks.dive, EFFORTS.dive_width * (turn + 1)), self._recombining(tasks, turn)]
        steps = EFFORTS.grown(EFFORTS.sweep_steps, turn, EFFORTS.last_sweep_round)
        cross = partial(tasks.cross, sweep, max(steps // (sweep.layers + 1), EFFORTS.least_sweep_width))
        tied = now.penalty - pricing.bound <= EFFORTS.tied_gap and 2 * sweep.layers > len(problem)
        if tied and len(problem) > EFFORTS.both_ways_layers:
            jobs = EFFORTS.grown(EFFORTS.short_dive_jobs, turn, EFFORTS.last_growing_round)
            return [partial(cross, False), partial(tasks.short_dives, 1 + jobs // len(problem))]
        if sweep.layers <= EFFORTS.both_ways_layers:
            return [partial(cross, False), partial(cross, True)]
        return [partial(cross, False), self._recombining(tasks, turn)]

    def _branch_on_graph(self, tasks: Tasks, turn: int) -> list[Task]:
        """Every other round, once local search has had its turn, HiGHS gets a graph that is small enough."""
        if turn < EFFORTS.first_mip_round or turn % 2 or not self._model:
            return []
        branch = partial(tasks.whole_mip, self._model, turn - EFFORTS.first_mip_round, self._ledger.target)
        return [branch, partial(tasks.patiently, self._improving(tasks))]

    def _search_graph(self, tasks: Tasks, turn: int) -> list[Task]:
        if (turn + 1) % EFFORTS.mip_core_period == 0:
            return [self._improving(tasks), tasks.mip_core]
        small = len(self._problem) < EFFORTS.explored_jobs
        return [self._improving(tasks), tasks.explore if small else self._improving(tasks)]

    def _recombining(self, tasks: Tasks, turn: int) -> Task:
        return partial(tasks.recombine, self._margins, 2 + min(turn, EFFORTS.last_growing_round) ** 2)

    def _improving(self, tasks: Tasks) -> Task:
        if len(self._problem.shapes) > EFFORTS.many_components:
            return partial(tasks.recombine, self._margins, EFFORTS.graph_recombinations)
        return tasks.explore

    def _sharpen(self, turn: int) -> bool:
        """Climb on: in the first rounds, now and then later, and while it pays. Say whether it paid."""
        problem, ascent, before = self._problem, self._ascent, self._ascent.best.level
        cheap = self._sweepable and len(problem) <= EFFORTS.cheap_jobs
        rounds = EFFORTS.cheap_rounds if cheap else EFFORTS.dear_rounds
        if turn < len(EFFORTS.short_steps):
            step = EFFORTS.short_steps[turn]
            if len(problem) > EFFORTS.narrowed_jobs and len(problem.shapes) > EFFORTS.narrowed_components:
                ascent.move_to(
                    cores.core_rates(problem, ascent.best, self._margins, step, self._ledger.clock, self._rng)
                )
            if ascent.best.level <= before:
                ascent.climb(rounds, step, step / 3)
        elif self._climbing or turn.bit_count() == 1:
            ascent.stride(4 * rounds)
        else:
            return False
        self._ledger.offer_prices(ascent.best)
        self._climbing = ascent.best.level - before > EFFORTS.paying_share * (self._ledger.now.penalty - before)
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
        return Model.of(self._problem, EFFORTS.whole_mip_variables) if is_trusted(self._problem) else None
