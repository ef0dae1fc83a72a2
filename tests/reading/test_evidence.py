"""Nothing is offered without evidence, and nothing that could bear on the plan is left out unsaid."""

import io
from datetime import date

import pytest

from duewise import InputError, Link, Option, QuestionError, inspect, read, solve
from tests.reading.tables import MONDAY, dated, fields, minds, questions, text_file
from tests.reading.test_exports import as_workbook


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Oper.WorkCenter", "resource"),
        ("Machine_Type", "resource"),
        ("AllowedMachine", "options"),
        ("usable_machines2", "options"),
        ("主要负责人员", "person"),
        ("Verantwortlicher", "person"),
    ],
)
def test_a_header_is_known_by_its_words(header, field):
    instance = dated(f"id,duration,due,{header} / a,1,2027-01-11,X / b,1,2027-01-11,Y")
    assert instance.reading.columns[-1].field == field
    assert header in instance.reading.evidence["columns"]
    assert f'"{header}"' in minds(instance)


def test_a_headers_words_need_cells_that_agree():
    instance = dated("id,duration,due,Machine cost,Start here / a,1,2027-01-11,40,see notes / b,1,2027-01-11,7,ask")
    assert [column.field for column in instance.reading.columns[3:]] == [None, None]


def test_a_materials_date_holds_its_job_back():
    assert dated("Job,Hours,Promised_Date,Material Due_Date / a,1,2027-01-29,2027-01-13").jobs[0].release == 16


@pytest.mark.parametrize(
    "text",
    [
        "id,qty,due,width,length / a,4,2027-01-20,90,300 / b,7,2027-01-21,60,30 / c,2,2027-01-22,90,45",
        "lotReceived,lotNo,lotETA,sku,lotQuantity / 2027-01-04,a,2027-01-29,40M,800 / 2027-01-05,b,2027-02-05,50M,90",
    ],
)
def test_no_duration_is_offered_where_no_column_holds_a_time(text):
    found = inspect(text_file(text), **MONDAY)
    assert found.questions == []
    assert "No column holds a time" in found.errors[0]
    assert [column.header for column in found.columns if column.field == "due"] in (["due"], ["lotETA"])


def test_a_list_of_tasks_is_offered_a_default_and_never_its_ids():
    (question,) = questions("Task,Ticket ref,Due / a,10431,2027-01-20 / b,10435,2027-01-21 / c,10502,2027-01-22")
    assert [question.answer, *question.others] == [{"default_duration": "1d"}]


@pytest.mark.parametrize(
    ("header", "cells", "left"),
    [
        ("Done", "100,25,0", [6, 8]),
        ("Done", "1,0.25,0", [6, 8]),
        ("Finished qty", "40,10,0", [6, 8]),
        ("Hours done", "8,2,", [0, 6, 8]),
    ],
)
def test_progress_is_known_by_its_cells(header, cells, left):
    quantity = "Qty," if "qty" in header else ""
    rows = [f"{id},8,{quantity and '40,'}{done}" for id, done in zip("abc", cells.split(","), strict=True)]
    assert [job.duration for job in dated(" / ".join([f"Task,Hours,{quantity}{header}", *rows]))] == left


def test_a_clean_table_has_no_caveat():
    text = (
        "Task,Hours,Due,Machine,Customer,Remarks,Row key / a,1,2027-01-11,Saw,Acme,call first,1 / "
        "b,2,2027-01-12,Mill,Acme,fragile goods,2 / c,2,2027-01-12,Mill,Bolt,,3"
    )
    result = solve(dated(text))
    assert result.instance.caveats == ()
    assert result.verdict.endswith("This is proven best.")


def test_every_leftover_is_named_until_it_is_dismissed():
    extra = [f"x{letter}x" for letter in "abcdefghijk"]
    rows = [f"{id},1,2027-01-11," + ",".join([value] * len(extra)) for id, value in (("a", "7.5"), ("b", "2.5"))]
    text = " / ".join([f"Task,Hours,Due,{','.join(extra)}", *rows])
    (caveat,) = dated(text).caveats
    assert all(f'"{header}" (numbers)' in caveat for header in extra)
    assert "--unused" in caveat
    assert dated(text, unused=extra).caveats == ()


def test_the_verdict_says_as_read_and_the_status_stays():
    result = solve(dated("Task,Hours,Due,Hall / a,1,2027-01-11,Old / b,1,2027-01-11,Old / c,1,2027-01-11,New"))
    assert result.status == "optimal"
    assert result.verdict.endswith('proven best for the table as read: see "Mind".')
    assert '"Hall" (names)' in result.to_dict()["doubts"][0]


def test_a_saved_reading_leaves_a_column_unread_and_names_it():
    text = "Task,Hours,Due,Member / a,1,2027-01-11,Ann / b,1,2027-01-11,Bo"
    instance = dated(text, settings={"headers": {"Task": "id", "Hours": "duration", "Due": "due", "Member": ""}})
    assert instance.resources == ()
    assert "--column person=Member" in minds(instance)


def test_a_guess_that_cannot_be_read_is_given_up_and_named():
    rows = [f"t{n},1,2027-01-20,2027-01-1{n}" for n in range(9)]
    instance = dated(" / ".join(["Task,Hours,Due,Stock in", *rows, "t9,1,2027-01-20,2027-02-31"]))
    assert {job.release for job in instance} == {None}
    assert '"Stock in"' in minds(instance)


def test_sheets_are_judged_by_their_cells():
    def book():
        return as_workbook(
            Index=["No,Item,Remark", (1, "Work", "the jobs"), (2, "Prices", "by the hour"), (3, "Help", "")],
            Work=["Designation,Work days,Wanted", ("a", 2, date(2027, 1, 20)), ("b", 1, date(2027, 1, 21))],
            Prices=["What,Rate", ("saw", 41.5), ("mill", 70)],
            Help=["Read me", ["Fill in the rows"]],
        )

    instance = read(book(), **MONDAY)
    assert fields(instance, "id", "duration") == [("a", 16), ("b", 8)]
    assert 'the sheet "Work"' in minds(instance)
    assert 'the sheet "Prices"' in minds(instance)
    assert "Help" not in minds(instance)
    assert "sheet" not in minds(read(book(), unused=["Prices"], **MONDAY))


def test_many_caveats_make_at_most_three_lines():
    text = (
        "Task,Start,End,Lead,Priority,Weighting / a,2027-01-11,2027-01-15,Ann,High,1.5 / "
        "b,2027-01-12,2027-01-18,Ann,Low,2.5 / c,2027-01-19,2027-01-19,,Low,1"
    )
    instance = dated(text)
    assert len(instance.caveats) == 3
    assert all(flag in minds(instance) for flag in ("--priority", "--starts", "--unassigned", "--count", "--unused"))


def test_a_plan_that_ends_decades_late_is_a_question():
    text = "Task,Duration,Due / a,28800,2027-01-15 / b,57600,2027-01-22"
    (question,) = questions(text)
    assert question.answer == {"unit": "seconds"}
    assert "years" in minds(dated(text, unit="hours"))
    assert dated(text, unit="seconds").caveats == ()


def test_links_may_name_steps_of_their_own_order():
    text = (
        "ID,Order no,Stage title,Prior stage,Hours / a1,A,cut,,1 / a2,A,bend,cut,1 / a3,A,buy,,1 / "
        "a4,A,weld,bend;buy,1 / b1,B,cut,,1 / b2,B,weld,cut,1"
    )
    links = [(), ("a1",), (), ("a2", "a3"), (), ("b1",)]
    instance = dated(text)
    assert [job.after for job in instance] == links
    assert [job.after for job in dated(text, settings=instance.reading.settings)] == links


def test_links_may_name_rows_by_another_column():
    assert dated("Mark,Task,Hours,Depends on / M1,a,1, / M2,b,1,M1 / M3,c,1,M2").jobs[2].after == ("b",)


def test_links_of_which_none_matches_are_one_question():
    (question,) = questions("ID,Hours,After / 1,1, / 2,1,901 / 3,1,902 / 4,1,903")
    assert question.answer == {"unused": ["After"]}


def test_a_written_link_between_steps_stands():
    assert dated("Order,Step,Hours,After / A,1,4, / A,2,4,A/1SS+1h").jobs[1].after == (Link("A/1", 1, "SS"),)


def test_a_room_and_a_choice_of_people_both_bind():
    instance = dated("Task,Hours,Room,Any / a,1,Lab,Ann; Bo", columns={"resource": "Room", "options": "Any"})
    assert instance.jobs[0].options == (Option(("Lab", "Ann"), 1), Option(("Lab", "Bo"), 1))


def primavera(kinds, links, **sheets):
    tasks = [(id, "Not Started", kind, id, 1) for id, kind in kinds.items()]
    return as_workbook(
        TASK=["Activity ID,Activity Status,Activity Type,Activity Name,Original Duration(d)", *tasks],
        TASKPRED=["Predecessor,Successor,Relationship Type,(*)Successor Primary Resource", *links],
        **sheets,
    )


def test_a_level_of_effort_holds_up_nothing():
    kinds = {"a": "Task Dependent", "b": "Task Dependent", "watch": "Level of Effort"}
    links = [("a", "b", "FS", "Crane"), ("b", "watch", "FF", ""), ("watch", "a", "FF", "")]
    assert fields(read(primavera(kinds, links), **MONDAY), "id", "after") == [("a", ()), ("b", ("a",))]


def test_resources_that_nothing_uses_do_not_count(monkeypatch):
    monkeypatch.setattr("duewise.reading.building.staffing.MAX_RESOURCES", 2)
    pool = ["Resource ID,Resource Name", *((f"R{n}", f"Crew {n}") for n in range(5))]
    book = primavera({"a": ""}, [], RSRC=pool, TASKRSRC=["Resource ID,Activity ID", ("R3", "a")])
    assert [resource.id for resource in read(book, **MONDAY).resources] == ["R3"]


def test_a_date_in_quotes_is_read():
    assert dated('id,duration,due / a,1,"""2027-01-11T12:00:00Z"""').jobs[0].due == 3


@pytest.mark.parametrize("other", ["GATE", "Gate.", "\uff27\uff41\uff54\uff45", " gate  "])
def test_names_that_are_spelled_alike_are_one(other):
    instance = dated(
        f"Order,Step,Hours,Machine,Family / Gate,1,1,Gate,Gate / {other},2,1,{other},{other} / B,1,1,Gate,B",
        setups=[{"from": "B", "to": "gate", "duration": 1}],
    )
    assert fields(instance, "id", "after", "resource", "family")[1] == ("Gate/2", ("Gate/1",), "Gate", "Gate")


def test_names_that_stay_apart_are_said():
    assert '"Gate", "GATE"' in minds(dated("Order,Step,Hours / Gate,1,1 / GATE,1,1"))
    assert '"Saw 1", "Saw-1"' in minds(dated("Task,Hours,Machine / a,1,Saw 1 / b,1,Saw-1"))
    jobs = [{"id": name, "duration": 1, "resource": name} for name in ("Saw", "saw")]
    assert '"Saw", "saw"' in minds(read(jobs))


@pytest.mark.parametrize(
    "text",
    [
        "Order,Step,Qty,Time per piece / A,10,2,1 / A,20,2,1 / Total,30,4,2",
        "Order,Step,Hours,Due / A,10,2, / A,20,2,2027-01-20 / TOTAL,30,4,",
        "Order,Step,Hours / A,10,2 / A,20,2 / Subtotal A,30,4 / 合计,30,4",
    ],
)
def test_a_total_that_also_sums_the_steps_is_no_job(text):
    assert dated(text).ids == ["A/10", "A/20"]


def test_dots_put_the_day_first_and_slashes_are_still_a_question():
    assert dated("id,duration,due / a,1,12.01.2027", start="11.01.2027").jobs[0].due == 16
    with pytest.raises(QuestionError, match="--date-order"):
        dated("id,duration,due / a,1,12/01/2027")


def test_a_word_that_is_no_time_is_not_planned_as_one():
    with pytest.raises(InputError, match="No column holds a time"):
        read(io.StringIO("Task,Work,Qty\na,sand it,2\nb,oil it,9\nc,pack it,4\n"))


@pytest.mark.parametrize("header", ["Oper.Hours", "Oper.EstHours", "Step duration", "Order processing hours"])
def test_the_time_of_a_step_or_an_order_is_a_duration(header):
    assert fields(dated(f"Task,{header} / a,2 / b,7"), "duration") == [(2,), (7,)]


def test_the_week_of_an_order_is_no_duration():
    with pytest.raises(InputError, match="No column holds a time"):
        dated("Task,Order week / a,2 / b,7")


def test_a_job_number_that_repeats_beside_a_sequence_is_an_order():
    assert dated("Job.Number,Oper.Seq,Oper.EstHours / J1,10,2 / J1,20,3").ids == ["J1/10", "J1/20"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Task,Hours,Klar / a,2,TRUE / b,3,FALSE", "--column done=Klar"),
        ("Task,Hours,Af / a,2,y / b,3,", "--column done=Af"),
        ("Task,Hours,Due,Frozen until / a,1,2027-02-01, / b,1,2027-02-01,2027-01-20", '"Frozen until" (dates)'),
        ("Task,Hours,State,Closed At / a,1,Open,2027-01-04 / b,1,Open,", 'their status is open: "a"'),
        ("Task,Hours,Done,After / a,1,yes, / b,1,,a+5d", 'taken to be over for "b"'),
        ("Task,Duration,Due / a,2400,2027-01-12 / b,2000,2027-01-22", "at least 2 years"),
    ],
)
def test_what_could_change_the_plan_is_said(text, said):
    assert said in minds(dated(text))


def test_a_postcode_is_harmless():
    assert not dated("Job,Hours,Zip / a,1,90210 / b,2,10115 / c,1,90210").caveats


@pytest.mark.parametrize("header", ["Auftrag,Vorgang,Dauer", "Auftrag,Vorgangsnummer,Dauer", "Order,Activity,Hours"])
def test_numbered_tasks_beside_an_order_are_its_steps(header):
    one_order = dated(f"{header} / A,10,2 / A,20,3")
    assert fields(one_order, "id", "after") == [("A/10", ()), ("A/20", ("A/10",))]
    two_orders = dated(f"{header} / A,1,2 / A,2,3 / B,1,2")
    assert fields(two_orders, "id", "after") == [("A/1", ()), ("A/2", ("A/1",)), ("B/1", ())]


def test_tasks_that_are_numbered_through_the_table_stay_ids():
    instance = dated("Order,Task ID,Hours / A,1,2 / A,2,3 / B,3,2")
    assert fields(instance, "id", "after") == [("1", ()), ("2", ()), ("3", ())]
