"""The first release's plans still open. It wrote all those in format1/."""

import shutil
from pathlib import Path

import pytest

import duewise as library

HERE = Path(__file__).parent
PLANS = ["numbers", "dates", "columns", "machines", "outline", "century"]


@pytest.mark.parametrize("name", PLANS)
def test_a_format_1_plan_checks_and_warm_starts(name, duewise):
    shutil.copytree(HERE / "format1", ".", dirs_exist_ok=True)
    plan = library.read_plan(f"{name}.json")
    verdict = duewise(f"check {name}.csv {name}.json --json").json
    assert (verdict["valid"], verdict["penalty"]) == (True, plan["penalty"])
    assert library.check(library.read(f"{name}.csv", like=plan), plan).valid
    assert duewise(f"solve {name}.csv --warm-start {name}.json --json").json["penalty"] <= plan["penalty"]
    assert duewise(f"explain {name}.csv {plan['schedule'][-1]['id']} --plan {name}.json").status == 0


@pytest.mark.parametrize("name", PLANS)
def test_check_says_where_the_reading_has_since_been_corrected(name, duewise):
    shutil.copytree(HERE / "format1", ".", dirs_exist_ok=True)
    said = "first release" in duewise(f"check {name}.csv {name}.json").out
    assert said == (name in ("machines", "outline", "century"))


@pytest.mark.parametrize(
    ("line", "number"),
    [
        ("numbers.csv", 1),
        ("dates.csv", 1),
        ("machines.csv --column resource=", 1),
        ("machines.csv", 2),
        ("outline.csv", 2),
    ],
)
def test_a_plan_is_format_1_only_if_the_first_release_could_check_it(line, number, duewise):
    shutil.copytree(HERE / "format1", ".", dirs_exist_ok=True)
    assert duewise(f"solve {line} --start 2027-01-11 --json").json["format"] == number
