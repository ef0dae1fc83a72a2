"""The entry point."""

import math
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import replace
from fractions import Fraction
from numbers import Integral, Real

import numpy as np

from duewise.checking.order import is_conflict, order_problems
from duewise.model.certificate import Certificate
from duewise.model.errors import InputError, quoted
from duewise.model.instance import Instance
from duewise.model.result import Progress, Result
from duewise.model.saved import Plan, plan_ids, project_of
from duewise.model.schedule import Timing
from duewise.runtime.clock import Clock, available_cores, running
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem.reduction import Reduction, reduce
from duewise.single.strategy import auto
from duewise.single.strategy.conflict import describe_conflict, find_conflict
from duewise.single.strategy.first_plan import all_on_time, first_placement, mended
from duewise.single.strategy.ledger import HIGHS, PRICES, Ledger, Standing
from duewise.solver import named, paper


def solve(
    instance: Instance,
    time_limit: float | None = 10,
    method: str = "auto",
    seed: int = 0,
    *,
    gap: float = 0.0,
    warm_start: Plan | None = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Return the cheapest plan found, with a proven bound on the best one.

    Args:
        instance: The jobs.
        time_limit: Seconds, or None for no limit. Ctrl-C also ends the search, and sets `interrupted`.
        method: `auto`, or one algorithm's own answer: `rounding`, `two-chains`, `few-chains`, `common-due`, `mip`.
        seed: The same seed gives the same plan whenever the solve ends before its limit.
        gap: `auto` stops once `Result.gap` is at most this, such as 0.01 for 1%.
        warm_start: An earlier plan. The result is no worse than that plan, mended for today's jobs.
        threads: How many cores to use; by default those at hand, up to four.
        on_progress: Called at each improvement, from the thread that searches.

    >>> from duewise import Job
    >>> solve(Instance([Job("a", 2, due=2, penalty=5), Job("b", 2, due=3, penalty=8)])).order
    ['b', 'a']
    """
    validate_options(time_limit, method, seed, gap, threads)
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not a {type(instance).__name__}; see Instance() and read()")
    clock = Clock(math.inf if time_limit is None else time_limit, threads or available_cores())
    context = copy_context()
    context.run(running.set, clock)
    old = None if warm_start is None else plan_ids(warm_start)
    result = context.run(_solve, instance, clock, method, int(seed) % 2**63, gap, old, on_progress)
    return replace(result, project=project_of(instance, warm_start))


def validate_options(
    time_limit: float | None, method: str, seed: int, gap: float = 0, threads: int | None = None
) -> None:
    """Raise an `InputError` for an option that `solve` cannot use."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit is a number of seconds, zero or more, not {quoted(time_limit)}")
    if method not in named.METHODS:
        raise InputError(f"there is no method {quoted(method)}. Choose one of {', '.join(named.METHODS)}")
    if not isinstance(seed, Integral):
        raise InputError(f"the seed is a whole number, not {quoted(seed)}")
    if not (isinstance(gap, Real) and 0 <= gap <= 1):
        raise InputError(f"the gap is a share from 0 to 1, such as 0.01 for 1%, not {quoted(gap)}")
    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"threads is a whole number, 1 or more, not {quoted(threads)}")


def _solve(
    instance: Instance,
    clock: Clock,
    method: str,
    seed: int,
    gap: float,
    old: list[str] | None,
    report: Callable[[Progress], None] | None,
) -> Result:
    reduction = reduce(instance.arrays)
    problem = reduction.problem
    algorithm = None if method == "auto" else named.prepare(method, instance, reduction)
    if conflict := find_conflict(instance):
        if not is_conflict(instance, conflict):
            raise AssertionError("a conflict failed its check; please report this")
        return Result(
            instance=instance,
            method=method,
            seconds=clock.elapsed,
            conflict=tuple(instance.ids[job] for job in conflict),
            reason=describe_conflict(instance, conflict),
            timing=Timing(instance, np.zeros(0, np.int64)),
        )

    by_due = all_on_time(instance)
    starts = [("earliest-due-date", first_placement(reduction, by_due))]
    if old is not None:
        starts.insert(0, ("warm-start", mended(instance, reduction, old)))
    name, placement = min(starts, key=lambda start: problem.penalty(start[1]))
    flawless = not by_due.late.any() and not order_problems(by_due)
    first = Standing(placement, problem.penalty(placement), method if algorithm else name, problem.sunk)
    ledger = Ledger(reduction, first, clock, -1 if algorithm else gap, report)
    if algorithm:
        clock.supervise(lambda: named.run(algorithm, instance, ledger, seed, old is not None))
    elif not ledger.closed:
        clock.supervise(lambda: auto.search(ledger, seed, paper.fallback(problem)))
    return _result(instance, ledger, by_due if flawless else None, named=bool(algorithm))


def _result(instance: Instance, ledger: Ledger, flawless: Timing | None, named: bool) -> Result:
    """Turn the ledger's standing into a result, after the checker has gone over its plan."""
    now, reduction, history = ledger.now, ledger.reduction, list(ledger.history)
    timing = flawless or Timing(instance, reduction.order(now.placement) if now.order is None else now.order)
    certificate, certified = _certificate(instance, reduction, now.pricing)
    bound, basis = now.bound * reduction.coin, now.basis
    if bound > timing.penalty and basis == HIGHS:
        bound, basis = certified, PRICES
    if order_problems(timing) or not bound <= timing.penalty <= now.penalty * reduction.coin:
        raise AssertionError("a plan failed its check; please report this")
    promised = paper.fallback(ledger.problem)
    guarantee = now.guarantee if named else 1.0 if bound == timing.penalty else promised.factor if promised else None
    seconds = ledger.clock.elapsed
    history.append(Progress(seconds, instance.money(timing.penalty), instance.money(bound)))
    return Result(
        instance=instance,
        method=now.method,
        seconds=seconds,
        guarantee=guarantee if guarantee and timing.penalty <= guarantee * bound else None,
        certificate=certificate,
        bound_basis=basis,
        interrupted=ledger.clock.interrupted,
        history=tuple(history),
        timing=timing,
        bound=bound,
    )


def _certificate(instance: Instance, reduction: Reduction, pricing: Pricing | None) -> tuple[Certificate, int]:
    """Return the prices in the instance's units, and their bound in ticks."""
    arrays, problem = instance.arrays, reduction.problem
    bound, prices = problem.sunk, []
    if pricing and pricing.bound >= bound:
        bound, steps = pricing.bound, -np.diff(pricing.rates)
        tick = Fraction(reduction.grain, arrays.time_scale)
        unit = Fraction(reduction.coin, arrays.penalty_scale * pricing.scale) / tick
        prices = [(int(problem.dates[row]) * tick, int(steps[row]) * unit) for row in np.flatnonzero(steps)]
    unreachable = tuple(instance.ids[job] for job in reduction.walked.tolist())
    return Certificate(instance.money(bound * reduction.coin), tuple(prices), unreachable), bound * reduction.coin
