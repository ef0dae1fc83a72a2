"""The targets for start-up, reading, checking and the report."""

import json
import os
import random
import shutil
import sys
import time
from datetime import datetime, timedelta
from functools import partial

import duewise
from benchmarks.common import ROOT, family_file, measured, scratch
from duewise.shop_families import generate_shop
from duewise.writing.sheets import Sheet, to_workbook
from duewise.writing.tables import csv_bytes
from tests.app.server import Server


def timed(call):
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def start_up(data):
    command, empty = (
        [sys.executable, "-m", "duewise", "solve"],
        {**os.environ, "NUMBA_CACHE_DIR": str(scratch() / "cache")},
    )
    _, wall, _ = measured([*command, ROOT / "examples/workshop.csv", "--start", "2027-01-11"], env=empty)
    yield "a small table for one resource, whole process, nothing compiled", f"{wall:.2f} s", wall < 1
    first, second = (
        measured([*command, family_file("projects", 1_000), "--time-limit", 2], env=empty)[1] for _ in range(2)
    )
    wall = min(measured([*command, family_file("chains", 1_000), "--gap", 0.01], env=empty)[1] for _ in range(5))
    yield "chains 1,000 to a gap of 1%, whole process", f"{wall:.2f} s", wall < 1
    code = (
        "import sys, time, duewise; from duewise.shop_families import generate_shop as shop; t = time.time(); "
        "say = lambda _: print('{\"at\": %f}' % (time.time() - t)); "
        "duewise.solve(duewise.read(shop('backlog', 10_000)), 3, on_progress=say)"
    )
    steps = measured([sys.executable, "-c", code], env=empty)[0]
    shown, compiled = steps[0]["at"], steps[1]["at"]
    yield "a first shop of 10,000 jobs", f"a plan after {shown:.1f} s, compiled after {compiled:.0f} s", shown < 3
    yield "compiling every kernel for one resource", f"{first - second:.1f} s", first - second < 20


def dated_rows(count):
    """Rows in which nearly every due time and penalty is distinct, which is the slowest case."""
    rng, start = random.Random(0), datetime(2027, 1, 11)
    for job in range(count):
        due, after = start + timedelta(minutes=rng.randrange(50 * count)), f"{job - 1};{job - 2}" * (job % 5 > 1)
        yield (
            job,
            f"Task {job}",
            rng.choice([f"{rng.randint(1, 30)}m", "0.25h"]),
            due,
            rng.randint(1, 99_999) / 100,
            after,
        )


def reading(data):
    headers, times = ["ID", "Task", "Duration", "Due Date", "Penalty", "Predecessors"], {}
    for suffix, count in (("csv", 10_000), ("csv", 100_000), ("csv", 1_000_000), ("xlsx", 100_000)):
        path, rows = scratch() / f"dated.{suffix}", list(dated_rows(count))
        texts = ((*row[:3], f"{row[3]:%d/%m/%Y %H:%M}", *row[4:]) for row in rows)
        path.write_bytes(csv_bytes(headers, texts) if suffix == "csv" else to_workbook([Sheet("Jobs", headers, rows)]))
        del rows
        code = "import duewise, sys, time; t = time.time(); duewise.read(sys.argv[1], start='2027-01-11'); "
        times[suffix, count] = measured(
            [sys.executable, "-c", code + "print('{\"s\": %f}' % (time.time() - t))", path]
        )[0][0]["s"]
    for suffix, most in (("csv", 2), ("xlsx", 5)):
        yield f"reading 100,000 dated rows, {suffix}", f"{times[suffix, 100_000]:.1f} s", times[suffix, 100_000] < most
    ratios = [times["csv", 10 * count] / times["csv", count] for count in (10_000, 100_000)]
    yield "ten times the rows, from 10,000 and 100,000", "{:.1f} and {:.1f} times".format(*ratios), max(ratios) <= 12


def checking(data):
    path, plan = family_file("chains", 100_000), scratch() / "plan.json"
    duewise.write(duewise.solve(duewise.read(path), 5), plan)
    _, wall, _ = measured([sys.executable, "-m", "duewise", "check", path, plan])
    yield "check, 100,000 jobs in chains, whole process", f"{wall:.1f} s", wall < 10


def questions(data):
    instance = duewise.read(family_file("chains", 1_000))
    late = next(job.id for job in duewise.solve(instance, 1).schedule[::-1] if job.late)
    _, seconds = timed(lambda: duewise.explain(instance, late, 2))
    yield "explain, 1,000 jobs, limit 2 s", f"{seconds:.1f} s", seconds <= 4

    from playwright.sync_api import sync_playwright

    path = scratch() / "report.html"
    duewise.write(duewise.solve(duewise.read(family_file("chains", 10_000), start="2027-01-11", unit="min"), 1), path)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        _, seconds = timed(lambda: page.goto(path.as_uri()))
    megabytes = path.stat().st_size / 1e6
    yield "report, 10,000 jobs", f"{megabytes:.1f} MB, opens in {seconds:.1f} s", megabytes < 5 and seconds < 2


def app(data):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for name in ("shop.csv", "factory.xlsx"):
            with Server(scratch() / name, env=os.environ | {"NUMBA_CACHE_DIR": str(scratch() / "empty")}) as server:
                page.goto(server.address)
                page.get_by_text("Drop your table").wait_for()
                began = time.perf_counter()
                page.locator("input[type=file]").set_input_files(ROOT / "examples" / name)
                page.wait_for_function("() => document.querySelector('canvas')")
                took = time.perf_counter() - began
            yield f"the app, {name} dropped as soon as it is up, nothing compiled", f"{took:.1f} s", took < 3
    with Server(scratch() / "queue") as server:
        file = "shop.json", json.dumps(generate_shop("backlog", 1_000)).encode()
        plans = [server.plan(file) for _ in range(21)]
        slowest = max(timed(partial(server.http.get, f"/api/plans/{plan}"))[1] for plan in plans * 30)
    yield "the app, 630 status requests with 20 solves queued", f"at most {1000 * slowest:.0f} ms", slowest < 0.2
