"""Queries on SQLite, and on a real PostgreSQL."""

import traceback
from contextlib import closing
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

import duewise
from duewise import InputError
from duewise.reading.mapping import Settings
from duewise.reading.querying import on_database
from duewise.reading.querying.planned import admit_planned_queries
from duewise.reading.querying.sql_worker import database
from duewise.reading.querying.sql_worker.wire import QueryError
from duewise.reading.querying.statements import one_select
from tests.reading.querying import servers
from tests.reading.querying.books import book_of, rows_of, written


def test_rows_are_sorted_unless_the_query_orders_them(url, tmp_path):
    queries = {
        "jobs": "SELECT id, hours FROM work WHERE id LIKE '%' AND id <> ':a;b';",
        "orders": "SELECT id FROM work ORDER BY hours",
    }
    book = book_of(written(tmp_path, machines="id\nSaw\n"), database=url, query=queries)
    assert book.titles == ["machines", "query jobs", "query orders"]
    assert book.roles == {"query jobs": "jobs", "query orders": "orders"}
    assert book.sheets["query jobs"].rows == [["id", "hours"], ["007", 3], ["cut", 1], ["weld", 2.5]]
    assert book.sheets["query orders"].rows == [["id"], ["cut"], ["weld"], ["007"]]


def test_postgres_values_become_cells(postgres):
    sql = """SELECT hours, due, due + TIME '08:30', hours * INTERVAL '1 hour', ARRAY[1, 2], NULL, true
        FROM work WHERE id = 'weld'"""
    assert rows_of(None, sql, database=postgres) == [
        [Decimal("2.5"), date(2027, 1, 12), datetime(2027, 1, 12, 8, 30), timedelta(hours=2.5), ("1", "2"), "", "True"]
    ]


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM work",
        "SELECT 1; DELETE FROM work",
        "SELECT 1; -- \n SELECT 2;",
        "WITH gone AS (DELETE FROM work RETURNING id) SELECT * FROM gone",
        "SELECT * INTO copy FROM work",
        "SELECT $$'$$; COMMIT; SELECT $$'$$",
        "SELECT 'a\\''; COMMIT; --'",
    ],
)
def test_only_one_select_is_sent(sql):
    with pytest.raises(QueryError):
        one_select(sql)


def test_the_database_itself_refuses_to_write(url):
    for sql in ("DELETE FROM work RETURNING id", "SELECT 1; COMMIT; DELETE FROM work"):
        with closing(database.Database(url, 60)) as own, pytest.raises(QueryError):
            own.run(sql)
    assert rows_of(None, "SELECT count(*) FROM work", database=url) == [[3]]


def test_postgres_runs_a_query_read_only_and_with_a_time_limit(postgres):
    with pytest.raises(InputError, match=r"--query orders: .*read-only transaction"):
        rows_of(None, "SELECT nextval('numbers')", database=postgres)
    with closing(database.Database(postgres, 0.2)) as own, pytest.raises(QueryError, match="statement timeout"):
        own.run("SELECT pg_sleep(30)")


def test_an_endless_query_on_sqlite_is_ended(sqlite, monkeypatch):
    monkeypatch.setattr(on_database, "SECONDS", 1)
    sql = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    with pytest.raises(InputError, match="--query orders: it takes more than"):
        rows_of(None, sql, database=sqlite)


def test_an_error_names_the_role_and_the_cause(url):
    with pytest.raises(InputError, match=r"--query orders: .*nowhere"):
        rows_of(None, "SELECT * FROM nowhere", database=url)


def test_a_missing_file_is_not_made(tmp_path):
    with pytest.raises(InputError, match="--database: there is no file"):
        rows_of(None, "SELECT 1", database=f"sqlite:///{tmp_path / 'none.db'}")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (servers.PASSWORD, servers.PASSWORD + "x", "authentication failed"),
        ("/postgres", f"/{servers.PASSWORD}", "does not exist"),
        ("postgresql:", "postgresql+pg8000:", "the driver is missing"),
        ("postgresql:", "abacus:", 'knows no database "abacus"'),
        ("://", " ", "not the URL of a database"),
    ],
)
def test_no_error_shows_the_password(postgres, old, new, said):
    with pytest.raises(InputError, match=f"--database: .*{said}") as raised:
        rows_of(None, "SELECT 1", database=postgres.replace(old, new))
    assert "tungsten" not in "".join(traceback.format_exception(raised.value))


def test_the_rest_of_a_password_is_not_taken_for_a_host():
    with pytest.raises(QueryError, match="write %40"):
        database._parsed("postgresql://planner:tung@sten@erp/plant")


def test_a_missing_sqlalchemy_is_named(sqlite, tmp_path, monkeypatch):
    (tmp_path / "sqlalchemy.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=r"--database: .*pip install 'duewise\[database\]'"):
        rows_of(None, "SELECT 1", database=sqlite)


def test_an_address_is_taken_from_no_file_and_no_plan(sqlite):
    address = {"database": sqlite, "query": {"jobs": "SELECT id, hours FROM work"}}
    for options in ({"settings": address}, {"like": {"settings": address}}):
        with pytest.raises(InputError, match="settings") as raised:
            duewise.read(**options)
        assert "sqlite:" not in str(raised.value)


def test_saved_queries_say_that_they_need_a_database(sqlite, tmp_path):
    saved = Settings.of({"database": sqlite, "query": {"jobs": "SELECT * FROM work"}}).to_dict()
    assert saved == {"query": {"jobs": "SELECT * FROM work"}, "needs_database": True}
    with pytest.raises(InputError, match="--database URL"):
        duewise.read(written(tmp_path, work="id,hours\ncut,1\n"), like={"settings": saved})
    assert not Settings.of({"query": {"jobs": "FROM work"}}, saved).needs_database


def test_a_plan_runs_only_plain_queries_and_only_those_made_for_a_database():
    def admitted(sql, needs_database=True, **given):
        planned, notes = Settings(query={"jobs": sql}, needs_database=needs_database), []
        admit_planned_queries(planned, Settings(database="sqlite:///plant.db", **given), notes)
        return notes

    plain = "SELECT id, round(sum(hours), 1) FROM work WHERE id IN (SELECT id FROM open) GROUP BY id"
    assert admitted(plain) == ["Taken from the earlier plan: its queries for jobs."]
    with pytest.raises(InputError, match="made for files"):
        admitted(plain, needs_database=None)
    for sql in ("SELECT close_orders()", 'SELECT "close_orders" (1)', "SELECT (1).pg_sleep"):
        with pytest.raises(InputError, match="give it yourself"):
            admitted(sql)
        assert admitted(sql, query={"jobs": sql}) == []


def test_a_database_needs_a_query_and_a_reading_needs_a_source(sqlite):
    with pytest.raises(InputError, match="--database needs a query"):
        duewise.read(database=sqlite)
    with pytest.raises(InputError, match="nothing to read"):
        duewise.read(None)
