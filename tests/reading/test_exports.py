"""One seeded project, written as each tool exports it, reads back as the same jobs."""

import csv
import io
import json
import random
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

import openpyxl
import pytest

from duewise import InputError, read

OPTIONS = {"start": "2027-01-11", "timezone": "UTC"}


def project(seed):
    """Rows of (number, working days, due day, needs, done). The first due date shows the order of day and month."""
    rng = random.Random(seed)
    return [
        (
            n,
            rng.randint(1, 4),
            date(2027, 1, 13) + timedelta(rng.randint(0, 30) * (n > 1)),
            sorted(rng.sample(range(1, n), min(n - 1, rng.randint(0, 2)))),
            n > 1 and rng.random() < 0.2,
        )
        for n in range(1, rng.randint(3, 9))
    ]


def as_csv(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header.split(","), *rows])
    return io.StringIO(text.getvalue())


def as_workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row.split(",") if isinstance(row, str) else row)
    book.save(content)
    return io.BytesIO(content.getvalue())


def closing(day):
    return datetime(day.year, day.month, day.day, 17, tzinfo=UTC)


def joined(needs, mark=",", form="{}"):
    return mark.join(map(form.format, needs))


def plain(rows):
    return as_csv(
        "id,duration,due,after,done",
        [(n, 8 * d, due, joined(needs, ";"), "x" * done) for n, d, due, needs, done in rows],
    )


def jira(rows):
    header = "Summary,Issue key,Issue id,Status,Due date,Original estimate" + ",Inward issue link (Blocks)" * 2
    return as_csv(
        header,
        [
            (
                f"Job {n}",
                f"K-{n}",
                100 + n,
                "Done" if done else "To Do",
                f"{due:%d/%b/%y} 12:00 AM",
                28_800 * d,
                *(f"K-{need}" for need in needs),
            )
            for n, d, due, needs, done in rows
        ],
    )


def linear(rows):
    header = "ID,Team,Title,Status,Estimate,Cycle Number,Due Date,Blocked by"
    return as_csv(
        header,
        [
            (
                f"T-{n}",
                "Web",
                f"Job {n}",
                "Canceled" if done else "Todo",
                2 * d,
                1,
                f"{due:%a %b %d %Y} 00:00:00 GMT+0000 (GMT)",
                joined(needs, ", ", "T-{}"),
            )
            for n, d, due, needs, done in rows
        ],
    )


def asana(rows):
    header = "Task ID,Completed At,Name,Section/Column,Due Date,Blocked By (Dependencies),Estimated time"
    return as_csv(
        header,
        [
            (n, "2027-01-05" * done, f"Job {n}", "Inbox", due, joined(needs, ", ", "Job {}"), f"{8 * d}:00")
            for n, d, due, needs, done in rows
        ],
    )


def clickup(rows):
    header = "Task ID,Task Name,Status,Due Date,Assignees,Time Estimated,Time Estimated Text,Waiting on"
    return as_csv(
        header,
        [
            (
                f"a{n}",
                f"Job {n}",
                "complete" if done else "to do",
                int(closing(due).timestamp()) * 1000,
                "[]",
                28_800_000 * d,
                f"{8 * d} h",
                f"[{joined(needs, ',', 'a{}')}]",
            )
            for n, d, due, needs, done in rows
        ],
    )


def taskwarrior(rows):
    tasks = [
        {
            "id": 0 if done else n,
            "uuid": f"u-{n}",
            "description": f"Job {n}",
            "status": "completed" if done else "pending",
            "estimate": f"PT{8 * d}H",
            "due": f"{due:%Y%m%d}T170000Z",
            "depends": joined(needs, ",", "u-{}"),
            "urgency": 1.5 * n,
        }
        for n, d, due, needs, done in rows
    ]
    return io.StringIO("\n".join(map(json.dumps, tasks)) if len(rows) % 2 else json.dumps(tasks))


def ganttproject(rows):
    tasks = [
        (n, f"Job {n}", "1/11/27", f"{due.month}/{due.day}/27", d, 100 * done, joined(needs, ";"))
        for n, d, due, needs, done in rows
    ]
    people = [(), (), ("ID", "Name", "e-mail", "Phone", "Default role"), (0, "Ann", "", "", "Default:0")]
    return as_csv("ID,Name,Begin date,End date,Duration,Completion,Predecessors", tasks + people)


def project_workbook(rows):
    tasks = [
        (n, "No" if done else "Yes", f"Job {n}", f"{d} days", f"{due:%B %d, %Y} 5:00 PM", joined(needs), 1)
        for n, d, due, needs, done in rows
    ]
    return as_workbook(
        Task_Table=["ID,Active,Name,Duration,Finish,Predecessors,Outline Level", *tasks],
        Resource_Table=["ID,Name,Initials,Type,Max Units", (1, "Ann", "A", "Work", "100%")],
        Assignment_Table=[
            "Task Name,Resource Name,% Work Complete,Work,Units",
            *((f"Job {row[0]}", "Ann", 0, "8 hrs", "100%") for row in rows),
        ],
    )


def primavera(rows):
    tasks = [
        (f"A{n}", "Completed" if done else "Not Started", "P.1", f"Job {n}", d, f"{due:%d-%b-%y} 17:00")
        for n, d, due, _, done in rows
    ]
    return as_workbook(
        TASK=[
            "task_code,status_code,wbs_id,task_name,target_drtn_hr_cnt,end_date",
            "Activity ID,Activity Status,WBS Code,Activity Name,Original Duration(d),(*)Finish",
            *tasks,
        ],
        TASKPRED=[
            "pred_task_id,task_id,pred_type,lag_hr_cnt",
            "Predecessor,Successor,Relationship Type,Lag(d)",
            *((f"A{need}", f"A{row[0]}", "FS", 0) for row in rows for need in row[3]),
        ],
        TASKRSRC=["rsrc_id,task_id", "Resource ID,Activity ID", *(("Crew", f"A{row[0]}") for row in rows)],
    )


def project_xml(rows):
    link = "<PredecessorLink><PredecessorUID>{}</PredecessorUID><Type>1</Type><LinkLag>0</LinkLag></PredecessorLink>"
    tasks = "".join(
        f"<Task><UID>{n}</UID><Name>Job {n}</Name><OutlineLevel>1</OutlineLevel><Duration>PT{8 * d}H0M0S</Duration>"
        f"<Deadline>{due}T17:00:00</Deadline><PercentComplete>{100 * done}</PercentComplete>"
        f"{joined(needs, '', link)}</Task>"
        for n, d, due, needs, done in rows
    )
    whole = "<Task><UID>0</UID><Name>All</Name><OutlineLevel>0</OutlineLevel><Duration>PT999H0M0S</Duration></Task>"
    return io.StringIO(
        f'<?xml version="1.0"?><Project xmlns="http://schemas.microsoft.com/project"><Tasks>{whole}{tasks}</Tasks></Project>'
    )


def markdown(rows):
    lines = "".join(
        f"| {n} | {d} Tage | {due:%d.%m.%Y} | {joined(needs)} | {'Erledigt' if done else 'Offen'} |\n"
        for n, d, due, needs, done in rows
    )
    return io.StringIO(
        f"Our plan:\n\n```markdown\n| Nr | Dauer | Fällig | Vorgänger | Status |\n|---|--:|---|"
        f"---|---|\n{lines}```\nThanks\n"
    )


def facts(instance):
    return [(job.id[-1], job.duration, job.due, job.penalty, sorted(id[-1] for id in job.after)) for job in instance]


@pytest.mark.parametrize(
    "style",
    [jira, linear, asana, clickup, taskwarrior, ganttproject, project_workbook, primavera, project_xml, markdown],
)
def test_each_tools_export_gives_the_same_jobs(style):
    for seed in range(12):
        options = OPTIONS | ({"point": "4h"} if style is linear else {})
        assert facts(read(style(project(seed)), **options)) == facts(read(plain(project(seed)), **OPTIONS)), seed


def test_links_and_people_in_project_xml():
    link = (
        "<PredecessorLink><PredecessorUID>1</PredecessorUID><Type>3</Type><LinkLag>"
        "14400</LinkLag><LagFormat>8</LagFormat></PredecessorLink>"
    )
    text = (
        "<Project><Tasks><Task><UID>1</UID><Duration>PT1H30M0S</Duration></Task>"
        f"<Task><UID>2</UID><Duration>PT8H0M0S</Duration>{link}</Task></Tasks>"
        "<Resources><Resource><UID>5</UID><Name>Ann</Name><MaxUnits>2.00</MaxUnits></Resource></Resources>"
        "<Assignments><Assignment><TaskUID>2</TaskUID><ResourceUID>5</ResourceUID></Assignment></Assignments></Project>"
    )
    instance = read(io.StringIO(text), **OPTIONS)
    first, second = instance
    assert (first.duration, second.resource, instance.resources[0].count) == (Fraction(3, 2), "Ann", 2)
    assert (second.after[0].type, second.after[0].lag, second.after[0].elapsed) == ("SS", 24, True)


@pytest.mark.parametrize(("name", "word"), [("a.mpp", "Save As"), ("a.xer", "P6"), ("a.gan", "Export > CSV")])
def test_a_tools_own_file_is_named_for_what_it_is(tmp_path, name, word):
    (tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(InputError, match=word):
        read(tmp_path / name)


@pytest.mark.parametrize(
    "table",
    [
        "Tâche;Durée;Échéance;Statut\na;2 jours;jeu. 14 janv. 2027 15:00;À faire\nb;1;;Terminé",
        "Tarea;Duración;Fecha de entrega;Estado\na;2 días;14 de enero de 2027 3:00 p. m.;Pendiente\nb;1;;Finalizada",
        "Tarefa;Duração;Prazo;Situação\na;2 dias;quinta-feira, 14 de janeiro de 2027 15:00;A fazer\nb;1;;Concluído",
        "Attività;Durata;Scadenza;Stato\na;2 giorni;14 gen 2027 15:00;Da fare\nb;1;;Fatto",
        "Taak;Duur;Vervaldatum;Status\na;16 uur;do 14 januari 2027 15:00;Nieuw\nb;1;;Klaar",
        "Zadanie;Czas trwania;Termin;Stan\na;2 dni;14 stycznia 2027 15:00;Nowe\nb;1;;Zrobione",
        "Vorgang;Dauer;Termin;Status\na;16 Std.;Do., 14. Januar 2027 15:00;Offen\nb;1;;Erledigt",
        "Задача;Длительность;Срок;Статус\na;2 дня;14 января 2027 г. 15:00;Новая\nb;1;;Готово",  # noqa: RUF001
        "任务;工期;截止日期;状态\na;2天;2027年1月14日 下午3:00;未开始\nb;1;;已完成",
        "タスク;期間;期日;状態\na;16時間;2027/01/14(木) 午後3:00;未着手\nb;1;;完了",
        "작업;기간;마감일;상태\na;2일;2027. 1. 14. 오후 3:00;대기\nb;1;;완료",
        "Công việc;Thời lượng;Hạn chót;Trạng thái\na;2 ngày;14 thg 1, 2027 3:00 CH;Cần làm\nb;1;;Hoàn thành",
    ],
    ids=lambda table: ascii(table[:6]),
)
def test_other_languages(table):
    assert facts(read(io.StringIO(table), **OPTIONS)) == [("a", 16, 30, 1, [])]


@pytest.mark.parametrize("seconds", ["57600", "57,600", "57.600", "57 600", "57\u202f600", "57'600", "5.76E+04"])
def test_a_tools_unit_holds_however_a_spreadsheet_saved_the_number(seconds):
    rows = [["Fix", "K-1", "To Do", "29/Jan/27 12:00 AM", seconds]]
    plain = read(as_csv("Summary,Issue key,Status,Due date,Original estimate", [[*rows[0][:4], "16h"]]), **OPTIONS)
    assert read(as_csv("Summary,Issue key,Status,Due date,Original estimate", rows), **OPTIONS).jobs == plain.jobs


@pytest.mark.parametrize(("last", "kept"), [(["Total", 30, "", ""], 2), (["Total rebuild", 30, 1, ""], 3)])
def test_a_total_is_no_job_where_durations_come_from_quantities(last, kept):
    rows = [["A", 10, 2, 50], ["B", 20, 3, 60], last]
    assert len(read(as_csv("id,quantity,time per piece,due", rows)).jobs) == kept


def test_an_order_is_one_however_its_accents_are_encoded():
    rows = [["Caf\u00e9", 10, 2, 9, 7], ["Cafe\u0301", 20, 3, 9, 7]]
    first, second = read(as_csv("order,step,duration,due,penalty", rows)).jobs
    assert (second.after, first.due, second.due) == ((first.id,), None, 9)


@pytest.mark.parametrize("name", ["Ann Lee / Contractor", "QA/Ops", "Lee, Ann", "Research and Tooling", "R & D"])
def test_a_name_in_an_export_stays_one_name(name):
    jira = f'Issue key,Summary,Original estimate,Assignee\nA-1,One,3600,"{name}"\nA-2,Two,3600,Bo\n'
    assert [job.resource for job in read(io.StringIO(jira), **OPTIONS)] == [name, "Bo"]
    if "," not in name:
        clickup = f'Task ID,Task Name,Time Estimated,Assignees\na,One,3600000,"{name}"\nb,Two,3600000,"Bo, {name}"\n'
        assert [job.resource for job in read(io.StringIO(clickup), **OPTIONS)] == [name, ("Bo", name)]
