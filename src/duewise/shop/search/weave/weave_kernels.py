"""Shuffles any shop's plan within its slack: with choices of machine, set-ups, shifts, and several resources for a job.

As in `slack_kernels.py`, each dated job is allowed a little more cost, and passes from the end and from the start take
turns. A pass places the jobs one by one. It knows from the pass before how late each job that is still to come may
start, so it can tell at once whether another job, in any of its modes, may go next on some units. Of the moves that
may be made, it favours those that take less of the busy resources' time, which is what makes room for late orders.

The backward pass is the forward one on negated times, with the links, the calendars and the set-ups turned round. So a
finish in one pass and the other pass's finish add up to at most zero. What a run returns is laid out again, so a
set-up that breaks the triangle inequality can make a move worse than it seemed, but no plan wrong.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.runtime.jit import IntTable, Kernel, inlined
from duewise.shop.problem.calendar_kernels import FAR, reached, worked
from duewise.shop.problem.place_kernels import (
    BASE,
    DEADLINE,
    DUE,
    FAMILY,
    FIRST_MODE,
    FIRST_UNIT,
    FIRST_USE,
    MODE,
    PIN,
    RESOURCE,
    SETUPS,
    SLOPE,
    SLOT,
    UNITS,
    Tables,
)
from duewise.shop.search.chance_kernels import draw
from duewise.shop.search.weave.loom_kernels import (
    CHOSEN_MODE,
    FREE,
    HEAD,
    LAST_FAMILY,
    LAST_KEY,
    MOOD,
    MOST_PASSED,
    NEXT,
    NEXT_OF_KIN,
    PREVIOUS,
    PULLED,
    UNIT,
    Loom,
    place,
    resource_of,
    times_of,
    try_move,
    unlink,
    use_count,
)
from duewise.shop.search.weave.side_kernels import (
    FINISH,
    KEY,
    NEEDS,
    READY,
    READY_TO_END,
    RELEASE,
    START,
    WAITING,
    Side,
    setup_time,
    span,
)

GROUP = "weave"
ON_ITS_UNIT, FURTHER_ON = 0.6, 0.15
"""The shares of moves that put another job on the next one's unit, and that give a later job another mode or unit."""
NEAREST = 0.6
"""The chance that the nearest job that could be moved is taken, and not one behind it."""


class Weave(NamedTuple):
    """One run.

    Attributes:
        first, last: The temperature of the allowances falls from one to the other over so many `turns` of two passes.
        common: The share of each turn's allowance that all jobs draw as one, so that many can give way together.
        thrift, last_thrift: A move that takes so much more of the resources' worth is e times less likely.
        idling: What a grain for which a move leaves a unit idle counts as, beside one of work.
        pull: How far a job with a flat penalty that is being pulled towards its date may fall back in a turn.
        pulling, letting_go: The chances in a turn that such a pull begins, and that it ends.
        breach_cost: What a grain past a deadline or pin counts as.
        floor: The run ends if its cost is this or less.
        undated: Whether the last finish is the cost.
        fickle: The chance in a turn that a job draws its allowance anew. One that it keeps lets it drift further.
        following: The chance that the next job of a family tries to follow one that has moved.
    """

    first: float
    last: float
    turns: int
    common: float
    thrift: float
    last_thrift: float
    idling: float
    pull: float
    pulling: float
    letting_go: float
    breach_cost: float
    floor: float
    undated: bool
    fickle: float
    following: float


@inlined
def _keep_units(shop: Tables, loom: Loom, job: int) -> None:
    for slot in range(use_count(shop, loom.jobs[job, CHOSEN_MODE])):
        loom.trial[slot] = loom.nodes[job * loom.width + slot, UNIT]


@inlined
def _draw_units(shop: Tables, loom: Loom, mode: int, resource: int, unit: int) -> None:
    """Make a trial of any units for a mode, but of one resource a given one."""
    for slot in range(use_count(shop, mode)):
        own = resource_of(shop, mode, slot)
        first = shop.resources[own, FIRST_UNIT]
        count = shop.resources[own + 1, FIRST_UNIT] - first
        loom.trial[slot] = unit if own == resource else first + (int(draw(loom.random) * count) if count > 1 else 0)


@inlined
def _mode_on(shop: Tables, loom: Loom, job: int, resource: int) -> int:
    """Return one of a job's modes that uses a resource, its own if that does; or -1."""
    first, ways = shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE] - shop.jobs[job, FIRST_MODE]
    mode = loom.jobs[job, CHOSEN_MODE]
    for _ in range(ways):
        for slot in range(use_count(shop, mode)):
            if resource_of(shop, mode, slot) == resource:
                return int(mode)
        mode = mode + 1 if mode + 1 < first + ways else first
    return -1


@inlined
def _next_of_kin(side: Side, loom: Loom, family: int) -> int:
    """Return one of the next jobs of a family that are ready to be placed, or -1."""
    job = loom.kin[family]
    while job >= 0 and side.jobs[job, WAITING] < 0:
        job = loom.jobs[job, NEXT_OF_KIN]
    loom.kin[family] = job
    for _ in range(MOST_PASSED):
        if job < 0 or (side.jobs[job, WAITING] == 0 and draw(loom.random) < NEAREST):
            return int(job)
        job = loom.jobs[job, NEXT_OF_KIN]
    return -1


@inlined
def _propose_kin(shop: Tables, side: Side, loom: Loom, resource: int, unit: int) -> tuple[int, int]:
    """Return a job of the family that a unit did last, and its mode there, or -1; and fill in the trial's units."""
    job = _next_of_kin(side, loom, loom.units[unit, LAST_FAMILY])
    mode = _mode_on(shop, loom, job, resource) if job >= 0 else -1
    if mode >= 0:
        _draw_units(shop, loom, mode, resource, unit)
    return job, mode


@inlined
def _slot_with_setups(shop: Tables, mode: int) -> int:
    for slot in range(use_count(shop, mode)):
        if shop.resources[resource_of(shop, mode, slot), SETUPS] >= 0:
            return slot
    return -1


@inlined
def _propose(shop: Tables, side: Side, loom: Loom, at: int) -> tuple[int, int]:
    """Return a job to go before the one at a place in the list, and its mode, or -1; and fill in the trial's units."""
    first = side.order[at]
    mode, chance = loom.jobs[first, CHOSEN_MODE], draw(loom.random)
    if use_count(shop, mode) and chance < ON_ITS_UNIT:
        slot = int(draw(loom.random) * use_count(shop, mode))
        node, resource = first * loom.width + slot, resource_of(shop, mode, slot)
        unit = loom.nodes[node, UNIT]
        family = loom.units[unit, LAST_FAMILY]
        if chance < ON_ITS_UNIT / 2 and setup_time(
            shop, side, resource, family, shop.jobs[first, FAMILY]
        ):  # Go on with the run.
            return _propose_kin(shop, side, loom, resource, unit)
        for _ in range(MOST_PASSED):  # One behind it overtakes.
            node = loom.nodes[node, NEXT]
            if node < 0:
                break
            if side.jobs[node // loom.width, WAITING] == 0 and draw(loom.random) < NEAREST:
                _keep_units(shop, loom, node // loom.width)
                return node // loom.width, loom.jobs[node // loom.width, CHOSEN_MODE]
        return -1, -1
    ahead = 0 if chance < 1 - FURTHER_ON else int(draw(loom.random) * 2 * len(loom.units))
    job = side.order[min(at + ahead, len(side.order) - 1)]
    least, ways = shop.jobs[job, FIRST_MODE], shop.jobs[job + 1, FIRST_MODE] - shop.jobs[job, FIRST_MODE]
    if side.jobs[job, WAITING] or shop.jobs[job, PIN] != NEVER:
        return -1, -1
    mode = loom.jobs[job, CHOSEN_MODE]
    if ways > 1:
        mode = least + (mode - least + 1 + int(draw(loom.random) * (ways - 1))) % ways
    _draw_units(shop, loom, mode, -1, -1)
    return job, mode


def _line_up(shop: Tables, side: Side, loom: Loom, dawn: int) -> None:
    """Make ready for a pass, whose units are free from some time on."""
    for unit in range(len(loom.units)):
        loom.units[unit, FREE], loom.units[unit, LAST_FAMILY] = dawn, 0
        loom.units[unit, LAST_KEY], loom.units[unit, HEAD] = -FAR, -1
    for family in range(len(loom.kin)):
        loom.kin[family] = -1
    for at in range(len(side.order) - 1, -1, -1):
        job = side.order[at]
        side.jobs[job, READY], side.jobs[job, READY_TO_END] = side.jobs[job, RELEASE], -FAR
        side.jobs[job, WAITING], side.jobs[job, KEY] = side.jobs[job, NEEDS], -FAR
        loom.jobs[job, NEXT_OF_KIN], loom.kin[shop.jobs[job, FAMILY]] = loom.kin[shop.jobs[job, FAMILY]], job
        for node in range(job * loom.width, job * loom.width + use_count(shop, loom.jobs[job, CHOSEN_MODE])):
            unit = loom.nodes[node, UNIT]
            head = loom.units[unit, HEAD]
            loom.nodes[node, NEXT], loom.nodes[node, PREVIOUS], loom.units[unit, HEAD] = head, -1, node
            if head >= 0:
                loom.nodes[head, PREVIOUS] = node


def _pass(shop: Tables, side: Side, back: Side, loom: Loom, run: Weave, thrift: float, dawn: int) -> None:
    """Place every job, and leave the other side its list. Before each, moves are made until one fails.

    A thrift of 0 makes none.
    """
    _line_up(shop, side, loom, dawn)
    placed = job = mode = 0
    for at in range(len(side.order)):
        first = side.order[at]
        is_moving = thrift > 0
        leading = -1  # The slot of the job just moved, whose run may follow it.
        while side.jobs[first, WAITING] >= 0:
            if is_moving:
                is_following = leading >= 0
                if is_following:
                    job, mode = _propose_kin(shop, side, loom, resource_of(shop, mode, leading), loom.trial[leading])
                else:
                    job, mode = _propose(shop, side, loom, at)
                leading = -1
                budget = -thrift * math.log(draw(loom.random)) if mode >= 0 else 0.0
                if mode < 0 or not try_move(shop, side, back, loom, job, mode, budget, run.idling):
                    is_moving = is_following
                    continue
                leading = _slot_with_setups(shop, mode) if draw(loom.random) < run.following else -1
            else:
                job, mode = first, loom.jobs[first, CHOSEN_MODE]
                _keep_units(shop, loom, job)
                unlink(shop, loom, job)
                start, finish = times_of(shop, side, loom, job, mode)
                place(shop, side, loom, job, mode, start, finish)
            loom.spare[placed] = job
            placed += 1
    _sort(side.jobs, loom.spare, back.order, loom.counts)


def _sort(jobs: IntTable, placed: Ints, order: Ints, counts: Ints) -> None:
    """Write the jobs roughly by falling key. Those with nearly equal keys come as they were placed, the last first."""
    low, high = FAR, -FAR
    for job in range(len(order)):
        low, high = min(low, jobs[job, KEY]), max(high, jobs[job, KEY])
    for bucket in range(len(counts)):
        counts[bucket] = 0
    scale = (len(counts) - 2) / (high - low + 1)
    for job in range(len(order)):
        jobs[job, KEY] = int((high - jobs[job, KEY]) * scale)
        counts[jobs[job, KEY] + 1] += 1
    for bucket in range(1, len(counts)):
        counts[bucket] += counts[bucket - 1]
    for at in range(len(order) - 1, -1, -1):
        job = placed[at]
        order[counts[jobs[job, KEY]]] = job
        counts[jobs[job, KEY]] += 1


@inlined
def _cost(shop: Tables, side: Side, job: int) -> float:
    finish = side.jobs[job, FINISH]
    if finish <= shop.jobs[job, DUE]:
        return 0.0
    return float(shop.jobs[job, BASE] + shop.jobs[job, SLOPE] * worked(side.calendar, shop.plan_line, finish))


@inlined
def _last_finish(shop: Tables, side: Side, loom: Loom, run: Weave, job: int, allowance: float, end: int) -> int:
    """Return how late a dated job may end for so much more cost."""
    due, finish, allowed = shop.jobs[job, DUE], side.jobs[job, FINISH], _cost(shop, side, job) + allowance
    if shop.jobs[job, SLOPE]:
        work = min((allowed - shop.jobs[job, BASE]) / shop.jobs[job, SLOPE], float(end))
        return int(max(due, reached(side.calendar, shop.plan_line, int(max(work, 0.0)) + 1) - 1))
    if finish <= due:
        loom.jobs[job, PULLED] = 0
        return int(due) if allowed < shop.jobs[job, BASE] else end
    # Nothing draws a job towards a flat penalty's date, so a few at a time are pulled.
    if draw(loom.random) < (run.letting_go if loom.jobs[job, PULLED] else run.pulling):
        loom.jobs[job, PULLED] = 1 - loom.jobs[job, PULLED]
    return int(finish - run.pull * math.log(draw(loom.random))) if loom.jobs[job, PULLED] else end


def _allow(shop: Tables, side: Side, back: Side, loom: Loom, run: Weave, temperature: float, draws: Floats) -> int:
    """Give each job its last finish in this turn, as its release on the other side. Return the end."""
    end = 0
    for job in range(len(side.order)):
        end = max(end, side.jobs[job, FINISH])
    shared = -math.log(draw(loom.random)) * temperature
    end += int(shared if run.undated else 10 * run.pull)
    for job in range(len(side.order)):
        last = end
        if shop.jobs[job, DUE] != NEVER:
            if draw(loom.random) < run.fickle:
                loom.jobs[job, MOOD] = int(draw(loom.random) * len(draws))
            own = draws[loom.jobs[job, MOOD]] * temperature
            last = _last_finish(shop, side, loom, run, job, run.common * shared + (1 - run.common) * own, end)
        if shop.jobs[job, PIN] != NEVER:
            last = 0
        back.jobs[job, RELEASE] = -max(min(last, end, shop.jobs[job, DEADLINE]), side.jobs[job, FINISH])
    return end


def _value(shop: Tables, side: Side, loom: Loom, run: Weave) -> float:
    value, end, missed = 0.0, 0, 0
    for job in range(len(side.order)):
        value += _cost(shop, side, job)
        end = max(end, side.jobs[job, FINISH])
        missed += max(side.jobs[job, FINISH] - shop.jobs[job, DEADLINE], 0)
        if shop.jobs[job, PIN] != NEVER:
            missed += (
                side.jobs[job, START] - span(shop, side, loom.jobs[job, CHOSEN_MODE], shop.jobs[job, PIN], -FAR)[0]
            )
    return (float(end) if run.undated else value) + run.breach_cost * missed


def _keep(shop: Tables, back: Side, loom: Loom, order: Ints, plan: IntTable) -> None:
    for at in range(len(order)):
        job = order[at] = back.order[len(order) - 1 - at]
        mode = plan[job, MODE] = loom.jobs[job, CHOSEN_MODE]
        for slot in range(use_count(shop, mode)):
            use = shop.modes[mode, FIRST_USE] + slot
            first_unit = shop.resources[shop.uses[use, RESOURCE], FIRST_UNIT]
            plan[job, UNITS + shop.uses[use, SLOT]] = loom.nodes[job * loom.width + slot, UNIT] - first_unit


@Kernel
def weave(
    shop: Tables, forward: Side, backward: Side, loom: Loom, run: Weave, draws: Floats, order: Ints, plan: IntTable,
    stop: Ints,
) -> float:  # fmt: skip
    """Shuffle the plan that `forward.order` and the loom's modes and units give. Return the best value of any turn.

    That turn's list, modes and units overwrite those of `order` and `plan`. `draws` has mean 1.
    """
    _pass(shop, forward, backward, loom, run, 0.0, 0)
    least = math.inf
    for turn in range(run.turns):
        share = turn / run.turns
        thrift = run.thrift * (run.last_thrift / run.thrift) ** share
        end = _allow(shop, forward, backward, loom, run, run.first * (run.last / run.first) ** share, draws)
        _pass(shop, backward, forward, loom, run, thrift, -end - 1)
        _pass(shop, forward, backward, loom, run, thrift, 0)
        value = _value(shop, forward, loom, run)
        if value < least:
            least = value
            _keep(shop, backward, loom, order, plan)
        if stop[0] or least <= run.floor:
            break
    return least
