"""Bounds on nearly equal large numbers, against exhaustive search."""

import random

import duewise
from tests.reference import as_shop, near_ties, optimum

INSTANCES, SHOPS = 5_000, 500


def ties(data):
    false, proven = dict.fromkeys(("auto", "mip"), 0), dict.fromkeys(("auto", "mip"), 0)
    for seed in range(INSTANCES):
        rng = random.Random(seed)
        jobs = near_ties(rng, rng.randint(8, 13))
        best = optimum(jobs)
        for method in false:
            result = duewise.solve(duewise.Instance(jobs), 5, method)
            false[method] += (best is None) != (result.status == "infeasible") or (result.lower_bound or 0) > (
                best or 0
            )
            proven[method] += result.status != "feasible"
    for method in false:
        yield (
            f"{INSTANCES:,} near ties, {method}",
            f"{false[method]} false, {proven[method]:,} proven",
            not false[method],
        )


def shop_ties(data):
    false = proven = 0
    for seed in range(SHOPS):
        jobs = near_ties(random.Random(seed), 7)
        result, best = duewise.solve(as_shop(jobs), 5), optimum(jobs)
        false += (best is None) != (result.status == "infeasible") or (result.lower_bound or 0) > (best or 0)
        proven += result.status in ("optimal", "infeasible")
    yield f"{SHOPS:,} near ties, as shops", f"{false} false, {proven:,} proven", not false
