"""Lays out a shop with amounts, batches or longest waits: each job in turn goes into the first gap that holds it.

Pinned jobs go first. The jobs that longest waits tie together are a *train*, and go in at once: if one has to wait too
long, the job that it waits for is taken out again and held back.
"""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.problem.place_kernels import (
    FINISH,
    FIRST_NEED,
    FIRST_USER,
    MODE,
    OTHER,
    PIN,
    RELEASE,
    START,
    Tables,
    breach,
    held_until,
    overwait,
    ready,
    span,
)
from duewise.shop.problem.slate_kernels import FINGER, Slate, put_in, take_out, wipe

GROUP = "fitting"
WAITING, FLOOR, FIRST_FLOOR, TRIES, PINNED_START, PINNED_FINISH = range(6)
"""In `Slate.jobs`: the links within its train that a job still waits for, and how it is held back."""
OF_TRAINS, OF_JOBS = range(2)
AS_WISHED, IN_ANY_MODE, TO_THE_TICK, TRAIN_TRIES = range(4)
"""How a train is tried, in turn. Until the last try, its jobs start at round times."""
PATIENCE = 400
"""A train is given up after so many placings for each of its jobs."""
EXACT_TRIES, LEAP = 30, 8
"""A job that has been held back so often then leaps a further such part of the way that it has come."""


class Trains(NamedTuple):
    """Train t is `members` from `bounds[t]` on. Most are one job.

    Attributes:
        of: Each job's train.
        pinned: The pinned jobs by their pins, the longest first.
        last: No job is held back beyond this time.
    """

    members: Ints
    bounds: Ints
    of: Ints
    pinned: Ints
    last: int


@inlined
def _push(heap: Ints, size: int, keys: Floats, item: int) -> int:
    at = size
    while at and keys[heap[(at - 1) >> 1]] > keys[item]:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = item
    return size + 1


@inlined
def _pop(heap: Ints, size: int, keys: Floats) -> int:
    """Return the item with the lowest key. The heap is then one shorter."""
    lowest: int = heap[0]
    item, at, child = heap[size - 1], 0, 1
    while child < size - 1:
        if child + 1 < size - 1 and keys[heap[child + 1]] < keys[heap[child]]:
            child += 1
        if keys[heap[child]] >= keys[item]:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = item
    return lowest


def _count_links(shop: Tables, trains: Trains, slate: Slate, keys: Floats) -> None:
    """Count what each job waits for in its train, and each train outside. A train has the key of its last job."""
    for train in range(len(slate.trains)):
        slate.trains[train] = 0
        slate.keys[train] = keys[trains.members[trains.bounds[train]]]
    for job in range(len(keys)):
        train = trains.of[job]
        slate.keys[train] = max(slate.keys[train], keys[job])
        slate.jobs[job, WAITING] = 0
        for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
            if trains.of[shop.needs[link, OTHER]] == train:
                slate.jobs[job, WAITING] += 1
            else:
                slate.trains[train] += 1


def _list_jobs(shop: Tables, trains: Trains, slate: Slate, keys: Floats, order: Ints) -> None:
    """Fill `order` by the keys: train after train, and each job after all that it waits for."""
    _count_links(shop, trains, slate, keys)
    free_trains, free_jobs = slate.heaps[OF_TRAINS], slate.heaps[OF_JOBS]
    train_count = job_count = listed = 0
    for train in range(len(slate.trains)):
        if not slate.trains[train]:
            train_count = _push(free_trains, train_count, slate.keys, train)
    while train_count:
        train = _pop(free_trains, train_count, slate.keys)
        train_count -= 1
        for job in trains.members[trains.bounds[train] : trains.bounds[train + 1]]:
            if not slate.jobs[job, WAITING]:
                job_count = _push(free_jobs, job_count, keys, job)
        while job_count:
            job = order[listed] = _pop(free_jobs, job_count, keys)
            job_count -= 1
            listed += 1
            for link in range(shop.jobs[job, FIRST_USER], shop.jobs[job + 1, FIRST_USER]):
                user = shop.users[link, OTHER]
                if trains.of[user] == train:
                    slate.jobs[user, WAITING] -= 1
                    if not slate.jobs[user, WAITING]:
                        job_count = _push(free_jobs, job_count, keys, user)
                else:
                    slate.trains[trains.of[user]] -= 1
                    if not slate.trains[trains.of[user]]:
                        train_count = _push(free_trains, train_count, slate.keys, trains.of[user])


def _reserve_pins(shop: Tables, trains: Trains, slate: Slate, wishes: IntTable, plan: IntTable) -> None:
    for job in trains.pinned:
        if shop.jobs[job, PIN] == NEVER:  # A mirror has no pins.
            return
        least = shop.jobs[job, RELEASE], shop.jobs[job, RELEASE]
        put_in(shop, slate, job, wishes[job], False, least, plan[job])
        if breach(shop, job, plan):
            take_out(shop, slate, plan[job])
            put_in(shop, slate, job, wishes[job], True, least, plan[job])
        slate.jobs[job, PINNED_START], slate.jobs[job, PINNED_FINISH] = plan[job, START], plan[job, FINISH]
    for unit in range(len(slate.units)):
        slate.units[unit, FINGER] = -1


def _place(shop: Tables, slate: Slate, job: int, wishes: IntTable, is_free: bool, plan: IntTable) -> None:
    """Time a job. A pinned one has its room already; if its links put it off, it just counts as that late."""
    start, finish = ready(shop, job, plan)
    if shop.jobs[job, PIN] == NEVER:
        put_in(shop, slate, job, wishes[job], is_free, (max(start, slate.jobs[job, FLOOR]), finish), plan[job])
        return
    start, finish = span(shop, plan[job, MODE], start, finish)
    plan[job, START] = max(start, slate.jobs[job, PINNED_START])
    plan[job, FINISH] = max(finish, slate.jobs[job, PINNED_FINISH])


def _hold_back(shop: Tables, slate: Slate, job: int, step: int, plan: IntTable) -> int:
    """Return a job for which a placed one waits too long, after raising its floor; or -1."""
    for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED]):
        need: int = shop.needs[link, OTHER]
        if overwait(plan, need, job, shop.needs[link]) > 0:
            floor = max(held_until(shop, plan, need, job, shop.needs[link], step), plan[need, START] + 1)
            state = slate.jobs[need]
            state[TRIES] += 1
            if state[TRIES] == 1:
                state[FIRST_FLOOR] = floor
            elif state[TRIES] > EXACT_TRIES:
                floor += (floor - state[FIRST_FLOOR]) // (LEAP * shop.round_step) * shop.round_step
            state[FLOOR] = floor
            return need
    return -1


def _let_go(shop: Tables, slate: Slate, jobs: Ints) -> None:
    for job in jobs:
        slate.jobs[job, FLOOR], slate.jobs[job, TRIES] = shop.jobs[job, RELEASE], 0


def _place_train(
    shop: Tables, slate: Slate, jobs: Ints, last: int, wishes: IntTable, attempt: int, plan: IntTable
) -> bool:
    """Place some jobs so that none waits too long, and say whether that worked. If not, none is placed."""
    _let_go(shop, slate, jobs)
    is_free = attempt != AS_WISHED
    step = 1 if attempt == TO_THE_TICK else shop.round_step
    placed = 0
    patience = PATIENCE * len(jobs)
    while placed < len(jobs):
        _place(shop, slate, jobs[placed], wishes, is_free, plan)
        need = _hold_back(shop, slate, jobs[placed], step, plan)
        placed += 1
        patience -= 1
        is_hopeless = need >= 0 and (patience < 0 or shop.jobs[need, PIN] != NEVER or slate.jobs[need, FLOOR] > last)
        while need >= 0 and placed:
            placed -= 1
            if shop.jobs[jobs[placed], PIN] == NEVER:
                take_out(shop, slate, plan[jobs[placed]])
            if jobs[placed] == need and not is_hopeless:
                break
        if is_hopeless:
            return False
    return True


def total_breach(shop: Tables, plan: IntTable) -> float:
    """Return by how much a plan misses its deadlines, pins and longest waits."""
    missed = 0.0
    for job in range(len(plan)):
        missed += breach(shop, job, plan)
        for link in range(shop.jobs[job, FIRST_NEED], shop.jobs[job + 1, FIRST_NEED] if shop.round_step else 0):
            missed += max(overwait(plan, shop.needs[link, OTHER], job, shop.needs[link]), 0)
    return missed


def fit_all(
    shop: Tables, trains: Trains, slate: Slate, keys: Floats, wishes: IntTable, order: Ints, plan: IntTable
) -> None:
    """Overwrite `plan`, and `order` with the jobs as they were placed. `wishes` is as a plan; see `put_in`."""
    wipe(slate)
    _list_jobs(shop, trains, slate, keys, order)
    _reserve_pins(shop, trains, slate, wishes, plan)
    placed = 0
    while placed < len(order):
        train = trains.of[order[placed]]
        jobs = order[placed : placed + trains.bounds[train + 1] - trains.bounds[train]]
        placed += len(jobs)
        is_placed = False
        for attempt in range(TRAIN_TRIES if len(jobs) > 1 else 0):
            is_placed = is_placed or _place_train(shop, slate, jobs, trains.last, wishes, attempt, plan)
        if not is_placed:
            _let_go(shop, slate, jobs)
            for job in jobs:
                _place(shop, slate, job, wishes, False, plan)


@Kernel
def fit(
    shop: Tables, trains: Trains, slate: Slate, keys: Floats, wishes: IntTable, order: Ints, plan: IntTable
) -> float:
    """Do `fit_all`, and return the plan's breach."""
    fit_all(shop, trains, slate, keys, wishes, order, plan)
    return total_breach(shop, plan)


@Kernel
def breach_of(shop: Tables, plan: IntTable) -> float:
    """Return `total_breach`."""
    return total_breach(shop, plan)
