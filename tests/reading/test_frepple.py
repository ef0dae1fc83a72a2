"""frePPLe's workbooks: what each sheet means for the jobs."""

import csv
import json
from datetime import datetime

import pytest
from openpyxl import Workbook

import duewise
from duewise import InputError, read
from duewise.model.errors import Caveat
from duewise.reading.frepple import expansion
from duewise.reading.questions import QuestionError

DAY = 24
STOOLS = {
    "parameter": "name|value; currentdate|2027-01-11 00:00:00",
    "sales orders": "Name|Item|Due|Quantity; A|stool|2027-01-20|4",
    "operation": "name|type|item|duration|duration per unit; Turn|time_per|stool|00:30:00|01:00:00",
    "operationresource": "operation|resource; Turn|Lathe",
}
WEEKDAYS = {
    "location": "name|available; shop|Days",
    "calendar bucket": (
        "calendar|start date|end date|value|priority|Saturday|Sunday|start time|end time;"
        "Days|||1|10|False|False|08:00:00|16:59:59; Days|||0|9|||12:00:00|12:59:59;"
        "Days|2027-01-12|2027-01-13|0|1||||"
    ),
    "sales orders": "Name|Item|Location|Due|Quantity; A|stool|shop|2027-01-20|9",
}


def rows_of(text):
    return [[cell.strip() for cell in row.split("|")] for row in text.split(";")]


def typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


@pytest.fixture
def workbook(tmp_path):
    def write(*changes, **sheets):
        book = Workbook()
        book.remove(book.active)
        for title, text in {**STOOLS, **{k: v for own in changes for k, v in own.items()}, **sheets}.items():
            sheet = book.create_sheet(title)
            for row in rows_of(text):
                sheet.append(list(map(typed, row)))
        book.save(tmp_path / "plant.xlsx")
        return tmp_path / "plant.xlsx"

    return write


def jobs_of(path, **options):
    return {job.id: job for job in read(path, timezone="UTC", **options).jobs}


def after(job):
    return {getattr(link, "id", link) for link in job.after}


def crews(job):
    ways = [(own.resource, own.duration) for own in job.options] or [(job.resource, job.duration)]
    return {frozenset([crew] if isinstance(crew, str) else crew): seconds for crew, seconds in ways}


def caveats(path):
    return " ".join(note for note in read(path).notes if isinstance(note, Caveat))


def finishes(path):
    result = duewise.solve(read(path, timezone="UTC"), time_limit=2)
    return {
        job["id"]: datetime.fromisoformat(job["finish"]).replace(tzinfo=None) for job in result.to_dict()["schedule"]
    }


def orders(*rows):
    return {"sales orders": ";".join(["Name|Item|Due|Quantity|Priority|Status", *rows])}


def test_an_order_takes_its_operations_time_and_is_due_as_its_day_begins(workbook):
    job = jobs_of(workbook())["A/Turn"]
    assert crews(job) == {frozenset(["Lathe"]): 4.5}
    assert job.due == 9 * DAY
    assert not caveats(workbook())


def test_only_open_orders_count_and_a_low_priority_costs_most(workbook):
    rows = (
        "A|stool|2027-01-20|1|200|open",
        "B|stool|2027-01-20|1|3|quote",
        "C|stool||1|1|closed",
        "D|stool||1|1|inquiry",
    )
    jobs = jobs_of(workbook(orders(*rows)))
    assert {id: job.penalty for id, job in jobs.items()} == {"A/Turn": 1, "B/Turn": 2}
    assert jobs_of(workbook(orders(*rows)), priority={"3": 50})["B/Turn"].penalty == 50


def test_a_routing_runs_by_priority_and_is_due_once(workbook):
    operation = (
        "name|type|item|owner|priority|duration; Make|routing|stool|||; Paint|||Make|20|1 d; Turn|||Make|10|02:00:00"
    )
    jobs = jobs_of(workbook(operation=operation))
    assert after(jobs["A/Paint"]) == {"A/Turn"}
    assert (jobs["A/Turn"].due, jobs["A/Paint"].due, jobs["A/Paint"].duration) == (None, 9 * DAY, DAY)


def test_dependencies_replace_a_routings_sequence_and_a_blocker_runs_once(workbook):
    operation = (
        "name|type|item|owner|priority|duration; Make|routing|stool|||; Turn|||Make|1|1 d; Sew|||Make|2|1 d;"
        "Fit|||Make|3|1 d; Draw|||||1 d"
    )
    links = "operation|blocked by operation|hard safety lead time; Fit|Turn|; Fit|Sew|2 d; Turn|Draw|; Sew|Draw|"
    path = workbook({"operation dependencies": links}, operation=operation)
    days = {id: moment.day for id, moment in finishes(path).items()}
    assert days == {"A/Draw": 12, "A/Turn": 13, "A/Sew": 13, "A/Fit": 16}


def test_alike_operations_are_options_and_an_expired_one_is_not(workbook):
    operation = (
        "name|item|duration|effective end; Turn|stool|02:00:00|; Carve|stool|03:00:00|; Old|stool|01:00:00|2027-01-01"
    )
    loads = "operation|resource; Turn|Lathe; Carve|Bench; Old|Axe"
    job = jobs_of(workbook(operation=operation, operationresource=loads))["A/Turn"]
    assert crews(job) == {frozenset(["Lathe"]): 2, frozenset(["Bench"]): 3}


def test_a_split_shares_the_quantity(workbook):
    operation = (
        "name|type|item|owner|priority|duration per unit; Make|split|stool|||; Turn|||Make|25|1 d; Buy|||Make|75|1 d"
    )
    jobs = jobs_of(workbook(operation=operation))
    assert (jobs["A/Turn"].duration, jobs["A/Buy"].duration) == (DAY, 3 * DAY)
    assert after(jobs["A/delivery"]) == {"A/Turn", "A/Buy"}


def test_lots_keep_their_sizes_and_the_rest_serves_the_next_order(workbook):
    operation = "name|item|duration per unit|size multiple|size maximum; Turn|stool|01:00:00|5|12"
    jobs = jobs_of(workbook(orders("B|stool|2027-01-25|2", "A|stool|2027-01-20|13"), operation=operation))
    assert {id: job.duration for id, job in jobs.items() if job.duration} == {"A/Turn": 10, "A/Turn (2)": 5}
    assert after(jobs["B/delivery"]) == {"A/Turn (2)"}


def test_a_group_gives_its_skilled_members_at_their_own_pace(workbook):
    sheets = {
        "resource": "name|owner|maximum|efficiency %; Lathes|||; L1|Lathes|2|150; L2|Lathes||; L3|Lathes||; Ann|||",
        "resource skill": "resource|skill; L1|oak; L2|oak; L3|pine",
        "operationresource": "operation|resource|skill; Turn|Lathes|oak",
    }
    assert crews(jobs_of(workbook(sheets))["A/Turn"]) == {frozenset(["L1"]): 3, frozenset(["L2"]): 4.5}
    assert {each.id: each.count for each in read(workbook(sheets)).resources} == {"L1": 2, "L2": 1}


def test_a_load_of_several_units_never_overfills_its_resource(workbook):
    path = workbook(resource="name|maximum; Crew|7", operationresource="operation|resource|quantity; Turn|Crew|3")
    assert [each.count for each in read(path).resources] == [2]


def test_a_tool_for_each_piece_limits_the_lot(workbook):
    jobs = jobs_of(workbook(resource="name|subcategory|maximum; Lathe|tool per piece|3"))
    assert sorted(job.duration for job in jobs.values()) == [0, 1.5, 3.5]


def test_the_locations_calendar_gives_breaks_and_days_off(workbook):
    assert finishes(workbook(WEEKDAYS)) == {"A/Turn": datetime(2027, 1, 13, 9, 30)}


def test_a_calendar_that_nothing_names_is_a_caveat(workbook):
    assert 'in use names: "Days"' in caveats(workbook(WEEKDAYS, location="name; shop"))


def test_a_transport_runs_by_the_hours_of_its_destination(workbook):
    sheets = {
        "location": "name|available; shop|Days; store|",
        "sales orders": "Name|Item|Location|Due|Quantity; A|stool|store|2027-01-20|1",
        "operation": "name|item|location|duration; Turn|stool|shop|08:00:00",
        "item distribution": "item|location|origin|lead time; stool|store|shop|1 d",
    }
    assert sorted(finishes(workbook(WEEKDAYS, sheets)).values()) == [datetime(2027, 1, day, 17) for day in (11, 12)]


MATERIALS = {
    "operation material": "operation|item|quantity; Turn|leg|-3",
    "buffer": "item|onhand; leg|12",
    "purchase orders": (
        "reference|item|quantity|status|receipt date; P1|leg|12|confirmed|2027-01-13; P2|leg|99|proposed|2027-01-12"
    ),
}
THREE = orders("C|stool|2027-01-22|4", "A|stool|2027-01-20|4", "B|stool|2027-01-21|4")


def test_stock_then_receipts_then_purchases_go_to_orders_by_due_date(workbook):
    path = workbook(MATERIALS, THREE, {"item supplier": "item|supplier|lead time; leg|Mill|5 d"})
    assert {id: job.release or 0 for id, job in jobs_of(path).items()} == {
        "A/Turn": 0,
        "B/Turn": 2 * DAY,
        "C/Turn": 5 * DAY,
    }
    assert 'the bound is for that allocation of: "leg"' in caveats(path)


def test_a_shortage_is_named_and_does_not_stop_the_plan(workbook):
    path = workbook(MATERIALS, THREE)
    assert len(jobs_of(path)) == 3
    assert 'Nothing covers 12 "leg"' in caveats(path)


def test_an_order_in_stock_needs_no_step(workbook):
    instance = read(workbook(THREE, buffer="item|onhand; stool|5"))
    assert [job.duration for job in instance.jobs] == [3.5, 4.5]
    assert any("3 sales orders x operations = 2 steps; 1 is met from stock" in note for note in instance.notes)


def test_orders_with_no_location_draw_on_the_only_one(workbook):
    assert jobs_of(workbook(buffer="item|location|onhand; stool|shop|3"))["A/Turn"].duration == 1.5


def test_a_batch_that_is_made_to_order_takes_only_its_own_stock(workbook):
    sheets = {
        "item": "name|type; stool|make to order",
        "buffer": "item|batch|onhand; stool|red|9; stool|blue|1",
        "sales orders": "Name|Item|Batch|Due|Quantity; A|stool|blue|2027-01-20|4",
    }
    assert jobs_of(workbook(sheets))["A/Turn"].duration == 3.5


def test_a_material_that_comes_too_late_gives_way_to_its_alternate(workbook):
    sheets = {
        "operation material": "operation|item|quantity|name|priority; Turn|oak|-1|wood|1; Turn|ash|-1|wood|2",
        "item supplier": "item|supplier|lead time; oak|Mill|30 d; ash|Mill|3 d",
    }
    assert jobs_of(workbook(sheets))["A/Turn"].release == 3 * DAY


def test_a_shipment_that_has_yet_to_leave_waits_for_its_goods(workbook):
    sheets = {
        "sales orders": "Name|Item|Location|Due|Quantity; A, B+2d|stool|store|2027-01-20|4",
        "operation": "name|item|location|duration; Turn|stool|shop|3 d",
        "distribution order": (
            "reference|item|origin|destination|quantity|status|shipping date|receipt date;"
            "D, 1|stool|shop|store|4|approved|2027-01-12|2027-01-14"
        ),
    }
    assert finishes(workbook(sheets))["A, B+2d/delivery"] == datetime(2027, 1, 16)


def test_an_open_manufacturing_order_is_work_and_supply(workbook):
    placed = "reference|operation|quantity|completed quantity|status; M1|Turn|6|2|confirmed; M2|Turn|6||proposed"
    jobs = jobs_of(workbook({"manufacturing order": placed}))
    assert set(jobs) == {"M1/Turn", "A/delivery"}
    assert jobs["M1/Turn"].duration == 4.5
    assert after(jobs["A/delivery"]) == {"M1/Turn"}


def chain(levels, last):
    items = ["stool", *(f"part {level}" for level in range(1, levels)), last]
    return {
        "operation": ";".join(["name|item|duration", *(f"Make {item}|{item}|01:00:00" for item in items[:-1])]),
        "operationresource": "operation|resource; Make stool|Lathe",
        "operation material": ";".join(
            ["operation|item|quantity", *(f"Make {items[level]}|{items[level + 1]}|-1" for level in range(levels))]
        ),
    }


def test_a_bill_of_materials_may_have_any_depth(workbook):
    jobs = jobs_of(workbook(chain(1200, "wood")))
    assert len(jobs) == 1200
    assert after(jobs["A/Make part 7"]) == {"A/Make part 8"}


def test_a_loop_of_materials_is_named(workbook):
    with pytest.raises(InputError, match=r'"operation material", row 3, .*"stool" needs "part 1" needs "stool"'):
        read(workbook(chain(2, "stool")))


def test_too_many_lots_are_refused_before_they_are_made(workbook):
    operation = "name|item|duration|size maximum; Turn|stool|01:00:00|1"
    with pytest.raises(InputError, match=f"row 2.*limit of {expansion.MAX_SHOP_JOBS:,}"):
        read(workbook(orders("A|stool|2027-01-20|1000000000"), operation=operation))


def test_materials_that_double_at_each_level_are_refused_before_any_step(workbook, monkeypatch):
    monkeypatch.delattr(expansion.Expansion, "deliver")
    sheets = chain(30, "wood")
    header, *rows = sheets["operation material"].split(";")
    sheets["operation material"] = ";".join([header, *rows, *rows])
    with pytest.raises(InputError, match="more jobs than the limit"):
        read(workbook(sheets))


def test_set_up_rules_are_patterns_in_order_of_priority(workbook):
    sheets = {
        "operation": "name|item|duration; Red|stool|01:00:00; Blue|desk|01:00:00",
        "resource": "name|setup matrix|setup; Booth|Paint|red",
        "operationresource": "operation|resource|setup; Red|Booth|red; Blue|Booth|blue",
        "setup matrix rules": "setup matrix|priority|from setup|to setup|duration; Paint|2|||2 d; Paint|1|r.*||1 d",
    }
    instance = read(workbook(sheets, orders("A|stool|2027-01-20|1", "B|desk|2027-01-20|1")))
    times = {(each.from_, each.to): each.duration for each in instance.setups if each.duration}
    assert times == {(None, "blue"): DAY, ("red", "blue"): DAY, ("blue", "red"): 2 * DAY}


@pytest.mark.parametrize(
    ("number", "parameter", "options", "seconds"),
    [
        (2, "true", {}, 172_800),
        (2, "false", {}, 2),
        (7200, "", {}, 7200),
        (2, "", {"unit": "days"}, 172_800),
        (2, "true", {"unit": "seconds"}, 2),
    ],
)
def test_plain_durations(workbook, number, parameter, options, seconds):
    parameters = f"{STOOLS['parameter']}; excel_duration_in_days|{parameter}"
    path = workbook(parameter=parameters, operation=f"name|item|duration; Turn|stool|{number}")
    assert jobs_of(path, **options)["A/Turn"].duration * 3600 == seconds


def test_a_plain_duration_that_could_be_either_is_a_question_unless_a_lead_time_tells(workbook):
    sheets = {"operation": "name|item|duration; Turn|stool|2"}
    with pytest.raises(QuestionError) as raised:
        read(workbook(sheets))
    assert raised.value.flags == ["--unit", "days"]
    path = workbook(sheets, {"item supplier": "item|supplier|lead time; leg|Mill|10"})
    assert jobs_of(path)["A/Turn"].duration == 2 * DAY


def test_a_folder_of_csv_files_has_plain_durations_in_seconds(tmp_path):
    for title, text in {**STOOLS, "operation": "name|item|duration; Turn|stool|90"}.items():
        with (tmp_path / f"{title}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows_of(text))
    assert jobs_of(tmp_path)["A/Turn"].duration * 3600 == 90


def test_what_is_not_modelled_is_named(workbook):
    path = workbook(
        operation="name|item|duration|post-op time; Turn|stool|1 d|1 d",
        resource="name|type; Lathe|buckets_week",
        forecast="name|item|customer; F|stool|Ann",
    )
    assert all(word in caveats(path) for word in ('"post-op time" of "operation"', 'sheet "forecast"', '"Lathe"'))


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (orders("A|stool|soon|1"), '"sales orders", row 2, "Due"'),
        (orders("A|stool|2027-01-20|-1"), 'row 2, "Quantity": it cannot be negative'),
        (orders("A|stool|2027-01-20|1|1|closed"), "nothing to plan: no sales order is open"),
        (orders("A|desk|2027-01-20|2"), 'no stock, operation or supplier covers 2 "desk"'),
        ({"operation": "name|item|duration; Turn|stool|long"}, 'row 2, "duration": "long" is not a duration'),
        ({"operationresource": "operation|resource; Trun|Lathe"}, 'no operation is called "Trun"'),
        ({"resource": "name|maximum; Lathe|0"}, '"operationresource", row 2, "resource"'),
        ({"operation": "name|type|item|owner; Turn|routing|stool|Turn"}, "its owners form a loop"),
    ],
)
def test_bad_input_names_its_place(workbook, sheets, message):
    with pytest.raises(InputError) as raised:
        read(workbook(sheets))
    assert message in str(raised.value)


def test_a_saved_plan_reads_again_to_the_same_jobs(workbook):
    path = workbook(WEEKDAYS, MATERIALS, {"item supplier": "item|supplier|lead time; leg|Mill|3"})
    instance = read(path, start="2027-01-12 10:00")
    plan = json.loads(json.dumps(duewise.solve(instance, time_limit=2).to_dict()))
    assert read(path, like=plan).fingerprint == instance.fingerprint
    assert read(path).fingerprint != instance.fingerprint
