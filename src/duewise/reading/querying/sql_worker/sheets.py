"""Queries over sheets, by a DuckDB that can reach nothing else."""

import json
from contextlib import suppress
from typing import Any

import duckdb

from .results import fetched
from .syntax import NOT_A_SELECT, Name, Node, identifier, source_order, tables_read
from .wire import QueryError

_CONFIGURATION: dict[str, Any] = {
    "threads": 1,  # Rows then come in the same order every time.
    "temp_directory": "",
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_community_extensions": False,
    "allow_persistent_secrets": False,
}


class Sheets:
    """An empty database in memory, to which tables are added."""

    def __init__(self, memory: int, zone: str) -> None:
        self._memory = memory
        self._connection = duckdb.connect(config={**_CONFIGURATION, "memory_limit": f"{memory}B"})
        with suppress(duckdb.Error):  # A zone that does not exist is refused where the dates are read.
            self._connection.execute("SET TimeZone = ?", [zone])
        self._connection.execute("SET python_enable_replacements = false")
        self._connection.execute("SET enable_progress_bar = false")
        self._connection.execute("SET enable_external_access = false")
        self._connection.execute("SET disabled_filesystems = 'LocalFileSystem'")
        self._connection.execute("SET lock_configuration = true")

    def tables(self, sql: str) -> list[Name]:
        """Return the names of the tables that a query reads."""
        return list(dict.fromkeys(tables_read(self._parsed(sql))))

    def load(self, name: list[str], columns: list[tuple[str, str, str]]) -> None:
        """Add a table. Each column has a header, a type, and its cells as JSON: a list of texts and nulls."""
        selected = [
            f"CAST(unnest(from_json(?, '[\"VARCHAR\"]')) AS {kind}) AS {identifier((header,))}"
            for header, kind, _ in columns
        ]
        try:
            if len(name) > 1:
                self._connection.execute(f"CREATE SCHEMA IF NOT EXISTS {identifier(tuple(name[:-1]))}")
            self._connection.execute(
                f"CREATE TABLE IF NOT EXISTS {identifier(tuple(name))} AS SELECT {', '.join(selected)}",
                [cells for _, _, cells in columns],
            )
        except duckdb.Error as error:
            raise self._explained(error) from None

    def run(self, sql: str) -> list[list[Any]]:
        """Return the header and rows of a query whose `tables` are loaded."""
        order = source_order(self._parsed(sql))
        try:
            if order:
                with suppress(duckdb.BinderException, duckdb.ParserException):  # Its rows are not those of tables.
                    return self._rows(f"{_without_semicolons(sql)}\n{order}")
            return self._rows(sql)
        except duckdb.Error as error:
            raise self._explained(error) from None

    def _rows(self, sql: str) -> list[list[Any]]:
        result = self._connection.execute(sql)
        return fetched([column[0] for column in result.description], result.fetchmany)

    def _parsed(self, sql: str) -> Node:
        try:
            [(text,)] = self._connection.execute("SELECT json_serialize_sql(?)", [sql]).fetchall()
            tree = json.loads(text)
            if tree["error"] and tree["error_type"] == "parser":
                self._connection.extract_statements(sql)  # This error shows the place.
        except duckdb.Error as error:
            raise self._explained(error) from None
        if tree["error"] or len(tree["statements"]) != 1:
            hint = ". A PIVOT needs its values, as in ON machine IN ('Saw', 'Mill')" if "pivot" in sql.lower() else ""
            raise QueryError(NOT_A_SELECT + hint)
        node: Node = tree["statements"][0]["node"]
        return node

    def _explained(self, error: duckdb.Error) -> QueryError:
        if isinstance(error, duckdb.OutOfMemoryException):
            return QueryError(f"it needs more than the limit of {self._memory // 10**6:,} MB of memory")
        if "extension" in str(error) and isinstance(error, duckdb.CatalogException):
            return QueryError(f"{str(error).splitlines()[0]} A query can load no extension")
        return QueryError(str(error))


def _without_semicolons(sql: str) -> str:
    content = sql.encode()
    for offset, _ in duckdb.tokenize(sql):
        if content[offset : offset + 1] == b";":
            content = content[:offset] + b" " + content[offset + 1 :]
    return content.decode()
