"""Which ways work on a shop, and how often each does until it has a record."""

from functools import partial
from typing import NamedTuple

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop.bound.climbing import Bound
from duewise.shop.exact import asking
from duewise.shop.exact.ways import BOUND_SIZE, TURN_PAIRS, WHOLE_SIZE, AtTheBound, ByTurns, Deadlines, Whole
from duewise.shop.ledger import Ledger
from duewise.shop.portfolio import Entry, take_turns
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import PRICES
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.anneal.annealing import Annealing, long_run
from duewise.shop.search.breeding import Breeder, population
from duewise.shop.search.dispatch.dispatching import Dispatcher
from duewise.shop.search.gaps import fill_gaps
from duewise.shop.search.justify.justifying import Justifier
from duewise.shop.search.long_runs import LongRuns
from duewise.shop.search.polishing import Once, Polished, Slowed
from duewise.shop.search.sequence.sequencing import Beaming, Sequencing, has_beam
from duewise.shop.search.shuffle.selecting import Selecting, SelectionPrices, can_select
from duewise.shop.search.shuffle.shuffling import LongShuffle, Shuffling
from duewise.shop.search.tension.easing import Easing, can_ease
from duewise.shop.search.weave.weaving import Weaving


class Share(NamedTuple):
    """How often a way works, beside others that gain as much; and the turns that it is owed at the start."""

    weight: float
    credit: float = 0.0


CHIEFLY, MOSTLY, READILY, OFTEN, SOMETIMES, SELDOM = 6.0, 3.0, 2.0, 1.0, 0.3, 0.06
AT_FIRST, EARLY, LATER = 1.0, 0.6, -1.0
"""The credit of a way that is to work in the first round, soon after, or once an old plan has been mended."""
SHARES = {
    "whole": Share(READILY, AT_FIRST),
    "large whole": Share(SELDOM),
    "deadlines": Share(READILY, AT_FIRST),
    "at the bound": Share(SOMETIMES),
    "by turns": Share(READILY),
    "selection prices": Share(READILY),
    "prices": Share(READILY, EARLY),
    "beam": Share(READILY),
    "first dispatch": Share(SELDOM, EARLY),
    "sequences": Share(READILY),
    "more sequences": Share(READILY),
    "dispatch": Share(OFTEN, AT_FIRST),
    "flat dispatch": Share(CHIEFLY, AT_FIRST),
    "ease": Share(SOMETIMES),
    "ease the finish": Share(OFTEN),
    "shuffle": Share(READILY),
    "loose shuffle": Share(OFTEN),
    "long shuffle": Share(READILY),
    "selection": Share(READILY),
    "more selection": Share(OFTEN),
    "long anneal": Share(MOSTLY, EARLY),
    "anneal": Share(OFTEN),
    "weave": Share(OFTEN),
    "justify": Share(READILY, EARLY),
    "justify more": Share(READILY),
    "justify trains": Share(SOMETIMES),
}
BRED_SHARES = {"prices": Share(SOMETIMES, AT_FIRST), "ease": Share(SELDOM), "loose shuffle": Share(READILY)}
"""A population gains only after many turns, so where there is one, the other ways stand back."""
WARM_SHARES = {
    "prices": Share(OFTEN, LATER),
    "dispatch": Share(SELDOM),
    "flat dispatch": Share(SELDOM),
    "ease": Share(SELDOM),
    "ease the finish": Share(SELDOM),
    "long shuffle": Share(SOMETIMES),
    "long anneal": Share(SOMETIMES),
    "anneal": Share(READILY),
    "weave": Share(MOSTLY, AT_FIRST),
}
"""An old plan is best mended in small steps, so the ways that keep little of it work less."""
SMALL_SIZE, SMALL_JOBS, SMALL_EFFORT = 220, 64, 0.4
"""Up to here CP-SAT goes first, for about so many seconds a try, and nothing is compiled if it ends the search."""
SMALL_SEQUENCE = 12
"""Plain sequences are far better searched than CP-SAT does, and hard for it to prove."""
PROVEN_JOBS = 120
"""A larger shop is seldom proven."""


def search(problem: Problem, ledger: Ledger, clock: Clock, seed: int) -> None:
    """Improve the ledger's plan and bound until it, or the clock, ends the search."""
    rng = np.random.default_rng(seed)
    ledger.settle()
    if len(problem) <= (SMALL_SEQUENCE if problem.is_sequence else SMALL_JOBS) and asking.size(problem) <= SMALL_SIZE:
        _finish_small(problem, ledger, clock, rng)
    ledger.offer_plan(fill_gaps(problem, ledger.now.plan, clock), ledger.now.method)
    ledger.settle()
    take_turns(ways_for(problem, is_warm=ledger.now.method == "warm-start"), ledger, clock, rng)


def _finish_small(problem: Problem, ledger: Ledger, clock: Clock, rng: np.random.Generator) -> None:
    """Try to end the search without compiled code. Prices then add a bound that `check` can prove again."""
    for style in range(3 if ledger.now.plan.breach else 2):
        if not ledger.now.impossible and ledger.now.gap > ledger.target:
            ledger.enter(asking.whole(problem, ledger.now.plan, SMALL_EFFORT, style, clock, int(rng.integers(2**31))))
    if ledger.now.gap <= ledger.target and ledger.now.basis != PRICES and _has_prices(problem):
        ledger.enter(Bound(problem).sketch(Turn(ledger.now, 0, clock, rng)))
    ledger.settle()


def _has_prices(problem: Problem) -> bool:
    return not problem.undated and bool(problem.scarce.any())


def _has_selection(problem: Problem) -> bool:
    return _has_prices(problem) and len(problem) > SMALL_JOBS and can_select(problem)


def _has_choices(problem: Problem) -> bool:
    return len(problem.grains.shop.modes.crews) > len(problem)


def _is_bred(problem: Problem) -> bool:
    """Say whether populations can reach every plan: the shop is small and plain, and its jobs have one way each."""
    is_plain = problem.is_sequence or (problem.is_shuffled and not _has_choices(problem))
    return is_plain and population(problem) > 1


def ways_for(problem: Problem, is_warm: bool) -> dict[str, Entry]:
    """Return the ways by name. Those that can end the search by a proof come first.

    A way works once in a round, so one that may take both threads is listed twice, the second time as "more".
    """
    if problem.is_fitted:
        searches = _for_a_fitted_shop(problem)
    else:
        searches = _for_a_sequence(problem) if problem.is_sequence else _for_a_shop(problem)
    shares = SHARES | (BRED_SHARES if _is_bred(problem) else {}) | (WARM_SHARES if is_warm else {})
    if problem.has_waits:
        searches = {name: Slowed(way, problem) for name, way in searches.items()}
    ways = _proofs(problem) | searches
    return {name: Entry(way, shares[name].weight, credit=shares[name].credit) for name, way in ways.items()}


def _proofs(problem: Problem) -> dict[str, Way]:
    ways: dict[str, Way] = {}
    size = asking.size(problem)
    if size > WHOLE_SIZE:
        ways["deadlines"] = Deadlines(problem)
    elif len(problem) <= (SMALL_SEQUENCE if problem.is_sequence else PROVEN_JOBS):
        ways["whole"] = Whole(problem)
    else:
        ways["large whole"] = Whole(problem)
    if problem.undated and WHOLE_SIZE < size <= BOUND_SIZE:
        ways["at the bound"] = AtTheBound(problem)
    if problem.is_shuffled and asking.pairs(problem) <= TURN_PAIRS:
        ways["by turns"] = ByTurns(problem)
    if _has_selection(problem):
        ways["selection prices"] = SelectionPrices(problem)
    if _has_prices(problem):
        ways["prices"] = Bound(problem)
    return ways


def _for_a_sequence(problem: Problem) -> dict[str, Way]:
    ways: dict[str, Way] = {}
    if has_beam(problem):
        ways["beam"] = Beaming(problem)
    elif _has_prices(problem) and not _is_bred(problem):
        ways["first dispatch"] = Dispatcher(problem)
    for name in ("sequences", "more sequences"):
        ways[name] = Breeder(problem, Sequencing(problem), population(problem))
    return ways


def _for_a_shop(problem: Problem) -> dict[str, Way]:
    is_woven = _has_choices(problem) or not problem.is_shuffled

    def polished(making: Way) -> Way:
        polishing = Weaving(problem) if is_woven else Breeder(problem, Shuffling(problem, strained=True), 1)
        return Polished(making, polishing)

    ways: dict[str, Way] = {}
    if _has_prices(problem) and _is_bred(problem):
        ways["first dispatch"] = Once(Dispatcher(problem))
    elif _has_prices(problem):
        # Small moves seldom save a flat penalty, so where no selection does either, little else gains.
        is_flat = (
            problem.is_shuffled and population(problem) == 1 and not (problem.usual_rate or _has_selection(problem))
        )
        ways["flat dispatch" if is_flat else "dispatch"] = polished(Dispatcher(problem))
    if can_ease(problem):
        ways["ease the finish" if problem.undated else "ease"] = polished(Easing(problem))
    if problem.is_shuffled:
        ways |= _within_slack(problem)
    if is_woven and not problem.undated:
        ways["long anneal"] = LongRuns(partial(long_run, problem))
    if is_woven:
        ways["anneal"] = Annealing(problem)
        ways["weave"] = Weaving(problem)
    return ways


def _for_a_fitted_shop(problem: Problem) -> dict[str, Way]:
    """Batches and longest waits can be annealed. Jobs that take amounts of a resource stand in no lines, and cannot."""
    ways: dict[str, Way] = {}
    if _has_prices(problem):
        polishing = Breeder(problem, Justifier(problem), 1) if problem.is_shared else Annealing(problem)
        ways["dispatch"] = Polished(Dispatcher(problem), polishing)
    if problem.is_shared:
        for name in ("justify", "justify more"):
            ways[name] = Breeder(problem, Justifier(problem), population(problem))
        return ways
    if problem.has_waits:
        ways["justify trains"] = Breeder(problem, Justifier(problem), 1)
    if not problem.undated:
        ways["long anneal"] = LongRuns(partial(long_run, problem))
    ways["anneal"] = Annealing(problem)
    return ways


def _within_slack(problem: Problem) -> dict[str, Way]:
    size = population(problem)
    ways: dict[str, Way] = {"shuffle": Breeder(problem, Shuffling(problem, strained=True), size)}
    if size > 1:
        ways["loose shuffle"] = Breeder(problem, Shuffling(problem, strained=False), size)
    elif problem.usual_rate:  # Without a rate, a hot run has no slope to come back by.
        ways["long shuffle"] = LongRuns(partial(LongShuffle, problem))
    if _has_selection(problem):
        ways["selection"] = Selecting(problem)
        ways["more selection"] = Selecting(problem)
    return ways
