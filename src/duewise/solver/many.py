"""Many instances at once."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from duewise.model.errors import InputError, quoted
from duewise.model.instance import Instance
from duewise.model.numbers import Number
from duewise.model.result import Result
from duewise.runtime.clock import available_cores
from duewise.runtime.pool import run_all
from duewise.solver.solve import solve, validate_options


def solve_many(
    instances: Iterable[Instance],
    executor: Any = None,
    *,
    workers: int | None = None,
    time_limit: float | None = 10,
    method: str = "auto",
    seed: int = 0,
    gap: float = 0.0,
    threads: int = 1,
    spread: Number | str | None = None,
    on_result: Callable[[int, Result | Exception], None] | None = None,
) -> list[Result | Exception]:
    """Solve each instance, and return the results in order. One that fails has its exception in its place.

    Args:
        instances: The instances.
        executor: A `concurrent.futures` executor or a Dask client. By default, `workers` local processes.
        workers: By default one a core, up to four.
        time_limit: For each instance; likewise `method`, `seed`, `gap`, `threads` and `spread`, as in `solve`.
        on_result: Called with the index and the outcome, as each ends.
    """
    validate_options(time_limit, method, seed, gap, threads)
    items = list(instances)
    task = partial(solve, time_limit=time_limit, method=method, seed=seed, gap=gap, threads=threads, spread=spread)
    outcomes = {}
    for index, outcome in run_all(task, len(items), items.__getitem__, executor, worker_count(workers)):
        outcomes[index] = outcome
        if on_result:
            on_result(index, outcome)
    return [outcomes[index] for index in range(len(items))]


def worker_count(workers: int | None) -> int:
    """Return how many local processes to use."""
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= 1_000):
        raise InputError(f"workers is a whole number from 1 to 1,000, not {quoted(workers)}")
    return workers or available_cores()
