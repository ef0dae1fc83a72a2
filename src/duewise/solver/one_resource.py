"""Runs the one-resource engine, and turns what it finds into a checked result."""

from fractions import Fraction

import numpy as np

from duewise.checking.conflicts import is_conflict
from duewise.checking.rules import plan_problems
from duewise.model.certificate import Certificate
from duewise.model.instance import Instance
from duewise.model.result import Progress, Result
from duewise.model.schedule import Timing
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem.reduction import Reduction, reduce
from duewise.single.strategy import auto
from duewise.single.strategy.conflict import describe_conflict, find_conflict
from duewise.single.strategy.first_plan import all_on_time, first_placement, mended, old_order
from duewise.single.strategy.ledger import HIGHS, PRICES, Ledger, Standing
from duewise.solver import named, paper
from duewise.solver.request import Request


def solve(instance: Instance, request: Request) -> Result:
    """Return the best plan and bound that the request's clock allows."""
    clock, method, seed, gap, report = request.clock, request.method, request.seed, request.gap, request.report
    old = None if request.old is None else [line["id"] for line in request.old]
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
            timing=Timing.of_order(instance, np.zeros(0, np.int64)),
        )

    by_due = all_on_time(instance)
    starts = [("earliest-due-date", first_placement(reduction, by_due))]
    kept = None if old is None else old_order(instance, reduction, old)
    if kept:
        starts.insert(0, ("warm-start", mended(reduction, kept)))
    name, placement = min(starts, key=lambda start: problem.penalty(start[1]))
    flawless = not by_due.late.any() and not plan_problems(by_due)
    first = Standing(placement, problem.penalty(placement), method if algorithm else name, problem.sunk)
    ledger = Ledger(reduction, first, clock, -1 if algorithm else gap, report)
    if algorithm:
        clock.supervise(lambda: named.run(algorithm, instance, ledger, seed, old is not None))
    elif not ledger.closed:
        clock.supervise(lambda: auto.search(ledger, seed, paper.fallback(problem)))
    steady = kept and not algorithm and kept.penalty <= ledger.now.penalty * reduction.coin and not plan_problems(kept)
    return _result(instance, ledger, kept if steady else by_due if flawless else None, named=bool(algorithm))


def _result(instance: Instance, ledger: Ledger, preferred: Timing | None, named: bool) -> Result:
    """Turn the ledger's standing into a result, after the checker has gone over its plan."""
    now, reduction, history = ledger.now, ledger.reduction, list(ledger.history)
    timing = preferred or Timing.of_order(instance, reduction.order(now.placement) if now.order is None else now.order)
    certificate, certified = _certificate(instance, reduction, now.pricing)
    bound, basis = now.bound * reduction.coin, now.basis
    if bound > timing.penalty and basis == HIGHS:
        bound, basis = certified, PRICES
    if plan_problems(timing) or not bound <= timing.penalty <= now.penalty * reduction.coin:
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
        earliest_end=timing.finish if instance.arrays.undated else None,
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
