"""What is done to the best plan at the end: it is made sensible where that costs nothing, and given its units."""

import heapq

import numpy as np

from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop import moves, tasks
from duewise.shop.efforts import EFFORTS
from duewise.shop.place_kernels import UNITS
from duewise.shop.problem import Plan, Problem, best_of

GAP_PASSES = 3
"""One pass can open a gap for a job that it has already passed."""


def tidied(problem: Problem, plan: Plan, reorder: bool, clock: Clock) -> Plan:
    """Return a plan that costs no more, in which no job waits needlessly; with `reorder`, late jobs are less late.

    Each step is left where the clock's overtime runs out. Reordering has only half, since filling gaps gains more.
    """
    grains = problem.grains
    halfway = clock.overtime(0.5)
    end = clock.overtime()
    if reorder and ((plan.finishes > grains.dues) & (grains.slopes == 0)).any():
        with clock.until(end) as own:
            plan = moves.fill_gaps(problem, plan, own)
        with clock.until(halfway) as own:
            own.check()
            plan = best_of(_less_late(problem, plan, own), plan)
    with clock.until(end) as own:
        for _ in range(GAP_PASSES):
            own.check()
            before = plan
            plan = moves.fill_gaps(problem, before, own)
            if (plan.starts == before.starts).all():
                break
    return plan


def _less_late(problem: Problem, plan: Plan, clock: Clock) -> Plan:
    """Anneal with next to no heat, and with a cost for lateness that is too slight to outweigh any real one."""
    if len(problem) <= EFFORTS.small_jobs:
        steps = EFFORTS.small_tidy_steps
    else:
        steps = min(EFFORTS.tidy_steps, 2_000 * len(problem))
    slight = 0.5 / (len(problem) * float(plan.finishes.max() + 1))
    heat = tasks.heat(problem, plan, 1, steps)._replace(
        first=slight / 1e6, last=slight / 1e6, lateness_cost=slight, breach_cost=1e18
    )
    return moves.anneal(problem, problem.tables, plan, heat, clock, np.random.default_rng(0))


def units_of(problem: Problem, plan: Plan, wished: IntTable | None) -> IntTable:
    """Return each job's units. Where set-ups do not decide, it is the wished one if that is free, or else the first."""
    shop, units = problem.grains.shop, plan.table[:, UNITS:].copy()
    crews = shop.modes.table[shop.modes.crews[plan.modes]]
    pooled = np.append(shop.counts > 1, False)
    pooled[list(shop.setups)] = False
    units[~np.isin(crews, list(shop.setups))] = 0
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
