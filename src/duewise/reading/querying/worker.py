"""The process in which SQL runs. An engine's own limits miss one huge text or list, but a process can be ended."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from duewise.reading.querying.sql_worker.wire import QueryError, decode, encode

MAX_MEMORY = 1_500_000_000
MAX_REPLY_BYTES = 200_000_000
LOOK_EVERY = 0.05
"""Seconds between two looks at the process's time and memory."""
_NEEDED_TO_START = ("SYSTEMROOT", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONHOME")


class Worker:
    """A running process, which is ended when a request takes too long or too much memory."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self._process = process
        self._ended_because = ""

    def ask(self, method: str, *arguments: Any, seconds: float) -> Any:
        """Return the answer to a request, or raise `QueryError`."""
        assert self._process.stdin
        assert self._process.stdout
        request = encode([method, arguments, seconds])
        answered = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(seconds, answered), daemon=True)
        watcher.start()
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            line = self._process.stdout.readline(MAX_REPLY_BYTES)
        except OSError:
            line = b""
        finally:
            answered.set()
            watcher.join()
        if len(line) == MAX_REPLY_BYTES:
            raise QueryError(f"it gives more than the limit of {MAX_REPLY_BYTES // 10**6} MB")
        if self._ended_because or not line.endswith(b"\n"):
            raise QueryError(self._ended_because or "the process that ran it stopped, perhaps for lack of memory")
        reply = decode(line)
        if "error" in reply:
            raise QueryError(reply["error"])
        return reply["value"]

    def end(self) -> None:
        """End the process, whatever it is doing."""
        for process in self._family():
            with suppress(psutil.Error):
                process.kill()

    def _watch(self, seconds: float, answered: threading.Event) -> None:
        deadline = time.monotonic() + seconds
        while not answered.wait(LOOK_EVERY):
            if time.monotonic() > deadline:
                self._ended_because = f"it takes more than the limit of {seconds:g} seconds"
            elif self._memory() > MAX_MEMORY:
                self._ended_because = f"it needs more than the limit of {MAX_MEMORY // 10**6:,} MB of memory"
            if self._ended_because:
                self.end()
                return

    def _memory(self) -> int:
        try:
            return sum(process.memory_info().rss for process in self._family())
        except psutil.Error:
            return 0

    def _family(self) -> list[psutil.Process]:
        """Return the process. On Windows, a virtual environment's Python only starts the real one."""
        try:
            process = psutil.Process(self._process.pid)
            return [*process.children(), process] if os.name == "nt" else [process]
        except psutil.Error:
            return []


def bare_environment() -> dict[str, str]:
    """Return only those variables without which Python may not start."""
    return {name: os.environ[name] for name in _NEEDED_TO_START if name in os.environ}


@contextmanager
def started(environment: Mapping[str, str]) -> Iterator[Worker]:
    """Start a worker, and end it afterwards."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise QueryError("queries run in a Python process of their own, and this program cannot start one")
    path = [*map(str, sys.path), str(Path(__file__).parent)]
    code = f"import sys; sys.path[:] = {path!r}; from sql_worker.serve import serve; serve()"
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
        )
    except OSError as error:
        raise QueryError(f"cannot start the process for queries: {error.strerror}") from None
    worker = Worker(process)
    try:
        yield worker
    finally:
        worker.end()
        with suppress(OSError):  # A request may lie half written.
            process.__exit__(None, None, None)
        process.wait()
