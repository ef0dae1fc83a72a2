"""Public instances with several resources or a cost for each unit late, in JSON's form."""

import json
import re


def job_shop(data, name):
    """One of the Due Date Scaling set: a base file of routes, and a file of due dates and weights."""
    dates = json.loads((data / "sdd" / f"{name}.json").read_text())
    numbers = iter(map(int, (data / "sdd" / f"{dates['base']}.txt").read_text().split()))
    orders, steps, jobs = next(numbers), next(numbers), []
    for order in range(orders):
        for step in range(steps):
            job = {"id": f"{order + 1}/{step + 1}", "resource": f"M{next(numbers)}", "duration": next(numbers)}
            jobs.append(job | {"after": [jobs[-1]["id"]] if step else []})
        jobs[-1] |= {"due": dates["due"][order], "penalty_rate": dates["weights"][order]}
    return {"jobs": jobs}


def with_setups(data, name):
    """One of Cicirello's: 60 durations, weights and due dates, then triples of two jobs and a set-up."""
    text = (data / "setups" / f"{name}.instance").read_text().partition("Process Times:")[2]
    numbers = list(map(int, re.findall(r"-?\d+", text)))
    jobs = [
        {
            "id": str(job),
            "family": str(job),
            "duration": numbers[job],
            "penalty_rate": numbers[60 + job],
            "due": numbers[120 + job],
        }
        for job in range(60)
    ]
    triples = (numbers[at : at + 3] for at in range(180, len(numbers), 3))
    return {
        "jobs": jobs,
        "setups": [{"from": None if a < 0 else str(a), "to": str(b), "duration": time} for a, b, time in triples],
    }
