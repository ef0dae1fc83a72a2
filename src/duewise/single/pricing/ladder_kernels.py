"""Builds the rungs of `ladders.py`, and answers prices on them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.jit import IntTable, Kernel
from duewise.single.pricing.course_kernels import Course, begin_turn, end_turn
from duewise.single.pricing.flow_kernels import LABEL, close

GROUP = "long components"


class Rungs(NamedTuple):
    """A job that misses a rung does its work at the rung's `nexts` instead of its `rows`.

    The rungs `heads[firsts[rung]:firsts[rung + 1]]` are then missed too.
    """

    jobs: Ints
    rows: Ints
    nexts: Ints
    firsts: Ints
    heads: Ints


@Kernel
def choose_rows(
    user_starts: Ints,
    users: Ints,
    due_rows: Ints,
    hard_rows: Ints,
    likely: Ints,
    finest: int,
    sharpness: float,
    plain: int,
    ends: Ints,
    rows: Ints,
) -> bool:
    """Write each job's rungs, from the last job back, to `rows[ends[job + 1]:ends[job]]`. Say whether they fit."""
    room = hard_rows.max() + 2
    own, merged, count = np.zeros(room, np.int64), np.zeros(room, np.int64), 0
    for job in range(len(due_rows) - 1, -1, -1):
        size = 0
        for arc in range(user_starts[job], user_starts[job + 1]):
            mine, theirs, end, length = 0, ends[users[arc] + 1], ends[users[arc]], 0
            while mine < size or theirs < end:
                row = min(own[mine] if mine < size else room, rows[theirs] if theirs < end else room)
                mine += mine < size and own[mine] == row
                theirs += theirs < end and rows[theirs] == row
                merged[length] = row
                length += 1
            own, merged, size = merged, own, length
        if count + size + 1 > len(rows):
            return False
        due, last = due_rows[job], -1
        for index in range(size + 1):
            row = own[index] if index < size else room
            if size > plain:
                step = finest
                while 2 * step * sharpness <= abs(row - likely[job]):
                    step *= 2
                row += -row % step
            if last < due < min(row, hard_rows[job]):
                rows[count] = last = due
                count += 1
            if last < row < hard_rows[job]:
                rows[count] = last = row
                count += 1
        ends[job] = count
    return True


@Kernel
def link(user_starts: Ints, users: Ints, hard_rows: Ints, ends: Ints, rungs: Rungs) -> None:
    """Fill in the rungs from their rows. To miss one is to miss the one before, and each user's last up to it."""
    cursors, count, rows = np.zeros(len(users), np.int64), 0, rungs.rows
    for job in range(len(ends) - 2, -1, -1):
        for arc in range(user_starts[job], user_starts[job + 1]):
            cursors[arc] = ends[users[arc] + 1]
        for rung in range(ends[job + 1], ends[job]):
            for arc in range(user_starts[job], user_starts[job + 1]):
                other = cursors[arc]
                while other < ends[users[arc]] and rows[other] <= rows[rung]:
                    other += 1
                if other > cursors[arc]:
                    rungs.heads[count], cursors[arc] = other - 1, other
                    count += 1
            if rung > ends[job + 1]:
                rungs.heads[count] = rung - 1
                count += 1
            rungs.firsts[rung + 1], rungs.jobs[rung] = count, job
            rungs.nexts[rung] = rows[rung + 1] if rung + 1 < ends[job] else hard_rows[job]


@Kernel
def climb_rungs(
    rungs: Rungs,
    durations: Ints,
    penalties: Ints,
    due_rows: Ints,
    earliest: Ints,
    forest: IntTable,
    course: Course,
    stop: Ints,
) -> None:
    """Run a course. `earliest` is the placement that misses no rung."""
    count, rates, work = len(rungs.rows), course.rates, course.work
    weights, labels = np.zeros(count, np.int64), np.zeros((count + 3, 2), np.int64)
    works, stakes, base = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(len(work), np.int64)
    for rung in range(count):
        job = rungs.jobs[rung]
        works[rung], stakes[rung] = durations[job], penalties[job] * course.scale * (rungs.rows[rung] == due_rows[job])
    for job in range(len(earliest)):
        base[earliest[job]] += durations[job]
    for turn in range(len(course.steps)):
        line, penalty = begin_turn(course, turn), 0
        for rung in range(count):
            weights[rung] = works[rung] * (rates[rungs.rows[rung]] - rates[rungs.nexts[rung]]) - stakes[rung]
        missed = close(forest, labels, count, rungs.firsts, rungs.heads, weights, stop)
        if missed < 0:
            return
        for row in range(len(work)):
            work[row] = base[row]
        for job in range(len(earliest) if line >= 0 else 0):
            course.answers[line, job] = earliest[job]
        for rung in range(count):
            if forest[rung, LABEL] >= missed:
                penalty += stakes[rung]
                work[rungs.rows[rung]] -= works[rung]
                work[rungs.nexts[rung]] += works[rung]
                if line >= 0:
                    course.answers[line, rungs.jobs[rung]] = rungs.nexts[rung]
        if not end_turn(course, turn, penalty):
            return
