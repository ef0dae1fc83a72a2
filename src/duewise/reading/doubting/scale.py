"""Work that is out of all proportion to the file's dates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.errors import Caveat, quoted
from duewise.model.instance import Instance
from duewise.model.numbers import counted
from duewise.reading.building.build import Jobs
from duewise.reading.meaning.durations import unit_seconds
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import ask

YEARS_LATE, TIMES_THE_SPAN = 3, 10
"""Work is absurd if it ends so long after the last date, and takes so many times the time that the dates span."""
HUNDREDFOLD = 100
"""It also is if it ends a year late, and takes so many times that time."""
TWOFOLD = 2
"""Work that ends a year late, and takes so many times that time, is worth a caveat."""
YEARS_APART = 10
"""A start so long after all the others is a slip, even with no due date to show it."""
_SMALLER_UNITS = ("hours", "minutes", "seconds")


def question_scale(proposal: Proposal, jobs: Jobs, instance: Instance) -> Iterator[Caveat]:
    """Ask if no plan can end within years of the last date. Once that is answered, only say it."""
    dues = np.array([own for own in jobs.draft.times.get("due", ()) if own is not None], float)
    if not jobs.values.calendar or not len(dues):
        return
    week = jobs.values.week.week_length
    year = 52 * week
    last = max(dues.max(), 0)
    span = max(last - min(dues.min(), 0), week)
    work = _least_time(instance)

    def is_absurd(seconds: float) -> bool:
        is_far = seconds - last > YEARS_LATE * year and seconds > TIMES_THE_SPAN * span
        return bool(is_far or (seconds - last > year and seconds > HUNDREDFOLD * span))

    if work - last <= year or work <= TWOFOLD * span:
        return
    layout, given, unit = proposal.layout, proposal.given, jobs.values.unit
    header = layout.header("duration")
    years = counted(round(work / year), "year")
    text = f"The work takes at least {years}, and the due dates span {counted(round(span / week), 'week')}."
    if proposal.is_plant and "duration" not in layout.columns:
        yield Caveat(f"{text} Check the quantities, the rates and the counts of machines.")
        return
    if not is_absurd(work) or given.unit or given.count or given.is_saved or layout.own_format:
        yield Caveat(f"{text} Check {quoted(header)}, --unit and --count.")
        return
    answers: list[dict[str, Any]] = []
    if (
        "duration" in layout.columns
        and proposal.profile(layout.columns["duration"][0]).numbers
        and not layout.unit("duration")
    ):
        shares = {
            own: unit_seconds(own, jobs.values.week) / unit_seconds(unit, jobs.values.week) for own in _SMALLER_UNITS
        }
        units = [own for own, share in shares.items() if share < 1 and not is_absurd(work * share)]
        units.sort(key=lambda own: work * shares[own] > TWOFOLD * span)  # The largest that fits comes first.
        answers += [{"unit": own} for own in units]
    if not instance.resources and not is_absurd(float(instance.arrays.durations.max())):
        answers.append({"count": "unlimited"})
    answers.append({"count": "1"} if layout.tool or not instance.resources else {"unit": unit})
    question = f"Is {quoted(header)} really each job's time, and are there no more to do them?"
    raise ask(f"{layout.where}: {text[0].lower()}{text[1:]} {question}", *answers, column=header)


def question_far_start(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    """Ask if a job is held to a start that comes years after all the others, and after its own due date."""
    draft, layout = jobs.draft, jobs.layout
    starts = np.nan_to_num(draft.planned.starts)
    if proposal.settings.starts != "hold" or draft.planned.instants is None or len(starts) < 2:
        return
    year = 52 * jobs.values.week.week_length
    row = int(starts.argmax())
    others = max(np.delete(starts, row).max(), 0)
    if starts[row] - others <= YEARS_LATE * year:
        return
    due = draft.times["due"][row] if "due" in draft.times else None
    is_far = starts[row] - others > YEARS_APART * year if due is None else starts[row] - due > YEARS_LATE * year
    if not is_far:
        return
    header = layout.header("start")
    text = (
        f"{layout.table.place(row, header)}: it is {(starts[row] - others) / year:,.0f} years after every other start."
    )
    if not proposal.given.starts and not proposal.given.is_saved:
        raise ask(f"{text} Mend it, or say whether starts bind.", {"starts": "free"}, {"starts": "hold"}, column=header)
    yield Caveat(text)


def _least_time(instance: Instance) -> float:
    """Return the working seconds of the longest job, or of the busiest resource, that a due date bears on."""
    arrays = instance.arrays
    matters = arrays.dues != NEVER
    matters[arrays.precedence.needs] = True
    durations = np.where(matters, arrays.durations, 0).astype(float) * 3600 / arrays.time_scale
    if not arrays.extras:
        return float(durations.sum())
    modes, resources = arrays.extras.modes, arrays.extras.resources
    is_fixed = np.diff(modes.starts) == 1
    by_crew = np.bincount(modes.crews[modes.starts[:-1]], durations * is_fixed, len(modes.members))
    loads = np.zeros(len(resources))
    for members, load in zip(modes.members, by_crew.tolist(), strict=True):
        loads[list(members)] += load
    counts = np.array([each.count or np.inf for each in resources], float)
    shared = durations[~is_fixed].sum() / max(counts.sum(), 1)
    return float(max(durations.max(initial=0), (loads / counts).max(initial=0), shared))
