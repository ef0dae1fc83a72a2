"""Moves that put one job on time or let it go, and the heuristics made of them.

`jobs` has a line for each job and one more, with the columns below. A job's PIN is the row that it
asks for itself, and its ROW the least PIN among it and the jobs that need it. `links` holds what
each job needs, and then what needs it. A `journal` line is (job, old ROW, old PIN).

`tree` is a segment tree over the rows: each node holds its rows' spare capacity, and the least spare
capacity of a prefix of them. So the placement fits if `tree[1, 1] >= 0`.
"""

from __future__ import annotations

import math

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import IntTable, Kernel

DURATION, PENALTY, DUE, HARD, PIN, ROW, NEEDS, USERS = range(8)
NEVER_WORTH = 1e30
MAX_EJECTED = 6
"""Jobs let go to make room for one. Longer exchanges are rarely accepted."""
NEAR = 16
"""However large a core is, the nearest draws are from about so many of its jobs."""
SAMPLES = 5
"""Jobs compared for each one that is let go."""


def _zero() -> int:
    """Return a 0 that Numba does not take for a literal, for which it would compile each helper again."""
    return int(np.int64(0))


def _toggle(jobs: IntTable, links: Ints, job: int, journal: IntTable, count: int, steps: int) -> int:
    """Pin a late job or release a pinned one. Return the journal's length, negated if `steps` ran out."""
    index, old = count, jobs[job, ROW]
    pinning = old > jobs[job, DUE]
    journal[count, 0], journal[count, 1], journal[count, 2] = job, old, jobs[job, PIN]
    jobs[job, PIN] = row = jobs[job, DUE] if pinning else jobs[job, HARD]
    for link in range(jobs[job, USERS], jobs[job + 1, USERS]):
        row = min(row, jobs[links[link], ROW])
    jobs[job, ROW] = row
    count += 1
    while index < count and row != old:
        moved = journal[index, 0]
        index += 1
        for arc in range(jobs[moved, NEEDS], jobs[moved + 1, NEEDS]):
            need = links[arc]
            was = new = jobs[need, ROW]
            if pinning:
                new = min(was, row)
            elif was == old:
                new = jobs[need, PIN]
                for link in range(jobs[need, USERS], jobs[need + 1, USERS]):
                    new = min(new, jobs[links[link], ROW])
                    steps -= 1
                    if new == old:
                        break
            if new != was:
                journal[count, 0], journal[count, 1], journal[count, 2] = need, was, jobs[need, PIN]
                jobs[need, ROW] = new
                count += 1
            steps -= 1
            if steps < 0:
                return -count
    return count


def _effect(
    jobs: IntTable, journal: IntTable, first: int, count: int, rates: Floats, row: int
) -> tuple[int, float, int]:
    """Return what a move adds in penalty and in priced work, and the work that it takes out of `row`.

    With `row` below zero, the last is all the work that moved.
    """
    penalty, priced, work = 0, 0.0, 0
    for index in range(first, count):
        job, old = journal[index, 0], journal[index, 1]
        new = jobs[job, ROW]
        penalty += jobs[job, PENALTY] * ((new > jobs[job, DUE]) - (old > jobs[job, DUE]))
        priced += jobs[job, DURATION] * (rates[new] - rates[old])
        if (old != new and row < 0) or old <= row < new:
            work += jobs[job, DURATION]
    return penalty, priced, work


def _book(tree: IntTable, row: int, amount: int) -> None:
    node = len(tree) // 2 + row
    tree[node, 0] += amount
    tree[node, 1] = tree[node, 0]
    while node > 1:
        node >>= 1
        tree[node, 0] += amount
        tree[node, 1] = min(tree[2 * node, 1], tree[2 * node, 0] + tree[2 * node + 1, 1])


def _enter(jobs: IntTable, journal: IntTable, first: int, count: int, tree: IntTable) -> None:
    """Bring the tree up to date with one move."""
    for index in range(first, count):
        job, old = journal[index, 0], journal[index, 1]
        if old != jobs[job, ROW]:
            _book(tree, old, jobs[job, DURATION])
            _book(tree, jobs[job, ROW], -jobs[job, DURATION])


def _undo(jobs: IntTable, journal: IntTable, first: int, count: int, tree: IntTable, entered: int) -> None:
    """Take back the journal from `first` on. Its lines before `entered` are in the tree."""
    for index in range(count - 1, first - 1, -1):
        job, old = journal[index, 0], journal[index, 1]
        if index < entered and old != jobs[job, ROW]:
            _book(tree, jobs[job, ROW], jobs[job, DURATION])
            _book(tree, old, -jobs[job, DURATION])
        jobs[job, ROW], jobs[job, PIN] = old, journal[index, 2]


@Kernel
def appraise(
    jobs: IntTable,
    links: Ints,
    journal: IntTable,
    rates: Floats,
    steps: int,
    stop: Ints,
    costs: Floats,
    works: Floats,
) -> None:
    """Write what toggling each job would cost at `rates`, and the work that it would move."""
    zero = _zero()
    for job in range(len(costs)):
        costs[job], works[job] = NEVER_WORTH, 1.0
        if jobs[job, PENALTY] and not stop[0]:
            count = _toggle(jobs, links, job, journal, zero, steps)
            penalty, priced, work = _effect(jobs, journal, zero, abs(count), rates, zero - 1)
            if count > 0 and (work or penalty):
                costs[job], works[job] = penalty + priced, max(work, 0.01)
            elif jobs[job, ROW] <= jobs[job, DUE]:  # It is held by a later job, or holds too many to count.
                costs[job], works[job] = jobs[job, PENALTY], max(work, jobs[job, DURATION], 0.01)
            _undo(jobs, journal, zero, abs(count), journal, zero)


def _sift(heap: Ints, size: int, keys: Floats, job: int) -> None:
    """Put `job` in the place of the heap's root."""
    slot = 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and keys[heap[child + 1]] < keys[heap[child]]:
            child += 1
        if keys[heap[child]] >= keys[job]:
            break
        heap[slot], slot = heap[child], child
    heap[slot] = job


@Kernel
def shed(jobs: IntTable, links: Ints, journal: IntTable, by_due: Ints, keys: Floats, spare: Ints, stop: Ints) -> None:
    """Go through the rows, and where one is overfull, release the jobs of least key that are due by it.

    `spare` is each row's own capacity less its own work, and is kept up to date.
    """
    zero, heap = _zero(), np.zeros(len(by_due), np.int64)
    size, cursor, slack = zero, 0, 0
    for row in range(len(spare) - 1):
        slack += spare[row]
        while cursor < len(by_due) and jobs[by_due[cursor], DUE] == row:
            job = by_due[cursor]
            cursor += 1
            if jobs[job, PIN] == row:
                slot = size
                size += 1
                while slot and keys[heap[(slot - 1) >> 1]] > keys[job]:
                    heap[slot], slot = heap[(slot - 1) >> 1], (slot - 1) >> 1
                heap[slot] = job
        while slack < 0 and size and not stop[0]:
            job = heap[0]
            count = _toggle(jobs, links, job, journal, zero, zero + 2**60)
            if jobs[job, ROW] <= row and keys[job] < NEVER_WORTH:  # It would free nothing yet.
                _undo(jobs, journal, zero, count, journal, zero)
                keys[job] = NEVER_WORTH
                _sift(heap, size, keys, job)
                continue
            size -= 1
            _sift(heap, size, keys, heap[size])
            for index in range(count):
                moved, old = journal[index, 0], journal[index, 1]
                spare[old] += jobs[moved, DURATION]
                spare[jobs[moved, ROW]] -= jobs[moved, DURATION]
                slack += jobs[moved, DURATION] if jobs[moved, ROW] > row else 0


@Kernel
def fill(jobs: IntTable, links: Ints, journal: IntTable, wishes: Ints, tree: IntTable, steps: int, stop: Ints) -> None:
    """Put each late job of `wishes` on time, in that order, if it fits."""
    zero = _zero()
    for job in wishes:
        if jobs[job, ROW] > jobs[job, DUE] and not stop[0]:
            count = _toggle(jobs, links, job, journal, zero, steps)
            entered = max(count, zero)
            _enter(jobs, journal, zero, entered, tree)
            if count < 0 or tree[1, 1] < 0:
                _undo(jobs, journal, zero, abs(count), tree, entered)


def _draw(state: Ints, below: int) -> int:
    state[0] = state[0] * 48271 % 2147483647
    return int(state[0] * below // 2147483647)


@Kernel
def anneal(
    jobs: IntTable,
    links: Ints,
    journal: IntTable,
    core: Ints,
    due_by: Ints,
    tree: IntTable,
    rates: Floats,
    moves: int,
    heat: float,
    first_credit: float,
    steps: int,
    state: Ints,
    stop: Ints,
) -> None:
    """Exchange jobs of `core`, cooling from `heat`: put a late one on time, and release others until it fits.

    `core` is sorted by due row, and `due_by[r]` of its jobs are due by row r. At first, freed time
    counts at `first_credit` times its price, which smooths the landscape; at the end only the penalty counts.
    """
    zero, spread = _zero(), 3
    while len(core) >> spread > NEAR:
        spread += 1
    for move in range(moves):
        job = core[_draw(state, len(core))]
        if stop[0]:
            return
        left = 1 - move / moves
        credit = first_credit * left
        allowed = -heat * left * math.log((_draw(state, zero + 2**20) + 1) / 2**20)
        count = _toggle(jobs, links, job, journal, zero, steps)
        penalty, priced, _ = _effect(jobs, journal, zero, abs(count), rates, zero)
        if count < 0 or penalty + credit * priced > allowed:
            _undo(jobs, journal, zero, abs(count), tree, zero)
            continue
        change = penalty + credit * priced
        _enter(jobs, journal, zero, count, tree)
        for _ in range(MAX_EJECTED):
            if tree[1, 1] >= 0 or change > allowed:
                break
            node, before = 1, 0
            while node < len(tree) // 2:
                node *= 2
                if before + tree[node, 1] >= 0:
                    before += tree[node, 0]
                    node += 1
            row, best, best_score = node - len(tree) // 2, -1, NEVER_WORTH
            tried = 0
            for _ in range(4 * SAMPLES if due_by[row] else 0):
                near = int(due_by[row]) - 1  # Jobs due just before the row are drawn more often.
                other = core[near - _draw(state, 1 + (near >> (spread - _draw(state, zero + 4))))]
                if other == job or jobs[other, ROW] != jobs[other, DUE] or tried == SAMPLES:
                    continue
                tried += 1
                after = _toggle(jobs, links, other, journal, count, steps)
                penalty, priced, work = _effect(jobs, journal, count, abs(after), rates, row)
                _undo(jobs, journal, count, abs(after), tree, zero)
                if after > 0 and work and (penalty + credit * priced) / min(work, -tree[1, 1]) < best_score:
                    best, best_score = other, (penalty + credit * priced) / min(work, -tree[1, 1])
            if best < 0:
                break
            after = _toggle(jobs, links, best, journal, count, steps)
            penalty, priced, _ = _effect(jobs, journal, count, after, rates, row)
            _enter(jobs, journal, count, after, tree)
            change, count = change + penalty + credit * priced, after
        if tree[1, 1] < 0 or change > allowed:
            _undo(jobs, journal, zero, count, tree, count)
            continue
        for index in range(count):  # A job that was carried on time asks to stay so.
            moved = journal[index, 0]
            if jobs[moved, ROW] < journal[index, 1] and jobs[moved, ROW] <= jobs[moved, DUE]:
                jobs[moved, PIN] = min(jobs[moved, DUE], jobs[moved, HARD])
