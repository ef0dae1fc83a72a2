"""Where in a break a job ends, which working ticks do not say.

Work ends as the break begins. A milestone can be held until later in it: by its own release or pin, or by a link with
no lag from something that is. Such a link to the finish of a job with work holds it until work resumes.
"""

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints
from duewise.model.axis import WorkingTicks
from duewise.model.shop import FROM_START, TO_FINISH, Arrays, Dates

UNHELD = -NEVER


def _own_holds(dates: Dates, milestones: Bools) -> Ints:
    """Return the instant of each milestone's release or pin, or UNHELD."""
    releases = np.where(dates.releases == NEVER, UNHELD, dates.releases)
    pins = np.where(dates.pins == NEVER, UNHELD, dates.pins)
    return np.where(milestones, np.maximum(releases, pins), UNHELD)


def _holding_links(arrays: Arrays, milestones: Bools) -> list[tuple[int, int, bool]]:
    """Return (need, job, from its start) for the links with no lag that bear on a finish, in precedence order."""
    links = arrays.shop.links
    to_finish = milestones[links.after] | (links.types & TO_FINISH > 0)
    chosen = np.flatnonzero(to_finish & (links.lags == 0))
    positions = np.argsort(arrays.precedence.order)
    chosen = chosen[np.argsort(positions[links.after[chosen]], kind="stable")]
    from_start = links.types[chosen] & FROM_START > 0
    return list(zip(links.before[chosen].tolist(), links.after[chosen].tolist(), from_start.tolist(), strict=True))


def finish_instants(arrays: Arrays, axis: WorkingTicks, starts: Ints, finishes: Ints) -> Ints:
    """Return the first instant at which each job of a plan can be said to end."""
    ended = axis.instants(finishes)
    if not (arrays.extras and arrays.dates):
        return ended
    milestones = starts == finishes
    resumed = axis.instants(finishes, resumed=True)
    found = np.clip(_own_holds(arrays.dates, milestones), ended, resumed)
    begun = axis.instants(starts, resumed=True)
    for need, job, from_start in _holding_links(arrays, milestones):
        hold = begun[need] if from_start and not milestones[need] else found[need]
        if hold > found[job]:
            found[job] = hold if milestones[job] else resumed[job]
    return found


def last_finish_instants(arrays: Arrays, axis: WorkingTicks, finishes: Ints, milestones: Bools, limits: Ints) -> Ints:
    """Return the last instant of each of `finishes` that keeps the job, and all that it holds, within `limits`."""
    ended = axis.instants(finishes)
    resumed = axis.instants(finishes, resumed=True)
    found = np.where(milestones | (limits >= resumed), np.minimum(limits, resumed), ended)
    for need, job, from_start in reversed(_holding_links(arrays, milestones)):
        if found[job] < found[need] and (milestones[need] or not from_start):
            found[need] = found[job] if milestones[need] else ended[need]
    return found


def can_pass_a_date(arrays: Arrays, axis: WorkingTicks) -> bool:
    """Say whether a job can be held past its due date or deadline within one break, where ticks would not show it."""
    assert arrays.dates
    milestones = arrays.durations == 0
    modes = arrays.shop.modes
    can_work = np.isin(np.arange(len(milestones)), modes.jobs[modes.durations > 0])
    holds = _own_holds(arrays.dates, milestones)
    anywhere = np.zeros(len(holds), bool)  # Held by work that resumes, so in whichever break the plan has it.
    for need, job, from_start in _holding_links(arrays, milestones):
        holds[job] = max(holds[job], holds[need])
        anywhere[job] |= anywhere[need] or (from_start and can_work[need]) or (can_work[job] and holds[need] != UNHELD)
    held = np.flatnonzero(anywhere | (holds != UNHELD))
    for dates in (arrays.dates.dues[held], arrays.dates.deadlines[held]):
        ticks = axis.ticks(dates)
        resumed = axis.instants(ticks, resumed=True)
        in_break = (ticks >= 0) & (dates < resumed)
        passed = anywhere[held] | ((dates < holds[held]) & (holds[held] <= resumed))
        if (in_break & passed).any():
            return True
    return False
