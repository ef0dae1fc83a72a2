"""Shops on which CP-SAT, or the model that it is given, can go wrong; and what happens if it does."""

import numpy as np
import pytest

from duewise import Instance, Job, Option, check, solve
from duewise.model.grains import in_grains
from duewise.runtime import cpsat
from duewise.runtime.clock import Clock
from duewise.shop import closing, opening, ways
from duewise.shop.exact import asking as exact
from duewise.shop.ledger import Ledger
from duewise.shop.problem.problem import Problem
from duewise.shop.problem.standing import CP_SAT, PRICES, Standing

TWO_SPEEDS = Instance(
    [
        Job("a", 14, due=48, penalty=5, penalty_rate=2, resource="M"),
        Job("b", options=[Option("M", 42), Option("M", 21)], due=67, penalty=2, penalty_rate=3),
        Job("c", 21, due=41, penalty=8, penalty_rate=5, resource="M"),
        Job("d", 35, due=18, penalty=0, penalty_rate=3, resource="M"),
    ]
)


def problem_of(instance):
    return Problem(in_grains(instance.arrays), False)


def test_two_options_on_one_machine():
    result = solve(TWO_SPEEDS)
    assert (result.status, result.penalty) == ("optimal", 219)


def test_options_on_which_optional_intervals_err_even_with_starts_of_their_own():
    ways = [Option("A", 2), Option("B", 5), Option("A", 3)]
    jobs = [
        Job("a", options=ways, due=3, penalty=3, penalty_rate=5, deadline=12),
        Job("b", options=[Option("A", 5), Option("B", 5)], due=11, penalty=9),
        Job("c", 3, resource="A", due=9, penalty=7, penalty_rate=3),
        Job("d", 5, resource="A", due=4, penalty=4, penalty_rate=3),
        Job("e", options=[Option("A", 3), Option("A", 2)], due=7, penalty=6, penalty_rate=4),
        Job("f", 4, resource="A", due=8, penalty=3),
    ]
    result = solve(Instance(jobs))
    assert (result.status, result.penalty) == ("optimal", 31)


def two_plans():
    """A dear plan of TWO_SPEEDS, and the best."""
    problem = problem_of(TWO_SPEEDS)
    table = problem.blank()
    table[1, 2] += 1
    dear, best = (problem.plan(np.array(order), table.copy()) for order in ([2, 0, 3, 1], [0, 2, 1, 3]))
    assert (dear.cost, best.cost) == (230, 219)
    return dear, best


@pytest.mark.parametrize("claim", [(231, False), (0, True)], ids=["bound", "impossible"])
def test_a_proof_that_a_known_plan_refutes_is_not_entered(claim):
    reported = []
    ledger = Ledger(Standing(two_plans()[0], "", 51), 0, reported.append)
    ledger.offer_search(*claim)
    ledger.offer_search(230, False)
    assert {(now.bound, now.basis, now.impossible) for now in reported} == {(51, PRICES, False)}


def test_a_later_plan_withdraws_a_proof():
    dear, best = two_plans()
    ledger = Ledger(Standing(dear, "", 51), 0, lambda now: None)
    ledger.offer_search(225, False)
    assert (ledger.now.bound, ledger.now.basis) == (225, CP_SAT)
    ledger.offer_plan(best, "")
    assert (ledger.now.plan.cost, ledger.now.bound, ledger.now.basis) == (219, 51, PRICES)


def test_a_bound_of_our_own_that_a_plan_refutes_is_an_error():
    dear, best = two_plans()
    with pytest.raises(AssertionError, match="contradicts"):
        Ledger(Standing(dear, "", 225), 0, lambda now: None).offer_plan(best, "")


def test_a_proof_that_tidying_refutes_is_nowhere_in_the_result(monkeypatch, caplog):
    dear, best = two_plans()
    monkeypatch.setattr(opening, "starting_plan", lambda *_: (dear, "due-date-rule"))
    monkeypatch.setattr(ways, "search", lambda problem, ledger, *_: ledger.offer_search(230, False))
    monkeypatch.setattr(closing, "tidied", lambda *_: best)
    result = solve(TWO_SPEEDS)
    assert (result.status, result.penalty, result.bound_basis) == ("feasible", 219, PRICES)
    assert {step.lower_bound for step in result.history} == {result.certificate.bound}
    assert check(TWO_SPEEDS, result).valid
    assert "contradicts" in caplog.text


def test_a_core_search_that_gains_one_step_at_a_time_is_cut_short(monkeypatch):
    rows = [
        ([("B", 2457), ("B", 2332)], [], 7936, 12, 3, 9583),
        ([("B", 4201)], ["0"], 13861, 0, 5, 0),
        ([("B", 6823), ("B", 2781)], ["0"], 5039, 0, 3, 0),
        ([("A", 2880)], ["0"], 13283, 17, 2, 12479),
        ([("B", 2880), ("B", 5537)], ["0"], 4493, 0, 0, 10324),
        ([("A", 2903), ("B", 4745)], ["2"], 9046, 0, 0, 12967),
        ([("B", 3890), ("A", 1901)], ["1", "4", "5"], 12723, 20, 5, 0),
        ([("A", 5094), ("A", 2905)], [], 375, 4, 3, 0),
    ]
    instance = Instance(
        Job(str(id), None, due, penalty, after, options=[Option(*way) for way in ways], penalty_rate=rate, release=at)
        for id, (ways, after, due, penalty, rate, at) in enumerate(rows)
    )
    problem = problem_of(instance)
    plan = opening.first_plan(problem)
    bounds = []
    for cores in (100, 100, 400):
        monkeypatch.setattr(cpsat, "LIFTS", cores)
        bounds.append(exact.whole(problem, plan, 1.0, 0, Clock(), 0).bound)
    assert bounds[0] == bounds[1] < bounds[2] < 131_471
    result = solve(instance, None)
    assert (result.status, result.penalty) == ("optimal", 131_471)
