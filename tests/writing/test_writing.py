import csv
import os
from datetime import UTC, datetime

import icalendar
import openpyxl
import pytest

from duewise import InputError, Instance, Job, read, read_plan, solve, write

ROWS = [
    {"id": "=1+1", "name": "@cmd", "duration": "6h", "due": "2027-01-11", "penalty": 5, "Customer": '=HYPERLINK("x")'},
    {"id": "007", "name": "Tür; a,b", "duration": "4h", "due": "2027-01-11", "Customer": "Ann", "after": ["=1+1"]},
]


@pytest.fixture(scope="module")
def result():
    return solve(read(ROWS, start="2027-01-11", timezone="Europe/Berlin"))


def test_a_workbook_has_real_dates_marks_and_no_formula(result, tmp_path):
    write(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, first, second = book["Plan"].iter_rows()
    late = {title.value: cell.value for title, cell in zip(header, second, strict=True)}
    assert (late["id"], late["finish"], late["late"]) == ("007", datetime(2027, 1, 12, 11), "LATE")
    assert (late["slack (hours)"], late["Customer"]) == (-2, "Ann")
    assert first[0].value == "=1+1"
    assert all(cell.data_type != "f" for cell in first)
    assert first[0].fill.fgColor.rgb != second[0].fill.fgColor.rgb
    assert book["Summary"]["B2"].value == str(result)


def test_csv_text_cannot_become_a_formula(result, tmp_path):
    write(result, tmp_path / "plan.csv")
    first, second = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert [first[key][:2] for key in ("id", "name", "Customer")] == ["'=", "'@", "'="]
    assert (second["slack (hours)"], second["name"]) == ("-2", "Tür; a,b")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_written_table_is_an_order_again(result, tmp_path, suffix):
    write(result, tmp_path / f"plan.{suffix}")
    assert read_plan(tmp_path / f"plan.{suffix}") == ["=1+1", "007"]


@pytest.mark.parametrize("text", ["a\nb c\n", "a,b c", "id\na\nb c", '["a", "b c"]', "Job;Note\na;x\nb c;y"])
def test_plain_orders(tmp_path, text):
    (tmp_path / "order.txt").write_text(text)
    assert read_plan(tmp_path / "order.txt") == ["a", "b c"]


def test_a_calendar_file(result, tmp_path):
    write(result, tmp_path / "plan.ics")
    _, second = icalendar.Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")
    assert (second["summary"], second["dtend"].dt) == ("[late] 007 Tür; a,b", datetime(2027, 1, 12, 10, tzinfo=UTC))
    with pytest.raises(InputError, match="needs dates"):
        write(solve(Instance([Job("a", 1)])), tmp_path / "plain.ics")


def test_a_job_inherits_the_due_date_of_those_that_need_it():
    first, _ = solve(Instance([Job("a", 1, 9), Job("b", 1, 3, after="a")])).schedule
    assert (first.slack, first.effective_due) == (8, 3)


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write(result, tmp_path / "plan.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_events_keep_to_the_standard_and_to_their_project(tmp_path):
    def event(name, duration, **options):
        (tmp_path / name).write_text(f"id,name,duration,due\n1,a\x07b,{duration},2027-01-11\n")
        plan = solve(read(tmp_path / name, start="2027-01-11"), **options)
        write(plan, tmp_path / "plan.ics")
        return plan, icalendar.Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")[0]

    plan, first = event("gate.csv", 0)
    assert ("dtend" in first, first["summary"]) == (False, "1 a b")
    assert event("gate.csv", 2)[1]["uid"] == first["uid"] != event("shed.csv", 0)[1]["uid"]
    assert event("gate-tuesday.csv", 1, warm_start=plan.to_dict())[1]["uid"] == first["uid"]
