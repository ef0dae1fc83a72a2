"""A plan on the terminal: the verdict, the late orders, each resource's load, and the work."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

import numpy as np

from duewise.cli.output import print_table
from duewise.model.errors import printable, quoted
from duewise.model.instance import Instance
from duewise.model.minutes import say_minute
from duewise.model.numbers import money, pretty
from duewise.model.orders import orders_of
from duewise.model.result import Result
from duewise.model.risk import Chance, Risk, say_share
from duewise.model.schedule import Moment, ScheduledJob, say_crew, say_lateness, say_span
from duewise.planning.lateness import Reason, late_reasons
from duewise.planning.load import loads
from duewise.planning.remarks import remarks, say_late
from duewise.reading.cells.grid import text_of
from duewise.writing.order_columns import about_orders

SHOWN_WHOLE, HEAD, TAIL = 60, 25, 10
TOLD_JOBS = 100_000
"""In a larger plan, working out why each job is late would take longer than is worth it."""
MOST_ROWS = 12
"""Of the late orders, and of the resources."""


def print_plan(result: Result, verbose: bool, source: str = "FILE") -> None:
    """Print a result for a planner. How the bound is proven is left for `verbose`."""
    reasons = late_reasons(result, with_stories=False) if result.planned and len(result.instance) <= TOLD_JOBS else {}
    minds = [f"Mind: {caveat}" for caveat in result.instance.caveats]
    print("\n".join(map(printable, [result.verdict, *say_late(result, reasons), *remarks(result), *minds])))
    if result.moved:
        print(printable(str(result.moved)))
    if not len(result.timing.order):
        return
    if result.instance.arrays.beyond_one_resource:
        _print_late(result, reasons)
    if result.risk:
        at_risk = [job for job in result.risk.jobs if job.is_at_risk]
        _print_chances(sorted(at_risk, key=lambda job: job.on_time), result.risk.noun, MOST_ROWS)
    if result.instance.arrays.beyond_one_resource:
        _print_loads(result)
    _print_work(result)
    if result.timing.late.any():
        worst = result.instance.ids[int(np.argmax(result.timing.costs + result.timing.late))]
        print(
            f"\nNext: duewise explain {printable(source)} {quoted(worst)} says why it is late; "
            f"duewise capacity {printable(source)}, what would help."
        )
    if verbose:
        print(
            f"\nFound by {result.method} in {result.seconds:.2f} s. The bound rests on: {result.bound_basis}. "
            f"Prices alone, which check can verify, prove {money(result.certificate.bound, bound=True)}."
        )
    if result.guarantee and result.status != "optimal" and result.method in ("rounding", "two-chains"):
        print(f"This method never costs more than {pretty(result.guarantee)} times the optimum.")


def print_risk(risk: Risk) -> None:
    """Print what to expect, and the dates that are least safe."""
    print("\n".join(map(printable, str(risk).splitlines())))
    _print_chances(sorted(risk.jobs, key=lambda job: (job.late_as_planned, job.on_time)), risk.noun, SHOWN_WHOLE)


def _print_chances(jobs: list[Chance], noun: str, most: int) -> None:
    rows = [
        [job.order, say_share(job.on_time), *map(say_minute, (job.finish_50, job.finish_90)), _say_outlook(job)]
        for job in jobs[:most]
    ]
    if rows:
        print()
        headers = [noun.capitalize(), "On time", "Likely by", "Safe by (90%)", ""]
        print_table(headers, rows, [1], [own.is_at_risk for own in jobs[:most]])
    if len(jobs) > most:
        print(f"... and {len(jobs) - most:,} more. For all of them, use --json.")


def _say_outlook(job: Chance) -> str:
    return "late as planned" if job.late_as_planned else "at risk" if job.is_at_risk else ""


def _print_columns(columns: Mapping[str, Sequence[str]], right: Collection[str], marked: Sequence[bool] = ()) -> None:
    places = [place for place, header in enumerate(columns) if header in right]
    print()
    print_table(list(columns), list(zip(*columns.values(), strict=True)), places, marked)


def _times(lines: list[ScheduledJob]) -> dict[str, list[str]]:
    """Return the lines' starts, finishes and due dates; without the year, if that is always the same."""
    moments: dict[str, list[Moment | None]] = {
        "Start": [line.start for line in lines],
        "Finish": [line.finish for line in lines],
        "Due": [line.due for line in lines],
    }
    years = {each.year for column in moments.values() for each in column if isinstance(each, datetime)}
    return {header: [say_minute(each, len(years) > 1) for each in column] for header, column in moments.items()}


def _late_names(instance: Instance, rows: list[int]) -> dict[str, list[str]]:
    """Return the columns that tell late rows apart. An order's last step says nothing, unless it has several."""
    orders, names = orders_of(instance), instance.context.names
    titles, ids = [orders.names[row] for row in rows], [instance.ids[row] for row in rows]
    columns = {f"Late {orders.noun}": titles}
    if len(set(titles)) < len(titles):
        columns["Job"] = ids
    if names and (titles == ids or "Job" in columns):
        columns["Name"] = [names[row] for row in rows]
    for header, cells in about_orders(instance).items():
        columns.setdefault(header, [text_of(cells[row]) for row in rows])
    return columns


def _print_late(result: Result, reasons: dict[int, Reason]) -> None:
    instance, timing = result.instance, result.timing
    places = np.flatnonzero(timing.late[timing.order])
    if not len(places):
        return
    shown = places[np.argsort(-timing.costs[timing.order[places]], kind="stable")[:MOST_ROWS]]
    lines, rows = timing.lines(shown), timing.order[shown].tolist()
    times = _times(lines)
    columns = _late_names(instance, rows) | {"Due": times["Due"], "Finish": times["Finish"]}
    columns["Late by"] = [say_lateness(instance, line) for line in lines]
    columns["Cost"] = [money(line.cost) for line in lines]
    if reasons:
        columns["Why"] = [str(reasons[row]._replace(detail="")) for row in rows]
    _print_columns(columns, right=("Late by", "Cost"))
    if len(places) > MOST_ROWS:
        print(f"... and {len(places) - MOST_ROWS:,} more that cost less.")


def _print_loads(result: Result) -> None:
    every = sorted(loads(result), key=lambda load: -load.share)
    shown = every[:MOST_ROWS]
    if not shown:
        return
    columns = {
        "Resource": [load.resource or "All" for load in shown],
        "Units": [f"{load.units:,}" for load in shown],
        "Jobs": [f"{load.jobs:,}" for load in shown],
        "Work": [say_span(result.instance, load.work) for load in shown],
    }
    if any(load.setups for load in every):
        columns["Set-ups"] = [say_span(result.instance, load.setups) for load in shown]
    columns["Busy"] = [f"{load.share:.0%}" for load in shown]
    columns["Done at"] = [say_minute(load.finish) for load in shown]
    _print_columns(columns, right=("Units", "Jobs", "Work", "Set-ups", "Busy"))
    if len(every) > MOST_ROWS:
        print(f"... and {len(every) - MOST_ROWS:,} more that are less busy.")


def _say_place(instance: Instance, line: ScheduledJob) -> str:
    return say_crew(instance, line) + (f", batch {line.batch}" if line.batch else "")


def _print_work(result: Result) -> None:
    instance, count = result.instance, len(result.timing.order)
    is_cut = count > SHOWN_WHOLE
    places = np.r_[:HEAD, count - TAIL : count] if is_cut else np.arange(count)
    lines, names = result.timing.lines(places), instance.context.names
    columns = {"#": [f"{place + 1:,}" for place in places.tolist()], "Job": [line.id for line in lines]}
    if names:
        columns["Name"] = [names[row] for row in result.timing.order[places].tolist()]
    if instance.arrays.beyond_one_resource and any(say_crew(instance, line) for line in lines):
        columns["Resource"] = [_say_place(instance, line) for line in lines]
    columns |= _times(lines)
    columns["Penalty"] = [f"late: {money(line.cost)}" if line.late else "" for line in lines]
    marked = [line.late for line in lines]
    if is_cut:
        for header, cells in columns.items():
            cells.insert(HEAD, "..." if header == "#" else "")
        marked.insert(HEAD, False)
    right = ["#"] if instance.context.calendar else ["#", "Start", "Finish", "Due"]
    _print_columns(columns, right, marked)
    if is_cut:
        print(f"\n{count - HEAD - TAIL:,} jobs are not shown. For all of them, use -o plan.csv.")
