"""Computes the paper's two examples, and what each method achieves on random instances."""

import math
from random import Random
from statistics import fmean
from typing import Any

import numpy as np

from duewise import rounding
from duewise.model.instance import Instance
from duewise.model.job import Job
from duewise.rounding.relaxation import lateness
from duewise.solver.solve import solve

RANDOM_JOBS = 24


def gap_row(jobs: int) -> dict[str, Any]:
    """Return both relaxations of the gap example, beside the paper's formulas."""
    chains = rounding.Chains.from_instance(rounding.gap_example(jobs))
    factor = rounding.paper_boost(jobs // 2)
    return {
        "n": jobs,
        "uncapped LP": _uncapped_value(chains),
        "H(n/2)": sum(1 / term for term in range(1, jobs // 2 + 1)),
        "capped LP": rounding.solve_relaxation(chains, factor).value,
        "n/2": jobs // 2,
    }


def _uncapped_value(chains: rounding.Chains) -> float:
    """Return the gap example's uncapped LP, pinned between a feasible point and a dual bound.

    HiGHS needs minutes for it at n = 512. The point is the paper's, and the prices are 1 / i at date i.
    """
    deferred = rounding.project(chains, rounding.gap_solution(chains))
    weights, theta = rounding.cover_rows(chains, rounding.canonical_family(chains), capped=False)
    value = float(chains.penalties @ lateness(chains, deferred))
    prices = 1 / np.arange(1, len(chains.dates) + 1)
    rates = np.append(np.cumsum(prices[::-1])[::-1], 0)
    cheapest = np.zeros(len(rates))  # By the first date at which the path so far is done.
    for duration, penalty, level in zip(chains.durations, chains.penalties, chains.levels, strict=True):
        cheapest = np.minimum.accumulate(cheapest) + duration * rates + penalty * (np.arange(len(rates)) > level)
    feasible = ((weights * deferred).sum(axis=1) >= theta - 1e-9).all()
    if not feasible or not math.isclose(value, cheapest.min() - prices @ chains.dates, rel_tol=1e-8):
        raise ArithmeticError("the point and the prices do not meet")
    return value


def tightness_row(dates: int, group: int, samples: int, seed: int) -> dict[str, Any]:
    """Return how often independent rounding covers the tightness example, with `group` = n / k^2."""
    chains, factor = rounding.Chains.from_instance(rounding.tightness_example(group * dates**2, dates)), group / 2
    boosted = rounding.boost(chains, rounding.project(chains, rounding.tightness_solution(chains, factor)), factor)
    rng = np.random.default_rng(seed)
    rate = fmean(boosted.covers(boosted.sample(rng)) for _ in range(samples))
    return {
        "k": dates,
        "n": group * dates**2,
        "sampled success": rate,
        "(1 - 2^(-n/k^2))^k": (1 - 2.0**-group) ** dates,
    }


def method_rows(count: int, seed: int) -> list[dict[str, Any]]:
    """Return each method's penalty over the optimum, on `count` random instances of each of three classes."""
    rng, rows = Random(seed), []
    classes = {
        "5 chains": (5, False, ["auto", "few-chains", "mip", "rounding", "independent"]),
        "2 chains": (2, False, ["two-chains", "rounding"]),
        "5 chains, one date": (5, True, ["common-due", "rounding"]),
    }
    for name, (paths, common, methods) in classes.items():
        instances = [_random_chains(rng, paths, common) for _ in range(count)]
        optima = [solve(instance, None, "few-chains").bound for instance in instances]
        for method in methods:
            runs = [_run(instance, method, seed) for instance in instances]
            ratios = [
                penalty / best if best else 1.0 + penalty for (penalty, _), best in zip(runs, optima, strict=True)
            ]
            promised = max(factor for _, factor in runs)
            rows.append(
                {
                    "instances": name,
                    "method": method,
                    "mean": fmean(ratios),
                    "worst": max(ratios),
                    "promised": promised,
                }
            )
    return rows


def _run(instance: Instance, method: str, seed: int) -> tuple[float, float]:
    if method != "independent":
        result = solve(instance, None, method, seed)
        return result.timing.penalty, result.guarantee or math.inf
    chains = rounding.Chains.from_instance(instance)
    factor = rounding.paper_boost(len(chains.dates))
    boosted = rounding.boost(chains, rounding.solve_relaxation(chains, factor).deferred, factor)
    family, _ = rounding.round_independently(boosted, seed)
    return chains.penalty(rounding.greedy_order(chains, family)) * chains.unit, 2 * factor


def _random_chains(rng: Random, paths: int, common: bool) -> Instance:
    durations = [rng.randint(1, 100) for _ in range(RANDOM_JOBS)]
    heads, total = {0, *rng.sample(range(1, RANDOM_JOBS), paths - 1)}, sum(durations)
    return Instance(
        Job(
            str(job),
            duration,
            total // 2 if common else rng.randint(total // 10, total),
            rng.randint(1, 100),
            [] if job in heads else [str(job - 1)],
        )
        for job, duration in enumerate(durations)
    )
