"""`duewise capacity`."""

from typing import Annotated

import typer

import duewise
from duewise.cli.options import File, Json, Seed, TimeLimit, reads_jobs
from duewise.cli.output import print_json, print_table, status_line
from duewise.model.errors import listed
from duewise.model.numbers import pretty
from duewise.model.schedule import say_moment, say_span
from duewise.reading.settings import ReadOptions


@reads_jobs
def capacity(
    file: File,
    extra: Annotated[
        list[str] | None,
        typer.Option(metavar="D", help="An amount of extra time to try, such as 8h; may be repeated."),
    ] = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show what extra working time would save, and where time runs short."""
    instance = duewise.read(file, **reading)
    with status_line("Solving"):
        found = duewise.capacity(instance, extra or None, time_limit, seed)
    print_json(found.to_dict()) if as_json else _print(instance, found)
    if found.table[0].status == "infeasible":
        raise typer.Exit(1)


def _print(instance: duewise.Instance, found: duewise.Capacity) -> None:
    nothing = "nothing else" if found.overdue else "nothing"
    if found.overdue:
        print(f"Already overdue, whatever is added: {listed(found.overdue)}.")
    if found.enough:
        print(
            f"With {say_span(instance, found.enough)} of extra working time now, {nothing} is late; "
            "with any less, something is."
        )
    else:
        print(f"No extra time is needed: {nothing} is late.")
    rows = []
    for each in found.table:
        if each.penalty is None or each.lower_bound is None:
            rows.append([say_span(instance, each.extra_time), "", "", "hard deadlines cannot be met"])
        else:
            proof = "proven best" if each.status == "optimal" else f"at least {pretty(each.lower_bound)}"
            rows.append([say_span(instance, each.extra_time), f"{each.late_jobs:,}", pretty(each.penalty), proof])
    print()
    print_table(["Extra time", "Late jobs", "Penalty", ""], rows, [0, 1, 2])
    if found.bottlenecks:
        print(
            f"\nAn estimate of what one more {found.unit.removesuffix('s') or 'unit of time'} would save, "
            "if it comes before:\n"
        )
        print_table(
            ["Bottleneck", "Saves about"],
            [[say_moment(each.date), pretty(each.price)] for each in found.bottlenecks],
            [1],
        )
