"""The store that the release c90fa41 saved opens whole, and all that is in it can be used."""

import csv
import io
import json
import shutil
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from tests.app.server import Server

SAVED = Path(__file__).with_name("store1")
TABLES = Path(__file__).with_name("format2")
CONTENTS = json.loads((SAVED / "contents.json").read_text())
PLANNED = [name for name in CONTENTS["plans"] if name != "impossible"]
MISREAD = ("tracker", "tracker, warm", "project", "gantt", "cases")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    shutil.copy(SAVED / "duewise.sqlite3", folder)
    with Server(folder) as server:
        server.first_listing = server.http.get("/api/projects").json()["projects"]
        yield server


def as_saved(name):
    """A plan's row, read from the released file without duewise."""
    address = (SAVED / "duewise.sqlite3").resolve().as_uri() + "?immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as db:
        db.row_factory = sqlite3.Row
        row = dict(db.execute("SELECT * FROM plans WHERE id = ?", [CONTENTS["plans"][name]]).fetchone())
    return row | {column: json.loads(row[column]) for column in ("settings", "result")}


def fetched(server, path, **query):
    answer = server.http.get(f"/api/{path}", params=query)
    assert answer.status_code == 200, answer.text
    return answer


def test_every_project_is_listed_and_opens(server):
    for now, old in zip(server.first_listing, CONTENTS["projects"], strict=True):
        assert old.items() <= now.items()
        assert fetched(server, f"projects/{old['id']}").json()["name"] == old["name"]


@pytest.mark.parametrize("name", CONTENTS["plans"])
def test_a_plan_is_fetched_as_it_was_saved(name, server):
    plan = as_saved(name)
    status = fetched(server, f"plans/{plan['id']}").json()
    assert status["state"] == "done"
    assert status["result"] == plan["result"]
    assert fetched(server, f"plans/{plan['id']}/plan.json").json() == plan["result"]
    assert fetched(server, f"plans/{plan['id']}/board").json()["penalty"] == plan["result"]["penalty"]


@pytest.mark.parametrize("name", PLANNED)
def test_a_plan_is_downloaded_and_explained(name, server):
    plan = as_saved(name)
    path = f"plans/{plan['id']}"
    schedule = plan["result"]["schedule"]
    rows = list(csv.reader(io.StringIO(fetched(server, f"{path}/plan.csv").text)))[1:]
    assert len(rows) == len(schedule)
    assert all(line["id"] in row for line, row in zip(schedule, rows, strict=True))
    assert fetched(server, f"{path}/plan.xlsx").content.startswith(b"PK")
    assert schedule[0]["id"] in fetched(server, f"{path}/plan.html").text
    assert tomllib.loads(fetched(server, f"{path}/settings.toml").text)["headers"]
    dearest = max(schedule, key=lambda line: line["cost"])
    explanation = fetched(server, f"{path}/explain", job=dearest["id"]).json()
    assert explanation["finish"] == dearest["finish"]


@pytest.mark.parametrize("name", PLANNED)
def test_a_plan_is_planned_again(name, server):
    plan = as_saved(name)
    again = server.plan(TABLES / plan["name"], fields={"warm_start": plan["id"]}, time_limit=2, **plan["settings"])
    status = server.wait(again)
    assert status["state"] == "done", status
    assert status["result"]["changes"]["old_penalty"] == plan["result"]["penalty"]
    if name not in MISREAD:
        assert status["result"]["penalty"] <= plan["result"]["penalty"]


def test_a_project_goes_back_a_plan_and_on_from_there(tmp_path):
    first = as_saved("shop")
    shutil.copy(SAVED / "duewise.sqlite3", tmp_path)
    with Server(tmp_path) as server:
        path = f"/api/projects/{first['project']}"
        assert server.http.post(f"{path}/undo").json()["plan"]["id"] == first["id"]
        shown = server.http.post(f"{path}/plans", data={"settings": json.dumps(first["settings"])}).json()
        assert server.wait(shown["plan"]["id"])["result"]["penalty"] == first["result"]["penalty"]
