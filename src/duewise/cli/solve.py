"""`duewise solve`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

import duewise
from duewise.cli.options import Files, Gap, Json, Method, Seed, Spread, Threads, TimeLimit, reads_jobs
from duewise.cli.output import print_json, status_line, tell
from duewise.cli.saving import save_all
from duewise.cli.showing import print_plan
from duewise.cli.sources import as_typed, inputs_of, source_of, title_for
from duewise.model.numbers import money, percent
from duewise.model.result import Progress
from duewise.reading.mapping import ReadOptions
from duewise.solver.solve import validate_options
from duewise.writing import write as export


@reads_jobs
def solve(
    file: Files = None,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="OUT", help=f"Write {', '.join(export.SUFFIXES)}; may be repeated."),
    ] = None,
    time_limit: TimeLimit = 10,
    gap: Gap = 0,
    method: Method = "auto",
    seed: Seed = 0,
    threads: Threads = None,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Start from an earlier plan, and use its calendar.")
    ] = None,
    as_json: Json = False,
    freeze: Annotated[
        str | None, typer.Option(metavar="SPAN", help="Keep the warm start's jobs that begin within this working time.")
    ] = None,
    spread: Spread = None,
    just_in_time: Annotated[
        str | None, typer.Option(metavar="SPAN", help="Start work late, to end this long before its date; such as 4h.")
    ] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Also say how the bound is proven.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Find the cheapest plan, and a bound on the best."""
    validate_options(time_limit, method, seed, gap, threads)
    source = source_of(file, reading)
    outputs = output or []
    for path in outputs:
        export.refuse_output(path, export.SUFFIXES, inputs_of(file, reading))
    old = duewise.read_plan(warm_start) if warm_start else None
    instance = duewise.read(source, like=old, **reading)
    if isinstance(old, Mapping) and old.get("risk") and spread is None and not instance.context.spreads:
        tell("note: the earlier plan has slack. To keep that, give --spread again.")
    if isinstance(old, Mapping) and old.get("just_in_time") and just_in_time is None:
        tell("note: the earlier plan is just in time. To keep that, give --just-in-time again.")
    for path in outputs:
        export.refuse_plan_output(path, instance)
    with status_line("Solving") as show:

        def report(step: Progress) -> None:
            show(
                f"Penalty {money(step.penalty)}, bound {money(step.lower_bound)}, gap {percent(step.gap)}. "
                "Ctrl-C takes this plan."
            )

        result = duewise.solve(
            instance,
            time_limit,
            method,
            seed,
            gap=gap,
            warm_start=old,
            threads=threads,
            on_progress=report,
            freeze=freeze,
            spread=spread,
            just_in_time=just_in_time,
        )
    if result.interrupted:
        tell("note: interrupted; this is the best plan so far.")
    for path in [path for path in outputs if not result.planned and not export.holds_conflict(path)]:
        tell(f"note: {path} is not written, as there is no plan.")
        outputs.remove(path)
    title = title_for(file)
    try:
        save_all(outputs, lambda path: duewise.write(result, path, title), result.to_dict)
    finally:
        print_json(result.to_dict()) if as_json else print_plan(result, verbose, as_typed(file))
    if not result.planned:
        raise typer.Exit(1)
