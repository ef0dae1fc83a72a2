"""Small random instances and exhaustive search, written without the package's algorithms."""

import random
from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from duewise import Instance, Job

SHAPES = ("free", "chains", "in-forest", "out-forest", "tree", "dag")


def random_jobs(rng, count, shape, deadlines=False, common=False, paths=None, big=False):
    """Jobs in shuffled row order, rich in zeros, ties and overdue dates."""
    top, stake = (10**12, 10**12) if big else (rng.choice([1, 3, 9, 40]), rng.choice([1, 4, 50]))
    durations = [0 if rng.random() < 0.12 else rng.randint(1, top) for _ in range(count)]
    total, needs = sum(durations), [[] for _ in range(count)]
    breaks = set(rng.sample(range(count), min(count, paths - 1))) if paths else None
    for job in range(1, count):
        other = rng.randrange(job)
        if shape == "chains" and (job not in breaks if paths else rng.random() < 0.65):
            needs[job].append(job - 1)
        elif shape == "out-forest" and rng.random() < 0.8:
            needs[job].append(other)
        elif shape == "in-forest" and rng.random() < 0.8:
            needs[count - 1 - other].append(count - 1 - job)
        elif shape == "dag":
            needs[job] = rng.sample(range(job), min(job, rng.randint(0, 3)))
        elif shape == "tree":
            rank = [(7 * j + 3) % 31 for j in (other, job)]
            needs[job if rank[0] < rank[1] else other].append(other if rank[0] < rank[1] else job)
    dates = [rng.randint(-1, total) for _ in range(1 if common else rng.choice([2, 3, 4 * count + 1]))]
    jobs = [
        Job(
            f"j{job}",
            durations[job],
            None if rng.random() < 0.1 else rng.choice(dates),
            0 if rng.random() < 0.1 else rng.randint(1, stake),
            [f"j{need}" for need in needs[job]],
            rng.randint(total // 3, total) if deadlines and rng.random() < 0.25 else None,
        )
        for job in range(count)
    ]
    rng.shuffle(jobs)
    return jobs


@st.composite
def instances(draw, shapes=SHAPES, most=10, deadlines=None, **options):
    rng = random.Random(draw(st.integers(0, 2**32)))
    count = max(rng.randint(0, most), rng.randint(0, most))
    hard = rng.random() < 0.4 if deadlines is None else deadlines
    options.setdefault("big", rng.random() < 0.1)
    return Instance(random_jobs(rng, count, rng.choice(shapes), hard, **options))


def optimum(jobs):
    """The least penalty over all orders, by going through every set of finished jobs; None if infeasible."""
    jobs = list(jobs)
    bits = {job.id: 1 << index for index, job in enumerate(jobs)}
    needs = [sum(bits[id] for id in set(job.after)) for job in jobs]
    best = {0: (0, 0)}
    for _ in jobs:
        following = {}
        for done, (cost, time) in best.items():
            for job, needed in zip(jobs, needs, strict=True):
                end = time + job.duration
                if done & bits[job.id] or needed & ~done or (job.deadline is not None and end > job.deadline):
                    continue
                step = (cost + (job.penalty if job.due is not None and end > job.due else 0), end)
                following[done | bits[job.id]] = min(step, following.get(done | bits[job.id], step))
        best = following
    return min(best.values())[0] if best else None


def cost(jobs, order):
    """The penalty of an order, which must be a plan."""
    by_id, time, total, done = {job.id: job for job in jobs}, Fraction(0), Fraction(0), set()
    assert sorted(order) == sorted(by_id)
    for job in map(by_id.get, order):
        time += job.duration
        assert done.issuperset(job.after)
        assert job.deadline is None or time <= job.deadline
        total += job.penalty if job.due is not None and time > job.due else 0
        done.add(job.id)
    return total


def near_ties(rng, count):
    """Jobs whose durations and penalties are nearly equal, and from 10^4 to 10^12: where floating point errs."""
    size, spread = 10 ** rng.randint(4, 12), rng.choice([3, 20, 100])
    durations = [size - rng.randint(0, spread) for _ in range(count)]
    dates = [
        sum(rng.sample(durations, rng.randint(1, count - 1))) + rng.randint(-2, 2) for _ in range(rng.randint(1, 3))
    ]
    chained = rng.choice([0, 0.3])
    return [
        Job(
            f"j{job}",
            duration,
            rng.choice(dates),
            size - rng.randint(0, spread),
            [f"j{rng.randrange(job)}"] if job and rng.random() < chained else [],
            rng.randint(count // 2, count) * size if rng.random() < 0.15 else None,
        )
        for job, duration in enumerate(durations)
    ]


def as_shop(jobs):
    """The same jobs beside another resource, so that the shop engine gets them."""
    return Instance([*(replace(job, resource="A") for job in jobs), Job("apart", 1, resource="B")])
