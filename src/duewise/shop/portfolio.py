"""Gives turns to ways of working on a shop, by what each has lately gained for its effort. It knows none by name.

Two ways work in each round. Both start from the same standing and are entered in a fixed order, so the number of
threads does not change the answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TypeAlias

import numpy as np

from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop.ledger import Finding, Ledger, Standing

Turn: TypeAlias = Callable[[int, Standing, Clock, np.random.Generator], Finding]
"""Works for about so many steps of annealing."""

FIRST_STEPS, MOST_STEPS, GROWTH = 16_000_000, 40_000_000, 1.4
"""A turn's effort. Short turns learn sooner what pays, and long ones anneal better."""
GREATEST_GAIN = 0.05
"""No turn counts for more of the cost than this, since a first success says little of the second."""
MEMORY = 0.3
"""How much of a way's earlier promise still counts after a turn."""
BOUND_WORTH = 0.5
"""What raising the bound counts as, beside lowering the cost by as much."""
PATIENCE = 0.15
"""By how much of the mean promise a way's grows in each round that it sits out, so that each is tried again."""


@dataclass(frozen=True)
class Way:
    """One way to work on the standing. Any state that it has is its own.

    Attributes:
        promise: The share of the cost that its first turn is expected to gain.
        least_steps: What its next turn takes, however few steps it is given.
    """

    turn: Turn
    promise: float
    least_steps: Callable[[], int] = lambda: 0


def take_turns(ways: Sequence[Way], ledger: Ledger, clock: Clock, rng: np.random.Generator) -> None:
    """Play rounds until the ledger, or the clock, ends the search."""
    promises = np.array([way.promise for way in ways])
    for number in count():
        chosen = np.argsort(-promises, kind="stable")[:2].tolist()
        usual = int(min(FIRST_STEPS * GROWTH ** min(number, 30), MOST_STEPS))
        steps = max(usual, *(ways[index].least_steps() for index in chosen))
        before = ledger.now
        turns = [
            partial(_played, ways[index].turn, steps, before, clock.child(), own)
            for index, own in zip(chosen, rng.spawn(len(chosen)), strict=True)
        ]
        findings = list(clock.together(turns))
        for finding in findings:
            ledger.offer_plan(finding.plan, finding.method)
            ledger.offer_proof(finding.proof)
        learnt = [
            MEMORY * promises[index] + (1 - MEMORY) * _gain(before, finding, ledger.now) * usual / steps
            for index, finding in zip(chosen, findings, strict=True)
        ]
        promises += PATIENCE * promises.mean()
        promises[chosen] = learnt
        ledger.settle()
        clock.check()


def _played(turn: Turn, steps: int, now: Standing, clock: Clock, rng: np.random.Generator) -> Finding:
    try:
        return turn(steps, now, clock, rng)
    except OutOfTimeError:
        return Finding("")


def _gain(before: Standing, finding: Finding, now: Standing) -> float:
    """Return by what share of the present cost a finding alone would have narrowed the gap."""
    saved = before.plan.cost - finding.plan.cost if finding.plan and not finding.plan.breach else 0
    proven = finding.proof.bound - before.bound if finding.proof else 0
    return min((max(saved, 0) + BOUND_WORTH * max(proven, 0)) / max(now.plan.cost, 1), GREATEST_GAIN)
