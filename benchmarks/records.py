"""The targets on public shops and sequences, and on the largest random shops. Every plan and price bound is checked."""

import json
import re
import threading
from statistics import fmean

import duewise
from benchmarks import public
from benchmarks.common import scratch, solved
from benchmarks.solving import rows_of, said
from duewise.shop_families import generate_shop

OPTIONS = {"share": 1.0, "names": "", "keep": None, "seed": 0, "plants": None, "release": None}
"""A search goes the same way whatever its limit, so a target that is met in a share of the time is met in all of it."""


def runs(data, kind, pattern, limit, until_best=False):
    """Yield each instance's row of reference values, its best known cost, and its result."""
    for row in rows_of(data / kind / "values.csv"):
        if re.search(pattern, row["name"]) and re.search(OPTIONS["names"], row["name"]):
            shop, best, stop = public.SETS[kind](data, row["name"]), int(row["best_known"]), threading.Event()

            def watch(step, best=best, stop=stop):
                if until_best and step.penalty <= best:
                    stop.set()

            result = duewise.solve(
                instance := duewise.read(shop),
                limit * OPTIONS["share"],
                seed=OPTIONS["seed"],
                on_progress=watch,
                stop=stop,
            )
            assert duewise.check(instance, result).valid
            if folder := OPTIONS["keep"]:
                folder.mkdir(exist_ok=True)
                (folder / f"{row['name']}.json").write_text(json.dumps(shop))
                duewise.write(result, folder / f"{row['name']}.plan.json")
            print(
                f"       {row['name']}: {figures(result)}, {result.seconds:.1f} s; best known {best:,}",
                flush=True,
            )
            yield row, best, result


def figures(result):
    if result.finish_bound is not None:
        return f"{result.finish:,}, bound {result.finish_bound:,}"
    return f"{result.penalty:,}, bound {result.lower_bound:,}"


def excess(best, result):
    return (result.penalty - best) / max(best, 1)


def sdd(data):
    found = list(runs(data, "sdd", "", 60))
    costly, free = ([each for each in found if bool(each[1]) == wanted] for wanted in (True, False))
    tests = (
        ("below OptalCP", 1, [result.penalty < int(row["optalcp_600s"]) for row, _, result in costly]),
        ("below the best known", 0.8, [result.penalty < best for _, best, result in costly]),
        (
            "a bound of half the best known",
            1,
            [2 * result.lower_bound >= best for row, best, result in costly if "dd90" not in row["name"]],
        ),
        ("nothing late on dd105", 0.8, [result.penalty == 0 for *_, result in free]),
    )
    for name, share, met in tests:
        if met:
            yield f"sdd, {name}", f"{sum(met)} of {len(met)}", fmean(met) >= share


def shapes(data):
    found = list(runs(data, "shapes", r"sjs_(50_50|25_100|35_140|140_35|100_50)_1\+dd(50|70|90)", 60))
    shares = [result.penalty / best for _, best, result in found]
    below = sum(share < 1 for share in shares)
    yield "shapes, below the best known", f"{below} of {len(shares)}", below >= 11
    yield "shapes, the worst", f"{max(shares):.2f} times the best known", max(shares) <= 1.15


def makespan(data):
    found = [result.finish / best - 1 for _, best, result in runs(data, "makespan", "", 30)]
    mean, worst = fmean(found), max(found)
    yield f"makespan, {len(found)} instances", f"mean {mean:+.2%}, worst {worst:+.2%}", mean <= 0.025 and worst <= 0.06


def lawrence(data):
    found = list(runs(data, "lawrence", r"wt1\.3", 30))
    mean = fmean(excess(*each[1:]) for each in found)
    yield f"lawrence, {len(found)} instances", f"mean {mean:+.2%}", mean <= 0.03
    small = [result.status for *_, result in found if sum(job.due is not None for job in result.instance) == 10]
    if small:
        yield "lawrence, 10 orders", f"{small.count('optimal')} of {len(small)} proven", set(small) <= {"optimal"}


def tardiness(data):
    found = [excess(*each[1:]) for each in runs(data, "tardiness", r"wt\d", 2, until_best=True)]
    mean, reached = fmean(found), fmean(each <= 0 for each in found)
    yield (
        f"OR-Library, {len(found)} instances",
        f"mean {mean:+.4%}, {reached:.1%} reached",
        mean <= 0.001 and reached >= 0.95,
    )


def geiger(data):
    for row, best, result in runs(data, "tardiness", "wt_", 30):
        over = excess(best, result)
        yield row["name"], f"{over:+.4%}, gap {result.gap:.2%}", over <= 0.001 and result.gap <= 0.01


def parallel(data):
    found = [excess(*each[1:]) for each in runs(data, "parallel", "wt100", 5, until_best=True)]
    yield (
        f"parallel, {len(found)} instances",
        f"mean {fmean(found):+.3%}, worst {max(found):+.2%}",
        fmean(found) <= 0.003,
    )


def set_ups(data):
    for row, best, result in runs(data, "setups", "", 10, until_best=True):
        yield (
            row["name"],
            f"{excess(best, result):+.1%}",
            excess(best, result) <= 0.02 or int(row["name"].rpartition("_")[2]) < 41,
        )


def large_shops(data):
    for row in rows_of(data / "shops.csv"):
        if int(row["jobs"]) > 100:
            result = duewise.solve(
                instance := duewise.read(generate_shop(row["family"], int(row["jobs"]))), 10, seed=OPTIONS["seed"]
            )
            assert duewise.check(instance, result).valid
            share = (result.penalty - result.lower_bound) / (int(row["best_known"]) - int(row["bound"]))
            outcome = f"{figures(result)}, gap {result.gap:.1%}; span {share:.2f}"
            yield (
                f"{row['family']} {row['jobs']}",
                outcome,
                share <= 2 / 3 and (row["family"] != "team" or result.gap <= 0.25),
            )


def backlog(data):
    times = []
    for jobs in (10_000, 100_000):
        (path := scratch() / "backlog.json").write_text(json.dumps(generate_shop("backlog", jobs)))
        times.append(solved(path, 60, gap=0.2)["seconds"])
    yield (
        "backlog to a gap of 20%",
        f"{times[0]:.1f} s at 10,000 jobs, {times[1]:.1f} s at 100,000",
        times[1] <= 15 * times[0],
    )
    run = solved(path, 60 * OPTIONS["share"])
    yield "backlog 100,000", said(run), run["gap"] <= 0.1 and run["megabytes"] < 2_000


GROUPS = (sdd, shapes, makespan, lawrence, tardiness, geiger, parallel, set_ups, large_shops)
