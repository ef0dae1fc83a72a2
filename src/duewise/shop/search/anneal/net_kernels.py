"""A plan as a line of jobs on each unit, and how jobs are shifted in it and put back.

Each job has a key, which rises along every link and every line. So a job is moved by giving it another key, and no
move can close a cycle.
"""

from __future__ import annotations

from typing import NamedTuple

from duewise.model.arrays import Floats, Ints
from duewise.runtime.jit import FloatTable, IntTable, inlined
from duewise.shop.problem.place_kernels import DURATION, FAMILY, FIRST_USE, MODE, Tables, share_of

WIDTH, LINE, WORK, CRITICAL, QUEUED, SEEDED, LEADER, FILL, TIMED_AT = range(9)
HELD_BACK = -2
"""In place of a CRITICAL job: it starts late so that another need not wait too long for it."""
KEY, VALUE, FLOW, CREDIT = range(4)
UNIT, PREVIOUS, NEXT = range(3)
FINGER, MATRIX, OWNER, RESTART = range(4)
OLD_JOB, OLD_START, OLD_FINISH, OLD_WORK, OLD_LINE, OLD_CRITICAL, OLD_LEADER, OLD_FILL = range(8)
MOVED, SEEDS, TIMED, STEPS, MOVE, STAMP, HOLDS = range(7)
MOST_MOVED = 32
"""How many jobs one move may shift."""


class Heat(NamedTuple):
    """One stage of a run.

    Attributes:
        first, last: The temperature falls from one to the other over so many `steps`.
        pace: The share of the time that counts as lateness.
        trading, choosing, running: The chances that a move is an exchange, that it changes a job's mode or unit, and
            that the rest of a job's run goes with it.
        reach: About how many places along a line a move goes.
        focus: The chance that a job which holds up no cost gets a move.
        breach_cost: What a grain past a deadline or pin counts as.
        lateness_cost: What a grain of lateness counts as, beside its real cost.
        floor: The run ends if its total is this or less.
        thrift, last_thrift: How much it counts that a move takes more of the busy units' time; at first and at last.
        keeps_times: Whether the jobs begin at their times in the plan, which their lines alone may not give.
    """

    first: float
    last: float
    steps: int
    pace: float
    trading: float
    choosing: float
    running: float
    reach: float
    focus: float
    breach_cost: float
    lateness_cost: float
    floor: float
    thrift: float
    last_thrift: float
    keeps_times: bool


class Net(NamedTuple):
    """What a run overwrites. A job has a node for each unit that it holds, from `job << bits` on.

    Attributes:
        plan: START, FINISH and MODE.
        jobs: The WIDTH of a job's crew, its LINE, the WORK that this has done by its finish, and the CRITICAL job
            that holds it up, or -1. Then the last stamp at which it was QUEUED, and the move that SEEDED it.
            In a batch, the mode of its LEADER and its FILL so far. With longest waits, the stamp it was TIMED_AT.
        marks: Its KEY and VALUE; the FLOW, which is how fast the total grows if it is put off; and the CREDIT, which
            is what that is expected to come to under the move.
        nodes: The UNIT, and the PREVIOUS and NEXT node on it, or -1.
        units: A FINGER on some node of each, or -1; where its MATRIX of set-ups begins, or -1; its OWNER resource;
            and with batches, about how much of its time a RESTART with another family wastes.
        slowness: For each mode, the time that a grain of its work takes on average.
        prices: What a grain of each unit's time is worth. `added[0]` is the worth of what the move adds.
        least: The least total that a sweep has ended with. It is infinite until the jobs are lined up.
        order: The jobs by key, as of the last sweep.
        queue: The jobs that a move may yet change, by falling key.
        seeds: The jobs that the move has shifted, or given another predecessor.
        times, values: OLD_JOB to OLD_FILL, and the old value, of each job whose times it has changed.
        shifts, old_keys: Each shifted job, its old mode, and the old unit and neighbours of each node; its old key.
        counts: How many were MOVED, SEEDS and TIMED; the STEPS so far; the present MOVE and STAMP, and its HOLDS.
        trial: The units that a job is about to be given.
    """

    plan: IntTable
    jobs: IntTable
    marks: FloatTable
    nodes: IntTable
    units: IntTable
    slowness: Floats
    prices: Floats
    added: Floats
    least: Floats
    order: Ints
    queue: Ints
    seeds: Ints
    times: IntTable
    values: Floats
    shifts: IntTable
    old_keys: Floats
    counts: Ints
    trial: Ints
    random: Ints
    bits: int


@inlined
def key_of(net: Net, node: int) -> float:
    """Return the key of a node's job."""
    key: float = net.marks[node >> net.bits, KEY]
    return key


@inlined
def crew_size(shop: Tables, mode: int) -> int:
    """Return how many units a mode holds."""
    size: int = shop.modes[mode + 1, FIRST_USE] - shop.modes[mode, FIRST_USE]
    return size


@inlined
def setup_between(shop: Tables, net: Net, unit: int, before: int, following: int) -> int:
    """Return a unit's set-up between two nodes, of which either may be -1."""
    matrix = net.units[unit, MATRIX]
    if matrix < 0 or following < 0:
        return 0
    family = shop.jobs[before >> net.bits, FAMILY] if before >= 0 else 0
    setup: int = shop.setups[matrix + family * shop.families + shop.jobs[following >> net.bits, FAMILY]]
    return setup


@inlined
def change_between(shop: Tables, net: Net, unit: int, before: int, following: int) -> int:
    """Return what a unit loses between two nodes: its set-up, and the room in a batch that they cannot share."""
    lost = setup_between(shop, net, unit, before, following)
    if net.units[unit, RESTART] and following >= 0:
        family = shop.jobs[before >> net.bits, FAMILY] if before >= 0 else 0
        if family != shop.jobs[following >> net.bits, FAMILY]:
            lost += net.units[unit, RESTART]
    return lost


@inlined
def has_changes(net: Net, unit: int) -> bool:
    """Say whether it costs a unit time to change between families."""
    has_changes: bool = net.units[unit, MATRIX] >= 0 or net.units[unit, RESTART] > 0
    return has_changes


@inlined
def around(net: Net, unit: int, key: float) -> tuple[int, int]:
    """Return a unit's last node with a lower key, and its first with none lower; or -1."""
    node = net.units[unit, FINGER]
    if node < 0:
        return -1, -1
    while key_of(net, node) >= key and net.nodes[node, PREVIOUS] >= 0:
        node = net.nodes[node, PREVIOUS]
    while net.nodes[node, NEXT] >= 0 and key_of(net, net.nodes[node, NEXT]) < key:
        node = net.nodes[node, NEXT]
    net.units[unit, FINGER] = node
    return (node, net.nodes[node, NEXT]) if key_of(net, node) < key else (-1, node)


@inlined
def _seed(net: Net, job: int) -> None:
    if job >= 0 and net.jobs[job, SEEDED] != net.counts[MOVE]:
        net.jobs[job, SEEDED] = net.counts[MOVE]
        net.seeds[net.counts[SEEDS]] = job
        net.counts[SEEDS] += 1


@inlined
def _unlink(net: Net, node: int) -> None:
    unit, previous, following = net.nodes[node, UNIT], net.nodes[node, PREVIOUS], net.nodes[node, NEXT]
    if previous >= 0:
        net.nodes[previous, NEXT] = following
    if following >= 0:
        net.nodes[following, PREVIOUS] = previous
    if net.units[unit, FINGER] == node:
        net.units[unit, FINGER] = previous if previous >= 0 else following


@inlined
def link(net: Net, node: int, unit: int, previous: int, following: int) -> None:
    """Put a node on a unit, between two."""
    net.nodes[node, UNIT], net.nodes[node, PREVIOUS], net.nodes[node, NEXT] = unit, previous, following
    if previous >= 0:
        net.nodes[previous, NEXT] = node
    if following >= 0:
        net.nodes[following, PREVIOUS] = node
    net.units[unit, FINGER] = node


@inlined
def _worth(shop: Tables, net: Net, node: int) -> float:
    """Return what the time is worth that a node adds to its unit."""
    unit, previous, following = net.nodes[node, UNIT], net.nodes[node, PREVIOUS], net.nodes[node, NEXT]
    mode = net.plan[node >> net.bits, MODE]
    work = float(shop.modes[mode, DURATION])
    if has_changes(net, unit):
        if net.units[unit, RESTART]:
            work *= share_of(shop, shop.modes[mode, FIRST_USE])
        work += change_between(shop, net, unit, previous, node) + change_between(shop, net, unit, node, following)
        work -= change_between(shop, net, unit, previous, following)
    worth: float = net.prices[unit] * work
    return worth


@inlined
def shift(shop: Tables, net: Net, job: int, mode: int, key: float) -> bool:
    """Give a job a key, a mode and the units of the trial. Return whether the move may go on."""
    entry, first = net.counts[MOVED], job << net.bits
    if entry == MOST_MOVED:
        return False
    net.counts[MOVED] += 1
    net.shifts[entry, 0], net.shifts[entry, 1], net.old_keys[entry] = job, net.plan[job, MODE], net.marks[job, KEY]
    _seed(net, job)
    for slot in range(net.jobs[job, WIDTH]):
        net.shifts[entry, 2 + 3 * slot] = net.nodes[first + slot, UNIT]
        net.shifts[entry, 3 + 3 * slot] = net.nodes[first + slot, PREVIOUS]
        net.shifts[entry, 4 + 3 * slot] = net.nodes[first + slot, NEXT]
        _seed(net, net.nodes[first + slot, NEXT] >> net.bits)
        net.added[0] -= _worth(shop, net, first + slot)
        _unlink(net, first + slot)
    net.plan[job, MODE], net.jobs[job, WIDTH], net.marks[job, KEY] = mode, crew_size(shop, mode), key
    is_distinct = True
    for slot in range(net.jobs[job, WIDTH]):
        previous, following = around(net, net.trial[slot], key)
        link(net, first + slot, net.trial[slot], previous, following)
        _seed(net, following >> net.bits)
        net.added[0] += _worth(shop, net, first + slot)
        if following >= 0 and key_of(net, following) == key:
            is_distinct = False
    return is_distinct


@inlined
def put_back(shop: Tables, net: Net) -> None:
    """Undo the shifts of a move."""
    for entry in range(net.counts[MOVED] - 1, -1, -1):
        job, mode = net.shifts[entry, 0], net.shifts[entry, 1]
        for slot in range(net.jobs[job, WIDTH]):
            _unlink(net, (job << net.bits) + slot)
        net.plan[job, MODE] = mode
        net.jobs[job, WIDTH] = crew_size(shop, mode)
        net.marks[job, KEY] = net.old_keys[entry]
        for slot in range(net.jobs[job, WIDTH]):
            old = 2 + 3 * slot
            unit, previous, following = net.shifts[entry, old], net.shifts[entry, old + 1], net.shifts[entry, old + 2]
            link(net, (job << net.bits) + slot, unit, previous, following)
