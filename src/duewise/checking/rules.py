"""Does a plan keep every rule?"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.errors import MAX_LISTED, listed, quoted
from duewise.model.instance import Instance
from duewise.model.schedule import Timing, say_span, say_unit
from duewise.model.shop import LINK_TYPES


def roll_call(instance: Instance, rows: Ints) -> list[str]:
    """List the jobs that a plan leaves out or repeats."""
    runs = np.bincount(rows, minlength=len(instance))
    return [
        f"the plan {fault}: {listed(instance.ids[job] for job in np.flatnonzero(jobs))}"
        for fault, jobs in (("leaves out", runs == 0), ("repeats", runs > 1))
        if jobs.any()
    ]


def plan_problems(timing: Timing) -> list[str]:
    """List what is wrong with a plan."""
    if problems := roll_call(timing.instance, timing.order):
        return problems
    rules = (_sequence, _dates) if _is_back_to_back(timing) else (_links, _dates, _units, _batches, _amounts)
    return [problem for rule in rules for problem in islice(rule(timing), MAX_LISTED)]


def _is_back_to_back(timing: Timing) -> bool:
    if timing.instance.arrays.beyond_one_resource:
        return False
    return np.array_equal(timing.starts, Timing.of_order(timing.instance, timing.order).starts)


def _sequence(timing: Timing) -> Iterator[str]:
    """On one resource the starts follow from the order, so only that can be wrong."""
    ids, graph = timing.instance.ids, timing.instance.arrays.precedence
    position = np.empty(len(ids), np.int64)
    position[timing.order] = np.arange(len(ids))
    for arc in np.flatnonzero(position[graph.needs] > position[graph.dependants]):
        yield f"{quoted(ids[graph.dependants[arc]])} runs before {quoted(ids[graph.needs[arc]])}, which it needs"


def _links(timing: Timing) -> Iterator[str]:
    ids, shop = timing.instance.ids, timing.instance.arrays.shop
    links = shop.links
    since, held = links.ends(timing.starts, timing.finishes)
    for link in np.flatnonzero(held - since > links.max_lags):
        job, need = quoted(ids[links.after[link]]), quoted(ids[links.before[link]])
        waited, most = (
            say_span(timing.instance, timing.instance.time(own[link])) for own in (held - since, links.max_lags)
        )
        yield f"{job} comes {waited} after {need}, and may wait {most} at most"
    for link in np.flatnonzero(held < shop.lagged(since)):
        job, need = quoted(ids[links.after[link]]), quoted(ids[links.before[link]])
        if links.types[link] or links.lags[link]:
            yield f"{job} comes too early for its {LINK_TYPES[links.types[link]]} link from {need}"
        else:
            yield f"{job} runs before {need}, which it needs"


def _dates(timing: Timing) -> Iterator[str]:
    arrays, starts = timing.instance.arrays, timing.starts
    faults = {"finishes after its hard deadline": timing.finishes > arrays.deadlines}
    if shop := arrays.extras:
        pinned = shop.pins != NEVER
        faults["starts before its release" if shop.releases.any() else "starts before the plan"] = (
            starts < shop.releases
        )
        faults["does not start at its pin"] = pinned & (starts != shop.spans(timing.modes, shop.pins * pinned)[0])
        faults["starts outside its resource's hours"] = starts != shop.spans(timing.modes, starts)[0]
        faults["pauses over a break, which it may not"] = shop.unbroken & (timing.finishes - starts > timing.durations)
        faults["ends past the calendar"] = timing.finishes > (shop.hours.horizon if shop.hours else NEVER)
        faults["is done in a way that it does not have"] = shop.modes.jobs[timing.modes] != np.arange(len(starts))
    else:
        faults["starts before the plan"] = starts < 0
    for fault, jobs in faults.items():
        yield from (f"{quoted(timing.instance.ids[job])} {fault}" for job in np.flatnonzero(jobs))


def _units(timing: Timing) -> Iterator[str]:
    ids, shop, visits = timing.instance.ids, timing.instance.arrays.shop, timing.visits
    counts = np.array([resource.count or NEVER for resource in shop.resources], np.int64)
    starts, freed = timing.starts[visits.jobs], np.where(visits.follows, np.roll(timing.finishes[visits.jobs], 1), 0)
    between = starts - freed
    for resource in shop.setups if shop.hours else ():
        line, own = shop.resource_line(resource), visits.resources == resource
        between[own] = line.works(starts[own]) - line.works(freed[own])
    absent = (visits.units < 0) | (visits.units >= counts[visits.resources])
    needs_it_alone = ~visits.joins & ~shop.is_shared[visits.resources]
    for visit in np.flatnonzero(absent | (needs_it_alone & ((starts < freed) | (between < visits.setups)))):
        job, resource = quoted(ids[visits.jobs[visit]]), shop.resources[visits.resources[visit]]
        unit = quoted(say_unit(resource, int(visits.units[visit]) + 1) or "the resource")
        if absent[visit]:
            yield f"{job} is on unit {visits.units[visit] + 1} of {quoted(resource.id)}, which has {resource.count}"
        elif starts[visit] >= freed[visit]:
            yield f"{job} starts before its set-up on {unit} can be over"
        elif visits.follows[visit]:
            yield f"{job} and {quoted(ids[visits.jobs[visit - 1]])} are on {unit} at the same time"


def _batches(timing: Timing) -> Iterator[str]:
    ids, shop, visits = timing.instance.ids, timing.instance.arrays.shop, timing.visits
    if not (shop.amounts and shop.has_batches.any()):
        return
    firsts = np.flatnonzero(~visits.joins)
    filled = np.add.reduceat(shop.amounts.sizes[visits.jobs], firsts) if len(firsts) else firsts
    resources = visits.resources[firsts]
    for batch in np.flatnonzero(shop.has_batches[resources] & (filled > shop.amounts.parts[resources])):
        resource = shop.resources[resources[batch]]
        jobs = visits.jobs[firsts[batch] : np.append(firsts, len(visits.jobs))[batch + 1]]
        yield f"the batch of {listed(ids[job] for job in jobs)} is more than {quoted(resource.id)} holds"
    recipes = shop.recipes[timing.modes[visits.jobs]]
    for visit in np.flatnonzero(visits.joins & (recipes != np.roll(recipes, 1))):
        job, other = (quoted(ids[visits.jobs[own]]) for own in (visit, visit - 1))
        yield f"{job} and {other} are in one batch, but differ in their family, their hours or being under way"


def _amounts(timing: Timing) -> Iterator[str]:
    ids, shop = timing.instance.ids, timing.instance.arrays.shop
    if not shop.is_shared.any():
        return
    crews, loads = shop.modes.table[shop.modes.crews[timing.modes]], shop.loads[timing.modes]
    for resource in np.flatnonzero(shop.is_shared).tolist():
        jobs, slots = np.nonzero((crews == resource) & (timing.durations > 0)[:, None])
        times = np.concatenate([timing.finishes[jobs], timing.starts[jobs]])
        order = np.argsort(times, kind="stable")
        taken = np.cumsum(np.concatenate([-loads[jobs, slots], loads[jobs, slots]])[order])
        for time in times[order][taken > shop.capacities[resource]][:1]:
            running = listed(ids[job] for job in jobs[(timing.starts[jobs] <= time) & (time < timing.finishes[jobs])])
            yield f"there is not enough of {quoted(shop.resources[resource].id)} for {running} at once"
