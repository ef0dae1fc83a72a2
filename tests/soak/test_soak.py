"""A slice of the soak, and proof that its judge can tell wrong from right."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import duewise
from tests.soak.features import FEATURES, case
from tests.soak.judging import FaultError, judge
from tests.soak.rules import Shop
from tests.soak.run import outcome
from tests.soak.search import optimum

SLICE = range(4 * len(FEATURES))
"""Each feature is once alone, and at least three times in a mix."""
HARD_SHOPS = json.loads(Path(__file__).with_name("hard_shops.json").read_text())
SHOP = {
    "resources": [{"id": "M", "count": 1}],
    "setups": [],
    "jobs": [
        {"id": "a", "duration": 3, "resource": "M", "after": [], "due": 3, "penalty": 5, "penalty_rate": 1},
        {"id": "b", "duration": 2, "resource": "M", "after": [], "due": 2, "penalty": 1, "penalty_rate": 1},
    ],
}


def test_a_slice_has_no_fault_and_much_of_it_reaches_cp_sat():
    verdicts, faults = zip(*map(outcome, SLICE), strict=True)
    assert list(filter(None, faults)) == []
    assert verdicts.count("optimal, with CP-SAT") > len(SLICE) / 3
    assert any(verdict.startswith("infeasible") for verdict in verdicts)


def test_each_feature_comes_alone():
    alone = {names[0] for names, _ in map(case, SLICE) if len(names) == 1}
    assert alone == set(FEATURES)


def test_the_exact_search_on_a_shop_worked_by_hand():
    assert optimum(Shop(SHOP)) == 1 + 3
    assert optimum(Shop(SHOP), at_most=3) is None


def with_starts(result, *starts):
    timing = replace(result.timing, starts=result.timing.starts * 0 + starts)
    return replace(result, timing=timing, bound=timing.penalty)


def without_plan(result):
    return replace(result, timing=replace(result.timing, order=result.timing.order[:0]), conflict=("a",))


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (lambda result: with_starts(result, 2, 0), "a false bound: 7, where 4 is possible"),
        (lambda result: with_starts(result, 0, 1), "after_units_are_free"),
        (lambda result: replace(result, bound=3), "not proven"),
        (without_plan, "called infeasible"),
    ],
)
def test_the_judge_finds_a_forged_result(monkeypatch, forge, fault):
    solve = duewise.solve
    monkeypatch.setattr(duewise, "solve", lambda *given, **options: forge(solve(*given, **options)))
    with pytest.raises(FaultError, match=fault):
        judge(SHOP)


@pytest.mark.parametrize("name", HARD_SHOPS)
def test_a_shop_that_is_easy_to_get_wrong(name):
    assert judge(HARD_SHOPS[name]).startswith("optimal")


def test_one_resource_may_wait_for_a_frozen_job_but_not_overlap_it():
    first, second, third = (duewise.Job(id, 3, due=due, penalty=1) for id, due in (("a", 3), ("b", 6), ("c", 9)))
    earlier = duewise.solve(duewise.Instance([first, second, third]))
    instance = duewise.Instance([second, duewise.Job("c", 4, due=10, penalty=1)])
    plan = duewise.solve(instance, warm_start=earlier, freeze=4).to_dict()
    assert [line["start"] for line in plan["schedule"]] == [3, 6]
    assert duewise.check(instance, plan).valid
    plan["schedule"][1] |= {"start": 5, "finish": 9, "slack": 1}
    assert not duewise.check(instance, plan).valid
    plan["schedule"][1] |= {"start": -4, "finish": 0, "slack": 10}
    assert '"c" starts before the plan' in duewise.check(instance, plan).problems
