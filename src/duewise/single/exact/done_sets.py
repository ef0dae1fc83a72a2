"""An exact program for small problems of any shape, in plain Python and with numbers of any size."""

import numpy as np

from duewise.model.arrays import Ints
from duewise.runtime.clock import Clock
from duewise.single.problem.problem import Problem


def done_sets(problem: Problem, incumbent: Ints, budget: int, clock: Clock) -> Ints | None:
    """Return an optimal placement, or None if that takes more than `budget` states.

    Going through the dates in order, a state is the load so far and which of the jobs that still matter
    are done. Sets of jobs are the bits of an integer.
    """
    durations, starts, needs = problem.durations.tolist(), problem.starts.tolist(), problem.needs.tolist()
    closures: list[int] = []
    for job in range(len(problem)):
        closures.append(1 << job)
        for need in needs[starts[job] : starts[job + 1]]:
            closures[job] |= closures[need]
    to_beat = problem.penalty(incumbent) - problem.sunk
    events = sorted(
        (int(row), -job, int(penalty))
        for job in range(len(problem))
        for row, penalty in ((problem.due_rows[job], problem.penalties[job]), (problem.hard_rows[job], to_beat))
        if row < problem.rows
    )
    matters = [0]
    for _, negated, _ in reversed(events):
        matters.append(matters[-1] | closures[-negated])
    matters.pop()

    states = {(0, 0): (0, 0)}  # (done, load) -> (penalty, late jobs)
    for row, negated, penalty in events:
        clock.check()
        budget -= len(states)
        if budget < 0:
            return None
        closure, capacity, later = closures[-negated], int(problem.capacities[row]), matters.pop()
        works: dict[int, int] = {}
        steps = []
        for (done, load), (cost, late) in states.items():
            missing = closure & ~done
            if missing not in works:
                works[missing] = _work(missing, durations)
            if load + works[missing] <= capacity:
                steps.append((load + works[missing], cost, (done | closure) & later, late))
            if missing and cost + penalty < to_beat:
                steps.append((load, cost + penalty, done & later, late | 1 << -negated))
        states, cheapest = {}, dict[int, int]()
        for load, cost, done, late in sorted(steps):
            if cost < cheapest.get(done, to_beat):
                cheapest[done], states[done, load] = cost, (cost, late)
    if not states:
        return incumbent
    _, late = min(states.values())
    return problem.place(np.array([not late >> job & 1 for job in range(len(problem))], bool))


def _work(jobs: int, durations: list[int]) -> int:
    work = 0
    while jobs:
        job = jobs.bit_length() - 1
        work, jobs = work + durations[job], jobs ^ 1 << job
    return work
