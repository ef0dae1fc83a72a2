"""Why each late job is late, as far as that can be told without solving again."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.grains import in_grains
from duewise.model.minutes import say_minute
from duewise.model.result import Result
from duewise.model.schedule import moment
from duewise.model.shop import Arrays
from duewise.planning.solving import earliest_finish
from duewise.planning.waits import Stories, Wait, say_material, say_wait
from duewise.single.problem.reduction import doomed_jobs, inherited

STORY_STEPS = 40_000
"""In a shop, the steps before late jobs that are gone through for their longest waits, in all."""
EXACT_BUDGET = 20_000_000
"""On one resource: late jobs times jobs, up to which each late job's soonest finish is worked out."""
CAUSES = {"overdue": "Overdue at the start", "material": "Material comes too late", "time": "No time left"}
"""What makes a job late whatever is done."""
CHOICES = {"pin": "Pinned or frozen too late", "choice": "By choice"}
"""What makes a job late that need not be."""


class Reason(NamedTuple):
    """Its kind is one of `CAUSES` or `CHOICES`. It is `choice` if nothing shows that the job has to be late."""

    kind: Literal["overdue", "material", "time", "pin", "choice"]
    detail: str = ""

    def __str__(self) -> str:
        return ": ".join(filter(None, [(CAUSES | CHOICES)[self.kind], self.detail]))


def late_reasons(result: Result, with_stories: bool = True) -> dict[int, Reason]:
    """Return the reason of each late job, by row."""
    rows = np.flatnonzero(result.timing.late).tolist()
    if not rows:
        return {}
    is_shop = result.instance.arrays.beyond_one_resource
    reasons = _in_a_shop(result, rows, with_stories) if is_shop else _on_one_resource(result, rows)
    return reasons | {row: Reason("overdue") for row in rows if result.instance.arrays.dues[row] < 0}


def _not_before(result: Result, ticks: int) -> str:
    return f"it cannot end before {say_minute(moment(result.instance, ticks))}"


def _on_one_resource(result: Result, rows: list[int]) -> dict[int, Reason]:
    arrays = result.instance.arrays
    doomed = doomed_jobs(arrays, result.timing.late)
    budget = EXACT_BUDGET if (arrays.deadlines != NEVER).any() else EXACT_BUDGET // 20
    is_exact = len(rows) * len(arrays.dues) <= budget
    hard, reasons = inherited(arrays.precedence, arrays.deadlines), {}
    for row in rows:
        soonest = int(earliest_finish(arrays.durations, hard, arrays.precedence.closure([row]))) if is_exact else 0
        if is_exact and soonest > arrays.dues[row]:
            reasons[row] = Reason("time", _not_before(result, soonest))
        elif doomed[row]:
            reasons[row] = Reason("time", "it and what it needs take too long")
        else:
            reasons[row] = Reason("choice", "its time went to other jobs")
    return reasons


def _soonest_finishes(arrays: Arrays) -> list[int]:
    grains = in_grains(arrays)
    return list((grains.earliest[1] * grains.grain).tolist())


def _loosened(arrays: Arrays) -> tuple[list[int], list[int], list[int]]:
    """Return the soonest finishes: as things are, without the pins, and with all material at hand too."""
    shop = arrays.shop
    soonest = unpinned = _soonest_finishes(arrays)
    if (shop.pins != NEVER).any():
        shop = replace(shop, pins=np.full_like(shop.pins, NEVER))
        unpinned = _soonest_finishes(replace(arrays, extras=shop))
    if not shop.releases.any():
        return soonest, unpinned, unpinned
    supplied = replace(shop, releases=np.zeros_like(shop.releases))
    return soonest, unpinned, _soonest_finishes(replace(arrays, extras=supplied))


def _in_a_shop(result: Result, rows: list[int], with_stories: bool) -> dict[int, Reason]:
    instance, stories, reasons = result.instance, Stories(result.timing), {}
    soonest, unpinned, supplied = _loosened(instance.arrays)

    def story_of(row: int) -> list[Wait]:
        return stories.of(row, max(STORY_STEPS // len(rows), 3)) if with_stories else []

    for row in rows:
        due = instance.arrays.dues[row]
        if supplied[row] > due:
            reasons[row] = Reason("time", _not_before(result, unpinned[row]))
        elif unpinned[row] > due:
            reasons[row] = Reason("material", _missing(result, story_of(row)) or _not_before(result, unpinned[row]))
        elif soonest[row] > due:
            reasons[row] = Reason("pin", _not_before(result, soonest[row]))
        else:
            reasons[row] = Reason("choice", _longest_wait(result, story_of(row)))
    return reasons


def _missing(result: Result, story: list[Wait]) -> str:
    """Name the material that a story begins with, if the table tells what it is."""
    first = next((wait for wait in story if wait.cause == "material"), None)
    return say_material(result.instance, first.job) if first else ""


def _longest_wait(result: Result, story: list[Wait]) -> str:
    """Say the longest wait that the plan has chosen, or else the longest that the table has set."""
    waits = (wait for wait in story if wait.cause != "work")
    longest = max(waits, key=lambda wait: (wait.cause not in ("material", "lag"), wait.time), default=None)
    return say_wait(result.instance, longest, named=2) if longest else ""
