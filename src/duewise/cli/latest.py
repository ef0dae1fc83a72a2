"""`duewise latest`."""

import duewise
from duewise.cli.asking import answer
from duewise.cli.options import Files, Json, SavedPlan, Seed, TimeLimit, reads_jobs
from duewise.cli.sources import source_of
from duewise.reading.mapping import ReadOptions


@reads_jobs
def latest(
    file: Files = None,
    plan: SavedPlan = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show how late each job may start, or its material arrive, before the cost rises."""
    source = source_of(file, reading)
    answer(source, plan, reading, as_json, lambda subject: duewise.latest_starts(subject, time_limit, seed))
