"""The work before and after a shop's search heeds the clock. Clocks are set here, and nothing is timed."""

import math
import threading

import numpy as np
import pytest

from duewise import Instance, Job, Resource, check, solve
from duewise.model.grains import in_grains
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.shop import closing
from duewise.shop.problem.problem import Problem
from duewise.shop.search.anneal import annealing
from duewise.shop.search.dispatch import rules
from duewise.shop.search.gaps import fill_gaps


def plan_with_a_gap():
    problem = Problem(in_grains(Instance([Job("a", 2, 1, release=5), Job("b", 3, 4)]).arrays), False)
    return problem, problem.plan(np.array([0, 1]), problem.blank())


def test_tidying_is_left_once_the_overtime_is_used_up(monkeypatch):
    problem, plan = plan_with_a_gap()
    assert closing.tidied(problem, plan, True, Clock()).starts.tolist() == [5, 0]
    monkeypatch.setattr(Clock, "overtime", lambda *_: 0.0)
    assert closing.tidied(problem, plan, True, Clock()).starts.tolist() == [5, 7]


def test_a_pass_over_the_gaps_stops_with_its_clock():
    clock = Clock()
    clock.stop()
    with pytest.raises(OutOfTimeError):
        fill_gaps(*plan_with_a_gap(), clock)


def test_the_overtime_lies_past_the_limit_and_within_the_promise():
    clock = Clock(1_000)
    assert 1_000 < clock.overtime(0.5) < clock.overtime() < 1_100
    assert Clock().overtime() == math.inf


@pytest.mark.parametrize("asks", [False, True])
def test_work_after_the_search_is_stopped_by_the_time_or_by_a_request(asks):
    clock = Clock()
    with clock.until(math.inf if asks else clock.elapsed + 0.02) as own:
        if asks:
            clock.asked.set()
        while True:
            own.check()
            threading.Event().wait(0.005)
    assert clock.interrupted == asks


@pytest.mark.parametrize("by_ctrl_c", [False, True])
def test_a_request_to_stop_also_ends_the_later_steps_of_tidying(monkeypatch, by_ctrl_c):
    monkeypatch.setattr("duewise.runtime.clock.OVERTIME_SECONDS", 0)
    clock = Clock()
    if by_ctrl_c:
        with clock.until(math.inf):
            raise KeyboardInterrupt
    else:
        clock.asked.set()
    with clock.until(math.inf) as own:
        stopped = own.stopped
    assert stopped


def test_ctrl_c_while_tidying_keeps_the_plan(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(annealing.Run, "cool", interrupt)
    result = solve(Instance([Job("a", 2, 1, release=5), Job("b", 3, 4)]))
    assert (result.interrupted, result.penalty) == (True, 1)


def test_a_wide_pool_has_its_first_plan_without_dispatching(monkeypatch):
    monkeypatch.delattr(rules, "dispatch")
    jobs = [Job(str(number), 1 + number % 7, due=5, resource="P") for number in range(2_000)]
    instance = Instance(jobs, [Resource("P", 600)])
    first = solve(instance, 0)
    assert check(instance, first).valid
    assert solve(instance, 0, warm_start=first).penalty <= first.penalty
