"""Runs tasks in other processes, so that one that fails or is killed costs only itself."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

MAX_IN_FLIGHT = 256
"""Tasks handed to a caller's executor at once. It bounds the memory that waiting inputs hold."""
KILLED = "its worker process was killed, perhaps for lack of memory"


def run_all(
    function: Callable[[T], R], count: int, item: Callable[[int], T], executor: Any, workers: int
) -> Iterator[tuple[int, R | Exception]]:
    """Yield `(index, function(item(index)))`, or the exception, as each ends.

    `executor` is a `concurrent.futures` executor, a Dask client, or None for local processes. A dead worker
    breaks a whole pool, so each local worker has a pool of its own, which is replaced when it breaks. Dask
    blames every task that a dying worker held, so each of those is run again at the end, alone.
    """
    from loky import ProcessPoolExecutor

    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    idle: list[Any] = [None] * workers if executor is None else [executor] * MAX_IN_FLIGHT
    busy: dict[Future[R], tuple[int, Any]] = {}
    waiting = list(range(count))[::-1]
    suspects: list[int] = []
    alone = False
    try:
        while waiting or busy or suspects:
            if not waiting and not busy:
                waiting, alone = [suspects.pop()], True
            while waiting and idle:
                index, pool = waiting.pop(), idle.pop() or ProcessPoolExecutor(1)
                future: Future[R] = Future()
                try:
                    future = pool.submit(function, item(index))
                except Exception as error:
                    future.set_exception(error)
                    if executor is None and isinstance(error, BrokenExecutor):  # It died while idle.
                        waiting.append(index)
                        idle.append(None)
                        continue
                busy[future] = index, pool
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                index, pool = busy.pop(future)
                try:
                    outcome: R | Exception = future.result()
                except Exception as error:
                    outcome = error
                broken = executor is None and isinstance(outcome, BrokenExecutor)
                idle.append(None if broken else pool)
                blamed = type(outcome).__name__ == "KilledWorker"
                if blamed and not alone:
                    suspects.append(index)
                else:
                    yield index, RuntimeError(KILLED) if broken or blamed else outcome
    finally:
        for future in busy:
            future.cancel()
        for pool in filter(None, idle + [pool for _, pool in busy.values()]) if executor is None else ():
            pool.shutdown(kill_workers=bool(busy))
