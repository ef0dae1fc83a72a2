import math
import random
from itertools import combinations, combinations_with_replacement, product

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from duewise import InputError, Instance, Job, reproduction, solve
from duewise import rounding as paper
from duewise.rounding.relaxation import given_up, lateness
from tests.reference import instances, optimum, random_jobs

CHAINS = instances(shapes=("chains", "free"), deadlines=False, big=False)


def suffix_chains(chains, path):
    return list(combinations_with_replacement(range(path.stop - path.start + 1), len(chains.dates)))


def configuration_rows(chains, family):
    """The rows (C2) of a family, straight from the definition: (Theta, coefficient of each path's each cut)."""
    for level, date in enumerate(chains.dates):
        works = [chains.durations[path].tolist() for path in chains.paths]
        held = sum(sum(work[cuts[level] :]) for work, cuts in zip(works, family, strict=True))
        theta = max(int(chains.durations.sum()) - date - held, 0)
        yield (
            level,
            theta,
            [
                [min(sum(work[cut : cuts[level]]), theta) for cut in range(len(work) + 1)]
                for work, cuts in zip(works, family, strict=True)
            ],
        )


def cost_of(chains, path, cuts):
    pairs = enumerate(zip(chains.penalties[path], chains.levels[path], strict=True))
    return sum(int(penalty) for job, (penalty, level) in pairs if level < len(cuts) and job >= cuts[level])


def solve_in_full(chains):
    """Solve (P) with every suffix chain and every family."""
    model = highspy.Highs()
    model.silent()
    x = [
        {cuts: model.addVariable(obj=cost_of(chains, path, cuts)) for cuts in suffix_chains(chains, path)}
        for path in chains.paths
    ]
    for own in x:
        model.addConstr(sum(own.values()) == 1)
    for family in product(*x):
        for level, theta, weights in configuration_rows(chains, family):
            if theta:
                terms = (w[cuts[level]] * v for own, w in zip(x, weights, strict=True) for cuts, v in own.items())
                model.addConstr(sum(terms) >= int(theta))
    model.run()
    point = [{cuts: model.val(v) for cuts, v in own.items()} for own in x]
    return chains.sunk + model.getInfo().objective_function_value, point


def tiny(seed):
    rng = random.Random(seed)
    while True:
        instance = Instance(random_jobs(rng, rng.randint(3, 5), "chains", paths=2))
        chains = paper.Chains.from_instance(instance)
        if 1 <= len(chains.dates) <= 2 and optimum(instance) > chains.sunk * chains.unit:
            return instance, chains


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), max_size=4))
def test_join_and_meet_are_the_bounds_of_the_order(pairs):
    one, other = sorted(a for a, _ in pairs), sorted(b for _, b in pairs)
    for cuts in combinations_with_replacement(range(5), len(pairs)):
        assert paper.precedes(cuts, paper.join(one, other)) == (
            paper.precedes(cuts, one) and paper.precedes(cuts, other)
        )
        assert paper.precedes(paper.meet(one, other), cuts) == (
            paper.precedes(one, cuts) and paper.precedes(other, cuts)
        )
    assert paper.crosses(one, other) == (paper.join(one, other) not in (tuple(one), tuple(other)))


@given(CHAINS)
def test_the_canonical_family_defers_all_that_it_can_for_free(instance):
    chains = paper.Chains.from_instance(instance)
    for path, cuts in zip(chains.paths, paper.canonical_family(chains), strict=True):
        levels = chains.levels[path].tolist()
        for level, cut in enumerate(cuts):
            assert cut == min(c for c in range(len(levels) + 1) if all(own > level for own in levels[c:]))


@pytest.mark.parametrize("seed", range(25))
def test_both_programs_against_the_configuration_lp_in_full(seed):
    instance, chains = tiny(seed)
    value, point = solve_in_full(chains)
    relaxation = paper.solve_relaxation(chains, 4)
    assert relaxation.value - 1e-6 <= value * chains.unit <= optimum(instance) + 1e-6

    # Projection keeps the cost and every row's left side, and so does the lift of the projection.
    deferred = paper.project(chains, point)
    assert chains.sunk + chains.penalties @ lateness(chains, deferred) == pytest.approx(value)
    assert (np.diff(deferred, axis=0) <= 1e-9).all()
    assert (deferred <= 1 + 1e-9).all()
    for family in product(*(suffix_chains(chains, path) for path in chains.paths)):
        compact, thetas = paper.cover_rows(chains, np.array(family))
        for (level, theta, weights), x in product(
            configuration_rows(chains, family), (point, paper.lift(chains, deferred))
        ):
            side = sum(w[cuts[level]] * v for own, w in zip(x, weights, strict=True) for cuts, v in own.items())
            assert thetas[level] == theta
            assert compact[level] @ deferred[level] == pytest.approx(side)
            assert side >= theta - 1e-6


@given(CHAINS, st.sampled_from([2, 4, 9]))
def test_the_relaxation_bounds_the_optimum_and_satisfies_the_oracle(instance, boost):
    chains = paper.Chains.from_instance(instance)
    capped, plain = paper.solve_relaxation(chains, boost), paper.solve_relaxation(chains, boost, capped=False)
    assert plain.value - 1e-4 <= capped.value <= optimum(instance) + 1e-6
    assert capped.value - 1e-4 <= capped.bound * chains.unit <= optimum(instance)
    weights, theta = paper.cover_rows(chains, paper.canonical_family(chains, given_up(chains, capped.deferred, boost)))
    assert ((weights * capped.deferred).sum(axis=1) >= theta * (1 - 1e-5)).all()


@given(CHAINS)
def test_the_lift_is_cross_free_and_projects_back(instance):
    chains = paper.Chains.from_instance(instance)
    deferred = paper.solve_relaxation(chains, 4, capped=False).deferred
    lifted = paper.lift(chains, deferred)
    assert paper.project(chains, lifted) == pytest.approx(deferred)
    for weights in lifted:
        assert sum(weights.values()) == pytest.approx(1)
        assert all(list(cuts) == sorted(cuts) for cuts in weights)
        assert not any(paper.crosses(*pair) for pair in combinations(weights, 2))


def spread_out(seed, paths=6, length=3, dates=3):
    """Many alike paths with a point that is thin on all of them, so that the rounding has real choices."""
    rng = random.Random(seed)
    jobs = [
        Job(f"{p}.{i}", rng.randint(4, 6), 0, rng.randint(1, 9), [f"{p}.{i - 1}"] * (i > 0))
        for p in range(paths)
        for i in range(length)
    ]
    ends = [sum(job.duration for job in jobs if int(job.id[-1]) <= i) - 1 for i in range(length)]
    chains = paper.Chains.from_instance(
        Instance(Job(j.id, j.duration, ends[max(int(j.id[-1]), length - dates)], j.penalty, j.after) for j in jobs)
    )
    whole, canonical = (0,) * len(chains.dates), paper.canonical_family(chains).tolist()
    return chains, paper.project(chains, [{whole: 1 / paths, tuple(cuts): 1 - 1 / paths} for cuts in canonical])


def test_sampled_marginals_are_the_boosted_lateness():
    chains, deferred = spread_out(0, paths=12)
    boosted, rng = paper.boost(chains, deferred, 4), np.random.default_rng(0)
    families = np.array([boosted.family(boosted.sample(rng)) for _ in range(3_000)])
    places = np.arange(len(chains.levels)) - chains.bounds[chains.path_of]
    late = places >= families[:, chains.path_of, chains.levels]
    assert late.mean(axis=0) == pytest.approx(4 * lateness(chains, deferred), abs=0.035)


@pytest.mark.parametrize(("seed", "dates"), list(product(range(8), (1, 2, 3))))
def test_the_derandomised_choice_covers_and_keeps_its_factor(seed, dates):
    chains, deferred = spread_out(seed, paths=20, dates=dates)
    boost, factor = paper.best_boost(dates)
    boosted = paper.boost(chains, deferred, boost)
    assert boosted.given_up_cost == 0
    family = paper.round_derandomised(boosted)
    assert not paper.cover_rows(chains, family)[1].any()
    assert chains.penalty(paper.greedy_order(chains, family)) <= factor * (
        chains.penalties @ lateness(chains, deferred)
    )


@given(CHAINS, st.integers(0, 5))
def test_independent_rounding_keeps_its_factor(instance, seed):
    chains = paper.Chains.from_instance(instance)
    boost = paper.paper_boost(len(chains.dates))
    relaxation = paper.solve_relaxation(chains, boost)
    family, _ = paper.round_independently(paper.boost(chains, relaxation.deferred, boost), seed)
    penalty = chains.penalty(paper.greedy_order(chains, family)) * chains.unit
    assert optimum(instance) <= penalty <= 2 * boost * relaxation.value + 1e-6


@settings(max_examples=200)
@given(instances(shapes=("chains",), deadlines=False, big=False, paths=2, most=16), st.floats(0.001, 0.999))
def test_every_alpha_covers_on_two_paths(instance, alpha):
    chains = paper.Chains.from_instance(instance)
    boosted = paper.boost(chains, paper.solve_relaxation(chains, 2).deferred, 2)
    alpha += math.pi * 1e-5  # Off the breakpoints.
    assert boosted.covers(boosted.at([alpha, 1 - alpha][: len(chains.paths)]))


@pytest.mark.parametrize("jobs", [2, 8, 40])
def test_the_gap_example(jobs):
    row = reproduction.gap_row(jobs)
    assert row["uncapped LP"] <= row["H(n/2)"] + 1e-6
    chains = paper.Chains.from_instance(paper.gap_example(jobs))
    assert row["uncapped LP"] == pytest.approx(paper.solve_relaxation(chains, 4, capped=False).value)
    assert row["capped LP"] == pytest.approx(jobs / 2)
    assert solve(paper.gap_example(jobs)).penalty == jobs / 2


def test_the_tightness_example():
    assert reproduction.tightness_row(6, 3, 2_000, 0)["sampled success"] == pytest.approx((7 / 8) ** 6, abs=0.04)


def test_a_rounding_that_has_no_time_promises_nothing():
    result = solve(Instance(random_jobs(random.Random(1), 30, "chains")), 0, "rounding")
    assert (result.guarantee, len(result.schedule)) == (None, 30)


def test_an_arc_that_follows_from_others_leaves_a_chain():
    jobs = [Job("a", 1, 1), Job("b", 1, 1, after="a"), Job("c", 1, 3, after=["a", "b"])]
    assert len(paper.Chains.from_instance(Instance(jobs)).paths) == 1
    with pytest.raises(InputError, match='"c" and "d" are on different branches'):
        paper.Chains.from_instance(Instance([*jobs, Job("d", 1, 3, after="b")]))
