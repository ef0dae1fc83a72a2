"""A plant's tables on the terminal: each one's role and columns, and the joins."""

from collections.abc import Mapping, Sequence
from typing import Any

from duewise.cli.output import print_table
from duewise.model.errors import listed, printable, quoted
from duewise.model.numbers import counted

MOST_TITLES = 4
MOST_UNUSED = 12
MOST_JOINS = 20

Table = Mapping[str, Any]


def print_tables(tables: Sequence[Table], joins: Sequence[str]) -> None:
    """Print the tables. Those with one role and the same columns, such as a sheet for each week, are shown once."""
    alike: dict[tuple[Any, ...], list[Table]] = {}
    for table in tables:
        if table["role"]:
            fields = frozenset((column["header"], column["field"]) for column in table["columns"] if column["field"])
            alike.setdefault((table["role"], fields), []).append(table)
    for group in alike.values():
        print()
        _print_alike(group)
    print()
    if unused := [table["title"] for table in tables if not table["role"]]:
        print(printable(f"Tables that are not used: {_some(unused, MOST_UNUSED)}."))
    if joins:
        print("Joins:")
        for join in joins[:MOST_JOINS]:
            print(printable(f"  {join}"))
        if len(joins) > MOST_JOINS:
            print(f"  ... and {len(joins) - MOST_JOINS:,} more, which --json has")
        print()


def _print_alike(tables: list[Table]) -> None:
    first = tables[0]
    titles = _some([table["title"] for table in tables], MOST_TITLES)
    rows = counted(sum(table["rows"] for table in tables), "row")
    print(printable(f"{titles}: {first['role']}, {rows}"))
    used = [
        [f"  {column['header']}", column["field"], column["unit"] or "", ", ".join(column["samples"])]
        for column in first["columns"]
        if column["field"]
    ]
    if used:
        print_table(["  Column", "Read as", "Unit", "Samples"], used)
    unused = [column["header"] for table in tables for column in table["columns"] if not column["field"]]
    if headers := list(dict.fromkeys(filter(None, unused))):
        print(printable(f"  Not used: {_some(headers, MOST_UNUSED)}"))


def _some(names: list[str], most: int) -> str:
    if len(names) <= most:
        return listed(names, most)
    return f"{', '.join(map(quoted, names[:most]))} and {len(names) - most:,} more"
