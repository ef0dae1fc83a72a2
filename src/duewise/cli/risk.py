"""`duewise risk`."""

from typing import Annotated

import typer

import duewise
from duewise.cli.asking import answer
from duewise.cli.options import Files, Json, SavedPlan, Seed, Spread, TimeLimit, reads_jobs
from duewise.cli.showing import print_risk
from duewise.cli.sources import source_of
from duewise.reading.mapping import ReadOptions


@reads_jobs
def risk(
    file: Files = None,
    plan: SavedPlan = None,
    spread: Spread = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="How often to carry the plan out; 1,000.")] = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Carry a plan out many times with durations that vary, and give each order's chance."""

    def ask(subject: duewise.Instance | duewise.Result) -> duewise.Risk:
        return duewise.risk(subject, spread, runs=runs, seed=seed, time_limit=time_limit)

    answer(source_of(file, reading), plan, reading, as_json, ask, print_risk)
