"""Networks and their thresholds, as they are published."""

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any
from unicodedata import normalize
from xml.etree.ElementTree import tostring

from duewise.model.errors import Faults, InputError, quoted, suggestion
from duewise.reading.bytes.source import Source, decode, load
from duewise.reading.cells.grid import Row, find_header, from_text
from duewise.reading.cells.markup import parse_xml
from duewise.reading.cells.table import parse, tabulate
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import Amounts
from duewise.reading.words.vocabulary import plain_words

log = logging.getLogger("duewise")

_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"), ("node1", "node2"), ("id1", "id2"))
_VERTEX_HEADERS = ("id", "vertex", "node", "nodeid", "label", "name")


def read_graph(source: Source) -> Any:
    """Return a simple NetworkX graph from GraphML, GML or an edge list. Vertices are the file's ids, as text."""
    import networkx as nx

    name, content = load(source)
    notes: list[str] = []
    text = decode(name, content, None, notes)
    is_xml = text.lstrip().startswith("<") or name.lower().endswith(".graphml")
    opening = re.search(r"(?m)^\s*graph\s*\[", text[:10_000])
    if is_xml or opening or name.lower().endswith(".gml"):
        try:
            if is_xml:
                found = nx.read_graphml(io.BytesIO(_with_namespace(text)))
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


def _with_namespace(text: str) -> bytes:
    """Return GraphML as NetworkX needs it: in its namespace, whether or not the file names that."""
    root = parse_xml(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    if root.tag != "graphml" or root.find("graph") is None:
        raise ValueError("it has no <graph> inside <graphml>")
    for data in root.iter("data"):  # yEd draws a vertex's label inside its data.
        for drawn in (each for child in data for each in child.iter()):
            drawn.tag = f"{{http://www.yworks.com/xml/graphml}}{drawn.tag}"
    root.set("xmlns", "http://graphml.graphdrawing.org/xmlns")
    return tostring(root)


def _keys(row: Row) -> list[str]:
    return ["".join(plain_words(str(cell))) for cell in row[:500]]


def _end_columns(row: Row) -> list[int]:
    """Return the two columns that a header names as an edge's ends, or nothing."""
    keys = _keys(row)
    return next(([keys.index(one), keys.index(other)] for one, other in _ENDS if one in keys and other in keys), [])


def _edges(name: str, text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each line's place and its one or two ids. Under a header, other columns may stand anywhere."""

    def score(row: Row) -> int:
        return len(_end_columns(row))

    head = text[:10_000].replace('"', "")
    if find_header(from_text(name, head, score).rows, score)[0]:
        table = tabulate(from_text(name, text, score), score, [])
        for row, ends in enumerate(zip(*map(table.texts, _end_columns(table.headers)), strict=True)):
            yield table.place(row), list(ends)
        return
    lines = [(number, line.strip().partition(" #")[0]) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, line) for number, line in lines if line.strip(",;") and line[0] not in "#%"]
    if lines and (text.startswith("%%MatrixMarket") or _end_columns(lines[0][1].split()) or lines[0][1][:4] == "sep="):
        del lines[0]
    sample = [re.sub(r'"[^"]*"|\{.*', "", line) for _, line in lines[:200]]
    separator = next((mark for mark in "\t;,|" if sum(mark in line for line in sample) * 2 >= len(sample)), " ")
    for number, line in lines:
        cells = line.split(separator if separator in line and separator != " " else None)
        if '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        yield f"{name}, line {number}", [cell.strip() for cell in cells[:2]]


def _add_edge_list(graph: Any, name: str, text: str) -> None:
    for place, ends in _edges(name, text):
        if not ends[0]:
            raise InputError(f"{place}: the edge has no first vertex")
        graph.add_edge(ends[0], ends[-1] or ends[0])  # One id alone is a loop, which leaves just the vertex.
    if not len(graph):
        raise InputError(f"{name}: it lists no edges")


def vertices_named(graph: Any, names: Iterable[str]) -> list[Hashable | None]:
    """Return the vertex of each name, or None: by id, or by label if that fits more of the names."""
    names = [normalize("NFC", name) for name in names]
    ids = {normalize("NFC", str(vertex)): vertex for vertex in graph}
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

    def score(row: Row) -> int:
        return 2 * any(key.startswith("threshold") for key in _keys(row)) + any(
            key in _VERTEX_HEADERS for key in _keys(row)
        )

    name, content = load(source)
    table = tabulate(parse(name, content, Settings(), score, []), score, [])
    headers = _keys(table.headers)
    if score(table.headers) < 3:
        raise InputError(
            f'{name}, row {table.header_number}: a table of thresholds needs the columns "id" and "threshold"'
        )
    id_column = next(headers.index(key) for key in _VERTEX_HEADERS if key in headers)
    value_column = next(column for column, key in enumerate(headers) if key.startswith("threshold"))
    names, faults, found = table.texts(id_column), Faults(table.place), dict[Hashable, Any]()
    cells = table.columns[value_column]
    number = Amounts(cells, [], None, table.grid.separator, [])
    for row, (vertex, cell) in enumerate(zip(vertices_named(graph, names), cells, strict=True)):
        if vertex is None:
            faults.add(row, table.headers[id_column], partial(unknown_vertex, graph, names[row]))
        elif cell != "":
            try:
                value = _threshold(cell, number)
                if found.setdefault(vertex, value) != value:
                    raise ValueError(f"{quoted(names[row])} has two thresholds")
            except ValueError as error:
                faults.add(row, table.headers[value_column], str(error))
    faults.raise_any()
    return found


def _threshold(cell: Any, number: Amounts) -> int | str:
    is_share = isinstance(cell, str) and cell.endswith("%")
    value = number(cell.rstrip(" %") if is_share else cell)
    if value < 0 or (value.denominator > 1 and not is_share):
        raise ValueError(f"{quoted(cell)} is neither a whole number, zero or more, nor a share such as 30%")
    return f"{float(value):.15g}%" if is_share else int(value)
