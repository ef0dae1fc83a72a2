"""A beam over the sets of done jobs, which settles one job after another in order of date.

A state's NET is its WORK less what of that would have to be done later anyway, in SHARES of a unit. Its KIND is a hash
of the done jobs that still matter, so states of one kind have the same future. `done` has a column for each state, its
SLOT. Only the *contested* jobs, which some states have done and others not, are ever copied or priced again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from duewise.model.arrays import Bools, Floats, Ints
from duewise.runtime.jit import FloatTable, IntTable, Kernel, inlined

GROUP = "long components"
PENALTY, WORK, NET, KIND, SLOT, TRAIL, GUIDED, CHOICE = range(8)
DURATION, LAST, HASH, CREDIT, PRICED, SEEN, CONTESTED, JOB_COLUMNS = range(8)
AS_IT_IS, PULLED, LATE = range(3)
SHARES = 64
REFRESH = 16
"""Steps between two pricings of the contested jobs."""
GAPS = (701, 132, 23, 4, 1)


class Steps(NamedTuple):
    """The job of each step is done within its `rooms` of work, or pays its penalty. Without one it must be done.

    `guide` is what some plan that fits does at each step. The jobs whose LAST step it is are
    `closing[closing_starts[step]:closing_starts[step + 1]]`.
    """

    jobs: Ints
    rooms: Ints
    penalties: Ints
    rates: Floats
    guide: Bools
    closing_starts: Ints
    closing: Ints


@inlined
def _price(jobs: IntTable, worths: FloatTable, job: int, rate: float, stamp: int) -> None:
    """Set the work that doing a job now spares later, at the rates at which it would be done otherwise."""
    if jobs[job, PRICED] != stamp:
        share = 0.0
        for sample in range(worths.shape[1]):
            share += 1.0 if worths[job, sample] >= rate else worths[job, sample] / rate
        jobs[job, CREDIT], jobs[job, PRICED] = int(jobs[job, DURATION] * SHARES * share / worths.shape[1]), stamp


def _refresh(
    jobs: IntTable,
    worths: FloatTable,
    done: NDArray[np.uint8],
    contested: Ints,
    size: int,
    states: IntTable,
    count: int,
    step: int,
    rate: float,
) -> int:
    """Work out each NET anew, and return how many jobs are still contested."""
    kept = 0
    for state in range(count):
        states[state, NET] = states[state, WORK] * SHARES
    for job in contested[:size]:
        holders = 0
        if jobs[job, LAST] >= step:
            _price(jobs, worths, job, rate, step + 1)
            for state in range(count):
                holders += done[job, states[state, SLOT]]
        if 0 < holders < count:
            contested[kept] = job
            kept += 1
            for state in range(count):
                states[state, NET] -= jobs[job, CREDIT] * done[job, states[state, SLOT]]
        else:
            jobs[job, CONTESTED] = 0
            for slot in range(done.shape[1]):
                done[job, slot] = holders > 0
    return kept


def _undominated(children: IntTable, count: int, order: Ints, table: Ints) -> int:
    """List the children by work, less those that another of their kind beats in both work and penalty."""
    for child in range(count):
        order[child] = child
    for gap in GAPS:
        for index in range(gap, count):
            child, place = order[index], index
            work, penalty = children[child, WORK], children[child, PENALTY]
            while place >= gap and (children[order[place - gap], WORK], children[order[place - gap], PENALTY]) > (
                work,
                penalty,
            ):
                order[place] = order[place - gap]
                place -= gap
            order[place] = child
    for cell in range(len(table)):
        table[cell] = -1
    kept = 0
    for index in range(count):
        child = order[index]
        cell = children[child, KIND] & (len(table) - 1)
        while table[cell] >= 0 and children[table[cell], KIND] != children[child, KIND]:
            cell = (cell + 1) & (len(table) - 1)
        if table[cell] >= 0 and children[table[cell], PENALTY] <= children[child, PENALTY]:
            children[table[cell], GUIDED] |= children[child, GUIDED]
        else:
            table[cell] = order[kept] = child
            kept += 1
    return kept


def _narrow(
    children: IntTable,
    order: Ints,
    count: int,
    width: int,
    rate: float,
    evenness: float,
    keys: Floats,
    bands: FloatTable,
) -> int:
    """Keep at most `width`. Each is judged mainly against those of about its own NET and lead, to keep a range."""
    least, most, behind, ahead = 2**62, -(2**62), 2**62, -(2**62)
    for child in order[:count]:
        net, lead = children[child, NET], children[child, WORK] * SHARES - children[child, NET]
        least, most, behind, ahead = min(least, net), max(most, net), min(behind, lead), max(ahead, lead)
    per_net, per_lead = bands.shape[0] / ((most - least) * 1.001 + 1), bands.shape[1] / ((ahead - behind) * 1.001 + 1)
    for line in range(bands.shape[0]):
        for column in range(bands.shape[1]):
            bands[line, column] = np.inf
    low, high = np.inf, -np.inf
    for judging in (False, True):
        for index in range(count):
            net, work = children[order[index], NET], children[order[index], WORK]
            band = int((net - least) * per_net), int((work * SHARES - net - behind) * per_lead)
            key = children[order[index], PENALTY] + rate * (net - least) / SHARES
            if judging:
                keys[index] = key = key - evenness * bands[band]
                low, high = min(low, key), max(high, key)
            else:
                bands[band] = min(bands[band], key)
    sure = 0
    for _ in range(20):
        middle, below = (low + high) / 2, 0
        for index in range(count):
            below += keys[index] < middle
        low, high, sure = (middle, high, below) if below < width else (low, middle, sure)
    kept, spare = 0, width - 1 - sure
    for index in range(count):
        tied = spare > 0 and low <= keys[index] <= high
        if tied or keys[index] < low or children[order[index], GUIDED]:
            order[kept] = order[index]
            kept += 1
            spare -= tied
    return kept


@Kernel
def beam(
    steps: Steps,
    starts: Ints,
    needs: Ints,
    jobs: IntTable,
    worths: FloatTable,
    width: int,
    bands: FloatTable,
    evenness: float,
    stop: Ints,
    late: Bools,
) -> bool:
    """Mark the steps at which the best state let its job be late. Say whether the beam got to the end."""
    done, contested = np.zeros((len(jobs), width), np.uint8), np.zeros(len(jobs), np.int64)
    states, children = np.zeros((width, 8), np.int64), np.zeros((2 * width, 8), np.int64)
    order, stack, users = np.zeros(2 * width, np.int64), np.zeros(len(jobs), np.int64), np.zeros(width, np.int64)
    trails, keys = np.empty((len(late) * width + 1, 2), np.int32), np.zeros(2 * width)
    cells = 4
    while cells < 4 * width:
        cells *= 2
    table, states[0, GUIDED] = np.zeros(cells, np.int64), steps.guide.any()
    count, size, trailed, visit, rate, stamp = len(late[:1]), len(late[:0]), 1, 0, 0.0, 0
    for step in range(len(late)):
        if stop[0] or not count:
            return False
        if step % REFRESH == 0:
            rate, stamp = steps.rates[step], step + 1
            size = _refresh(jobs, worths, done, contested, size, states, count, step, rate)
        for job in steps.closing[steps.closing_starts[step] : steps.closing_starts[step + 1]]:
            for state in range(count if jobs[job, CONTESTED] else 0):
                states[state, KIND] -= jobs[job, HASH] * done[job, states[state, SLOT]]
                states[state, NET] += jobs[job, CREDIT] * done[job, states[state, SLOT]]
        first, born = steps.jobs[step], len(late[:0])
        for state in range(count):
            slot, work, net, kind = states[state, SLOT], states[state, WORK], states[state, NET], states[state, KIND]
            stack[0], height, visit = first, 1 - int(done[first, slot]), visit + 1
            choice = PULLED if height else AS_IT_IS
            while height and work <= steps.rooms[step]:
                height -= 1
                job = stack[height]
                work, net = work + jobs[job, DURATION], net + jobs[job, DURATION] * SHARES
                if jobs[job, LAST] > step:
                    _price(jobs, worths, job, rate, stamp)
                    net, kind = net - jobs[job, CREDIT], kind + jobs[job, HASH]
                for arc in range(starts[job], starts[job + 1]):
                    if not done[needs[arc], slot] and jobs[needs[arc], SEEN] != visit:
                        jobs[needs[arc], SEEN], stack[height] = visit, needs[arc]
                        height += 1
            fits, may_wait = work <= steps.rooms[step], choice == PULLED and steps.penalties[step] > 0
            for column in range(CHOICE):
                children[born, column] = children[born + fits, column] = states[state, column]
            if fits:
                children[born, WORK], children[born, NET], children[born, KIND] = work, net, kind
                children[born, CHOICE] = choice
                children[born, GUIDED] &= steps.guide[step] or not may_wait
                born += 1
            if may_wait:
                children[born, PENALTY] += steps.penalties[step]
                children[born, CHOICE] = LATE
                children[born, GUIDED] &= not (steps.guide[step] and fits)
                born += 1
        count = _undominated(children, born, order, table)
        if count > width:
            count = _narrow(children, order, count, width, rate, evenness, keys, bands)
        for slot in range(width):
            users[slot] = 0
        for state in range(count):
            users[children[order[state], SLOT]] += 1
            for column in range(CHOICE + 1):
                states[state, column] = children[order[state], column]
        free = 0
        for state in range(count):
            slot = states[state, SLOT]
            if states[state, CHOICE] == LATE:
                trails[trailed, 0], trails[trailed, 1], states[state, TRAIL] = step, states[state, TRAIL], trailed
                trailed += 1
            elif states[state, CHOICE] == PULLED:
                if users[slot] > 1:
                    while users[free]:
                        free += 1
                    for job in contested[:size]:
                        done[job, free] = done[job, slot]
                    states[state, SLOT] = slot = free
                    users[free] = 1
                stack[0], height, done[first, slot] = first, 1, 1
                while height:
                    height -= 1
                    job = stack[height]
                    if not jobs[job, CONTESTED]:
                        jobs[job, CONTESTED], contested[size] = 1, job
                        size += 1
                    for arc in range(starts[job], starts[job + 1]):
                        if not done[needs[arc], slot]:
                            done[needs[arc], slot], stack[height] = 1, needs[arc]
                            height += 1
    trail = states[states[:count, PENALTY].argmin(), TRAIL] if count else 0
    while trail:
        late[trails[trail, 0]], trail = True, trails[trail, 1]
    return count > 0
