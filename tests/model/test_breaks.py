"""Jobs that end some way into a break, and plans that an earlier release saved of them."""

import json
from pathlib import Path

import pytest

from duewise import check, latest_starts, read, solve

BUILD = {"id": "build", "duration": "8h", "resource": "A"}
SHIP = {"id": "ship", "duration": 0, "after": ["build"], "due": "2027-01-15", "deadline": "2027-01-15"}
OTHER = {"id": "other", "duration": "1h", "resource": "B", "release": "2027-01-18"}
KICK_OFF = {"id": "kick-off", "duration": 0, "after": [{"id": "other", "type": "SS"}]}
TABLES = {
    "shown late": [BUILD, SHIP, OTHER],
    "now by the clock": [BUILD, OTHER, KICK_OFF | {"due": "2027-01-22"}],
    "released too late": [{"id": "m", "duration": 0, "release": "2027-01-18", "deadline": "2027-01-15"}],
    "late after all": [BUILD, OTHER, KICK_OFF | {"due": "2027-01-15"}],
}
SAVED = json.loads(Path(__file__).with_name("breaks_format2.json").read_text())


def from_friday(jobs):
    return read({"jobs": jobs}, start="2027-01-15", timezone="UTC")


def finishes(result):
    assert check(result.instance, json.loads(json.dumps(result.to_dict()))).problems == []
    return {line.id: f"{line.finish:%a %H:%M}" for line in result.schedule}


def test_another_jobs_release_does_not_move_a_milestone():
    result = solve(from_friday(TABLES["shown late"]))
    assert finishes(result)["ship"] == "Fri 17:00"
    assert result.to_dict()["format"] == 3
    assert [f"{job.latest_start:%a %H:%M}" for job in latest_starts(result).jobs if job.id == "ship"] == ["Fri 23:59"]


def test_a_milestone_that_is_released_after_its_deadline_has_no_plan():
    result = solve(from_friday(TABLES["released too late"]))
    assert (result.status, result.conflict, check(result.instance, result).valid) == ("infeasible", ("m",), True)


@pytest.mark.parametrize(("due", "penalty"), [("2027-01-15", 1), ("2027-01-17", 0)])
def test_a_milestone_within_a_weekend_holds_the_next(due, penalty):
    first = {"id": "first", "duration": 0, "release": "2027-01-16 12:00"}
    result = solve(from_friday([first, {"id": "next", "duration": 0, "after": ["first"], "due": due}]))
    assert finishes(result) == {"first": "Sat 12:00", "next": "Sat 12:00"}
    assert (result.penalty, f"{result.finish:%a %H:%M}") == (penalty, "Sat 12:00")


@pytest.mark.parametrize(("dates", "penalty"), [({}, 0), ({"due": "2027-01-15"}, 1)])
def test_work_does_not_end_on_friday_if_it_waits_for_a_start_on_monday(dates, penalty):
    result = solve(from_friday([BUILD | dates | {"after": [{"id": "other", "type": "SF"}]}, OTHER]))
    assert (finishes(result)["build"], result.penalty) == ("Mon 09:00", penalty)


def test_a_saved_plan_checks_and_its_wrong_time_is_named():
    instance, plan = from_friday(TABLES["shown late"]), SAVED["shown late"]
    verdict = check(instance, plan)
    assert verdict.valid
    assert instance.fingerprint == plan["fingerprint"]
    assert '"ship" ends at Fri 15 Jan 2027 17:00, not Mon 18 Jan 2027 09:00' in verdict.notes[0]
    assert not check(instance, plan | {"format": 3}).valid


@pytest.mark.parametrize(
    ("name", "problems"),
    [
        ("now by the clock", []),
        ("released too late", ['"m" finishes after its hard deadline']),
        ("late after all", ['"kick-off" is late, but is counted as on time']),
    ],
)
def test_a_saved_plan_of_a_table_that_now_needs_the_clock_fails_only_if_it_is_wrong(name, problems):
    assert check(from_friday(TABLES[name]), SAVED[name]).problems == problems
