"""`duewise explain`."""

from typing import Annotated

import typer

import duewise
from duewise.cli.asking import answer
from duewise.cli.options import File, Json, SavedPlan, Seed, TimeLimit, reads_jobs
from duewise.reading.mapping import ReadOptions


@reads_jobs
def explain(
    file: File,
    job: Annotated[str, typer.Argument(metavar="JOB", help="The job's id.")],
    plan: SavedPlan = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Say why a job is late and what keeping it on time would cost."""
    answer(file, plan, reading, as_json, lambda subject: duewise.explain(subject, job, time_limit, seed))
