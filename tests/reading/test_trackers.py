"""No open work of a tracker is lost, and its dates mean what its users see."""

import io
import json

import pytest

from duewise import read, solve
from tests.reading.tables import MONDAY, dated, fields, minds, questions

JIRA = "Summary,Issue key,Issue id,Status,Assignee,Original estimate,Parent,Inward issue link (Blocks)"


def story(sub_task, hours=40, sub_hours=1):
    return dated(
        f"{JIRA} / Shelves,S-1,501,To Do,Ann,{hours and hours * 3600},,S-4 / "
        f"Measure,S-2,502,{sub_task},Bo,{sub_hours * 3600},501, / Open,S-3,503,To Do,Cy,3600,,S-1 / "
        "Keys,S-4,504,To Do,Cy,7200,,"
    )


def test_an_open_issue_stays_when_its_sub_tasks_are_done():
    assert fields(story("Done"), "id", "duration", "after") == [
        ("S-1", 40, ("S-4",)),
        ("S-3", 1, ("S-1",)),
        ("S-4", 2, ()),
    ]


def test_a_parents_own_estimate_follows_its_sub_tasks():
    instance = story("To Do")
    assert fields(instance, "id", "duration", "after")[:2] == [("S-1", 40, ("S-2", "S-4")), ("S-2", 1, ("S-4",))]
    assert '"S-1"' in minds(instance)


@pytest.mark.parametrize("hours", ["", 3])
def test_a_parent_with_no_estimate_or_their_sum_is_only_its_sub_tasks(hours):
    assert fields(story("To Do", hours, 3), "id", "after") == [("S-2", ("S-4",)), ("S-3", ("S-2",)), ("S-4", ())]


def test_an_open_parent_that_has_only_to_be_closed_raises_no_question():
    instance = story("Done", "")
    assert fields(instance, "id", "duration")[0] == ("S-1", 0)
    assert '"S-1"' in minds(instance)


def test_an_open_asana_task_stays_when_its_sub_task_is_done():
    text = "Task ID,Completed At,Name,Parent task / 1,,Move house, / 2,2027-01-05,Book van,Move house"
    assert fields(dated(text, default_duration="1d"), "id", "duration") == [("1", 8)]


def test_a_parents_estimate_that_no_tool_explains_is_named():
    assert '"P"' in minds(dated("id,duration,parent / P,9, / a,2,P / b,3,P"))
    assert dated("id,duration,parent / P,5, / a,2,P / b,3,P").caveats == ()


def test_someone_whose_work_is_all_done_may_take_what_nobody_has():
    text = f"{JIRA} / a,S-1,1,Done,Ann,3600,, / b,S-2,2,To Do,Bo,3600,, / c,S-3,3,To Do,,3600,,"
    assert {option.resource for option in dated(text).jobs[1].options} == {"Ann", "Bo"}


def test_an_estimate_of_zero_is_said_and_gives_way_to_a_default():
    text = f"{JIRA} / a,S-1,1,To Do,,0,, / b,S-2,2,To Do,,3600,,"
    for options, hours in (({}, 0), ({"default_duration": "2h"}, 2)):
        instance = dated(text, **options)
        assert instance.jobs[0].duration == hours
        assert '"S-1"' in minds(instance)


def test_jira_in_another_language_has_its_units_and_its_points():
    header = "Résumé,Clé de ticket,ID de ticket,Estimation originale,Champ personnalisé (Story point estimate)"
    text = f"{header} / a,S-1,10001,7200, / b,S-2,10002,,3"
    assert [question.answer for question in questions(text)] == [{"point": "4h"}]
    assert fields(dated(text, point="1h"), "id", "duration") == [("S-1", 2), ("S-2", 3)]


def taskwarrior(*tasks, **options):
    records = [{"description": "a", "status": "pending", "estimate": "PT1H"} | task for task in tasks]
    return read(io.StringIO("\n".join(map(json.dumps, records))), **(MONDAY | options))


def test_taskwarriors_local_midnight_is_the_end_of_that_day():
    instance = taskwarrior(
        {"uuid": "a", "due": "20270111T230000Z"}, {"uuid": "b", "due": "20270112T100000Z"}, timezone="Europe/Berlin"
    )
    assert fields(instance, "due") == [(16,), (10,)]


def test_a_tasks_last_record_counts():
    instance = taskwarrior({"uuid": "a"}, {"uuid": "b"}, {"uuid": "a", "status": "completed"})
    assert instance.ids == ["b"]


def test_clickups_four_in_the_morning_is_a_date_alone():
    four, noon = 1_799_744_400_000, 1_799_773_200_000  # In New York, on 12 January.
    text = (
        "Task ID,Task Name,Time Estimated,Due Date,Subtask IDs,Assignee / "
        f'a,A,3600000,{four},b,"[Ann, Bo]" / b,B,3600000,{noon},,[Bo]'
    )
    instance = dated(text, timezone="America/New_York")
    assert fields(instance, "due", "resource", "after") == [(16, ("Ann", "Bo"), ()), (11, "Bo", ())]


def test_linears_midnight_in_utc_is_a_date_alone_in_any_zone():
    text = "ID,Team,Title,Estimate,Due Date / L-1,Web,a,1,2027-01-12T00:00:00.000Z"
    assert dated(text, point="1h", timezone="America/Los_Angeles").jobs[0].due == 16


def test_a_tracker_with_starts_is_no_schedule():
    text = f"{JIRA},Custom field (Start date) / a,S-1,1,To Do,,28800,,,2027-01-11 / b,S-2,2,To Do,,28800,,,2027-01-11"
    assert solve(dated(text)).finish.day == 12


def test_a_swedish_sunday_is_worked_if_the_hours_say_so():
    assert dated("id,duration,due / a,1,2027-01-17", hours="Mon-Sun 09:00-17:00", holidays="SE").jobs[0].due == 56
