from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from duewise import Instance, check, solve
from duewise.rounding import best_boost
from duewise.single.pricing import survey
from duewise.single.strategy import auto, certify, no_precedence
from tests.reference import cost, instances, optimum


def assert_true_claims(instance, result):
    best, verdict = optimum(instance), check(instance, result)
    assert verdict.problems == []
    if best is None:
        assert result.status == "infeasible"
        return
    assert result.penalty == cost(instance, result.order)
    assert result.certificate.bound <= verdict.certified_bound <= best
    assert result.lower_bound <= best <= result.penalty
    assert (result.status == "optimal") == (result.penalty == result.lower_bound)
    assert result.guarantee is None or result.penalty <= result.guarantee * result.lower_bound


@given(instances())
def test_auto_proves_small_instances(instance):
    result = solve(instance, time_limit=None)
    assert_true_claims(instance, result)
    assert result.status != "feasible"


@given(instances(shapes=("free",), deadlines=False, most=12))
def test_auto_proves_jobs_without_precedence(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(no_precedence, "FIRST_CORE", 1)
        result = solve(instance, time_limit=None)
    assert_true_claims(instance, result)
    assert result.status == "optimal"


@given(instances(most=12, big=False), st.integers(0, 9))
def test_the_path_for_large_instances_proves_small_ones_too(instance, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(certify, "SMALL_JOBS", -1)
        patch.setattr(no_precedence, "MAX_GREEDY_JOBS", -1)
        result = solve(instance, time_limit=None, seed=seed)
    assert_true_claims(instance, result)
    assert result.status != "feasible"


@given(instances(shapes=("chains", "free"), most=12), st.integers(1, 5))
def test_a_solve_that_begins_with_a_survey(instance, parts):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(certify, "SMALL_JOBS", -1)
        patch.setattr(no_precedence, "MAX_GREEDY_JOBS", -1)
        patch.setattr(survey, "MIN_JOBS", 0)
        patch.setattr(survey, "MIN_CHAINS", 0)
        patch.setattr(auto, "EFFORTS", replace(auto.EFFORTS, survey_parts=parts))
        assert_true_claims(instance, solve(instance, time_limit=0.3))


@given(instances(big=False))
def test_mip(instance):
    result = solve(instance, None, "mip")
    assert_true_claims(instance, result)
    assert result.status != "feasible"


@given(instances(big=True))
def test_mip_claims_no_search_bound_on_huge_numbers(instance):
    result = solve(instance, None, "mip")
    assert_true_claims(instance, result)


@given(instances(shapes=("chains", "free")))
def test_few_chains(instance):
    result = solve(instance, None, "few-chains")
    assert_true_claims(instance, result)
    assert result.status != "feasible"


@given(instances(shapes=("in-forest", "out-forest", "chains", "free"), deadlines=False, common=True, big=False))
def test_common_due(instance):
    result = solve(instance, None, "common-due")
    assert_true_claims(instance, result)
    assert result.status == "optimal"


@given(instances(shapes=("chains", "free"), deadlines=False))
def test_rounding_keeps_its_factor(instance):
    result = solve(instance, None, "rounding")
    assert_true_claims(instance, result)
    assert result.guarantee <= best_boost(len({job.due for job in instance}))[1]


@given(instances(shapes=("chains",), deadlines=False, paths=2, most=14))
def test_two_chains_keeps_factor_two(instance):
    result = solve(instance, None, "two-chains")
    assert_true_claims(instance, result)
    assert result.guarantee == 2


@given(instances(deadlines=True))
def test_a_conflict_is_minimal(instance):
    result = solve(instance, 0)

    def keeping(ids):
        return [job if job.id in ids else replace(job, deadline=None) for job in instance]

    assert (result.status == "infeasible") == (optimum(instance) is None)
    if result.conflict:
        assert optimum(keeping(result.conflict)) is None
        assert all(optimum(keeping(set(result.conflict) - {id})) is not None for id in result.conflict)


@given(instances())
def test_a_plan_with_no_late_job_is_found_without_any_time(instance):
    if optimum(replace(job, penalty=1) for job in instance) == 0:
        assert not any(job.late for job in solve(instance, 0).schedule)


@given(instances(), st.randoms(use_true_random=False))
def test_a_warm_start_is_never_made_worse(instance, rng):
    best = solve(instance, None)
    if best.status != "infeasible":
        assert solve(instance, 0, warm_start=best.to_dict()).penalty == best.penalty
        scrambled = [*rng.sample(best.order, len(instance) // 2), "gone"]
        assert_true_claims(instance, solve(instance, 0, warm_start=scrambled))


@given(instances(big=False))
def test_decimals_give_the_answer_of_whole_numbers(instance):
    def tenth(value):
        return None if value is None else value / 10

    scaled = Instance(
        replace(j, duration=tenth(j.duration), due=tenth(j.due), deadline=tenth(j.deadline), penalty=j.penalty / 100)
        for j in instance
    )
    result, best = solve(scaled, None), optimum(instance)
    assert result.penalty == result.lower_bound == (None if best is None else best / 100)
    assert check(scaled, result).valid
