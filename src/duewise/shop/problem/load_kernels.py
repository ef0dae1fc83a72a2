"""How much of a resource is taken over time: a table of steps, each with its TIME and how BUSY it is from then on."""

from __future__ import annotations

from duewise.runtime.jit import IntTable

TIME, BUSY = range(2)
MAX_STEPS_BACK = 3_000
"""How many changes of a resource's load, before its last, a gap is looked for."""


def _step_at(load: IntTable, time: int) -> int:
    low, high = 0, len(load)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if load[middle, TIME] <= time else (low, middle)
    return low


def first_gap(load: IntTable, most: int, start: int, finish: int, duration: int) -> int:
    """Return `start` if at `most` so much is taken until `finish`; or else when that next holds for `duration`.

    Breaks can make a job longer than its duration, so a later time has to be tried again.
    """
    step = _step_at(load, start)
    if step < len(load) - MAX_STEPS_BACK:
        step = len(load) - MAX_STEPS_BACK
        start = load[step, TIME]
        finish = start + duration
    while step < len(load) - 1 and load[step, TIME] < finish:
        if load[step, BUSY] > most:
            start = load[step + 1, TIME]
            finish = start + duration
        step += 1
    return start


def add_load(load: IntTable, size: int, time: int, change: int) -> int:
    """Change the load from a time on, and return its new number of steps."""
    step = _step_at(load[:size], time)
    if load[step, TIME] < time:
        for later in range(size, step, -1):
            load[later, TIME], load[later, BUSY] = load[later - 1, TIME], load[later - 1, BUSY]
        step, size = step + 1, size + 1
        load[step, TIME] = time
    for later in range(step, size):
        load[later, BUSY] += change
    if step and load[step, BUSY] == load[step - 1, BUSY]:
        size -= 1
        for later in range(step, size):
            load[later, TIME], load[later, BUSY] = load[later + 1, TIME], load[later + 1, BUSY]
    return size
