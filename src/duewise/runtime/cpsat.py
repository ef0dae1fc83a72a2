"""The one module that runs CP-SAT. OR-Tools takes over half a second to load, so it is loaded only when used."""

import math
import threading
from dataclasses import dataclass
from itertools import count
from typing import Any

from duewise.runtime.clock import POLL_SECONDS, Clock
from duewise.runtime.jit import LOAD_ALLOWANCE

TRUSTED_OBJECTIVE = 2**48
"""CP-SAT reasons in integers, but it also passes objectives through floats. Up to here those are exact, with room."""
LIFTS = 2_000
"""How often a search may lift its bound with an effort of 1.

On long times it may creep up a tick at a time, and CP-SAT hardly counts that as effort.
CP-SAT hardly counts a core as effort, and where times are large it may find thousands that each prove one step more.
Each takes longer than the last, so the allowance grows with the root of the effort.
"""


@dataclass(frozen=True)
class Answer:
    """How a search ended.

    Attributes:
        values: Each variable's value in the best solution, if there is one.
        bound: Its bound on the objective, from its own integers and not from the float that it reports.
    """

    values: list[int] | None
    bound: int
    impossible: bool


def library(clock: Clock) -> Any:
    """Return OR-Tools' module for models."""
    with clock.excusing(LOAD_ALLOWANCE):
        from ortools.sat.python import cp_model
    return cp_model


def search(model: Any, effort: float, seed: int, clock: Clock, **parameters: object) -> Answer:
    """Search on one thread, for about `effort` seconds as CP-SAT counts its steps, so that a seed repeats."""
    module = library(clock)
    solver, over = module.CpSolver(), threading.Event()
    fixed = {"num_workers": 1, "random_seed": seed % 2**31, "catch_sigint_signal": False, "absolute_gap_limit": 0}
    for name, value in (fixed | {"max_deterministic_time": effort} | parameters).items():
        setattr(solver.parameters, name, value)

    def watch() -> None:
        while not over.wait(POLL_SECONDS):
            if clock.stopped:
                solver.stop_search()

    lifts = count(1)

    def count_lift(bound: float) -> None:
        if next(lifts) > LIFTS * math.sqrt(effort):
            solver.stop_search()

    solver.best_bound_callback = count_lift
    clock.check()
    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model)
    finally:
        over.set()
    response, solved = solver.response_proto, status in (module.OPTIMAL, module.FEASIBLE)
    bound = response.inner_objective_lower_bound if solved else 0
    return Answer(list(response.solution) if solved else None, bound, status == module.INFEASIBLE)
