"""Solves one shop with duewise, and holds all that the result claims against the rules and the exact search."""

import json
import logging
import math
from unittest import mock

import duewise
from duewise.runtime import cpsat
from tests.soak.rules import Shop, broken_rules, cost_of
from tests.soak.search import optimum
from tests.soak.tables import spelled_out
from tests.soak.translating import instance_of, plan_of, ticks_of

TIME_LIMIT = 30
"""Far more than any of these shops should need, so that one that stays unproven is a fault."""


class FaultError(Exception):
    """Something that duewise got wrong."""


def require(holds, fault):
    if not holds:
        raise FaultError(fault)


def judge(given):
    """Return a shop's status and whether CP-SAT had a part in it, or raise `FaultError`."""
    log = logging.getLogger("duewise")
    with (
        mock.patch.object(cpsat, "search", wraps=cpsat.search) as search,
        mock.patch.object(log, "warning") as warn,
    ):
        result = _replanned(given) if "earlier" in given else _planned(given)
    # duewise drops an outside solver's proof if a plan refutes it. The next false one may meet no such plan.
    withdrawn = [call.args[0] for call in warn.call_args_list if "not used" in call.args[0]]
    require(not withdrawn, "; ".join(withdrawn))
    return f"{result.status}, {'with' if search.called else 'without'} CP-SAT"


def _planned(given, **options):
    result = duewise.solve(instance_of(given), TIME_LIMIT, threads=1, **options)
    shop = Shop(given)
    require(result.status != "unknown", "neither a plan nor a proof that there is none")
    if result.status == "infeasible":
        require(optimum(shop) is None, "called infeasible, but there is a plan")
        require(optimum(Shop(_only_for(given, result.conflict))) is None, "the conflict is none")
    else:
        _judge_claims(shop, result)
    verdict = duewise.check(result.instance, json.loads(json.dumps(result.to_dict())))
    require(verdict.valid, f"check refuses the result: {verdict.problems}")
    return result


def _only_for(given, ids):
    """The shop in which only these jobs keep their deadlines and pins."""
    given = spelled_out(given)
    free = [{key: job[key] for key in job.keys() - {"deadline", "pin"}} for job in given["jobs"]]
    return given | {"jobs": [job if job["id"] in ids else own for job, own in zip(given["jobs"], free, strict=True)]}


def _sound_plan(shop, result):
    try:
        plan = plan_of(shop, result)
    except ValueError as error:
        raise FaultError(f"the plan is none: {error}") from None
    broken = list(broken_rules(shop, plan))
    require(not broken, f"the plan breaks rules: {broken}")
    return plan


def _judge_claims(shop, result):
    plan = _sound_plan(shop, result)
    cost = cost_of(shop, plan)
    for id in result.frozen:
        shop.pins[id] = plan[id].start
        shop.ways[id] = [plan[id].own]
    best = optimum(shop, at_most=cost)
    require(best is not None, "the exact search misses this plan")
    if shop.undated:
        claimed = ticks_of(shop, result.finish)
        bounds = [ticks_of(shop, result.finish_bound)]
    else:
        claimed = round(result.penalty * shop.scale)
        bounds = [round(step.lower_bound * shop.scale) for step in (*result.history, result)]
        require((result.status == "optimal") == (bounds[-1] == cost), f"the status is {result.status}")
    require(claimed == cost, f"the plan costs {cost}, not {claimed}")
    require(max(bounds) <= best, f"a false bound: {max(bounds)}, where {best} is possible")
    require(bounds[-1] == cost, f"not proven: {cost} with a bound of {bounds[-1]}, where {best} is possible")


def _replanned(given):
    """Solve from an earlier plan. If that still keeps every rule, nothing may get dearer, or be let go."""
    shop = Shop(given)
    earlier = duewise.solve(instance_of(given["earlier"]), TIME_LIMIT, threads=1)
    if not earlier.planned:
        return _planned(given)
    options = {"warm_start": json.loads(json.dumps(earlier.to_dict())), "freeze": given.get("freeze")}
    try:
        old = _sound_plan(shop, earlier)
    except FaultError:
        return _after_changes(given, options)
    at_once = duewise.solve(instance_of(given), 0, threads=1, **options)
    require(at_once.planned, "a warm start loses a sound plan")
    require(cost_of(shop, _sound_plan(shop, at_once)) <= cost_of(shop, old), "a warm start is dearer than its plan")
    result = _planned(given, **options)
    plan = plan_of(shop, result)
    until = shop.plan_line.reached(given["freeze"] * shop.scale) if "freeze" in given else -math.inf
    near = {id for id, placed in old.items() if placed.start < until and id not in shop.pins}
    require(set(result.frozen) == near, f"{sorted(near)} should be frozen, not {sorted(result.frozen)}")
    for id in near:
        require((plan[id].start, plan[id].own) == (old[id].start, old[id].own), f"{id} is frozen, and has moved")
    return result


def _after_changes(given, options):
    try:
        return _planned(given, **options)
    except duewise.InputError as error:
        require("Freeze a shorter span" in str(error), str(error))
        return _planned(given, warm_start=options["warm_start"])
