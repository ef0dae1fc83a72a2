"""Tables that mean more than their headers say are read right, or asked about."""

import io
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

from duewise import InputError, Link, Option, QuestionError, Resource, inspect, read, solve
from tests.reading.test_exports import as_workbook


def table(text, **options):
    return read(io.StringIO(text.replace(" / ", "\n")), **options)


def dated(text, **options):
    return table(text, start="2027-01-11", **options)


def fields(instance, *names):
    return [tuple(getattr(job, name) for name in names) for job in instance]


def answers(text, **options):
    with pytest.raises(QuestionError) as asked:
        table(text, **options)
    return asked.value.flags


@pytest.mark.parametrize(
    "text",
    [
        (
            "ID,Name,Hours,Due,After,Outline Level / 1,Frame,5,,,1 / 2,Cut,2,,,2 / 3,Weld,3,,2,2 / "
            "4,Finish,4,20,1,1 / 5,Paint,4,,,2"
        ),
        (
            "ID,Name,Hours,Due,After,WBS / 1,Frame,5,,,1 / 2,Cut,2,,,1.1 / 3,Weld,3,,2,1.2 / "
            "4,Finish,4,20,1,2 / 5,Paint,4,,,2.1"
        ),
        (
            "ID,Name,Hours,Due,After,Parent / 1,Frame,,,, / 2,Cut,2,,,1 / 3,Weld,3,,2,Frame / "
            "4,Finish,,20,1, / 5,Paint,4,,,4"
        ),
        "ID,Name,Hours,Due,After / 1,Frame,5,, / 2,   Cut,2,, / 3,   Weld,3,,2 / 4,Finish,4,20,1 / 5,   Paint,4,,",
    ],
)
def test_a_parent_is_not_work_and_binds_its_children(text):
    assert fields(table(text), "id", "due", "after") == [("2", None, ()), ("3", None, ("2",)), ("5", 20, ("3",))]


def test_a_parents_penalty_counts_once_at_its_last_child():
    result = solve(table("id,duration,due,penalty,level / P,,3,50,1 / a,4,,,2 / b,4,,,2"))
    assert (result.penalty, result.schedule[-1].id, result.schedule[-1].finish) == (50, "P", 8)


def test_predecessors_may_be_row_numbers():
    assert fields(table("Task,Hours,Due,Predecessors / dig,1,, / lay,1,5,1"), "after") == [((),), (("dig",),)]
    text = "WBS,Hours,Due,Predecessors / 1,1,, / 1.1,1,, / 2,1,, / 3,1,9,2"
    assert answers(text) == ["--link-by", "row"]
    assert [table(text, link_by=way).jobs[-1].after for way in ("row", "id")] == [("1.1",), ("2",)]


def test_a_column_of_ids_is_used_or_asked_about():
    assert table("id,duration,due,Predecessor refs / 1,1,, / 2,1,5,1").jobs[1].after == ("1",)
    assert answers("id,duration,due,Edeltäjät / 1,1,, / 2,1,5,1") == ["--column", "after=Edeltäjät"]
    assert table("id,duration,due,Crates / 1,1,,2 / 2,1,5,1").jobs[1].after == ()
    sheets = {"Work": ["id,duration,due", ("a", 1, 5), ("b", 1, 5)], "Other": ["Eka,Toka", ("a", "b")]}
    with pytest.raises(QuestionError, match="--links Other"):
        read(as_workbook(**sheets))
    assert read(as_workbook(**sheets), links="Other").jobs[1].after == ("a",)


def test_one_run_asks_everything_and_its_command_works(duewise):
    Path("odd.csv").write_text(
        "Task,Points,Due,Status,Priority,Machine\na,2,01/02/2027,Parked,Soonish,Saw;Mill\nb,1,03/02/2027,Done,Low,Saw\n"
    )
    ran = duewise("solve odd.csv --start 2027-01-11")
    assert ran.status == 2
    assert all(
        flag in ran.err.splitlines()[-1] for flag in ("--point", "--date-order", "--status", "--priority", "--several")
    )
    assert duewise(shlex.join(shlex.split(ran.err.splitlines()[-1])[1:])).status == 0
    found = duewise("inspect odd.csv --json -o odd.toml").json
    assert (len(found["questions"]), found["left_out"]) == (5, [{"row": 3, "id": "b", "reason": "done"}])
    assert duewise("solve odd.csv --settings odd.toml").status == 0
    assert "Question:" in duewise("inspect odd.csv").out


def test_inspect_and_read_give_the_same_account():
    text = "Job,Run time (min),Due,Colour\na,30,5,red\n"
    found = inspect(io.StringIO(text))
    assert [column[:3] for column in found.columns][1::2] == [
        ("Run time (min)", "duration", "minutes"),
        ("Colour", None, None),
    ]
    assert table(text).reading.to_dict() == found.to_dict()


def test_missing_durations_and_dates():
    instance = dated("Task,Start,End / a,2027-01-14,2027-01-18 / b,2027-01-11 13:00,2027-01-11 15:00")
    assert fields(instance, "duration", "due") == [(24, 48), (2, 6)]
    assert "serves as the due date" in str(solve(instance))
    assert answers("id,duration,due / a,,5") == ["--default-duration", "1d"]
    assert fields(table("id,duration,after / a,, / b,1,a", default_duration="90m", due=4), "duration", "due") == [
        (1.5, None),
        (1, 4),
    ]
    assert dated("Task,Duration,Start,End / a,3,2027-01-14,2027-01-18").jobs[0].duration == 24


def test_work_done_shortens_a_job_and_work_under_way_goes_first():
    instance = table(
        "id,duration,due,Remaining,% Complete,Machine / a,10,1,,,Saw / b,10,99,,25%,Saw / c,10,99,4,50%,Saw"
    )
    assert fields(instance, "duration", "underway") == [(10, False), (7.5, True), (4, False)]
    assert solve(instance).order[0] == "b"
    assert "cannot go on at once" in instance.caveats[0]


def test_priorities_and_other_costs():
    assert fields(
        table("id,duration,due,Priority / a,1,1,Urgent / b,1,1,P3 / c,1,1,low", priority={"Low": 0.5}), "penalty"
    ) == [(16,), (4,), (0.5,)]
    assert table("id,duration,due,Weight (kg) / a,1,1,900").jobs[0].penalty == 1
    assert fields(dated("id,duration,due,Penalty (per day) / a,1,2027-01-11,80"), "penalty", "penalty_rate") == [
        (0, 10)
    ]
    assert fields(
        table("id,duration,due,penalty / a,1,1,6 / b,1,1,", late_cost="per-hour"), "penalty", "penalty_rate"
    ) == [(0, 6), (0, 1)]
    assert solve(dated("id,duration,due,penalty_rate / a,2,2027-01-08,10")).penalty == 20


def test_factory_rows():
    assert dated("Job,Qty,Setup (min),Run time (min/pc),Due / a,400,60,2,2027-01-11").jobs[0].duration == Fraction(
        860, 60
    )
    assert dated("Job,Qty,Speed (pcs/h),Due / a,90,60,2027-01-11").jobs[0].duration == 1.5
    assert fields(table("Job,Op,Hours,Due,Penalty / A,1,2,3,70 / A,2,2,3,70"), "id", "due") == [
        ("A/1", None),
        ("A/2", 3),
    ]


def test_weekdays_decide_the_order_or_contradict_the_date():
    assert dated("id,duration,due / a,1,Fri 27-01-15").jobs[0].due == 40
    with pytest.raises(InputError, match="another weekday"):
        dated("id,duration,due / a,1,Mon 2027-01-15")


def test_resources_in_cells():
    instance = table(
        "id,duration,due,Allowed machines,Operator / a,2,5,Saw; mill: 3,Ann / b,1,5,MILL,", count={"saw": 2}
    )
    assert instance.jobs[0].options == (Option(("Saw", "Ann"), 2), Option(("mill", "Ann"), 3))
    assert (instance.jobs[1].resource, instance.resources[0]) == ("mill", Resource("Saw", 2))
    people = 'id,duration,due,Assignee / a,1,5,"Ng, Jo" / b,1,5,Bo / c,1,5,'
    assert [way.resource for way in table(people).jobs[2].options] == ["Ng, Jo", "Bo"]
    assert table(people, unassigned="nobody").jobs[2].resource is None
    assert table(people, columns={"resource": ""}).resources == ()
    assert solve(table("id,duration / a,2 / b,2 / c,3", count="unlimited")).finish == 3


def test_links_of_every_type():
    links = dated("id,duration,due,after / a,4,, / b,1,,aSS+2d / c,1,,aFF-1h / d,1,,a+2ed / e,1,,aFS+50%").jobs
    assert [job.after[0] for job in links[1:]] == [
        Link("a", 16, "SS"),
        Link("a", -1, "FF"),
        Link("a", 48, "FS", True),
        Link("a", 2),
    ]


def test_set_ups_as_pairs_or_as_a_matrix(tmp_path):
    jobs = "id,duration,due,family / a,1,9,oak / b,1,9,pine"
    (tmp_path / "pairs.csv").write_text("From,To,Setup (min)\noak,pine,30\nPine,oak,90\n,oak,60\n")
    (tmp_path / "matrix.csv").write_text(",oak,pine\noak,,0.5\npine,1.5,\nstart,1,\n")
    pairs, matrix = (table(jobs, setups=tmp_path / name, unit="hours") for name in ("pairs.csv", "matrix.csv"))
    assert {(each.from_, each.to, each.duration) for each in pairs.setups} == {
        ("oak", "pine", 0.5),
        ("pine", "oak", 1.5),
        (None, "oak", 1),
    }
    assert pairs.fingerprint == matrix.fingerprint


def test_a_named_method_plans_a_guessed_shop_as_one_resource_and_refuses_any_other():
    result = solve(table("id,duration,due,Machine / a,2,2,Saw / b,2,2,Mill"), method="rounding")
    assert (result.penalty, "one resource" in result.instance.caveats[0]) == (1, True)
    with pytest.raises(InputError, match="several resources"):
        solve(
            table("id,duration,due,Machine / a,2,2,Saw / b,2,2,Mill", columns={"resource": "Machine"}),
            method="rounding",
        )
