"""The turns that ways are given."""

from dataclasses import replace

import numpy as np
import pytest

from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop.ledger import Ledger
from duewise.shop.portfolio import Entry, take_turns
from duewise.shop.problem.problem import Plan
from duewise.shop.problem.standing import Finding, Standing
from duewise.shop.problem.way import Turn, Way
from duewise.shop.search.polishing import Polished

FIRST = Standing(Plan(np.zeros(0), np.zeros((0, 4)), 0.0, 10**6), "", 500_000)


class Gaining(Way):
    """Takes a share off the cost in each turn, and notes the costs that it is given."""

    def __init__(self, share, least_steps=0):
        self.share, self.least, self.given = share, least_steps, []

    @property
    def least_steps(self):
        return self.least

    def work(self, turn):
        plan = turn.now.plan
        self.given.append(plan.cost)
        return Finding("", replace(plan, cost=int(plan.cost * (1 - self.share))))


def turns_of(*ways):
    entries = {str(number): Entry(way, 1.0) for number, way in enumerate(ways)}
    with pytest.raises(OutOfTimeError):
        take_turns(entries, Ledger(FIRST, 0.05, lambda now: None), Clock(), np.random.default_rng(0))
    return [len(way.given) for way in ways]


def test_the_way_that_gains_gets_nearly_every_round_and_each_other_is_tried_again():
    *idle, gaining = turns_of(Gaining(0), Gaining(0), Gaining(0), Gaining(0.02))
    assert gaining >= 0.8 * sum(idle)
    assert min(idle) > 2


def test_a_way_with_long_turns_gets_fewer():
    long, *short = turns_of(Gaining(0.02, least_steps=10**9), Gaining(0.02), Gaining(0.02))
    assert 0 < 3 * long < min(short)


def test_a_rough_plan_is_polished_only_if_it_is_the_best_of_its_kind():
    polishing = Gaining(0.5)
    way = Polished(Gaining(0), polishing)
    for cost in (800, 1, 900, 700, 1):
        way.work(Turn(replace(FIRST, plan=replace(FIRST.plan, cost=cost)), 1, Clock(), np.random.default_rng(0)))
    assert polishing.given == [800, 700]
    assert not way.is_midway
