"""The compact relaxation (P2), solved by cutting planes with the paper's relaxed separation oracle.

The variables are cumulative: `deferred[i, j]` is the extent to which job j runs after date i, the sum of
the paper's x[i][j'] over j' up to j. (D1) and (D3) then say that it rises along a path and falls with
the date. Every cover row wants it large, so it is needed only where a job is due by one of its own path's
dates; elsewhere it takes the value of the next such job at the last such date, or 1.
"""

from dataclasses import dataclass

import numpy as np

from duewise.model.arrays import Bools, Floats, Ints
from duewise.model.errors import InputError
from duewise.rounding.chains import Chains
from duewise.rounding.suffixes import Family, canonical_family, shortfalls
from duewise.runtime.clock import Clock
from duewise.runtime.highs import Program, Rows

MAX_CELLS = 30_000_000
"""Jobs times dates; several arrays of this size are alive at once."""
MAX_VARIABLES = 1_000_000
TOLERANCE = 1e-6
"""A row may miss by this share of its Theta, a little more than HiGHS allows itself."""
ROWS_PER_ROUND = 40
"""Neighbouring dates have nearly the same row, so a round adds only the worst of each stretch of dates."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A point of (P2) that the oracle accepts.

    Attributes:
        deferred: For each date and job, the extent to which the job runs after the date.
        value: Its cost, in the instance's penalties.
        bound: At most the optimum, whatever HiGHS's rounding errors, in units of `Chains.unit`.
        rounds: How many times rows were added.
    """

    deferred: Floats
    value: float
    bound: int
    rounds: int


def lateness(chains: Chains, deferred: Floats) -> Floats:
    """Return the paper's U: the extent to which each job is late."""
    late = np.zeros(len(chains.levels))
    dated = np.flatnonzero(chains.levels < len(chains.dates))
    late[dated] = deferred[chains.levels[dated], dated]
    return late


def given_up(chains: Chains, deferred: Floats, boost: float) -> Bools:
    """Return the paper's L: the jobs that are late to an extent of at least `1 / boost`."""
    return lateness(chains, deferred) * boost >= 1 - 1e-9


def cover_rows(chains: Chains, family: Family, capped: bool = True) -> tuple[Ints, Ints]:
    """Return the rows (D2) of a family as `(weights, Theta)`: `(weights * deferred).sum(axis=1) >= Theta`.

    A job's weight is what it adds to the (capped) work of the suffix that begins with it.
    """
    theta = shortfalls(chains, family)
    cuts = (chains.bounds[:-1, None] + family).T
    behind = chains.work_before[cuts][:, chains.path_of] - chains.work_before[1:]
    weights = np.clip(theta[:, None] - behind, 0, chains.durations) if capped else chains.durations
    return np.where(np.arange(len(chains.durations)) < cuts[:, chains.path_of], weights, 0), theta


def size_fault(chains: Chains) -> str:
    """Say why the relaxation is too large to build, or return nothing."""
    cells = len(chains.levels) * len(chains.dates)
    if cells > MAX_CELLS:
        return f"jobs times distinct due dates is {cells:,}, and the limit is {MAX_CELLS:,}"
    sizes = [(path.stop - path.start) * len(set(chains.levels[path].tolist())) for path in chains.paths]
    if sum(sizes) // 2 > MAX_VARIABLES:
        return f"its linear program would have about {sum(sizes) // 2:,} variables, and the limit is {MAX_VARIABLES:,}"
    return ""


def solve_relaxation(chains: Chains, boost: float, capped: bool = True, clock: Clock | None = None) -> Relaxation:
    """Add violated rows until the point meets those of the canonical families of I and of I[L].

    `boost` (the paper's gamma log k) sets L. Without `capped`, the rows are plain capacity rows.
    Raises `ArithmeticError` if HiGHS cannot solve the program, which takes numbers of extreme range.
    """
    if fault := size_fault(chains):
        raise InputError(fault)
    variables, smaller, larger = _variables(chains)
    count = int(variables.max(initial=-1)) + 1
    dated = np.flatnonzero(chains.levels < len(chains.dates))
    own = variables[chains.levels[dated], dated]
    coin = 2.0 ** (int(chains.penalties.max(initial=0)) // 10**6).bit_length()  # A power of two divides exactly.
    clock = clock or Clock()
    program = Program(np.bincount(own, chains.penalties[dated] / coin, count).astype(float), np.ones(count), clock)
    program.add(Rows.ordering(smaller, larger))
    original, added = canonical_family(chains), set[bytes]()
    late, bound, rounds = np.zeros(len(chains.levels)), 0.0, 0
    while True:
        deferred = _most_deferred(chains, late)
        families = [original]
        if capped:
            families.append(canonical_family(chains, given_up(chains, deferred, boost)))
        blocks = [_violated(chains, family, capped, deferred, variables, added) for family in families]
        if not any(len(block.limits) for block in blocks):
            value = (chains.sunk + float(chains.penalties @ late)) * chains.unit
            return Relaxation(deferred, value, chains.sunk + int(np.ceil(bound)), rounds)
        for block in blocks:
            program.add(block)
        solution = program.relax()
        if solution is None:
            raise ArithmeticError("HiGHS could not solve the cover relaxation")
        late[dated] = np.where(solution.values[own] < 1e-10, 0, solution.values[own].clip(0, 1))
        bound, rounds = max(bound, program.safe_bound(solution.prices) * coin), rounds + 1


def _variables(chains: Chains) -> tuple[Ints, Ints, Ints]:
    """Return the variable that stands for each (date, job), or -1; and the pairs that must be in order."""
    variables = np.full((len(chains.dates), len(chains.levels)), -1, np.int64)
    smaller, larger, count = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], 0
    for path in chains.paths:
        levels = chains.levels[path]
        own = np.unique(levels[levels < len(chains.dates)]).tolist()
        previous = np.full(len(levels), -1)
        for level, following in zip(own, [*own[1:], len(chains.dates)], strict=False):
            due = np.flatnonzero(levels <= level)
            numbers = count + np.arange(len(due))
            earlier = levels[due] < level
            smaller += [numbers[:-1], numbers[earlier]]
            larger += [numbers[1:], previous[due[earlier]]]
            previous = np.append(numbers, -1)[np.searchsorted(due, np.arange(len(levels)))]
            variables[level:following, path], count = previous, count + len(due)
    return variables, np.concatenate(smaller), np.concatenate(larger)


def _most_deferred(chains: Chains, late: Floats) -> Floats:
    """Return the largest point with this lateness: the least U among the later jobs that are due by each date."""
    values, ranks = np.unique(np.append(late, 1.0), return_inverse=True)
    # Raising each path above those before it lets one running minimum serve all of them.
    raised = chains.path_of * len(values)
    table = np.where(chains.levels <= np.arange(len(chains.dates))[:, None], ranks[:-1], ranks[-1]) + raised
    deferred: Floats = values[np.minimum.accumulate(table[:, ::-1], axis=1)[:, ::-1] - raised]
    return deferred


def _violated(
    chains: Chains, family: Family, capped: bool, deferred: Floats, variables: Ints, added: set[bytes]
) -> Rows:
    """Return the family's worst rows, each divided by its Theta. No row is returned twice, so the loop ends."""
    weights, theta = cover_rows(chains, family, capped)
    missing = (theta - (weights * deferred).sum(axis=1)) / np.maximum(theta, 1)
    keys = {date: family[:, date].tobytes() + b"%d" % date for date in np.flatnonzero(missing > TOLERANCE).tolist()}
    fresh = np.array([date for date, key in keys.items() if key not in added], np.int64)
    dates = [int(part[np.argmax(missing[part])]) for part in np.array_split(fresh, ROWS_PER_ROUND) if len(part)]
    added.update(keys[date] for date in dates)
    rows, jobs = np.nonzero(weights[dates])
    at = np.array(dates, np.int64)[rows]
    count = int(variables.max(initial=0)) + 1
    cells, merged = np.unique(rows * count + variables[at, jobs], return_inverse=True)
    values = -np.bincount(merged, weights[at, jobs] / theta[at], len(cells)).astype(float)
    return Rows(cells // count, cells % count, values, -np.ones(len(dates)))
