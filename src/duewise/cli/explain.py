"""`duewise explain`."""

from typing import Annotated

import typer

import duewise
from duewise.cli.asking import answer
from duewise.cli.options import Files, Json, SavedPlan, Seed, TimeLimit, reads_jobs
from duewise.cli.sources import source_of
from duewise.reading.mapping import ReadOptions


@reads_jobs
def explain(
    *,
    file: Files = None,
    job: Annotated[str, typer.Argument(metavar="JOB", help="The job's id.")],
    plan: SavedPlan = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    reading: ReadOptions,
) -> None:
    """Say why a job is late and what keeping it on time would cost."""
    source = source_of(file, reading, then="JOB")
    answer(source, plan, reading, as_json, lambda subject: duewise.explain(subject, job, time_limit, seed))
