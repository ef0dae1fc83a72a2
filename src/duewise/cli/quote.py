"""`duewise quote`."""

from typing import Annotated

import typer

import duewise
from duewise.cli.asking import answer
from duewise.cli.options import File, Json, SavedPlan, Seed, TimeLimit, reads_jobs, split_ids
from duewise.reading.settings import ReadOptions


@reads_jobs
def quote(
    file: File,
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
    resource: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Who or what does the new job.")] = None,
    order: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of new jobs, in place of --duration.")
    ] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Give the earliest due date for a new job or order that makes no other job late."""

    def ask(subject: duewise.Instance | duewise.Result) -> duewise.Quote:
        instance = subject.instance if isinstance(subject, duewise.Result) else subject
        settings = instance.context.settings
        shared = {
            name: settings[name]
            for name in ("start", "hours", "holidays", "timezone", "local_zone", "unit", "several", "point")
            if name in settings
        }
        jobs = duewise.read(order, like={"settings": shared | {"columns": {"due": ""}}}) if order else None
        return duewise.quote(
            subject, duration, split_ids(after, instance.rows), time_limit, seed, resource=resource, order=jobs
        )

    answer(file, plan, reading, as_json, ask)
