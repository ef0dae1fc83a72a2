"""What a planner reads of a plant's plan, on the terminal and in the workbook."""

import re
from datetime import datetime, timedelta

import openpyxl
import pytest

from duewise import read, solve, write
from duewise.cli.showing import print_plan
from duewise.planning.lateness import late_reasons
from duewise.planning.remarks import say_late
from tests.writing.plant import CUSTOMER, planned


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return planned(tmp_path_factory.mktemp("plant"))


def rows_of(sheet):
    headers, *rows = sheet.values
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_a_late_order_is_told_by_item_and_customer_and_times_have_no_seconds(result, capsys):
    print_plan(result, verbose=False)
    text = capsys.readouterr().out
    assert re.search(r"Late order +Item +Customer +Due +Finish", text)
    assert re.search(r"WO-3 +Post +Bo +Mon 11 Jan +Mon 18 Jan 09:12 ", text)
    assert not re.search(r"\d:\d\d:\d", text)


def test_the_material_that_an_order_lacks_is_named(result):
    reason = late_reasons(result)[result.instance.row_of("WO-3/10")]
    assert str(reason) == 'Material comes too late: "WO-3/10" waits for 2 Tube, due in on Monday 18 January'


def test_an_order_that_a_pin_makes_late_is_not_late_whatever_is_done(tmp_path):
    result = planned(tmp_path, pin={"WO-1/10": "2027-01-13 09:00", "WO-3/10": "2027-01-19 09:00"})
    assert say_late(result, late_reasons(result)) == [
        'Late whatever is done: "WO-3" (material comes too late).',
        'Late because of a pinned or frozen start: "WO-1".',
    ]


def test_a_work_sheet_has_the_orders_date_and_times_as_people_write_them(result, tmp_path):
    write(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sawn = {row["id"]: row for row in rows_of(book["Saw"])}
    first_step = sawn["WO-2/10"]
    assert (first_step["order due"], first_step["late"]) == (datetime(2027, 1, 11, 23, 59, 59), "LATE")
    assert (first_step["duration (h:mm)"], first_step["Setup (min)"]) == (timedelta(minutes=20), 10)
    assert (first_step["Customer"], first_step["Goes to"], sawn["WO-1/10"]["late"]) == (CUSTOMER, "Torch", None)
    assert not {"unit", "Comes from"} & set(first_step)
    assert rows_of(book["Load"])[0]["work (h:mm)"] == timedelta(minutes=52.5)
    assert all(cell.data_type != "f" for row in book["Saw"].rows for cell in row)


def test_a_set_up_stands_only_in_the_list_of_the_resource_that_has_it(tmp_path):
    jobs = [
        {"id": "a", "resource": ["Saw", "Ann"], "duration": 1, "family": "oak"},
        {"id": "b", "resource": ["Saw", "Ann"], "duration": 1, "family": "pine", "after": ["a"]},
    ]
    shop = {"jobs": jobs, "setups": [{"resource": "Saw", "from": "oak", "to": "pine", "duration": 2}]}
    write(solve(read(shop)), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [row["set-up before"] for row in rows_of(book["Saw"])] == [None, 2]
    assert "set-up before" not in rows_of(book["Ann"])[0]
