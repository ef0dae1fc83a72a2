"""What CP-SAT is asked: to plan a whole shop, to end it by a time, or whether its deadlines can be met at all."""

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.grains import Grains, span_on
from duewise.model.graph import Precedence
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.model.staffing import latest_end
from duewise.runtime import cpsat
from duewise.runtime.clock import Clock
from duewise.runtime.jit import IntTable
from duewise.shop.exact.model import Model
from duewise.shop.problem.problem import Plan, Problem
from duewise.shop.problem.standing import Finding

METHOD = "cp-sat"


def size(problem: Problem, jobs: Ints | None = None, setups: bool = True) -> float:
    """Return about how many variables a model needs; infinitely many, if its times could overflow."""
    shop, (modes, resources, _) = problem.grains.shop, problem.uses
    if latest_end(shop) * len(problem) > 2**55:
        return np.inf
    inside = np.isin(shop.modes.jobs, jobs) if jobs is not None else np.ones(len(shop.modes.jobs), bool)
    stays = np.bincount(resources[inside[modes]], minlength=len(shop.resources))
    tours = sum(float(stays[resource]) ** 2 * shop.counts[resource] for resource in shop.setups) if setups else 0
    joins = (np.bincount(shop.recipes[inside])[1:].astype(float) ** 2).sum() / 2
    return float(np.count_nonzero(inside) * (4 if shop.hours else 1) + (tours + joins) / 10)


def _begun_work_ends(grains: Grains, time: int) -> int:
    """Return a time by which the jobs that have begun by `time` end, with all that they wait for; or the horizon.

    A lead, or a link to a finish, lets a job begin before one that it waits for. Each round waits for those others to
    begin too, and settles at least one such link.
    """
    shop = grains.shop
    assert shop.hours
    links = shop.links
    plan = shop.usual_line
    modes = np.arange(len(shop.modes.crews))
    lead = -int(links.lags.min(initial=0))

    def all_end(begun: int) -> int:
        return int(shop.spans(modes, np.full(len(modes), begun + 1), grains.stretched)[1].max())

    rounds = np.count_nonzero((links.lags < 0) | (links.types & TO_FINISH > 0))
    if rounds and shop.newer_rule:
        return shop.hours.horizon
    for _ in range(rounds):
        if time >= shop.hours.horizon:
            break
        time = plan.reached(plan.worked(all_end(time)) + lead + 1)
    return all_end(min(time, shop.hours.horizon))


def _horizon(problem: Problem, cost: int | None) -> int:
    """Return a time by which some best plan ends; or, if no `cost` is to be beaten, some plan."""
    grains, shop, links = problem.grains, problem.grains.shop, problem.grains.shop.links
    if problem.undated and cost is not None:
        return cost
    if not shop.hours:
        return latest_end(shop)
    if problem.has_waits:  # Jobs that cannot be done one by one may have to wait long for their shifts to meet.
        return shop.hours.horizon
    # After the last time that matters, the jobs that have not begun may as well be done one by one.
    dates = np.concatenate([grains.dues, grains.last_finishes, grains.earliest[0], [0]])
    time, rated = int(dates[dates != NEVER].max()), grains.slopes > 0
    if cost is not None and rated.any():
        time = max(time, shop.plan_line.reached(int(((cost - grains.bases[rated]) // grains.slopes[rated]).max()) + 1))
    time = _begun_work_ends(grains, time)
    if time >= shop.hours.horizon:
        return shop.hours.horizon
    setups = {resource: max(table.values()) for resource, table in shop.setups.items()}
    for job in grains.order.tolist():
        mode = shop.modes.starts[job]
        crew, duration = shop.modes.crews[mode], int(shop.modes.durations[mode])
        waits = [(shop.resource_line(each), setups.get(each, 0)) for each in shop.modes.members[crew]]
        for link in range(grains.link_starts[job], grains.link_starts[job + 1]):
            waits.append((shop.lag_line(link) or shop.usual_line, max(int(links.lags[link]), 0)))
        time = max([time, *(line.reached(line.worked(time) + wait) for line, wait in waits)])
        time = span_on(shop.crew_line(crew), duration, time, 0, shop.unbroken[job])[1] if duration else time
    return min(time, shop.hours.horizon)


def last_finishes(problem: Problem, cost: int | None) -> Ints:
    """Return a time by which each job ends in some best plan. No job alone may cost more than a known plan does."""
    grains, links, line = problem.grains, problem.grains.shop.links, problem.grains.shop.plan_line
    ends = np.minimum(grains.last_finishes, _horizon(problem, cost))
    if cost is not None and not problem.undated:
        least = grains.costs(grains.earliest[1])
        spare = cost - int(least.sum()) + least - grains.bases
        dearest = line.reaches(np.minimum(spare // np.maximum(grains.slopes, 1), ends) + 1) - 1
        ends = np.minimum(
            ends, np.maximum(grains.dues, np.where(grains.slopes > 0, dearest, np.where(spare < 0, 0, NEVER)))
        )
    plain = (links.types & FROM_START == 0) & (links.lags >= 0)
    return Precedence.from_arcs(len(problem), links.before[plain], links.after[plain], grains.order).inherit(ends)


def _search(model: Model, effort: float, seed: int, clock: Clock, **style: object) -> cpsat.Answer:
    """Run CP-SAT. Probing each shift of each job could use up the effort before the search begins."""
    if model.problem.grains.shop.hours:
        style["cp_model_probing_level"] = 0
    return cpsat.search(model.cp, effort, seed, clock, **style)


def whole(problem: Problem, plan: Plan, effort: float, style: int, clock: Clock, seed: int) -> Finding:
    """Search the whole shop. Without a plan that keeps every rule to start from, any such plan will do."""
    if plan.breach:
        table, impossible = meet_deadlines(problem, np.arange(len(problem)), effort, clock, seed)
        return Finding(METHOD, None if table is None else problem.exactly(table), impossible=impossible)
    model = Model(cpsat.library(clock), problem, np.arange(len(problem)), last_finishes(problem, plan.cost))
    cost, most = model.cost()
    trusted = most <= cpsat.TRUSTED_OBJECTIVE
    model.cp.minimize(cost)
    model.hint(plan.table)
    # Cores prove best where few jobs are late; the plain search, where most are.
    answer = _search(model, effort, seed, clock, **STYLES[style % len(STYLES)])
    found = problem.exactly(model.read(answer.values, plan.table)) if answer.values else None
    return Finding(METHOD, found, bound=answer.bound if trusted else 0, impossible=answer.impossible)


def ending_by(problem: Problem, plan: Plan, end: int, effort: float, clock: Clock, seed: int) -> Finding:
    """Look for any plan that ends by a time, in a shop with no dates."""
    model = Model(cpsat.library(clock), problem, np.arange(len(problem)), last_finishes(problem, end))
    answer = _search(model, effort, seed, clock, **QUICK_STYLE)
    return Finding(METHOD, problem.exactly(model.read(answer.values, plan.table)) if answer.values else None)


def pairs(problem: Problem) -> float:
    """Return how many variables `by_turns` adds; infinitely many, unless every resource is a lone unit."""
    shop, stays = problem.grains.shop, np.bincount(problem.uses[1], minlength=len(problem.scarce))
    lone = (shop.counts[problem.scarce] == 1).all() and not shop.setups and len(shop.modes.crews) == len(problem)
    return float((stays * (stays - 1) / 2).sum()) if lone else np.inf


def by_turns(problem: Problem, plan: Plan, effort: float, clock: Clock, seed: int) -> Finding:
    """Look only for plans that beat one that keeps every rule. If there is none, that one is proven."""
    model = Model(cpsat.library(clock), problem, np.arange(len(problem)), last_finishes(problem, plan.cost))
    cost, most = model.cost()
    if most > cpsat.TRUSTED_OBJECTIVE:
        return Finding(METHOD)
    model.add_turns()
    model.cp.add(cost < plan.cost)
    model.cp.minimize(cost)
    answer = _search(model, effort, seed, clock, **TURNS_STYLE)
    found = problem.exactly(model.read(answer.values, plan.table)) if answer.values else plan
    return Finding(METHOD, found, bound=plan.cost if answer.impossible else answer.bound)


QUICK_STYLE = {"linearization_level": 0, "cp_model_presolve": False, "cp_model_probing_level": 0}
"""For a large model, on which presolving would use up the effort."""
TURNS_STYLE = {"linearization_level": 0, "new_linear_propagation": False, "use_sat_inprocessing": False}
"""Each of the last two about halves the time of a job shop's proof."""
STYLES: tuple[dict[str, object], ...] = (
    {"linearization_level": 0, "optimize_with_core": True},
    {"linearization_level": 0},
    {"linearization_level": 2},
)


def bound_jobs(problem: Problem) -> Ints:
    """Return the jobs with a deadline, pin or longest wait, and all that they wait for."""
    grains = problem.grains
    needed, links, bounds = grains.last_finishes != NEVER, grains.shop.links.before, grains.link_starts
    needed[grains.shop.links.after[grains.shop.links.is_limited]] = True
    for job in grains.order[::-1].tolist():
        if needed[job]:
            needed[links[bounds[job] : bounds[job + 1]]] = True
    return np.flatnonzero(needed)


def overwaiting(problem: Problem, plan: Plan) -> list[int]:
    """Return the jobs with a longest wait in the first train in which a plan breaks one, if there is such a train."""
    links = problem.grains.shop.links
    broken = links.after[problem.overwaits(plan)]
    if not len(broken):
        return []
    trains = problem.trains.of
    jobs: list[int] = np.unique(links.after[links.is_limited & (trains[links.after] == trains[broken[0]])]).tolist()
    return jobs


def needs_all_jobs(problem: Problem) -> bool:
    """Say whether a model of only some jobs has to leave rules out: any other job can help to keep them."""
    shop = problem.grains.shop
    return bool(shop.setups) or (problem.has_waits and bool(shop.can_batch.any()))


def meet_deadlines(
    problem: Problem, jobs: Ints, effort: float, clock: Clock, seed: int
) -> tuple[IntTable | None, bool]:
    """Plan only some jobs, and no others. Return their table if that works, and whether it proves that no plan exists.

    A set-up by way of another job may be quicker than a direct one, so only a model of all jobs has set-ups.
    """
    model = Model(cpsat.library(clock), problem, jobs, last_finishes(problem, None), setups=len(jobs) == len(problem))
    answer = _search(model, effort, seed, clock, linearization_level=0)
    return model.read(answer.values, problem.blank()) if answer.values else None, answer.impossible
