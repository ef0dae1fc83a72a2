"""What the scheduler knows of a way to work on a shop."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from duewise.runtime.clock import Clock
from duewise.shop.problem.standing import Finding, Standing


@dataclass(frozen=True)
class Turn:
    """What a way is given to work with.

    Attributes:
        steps: The effort that it should take. Some 3 * 10^7 steps take a second.
    """

    now: Standing
    steps: int
    clock: Clock
    rng: np.random.Generator


class Way(ABC):
    """One way to work on the standing. It keeps its own state, and takes one turn at a time."""

    def applies(self, now: Standing, stood: int) -> bool:
        """Say whether it can take a turn, when the best plan has stood for so many rounds."""
        return True

    @property
    def least_steps(self) -> int:
        """What its next turn takes, however few steps it is given."""
        return 0

    @property
    def is_midway(self) -> bool:
        """Whether it is in a run of several turns, and cannot be judged before that ends."""
        return False

    @abstractmethod
    def work(self, turn: Turn) -> Finding:
        """Take a turn. If its clock stops, return the best so far, or raise `OutOfTimeError`."""
