"""Runs of a local search that last several turns. One slow cooling gains more than many quick ones."""

from collections.abc import Callable
from typing import Protocol

from duewise.shop.problem.problem import Plan
from duewise.shop.problem.standing import LOCAL_SEARCH, Finding
from duewise.shop.problem.way import Turn, Way

FIRST_STAGES, GROWTH, MOST_STAGES = 2.0, 2.5, 12
"""Each run has so many times the turns of the last, up to a limit."""


class Staged(Protocol):
    """One cooling of a plan, with a stage for each turn."""

    def go_on(self, turn: Turn) -> Plan:
        """Take the next stage, or as much of it as the clock allows. Return a best plan that it has seen."""


class LongRuns(Way):
    """Cools the best plan again and again, each time for longer. `begin` makes a run of so many stages."""

    def __init__(self, begin: Callable[[Turn, int], Staged]) -> None:
        self._begin = begin
        self._next_stages = FIRST_STAGES
        self._stages_left = 0
        self._run: Staged | None = None

    @property
    def is_midway(self) -> bool:
        """Whether a run has not cooled yet."""
        return self._stages_left > 0

    def work(self, turn: Turn) -> Finding:
        """Begin a run, or go on with it."""
        if not (self._run and self.is_midway):
            self._stages_left = round(self._next_stages)
            self._next_stages = min(self._next_stages * GROWTH, MOST_STAGES)
            self._run = self._begin(turn, self._stages_left)
        self._stages_left -= 1
        return Finding(LOCAL_SEARCH, self._run.go_on(turn))
