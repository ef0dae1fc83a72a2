"""What is laid over a table gives the instance that editing the table would."""

import io

import pytest

from duewise import InputError, check, read, solve

START = {"start": "2027-01-11", "timezone": "UTC"}
HEAD = "id,duration,due,penalty,penalty_rate,machine,after\n"
ROWS = HEAD + "cut,3,,,,Saw,\nturn,2,2027-01-11,12.50,4,Lathe,cut\nbore,7,2027-01-12,,,Lathe,\n"


def of(text, **options):
    return read(io.StringIO(text), **options)


@pytest.mark.parametrize("calendar", [{}, {"shifts": {"Saw": "24/7"}}])
def test_added_jobs(calendar):
    add = [
        {"id": "r1", "duration": "90m", "resource": "Saw", "after": "cut"},
        '{"id": "r2", "duration": 1, "resource": "Lathe", "after": ["r1"], "due": "2027-01-11 13:00", "penalty": 0.5}',
    ]
    edited = ROWS + "r1,90m,,,,Saw,cut\nr2,1,2027-01-11 13:00,0.5,,Lathe,r1\n"
    options = START | calendar | {"pin": {"r1": "2027-01-11 12:00"}}
    instance = of(ROWS, add=add, **options)
    assert instance.fingerprint == of(edited, **options).fingerprint
    plan = solve(instance).to_dict()
    assert check(of(ROWS, like=plan), plan).valid


def test_an_added_job_sways_no_guess_about_the_table():
    table = "id,Duration (min),due,priority\na,30,2027-01-11 00:00,High\nb,30,2027-01-12 00:00,Low\n"
    rush = {"id": "r", "duration": 30, "due": "2027-01-11 10:00", "penalty": 100}
    *own, added = of(table, add=[rush], **START).jobs
    assert tuple(own) == of(table, **START).jobs
    assert (added.duration, added.due, added.penalty) == (0.5, 1, 100)


def test_an_added_job_in_a_table_of_plain_numbers():
    added = of("id,duration\na,3\n", add=[{"id": "r", "duration": 2, "due": 4, "penalty_rate": 3}])
    assert added.fingerprint == of("id,duration,due,penalty_rate\na,3,,\nr,2,4,3\n").fingerprint


def test_importance_multiplies_the_penalty_the_rate_and_the_default():
    edited = ROWS.replace("12.50,4", "6.25,2").replace("2027-01-12,,", "2027-01-12,3,")
    assert of(ROWS, importance={"turn": 0.5, "bore": 3}, **START).fingerprint == of(edited, **START).fingerprint


def test_shifts_and_days_away_amend_the_table_of_resources():
    listed = [{"id": "Saw", "away": ["2027-01-11"]}, {"id": "Lathe"}]
    edited = [{"id": "Saw", "away": ["2027-01-11", "2027-01-13", "2027-01-14"]}, {"id": "Lathe", "hours": "24/5"}]
    amended = of(ROWS, resources=listed, away={"saw": "2027-01-13..2027-01-14"}, shifts={"Lathe": "24/5"}, **START)
    assert amended.fingerprint == of(ROWS, resources=edited, **START).fingerprint


def test_the_only_resource_can_be_away(duewise):
    assert duewise("solve jobs.csv --json --start 2027-01-11 --away 2027-01-11 --away 2027-01-12").json["schedule"][0][
        "start"
    ] == ("2027-01-13T09:00:00")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"add": [{"id": "cut", "duration": 1, "resource": "Saw"}]}, 'already has "cut"'),
        ({"add": [{"id": "r", "duration": 1}]}, 'needs a "resource"'),
        ({"add": [{"id": "r", "duration": 1, "resource": "Sew"}]}, 'Did you mean "Saw"'),
        ({"add": [{"id": "r", "duration": 1, "resource": "Saw", "after": "cot"}]}, '--add, "r", "after"'),
        ({"add": [{"id": "r", "duration": "soon", "resource": "Saw"}]}, '--add.*"duration"'),
        ({"add": [{"id": "r", "duration": 1, "dew": 3}]}, 'no "dew"'),
        ({"importance": {"cut": 2}}, "no due date"),
        ({"importance": {"turn": -1}}, "zero or more"),
        ({"shifts": {"Saw": "mornings"}}, "--shifts.*mornings"),
        ({"away": {"Drill": "2027-01-11"}}, '--away: no resource is called "Drill"'),
    ],
)
def test_bad_changes_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        of(ROWS, **options, **START)


@pytest.mark.parametrize("start", ["2027-01-12", "2027-01-12 10:00"])
def test_moving_on_drops_the_changes_that_no_longer_apply(start):
    rush = [{"id": id, "duration": 1, "resource": "Lathe"} for id in ("entered", "still")]
    pins = {"turn": "2027-01-11 14:00", "bore": "2027-01-13 09:00", "cut": "2027-01-11 09:00"}
    plan = solve(of(ROWS, pin=pins, add=rush, count={"Saw": 2}, importance={"turn": 2}, **START))
    today = of(HEAD + "turn,2,2027-01-11,1,,Lathe,\nbore,7,,,,Lathe,\nentered,2,,,,Lathe,\n", like=plan, start=start)
    assert [job.id for job in today if job.pin is not None] == ["bore"]
    assert (today.ids, today.jobs[0].penalty) == (["turn", "bore", "entered", "still"], 2)
    assert '"entered", "turn", "cut", "Saw"' in today.caveats[0]
