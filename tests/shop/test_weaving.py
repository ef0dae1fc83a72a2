"""The general search, against exhaustive search; and the turns that ways are given."""

import numpy as np
import pytest

from duewise import check, read, solve
from duewise.checking.rules import plan_problems
from duewise.model.grains import in_grains
from duewise.model.schedule import Timing
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop import closing, opening, portfolio, side_kernels, weaving
from duewise.shop.ledger import Finding, Ledger, Standing
from duewise.shop.portfolio import Way, take_turns
from duewise.shop.problem import Plan, Problem
from duewise.shop_families import generate_shop
from tests.shop.test_exhaustive import KINDS, cases


def problem_of(instance):
    return Problem(in_grains(instance.arrays), instance.arrays.undated)


@KINDS
def test_weaving_gives_sound_plans_and_nearly_always_the_optimum(hours):
    rng, needed, reached = np.random.default_rng(0), 0, 0
    for instance, best in cases(hours):
        problem = problem_of(instance)
        first = plan = opening.listed_plan(problem)
        if first.breach:
            continue
        for warmth in (0.3, 3, 30):
            plan = weaving.Weaver(problem).improve(warmth, 40_000, Standing(plan, "", 0), Clock(), rng).plan
        units = closing.units_of(problem, plan, None)
        timing = Timing.of_starts(instance, plan.starts * problem.grains.grain, plan.modes.copy(), units)
        assert plan_problems(timing) == []
        assert instance.money(timing.penalty) >= best
        if instance.money(first.cost * problem.grains.coin) > best:
            needed += 1
            reached += instance.money(timing.penalty) == best
    assert reached >= 0.85 * needed > 0


def test_with_no_dates_weaving_finishes_sooner():
    rng, sooner = np.random.default_rng(0), 0
    for instance, _ in cases(False, dated=False, seeds=60):
        problem = problem_of(instance)
        first = opening.listed_plan(problem)
        plan = weaving.Weaver(problem).improve(3, 40_000, Standing(first, "", 0), Clock(), rng).plan
        assert plan.rank <= first.rank
        sooner += plan.rank < first.rank
    assert sooner > 5


@pytest.mark.parametrize("backward", [False, True])
def test_a_sides_calendar_agrees_with_the_shops(backward):
    for instance, _ in cases(True)[:20]:
        hours = problem_of(instance).grains.shop.hours
        if not hours:
            continue
        side, sign = weaving._side(problem_of(instance), backward), -1 if backward else 1
        for number, line in enumerate(hours.lines):
            for time in range(-2, 200):
                work = side_kernels.worked(side, number, sign * time)
                assert work == sign * line.worked(time)
                first = side_kernels.reached(side, number, work)
                assert side_kernels.worked(side, number, first - 1) < work == side_kernels.worked(side, number, first)


def test_a_plant_gets_the_same_plan_at_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(portfolio, "FIRST_STEPS", 500_000)
    instance = read(generate_shop("factory", 400), start="2027-01-11")
    first = solve(instance, 0).penalty
    one, two = (solve(instance, None, gap=1 - 1e-9, threads=threads) for threads in (1, 2))
    assert one.schedule == two.schedule
    assert one.penalty < first
    assert check(instance, one).valid


def test_the_way_that_gains_gets_every_round_and_each_other_is_tried_again():
    turns = []

    def way(name, share):
        def turn(steps, now, clock, rng):
            turns.append(name)
            return Finding(name, Plan(now.plan.order, now.plan.table, 0.0, int(now.plan.cost * (1 - share))))

        return Way(turn, 0.01)

    ledger = Ledger(Standing(Plan(np.zeros(0), np.zeros((0, 4)), 0.0, 10**6), "", 500_000), 0.05, lambda now: None)
    with pytest.raises(OutOfTimeError):
        take_turns(
            [way("a", 0), way("b", 0), way("gaining", 0.03), way("c", 0)], ledger, Clock(), np.random.default_rng(0)
        )
    assert turns.count("gaining") >= len(turns) / 2 - 1
    assert min(map(turns.count, "abc")) > 2
