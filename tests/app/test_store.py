import re
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor

from duewise.app.store import Store
from duewise.app.uploads import Upload

NEWER_SQL = {
    "partial indexes, 3.8.0": r"CREATE (UNIQUE )?INDEX [^;]* WHERE ",
    "WITHOUT ROWID, 3.8.2": r"WITHOUT ROWID",
    "WITH, 3.8.3": r"\bWITH\b",
    "JSON, 3.9": r"\bjsonb?\w*\(|->",
    "row values, 3.15": r"\(\w+(, ?\w+)+\) ?(=|IN\b)",
    "TRUE and FALSE, 3.23": r"\b(TRUE|FALSE)\b",
    "upserts, 3.24": r"\bDO (UPDATE|NOTHING)\b",
    "windows and RENAME COLUMN, 3.25": r"\bOVER\b|RENAME COLUMN",
    "FILTER and NULLS LAST, 3.30": r"\bFILTER\b|\bNULLS\b",
    "iif, 3.32": r"\biif\(",
    "RETURNING and DROP COLUMN, 3.35": r"\bRETURNING\b|DROP COLUMN",
    "STRICT, 3.37": r"\bSTRICT\b",
}


def test_every_change_works_in_the_sql_of_the_oldest_sqlite_that_python_allows(tmp_path, monkeypatch):
    statements = []
    connect = sqlite3.connect

    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_trace_callback(statements.append)
        return db

    monkeypatch.setattr(sqlite3, "connect", traced)
    store = Store(tmp_path)
    monday = store.put((Upload("monday.csv", b"1"),), {"seed": 1})
    plan = store.add_plan(monday, {"seed": 2}, "", None)
    store.finish(plan.id, "Planned.", {}, b"{}")
    store.release(plan.id)
    both = (Upload("tuesday.csv", b"2"), Upload("machines.csv", b"1"))
    tuesday = store.put(both, {"seed": 3}, monday.id)
    assert (tuesday.id, tuesday.plan, tuesday.settings) == (monday.id, plan.id, {"seed": 3})
    assert store.uploads(tuesday) == both
    assert store.set_settings(monday.id, {"seed": 4}).settings == {"seed": 4}
    store.go_back(plan.id)
    assert store.project(monday.id).settings == {"seed": 2}
    assert store.uploads(store.project(monday.id)) == (("monday.csv", b"1"),)
    assert store.result(plan.id) == b"{}"
    assert [each["summary"] for each in store.projects()] == ["Planned."]
    store.delete(monday.id)
    assert store.projects() == []
    sql = ";".join(statements)
    assert "CREATE TABLE plans" in sql
    assert [name for name, pattern in NEWER_SQL.items() if re.search(pattern, sql, re.IGNORECASE)] == []


def test_apps_that_start_at_once_share_a_new_folder(tmp_path):
    apps = 6
    together = threading.Barrier(apps)

    def start(folder):
        together.wait()
        return Store(folder).put((Upload("jobs.csv", b"1"),), {})

    with ThreadPoolExecutor(apps) as pool:
        for attempt in range(5):
            folder = tmp_path / str(attempt)
            list(pool.map(start, [folder] * apps))
            assert len(Store(folder).projects()) == apps
