"""Which task runs when: a small shop goes to CP-SAT first, and then come rounds of two tasks, side by side.

Both tasks start from the same standing and are entered in a fixed order, so the number of threads does not change
the answer. A larger shop that no plainer search fits goes to `portfolio.py`, once it has a plan that keeps every rule.
"""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import count
from typing import TypeAlias

import numpy as np

from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop import exact, sequencing, tasks
from duewise.shop.bounding import Bound
from duewise.shop.breeding import Breeder, Stock, population
from duewise.shop.dispatching import Dispatcher
from duewise.shop.efforts import EFFORTS
from duewise.shop.ledger import PRICES, Finding, Ledger, Standing
from duewise.shop.portfolio import take_turns
from duewise.shop.problem import Problem, best_of
from duewise.shop.selecting import Selector, can_select
from duewise.shop.shuffling import Shuffling
from duewise.shop.ways import ways_for

Task: TypeAlias = Callable[[Standing, Clock, np.random.Generator], Finding]
MEMORY = 0.5
"""How much of a way's earlier gains still counts when it is judged again."""


def search(problem: Problem, ledger: Ledger, clock: Clock, seed: int) -> None:
    """Improve the ledger's plan and bound until it, or the clock, ends the search."""
    rng = np.random.default_rng(seed)
    rounds = _Rounds(problem, ledger, clock, rng)
    ledger.settle()
    most = EFFORTS.small_sequence if problem.is_sequence else EFFORTS.small_jobs
    if len(problem) <= most and exact.size(problem) <= EFFORTS.small_size:
        rounds.finish_if_small()
    is_plant = not (problem.is_sequence or problem.is_shuffled) and exact.size(problem) > EFFORTS.whole_size
    for turn in count():
        if is_plant and not ledger.now.plan.breach:
            take_turns(ways_for(problem, is_warm=ledger.now.method == "warm-start"), ledger, clock, rng)
        rounds.play(turn)


def _ends_search(before: Standing, finding: Finding) -> bool:
    """Say whether CP-SAT has proven a plan best, or that there is none, and nothing speaks against it."""
    if not finding.search or before.refuted:
        return False
    plan = best_of(before.plan, finding.plan or before.plan)
    return bool(plan.breach) if finding.search.impossible else plan.rank == (0, finding.search.bound)


class _Rounds:
    """One task of a round works on the proof, and one on the plan. Of their steps, the first that applies runs."""

    def __init__(self, problem: Problem, ledger: Ledger, clock: Clock, rng: np.random.Generator) -> None:
        self._problem, self._ledger, self._clock, self._rng = problem, ledger, clock, rng
        self._bound, self._dispatcher = Bound(problem), Dispatcher(problem)
        self._priced = not problem.undated and bool(problem.scarce.any())
        self._paying, self._searches, self._idle_searches, self._surveys = True, 0, 0, 0
        self._gains: dict[str, float] = {}
        selects = self._priced and len(problem) > EFFORTS.small_jobs and can_select(problem)
        self._selectors = [Selector(problem) for _ in range(2 * selects)]
        self._proving = (
            self._meet_deadlines,
            self._price_selection,
            self._sharpen,
            self._search_turns,
            self._search_whole,
            self._select,
            self._improve,
        )
        self._planning = (self._beam, self._select, self._survey, self._improve)
        self._sequencing = [sequencing.Sequencing(problem) for _ in range(2 * problem.is_sequence)]
        stocks: list[Stock] = [
            *self._sequencing,
            *(Shuffling(problem, own) for own in (True, False) if problem.is_shuffled),
        ]
        self._breeders = {f"breed {number}": Breeder(problem, stock) for number, stock in enumerate(stocks)}
        self._has_options = len(problem.grains.shop.modes.crews) > len(problem)
        self._bred, self._beside_search, self._turn_searches, self._steady = 0, 0, 0, False
        self._beamed: object = None
        self._selection_leads = False

    def finish_if_small(self) -> None:
        """Finish a small shop without compiled code. Prices then add a bound that `check` can prove again."""
        problem, ledger = self._problem, self._ledger
        for turn in range(2 + bool(ledger.now.plan.breach)):
            if not ledger.now.impossible and ledger.now.gap > ledger.target:
                self._enter(tasks.search_whole(problem, EFFORTS.small_effort, turn, ledger.now, self._clock, self._rng))
        if ledger.now.gap <= ledger.target and ledger.now.basis != PRICES and self._priced:
            self._enter(self._bound.sharpen(ledger.now, self._clock, self._rng, small=True))
        ledger.settle()

    def play(self, turn: int) -> None:
        """Run one round and offer what it finds."""
        before, chosen = self._ledger.now, dict[str, Task]()
        for stock in self._sequencing:
            stock.prices = self._bound.prices
        for steps in (self._proving, self._planning):
            chosen |= next(task for step in steps if (task := step(turn, chosen)))
        clocks = [self._clock.child() for _ in chosen]

        def run(index: int, task: Task, rng: np.random.Generator) -> Finding:
            try:
                finding = task(before, clocks[index], rng)
            except OutOfTimeError:
                return Finding("")
            if index == 0 and _ends_search(before, finding):
                clocks[1].stop()  # The first task has a proof, so nothing that the second finds is entered.
            return finding

        runs = [
            partial(run, index, task, rng)
            for index, (task, rng) in enumerate(zip(chosen.values(), self._rng.spawn(2), strict=True))
        ]
        for name, finding in zip(chosen, self._clock.together(runs), strict=True):
            self._enter(finding)
            self._learn(name, before, finding)
        self._steady = self._ledger.now.plan is before.plan
        self._ledger.settle()
        self._clock.check()

    def _enter(self, finding: Finding) -> None:
        self._ledger.offer_plan(finding.plan, finding.method)
        self._ledger.offer_proof(finding.proof)
        if finding.search:
            self._ledger.offer_search(finding.search.bound, finding.search.impossible)

    def _learn(self, name: str, before: Standing, finding: Finding) -> None:
        if name == "prices":
            gained = self._ledger.now.bound - before.bound
            self._selection_leads &= self._ledger.now.proof is not finding.proof
            spare = self._breeders and population(self._problem) == 1  # A second search of one plan seldom wins.
            share = EFFORTS.paying_share / (10 if spare else 1)
            self._paying = gained > share * (self._ledger.now.plan.cost - before.bound)
        elif name == "selection prices":
            self._selection_leads = finding.proof is not None and self._ledger.now.proof is finding.proof
        elif name == "whole":
            self._idle_searches = 0 if self._ledger.now.bound > before.bound else self._idle_searches + 1
        elif finding.plan:
            gained = (
                before.plan.cost - finding.plan.cost
                if not before.plan.breach
                else int(finding.plan.breach < before.plan.breach)
            )
            self._gains[name] = MEMORY * self._gains.get(name, 0) + max(gained, 0)

    @cached_property
    def _size(self) -> float:
        return exact.size(self._problem)

    def _effort(self) -> float:
        self._searches += 1
        effort = float(min(EFFORTS.whole_effort * 2 ** (self._searches // 2), EFFORTS.most_whole_effort))
        self._beside_search = int(effort * EFFORTS.effort_steps)
        return effort

    def _meet_deadlines(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """While no plan keeps every rule, CP-SAT looks for one, or for a proof that there is none."""
        problem = self._problem
        if not self._ledger.now.plan.breach:
            return {}
        if self._size <= EFFORTS.whole_size:
            return {"whole": partial(tasks.search_whole, problem, self._effort(), 1)}
        if (
            turn
            and exact.size(problem, exact.bound_jobs(problem), setups=len(problem) == len(exact.bound_jobs(problem)))
            <= EFFORTS.deadline_size
        ):
            return {"deadlines": partial(tasks.meet_deadlines, problem, self._effort())}
        return {}

    def _price_selection(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """Flat penalties want prices with sharp steps, which a climb blurs. Finer ones follow while they lead."""
        for selector in self._selectors[:1]:
            finer = self._selection_leads and self._bound.climbs and selector.pricings < len(EFFORTS.selection_cells)
            if finer or not selector.pricings:
                return {"selection prices": selector.price}
        return {}

    def _select(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """Orders to give up are chosen afresh in most rounds, and seldom once that has long gained nothing."""
        if not (self._selectors and self._problem.is_shuffled and self._surveys) or self._ledger.now.plan.breach:
            return {}
        selector, phase = self._selectors[len(taken)], (turn + 2 * len(taken)) % 4
        due = phase != 2 if selector.vain_tries < EFFORTS.selection_tries else phase == 0
        return {f"selection {len(taken)}": partial(selector.plan, self._steps(turn // 3 + 1))} if due else {}

    def _sharpen(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """The bound is climbed while that pays, and now and then later. A small shop needs less of it."""
        small = self._size <= EFFORTS.whole_size
        due = (
            self._bound.climbs < 2
            if small
            else self._paying or self._bound.climbs < (1 if self._selection_leads else 4)
        )
        return (
            {"prices": self._bound.sharpen}
            if self._priced and (due or (turn >= (16 if small else 8) and turn.bit_count() == 1))
            else {}
        )

    def _search_turns(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """A small job shop has a few long tries at a proof, each once its plan has stood for a round."""
        now, efforts = self._ledger.now, EFFORTS.turn_efforts[self._turn_searches :]
        if not (efforts and self._searches and self._steady and self._problem.is_shuffled) or now.plan.breach:
            return {}
        if exact.pairs(self._problem) > EFFORTS.turn_pairs:
            return {}
        self._turn_searches, self._beside_search = self._turn_searches + 1, int(efforts[0] * EFFORTS.effort_steps)
        return {"turns": partial(tasks.search_turns, self._problem, efforts[0])}

    def _search_whole(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """A small shop goes to CP-SAT whole; less often, once that is plainly far from a proof."""
        hopeless = (
            self._idle_searches >= EFFORTS.whole_tries - bool(self._breeders)
            and self._ledger.now.gap > EFFORTS.hopeless_gap
            and len(self._problem) > EFFORTS.hopeful_jobs
        )
        far = self._problem.is_sequence or (self._breeders and len(self._problem) > EFFORTS.proven_jobs)
        early = far and len(self._problem) > EFFORTS.small_sequence and turn < EFFORTS.sequence_rounds
        if self._size > EFFORTS.whole_size or early or (hopeless and turn % 16):
            return {}
        return {"whole": partial(tasks.search_whole, self._problem, self._effort(), self._searches - 1)}

    def _survey(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """Other waits are tried in the first rounds, and then in every other one until the best is found."""
        warm = self._ledger.now.method in ("warm-start", "local-search") and turn < 2 * EFFORTS.surveys
        if (
            not self._priced
            or (self._surveys and (self._problem.is_sequence or (self._breeders and population(self._problem) > 1)))
            or (self._surveys > 1 and self._breeders and len(self._problem) <= EFFORTS.twice_surveyed_jobs)
            or sequencing.has_beam(self._problem)
            or self._dispatcher.settled
            or ((turn >= EFFORTS.surveys or warm) and turn % 2 == 0)
        ):
            return {}
        self._surveys += 1
        return {"survey": self._dispatcher.survey}

    def _beam(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """Each better set of prices guides one beam."""
        prices, problem = self._bound.prices, self._problem
        if prices is None or prices is self._beamed or not sequencing.has_beam(problem):
            return {}
        self._beamed, width = prices, EFFORTS.beam_work * self._steps(turn) // (len(problem) * (len(problem) + 100))
        return {"beam": partial(tasks.search_beam, problem, prices, int(np.clip(width, 1, EFFORTS.widest_beam)))}

    def _steps(self, turn: int) -> int:
        return int(min(EFFORTS.anneal_steps * EFFORTS.growth ** min(turn, 30), EFFORTS.most_anneal_steps))

    def _other_ways(self, steps: int, taken: dict[str, Task]) -> dict[str, Task]:
        """Return the ways that apply to any shop."""
        problem = self._problem
        first, *others = EFFORTS.small_heats if self._size <= EFFORTS.small_size else EFFORTS.heats
        if self._ledger.now.method == "warm-start" and self._size > EFFORTS.whole_size:
            first = EFFORTS.warm_heat
        ways: dict[str, Task] = {f"anneal {first}": partial(tasks.anneal, problem, first, steps)}
        if self._surveys and (self._dispatcher.settled or taken):
            ways["vary"] = partial(self._dispatcher.vary, steps)
        ways |= {f"anneal {heat}": partial(tasks.anneal, problem, heat, steps) for heat in others if not self._breeders}
        if self._size > EFFORTS.whole_size and np.isfinite(self._size) and not self._ledger.now.plan.breach:
            ways["windows"] = partial(tasks.search_windows, problem)
        return {
            name: way for name, way in ways.items() if name not in taken and not (self._breeders and name == "windows")
        }

    def _improve(self, turn: int, taken: dict[str, Task]) -> dict[str, Task]:
        """The populations run, if there are any. Other ways each get a try, and then the one that gains most."""
        steps = max(self._steps(turn), self._beside_search if {"whole", "turns"} & set(taken) else 0)
        ways = {} if self._problem.is_sequence else self._other_ways(steps, taken)
        gaining = max(ways, key=lambda name: self._gains.get(name, 0), default="")
        if bred := [name for name in self._breeders if name not in taken]:
            self._bred += 1
            least = max(EFFORTS.negligible * self._ledger.now.plan.cost, *(self._gains.get(name, 0) for name in bred))
            due = self._bred % (2 if self._has_options else EFFORTS.side_turns) == 0
            if not ways or not (due or self._gains.get(gaining, 0) > least):
                name = bred[self._bred % len(bred)] if population(self._problem) > 1 else bred[0]
                return {name: partial(tasks.breed, self._breeders[name], steps)}
        untried = [name for name in ways if name not in self._gains]
        if not (self._gains.get(gaining) and (turn + len(taken)) % 3):
            gaining = untried[0] if untried else list(ways)[int(self._rng.integers(len(ways)))]
        return {gaining: ways[gaining]}
