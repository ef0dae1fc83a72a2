"""The targets for shops. Each function yields (case, figures, whether the target is met). Every plan is checked."""

import json
import random
import shutil
import subprocess
import sys
import time

import numpy as np

import duewise
from benchmarks.common import ROOT, measured, scratch, solved
from benchmarks.near_model import costs_by_cp_sat
from benchmarks.solving import kept_time, said
from benchmarks.usage import timed
from duewise.model.grains import in_grains
from duewise.runtime import cpsat
from duewise.runtime.clock import Clock
from duewise.shop import opening
from duewise.shop.exact import asking as exact
from duewise.shop.exact.model import Model
from duewise.shop.problem.problem import Problem
from duewise.shop_families import SHOPS, generate_shop

START = "2027-01-11"


def checked(instance, limit, **options):
    result = duewise.solve(instance, limit, **options)
    assert duewise.check(instance, result).valid
    return result


def by_cp_sat(instance, limit, from_rule):
    """Return the cost of CP-SAT alone on both cores, and that of the due-date rule."""
    problem = Problem(in_grains(instance.arrays), False)
    rule, library = opening.first_plan(problem), cpsat.library(Clock())
    ends = exact.last_finishes(problem, rule.cost if from_rule else None)
    model = Model(library, problem, np.arange(len(problem)), ends)
    model.cp.minimize(model.cost()[0])
    if from_rule:
        model.hint(rule.table)
    solver = library.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 8
    found = solver.solve(model.cp) in (library.OPTIMAL, library.FEASIBLE)
    cost = min(round(solver.objective_value) if found else 2**60, rule.cost if from_rule else 2**60)
    return (instance.money(own * problem.grains.coin) for own in (cost, rule.cost))


def small_shops(data):
    for family in SHOPS:
        for seed in (0, 1):
            instance = duewise.read(generate_shop(family, 100, seed))
            result, (peer, _) = checked(instance, 10), by_cp_sat(instance, 10, from_rule=False)
            yield (
                f"{family} 100 seed {seed}",
                f"{result!r} in {result.seconds:.1f} s; CP-SAT {peer:,}",
                result.penalty <= peer,
            )


def seconds(data):
    shop, runs, draw = generate_shop("backlog", 1_000), [], random.Random(0).randrange
    fine = [
        job | {key: job[key] * 3600 + draw(3600) for key in ("duration", "due") if key in job} for job in shop["jobs"]
    ]
    for name, jobs in (("hours", shop["jobs"]), ("seconds", fine)):
        (scratch() / f"{name}.json").write_text(json.dumps(shop | {"jobs": jobs}))
        runs.append(solved(scratch() / f"{name}.json", 10))
    met = (
        abs(runs[0]["gap"] - runs[1]["gap"]) <= 0.02
        and kept_time(runs[1], 10)
        and runs[1]["megabytes"] < 1.2 * runs[0]["megabytes"]
    )
    yield "backlog 1,000, in hours and in seconds", " | ".join(map(said, runs)), met


def demo(data):
    command = [
        sys.executable,
        "-m",
        "duewise",
        "solve",
        ROOT / "examples/shop.csv",
        "--start",
        START,
        "-o",
        scratch() / "demo.json",
    ]
    _, wall, _ = measured(command, env={"NUMBA_CACHE_DIR": str(scratch() / "empty")}, stderr=subprocess.DEVNULL)
    status = json.loads((scratch() / "demo.json").read_text())["status"]
    yield "the demo, nothing compiled", f"{status} in {wall:.1f} s", status == "optimal" and wall < 3


def factories(data):
    for jobs in (1_000, 10_000):
        shop = generate_shop("factory", jobs)
        instance = duewise.read(shop, start=START)
        result, problem = checked(instance, 10), Problem(in_grains(instance.arrays), False)
        rule = instance.money(opening.first_plan(problem).cost * problem.grains.coin)
        yield (
            f"factory {jobs:,}",
            f"{result.penalty:,.0f}, gap {result.gap:.0%}; the rule {rule:,.0f}",
            2 * result.penalty <= rule,
        )
        rng = random.Random(1)
        for job in rng.sample(shop["jobs"], jobs // 100):
            job["options"] = [way | {"duration": way["duration"] + 0.25} for way in job["options"]]
        changed = duewise.read(shop, start=START)
        cold, began = checked(changed, 10), time.perf_counter()
        warm = duewise.solve(changed, 2, warm_start=result, freeze="4h")
        took, moved = time.perf_counter() - began, set(warm.frozen) & set(warm.moved.moved)
        figures = (
            f"{warm.penalty / cold.penalty - 1:+.1%} against cold, in {took:.1f} s; "
            f"{len(warm.frozen)} frozen, {len(moved)} of them moved"
        )
        yield (
            f"factory {jobs:,}, warm",
            figures,
            duewise.check(changed, warm).valid and warm.penalty <= 1.02 * cold.penalty and not moved,
        )


def near_cp_sat(jobs, limit):
    """Print a line when CP-SAT's search of a factory begins, and one with its cost."""
    for cost in costs_by_cp_sat(duewise.read(generate_shop("factory", jobs), start=START), 3, limit):
        print(json.dumps({"cost": cost}), flush=True)


def factory_peer(data):
    for jobs in (1_000, 10_000):
        ours = duewise.solve(duewise.read(generate_shop("factory", jobs), start=START), 10).penalty
        code = f"from benchmarks.shops import near_cp_sat; near_cp_sat({jobs}, 10)"
        costs = [line["cost"] for line in measured([sys.executable, "-c", code], 30)[0]]
        outcome = ("no model within the limits", "no plan beyond the rule's", f"{min(costs, default=0):,.0f}")[
            len(costs)
        ]
        yield f"factory {jobs:,}", f"{ours:,.0f}; CP-SAT: {outcome}", all(ours < cost for cost in costs)


def board(data):
    from playwright.sync_api import sync_playwright

    result, path = (
        duewise.solve(duewise.read(generate_shop("backlog", 20_000), start=START, unit="min"), 3),
        scratch() / "board.html",
    )
    duewise.write(result, path)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        _, opening_time = timed(lambda: page.goto(path.as_uri()))
        redraw = page.evaluate(
            "() => { const at = performance.now(); report.redraw(); return performance.now() - at; }"
        )
    megabytes = path.stat().st_size / 1e6
    figures = f"{megabytes:.1f} MB, opens in {opening_time:.1f} s, redraws in {redraw:.0f} ms"
    yield "the board, 20,000 jobs", figures, megabytes < 5 and opening_time < 2 and redraw < 100
    instance = duewise.read(generate_shop("backlog", 1_000))
    late = next(line.id for line in duewise.solve(instance, 1).schedule[::-1] if line.late)
    _, took = timed(lambda: duewise.explain(instance, late, 2))
    yield "explain, a shop of 1,000 jobs, limit 2 s", f"{took:.1f} s", took <= 4
