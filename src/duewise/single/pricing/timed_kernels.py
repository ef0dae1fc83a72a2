"""Prices on chains whose jobs run one after another, each paying for the very time that it takes up.

That proves more than paying the rate at a due date, wherever one date pulls a long run of jobs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.runtime.jit import IntTable, Kernel
from duewise.single.pricing.course_kernels import Course, begin_turn, end_turn

GROUP = "long components"
END, ROW, PAID, BEFORE, SETTER = range(5)


class Chains(NamedTuple):
    """The columns of `Problem` by these names. `dates` ends with a NEVER."""

    bounds: Ints
    durations: Ints
    penalties: Ints
    due_rows: Ints
    hard_rows: Ints
    dates: Ints


def _choose(chains: Chains, chain: int, course: Course, prices: Ints, labels: IntTable, previous: Ints) -> int:
    """Return the first job that the cheapest timing of a chain pins to its date, or -1. `previous` lists the rest.

    Walking back, a label is the time by which the next job must END, that time's ROW, what was PAID so far, the price
    of all the time BEFORE it, and the last job pinned. It lives only if it has paid less than those that end later.
    The two halves of `labels` take turns.
    """
    bounds, durations, penalties, due_rows, hard_rows, dates = chains
    rates, last, old, new, count = course.rates, len(dates) - 1, 0, len(labels) // 2, 1
    labels[0, END], labels[0, ROW], labels[0, PAID] = NEVER, last, 0
    labels[0, BEFORE], labels[0, SETTER] = prices[last], -1
    for job in range(bounds[chain + 1] - 1, bounds[chain] - 1, -1):
        due, hard, duration, stake = due_rows[job], hard_rows[job], durations[job], penalties[job] * course.scale
        label, kept, least, late = old, new, 2**62, labels[old, END] > dates[due]
        while late or label < old + count:
            if late and (label == old + count or labels[label, END] <= dates[due]):
                time, row, before, paid = dates[due], due, prices[due], labels[label - 1, PAID]
                previous[job], setter, late = labels[label - 1, SETTER], job, False
            else:
                time, row, before = labels[label, END], labels[label, ROW], labels[label, BEFORE]
                paid, setter = labels[label, PAID] + stake * late, labels[label, SETTER]
                label += 1
            if time > dates[hard]:
                time, row, before = dates[hard], hard, prices[hard]
            paid += before
            if time < NEVER:
                time -= duration
                while row and dates[row - 1] >= time:
                    row -= 1
                before = prices[row] - (rates[row] * (dates[row] - time) if row < last else 0)
            if time >= 0 and paid - before < least:
                least = paid - before
                labels[kept, END], labels[kept, ROW], labels[kept, PAID] = time, row, least
                labels[kept, BEFORE], labels[kept, SETTER] = before, setter
                kept += 1
        old, new, count = new, old, kept - new
    return int(labels[old + count - 1, SETTER])


@Kernel
def climb_timed(chains: Chains, course: Course, stop: Ints) -> None:
    """Run a course on chains that can meet their deadlines."""
    bounds, durations, penalties, due_rows, hard_rows, dates = chains
    labels, previous = np.zeros((2 * len(durations) + 4, 5), np.int64), np.zeros(len(durations), np.int64)
    prices, pinned, work = np.zeros(len(dates), np.int64), np.zeros(len(durations), np.int64), course.work
    for turn in range(len(course.steps)):
        line, total, penalty = begin_turn(course, turn), 0, 0
        for row in range(len(dates)):
            total += course.rates[row] * course.lengths[row] if row < len(dates) - 1 else 0
            prices[row], work[row] = total, 0
        for chain in range(len(bounds) - 1):
            if stop[0]:
                return
            job = _choose(chains, chain, course, prices, labels, previous)
            while job >= 0:
                pinned[job], job = turn + 1, previous[job]
            time, row, placed = NEVER, len(dates) - 1, len(dates) - 1
            for job in range(bounds[chain + 1] - 1, bounds[chain] - 1, -1):
                limit = min(hard_rows[job], due_rows[job]) if pinned[job] == turn + 1 else hard_rows[job]
                if dates[limit] < time:
                    time, row = dates[limit], limit
                on_time = time <= dates[due_rows[job]]
                penalty += 0 if on_time else penalties[job]
                placed = min(placed, limit, due_rows[job] if on_time else limit)
                if line >= 0:
                    course.answers[line, job] = placed
                if time < NEVER:
                    start = time - durations[job]
                    while row and dates[row - 1] >= start:
                        work[row] += time - dates[row - 1]
                        time, row = dates[row - 1], row - 1
                    work[row] += time - start
                    time = start
        if not end_turn(course, turn, penalty * course.scale):
            return
