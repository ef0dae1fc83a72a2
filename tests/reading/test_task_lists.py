"""Task lists as people type them: mixed shares, charts, loose links and names that repeat."""

import io
from fractions import Fraction

import openpyxl
import pytest

from duewise import InputError, inspect, read
from tests.reading.tables import MONDAY, dated, fields, minds, questions, text_file

DAYS = "2027-01-11,2027-01-12,2027-01-13"
NUMBERED = "Vorgangs Nr,Vorgänger,Dauer,Vorgang / 1,-,2,Planen / 2,-,3,Bauen / 3,1.2,3,Testen / 4,3,1,Abgabe"
WEEKS = "Week,Task,Duration days,Dependency / 1,Plan,5,None / 2,Build,5,Week 1 / 3,Test,5,Week 2 / 4,Ship,5,Week 3"
ACTUAL = (
    "Task,開始 (予定),(実績),終了 (予定),(実績) / A,2027-01-11,2027-01-11,2027-01-12,2027-01-12"
    " / B,2027-01-13,2027-01-13,2027-01-14,"
)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    content.seek(0)
    return content


def test_a_stray_100_does_not_make_percent_of_shares():
    rows = [["Task", "Hours", "Progress"], ["A", 8, 1], ["B", 8, 0.5], ["C", 8, 100]]
    instance = read(workbook(Tasks=rows), **MONDAY)
    assert fields(instance, "id", "duration") == [("B", 4)]
    assert '"Progress"' in minds(instance)


def test_half_a_percent_among_percentages_stays_so():
    instance = dated("Task,Hours,Progress / A,200,0.5 / B,8,50 / C,8,75")
    assert fields(instance, "duration") == [(199,), (4,), (2,)]


@pytest.mark.parametrize("shares", [("1", "0.5", "0"), ("100%", "50%", "0%")])
def test_a_status_of_shares_is_progress(shares):
    instance = dated("Task,Hours,Status / A,8,{} / B,8,{} / C,8,{}".format(*shares))
    assert fields(instance, "id", "duration") == [("B", 4), ("C", 8)]


@pytest.mark.parametrize(
    ("text", "hours", "caveat"),
    [
        ("주요 업무,소요일 / 기획,2 / 구현,1", 16, '"소요일" is read in days'),
        (f"Task,Dauer,{DAYS} / A,2,x,x, / B,1,,,x", 16, '"Dauer" is read in days'),
        (f"Task,Dauer,{DAYS} / A,2,2,1,0 / B,5,5,4,3", 2, '"Dauer" is read in hours'),
        ("Task,Dauer,W1,W2,W3,W4,W5 / A,2,,,,, / B,1,,,,,", 2, '"Dauer" is read in hours'),
    ],
)
def test_the_unit_of_a_chart_is_a_caveat(text, hours, caveat):
    instance = dated(text)
    assert instance.jobs[0].duration == Fraction(hours)
    assert caveat in minds(instance)


def test_a_stated_unit_comes_before_the_axis():
    instance = dated(f"Task,Dauer,{DAYS} / A,2,,, / B,1,,,", unit="hours")
    assert fields(instance, "duration") == [(2,), (1,)]
    assert not instance.caveats


def test_two_links_typed_with_a_decimal_comma():
    instance = dated(NUMBERED)
    assert instance.jobs[2].after == ("Planen", "Bauen")
    assert '"1.2"' in minds(instance)


def test_an_outline_number_that_is_missing_is_no_pair_of_links():
    with pytest.raises(InputError, match=r"1\.2"):
        dated("id,duration,after / 1,1, / 2,1, / 2.1,1, / 3,1,1.2")


def test_a_legend_under_numbered_rows_is_no_work():
    instance = dated(f"{NUMBERED} / Stand,,, / ,,,Arbeitstag / ,,,Freier Tag", default_duration="1d")
    assert list(instance.ids) == ["Planen", "Bauen", "Testen", "Abgabe"]
    assert '"Freier Tag"' in minds(instance)


def test_links_name_a_column_and_its_value():
    assert fields(dated(WEEKS), "after") == [((),), (("Plan",),), (("Build",),), (("Test",),)]


def test_links_that_we_suggest_to_drop_stay_a_caveat():
    text = "Task,Hours,Predecessors / A,1,x / B,1,y / C,1,z"
    (question,) = questions(text)
    assert '"Predecessors"' in minds(dated(text, **question.answer))
    assert "Predecessors" not in minds(dated(text, **question.answer, columns={"after": ""}))


@pytest.mark.parametrize("header", ["Działanie", "Team doings"])
def test_the_only_text_that_differs_on_every_row_is_no_person(header):
    assert list(dated(f"{header},Hours / SRS,1 / Testy,2").ids) == ["SRS", "Testy"]


def test_actual_beside_the_planned_finish_says_what_is_done():
    instance = dated(ACTUAL)
    assert list(instance.ids) == ["B"]
    assert '"(実績)#2"' in minds(instance)


def test_names_that_repeat_or_are_empty_are_told_apart():
    instance = dated("Tasks,Owner,Hours / Link,Dan,1 / Link,Dan,2 / ,Ann,4")
    assert list(instance.ids) == ["Link (row 2)", "Link (row 3)", "row 4"]
    assert '"Link"' in minds(instance)
    assert '"row 4"' in minds(instance)


@pytest.mark.parametrize("text", ["id,Hours / a,1 / a,2", "Task,Hours,After / a,1, / a,2, / b,1,a"])
def test_an_id_or_a_linked_name_may_not_repeat(text):
    with pytest.raises(InputError, match="is repeated"):
        dated(text)


def test_a_sentence_is_no_header_of_links():
    story = "As a player I want to be able to recognize the item without pausing"
    remark = "The player selects a size from a list of screen sizes in the menu"
    rows = [["Our stories", "Assigned To", "Criteria"], [story, "Ann", remark], ["Menu", "Bob", ""]]
    found = inspect(workbook(One=rows, Two=rows), sheet="Two", default_duration="1d", **MONDAY)
    assert not found.errors
    assert not any("links from" in note for note in found.notes)


@pytest.mark.parametrize(
    "text", [NUMBERED, WEEKS, ACTUAL, f"Task,Dauer,Status,{DAYS} / A,2,0.5,,, / A,1,0,,,"], ids=range(4)
)
def test_saved_settings_read_the_same_again(text):
    saved = inspect(text_file(text), **MONDAY).settings
    assert dated(text, settings=saved).fingerprint == dated(text).fingerprint


def test_a_number_of_days_is_a_duration():
    assert [job.duration for job in dated("Task,No. Days / Draft,7 / Review,14").jobs] == [56, 112]


def test_the_expected_time_comes_before_the_best_case():
    text = "task,bestCaseHours,expectedHours,worstCaseHours / Draft,3,4,6 / Review,6,8,12"
    assert [job.duration for job in dated(text).jobs] == [4, 8]


def test_rows_numbered_in_advance_are_no_jobs():
    text = "#,Task,Start,End / 1,Draft,2027-01-11,2027-01-12 / 2,Review,, / 3,,, / 4,,,"
    assert [job.name for job in dated(text, default_duration="1d").jobs] == ["Draft", "Review"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Task,Assignee,,Hours / Draft,Design,Ann,2 / Review,Design,Bob,3", '"Column 3" (names)'),
        (
            "Issue key,Issue id,Summary,Assignee,Original Estimate,Parent"
            " / A-1,101,Epic,Ann,, / A-2,102,Draft,,3600,101 / A-3,103,Review,Bob,3600,101",
            "the parent's is taken: 1 job",
        ),
    ],
)
def test_doubts_about_who_does_the_work_are_said(text, said):
    assert any(said in note for note in inspect(text_file(text), **MONDAY).notes)
