"""An instance in which some jobs stay as a plan has them."""

from dataclasses import replace

import numpy as np

from duewise.model.arrays import Ints
from duewise.model.instance import Instance


def frozen(instance: Instance, jobs: Ints, starts: Ints, modes: Ints) -> tuple[Instance, Ints]:
    """Pin jobs to starts and modes. Return that instance, and for each of its modes the original's number."""
    shop = instance.arrays.shop
    kept, pins, durations = ~np.isin(shop.modes.jobs, jobs), shop.pins.copy(), instance.arrays.durations.copy()
    kept[modes], pins[jobs], durations[jobs] = True, starts, shop.modes.durations[modes]
    left = shop.modes.keeping(kept)
    frozen_jobs = set(jobs.tolist())
    left_out = [mode for mode in shop.left_out if mode.job not in frozen_jobs]
    extras = replace(shop, modes=left, pins=pins, left_out=left_out)
    return instance.changed(durations=durations, extras=extras), np.flatnonzero(kept)
