import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from duewise import InputError, Instance, Job, solve


def test_decimals_are_exact():
    result = solve(Instance(Job(id, 0.1, due=0.3) for id in "abc"))
    assert (result.penalty, result.schedule[-1].finish) == (0, 0.3)
    assert solve(Instance(Job(id, Fraction(1, 3), due=1) for id in "abc")).penalty == 0


def test_no_jobs():
    plan = solve(Instance([])).to_dict()
    assert (plan["status"], plan["penalty"], plan["gap"], plan["schedule"]) == ("optimal", 0, 0, [])


def test_an_overdue_job_is_late_even_if_it_takes_no_time():
    assert [job.late for job in solve(Instance([Job("a", 0, -0.5), Job("b", 0, 0)])).schedule] == [True, False]


def test_jobs_come_back_as_they_went_in():
    jobs = (Job("007", Decimal("2.5"), np.int64(3), 0.25, deadline=9, name="x"), Job("7", 1, after="007"))
    assert pickle.loads(pickle.dumps(Instance(jobs))).jobs == jobs


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([Job("a", -1)], r'job 1 \("a"\), "duration": a duration cannot be negative'),
        ([Job("a", 1, penalty=-1)], "a penalty cannot be negative"),
        ([Job("a", float("nan"))], "not a finite number"),
        ([Job("a", 1, float("inf"))], "not a finite number"),
        ([Job("a", True)], "not a number"),
        ([Job("a", None)], "it is empty"),
        ([Job("", 1)], "needs an id"),
        ([Job(None, 1)], "an id is text"),
        ([Job("a", 1), Job("a", 1)], '"a" is repeated'),
        ([Job("weld", 1), Job("b", 1, after=["wled"])], 'Did you mean "weld"'),
        ([Job("a", 1, after=["a"])], '"a" after "a"'),
        ([Job("a", 1, after="c"), Job("b", 1, after="a"), Job("c", 1, after="b")], '"a" after "c" after "b" after "a"'),
        ([Job("a", 2**63)], "too large"),
        ([Job("a", 10**5000)], "too large"),
        ([Job(str(n), 10**15) for n in range(10_000)], "job 2 .*total up to here is too large"),
        ([Job("a", 1 / 3, 100)], "too many decimals"),
        ([{"id": "a"}], "takes Job objects"),
    ],
)
def test_bad_jobs_are_named(jobs, message):
    with pytest.raises(InputError, match=message):
        Instance(jobs)


def test_a_notebook_shows_ids_as_text():
    assert "&lt;b&gt;" in solve(Instance([Job("<b>", 1)]))._repr_html_()
