import os
import sqlite3
from contextlib import closing

import psycopg
import pytest

from tests.reading.querying import servers

TABLE = (
    "CREATE TABLE work (id TEXT, hours NUMERIC(6, 2), due DATE)",
    "INSERT INTO work VALUES ('weld', 2.5, '2027-01-12'), ('007', 3, NULL), ('cut', 1, '2027-01-11')",
)


@pytest.fixture
def sqlite(tmp_path):
    path = tmp_path / "the plant #1.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(";".join(TABLE))
    return f"sqlite:///{path}"


@pytest.fixture(scope="module")
def postgres():
    if not servers.programs():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed, so only SQLite is tested")
    with servers.postgres() as url:
        with psycopg.connect(url) as connection:
            for statement in (*TABLE, "CREATE SEQUENCE numbers"):
                connection.execute(statement)
        yield url


@pytest.fixture(params=["sqlite", "postgres"])
def url(request):
    return request.getfixturevalue(request.param)
