"""Every part of the shop engine, against exhaustive search on seeded small shops with every feature."""

import json
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from duewise import check, solve
from duewise.checking.conflicts import earliest_end, find_overload
from duewise.checking.rules import plan_problems
from duewise.checking.tariff import tariff_bound, unavoidable
from duewise.model.grains import in_grains
from duewise.model.schedule import Timing
from duewise.runtime.clock import Clock
from duewise.shop import closing, exact, opening, pricing, strategy, tasks
from duewise.shop.ledger import Standing
from duewise.shop.problem import Problem
from duewise.solver.shop import _tariff
from tests.shop.reference import MONDAY, instance_of, optimum, random_shop

KINDS = pytest.mark.parametrize("hours", [False, True], ids=["ticks", "hours"])


@cache
def cases(hours, dated=True, seeds=120):
    shops = [
        random_shop(random.Random(seed), 2 + seed % (3 if hours else 4), hours=hours, dated=dated)
        for seed in range(seeds)
    ]
    found = [(instance_of(shop), optimum(shop)) for shop in shops]
    return [(instance, best) for instance, best in found if instance.arrays.undated != dated]


@KINDS
def test_auto_proves_the_optimum_and_says_infeasible_exactly_when_it_is(hours):
    assert {best is None for _, best in cases(hours)} == {True, False}
    for instance, best in cases(hours):
        result = solve(instance, None)
        assert (result.status, result.penalty) == ("infeasible" if best is None else "optimal", best)
        assert check(instance, json.loads(json.dumps(result.to_dict()))).problems == []


@KINDS
def test_with_no_dates_the_plan_finishes_as_early_as_it_can(hours):
    for instance, best in cases(hours, dated=False, seeds=60):
        result = solve(instance, None)
        assert check(instance, result).problems == []
        if best is not None:
            finish = (result.finish.replace(tzinfo=None) - MONDAY).total_seconds() / 3600 if hours else result.finish
            assert (finish, result.finish_bound) == (best, result.finish)
            grains = in_grains(instance.arrays)
            assert earliest_end(grains) * grains.grain <= result.timing.finish


@KINDS
def test_any_prices_prove_a_true_bound_and_the_checker_finds_the_same(hours):
    rng, lifted = np.random.default_rng(0), 0
    for instance, best in cases(hours):
        problem = Problem(in_grains(instance.arrays), False)
        assert best is None or not find_overload(problem.grains)
        if best is None:
            continue
        standing = Standing(opening.first_plan(problem), "", 0)
        proofs = [tasks.Bound(problem).sharpen(standing, Clock(), rng).proof] if problem.scarce.any() else []
        for cell, work in ((1, 10**4), (3, 1), (7, 1), (7, 100)):
            prices = rng.random((len(problem.scarce), 6)) * rng.choice([0.3, 3]) * cell * problem.scarce[:, None]
            proofs.append(pricing.prove(pricing.Forest(problem, rng.random(len(problem))), prices, cell, work, Clock()))
        for proof in filter(None, proofs):
            again = tariff_bound(problem.grains, _tariff(instance, proof), instance.rows)
            assert again == max(proof.bound, unavoidable(problem.grains))
            assert instance.money(again * problem.grains.coin) <= best
            lifted += proof.bound > unavoidable(problem.grains)
    assert lifted


@KINDS
def test_dispatching_annealing_and_windows_keep_every_rule_and_mostly_find_the_optimum(hours):
    rng, reached, feasible = np.random.default_rng(0), 0, [case for case in cases(hours) if case[1] is not None]
    for instance, best in feasible:
        problem = Problem(in_grains(instance.arrays), False)
        now = Standing(opening.first_plan(problem), "", 0)
        dispatcher = tasks.Dispatcher(problem)
        plans = [now.plan, tasks.anneal(problem, 1.0, 30_000, now, Clock(), rng).plan]
        plans += [dispatcher.survey(now, Clock(), rng).plan] if problem.scarce.any() else []
        plans = [plan for plan in plans if not plan.breach]
        plans += [exact.window(problem, plan, 2, 1.0, Clock(), rng) for plan in plans[:1]]
        plans += [closing.tidied(problem, plan, reorder=True) for plan in plans[:1]]
        for plan in plans:
            timing = Timing.of_starts(
                instance, plan.starts * problem.grains.grain, plan.modes, closing.units_of(problem, plan, None)
            )
            assert plan_problems(timing) == []
            assert timing.penalty == plan.cost * problem.grains.coin
        reached += any(instance.money(plan.cost * problem.grains.coin) == best for plan in plans)
    assert reached >= 0.93 * len(feasible)


def test_the_rounds_of_a_large_shop_prove_small_ones_too(monkeypatch):
    monkeypatch.setattr(strategy, "EFFORTS", replace(strategy.EFFORTS, small_jobs=0, anneal_steps=10_000))
    for instance, best in cases(False)[:50]:
        result = solve(instance, None)
        assert (result.penalty, result.lower_bound, check(instance, result).problems) == (best, best, [])
