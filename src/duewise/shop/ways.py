"""Which ways work on a shop, and how often each does until it has a record."""

from collections.abc import Callable
from functools import partial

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
from duewise.shop.search.long_runs import LongRuns
from duewise.shop.search.polishing import Polished
from duewise.shop.search.sequence.sequencing import Beaming, Sequencing, has_beam
from duewise.shop.search.shuffle.selecting import Selecting, SelectionPrices, can_select
from duewise.shop.search.shuffle.shuffling import LongShuffle, Shuffling
from duewise.shop.search.tension.easing import Easing, can_ease
from duewise.shop.search.weave.weaving import Weaving

MOSTLY, FIRST, OFTEN, SOMETIMES, SELDOM = 3.0, 2.0, 1.0, 0.3, 0.06
"""The weights of ways."""
AT_FIRST, EARLY, LATER = 1.0, 0.6, -1.0
"""The credit of a way that is to work in the first round, soon after, or once an old plan has been mended."""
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


def ways_for(problem: Problem, is_warm: bool) -> dict[str, Entry]:
    """Return the ways by name. Those that can end the search by a proof come first."""
    searches = _for_a_sequence(problem) if problem.is_sequence else _for_a_shop(problem, is_warm)
    return _proofs(problem, is_warm) | searches


def _proofs(problem: Problem, is_warm: bool) -> dict[str, Entry]:
    ways = {}
    if asking.size(problem) <= WHOLE_SIZE:
        is_hopeful = len(problem) <= (SMALL_SEQUENCE if problem.is_sequence else PROVEN_JOBS)
        ways["whole"] = Entry(Whole(problem), FIRST, credit=AT_FIRST) if is_hopeful else Entry(Whole(problem), SELDOM)
    else:
        ways["deadlines"] = Entry(Deadlines(problem), FIRST, credit=AT_FIRST)
    if problem.undated and WHOLE_SIZE < asking.size(problem) <= BOUND_SIZE:
        ways["at the bound"] = Entry(AtTheBound(problem), SOMETIMES)
    if problem.is_shuffled and asking.pairs(problem) <= TURN_PAIRS:
        ways["by turns"] = Entry(ByTurns(problem), FIRST)
    if _has_selection(problem):
        ways["selection prices"] = Entry(SelectionPrices(problem), FIRST)
    if _has_prices(problem):
        ways["prices"] = Entry(Bound(problem), OFTEN, credit=LATER if is_warm else EARLY)
    return ways


def _for_a_sequence(problem: Problem) -> dict[str, Entry]:
    ways = {}
    if has_beam(problem):
        ways["beam"] = Entry(Beaming(problem), FIRST)
    elif _has_prices(problem):
        ways["dispatch"] = Entry(Dispatcher(problem), SELDOM, credit=EARLY)
    for name in ("sequences", "more sequences"):
        ways[name] = Entry(Breeder(problem, Sequencing(problem), population(problem)), FIRST)
    return ways


def _for_a_shop(problem: Problem, is_warm: bool) -> dict[str, Entry]:
    has_choices = len(problem.grains.shop.modes.crews) > len(problem)
    is_woven = has_choices or not problem.is_shuffled

    def polishing() -> Way:
        return Weaving(problem) if is_woven else Breeder(problem, Shuffling(problem, strained=True), 1)

    ways = _afresh(problem, polishing, is_warm)
    if problem.is_shuffled:
        ways |= _within_slack(problem, is_warm)
    if is_woven and not problem.undated:
        long_runs = LongRuns(partial(long_run, problem))
        ways["long anneal"] = Entry(long_runs, SOMETIMES) if is_warm else Entry(long_runs, MOSTLY, credit=EARLY)
    if is_woven:
        ways["anneal"] = Entry(Annealing(problem), FIRST if is_warm else OFTEN)
        weaving = Weaving(problem)
        ways["weave"] = Entry(weaving, MOSTLY, credit=AT_FIRST) if is_warm else Entry(weaving, OFTEN)
    return ways


def _afresh(problem: Problem, polishing: Callable[[], Way], is_warm: bool) -> dict[str, Entry]:
    """Return the ways that keep little of the best plan. An old plan that is mended seldom needs them."""
    ways = {}
    if _has_prices(problem):
        dispatching = Polished(Dispatcher(problem), polishing())
        ways["dispatch"] = Entry(dispatching, SELDOM) if is_warm else Entry(dispatching, OFTEN, credit=AT_FIRST)
    if can_ease(problem):
        weight = OFTEN if problem.undated else SOMETIMES
        ways["ease"] = Entry(Polished(Easing(problem), polishing()), SELDOM if is_warm else weight)
    return ways


def _within_slack(problem: Problem, is_warm: bool) -> dict[str, Entry]:
    size = population(problem)
    ways = {"shuffle": Entry(Breeder(problem, Shuffling(problem, strained=True), size), FIRST)}
    if size > 1:
        ways["loose shuffle"] = Entry(Breeder(problem, Shuffling(problem, strained=False), size), OFTEN)
    elif problem.usual_rate:  # Without a rate, a hot run has no slope to come back by.
        ways["long shuffle"] = Entry(LongRuns(partial(LongShuffle, problem)), SOMETIMES if is_warm else FIRST)
    if _has_selection(problem):
        ways["selection"] = Entry(Selecting(problem), FIRST)
        ways["more selection"] = Entry(Selecting(problem), OFTEN)
    return ways
