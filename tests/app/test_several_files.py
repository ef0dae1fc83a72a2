"""A project of several files, through the API."""

import shlex
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from duewise.app.store import Store
from duewise.app.uploads import Upload
from tests.app.server import Server

JOBS = ("jobs.csv", b"id,machine,duration,due,penalty\na,Saw,3,3,10\nb,Saw,3,3,20\nc,Saw,3,3,5\n")
MACHINES = ("my machines.csv", b"machine,count\nSaw,2\n")
MORE_MACHINES = ("my machines.csv", b"machine,count\nSaw,3\n")


def planned(server, project):
    """The project, and the result of planning it."""
    shown = server.http.post(f"/api/projects/{project['id']}/plans", data={"settings": "{}"}).json()
    return shown, server.wait(shown["plan"]["id"])["result"]


def test_they_are_read_planned_and_downloaded_as_one(server, duewise):
    assert server.send("inspect", [JOBS, MACHINES]).json()["jobs"] == 3
    plan = server.plan([JOBS, MACHINES])
    result = server.wait(plan)["result"]
    assert result["penalty"] == 5
    assert server.http.get(f"/api/plans/{plan}/explain?job=c").json()["extra_penalty"] == 5
    assert "jobs.csv and my machines.csv" in server.http.get(f"/api/plans/{plan}/plan.html").text
    for name, content in (JOBS, MACHINES):
        Path(name).write_bytes(content)
    project = server.http.get("/api/projects").json()["projects"][0]
    command = server.http.get(f"/api/projects/{project['id']}").json()["plan"]["command"]
    assert shlex.split(command) == ["duewise", "solve", "jobs.csv", "my machines.csv"]
    assert duewise(command.removeprefix("duewise ") + " --json").json["fingerprint"] == result["fingerprint"]


def test_one_is_added_replaced_and_removed_and_undo_brings_it_back(server):
    project, result = planned(server, server.send("projects", JOBS).json())
    path, keep = f"projects/{project['id']}", {"keep": ["jobs.csv"]}
    assert result["penalty"] == 15
    added = server.send(f"{path}/files", MACHINES, "PUT", keep).json()
    assert added["files"] == ["jobs.csv", "my machines.csv"]
    assert planned(server, added)[1]["penalty"] == 5
    assert planned(server, server.send(f"{path}/file", MORE_MACHINES, "PUT", keep).json())[1]["penalty"] == 0
    removed = server.http.put(f"/api/{path}/files", data=keep).json()
    assert removed["files"] == ["jobs.csv"]
    assert server.http.put(f"/api/{path}/files").status_code == 422
    undone = server.http.post(f"/api/{path}/undo").json()
    assert undone["files"] == added["files"]
    assert undone["preview"]["resources"][0]["count"] == 2


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        ([JOBS, MACHINES, MORE_MACHINES], {}, 'two files are called "my machines.csv"'),
        ([(f"{number}.csv", b"a") for number in range(201)], {}, "more than the limit of 200"),
        ([JOBS], {"database": "sqlite:///secret.db"}, 'takes no "database"'),
    ],
)
def test_what_is_refused_is_not_kept(server, files, settings, message):
    answer = server.send("plans", files, **settings)
    assert answer.status_code == 422
    assert message in answer.json()["detail"]
    assert "secret" not in answer.text
    assert server.http.get("/api/projects").json()["projects"] == []


def test_a_saved_reading_with_roles_is_taken_as_settings(server):
    answer = server.send("inspect", [JOBS, MACHINES], roles={"jobs": "jobs", "my machines": "resources"})
    assert answer.json()["jobs"] == 3


def test_a_query_runs_on_the_files_that_were_sent(server):
    query = {"resources": 'SELECT machine, count + 1 AS count FROM "my machines"'}
    plan = server.plan([JOBS, MACHINES], query=query)
    assert server.wait(plan)["result"]["penalty"] == 0
    assert server.http.get(f"/api/plans/{plan}/board").json()["penalty"] == 0
    assert "count + 1" in server.http.get(f"/api/plans/{plan}/settings.toml").text


def test_the_command_line_opens_a_folder_without_its_plans(duewise, tmp_path):
    Path(MACHINES[0]).write_bytes(MACHINES[1])
    assert duewise("solve jobs.csv -o plan.json -o plan.csv -o plan.xlsx").status == 0
    with Server(tmp_path / "data", tmp_path) as server:
        assert server.http.get("/api/projects").json()["opening"] == ["jobs.csv", MACHINES[0]]
        handed = [server.http.post("/api/opening") for _ in range(3)]
    assert handed[1].content == MACHINES[1]
    assert handed[2].status_code == 404


def test_a_file_is_kept_once_and_goes_with_the_last_project_that_has_it(tmp_path):
    def contents():
        with closing(sqlite3.connect(store.path)) as db:
            return sorted(content for (content,) in db.execute("SELECT content FROM files") if content)

    store = Store(tmp_path)
    monday = store.put((Upload(*JOBS), Upload(*MACHINES)), {})
    tuesday = store.put((Upload(*JOBS), Upload(*MORE_MACHINES)), {})
    assert contents() == [JOBS[1], MACHINES[1], MORE_MACHINES[1]]
    store.delete(monday.id)
    assert store.uploads(tuesday) == (JOBS, MORE_MACHINES)
    assert contents() == [JOBS[1], MORE_MACHINES[1]]
    store.delete(tuesday.id)
    assert b"machines.csv" not in store.path.read_bytes()
    assert contents() == []
