"""A file's own starts and finishes settle how it is read, and the plan then keeps them."""

import random
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from duewise import check, read, solve
from tests.reading.tables import MONDAY, dated, fields, minds, questions, text_file
from tests.reading.test_exports import as_workbook

WEEKS = {"Mon-Fri": "1111100", "Mon-Sat": "1111110", "Mon-Sun": "1111111"}


def gantt(rng, days, counts_last_day):
    """Return a random sheet that keeps its own links, its last day, and the working days of each task."""
    mask, rows, ends, lengths = WEEKS[days], ["Task,Begin,End,Duration,Predecessors"], [], []
    for number in range(12):
        need = rng.randrange(number) if number and rng.random() < 0.6 else None
        ready = np.datetime64("2027-01-11") + rng.randrange(20) if need is None else ends[need] + 1
        first = np.busday_offset(ready, 0, "forward", mask)
        lengths.append(rng.randint(3, 12))
        ends.append(np.busday_offset(first, lengths[-1] - 1, weekmask=mask))
        written = ends[-1] if counts_last_day else np.busday_offset(ends[-1], 1, weekmask=mask)
        rows.append(f"t{number},{first},{written},{lengths[-1]},{'' if need is None else need + 1}")
    return " / ".join(rows), max(ends), lengths


@pytest.mark.parametrize("days", WEEKS)
@pytest.mark.parametrize("counts_last_day", [True, False])
def test_a_sheet_is_planned_as_it_stands(days, counts_last_day):
    for seed in range(6):
        text, last_day, lengths = gantt(random.Random(seed), days, counts_last_day)
        instance = dated(text, outline="none")
        result = solve(instance, 0)
        assert instance.reading.settings["hours"] == f"{days} 09:00-17:00"
        assert [job.duration for job in instance] == [8 * length for length in lengths]
        assert result.penalty == 0
        assert result.finish.date() == last_day
        assert "differs" not in minds(instance)


def test_times_of_day_show_the_shifts():
    text = (
        "Task,Start,Finish,Duration / a,2027-01-11 08:00,2027-01-11 12:00,0.5d / "
        "b,2027-01-11 13:00,2027-01-12 17:00,1.5d / c,2027-01-13 08:00,2027-01-13 17:00,1d / "
        "d,2027-01-14 08:00,2027-01-14 14:00,5h"
    )
    assert dated(text).reading.settings["hours"] == "Mon-Fri 08:00-12:00,13:00-17:00"


FAIR = "Task,Start,Finish / Book,2027-01-11,2027-01-11 / Fair,2027-03-08,2027-03-08"


def test_a_planned_start_holds_and_the_other_way_is_named():
    held, free = dated(FAIR), dated(FAIR, starts="free")
    assert solve(held).finish.date() == date(2027, 3, 8)
    assert "--starts free" in minds(held)
    assert solve(free).finish.date() == date(2027, 1, 12)
    assert "--starts" not in minds(free)


def test_the_steps_of_orders_are_free_and_say_so():
    text = "Order,Step,Hours,Start,Due / A,1,2,2027-02-01,2027-02-05"
    assert dated(text).jobs[0].release is None
    assert "--starts hold" in minds(dated(text))
    assert dated(text, starts="hold").jobs[0].release == 120


def test_a_pin_comes_before_a_planned_start():
    assert solve(dated(FAIR, pin={"Fair": "2027-01-20"})).finish.date() == date(2027, 1, 20)


@pytest.mark.parametrize(("starts", "number"), [("hold", 3), ("free", 2)])
def test_a_plan_keeps_its_choice(starts, number):
    plan = solve(dated(FAIR, starts=starts)).to_dict()
    again = read(text_file(FAIR), like=plan)
    assert plan["format"] == number
    assert again.fingerprint == plan["fingerprint"]
    assert check(again, plan).valid


def test_one_worker_is_kept_only_if_one_can_keep_the_dates():
    week = "2027-01-11,2027-01-15"
    assert dated(f"Task,Start,Finish,Hours / a,{week},15 / b,{week},15").resources == ()
    crowded = dated(f"Task,Start,Finish,Hours / a,{week},15 / b,{week},15 / c,{week},15")
    assert [resource.count for resource in crowded.resources] == [None]
    assert solve(dated(f"Task,Start,Finish / a,{week} / b,{week}", count=1)).penalty == 1


def test_two_tasks_on_a_person_are_a_finding_and_on_a_team_its_size():
    rows = "a,2027-01-11,2027-01-15,{0} / b,2027-01-13,2027-01-19,{0} / c,2027-01-11,2027-01-11,Bo"
    person, team = (dated(f"Task,Start,Finish,Who / {rows.format(who)}") for who in ("Ann", "Site crew"))
    assert '"Ann" has two tasks at once on 3 days' in minds(person)
    assert solve(person).penalty == 1
    assert [resource.count for resource in team.resources] == [2, 1]
    assert solve(dated(f"Task,Start,Finish,Who / {rows.format('Ann')}", count="unlimited")).penalty == 0


def test_all_stands_for_everyone():
    text = "Task,Hours,Team member / a,1,Ann / b,1,Bo / c,1,Everyone"
    assert dated(text).jobs[2].resource == ("Ann", "Bo")


def test_the_dates_show_from_which_row_links_count():
    text = (
        "WBS,Task,Days,Start,Finish,Predecessors / 0,House,3,2027-01-11,2027-01-13, / "
        "1,Shell,3,2027-01-11,2027-01-13, / 1.1,Walls,2,2027-01-11,2027-01-12, / 1.2,Roof,1,2027-01-13,2027-01-13,2"
    )
    assert fields(dated(text), "id", "after") == [("1.1", ()), ("1.2", ("1.1",))]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("b,2027-01-12,2027-01-12,1d,a", 'break the links of 1 job ("b")'),
        ("b,2027-01-14,2027-01-14,3d,", 'gives 1 job ("b") less time'),
        ("b,2027-01-04,2027-01-05,2d,", "--start 2027-01-04"),
        ("b,2027-01-14,2027-01-29,1d,", 'its last work, 1 job ("b")'),
    ],
)
def test_each_reason_for_a_difference_is_given(row, said):
    assert said in minds(
        dated(f"Task,Start,Finish,Duration,After / a,2027-01-11,2027-01-13,3d, / {row}", outline="none")
    )


def test_headings_are_told_by_their_dates_or_by_having_none():
    text = (
        "Task,Start,End / Design,2027-01-11,2027-01-14 / Sketch,2027-01-11,2027-01-12 / Draw,2027-01-13,2027-01-14 / "
        "Build,, / Cut,2027-01-15,2027-01-15 / Add rows above,,"
    )
    instance = dated(text)
    assert instance.ids == ["Sketch", "Draw", "Cut"]
    assert '"Design", "Build", "Add rows above"' in minds(instance)
    assert len(dated(text, outline="none", default_duration="1h")) == 6


def test_a_heading_does_not_take_the_default_duration():
    assert dated("Task,Priority / Phase 1: Walls,High / Plaster,High / Paint,Low", default_duration="1d").ids == [
        "Plaster",
        "Paint",
    ]


def test_a_header_of_two_rows_over_stacked_blocks():
    first, second = date(2027, 1, 11), date(2027, 1, 12)
    header = [["Task", "Planned", None, "Actual", None], [None, "Start", "End", "Start", "End"]]
    rows = [*header, ["a", first, first, second], [], *header, ["b", second, second]]
    instance = read(as_workbook(Plan=rows), **MONDAY)
    assert fields(instance, "id", "due") == [("a", 8), ("b", 16)]


def test_another_table_below_is_cut_off_and_named():
    instance = dated("Task,Start,End / a,2027-01-11,2027-01-11 / Risk,Owner,Status / Rain,Ann,Open")
    assert instance.ids == ["a"]
    assert "Row 3" in minds(instance)


def test_repeated_names_are_jobs_of_their_own():
    assert dated("Task,Start,End / Test,2027-01-11,2027-01-11 / Test,2027-01-12,2027-01-12").ids == [
        "Test (row 2)",
        "Test (row 3)",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Task,Start,End / a,28-Dec,29-Dec / b,4-Jan,15-Jan",
        "Task,When / a,12/28 - 12/29 / b,1/4 - 1/15",
        "作业,开始,结束 / a,12月28日,12月29日 / b,1月4日,1月15日",
        "Task,Start,End / a,26.12.28,26.12.29 / b,27.01.04,27.01.15",
        "Iş,Başlangıç,Bitiş / a,28.12.2026,29.12.2026 / b,04.01.2027,15.01.2027",  # noqa: RUF001
    ],
    ids=["no year", "ranges", "eastern", "year first", "unknown language"],
)
def test_dates_as_people_write_them(text):
    result = solve(dated(text, start="2026-12-21", timezone=None))
    assert [line.start for line in result.schedule] == [datetime(2026, 12, 28, 9), datetime(2027, 1, 4, 9)]
    assert result.finish - result.schedule[1].start == timedelta(days=11, hours=8)


CAST = "Task,Hours,Who / a,1,Ann / b,1,Bo / c,1,Team / d,1,Supplier"


def test_a_word_for_everyone_is_a_caveat_and_leaves_outsiders_out():
    instance = dated(CAST)
    assert instance.jobs[2].resource == ("Ann", "Bo")
    assert '"Team" stands for "Ann", "Bo"' in minds(instance)
    assert "Team" in [each.id for each in dated(CAST, count={"Team": 1}).resources]


def test_a_saved_reading_says_whether_a_word_stands_for_everyone():
    settings = dict(dated(CAST).reading.settings)
    assert dated(CAST, settings=settings).fingerprint == dated(CAST).fingerprint
    del settings["everyone"]
    assert "Team" in [each.id for each in dated(CAST, settings=settings).resources]


def test_of_parts_only_names_that_are_found_elsewhere():
    text = "Task,Hours,Resource Names / a,1,Head of Sales / b,1,Sales / c,1,Jan / d,1,Piet / e,1,Jan of Piet"
    assert [each.id for each in dated(text).resources] == ["Head of Sales", "Sales", "Jan", "Piet"]


def test_starts_alone_show_tasks_side_by_side_only_if_one_begins_during_another():
    assert dated("Task,Hours,Start / a,8,2027-01-11 / b,8,2027-01-11").resources == ()
    staggered = dated("Task,Hours,Start / a,24,2027-01-11 / b,8,2027-01-12")
    assert [each.count for each in staggered.resources] == [None]


def test_a_task_on_a_day_off_is_named():
    text = "Task,Start,End / a,2027-01-11,2027-01-12 / Meet,2027-01-17,2027-01-17"
    assert 'no working hours: "Meet"' in minds(dated(text))
    assert "no working hours" not in minds(dated(text, hours="Mon-Sun 09:00-17:00"))


def test_an_end_before_its_start_is_told_by_the_columns_that_there_are():
    (question,) = questions("Task,Start,End / a,2027-01-15,2027-01-11 / b,2027-01-11,2027-01-12")
    assert 'row 2: "Start" and "End" give it no time' in question.text


def test_a_start_decades_after_its_end_is_a_question():
    text = "Task,Start,End,Hours / a,2027-01-11,2027-01-12,16 / b,2072-01-13,2027-01-14,16"
    (question,) = questions(text)
    assert question.answer == {"starts": "free"}
    assert "45 years after" in minds(dated(text, starts="hold"))
