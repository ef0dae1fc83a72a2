"""OR-Library's `wt` files: for each instance, n durations, then n penalties, then n due dates."""

import re

from duewise.model.errors import InputError, quoted
from duewise.reading.cells.grid import Grid
from duewise.reading.mapping import Settings


def from_orlib(name: str, text: str, settings: Settings) -> Grid:
    """Return one instance, with jobs J1, J2, ..."""
    named = re.search(r"wt(\d{1,6})[^/\\]*$", name)
    jobs = settings.jobs if settings.jobs is not None or not named else int(named[1])
    if jobs is None or jobs < 1:
        raise InputError(f"{name}: the file does not say how many jobs an instance has. Give --jobs, 1 or more")
    if bad := re.search(r"(?<!\S)(?!-?\d+(?!\S))\S+", text):
        raise InputError(
            f"{name}, line {text.count(chr(10), 0, bad.start()) + 1}: {quoted(bad[0])} is not a whole number"
        )
    numbers = text.split()
    count, rest = divmod(len(numbers), 3 * jobs)
    if rest or not count:
        raise InputError(
            f"{name}: its {len(numbers):,} numbers do not make whole instances of {jobs:,} jobs. Check --jobs"
        )
    chosen = 1 if settings.instance is None and count == 1 else settings.instance
    if chosen is None or not 1 <= chosen <= count:
        raise InputError(f"{name}: it holds {count:,} instances. Choose one from 1 to {count} with --instance")
    own = numbers[3 * jobs * (chosen - 1) : 3 * jobs * chosen]
    rows = [[f"J{job + 1}", *own[job::jobs]] for job in range(jobs)]
    return Grid(name, [["id", "duration", "penalty", "due"], *rows], records=True, typed=False)
