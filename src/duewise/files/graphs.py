"""Networks and their thresholds, as they are published."""

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import partial
from itertools import islice
from typing import Any

from duewise.files.grid import Row
from duewise.files.headers import plain_words
from duewise.files.settings import Settings
from duewise.files.source import Source, decode, load
from duewise.files.table import parse, tabulate
from duewise.model.errors import Faults, InputError, quoted, suggestion

log = logging.getLogger("duewise")

_ENDS = {
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("fromnodeid", "tonodeid"),
}
_VERTEX_HEADERS = ("id", "vertex", "node", "nodeid", "label", "name")


def read_graph(source: Source) -> Any:
    """Return a simple NetworkX graph from GraphML, GML or an edge list. Vertices are the file's ids, as text."""
    import networkx as nx

    name, content = load(source)
    notes: list[str] = []
    text = decode(name, content, None, notes)
    is_xml, opening = text.lstrip().startswith("<"), re.search(r"(?m)^\s*graph\s*\[", text[:10_000])
    if is_xml or opening or name.lower().endswith((".gml", ".graphml")):
        try:
            if is_xml:
                found = nx.read_graphml(io.StringIO(re.sub(r"^\s*<\?xml[^>]*>", "", text)))
            else:  # NetworkX refuses repeated edges unless the file declares them, and any letter outside ASCII.
                declared = re.sub(r"(?m)^\s*multigraph\s+\d", "", text)
                declared = re.sub(r"(?m)^\s*graph\s*\[", "graph [ multigraph 1 ", declared, count=1)
                found = nx.parse_gml(declared.encode("ascii", "xmlcharrefreplace").decode(), label="id")
        except Exception as error:
            raise InputError(f"{name}: it is not {'GraphML' if is_xml else 'GML'} that can be read: {error}") from None
        directed, defaults = found.is_directed(), found.graph.get("node_default", {})
        graph = nx.Graph()
        graph.add_nodes_from((str(vertex), {**defaults, **data}) for vertex, data in found.nodes(data=True))
        graph.add_edges_from((str(one), str(other)) for one, other in found.edges())
    else:
        graph, directed = nx.Graph(), bool(re.search(r"(?im)^[#%].*\b(directed|asym)\b", text[:5_000]))
        _add_edge_list(graph, name, text)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    for note in notes + [f"{name} is directed; the direction of its edges is dropped."] * directed:
        log.info("%s", note)
    return graph


def _add_edge_list(graph: Any, name: str, text: str) -> None:
    """Read two ids a line; further fields are ignored, and one id alone is a vertex."""
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1)]
    lines = [
        (number, line.partition(" #")[0])
        for number, line in lines
        if line and line[0] not in "#%" and line.strip(",;\t")
    ]
    declared = re.fullmatch(r"sep=(.)", lines[0][1]) if lines else None
    lines = lines[1:] if declared or text.startswith("%%MatrixMarket") else lines
    sample = [re.sub(r'"[^"]*"|\{.*', "", line) for _, line in lines[:200]]
    separator = (
        declared[1]
        if declared
        else next((s for s in "\t;,|" if sum(s in line for line in sample) * 2 > len(sample)), " ")
    )
    for index, (number, line) in enumerate(lines):
        try:
            cells = (
                next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                if '"' in line
                else line.split(separator if separator in line and separator != " " else None)
            )
        except csv.Error as error:
            raise InputError(f"{name}, line {number}: {error}") from None
        ends = [cell.strip() for cell in cells[:2]]
        if index < 5 and tuple("".join(plain_words(end)) for end in ends) in _ENDS:
            graph.clear()  # Whatever stands above a header is a title.
        elif not ends[0]:
            raise InputError(f"{name}, line {number}: the edge has no first vertex")
        elif len(ends) == 2 and ends[1]:
            graph.add_edge(*ends)
        else:
            graph.add_node(ends[0])


def vertices_named(graph: Any, names: Iterable[str]) -> list[Hashable | None]:
    """Return the vertex of each name, or None: by id, or by label if that fits more of the names."""
    names = list(names)
    ids = {str(vertex): vertex for vertex in graph}
    if all(name in ids for name in names):
        return [ids[name] for name in names]
    counts = Counter(str(label) for _, label in graph.nodes(data="label"))
    labels = {
        str(label): vertex
        for vertex, label in graph.nodes(data="label")
        if label is not None and counts[str(label)] == 1
    }
    table = max(ids, labels, key=lambda table: sum(name in table for name in names))
    return [table.get(name) for name in names]


def unknown_vertex(graph: Any, name: str) -> str:
    """Word the fault of a name that no vertex has."""
    return f"no vertex is called {quoted(name)}.{suggestion(name, [str(vertex) for vertex in islice(graph, 5_000)])}"


def read_thresholds(source: Source, graph: Any) -> dict[Hashable, Any]:
    """Read a table with the columns `id` and `threshold`, for the vertices of `graph`."""

    def keys(row: Row) -> list[str]:
        return ["".join(plain_words(str(cell))) for cell in row[:500]]

    def score(row: Row) -> int:
        return 2 * any(key.startswith("threshold") for key in keys(row)) + any(
            key in _VERTEX_HEADERS for key in keys(row)
        )

    name, content = load(source)
    table = tabulate(parse(name, content, Settings(), score, []), score, [])
    headers = keys(table.headers)
    if score(table.headers) < 3:
        raise InputError(
            f'{name}, row {table.header_number}: a table of thresholds needs the columns "id" and "threshold"'
        )
    id_column = next(headers.index(key) for key in _VERTEX_HEADERS if key in headers)
    value_column = next(column for column, key in enumerate(headers) if key.startswith("threshold"))
    names, faults, found = table.texts(id_column), Faults(table.place), dict[Hashable, Any]()
    for row, (vertex, value) in enumerate(zip(vertices_named(graph, names), table.texts(value_column), strict=True)):
        if vertex is None:
            faults.add(row, table.headers[id_column], partial(unknown_vertex, graph, names[row]))
        elif value and not re.fullmatch(r"\+?\d{1,30}([.,]0{1,2})?|\d{1,30}([.,]\d{1,30})? ?%", value):
            faults.add(
                row,
                table.headers[value_column],
                f"{quoted(value)} is neither a whole number, zero or more, nor a share such as 30%",
            )
        elif found.setdefault(vertex, value.replace(",", ".")) != value.replace(",", "."):
            faults.add(row, table.headers[id_column], f"{quoted(names[row])} has two thresholds")
    faults.raise_any()
    return {vertex: int(value) if value.isdigit() else value for vertex, value in found.items()}
