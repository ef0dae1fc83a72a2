"""The time limit of one solve."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar
from weakref import WeakSet

import numpy as np

T = TypeVar("T")
U = TypeVar("U")

SEARCH_THREAD = "duewise-search"
POLL_SECONDS = 0.01
GRACE_SECONDS = 0.15
"""How long work that was told to stop is waited for. HiGHS can take far longer, and is left behind."""
OVERTIME_SHARE = 0.05
OVERTIME_SECONDS = 0.15
"""How far past its limit a solve may tidy. The rest of the promised 10% + 0.5 s is for stopping, and for the check."""


def available_cores() -> int:
    """Return how many cores to use unless told otherwise: those at hand, up to four."""
    return min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


class OutOfTimeError(Exception):
    """Unwinds a search whose clock was stopped."""


class Clock:
    """Counts a solve's seconds, without those spent compiling, and tells its work when to stop.

    Kernels poll `flag[0]`. Work never looks at the time itself, so a search that ends before its
    limit does not depend on the speed of the machine.
    """

    def __init__(self, limit: float = math.inf, threads: int = 1, asked: threading.Event | None = None) -> None:
        self.limit, self.threads, self.asked = limit, threads, asked or threading.Event()
        self.flag = np.zeros(1, np.int64)
        self.interrupted = False
        self._began = time.perf_counter()
        self._excused = 0.0
        self._paused_at: float | None = None
        self._children = WeakSet[Clock]()

    @property
    def elapsed(self) -> float:
        """The seconds that count against the limit so far."""
        return (self._paused_at or time.perf_counter()) - self._began

    @property
    def stopped(self) -> bool:
        """Whether work should end now."""
        return bool(self.flag[0])

    def stop(self) -> None:
        """Tell all work on this clock to end."""
        self.flag[0] = 1
        for child in list(self._children):
            child.stop()

    def check(self) -> None:
        """Raise `OutOfTimeError` if work should end."""
        if self.flag[0]:
            raise OutOfTimeError

    def child(self) -> "Clock":
        """Return a clock that stops with this one, and can also be stopped alone."""
        child = Clock()
        self._children.add(child)
        child.flag[0] = self.flag[0]
        return child

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the time inside this block uncounted."""
        self._paused_at = time.perf_counter()
        try:
            yield
        finally:
            self._began += time.perf_counter() - self._paused_at
            self._paused_at = None

    def excuse(self, seconds: float) -> None:
        """Leave so many of the seconds that have passed uncounted."""
        self._began += seconds

    @contextmanager
    def excusing(self, allowance: float) -> Iterator[None]:
        """Leave the time inside this block uncounted, up to `allowance` seconds in the clock's life."""
        before, excused = time.perf_counter(), max(allowance - self._excused, 0.0)
        self._began += excused
        try:
            yield
        finally:
            used = min(excused, time.perf_counter() - before)
            self._began -= excused - used
            self._excused += used

    def supervise(self, work: Callable[[], None]) -> None:
        """Run `work` on a thread of its own until it ends, the time is up, Ctrl-C is pressed or `asked` is set."""
        failures: list[BaseException] = []
        finished = threading.Event()

        def run() -> None:
            running.set(self)
            try:
                work()
            except OutOfTimeError:
                pass
            except BaseException as error:
                failures.append(error)
            finally:
                finished.set()

        self.interrupted |= self.asked.is_set()
        if self.elapsed >= self.limit or self.asked.is_set():
            return
        try:
            threading.Thread(target=run, name=SEARCH_THREAD).start()
            while self.elapsed < self.limit and not self.interrupted and not finished.wait(POLL_SECONDS):
                self.interrupted = self.asked.is_set()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.stop()
        finished.wait(GRACE_SECONDS)
        if failures:
            raise failures[0]

    def overtime(self, share: float = 1.0) -> float:
        """Return the elapsed time by which work after the search must end, if it has a share of the overtime.

        Unless the solve was interrupted, that is past the limit, so that a solve that ends before it repeats.
        """
        if self.interrupted:
            return self.elapsed + share * 2 * OVERTIME_SECONDS
        return max(self.limit, self.elapsed) + share * (OVERTIME_SHARE * self.limit + OVERTIME_SECONDS)

    @contextmanager
    def until(self, end: float) -> Iterator["Clock"]:
        """Give a clock for work on this thread. The block is left at an elapsed time, or on a new interruption.

        After an earlier interruption it has only a moment, however far off `end` is.
        """
        own = Clock()
        over = threading.Event()
        was_asked = self.asked.is_set()
        if was_asked or self.interrupted:
            end = min(end, self.elapsed + 2 * OVERTIME_SECONDS)

        def watch() -> None:
            while not over.wait(POLL_SECONDS):
                if self.asked.is_set() and not was_asked:
                    self.interrupted = True
                    own.stop()
                if self.elapsed >= end:
                    own.stop()

        if self.elapsed >= end:
            own.stop()
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield own
        except OutOfTimeError:
            pass
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            over.set()

    def together(self, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """Run independent tasks, side by side as far as there are threads, and return their results in order."""
        if self.threads < 2 or len(tasks) < 2:
            return [task() for task in tasks]
        with ThreadPoolExecutor(self.threads - 1, f"{SEARCH_THREAD}-helper") as pool:
            others = [pool.submit(copy_context().run, task) for task in tasks[1:]]
            return [tasks[0](), *(other.result() for other in others)]

    def beside(self, one: Callable[[], T], other: Callable[[], U]) -> tuple[T, U]:
        """Run two tasks of different kinds as `together` does."""
        results: list[Any] = self.together([one, other])
        return results[0], results[1]


running: ContextVar[Clock | None] = ContextVar("running", default=None)
"""The clock of the solve that this thread works for, which compilation pauses."""
