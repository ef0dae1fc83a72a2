"""How much later each job of a plan could start."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.axis import WorkingTicks
from duewise.model.breaks import last_finish_instants
from duewise.model.errors import printable
from duewise.model.instance import Instance
from duewise.model.minutes import say_minute
from duewise.model.result import Result
from duewise.model.schedule import Moment, Timing, datetimes, for_json, moments, say_span
from duewise.planning.solving import plan_for, say_frozen
from duewise.planning.variants import table_dates
from duewise.retiming.backward import costless_ends, latest_ticks, with_hours_to_every_date


class Latest(NamedTuple):
    """Some jobs' latest starts, and the working time from their planned starts to those; None for any time."""

    starts: list[Moment | None]
    rooms: list[int | float | None]


def latest_of(timing: Timing, rows: Ints) -> Latest:
    """Return how late some jobs may start, with every unit's sequence kept, at no more cost."""
    timing = with_hours_to_every_date(timing)
    instance, line = timing.instance, timing.instance.arrays.shop.usual_line
    ticks = latest_ticks(timing, costless_ends(timing))
    known = ticks[rows] != NEVER
    rooms = line.works(np.where(known, ticks[rows], 0)) - line.works(timing.starts[rows])
    if isinstance(instance.axis, WorkingTicks):
        starts = datetimes(instance, _latest_instants(timing, instance.axis, ticks)[rows])
    else:
        starts = moments(instance, ticks[rows])
    return Latest(starts, [instance.time(room) if has else None for room, has in zip(rooms, known, strict=True)])


def _latest_instants(timing: Timing, axis: WorkingTicks, ticks: Ints) -> Ints:
    """Work starts as late as the end of a break, but a milestone only as far into it as the dates allow."""
    arrays = timing.instance.arrays
    lengths = timing.finishes - timing.starts
    resumed = axis.instants(ticks, resumed=True)
    if lengths.all():
        return resumed
    dates = table_dates(timing.instance)
    costly = (arrays.penalties > 0) | (arrays.shop.rates > 0)
    limits = np.minimum(dates.deadlines, np.where(costly & ~timing.late, dates.dues, NEVER))
    limits = np.where((arrays.shop.pins != NEVER) & (lengths == 0), timing.finish_instants, limits)
    if arrays.undated:
        limits = np.minimum(limits, timing.finish_instants.max())
    finishes = np.where(ticks == NEVER, NEVER, ticks + lengths)
    return np.where(lengths == 0, last_finish_instants(arrays, axis, finishes, lengths == 0, limits), resumed)


class LatestStart(NamedTuple):
    """A job's start in the plan, the latest that costs no more, and the working time between; None for any time."""

    id: str
    start: Moment
    latest_start: Moment | None
    room: int | float | None


@dataclass(frozen=True)
class LatestStarts:
    """The answer of `latest_starts`: the jobs in order of start. Printing it gives `text`."""

    jobs: list[LatestStart]
    text: str

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise latest --json` prints it."""
        return {"jobs": [{name: for_json(value) for name, value in job._asdict().items()} for job in self.jobs]}

    def __str__(self) -> str:
        return self.text


def latest_starts(subject: Instance | Result, time_limit: float | None = 10, seed: int = 0) -> LatestStarts:
    """Return how late each job may start, or its material arrive, before the plan's cost rises.

    Every unit keeps its sequence, every batch its jobs, and later jobs move as needed. All the jobs may use their room
    at once. Frozen jobs have none.
    """
    result = plan_for(subject, time_limit, seed)
    instance, timing = result.instance, result.timing
    columns = result.order, timing.start_moments(timing.order), *latest_of(timing, timing.order)
    jobs = list(map(LatestStart, *columns))
    tight = sum(job.latest_start == job.start for job in jobs)
    width = min(max((len(job.id) for job in jobs), default=0), 30)
    lines = [f"{tight:,} of {len(jobs):,} jobs cannot start later without raising the cost.{say_frozen(result)}", ""]
    lines += [
        f"{printable(job.id):{width}}  starts {say_minute(job.start)}; {_say_room(instance, job)}" for job in jobs
    ]
    return LatestStarts(jobs, "\n".join(lines))


def _say_room(instance: Instance, job: LatestStart) -> str:
    if job.room is None:
        return "any later time costs no more"
    if job.latest_start == job.start:
        return "no later"
    return f"at the latest {say_minute(job.latest_start)}" + (f" (+{say_span(instance, job.room)})" if job.room else "")
