"""Draws durations by chance, carries a plan out with them, and sums up what happens."""

import math
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.calendar import MAX_SPAN
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.orders import orders_of
from duewise.model.risk import Chance, Risk
from duewise.model.schedule import Moment, Timing
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.retiming.backward import with_hours_beyond
from duewise.retiming.causes import causes_of
from duewise.retiming.digits import rounded, rounded_finishes, rounded_share
from duewise.retiming.forward import Course, Runs
from duewise.runtime.jit import FloatTable

USUAL_RUNS, LEAST_RUNS, USUAL_DRAWS = 1_000, 20, 4_000_000
"""Unless told otherwise there are so many runs, or for a large plan as many as take so many draws."""
MAX_RUNS, MAX_DRAWS = 100_000, 50_000_000
QUANTILE_ERROR = 1.7
"""The standard error of the time that 90% keep, over that of the mean. It serves to round other such times too."""


def spreads_of(instance: Instance, spread: float) -> Floats:
    """Return each job's spread: its own, or else the one given."""
    own = instance.context.spreads
    return np.array([spread if each is None else each for each in own] if own else np.full(len(instance), spread))


def draw_factors(spreads: Floats, runs: int, rng: np.random.Generator) -> FloatTable:
    """Return for each job and run what its duration is multiplied by: lognormal, with a mean of 1."""
    deviations = np.sqrt(np.log1p(spreads**2))[:, None]
    factors: FloatTable = rng.standard_normal((len(spreads), runs))
    factors *= deviations
    factors -= deviations**2 / 2
    return np.exp(factors, out=factors)


def course_of(timing: Timing, is_just_in_time: bool) -> Course:
    """Return how a plan is carried out.

    A job that another must follow soon is not begun before its planned start; nor, just in time, is what is
    left of an order.
    """
    links = timing.instance.arrays.shop.links
    is_held = np.zeros(len(timing.starts), bool)
    if is_just_in_time:
        is_open = ~timing.instance.arrays.shop.underway[links.before]
        is_held = np.bincount(links.after[is_open], minlength=len(is_held)) == 0
    is_held[links.before[links.is_limited]] = True
    return Course(timing, timing.starts * is_held)


def durations_by(timing: Timing, factors: FloatTable) -> FloatTable:
    """Return the jobs' own durations in each run. On the clock, those are whole seconds."""
    shop = timing.instance.arrays.shop
    planned = shop.modes.durations[timing.modes][:, None]
    durations: FloatTable = factors * planned
    return np.maximum(durations.round(), planned > 0) if shop.hours else durations


def costs_of(instance: Instance, finishes: FloatTable) -> Floats:
    """Return each run's cost in ticks; or, with no dates, its last finish."""
    arrays, shop = instance.arrays, instance.arrays.shop
    if arrays.undated:
        return np.array(finishes.max(axis=0, initial=0))
    dated = np.flatnonzero(arrays.dues != NEVER)
    ends: Any = finishes[dated]
    lateness = (shop.plan_line.works(ends) if shop.hours else ends) - shop.owed_from[dated, None]
    costs = arrays.penalties[dated, None] + shop.rates[dated, None] * lateness
    return np.array(np.where(ends > arrays.dues[dated, None], costs, 0).sum(axis=0))


class Outcome(NamedTuple):
    """A plan's mean cost over some runs, and how many hard rules it breaks in one on average."""

    cost: float
    breaks: float


def outcome_of(timing: Timing, factors: FloatTable) -> Outcome:
    """Carry a plan out in some runs."""
    runs = course_of(timing, is_just_in_time=False).run(durations_by(timing, factors))
    breaks = sum(int(table.sum()) for table in _broken(timing, runs).values())
    return Outcome(float(costs_of(timing.instance, runs.finishes).mean()), breaks / factors.shape[1])


def run_count(jobs: int, runs: int | None) -> int:
    """Return how many runs to make, or raise an `InputError`."""
    if runs is None:
        runs = max(min(USUAL_RUNS, USUAL_DRAWS // max(jobs, 1)), LEAST_RUNS)
    if not isinstance(runs, Integral) or not 2 <= runs <= MAX_RUNS:
        raise InputError(f"--runs is a whole number from 2 to {MAX_RUNS:,}")
    if runs * jobs > MAX_DRAWS:
        raise InputError(f"{runs:,} runs of {jobs:,} jobs are too many: their product may be {MAX_DRAWS:,}")
    return int(runs)


class Sample:
    """A plan, carried out so many times."""

    def __init__(self, timing: Timing, spread: float, runs: int | None, seed: int, is_just_in_time: bool) -> None:
        self._spread = spread
        self._seed = seed
        instance = timing.instance
        self._count = run_count(len(instance), runs)
        factors = draw_factors(spreads_of(instance, spread), self._count, np.random.default_rng(seed % 2**63))
        self._durations = durations_by(timing, factors)
        self._course, self._runs = _carried_out(timing, self._durations, is_just_in_time)
        self._timing = self._course.timing
        self._dates = np.where(instance.arrays.dues == NEVER, instance.arrays.deadlines, instance.arrays.dues)

    def expected_penalty(self) -> tuple[int | float, int | float]:
        """Return the mean cost, and its standard error."""
        instance, planned = self._timing.instance, self._timing.penalty
        if instance.arrays.undated:
            return 0, 0
        costs = costs_of(instance, self._runs.finishes)
        if not np.ptp(costs) and math.isclose(costs[0], planned):
            return instance.money(planned), 0
        costs = costs / instance.arrays.penalty_scale
        error = float(costs.std(ddof=1)) / math.sqrt(self._count)
        return rounded(float(costs.mean()), error), rounded(error, error)

    def finishes_by(self, jobs: Ints, chance: float) -> list[Moment]:
        """Return the moments by which some jobs end with a chance."""
        ticks, errors = self._quantiles(self._runs.finishes[jobs], chance)
        return rounded_finishes(self._timing, jobs, ticks, errors, self._dates[jobs])

    def _all_done_by(self, chance: float) -> Moment:
        timing = self._timing
        if not len(timing.order):
            return timing.finish_moment
        planned = timing.finish_instants if timing.instance.axis else timing.finishes
        ticks, errors = self._quantiles(self._runs.finishes.max(axis=0, keepdims=True), chance)
        return rounded_finishes(timing, np.array([planned.argmax()]), ticks, errors, np.array([NEVER]))[0]

    def _quantiles(self, finishes: FloatTable, chance: float) -> tuple[Floats, Floats]:
        """Return for each row the tick that is kept with a chance, and about its standard error."""
        ticks = np.quantile(finishes, chance, axis=1, method="inverted_cdf")
        return ticks, QUANTILE_ERROR * finishes.std(axis=1) / math.sqrt(self._count)

    def risk(self) -> Risk:
        """Sum the runs up."""
        timing, finishes = self._timing, self._runs.finishes
        instance = timing.instance
        penalty, error = self.expected_penalty()
        if instance.arrays.undated:
            is_late = finishes >= finishes.max(axis=0, initial=0)
        else:
            is_late = finishes > self._dates[:, None]
        causes, resources = causes_of(self._course, self._runs, self._durations, is_late)
        return Risk(
            spread=self._spread,
            has_own_spreads=bool(instance.context.spreads),
            runs=self._count,
            seed=self._seed,
            expected_penalty=penalty,
            error=error,
            planned_penalty=instance.money(timing.penalty),
            finish_50=self._all_done_by(0.5),
            finish_90=self._all_done_by(0.9),
            jobs=self._chances(),
            causes=causes,
            resources=resources,
            breaks={name: rounded_share(share, self._count) for name, share in _breaks(timing, self._runs).items()},
        )

    def _chances(self) -> list[Chance]:
        timing = self._timing
        dated = timing.order[self._dates[timing.order] != NEVER]
        shares = (self._runs.finishes[dated] <= self._dates[dated, None]).mean(axis=1)
        orders = orders_of(timing.instance).names
        columns = (
            [timing.instance.ids[job] for job in dated.tolist()],
            [rounded_share(share, self._count) for share in shares.tolist()],
            self.finishes_by(dated, 0.5),
            self.finishes_by(dated, 0.9),
            timing.late[dated].tolist(),
            [orders.get(job, timing.instance.ids[job]) for job in dated.tolist()],
        )
        return list(map(Chance, *columns))


def _carried_out(timing: Timing, durations: FloatTable, is_just_in_time: bool) -> tuple[Course, Runs]:
    """Time the runs. Past their horizon timelines have no breaks, so they are laid out as far as any run goes."""
    while True:
        course = course_of(timing, is_just_in_time)
        runs = course.run(durations)
        hours = timing.instance.arrays.shop.hours
        last = math.ceil(runs.finishes.max(initial=0))
        if not hours or last <= hours.horizon or hours.horizon >= MAX_SPAN:
            return course, runs
        timing = with_hours_beyond(timing, last)


def _breaks(timing: Timing, runs: Runs) -> dict[str, float]:
    """Return the share of the runs that break each kind of hard rule."""
    return {name: float(table.any(axis=0).mean()) for name, table in _broken(timing, runs).items() if len(table)}


def _broken(timing: Timing, runs: Runs) -> dict[str, Any]:
    """Return for each kind of hard rule a table of which are broken in which runs."""
    arrays, shop = timing.instance.arrays, timing.instance.arrays.shop
    links = shop.links
    hard = np.flatnonzero(arrays.deadlines != NEVER)
    pinned = np.flatnonzero((shop.pins != NEVER) & ~shop.underway)
    own = np.flatnonzero(links.is_limited)
    kinds, before, after = links.types[own, None], links.before[own], links.after[own]
    since = np.where(kinds & FROM_START, runs.starts[before], runs.finishes[before])
    held = np.where(kinds & TO_FINISH, runs.finishes[after], runs.starts[after])
    return {
        "deadline": runs.finishes[hard] > arrays.deadlines[hard, None],
        "pin": runs.starts[pinned] > timing.starts[pinned, None],
        "max_lag": held - since > links.max_lags[own, None],
    }
