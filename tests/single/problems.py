"""Small one-resource problems, and ways to search them exhaustively."""

import io
from itertools import product

import numpy as np
from hypothesis import strategies as st

from duewise import read
from duewise.families import generate
from duewise.runtime.clock import Clock
from duewise.single.pricing.oracle import Oracle
from duewise.single.problem.reduction import reduce
from tests.reference import cost, instances, optimum

SEEDS = st.integers(0, 2**32)


def family(name, jobs, seed=0):
    rows = "".join("{},{},{},{},{}\n".format(*row) for row in generate(name, jobs, seed))
    return read(io.StringIO("id,duration,due,penalty,after\n" + rows))


def open_problems(**options):
    """Instances that have a plan and at least one capacity row."""
    return instances(**options).filter(lambda each: reduce(each.arrays).problem.rows and optimum(each) is not None)


def random_pricing(problem, rng):
    ratio = problem.penalties.sum() / max(problem.durations.sum(), 1)
    rates = np.sort(rng.choice(rng.random(3), problem.rows))[::-1] * ratio * rng.choice([0, 1, 3])
    return Oracle(problem, Clock(), rounds=rng.choice([1, 10**6])).answer(rates.copy())


def every_placement(problem):
    return (problem.place(np.array(bits, bool)) for bits in product((0, 1), repeat=len(problem)))


def assert_is_plan(instance, reduction, placement):
    order = [instance.ids[row] for row in reduction.order(placement)]
    assert cost(instance, order) <= reduction.problem.penalty(placement) * reduction.coin
