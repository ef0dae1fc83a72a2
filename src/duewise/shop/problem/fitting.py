"""The tables that `fit_kernels.py` needs beside a shop's own."""

import numpy as np

from duewise.model.arrays import NEVER, grouped, offsets
from duewise.model.grains import Grains
from duewise.model.graph import strong_groups
from duewise.model.staffing import latest_end
from duewise.shop.problem import fit_kernels, slate_kernels
from duewise.shop.problem.fit_kernels import Trains
from duewise.shop.problem.place_kernels import FIRST_UNIT, RESOURCE, Tables
from duewise.shop.problem.slate_kernels import Slate


def trains_of(grains: Grains) -> Trains:
    """Return the trains. A longest wait ties its two jobs together, and every job that must come between them."""
    shop, links = grains.shop, grains.shop.links
    jobs = trains = np.arange(len(grains))
    if links.is_limited.any():
        tails = np.append(links.before, links.after[links.is_limited])
        heads = np.append(links.after, links.before[links.is_limited])
        trains = strong_groups(len(jobs), tails, heads)
    bounds, members = grouped(trains, jobs, int(trains.max(initial=-1)) + 1)
    pinned = np.flatnonzero(shop.pins != NEVER)
    pinned = pinned[np.lexsort((-grains.shortest[pinned], shop.pins[pinned]))]
    return Trains(members, bounds, trains, pinned, latest_end(shop))


def slate_for(tables: Tables, trains: Trains) -> Slate:
    """Return room to fit the jobs in."""
    resources, count = len(tables.resources) - 1, len(trains.of)
    first_steps = offsets(2 * np.bincount(tables.uses[:, RESOURCE], minlength=resources) + 3)
    return Slate(
        loads=np.zeros((first_steps[-1], 2), np.int64),
        resources=np.column_stack([first_steps[:-1], np.ones(resources, np.int64)]),
        stays=np.zeros((len(tables.uses), slate_kernels.STAY_MODE + 1), np.int64),
        units=np.zeros((tables.resources[-1, FIRST_UNIT], slate_kernels.FINGER + 1), np.int64),
        jobs=np.zeros((count, fit_kernels.PINNED_FINISH + 1), np.int64),
        trains=np.zeros(len(trains.bounds) - 1, np.int64),
        heaps=np.zeros((2, count), np.int64),
        keys=np.zeros(len(trains.bounds) - 1),
    )
