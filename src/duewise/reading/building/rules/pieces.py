"""How a job's time is made up: its set-up, the run over its pieces, and its teardown."""

from typing import NamedTuple

from duewise.model.numbers import Exact
from duewise.reading.building.draft import Draft
from duewise.reading.building.values import Values
from duewise.reading.building.ways import Way


class Parts(NamedTuple):
    """Times, as the draft counts them."""

    setup: Exact
    run: Exact
    teardown: Exact


def is_underway(draft: Draft, row: int) -> bool:
    """Say whether a row has begun, and so is past its set-up."""
    return bool(draft.underway and draft.underway[row])


def parts_of(draft: Draft, row: int, way: Way, values: Values) -> Parts:
    """Return the parts of a row's time, when it is done one way."""
    rules = draft.rules[row]
    time = (draft.durations[row] or 0) if way.time is None else values.final(way.time)
    own_setup = 0 if is_underway(draft, row) else rules.setup
    setup = min(values.final(own_setup if way.setup is None else way.setup), time)
    teardown = min(values.final(rules.teardown), time - setup)
    return Parts(setup, time - setup - teardown, teardown)
