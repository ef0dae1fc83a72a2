"""Packs a shop into the tables that the kernels read. `place_kernels.py` names their columns."""

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints, offsets
from duewise.model.grains import Grains
from duewise.model.shop import Shop
from duewise.runtime.jit import IntTable
from duewise.shop.problem.calendars import calendar_of
from duewise.shop.problem.place_kernels import Tables


def tables_of(grains: Grains, scarce: Bools, uses: tuple[Ints, Ints, Ints], by_need: Ints, first_modes: Ints) -> Tables:
    """Return the tables, given what `Problem` has under these names."""
    shop = grains.shop
    links, modes, hours, count = shop.links, shop.modes, shop.hours, len(grains)
    own, resources, slots = uses
    firsts = modes.starts, grains.link_starts, offsets(np.bincount(links.before, minlength=count))
    releases = np.maximum(shop.releases, np.where(shop.pins == NEVER, 0, shop.pins))
    deadlines = np.minimum(grains.deadlines, hours.horizon if hours else NEVER)
    values = releases, grains.dues, grains.bases, grains.slopes, deadlines, shop.pins, shop.families + 2
    crew_lines = np.array(hours.of_crews)[modes.crews] if hours else -1
    mode_lines, first_uses = (
        np.where(modes.durations > 0, crew_lines, -1),
        offsets(np.bincount(own, minlength=len(modes.crews))),
    )
    lag_lines = np.where(links.elapsed | (not hours), -1, 0)
    lines = hours.lines if hours else ()
    setups, setup_starts = _setups(shop)
    pins, first_pins = _pins(shop, uses, first_modes)
    first_units = offsets(shop.counts * scarce)
    return Tables(
        _table(*values, *firsts),
        _table(modes.durations, mode_lines, first_uses, modes.jobs),
        _table(resources, slots),
        _table(links.before, links.lags, links.types, lag_lines),
        _table(links.after, links.lags, links.types, lag_lines)[by_need],
        _table(
            first_units,
            np.array(hours.of_resources if hours else [-1] * len(shop.resources)),
            setup_starts,
            first_pins,
        ),
        setups,
        calendar_of(lines),
        pins,
        len(shop.family_names) + 2,
        0 if hours else -1,
    )


def _setups(shop: Shop) -> tuple[Ints, Ints]:
    """Return the distinct matrices in one run, and where each resource's begins."""
    size = len(shop.family_names) + 2
    distinct = {id(table): table for table in shop.setups.values()}
    matrices, starts = np.zeros((len(distinct), size, size), np.int64), np.full(len(shop.resources), -1)
    for matrix, table in zip(matrices, distinct.values(), strict=True):
        before, after = np.array(list(table), np.int64).T + 2
        matrix[before, after] = list(table.values())
    places = {key: place * size**2 for place, key in enumerate(distinct)}
    starts[list(shop.setups)] = [places[id(table)] for table in shop.setups.values()]
    return matrices.ravel(), starts


def _pins(shop: Shop, uses: tuple[Ints, Ints, Ints], first_modes: Ints) -> tuple[IntTable, Ints]:
    own, resources, _ = uses
    pinned = np.isin(own, first_modes[shop.pins != NEVER])
    own, resources = own[pinned], resources[pinned]
    starts, finishes = shop.spans(own, shop.pins[shop.modes.jobs[own]])
    return _table(starts, finishes, own)[np.lexsort((starts, resources))], offsets(
        np.bincount(resources, minlength=len(shop.resources))
    )


def _table(*columns: Ints) -> IntTable:
    """Stack columns. One that is shorter than the others is filled up with zeros."""
    table = np.zeros((max(map(len, columns)), len(columns)), np.int64)
    for place, column in enumerate(columns):
        table[: len(column), place] = column
    return table
