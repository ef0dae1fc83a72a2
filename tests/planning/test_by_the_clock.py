"""Plans and the answers about them, against every plan of a small shop with real dates."""

import json
import random
from datetime import datetime
from functools import cache

import pytest

from duewise import check, explain, latest_starts, quote, solve
from tests.planning.by_the_clock import (
    HOUR,
    cost,
    instance_of,
    job_cost,
    placed,
    plans_of,
    random_shop,
    with_job,
)

SEEDS = range(40)
each_kind = pytest.mark.parametrize("own_hours", [False, True])


@cache
def solved(own_hours):
    shops = [random_shop(random.Random(seed), own_hours) for seed in SEEDS]
    return [(shop, solve(instance_of(shop), None)) for shop in shops]


@cache
def planned(own_hours):
    """Every third plan is made again with other penalties and its first hours frozen, which the shop has as pins."""
    found = []
    for number, (shop, result) in enumerate(pair for pair in solved(own_hours) if pair[1].planned):
        if number % 3 == 0:
            shop = shop | {"jobs": [job | {"penalty": 21 - job["penalty"]} for job in shop["jobs"]]}
            result = solve(instance_of(shop), None, warm_start=result, freeze=2)
        for line in result.schedule:
            if line.id in result.frozen:
                shop = with_job(shop, line.id, pin=line.start)
        found.append((shop, result))
    assert any(result.frozen for _, result in found)
    return found


def times_of(result):
    return {line.id: (line.start, line.finish) for line in result.schedule}


def in_sequence(shop, result):
    """The jobs in the plan's order, each after those that it waits for."""
    return sorted(shop["jobs"], key=lambda job: (times_of(result)[job["id"]][0], job["id"]))


@each_kind
def test_a_plan_keeps_every_date_as_it_is_shown_and_is_the_best(own_hours):
    for shop, result in solved(own_hours):
        assert result.penalty == min((cost(shop, times) for times in plans_of(shop)), default=None), shop
        assert result.status in ("optimal", "infeasible")
        assert check(result.instance, json.loads(json.dumps(result.to_dict()))).problems == []
        if result.planned:
            as_shown = [job | {"pin": times_of(result)[job["id"]][0]} for job in in_sequence(shop, result)]
            assert placed(shop, as_shown) == times_of(result), shop
            assert cost(shop, times_of(result)) == result.penalty
            assert result.finish == max(line.finish for line in result.schedule)
            milestones = [line for line in result.schedule if line.start == line.finish and line.effective_due]
            assert all(line.finish <= line.effective_due for line in milestones), shop


@each_kind
def test_explain(own_hours):
    reasons = set()
    for shop, result in planned(own_hours):
        plans = plans_of(shop)
        for line in [line for line in result.schedule if line.late]:
            costs = [cost(shop, times) for times in plans if times[line.id][1] <= line.due]
            expected = ("traded", min(costs) - result.penalty) if costs else ("unreachable", None)
            found = explain(result, line.id, None)
            assert (found.reason, found.extra_penalty) == expected, shop
            assert found.earliest_finish == min(times[line.id][1] for times in plans), shop
            reasons.add(found.reason)
    assert reasons == {"traded", "unreachable"}


@each_kind
def test_quote(own_hours):
    for number, (shop, result) in enumerate(planned(own_hours)):
        duration = [2, 1, 0][number % 3]
        needs = ["j1"] if number % 2 else []
        after = [{"id": id, "type": "FS", "lag": 0} for id in needs]
        new = {"id": "new", "duration": duration, "resource": "A", "after": after}
        plans = plans_of(shop | {"jobs": [*shop["jobs"], new]})
        hourly = {job["id"] for job in shop["jobs"] if job["penalty_rate"]}
        promised = {line.id: line.due for line in result.schedule if line.due and not line.late}
        promised |= {line.id: line.finish for line in result.schedule if line.late and line.id in hourly}
        safe = [times for times in plans if all(times[id][1] <= date for id, date in promised.items())]
        found = quote(result, duration, needs, None, resource="A")
        assert (found.due, found.proven) == (min(times["new"][1] for times in safe), True), shop
        assert found.if_first == min(times["new"][1] for times in plans), shop
        for offer in found.earlier:
            cheapest = min(cost(shop, times) for times in plans if times["new"][1] <= offer.due)
            assert offer.due < found.due
            assert offer.extra_penalty == cheapest - result.penalty, shop


@each_kind
def test_a_latest_start_is_the_last_that_costs_no_more(own_hours):
    def is_free(shop, result, id, start):
        times = placed(shop, in_sequence(with_job(shop, id, release=start), result))
        old = times_of(result)
        return bool(times) and all(
            job_cost(job, times[job["id"]][1]) <= job_cost(job, old[job["id"]][1]) for job in shop["jobs"]
        )

    for shop, result in planned(own_hours):
        for job in latest_starts(result).jobs:
            if job.latest_start is None:
                assert is_free(shop, result, job.id, datetime(2027, 7, 1)), shop
            else:
                whole_hour = job.latest_start.replace(minute=0, second=0)
                assert job.latest_start >= job.start
                assert is_free(shop, result, job.id, whole_hour), (job, shop)
                assert not is_free(shop, result, job.id, whole_hour + HOUR), (job, shop)
