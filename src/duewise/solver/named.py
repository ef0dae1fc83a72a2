"""The methods that can be asked for by name. Each refuses what is outside its class before any search."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.schedule import Timing
from duewise.rounding.chains import Chains, refuse_branches, refuse_deadlines
from duewise.rounding.relaxation import size_fault
from duewise.runtime.clock import Clock
from duewise.single.exact import common_due, few_chains
from duewise.single.exact.done_sets import done_sets
from duewise.single.exact.mip import Model, is_trusted
from duewise.single.problem.reduction import Reduction, reduce
from duewise.single.strategy.certify import SMALL_JOBS, certify
from duewise.single.strategy.efforts import EFFORTS
from duewise.single.strategy.first_plan import placement_of
from duewise.single.strategy.ledger import COVER_LP, HIGHS, PROGRAM, Ledger
from duewise.solver.paper import round_chains

MAX_MIP_VARIABLES = 300_000

log = logging.getLogger("duewise")


@dataclass(frozen=True)
class Answer:
    """A method's own order, if it found one, and its bound in the problem's units."""

    order: Ints | None
    bound: int
    basis: str
    guarantee: float | None


Algorithm: TypeAlias = Callable[[Ledger, int], Answer]


def _rounding(instance: Instance, reduction: Reduction, correlated: bool = False) -> Algorithm:
    chains = Chains.from_instance(instance)
    if correlated and len(chains.bounds) > 3:
        raise InputError(f"it needs at most two chains, and there are {len(chains.bounds) - 1:,}")
    if fault := size_fault(chains):
        raise InputError(fault)

    def run(ledger: Ledger, seed: int) -> Answer:
        try:
            order, bound, factor = round_chains(chains, ledger.clock, correlated)
        except ArithmeticError as error:
            log.warning("%s, so there is no guarantee", error)
            return Answer(None, 0, COVER_LP, None)
        return Answer(order, bound, COVER_LP, factor)

    return run


def _exact(reduction: Reduction, program: Callable[[Clock], Ints]) -> Algorithm:
    def run(ledger: Ledger, seed: int) -> Answer:
        placement = program(ledger.clock)
        return Answer(reduction.order(placement), reduction.problem.penalty(placement), PROGRAM, 1.0)

    return run


def _few_chains(instance: Instance, reduction: Reduction) -> Algorithm:
    problem = reduction.problem
    refuse_branches(instance, reduce(instance.arrays, prune=False).problem)
    if few_chains.states(problem) > few_chains.MAX_STATES:
        raise InputError(
            f"{len(problem.shapes):,} chains of these lengths need more than its limit of "
            f"{few_chains.MAX_STATES:,} states"
        )
    return _exact(reduction, lambda clock: few_chains.few_chains(problem, clock))


def _common_due(instance: Instance, reduction: Reduction) -> Algorithm:
    problem, dues = reduction.problem, instance.arrays.dues
    refuse_deadlines(instance)
    if (dates := len(np.unique(dues[dues != NEVER]))) > 1:
        raise InputError(f"it needs one due date for all jobs, and there are {dates:,}")
    if common_due.cells(problem) > common_due.MAX_CELLS:
        raise InputError(
            f"its table is too large: the due date may be {common_due.MAX_DATE:,} steps of time, "
            f"and jobs times steps {common_due.MAX_CELLS:,}"
        )
    forest = common_due.as_forest(problem)
    if not forest or not common_due.as_forest(reduce(instance.arrays, prune=False).problem):
        raise InputError("it needs precedences that form in-trees or out-trees, and these both fork and merge")
    return _exact(reduction, lambda clock: common_due.common_due(problem, forest, clock))


def _mip(instance: Instance, reduction: Reduction) -> Algorithm:
    model = Model.of(reduction.problem, MAX_MIP_VARIABLES)
    if not model:
        raise InputError(f"its model would have more than {MAX_MIP_VARIABLES:,} variables")

    def run(ledger: Ledger, seed: int) -> Answer:
        placement, bound = model.search(
            ledger.clock, seed, None, None, on_plan=lambda found: ledger.offer_plan(found, "mip")
        )
        ledger.offer_plan(placement, "mip")
        problem = ledger.problem
        if not is_trusted(problem) and len(problem) <= SMALL_JOBS:  # HiGHS proves nothing here; exact integers may.
            best = done_sets(problem, ledger.now.placement, EFFORTS.patient_states, ledger.clock)
            if best is not None:
                ledger.offer_optimum(best, "mip")
        return Answer(None, bound, HIGHS, 1.0)

    return run


_PREPARE: dict[str, Callable[[Instance, Reduction], Algorithm]] = {
    "rounding": _rounding,
    "two-chains": lambda instance, reduction: _rounding(instance, reduction, correlated=True),
    "few-chains": _few_chains,
    "common-due": _common_due,
    "mip": _mip,
}
METHODS = ("auto", *_PREPARE)


def prepare(method: str, instance: Instance, reduction: Reduction) -> Algorithm:
    """Return the method, ready to run, or raise an `InputError` with the reason that it does not apply."""
    try:
        return _PREPARE[method](instance, reduction)
    except InputError as error:
        raise InputError(f'method "{method}" does not apply: {error}. Use method "auto"') from None


def run(algorithm: Algorithm, instance: Instance, ledger: Ledger, seed: int, warm: bool) -> None:
    """Run a method. Its answer replaces the first plan even if dearer, unless that was a warm start."""
    certify(ledger, np.random.default_rng(seed))
    answer = algorithm(ledger, seed)
    standing = replace(ledger.now, guarantee=answer.guarantee)
    if answer.order is not None:
        timing = Timing.of_order(instance, answer.order)
        penalty = timing.penalty // ledger.reduction.coin
        if penalty <= standing.penalty or not warm:
            placement = placement_of(ledger.reduction, timing)
            standing = replace(standing, placement=placement, penalty=penalty, order=answer.order)
    if answer.bound > standing.bound:
        standing = replace(standing, bound=answer.bound, basis=answer.basis)
    ledger.settle(standing)
