"""From a query to a plan, and back to its check."""

import json
import pickle
import shlex
from pathlib import Path

import duewise as library
from tests.reading.querying import servers
from tests.reading.querying.books import written

ON_DATABASE = shlex.quote("jobs=SELECT id, hours, due FROM work")


def test_a_query_is_kept_by_its_plan_and_by_a_settings_file(duewise):
    written(Path(), a="Nr,Art,Stk,Frist\n1,gear,2,2\n2,axle,3,9\n", b="Art,Zeit\ngear,1.5\naxle,2\n")
    sql = "SELECT Nr AS id, Stk * Zeit AS duration, Frist AS due\nFROM a JOIN b USING (Art)"
    flag = f"--query {shlex.quote('jobs=' + sql)}"
    assert duewise(f"solve a.csv b.csv {flag} -o plan.json").status == 0
    plan = json.loads(Path("plan.json").read_text())
    assert (plan["format"], plan["penalty"], plan["settings"]["query"]) == (3, 1, {"jobs": sql})
    assert duewise("check a.csv b.csv plan.json").out.startswith("The plan is valid")

    assert duewise(f"inspect a.csv b.csv {flag} -o settings.toml").status == 0
    assert sql in Path("settings.toml").read_text()
    instance = library.read(["a.csv", "b.csv"], settings="settings.toml")
    assert [(job.id, job.duration) for job in instance.jobs] == [("1", 3), ("2", 6)]
    assert not instance.caveats


def test_a_query_gives_the_orders_of_a_sheet_of_routings(tmp_path):
    files = written(
        tmp_path,
        raw="Export of Monday\n\nK1,K2,K3,K4,K5\nA,gear,5,2,2027-01-12\nB,gear,4,4,2027-01-13\n",
        routings="Item,Step,Machine,Run time (min/pc)\ngear,10,Saw,20\ngear,20,Mill,40\n",
    )
    sql = 'SELECT K1 AS "order", K2 AS item, K3 - K4 AS quantity, K5 AS due FROM raw WHERE K3 > K4'
    instance = library.read(files, query={"orders": sql}, start="2027-01-11")
    assert [(job.id, job.duration) for job in instance.jobs] == [("A/10", 1), ("A/20", 2)]


def test_a_database_gives_orders_and_routings(url):
    queries = {
        "orders": """SELECT id AS "order", 'gear' AS item, hours * 2 AS quantity, due FROM work WHERE id = 'weld'""",
        "routings": """SELECT 'gear' AS item, 10 AS step, 'Saw' AS machine, 12 AS "Run time (min/pc)" """,
    }
    instance = library.read(database=url, query=queries, start="2027-01-11")
    assert [(job.id, job.duration) for job in instance.jobs] == [("weld/10", 1)]


def test_a_plan_from_a_database_has_no_address_and_says_that_it_needs_one(duewise, url):
    flag = f"--database {shlex.quote(url)}"
    runs = [duewise(f"solve {flag} --query {ON_DATABASE} --start 2027-01-11 -o plan.json -o board.html")]
    runs.append(duewise(f"inspect {flag} --query {ON_DATABASE} -o settings.toml"))
    runs.append(duewise(f"check plan.json {flag}"))
    assert [run.status for run in runs] == [0, 0, 0]
    assert runs[-1].out.startswith("The plan is valid")
    for line in (
        "check plan.json",
        "check jobs.csv plan.json",
        "solve jobs.csv --warm-start plan.json",
        "explain jobs.csv cut --plan plan.json",
        "solve jobs.csv --settings settings.toml",
    ):
        runs.append(duewise(line))
        assert runs[-1].status == 2
        assert "--database" in runs[-1].err
    texts = [run.out + run.err for run in runs]
    texts += [Path(name).read_text("utf-8") for name in ("plan.json", "board.html", "settings.toml")]
    assert not any(url in text or servers.PASSWORD in text for text in texts)


def test_a_question_does_not_repeat_the_password(duewise, postgres):
    query = shlex.quote("jobs=SELECT id, hours, '03/04/2027' AS due FROM work")
    asked = duewise(f"solve --database {postgres} --query {query}")
    assert "--date-order" in asked.err
    assert servers.PASSWORD not in asked.err


def test_an_instance_does_not_keep_the_address(sqlite):
    instance = library.read(database=sqlite, query={"jobs": "SELECT id, hours, 'Saw' AS machine FROM work"})
    assert len(instance) == 3
    assert b"sqlite:" not in pickle.dumps(instance)
