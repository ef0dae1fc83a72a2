"""The targets for durations that vary. Plans are judged on random numbers that their search has not seen."""

from dataclasses import replace
from statistics import fmean

import numpy as np

import duewise
from benchmarks.plant_run import READING
from benchmarks.plants import FAMILIES, plant_file
from benchmarks.records import OPTIONS
from benchmarks.shops import checked
from benchmarks.usage import timed
from duewise.retiming.chances import draw_factors, outcome_of
from duewise.retiming.forward import as_soon_as_can_be
from duewise.retiming.padding import Padding, in_fine_ticks, padded
from duewise.shop_families import generate_shop

SPREAD = 0.2
SECONDS = 20
PADDINGS = (0, 0.05, 0.1, 0.2)
JUDGING_RUNS, JUDGING_SEED = 2_000, 99


def shops():
    for family in ("backlog", "flat", "arrivals", "pools"):
        yield family, duewise.read(generate_shop(family, 1_000))
    for family in FAMILIES:
        yield family, duewise.read(plant_file(family, 500), **READING)


def expected_cost(timing):
    spreads = np.full(len(timing.starts), SPREAD)
    factors = draw_factors(spreads, JUDGING_RUNS, np.random.default_rng(JUDGING_SEED))
    return outcome_of(timing, factors).cost / timing.instance.arrays.penalty_scale


def planned_with_padding(instance, share):
    """Return the plan for durations that are longer by a share, timed with the true ones."""
    fine = in_fine_ticks(instance)
    longer = padded(fine, np.full(len(fine), SPREAD), Padding(share / SPREAD))
    timing = duewise.solve(longer, SECONDS * OPTIONS["share"], seed=OPTIONS["seed"]).timing
    return as_soon_as_can_be(replace(timing, instance=fine))


def kept_shares(result):
    """Return how often each order that the plan gives about 90% is on time, in fresh runs."""
    fresh = {job.id: job.on_time for job in duewise.risk(result, runs=JUDGING_RUNS, seed=JUDGING_SEED).jobs}
    return [fresh[job.id] for job in result.risk.jobs if 0.87 <= job.on_time <= 0.93]


def with_slack(data):
    kept = []
    for family, instance in shops():
        result = checked(instance, SECONDS * OPTIONS["share"], spread=SPREAD, seed=OPTIONS["seed"])
        ours = expected_cost(result.timing)
        theirs = [expected_cost(planned_with_padding(instance, share)) for share in PADDINGS]
        figures = f"{ours:,.0f} in {result.seconds:.1f} s; padded {', '.join(f'{cost:,.0f}' for cost in theirs)}"
        yield f"{family}, expected cost", figures, ours <= 0.95 * min(theirs)
        kept += kept_shares(result)
    yield f"{len(kept)} orders that are given about 90%", f"{fmean(kept):.1%} on time", 0.85 <= fmean(kept) <= 0.95


def risk_speed(data):
    for family, reading in (("backlog", {}), ("factory", {"start": READING["start"]})):
        result = duewise.solve(duewise.read(generate_shop(family, 10_000), **reading), 0)
        _, seconds = timed(lambda result=result: duewise.risk(result, SPREAD, runs=200))
        yield f"risk on {family} 10,000, 200 runs", f"{seconds:.1f} s", seconds < 3
