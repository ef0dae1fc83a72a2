"""The questions, in shops with units, batches, longest waits and unbroken jobs."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from duewise import InputError, Instance, Job, Link, Option, Resource, capacity, check, explain, quote, read, solve
from duewise.checking.rules import plan_problems
from duewise.model.arrays import NEVER
from duewise.planning.latest import latest_starts
from duewise.planning.load import loads
from duewise.retiming.backward import costless_ends, latest_ticks, with_hours_to_every_date
from tests.soak.features import case
from tests.soak.translating import instance_of

RULES = {"batches", "units", "longest_waits", "unbroken", "setters"}
SEEDS = [seed for seed in range(400) if RULES & set(case(seed)[0])][:60]


@pytest.mark.parametrize("seed", SEEDS)
def test_all_jobs_at_their_latest_starts_keep_every_rule_at_no_more_cost(seed):
    result = solve(instance_of(case(seed)[1]), 0)
    if not result.planned:
        assert result.status in ("unknown", "infeasible")
        return
    timing = with_hours_to_every_date(result.timing)
    starts = latest_ticks(timing, np.minimum(costless_ends(timing), timing.finish + timing.finish // 2))
    moved = replace(timing, starts=starts)
    assert (timing.starts <= starts).all()
    assert (starts < NEVER).all()
    assert plan_problems(moved) == []
    assert moved.penalty <= timing.penalty


def latest(instance):
    return {job.id: job.latest_start for job in latest_starts(instance).jobs}


OVEN = Instance(
    [
        Job("a", 4, due=6, resource="Oven", family="hot"),
        Job("b", 4, due=6, resource="Oven", family="hot", release=1),
        Job("c", 3, deadline=9, resource="Oven", family="warm", release=6),
        Job("d", 2, due=6, resource="Oven", family="hot", release=1),
    ],
    [Resource("Oven", batch=3)],
)


def test_a_batch_moves_as_one_and_counts_once():
    result = solve(OVEN)
    assert latest(result) == {"a": 2, "b": 2, "c": 6, "d": 2}
    assert [load.work for load in loads(result)] == [7]
    wait = explain(result, "a").waits[0]
    assert (wait.cause, wait.time, wait.behind) == ("batch", 1, ("b", "d"))


def test_a_longest_wait_holds_the_later_job_to_the_earlier():
    jobs = [Job("bake", 2, deadline=5, resource="A"), Job("press", 1, 20, resource="B", after=Link("bake", max_lag=1))]
    assert latest(Instance(jobs)) == {"bake": 3, "press": 6}


def test_a_job_that_is_held_back_says_for_whom():
    jobs = [Job("bake", 2, resource="A"), Job("press", 1, 9, resource="B", release=7, after=Link("bake", max_lag=1))]
    wait = explain(Instance(jobs), "bake").waits[0]
    assert (wait.cause, wait.time, wait.behind) == ("next step", 4, ("press",))


def test_an_unbroken_job_starts_at_the_latest_where_it_still_fits():
    job = {"id": "pour", "duration": 6, "due": "2027-01-12 12:00", "unbroken": True}
    assert f"{latest(read([job], start='2027-01-11'))['pour']:%a %H:%M}" == "Mon 11:00"


FITTERS = Instance(
    [Job("a", 4, due=4, units={"Fitters": 2}), Job("b", 2, due=9, units={"Fitters": 3})], [Resource("Fitters", 3)]
)


def test_units_weigh_in_the_load_and_in_a_queue():
    result = solve(FITTERS)
    assert [(load.work, load.share) for load in loads(result)] == [(14, 14 / 18)]
    assert explain(result, "b").waits[0] == ("b", "queue", 4, "Fitters", ("a",))


def test_a_quote_takes_units():
    assert [quote(FITTERS, 3, resource=name).due for name in ("Fitters", "Fitters[200%]")] == [3, 7]


def test_a_quoted_order_is_read_with_the_shop_s_batches(duewise):
    Path("shop.csv").write_text("Job,Machine,Family,Hours,Batch capacity,Size,Due\na,Oven,hot,4,4,2,4\n")
    for size, due in ((2, 4), (3, 8)):
        Path("new.csv").write_text(f"Job,Machine,Family,Hours,Size\nrush,Oven,hot,4,{size}\n")
        assert duewise("quote shop.csv --order new.csv --json").json["due"] == due


def test_a_resource_that_a_quote_names_twice_counts_each_time():
    assert quote(FITTERS, 3, resource=["Fitters[200%]", "Fitters"]).due == 7


def test_another_unit_opens_an_option_that_took_more_than_there_was():
    job = Job("lift", due=1, penalty=7, options=[Option("Fitters", 1, units=4), Option("Fitters", 5)])
    instance = Instance([job], [Resource("Fitters", 3)])
    assert [remedy.saving for remedy in capacity(instance, remedies=["Fitters=+1"]).remedies] == [7]
    frozen = solve(instance, warm_start=solve(instance), freeze=1)
    assert [remedy.saving for remedy in capacity(frozen, remedies=["Fitters=+1"]).remedies] == [0]


def test_the_resource_that_is_too_small_for_a_job_is_the_first_remedy():
    resources = [Resource("Saw"), Resource("Drill"), Resource("Fitters", 3)]
    best = capacity(Instance([Job("lift", 1, due=1, units={"Fitters": 4})], resources)).remedies[0]
    assert (best.resource, best.result.penalty) == ("Fitters", 0)


def test_a_conflict_says_that_a_job_may_not_pause():
    job = {"id": "pour", "duration": 6, "pin": "2027-01-11 15:00", "unbroken": True}
    assert "15:00 and may not pause." in solve(read([job], start="2027-01-11")).reason


def test_too_many_units_are_said_in_plain_words():
    assert solve(Instance([Job("a", 1, units=2)])).reason == '"a" takes 2 of the resource, which has 1 unit.'
    with pytest.raises(InputError, match='"Fitters" must be from 0 to 100,000'):
        Instance([Job("a", 1, units={"Fitters": 10**400})])


def test_the_plan_of_an_oven_with_no_jobs_is_valid():
    instance = Instance([], [Resource("Oven", batch=3)])
    assert check(instance, solve(instance).to_dict()).valid
