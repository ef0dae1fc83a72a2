"""Anneals a list of the jobs. After each change the jobs are fitted in early, then late, and then early again.

Fitting late, in order of finish, moves the jobs that have time to spare out of the way, so that the last pass begins
with those that have none. Valls, Ballestín and Quintanilla (2005) call that double justification.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, Kernel
from duewise.shop.problem.calendar_kernels import worked
from duewise.shop.problem.fit_kernels import Trains, fit_all, total_breach
from duewise.shop.problem.place_kernels import (
    BASE,
    DEADLINE,
    DUE,
    FINISH,
    FIRST_MODE,
    FIRST_NEED,
    FIRST_USER,
    MODE,
    OTHER,
    PIN,
    RELEASE,
    SLOPE,
    START,
    Tables,
)
from duewise.shop.problem.slate_kernels import ANY_MODE, Slate
from duewise.shop.search.chance_kernels import draw

GROUP = "fitting"
LONGEST_CHAIN = 12
CUT_CHAIN = 0.25
"""The chance that a shift is not handed on along the next link."""
FREEING, CHANGING = 0.3, 0.1
"""The chances that a shifted job takes the mode that ends first, and one by chance."""
LATE_TRIES = 4
"""So many jobs are drawn to find a late one to pull forward."""


class Justifying(NamedTuple):
    """One run.

    Attributes:
        first, last: The temperature falls from one to the other over so many `rounds`.
        shifts: About how many jobs are shifted in a round.
        reach: About how far, in grains.
        breach_cost: What a grain of breach counts as.
        floor: The run ends at this value.
    """

    first: float
    last: float
    rounds: int
    shifts: float
    reach: float
    breach_cost: float
    floor: float
    undated: bool


class Draft(NamedTuple):
    """A plan's table, and its jobs in the order in which they were placed."""

    plan: IntTable
    order: Ints


class Pad(NamedTuple):
    """What a run overwrites: the plan that it is at, those of a round's three passes, and what they are made from."""

    present: Draft
    early: Draft
    late: Draft
    again: Draft
    wishes: IntTable
    keys: Floats
    random: Ints


def _copy(source: Draft, target: Draft) -> None:
    for job in range(len(source.order)):
        target.order[job] = source.order[job]
        for column in range(source.plan.shape[1]):
            target.plan[job, column] = source.plan[job, column]


def _value(shop: Tables, run: Justifying, plan: IntTable) -> float:
    cost = 0.0
    for job in range(len(plan)):
        finish = plan[job, FINISH]
        if run.undated:
            cost = max(cost, float(finish))
        elif finish > shop.jobs[job, DUE]:
            cost += shop.jobs[job, BASE] + shop.jobs[job, SLOPE] * worked(shop.calendar, shop.plan_line, finish)
    missed = total_breach(shop, plan)
    return cost + run.breach_cost * (missed + run.reach) if missed else cost


def _key_by(draft: Draft, column: int, sign: int, keys: Floats) -> None:
    """Give the jobs their times as keys. Among equals the order stays, so that a batch keeps its leader."""
    for at, job in enumerate(draft.order):
        keys[job] = sign * draft.plan[job, column] + at / (2 * len(keys))


def _drawn_job(shop: Tables, pad: Pad, should_be_late: bool) -> int:
    job = 0
    for _ in range(LATE_TRIES if should_be_late else 1):
        job = int(draw(pad.random) * len(pad.keys))
        if pad.present.plan[job, FINISH] > min(shop.jobs[job, DUE], shop.jobs[job, DEADLINE]):
            break
    return job


def _shift_chain(shop: Tables, run: Justifying, pad: Pad) -> None:
    """Move a job's key, and those of a chain of the jobs that would be in its way by their links."""
    is_forward = draw(pad.random) < 0.5
    job = _drawn_job(shop, pad, is_forward)
    distance = run.reach * math.log(draw(pad.random)) ** 2 * (-0.5 if is_forward else 0.5)
    links, column = (shop.needs, FIRST_NEED) if is_forward else (shop.users, FIRST_USER)
    for _ in range(LONGEST_CHAIN):
        pad.keys[job] += distance
        chance, first = draw(pad.random), shop.jobs[job, FIRST_MODE]
        if chance < FREEING:
            pad.wishes[job, MODE] = ANY_MODE
        elif chance < FREEING + CHANGING:
            pad.wishes[job, MODE] = first + int(draw(pad.random) * (shop.jobs[job + 1, FIRST_MODE] - first))
        count = shop.jobs[job + 1, column] - shop.jobs[job, column]
        if not count or draw(pad.random) < CUT_CHAIN:
            return
        job = links[shop.jobs[job, column] + int(draw(pad.random) * count), OTHER]


def _release_backward(shop: Tables, mirror: Tables, plan: IntTable) -> None:
    """Let each job end as late as costs nothing, and no later than the last does."""
    end = 0
    for job in range(len(plan)):
        end = max(end, plan[job, FINISH])
    for job in range(len(plan)):
        finish, due = plan[job, FINISH], shop.jobs[job, DUE]
        is_lost = finish > due and not shop.jobs[job, SLOPE]
        latest = end if is_lost else min(max(finish, due), end)
        mirror.jobs[job, RELEASE] = -min(latest if shop.jobs[job, PIN] == NEVER else finish, shop.jobs[job, DEADLINE])


def _play_round(
    shop: Tables, mirror: Tables, trains: Trains, slate: Slate, run: Justifying, pad: Pad, shifts: int
) -> None:
    _key_by(pad.present, START, 1, pad.keys)
    _copy(pad.present, Draft(pad.wishes, pad.early.order))
    for _ in range(shifts):
        _shift_chain(shop, run, pad)
    fit_all(shop, trains, slate, pad.keys, pad.wishes, pad.early.order, pad.early.plan)
    _key_by(pad.early, FINISH, -1, pad.keys)
    _release_backward(shop, mirror, pad.early.plan)
    fit_all(mirror, trains, slate, pad.keys, pad.early.plan, pad.late.order, pad.late.plan)
    _key_by(pad.late, FINISH, -1, pad.keys)
    fit_all(shop, trains, slate, pad.keys, pad.late.plan, pad.again.order, pad.again.plan)


@Kernel
def justify(
    shop: Tables, mirror: Tables, trains: Trains, slate: Slate, run: Justifying, pad: Pad, best: Draft, stop: Ints
) -> None:
    """Anneal from the plan in `best`, and overwrite it with the best that is met. The mirror's releases change too."""
    _copy(best, pad.present)
    value = least = _value(shop, run, best.plan)
    for number in range(run.rounds):
        if stop[0] or least <= run.floor:
            return
        shifts = 1 + int(-run.shifts * math.log(draw(pad.random))) if number else 0
        _play_round(shop, mirror, trains, slate, run, pad, shifts)
        early_value, again_value = _value(shop, run, pad.early.plan), _value(shop, run, pad.again.plan)
        found = pad.early if early_value < again_value else pad.again
        temperature = run.first * (run.last / run.first) ** (number / run.rounds)
        if min(early_value, again_value) <= value - temperature * math.log(draw(pad.random)):
            value = min(early_value, again_value)
            _copy(found, pad.present)
        if value < least:
            least = value
            _copy(found, best)
