import _thread
import subprocess
import sys
import threading

import pytest

from duewise import InputError, Instance, Job, check, read, solve
from duewise.rounding import best_boost
from duewise.runtime import jit
from duewise.runtime.clock import Clock
from duewise.runtime.jit import Kernel
from duewise.shop.problem import place_kernels
from duewise.shop.search.dispatch import dispatch_kernels
from duewise.shop_families import generate_shop
from duewise.single.strategy import auto, rounds
from duewise.single.strategy.ledger import Ledger
from tests.single.problems import family


@pytest.mark.parametrize(
    ("name", "jobs", "gap"),
    [("chains", 150, 0), ("unit", 3_000, 0.01), ("projects", 600, 0.02), ("long", 60_000, 0.01), ("deep", 900, 0.039)],
)
def test_a_seed_repeats_at_any_number_of_threads(name, jobs, gap):
    instance = family(name, jobs)
    one, two = (solve(instance, None, seed=5, gap=gap, threads=threads) for threads in (1, 2))
    assert one.order == two.order
    assert one.gap <= gap
    assert check(instance, one).valid


@pytest.mark.parametrize("name", ["chains", "ordered", "weekly", "correlated"])
def test_the_core_search_and_highs_prove_the_same_optimum(name):
    instance = family(name, 70)
    ours, theirs = solve(instance, None), solve(instance, None, "mip")
    assert ours.penalty == ours.lower_bound == theirs.penalty == theirs.lower_bound


def test_ctrl_c_returns_the_best_plan_so_far():
    def interrupt_once(step):
        if step.gap < 0.05 and not pressed:
            pressed.append(_thread.interrupt_main())

    pressed, instance = [], family("correlated", 2_000)
    result = solve(instance, None, on_progress=interrupt_once)
    assert result.interrupted
    assert result.gap < 0.05
    assert check(instance, result).valid


def test_work_that_will_not_stop_is_left_behind():
    release = threading.Event()
    clock = Clock(0.01)
    clock.supervise(release.wait)
    assert clock.stopped
    release.set()


def test_auto_falls_back_on_the_paper_when_its_own_search_proves_too_little(monkeypatch):
    monkeypatch.setattr(Ledger, "offer_prices", lambda *_: None)
    monkeypatch.setattr(
        rounds.Rounds, "play", lambda self, turn: self._ledger.clock.stop() or self._ledger.clock.check()
    )
    monkeypatch.setattr(auto, "_run_tables", lambda *_: None)
    monkeypatch.setattr(auto, "can_time", lambda _: False)
    result = solve(family("weekly", 100), None)
    assert (result.bound_basis, result.guarantee) == ("cover LP", best_boost(12)[1])


def test_a_due_date_near_ten_billion_is_proven_without_floating_point():
    jobs = [Job(str(n), 10**9 + n * 7919 % 1009, 10**10 + 4_000, 10**6 + n * 104_729 % 997) for n in range(18)]
    result = solve(Instance(jobs), None)
    assert (result.status, result.bound_basis != "HiGHS search") == ("optimal", True)
    assert result.penalty == solve(Instance(jobs), None, "few-chains").penalty


def test_a_conflict_is_put_in_words():
    result = solve(
        Instance(
            [Job("x", 7), Job("A", 12, deadline=20, after="x"), Job("B", 12, deadline=24), Job("C", 1, deadline=99)]
        )
    )
    assert (result.status, result.conflict, result.penalty) == ("infeasible", ("A", "B"), None)
    assert result.reason == '"A", "B" and what they need take 31; only 24 can be done by 24.'


def test_a_warm_start_survives_changed_jobs():
    old = solve(family("chains", 150), None)
    jobs = [job for job in old.instance if job.id != "J150"] + [Job("new", 1, 10**6)]
    assert solve(Instance(jobs), 0, warm_start=old).penalty <= old.penalty


DIAMOND = [Job("a", 1, 2), Job("b", 1, 2, after="a"), Job("c", 1, 2, after="a"), Job("d", 1, 2, after=["b", "c"])]


@pytest.mark.parametrize(
    ("jobs", "options", "reason"),
    [
        (DIAMOND, {"method": "rounding"}, "different branches"),
        (DIAMOND, {"method": "few-chains"}, "different branches"),
        (DIAMOND, {"method": "common-due"}, "both fork and merge"),
        ([Job(id, 1, 1) for id in "abc"], {"method": "two-chains"}, "there are 3"),
        ([Job("a", 1, 1), Job("b", 1, 2)], {"method": "common-due"}, "one due date"),
        ([Job("a", 1, deadline=1)], {"method": "rounding"}, "hard deadlines"),
        ([Job("a", 1, deadline=1)], {"method": "common-due"}, "hard deadlines"),
        ([Job(str(n), 1, 9) for n in range(40)], {"method": "few-chains"}, "states"),
        ([Job(str(n), 10**9 + n, 10**10) for n in range(40)], {"method": "common-due"}, "too large"),
        ([], {"method": "best"}, "Choose one of"),
        ([], {"time_limit": float("nan")}, "time limit"),
        ([], {"gap": 5}, "0.01 for 1%"),
        ([], {"threads": 0}, "1 or more"),
        ([], {"warm_start": "plan.json"}, "read_plan"),
    ],
)
def test_refusals(jobs, options, reason):
    with pytest.raises(InputError, match=reason):
        solve(Instance(jobs), **options)


def test_a_small_solve_prints_nothing_and_loads_no_compiler():
    code = "import sys, duewise as d; d.solve(d.read('examples/workshop.csv', start='2027-01-11')); "
    code += "sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert run.stdout + run.stderr == b""


def test_a_first_large_solve_has_a_plan_to_stop_with_while_it_compiles(monkeypatch):
    stop, compiled = threading.Event(), threading.Event()

    def compiling(kernel):
        stop.set()
        compiled.wait()
        return kernel.interpreted

    for kernel in (dispatch_kernels.dispatch, place_kernels.lay_out):
        monkeypatch.setattr(kernel, "_compiled", None)
    monkeypatch.setattr(Kernel, "is_ready", lambda kernel: False)
    monkeypatch.setattr(Kernel, "load", compiling)
    monkeypatch.setattr(jit, "PATIENT_STEPS", 50_000)
    instance, seen = read(generate_shop("backlog", 1_000)), []
    try:
        result = solve(instance, None, on_progress=seen.append, stop=stop)
    finally:
        compiled.set()
    assert (result.interrupted, result.penalty) == (True, seen[0].penalty)
    assert check(instance, result).valid
