"""`duewise seeds` and `duewise cascade`."""

import json
from collections.abc import Hashable
from pathlib import Path
from typing import Annotated, Any

import typer

from duewise import diffusion
from duewise.cli.options import Json, Seed, TimeLimit, split_ids
from duewise.cli.output import print_json, status_line
from duewise.cli.saving import save_all
from duewise.diffusion.network import Thresholds
from duewise.model.errors import InputError, printable, quoted
from duewise.reading.graphs import unknown_vertex, vertices_named
from duewise.writing.atomic import write_atomically
from duewise.writing.report.network import refuse_large, seeds_picture
from duewise.writing.write import PICTURES, refuse_output

Graph = Annotated[str, typer.Argument(metavar="GRAPH", help="GraphML, GML or an edge list.")]
Table = Annotated[
    str | None, typer.Option("--thresholds", metavar="FILE", help="A table with the columns id and threshold.")
]
Uniform = Annotated[
    str | None,
    typer.Option(
        "--threshold",
        metavar="N",
        help="One threshold for all, such as 5 or 20%; beside --thresholds, for those it leaves out.",
    ),
]
Attribute = Annotated[str, typer.Option(metavar="NAME", help="Otherwise, the node attribute that holds thresholds.")]
Outputs = Annotated[list[Path] | None, typer.Option("--output", "-o", metavar="OUT", help="Write .json, .svg or .png.")]

MAX_NAMES, MAX_ROUNDS = 30, 15


def seeds(
    graph: Graph,
    table: Table = None,
    uniform: Uniform = None,
    attribute: Attribute = "threshold",
    connected: Annotated[
        bool, typer.Option("--connected", help="The paper's form: the active set stays connected.")
    ] = False,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="auto, or rounding for spiders with --connected.")
    ] = "auto",
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    output: Outputs = None,
    as_json: Json = False,
) -> None:
    """Find the fewest early adopters that convert a whole network."""
    network, thresholds = _read(graph, table, uniform, attribute, output or [])
    with status_line("Searching. Ctrl-C takes the best seeds so far."):
        found = diffusion.find_seeds(network, thresholds, connected, time_limit, method, seed)
    _deliver(network, found, output or [], as_json)


def cascade(
    graph: Graph,
    seeds: Annotated[list[str], typer.Option(metavar="IDS", help="The first adopters, such as 3,17.")],
    table: Table = None,
    uniform: Uniform = None,
    attribute: Attribute = "threshold",
    output: Outputs = None,
    as_json: Json = False,
) -> None:
    """Show who adopts, and in which round, from given seeds."""
    network, thresholds = _read(graph, table, uniform, attribute, output or [])
    names = split_ids(seeds, {*network, *(str(label) for _, label in network.nodes(data="label"))})
    chosen = vertices_named(network, names)
    if None in chosen:
        raise InputError(f"--seeds: {unknown_vertex(network, names[chosen.index(None)])}")
    _deliver(network, diffusion.cascade(network, thresholds, chosen), output or [], as_json)


def _read(
    path: str, table: str | None, uniform: str | None, attribute: str, outputs: list[Path]
) -> tuple[Any, Thresholds]:
    for output in outputs:
        refuse_output(output, (".json", *PICTURES), [path, table])
    graph = diffusion.read_graph(path)
    if any(output.suffix.lower() in PICTURES for output in outputs):
        refuse_large(graph)
    if table:
        listed = diffusion.read_thresholds(table, graph)
        return graph, {vertex: uniform if listed.get(vertex, "") == "" else listed[vertex] for vertex in graph}
    if uniform:
        return graph, uniform if uniform[:1].isdigit() else dict.fromkeys(graph, uniform)
    if len(graph) and all(value is None for _, value in graph.nodes(data=attribute)):
        raise InputError(
            f"{path}: vertex {quoted(next(iter(graph)))} has no threshold, nor has any other: none has the attribute "
            f"{quoted(attribute)}. Use --thresholds FILE, --threshold N or --attribute NAME"
        )
    return graph, dict(graph.nodes(data=attribute))


def _deliver(graph: Any, found: diffusion.SeedSet | diffusion.Cascade, outputs: list[Path], as_json: bool) -> None:
    def write(path: Path) -> None:
        suffix = path.suffix.lower()
        drawn = suffix in PICTURES
        write_atomically(path, seeds_picture(graph, found, suffix) if drawn else json.dumps(found.to_dict()).encode())

    try:
        save_all(outputs, write, found.to_dict)
    finally:
        _print(graph, found, as_json)


def _print(graph: Any, found: diffusion.SeedSet | diffusion.Cascade, as_json: bool) -> None:
    if as_json:
        print_json(found.to_dict())
        return

    def names(vertices: list[Hashable]) -> str:
        labels = ((vertex, graph.nodes[vertex].get("label", vertex)) for vertex in vertices[:MAX_NAMES])
        shown = ", ".join(f"{vertex}" if str(label) == vertex else f"{vertex} ({label})" for vertex, label in labels)
        return printable(shown or "none") + (
            f" and {len(vertices) - MAX_NAMES:,} more" if len(vertices) > MAX_NAMES else ""
        )

    print(f"{found}\n\nSeeds: {names(found.seeds)}")
    if isinstance(found, diffusion.Cascade):
        last = max(found.rounds.values(), default=0)
        for number in range(1, min(last, MAX_ROUNDS) + 1):
            print(f"Round {number}: {names([vertex for vertex, own in found.rounds.items() if own == number])}")
        if last > MAX_ROUNDS:
            print(f"... and {last - MAX_ROUNDS:,} more rounds; --json has them all.")
        if found.inactive:
            print(f"Never: {names(found.inactive)}")
