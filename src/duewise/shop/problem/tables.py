"""Packs a shop into the tables that the kernels read. `place_kernels.py` names their columns."""

from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints, offsets
from duewise.model.grains import Grains
from duewise.model.shop import FROM_START, TO_FINISH, Shop
from duewise.runtime.jit import IntTable
from duewise.shop.problem.calendars import calendar_of
from duewise.shop.problem.place_kernels import (
    DEADLINE,
    DUE,
    FIRST_NEED,
    FIRST_USER,
    KIND,
    LINED,
    PIN,
    POOLED,
    SHARED,
    Tables,
)


class Uses(NamedTuple):
    """Each use of a scarce resource: the mode, the resource, and its place in the crew. One for a batch comes first."""

    modes: Ints
    resources: Ints
    slots: Ints


def tables_of(grains: Grains, scarce: Bools, uses: Uses, by_need: Ints, first_modes: Ints) -> Tables:
    """Return the tables, given what `Problem` has under these names."""
    shop = grains.shop
    links, hours = shop.links, shop.hours
    firsts = shop.modes.starts, grains.link_starts, offsets(np.bincount(links.before, minlength=len(grains)))
    releases = np.maximum(shop.releases, np.where(shop.pins == NEVER, 0, shop.pins))
    deadlines = np.minimum(grains.deadlines, hours.horizon if hours else NEVER)
    values = releases, grains.dues, grains.bases, grains.slopes, deadlines, shop.pins, shop.families + 2
    waits = links.lags, links.types, shop.lag_lines, links.max_lags
    setups, setup_starts = _setups(shop)
    pins, first_pins = _pins(shop, uses, first_modes)
    first_units = offsets(_rows_of_units(shop, uses) * scarce)
    resource_lines = np.array(hours.of_resources if hours else [-1] * len(shop.resources))
    sorts = np.where(shop.is_shared, SHARED, np.where(lined(shop), LINED, POOLED))
    return Tables(
        jobs=_table(*values, *firsts),
        modes=_modes(shop, uses),
        uses=_table(uses.resources, uses.slots, shop.loads[uses.modes, uses.slots]),
        needs=_table(links.before, *waits),
        users=_table(links.after, *waits)[by_need],
        resources=_table(first_units, resource_lines, setup_starts, first_pins, sorts, shop.parts, shop.capacities),
        setups=setups,
        calendar=calendar_of(hours.lines if hours else ()),
        pins=pins,
        families=len(shop.family_names) + 2,
        plan_line=0 if hours else -1,
        round_step=grains.round_step if links.is_limited.any() else 0,
    )


def mirrored(tables: Tables, shop: Shop) -> Tables:
    """Return the tables with time negated, so that placing a job early there puts it late here. They have no dates."""
    jobs = tables.jobs.copy()
    jobs[:, [FIRST_NEED, FIRST_USER]] = jobs[:, [FIRST_USER, FIRST_NEED]]
    jobs[:, [DUE, DEADLINE, PIN]] = NEVER
    needs, users = tables.users.copy(), tables.needs.copy()
    for links in (needs, users):
        kinds = links[:, KIND]
        links[:, KIND] = np.where(kinds & FROM_START, TO_FINISH, 0) | np.where(kinds & TO_FINISH, FROM_START, 0)
    setups = tables.setups.reshape(-1, tables.families, tables.families).transpose(0, 2, 1).ravel()
    calendar = calendar_of(shop.hours.lines if shop.hours else (), backward=True)
    return tables._replace(jobs=jobs, needs=needs, users=users, setups=setups, calendar=calendar)


def lined(shop: Shop) -> Bools:
    """Return the resources on which it matters which unit a job is on."""
    is_lined = shop.has_batches & (shop.parts > 1)
    is_lined[list(shop.setups)] = True
    return is_lined


def _modes(shop: Shop, uses: Uses) -> IntTable:
    modes = shop.modes
    crew_lines = np.array(shop.hours.of_crews)[modes.crews] if shop.hours else -1
    lines = np.where(modes.durations > 0, crew_lines, -1)
    first_uses = offsets(np.bincount(uses.modes, minlength=len(modes.crews)))
    unbroken = np.where(lines >= 0, shop.unbroken[modes.jobs], 0)
    recipes = np.zeros_like(shop.recipes)
    batched = uses.modes[shop.has_batches[uses.resources]]
    recipes[batched] = shop.recipes[batched]
    return _table(modes.durations, lines, first_uses, modes.jobs, unbroken, recipes)


def _rows_of_units(shop: Shop, uses: Uses) -> Ints:
    """Return each resource's units; or, if it is shared, how many jobs can hold it at once."""
    if not shop.is_shared.any():
        return shop.counts
    lightest = np.full(len(shop.resources), NEVER)
    np.minimum.at(lightest, uses.resources, shop.loads[uses.modes, uses.slots])
    most = np.minimum(shop.capacities // lightest, np.bincount(uses.resources, minlength=len(lightest)))
    return np.where(shop.is_shared, most.clip(1), shop.counts)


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


def _pins(shop: Shop, uses: Uses, first_modes: Ints) -> tuple[IntTable, Ints]:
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
