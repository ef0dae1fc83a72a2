"""Each part of the large-instance path, alone, against exhaustive search."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from duewise.runtime.clock import Clock
from duewise.single.exact.done_sets import done_sets
from duewise.single.exact.mip import Model
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.oracle import Oracle
from duewise.single.pricing.survey import survey
from duewise.single.problem.reduction import reduce
from duewise.single.search import cores, local
from duewise.single.search.moves import Moves
from duewise.single.search.sweep import Sweep
from tests.reference import optimum
from tests.single.problems import SEEDS, assert_is_plan, every_placement, open_problems, random_pricing


@settings(max_examples=300)
@given(open_problems(most=8), SEEDS)
def test_the_oracles_find_the_cheapest_placement(instance, seed):
    problem = reduce(instance.arrays).problem
    pricing = random_pricing(problem, np.random.default_rng(seed))
    prices = (-np.diff(pricing.rates)).tolist()
    values = [
        problem.penalty(each) * pricing.scale
        - sum(p * s for p, s in zip(prices, problem.slack(each).tolist(), strict=True))
        for each in every_placement(problem)
    ]
    assert pricing.value == min(values)


@settings(max_examples=400)
@given(open_problems(shapes=("chains", "free"), most=12), SEEDS, st.booleans(), st.sampled_from([1, 2, 5, 10_000]))
def test_a_sweep_never_bounds_above_the_optimum_and_a_wide_one_finds_it(instance, seed, backward, width):
    reduction, rng = reduce(instance.arrays), np.random.default_rng(seed)
    problem, best = reduction.problem, optimum(instance) // reduction.coin
    pricing, to_beat = random_pricing(problem, rng), best + int(rng.choice([0, 1, 5]))
    threshold = max(to_beat * pricing.scale - pricing.value, 0)
    threshold = threshold if width > 5 else int(threshold * rng.random() ** 2)
    outcome = Sweep(problem, pricing, threshold, Clock()).run(width, to_beat, rng.random(), backward, Clock())
    assert outcome.bound <= best
    if outcome.placement is not None:
        assert_is_plan(instance, reduction, outcome.placement)
        assert problem.penalty(outcome.placement) < to_beat
    if width > 5:
        assert outcome.bound == best
        assert (outcome.placement is None) if to_beat == best else problem.penalty(outcome.placement) == best


@settings(max_examples=200)
@given(open_problems(most=14), SEEDS)
def test_repair_local_search_and_cores_give_plans(instance, seed):
    reduction, rng, clock = reduce(instance.arrays), np.random.default_rng(seed), Clock()
    problem = reduction.problem
    pricing = random_pricing(problem, rng)
    repaired = Moves(problem, clock).repair(problem.place(rng.random(len(problem)) < 0.8), pricing.real_rates)
    margins = rng.random(len(problem.shapes))
    for found in (
        repaired,
        local.explore(problem, pricing, repaired, 2, clock, rng),
        cores.recombine(problem, pricing, repaired, margins, len(problem) // 2, 10, clock, rng),
    ):
        assert problem.fits(found)
        assert problem.penalty(found) <= problem.penalty(repaired)
        assert_is_plan(instance, reduction, found)


@given(open_problems(most=8, big=False), SEEDS)
def test_a_core_model_is_exact_for_the_jobs_that_it_frees(instance, seed):
    problem, rng = reduce(instance.arrays).problem, np.random.default_rng(seed)
    plans = [each for each in every_placement(problem) if problem.fits(each)]
    kept = (plans[rng.integers(len(plans))] <= problem.due_rows) & (rng.random(len(problem)) < 0.5)
    best = min(problem.penalty(each) for each in plans if (each <= problem.due_rows)[kept].all())
    placement, bound = Model.of(problem, 10_000, ~kept, kept).search(Clock(), 0, None, None)
    assert problem.fits(placement)
    assert problem.penalty(placement) == bound == best


@given(open_problems(big=False))
def test_the_ascent_comes_near_the_lp_bound(instance):
    problem = replace(reduce(instance.arrays).problem, sunk=0)
    exact = Oracle(problem, Clock()).answer(Model.of(problem, 10_000).rates(Clock())).level
    ascent = Ascent(problem, None, Clock(), np.random.default_rng(0))
    ascent.climb(400, 1, 0.003)
    assert 0.9 * exact - 0.1 <= max(ascent.best.level, 0) <= exact + 1e-4


@given(open_problems(most=12), SEEDS)
def test_prices_from_a_core_are_prices_for_the_whole(instance, seed):
    reduction, rng = reduce(instance.arrays), np.random.default_rng(seed)
    problem = reduction.problem
    rates = cores.core_rates(problem, random_pricing(problem, rng), rng.random(len(problem.shapes)), 0.1, Clock(), rng)
    assert (np.diff(rates, append=0) <= 0).all()
    assert Oracle(problem, Clock()).answer(rates).bound * reduction.coin <= optimum(instance)


@given(open_problems(most=8), st.integers(1, 4))
def test_what_fits_on_coarse_dates_is_a_plan_at_no_more_cost(instance, parts):
    problem = reduce(instance.arrays).problem
    coarse = problem.coarsened(parts)
    assert coarse.rows <= 2 * parts
    for placement in filter(coarse.fits, every_placement(coarse)):
        exact = problem.place(placement <= coarse.due_rows)
        assert problem.fits(exact)
        assert problem.penalty(exact) <= coarse.penalty(placement)


@given(open_problems(shapes=("chains", "free"), most=12), SEEDS)
def test_a_survey_places_every_chain_and_gives_prices(instance, seed):
    reduction = reduce(instance.arrays)
    problem = reduction.problem
    placement, rates = survey(problem, Clock(), np.random.default_rng(seed))
    assert (placement == problem.place(placement <= problem.due_rows)).all()
    assert (np.diff(rates, append=0) <= 0).all()
    assert Oracle(problem, Clock()).answer(rates).bound * reduction.coin <= optimum(instance)


@given(open_problems(most=12))
def test_done_sets(instance):
    reduction = reduce(instance.arrays)
    placement = done_sets(reduction.problem, reduction.problem.hard_rows, 10**6, Clock())
    assert_is_plan(instance, reduction, placement)
    assert reduction.problem.penalty(placement) * reduction.coin == optimum(instance)
