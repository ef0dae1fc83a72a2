"""Queries on a database, through SQLAlchemy, in one transaction that is never committed."""

import sqlite3
from functools import partial
from pathlib import Path
from typing import Any

from .results import fetched
from .wire import QueryError

try:
    import sqlalchemy
    from sqlalchemy.exc import ArgumentError, NoSuchModuleError
except ImportError:
    raise QueryError("it needs SQLAlchemy. Install that with: pip install 'duewise[database]'") from None

_EXAMPLE = "Write it like postgresql://user:password@host/name or sqlite:///plant.db"
_READ_ONLY = {
    "postgresql": (
        "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
        "SET LOCAL statement_timeout = '{seconds}s'",
    ),
    "mysql": ("START TRANSACTION READ ONLY",),
    "mariadb": ("START TRANSACTION READ ONLY",),
    "oracle": ("SET TRANSACTION READ ONLY",),
}


class Database:
    """An open connection. A driver may raise anything, and may quote the password, so each failure is worded here."""

    def __init__(self, address: str, seconds: float) -> None:
        self._url = _parsed(address)
        try:
            self._connection = _engine(self._url).connect().execution_options(no_parameters=True)
            for statement in _READ_ONLY.get(self._connection.dialect.name, ()):
                self._connection.exec_driver_sql(statement.format(seconds=seconds))
        except QueryError:
            raise
        except NoSuchModuleError:
            raise QueryError(f'SQLAlchemy knows no database "{self._url.drivername}". {_EXAMPLE}') from None
        except ImportError as error:
            package = "'duewise[database]'" if error.name == "psycopg" else "and the name of its package"
            raise QueryError(f"the driver is missing ({error}). Install it with: pip install {package}") from None
        except Exception as error:
            raise QueryError(f"cannot connect: {self._cause(error)}") from None

    def run(self, sql: str) -> list[list[Any]]:
        """Return the header and rows of a query."""
        try:
            with self._connection.exec_driver_sql(sql, execution_options={"stream_results": True}) as result:
                return fetched(list(result.keys()), result.fetchmany)
        except (QueryError, MemoryError):
            raise
        except Exception as error:
            raise QueryError(self._cause(error)) from None

    def close(self) -> None:
        """Roll back, and disconnect."""
        self._connection.rollback()
        self._connection.close()

    def _cause(self, error: Exception) -> str:
        text = str(getattr(error, "orig", None) or error)
        secrets = [self._url.password]
        for key, values in self._url.normalized_query.items():
            if any(word in key.lower() for word in ("pass", "pwd", "secret", "token", "odbc")):
                secrets += values
        for secret in filter(None, secrets):
            text = text.replace(secret, "***")
        return text


def _parsed(address: str) -> sqlalchemy.URL:
    try:
        url = sqlalchemy.make_url(address)
    except (ArgumentError, ValueError):
        raise QueryError(f"this is not the URL of a database. {_EXAMPLE}") from None
    if url.get_backend_name() != "sqlite" and url.password and "@" in address.split(":", 2)[2].partition("@")[2]:
        # The rest of the password would be looked up as a host, and named in the error.
        raise QueryError("the URL has a second @. In a password, write %40 for it")
    return url.set(drivername="postgresql+psycopg") if url.drivername in ("postgres", "postgresql") else url


def _engine(url: sqlalchemy.URL) -> sqlalchemy.Engine:
    if url.get_backend_name() != "sqlite":
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    name = url.database or ""
    path = Path(name.removeprefix("file:") if "uri" in url.query else name)
    if not path.is_file():
        raise QueryError(f'there is no file "{path}"')
    return sqlalchemy.create_engine("sqlite://", creator=partial(_read_only, path), poolclass=sqlalchemy.NullPool)


def _read_only(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
    connection.execute("BEGIN")  # All the queries then see the same data.
    return connection
