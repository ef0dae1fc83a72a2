"""How busy each resource is in a plan, and what its time is worth."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import Bools, Floats, Ints
from duewise.model.grains import in_grains
from duewise.model.hours import DAY
from duewise.model.result import Result
from duewise.model.schedule import Moment, Timing, moment

MAX_PERIODS = 60
PLAIN_PERIODS = 12
FULL, WORTH, FAINT = 0.7, 0.005, 0.1
"""A price is advice where a resource is so busy beside the busiest, a period's time is worth such a share of the
plan's cost, and the price is at least such a share of the highest."""


class Load(NamedTuple):
    """One resource's part of a plan. `share` is that of its time, up to the plan's end, on work and set-ups."""

    resource: str
    units: int
    jobs: int
    work: int | float
    setups: int | float
    share: float
    finish: Moment


def loads(result: Result) -> list[Load]:
    """Return the load of each resource that has any work."""
    instance, timing = result.instance, result.timing
    shop, visits, found = instance.arrays.shop, timing.visits, []
    bounds = np.searchsorted(visits.resources, np.arange(len(shop.resources) + 1))
    for place, resource in enumerate(shop.resources):
        own = slice(bounds[place], bounds[place + 1])
        if len(jobs := visits.jobs[own]):
            work = round(timing.durations[jobs] @ (timing.loads[own] / shop.parts[place]))
            setups = int(visits.setups[own].sum())
            units = resource.count or _units_in_use(timing, place)
            share = (work + setups) / (units * shop.resource_line(place).worked(timing.finish))
            finish = moment(instance, int(timing.finishes[jobs].max()))
            found.append(Load(resource.id, units, len(jobs), instance.time(work), instance.time(setups), share, finish))
    return found


def _units_in_use(timing: Timing, resource: int) -> int:
    """Return the most units of a resource that a plan has at work at once."""
    own = timing.visits.resources == resource
    jobs, loads = timing.visits.jobs[own], timing.loads[own]
    order = np.argsort(np.append(timing.finishes[jobs], timing.starts[jobs]), kind="stable")
    most = int(np.cumsum(np.append(-loads, loads)[order]).max(initial=1))
    parts = int(timing.instance.arrays.shop.parts[resource])
    return max(-(-most // parts), int(timing.visits.units[own].max(initial=0)) + 1)


@dataclass(frozen=True)
class Periods:
    """A plan cut into days, weeks or equal parts. The tables are by (resource, period).

    Attributes:
        edges: The ticks at which the periods begin, and the last one ends.
        is_open: Whether the resource works at all.
        busy: The share of each resource's time that is taken up.
        prices: What one more unit of its time would save, by the certificate: an estimate. 0 where that is no advice.
    """

    edges: Ints
    is_open: Bools
    busy: Floats
    prices: Floats


def periods(result: Result, weekly: bool = False) -> Periods:
    """Return the load and the price of each resource, period by period."""
    instance, timing = result.instance, result.timing
    shop, visits, edges = instance.arrays.shop, timing.visits, _edges(result, weekly)
    busy, prices = np.zeros((2, len(shop.resources), len(edges) - 1))
    is_open = np.zeros(busy.shape, bool)
    tariff, grains = result.certificate.tariff, in_grains(instance.arrays) if result.certificate.tariff else None
    for place, resource in enumerate(shop.resources):
        line, own = shop.resource_line(place), visits.resources == place
        works = line.works(edges)
        ends = line.works(timing.finishes[visits.jobs[own]])
        begins = line.works(timing.starts[visits.jobs[own]]) - visits.setups[own]
        amounts = timing.loads[own] / shop.parts[place]
        done = _passed(begins, amounts, works) - _passed(ends, amounts, works)
        units = resource.count or _units_in_use(timing, place)
        is_open[place] = np.diff(works) > 0
        busy[place] = np.diff(done) / np.maximum(np.diff(works) * units, 1)
        if tariff and grains and resource.id in tariff.knots:
            knots = np.array(tariff.knots[resource.id], float) * grains.coin / (tariff.scale * grains.grain)
            inside = works[:-1, None] + np.diff(works)[:, None] * np.linspace(0.05, 0.95, 10)
            each = np.interp(
                inside / (tariff.step * tariff.spacing * grains.grain), np.arange(len(knots)), knots, right=0
            )
            prices[place] = (
                each.mean(axis=1) * is_open[place] * instance.arrays.time_scale / instance.arrays.penalty_scale
            )
    for date, price in result.certificate.prices:
        prices[:, edges[:-1] < float(date * instance.arrays.time_scale)] += float(price)
    return Periods(edges, is_open, busy, _as_advice(result, prices, busy, edges))


def _as_advice(result: Result, prices: Floats, busy: Floats, edges: Ints) -> Floats:
    """Return the prices of time that is nearly all taken, and would save something that counts; and 0 for the rest."""
    instance = result.instance
    lengths = np.diff(instance.arrays.shop.usual_line.works(edges)) / instance.arrays.time_scale
    prices = np.where(
        (busy >= FULL * min(busy.max(initial=0), 1)) & (prices * lengths >= WORTH * (result.penalty or 0)), prices, 0
    )
    return np.where(prices >= FAINT * prices.max(initial=0), prices, 0)


def _passed(times: Ints, weights: Floats, edges: Ints) -> Floats:
    """Return, for each edge, the weighted sum of the time since each of the `times` before it."""
    order = np.argsort(times)
    counts = np.searchsorted(times[order], edges)
    weight, moment_sum = (np.append(0, np.cumsum(own[order]))[counts] for own in (weights, weights * times))
    passed: Floats = weight * edges - moment_sum
    return passed


def _edges(result: Result, weekly: bool) -> Ints:
    instance, end = result.instance, max(result.timing.finish, 1)
    axis = instance.axis
    if not axis:
        return np.unique(np.linspace(0, end, PLAIN_PERIODS + 1).astype(np.int64))
    calendar = axis.calendar
    days = (int(axis.instants(np.array([end]))[0]) - calendar.start) // DAY + 2
    step = 1 if days <= 21 and not weekly else 7 * -(-days // (7 * MAX_PERIODS))
    first = calendar.first_day - (calendar.first_day - 1) % 7 * (step > 1)
    midnights = calendar.midnights(np.arange(first, calendar.first_day + days + step, step)).clip(calendar.start)
    ticks = np.unique(axis.ticks(midnights))
    return ticks[: np.searchsorted(ticks, end) + 1]
