"""Headers that name a rule in other words, and those that only look as if they did."""

from fractions import Fraction

import pytest

from duewise import Link, read
from tests.reading.tables import MONDAY, dated, fields, minds

STEPS = "Order,Step,Machine,Qty (kg),Hours,{} / A,1,Saw,100,2,{} / A,2,Drill,100,2,{}"


@pytest.mark.parametrize(
    "header",
    ["Load %", "Utilization (%)", "% of time", "% Allocated", "Resource allocation (%)", "Units (%)", "Auslastung"],
)
def test_a_share_of_a_person_is_no_progress(header):
    instance = dated(f"Task,Owner,Hours,{header} / a,Ann,4,50 / b,Ann,2,12.5")
    assert fields(instance, "duration", "units") == [(4, {"Ann": Fraction(1, 2)}), (2, {"Ann": Fraction(1, 8)})]


def test_progress_by_a_percent_sign_alone_is_a_caveat():
    assert '"Risk %" is read as the share that is done' in minds(dated("Task,Hours,Risk % / a,4,50 / b,2,0"))
    assert not dated("Task,Hours,Work done % / a,4,50 / b,2,0").caveats


@pytest.mark.parametrize("cell", ["Ann (50%)", "Ann(50%)", "Ann 50%", "Ann 50 %"])
def test_a_share_may_be_typed_after_the_name(cell):
    assert fields(dated(f"Task,Assignee,Hours / a,{cell},1"), "resource", "units") == [("Ann", {"Ann": 0.5})]


def test_names_that_differ_only_in_a_count_are_a_caveat():
    assert 'write "fitters[2]"' in minds(dated("Task,Resource,Hours / a,3 fitters,1 / b,1 fitter,1"))
    assert not dated("Task,Resource,Hours / a,Lathe 1,1 / b,Lathe 2,1").caveats


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Transfer (min)", 15, 15),
        ("Transfer batch (%)", 25, ""),
        ("Transfer", 0.5, 1),
        ("Transfer", 1, 0),
        ("Overlap %", 50, 30),
        ("Max lot (t)", 5, 5),
        ("Lot", 12, 13),
        ("Allocation (hours)", 16, 8),
        ("Allocation", 5000, 1200),
        ("Capacity required (h)", 4, 12),
        ("Setup crew", 2, 1),
        ("Setup by", "2027-01-12", "2027-01-13"),
        ("Uncertainty", 1, 3),
        ("Max time between steps (h)", "", 4),
    ],
)
def test_a_column_of_another_kind_is_named_and_changes_nothing(header, first, second):
    instance = dated(STEPS.format(header, first, second))
    assert instance.jobs == dated(STEPS.format("Notes", "", "")).jobs
    assert f'"{header}"' in minds(instance)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Transfer", 10), ("Max delay", 3), ("Continuous", "yes"), ("Spread", 20), ("Load capacity", 4)],
)
def test_a_header_with_another_usual_meaning_is_a_guess(header, cell):
    instance = dated(STEPS.format(header, cell, cell))
    assert f'Guessed: "{header}"' in minds(instance)


def test_the_units_that_one_person_makes_are_not_so_many_people():
    assert fields(dated("Order,Operator,Units,Hours / a,Ann,5,1 / b,Bo,12,2"), "units") == [(None,), (None,)]


def test_the_units_that_an_order_requires_are_its_pieces(tmp_path):
    (tmp_path / "orders.csv").write_text("Order,Item,Units required,Due\nW1,Gear,20,2027-01-12\n")
    (tmp_path / "routings.csv").write_text("Item,Step,Machine,Run time (min/pc)\nGear,1,Saw,3\nGear,2,Mill,6\n")
    assert fields(read(tmp_path, **MONDAY), "duration", "units") == [(1, None), (2, None)]


def test_a_batch_size_beside_pieces_says_what_it_counts():
    machines = [["Machine", "Batch size"], ["Oven", "5"]]
    instance = dated("Job,Machine,Family,Qty,Hours / a,Oven,hot,200,2", resources=machines)
    assert '"Batch size" is taken to count jobs' in minds(instance)


@pytest.mark.parametrize(
    ("headers", "cells", "hours"),
    [
        ("Duration (days),Std dev", "5,2", 40),
        ("Duration (days),Std dev (%)", "5,40", 40),
        ("Duration (days),Uncertainty (h)", "5,16", 40),
        ("Duration (days),Min duration,Max duration", "5,3,15", 40),
        ("Optimistic time (a),Most likely time (m),Pessimistic time (b)", "3,5,15", 5),
        ("Optimista,Más probable,Pesimista", "3,5,15", 5),
        ("Dauer (Tage),Optimistisch,Pessimistisch", "5,3,15", 40),
    ],
)
def test_estimates_are_in_the_right_unit(headers, cells, hours):
    assert fields(dated(f"Task,{headers} / a,{cells}"), "duration", "spread") == [(hours, pytest.approx(0.4))]


def test_a_most_likely_time_well_below_the_mean_is_a_caveat():
    table = "Task,Optimistic (h),Most likely (h),Pessimistic (h) / a,{}"
    assert "PERT's means are 25% longer" in minds(dated(table.format("2,4,12")))
    assert not dated(table.format("2,4,6")).caveats


@pytest.mark.parametrize("headers", ["Aufgabe,Ressource,Dauer,Anzahl Mitarbeiter", "Tâche,Ressource,Durée,Effectif"])
def test_a_resource_may_be_people_in_any_language(headers):
    assert fields(dated(f"{headers} / a,Team,2,3"), "units") == [({"Team": 3},)]


def test_a_longest_wait_in_italian_is_no_shortest_one():
    instance = dated("Ordine,Fase,Macchina,Ore,Attesa massima / A,1,Forno,2, / A,2,Pressa,1,4")
    assert instance.jobs[1].after == (Link("A/1", max_lag=4),)
