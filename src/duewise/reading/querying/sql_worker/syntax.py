"""What DuckDB's syntax tree says of a query: which tables it reads, and how its rows can be put in order."""

from collections.abc import Iterator
from typing import Any, TypeAlias

from .wire import QueryError

Node: TypeAlias = dict[str, Any]
Name: TypeAlias = tuple[str, ...]

NOT_A_SELECT = "a query is one SELECT, and this is not"
TABLE_FUNCTIONS = ("range", "generate_series", "unnest", "json_each", "json_tree")
"""The others read files, change settings, or run SQL that the tree does not show."""
_UNSTEADY = frozenset(["random", "setseed", "uuid", "uuidv4", "uuidv7", "gen_random_uuid"])
_INTERNAL = frozenset(["current_setting", "getenv", "write_log", "json_serialize_plan"])


def tables_read(tree: Any, defined: frozenset[str] = frozenset()) -> Iterator[Name]:
    """Yield each table that a query names and has not `defined` by WITH. Refuse what else it reaches for."""
    if isinstance(tree, list):
        for branch in tree:
            yield from tables_read(branch, defined)
    if not isinstance(tree, dict):
        return
    _refuse_reaching_out(tree)
    if tree.get("type") == "RECURSIVE_CTE_NODE":
        defined |= {tree["cte_name"].lower()}
    for entry in tree.get("cte_map", {}).get("map", ()):
        yield from tables_read(entry["value"], defined)
        defined |= {entry["key"].lower()}
    if tree.get("type") == "BASE_TABLE":
        name = _name_of(tree)
        if len(name) > 1 or name[0].lower() not in defined:
            yield name
    yield from tables_read([branch for key, branch in tree.items() if key != "cte_map"], defined)


def _refuse_reaching_out(node: Node) -> None:
    kind = node.get("type")
    if kind == "SHOW_REF":
        raise QueryError(NOT_A_SELECT)
    if kind == "TABLE_FUNCTION":
        called = node["function"].get("function_name", "").lower()
        if called not in TABLE_FUNCTIONS:
            raise QueryError(f"it may not call {called}(). A query reads the sheets and files that were given, by name")
    if kind == "FUNCTION":
        called = node["function_name"].lower()
        if called in _UNSTEADY:
            raise QueryError(f"it may not call {called}(), or its plan could not be checked")
        if called in _INTERNAL:
            raise QueryError(f"it may not call {called}()")


def _name_of(table: Node) -> Name:
    return tuple(filter(None, (table["catalog_name"], table["schema_name"], table["table_name"])))


def identifier(name: Name) -> str:
    """Return a name as SQL writes it."""
    return ".".join('"' + part.replace('"', '""') + '"' for part in name)


def source_order(query: Node) -> str:
    """Return an ORDER BY that lists rows as their tables do; nothing if there is one, or FROM has more than tables."""
    if query["type"] != "SELECT_NODE" or any(each["type"] != "DISTINCT_MODIFIER" for each in query["modifiers"]):
        return ""
    sources = list(_joined(query["from_table"]))
    if any(source["type"] != "BASE_TABLE" for source in sources):
        return ""
    keys = [identifier((source["alias"] or source["table_name"], "rowid")) for source in sources]
    if query["group_expressions"] or query["aggregate_handling"] == "FORCE_AGGREGATES":
        keys = [f"min({key})" for key in keys]
    return "ORDER BY " + ", ".join(keys)


def _joined(source: Node) -> Iterator[Node]:
    if source["type"] != "JOIN":
        yield source
        return
    yield from _joined(source["left"])
    if source["join_type"] not in ("SEMI", "ANTI"):
        yield from _joined(source["right"])
