"""A shop in one direction of time."""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import Ints
from duewise.runtime.jit import IntTable, inlined
from duewise.shop.problem.calendar_kernels import Calendar, span_on
from duewise.shop.problem.place_kernels import (
    DURATION,
    MODE_LINE,
    SETUPS,
    UNBROKEN,
    Tables,
)

FIRST_LINK, NEEDS, RELEASE, READY, READY_TO_END, START, FINISH, WAITING, KEY = range(9)


class Side(NamedTuple):
    """The shop in one direction of time.

    Attributes:
        jobs: FIRST_LINK to KEY. From FIRST_LINK on are the links that a job holds up, of which it has NEEDS itself.
            READY and READY_TO_END are the least start and finish that those allow. WAITING is -1 once it is placed.
        links: OTHER to LAG_LINE.
        order: Each job after all that it waits for, by links or on its units.
        from_step, to_step: What the families before and after are multiplied by, in a matrix of set-ups.
    """

    jobs: IntTable
    links: IntTable
    calendar: Calendar
    order: Ints
    from_step: int
    to_step: int


@inlined
def span(shop: Tables, side: Side, mode: int, start: int, least_finish: int) -> tuple[int, int]:
    """Return a mode's earliest start and finish that are no earlier than those given."""
    line, duration = shop.modes[mode, MODE_LINE], shop.modes[mode, DURATION]
    return span_on(side.calendar, line, duration, start, least_finish, shop.modes[mode, UNBROKEN])


@inlined
def setup_time(shop: Tables, side: Side, resource: int, before: int, following: int) -> int:
    """Return a resource's set-up between two families, in the side's direction."""
    table = shop.resources[resource, SETUPS]
    return 0 if table < 0 else shop.setups[table + before * side.from_step + following * side.to_step]
