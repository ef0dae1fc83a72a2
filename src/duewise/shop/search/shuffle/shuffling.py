"""The search for a problem that `is_shuffled`. See `slack_kernels.py`."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints, offsets
from duewise.model.graph import connected_groups
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.runtime.clock import Clock
from duewise.shop.problem.place_kernels import FINISH, FIRST_UNIT, RELEASE, START
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.way import Turn
from duewise.shop.search.allowances import BREACH_WARMTH, draws, usual_heat
from duewise.shop.search.breeding import MELTING
from duewise.shop.search.gaps import into_gaps
from duewise.shop.search.shuffle import slack_kernels as kernels
from duewise.shop.search.shuffle.slack_kernels import FAR, Shuffle, Side
from duewise.shop.search.warmth import warmth_share

FIRST_HEAT, LAST_HEAT = 0.6, 0.04
"""In the usual cost of a job's length of lateness."""
COMMON, STRAIN, PULL = (0.2, 0.9), 0.3, 0.2
"""See `Shuffle`. Times are in mean lengths of a job."""
PULLED_JOBS, PULLED_TURNS = 5.0, 150.0
"""About how many late jobs are pulled at once, and for how long."""
CHOOSY = 3.0
"""A job is pulled as often as this power of its penalty for each unit of its work."""
LONG_WARMTH, LONG_STRAIN = 2.5, 4.0
"""How much hotter and looser a long run is. Where queues are short, orders must give way to each other by far."""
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
        self._draws = draws()
        self._dated = np.column_stack(columns)[(grains.dues != NEVER) | (latest != NEVER)]

    def run(
        self, plan: Plan, run: Shuffle, appeals: Floats, clock: Clock, rng: np.random.Generator
    ) -> tuple[Ints, Ints]:
        """Return the best starts of one run, and its last."""
        problem, starts, order = self._problem, plan.starts.copy(), self._problem.by_start(plan.starts)
        orders = order, order[::-1].copy()
        forward, backward = (
            Side(jobs.copy(), links, own) for (jobs, links), own in zip(self._sides, orders, strict=True)
        )
        dated = self._dated.copy()
        dated[:, kernels.APPEAL] = appeals[dated[:, kernels.JOB]] * kernels.SURE
        spare = np.zeros((3, len(problem) + kernels.LOOKED_AT + 1), np.int64)
        kernels.shuffle(
            forward, backward, self._units.copy(), dated, run, self._draws, starts, spare,
            np.array([rng.integers(1, 2**32)]), clock.flag,
        )  # fmt: skip
        return starts, forward.jobs[: len(problem), kernels.FINISH] - self._lengths

    def plan(self, starts: Ints, like: Plan) -> Plan:
        """Return the plan with these starts, and the modes of another."""
        table = like.table.copy()
        table[:, START], table[:, FINISH] = starts, starts + self._lengths
        return self._problem.plan(self._problem.by_start(starts), table)


def _orders(problem: Problem) -> Ints:
    links = problem.grains.shop.links
    return connected_groups(len(problem), links.before, links.after)


def _appeals(problem: Problem, orders: Ints, plan: Plan) -> Floats:
    """Return how often each job is pulled, if it is late at a flat penalty."""
    grains, works = problem.grains, np.bincount(orders, problem.lengths)[orders] + 1
    open_ = (grains.slopes == 0) & (grains.earliest[1] <= grains.dues) & (grains.dues != NEVER)
    worth = (open_ * grains.bases / works) ** CHOOSY
    wanted = PULLED_JOBS * max(len(problem) / 1_000, 1)
    return np.minimum(wanted * worth / max(worth[plan.finishes > grains.dues].sum(), 1e-12), 3)


def _drawn(problem: Problem, sweeps: int, warmth: float, strain: float, scatter: float, turn: Turn) -> Shuffle:
    """Return a run whose heat and strain are drawn around so many times the usual ones."""
    length, rng = problem.usual_length, turn.rng
    usual = usual_heat(problem)
    return Shuffle(
        first=usual * FIRST_HEAT * warmth * rng.lognormal(0, scatter),
        last=usual * LAST_HEAT,
        turns=sweeps,
        common=rng.uniform(*COMMON),
        strain=length * STRAIN * strain * rng.lognormal(0, scatter),
        pull=length * PULL,
        letting_go=1 / min(PULLED_TURNS, sweeps / 3),
        breach_cost=usual * BREACH_WARMTH,
        floor=float(turn.now.bound),
        undated=problem.undated,
    )


class Shuffling:
    """A `Stock`. If `strained`, moves shun using up slack, which suits a large shop but traps a small one."""

    sweep_cost = 4.0

    def __init__(self, problem: Problem, strained: bool) -> None:
        self._problem, self._strained = problem, strained
        self._view: _View | None = None

    @cached_property
    def _orders(self) -> Ints:
        return _orders(self._problem)

    def _in_order_of(self, keys: Floats, plan: Plan) -> Plan:
        return into_gaps(self._problem, self._problem.by_start(keys), plan)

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
        problem = self._problem
        if self._view is None or (self._view.modes != plan.modes).any():
            self._view = _View(problem, plan)
        run = _drawn(problem, sweeps, warmth, float(self._strained), 0.5, turn)
        best, _ = self._view.run(plan, run, _appeals(problem, self._orders, plan), turn.clock, turn.rng)
        return self._view.plan(best, plan)


class LongShuffle:
    """A hot run from the best plan, for `LongRuns`."""

    def __init__(self, problem: Problem, turn: Turn, stages: int) -> None:
        self._problem = problem
        self._plan = turn.now.plan
        self._view = _View(problem, self._plan)
        self._orders = _orders(problem)
        warmth = LONG_WARMTH * min(warmth_share(problem, stages * turn.steps), 1.0)
        self._run = _drawn(problem, stages * self._sweeps(turn), warmth, LONG_STRAIN, 0.3, turn)
        self._temperatures = pairwise(np.geomspace(self._run.first, self._run.last, stages + 1).tolist())

    def _sweeps(self, turn: Turn) -> int:
        return max(int(turn.steps / (Shuffling.sweep_cost * len(self._problem))), 2)

    def go_on(self, turn: Turn) -> Plan:
        """Take the next stage, and return its best plan."""
        first, last = next(self._temperatures)
        stage = self._run._replace(first=first, last=last, turns=self._sweeps(turn))
        appeals = _appeals(self._problem, self._orders, self._plan)
        best, latest = self._view.run(self._plan, stage, appeals, turn.clock, turn.rng)
        self._plan = self._view.plan(latest, self._plan)
        return self._view.plan(best, self._plan)
