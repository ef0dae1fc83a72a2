"""Which unit of a pool does each job, and how busy a plan keeps the units."""

import heapq
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable
from duewise.shop.problem.place_kernels import FIRST_UNIT, FIRST_USE, UNITS
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.tables import lined


def units_of(problem: Problem, plan: Plan, wished: IntTable | None) -> IntTable:
    """Return each job's units. Unless the plan decides, it is the wished one if that is free, or else the first."""
    shop, units = problem.grains.shop, plan.table[:, UNITS:].copy()
    crews = shop.modes.table[shop.modes.crews[plan.modes]]
    is_lined = lined(shop) & problem.scarce
    pooled = np.append((shop.counts > 1) & ~is_lined & ~shop.is_shared, False)
    units[~np.append(is_lined, False)[crews]] = 0
    for resource in np.flatnonzero(shop.is_shared & (shop.counts > 1)).tolist():
        jobs, slots = np.nonzero((crews == resource) & (plan.finishes > plan.starts)[:, None])
        stays = zip(
            *(own.tolist() for own in (plan.starts[jobs], plan.finishes[jobs], shop.loads[plan.modes[jobs], slots])),
            strict=True,
        )
        units[jobs, slots] = _first_units(list(stays), int(shop.parts[resource]))
    jobs, slots = np.nonzero(pooled[crews] & (plan.finishes > plan.starts)[:, None])
    order = np.lexsort((-wished[jobs, slots] if wished is not None else jobs, plan.starts[jobs]))
    busy: dict[int, list[tuple[int, int]]] = {}
    taken: dict[int, set[int]] = {}
    spare: dict[int, list[int]] = {}
    starts, finishes = plan.starts.tolist(), plan.finishes.tolist()
    for job, slot, resource in zip(
        jobs[order].tolist(), slots[order].tolist(), crews[jobs, slots][order].tolist(), strict=True
    ):
        if resource not in busy:
            busy[resource], taken[resource], spare[resource] = [], set(), list(range(shop.counts[resource]))
        while busy[resource] and busy[resource][0][0] <= starts[job]:
            taken[resource].remove(unit := heapq.heappop(busy[resource])[1])
            heapq.heappush(spare[resource], unit)
        unit = -1 if wished is None else int(wished[job, slot])
        while not 0 <= unit < shop.counts[resource] or unit in taken[resource]:
            unit = heapq.heappop(spare[resource])
        taken[resource].add(unit)
        heapq.heappush(busy[resource], (finishes[job], unit))
        units[job, slot] = unit
    return units


def _first_units(stays: list[tuple[int, int, int]], parts: int) -> list[int]:
    """Deal out a shared resource to stays of a start, a finish and a load. Return the first unit that each takes.

    The parts of all units are one row, and each stay takes the first that are free.
    """
    free = [(0, NEVER)]
    busy: list[tuple[int, list[tuple[int, int]]]] = []
    firsts = [0] * len(stays)
    for place in sorted(range(len(stays)), key=lambda own: (stays[own][0], -stays[own][2])):
        start, finish, load = stays[place]
        while busy and busy[0][0] <= start:
            for stretch in heapq.heappop(busy)[1]:
                heapq.heappush(free, stretch)
        firsts[place] = free[0][0] // parts
        taken: list[tuple[int, int]] = []
        while load:
            begin, end = heapq.heappop(free)
            if end - begin > load:
                heapq.heappush(free, (begin + load, end))
                end = begin + load
            load -= end - begin
            taken.append((taken.pop()[0] if taken and taken[-1][1] == begin else begin, end))
        heapq.heappush(busy, (finish, taken))
    return firsts


class Nodes(NamedTuple):
    """The unit of each node, among all units. A job has a node for each unit that it holds, from `job << bits` on."""

    units: Ints
    bits: int


def nodes_of(problem: Problem, plan: Plan) -> Nodes:
    """Return the units of a plan's jobs, for the searches that keep a line of jobs on each."""
    modes, resources, slots = problem.uses
    first_uses = problem.tables.modes[:, FIRST_USE]
    bits = (max(int(np.diff(first_uses).max()), 1) - 1).bit_length()
    owners = problem.grains.shop.modes.jobs[modes]
    uses = np.flatnonzero(plan.modes[owners] == modes)
    jobs = owners[uses]
    first_units = problem.tables.resources[resources[uses], FIRST_UNIT]
    units = np.zeros(len(problem) << bits, np.int64)
    units[(jobs << bits) + uses - first_uses[modes[uses]]] = (
        first_units + units_of(problem, plan, None)[jobs, slots[uses]]
    )
    return Nodes(units, bits)


def worth_of_time(problem: Problem, plan: Plan) -> Floats:
    """Return what each resource's time is worth: more, the busier a plan keeps it. The busiest has 1."""
    shop = problem.grains.shop
    modes, resources, slots = problem.uses
    is_chosen = plan.modes[shop.modes.jobs[modes]] == modes
    works = shop.modes.durations[modes] * (shop.loads[modes, slots] / shop.parts[resources])
    work = np.bincount(resources[is_chosen], works[is_chosen], len(shop.resources))
    with_setups = work / (1 - problem.setup_share(plan)[:, 0])
    loads = with_setups / (problem.paces[1] * shop.counts)
    worth: Floats = (loads / loads.max(initial=1e-9)) ** 2
    return worth
