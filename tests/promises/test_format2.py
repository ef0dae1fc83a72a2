"""Plans and settings that the release c90fa41 saved keep their reading, even where a table is now read better."""

import json
import shutil
from pathlib import Path

import pytest

import duewise as library
from tests.promises.format2_cases import CASES, START, described, read_by_settings

READ_RIGHT = [name for name, case in CASES.items() if not case.misread]


@pytest.fixture(autouse=True)
def saved_files(duewise):
    shutil.copytree(Path(__file__).with_name("format2"), ".", dirs_exist_ok=True)


def saved(name, kind):
    return json.loads(Path(f"{name}.{kind}.json").read_text())


def cut_to(now, old):
    """Leave out the fields that have been added since `old` was recorded."""
    if isinstance(now, dict) and isinstance(old, dict):
        return {key: cut_to(now[key], old[key]) for key in old}
    if isinstance(now, list) and isinstance(old, list) and len(now) == len(old):
        return [cut_to(*pair) for pair in zip(now, old, strict=True)]
    return now


@pytest.mark.parametrize("name", CASES)
def test_a_plan_checks_with_its_saved_penalty(name, duewise):
    table = CASES[name].table
    plan = library.read_plan(f"{name}.plan.json")
    assert plan["format"] == 2
    ran = duewise(f"check {table} {name}.plan.json --json")
    assert ran.status == 0, ran.out + ran.err
    assert ran.json["valid"]
    assert ran.json["penalty"] == plan["penalty"]
    is_corrected = "second release" in " ".join(ran.json.get("notes", ()))
    assert CASES[name].misread or not is_corrected
    has_conditions = "frozen" in plan or name == "what-ifs" or is_corrected
    assert ran.json["conditional_bound" if has_conditions else "certified_bound"] == plan["certificate"]["bound"]
    verdict = library.check(library.read(table, like=plan), plan)
    assert verdict.valid
    assert verdict.penalty == plan["penalty"]


def test_a_saved_conflict_still_checks(duewise):
    assert duewise("check impossible.csv impossible.plan.json --json").json["valid"]


@pytest.mark.parametrize("name", CASES)
def test_a_plan_warm_starts(name, duewise):
    case = CASES[name]
    ran = duewise(f"solve {case.table} --warm-start {name}.plan.json --time-limit 2 -o next.json --json")
    assert ran.status == 0, ran.err
    assert duewise(f"check {case.table} next.json --json").json["valid"]
    if not case.misread:
        assert ran.json["penalty"] <= saved(name, "plan")["penalty"]
        assert ran.json["changes"]["added"] == ran.json["changes"]["removed"] == []


@pytest.mark.parametrize("name", CASES)
def test_a_plan_is_explained(name, duewise):
    line = max(saved(name, "plan")["schedule"], key=lambda line: line["cost"])
    ran = duewise(f"explain {CASES[name].table} '{line['id']}' --plan {name}.plan.json --time-limit 2 --json")
    assert ran.status == 0, ran.err
    for field in ("id", "late", "finish"):
        assert ran.json[field] == line[field]


@pytest.mark.parametrize("name", READ_RIGHT)
def test_settings_give_the_same_jobs(name):
    instance = read_by_settings(name)
    old = saved(name, "jobs")
    assert cut_to(described(instance), old) == old
    plan = saved(name, "plan")
    verdict = library.check(instance, plan)
    assert verdict.valid
    assert verdict.penalty == plan["penalty"]


@pytest.mark.parametrize("name", CASES)
def test_settings_open_and_leave_no_question(name, duewise):
    case = CASES[name]
    start = START if START in case.flags else ""
    ran = duewise(f"inspect {case.table} --settings {name}.settings.toml {start} --json")
    assert ran.status == 0, ran.err
    assert ran.json["jobs"] > 0
    assert ran.json["questions"] == []
