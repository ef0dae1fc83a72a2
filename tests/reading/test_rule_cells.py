"""Rules as planners write them: in other units, in words, and in pairs that need care."""

import io

import pytest

from duewise import InputError, read, solve


def table(text, **options):
    return read(io.BytesIO(text.encode()), start="2027-01-11", **options)


def hours(instance):
    """Each job's start and finish, as hours of the day."""
    return {line.id: (line.start.hour, line.finish.hour) for line in solve(instance).schedule}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Crew size", "3 men"),
        ("Max wait", "immediately"),
        ("Lot size", "500 pcs"),
        ("Transfer batch", "20%"),
        ("Unbroken", "must"),
        ("Setter", "yes"),
    ],
)
def test_a_rule_whose_cells_cannot_be_read_is_a_caveat(header, cell):
    instance = table(f"Task,Resource,Quantity,Hours,Due,{header}\na,Saw,900,2,2027-01-11,{cell}\n")
    assert any(f'"{header}" is not used' in caveat for caveat in instance.caveats)


def test_a_lot_may_have_a_space_between_its_thousands():
    instance = table("Task,Machine,Quantity,Hours,Due,Max lot\na,Saw,2 400,2,2027-01-11,1 200\n")
    assert instance.ids == ["a/lot 1", "a/lot 2", "a"]


def test_an_allocation_of_50_is_a_half():
    instance = table("Task,Assignee,Allocation (%),Hours,Due\na,Ann,50,4,2027-01-11\nb,Ann,50,4,2027-01-11\n")
    assert hours(instance) == {"a": (9, 13), "b": (9, 13)}
    assert instance.resources[0].count == 1


def test_a_crew_size_counts_the_pool_beside_a_machine():
    text = "Task,Resource,Crew size,Hours,Due\na,Saw + Fitters,2,4,2027-01-11\nb,Mill + Fitters,2,4,2027-01-11\n"
    assert sorted(hours(table(text, count={"Fitters": 3})).values()) == [(9, 13), (13, 17)]


def oven(capacity_header, capacity, size_header, size):
    rows = "".join(f"{id},Oven,hot,{size},2,2027-01-11 11:00\n" for id in "ab")
    machines = [{"Machine": "Oven", capacity_header: capacity}]
    return table(f"Job,Machine,Recipe,{size_header},Hours,Due\n{rows}", resources=machines)


def test_a_batch_counts_what_its_header_says():
    assert len(set(hours(oven("Batch capacity (pcs)", 12, "Quantity", 10)).values())) == 2
    assert hours(oven("Lots per batch", 24, "Quantity", 100)) == {"a": (9, 11), "b": (9, 11)}


def test_a_batch_by_weight_needs_the_jobs_weights_in_the_same_unit():
    assert any("is a weight" in caveat for caveat in oven("Batch capacity (kg)", 500, "Quantity", 3).caveats)
    with pytest.raises(InputError, match="different units"):
        oven("Batch capacity (kg)", 500, "Load size (t)", 0.4)


@pytest.mark.parametrize(("first", "second"), [("50", ""), ("", "50")])
def test_a_transfer_batch_with_lots_is_refused(first, second):
    text = "Order,Step,Machine,Quantity,Run time (min/pc),Transfer batch,Max lot,Due\n"
    with pytest.raises(InputError, match="transfer and lots"):
        table(f"{text}B,10,Saw,100,3,10,{first},\nB,20,Drill,100,3,,{second},2027-01-11\n")


def test_an_operator_may_set_up_her_own_machine():
    text = "Order,Machine,Operator,Setter,Setup (h),Hours,Due\nF,Lathe,Ann,Ann,2,4,2027-01-11\n"
    assert hours(table(text)) == {"F": (9, 15)}


def test_a_plain_longest_wait_in_a_table_of_days_is_by_the_clock():
    text = "Order,Step,Machine,Days,Max wait,Pin\nS,10,Oven,1,,2027-01-11 09:00\nS,20,Press,1,2,2027-01-13 10:00\n"
    assert solve(table(text)).planned


def test_a_longest_wait_that_may_mean_the_next_step_is_a_caveat():
    text = "Order,Step,Machine,Hours,Max wait (h) before next step\nS,10,Mixer,1,\nS,20,Oven,1,1\n"
    assert any("before each row's own step" in caveat for caveat in table(text).caveats)
