"""A plan on the terminal: the verdict, the late orders, each resource's load, and the work."""

from functools import partial

import numpy as np

from duewise.cli.output import print_table
from duewise.model.errors import printable, quoted
from duewise.model.instance import Instance
from duewise.model.numbers import money, pretty
from duewise.model.orders import orders_of
from duewise.model.result import Result
from duewise.model.risk import Chance, Risk, say_share
from duewise.model.schedule import ScheduledJob, say_crew, say_lateness, say_moment, say_span
from duewise.planning.lateness import Reason, late_reasons
from duewise.planning.load import loads
from duewise.planning.remarks import remarks, say_late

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
        _print_chances(
            sorted((job for job in result.risk.jobs if job.is_at_risk), key=lambda job: job.on_time), MOST_ROWS
        )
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
    print(printable(str(risk)))
    _print_chances(sorted(risk.jobs, key=lambda job: (job.late_as_planned, job.on_time)), SHOWN_WHOLE)


def _print_chances(jobs: list[Chance], most: int) -> None:
    rows = [
        [job.id, say_share(job.on_time), *map(say_moment, (job.finish_50, job.finish_90)), _say_outlook(job)]
        for job in jobs[:most]
    ]
    if rows:
        print()
        print_table(
            ["Job", "On time", "Likely by", "Safe by (90%)", ""], rows, [1], [own.is_at_risk for own in jobs[:most]]
        )
    if len(jobs) > most:
        print(f"... and {len(jobs) - most:,} more. For all of them, use --json.")


def _say_outlook(job: Chance) -> str:
    return "late as planned" if job.late_as_planned else "at risk" if job.is_at_risk else ""


def _times(lines: list[ScheduledJob]) -> list[list[str]]:
    """Return each line's start, finish and due date; without the year, if that is always the same."""
    one_year = len({str(each)[:4] for line in lines for each in line[1:4] if each is not None}) == 1
    return [[say_moment(each, with_year=not one_year) for each in line[1:4]] for line in lines]


def _print_late(result: Result, reasons: dict[int, Reason]) -> None:
    timing, context, orders = result.timing, result.instance.context, orders_of(result.instance)
    places = np.flatnonzero(timing.late[timing.order])
    if not len(places):
        return
    shown = places[np.argsort(-timing.costs[timing.order[places]], kind="stable")[:MOST_ROWS]]
    lines, rows = timing.lines(shown), timing.order[shown].tolist()
    _, finishes, dues = zip(*_times(lines), strict=True)
    columns = {f"Late {orders.noun}": [orders.names[row] for row in rows]}
    if any(orders.names[row] != line.id for row, line in zip(rows, lines, strict=True)):
        columns["Job"] = [line.id for line in lines]
    if context.names:
        columns["Name"] = [context.names[row] for row in rows]
    columns |= {"Due": list(dues), "Finish": list(finishes)}
    columns["Late by"] = [say_lateness(result.instance, line) for line in lines]
    columns["Cost"] = [money(line.cost) for line in lines]
    right = [len(columns) - 2, len(columns) - 1]
    if reasons:
        columns["Why"] = [str(reasons[row]._replace(detail="")) for row in rows]
    print()
    print_table(list(columns), list(zip(*columns.values(), strict=True)), right)
    if len(places) > MOST_ROWS:
        print(f"... and {len(places) - MOST_ROWS:,} more that cost less.")


def _print_loads(result: Result) -> None:
    every = sorted(loads(result), key=lambda load: -load.share)
    if every:
        setups, span = any(load.setups for load in every), partial(say_span, result.instance)
        rows = [
            [
                load.resource or "All",
                f"{load.units:,}",
                f"{load.jobs:,}",
                span(load.work),
                *[span(load.setups)] * setups,
                f"{load.share:.0%}",
                say_moment(load.finish),
            ]
            for load in every[:MOST_ROWS]
        ]
        headers = ["Resource", "Units", "Jobs", "Work", *["Set-ups"] * setups, "Busy", "Done at"]
        print()
        print_table(headers, rows, range(1, len(headers) - 1))
    if len(every) > MOST_ROWS:
        print(f"... and {len(every) - MOST_ROWS:,} more that are less busy.")


def _say_place(instance: Instance, line: ScheduledJob) -> str:
    return say_crew(instance, line) + (f", batch {line.batch}" if line.batch else "")


def _print_work(result: Result) -> None:
    instance, count = result.instance, len(result.timing.order)
    places = np.arange(count) if count <= SHOWN_WHOLE else np.r_[:HEAD, count - TAIL : count]
    lines, names, rows = result.timing.lines(places), instance.context.names, []
    crewed = bool(instance.arrays.beyond_one_resource) and any(say_crew(instance, line) for line in lines)
    for place, row, line, times in zip(
        places.tolist(), result.timing.order[places].tolist(), lines, _times(lines), strict=True
    ):
        cost = f"late: {money(line.cost)}" if line.late else ""
        rows.append(
            [f"{place + 1:,}", line.id, *names[row : row + 1], *[_say_place(instance, line)] * crewed, *times, cost]
        )
    headers = ["#", "Job", *["Name"] * bool(names), *["Resource"] * crewed, "Start", "Finish", "Due", "Penalty"]
    marked = [line.late for line in lines]
    if count > SHOWN_WHOLE:
        rows.insert(HEAD, ["..."] + [""] * (len(headers) - 1))
        marked.insert(HEAD, False)
    print()
    print_table(
        headers, rows, [0] if instance.context.calendar else [0, *range(len(headers) - 4, len(headers) - 1)], marked
    )
    if count > SHOWN_WHOLE:
        print(f"\n{count - HEAD - TAIL:,} jobs are not shown. For all of them, use -o plan.csv.")
