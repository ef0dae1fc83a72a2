"""duewise beside other open solvers: the same instances and cores, a process each, every plan checked."""

import argparse
import json
import sys
from itertools import product
from pathlib import Path

import duewise
from benchmarks.common import CHAIN_FAMILIES, family_file, measured, scratch
from benchmarks.peers import SETTINGS, UNHINTED
from benchmarks.solving import rows_of
from duewise.shop_families import SHOPS, generate_shop

NAMES = {"duewise": "duewise", "highs": "HiGHS", "cp-sat": "CP-SAT", "pyjobshop": "PyJobShop", "edd": "due-date rule"}
SHOP_FAMILIES, SHOP_FACTOR = tuple(SHOPS), 6
"""On a shop, the peers get so many times duewise's limit."""
OVERRUN = {"highs": 2, "cp-sat": 15, "pyjobshop": 15, "edd": 60}
"""Seconds past the limit after which a peer is killed. On one resource, HiGHS and PyJobShop save each plan at once."""


def cost(path, order):
    """Return the penalty of an order, which must be a plan. This shares no code with any solver."""
    jobs = {row["id"]: row for row in rows_of(path)}
    assert sorted(order) == sorted(jobs), "the order is not the jobs"
    time, penalty, done = 0, 0, {""}
    for job in map(jobs.get, order):
        assert done.issuperset(job["after"].split(";")), "a precedence is broken"
        done.add(job["id"])
        time += int(job["duration"])
        penalty += int(job["penalty"]) * (time > int(job["due"]))
    return penalty


def on_one_resource(solver, setting, path, limit, peers):
    """Return a run's figures, or None if it built no model."""
    (plan := scratch() / "plan.json").unlink(missing_ok=True)
    if solver == "duewise":
        steps, _, _ = measured([sys.executable, "-m", "benchmarks.ours", path, limit, "auto", 0, plan])
    else:
        python = sys.executable if solver == "highs" else peers
        steps, _, _ = measured(
            [python, "-m", "benchmarks.peers", solver, path, limit, plan, setting], limit + OVERRUN[solver]
        )
    if not steps:
        return None
    penalty, bound = cost(path, json.loads(plan.read_text())), steps[-1]["bound"]
    assert bound <= penalty, f"{solver} made a false claim"
    close = next((step for step in steps if step["penalty"] - step["bound"] <= 0.01 * step["penalty"]), None)
    run = {
        "penalty": penalty,
        "bound": bound,
        "search": close and close["seconds"],
        "process": close and close["arrived"],
    }
    if solver == "duewise" and close:  # That run loaded Numba before its clock began, and spoke only at its end.
        run["process"] = measured(
            [sys.executable, "-m", "duewise", "solve", path, "--gap", 0.01, "--time-limit", limit]
        )[1]
    return run


def on_units(shop, starts):
    """Yield a plan's lines, each on the unit of its resource that came free first."""
    frees = {resource["id"]: [0] * resource["count"] for resource in shop["resources"]}
    for start, job in sorted(zip(starts, shop["jobs"], strict=True), key=lambda pair: pair[0]):
        own = frees[job["resource"]]
        own[unit := own.index(min(own))] = start + job["duration"]
        yield {"id": job["id"], "start": start, "resource": job["resource"], "unit": unit + 1}


def on_shop(solver, setting, shop, limit, peers):
    instance = duewise.read(shop)
    if solver in ("duewise", "edd"):
        result = duewise.solve(instance, limit * (solver == "duewise"))
        return {"penalty": duewise.check(instance, result).penalty, "bound": result.lower_bound * (solver == "duewise")}
    first = {line.id: line.start for line in duewise.solve(instance, 0).schedule}
    path, plan, starts = scratch() / "shop.json", scratch() / "starts.json", [first[job["id"]] for job in shop["jobs"]]
    path.write_text(json.dumps(shop | {"starts": starts}))
    plan.write_text(json.dumps(starts))
    command = [peers, "-m", "benchmarks.shop_peers", solver, path, SHOP_FACTOR * limit, plan, setting]
    if not measured(command, SHOP_FACTOR * limit + OVERRUN[solver])[0]:
        return None
    verdict = duewise.check(instance, {"schedule": list(on_units(shop, json.loads(plan.read_text())))})
    assert verdict.valid, verdict.problems
    return {"penalty": verdict.penalty, "bound": 0}


def compare(family, jobs, seed, limit, peers, records):
    """Run each solver with each setting, and keep each one's best of every figure."""
    is_shop, runs = family in SHOP_FAMILIES, {}
    run, subject = (
        (on_shop, generate_shop(family, jobs, seed)) if is_shop else (on_one_resource, family_file(family, jobs, seed))
    )
    smaller = [
        each["runs"] for each in records if each["jobs"] <= jobs and (each["family"] in SHOP_FAMILIES) == is_shop
    ]
    for solver in (name for name in NAMES if not (is_shop and name == "highs")):
        settings = range(len(SETTINGS) if solver in ("cp-sat", "pyjobshop") else 1)
        settings = [*settings, *[UNHINTED] * (solver == "pyjobshop" and not is_shop)]
        if any(each[solver] is None for each in smaller):
            settings = ()
        elif is_shop and smaller:  # A shop's runs are long, so the setting that won on the first serves for the rest.
            settings = [smaller[0][solver]["setting"]]
        own = [found | {"setting": each} for each in settings if (found := run(solver, each, subject, limit, peers))]
        runs[solver] = best = min(own, key=lambda each: each["penalty"], default=None)
        if best:
            times = {
                key: min(filter(None, (each.get(key) for each in own)), default=None) for key in ("search", "process")
            }
            runs[solver] = best | times | {"bound": max(each["bound"] for each in own)}
    return {"family": family, "jobs": jobs, "seed": seed, "runs": runs}


def title(record):
    return f"{record['family']} {record['jobs']:,}" + f", seed {record['seed']}" * bool(record["seed"])


def print_tables(records):
    def cell(run):
        return (
            f"{run['penalty']:,}" + f" ({1 - run['bound'] / max(run['penalty'], 1):.2%})" * bool(run["bound"])
            if run
            else "no model"
        )

    def seconds(value):
        return f"{value:.2g} s" if value else "not reached"

    print("| instance | " + " | ".join(NAMES.values()) + " |\n" + "| --- " * 6 + "|")
    for record in records:
        print(
            " | ".join(
                [
                    f"| {title(record)}",
                    *(cell(record["runs"][name]) if name in record["runs"] else "" for name in NAMES),
                ]
            )
            + " |"
        )
    print(
        "\n| to a gap of 1% | duewise, search | best peer, search | duewise, process | best peer, process |\n"
        + "| --- " * 5
        + "|"
    )
    for record in (each for each in records if each["family"] not in SHOP_FAMILIES):
        ours, *peers = filter(None, record["runs"].values())
        times = [
            own
            for key in ("search", "process")
            for own in (ours[key], min(filter(None, (each[key] for each in peers)), default=None))
        ]
        print(" | ".join([f"| {title(record)}", *map(seconds, times)]) + " |")
    for record in records:
        ours = record["runs"]["duewise"]
        for solver, theirs in record["runs"].items():
            if theirs and (theirs["penalty"] < ours["penalty"] or theirs["bound"] > ours["bound"]):
                print(f"lost: {title(record)}: {solver} has {theirs}; duewise {ours}")


def draw(records, path):
    from matplotlib.figure import Figure

    figure = Figure((8, 3.4), dpi=110, layout="constrained")
    ax = figure.add_subplot(yscale="log", ylabel="cost, as a multiple of duewise's")
    for shift, (solver, marker) in enumerate(zip(list(NAMES)[1:], "s^x_", strict=True)):
        points = [
            (place + 0.12 * shift - 0.18, run["penalty"] / each["runs"]["duewise"]["penalty"])
            for place, each in enumerate(records)
            if (run := each["runs"].get(solver))
        ]
        ax.plot(*zip(*points, strict=True), marker, markersize=8, label=NAMES[solver])
    ax.axhline(1, color="black", linewidth=0.8)
    ax.set_xticks(range(len(records)), [title(record).replace(" ", "\n", 1) for record in records])
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_yticks([1, 2, 5, 10])
    ax.minorticks_off()
    ax.legend(ncols=4, frameon=False, loc="lower left", bbox_to_anchor=(0, 1))
    figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=sys.executable, help="a Python that has benchmarks/peers.txt")
    parser.add_argument("--quick", action="store_true", help="1,000 jobs, 3 s")
    parser.add_argument("--sizes", type=int, nargs="*", default=[1_000, 10_000])
    families = ("free", "chains", "ordered", "backlog")
    parser.add_argument("--families", nargs="+", default=families, choices=CHAIN_FAMILIES + SHOP_FAMILIES)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument(
        "--record", type=Path, help="a JSON lines file that keeps the runs; those in it are not run again"
    )
    parser.add_argument("--plot", type=Path, help="a picture to write")
    options = parser.parse_args()
    sizes, limit = ([1_000], 3) if options.quick else (sorted(options.sizes), 10)
    kept = options.record.read_text().splitlines() if options.record and options.record.exists() else []
    records = list(map(json.loads, kept))
    for seed, jobs, family in product(range(options.seeds), sizes, options.families):
        if (family, jobs, seed) not in {(r["family"], r["jobs"], r["seed"]) for r in records}:
            print(f"{family} {jobs} seed {seed}", file=sys.stderr)
            records.append(compare(family, jobs, seed, limit, options.peers, records))
            if options.record:
                options.record.write_text("".join(json.dumps(record) + "\n" for record in records))
    print_tables(records)
    if options.plot:
        draw(records, options.plot)


if __name__ == "__main__":
    main()
