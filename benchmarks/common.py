"""Instances on disk, and measured processes."""

import atexit
import json
import math
import re
import shutil
import signal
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
MAX_MEGABYTES = 8 * 1024
"""A process that takes more is killed: a peer's model of a large instance can otherwise take the machine down."""
MAX_SETUP = 120
"""Seconds that a peer has to build its model."""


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
    """Run a process; return the JSON lines that it printed, its wall seconds and its peak megabytes (Linux).

    Each line gains the seconds at which it `arrived`. The first says that a search begins; `kill_after` counts from it.
    """
    began, lines, peak = time.perf_counter(), [], [0]
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True, cwd=ROOT, **options)

    def watch():
        # The peak that wait4 reports would include this process's own, from before the exec.
        deadline, searching = (began + MAX_SETUP if kill_after else math.inf), False
        while process.returncode is None:
            with suppress(OSError, TypeError):
                peak[0] = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
            if kill_after and lines and not searching:
                deadline, searching = time.perf_counter() + kill_after, True
            if time.perf_counter() > deadline or peak[0] > MAX_MEGABYTES * 1024:
                process.kill()
            time.sleep(0.02)

    threading.Thread(target=watch, daemon=True).start()
    for line in process.stdout:
        if line.startswith("{") and line.endswith("}\n"):
            lines.append(json.loads(line) | {"arrived": time.perf_counter() - began})
    if process.wait() and not (kill_after and process.returncode == -signal.SIGKILL):
        raise RuntimeError(f"{command} failed")
    return lines, time.perf_counter() - began, peak[0] // 1024


def solved(path, limit, method="auto", gap=0):
    """Read and solve a file in a new process, as a user's first call would. Return its figures."""
    lines, wall, megabytes = measured([sys.executable, "-m", "benchmarks.ours", path, limit, method, gap])
    return lines[-1] | {"wall": wall, "megabytes": megabytes}
