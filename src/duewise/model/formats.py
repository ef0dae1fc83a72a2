"""Which release could have checked a plan, and how that of format 2 wrote times that are now written otherwise."""

import numpy as np

from duewise.model.arrays import Bools, Ints
from duewise.model.axis import WorkingTicks
from duewise.model.certificate import Certificate
from duewise.model.schedule import Timing, moment
from duewise.model.shop import Shop

FORMATS = (1, 2, 3)


def format_of(timing: Timing, has_frozen: bool, certificate: Certificate) -> int:
    """Return the first format whose release could check a plan, or the lack of one."""
    instance = timing.instance
    arrays = instance.arrays
    hours = arrays.extras.hours if arrays.extras else None
    planned = len(timing.order) == len(instance)
    if (certificate.tariff and certificate.tariff.shares) or (arrays.extras and arrays.extras.newer_rule):
        return 3
    if arrays.undated and arrays.beyond_one_resource and _has_groups(arrays.shop):
        return 3
    if arrays.format_2 or (planned and hours and timing.finish > hours.format_2_horizon):
        return 3
    if planned and (restated(timing).any() or timing.finish_moment != moment(instance, timing.finish)):
        return 3
    for number in (2,) if arrays.beyond_one_resource or has_frozen else (1, 2):
        earlier = instance.as_of_format(number)
        if earlier is not None and earlier.fingerprint == instance.fingerprint:
            return number
    return 3


def _has_groups(shop: Shop) -> bool:
    """Say whether the bound on the finish may count the work of several resources together."""
    return len(np.unique(shop.alternatives)) < len(shop.resources)


def format_2_finishes(timing: Timing) -> Ints:
    """Return the instants at which format 2 has the jobs end: a milestone after a break, if any job waited for it."""
    axis, shop = timing.instance.axis, timing.instance.arrays.shop
    assert axis
    waited_for = np.isin(timing.starts, np.concatenate([shop.releases, shop.pins])) & (timing.starts > 0)
    return axis.instants(timing.finishes, resumed=waited_for & (timing.starts == timing.finishes))


def restated(timing: Timing) -> Bools:
    """Return which jobs' lines format 2 may have with other times, of the same break."""
    axis = timing.instance.axis
    if not (isinstance(axis, WorkingTicks) and timing.instance.arrays.extras):
        return np.zeros(len(timing.starts), bool)
    found: Bools = (timing.finish_instants != format_2_finishes(timing)) | timing.held_at_date
    return found
