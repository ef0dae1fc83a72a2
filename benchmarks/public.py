"""Public instances with several resources or a cost for each unit late, in JSON's form, by their names."""

import csv
import json
import re


def _numbers(path):
    return list(map(int, path.read_text().split()))


def _orders(routes, dates):
    jobs = []
    for order, route in enumerate(routes):
        for step, (machine, duration) in enumerate(route):
            job = {"id": f"{order + 1}/{step + 1}", "resource": f"M{machine}", "duration": duration}
            jobs.append(job | {"after": [jobs[-1]["id"]] if step else []})
        jobs[-1] |= {"due": dates["due"][order], "penalty_rate": dates["weights"][order]}
    return {"jobs": jobs}


def sdd(data, name):
    """One of the Due Date Scaling set: a base file of routes, and a file of due dates and weights."""
    dates = json.loads((data / "sdd" / f"{name}.json").read_text())
    numbers = iter(_numbers(data / "sdd" / f"{dates['base']}.txt"))
    orders, steps = next(numbers), next(numbers)
    return _orders([[(next(numbers), next(numbers)) for _ in range(steps)] for _ in range(orders)], dates)


class _Taillard:
    """The random numbers of Taillard (1993)."""

    MODULUS = 2**31 - 1

    def __init__(self, seed):
        self._state = int(seed)

    def below(self, count):
        self._state = 16807 * self._state % self.MODULUS
        return self._state * count // self.MODULUS

    def shuffled(self, count):
        items = list(range(count))
        for place in range(count):
            chosen = place + self.below(count - place)
            items[place], items[chosen] = items[chosen], items[place]
        return items


def shapes(data, name):
    """More of the Due Date Scaling set, made from its seeds. `dd70` gives an order 70% of its slack to a known end."""
    base, orders, machines, share = re.fullmatch(r"(sjs_(\d+)_(\d+)_\d+)\+dd(\d+)", name).groups()
    orders, machines, share = int(orders), int(machines), int(share)
    rows = csv.DictReader((data / "shapes" / "seeds.csv").read_text().splitlines())
    seeds = next(row for row in rows if row["base"] == base)
    timing, routing = _Taillard(seeds["time_seed"]), _Taillard(seeds["machine_seed"])
    durations = [[1 + timing.below(99) for _ in range(machines)] for _ in range(orders)]
    routes = [zip(routing.shuffled(machines), own, strict=True) for own in durations]
    end = int(seeds["reference_makespan"])
    dues = [work + (end - work) * share // 100 for work in map(sum, durations)]
    weights = [(4, 2, 2, 2, 1)[5 * order // orders] for order in range(orders)]
    return _orders(routes, {"due": dues, "weights": weights})


def _fixed_routes(lines):
    for line in lines:
        numbers = list(map(int, line.split()))
        yield [[way] for way in zip(numbers[::2], numbers[1::2], strict=True) if way[0] >= 0]


def _routes_with_choices(lines, orders):
    numbers = map(int, " ".join(lines).split())
    for _ in range(orders):
        route = []
        for _ in range(next(numbers)):
            ways = next(numbers)
            route.append([(next(numbers), next(numbers)) for _ in range(ways)])
        yield route


def makespan(data, name):
    """A job shop with no dates. With choices, a line counts its steps, and each step its (machine, duration) pairs."""
    head, *lines = (data / "makespan" / f"{name}.txt").read_text().strip().splitlines()
    rows = csv.DictReader((data / "makespan" / "values.csv").read_text().splitlines())
    is_fixed = next(row for row in rows if row["name"] == name)["routes"] == "fixed"
    routes = _fixed_routes(lines) if is_fixed else _routes_with_choices(lines, int(head.split()[0]))
    jobs = []
    for order, route in enumerate(routes, 1):
        for step, ways in enumerate(route, 1):
            options = [{"resource": f"M{machine}", "duration": duration} for machine, duration in ways]
            jobs.append({"id": f"{order}/{step}", "options": options, "after": [jobs[-1]["id"]] if step > 1 else []})
    return {"jobs": jobs}


def lawrence(data, name):
    given = json.loads((data / "lawrence" / f"{name}.json").read_text())
    return _orders(given["jobs"], given)


def _pool(numbers, count, units=1):
    """`numbers` begins with so many durations, then as many weights and due dates."""
    jobs = [
        {"id": str(job), "duration": duration, "penalty_rate": rate, "due": due // units, "resource": "M"}
        for job, (duration, rate, due) in enumerate(zip(*(numbers[n * count :][:count] for n in range(3)), strict=True))
    ]
    return {"resources": [{"id": "M", "count": units}], "jobs": jobs}


def tardiness(data, name):
    """`wt_1000_1` is Geiger's, `wt100-7` the OR-Library's, and `wt100-4m-7` that on four machines."""
    if name.startswith("wt_"):
        return _pool(_numbers(data / "geiger" / f"{name}.txt")[-3000:], 1000)
    size, units, number = map(int, re.fullmatch(r"wt(\d+)-(?:(\d)m-)?(\d+)", name).groups("1"))
    return _pool(_numbers(data / "orlib" / f"wt{size}.txt")[3 * size * (number - 1) :], size, units)


def setups(data, name):
    """One of Cicirello's: 60 durations, weights and due dates, then triples of two jobs and a set-up."""
    text = (data / "setups" / f"{name}.instance").read_text().partition("Process Times:")[2]
    numbers = list(map(int, re.findall(r"-?\d+", text)))
    shop, triples = _pool(numbers, 60), (numbers[at : at + 3] for at in range(180, len(numbers), 3))
    return shop | {
        "jobs": [job | {"family": job["id"]} for job in shop["jobs"]],
        "setups": [{"from": None if a < 0 else str(a), "to": str(b), "duration": time} for a, b, time in triples],
    }


def psplib(data, name):
    """A project. After the pools' sizes, each job has its duration, what it takes of each, and who waits for it."""
    numbers = iter(_numbers(data / "psplib" / f"{name}.txt"))
    count, pools = next(numbers), next(numbers)
    resources = [{"id": f"R{pool + 1}", "count": next(numbers)} for pool in range(pools)]
    jobs = [{"id": str(number + 1), "after": []} for number in range(count)]
    for job in jobs:
        job["duration"] = next(numbers)
        asked = {resource["id"]: next(numbers) for resource in resources}
        if any(asked.values()):
            job["units"] = {pool: amount for pool, amount in asked.items() if amount}
        followers = [next(numbers) for _ in range(next(numbers))]
        for follower in followers:
            jobs[follower - 1]["after"].append(job["id"])
    return {"resources": resources, "jobs": jobs}


def batches(data, name):
    """One of Knopp's: lots with routes of recipes, each machine's batch, each recipe's machines, and the set-ups."""
    words = iter((data / "batches" / f"{name}.txt").read_text().split())

    def take(count):
        return [int(next(words)) for _ in range(count)]

    lot_count, machines, recipe_count = take(3)
    has_dates = next(words) == "TWT"
    lots = [(*take(3), take(*take(1))) for _ in range(lot_count)]
    resources = [{"id": f"M{machine}", "batch": size} for machine, size in enumerate(take(machines))]
    recipes = [[take(2) for _ in range(*take(1))] for _ in range(recipe_count)]
    changes = [take(recipe_count) for _ in range(recipe_count)]
    jobs = []
    for lot, (release, due, rate, route) in enumerate(lots, 1):
        for step, recipe in enumerate(route, 1):
            options = [{"resource": f"M{machine}", "duration": duration} for machine, duration in recipes[recipe]]
            waits = {"after": [jobs[-1]["id"]]} if step > 1 else {"release": release}
            jobs.append({"id": f"{lot}/{step}", "options": options, "family": f"F{recipe}", **waits})
        jobs[-1] |= {"due": due if has_dates else 0, "penalty_rate": rate}
    used = sorted({recipe for *_, route in lots for recipe in route})
    pairs = [(one, other) for one in used for other in used if changes[one][other]]
    setups = [{"from": f"F{one}", "to": f"F{other}", "duration": changes[one][other]} for one, other in pairs]
    return {"resources": resources, "setups": setups, "jobs": jobs}


SETS = {
    "psplib": psplib,
    "batches": batches,
    "sdd": sdd,
    "shapes": shapes,
    "makespan": makespan,
    "lawrence": lawrence,
    "tardiness": tardiness,
    "parallel": tardiness,
    "setups": setups,
}
