"""Plans that start no sooner than they must."""

from datetime import datetime

import pytest

from duewise import Instance, Job, check, explain, read, risk, solve
from duewise.retiming.just_in_time import just_in_time
from tests.soak.features import case
from tests.soak.translating import instance_of

ROWS = [
    {"order": "Gate", "step": 1, "machine": "Saw", "hours": 3},
    {"order": "Gate", "step": 2, "machine": "Drill", "hours": 1, "due": "2027-01-14"},
    {"order": "Rail", "step": 1, "machine": "Saw", "hours": 2, "due": "2027-01-11"},
]


def starts(margin):
    result = solve(read(ROWS, start="2027-01-11"), just_in_time=margin)
    return {line.id: (line.start.day, line.start.hour) for line in result.schedule}


def test_orders_end_at_their_dates_or_a_margin_before():
    assert starts(0) == {"Rail/1": (11, 15), "Gate/1": (14, 13), "Gate/2": (14, 16)}
    assert starts("1d") == {"Rail/1": (11, 9), "Gate/1": (13, 13), "Gate/2": (13, 16)}


def test_it_says_how_much_waiting_is_saved():
    moved = solve(read(ROWS, start="2027-01-11"), just_in_time=0).just_in_time
    assert (moved.waiting, moved.waiting_before) == (0, 6 + 26)


def test_risk_takes_the_planned_start_as_the_release():
    result = solve(read(ROWS, start="2027-01-11"), just_in_time=0)
    gate = next(job for job in risk(result, 0.2).jobs if job.id == "Gate/2")
    assert 0.4 < gate.on_time < 0.65
    assert gate.finish_50 > datetime(2027, 1, 14, 16)


def test_a_start_that_is_held_back_is_not_told_as_a_queue():
    result = solve(read(ROWS[:2], start="2027-01-11"), just_in_time=0)
    assert [wait.cause for wait in explain(result, "Gate/2").waits if wait.cause != "work"] == ["just in time"]


def test_the_rest_of_an_order_that_is_under_way_is_held_too():
    rows = [ROWS[0] | {"status": "in progress"}, ROWS[1] | {"status": "open"}]
    result = solve(read(rows, start="2027-01-11"), just_in_time=0)
    assert risk(result, 0).jobs[0].finish_50 == datetime(2027, 1, 14, 17)


@pytest.mark.parametrize("seed", range(100))
def test_moving_work_later_keeps_every_rule_and_costs_no_more(seed):
    instance = instance_of(case(seed)[1])
    early = solve(instance, 0)
    if early.planned:
        late, _ = just_in_time(early.timing, seed % 3 * instance.arrays.time_scale)
        assert check(instance, late.lines()).valid
        assert late.penalty <= early.timing.penalty
        assert late.starts.sum() >= early.timing.starts.sum()


@pytest.mark.parametrize("resources", [{}, {"resource": "Saw", "penalty_rate": 1}])
def test_work_is_moved_earlier_where_that_gains_the_margin_for_nothing(resources):
    jobs = [Job("first", 4, due=20, **resources), Job("second", 2, due=7, **resources)]
    result = solve(Instance(jobs), 5, warm_start=["first", "second"], just_in_time=3)
    assert {line.id: line.finish for line in result.schedule} == {"second": 4, "first": 17}


def test_no_order_is_made_late_for_the_margin_of_a_dearer_one():
    jobs = [Job("cheap", 4, due=4, penalty=1), Job("dear", 2, due=6, penalty=100)]
    result = solve(Instance(jobs), 5, just_in_time=3)
    assert (result.order, result.penalty) == (["cheap", "dear"], 0)


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_that_gains_margins_costs_no_more(seed):
    instance = instance_of(case(seed)[1])
    early = solve(instance, 0)
    if early.planned:
        late = solve(instance, 0.5, warm_start=early, just_in_time=1 + seed % 3)
        assert check(instance, late).valid
        assert late.penalty <= early.penalty
