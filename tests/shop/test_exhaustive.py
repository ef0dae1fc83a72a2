"""Every part of the shop engine, against exhaustive search on seeded small shops with every feature."""

import json
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from duewise import check, read, solve
from duewise.checking import tariff
from duewise.checking.conflicts import earliest_end, find_overload
from duewise.checking.rules import plan_problems
from duewise.checking.tariff import tariff_bound, unavoidable
from duewise.model.grains import in_grains
from duewise.model.schedule import Timing
from duewise.model.shop import TO_FINISH
from duewise.runtime.clock import Clock
from duewise.shop import closing, opening, portfolio, ways
from duewise.shop.bound import proving
from duewise.shop.bound.climbing import Bound
from duewise.shop.bound.proving import prove
from duewise.shop.bound.sharing import first_shares
from duewise.shop.exact import asking as exact
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import Standing
from duewise.shop.problem.way import Turn
from duewise.shop.search.anneal.annealing import Annealing
from duewise.shop.search.breeding import Breeder, population
from duewise.shop.search.dispatch.dispatching import Dispatcher
from duewise.shop.search.sequence.sequencing import Sequencing, by_beam, has_beam
from duewise.shop.search.shuffle.selecting import Selecting, SelectionPrices, can_select
from duewise.shop.search.shuffle.shuffling import Shuffling
from duewise.shop.search.units import units_of
from duewise.shop_families import generate_shop
from duewise.solver.shop import _tariff
from tests.shop.reference import FEATURES, MONDAY, instance_of, optimum, random_shop

KINDS = pytest.mark.parametrize("hours", [False, True], ids=["ticks", "hours"])


def turn_on(plan, rng, steps=0, bound=0):
    return Turn(Standing(plan, "", bound), steps, Clock(), rng)


@cache
def cases(hours, dated=True, seeds=120, features=FEATURES):
    shops = [
        random_shop(random.Random(seed), 2 + seed % (3 if hours else 4), features, hours=hours, dated=dated)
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
def test_a_plan_that_ends_by_a_time_is_found_exactly_when_there_is_one(hours):
    for instance, best in cases(hours, dated=False, seeds=60)[:25]:
        if best is None:
            continue
        problem = Problem(in_grains(instance.arrays), True)
        end = solve(instance, None).timing.finish // problem.grains.grain
        first = opening.first_plan(problem)
        found = exact.ending_by(problem, first, end, 5.0, Clock(), 0).plan
        assert found.cost == end
        assert_sound(instance, problem, found)
        assert end == 0 or exact.ending_by(problem, first, end - 1, 5.0, Clock(), 0).plan is None


def test_high_prices_on_a_finer_grid_than_the_proofs_stay_within_what_the_checker_takes():
    jobs = [{"id": f"j{number}", "duration": 999 + number, "due": 5, "penalty_rate": 1} for number in range(3)]
    instance = read({"jobs": [job | {"resource": "M"} for job in jobs]})
    problem = Problem(in_grains(instance.arrays), False)
    proof = prove(problem, first_shares(problem), np.full((1, 3_000), 1e9), 1, 3_000, 10, Clock())
    assert tariff_bound(problem.grains, _tariff(instance, proof), instance.rows) == unavoidable(problem.grains)


def fanning_out(width):
    """Each of so many late jobs, with ten options, is waited for by all of as many others."""
    ways = [{"resource": f"M{number}", "duration": 50_000 + number} for number in range(10)]
    firsts = [{"id": f"a{number}", "options": ways, "due": 1, "penalty_rate": 1} for number in range(width)]
    needs = [job["id"] for job in firsts]
    seconds = [{"id": f"b{number}", "duration": 1, "resource": "M0", "after": needs} for number in range(width)]
    return read({"jobs": firsts + seconds})


def test_a_proof_with_many_shares_stays_within_the_work_that_the_checker_takes(monkeypatch):
    for module in (proving, tariff):
        monkeypatch.setattr(module, "MAX_WORK", 1_000_000)
    instance = fanning_out(20)
    problem = Problem(in_grains(instance.arrays), False)
    proof = prove(problem, first_shares(problem), np.full((10, 100), 100.0), 1_000, 100_000, 1_000, Clock())
    assert tariff_bound(problem.grains, _tariff(instance, proof), instance.rows) >= proof.bound


def test_a_plan_whose_prices_share_costs_has_format_3():
    instance = read(generate_shop("team", 1_000))
    plan = solve(instance, None, gap=0.5).to_dict()
    assert plan["certificate"]["tariff"]["shares"]
    assert (plan["format"], check(instance, plan).problems) == (3, [])


def test_a_shop_too_large_to_search_whole_is_asked_about_its_deadlines_and_its_bound(monkeypatch):
    monkeypatch.setattr(ways, "WHOLE_SIZE", 0)
    rng, mended = np.random.default_rng(0), 0
    for instance, best in (*cases(False), *cases(True)):
        problem = Problem(in_grains(instance.arrays), False)
        first = opening.listed_plan(problem)
        shop = problem.grains.shop
        is_listable = not (shop.setups or (shop.links.lags < 0).any() or (shop.links.types & TO_FINISH).any())
        is_whole = len(exact.bound_jobs(problem)) == len(problem)
        if first.breach and best is not None and (is_listable or is_whole):
            way = ways.ways_for(problem, is_warm=False)["deadlines"].way
            assert_sound(instance, problem, way.work(turn_on(first, rng)).plan)
            mended += 1
    assert mended

    jobs = [
        {"id": f"j{number}", "duration": duration, "resource": "M"} for number, duration in enumerate([3, 3, 2, 2, 2])
    ]
    problem = Problem(in_grains(read({"resources": [{"id": "M", "count": 2}], "jobs": jobs}).arrays), True)
    way = ways.ways_for(problem, is_warm=False)["at the bound"].way
    assert way.work(Turn(Standing(opening.first_plan(problem), "", 6), 0, Clock(), rng)).plan.cost == 6


def test_the_work_on_a_group_of_machines_bounds_the_finish():
    ways = [{"resource": "A", "duration": 4}, {"resource": "B", "duration": 5}]
    instance = read({"jobs": [{"id": f"j{number}", "options": ways} for number in range(10)]})
    result = solve(instance, 0)
    assert (result.finish_bound, result.to_dict()["format"]) == (20, 3)
    assert check(instance, result.to_dict()).problems == []


def random_shares(problem, rng):
    before = problem.grains.shop.links.before
    weights = first_shares(problem) * rng.random(len(before))
    return weights / np.bincount(before, weights, len(problem))[before]


@KINDS
def test_any_prices_prove_a_true_bound_and_the_checker_finds_the_same(hours):
    rng, lifted, shared = np.random.default_rng(0), 0, 0
    for instance, best in cases(hours):
        problem = Problem(in_grains(instance.arrays), False)
        assert best is None or not find_overload(problem.grains)
        if best is None:
            continue
        proofs = [Bound(problem).work(turn_on(opening.first_plan(problem), rng)).proof] if problem.scarce.any() else []
        for cell, cells in ((1, 10**3), (3, 2), (7, 5), (7, 100)):
            prices = rng.random((len(problem.scarce), 6)) * rng.choice([0.3, 3]) * cell * problem.scarce[:, None]
            proofs.append(prove(problem, random_shares(problem, rng), prices, cell, 6 * cell, cells, Clock()))
        for proof in filter(None, proofs):
            again = tariff_bound(problem.grains, _tariff(instance, proof), instance.rows)
            assert again == max(proof.bound, unavoidable(problem.grains))
            assert instance.money(again * problem.grains.coin) <= best
            lifted += proof.bound > unavoidable(problem.grains)
            shared += bool(_tariff(instance, proof).shares)
    assert lifted
    assert shared


@KINDS
def test_dispatching_and_annealing_keep_every_rule_and_mostly_find_the_optimum(hours):
    rng, reached, feasible = np.random.default_rng(0), 0, [case for case in cases(hours) if case[1] is not None]
    for instance, best in feasible:
        problem = Problem(in_grains(instance.arrays), False)
        turn = turn_on(opening.first_plan(problem), rng, 100_000)
        plans = [turn.now.plan, Annealing(problem).work(turn).plan]
        plans += [Dispatcher(problem).work(turn).plan] if problem.scarce.any() else []
        plans = [plan for plan in plans if not plan.breach]
        plans += [closing.tidied(problem, plan, True, Clock()) for plan in plans[:1]]
        for plan in plans:
            timing = Timing.of_starts(
                instance, plan.starts * problem.grains.grain, plan.modes, units_of(problem, plan, None)
            )
            assert plan_problems(timing) == []
            assert timing.penalty == plan.cost * problem.grains.coin
        reached += any(instance.money(plan.cost * problem.grains.coin) == best for plan in plans)
    assert reached >= 0.93 * len(feasible)


def test_the_rounds_of_a_large_shop_prove_small_ones_too(monkeypatch):
    monkeypatch.setattr(ways, "SMALL_SIZE", 0)
    monkeypatch.setattr(portfolio, "FIRST_STEPS", 10_000)
    for instance, best in cases(False)[:50]:
        result = solve(instance, None)
        assert (result.penalty, result.lower_bound, check(instance, result).problems) == (best, best, [])


def assert_sound(instance, problem, plan):
    timing = Timing.of_starts(instance, plan.starts * problem.grains.grain, plan.modes, units_of(problem, plan, None))
    assert plan_problems(timing) == []
    assert (timing.finish if problem.undated else timing.penalty) == plan.cost * (
        problem.grains.grain if problem.undated else problem.grains.coin
    )


@KINDS
def test_a_choice_of_orders_to_give_up_gives_true_bounds_and_sound_plans(hours):
    rng, lifted, reached = np.random.default_rng(0), 0, []
    for seed in range(120):
        shop = random_shop(random.Random(seed), 3 + seed % (2 if hours else 3), ("links", "crews"), hours=hours)
        for job in shop["jobs"]:
            job.pop("release", None)
            job |= {"penalty_rate": 0} if "due" in job else {}
        instance = instance_of(shop)
        problem = Problem(in_grains(instance.arrays), instance.arrays.undated)
        if not (problem.scarce.any() and can_select(problem)):
            continue
        best, coin, first = optimum(shop), problem.grains.coin, opening.first_plan(problem)
        if proof := SelectionPrices(problem).work(turn_on(first, rng)).proof:
            again = tariff_bound(problem.grains, _tariff(instance, proof), instance.rows)
            assert proof.bound <= again
            assert instance.money(again * coin) <= best
            lifted += proof.bound > unavoidable(problem.grains)
        if problem.is_shuffled:
            plan = Selecting(problem).work(turn_on(replace(first, cost=10**6), rng, 10_000)).plan
            assert_sound(instance, problem, plan)
            reached.append(instance.money(plan.cost * coin) == best)
    assert lifted
    assert hours or np.mean(reached) >= 0.9


def test_flat_penalties_in_a_large_shop_are_bounded_closely():
    instance = read(generate_shop("flat", 3_000))
    result = solve(instance, None, gap=0.08)
    assert check(instance, result).certified_bound >= 0.92 * result.penalty


def one_way_cases(kind, dated=True):
    """Yield the problems of one kind that have a plan, each with its optimum in coins or grains."""
    for seed in range(150):
        rng = random.Random(seed)
        if kind == "is_sequence":
            shop = random_shop(rng, 3 + seed % 3, ("setups",))
            shop["resources"] = shop["resources"][:1]
            for job in shop["jobs"]:
                job |= {
                    "resource": "A",
                    "after": [],
                    "duration": rng.randint(1, 7),
                    "release": job.get("release", 0) * (seed % 2),
                }
        else:
            shop = random_shop(rng, 3 + seed % 3, ("links", "pins", "deadlines"), dated=dated)
        instance = instance_of(shop)
        problem = Problem(in_grains(instance.arrays), instance.arrays.undated)
        if getattr(problem, kind) and (best := optimum(shop)) is not None:
            yield instance, problem, best // (problem.grains.grain if problem.undated else problem.grains.coin)


@pytest.mark.parametrize(("kind", "dated"), [("is_sequence", True), ("is_shuffled", True), ("is_shuffled", False)])
def test_populations_keep_every_rule_and_nearly_always_find_the_optimum(kind, dated):
    rng, reached = np.random.default_rng(0), []
    for instance, problem, best in one_way_cases(kind, dated):
        stock = Sequencing(problem) if problem.is_sequence else Shuffling(problem, strained=len(reached) % 2 == 0)
        turn = turn_on(opening.first_plan(problem), rng, 100_000, best)
        plans = [stock.improve(turn.now.plan, 20, 1.0, turn)]
        plans.append(Breeder(problem, stock, population(problem)).work(turn).plan)
        for plan in plans:
            if not plan.breach:
                assert_sound(instance, problem, plan)
        reached.append(plans[-1].rank == (0, best))
    assert len(reached) > 30
    assert np.mean(reached) >= 0.97


def test_climbed_slopes_prove_a_true_bound_and_a_wide_beam_on_one_unit_finds_the_optimum():
    rng, beams = np.random.default_rng(0), 0
    for instance, problem, best in one_way_cases("is_sequence"):
        if problem.is_backlog:
            bound = Bound(problem)
            for _ in range(2):
                proof = bound.work(turn_on(opening.first_plan(problem), rng)).proof
                assert (
                    not proof
                    or proof.bound <= tariff_bound(problem.grains, _tariff(instance, proof), instance.rows) <= best
                )
        if has_beam(problem):
            assert_sound(instance, problem, plan := by_beam(problem, *bound.prices, 40, Clock(), rng))
            assert plan.cost == best or len(problem.idle_units()) > 1
            beams += 1
    assert beams > 10


def test_the_search_by_turns_proves_the_optimum_from_any_plan():
    outcomes = set()
    for _, problem, best in one_way_cases("is_shuffled"):
        if not (plan := opening.first_plan(problem)).breach and plan.cost:
            found = exact.by_turns(problem, plan, 10.0, Clock(), 0)
            assert (found.plan.rank, found.bound) == ((0, best), best)
            outcomes.add(plan.cost == best)
    assert outcomes == {True, False}
