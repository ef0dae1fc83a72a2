"""What extra working time would buy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.numbers import Number
from duewise.model.result import Result
from duewise.model.schedule import Moment, for_json, moment
from duewise.planning.remedies import Hotspot, Remedy, hotspots, named_changes, try_remedies
from duewise.planning.solving import plan_for, solved
from duewise.reading.meaning.spans import ticks_of
from duewise.single.problem.reduction import by_date, inherited

TABLE_STEPS = 6
BASE_SHARE = 0.35
"""Of a shop's time limit, what the plan without any remedy gets."""
MAX_BOTTLENECKS = 5


class Scenario(NamedTuple):
    """The best plan found with so much extra time. Its figures are None if the deadlines still cannot be met."""

    extra_time: int | float
    status: str
    penalty: int | float | None
    lower_bound: int | float | None
    late_jobs: int | None


class Bottleneck(NamedTuple):
    """A date that time runs short before. `price` estimates the penalty that one more unit of time by then saves."""

    date: Moment
    price: float
    working_time: int | float


@dataclass(frozen=True)
class Capacity:
    """The answer of `capacity`.

    Attributes:
        enough: The least extra time with which no job is late, the `overdue` ones apart. It is exact; for a
            shop, None.
        overdue: Jobs that were due before the start, which no extra time can save.
        unit: The unit of time, if known.
        hotspots: For a shop, in place of `bottlenecks`: the dearest resources and weeks.
        remedies: What other units or hours would save, the most first.
    """

    table: list[Scenario]
    enough: int | float | None
    overdue: list[str]
    bottlenecks: list[Bottleneck]
    unit: str
    hotspots: Sequence[Hotspot] = ()
    remedies: Sequence[Remedy] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise capacity --json` prints it."""
        return {
            "table": [scenario._asdict() for scenario in self.table],
            "enough": self.enough,
            "overdue": self.overdue,
            "bottlenecks": [{"date": for_json(each.date), "estimated_price": each.price} for each in self.bottlenecks]
            + [
                {
                    "resource": each.resource,
                    "date": for_json(each.date),
                    "until": for_json(each.until),
                    "estimated_price": each.price,
                    "busy": each.busy,
                }
                for each in self.hotspots
            ],
            "remedies": [
                {
                    "name": name,
                    "resource": resource,
                    "saving": saving,
                    **_scenario(0, result)._asdict(),
                    "finish": for_json(result.finish),
                }
                for name, resource, saving, result in self.remedies
            ],
            "unit": self.unit or None,
        }


def capacity(
    instance: Instance | Result,
    extra: Iterable[Number | str] | None = None,
    time_limit: float | None = 10,
    seed: int = 0,
    *,
    remedies: Iterable[str] | None = None,
) -> Capacity:
    """Solve again with extra working time added now, ahead of every date. The solves share `time_limit`.

    For a shop, it is solved again with each of the likeliest remedies instead, or with the `remedies` named, such
    as `Lathe=+1` for another unit, `Lathe=+2h` for a longer day, `Lathe=saturday`, or `Lathe=Mon-Sat 06:00-22:00`.
    Given a plan, the search starts from that, and its frozen jobs stay where they are.
    """
    start = None
    if isinstance(instance, Result):
        start = plan_for(instance, time_limit, seed) if instance.planned else None
        instance = (start or instance).instance
    arrays, graph = instance.arrays, instance.arrays.precedence
    overdue = [instance.ids[job] for job in np.flatnonzero((arrays.dues < 0) | (arrays.deadlines < 0)).tolist()]
    if arrays.beyond_one_resource or remedies is not None:
        changes = None if remedies is None else named_changes(instance, remedies)
        base = solved(instance, time_limit and BASE_SHARE * time_limit, seed=seed, warm_start=start)
        found = try_remedies(base, changes, time_limit and (1 - BASE_SHARE) * time_limit, seed)
        spots = hotspots(base) if base.planned else []
        table = [_scenario(0, base), *(_with_extra(base, amount, time_limit, seed) for amount in extra or ())]
        return Capacity(table, None, overdue, [], instance.context.unit, spots, found)
    dates = inherited(graph, np.minimum(*(np.where(own < 0, NEVER, own) for own in (arrays.dues, arrays.deadlines))))
    order = by_date(graph.order, dates)
    enough = int((np.cumsum(arrays.durations[order]) - dates[order]).max(initial=0))
    asked = (
        [ticks_of(instance, amount, "--extra") for amount in extra] if extra is not None else _steps(instance, enough)
    )
    if any(amount.denominator > 1 for amount in asked):
        raise InputError("--extra: an amount has more decimals than the jobs' own times. Round it")
    amounts = sorted({0, *map(int, asked)})
    results: list[Result] = []
    for done, amount in enumerate(amounts):
        left = time_limit and max(time_limit - sum(result.seconds for result in results), 0) / (len(amounts) - done)
        shifted = instance.changed(dues=_later(arrays.dues, amount), deadlines=_later(arrays.deadlines, amount))
        results.append(solved(shifted, left, seed=seed, warm_start=results[-1] if results else start))
    table = [_scenario(instance.time(amount), result) for amount, result in zip(amounts, results, strict=True)]
    return Capacity(table, instance.time(enough), overdue, bottlenecks(results[0]), instance.context.unit)


def _scenario(extra: int | float, result: Result) -> Scenario:
    late = int(result.timing.late.sum()) if result.planned else None
    return Scenario(extra, result.status, result.penalty, result.lower_bound, late)


def _with_extra(base: Result, amount: Number | str, time_limit: float | None, seed: int) -> Scenario:
    """Solve a shop in which every resource has so much working time more, ahead of every date."""
    instance, arrays, shop = base.instance, base.instance.arrays, base.instance.arrays.shop
    ticks = int(ticks_of(instance, amount, "--extra"))
    if shop.hours:
        raise InputError("--extra means little where resources keep their own hours. Try --remedy NAME=+2h")
    later = replace(
        shop,
        owed_from=_later(shop.owed_from, ticks),
        releases=shop.releases + ticks * (shop.releases > 0),
        pins=np.where(shop.underway, 0, _later(shop.pins, ticks)),
    )
    shifted = instance.changed(dues=_later(arrays.dues, ticks), deadlines=_later(arrays.deadlines, ticks), extras=later)
    return _scenario(
        instance.time(ticks),
        solved(shifted, time_limit and BASE_SHARE * time_limit, seed=seed, warm_start=base if base.planned else None),
    )


def bottlenecks(result: Result) -> list[Bottleneck]:
    """Return the dates whose prices are highest, in date order."""
    instance, prices = result.instance, result.certificate.prices
    rates = list(accumulate(price for _, price in reversed(prices)))[::-1]
    chosen = sorted(range(len(prices)), key=lambda index: -prices[index][1])[:MAX_BOTTLENECKS]
    found = []
    for index in sorted(index for index in chosen if prices[index][1] * 100 >= rates[0]):
        # The solver rounds dates down to a time at which a job can end; the user knows the due date itself.
        ticks = int(prices[index][0] * instance.arrays.time_scale)
        ticks = min(
            int(own[own >= ticks].min(initial=NEVER)) for own in (instance.arrays.dues, instance.arrays.deadlines)
        )
        found.append(Bottleneck(moment(instance, ticks), float(f"{float(rates[index]):.3g}"), instance.time(ticks)))
    return found


def _later(dates: Ints, amount: int) -> Ints:
    return np.where((dates < 0) | (dates == NEVER), dates, dates + amount)


def _steps(instance: Instance, enough: int) -> list[int]:
    """Return round amounts up to `enough`, and `enough` itself."""
    scale = instance.arrays.time_scale
    rough = max(enough / scale / TABLE_STEPS, 1e-18)
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(round(next(each * power for each in (1, 2, 5, 10) if each * power >= rough) * scale), 1)
    return [*range(step, enough, step)[:TABLE_STEPS], enough]
