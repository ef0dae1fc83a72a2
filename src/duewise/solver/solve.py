"""The entry point."""

import logging
import math
import threading
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import replace
from numbers import Integral, Real

from duewise.model.errors import InputError, quoted
from duewise.model.instance import Instance
from duewise.model.numbers import Number
from duewise.model.result import Progress, Result
from duewise.model.saved import Plan, plan_lines, project_of
from duewise.model.spreads import checked_spread
from duewise.reading.meaning.spans import ticks_of
from duewise.runtime.clock import Clock, available_cores, running
from duewise.solver import named, replanning
from duewise.solver.request import Request
from duewise.solver.slack import plan_as_asked

log = logging.getLogger("duewise")


def solve(
    instance: Instance,
    time_limit: float | None = 10,
    method: str = "auto",
    seed: int = 0,
    *,
    gap: float = 0.0,
    warm_start: Plan | None = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    freeze: Number | str | None = None,
    stop: threading.Event | None = None,
    spread: Number | str | None = None,
    just_in_time: Number | str | None = None,
) -> Result:
    """Return the cheapest plan found, with a proven bound on the best one.

    Args:
        instance: The jobs.
        time_limit: Seconds, or None for no limit. Ctrl-C also ends the search, and sets `interrupted`.
        method: `auto`; or, for one resource, one algorithm's own answer: `rounding`, `two-chains`, `few-chains`,
            `common-due`, `mip`.
        seed: The same seed gives the same plan whenever the solve ends before its limit.
        gap: `auto` stops once `Result.gap` is at most this, such as 0.01 for 1%.
        warm_start: An earlier plan. The result is no worse than that plan, mended for today's jobs, and is that
            plan unless another is cheaper.
        threads: How many cores to use; by default those at hand, up to four.
        on_progress: Called at each improvement, from the thread that searches.
        freeze: Working time, such as 8 or `2 days`. The jobs that `warm_start` begins within it keep their starts
            and resources.
        stop: Setting this from another thread ends the search as Ctrl-C does.
        spread: How much durations vary, such as 0.2 or `20%`, where a job has no spread of its own. If any does vary,
            the plan is the one with the least expected cost that was found, and has a `risk`.
        just_in_time: Working time, such as 0 or `4h`. Work is moved later, to end so long before its dates.

    >>> from duewise import Job
    >>> solve(Instance([Job("a", 2, due=2, penalty=5), Job("b", 2, due=3, penalty=8)])).order
    ['b', 'a']
    """
    validate_options(time_limit, method, seed, gap, threads)
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not a {type(instance).__name__}; see Instance() and read()")
    clock = Clock(math.inf if time_limit is None else time_limit, threads or available_cores(), stop)
    context = copy_context()
    context.run(running.set, clock)
    old = None if warm_start is None else plan_lines(warm_start)
    request = Request(clock, method, int(seed) % 2**63, gap, old, on_progress)
    if spread is not None and method != "auto":
        raise InputError(f'--spread needs method "auto": method "{method}" is for the durations as given')
    if spread is not None or (method == "auto" and any(instance.context.spreads)):
        request = replace(request, spread=checked_spread(spread) or 0.0)
    if just_in_time is not None:
        request = replace(request, margin=math.ceil(ticks_of(instance, just_in_time, "--just-in-time")))
    result = context.run(_solve, _for_method(instance, method), request, freeze)
    moved = replanning.changes(result, warm_start, old) if old and result.planned else None
    return replace(result, project=project_of(instance, warm_start), moved=moved)


def _solve(instance: Instance, request: Request, freeze: Number | str | None) -> Result:
    if freeze is not None:
        return replanning.solve_frozen(instance, request, freeze)
    return plan_as_asked(instance, request)


def _for_method(instance: Instance, method: str) -> Instance:
    """Return the instance that a method plans, or refuse. The paper's methods are for one resource."""
    if method == "auto" or not instance.arrays.beyond_one_resource:
        return instance
    alone = instance.context.without_resources() if instance.context.without_resources else instance
    if reason := alone.arrays.beyond_one_resource:
        raise InputError(
            f'method "{method}" does not apply: it is for one resource and flat penalties, and these jobs have '
            f'{reason}. Use method "auto"'
        )
    log.info("%s", alone.notes[-1])
    return alone


def validate_options(
    time_limit: float | None, method: str, seed: int, gap: float = 0, threads: int | None = None
) -> None:
    """Raise an `InputError` for an option that `solve` cannot use."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit is a number of seconds, zero or more, not {quoted(time_limit)}")
    if method not in named.METHODS:
        raise InputError(f"there is no method {quoted(method)}. Choose one of {', '.join(named.METHODS)}")
    if not isinstance(seed, Integral):
        raise InputError(f"the seed is a whole number, not {quoted(seed)}")
    if not (isinstance(gap, Real) and 0 <= gap <= 1):
        raise InputError(f"the gap is a share from 0 to 1, such as 0.01 for 1%, not {quoted(gap)}")
    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"threads is a whole number, 1 or more, not {quoted(threads)}")
