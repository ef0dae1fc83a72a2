"""Plans for a deep graph, by a beam that crosses the dates."""

import numpy as np

from duewise.model.arrays import Floats, Ints, grouped, stable_order
from duewise.runtime.clock import Clock
from duewise.single.problem import graph_kernels
from duewise.single.problem.problem import Problem
from duewise.single.search import beam_kernels
from duewise.single.search.beam_kernels import DURATION, HASH, JOB_COLUMNS, LAST, Steps

WIDTHS = (4, 4_000)
EVENNESS = (0.88, 1.0)
"""How far a state is judged only against those with about its own slack. Each beam draws its own."""


def beam(
    problem: Problem,
    rates: Floats,
    answers: Ints,
    guide: Ints | None,
    cells: int,
    clock: Clock,
    rng: np.random.Generator,
) -> Ints | None:
    """Return a placement that fits, after about so many states in all; or none, if each missed a deadline.

    `answers` has a line for each of some placements that are cheap at about these `rates`. A `guide` is a placement
    that fits, and is kept in the beam. A poor one slows it down, since it differs from the others in so many jobs.
    """
    dated, bound = np.flatnonzero(problem.penalties), np.flatnonzero(problem.hard_rows < problem.rows)
    jobs, rows = np.append(bound, dated), np.append(problem.hard_rows[bound], problem.due_rows[dated])
    order, count = stable_order(rows), len(problem)
    jobs, rows, penalties = jobs[order], rows[order], np.append(0 * bound, problem.penalties[dated])[order]
    last = np.ones(count, np.int64)
    np.minimum.at(last, jobs, -np.arange(len(jobs)))
    graph_kernels.inherit.sized(problem.size)(np.arange(count), problem.starts, problem.needs, last)
    table, used = np.zeros((count, JOB_COLUMNS), np.int64), np.flatnonzero(last <= 0)
    table[:, DURATION], table[:, LAST], table[:, HASH] = problem.durations, -last, rng.integers(2**40, size=count)
    guided = np.zeros(len(jobs), bool) if guide is None else guide[jobs] <= rows
    closing = grouped(-last[used], used, len(jobs))
    steps = Steps(jobs, problem.capacities[rows], penalties, rates[rows], guided, *closing)

    width, leads = int(np.clip(cells // (count + len(bound)), *WIDTHS)), int(rng.choice([1, 1, 2, 4]))
    bands, late = np.zeros((width // (3 * leads) + 1, leads)), np.zeros(len(jobs), bool)
    worths = np.ascontiguousarray(np.append(rates, 0)[answers].T)
    search, graph = beam_kernels.beam.sized(50 * width * len(jobs)), (problem.starts, problem.needs)
    if not search(steps, *graph, table, worths, width, bands, rng.uniform(*EVENNESS), clock.flag, late):
        return guide
    on_time = np.ones(count, bool)
    on_time[jobs[late]] = False
    return problem.place(on_time)
