"""Seeded random shops, in JSON's form. Published figures rest on them, so the order of the draws never changes."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from duewise.model.columns import MAX_SHOP_JOBS
from duewise.model.errors import InputError

Row = dict[str, Any]
MEAN_DURATION = 50


def _in_a_row(order: list[Row], rng: Random) -> None:
    for before, job in zip(order, order[1:], strict=False):  # noqa: RUF007
        job["after"] = [before["id"]]


def _as_tree(order: list[Row], rng: Random) -> None:
    for step, job in enumerate(order[:-1]):
        order[rng.randint(step + 1, min(step + 4, len(order) - 1))]["after"].append(job["id"])


def _as_project(order: list[Row], rng: Random) -> None:
    for step, job in enumerate(order[1:]):
        picks = {rng.randint(max(step - 7, 0), step) for _ in range(rng.randint(1, 2))}
        job["after"] = [order[pick]["id"] for pick in sorted(picks)]
    awaited = {id for job in order for id in job["after"]}
    order[-1]["after"] += [job["id"] for job in order[:-1] if job["id"] not in awaited]


@dataclass(frozen=True)
class ShopFamily:
    """Durations are uniform on 1..100, penalties on `flat` times 1..100, and rates on 1..10.

    Attributes:
        route: `distinct` machines for an order's steps, the `stations` in turn, or `any` machine for each.
    """

    summary: str
    units: tuple[int, ...] = (1,) * 10
    sizes: tuple[int, int] = (3, 8)
    route: str = "distinct"
    link: Callable[[list[Row], Random], None] = _in_a_row
    flat: int = 20
    rated: bool = True
    arriving: bool = False


SHOPS = {
    "backlog": ShopFamily("10 machines, orders of 3 to 8 steps, a cost for each unit late", flat=0),
    "flat": ShopFamily("as backlog, with flat penalties", flat=1, rated=False),
    "arrivals": ShopFamily("as backlog, but orders arrive faster than they can be done; both costs", arriving=True),
    "pools": ShopFamily("five stations of 2 to 6 machines", (4, 2, 6, 3, 5), (5, 5), "stations", flat=0),
    "assembly": ShopFamily("10 machines, each order a tree", sizes=(5, 15), route="any", link=_as_tree),
    "team": ShopFamily("8 people, projects of 30 jobs with three milestones", (8,), (30, 30), "any", _as_project),
    "released": ShopFamily(
        "one machine, chains with releases", (1,), (1, 5), "any", flat=1, rated=False, arriving=True
    ),
}
FACTORY = "factory"
"""Choices of machine, set-ups and three shift patterns. It needs a start, such as 2027-01-11."""


def generate_shop(name: str, jobs: int, seed: int = 0) -> dict[str, Any]:
    """Return one instance."""
    if not 0 <= jobs <= MAX_SHOP_JOBS:
        raise InputError(f"the number of jobs is from 0 to {MAX_SHOP_JOBS:,}, not {jobs:,}")
    rng, rows = Random(f"{name}-{jobs}-{seed}"), list[Row]()
    if name == FACTORY:
        return _factory(jobs, rng)
    family = SHOPS[name]
    load = jobs * MEAN_DURATION // sum(family.units)
    while len(rows) < jobs:
        order = _order(family, len(rows), min(jobs - len(rows), rng.randint(*family.sizes)), rng)
        _date(family, order, load, rng)
        rows += order
    return {"resources": [{"id": f"R{n}", "count": units} for n, units in enumerate(family.units, 1)], "jobs": rows}


def _order(family: ShopFamily, before: int, size: int, rng: Random) -> list[Row]:
    route = rng.sample(range(len(family.units)), size) if family.route == "distinct" else list(range(size))
    order: list[Row] = []
    for step, machine in enumerate(route, before + 1):
        machine = rng.randrange(len(family.units)) if family.route == "any" else machine
        duration = rng.randint(1, 100)
        duration = max(duration * family.units[machine] // 4, 1) if family.route == "stations" else duration
        order.append({"id": f"J{step}", "duration": duration, "resource": f"R{machine + 1}", "after": []})
    family.link(order, rng)
    return order


def _date(family: ShopFamily, order: list[Row], load: int, rng: Random) -> None:
    work, last = sum(job["duration"] for job in order), len(order) - 1
    if family.arriving:
        if release := rng.randint(0, int(load / 1.15)):
            order[0]["release"] = release
        due = release + 2 * work + rng.randint(0, load // 10)
    else:
        due = rng.randint(load // 5, 4 * load // 5) + work // (1 if family.link is _in_a_row else 3)
    for step in sorted({last, len(order) // 3, 2 * len(order) // 3}) if family.link is _as_project else [last]:
        order[step] |= {"due": due - 10 * (last - step), "penalty": family.flat * rng.randint(1, 100)}
        rate = rng.randint(1, 10)
        order[step] |= {"penalty_rate": rate} if family.rated else {}


def _factory(jobs: int, rng: Random) -> dict[str, Any]:
    """Four stages of three machines, one on each shift pattern. Times are hours, and due dates those of a day shift."""
    patterns, kinds = ("Mon-Fri 09:00-17:00", "Mon-Fri 06:00-22:00", "Mon-Sat 06:00-14:00"), "ABCDEF"
    machines = [[f"{stage} {n}" for n in (1, 2, 3)] for stage in ("Saw", "Mill", "Weld", "Paint")]
    load, rows = jobs * 2.5 * 1.1 / 4 * 40 / 168, list[Row]()
    while len(rows) < jobs:
        family, first = rng.choice(kinds), len(rows)
        for stage in sorted(rng.sample(range(4), min(rng.randint(2, 4), jobs - first))):
            quarters, able = rng.randint(2, 18), sorted(rng.sample(machines[stage], rng.randint(2, 3)))
            options = [{"resource": machine, "duration": round(quarters * rng.uniform(1, 1.5)) / 4} for machine in able]
            rows.append(
                {
                    "id": f"J{len(rows) + 1}",
                    "options": options,
                    "family": family,
                    "after": [f"J{len(rows)}"] * (len(rows) > first),
                }
            )
        rows[-1] |= {"due": 8 + round(rng.uniform(0.1, 1) * load), "penalty": 0, "penalty_rate": rng.randint(1, 10)}
    setups = [{"from": a, "to": b, "duration": rng.randint(1, 6) / 4} for a in kinds for b in kinds if a != b]
    resources = [
        {"id": name, "hours": hours} for stage in machines for name, hours in zip(stage, patterns, strict=True)
    ]
    return {"resources": resources, "setups": setups, "jobs": rows}
