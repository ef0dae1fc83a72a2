"""The search for a problem that `is_shuffled`. See `slack_kernels.py`."""

from functools import cached_property
from math import gamma

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints, offsets
from duewise.model.graph import connected_groups
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.clock import Clock
from duewise.shop.problem.place_kernels import FINISH, FIRST_UNIT, RELEASE, START
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.way import Turn
from duewise.shop.search.breeding import MELTING
from duewise.shop.search.gaps import into_gaps
from duewise.shop.search.shuffle import slack_kernels as kernels
from duewise.shop.search.shuffle.slack_kernels import FAR, Shuffle, Side

DRAWS = 1_024
FIRST_HEAT, LAST_HEAT = 0.6, 0.04
"""In the usual cost of a job's length of lateness."""
FLAT_WARMTH = 0.025
"""A flat penalty is paid whole, so a far smaller share of it is heat enough."""
BREACH_WARMTH = 1e3
TAIL = 1.5
"""Allowances are exponential draws to this power, so that a few jobs give way a lot."""
COMMON, STRAIN, PULL = (0.2, 0.9), 0.3, 0.2
"""See `Shuffle`. Times are in mean lengths of a job."""
PULLED_JOBS, PULLED_TURNS = 5.0, 150.0
"""About how many late jobs are pulled at once, and for how long."""
CHOOSY = 3.0
"""A job is pulled as often as this power of its penalty for each unit of its work."""
SCATTER = 6.0
"""How far a founder's orders are shifted."""


class _View:
    """The kernel's view, with the modes of one plan."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self.modes, grains, count = problem, plan.modes.copy(), problem.grains, len(problem)
        links, first_units = grains.shop.links, problem.tables.resources[:, FIRST_UNIT]
        self._lengths = lengths = grains.shop.modes.durations[self.modes]
        pools = np.full(len(grains.shop.modes.crews), -1)
        pools[problem.uses[0]] = first_units[problem.uses[1]]
        delays = links.lags - (links.types & FROM_START > 0) * lengths[links.before]
        delays -= (links.types & TO_FINISH > 0) * lengths[links.after]
        self._sides = []
        for tails, heads in ((links.before, links.after), (links.after, links.before)):
            jobs = np.zeros((count + 1, kernels.KEY + 1), np.int64)
            jobs[:, kernels.FIRST_LINK] = offsets(np.bincount(tails, minlength=count))
            jobs[:-1, kernels.NEEDS] = np.bincount(heads, minlength=count)
            jobs[:-1, kernels.LENGTH], jobs[:-1, kernels.UNIT] = lengths, pools[self.modes]
            jobs[:, kernels.RELEASE] = problem.tables.jobs[:, RELEASE].clip(0)
            self._sides.append((jobs, np.column_stack([heads, delays])[np.argsort(tails, kind="stable")]))
        sizes = np.diff(first_units)
        self._units = np.full((first_units[-1], 5), -1)
        self._units[:, kernels.POOL], self._units[:, kernels.POOL_END] = (
            np.repeat(own, sizes) for own in (first_units[:-1], first_units[1:])
        )
        latest = np.minimum(grains.deadlines, np.where(grains.shop.pins == NEVER, NEVER, grains.shop.pins + lengths))
        columns = (
            np.arange(count),
            grains.dues,
            grains.bases,
            grains.slopes,
            np.minimum(latest, FAR),
            *np.zeros((2, count), np.int64),
        )
        self._dated = np.column_stack(columns)[(grains.dues != NEVER) | (latest != NEVER)]

    def run(
        self, plan: Plan, run: Shuffle, appeals: Floats, draws: Floats, clock: Clock, rng: np.random.Generator
    ) -> Plan:
        """Return the best plan of one run. If the clock stops it, that is the best so far."""
        problem, starts, order = self._problem, plan.starts.copy(), self._problem.by_start(plan.starts)
        orders = order, order[::-1].copy()
        forward, backward = (
            Side(jobs.copy(), links, own) for (jobs, links), own in zip(self._sides, orders, strict=True)
        )
        dated = self._dated.copy()
        dated[:, kernels.APPEAL] = appeals[dated[:, kernels.JOB]] * kernels.SURE
        spare = np.zeros((3, len(problem) + kernels.LOOKED_AT + 1), np.int64)
        kernels.shuffle(
            forward, backward, self._units.copy(), dated, run, draws, starts, spare,
            np.array([rng.integers(1, 2**32)]), clock.flag,
        )  # fmt: skip
        table = plan.table.copy()
        table[:, START], table[:, FINISH] = starts, starts + self._lengths
        return problem.plan(problem.by_start(starts), table)


class Shuffling:
    """A `Stock`. If `strained`, moves shun using up slack, which suits a large shop but traps a small one."""

    sweep_cost = 4.0

    def __init__(self, problem: Problem, strained: bool) -> None:
        self._problem, self._strained = problem, strained
        self._view: _View | None = None
        self._draws = (-np.log((np.arange(DRAWS) + 0.5) / DRAWS)) ** TAIL / gamma(1 + TAIL)

    @cached_property
    def _orders(self) -> Ints:
        links = self._problem.grains.shop.links
        return connected_groups(len(self._problem), links.before, links.after)

    def _in_order_of(self, keys: Floats, plan: Plan) -> Plan:
        return into_gaps(self._problem, self._problem.by_start(keys), plan)

    def _appeals(self, plan: Plan) -> Floats:
        """Return how often each job is pulled, if it is late at a flat penalty."""
        grains, works = self._problem.grains, np.bincount(self._orders, self._problem.lengths)[self._orders] + 1
        open_ = (grains.slopes == 0) & (grains.earliest[1] <= grains.dues) & (grains.dues != NEVER)
        worth = (open_ * grains.bases / works) ** CHOOSY
        wanted = PULLED_JOBS * max(len(self._problem) / 1_000, 1)
        return np.minimum(wanted * worth / max(worth[plan.finishes > grains.dues].sum(), 1e-12), 3)

    def founder(self, best: Plan, turn: Turn) -> tuple[Plan, float]:
        """Shift each order of the best plan by chance."""
        shifts = turn.rng.uniform(0, SCATTER * self._problem.usual_length, len(self._problem))
        return self._in_order_of(best.starts + shifts[self._orders], best), MELTING

    def cross(self, one: Plan, other: Plan, rng: np.random.Generator) -> Plan:
        """Give each order its times in either plan; or give every job a time between its two."""
        shares = rng.integers(2, size=len(self._problem))[self._orders] if rng.random() < 0.5 else rng.uniform(0.2, 0.8)
        return self._in_order_of(
            shares * (one.starts + one.finishes) + (1 - shares) * (other.starts + other.finishes), one
        )

    def improve(self, plan: Plan, sweeps: int, warmth: float, turn: Turn) -> Plan:
        """Shuffle, with a heat and a strain that are drawn around the usual ones."""
        problem, length, rng = self._problem, self._problem.usual_length, turn.rng
        if self._view is None or (self._view.modes != plan.modes).any():
            self._view = _View(problem, plan)
        usual = problem.usual_cost * (1 if problem.usual_rate or problem.undated else FLAT_WARMTH)
        run = Shuffle(
            first=usual * FIRST_HEAT * warmth * rng.lognormal(0, 0.5),
            last=usual * LAST_HEAT,
            turns=sweeps,
            common=rng.uniform(*COMMON),
            strain=length * STRAIN * rng.lognormal(0, 0.5) if self._strained else 0.0,
            pull=length * PULL,
            letting_go=1 / min(PULLED_TURNS, sweeps / 3),
            breach_cost=usual * BREACH_WARMTH,
            floor=float(turn.now.bound),
            undated=problem.undated,
        )
        return self._view.run(plan, run, self._appeals(plan), self._draws, turn.clock, rng)
