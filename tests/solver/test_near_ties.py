import random

import pytest

from duewise import Instance, Job, check, solve
from duewise.single.exact import mip
from tests.reference import as_shop, near_ties, optimum


@pytest.mark.parametrize("method", ["auto", "mip", "rounding"])
def test_no_bound_is_above_the_optimum(method):
    for seed in range(80):
        jobs = near_ties(random.Random(seed), 11)
        if method == "rounding":
            jobs = [Job(job.id, job.duration, job.due, job.penalty) for job in jobs]
        result, best = solve(Instance(jobs), None, method), optimum(jobs)
        assert check(result.instance, result).valid
        assert result.bound_basis != "HiGHS search"
        if best is None:
            assert result.status == "infeasible"
        else:
            assert result.lower_bound <= best <= result.penalty
            assert result.status == "optimal" or method == "rounding"


def test_highs_is_right_on_near_ties_at_the_edge_of_its_range():
    for seed in range(40):
        draw, top = random.Random(seed).randint, mip.TRUSTED_COEFFICIENT
        jobs = [Job(str(n), top - draw(0, 20), 5 * top - 50, top - draw(0, 20)) for n in range(12)]
        result = solve(Instance(jobs), None, "mip")
        assert result.penalty == result.lower_bound == optimum(jobs)


def test_the_shop_engine_on_near_ties():
    for seed in range(25):
        jobs = near_ties(random.Random(seed), 7)
        result, best = solve(as_shop(jobs), None), optimum(jobs)
        assert (result.penalty, result.lower_bound, check(result.instance, result).valid) == (best, best, True)
