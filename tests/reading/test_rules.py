"""A shop's rules, as tables have them."""

from datetime import datetime
from fractions import Fraction

import pytest

from duewise import InputError, Link, Option, check, read, solve
from tests.reading.tables import dated, fields, minds, text_file


def plan_of(instance):
    result = solve(instance)
    assert check(instance, result).valid
    return {line.id: line for line in result.schedule}


def clock(moment):
    return f"{moment:%a %H:%M}"


def test_a_share_after_a_name_is_units():
    instance = dated('Task,Days,Resource Names / a,1,"Ann[50%],Bo" / b,1,Crew[300%] / c,1,"Bo,Bricks[500]"')
    assert fields(instance, "units") == [({"Ann": Fraction(1, 2), "Bo": 1},), ({"Crew": 3},), (None,)]
    assert {each.id: each.count for each in instance.resources}["Crew"] == 3
    assert "Crew=3" in minds(instance)


def test_a_count_that_is_given_is_not_raised():
    result = solve(dated("Task,Days,Resource Names,Due / a,1,Crew[300%],2027-01-12", count={"Crew": 2}))
    assert (result.status, result.reason) == ("infeasible", '"a" takes 3 of "Crew", which has 2 units.')


def test_a_name_twice_is_two_units_of_a_pool_and_one_person():
    jobs = {"resources": [{"id": "R", "count": 2}], "jobs": [{"id": "a", "duration": 1, "resource": ["R", "R"]}]}
    assert read(jobs).jobs[0].units == {"R": 2}
    assert dated("Task,Hours,Assignees / a,1,Ann; Ann").jobs[0].units is None


def test_units_by_name_stand_beside_other_jobs_options():
    first = {"id": "a", "duration": 1, "resource": ["B", "C"], "units": {"C": 3}}
    second = {"id": "b", "options": [{"resource": "B", "duration": 2, "units": 0.5}, {"resource": "C", "duration": 1}]}
    instance = read({"resources": [{"id": "B"}, {"id": "C", "count": 3}], "jobs": [first, second]})
    assert fields(instance, "resource", "units")[0] == (("B", "C"), {"B": 1, "C": 3})
    assert instance.jobs[1].options == (Option("B", 2, {"B": Fraction(1, 2)}), Option("C", 1))


def test_a_crew_size_counts_the_people_and_not_the_machine():
    instance = dated("Job,Machine,Operator,Crew size,Hours / a,Press,Hands,2,1 / b,Saw,Hands,1,1", count={"Hands": 3})
    assert fields(instance, "units") == [({"Press": 1, "Hands": 2},), (None,)]
    alone = dated("Job,Machine,Crew size,Hours / a,Press,2,1 / b,Saw,1,1")
    assert fields(alone, "units") == [(None,), (None,)]
    assert '"Crew size" is not used' in minds(alone)


def test_two_of_three_people_are_any_two():
    instance = dated("Job,Options,Workers needed,Hours / a,Ann; Bo; Cy,2,1")
    assert [way.resource for way in instance.jobs[0].options] == [("Ann", "Bo"), ("Ann", "Cy"), ("Bo", "Cy")]


def test_pieces_under_units_are_no_units():
    assert fields(dated("Job,Machine,Units,Hours / a,Saw,5,1 / b,Saw,8,1"), "units") == [(None,), (None,)]


def test_half_of_a_half_timer_is_all_of_her():
    people = [["Name", "Max Units"], ["Ann", "50%"]]
    instance = dated("Task,Days,Resource Names / a,1,Ann[50%] / b,1,Ann[25%]", resources=people)
    assert fields(instance, "units") == [(None,), ({"Ann": Fraction(1, 2)},)]


def test_keys_that_an_earlier_job_file_used_for_its_own_ends_are_still_passed_over():
    job = {"id": "a", "duration": 1, "due": 2, "units": "kg", "size": "XL", "lot": "A-17"}
    assert fields(read([job]), "id", "units", "size") == [("a", None, None)]


def test_a_batch_in_the_table_of_jobs_or_of_machines():
    rows = "a,Oven,hot,4,{0}2 / b,Oven,hot,3,{0}1 / c,Oven,warm,1,{0}1"
    machines = [["Machine", "Batch size"], ["Oven", "3"]]
    for instance in (
        dated("Job,Machine,Family,Hours,Batch capacity,Size / " + rows.format("3,")),
        dated("Job,Machine,Recipe,Hours,Size / " + rows.format(""), resources=machines),
    ):
        assert fields(instance, "family", "size") == [("hot", 2), ("hot", None), ("warm", None)]
        plan = plan_of(instance)
        assert plan["a"].batch == plan["b"].batch != plan["c"].batch


def test_a_machine_has_one_batch():
    with pytest.raises(InputError, match=r'row 3, "Batch capacity": an earlier row gives "Oven" a batch of 3'):
        dated("Job,Machine,Hours,Batch capacity / a,Oven,1,3 / b,Oven,1,4")


def test_a_batch_of_hundreds_counts_pieces():
    instance = dated("Job,Machine,Hours,Qty,Batch capacity / a,Oven,2,700,500 / b,Oven,2,300,500")
    assert fields(instance, "id", "duration", "size") == [
        ("a/lot 1", 2, 500),
        ("a/lot 2", 2, 200),
        ("a", 0, None),
        ("b", 2, 300),
    ]
    assert "count the pieces" in minds(instance)


def test_a_longest_wait_is_from_the_step_before_and_by_the_clock():
    instance = dated("Order,Step,Machine,Hours,Max wait (days),After / A,1,Oven,1,, / A,2,Press,1,1,B/1 / B,1,Saw,1,2,")
    assert instance.jobs[1].after == (Link("A/1", max_lag=24), "B/1")
    assert 'theirs is not planned: "B/1"' in minds(instance)


def test_a_longest_wait_in_json_and_in_a_table_of_links():
    jobs = [{"id": "a", "duration": 1}, {"id": "b", "duration": 1, "after": [{"id": "a", "lag": 1, "max_lag": 2}]}]
    assert read(jobs).jobs[1].after == (Link("a", 1, max_lag=2),)
    links = [["Predecessor", "Successor", "Max lag (min)"], ["a", "b", "30"]]
    assert dated("Task,Hours / a,1 / b,1", links=links).jobs[1].after == (Link("a", max_lag=Fraction(1, 2)),)


@pytest.mark.parametrize(("header", "cells"), [("Splittable", ("no", "yes")), ("Unbroken", ("x", ""))])
def test_an_unbroken_job_waits_for_a_whole_shift(header, cells):
    plan = plan_of(dated(f"Task,Hours,After,{header} / pour,8,bring,{cells[0]} / bring,1,,{cells[1]}"))
    assert (clock(plan["pour"].start), clock(plan["pour"].finish)) == ("Tue 09:00", "Tue 17:00")


def test_a_job_that_is_longer_than_any_shift_is_said_to_be():
    result = solve(dated("Task,Hours,Unbroken / pour,9,yes"))
    assert result.reason == '"pour" takes 9 h and may not pause, but the longest shift is 8 h.'


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("Unbroken", "yes", "perhaps"), ("Max wait", "1", "soon"), ("Crew size", "2", "few"), ("Max lot", "1", "-2")],
)
def test_a_bad_cell_of_a_rule_is_named(header, good, bad):
    with pytest.raises(InputError, match=f'row 3, "{header}"'):
        dated(f"Task,Hours,Qty,After,{header} / a,1,1,,{good} / b,1,1,a,{bad}")


SETTERS = "Job,Machine,Setter,Setup (h),Hours / a,Lathe 1,Sam,2,4 / b,Lathe 2,Sam,2,4"


def test_a_setter_is_held_for_the_set_up_alone():
    plan = plan_of(dated(SETTERS))
    assert sorted(clock(line.finish) for line in plan.values()) == ["Mon 11:00", "Mon 13:00", "Mon 15:00", "Mon 17:00"]
    assert (plan["a/set-up"].resource, plan["a/set-up"].start) == ("Sam", plan["a"].start)


def test_a_machine_does_not_run_on_while_its_setter_is_at_home():
    shifts = {"Lathe 1": "24/7", "Lathe 2": "24/7", "Sam": "Mon-Fri 09:00-12:00"}
    plan = plan_of(dated(SETTERS, shifts=shifts))
    assert sorted(clock(plan[id].start) for id in "ab") == ["Mon 09:00", "Tue 09:00"]


STEPS = "Order,Step,Machine,Qty,Min/pc,{},Due / A,1,Saw,100,{},{}, / A,2,Drill,100,{},{},2027-01-20"


@pytest.mark.parametrize(("saw", "drill", "finish"), [(3, 1, "Mon 14:10"), (1, 3, "Mon 14:10"), (3, 3, "Mon 14:30")])
def test_steps_overlap_by_the_transfer_batch(saw, drill, finish):
    assert clock(plan_of(dated(STEPS.format("Transfer batch", saw, 10, drill, "")))["A/2"].finish) == finish


def test_the_first_pieces_are_made_in_their_machine_s_hours():
    instance = dated(STEPS.format("Transfer batch", 1, 30, 3, ""), shifts={"Saw": "Mon-Fri 12:00-20:00"})
    assert clock(plan_of(instance)["A/2"].start) == "Mon 12:30"


def test_a_transfer_and_a_longest_wait_are_refused_by_name():
    with pytest.raises(InputError, match="transfer and a longest wait after it are not supported together"):
        dated("Order,Step,Machine,Qty,Min/pc,Transfer batch,Max wait / A,1,Saw,9,1,3, / A,2,Drill,9,1,,1h")


def test_a_lot_waits_only_for_its_own_pieces_and_the_order_is_late_once():
    instance = dated(STEPS.format("Max lot size", 3, 40, 6, 50))
    assert fields(instance, "id", "duration", "after") == [
        ("A/1/lot 1", 2, ()),
        ("A/1/lot 2", 2, ()),
        ("A/1/lot 3", 1, ()),
        ("A/2/lot 1", 5, ("A/1/lot 1", "A/1/lot 2")),
        ("A/2/lot 2", 5, ("A/1/lot 2", "A/1/lot 3")),
        ("A/2", 0, ("A/2/lot 1", "A/2/lot 2")),
    ]
    assert [job.id for job in instance if job.due is not None] == ["A/2"]
    assert dict(instance.context.extras)["Qty"][:5] == ["40", "40", "20", "50", "50"]


def test_each_lot_has_its_own_set_up():
    instance = dated("Job,Machine,Quantity,Min/pc,Setup (h),Lot size / a,Loom,90,2,1,60 / b,Loom,30,2,1,60")
    assert fields(instance, "id", "duration") == [("a/lot 1", 3), ("a/lot 2", 2), ("a", 0), ("b", 2)]


def test_a_lot_beside_an_order_is_no_order():
    assert len(dated(STEPS.format("Lot", 3, 40, 6, 40))) == 7


def test_too_many_lots_are_refused():
    with pytest.raises(InputError, match="it makes 500,000,000 lots"):
        dated("Job,Machine,Quantity,Min/pc,Max lot / a,Loom,1000000000,2,2")


def test_rules_in_a_plant_s_routings(tmp_path):
    tables = {
        "orders": "Order,Item,Quantity,Due / W1,Gear,20,2027-01-12 / W2,Gear,20,2027-01-12",
        "routings": "Item,Step,Machine,Run time (min/pc),Transfer batch,Max wait (h) / Gear,1,Saw,3,5, / "
        "Gear,2,Mill,3,, / Gear,3,Oven,6,,2",
        "machines": "Machine,Count,Batch capacity / Saw,1, / Mill,1, / Oven,1,2",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text_file(text).read())
    instance = read(tmp_path, start=datetime(2027, 1, 11))
    quarter = Fraction(1, 4)
    assert instance.jobs[1].after == (Link("W1/1", quarter, "SS"), Link("W1/1", quarter, "FF"))
    assert instance.jobs[2].after == (Link("W1/2", max_lag=2),)
    assert [each.batch for each in instance.resources] == [None, None, 2]


def test_a_saved_reading_has_the_same_rules():
    text = "Job,Operator,Units,Qty,Min/pc,Lot size,Splittable / a,Hands,2,90,2,60,no / b,Hands,1,30,2,60,yes"
    first = dated(text)
    assert read(text_file(text), like=solve(first).to_dict()).fingerprint == first.fingerprint


def test_an_added_job_has_rules_too():
    added = {"id": "b", "duration": 1, "resource": "Hands", "units": 2, "after": "a", "max_wait": 3, "unbroken": True}
    instance = dated("Job,Operator,Hours / a,Hands,1", count={"Hands": 2}, add=[added])
    assert fields(instance, "units", "after", "unbroken")[1] == ({"Hands": 2}, (Link("a", max_lag=3),), True)
