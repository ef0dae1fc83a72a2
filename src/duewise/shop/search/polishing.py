"""Ways around other ways: a rough plan is polished before it is judged, or is just a start for the others."""

from dataclasses import replace

from duewise.shop.problem.fit_kernels import PATIENCE, TRAIN_TRIES
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.standing import Finding, Standing
from duewise.shop.problem.way import Turn, Way


class Polished(Way):
    """A way that makes plans afresh. Each that is its best so far is polished by another way, in the next turn."""

    def __init__(self, making: Way, polishing: Way) -> None:
        self._making = making
        self._polishing = polishing
        self._best_made: Plan | None = None
        self._waiting: Plan | None = None

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether a plan waits, or another can be made."""
        return bool(self._waiting) or self._making.applies(now, stood)

    @property
    def least_steps(self) -> int:
        """What its next turn takes."""
        return (self._polishing if self._waiting else self._making).least_steps

    @property
    def is_midway(self) -> bool:
        """Whether a plan is being made, or waits."""
        return bool(self._waiting) or self._making.is_midway

    def work(self, turn: Turn) -> Finding:
        """Polish the plan that waits, or else work on the next."""
        if self._waiting:
            now = replace(turn.now, plan=self._waiting)
            self._waiting = None
            return self._polishing.work(replace(turn, now=now))
        finding = self._making.work(turn)
        made = None if self._making.is_midway else finding.plan
        if made and (not self._best_made or made.rank < self._best_made.rank):
            self._best_made = self._waiting = made
        return finding


class Once(Way):
    """A way that takes one turn alone."""

    def __init__(self, way: Way) -> None:
        self._way = way
        self._has_worked = False

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether its turn is still to come."""
        return not self._has_worked

    def work(self, turn: Turn) -> Finding:
        """Take the turn."""
        self._has_worked = True
        return self._way.work(turn)


class Slowed(Way):
    """A way whose turns are cut short while the best plan has a train that fits nowhere, and is tried at length."""

    def __init__(self, way: Way, problem: Problem) -> None:
        self._way = way
        self._problem = problem

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether the way does."""
        return self._way.applies(now, stood)

    @property
    def least_steps(self) -> int:
        """The way's own."""
        return self._way.least_steps

    @property
    def is_midway(self) -> bool:
        """The way's own."""
        return self._way.is_midway

    def work(self, turn: Turn) -> Finding:
        """Take a turn that lasts about as long as another way's."""
        slowness = 1 + TRAIN_TRIES * PATIENCE * 2 * len(self._problem.overwaits(turn.now.plan)) / len(self._problem)
        return self._way.work(replace(turn, steps=int(turn.steps / slowness)))
