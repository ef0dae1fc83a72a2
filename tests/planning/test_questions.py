import io
from dataclasses import replace
from datetime import datetime
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from duewise import InfeasibleError, InputError, Instance, Job, capacity, explain, quote, read, solve
from tests.reference import instances, optimum

FEASIBLE = instances(most=7, big=False).filter(lambda each: len(each) and optimum(each) is not None)
SHOP = Instance(
    [Job("cut", 3, 4, 10), Job("weld", 2, 6, 25, ["cut"]), Job("paint", 4, after=["weld"]), Job("rush", 2, 2, 12)]
)


def forced(jobs, dates):
    return [
        replace(j, deadline=min(dates[j.id], dates[j.id] if j.deadline is None else j.deadline)) if j.id in dates else j
        for j in jobs
    ]


def first_feasible(jobs, id):
    return next(time for time in count() if optimum(forced(jobs, {id: time})) is not None)


@given(FEASIBLE)
def test_explain_equals_exhaustive_search(instance):
    result = solve(instance, None)
    for job in instance:
        answer = explain(result, job.id, None)
        assert answer.late == next(line.late for line in result.schedule if line.id == job.id)
        if answer.late:
            kept = optimum(forced(instance, {job.id: job.due}))
            assert answer.reason == ("unreachable" if kept is None else "traded")
            assert answer.extra_penalty == (None if kept is None else kept - result.penalty)
            assert answer.earliest_finish == first_feasible(instance, job.id)
        else:
            assert answer.reason is None


@given(instances(most=7, big=False))
def test_capacity_equals_exhaustive_search(instance):
    def with_extra(time):
        def later(date):
            return date if date is None or date < 0 else date + time

        return [replace(job, due=later(job.due), deadline=later(job.deadline)) for job in instance]

    found = capacity(instance, time_limit=None)
    assert [row.penalty for row in found.table] == [optimum(with_extra(row.extra_time)) for row in found.table]
    counted = [
        [replace(j, penalty=int(j.id not in found.overdue)) for j in with_extra(t)]
        for t in (found.enough, found.enough - 1)
    ]
    assert optimum(counted[0]) == 0
    assert found.enough == 0 or optimum(counted[1]) != 0


@given(FEASIBLE, st.integers(0, 9), st.data())
def test_quote_equals_exhaustive_search(instance, duration, data):
    after, result = data.draw(st.lists(st.sampled_from(instance.ids), max_size=2)), solve(instance, None)
    promised = forced(instance, {job.id: job.due for job in result.schedule if not job.late and job.due is not None})
    assert quote(result, duration, after).due == first_feasible([*promised, Job("new", duration, after=after)], "new")


def test_the_example():
    # Rush on time pushes cut (10) and weld (25) past their dates, and saves its own 12.
    answer = explain(SHOP, "rush").to_dict()
    assert (answer["reason"], answer["extra_penalty"], answer["would_be_late"]) == ("traded", 23, ["cut", "weld"])
    assert quote(SHOP, 0.5).due == 0.5
    assert quote(SHOP, 1.5).due == 6.5


def test_a_job_on_time_names_the_job_that_holds_it():
    answer = explain(Instance([Job("a", 1, 9), Job("b", 1, after="a"), Job("c", 1, 3, after="b")]), "a")
    assert (answer.slack, answer.held_by) == (8, "c")


def test_an_unproven_answer_is_a_range():
    low, high = explain(solve(SHOP, 0), "weld", 0).extra_penalty_range
    assert low == 0 < high


def test_answers_come_in_dates():
    table = io.StringIO("id,duration (min),due,done\nold,5,,yes\na,360,2027-01-11,\nb,240,2027-01-11,\n")
    instance = read(table, start="2027-01-11")
    assert quote(instance, 30, ["old"]).due == datetime(2027, 1, 11, 9, 30)
    assert quote(instance, "1 day").to_dict()["due"].startswith("2027-01-12T")
    found = capacity(instance, ["1h", 120])
    assert ([row.penalty for row in found.table], found.enough) == ([1, 1, 0], 2)
    assert found.bottlenecks[0].date == datetime(2027, 1, 11, 17)


def test_bad_questions():
    with pytest.raises(InputError, match='Did you mean "weld"'):
        explain(SHOP, "wled")
    with pytest.raises(InputError, match="--unit"):
        quote(SHOP, "2h")
    with pytest.raises(InfeasibleError):
        quote(Instance([Job("a", 2, deadline=1)]), 1)
