"""duewise beside other open solvers: the same instances, cores and limits, a process each."""

import argparse
import csv
import json
import sys
from itertools import product
from pathlib import Path
from statistics import fmean, median

from benchmarks.common import CHAIN_FAMILIES, family_file, measured, scratch

SOLVERS = ("duewise", "highs", "cp-sat", "pyjobshop", "edd")
RIVALS = SOLVERS[1:4]
RACE_LIMIT, RACE_FACTOR = 120, 50
OVERRUN = {"highs": 2, "cp-sat": 15, "pyjobshop": 15}
"""Seconds past the limit after which a peer is killed. HiGHS saves each plan at once, the others at the end."""


def cost(path, order):
    """Return the penalty of an order, which must be a plan. This shares no code with any solver."""
    jobs = {row["id"]: row for row in csv.DictReader(path.read_text().splitlines())}
    assert sorted(order) == sorted(jobs), "the order is not the jobs"
    time, penalty, done = 0, 0, {""}
    for job in map(jobs.get, order):
        assert done.issuperset(job["after"].split(";")), "a precedence is broken"
        done.add(job["id"])
        time += int(job["duration"])
        penalty += int(job["penalty"]) * (time > int(job["due"]))
    return penalty


def run(solver, path, limit, peers):
    plan = scratch() / "plan.json"
    plan.unlink(missing_ok=True)
    if solver == "duewise":
        steps, wall, megabytes = measured([sys.executable, "-m", "benchmarks.ours", path, limit, "auto", 0, plan])
    else:
        command = [sys.executable if solver == "highs" else peers, "-m", "benchmarks.peers", solver, path, limit, plan]
        steps, wall, megabytes = measured(command, limit + OVERRUN.get(solver, 60))
    penalty = cost(path, json.loads(plan.read_text())) if plan.exists() else None
    assert penalty is None or steps[-1]["bound"] <= penalty <= steps[-1]["penalty"], f"{solver} made a false claim"
    close = (step["seconds"] for step in steps if step["penalty"] - step["bound"] <= 0.01 * step["penalty"])
    return {
        "penalty": penalty,
        "began": bool(steps),
        "bound": steps[-1]["bound"] if steps else 0,
        "wall": wall,
        "megabytes": megabytes,
        "to_1%": next(close, None),
        "watched": limit,
    }


def compare(family, jobs, seed, limit, peers):
    path = family_file(family, jobs, seed)
    runs = {solver: run(solver, path, limit, peers) for solver in SOLVERS}
    # A peer that has not reached 1% is given longer, until the race is decided.
    needed = min(RACE_LIMIT, 1.1 * RACE_FACTOR * (runs["duewise"]["to_1%"] or RACE_LIMIT))
    if jobs >= 1_000 and needed > limit and not any(runs[solver]["to_1%"] for solver in RIVALS):
        for solver in RIVALS:
            if not runs[solver]["began"]:  # It could not build its model, and more time to search would not help.
                runs[solver]["watched"] = needed
                continue
            longer = run(solver, path, needed, peers)
            runs[solver] |= {key: longer[key] for key in ("to_1%", "watched")}
    return {"family": family, "jobs": jobs, "seed": seed, "limit": limit, "runs": runs}


def speed_up(record):
    """Return how many times sooner duewise proves 1% than the fastest peer, and whether that is only a floor."""
    rivals = [record["runs"][solver] for solver in RIVALS]
    first = min(each["to_1%"] or each["watched"] for each in rivals)
    return first / (record["runs"]["duewise"]["to_1%"] or float("inf")), not any(each["to_1%"] for each in rivals)


def groups(records):
    keys = sorted({(r["jobs"], CHAIN_FAMILIES.index(r["family"])) for r in records})
    return [[r for r in records if (r["jobs"], r["family"]) == (jobs, CHAIN_FAMILIES[family])] for jobs, family in keys]


def gap(run):
    return 1 if run["penalty"] is None else 1 - run["bound"] / run["penalty"]


def failure(group, solver):
    return "no plan" if any(record["runs"][solver]["began"] for record in group) else "no model"


def print_tables(records):
    print(
        "| jobs | family | seeds | duewise | HiGHS | CP-SAT | PyJobShop | EDD | to 1% | sooner by |\n"
        + "| --- " * 10
        + "|"
    )
    for group in groups(records):
        cells = [f"{group[0]['jobs']:,}", group[0]["family"], str(len(group))]
        for solver in SOLVERS:
            own = [record["runs"][solver] for record in group if record["runs"][solver]["penalty"] is not None]
            proof = "" if solver == "edd" or not own else f" ({fmean(map(gap, own)):.2%})"
            missing = f", no plan in {len(group) - len(own)}" * (0 < len(own) < len(group))
            cells.append(
                f"{fmean(run['penalty'] for run in own):,.0f}{proof}{missing}" if own else failure(group, solver)
            )
        factor, is_floor = sorted(map(speed_up, group))[(len(group) - 1) // 2]
        cells.append(f"{1000 * median(r['runs']['duewise']['to_1%'] or float('inf') for r in group):,.0f} ms")
        print("| " + " | ".join([*cells, f"{'over ' * is_floor}{factor:,.0f}"]) + " |")
    print("\n| jobs | " + " | ".join(SOLVERS) + " |\n" + "| --- " * 6 + "|")
    for jobs in sorted({record["jobs"] for record in records}):
        own = [[r["runs"][solver] for r in records if r["jobs"] == jobs] for solver in SOLVERS]
        cells = [f"{median(r['wall'] for r in runs):.1f} s, {max(r['megabytes'] for r in runs):,} MB" for runs in own]
        print(f"| {jobs:,} | " + " | ".join(cells) + " |")
    print()
    for record in records:
        name, ours = "{family} {jobs:,} seed {seed}".format(**record), record["runs"]["duewise"]
        for solver, theirs in record["runs"].items():
            if theirs["penalty"] is not None and (
                theirs["penalty"] < ours["penalty"] or theirs["bound"] > ours["bound"]
            ):
                print(
                    f"lost: {name}: {solver} has {theirs['penalty']} and bound {theirs['bound']}; "
                    f"duewise {ours['penalty']} and {ours['bound']}"
                )
        if record["jobs"] >= 1_000 and record["family"] != "free" and speed_up(record)[0] < RACE_FACTOR:
            print(f"under {RACE_FACTOR} times: {name}: {speed_up(record)[0]:.0f}")


def draw(records, path):
    from matplotlib.figure import Figure

    figure, shown = Figure((10, 4), dpi=110, layout="constrained"), groups(records)
    ax = figure.add_subplot(yscale="symlog", ylabel="proven gap at the limit, %", ylim=(-0.002, 150))
    ax.set_yscale("symlog", linthresh=0.01)
    for shift, (solver, marker) in enumerate(zip(SOLVERS, "os^x", strict=False)):
        gaps = [100 * fmean(gap(record["runs"][solver]) for record in group) for group in shown]
        ax.plot([place + 0.12 * shift - 0.18 for place in range(len(gaps))], gaps, marker, label=solver)
    ax.set_xticks(
        range(len(shown)), [f"{group[0]['family']} {group[0]['jobs']:,}" for group in shown], rotation=50, ha="right"
    )
    ax.yaxis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3)
    ax.legend(ncols=4, frameon=False, loc="lower left", bbox_to_anchor=(0, 1))
    figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=sys.executable, help="a Python that has benchmarks/peers.txt")
    parser.add_argument("--quick", action="store_true", help="1,000 jobs, one seed, 5 s")
    parser.add_argument("--sizes", type=int, nargs="*", default=[200, 1_000, 10_000])
    parser.add_argument("--families", nargs="+", default=CHAIN_FAMILIES, choices=CHAIN_FAMILIES)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--record", type=Path, help="a JSON lines file that keeps the runs; those in it are not run again"
    )
    parser.add_argument("--plot", type=Path, help="a picture to write")
    options = parser.parse_args()
    sizes, seeds, limit = ([1_000], 1, 5) if options.quick else (options.sizes, options.seeds, 10)
    kept = options.record.read_text().splitlines() if options.record and options.record.exists() else []
    records = list(map(json.loads, kept))
    for seed, jobs, family in product(range(seeds), sizes, options.families):
        if (family, jobs, seed) not in {(r["family"], r["jobs"], r["seed"]) for r in records}:
            print(f"{family} {jobs} seed {seed}", file=sys.stderr)
            records.append(compare(family, jobs, seed, limit, options.peers))
            if options.record:
                options.record.write_text("".join(json.dumps(record) + "\n" for record in records))
    print_tables(records)
    if options.plot:
        draw(records, options.plot)


if __name__ == "__main__":
    main()
