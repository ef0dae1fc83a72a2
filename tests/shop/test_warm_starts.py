"""An old plan that still keeps every rule is never lost, though no list of the jobs gives it."""

import pytest

from duewise import Instance, Job, Link, Option, Resource, Setup, solve

AHEAD = pytest.mark.parametrize("link", [Link("a", -8), Link("a", -2, "SS"), Link("a", -5, "FF"), Link("a", 0, "SF")])


def jobs_with(link):
    """The best plan has b first, though it waits for a."""
    return [Job("a", 5, due=7, penalty=1, family="x"), Job("b", 2, due=2, penalty=50, after=[link], family="y")]


def starts(result):
    return {line.id: line.start for line in result.schedule}


@AHEAD
@pytest.mark.parametrize("setups", [[], [Setup(None, "x", "y", 3)]])
def test_a_job_that_runs_ahead_of_one_that_it_waits_for_stays_there(link, setups):
    instance = Instance(jobs_with(link), setups=setups)
    best = solve(instance)
    assert starts(solve(instance, 0, warm_start=best)) == starts(best) == {"b": 0, "a": 2}
    assert solve(instance, 0, warm_start=best, freeze=1).frozen == ("b",)
    assert solve(instance, 0, warm_start=best, freeze=3).frozen == ("a", "b")


@AHEAD
def test_it_stays_there_when_other_work_is_added(link):
    best = solve(Instance(jobs_with(link)))
    more = Instance([*jobs_with(link), Job("c", 4, due=20)])
    assert starts(solve(more, 0, warm_start=best)) == {"b": 0, "a": 2, "c": 7}


def test_it_is_let_go_once_its_lead_is_too_short():
    best = solve(Instance(jobs_with(Link("a", -8))))
    result = solve(Instance(jobs_with(Link("a", -6))), warm_start=best, freeze=1)
    assert (result.frozen, starts(result)) == ((), {"a": 0, "b": 5})


def test_the_slower_of_two_ways_on_one_machine_is_kept():
    instance = Instance(
        [
            Job("a", 6, resource="N"),
            Job("b", options=[Option("M", 1), Option("M", 6)], after=[Link("a", type="FF")]),
            Job("c", 1, due=1, penalty=9, resource="P", after=[Link("b", type="SS")]),
        ]
    )
    best = solve(instance)
    assert best.penalty == solve(instance, 0, warm_start=best).penalty == 0
    assert solve(instance, warm_start=best, freeze=1).frozen == ("a", "b", "c")


def crossed_trains():
    """In the best plan each order leaves a gap for the other, so neither can be placed whole before it."""
    return [
        Job("a1", 1, due=1, resource="M"),
        Job("a2", 1, due=3, resource="N", after=Link("a1", max_lag=2)),
        Job("b1", 2, due=2, resource="N"),
        Job("b2", 1, due=4, resource="M", after=Link("b1", max_lag=2)),
        Job("c", 2, due=3, resource="M"),
    ]


def late_filling_oven():
    """The best plan holds the longer job back, for the other to join it."""
    return [Job("long", 4, due=5, resource="Oven"), Job("short", 3, due=5, resource="Oven", release=1)]


@pytest.mark.parametrize("jobs", [crossed_trains(), late_filling_oven()])
def test_trains_and_batches_stay_in_place_when_other_work_is_added(jobs):
    resources = [Resource("M"), Resource("N"), Resource("Oven", batch=2)]
    best = solve(Instance(jobs, resources))
    more = Instance([*jobs, Job("new", 1, resource="M")], resources)
    result = solve(more, 0, warm_start=best)
    assert result.penalty == best.penalty == 0
    assert result.moved.moved == []


def test_a_frozen_job_is_let_go_once_its_next_step_cannot_follow_in_time():
    def shop(other):
        press = Job("press", 1, 9, resource="P", after=["other", Link("bake", max_lag=1)])
        return Instance([Job("bake", 2, resource="O"), Job("other", other, resource="P"), press])

    best = solve(shop(3))
    assert solve(shop(2), warm_start=best, freeze=1).frozen == ("bake", "other")
    result = solve(shop(5), warm_start=best, freeze=1)
    assert (result.frozen, starts(result)) == (("other",), {"other": 0, "bake": 2, "press": 5})
