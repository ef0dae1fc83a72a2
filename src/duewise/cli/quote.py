"""`duewise quote`."""

from dataclasses import replace
from typing import Annotated

import typer

import duewise
from duewise.cli.asking import answer, instance_of
from duewise.cli.options import Files, Json, SavedPlan, Seed, Spread, TimeLimit, reads_jobs, split_ids
from duewise.cli.output import tell
from duewise.cli.sources import source_of
from duewise.reading.mapping import ReadOptions, Settings
from duewise.reading.opening import snapshot
from duewise.reading.read import path_of, read_as

_SHARED = ("start", "hours", "holidays", "timezone", "local_zone", "unit", "several", "point")
"""The settings of the main table by which an order's is read too."""


@reads_jobs
def quote(
    file: Files = None,
    duration: Annotated[
        str | None, typer.Option(metavar="D", help="The new job's working time, such as 3 or 90m.")
    ] = None,
    after: Annotated[
        list[str] | None, typer.Option(metavar="IDS", help="The jobs that it needs, such as cut,weld.")
    ] = None,
    plan: SavedPlan = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    resource: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Who or what does the new job, such as Fitters[300%].")
    ] = None,
    order: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of new jobs, in place of --duration.")
    ] = None,
    confidence: Annotated[
        str | None, typer.Option(metavar="SHARE", help="Give a date that is kept with this chance, such as 90%.")
    ] = None,
    spread: Spread = None,
    *,
    reading: ReadOptions,
) -> None:
    """Give the earliest due date for a new job or order that makes no other job late."""

    def ask(subject: duewise.Instance | duewise.Result) -> duewise.Quote:
        instance = instance_of(subject)
        jobs = _read_order(order, instance) if order else None
        needs = split_ids(after, instance.rows)
        return duewise.quote(
            subject, duration, needs, time_limit, seed,
            resource=resource, order=jobs, confidence=confidence, spread=spread,
        )  # fmt: skip

    answer(source_of(file, reading), plan, reading, as_json, ask)


def _read_order(file: str, main: duewise.Instance) -> duewise.Instance:
    """Read a table of new jobs by the main one's calendar, and tell what could change the quote."""
    shared = {name: value for name, value in main.context.settings.items() if name in _SHARED}
    settings = Settings.of({"columns": {"due": ""}}, shared)
    order = read_as(snapshot(file), path_of(file), replace(settings, of_shop=main.resources), [])
    for caveat in order.caveats:
        tell(f"note: {file}: {caveat}")
    return order
