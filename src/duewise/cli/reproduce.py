"""`duewise reproduce`."""

from typing import Annotated

import typer

from duewise import reproduction
from duewise.cli.options import Json, Seed
from duewise.cli.output import print_json, print_table, status_line

_TITLES = {
    "gap": "The gap example: without capping, the LP is at most H(n/2); with it, the LP is the optimum n/2.",
    "tightness": "The tightness example: at a fixed boost, independent rounding fails ever more often as k grows.",
    "methods": "Penalty over the optimum, on random instances of 24 jobs.",
}


def reproduce(
    quick: Annotated[bool, typer.Option("--quick", help="Use small sizes and few samples.")] = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Compute the paper's examples, and print them beside its formulas."""
    sizes, samples, count = ((8, 32), 200, 3) if quick else ((8, 32, 128, 512), 2_000, 30)
    shapes = [(2, 4), (4, 4)] if quick else [(2, 4), (4, 4), (8, 4), (16, 4), (32, 4), (16, 8)]
    with status_line("Computing"):
        tables = {
            "gap": [reproduction.gap_row(jobs) for jobs in sizes],
            "tightness": [reproduction.tightness_row(dates, group, samples, seed) for dates, group in shapes],
            "methods": reproduction.method_rows(count, seed),
        }
    if as_json:
        print_json(tables)
        return
    for name, rows in tables.items():
        print(_TITLES[name], end="\n\n")
        cells = [[f"{value:.3f}" if isinstance(value, float) else str(value) for value in row.values()] for row in rows]
        print_table(
            list(rows[0]),
            cells,
            [column for column, value in enumerate(rows[0].values()) if not isinstance(value, str)],
        )
        print()
