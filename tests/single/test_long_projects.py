"""The methods for a few long components, each against exhaustive search."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import duewise
from duewise.model.arrays import offsets
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.single.pricing import flow_kernels, ladders
from duewise.single.pricing.ascent import Ascent
from duewise.single.pricing.course import Pace, Summit, climb
from duewise.single.pricing.timed import timed
from duewise.single.problem import folding
from duewise.single.problem.reduction import reduce
from duewise.single.search import beam
from duewise.single.search.branching import Branching, restricted
from duewise.single.strategy import long_project
from duewise.single.strategy.efforts import EFFORTS
from duewise.single.strategy.ledger import Ledger, Standing
from duewise.single.strategy.rounds import Rounds
from tests.reference import optimum
from tests.single.problems import SEEDS, assert_is_plan, every_placement, family, open_problems, random_pricing

ONCE, FAR = Pace(1, 0.1, 0.1, 0), Pace(60, 0.5, 0.01, 0.8, wide=True)


def ledger_of(reduction, target):
    problem = reduction.problem
    first = Standing(problem.hard_rows, problem.penalty(problem.hard_rows), "", problem.sunk)
    return Ledger(reduction, first, Clock(), target, None)


@settings(max_examples=200)
@given(st.integers(1, 9), SEEDS)
def test_a_cut_that_goes_on_from_the_last_is_a_heaviest_closed_set(nodes, seed):
    rng = np.random.default_rng(seed)
    tails, heads = np.nonzero((rng.random((nodes, nodes)) < rng.random() / 2) & ~np.eye(nodes, dtype=bool))
    firsts, heads = offsets(np.bincount(tails, minlength=nodes)), heads.copy()
    sets = np.array(list(product((0, 1), repeat=nodes)))
    sets = sets[(sets[:, tails] <= sets[:, heads]).all(axis=1)]
    forest, levels = np.full((nodes, flow_kernels.COLUMNS), -1), np.zeros((nodes + 3, 2), np.int64)
    for _ in range(6):
        weights = rng.integers(-4, 5, nodes)
        least = flow_kernels.close(forest, levels, nodes, firsts, heads, weights, Clock().flag)
        chosen = forest[:, flow_kernels.LABEL] >= least
        assert (chosen[tails] <= chosen[heads]).all()
        assert weights @ chosen == (sets @ weights).max()


@settings(max_examples=200)
@given(open_problems(most=12, big=False), SEEDS)
def test_full_ladders_prove_what_the_exact_oracle_does(instance, seed):
    problem = reduce(instance.arrays).problem
    pricing = random_pricing(problem, np.random.default_rng(seed))
    summit = climb(problem, ladders.ladders(problem, problem.hard_rows, 10**6, 1e9), pricing.real_rates, ONCE, Clock())
    assert summit.level == pytest.approx(pricing.level, rel=1e-6, abs=1e-3)


@settings(max_examples=300)
@given(open_problems(most=12), SEEDS, st.integers(1, 6), st.sampled_from([0.3, 1, 4]), st.sampled_from([1, 10**6]))
def test_any_ladders_give_a_true_bound(instance, seed, parts, sharpness, most):
    reduction, rng = reduce(instance.arrays), np.random.default_rng(seed)
    problem = reduction.problem
    with mock.patch.multiple(ladders, PLAIN_RUNGS=0, MAX_RUNGS=most):
        run = ladders.ladders(problem, rng.integers(problem.rows + 1, size=len(problem)), parts, sharpness)
    summit = climb(problem, run, random_pricing(problem, rng).real_rates, FAR, Clock())
    assert summit.bound * reduction.coin <= optimum(instance)


@settings(max_examples=200)
@given(open_problems(shapes=("chains",), most=9, big=False), SEEDS)
def test_timed_prices_are_those_of_the_cheapest_timing(instance, seed):
    problem = reduce(instance.arrays).problem
    rates, dates = random_pricing(problem, np.random.default_rng(seed)).real_rates, [*problem.dates.tolist(), np.inf]
    edges = np.append(0, problem.dates)

    def paid(pins):
        total, time = problem.sunk - rates @ np.diff(edges), np.inf
        for job in reversed(range(len(problem))):
            due, time = dates[problem.due_rows[job]], np.inf if job + 1 in problem.bounds else time
            end = min(time, dates[problem.hard_rows[job]], due if pins[job] else np.inf)
            time = end - problem.durations[job]
            total += problem.penalties[job] * (end > due) + (np.inf if time < 0 else 0)
            total += rates @ np.diff(edges.clip(time, end)) if end < np.inf else 0
        return total

    cheapest = min(map(paid, product((0, 1), repeat=len(problem))))
    level = climb(problem, timed(problem), rates, ONCE, Clock()).level
    assert level == pytest.approx(cheapest, rel=1e-6, abs=1e-3)


@settings(max_examples=200)
@given(open_problems(shapes=("chains", "free"), most=12), SEEDS)
def test_timed_prices_give_a_true_bound(instance, seed):
    reduction = reduce(instance.arrays)
    problem = reduction.problem
    summit = climb(
        problem, timed(problem), random_pricing(problem, np.random.default_rng(seed)).real_rates, FAR, Clock()
    )
    assert summit.bound * reduction.coin <= optimum(instance)


@settings(max_examples=300)
@given(open_problems(most=9), st.integers(1, 3), st.integers(1, 4))
def test_a_folded_trunk_keeps_every_plan_at_no_more_cost(instance, stride, near):
    problem = reduce(instance.arrays).problem
    with mock.patch.multiple(folding, NEAR_JOBS=0, NEAR_POSTS=near):
        relaxed = folding.folded(problem, stride)
    assert relaxed.durations.sum() == problem.durations.sum()
    for placement in filter(problem.fits, every_placement(problem)):
        easier = relaxed.place(placement <= problem.due_rows)
        assert relaxed.fits(easier)
        assert relaxed.penalty(easier) <= problem.penalty(placement)


@settings(max_examples=300)
@given(open_problems(most=11), SEEDS)
def test_a_beam_is_no_worse_than_its_guide_and_a_wide_one_is_exact(instance, seed):
    reduction, rng = reduce(instance.arrays), np.random.default_rng(seed)
    problem = reduction.problem
    start = Summit.of(random_pricing(problem, rng))
    best = beam.beam(problem, start.rates, start.answers, None, 10**6, Clock(), rng)
    assert_is_plan(instance, reduction, best)
    assert problem.penalty(best) * reduction.coin == optimum(instance)
    for guide in (best, problem.hard_rows):
        with mock.patch.object(beam, "WIDTHS", (2, 2)):
            found = beam.beam(problem, start.rates, start.answers, guide, 1, Clock(), rng)
        assert_is_plan(instance, reduction, found)
        assert problem.penalty(found) <= problem.penalty(guide)


@settings(max_examples=200)
@given(open_problems(most=9), SEEDS, st.booleans())
def test_branching_never_bounds_above_the_optimum_and_ends_at_it(instance, seed, may_time):
    reduction, rng = reduce(instance.arrays), np.random.default_rng(seed)
    problem, best = reduction.problem, optimum(instance) // reduction.coin
    branching, placement = Branching(problem), problem.hard_rows
    for nodes in (0, 1, 6, 10_000):
        with mock.patch("duewise.single.pricing.timed.MAX_LABELS", 10**6 * may_time):
            placement, bound = branching.search(nodes, Summit.of(random_pricing(problem, rng)), placement, Clock())
        assert bound <= best
        assert_is_plan(instance, reduction, placement)
    assert bound == best == problem.penalty(placement)


@settings(max_examples=300)
@given(open_problems(most=8), SEEDS)
def test_the_two_sides_of_any_branches_together_have_the_optimum(instance, seed):
    reduction, least = reduce(instance.arrays), []
    problem, dated = reduction.problem, np.flatnonzero(reduction.problem.penalties)
    jobs = np.random.default_rng(seed).permutation(dated)[:2].tolist()
    for sides in product((True, False), repeat=len(jobs)):
        part = restricted(problem, tuple(zip(jobs, sides, strict=True)))
        least += [part.penalty(each) for each in every_placement(part) if part.fits(each)]
    assert min(least) == optimum(instance) // reduction.coin


@settings(max_examples=150)
@given(open_problems(most=10), SEEDS, st.sampled_from([2, 1_000]))
def test_a_long_projects_search_has_true_bounds_and_plans(instance, seed, posts):
    reduction = reduce(instance.arrays)
    assume(reduction.problem.penalties.any())
    ledger, stages = ledger_of(reduction, -1), tuple(stage._replace(posts=posts) for stage in EFFORTS.long_stages)
    efforts = replace(EFFORTS, long_stages=stages, beam_cells=100)
    with mock.patch.multiple(long_project, EFFORTS=efforts, count=lambda: range(2)):
        long_project.search(ledger, np.random.default_rng(seed))
    assert ledger.now.bound * reduction.coin <= optimum(instance)
    assert_is_plan(instance, reduction, ledger.now.placement)


def test_a_long_project_gets_a_narrow_gap_that_passes_the_check():
    instance = family("deep", 900)
    assert long_project.applies(reduce(instance.arrays).problem)
    result = duewise.solve(instance, None, gap=0.06)
    assert 0 < result.certificate.bound < result.lower_bound <= result.penalty
    assert duewise.check(instance, result).valid


def test_a_climb_that_pays_in_a_round_of_one_task_adds_a_dive():
    reduction, rng = reduce(family("few", 1_500).arrays), np.random.default_rng(0)
    ledger = ledger_of(reduction, 0)
    before, rounds = ledger.now.penalty, Rounds(ledger, Ascent(ledger.problem, None, ledger.clock, rng), None, rng)
    with mock.patch.object(Rounds, "_sharpen", return_value=True), suppress(OutOfTimeError):
        rounds.play(6)
    assert ledger.now.penalty < before
