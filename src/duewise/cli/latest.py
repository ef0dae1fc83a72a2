"""`duewise latest`."""

import duewise
from duewise.cli.asking import answer
from duewise.cli.options import File, Json, SavedPlan, Seed, TimeLimit, reads_jobs
from duewise.reading.mapping import ReadOptions


@reads_jobs
def latest(
    file: File,
    plan: SavedPlan = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show how late each job may start, or its material arrive, before the cost rises."""
    answer(file, plan, reading, as_json, lambda subject: duewise.latest_starts(subject, time_limit, seed))
