"""Worker processes behind a bounded queue. One that is killed fails its own task, and is replaced."""

import errno
import multiprocessing
import os
import pickle
import queue
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from multiprocessing import resource_tracker
from typing import Any

from duewise.model.errors import InputError
from duewise.reading.bytes.source import without_disk
from duewise.runtime.pool import KILLED

NICENESS = 5
"""A solve yields the cores to the page."""
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class BusyError(Exception):
    """The queue is full."""


class ClosedError(Exception):
    """The app is ending, and takes a task no further."""

    def __init__(self) -> None:
        super().__init__("The app was closed before this was finished. Start it, and try again.")


class NoRoomError(Exception):
    """A task could not write its temporary files."""


class WorkerError(Exception):
    """A task failed for a reason that is not its input."""


@dataclass(frozen=True)
class Line:
    """A running task's line to the server. `stop` is set when it is asked to end with what it has."""

    tell: Callable[[dict[str, Any]], None]
    stop: threading.Event


@dataclass(eq=False)
class Task:
    """A call of `function(line, *arguments())`. The arguments are fetched only when its turn comes."""

    function: Callable[..., Any]
    arguments: Callable[[], tuple[Any, ...]]
    future: Future[Any] = field(default_factory=Future)
    news: dict[str, Any] = field(default_factory=dict)
    stopped: bool = False


class Lane:
    """Runs tasks in order, on so many workers. `warm_up` runs in each as it starts."""

    def __init__(self, workers: int, room: int, warm_up: Callable[[], None], niceness: int = 0) -> None:
        self._room, self._waiting, self._changed, self._closed = room, deque[Task](), threading.Condition(), False
        self._workers = [_Worker(warm_up, niceness) for _ in range(workers)]
        self._threads = [threading.Thread(target=self._serve, args=[each], daemon=True) for each in self._workers]
        for thread in self._threads:
            thread.start()

    def require_room(self) -> None:
        """Raise `BusyError` if no more tasks may wait."""
        if len(self._waiting) >= self._room:
            raise BusyError(f"{self._room} requests are already waiting. Try again when some have finished")

    def submit(self, task: Task) -> Task:
        """Queue a task, or raise `BusyError` or `ClosedError`."""
        with self._changed:
            if self._closed:
                raise ClosedError
            self.require_room()
            self._waiting.append(task)
            self._changed.notify()
        return task

    def withdraw(self, task: Task) -> bool:
        """Take a task out of the queue. Say whether it was still there."""
        with self._changed, suppress(ValueError):
            self._waiting.remove(task)
            return True
        return False

    def close(self, patience: float) -> None:
        """Fail the waiting tasks, and end the workers. A running task has so many seconds to end with what it has."""
        with self._changed:
            self._closed = True
            dropped = list(self._waiting)
            self._waiting.clear()
            self._changed.notify_all()
        for worker in self._workers:
            worker.closing = True
        for task in dropped:
            if task.future.set_running_or_notify_cancel():
                task.future.set_exception(ClosedError())
        for worker, thread in zip(self._workers, self._threads, strict=True):
            thread.join(patience)
            worker.kill()

    def _serve(self, worker: "_Worker") -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                task = self._waiting.popleft()
            if task.future.set_running_or_notify_cancel():
                try:
                    task.future.set_result(worker.run(task))
                except Exception as error:
                    task.future.set_exception(error)


class _Worker:
    """The server's end of one process."""

    def __init__(self, warm_up: Callable[[], None], niceness: int) -> None:
        self._arguments, self.closing = (warm_up, niceness), False
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, other = context.Pipe()
        self._process = context.Process(target=_work, args=(other, *self._arguments), daemon=True)
        with _deaf_to_ctrl_c():
            self._process.start()
        other.close()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()

    def run(self, task: Task) -> Any:
        call, told = pickle.dumps((task.function, task.arguments())), task.stopped
        if not self._process.is_alive():
            self._start()
        try:
            self._pipe.send((call, told))
            while True:
                if (task.stopped or self.closing) and not told:
                    self._pipe.send(None)
                    told = True
                if self._pipe.poll(0.05):
                    kind, value = self._pipe.recv()
                    if kind != "news":
                        break
                    task.news = task.news | value
                elif not self._process.is_alive():  # A child of its own may still hold the pipe open.
                    raise EOFError
        except (EOFError, OSError):
            self.kill()
            if self.closing:
                raise ClosedError from None
            self._start()
            raise WorkerError(f"It failed: {KILLED}.") from None
        if kind == "error":
            raise value
        return value


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Hold Ctrl-C back from the processes that start meanwhile. A worker cannot ignore it until it has loaded."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Its own start would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _work(pipe: Any, warm_up: Callable[[], None], niceness: int) -> None:
    """Be a worker. It ends at once when the server does, however that comes about."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    calls, sending = queue.SimpleQueue[tuple[bytes, threading.Event]](), threading.Lock()

    def send(kind: str, value: Any) -> None:
        with sending, suppress(OSError):
            pipe.send((kind, value))

    def listen() -> None:
        stop = threading.Event()
        with suppress(EOFError, OSError):
            while True:
                call, stopped = pipe.recv() or (None, True)
                stop = threading.Event() if call else stop
                if stopped:
                    stop.set()
                if call:
                    calls.put((call, stop))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    warm_up()
    while True:
        call, stop = calls.get()
        try:
            function, arguments = pickle.loads(call)
            with without_disk():
                send("result", function(Line(lambda news: send("news", news), stop), *arguments))
        except InputError as error:
            send("error", InputError(str(error)) if not hasattr(error, "questions") else error)
        except Exception as error:
            send("error", _failure(error))


def _failure(error: Exception) -> Exception:
    """Return what to tell of an error that is not the input's fault."""
    for cause in (error, error.__context__):  # XlsxWriter wraps the system's error in its own.
        if isinstance(cause, OSError) and cause.errno in _NO_ROOM:
            return NoRoomError(f"a temporary file cannot be written: {cause.strerror}. Make room on the disk")
    return WorkerError(f"duewise failed unexpectedly ({type(error).__name__}: {error}). Please report it.")
