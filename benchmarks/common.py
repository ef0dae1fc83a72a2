"""Instances on disk, and measured processes."""

import atexit
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHAIN_FAMILIES = ("free", "chains", "ordered", "weekly", "unit", "correlated", "long")
HEADER = "id,duration,due,penalty,after\n"


@cache
def scratch():
    folder = Path(tempfile.mkdtemp(prefix="duewise-bench-"))
    atexit.register(shutil.rmtree, folder)
    return folder


def table(name, rows):
    path = scratch() / f"{name}.csv"
    path.write_text(HEADER + "".join("{},{},{},{},{}\n".format(*row) for row in rows))
    return path


@cache
def family_file(family, jobs, seed=0):
    path = scratch() / f"{family}-{jobs}-{seed}.csv"
    subprocess.run([sys.executable, "-m", "duewise", "generate", family, str(jobs), str(seed), "-o", path], check=True)
    return path


def measured(command, kill_after=None, **options):
    """Run a process; return the JSON lines that it printed, its wall seconds and its peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True, cwd=ROOT, **options)
    timer, lines = None, []
    for line in process.stdout:
        if line.startswith("{") and line.endswith("}\n"):
            lines.append(json.loads(line))
            if kill_after and not timer:  # The first line says that the search begins.
                timer = threading.Timer(kill_after, process.kill)
                timer.start()
    if timer:
        timer.cancel()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode > 0:
        raise RuntimeError(f"{command} failed")
    return lines, time.perf_counter() - began, usage.ru_maxrss // 1024


def solved(path, limit, method="auto", gap=0):
    """Read and solve a file in a new process, as a user's first call would. Return its figures."""
    lines, wall, megabytes = measured([sys.executable, "-m", "benchmarks.ours", path, limit, method, gap])
    return lines[-1] | {"wall": wall, "megabytes": megabytes}
