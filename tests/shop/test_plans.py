"""Hand-worked shops, and what a plan of one promises."""

import _thread
import copy
import hashlib
import io
import json
import pickle
import random
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from duewise import InputError, Instance, Job, Link, Resource, Setup, check, read, solve
from duewise.model.certificate import WHOLE_SHARE
from duewise.shop_families import SHOPS, generate_shop
from tests.shop.reference import instance_of, random_shop


def times(shop, start="2027-01-15", **options):
    result = solve(read(shop, start=start, **options))
    assert check(result.instance, json.loads(json.dumps(result.to_dict()))).problems == []
    return {line.id: (f"{line.start:%a %H:%M:%S}", f"{line.finish:%a %H:%M:%S}") for line in result.schedule}


def test_own_hours_a_weekend_a_day_away_and_an_elapsed_lag():
    resources = [{"id": "Kiln", "hours": "Mon-Sat 06:00-14:00", "away": ["2027-01-16"]}, {"id": "Bench"}]
    jobs = [
        {"id": "fire", "duration": "9h 1s", "resource": "Kiln"},
        {"id": "glaze", "duration": 2, "resource": ["Kiln", "Bench"], "after": [{"id": "fire", "lag": "30eh"}]},
        {"id": "pack", "duration": 1, "resource": "Bench", "after": [{"id": "glaze", "lag": 7}]},
    ]
    assert times({"resources": resources, "jobs": jobs}) == {
        "fire": ("Fri 06:00:00", "Mon 07:00:01"),
        "glaze": ("Tue 13:00:01", "Wed 10:00:01"),
        "pack": ("Thu 09:00:01", "Thu 10:00:01"),
    }


def test_a_night_shift_across_both_clock_changes():
    jobs = [
        {"id": "a", "duration": 4.5, "resource": "Oven"},
        {"id": "b", "duration": 3, "resource": "Oven", "after": ["a"]},
    ]
    shop = {"resources": [{"id": "Oven", "hours": "Sat 22:00-06:00"}], "jobs": jobs}
    assert times(shop, "2027-03-27", timezone="Europe/Berlin") == {
        "a": ("Sat 22:00:00", "Sun 03:30:00"),
        "b": ("Sun 03:30:00", "Sat 22:30:00"),
    }
    jobs[0]["duration"] = 5.5
    assert times(shop, "2027-10-30", like={"settings": {"local_zone": "Europe/Berlin"}})["b"] == (
        "Sun 02:30:00",
        "Sun 05:30:00",
    )


def test_a_finish_link_that_ends_in_a_break_leaves_one_second():
    resources = [{"id": "Late", "hours": "Mon-Fri 12:00-20:00"}, {"id": "Day"}]
    jobs = [
        {"id": "a", "duration": 7, "resource": "Late"},
        {"id": "b", "duration": 2, "resource": "Day", "after": [{"id": "a", "type": "FF"}]},
    ]
    assert times({"resources": resources, "jobs": jobs})["b"] == ("Fri 15:00:01", "Mon 09:00:01")


SMALL = Instance(
    [
        Job("cut", 3, resource="Saw", family="oak", release=1),
        Job("trim", 1, 4, resource="Saw", family="pine", pin=0),
        Job("turn", 2, 5, 25, [Link("cut", 1)], resource="Lathe", penalty_rate=4),
        Job("bore", 4, 9, resource="Lathe", deadline=8),
    ],
    [Resource("Saw"), Resource("Lathe", 2)],
    [Setup("Saw", "pine", "oak", 2)],
)


def test_the_lines_of_a_plan():
    result = pickle.loads(pickle.dumps(solve(SMALL)))
    turn = result.schedule[-1]
    assert (turn[:3], turn.resource, turn.lateness, turn.cost, result.finish) == (("turn", 7, 9), "Lathe", 4, 41, 9)
    assert (result.schedule[2].setup, result.to_dict()["format"]) == (2, 2)
    assert Instance(SMALL, SMALL.resources, SMALL.setups).fingerprint == SMALL.fingerprint
    assert check(SMALL, ["trim", "cut", "bore", "turn"]).penalty == 41


@pytest.mark.parametrize(
    ("id", "change", "problem"),
    [
        ("cut", {"start": 2}, "set-up"),
        ("cut", {"start": 0}, "release"),
        ("trim", {"start": 20}, "pin"),
        ("turn", {"start": 6}, "link"),
        ("bore", {"start": 4, "unit": 3}, "unit 3"),
        ("bore", {"start": 6, "unit": 1}, "same time"),
        ("bore", {"start": 10}, "deadline"),
        ("bore", {"resource": "Saw"}, "cannot be done by"),
        ("turn", {"cost": 1}, "cost is 41"),
    ],
)
def test_the_checker_holds_every_rule(id, change, problem):
    plan = solve(SMALL).to_dict()
    next(line for line in plan["schedule"] if line["id"] == id).update(change)
    assert problem in " ".join(check(SMALL, plan).problems)


@pytest.mark.parametrize(
    ("shares", "valid"),
    [
        ({"a": {"b": WHOLE_SHARE // 2, "c": WHOLE_SHARE // 2}}, True),
        ({"a": {"b": WHOLE_SHARE, "c": 1}}, False),
        ({"a": {"b": 2 * WHOLE_SHARE, "c": -WHOLE_SHARE}}, False),
        ({"a": {"b": 0.5}}, False),
        ({"b": {"c": 1}}, False),
        ({"nobody": {"c": 1}}, False),
        ({"a": 1}, False),
    ],
)
def test_a_job_hands_on_no_more_than_its_cost_and_only_to_jobs_that_wait_for_it(shares, valid):
    jobs = [Job("a", 2, resource="M"), *(Job(id, 2, due=3, penalty_rate=1, after=["a"], resource="M") for id in "bc")]
    instance = Instance(jobs)
    plan = solve(instance).to_dict()
    tariff = {"step": 1, "spacing": 1, "scale": 1, "knots": {"M": [0, 0]}, "ties": {}}
    plan["certificate"] = {"bound": 0, "tariff": tariff | {"shares": shares}}
    plan |= {
        "format": 3,
        "status": "feasible",
        "lower_bound": 0,
        "gap": 1.0,
        "bound_basis": "prices",
        "guarantee": None,
    }
    assert check(instance, plan).valid == valid


def test_the_checker_believes_no_forged_proof():
    instance = read(generate_shop("backlog", 400))
    plan = solve(instance, None, gap=0.5).to_dict()
    assert check(instance, plan).certified_bound == plan["lower_bound"] > 0
    forged = [copy.deepcopy(plan) for _ in range(3)]
    forged[0]["certificate"]["bound"] += 1
    forged[1]["certificate"]["tariff"]["knots"]["R1"][0] = -1
    forged[2] |= {
        "status": "infeasible",
        "conflict": ["J1"],
        "schedule": [],
        "penalty": None,
        "lower_bound": None,
        "gap": None,
    }
    assert not any(check(instance, each).valid for each in forged)


def test_conflicts_are_put_in_words():
    pins = solve(
        Instance([Job("a", 3, pin=1, resource="Saw"), Job("b", 3, pin=2, resource="Saw"), Job("c", 1, deadline=50)])
    )
    assert (pins.conflict, pins.reason) == (
        ("a", "b"),
        (
            '"a" is pinned to 1; "b" is pinned to 2. So "a", "b" must have 6 of "Saw" between 1 and '
            "5, and there is only 4."
        ),
    )
    gap = solve(Instance([Job("a", 2, release=1, deadline=3), Job("b", 2, deadline=4), Job("c", 1, deadline=50)]))
    assert (gap.status, gap.conflict, check(gap.instance, gap).valid) == ("infeasible", ("a", "b"), True)


def test_with_no_time_to_decide_the_status_is_unknown(duewise):
    Path("tight.csv").write_text("id,duration,release,due,deadline\na,2,1,,3\nb,2,,,4\n")
    ran = duewise("solve tight.csv --time-limit 0 --json -o plan.csv")
    assert (ran.status, ran.json["status"], ran.json["penalty"], Path("plan.csv").exists()) == (
        1,
        "unknown",
        None,
        False,
    )


def test_no_job_waits_while_it_could_run():
    for seed in range(40):
        shop = random_shop(random.Random(seed), 9, features=())
        result = solve(instance_of(shop), None)
        lines, counts = (
            {line.id: line for line in result.schedule},
            {each["id"]: each["count"] for each in shop["resources"]},
        )
        for job in shop["jobs"]:
            own = lines[job["id"]]
            others = [line for line in lines.values() if line.resource == own.resource and line is not own]
            ready = max([job.get("release", 0), *(lines[link["id"]].finish + link["lag"] for link in job["after"])])
            for start in range(ready, own.start):
                busy = (
                    sum(line.start <= tick < line.finish for line in others)
                    for tick in range(start, start + job["duration"])
                )
                assert max(busy, default=0) >= counts.get(own.resource, 99), (seed, job["id"])


def test_jobs_that_are_late_anyway_are_as_little_late_as_they_can_be():
    jobs = [Job("long", 9, 1, resource="Saw"), Job("short", 3, 2, resource="Saw"), Job("other", 1, resource="Mill")]
    assert [line.id for line in solve(Instance(jobs)).schedule if line.resource == "Saw"] == ["short", "long"]


@pytest.mark.parametrize("family", SHOPS)
def test_a_seed_repeats_at_any_number_of_threads(family):
    instance = read(generate_shop(family, 700))
    one, two = (solve(instance, None, seed=3, gap=0.9, threads=threads) for threads in (1, 2))
    assert one.schedule == two.schedule
    assert check(instance, one).valid


def test_ctrl_c_returns_the_best_plan_so_far():
    def interrupt_once(step):
        if step.gap < 0.5 and not pressed:
            pressed.append(_thread.interrupt_main())

    pressed = []
    result = solve(read(generate_shop("backlog", 1_000)), None, on_progress=interrupt_once)
    assert (result.interrupted, result.gap < 0.5, check(result.instance, result).valid) == (True, True, True)


def test_a_replan_keeps_the_old_plan_and_says_what_changed():
    old = solve(read("examples/shop.csv", start="2027-01-11"), seed=1)
    same = solve(old.instance, seed=2, warm_start=old.to_dict())
    assert (same.schedule, same.moved.moved) == (old.schedule, [])
    text = Path("examples/shop.csv").read_text() + "Rush,10,Saw it,Saw,4,2027-01-11 13:00,9000,,\n"
    rushed = read(io.StringIO(text), like=old)
    free, steady = solve(rushed, warm_start=old), solve(rushed, warm_start=old, freeze="2h")
    early = {line.id for line in old.schedule if line.start < datetime(2027, 1, 11, 11)}
    assert (free.moved.added, free.penalty < 9000 < steady.penalty) == (["Rush/10"], True)
    assert early & set(free.moved.moved)
    assert (set(steady.frozen), early & set(steady.moved.moved)) == (early, set())
    assert "frozen" in check(rushed, steady).notes[0]


def test_a_pin_on_the_command_line_and_work_lists(duewise):
    duewise("template shop.xlsx")
    assert duewise("solve shop.xlsx --json").json["status"] == "optimal"
    Path("shop.csv").write_text("id,duration,due,Machine\na,2,2027-01-12,Saw\nb,2,2027-01-12,=Mill[1]x\n")
    plan = duewise(
        "solve shop.csv --start 2027-01-11 --pin a=2027-01-12 --json -o p.json -o p.xlsx -o p.ics -o p.svg"
    ).json
    assert plan["schedule"][1]["start"] == "2027-01-12T09:00:00"
    assert "--pin a=2027-01-12" in duewise("check shop.csv p.json").out
    assert openpyxl.load_workbook("p.xlsx").sheetnames[2:] == ["Load", "Saw", "=Millx"]
    assert "LOCATION:Saw" in Path("p.ics").read_text()


@pytest.mark.parametrize(
    ("job", "resources", "message"),
    [
        (Job("a", 1, resource="Swa"), [Resource("Saw")], 'Did you mean "Saw"'),
        (Job("a", 1), [Resource("Saw", 0)], "1 or more"),
        (Job("a", 1), [Resource("Saw", 10**9)], "the limit is"),
        (Job("a", 1), [Resource(str(n)) for n in range(10_001)], "the limit is"),
        (Job("a", 1), [Resource("Saw", hours="24/7")], "need a calendar"),
        (Job("a", 1, 1, penalty_rate=-1), None, "cannot be negative"),
        (Job("a", 10**14, 1, penalty_rate=10**14), None, "outgrow exact arithmetic"),
        (Job("a", 1, after=[Link("a", type="XX")]), None, "FS, SS, FF or SF"),
    ],
)
def test_refusals(job, resources, message):
    with pytest.raises(InputError, match=message):
        Instance([job], resources)


def test_generated_shops_never_change(duewise):
    text = "".join(duewise(f"generate {family} 70 3").out for family in [*SHOPS, "factory"])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "5442e0be84455242"


def test_the_demo_is_proven_without_the_compiler():
    code = "import sys, duewise as d; r = d.solve(d.read('examples/shop.csv', start='2027-01-11')); "
    subprocess.run(
        [sys.executable, "-c", code + "sys.exit(r.status != 'optimal' or 'numba' in sys.modules)"], check=True
    )
