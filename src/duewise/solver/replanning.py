"""Planning again: keeping the near future as it was, and saying what has changed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.changes import Changes
from duewise.model.errors import Caveat, InputError, listed
from duewise.model.freezing import frozen
from duewise.model.grains import in_grains
from duewise.model.instance import Instance
from duewise.model.numbers import Number, counted
from duewise.model.result import Result
from duewise.model.saved import Plan, start_ticks
from duewise.model.schedule import Timing
from duewise.reading.meaning.spans import ticks_of
from duewise.runtime.clock import Clock
from duewise.shop import opening
from duewise.shop.problem.problem import Problem
from duewise.solver import shop
from duewise.solver.request import Request
from duewise.solver.slack import plan_as_asked


def solve_frozen(instance: Instance, request: Request, span: Number | str) -> Result:
    """Solve with the old plan's jobs pinned that begin within a span. Those that cannot stay are let go, by name."""
    if request.old is None or request.method != "auto":
        raise InputError('--freeze keeps a part of an earlier plan, so it needs --warm-start, and method "auto"')
    old, own = shop.old_plan(instance, request.old, 1), instance.arrays.shop
    if not old.timed:
        raise InputError("--freeze needs an earlier plan with times, such as a plan.json, and not just an order")
    until = own.usual_line.reached(int(ticks_of(instance, span, "--freeze")))
    modes = np.where((old.modes < 0) & (np.diff(own.modes.starts) == 1), own.modes.starts[:-1], old.modes)
    wanted = (old.starts >= 0) & (old.starts < until) & (own.pins == NEVER)
    tried = np.flatnonzero(wanted & (modes >= 0))
    jobs = _able_to_stay(instance, request, tried, old.starts, modes)
    while own.links.is_limited.any() and len(jobs) < len(tried):  # One that is let go may take another's gap.
        tried = jobs
        jobs = _able_to_stay(instance, request, tried, old.starts, modes)
    notes = []
    if len(gone := np.setdiff1d(np.flatnonzero(wanted), jobs)):
        names = listed(instance.ids[job] for job in gone)
        notes.append(Caveat(f"{counted(len(gone), 'job')} could not stay frozen, as the work has changed: {names}."))
    if len(jobs):
        notes.append(Caveat(f"Frozen: {counted(len(jobs), 'job')}. The verdict is about the plans that keep them."))
    pinned, original = frozen(instance, jobs, old.starts[jobs], modes[jobs])
    result = plan_as_asked(pinned, request)
    noted = Instance.assemble(instance.ids, instance.arrays, replace(instance.context, notes=(*instance.notes, *notes)))
    if not result.planned:  # A conflict of frozen jobs would say nothing about the table.
        if set(result.conflict) & {instance.ids[job] for job in jobs}:
            raise InputError(f"--freeze: {result.reason} Freeze a shorter span")
        if result.conflict and len(jobs):
            rest = Clock(request.clock.limit - request.clock.elapsed, request.clock.threads, request.clock.asked)
            return plan_as_asked(instance, replace(request, clock=rest))
        return replace(result, instance=noted, timing=Timing.of_order(noted, jobs[:0]))
    timing = Timing(
        noted, result.timing.order, result.timing.starts, original[result.timing.modes], result.timing.units
    )
    return replace(result, instance=noted, timing=timing, frozen=tuple(instance.ids[job] for job in jobs))


def _able_to_stay(instance: Instance, request: Request, jobs: Ints, starts: Ints, modes: Ints) -> Ints:
    """Return those of the jobs that keep their starts when the old plan is laid out again, ahead of all others."""
    if not len(jobs):
        return jobs
    own = instance.arrays.shop
    pinned, _ = frozen(instance, jobs, starts[jobs], modes[jobs])
    problem = Problem(in_grains(pinned.arrays), False)
    assert request.old is not None
    kept = opening.keeping_pins(problem, shop.old_plan(pinned, request.old, problem.grains.grain))
    in_hours = own.spans(modes[jobs], starts[jobs])[0] == starts[jobs]
    return jobs[kept[jobs] & in_hours]


def changes(result: Result, plan: Plan | None, old: Sequence[Mapping[str, Any]]) -> Changes | None:
    """Compare a result with the plan that it started from, if that has times."""
    instance, timing = result.instance, result.timing
    shared = [line for line in old if line["id"] in instance.rows]
    try:
        starts = start_ticks(instance, shared)
    except ValueError:
        return None
    rows, own = np.array([instance.rows[line["id"]] for line in shared], np.int64), instance.arrays.shop
    crews = [sorted(own.resources[each].id for each in crew if own.resources[each].id) for crew in own.modes.members]
    moved, turned, saved = list[str](), list[str](), list[str]()
    facts = (
        (starts != timing.starts[rows]).tolist(),
        own.modes.crews[timing.modes[rows]].tolist(),
        timing.late[rows].tolist(),
    )
    for line, shifted, crew, late in zip(shared, *facts, strict=True):
        names = line.get("resource") or crews[crew]
        if shifted or sorted(map(str, names if isinstance(names, list) else [names])) != crews[crew]:
            moved.append(line["id"])
        if late != line.get("late", late):
            (turned if late else saved).append(line["id"])
    known, cost = (
        {line["id"] for line in old},
        plan.get("penalty") if isinstance(plan, Mapping) else getattr(plan, "penalty", None),
    )
    added, removed = (
        [id for id in instance.ids if id not in known],
        [line["id"] for line in old if line["id"] not in instance.rows],
    )
    return Changes(moved, turned, saved, added, removed, cost if isinstance(cost, int | float) else None)
