"""Which rows are work, and which are totals, headings or a template's filling."""

from datetime import date, timedelta

import pytest

from duewise import check, read, solve
from tests.reading.tables import MONDAY, dated, minds, text_file

STEPS = "Order,Step,Machine,Hours / A,10,Saw,2 / A,20,Mill,3"


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("Task,Hours / Dig,2 / Pour,3 / Project total,5", ["Dig", "Pour"]),
        ("Task,Hours / a,2h / b,90m / Phase 1 total,3.5h / c,1h / d,3h / Project total,7.5h", ["a", "b", "c", "d"]),
        (f"{STEPS} / A Total,30,,5 / B,10,Saw,1 / B Total,10,,1 / Grand Total,40,,6", ["A/10", "A/20", "B/10"]),
        (f"{STEPS} / B,10,Saw,1 / Yhteensä,40,,6", ["A/10", "A/20", "B/10"]),
    ],
)
def test_a_total_that_is_guessed_is_left_out_and_named(text, ids):
    instance = dated(text)
    assert instance.ids == ids
    assert "Left out as totals" in minds(instance)


@pytest.mark.parametrize("last", ["Total,5", "Total hours:,5", "Total,", ",5"])
def test_a_plain_total_needs_no_caveat(last):
    instance = dated(f"Task,Hours / Dig,2 / Pour,3 / {last}")
    assert instance.ids == ["Dig", "Pour"]
    assert not instance.caveats


@pytest.mark.parametrize(
    "text",
    [
        "Task,Hours,Due / Dig,2,2027-01-12 / Pour,3,2027-01-13 / Sum up the findings,5,2027-01-14",
        "id,duration,due / A,2,4 / B,3,8 / Total station survey,5,9",
        "Task,Hours / Dig,2 / Pour,3 / Check the total,4",
        "Task,Hours / Dig,2 / Pour,3 / Wall,5",
        "Task,Hours / Task name,2 / B,3 / C,1",
        f"{STEPS} / B,30,Saw,5",
    ],
)
def test_work_that_only_looks_like_a_total_or_a_header_stays(text):
    assert len(dated(text)) == 3


@pytest.mark.parametrize(("header", "levels", "count"), [("", ["", "", ""], 3), (",Level", [",1", ",2", ",2"], 2)])
def test_steps_are_no_headings_by_their_dates(header, levels, count):
    rows = ["A,10,2027-01-11,2027-01-15", "B,10,2027-01-11,2027-01-12", "B,20,2027-01-13,2027-01-15"]
    assert len(dated(" / ".join([f"Order,Step,Start,End{header}", *map(str.__add__, rows, levels)]))) == count


SPANNING = (
    "Task,Start,End,Hours / Site,2027-01-11,2027-01-22,{} / Build,2027-01-11,2027-01-15,40 / "
    "Print,2027-01-18,2027-01-22,40"
)


def test_a_row_with_far_less_work_than_the_next_is_no_heading():
    assert dated(SPANNING.format(10)).ids == ["Site", "Build", "Print"]
    assert dated(SPANNING.format(80)).ids == ["Build", "Print"]


def test_a_saved_reading_keeps_its_headings_or_its_having_none():
    text = SPANNING.format(80)
    settings = dict(dated(text).reading.settings)
    assert dated(text, settings=settings).ids == ["Build", "Print"]
    del settings["outline"]
    earlier = dated(text, settings=settings)
    assert earlier.ids == ["Site", "Build", "Print"]
    assert "--outline sections" in minds(earlier)


def test_a_long_table_says_that_its_headings_are_not_read():
    rows = ["Task,Start,End"]
    for block in range(700):
        first, second = (date(2027, 1, 11) + timedelta(2 * block + day) for day in (0, 1))
        rows += [f"H{block},{first},{second}", f"a{block},{first},{first}", f"b{block},{second},{second}"]
    text = " / ".join(rows)
    assert '"H0", "H1"' in minds(dated(text))
    assert len(dated(text, outline="sections")) == 1_400


def test_a_row_that_repeats_a_heading_is_work_if_it_ends_otherwise():
    text = (
        "Task,Start,End / Testing,2027-01-11,2027-01-15 / Unit,2027-01-11,2027-01-12 / System,2027-01-13,2027-01-15 / "
        "Testing,2027-01-11,2027-01-29"
    )
    assert dated(text).ids == ["Unit", "System", "Testing (row 5)"]


def test_a_stage_on_a_few_rows_is_no_step():
    text = "gid,name,Effort,Stage / 1,A,1, / 2,B,2,Hired / 3,A,3, / 4,D,1,"
    assert dated(text).ids == ["1", "2", "3", "4"]


PLANNER = "ACTIVITY,PLAN START,PLAN DURATION,ACTUAL DURATION / a,1,2,2 / b,2,3,1" + " / ,1,1,1" * 3


@pytest.mark.parametrize(
    ("text", "times"),
    [
        (PLANNER, [(0, 16), (8, 24)]),
        ("AKTIVITET,STARTDATO FOR PLAN,VARIGHED FOR PLAN / a,1,2 / b,2,3", [(0, 16), (8, 24)]),
        ("Task,Start Week,End Week / a,1,2 / b,3,3", [(0, 80), (80, 40)]),
        ("Task,Start Week,Duration / a,1,2 / b,3,1", [(0, 80), (80, 40)]),
        ("Task,Start Week,Hours / a,1,2 / b,3,1", [(0, 2), (80, 1)]),
    ],
)
def test_periods_count_from_one(text, times):
    instance = dated(text)
    assert [(job.release or 0, job.duration) for job in instance] == times
    plan = solve(instance, 0).to_dict()
    assert check(read(text_file(text), like=plan), plan).valid
    assert read(text_file(text), settings=instance.reading.settings, **MONDAY).fingerprint == instance.fingerprint


def test_the_sum_of_the_hours_of_each_day_is_the_duration():
    instance = dated("No,Task,2027-01-11,2027-01-12,2027-01-13,計 / 1,a,2,,,2 / 2,b,2,8,1,11 / 3,c,,,1,1 / ,,4,8,2,14")
    assert [job.duration for job in instance] == [2, 11, 1]
