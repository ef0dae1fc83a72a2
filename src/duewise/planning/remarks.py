"""What a planner should know beside the verdict, a line each: first what can be acted on."""

from collections.abc import Iterator, Mapping

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.errors import listed
from duewise.model.numbers import counted
from duewise.model.orders import Orders, orders_of
from duewise.model.result import Result
from duewise.model.risk import JustInTime
from duewise.model.schedule import say_span
from duewise.planning.lateness import CAUSES, CHOICES, Reason
from duewise.retiming.chances import course_of, durations_by

NAMED = 4
NARROW = 0.05
"""A job ends only just on time if it is late when all work takes longer by this share."""
MOST_CARRIED_OUT = 20_000
MANY, MANY_SHARE = 3, 0.2
"""So many of those, and such a share of all that are on time, are worth a line."""


def say_late(result: Result, reasons: Mapping[int, Reason]) -> list[str]:
    """Name the late orders, dearest first: those that are late whatever is done, and those that need not be."""
    orders, costs = orders_of(result.instance), result.timing.costs
    ranks = dict.fromkeys(CAUSES, 0) | {kind: rank for rank, kind in enumerate(CHOICES, 1)}
    kinds: dict[str, str] = {}
    for row in sorted(reasons, key=lambda row: (ranks[reasons[row].kind], -costs[row])):
        kinds.setdefault(orders.names[row], reasons[row].kind)

    def named(kind: str) -> str:
        names = [name for name, own in kinds.items() if own == kind]
        rest = f" and {len(names) - NAMED:,} more" if len(names) > NAMED else ""
        return listed(names[:NAMED]) + rest

    forced = [f"{named(kind)} ({cause.lower()})" for kind, cause in CAUSES.items() if kind in kinds.values()]
    lines = [f"Late whatever is done: {'; '.join(forced)}."] if forced else []
    if "pin" in kinds.values():
        lines.append(f"Late because of a pinned or frozen start: {named('pin')}.")
    if "choice" in kinds.values():
        lines.append(f"Late by choice, as other work goes first: {named('choice')}.")
    return lines


def remarks(result: Result) -> list[str]:
    """Return what else bears on how far the plan can be relied on."""
    if not result.planned:
        return []
    orders = orders_of(result.instance)
    lines = [*_free_lateness(result, orders), *(result.risk.warnings if result.risk else _narrow(result, orders))]
    if result.just_in_time:
        lines.append(_say_waiting(result, result.just_in_time))
    return lines


def _say_waiting(result: Result, moved: JustInTime) -> str:
    now, before = (say_span(result.instance, own) for own in (moved.waiting, moved.waiting_before))
    opening = f"Just in time: finished work lies waiting for {now} in all"
    if moved.waiting >= moved.waiting_before:
        return f"{opening}, against {before} if all starts at once."
    saving = int(100 * (1 - moved.waiting / moved.waiting_before))
    return f"{opening}, {saving}% less than the {before} of starting at once."


def _free_lateness(result: Result, orders: Orders) -> Iterator[str]:
    timing, calendar = result.timing, result.instance.context.calendar
    is_free = timing.late & (timing.slacks == 0) & (result.instance.arrays.shop.rates > 0)
    if calendar and is_free.any():
        names = listed(orders.of(np.flatnonzero(is_free).tolist()), NAMED)
        yield (
            f"Lateness is counted in the plan's hours, {calendar.week.text}, so no time is charged for {names}. "
            "To count every hour, use --late-time elapsed."
        )


def _narrow(result: Result, orders: Orders) -> Iterator[str]:
    """Carry the plan out with every job a little longer, if many end near their dates."""
    timing, arrays = result.timing, result.instance.arrays
    on_time = np.flatnonzero((timing.slacks != NEVER) & ~timing.late)
    kept = len(orders.of(on_time.tolist()))
    many = max(MANY, MANY_SHARE * kept)
    near = on_time[timing.slacks[on_time] < NARROW * arrays.shop.plan_line.works(timing.finishes[on_time])]
    if len(near) < many or result.just_in_time or len(timing.starts) > MOST_CARRIED_OUT:
        return
    longer = durations_by(timing, np.full((len(timing.starts), 1), 1 + NARROW))
    finishes = course_of(timing, is_just_in_time=False).run(longer).finishes[:, 0]
    count = len(orders.of(on_time[finishes[on_time] > arrays.dues[on_time]].tolist()))
    if count >= many:
        yield (
            f"Of the {counted(kept, orders.noun)} on time, {count:,} end only just so, and are late if work takes "
            f"{NARROW:.0%} longer. To plan with slack, use --spread 20%."
        )
