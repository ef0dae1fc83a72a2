import copy
import json
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from duewise import InputError, Instance, Job, check, solve
from duewise.checking.prices import certified_bound
from tests.reference import instances, optimum, random_jobs

JOBS = [
    Job("cut", 3, 4, 10),
    Job("weld", 2, 6, 25, ["cut"]),
    Job("paint", 4, after=["cut", "weld"]),
    Job("rush", 2, 2, 12),
]
SHOP = Instance(JOBS)
PLAN = solve(SHOP).to_dict()


@settings(max_examples=500)
@given(instances(big=False), st.integers(0, 2**32))
def test_no_prices_certify_more_than_the_optimum(instance, seed):
    rng, total = random.Random(seed), sum(job.duration for job in instance)
    dates = [job.due for job in instance if job.due is not None and job.due >= 0] + [
        Fraction(rng.randint(0, 3 * total), 3)
    ]
    prices = [(Fraction(rng.choice(dates)), Fraction(rng.randint(0, 9), rng.choice([1, 3, 20]))) for _ in range(3)]
    if (best := optimum(instance)) is not None:
        assert certified_bound(instance, prices) <= best


@pytest.mark.parametrize("shape", ["free", "chains", "in-forest", "out-forest", "tree", "dag"])
@pytest.mark.parametrize("seed", range(3))
def test_the_checker_proves_what_the_solver_certified_on_larger_instances(shape, seed):
    instance = Instance(random_jobs(random.Random(seed), 300, shape, big=seed == 2))
    result = solve(instance, 20, gap=0.1)
    verdict = check(instance, json.loads(json.dumps(result.to_dict())))
    assert verdict.problems == []
    assert result.certificate.bound <= verdict.certified_bound <= result.penalty


def test_the_example():
    # Rush, cut and weld need 7 by time 6; the cheapest unit of time to give up is half of rush, at 6.
    assert check(SHOP, PLAN).to_dict() == {"valid": True, "penalty": 12, "certified_bound": 6, "problems": []}
    assert (PLAN["method"], PLAN["bound_basis"]) == ("few-chains", "dynamic program")


@pytest.mark.parametrize(
    ("path", "value", "problem"),
    [
        (["penalty"], 11, "the penalty is 12"),
        (["lower_bound"], 13, "evidence reaches only 12"),
        (["lower_bound"], 7, "make it feasible"),
        (["lower_bound"], float("nan"), "not a usable number"),
        (["status"], "feasible", "make it optimal"),
        (["status"], "infeasible", "does not show that"),
        (["gap"], 0.5, "the gap is 0"),
        (["guarantee"], 0.5, "more than guarantee"),
        (["bound_basis"], "prices", "evidence reaches only 6"),
        (["schedule", 0, "start"], 1, "start is 0"),
        (["schedule", 1, "finish"], 4, "finish is 5"),
        (["schedule", 1, "due"], 9, "due is 6"),
        (["schedule", 2, "late"], False, "late is True"),
        (["schedule", 0, "id"], "weld", 'repeats: "weld"'),
        (["schedule", 0, "id"], "saw", 'does not have: "saw"'),
        (["certificate", "bound"], 7, "the prices prove 6"),
        (["certificate", "prices"], [], "the prices prove 0"),
        (["certificate", "prices"], [[6, "-6"]], "negative"),
        (["certificate", "prices"], [[6, "1/0"]], "not a usable fraction"),
        (["certificate", "prices"], [[6, "1e999999999"]], "digits"),
        (["certificate", "prices"], 3, "pairs"),
        (["certificate", "unreachable"], ["weld"], "can be on time"),
        (["certificate"], None, "unsound"),
    ],
)
def test_an_edit_that_makes_a_claim_false_is_noticed(path, value, problem):
    plan = holder = copy.deepcopy(PLAN)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    verdict = check(SHOP, plan)
    assert not verdict.valid
    assert problem in " ".join(verdict.problems)


def test_a_worse_plan_cannot_be_relabelled_optimal():
    plan = solve(SHOP, 0).to_dict()
    assert plan["penalty"] > 12
    plan |= {"status": "optimal", "lower_bound": plan["penalty"], "gap": 0, "bound_basis": "dynamic program"}
    assert not check(SHOP, plan).valid
    plan["certificate"]["beyond"] = PLAN["certificate"]["beyond"] | {"bound": str(plan["penalty"])}
    assert not check(SHOP, plan).valid


def test_another_instance_is_noticed_but_another_row_order_is_not():
    assert check(Instance(JOBS[::-1]), PLAN).valid
    assert "another instance" in check(Instance([replace(JOBS[0], penalty=11), *JOBS[1:]]), PLAN).problems[0]


def test_a_plain_order_is_priced():
    assert check(SHOP, ["rush", "cut", "weld", "paint"]).penalty == 35
    assert check(SHOP, ["weld", "cut", "rush", "paint"]).problems == ['"weld" runs before "cut", which it needs']


def test_a_conflict_is_verified():
    tight = Instance([Job("a", 3, deadline=4), Job("b", 3, deadline=5)])
    plan = solve(tight).to_dict()
    assert check(tight, plan).valid
    assert not check(tight, plan | {"conflict": ["a"]}).valid
    assert check(tight, ["a", "b"]).problems == ['"b" finishes after its hard deadline']


def test_a_later_format_is_refused():
    with pytest.raises(InputError, match="Upgrade"):
        check(SHOP, PLAN | {"format": 4})


def test_checking_loads_no_solver_library():
    code = "import sys, duewise as d; assert d.check(d.Instance([d.Job('a', 1, 0)]), ['a']).valid; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"highspy", "numba", "scipy"} & set(loaded)
