"""A stand-in for a shop whose durations vary: one in which jobs take longer, and wait a little for each other."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.instance import Instance
from duewise.model.numbers import MAX_TICKS
from duewise.model.staffing import latest_end
from duewise.model.ticks import MAX_COST

FINE_LENGTH = 200
"""Ticks are made finer until the usual job has so many, so that a small padding shows."""
HEADROOM = 1_000
"""Times and costs must stay so many times under their limits for that."""


class Padding(NamedTuple):
    """Each is a number of standard deviations.

    Attributes:
        work: Added to each job, in its own.
        link: Added to each link, in the usual job's.
        date: Taken off each due date, in that of a row of usual jobs that lasts until then.
    """

    work: float
    link: float = 0.0
    date: float = 0.0


def in_fine_ticks(instance: Instance) -> Instance:
    """Return the same jobs in ticks that are small beside their durations."""
    arrays, shop = instance.arrays, instance.arrays.shop
    end = max(latest_end(shop), int(np.abs(arrays.dues[arrays.dues != NEVER]).max(initial=1)))
    dearest = arrays.penalties.sum(dtype=float) + shop.rates.sum(dtype=float) * end
    room = min(MAX_TICKS / end, MAX_COST / max(dearest, 1)) / HEADROOM
    factor = int(min(FINE_LENGTH / max(float(arrays.durations.mean()), 1), room))
    if factor <= 1 or instance.context.calendar:
        return instance

    def fine(ticks: Ints) -> Ints:
        capped = ticks.clip(-MAX_TICKS // factor, MAX_TICKS // factor)
        return np.where(ticks == NEVER, NEVER, capped * factor)

    extras = arrays.extras and replace(
        shop,
        modes=replace(shop.modes, durations=fine(shop.modes.durations)),
        links=replace(shop.links, lags=fine(shop.links.lags), max_lags=fine(shop.links.max_lags)),
        owed_from=fine(shop.owed_from),
        releases=fine(shop.releases),
        pins=fine(shop.pins),
        setups={place: {pair: ticks * factor for pair, ticks in own.items()} for place, own in shop.setups.items()},
    )
    return instance.changed(
        durations=fine(arrays.durations),
        dues=fine(arrays.dues),
        deadlines=fine(arrays.deadlines),
        penalties=arrays.penalties * factor,
        time_scale=arrays.time_scale * factor,
        penalty_scale=arrays.penalty_scale * factor,
        extras=extras,
    )


def padded(instance: Instance, spreads: Floats, padding: Padding) -> Instance:
    """Return the stand-in. Jobs with a fixed start, and links with a longest wait, stay as they are."""
    arrays, shop = instance.arrays, instance.arrays.shop
    modes, links = shop.modes, shop.links
    is_free = shop.pins == NEVER
    stretches = np.where(is_free, 1 + padding.work * spreads, 1)
    durations = (modes.durations * stretches[modes.jobs]).round().astype(np.int64)
    if shop.hours:
        shifts = np.array([line.longest_shift(shop.hours.horizon) for line in shop.hours.lines])
        longest = shifts[np.array(shop.hours.of_crews)[modes.crews]]
        durations = np.where(shop.unbroken[modes.jobs], np.minimum(durations, longest), durations)
    deviation = float(np.sqrt(np.mean((spreads * arrays.durations) ** 2)))
    is_padded = ~links.is_limited & is_free[links.after] & (arrays.durations[links.after] > 0)
    wait = round(padding.link * deviation) if arrays.beyond_one_resource else 0
    lags = np.where(is_padded, links.lags + wait, links.lags)

    dated = np.flatnonzero((arrays.dues != NEVER) & (arrays.dues > 0))
    jobs_by_then = shop.owed_from[dated].clip(0) / max(float(arrays.durations.mean()), 1)
    margins = (padding.date * deviation * np.sqrt(jobs_by_then)).astype(np.int64)
    owed_from, dues = shop.owed_from.copy(), arrays.dues.copy()
    if padding.date:
        owed_from[dated] -= margins
        dues[dated] = shop.plan_line.reaches(owed_from[dated])

    extras = arrays.extras and replace(
        shop, modes=replace(modes, durations=durations), links=replace(links, lags=lags), owed_from=owed_from
    )
    shortest = np.minimum.reduceat(durations, modes.starts[:-1])
    return instance.changed(durations=shortest, dues=dues, extras=extras)
