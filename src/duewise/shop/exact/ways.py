"""CP-SAT's turns. Efforts are about seconds, and sizes are as `asking.size` counts them."""

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.shop.exact import asking
from duewise.shop.problem.place_kernels import START
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.standing import Finding, Standing
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.dispatch.rules import by_rule
from duewise.shop.search.gaps import fill_gaps

EFFORT_STEPS = 70_000_000
"""The steps that fill the time of one unit of effort."""
FIRST_EFFORT, MOST_EFFORT = 0.25, 30.0
WHOLE_SIZE = 600
"""Up to here it may get the whole shop."""
DEADLINE_SIZE = 3_000
"""Up to here it is asked whether the deadlines can be met."""
TURN_PAIRS = 600
"""Up to so many pairs of jobs that share a machine, a job shop can be proven."""
TURN_EFFORTS = (12.0, 100.0)
BOUND_SIZE, BOUND_EFFORT = 12_000, 1.0
"""Up to here it is asked for a plan that ends at the bound."""


class _Doubling(Way):
    """A way that tries twice as hard after every other turn."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._turns = 0

    @property
    def _effort(self) -> float:
        return min(FIRST_EFFORT * 2.0 ** min(self._turns // 2, 30), MOST_EFFORT)

    @property
    def least_steps(self) -> int:
        """What its next turn takes."""
        return int(self._effort * EFFORT_STEPS)


class Whole(_Doubling):
    """Searches the whole shop, in each of CP-SAT's styles in turn."""

    def work(self, turn: Turn) -> Finding:
        """Search once more."""
        effort, style = self._effort, self._turns
        self._turns += 1
        return asking.whole(self._problem, turn.now.plan, effort, style, turn.clock, int(turn.rng.integers(2**31)))


class Deadlines(_Doubling):
    """While no plan keeps every rule, asks about the jobs that deadlines, pins and longest waits bear on."""

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether a rule is still broken, and those jobs are few enough."""
        return bool(now.plan.breach) and self._is_small(self._jobs(now.plan))

    def _is_small(self, jobs: Ints) -> bool:
        return asking.size(self._problem, jobs, setups=len(jobs) == len(self._problem)) <= DEADLINE_SIZE

    def _jobs(self, plan: Plan) -> Ints:
        """Return all of those jobs; or at first, or if they are too many, a train that the plan cannot place."""
        jobs = asking.bound_jobs(self._problem)
        suspects = asking.overwaiting(self._problem, plan)
        if not suspects or (self._turns and self._is_small(jobs)):
            return jobs
        trains = self._problem.trains.of
        return np.flatnonzero(trains == trains[suspects[0]])

    def work(self, turn: Turn) -> Finding:
        """Plan them, and the others around them; or prove that they do not fit."""
        problem, effort = self._problem, self._effort
        jobs = self._jobs(turn.now.plan)
        self._turns += 1
        table, impossible = asking.meet_deadlines(problem, jobs, effort, turn.clock, int(turn.rng.integers(2**31)))
        if table is None:
            return Finding(asking.METHOD, impossible=impossible)
        if len(jobs) == len(problem):
            return Finding(asking.METHOD, problem.exactly(table))
        if problem.has_waits:  # The others keep their order, and these jobs take the modes that worked.
            wishes = turn.now.plan.table.copy()
            wishes[jobs] = table[jobs]
            return Finding(asking.METHOD, problem.plan(problem.by_start(wishes[:, START]), wishes))
        order = problem.by_start(np.where(np.isin(np.arange(len(problem)), jobs), table[:, START], NEVER))
        plan = by_rule(problem, problem.urgency, turn.clock, start=Plan(order, table, 0.0, 0), kept=len(jobs))
        return Finding(asking.METHOD, fill_gaps(problem, plan, turn.clock))


class ByTurns(Way):
    """A small job shop has a few long tries at a proof, each once its plan has stood for a while."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._efforts = list(TURN_EFFORTS)

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether the plan has settled, and a try is left."""
        return bool(self._efforts) and stood > 0 and not now.plan.breach

    @property
    def least_steps(self) -> int:
        """What its next try takes."""
        return int(self._efforts[0] * EFFORT_STEPS)

    def work(self, turn: Turn) -> Finding:
        """Beat the best plan, or prove that nothing does."""
        seed = int(turn.rng.integers(2**31))
        return asking.by_turns(self._problem, turn.now.plan, self._efforts.pop(0), turn.clock, seed)


class AtTheBound(Way):
    """With no dates, tries once for a plan that ends at the bound. So little slack can leave few choices to make."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._has_tried = False

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether it has not tried yet."""
        return not self._has_tried

    @property
    def least_steps(self) -> int:
        """What its try takes."""
        return int(BOUND_EFFORT * EFFORT_STEPS)

    def work(self, turn: Turn) -> Finding:
        """Try."""
        self._has_tried = True
        seed = int(turn.rng.integers(2**31))
        return asking.ending_by(self._problem, turn.now.plan, turn.now.bound, BOUND_EFFORT, turn.clock, seed)
