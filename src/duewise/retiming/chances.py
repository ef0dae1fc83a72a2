"""Draws durations by chance, carries a plan out with them, and sums up what happens."""

import math
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.risk import Cause, Chance, Risk
from duewise.model.schedule import Timing, moments
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.retiming.forward import Course, Runs
from duewise.runtime.jit import FloatTable

USUAL_RUNS, LEAST_RUNS, USUAL_DRAWS = 1_000, 20, 4_000_000
"""Unless told otherwise there are so many runs, or for a large plan as many as take so many draws."""
MAX_RUNS, MAX_DRAWS = 100_000, 50_000_000
MOST_CAUSES = 10
QUANTILE_ERROR = 1.7
"""The standard error of the time that 90% keep, over that of the mean. It serves to round other such times too."""
_ROUND_SECONDS = np.array([1, 60, 300, 900, 3_600])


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
    if isinstance(runs, bool) or not isinstance(runs, int) or not 2 <= runs <= MAX_RUNS:
        raise InputError(f"--runs is a whole number from 2 to {MAX_RUNS:,}")
    if runs * jobs > MAX_DRAWS:
        raise InputError(f"{runs:,} runs of {jobs:,} jobs are too many: their product may be {MAX_DRAWS:,}")
    return runs


class Sample:
    """A plan, carried out so many times."""

    def __init__(self, timing: Timing, spread: float, runs: int | None, seed: int, is_just_in_time: bool) -> None:
        self._timing, self._spread, self._seed = timing, spread, seed
        instance = timing.instance
        self._count = run_count(len(instance), runs)
        factors = draw_factors(spreads_of(instance, spread), self._count, np.random.default_rng(seed % 2**63))
        self._course = course_of(timing, is_just_in_time)
        self._durations = durations_by(timing, factors)
        self._runs = self._course.run(self._durations)

    def expected_penalty(self) -> tuple[int | float, int | float]:
        """Return the mean cost, and its standard error."""
        instance = self._timing.instance
        costs = costs_of(instance, self._runs.finishes) * (not instance.arrays.undated)
        if not np.ptp(costs) and abs(costs[0] - self._timing.penalty) <= 1e-9 * costs[0]:
            return instance.money(self._timing.penalty), 0
        costs = costs / instance.arrays.penalty_scale
        error = float(costs.std(ddof=1)) / math.sqrt(self._count)
        return _supported(float(costs.mean()), error), _supported(error, error)

    def finishes_by(self, jobs: Ints, chance: float) -> list[Any]:
        """Return the moments by which some jobs end with a chance."""
        return self._moments(self._runs.finishes[jobs], chance)

    def _moments(self, finishes: FloatTable, chance: float) -> list[Any]:
        instance = self._timing.instance
        ticks = np.quantile(finishes, chance, axis=1, method="inverted_cdf")
        errors = QUANTILE_ERROR * finishes.std(axis=1) / math.sqrt(self._count)
        if instance.axis:
            steps = _ROUND_SECONDS[np.searchsorted(_ROUND_SECONDS[1:], errors, "right")]
            return moments(instance, np.ceil(ticks / steps).astype(np.int64) * steps)
        times = zip(*((own / instance.arrays.time_scale).tolist() for own in (ticks, errors)), strict=True)
        return [_supported(time, error) for time, error in times]

    def risk(self) -> Risk:
        """Sum the runs up."""
        timing, finishes = self._timing, self._runs.finishes
        instance, arrays = timing.instance, timing.instance.arrays
        dates = np.where(arrays.dues == NEVER, arrays.deadlines, arrays.dues)
        dated = timing.order[dates[timing.order] != NEVER]
        columns = (
            [instance.ids[job] for job in dated.tolist()],
            map(self._share, (finishes[dated] <= dates[dated, None]).mean(axis=1).tolist()),
            self.finishes_by(dated, 0.5),
            self.finishes_by(dated, 0.9),
            timing.late[dated].tolist(),
        )
        penalty, error = self.expected_penalty()
        last = finishes.max(axis=0, initial=0)[None, :]
        causes, resources = self._causes(finishes >= last if arrays.undated else finishes > dates[:, None])
        return Risk(
            spread=self._spread,
            runs=self._count,
            seed=self._seed,
            expected_penalty=penalty,
            error=error,
            planned_penalty=instance.money(timing.penalty),
            finish_50=self._moments(last, 0.5)[0],
            finish_90=self._moments(last, 0.9)[0],
            jobs=list(map(Chance, *columns)),
            causes=causes,
            resources=resources,
            breaks={name: self._share(share) for name, share in _breaks(timing, self._runs).items()},
        )

    def _share(self, share: float) -> float:
        """Round a share of the runs. It is 0 or 1 only if no run, or every one, counts."""
        digits = 1 if self._count < 25 else 2 if self._count < 2_500 else 3
        return share if share in (0, 1) else min(max(round(share, digits), 10**-digits), 1 - 10**-digits)

    def _causes(self, is_late: Any) -> tuple[list[Cause], list[Cause]]:
        """Follow each late job back along what it waited for last, and count the time by which those jobs ran long."""
        timing, every_run = self._timing, np.arange(self._count)
        held_up = np.vstack([is_late, np.zeros(self._count)]).astype(np.float32)  # The last row stands for no job.
        for group in reversed(self._course.groups):
            for job in group:
                held_up[self._runs.blockers[job], every_run] += held_up[job]
        overruns = (self._durations - timing.durations[:, None]).clip(0)
        blames = np.einsum("jr,jr->j", held_up[:-1], overruns)
        shop, visits = timing.instance.arrays.shop, timing.visits
        of_resources = np.bincount(visits.resources, blames[visits.jobs], len(shop.resources))
        total = float(blames.sum())
        names = [each.id for each in shop.resources]
        return _leading(timing.instance.ids, blames, total), _leading(names, of_resources, total)


def _leading(ids: list[str], blames: Any, total: float) -> list[Cause]:
    first = np.argsort(-blames, kind="stable")[:MOST_CAUSES].tolist() if total else []
    causes = (Cause(ids[place], round(float(blames[place]) / total, 2)) for place in first)
    return [cause for cause in causes if cause.id and cause.share]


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


def _supported(value: float, error: float) -> int | float:
    """Round an estimate at the first digit of its error."""
    digits = -math.floor(math.log10(error)) if error > 1e-9 * abs(value) else 9
    rounded = round(value, digits)
    return int(rounded) if rounded % 1 == 0 else rounded
