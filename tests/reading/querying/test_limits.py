"""A query over sheets reaches nothing else, and ends."""

import duckdb
import psutil
import pytest

from duewise import InputError
from duewise.reading.querying import over_sheets, worker
from duewise.reading.querying.sql_worker.sheets import Sheets
from duewise.reading.querying.sql_worker.wire import QueryError
from tests.reading.querying.books import rows_of, written

JOBS = [{"id": "cut", "duration": 2}]


@pytest.fixture
def engine():
    return Sheets(10**8, "UTC")


@pytest.mark.parametrize(
    ("sql", "said"),
    [
        ("FROM read_csv('{file}')", "may not call read_csv"),
        ("SELECT (SELECT content FROM read_text('{file}'))", "may not call read_text"),
        ("FROM query('SELECT 1')", "may not call query"),
        ("FROM enable_logging()", "may not call enable_logging"),
        ("SELECT current_setting('secret_directory')", "may not call current_setting"),
        ("SELECT random()", "could not be checked"),
        ("COPY (SELECT 1) TO '{file}'", "one SELECT"),
        ("ATTACH '{file}.db'", "one SELECT"),
        ("SET threads = 2", "one SELECT"),
        ("SELECT 1; SELECT 2", "one SELECT"),
        ("SHOW ALL TABLES", "one SELECT"),
        ("-- nothing", "one SELECT"),
    ],
)
def test_only_a_select_over_tables_is_run(engine, tmp_path, sql, said):
    [file] = written(tmp_path, private="a\n1\n")
    with pytest.raises(QueryError, match=said):
        engine.tables(sql.format(file=file))


def test_a_file_that_was_not_given_is_no_table(tmp_path):
    [file] = written(tmp_path, private="a\n1\n")
    with pytest.raises(InputError, match="there is no table"):
        rows_of(JOBS, f"FROM '{file}'")


def test_the_engine_itself_refuses_files_objects_and_settings(engine, tmp_path):
    [file] = written(tmp_path, private="a\n1\n")
    connection = engine._connection
    numbers = connection.sql("SELECT 1")  # noqa: F841
    for sql in (f"FROM read_text('{file}')", f"COPY (SELECT 2) TO '{file}'", "FROM numbers", "SET threads = 2"):
        with pytest.raises(duckdb.Error):
            connection.execute(sql)
    assert file.read_text() == "a\n1\n"
    names = ("enable_external_access", "autoinstall_known_extensions", "autoload_known_extensions", "temp_directory")
    assert not any(connection.execute("SELECT current_setting(?)", [name]).fetchone()[0] for name in names)


def test_the_process_is_not_given_the_environment(monkeypatch):
    monkeypatch.setenv("PLANT_TOKEN", "private")
    with worker.started(worker.bare_environment()) as own:
        own.ask("sheets", 10**8, "UTC", seconds=60)
        assert "PLANT_TOKEN" not in psutil.Process(own._process.pid).environ()
    assert own._process.poll() is not None


def test_an_endless_query_is_ended(monkeypatch):
    monkeypatch.setattr(over_sheets, "SECONDS", 1)
    with pytest.raises(InputError, match="--query orders: it takes more than the limit of 1 seconds"):
        rows_of(JOBS, "SELECT sum(hash(i)) FROM range(1000000000000) t(i)")


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT length(repeat('x', 2000000000 + duration)) FROM jobs",
        "SELECT len(range(1000000000 + duration)) FROM jobs",
        "SELECT count(DISTINCT i::TEXT) FROM range(1000000000) t(i)",
    ],
)
def test_a_query_that_needs_too_much_memory_is_ended_and_spills_nothing(sql, monkeypatch, tmp_path):
    monkeypatch.setattr(over_sheets, "ENGINE_MEMORY", 100_000_000)
    monkeypatch.setattr(worker, "MAX_MEMORY", 250_000_000)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"--query orders: .*memory"):
        rows_of(JOBS, sql)
    assert list(tmp_path.iterdir()) == []


def test_the_watcher_ends_a_process_that_the_engine_does_not(monkeypatch):
    monkeypatch.setattr(worker, "MAX_MEMORY", 200_000_000)
    with pytest.raises(InputError, match="limit of 200 MB of memory"):
        rows_of(JOBS, "SELECT count(DISTINCT i::TEXT) FROM range(1000000000) t(i)")


def test_a_result_is_limited(monkeypatch):
    with pytest.raises(InputError, match="limit of 1,000,000 rows"):
        rows_of(JOBS, "FROM range(1000000000000)")
    monkeypatch.setattr(worker, "MAX_REPLY_BYTES", 10**6)
    with pytest.raises(InputError, match="limit of 1 MB"):
        rows_of(JOBS, "SELECT repeat('x', 2000000)")
