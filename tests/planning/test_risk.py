"""Plans that are carried out with durations that vary: against closed forms, and against the plan itself."""

import json
import math
from itertools import permutations
from statistics import NormalDist

import numpy as np
import pytest

from duewise import InputError, Instance, Job, Link, Resource, check, quote, read, risk, solve
from duewise.cli.app import run
from tests.soak.features import case
from tests.soak.translating import instance_of

RUNS = 40_000
SIGMA = math.sqrt(math.log(1 + 0.3**2))
"""Of the logarithm of a duration whose spread is 30%."""
NORMAL = NormalDist()


def chance_within(limit, mean):
    return NORMAL.cdf(math.log(limit / mean) / SIGMA + SIGMA / 2)


def test_one_job_follows_the_lognormal():
    found = risk(Instance([Job("a", 10, due=12, penalty=100)]), 0.3, runs=RUNS)
    (job,) = found.jobs
    assert job.on_time == pytest.approx(chance_within(12, 10), abs=0.01)
    assert found.expected_penalty == pytest.approx(100 * (1 - chance_within(12, 10)), abs=1)
    assert job.finish_50 == pytest.approx(10 * math.exp(-(SIGMA**2) / 2), rel=0.01)
    assert job.finish_90 == pytest.approx(10 * math.exp(SIGMA * NORMAL.inv_cdf(0.9) - SIGMA**2 / 2), rel=0.01)


def test_a_rate_costs_the_mean_excess():
    found = risk(Instance([Job("a", 10, due=10, penalty=0, penalty_rate=5)]), "30%", runs=RUNS)
    mean_excess = 10 * (2 * NORMAL.cdf(SIGMA / 2) - 1)
    assert found.expected_penalty == pytest.approx(5 * mean_excess, rel=0.03)


def test_a_merge_is_on_time_only_if_both_branches_are():
    jobs = [Job("a", 10, resource="Saw"), Job("b", 8, resource="Drill"), Job("end", 0, due=11, after=["a", "b"])]
    found = risk(Instance(jobs, [Resource("Saw"), Resource("Drill")]), 0.3, runs=RUNS)
    assert found.jobs[0].on_time == pytest.approx(chance_within(11, 10) * chance_within(11, 8), abs=0.01)
    assert [cause.id for cause in found.causes] == ["a", "b"]
    assert found.resources[0].id == "Saw"


def test_a_batch_ends_with_its_slowest_job():
    jobs = [Job(id, 10, due=12, resource="Oven", family="hot") for id in "ab"]
    found = risk(Instance(jobs, [Resource("Oven", batch=2)]), 0.3, runs=RUNS)
    assert [job.on_time for job in found.jobs] == pytest.approx([chance_within(12, 10) ** 2] * 2, abs=0.01)


def test_work_that_overruns_the_shift_ends_the_next_day():
    rows = [{"id": "a", "duration": "7h", "due": "2027-01-11", "machine": "Saw"}]
    (job,) = risk(read(rows, start="2027-01-11"), 0.3, runs=RUNS).jobs
    assert job.on_time == pytest.approx(chance_within(8, 7), abs=0.01)
    assert (job.finish_50.day, job.finish_90.day) == (11, 12)


def test_it_says_how_often_hard_rules_break():
    jobs = [
        Job("heat", 10, resource="Oven", deadline=12),
        Job("press", 1, resource="Press", after=[Link("heat", max_lag=0)], due=50),
    ]
    found = risk(Instance(jobs, [Resource("Oven"), Resource("Press")]), 0.3, runs=RUNS)
    assert found.breaks == pytest.approx({"deadline": 1 - chance_within(12, 10), "max_lag": 0}, abs=0.01)


def test_a_jobs_own_spread_comes_first():
    rows = [
        {"id": "sure", "machine": "Saw", "duration": 10, "due": 10, "spread": "0%"},
        {"id": "guess", "machine": "Drill", "duration": 10, "due": 12, "optimistic": 4, "pessimistic": 22},
    ]
    chances = {job.id: job.on_time for job in risk(read(rows), 0.5, runs=RUNS).jobs}
    assert chances == pytest.approx({"sure": 1, "guess": chance_within(12, 10)}, abs=0.01)


@pytest.mark.parametrize("seed", range(150))
def test_with_no_spread_a_plan_does_no_worse_than_planned(seed):
    result = solve(instance_of(case(seed)[1]), 0)
    if not result.planned:
        assert result.status in ("unknown", "infeasible")
        return
    found = risk(result, 0, runs=2)
    finishes = {line.id: line.finish for line in result.schedule}
    assert found.expected_penalty <= result.penalty
    assert all(job.finish_50 == job.finish_90 <= finishes[job.id] for job in found.jobs)
    assert not any(found.breaks.values())


@pytest.mark.parametrize("name", ["workshop.csv", "shop.csv", "factory.xlsx"])
def test_with_no_spread_a_best_plan_is_repeated(name):
    result = solve(read(f"examples/{name}", start="2027-01-11"))
    found = risk(result, 0)
    assert (found.expected_penalty, found.error) == (result.penalty, 0)
    assert {job.id: job.finish_90 for job in found.jobs} == {
        line.id: line.finish for line in result.schedule if line.due
    }


def test_the_same_seed_gives_the_same_answer():
    result = solve(read("examples/shop.csv", start="2027-01-11"))
    assert risk(result, 0.2, seed=3) == risk(result, 0.2, seed=3)
    assert risk(result, 0.2, seed=3).jobs != risk(result, 0.2, seed=4).jobs


@pytest.mark.parametrize(("spread", "words"), [(None, "how much durations vary"), (-0.1, "spread"), ("soon", "soon")])
def test_a_missing_or_bad_spread_is_refused(spread, words):
    with pytest.raises(InputError, match=words):
        risk(Instance([Job("a", 1, due=1)]), spread)


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_with_slack_is_nearly_the_best_of_all_orders(seed):
    rng = np.random.default_rng(seed)
    durations, dues, penalties = rng.integers(3, 10, 5), rng.integers(8, 30, 5), rng.integers(1, 20, 5)
    draws = durations * rng.lognormal(-(SIGMA**2) / 2, SIGMA, (5_000, 5))

    def mean_cost(order):
        return ((draws[:, order].cumsum(axis=1) > dues[order]) @ penalties[order]).mean()

    instance = Instance(
        Job(str(n), *map(int, job)) for n, job in enumerate(zip(durations, dues, penalties, strict=True))
    )
    result = solve(instance, 2, spread=0.3)
    assert check(instance, result).valid
    assert mean_cost(list(map(int, result.order))) <= 1.1 * min(mean_cost(list(own)) for own in permutations(range(5)))


def test_slack_is_bought_with_a_cheap_job_and_is_never_called_proven():
    instance = Instance([Job("cheap", 5, due=5, penalty=1), Job("dear", 5, due=10, penalty=100)])
    result = solve(instance, 2, spread="20%")
    assert result.order == ["dear", "cheap"]
    assert (result.penalty, result.lower_bound, result.status) == (1, 0, "feasible")
    assert result.risk.expected_penalty < 2 < 40 < result.risk.tight_penalty
    assert result.verdict.startswith("If durations vary by 20%, expect lateness to cost about 1")
    assert "proven" not in result.verdict


def test_slack_is_not_bought_with_a_hard_deadline():
    instance = Instance([Job("soft", 5, due=11, penalty=1), Job("hard", 5, deadline=10)])
    assert solve(instance, 1, spread=0.2).order == ["hard", "soft"]


def test_the_verdict_says_what_starting_late_costs():
    result = solve(Instance([Job("a", 5, due=50, penalty=100)]), 1, spread=0.2, just_in_time=0)
    assert "against 0 if all work starts at once" in result.verdict


def test_a_quote_is_kept_with_the_chance_that_is_asked():
    instance = Instance([Job("old", 0, due=100)])
    found = quote(instance, duration=1_000, confidence="90%", spread=0.3)
    assert chance_within(found.due, 1_000) == pytest.approx(0.9, abs=0.03)


def test_the_commands_save_and_read_a_plan_with_slack(tmp_path, capsys):
    plan = str(tmp_path / "plan.json")
    common = ["examples/shop.csv", "--start", "2027-01-11"]
    assert run(["solve", *common, "--spread", "20%", "--time-limit", "1", "-o", plan]) == 0
    assert run(["check", "examples/shop.csv", plan]) == 0
    capsys.readouterr()
    assert run(["risk", "examples/shop.csv", "--plan", plan, "--json"]) == 0
    printed, saved = json.loads(capsys.readouterr().out), json.loads((tmp_path / "plan.json").read_text())["risk"]
    assert printed["jobs"] == saved["jobs"]
    assert printed["expected_penalty"] == saved["expected_penalty"]


def test_finished_rows_show_their_bias_and_spread():
    rows = [
        {"id": f"old {n}", "duration": 10, "Actual hours": took, "status": "done"}
        for n, took in enumerate([10, 12, 12, 12, 14])
    ]
    instance = read([*rows, {"id": "new", "duration": 3, "due": 5, "status": "open"}])
    assert any(
        "5 finished rows took 1.20 times their estimates, with a spread of 12%" in note for note in instance.notes
    )
