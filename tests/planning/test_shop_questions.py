"""The planner's questions on seeded small shops, against exhaustive search."""

import random
from pathlib import Path

import pytest

from duewise import Instance, Job, Link, capacity, check, explain, latest_starts, quote, read, solve
from tests.shop.reference import instance_of, optimum, random_shop


@pytest.fixture(scope="module")
def plans():
    shops = [random_shop(random.Random(seed), 4, hours=False) for seed in range(200, 245)]
    solved = [(shop, solve(instance_of(shop), None)) for shop in shops]
    return [(shop, result) for shop, result in solved if result.planned and not result.instance.arrays.undated]


def with_job(shop, id, **changes):
    return shop | {"jobs": [job | changes if job["id"] == id else job for job in shop["jobs"]]}


def test_explain(plans):
    reasons = set()
    for shop, result in plans:
        for line in [line for line in result.schedule if line.late][:2]:
            deadline = next(job.get("deadline", 99) for job in shop["jobs"] if job["id"] == line.id)
            best, found = (
                optimum(with_job(shop, line.id, deadline=min(line.due, deadline))),
                explain(result, line.id, None),
            )
            expected = ("unreachable", None) if best is None else ("traded", best - result.penalty)
            assert (found.reason, found.extra_penalty) == expected
            reasons.add(found.reason)
    assert reasons == {"unreachable", "traded"}


def test_a_story_adds_up_to_the_finish():
    jobs = [
        Job("cut", 3, resource="Saw", release=1),
        Job("turn", 2, 3, after=[Link("cut", 1)], resource="Lathe"),
        Job("big", 7, 7, 9, resource="Lathe"),
    ]
    waits = explain(Instance(jobs), "turn").waits
    assert [(wait.cause, wait.time) for wait in waits] == [
        ("material", 1),
        ("work", 3),
        ("lag", 1),
        ("queue", 2),
        ("work", 2),
    ]
    assert waits[3][3:] == ("Lathe", ("big",))


def test_quote(plans):
    for shop, result in plans[:20]:
        lines, jobs = {line.id: line for line in result.schedule}, []
        for job in shop["jobs"]:
            line = lines[job["id"]]
            kept = line.due if not line.late else line.finish if job["penalty_rate"] else None
            dates = [date for date in (kept, job.get("deadline")) if date is not None]
            jobs.append(
                {key: own for key, own in job.items() if key != "due"} | ({"deadline": min(dates)} if dates else {})
            )
        new = {"id": "new", "duration": 3, "resource": "A", "after": [], "due": 0, "penalty": 0, "penalty_rate": 1}
        found = quote(result, 3, time_limit=None, resource="A")
        assert (found.due, found.proven) == (optimum(shop | {"jobs": [*jobs, new]}), True)
        assert all(found.if_first <= each.due < found.due for each in found.earlier)


def test_a_latest_start_is_the_last_that_costs_no_more():
    for seed in range(25):
        shop = random_shop(random.Random(seed), 5, features=("links", "crews", "deadlines"))
        result = solve(instance_of(shop), None)
        for job in latest_starts(result).jobs if result.planned and not result.instance.arrays.undated else ():
            if job.latest_start is not None:
                assert job.room == job.latest_start - job.start >= 0
                assert optimum(with_job(shop, job.id, release=job.latest_start)) == result.penalty
    chain = Instance(
        [
            Job("a", 2, resource="Saw"),
            Job("b", 3, 9, after=[Link("a", 1)], resource="Mill"),
            Job("c", 1, resource="Pen"),
        ]
    )
    assert {job.id: job.latest_start for job in latest_starts(chain).jobs} == {"a": 3, "b": 6, "c": None}


def test_every_saving_is_that_of_a_checked_plan():
    found = capacity(read("examples/shop.csv", start="2027-01-11"), time_limit=None)
    assert found.hotspots[0].resource == found.remedies[0].resource == "Welding bay"
    assert [each.saving for each in found.remedies] == sorted((each.saving for each in found.remedies), reverse=True)
    for remedy in found.remedies:
        assert check(remedy.result.instance, remedy.result).penalty == found.table[0].penalty - remedy.saving


def test_the_commands(duewise):
    Path("shop.csv").write_text(
        "id,duration,due,penalty,Machine\na,6,2027-01-11,30,Saw\nb,6,2027-01-11,20,Saw\nc,1,,,Mill\n"
    )
    Path("order.csv").write_text("Order,Step,Machine,Hours\nN,1,Saw,3\nN,2,Mill,1\n")
    duewise("solve shop.csv --start 2027-01-11 -o plan.json")
    assert 'queues 6 h for "Saw", behind "a"' in duewise("explain shop.csv b --plan plan.json").out
    offer = duewise("quote shop.csv --order order.csv --plan plan.json --json").json
    assert (offer["due"], offer["earlier"][-1]) == (
        "2027-01-12T11:00:00",
        {"due": "2027-01-11T13:00:00", "extra_penalty": 30, "would_be_late": ["a"]},
    )
    remedies = duewise("capacity shop.csv --start 2027-01-11 --remedy Saw=+4h --remedy Mill=+1 --json").json["remedies"]
    assert [each["saving"] for each in remedies] == [20, 0]
    assert duewise("latest shop.csv --plan plan.json --json").json["jobs"][0]["latest_start"] == "2027-01-11T11:00:00"


def test_a_wait_for_a_resource_that_is_away_is_no_queue():
    jobs = [{"id": id, "duration": 2, "due": "2027-01-11", "penalty_rate": rate} for id, rate in (("a", 9), ("b", 1))]
    answer = explain(read(jobs, start="2027-01-11", away={"": "2027-01-11"}), "b")
    assert [(wait.cause, wait.time) for wait in answer.waits] == [("break", 8), ("queue", 2), ("work", 2)]


def test_an_evening_on_a_resource_with_its_own_hours():
    jobs = [
        {"id": "a", "duration": 3, "resource": "Saw", "due": "2027-01-11 20:00", "penalty": 9},
        {"id": "b", "duration": 1, "resource": "Saw", "due": "2027-01-11 17:30"},
    ]
    shop = {"resources": [{"id": "Saw", "hours": "Mon-Fri 06:00-22:00"}], "jobs": jobs}
    result = solve(read(shop, start="2027-01-11 17:00"))
    answer, offer = explain(result, "b"), quote(result, 1, resource="Saw")
    assert [(wait.cause, wait.time) for wait in answer.waits] == [("queue", 3), ("work", 1)]
    assert (answer.earliest_finish.hour, offer.if_first.hour, offer.due.hour, offer.proven) == (18, 18, 21, True)


def test_an_order_keeps_its_release_and_speaks_of_no_earlier_plan(duewise):
    Path("shop.csv").write_text("id,duration,due,Machine\na,1,2027-01-29,Saw\nb,1,,Mill\n")
    Path("order.csv").write_text("id,duration,release,Machine\nnew,1,2027-01-18,Saw\n")
    ran = duewise("quote shop.csv --order order.csv --start 2027-01-15 --shifts Saw=24/7 --json")
    assert ran.json["due"] == "2027-01-18T01:00:00"
    assert "earlier plan" not in ran.err
