"""`duewise capacity`."""

from typing import Annotated, Any

import typer

import duewise
from duewise.cli.asking import instance_of, print_answer, subject_of
from duewise.cli.options import Files, Json, SavedPlan, Seed, TimeLimit, reads_jobs
from duewise.cli.output import print_table, status_line
from duewise.cli.sources import source_of
from duewise.model.errors import listed, printable
from duewise.model.minutes import say_minute
from duewise.model.numbers import money
from duewise.model.schedule import say_span
from duewise.reading.mapping import ReadOptions


@reads_jobs
def capacity(
    file: Files = None,
    extra: Annotated[
        list[str] | None,
        typer.Option(metavar="D", help="An amount of extra time to try, such as 8h; may be repeated."),
    ] = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    remedy: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=CHANGE", help="A change to try: Lathe=+1, Lathe=+2h, Lathe=saturday, or its hours."),
    ] = None,
    plan: SavedPlan = None,
    *,
    reading: ReadOptions,
) -> None:
    """Show what extra time or units would save, and where time runs short."""
    subject = subject_of(source_of(file, reading), plan, reading)
    instance = instance_of(subject)
    with status_line("Solving"):
        found = duewise.capacity(subject, extra or None, time_limit, seed, remedies=remedy or None)
    print_answer(
        instance, found.to_dict(), as_json, lambda: (_print_shop if found.enough is None else _print)(instance, found)
    )
    if found.table[0].penalty is None:
        raise typer.Exit(1)


def _print_shop(instance: duewise.Instance, found: duewise.Capacity) -> None:
    base, best = found.table[0], found.remedies[0] if found.remedies else None
    if base.penalty is None:
        print("As things are, no plan was found that meets every hard deadline.")
    elif best and best.saving and best.saving > 0:
        print(printable(f"Lateness costs {money(base.penalty)}. {best.name} would save {money(best.saving)} of it."))
    else:
        print(
            f"Lateness costs {money(base.penalty)}."
            + " No remedy that was tried saves any." * bool(best and base.penalty)
        )
    plans: list[tuple[str, Any, Any, str, str]] = [
        (each.name, each.saving, each.result.penalty, each.result.status, say_minute(each.result.finish))
        for each in found.remedies
    ]
    plans += [
        (f"{say_span(instance, each.extra_time)} more on all, now", None, each.penalty, each.status, "")
        for each in found.table[1:]
    ]
    if plans:
        proofs = {"optimal": "proven best", "feasible": "best found"}
        rows = [
            [name, *("" if own is None else money(own) for own in (saving, cost)), end, proofs.get(status, "no plan")]
            for name, saving, cost, status, end in plans
        ]
        print()
        print_table(["Remedy", "Saves", "Cost then", "All done at", ""], rows, [1, 2])
    if found.hotspots:
        print(
            f"\nWhere time is dearest, with an estimate of what one more "
            f"{found.unit.removesuffix('s') or 'unit of time'} would save:\n"
        )
        rows = [
            [each.resource, say_minute(each.date), say_minute(each.until), f"{each.busy:.0%}", money(each.price)]
            for each in found.hotspots
        ]
        print_table(["Resource", "From", "Until", "Busy", "Saves about"], rows, [3, 4])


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
            proof = "proven best" if each.status == "optimal" else f"at least {money(each.lower_bound, bound=True)}"
            rows.append([say_span(instance, each.extra_time), f"{each.late_jobs:,}", money(each.penalty), proof])
    print()
    print_table(["Extra time", "Late jobs", "Penalty", ""], rows, [0, 1, 2])
    if found.bottlenecks:
        print(
            f"\nAn estimate of what one more {found.unit.removesuffix('s') or 'unit of time'} would save, "
            "if it comes before:\n"
        )
        print_table(
            ["Bottleneck", "Saves about"],
            [[say_minute(each.date), money(each.price)] for each in found.bottlenecks],
            [1],
        )
