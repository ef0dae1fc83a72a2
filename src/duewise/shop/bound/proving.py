"""The exact bound that some prices prove, on a fine grid. `checking/tariff.py` finds the same."""

import numpy as np

from duewise.checking.tariff import MAX_WORK
from duewise.model.arrays import NEVER, Floats, Ints, offsets
from duewise.model.certificate import WHOLE_SHARE
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop.bound import proof_kernels as kernels
from duewise.shop.bound.proof_kernels import MAX_CHARGE, Prices, Walk
from duewise.shop.bound.sharing import highest_links
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import Proof

MAX_FINE_CELLS = 40_000
MAX_TABLE_CELLS = 20_000_000
"""Cells times resources, and cells times the tables that are open at once."""
MAX_SHARING_WORK = 150_000_000
"""Cells times the modes of each job times its shares beyond the first. `check` takes a few seconds for so many."""
SLIGHTEST_SHARE = 0.02
"""A link with less is dropped. It would add next to nothing, and each takes time to check."""


def _whole_shares(problem: Problem, shares: Floats) -> tuple[Ints, Ints]:
    """Return each job's link with the highest share, or -1; and the shares in parts, with the rest on that link."""
    before = problem.grains.shop.links.before
    highest = highest_links(problem, shares)
    parts = np.where(highest | (shares < SLIGHTEST_SHARE), 0, shares * WHOLE_SHARE).astype(np.int64)
    parts[highest] = WHOLE_SHARE - np.bincount(before, parts, len(problem))[before[highest]]
    ties = np.full(len(problem), -1)
    ties[before[highest]] = np.flatnonzero(highest)
    return ties, parts


def _in_depth(problem: Problem, kept: Ints) -> Ints:
    """Return the jobs, each soon after all that it waits for by these links. The largest branch comes first."""
    links = problem.grains.shop.links
    needs: list[list[int]] = [[] for _ in range(len(problem))]
    for need, job in zip(links.before[kept].tolist(), links.after[kept].tolist(), strict=True):
        needs[job].append(need)
    sizes = [1.0] * len(problem)
    for job in problem.grains.order.tolist():
        sizes[job] += sum(sizes[need] for need in needs[job])
        needs[job].sort(key=sizes.__getitem__)
    walk: list[int] = []
    is_seen = [False] * len(problem)
    path = np.setdiff1d(np.arange(len(problem)), links.before[kept]).tolist()
    while path:
        if not needs[path[-1]]:
            walk.append(path.pop())
        elif not is_seen[need := needs[path[-1]].pop()]:
            is_seen[need] = True
            path.append(need)
    return np.array(walk, np.int64)


def _tables(walk: Ints, firsts: Ints, users: Ints) -> Ints:
    """Return the table that holds what each job is owed, or -1. A table is used again once its job is walked."""
    tables, bounds, heads = [-1] * len(walk), firsts.tolist(), users.tolist()
    spare: list[int] = []
    made = 0
    for job in walk.tolist():
        if tables[job] >= 0:
            spare.append(tables[job])
        for user in heads[bounds[job] : bounds[job + 1]]:
            if tables[user] < 0 and spare:
                tables[user] = spare.pop()
            elif tables[user] < 0:
                tables[user] = made
                made += 1
    return np.array(tables, np.int64)


def _edges(problem: Problem, ties: Ints) -> Ints:
    """Return for each job a start at which one of its cells should begin."""
    grains, links = problem.grains, problem.grains.shop.links
    lengths = np.where(links.types & FROM_START, 0, grains.shortest[links.before])
    leads = np.where(links.types & TO_FINISH, grains.longest[links.after], 0)
    gaps = np.append(links.lags + lengths - leads, 0)[ties].tolist()
    parents = np.append(links.after, -1)[ties].tolist()
    edges = np.where(grains.dues == NEVER, grains.earliest[0], grains.dues - grains.shortest).tolist()
    for job in grains.order[::-1].tolist():
        if parents[job] >= 0:
            edges[job] = edges[parents[job]] - gaps[job]
    return np.array(edges, np.int64)


def _walk(problem: Problem, parts: Ints) -> Walk:
    """Return the walk, with no origins yet."""
    grains, links = problem.grains, problem.grains.shop.links
    kept = problem.by_need[parts[problem.by_need] > 0]
    order = _in_depth(problem, kept)
    firsts = offsets(np.bincount(links.before[kept], minlength=len(problem)))
    jobs = np.zeros((len(problem) + 1, kernels.FIRST_ARC + 1), np.int64)
    jobs[:-1, kernels.EARLIEST] = grains.earliest[0]
    jobs[:-1, kernels.LATEST] = grains.last_finishes
    jobs[:-1, kernels.LONGEST] = grains.longest
    jobs[:-1, kernels.TABLE] = _tables(order, firsts, links.after[kept])
    jobs[:, kernels.FIRST_ARC] = firsts
    return Walk(order, jobs, np.column_stack([kept, links.after[kept], parts[kept]]))


def _checkable_cells(problem: Problem, walk: Walk) -> int:
    """Return how many cells `check` takes, with room for rounding them up."""
    modes = problem.grains.shop.modes
    further_shares = np.maximum(np.diff(walk.jobs[:, kernels.FIRST_ARC]) - 1, 0)
    sharing = int(further_shares @ np.diff(modes.starts))
    charging = len(modes.crews) * modes.table.shape[1]
    return min(MAX_SHARING_WORK // max(sharing, 1), MAX_WORK // (2 * max(charging + sharing, 1)))


def _scale(problem: Problem, highest_price: float, step: int, span: int) -> int:
    """Return what costs can be multiplied by, with no charge above the limit; 0 if nothing will do."""
    grains = problem.grains
    last = span + step + int(grains.earliest[1].max()) + int(grains.longest.max())
    dearest = int(np.abs(grains.bases).max()) + int(grains.slopes.max()) * last
    return min(
        MAX_CHARGE // max(dearest, int(highest_price * span * 1.01) + 1),
        2**20 * span * int(grains.shop.parts.max(initial=1)),
    )


def _whole_prices(knots: IntTable, spacing: int, step: int, scale: int) -> Prices:
    within = np.arange((knots.shape[1] - 1) * spacing) % spacing
    left = np.repeat(knots[:, :-1], spacing, axis=1)
    right = np.repeat(knots[:, 1:], spacing, axis=1)
    rates = np.pad((left * (spacing - within) + right * within) // spacing, ((0, 0), (0, 2)))
    return Prices(rates, (np.cumsum(rates, axis=1) - rates) * step, step, scale)


def prove(
    problem: Problem, shares: Floats, prices: Floats, cell: int, horizon: int, cells: int, clock: Clock
) -> Proof | None:
    """Return the exact bound of coarse prices, with about so many cells of starts up to a horizon."""
    ties, parts = _whole_shares(problem, shares)
    walk = _walk(problem, parts)
    arcs = max(int(np.diff(walk.jobs[:, kernels.FIRST_ARC]).max()), 1)
    tables = int(walk.jobs[:-1, kernels.TABLE].max()) + 1
    span = max(cell * prices.shape[1], horizon)
    cells = min(cells, MAX_FINE_CELLS, MAX_TABLE_CELLS // max(len(prices), tables + arcs))
    cells = min(cells, _checkable_cells(problem, walk))
    step = -(-span // max(cells, 1))
    spacing = max(1, cell // step)
    count = -(-span // (step * spacing))
    shop, uses = problem.grains.shop, problem.uses
    most_units = (shop.loads[uses.modes, uses.slots] / shop.parts[uses.resources]).max(initial=1)
    scale = _scale(problem, float(prices.max(initial=0) * most_units) / cell, step, count * spacing * step)

    times = (np.arange(count + 1) * spacing + 0.5) * step
    centres = (np.arange(prices.shape[1]) + 0.5) * cell
    knots = np.zeros((len(prices), count + 1), np.int64)
    for own, row in zip(knots, prices / shop.parts[:, None], strict=True):
        own[:] = np.interp(times, centres, row) * (scale / cell) * (times < centres[-1] + cell)
    if not knots.any():
        return None
    whole = _whole_prices(knots, spacing, step, scale)

    earliest = problem.grains.earliest[0]
    walk.jobs[:-1, kernels.ORIGIN] = earliest - (earliest - _edges(problem, ties)) % step
    width = count * spacing + 3
    values = np.zeros(len(problem), np.int64)
    rows, bests, owed = (np.zeros((size, width), np.int64) for size in (kernels.LEAST + 1, arcs, tables))
    cheapest = kernels.cheapest_starts.sized(len(problem) * count * spacing)
    cheapest(problem.tables, whole, walk, rows, bests, owed, values, clock.flag)
    clock.check()
    rents = zip(whole.totals[:, -1].tolist(), shop.capacities.tolist(), strict=True)
    total = sum(values.tolist()) - sum(rent * capacity for rent, capacity in rents)
    return Proof(-(-total // scale), step, spacing, scale, knots, ties, parts, (prices, cell))
