"""Instances on disk, and measured processes."""

import atexit
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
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
    """Run a process; return the JSON lines that it printed, its wall seconds and its peak megabytes (Linux)."""
    began, lines, peak = time.perf_counter(), [], [0]
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True, cwd=ROOT, **options)

    def watch():
        # The peak that wait4 reports would include this process's own, from before the exec.
        deadline = math.inf
        while process.returncode is None:
            with suppress(OSError, TypeError):
                peak[0] = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
            if kill_after and lines:  # The first line says that the search begins.
                deadline = min(deadline, time.perf_counter() + kill_after)
            if time.perf_counter() > deadline:
                process.kill()
            time.sleep(0.02)

    threading.Thread(target=watch, daemon=True).start()
    for line in process.stdout:
        if line.startswith("{") and line.endswith("}\n"):
            lines.append(json.loads(line))
    if process.wait() > 0:
        raise RuntimeError(f"{command} failed")
    return lines, time.perf_counter() - began, peak[0] // 1024


def solved(path, limit, method="auto", gap=0):
    """Read and solve a file in a new process, as a user's first call would. Return its figures."""
    lines, wall, megabytes = measured([sys.executable, "-m", "benchmarks.ours", path, limit, method, gap])
    return lines[-1] | {"wall": wall, "megabytes": megabytes}
