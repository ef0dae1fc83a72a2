"""A very long project with its trunk folded into a short chain. That is a relaxation, and far quicker to price.

Some jobs of the longest line are *posts*. A job that lies between two near posts hands its work to the later one, and
keeps only its date, for which it needs the earlier one. The two pay about the same rate, so the bound loses little.
"""

from dataclasses import replace

import numpy as np

from duewise.model.arrays import Ints, offsets, owners, totals
from duewise.single.problem import graph_kernels
from duewise.single.problem.problem import Problem

NEAR_JOBS, NEAR_POSTS = 60, 4
"""Two posts are near if no more than so many jobs of the line, or so many posts, part them."""


def folded(problem: Problem, stride: int) -> Problem:
    """Return the relaxation whose posts are every so many jobs of each component's longest line."""
    count, posts, near = len(problem), _posts(problem, stride), max(NEAR_JOBS // stride, NEAR_POSTS)
    jobs, inherit = np.arange(count), graph_kernels.inherit.sized(problem.size)
    later, earlier = np.full((2, count), count + near + 1)
    later[posts], earlier[posts] = np.arange(len(posts)), -np.arange(len(posts))
    inherit(jobs, problem.starts, problem.needs, later)
    inherit(jobs[::-1].copy(), *problem.users, earlier)
    between, is_post = np.flatnonzero(later + earlier <= near), later + earlier == 0
    worker, holder = jobs.copy(), jobs.copy()
    worker[between], holder[between] = posts[later[between]], posts[-earlier[between]]

    users, needs = worker[owners(problem.starts)], holder[problem.needs]
    kept, chained = ~(is_post[users] & is_post[needs]), np.diff(problem.components[posts]) == 0
    users = np.concatenate([users[kept], between, posts[1:][chained]])
    needs = np.concatenate([needs[kept], holder[between], posts[:-1][chained]])
    users, needs = np.divmod(np.unique((users * count + needs)[users != needs]), count)
    durations = totals(worker, problem.durations, count)
    return replace(problem, durations=durations, starts=offsets(np.bincount(users, minlength=count)), needs=needs)


def _posts(problem: Problem, stride: int) -> Ints:
    heights, (starts, users), posts = problem.heights, problem.users, []
    for component in np.unique(problem.components[heights > stride]).tolist():
        first, end = problem.bounds[component : component + 2]
        line = [first + int(heights[first:end].argmax())]
        while len(onward := users[starts[line[-1]] : starts[line[-1] + 1]]):
            line.append(onward[heights[onward].argmax()])
        posts += line[::stride]
    return np.array(posts, np.int64)
