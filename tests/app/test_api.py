import json
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import duewise as library
from duewise.app.options import SAVED, SEARCH, Options
from duewise.app.store import FILE_NAME, Store
from duewise.reading.mapping import ReadOptions
from duewise.writing.write import SUFFIXES
from tests.app.server import Server

EXAMPLES = Path(__file__).parents[2] / "examples"
FACTORY, START = EXAMPLES / "factory.xlsx", "2027-01-11"


def searching(now):
    return "penalty" in now


def test_inspect_answers_as_the_command_does(server, duewise):
    shutil.copy(FACTORY, ".")
    expected = duewise(f"inspect factory.xlsx --json --start {START}").json
    assert server.send("inspect", FACTORY, start=START).json() == expected
    plan = server.plan(FACTORY, start=START, **expected["settings"])
    assert server.wait(plan)["result"]["penalty"] == 127


def test_every_keyword_of_read_is_a_setting_but_the_file_of_settings_and_the_database():
    assert set(Options.model_fields) - {*SAVED, *SEARCH} == set(ReadOptions.__annotations__) - {"settings", "database"}


@pytest.mark.parametrize("name", ["factory.xlsx", "workshop.csv"])
def test_a_plan_checks_and_downloads_as_the_library_writes_it(server, tmp_path, name):
    plan = server.plan(EXAMPLES / name, start=START)
    result, instance = server.wait(plan)["result"], library.read(EXAMPLES / name, start=START)
    assert library.check(instance, result).valid
    files = {suffix: server.http.get(f"/api/plans/{plan}/plan{suffix}") for suffix in SUFFIXES}
    assert {answer.status_code for answer in files.values()} == {200}
    own = library.solve(instance)
    library.write(own, tmp_path / "plan.csv")
    assert files[".csv"].content == (tmp_path / "plan.csv").read_bytes()
    assert files[".json"].json() == result
    assert own.verdict in files[".html"].text
    late = next(line["id"] for line in result["schedule"] if line["late"])
    assert server.http.get(f"/api/plans/{plan}/explain", params={"job": late}).json()["late"]


def test_the_command_line_gives_the_same_instance_and_plan(server, duewise):
    shutil.copy(FACTORY, "it's mine.xlsx")
    settings = {
        "start": START,
        "holidays": ["2027-01-15"],
        "count": {"Bench": None},
        "away": {"Router 1": ["2027-01-12", "2027-01-13"]},
        "shifts": {"Panel saw": "Mon-Sat 06:00-14:00"},
        "importance": {"WO-101/40": 2.5},
        "pin": {"WO-103/10": "2027-01-12T09:00"},
        "add": [{"id": "rush", "resource": "Bench", "duration": "2h", "due": "2027-01-11", "penalty": 50}],
        "setups": [{"resource": "Spray booth", "from": "oak", "to": "pine", "duration": 1}],
    }
    made = server.send("plans", Path("it's mine.xlsx"), **settings).json()
    result = server.wait(made["id"])["result"]
    for name in ("settings.toml", "plan.json"):
        Path(name).write_bytes(server.http.get(f"/api/plans/{made['id']}/{name}").content)
    command = shlex.join(shlex.split(server.http.get(f"/api/projects/{made['project']}").json()["plan"]["command"])[1:])
    again = duewise(f"{command} --json").json
    assert (again["fingerprint"], again["penalty"]) == (result["fingerprint"], result["penalty"])
    assert duewise(f"{command} --json --warm-start plan.json --time-limit 0").json["schedule"] == result["schedule"]


def test_a_warm_start_says_what_changed(server):
    first = server.plan(FACTORY, start=START)
    server.wait(first)
    second = server.plan(FACTORY, fields={"warm_start": first}, start=START, freeze="4h", away={"Bench": "2027-01-13"})
    result = server.wait(second)["result"]
    assert result["changes"]["old_penalty"] == 127 < result["penalty"]
    assert result["frozen"]
    assert server.http.get(f"/api/plans/{second}/plan.xlsx").status_code == 200


@pytest.mark.parametrize(
    ("content", "settings", "cause"),
    [
        (b"id,duration\na,soon\n", {}, 'bad.csv, row 2, "duration"'),
        (b"PK\x03\x04 cut short", {}, "bad.csv"),
        (b"id,duration\na,1\n", {"strat": "now"}, 'Did you mean "start"'),
        (b"id,duration\na,1\n", {"columns": 3}, '"columns"'),
        (b"id,duration\na,1\n", {"time_limit": 1e9}, "3600"),
        (b"id,duration\na,1\n", {"hours": "always"}, "always"),
        (b"id,duration\na,1\n", {"add": ["{"]}, "--add"),
    ],
)
@pytest.mark.parametrize("route", ["inspect", "plans"])
def test_bad_input_gets_422_and_nothing_is_kept(server, route, content, settings, cause):
    answer = server.send(route, ("bad.csv", content), **settings)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]
    assert server.http.get("/api/projects").json()["projects"] == []


def test_questions_come_back_with_their_answers(server):
    file = "jobs.csv", b"id,duration,due\na,1,01/02/2027\n"
    asked = server.send("inspect", file).json()["questions"]
    refused = server.send("plans", file)
    assert (refused.status_code, refused.json()["questions"]) == (422, asked)
    assert server.wait(server.plan(file, **asked[0]["answer"]))["state"] == "done"


def test_a_conflict_is_a_result_with_no_workbook(server):
    plan = server.plan(("jobs.csv", b"id,duration,due,deadline\na,2,,1\n"))
    assert server.wait(plan)["result"]["status"] == "infeasible"
    assert [server.http.get(f"/api/plans/{plan}/plan.{kind}").status_code for kind in ("html", "xlsx")] == [200, 422]


def test_progress_streams_and_stop_takes_the_best_plan_even_of_one_that_waits(server, hard):
    plans = [server.plan(hard, time_limit=600) for _ in range(3)]
    assert server.http.get(f"/api/plans/{plans[2]}").json() == {"id": plans[2], "state": "queued", "result": None}
    assert server.http.get(f"/api/plans/{plans[2]}/plan.csv").status_code == 409
    server.http.post(f"/api/plans/{plans[2]}/stop")
    assert server.wait(plans[2])["result"]["interrupted"]
    seen = []
    with server.http.stream("GET", f"/api/plans/{plans[0]}/events") as stream:
        for line in filter(None, stream.iter_lines()):
            seen.append(json.loads(line.removeprefix("data: ")))
            if seen[-1].get("lower_bound"):
                server.http.post(f"/api/plans/{plans[0]}/stop")
    result, costs = server.wait(plans[0])["result"], [each["penalty"] for each in seen if "penalty" in each]
    assert (seen[-1]["state"], costs[-1], result["interrupted"]) == ("done", result["penalty"], True)
    assert costs == sorted(costs, reverse=True)
    assert library.check(library.read(json.loads(hard[1])), result).valid


def workers(server):
    return [each for each in psutil.Process(server.process.pid).children() if "spawn_main" in " ".join(each.cmdline())]


def test_a_killed_worker_fails_its_own_solve_alone(server, hard):
    doomed = server.plan(hard, time_limit=600)
    server.wait(doomed, searching)
    for worker in workers(server):
        worker.kill()
    assert "killed" in server.wait(doomed)["error"]
    assert server.wait(server.plan(FACTORY, start=START))["result"]["penalty"] == 127


def test_all_is_there_after_a_kill_and_no_worker_lives_on(tmp_path, hard):
    with Server(tmp_path) as first:
        done = first.plan(FACTORY, start=START)
        result, table = first.wait(done)["result"], first.http.get(f"/api/plans/{done}/plan.csv").content
        draft = first.send("projects", ("draft.csv", b"id,duration,due\na,1,01/02/2027\n")).json()["id"]
        first.http.put(f"/api/projects/{draft}/settings", data={"settings": '{"date_order": "mdy"}'})
        cut = first.plan(hard, time_limit=600)
        first.wait(cut, searching)
        orphans = workers(first)
        first.process.kill()
        for orphan in psutil.wait_procs(orphans, timeout=5)[1]:
            assert orphan.status() == psutil.STATUS_ZOMBIE
    with Server(tmp_path) as second:
        assert second.wait(done)["result"] == result
        assert second.http.get(f"/api/plans/{done}/plan.csv").content == table
        assert second.http.get(f"/api/projects/{draft}").json()["settings"] == {"date_order": "mdy"}
        assert "closed before" in second.wait(cut)["error"]
        ended = second.plan(hard, time_limit=600)
        second.wait(ended, searching)
    assert second.process.returncode == 0
    assert json.loads(Store(tmp_path).result(ended))["interrupted"]


def test_what_is_deleted_is_gone_from_the_disk(server):
    kept, secret = server.plan(FACTORY, start=START), server.plan(("s.csv", b"id,duration\nmerger-with-acme,1\n"))
    server.wait(secret)
    path = Path(server.http.get("/api/projects").json()["kept_in"])
    assert path.stat().st_mode & 0o077 == 0

    def on_disk():
        return any(b"merger-with-acme" in each.read_bytes() for each in path.parent.iterdir())

    assert on_disk()
    assert server.http.delete(f"/api/plans/{secret}").status_code == 204
    assert not on_disk()
    assert [server.http.get(f"/api/plans/{id}").status_code for id in (kept, secret)] == [200, 404]


def test_a_newer_or_damaged_store_is_refused_and_left_as_it_is(duewise):
    with closing(sqlite3.connect(FILE_NAME)) as db:
        db.execute("PRAGMA user_version = 99")
    for cause in ("a newer duewise", "not a database"):
        before, ran = Path(FILE_NAME).read_bytes(), duewise("app --data . --no-browser --port 0")
        assert (ran.status, cause in ran.err, Path(FILE_NAME).read_bytes()) == (2, True, before)
        Path(FILE_NAME).write_bytes(b"something else entirely" * 10)


def test_a_port_in_use_is_named(server, duewise):
    assert f"--port {server.port}" in duewise(f"app --data . --no-browser --port {server.port}").err


def test_the_schema_lists_the_routes(server):
    paths = server.http.get("/api/openapi.json").json()["paths"]
    assert {"/api/inspect", "/api/plans", "/api/plans/{id}/events", "/api/plans/{id}/stop"} <= set(paths)


def test_no_other_command_loads_the_server():
    code = "import sys; from duewise.cli.app import run; run(['--help']); sys.exit('fastapi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
