"""The two things that a tick can be in a plan with dates, and the only conversions between ticks and instants.

An instant is in seconds since 1970. Where everyone keeps the plan's hours, ticks are *working ticks*, and the engines
see no breaks at all. Otherwise they are *clock ticks*, and `Shop.hours` has each one's shifts.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints
from duewise.model.calendar import Calendar


@dataclass(frozen=True)
class WorkingTicks:
    """A tick is a second of the calendar's work. The tick at a break stands for every instant of that break."""

    calendar: Calendar

    def instants(self, ticks: Ints, resumed: Bools | bool = False) -> Ints:
        """Return the first instant of each tick, or where `resumed` its last. NEVER stays so."""
        known = ticks != NEVER
        worked = np.where(known, ticks, 0)
        found = self.calendar.finishes(worked)
        if np.any(resumed):
            found = np.where(resumed, self.calendar.starts(worked), found)
        return np.where(known, found, NEVER)

    def ticks(self, instants: Ints) -> Ints:
        """Return the tick of each instant. NEVER stays so."""
        known = instants != NEVER
        return np.where(known, self.calendar.working_time(np.where(known, instants, self.calendar.start)), NEVER)


@dataclass(frozen=True)
class ClockTicks:
    """A tick is a second on the clock, from the calendar's start."""

    calendar: Calendar

    def instants(self, ticks: Ints, resumed: Bools | bool = False) -> Ints:
        """Return the one instant of each tick. NEVER stays so."""
        return np.where(ticks == NEVER, NEVER, ticks + self.calendar.start)

    def ticks(self, instants: Ints) -> Ints:
        """Return the tick of each instant. NEVER stays so."""
        return np.where(instants == NEVER, NEVER, instants - self.calendar.start)


Axis: TypeAlias = WorkingTicks | ClockTicks
