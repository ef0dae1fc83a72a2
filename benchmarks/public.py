"""Public instances with several resources or a cost for each unit late, in JSON's form, by their names."""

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


SETS = {"sdd": sdd, "lawrence": lawrence, "tardiness": tardiness, "parallel": tardiness, "setups": setups}
