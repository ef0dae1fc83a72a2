"""Times as plants state them, and who does the work."""

from fractions import Fraction

import pytest

from duewise import Link
from tests.reading.plant.plants import ORDERS, ROUTINGS, error, hours, links, plant, question
from tests.reading.tables import dated, minds

JOBS = "Order,Allowed machines,Quantity,Due / a,M1; M2,600,2027-01-11 / b,M1,200,2027-01-11"


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Setup (min),Run time (min/pc),Teardown (min)", "30,6,15", Fraction(43, 4)),
        ("Cycle time (s),Cavities", "3600,8", 13),
        ("Hours per 1000 pcs", "20", 2),
        ("Machine hours,Base quantity", "4,50", 8),
        ("Speed (pcs/h),Efficiency (%)", "50,80", Fraction(5, 2)),
        ("Pcs/min,OEE", "2,0.5", Fraction(5, 3)),
        ("Run time (min/pc),Qty done", "6,40", 6),
    ],
)
def test_a_time_for_a_hundred_pieces(headers, cells, expected):
    assert hours(dated(f"Order,Machine,Quantity,{headers} / a,M,100,{cells}")) == {"a": {"M": expected}}


def test_hours_that_are_worked_come_off_and_a_step_that_has_had_all_is_done():
    shop = dated("Order,Oper./Act.,Oper.WorkCenter,Work,Actual work / 1,10,A,8,8 / 1,20,B,8,6 / 1,30,C,3,0")
    assert hours(shop) == {"1/20": {"B": 2}, "1/30": {"C": 3}}


def test_a_speed_for_each_machine():
    shop = plant({"Jobs": JOBS, "Machines": "Machine,Speed (pcs/h) / M1,100 / M2,50"})
    assert hours(shop) == {"a": {"M1": 6, "M2": 12}, "b": {"M1": 2}}


@pytest.mark.parametrize(
    "rates",
    [
        {"Speeds": "Item,Machine,Pieces per hour / Cover,M1,10 / Cover,M2,20 / Base,M2,5"},
        {"Pieces per hour": "Item,M1,M2 / Cover,10,20 / Base,,5"},
    ],
)
def test_a_speed_for_each_item_on_each_machine_says_where_it_can_run(rates):
    assert hours(plant({"Orders": ORDERS} | rates)) == {"W1": {"M1": 4, "M2": 2}, "W2": {"M2": 4}}


def test_rates_by_item_step_and_machine():
    routings = "Item,Sequence,Process / Cover,1,Coat / Cover,2,Slit / Base,1,Coat"
    rates = "Item,Process,Machine,Pcs/h,Setup (min) / Cover,Coat,C1,10,30 / Cover,Slit,S1,40,0 / Base,Coat,C2,10,60"
    shop = plant({"Orders": ORDERS, "Sequence": routings, "Speeds": rates})
    assert hours(shop) == {"W1/1": {"C1": Fraction(9, 2)}, "W1/2": {"S1": 1}, "W2/1": {"C2": 3}}


def test_a_speed_in_metres_asks_for_the_column_that_it_gets_through():
    orders = "Order,Item,Qty,Roll length,Due / W1,Cover,2,600,2027-01-12 / W2,Cover,3,1200,2027-01-12"
    tables = {"Orders": orders, "Speeds": "Item,Machine,Speed (m/min) / Cover,C1,10"}
    assert hours(plant(tables, **question(tables).answer)) == {"W1": {"C1": 1}, "W2": {"C1": 2}}


def test_a_group_is_any_of_its_active_machines_each_at_its_efficiency():
    machines = (
        "Machine,Type,Efficiency,Active / D1,Drill,100%,Y / D2,Drill,50%,Y / D3,Drill,100%,N / Paint,Booth,100%,Y"
    )
    shop = plant({"Orders": ORDERS, "Routings": ROUTINGS, "Machines": machines})
    assert hours(shop) == {"W1/10": {"D1": 4, "D2": 8}, "W1/20": {"Paint": 2}, "W2/10": {"D1": 3, "D2": 6}}


def test_a_capacity_in_minutes_is_no_count():
    shop = plant({"Orders": ORDERS, "Routings": ROUTINGS, "Machines": "Machine,Capacity / Drill,480 / Paint,960"})
    assert [each.count for each in shop.resources] == [1, 1]
    assert '"Capacity" in "Machines"' in minds(shop)


def test_an_alternative_machine_adds_to_the_machine():
    shop = dated("Order,Step,Machine,Alt machine,Hours / A,1,M1,M2,2 / A,2,M3,,1")
    assert hours(shop) == {"A/1": {"M1": 2, "M2": 2}, "A/2": {"M3": 1}}


def test_a_mould_is_held_beside_the_press_and_sets_the_pace():
    tables = {
        "Orders": "Order,Item,Machine,Quantity,Due / P1,Cap,Press 1,2400,2027-01-11",
        "Items": "Item,Mould / Cap,M-A; M-B",
        "Moulds": "Mould,Cavities,Cycle (s) / M-A,4,30 / M-B,2,30",
    }
    assert hours(plant(tables)) == {"P1": {"Press 1 + M-A": 5, "Press 1 + M-B": 10}}


def test_a_tool_of_a_task_is_no_resource():
    assert hours(dated("Task,Hours,Tool / Draw,2,Figma")) == {"Draw": {None: 2}}


@pytest.mark.parametrize(
    "skills", ["Employee,Solder,Pack / Ann,1,1 / Bo,0,1", "Employee,Skill / Ann,Solder / Ann,Pack / Bo,Pack"]
)
def test_a_skill_is_anyone_who_has_it(skills):
    jobs = "Task,Skill,Hours / a,Solder,6 / b,Pack,2"
    assert hours(plant({"Jobs": jobs, "Skills": skills})) == {"a": {"Ann": 6}, "b": {"Ann": 2, "Bo": 2}}
    assert 'row 3, "Skill": nobody has the skill "Weld"' in error(
        {"Jobs": jobs.replace("Pack", "Weld"), "Skills": skills}
    )


def test_an_outside_step_takes_its_lead_time_and_no_machine():
    shop = dated("Job,Sequence,Work center,Vendor,Lead_Days,Hours / J,1,Saw,,0,2 / J,2,Plater,Acme,10,0")
    assert hours(shop) == {"J/1": {"Saw": 2}, "J/2": {None: 80}}


def test_a_wait_after_a_step_goes_by_the_clock_also_after_the_last():
    shop = dated("Order,Step,Machine,Hours,Cure (days),Due / A,1,Mix,2,2,2027-01-15 / A,2,Coat,1,1,2027-01-15")
    assert links(shop) == {"A/2": {Link("A/1", 48, elapsed=True)}, "A/end": {Link("A/2", 24, elapsed=True)}}


def test_the_families_of_set_ups_are_found_by_their_values():
    changes = "From item,To item,Changeover (min) / Cover,Base,30 / Base,Cover,60"
    shop = plant({"Orders": ORDERS, "Routings": ROUTINGS, "Changes": changes})
    assert [job.family for job in shop] == ["Cover", "Cover", "Base"]
    assert {(each.from_, each.duration) for each in shop.setups} == {("Cover", Fraction(1, 2)), ("Base", 1)}


def test_a_machine_that_is_down_gets_no_work_and_an_unknown_status_is_named():
    machines = "Machine,Group,Status / D1,Drill,Down / D2,Drill,Running / D3,Drill,Sleepy / Paint,Booth,OK"
    tables = {"Orders": ORDERS, "Routings": ROUTINGS, "Machines": machines}
    assert hours(plant(tables))["W1/10"] == {"D2": 4, "D3": 4}
    assert '"Sleepy"' in minds(plant(tables))
    assert hours(plant(tables, status={"Sleepy": "done"}))["W1/10"] == {"D2": 4}


def test_the_numbers_under_machines_count_them():
    shop = plant({"Orders": ORDERS, "Routings": ROUTINGS, "Centres": "Work center,Machines / Drill,3 / Paint,2"})
    assert {each.id: each.count for each in shop.resources} == {"Drill": 3, "Paint": 2}


def test_a_unit_on_each_row():
    routings = "Item,Step,Machine,Time per piece,Time unit / Cover,10,Drill,0.1,H / Base,10,Drill,9,MIN"
    assert hours(plant({"Orders": ORDERS, "Routings": routings})) == {"W1/10": {"Drill": 4}, "W2/10": {"Drill": 3}}


def test_a_matrix_of_rates_without_a_unit_is_asked_about():
    tables = {"Orders": ORDERS, "Rates": "Item,Line 1,Line 2 / Cover,10,20 / Base,,5"}
    assert hours(plant(tables, **question(tables).answer)) == {"W1": {"Line 1": 4, "Line 2": 2}, "W2": {"Line 2": 4}}


def test_plain_due_times_beside_a_routing_have_a_unit_of_their_own():
    routings = "Item,Step,Machine,Hours per order / Cover,10,Drill,2"
    tables = {"Orders": "Order,Item,Quantity,Due / W1,Cover,40,90", "Routings": routings}
    assert {"unit": "minutes"} in question(tables).others
    (job,) = plant(tables, unit="minutes")
    assert (job.duration, job.due) == (2, 1.5)
