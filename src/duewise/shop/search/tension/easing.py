"""The way that anneals on tension, in runs that grow longer. See `tension_kernels.py`."""

from dataclasses import dataclass

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints, offsets
from duewise.runtime.clock import Clock
from duewise.shop.problem.place_kernels import FIRST_UNIT, FIRST_USE, RELEASE, START
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.standing import LOCAL_SEARCH, Finding
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.tension import tension_kernels as kernels
from duewise.shop.search.tension import web_kernels as webs
from duewise.shop.search.tension.tension_kernels import Bench, Stretch
from duewise.shop.search.tension.web_kernels import FINENESS, LEAST_POWER, LOOSE, MOST_GAIN, MOST_POWER, Strand, Web
from duewise.shop.search.units import nodes_of

EAGERNESS = 0.8
"""The chance that a move is made which changes nothing. Well above a half, jobs travel further than by chance."""
DRAWS = 1_024
STRETCH_TURNS = 20
"""The temperature changes after so many turns of the kernel, or more in a long run."""
TURN_STEPS = 10
"""What a turn of the kernel counts as for each job."""
FIRST_TURNS, GROWTH, MOST_TURNS = 1_000, 3, 100_000
"""A shorter run than the first cools too fast. Each later one is so much longer, up to a limit."""


@dataclass(frozen=True)
class Cooling:
    """How a run goes. Pairs are its first value and its last. See `Stretch`.

    Attributes:
        softness: In mean lengths of a job.
        heat: In the mean rate of an order; without dates, in a unit's share of all tension.
        easing: In times the softness.
    """

    softness: tuple[float, float]
    heat: tuple[float, float]
    learning: float
    grace: float = 0.03
    easing: float = 2.0
    zeal: float = 0.05


DATED = Cooling(softness=(0.7, 0.11), heat=(2.0, 0.6), learning=0.01)
UNDATED = Cooling(softness=(1.0, 0.12), heat=(3.0, 0.3), learning=0.1)


def _allowances() -> Floats:
    draws = -np.log((np.arange(DRAWS) + 0.5) / DRAWS / EAGERNESS)
    return np.where(draws > 0, draws, 10 * draws)


def _ends(problem: Problem) -> Ints:
    if problem.undated:
        return np.setdiff1d(np.arange(len(problem)), problem.grains.shop.links.before[problem.delays >= 0])
    return np.flatnonzero(problem.grains.dues != NEVER)


def _strand(problem: Problem, tails: Ints, heads: Ints, order: Ints) -> Strand:
    count = len(problem)
    by_tail = np.argsort(tails, kind="stable")
    jobs = np.zeros((count + 1, webs.NEXT + 1), np.int64)
    jobs[:, webs.FIRST_LINK] = offsets(np.bincount(tails, minlength=count))
    jobs[:-1, webs.NEEDS] = np.bincount(heads, minlength=count)
    return Strand(
        jobs=jobs,
        times=np.full((count, webs.KEY + 1), LOOSE),
        others=heads[by_tail],
        delays=problem.delays[by_tail].astype(float),
        heads=np.full(len(problem.idle_units()), -1),
        order=order.copy(),
    )


def _web(problem: Problem, plan: Plan, rng: np.random.Generator) -> Web:
    needs_unit = np.diff(problem.tables.modes[:, FIRST_USE])[plan.modes] > 0
    gains = np.log1p(np.exp(-np.arange(MOST_GAIN * FINENESS + 2) / FINENESS))
    powers = np.exp(np.arange((LEAST_POWER + MOST_POWER) * FINENESS + 2) / FINENESS - LEAST_POWER)
    gains[-2:] = powers[0] = 0
    return Web(
        modes=plan.modes.copy(),
        units=np.where(needs_unit, nodes_of(problem, plan).units, -1),
        lengths=problem.grains.shop.modes.durations[plan.modes].astype(float),
        frees=np.zeros(len(problem.idle_units())),
        gains=gains,
        powers=powers,
        allowances=_allowances(),
        passed=np.zeros(webs.REACH, np.int64),
        random=np.array([rng.integers(1, 2**32)]),
    )


class Run:
    """One cooling of a plan, over so many turns of the kernel. It can be done a part at a time."""

    def __init__(self, problem: Problem, plan: Plan, cooling: Cooling, turns: int, rng: np.random.Generator) -> None:
        self._problem, self._cooling, self._turns = problem, cooling, turns
        self._done = 0
        links, order, ends = problem.grains.shop.links, problem.by_start(plan.starts), _ends(problem)
        forward = _strand(problem, links.before, links.after, order)
        backward = _strand(problem, links.after, links.before, order)
        releases = problem.tables.jobs[:-1, RELEASE].clip(0)
        is_source = (releases > 0) | (forward.jobs[:-1, webs.NEEDS] == 0)
        forward.times[is_source, webs.SOURCE] = releases[is_source]
        self._bench = Bench(
            ends=ends,
            pulls=np.zeros((len(ends), kernels.PULL + 1)),
            plan=plan.table.copy(),
            frees=np.zeros(len(forward.heads), np.int64),
            best=plan.table.copy(),
            least=np.array([np.inf]),
            counts=np.zeros(len(problem) + 1, np.int64),
            spare=np.zeros(len(problem), np.int64),
        )
        self._state = problem.tables, forward, backward, _web(problem, plan, rng), self._bench
        has_pools = np.diff(problem.tables.resources[:, FIRST_UNIT]).max() > 1
        self._has_choices = bool(has_pools or len(problem.grains.shop.modes.crews) > len(problem))
        kernels.ease(*self._state, self._stretch(0)._replace(heat=0.0, learning=1.0), Clock().flag)
        self._bench.least[0] = np.inf

    @property
    def is_over(self) -> bool:
        """Whether it has cooled."""
        return self._done >= self._turns

    @property
    def best(self) -> Plan:
        """The best plan that it has made."""
        table = self._bench.best.copy()
        return self._problem.plan(self._problem.by_start(table[:, START]), table)

    def _stretch(self, turns: int) -> Stretch:
        problem, cooling = self._problem, self._cooling
        progress = (self._done + turns) / self._turns

        def by_now(first: float, last: float) -> float:
            return float(first * (last / first) ** progress)

        softness = by_now(*cooling.softness) * problem.usual_length
        usual_pull = 1 / len(self._bench.frees) if problem.undated else problem.usual_rate
        return Stretch(
            turns=turns,
            softness=softness,
            heat=by_now(*cooling.heat) * usual_pull,
            grace=cooling.grace * (1 - progress),
            easing=cooling.easing * softness,
            zeal=cooling.zeal,
            learning=cooling.learning,
            has_choices=self._has_choices,
            undated=problem.undated,
        )

    def go_on(self, turns: int, clock: Clock) -> None:
        """Take up to so many more turns."""
        end = min(self._done + turns, self._turns)
        while self._done < end and not clock.stopped:
            stretch = min(max(STRETCH_TURNS, self._turns // 200), end - self._done)
            kernels.ease(*self._state, self._stretch(stretch), clock.flag)
            self._done += stretch


def can_ease(problem: Problem) -> bool:
    """Say whether tension models the shop: it `is_shuffled`, has no hard date, and lateness has a rate."""
    has_hard_dates = (problem.grains.last_finishes != NEVER).any()
    return problem.is_shuffled and not has_hard_dates and bool(problem.undated or problem.usual_rate)


class Easing(Way):
    """Cools the best plan again and again, each time for longer."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._cooling = UNDATED if problem.undated else DATED
        self._turns = FIRST_TURNS
        self._run: Run | None = None

    @property
    def is_midway(self) -> bool:
        """Whether a run has not cooled yet."""
        return self._run is not None

    def work(self, turn: Turn) -> Finding:
        """Begin a run, or go on with it."""
        problem = self._problem
        turns = max(turn.steps // (TURN_STEPS * len(problem)), 1)
        if not self._run:
            self._turns = max(self._turns, turns)
            self._run = Run(problem, turn.now.plan, self._cooling, self._turns, turn.rng)
            self._turns = min(self._turns * GROWTH, MOST_TURNS)
        run = self._run
        run.go_on(turns, turn.clock)
        self._run = None if run.is_over else run
        return Finding(LOCAL_SEARCH, run.best)
