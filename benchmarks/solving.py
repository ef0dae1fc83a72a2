"""The targets for plans and bounds. Each function yields (case, figures, whether the target is met)."""

import csv
import random
import time
from itertools import pairwise

import duewise
from benchmarks.common import CHAIN_FAMILIES, family_file, solved, table


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def said(run):
    return (
        f"{run['penalty']:,}, bound {run['lower_bound']:,}, gap {run['gap']:.4%}, "
        f"{run['seconds']:.1f} s ({run['wall']:.1f} s in all), {run['megabytes']:,} MB"
    )


def kept_time(run, limit):
    return run["seconds"] <= 1.1 * limit + 0.5


def against_reference(data, family, jobs, limit, plan_share, bound_share):
    row = next(r for r in rows_of(data / "families.csv") if (r["family"], int(r["jobs"])) == (family, jobs))
    run, lp = solved(family_file(family, jobs), limit), float(row["lp_bound"])
    above, below = run["penalty"] / float(row["best_known"] or lp) - 1, 1 - run["lower_bound"] / lp
    met = above <= plan_share and below <= bound_share and run["megabytes"] < 1_000 and kept_time(run, limit)
    return f"{family} {jobs:,}, {limit} s", f"{said(run)}; plan {above:+.3%}, bound {-below:+.3%}", met


def orlib(data):
    began, wrong, rows = time.perf_counter(), 0, rows_of(data / "orlib/optima.csv")
    for row in rows:
        result = duewise.solve(
            duewise.read(data / "orlib" / row["file"], format="orlib", instance=int(row["instance"]))
        )
        wrong += not result.penalty == result.lower_bound == int(row["optimum"])
    seconds = time.perf_counter() - began
    yield (
        f"OR-Library, {len(rows)} instances",
        f"{wrong} not proven or wrong, {seconds:.1f} s for all",
        not wrong and seconds < 10,
    )


def knapsacks(data):
    for row in rows_of(data / "knapsack/optima.csv"):
        run = solved(data / "knapsack" / row["file"], 10)
        yield row["file"], said(run), run["penalty"] == run["lower_bound"] == int(row["optimum"]) and run["seconds"] < 2


def no_precedence(data):
    rng = random.Random(0)
    for name in ("independent", "correlated"):
        durations = [rng.randint(1, 1_000) for _ in range(1_000)]
        penalties = [each + 20 if name == "correlated" else rng.randint(1, 1_000) for each in durations]
        dues = [rng.randint(sum(durations) // 10, sum(durations) * 7 // 10) for _ in durations]
        run = solved(table(name, zip(range(1_000), durations, dues, penalties, [""] * 1_000, strict=True)), 10)
        yield f"1,000 jobs, durations to 1,000, {name}", said(run), run["status"] == "optimal" and run["seconds"] < 1
    for family, jobs in (("classic", 50_000), ("classic-correlated", 5_000)):
        for seed in range(3):
            run = solved(family_file(family, jobs, seed), 60)
            yield f"{family} {jobs:,} seed {seed}", said(run), run["status"] == "optimal"


def chains(data):
    for family in CHAIN_FAMILIES:
        run = solved(family_file(family, 200), 10)
        yield f"{family} 200, 10 s", said(run), run["status"] == "optimal"
    for jobs, limit, share in ((1_000, 1, 0.002), (10_000, 3, 0.0003), (100_000, 15, 0.0002)):
        for family in CHAIN_FAMILIES:
            yield against_reference(data, family, jobs, limit, share, 0.0002)


def million(data):
    for family in CHAIN_FAMILIES:
        run = solved(family_file(family, 1_000_000), 120, gap=0.0005)
        yield (
            f"{family} 1,000,000, until a gap of 0.05%",
            said(run),
            run["gap"] <= 0.0005 and run["wall"] < 120 and run["megabytes"] < 4_000,
        )


def scaling(data):
    duewise.solve(duewise.read(family_file("chains", 1_000)), 1)
    for family in CHAIN_FAMILIES:
        times = []
        for jobs in (1_000, 10_000, 100_000, 1_000_000):
            instance = duewise.read(family_file(family, jobs))
            times.append(min(duewise.solve(instance, 120, gap=0.01).seconds for _ in range(2)))
        figures = ", ".join(f"{seconds:.3f}" for seconds in times) + " s"
        yield f"{family}, to a 1% gap, 1,000 to 1,000,000 jobs", figures, all(b <= 15 * a for a, b in pairwise(times))


def assemblies(data):
    for row in rows_of(data / "assembly/reference.csv"):
        run, jobs = solved(data / "assembly" / row["file"], 10), len(rows_of(data / "assembly" / row["file"]))
        close = run["penalty"] <= 1.01 * int(row["best_known"]) if row["best_known"] else run["gap"] <= 0.01
        yield row["file"], said(run), close and (jobs > 60 or run["status"] == "optimal")


def graphs(data):
    for family, jobs in (("projects", 200), ("web", 200), ("projects", 1_000)):
        yield against_reference(data, family, jobs, 10, 0.01, 0.005)
    for family, jobs, limit, gap in (
        ("projects", 10_000, 10, 0.005),
        ("projects", 100_000, 60, 0.01),
        ("web", 1_000, 10, 0.05),
        ("web", 10_000, 60, 0.05),
    ):
        run = solved(family_file(family, jobs), limit)
        yield (
            f"{family} {jobs:,}, {limit} s",
            said(run),
            run["gap"] <= gap and run["megabytes"] < 2_000 and kept_time(run, limit),
        )


def long_projects(data):
    for family, jobs, gap in (
        ("deep", 300, 0.02),
        ("deep", 3_000, 0.04),
        ("deep", 30_000, 0.05),
        ("few", 30_000, 0.01),
    ):
        run = solved(family_file(family, jobs), 10)
        yield f"{family} {jobs:,}", said(run), run["gap"] <= gap and kept_time(run, 10)


def paper(data):
    for family, jobs, limit in [*((family, 1_000, 30) for family in CHAIN_FAMILIES[:-1]), ("weekly", 10_000, 60)]:
        run = solved(family_file(family, jobs), limit, "rounding")
        yield (
            f"rounding, {family} {jobs:,}",
            f"{said(run)}; factor {run['guarantee']}",
            bool(run["guarantee"]) and run["megabytes"] < 2_000,
        )
    draw = random.Random(0).randint
    three = table(
        "three",
        ((j, draw(1, 100), j % 300 * 120 + draw(0, 9_000), draw(1, 100), j - 1 if j % 300 else "") for j in range(900)),
    )
    run = solved(three, 60, "few-chains")
    yield "few-chains, 3 chains of 300", said(run), run["status"] == "optimal" and run["seconds"] < 2
    forest = table(
        "forest",
        ((j, draw(1, 100), 100_000, draw(1, 100), draw(j - j % 50, j - 1) if j % 50 else "") for j in range(10_000)),
    )
    run = solved(forest, 60, "common-due")
    yield (
        "common-due, 10,000 jobs, D = 100,000",
        said(run),
        run["status"] == "optimal" and run["seconds"] < 3 and run["megabytes"] < 1_000,
    )
