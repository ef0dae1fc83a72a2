"""A digest of all that a plan depends on. Saved plans hold it, so the recipe is part of the plan format."""

import hashlib
import json
from typing import Any

import numpy as np

from duewise.model.arrays import Ints
from duewise.model.shop import Arrays, Shop


def fingerprint(ids: list[str], arrays: Arrays) -> str:
    """Return the digest. The order of the rows does not change it."""
    rows = sorted(range(len(ids)), key=ids.__getitem__)
    order = np.array(rows, np.int64)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    arcs = np.sort(place[arrays.precedence.dependants] * len(ids) + place[arrays.precedence.needs])
    head = [arrays.time_scale, arrays.penalty_scale, [ids[row] for row in rows]]
    digest = hashlib.sha256(json.dumps(head).encode())
    for column in (arrays.durations, arrays.dues, arrays.deadlines, arrays.penalties):
        digest.update(column[order].astype("<i8").tobytes())
    digest.update(arcs.astype("<i8").tobytes())
    if arrays.beyond_one_resource:
        digest.update(json.dumps(_rest(arrays.shop, order, place)).encode())
    if arrays.extras and arrays.extras.newer_rule:
        digest.update(json.dumps(_newer_rules(arrays.extras, order, place)).encode())
    if arrays.extras and arrays.extras.is_late_by_the_clock:
        digest.update(b"lateness by the clock")
    return digest.hexdigest()[:32]


def _rest(shop: Shop, order: Ints, place: Ints) -> list[Any]:
    """List the rest of a shop by names, since numbers follow the order of the rows."""
    modes, links, names = shop.modes, shop.links, [*shop.family_names, "<first>", "<none>"]
    crews = [sorted(shop.resources[resource].id for resource in crew) for crew in modes.members]
    ways = zip(
        place[modes.jobs].tolist(), (crews[c] for c in modes.crews.tolist()), modes.durations.tolist(), strict=True
    )
    waits = np.stack([place[links.after], place[links.before], links.types, links.lags, links.elapsed], axis=1)
    tables = {id(table): table for table in shop.setups.values()}
    digests = {
        key: hashlib.sha256(repr(sorted({(names[a], names[b], t) for (a, b), t in table.items()})).encode()).hexdigest()
        for key, table in tables.items()
    }
    resources = [
        [
            each.id,
            str(each.count),
            each.hours or "",
            sorted(map(str, each.away)),
            digests.get(id(shop.setups.get(n)), ""),
        ]
        for n, each in enumerate(shop.resources)
    ]
    own = (shop.rates, shop.owed_from, shop.releases, shop.pins, shop.underway)
    families = [names[family] for family in shop.families[order].tolist()]
    return [sorted(resources), sorted(ways), sorted(waits.tolist()), [each[order].tolist() for each in own], families]


def _newer_rules(shop: Shop, order: Ints, place: Ints) -> list[Any]:
    """List likewise what plan format 3 has added."""
    modes, links = shop.modes, shop.links
    hosts = [*(resource.id for resource in shop.resources), ""]
    waits = np.stack([place[links.after], place[links.before], links.types, links.lags, links.max_lags], axis=1)
    limits = sorted(zip(waits.tolist(), (hosts[host] for host in links.hosts.tolist()), strict=True))
    units = [sorted((name, str(amount)) for name, amount in own.items()) for own in shop.units_of_crews]
    ways = zip(
        place[modes.jobs].tolist(), (units[c] for c in modes.crews.tolist()), modes.durations.tolist(), strict=True
    )
    batches = sorted((resource.id, str(resource.batch)) for resource in shop.resources)
    sizes = [str(shop.amounts.size_unit), shop.amounts.sizes[order].tolist()] if shop.amounts else []
    return [limits, sorted(ways), batches, sizes, shop.unbroken[order].tolist()]
