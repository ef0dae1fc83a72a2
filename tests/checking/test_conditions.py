"""Nothing that a plan says of itself lifts `certified_bound` above the table's optimum."""

import json
import random
import shutil
from pathlib import Path

import pytest

from duewise import Instance, Job, check, read, read_plan, solve
from tests.shop.reference import instance_of, optimum, random_shop

TABLE = "id,duration,due,penalty\nslow,10,100,1\nrush,1,1,1000\n"


def test_frozen_jobs_bound_only_the_plans_that_keep_them():
    instance = Instance([Job("slow", 10, 100, 1), Job("rush", 1, 1, 1000)])
    lines = [{"id": "slow", "start": 0}, {"id": "rush", "start": 10}]
    verdict = check(instance, {"schedule": lines, "frozen": ["slow", "rush"], "lower_bound": 1000})
    assert (verdict.valid, verdict.certified_bound, verdict.conditional_bound) == (True, 0, 1000)
    assert "2 frozen jobs" in verdict.notes[0]
    assert "conditional_bound" not in check(instance, solve(instance)).to_dict()


def test_no_frozen_jobs_and_no_prices_certify_more_than_the_optimum():
    lifted = 0
    for seed in range(80):
        rng = random.Random(seed)
        shop = random_shop(rng, 4, features=("options", "crews", "setups", "links"))
        instance, best = instance_of(shop), optimum(shop)
        if instance.arrays.undated:
            continue
        late_start = shop | {"jobs": [job | {"release": job.get("release", 0) + 3} for job in shop["jobs"]]}
        lines = solve(instance_of(late_start), 0).to_dict()["schedule"]
        knots = {each["id"]: [rng.randint(0, 9) for _ in range(rng.randint(2, 6))] for each in shop["resources"]}
        ties = {rng.choice(instance.ids): rng.choice(instance.ids)}
        tariff = {"step": rng.randint(1, 3), "spacing": rng.randint(1, 3), "scale": 3, "knots": knots, "ties": ties}
        plan = {"schedule": lines, "frozen": rng.sample(instance.ids, 3), "certificate": {"tariff": tariff}}
        verdict = check(instance, plan)
        assert verdict.certified_bound <= best, seed
        assert verdict.conditional_bound <= verdict.penalty, seed
        lifted += verdict.conditional_bound > best
    assert lifted > 10


@pytest.mark.parametrize(
    ("flags", "bound"),
    [("--pin slow=0 --pin rush=10", 1000), ("--add '" + json.dumps({"id": "x", "duration": 2, "due": 1}) + "'", 1)],
)
def test_a_plans_what_ifs_bound_only_the_table_that_has_them(duewise, flags, bound):
    Path("t.csv").write_text(TABLE)
    duewise(f"solve t.csv {flags} -o plan.json")
    verdict = duewise("check t.csv plan.json --json").json
    assert (verdict["valid"], verdict["certified_bound"], verdict["conditional_bound"]) == (True, 0, bound)
    said = duewise("check t.csv plan.json").out
    assert "no plan costs less than 0." in said
    assert "Under the plan's own conditions" in said
    assert duewise(f"check t.csv plan.json {flags} --json").json["certified_bound"] == bound


def test_the_first_releases_reading_bounds_only_that_reading(duewise):
    shutil.copytree(Path(__file__).parents[1] / "promises" / "format1", ".", dirs_exist_ok=True)
    plan = read_plan("machines.json")
    today = read("machines.csv", like=plan)
    verdict = check(today, plan)
    assert verdict.certified_bound <= solve(today).penalty < verdict.conditional_bound
    assert duewise("check machines.csv machines.json --json").json["certified_bound"] == verdict.certified_bound
