"""Gives turns to ways of working on a shop, by what each has lately gained for its effort. It knows none by name.

Two ways work in each round. Both start from the same standing and are entered in a fixed order, so the number of
threads does not change the answer.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop.ledger import Ledger
from duewise.shop.problem.problem import best_of
from duewise.shop.problem.standing import Finding, Standing
from duewise.shop.problem.way import Turn, Way

AT_ONCE = 2
FIRST_STEPS, GROWTH, USUAL_STEPS = 6_000_000, 1.4, 24_000_000
"""A turn's effort grows from the first to the usual. Short turns learn sooner what pays."""
LONG_SHARE, MOST_STEPS = 0.1, 300_000_000
"""Later a turn takes this share of all the effort so far, since a long run anneals better than many short ones."""
BOUND_WORTH = 0.3
"""What raising the bound counts as, beside lowering the cost by as much."""
MEMORY = 0.5
"""How much of a way's record, and of the gain that it is held against, is left after a turn."""
BENEFIT_OF_DOUBT = 0.1
"""What is added to each record, so that every way is tried again, and all share the turns once none gains."""

log = logging.getLogger("duewise")


@dataclass
class Entry:
    """A way, and how it has done.

    Attributes:
        weight: How often it works, beside others that gain as much.
        record: From 0 to 1: what its last runs gained for their effort, as a share of what the best did then.
        credit: The turns that it is owed.
        gained, spent: In its present run.
    """

    way: Way
    weight: float
    record: float = 1.0
    credit: float = 0.0
    gained: float = 0.0
    spent: int = 0


def take_turns(entries: Mapping[str, Entry], ledger: Ledger, clock: Clock, rng: np.random.Generator) -> None:
    """Play rounds until the ledger, or the clock, ends the search."""
    spent = stood = 0
    best_rate = 0.0
    for number in count():
        before = ledger.now
        chosen = _choose({name: entry for name, entry in entries.items() if entry.way.applies(before, stood)})
        usual = _usual_steps(number, spent)
        steps = max(usual, *(entry.way.least_steps for entry in chosen.values()))
        for entry in chosen.values():
            entry.credit -= max(entry.way.least_steps, usual) / usual
        findings = _play([entry.way for entry in chosen.values()], before, steps, clock, rng)

        for (name, entry), finding in zip(chosen.items(), findings, strict=True):
            ledger.enter(finding)
            gain = _gain(before, finding)
            entry.gained += gain
            entry.spent += steps
            log.debug("%.3f s: %s gained %.4g in %d steps", clock.elapsed, name, gain, steps)
        best_rate = _judge([entry for entry in chosen.values() if not entry.way.is_midway], MEMORY * best_rate)
        spent += usual
        stood = stood + 1 if ledger.now.plan is before.plan else 0
        ledger.settle()
        clock.check()


def _usual_steps(rounds: int, spent: int) -> int:
    early = min(FIRST_STEPS * GROWTH ** min(rounds, 30), USUAL_STEPS)
    return int(min(max(early, LONG_SHARE * spent), MOST_STEPS))


def _choose(entries: Mapping[str, Entry]) -> dict[str, Entry]:
    """Share out a round's credit, and return those that have most. A run that is under way goes on."""
    merits = {name: entry.weight * (entry.record + BENEFIT_OF_DOUBT) for name, entry in entries.items()}
    total = sum(merits.values())
    for name, entry in entries.items():
        entry.credit = min(entry.credit + AT_ONCE * merits[name] / total, 1.0)
    ranked = sorted(entries, key=lambda name: (not entries[name].way.is_midway, -entries[name].credit))
    return {name: entry for name, entry in entries.items() if name in ranked[:AT_ONCE]}


def _play(ways: Sequence[Way], now: Standing, steps: int, clock: Clock, rng: np.random.Generator) -> list[Finding]:
    turns = [Turn(now, steps, clock.child(), own) for own in rng.spawn(len(ways))]

    def play(place: int) -> Finding:
        try:
            finding = ways[place].work(turns[place])
        except OutOfTimeError:
            return Finding("")
        if _ends_search(now, finding):  # Nothing that a later way finds would be kept.
            for later in turns[place + 1 :]:
                later.clock.stop()
        return finding

    findings = clock.together([partial(play, place) for place in range(len(ways))])
    last = next((place for place, finding in enumerate(findings) if _ends_search(now, finding)), len(ways))
    return [finding if place <= last else Finding("") for place, finding in enumerate(findings)]


def _ends_search(before: Standing, finding: Finding) -> bool:
    """Say whether a finding proves a plan best, or that there is none, and nothing speaks against it."""
    plan = best_of(before.plan, finding.plan or before.plan)
    if before.refuted:
        return False
    return bool(plan.breach) if finding.impossible else plan.rank == (0, max(finding.bound, before.bound))


def _gain(before: Standing, finding: Finding) -> float:
    """Return by what share of the cost a finding alone would narrow the gap; or the breach, while there is one."""
    plan = best_of(before.plan, finding.plan or before.plan)
    if before.plan.breach:
        return 1 - plan.breach / before.plan.breach
    bound = max(before.bound, finding.bound, finding.proof.bound if finding.proof else 0)
    return (before.plan.cost - plan.cost + BOUND_WORTH * (bound - before.bound)) / max(before.plan.cost, 1)


def _judge(entries: Sequence[Entry], recent_rate: float) -> float:
    """Enter the runs that have ended into their ways' records. Return the best gain for effort of late."""
    best_rate = max([recent_rate, *(entry.gained / entry.spent for entry in entries)])
    for entry in entries:
        share = entry.gained / entry.spent / best_rate if best_rate else 0.0
        entry.record = MEMORY * entry.record + (1 - MEMORY) * share
        entry.gained = 0.0
        entry.spent = 0
    return best_rate
