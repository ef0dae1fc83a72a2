"""`duewise solve`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import duewise
from duewise.cli.options import File, Gap, Json, Method, Seed, Threads, TimeLimit, reads_jobs
from duewise.cli.output import print_json, print_table, status_line, tell
from duewise.cli.saving import save_all
from duewise.model.numbers import percent, pretty
from duewise.model.result import Progress, Result
from duewise.model.schedule import say_moment
from duewise.reading.settings import ReadOptions
from duewise.solver.solve import validate_options
from duewise.writing import write as export

SHOWN_WHOLE, HEAD, TAIL = 60, 25, 10


@reads_jobs
def solve(
    file: File,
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
    *,
    reading: ReadOptions,
) -> None:
    """Find the cheapest order, and a bound on the best."""
    validate_options(time_limit, method, seed, gap, threads)
    outputs = output or []
    for path in outputs:
        export.refuse_output(
            path, export.SUFFIXES, ["/dev/stdin" if file == "-" else file, str(reading.get("holidays") or "")]
        )
    old = duewise.read_plan(warm_start) if warm_start else None
    instance = duewise.read(file, like=old, **reading)
    for path in outputs:
        export.refuse_plan_output(path, instance)
    with status_line("Solving") as show:

        def report(step: Progress) -> None:
            show(
                f"Penalty {pretty(step.penalty)}, bound {pretty(step.lower_bound)}, gap {percent(step.gap)}. "
                "Ctrl-C takes this plan."
            )

        result = duewise.solve(
            instance, time_limit, method, seed, gap=gap, warm_start=old, threads=threads, on_progress=report
        )
    if result.interrupted:
        tell("note: interrupted; this is the best plan so far.")
    for path in [path for path in outputs if result.conflict and not export.holds_conflict(path)]:
        tell(f"note: {path} is not written, as there is no plan.")
        outputs.remove(path)
    title = "Plan" if file == "-" else Path(file).name
    try:
        save_all(outputs, lambda path: duewise.write(result, path, title), result.to_dict)
    finally:
        print_json(result.to_dict()) if as_json else _print_plan(result)
    if result.conflict:
        raise typer.Exit(1)


def _print_plan(result: Result) -> None:
    print(result)
    instance, count = result.instance, len(result.timing.order)
    if not count:
        return
    places = np.arange(count) if count <= SHOWN_WHOLE else np.r_[:HEAD, count - TAIL : count]
    jobs, names = result.timing.lines(places), instance.context.names
    rows, one_year = [], len({str(each)[:4] for job in jobs for each in job[1:4] if each is not None}) == 1
    for place, row, job in zip(places.tolist(), result.timing.order[places].tolist(), jobs, strict=True):
        times = [say_moment(each, with_year=not one_year) for each in job[1:4]]
        cost = f"late: {pretty(instance.money(instance.arrays.penalties[row]))}" if job.late else ""
        rows.append([f"{place + 1:,}", job.id, *names[row : row + 1], *times, cost])
    headers, marked = (
        ["#", "Job", *["Name"] * bool(names), "Start", "Finish", "Due", "Penalty"],
        [job.late for job in jobs],
    )
    if count > SHOWN_WHOLE:
        rows.insert(HEAD, ["..."] + [""] * (len(headers) - 1))
        marked.insert(HEAD, False)
    print()
    print_table(
        headers,
        rows,
        [0] if instance.context.calendar else [0, *range(len(headers) - 4, len(headers) - 1)],
        marked,
    )
    if count > SHOWN_WHOLE:
        print(f"\n{count - HEAD - TAIL:,} jobs are not shown. For all of them, use -o plan.csv.")
    if result.bound_basis != "prices":
        print(
            f"\nThe bound rests on: {result.bound_basis}. Prices alone, which check can verify, "
            f"prove {pretty(result.certificate.bound)}."
        )
    if result.guarantee and result.status != "optimal" and result.method in ("rounding", "two-chains"):
        print(f"This method never costs more than {pretty(result.guarantee)} times the optimum.")
