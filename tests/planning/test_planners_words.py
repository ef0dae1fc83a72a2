"""What a planner is told of a plan, and can say of the shop without editing its table."""

from datetime import datetime

import pytest

from duewise import InputError, check, read, solve
from duewise.model.numbers import money
from duewise.model.schedule import say_span
from duewise.planning.lateness import late_reasons
from duewise.planning.remarks import remarks, say_late
from duewise.writing.work_lists import about_jobs

START = "2027-01-11"
ORDERS = [
    {"order": "Gate", "step": 1, "Allowed machines": "Saw; Laser", "hours": 3, "Customer": "Mill"},
    {"order": "Gate", "step": 2, "Allowed machines": "Drill", "hours": 4, "due": START, "penalty": 50},
    {"order": "Rail", "step": 1, "Allowed machines": "Drill", "hours": 6, "due": START, "penalty": 20},
    {"order": "Post", "step": 1, "Allowed machines": "Saw", "hours": 1, "due": START, "release": "2027-01-13"},
]


def lines(**options):
    instance = read(ORDERS, start=START, **options)
    result = solve(instance)
    assert check(instance, result).valid
    return {line.id: line for line in result.schedule}


@pytest.mark.parametrize(
    ("value", "text"), [(2801.666667, "2,802"), (90.0, "90"), (12.5, "12.50"), (0.00058, "0.00058"), (0, "0")]
)
def test_money(value, text):
    assert money(value) == text


def test_a_bound_is_rounded_down():
    assert money(2801.9, bound=True) == "2,801"


@pytest.mark.parametrize(("hours", "text"), [(67.05, "67 h 3 min"), (1 / 3, "20 min"), (-0.0, "0 h"), (250.4, "250 h")])
def test_spans(hours, text):
    assert say_span(read(ORDERS, start=START), hours) == text


def test_orders_are_counted_and_those_that_no_plan_saves_come_first():
    result = solve(read(ORDERS, start=START))
    assert result.verdict.startswith("2 of 3 orders are late (33% on time), at a penalty of 21.")
    assert say_late(result, late_reasons(result)) == [
        'Late whatever is done: "Post" (material comes too late).',
        'Late by choice, as other work goes first: "Rail".',
    ]


def test_lateness_outside_the_plans_hours_is_free_unless_every_hour_counts():
    rows = [{"id": "a", "machine": "Saw", "hours": 18, "due": START, "Penalty per hour": 10}]
    options = {"start": START, "shifts": {"Saw": "Mon-Fri 06:00-22:00"}}
    working = solve(read(rows, **options))
    assert (working.schedule[0].finish, working.penalty) == (datetime(2027, 1, 12, 8), 0)
    assert "--late-time elapsed" in remarks(working)[0]
    elapsed = solve(read(rows, late_time="elapsed", **options))
    assert elapsed.penalty == pytest.approx(80, abs=0.01)
    assert not remarks(elapsed)


def test_a_plan_that_is_only_just_on_time_says_so():
    rows = [{"id": n, "duration": 5, "due": 5 * n} for n in range(1, 6)]
    assert "5 end only just so" in remarks(solve(read(rows)))[0]
    assert not remarks(solve(read([row | {"due": 100} for row in rows])))
    assert not remarks(solve(read([{"id": n, "duration": 1, "release": 100 * n, "due": 104 * n} for n in (1, 2, 3)])))


@pytest.mark.parametrize("when", ["2027-01-11 10:00..12:30", "2027-01-11 10:00..2027-01-11 12:30"])
def test_a_machine_is_down_for_some_hours(when):
    rows = [{"id": "a", "machine": "Saw", "hours": 3, "due": START}]
    (line,) = solve(read(rows, start=START, away={"Saw": when})).schedule
    assert (line.start, line.finish) == (datetime(2027, 1, 11, 9), datetime(2027, 1, 11, 14, 30))


@pytest.mark.parametrize("machine", ["Saw", "Laser"])
def test_a_job_is_kept_on_one_of_its_machines(machine):
    assert lines(assign={"Gate/1": machine})["Gate/1"].resource == machine


def test_a_job_cannot_be_given_to_a_machine_that_is_not_allowed():
    with pytest.raises(InputError, match=r'"Gate/1" cannot be done by "Drill"\. It may go to'):
        lines(assign={"Gate/1": "Drill"})


def test_a_job_that_is_done_is_left_out():
    assert set(lines(mark={"Gate/1": "done"})) == {"Gate/2", "Rail/1", "Post/1"}


def test_a_job_that_has_started_goes_on_first_and_its_earlier_steps_are_done():
    assert lines(mark={"Rail/1": "started"})["Rail/1"].start == datetime(2027, 1, 11, 9)
    assert "Gate/1" not in lines(mark={"Gate/2": "started"})


def test_all_jobs_may_be_done():
    assert not lines(mark=dict.fromkeys(["Gate/2", "Rail/1", "Post/1"], "done"))


@pytest.mark.parametrize("machine", ["Saw", "Laser"])
def test_a_job_starts_on_the_machine_that_the_earlier_plan_gave_it(machine):
    plan = solve(read(ORDERS, start=START, assign={"Gate/1": machine})).to_dict()
    del plan["settings"]["assign"]
    assert lines(like=plan, mark={"Gate/1": "started"})["Gate/1"].resource == machine


def test_a_work_list_says_where_a_part_comes_from_and_goes_to():
    about = about_jobs(solve(read(ORDERS, start=START, assign={"Gate/1": "Laser"})))
    assert (about["Goes to"][0], about["Comes from"][1], about["Customer"][0]) == ("Drill", "Laser", "Mill")
