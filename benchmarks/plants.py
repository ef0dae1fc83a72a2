"""The targets on plants, which have choices, shifts, and set-ups or a second resource all at once."""

import json
import os
import random
import sys
from functools import cache
from statistics import fmean

import duewise
from benchmarks.common import measured
from benchmarks.near_model import costs_by_cp_sat
from benchmarks.plant_run import READING
from benchmarks.records import OPTIONS
from benchmarks.shops import START, checked
from benchmarks.solving import kept_time, rows_of
from duewise.shop_families import generate_shop

FAMILIES = ("machining", "moulding", "office")
WIDEST_GAPS = {("machining", 500): 0.3, ("machining", 5_000): 0.15, ("office", 500): 0.6}


def plant_file(family, jobs):
    return OPTIONS["plants"] / f"{family}-{jobs}.json"


@cache
def run(family, jobs, limit, source=None):
    """Solve a plant in a new process, with the code in `source` if that is given. Return its figures."""
    command = [sys.executable, "-m", "benchmarks.plant_run", plant_file(family, jobs), limit, OPTIONS["seed"]]
    lines, _, megabytes = measured(command, env=os.environ | ({"PYTHONPATH": str(source)} if source else {}))
    assert lines[-1]["valid"]
    return lines[-1] | {"megabytes": megabytes}


def said(figures):
    return "{penalty:,.0f}, bound {lower_bound:,.0f}, gap {gap:.0%}, {seconds:.1f} s, {megabytes:,} MB".format(
        **figures
    )


def plants(data):
    """Ten seconds, against a hundred of the release: as run here with `--release`, or else as recorded."""
    shares = []
    for row in rows_of(data / "plants.csv"):
        family, jobs = row["family"], int(row["jobs"])
        ours = run(family, jobs, 10)
        theirs = float(row["cost_100s"])
        figures = f"{said(ours)}; the release is recorded at {theirs:,.0f}"
        if OPTIONS["release"]:
            theirs = run(family, jobs, 100, OPTIONS["release"])["penalty"]
            figures += f", and has {theirs:,.0f} now"
        shares.append(ours["penalty"] / theirs)
        yield f"{family} {jobs:,}", figures, shares[-1] <= 1 and ours["megabytes"] < 1_000 and kept_time(ours, 10)
        if widest := WIDEST_GAPS.get((family, jobs)):
            yield f"{family} {jobs:,}, gap", f"{ours['gap']:.1%}", ours["gap"] <= widest
    yield "plants, against the release", f"{fmean(shares) - 1:+.0%} on average", fmean(shares) <= 0.9


def plant_progress(data):
    for family in FAMILIES:
        short, long = (run(family, 500, limit) for limit in (10, 100))
        figures = f"{short['penalty']:,.0f} after 10 s; {said(long)}"
        yield f"{family} 500, ten times as long", figures, short["penalty"] <= 1.1 * long["penalty"]
        runs = [run(family, jobs, limit) for jobs in (500, 5_000) for limit in (1, 3, 10)]
        excess = max(each["last_shown"] / max(each["penalty"], 1) - 1 for each in runs)
        yield f"{family}, progress", f"at most {excess:.1%} above what stopping gives", excess <= 0.1


def large_plant(data):
    large, usual = run("machining", 50_000, 60), run("machining", 5_000, 10)
    met = large["first_plan"] <= 5 and large["gap"] <= usual["gap"] + 0.1 and large["megabytes"] < 2_000
    yield "machining 50,000", f"{said(large)}; a first plan after {large['first_plan']:.1f} s", met


def warm_plants(data):
    """One job in a hundred takes a quarter of an hour longer."""
    for family in FAMILIES:
        plant = json.loads(plant_file(family, 5_000).read_text())
        old = checked(duewise.read(plant, **READING), 10, seed=OPTIONS["seed"])
        for job in random.Random(1).sample(plant["jobs"], 50):
            job["options"] = [way | {"duration": way["duration"] + 0.25} for way in job["options"]]
        changed = duewise.read(plant, **READING)
        cold = checked(changed, 10, seed=OPTIONS["seed"])
        warm = checked(changed, 2, warm_start=old, seed=OPTIONS["seed"])
        figures = f"{warm.penalty:,.0f} in {warm.seconds:.1f} s; cold {cold.penalty:,.0f}; before {old.penalty:,.0f}"
        yield f"{family} 5,000, warm", figures, warm.penalty <= 1.02 * cold.penalty


def bare_factory(data):
    shop = generate_shop("factory", 1_000)
    del shop["setups"]
    result = checked(duewise.read(shop, start=START), 10, seed=OPTIONS["seed"])
    figures = f"{result.penalty:,.0f}, bound {result.lower_bound:,.0f}, gap {result.gap:.0%}"
    yield "factory 1,000 without set-ups", figures, result.gap <= 0.5


def plant_peer(data):
    for family in FAMILIES:
        ours = run(family, 500, 10)["penalty"]
        rule, peer = costs_by_cp_sat(duewise.read(plant_file(family, 500), **READING), reach=8, limit=60)
        yield f"{family} 500", f"{ours:,.0f}; CP-SAT after 60 s {peer:,.0f}, from the rule's {rule:,.0f}", ours < peer


GROUPS = (plants, plant_progress, large_plant, warm_plants, plant_peer)
