"""Plans that are carried out with durations that vary: against closed forms, and against the plan itself."""

import json
import math
from datetime import datetime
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


def test_a_crew_that_goes_on_to_the_next_step_waits_for_no_other_job():
    jobs = [
        Job("other", 10, resource="Fitters", due=10, spread=0.3),
        Job("lift", 10, resource="Fitters", units=2),
        Job("bolt", 5, resource="Fitters", units=2, after=["lift"], due=15),
    ]
    found = risk(Instance(jobs, [Resource("Fitters", count=3)]), 0)
    assert {job.id: job.on_time for job in found.jobs}["bolt"] == 1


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


def on_a_machine(job, start="2027-01-11", timezone="UTC", **machine):
    shop = {"resources": [{"id": "Kiln", **machine}], "jobs": [{"id": "a", "resource": "Kiln", **job}]}
    return read(shop, start=start, timezone=timezone)


def test_an_unbroken_job_that_outgrows_its_shift_does_not_wait_for_the_night_when_the_clocks_go_back():
    job = {"duration": 7, "due": "2027-09-24 12:00", "unbroken": True}
    instance = on_a_machine(job, "2027-09-20 12:00", "Europe/Berlin", hours="Mon-Sun 22:00-06:00")
    (found,) = risk(instance, 0.3).jobs
    assert found.on_time == 1
    assert found.finish_90 < datetime(2027, 9, 22, 6, tzinfo=found.finish_90.tzinfo)


def test_an_unbroken_job_waits_for_the_stretch_that_holds_it():
    job = {"duration": 23, "due": "2027-01-13 23:00", "unbroken": True}
    (found,) = risk(on_a_machine(job, hours="24/7", away=["2027-01-12"]), 0.3, runs=RUNS).jobs
    assert found.on_time == pytest.approx(chance_within(24, 23), abs=0.01)


def test_work_keeps_its_hours_however_far_it_slips():
    instance = on_a_machine({"duration": 4, "due": "2027-09-15 12:00"}, hours="Mon-Fri 06:00-22:00")
    result = solve(instance, just_in_time=0)
    finishes = risk(result, 0.3).jobs[0].finish_90, result.schedule[0].finish
    assert 6 < finishes[0].hour < 22
    assert finishes[0] > finishes[1]


def test_a_batch_is_held_up_by_the_job_that_runs_long():
    jobs = [
        Job("sure", 10, due=10, resource="Oven", family="hot", spread=0),
        Job("guess", 10, due=11, resource="Oven", family="hot", spread=0.5),
    ]
    assert risk(Instance(jobs, [Resource("Oven", batch=2)])).causes == [("guess", 1)]


@pytest.mark.parametrize(("kind", "due", "culprit"), [("SS", 12, "second"), ("FF", 101, "first")])
def test_a_job_whose_duration_makes_no_difference_is_no_cause(kind, due, culprit):
    jobs = [
        Job("first", 100, resource="Saw"),
        Job("second", 10, due=due, resource="Drill", after=[Link("first", lag=1, type=kind)]),
    ]
    assert risk(Instance(jobs, [Resource("Saw"), Resource("Drill")]), 0.3).causes == [(culprit, 1)]


@pytest.mark.parametrize("due", [1_370, 1_374, 1_375, 1_379, 1_380])
def test_a_safe_date_is_on_the_side_of_the_due_date_that_its_chance_says(due):
    instance = Instance([Job("a", 1_000, due=due)])
    draws = 1_000 * np.exp(SIGMA * np.random.default_rng(0).standard_normal(1_000) - SIGMA**2 / 2)
    safe = risk(instance, 0.3).jobs[0].finish_90
    assert (draws <= safe).mean() >= 0.9
    assert (safe <= due) == ((draws <= due).mean() >= 0.9)


def test_dates_are_round_on_the_clock_whenever_the_plan_starts():
    (job,) = risk(read([{"id": "a", "duration": "200h", "due": "2027-03-11"}], start="2027-01-11 09:07"), 0.3).jobs
    assert job.finish_50.minute == job.finish_90.minute == 0


def test_a_milestone_does_not_happen_before_its_release():
    rows = [
        {"id": "a", "duration": "2h"},
        {"id": "permit", "duration": 0, "release": "2027-01-18", "due": "2027-01-20"},
    ]
    found = risk(read(rows, start="2027-01-11"), 0.2)
    assert found.jobs[0].finish_90 == found.finish_90 == datetime(2027, 1, 18)


@pytest.mark.parametrize(
    ("own", "spread", "opening"),
    [(None, 0, "If durations vary by 0%, "), (0.5, 0.2, "With each job's own spread, or else 20%, ")],
)
def test_the_headline_says_what_varies(own, spread, opening):
    assert risk(Instance([Job("a", 1, due=1, spread=own)]), spread).headline.startswith(opening)


def test_the_headline_has_no_more_digits_than_the_cost():
    found = risk(Instance([Job("a", 10, due=10, penalty=10)]), 0.3)
    assert found.expected_penalty * 10 % 10
    assert f"about {found.expected_penalty:.1f}, against" in found.headline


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


def test_what_is_neither_a_plan_nor_jobs_is_refused():
    with pytest.raises(InputError, match="a Result or an Instance, not a str"):
        risk("plan.json", 0.2)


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


def test_a_quoted_job_varies_as_those_of_the_table_do():
    instance = Instance([Job("old", 0, due=100, spread=0.2), Job("older", 0, due=100, spread=0.4)])
    found = quote(instance, duration=1_000, confidence="90%")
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
