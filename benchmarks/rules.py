"""The targets on shops with batches, units, longest waits and unbroken jobs. Every plan is checked."""

import json
import random
import time
from statistics import fmean

import duewise
from benchmarks.plant_run import READING
from benchmarks.plants import plant_file
from benchmarks.records import OPTIONS, excess, runs
from benchmarks.shops import checked
from duewise.writing.report.figures import baselines

LONGEST_UNBROKEN = 4
"""In hours; half of the shortest shift."""


def batches_industrial(data):
    found = list(runs(data, "batches", "industry", 30))
    over = [excess(*each[1:]) for each in found]
    below = sum(each < 0 for each in over)
    yield "industrial batches, below the published", f"{below} of {len(over)}; mean {fmean(over):+.1%}", below >= 12
    yield "industrial batches, the worst", f"{max(over):+.1%}", max(over) <= 0.02
    least = min(1 - result.gap for *_, result in found)
    yield "industrial batches, the weakest bound", f"{least:.0%} of the cost", least >= 0.7


def batches_random(data):
    over = [excess(*each[1:]) for each in runs(data, "batches", "random", 10)]
    yield "random batches", f"mean {fmean(over):+.1%}, worst {max(over):+.1%}", fmean(over) < 0


def projects_small(data):
    reached = [result.finish <= best for _, best, result in runs(data, "psplib", "j30_", 2)]
    yield "j30", f"{sum(reached)} of {len(reached)} optima reached", all(reached)


def projects_large(data):
    every_third = "|".join(map(str, range(1, 61, 3)))
    over = [result.finish / best - 1 for _, best, result in runs(data, "psplib", f"j120_({every_third})_", 20)]
    yield f"j120, {len(over)} instances", f"mean {fmean(over):+.2%}, worst {max(over):+.2%}", fmean(over) <= 0.02


def with_rules(plant, rng):
    """Send half of the orders from the saw to an oven, and on within four hours; and let no short job pause."""
    plant["resources"].append({"id": "Oven", "count": 2, "batch": 4, "hours": "Mon-Fri 06:00-22:00"})
    jobs = []
    for job, following in zip(plant["jobs"], [*plant["jobs"][1:], {"after": []}], strict=True):
        jobs.append(job)
        job["unbroken"] = max(way["duration"] for way in job["options"]) <= LONGEST_UNBROKEN and rng.random() < 0.3
        if not job["after"] and following["after"] and rng.random() < 0.5:
            baking = {"id": f"{job['id']} oven", "resource": "Oven", "duration": 2, "family": job["family"]}
            jobs.append(baking | {"after": [job["id"]]})
            following["after"] = [{"id": baking["id"], "max_lag": 4}]
    return plant | {"jobs": jobs}


def plant_with_rules(data):
    plant = with_rules(json.loads(plant_file("machining", 5_000).read_text()), random.Random(OPTIONS["seed"]))
    instance, shown = duewise.read(plant, **READING), []
    began = time.perf_counter()
    result = checked(instance, 10, seed=OPTIONS["seed"], on_progress=lambda _: shown.append(time.perf_counter()))
    rule = instance.money(baselines(result)[0][1])
    figures = f"{result.penalty:,.0f}, gap {result.gap:.0%}; the due-date rule costs {rule:,.0f}"
    yield "machining 5,000 with rules", figures, 2 * result.penalty <= rule
    yield "machining 5,000 with rules, a first plan", f"{shown[0] - began:.1f} s", shown[0] - began <= 2


GROUPS = (batches_industrial, batches_random, projects_small, projects_large)
