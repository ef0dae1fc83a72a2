"""The searches for any shop, and the one on tension, against exhaustive search."""

from functools import partial

import numpy as np
import pytest

from duewise import check, read, solve
from duewise.model.grains import in_grains
from duewise.shop import opening, portfolio
from duewise.shop.problem import calendar_kernels
from duewise.shop.problem.calendars import calendar_of
from duewise.shop.problem.problem import Problem, best_of
from duewise.shop.search.anneal.annealing import Annealing, long_run
from duewise.shop.search.long_runs import LongRuns
from duewise.shop.search.shuffle.shuffling import LongShuffle
from duewise.shop.search.tension.easing import Easing, can_ease
from duewise.shop.search.weave.weaving import Weaving
from duewise.shop_families import generate_shop
from tests.shop.test_exhaustive import KINDS, assert_sound, cases, turn_on

SEARCHES = pytest.mark.parametrize("search", [Annealing, Weaving])


def problem_of(instance):
    return Problem(in_grains(instance.arrays), instance.arrays.undated)


@KINDS
@SEARCHES
def test_a_search_gives_sound_plans_and_nearly_always_the_optimum(monkeypatch, search, hours):
    rng, reached = np.random.default_rng(0), []
    for instance, best in cases(hours):
        problem = problem_of(instance)
        first = plan = opening.listed_plan(problem)
        if first.breach:
            continue
        for warmth in (0.3, 3, 30):
            monkeypatch.setattr(f"{search.__module__}.WARMTH", warmth)
            plan = search(problem).work(turn_on(plan, rng, 40_000)).plan
        assert_sound(instance, problem, plan)
        cost, first_cost = (instance.money(own.cost * problem.grains.coin) for own in (plan, first))
        assert cost >= best
        if first_cost > best:
            reached.append(cost == best)
    assert len(reached) > 5
    assert np.mean(reached) >= 0.85


@pytest.mark.parametrize(("begin", "family"), [(long_run, "factory"), (LongShuffle, "backlog")])
def test_a_long_run_goes_on_from_turn_to_turn_and_the_next_is_longer(begin, family):
    instance = read(generate_shop(family, 60), start="2027-01-11" if family == "factory" else None)
    problem = problem_of(instance)
    first = opening.listed_plan(problem)
    way, rng = LongRuns(partial(begin, problem)), np.random.default_rng(0)
    midway = []
    for _ in range(7):
        plan = way.work(turn_on(first, rng, 200_000)).plan
        assert_sound(instance, problem, plan)
        midway.append(way.is_midway)
    assert midway == [True, False, True, True, True, True, False]
    assert plan.cost < first.cost


@SEARCHES
def test_with_no_dates_a_search_finishes_sooner(search):
    rng, sooner = np.random.default_rng(0), 0
    for instance, _ in cases(False, dated=False, seeds=60):
        problem = problem_of(instance)
        first = opening.listed_plan(problem)
        plan = search(problem).work(turn_on(first, rng, 40_000)).plan
        assert plan.rank <= first.rank
        sooner += plan.rank < first.rank
    assert sooner > 5


@pytest.mark.parametrize("dated", [True, False])
def test_easing_gives_sound_plans_and_mostly_the_optimum(dated):
    rng, reached = np.random.default_rng(0), []
    for instance, best in cases(False, dated, seeds=400, features=("links", "options")):
        problem = problem_of(instance)
        if not can_ease(problem):
            continue
        plans = []
        for _ in range(4):
            turn = turn_on(opening.listed_plan(problem), rng, 50_000)
            plans.append(Easing(problem).work(turn).plan)
            assert_sound(instance, problem, plans[-1])
        cost = best_of(*plans).cost * (problem.grains.coin if dated else problem.grains.grain)
        assert cost >= best
        reached.append(cost == best)
    assert len(reached) > 30
    assert np.mean(reached) >= 0.9


@pytest.mark.parametrize("backward", [False, True])
def test_the_kernels_calendar_agrees_with_the_shops(backward):
    for instance, _ in cases(True)[:20]:
        hours = problem_of(instance).grains.shop.hours
        if not hours:
            continue
        calendar, sign = calendar_of(hours.lines, backward), -1 if backward else 1
        for number, line in enumerate(hours.lines):
            for time in range(-2, 200):
                work = calendar_kernels.worked(calendar, number, sign * time)
                assert work == sign * line.worked(time)
                first = calendar_kernels.reached(calendar, number, work)
                assert calendar_kernels.worked(calendar, number, first - 1) < work
                assert calendar_kernels.worked(calendar, number, first) == work


@pytest.mark.parametrize(("family", "gap"), [("factory", 0.95), ("arrivals", 0.4)])
def test_a_shop_gets_the_same_plan_at_any_number_of_threads(monkeypatch, family, gap):
    monkeypatch.setattr(portfolio, "FIRST_STEPS", 500_000)
    instance = read(generate_shop(family, 400), start="2027-01-11", unit="h")
    first = solve(instance, 0).penalty
    one, two = (solve(instance, None, gap=gap, threads=threads) for threads in (1, 2))
    assert one.schedule == two.schedule
    assert one.penalty < first
    assert check(instance, one).valid
