"""Writes the plans, settings and store that c90fa41 is remembered by. They are never written again by a later release.

With that release's source first on the path, and TZ=Europe/Lisbon: `python -m tests.promises.record`.
"""

import contextlib
import json
import shlex
import shutil
import tempfile
from pathlib import Path

from duewise.cli.app import run
from tests.app.server import Server
from tests.promises.format2_cases import CASES, described, read_by_settings

TABLES = Path(__file__).with_name("format2").resolve()
STORE = Path(__file__).with_name("store1").resolve()


def command(line, status=0):
    assert run(shlex.split(line)) == status, line


def record_files():
    for name, case in CASES.items():
        command(f"solve {case.table} {case.flags} {case.solving} -o {name}.plan.json")
        command(f"inspect {case.table} {case.flags} -o {name}.settings.toml")
        if not case.misread:
            instance = read_by_settings(name)
            Path(f"{name}.jobs.json").write_text(json.dumps(described(instance)) + "\n")
    command("solve impossible.csv -o impossible.plan.json", status=1)


def fill_store(server):
    """Return the ids of the plans, by name."""
    plans = {}

    def by_api(name, table, **settings):
        plans[name] = server.plan(TABLES / table, **settings)
        server.wait(plans[name])

    def by_page(name, project, **settings):
        form = {"settings": json.dumps(settings), "label": name}
        plans[name] = server.http.post(f"/api/projects/{project}/plans", data=form).json()["plan"]["id"]
        server.wait(plans[name])

    start = "2027-01-11"
    by_api("factory", "factory.xlsx", start=start, timezone="Europe/Berlin")
    by_api("tracker", "tracker.csv", start=start)
    by_api("tracker, warm", "tracker.csv", fields={"warm_start": plans["tracker"]}, start=start, count={"Bob": 2})
    by_api("project", "project.xml", start=start)
    by_api("gantt", "gantt.csv", start=start)
    by_api("unused", "unused.csv", start=start)
    by_api("cases", "cases.csv", start=start)
    by_api("impossible", "impossible.csv")
    shop = server.send("projects", TABLES / "shop.csv").json()["id"]
    by_page("shop", shop, start=start)
    by_page("shop, frozen", shop, start=start, away={"Lathe": ["2027-01-12"]}, freeze="2h")
    server.send("projects", TABLES / "asana.csv")  # Its question is still open, so it has no plan.
    return plans


def record_store():
    with tempfile.TemporaryDirectory() as folder:
        with Server(folder) as server:
            plans = fill_store(server)
            projects = server.http.get("/api/projects").json()["projects"]
        shutil.copyfile(Path(folder, "duewise.sqlite3"), STORE / "duewise.sqlite3")
    (STORE / "contents.json").write_text(json.dumps({"plans": plans, "projects": projects}, indent=1) + "\n")


if __name__ == "__main__":
    with contextlib.chdir(TABLES):
        record_files()
    record_store()
