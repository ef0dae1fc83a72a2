"""Small random shops and exhaustive search, written without the package's algorithms.

A shop is JSON's dict. With `hours`, a tick is an hour on the clock from a Monday's midnight.
"""

from datetime import datetime, timedelta
from functools import cache
from itertools import permutations, product

import duewise

MONDAY = datetime(2027, 1, 11)
WEEKS = {"Mon-Fri 09:00-17:00": (5, 9, 17), "Mon-Sat 06:00-12:00": (6, 6, 12), "Mon-Sun 10:00-22:00": (7, 10, 22)}
PLAN_WEEK = ("Mon-Fri 09:00-17:00", ())
FEATURES = ("options", "crews", "setups", "links", "pins", "deadlines")


def random_shop(rng, count, features=FEATURES, hours=False, dated=True):
    def now_and_then(feature, chance):
        return feature in features and rng.random() < chance

    def crew():
        return rng.sample(names, 2) if len(names) > 1 and now_and_then("crews", 0.25) else rng.choice(names)

    names, reach = "ABC"[: rng.randint(1, 3)], 60 if hours else 3 * count
    resources = [{"id": name, "count": rng.choice([1, 1, 2])} for name in names]
    for resource in resources if hours else ():
        resource |= {"hours": rng.choice(list(WEEKS)), "away": ["2027-01-12"] * (rng.random() < 0.3)}
    jobs = []
    for number in range(count):
        job = {"id": f"j{number}", "duration": rng.choice([0, 1, 2, 3, 4, 5, 7]), "resource": crew(), "after": []}
        if now_and_then("options", 0.3):
            del job["duration"], job["resource"]
            job["options"] = [{"resource": crew(), "duration": rng.randint(1, 6)} for _ in range(2)]
        elif rng.random() < 0.1:
            del job["resource"]
        for need in rng.sample(range(number), min(number, rng.choice([0, 1, 1, 2]))):
            link = {"id": f"j{need}", "lag": rng.choice([0, 0, 2])}
            if now_and_then("links", 0.4):
                kinds = ["FS", "SS"] if hours else ["FS", "SS", "FF", "SF"]
                link |= {"type": rng.choice(kinds), "lag": rng.randint(-4, 4), "elapsed": rng.random() < 0.4}
            job["after"].append(link)
        if dated and rng.random() < 0.8:
            job |= {"due": rng.randint(-2, reach // 2), "penalty": rng.choice([0, 1, 6, 20])}
            job |= {"penalty_rate": rng.choice([0, 0, 1, 3])}
        for key, given in (("release", rng.random() < 0.3), ("pin", now_and_then("pins", 0.12))):
            job |= {key: rng.randint(0, reach // 2)} if given else {}
        job |= {"deadline": rng.randint(reach // 3, reach)} if dated and now_and_then("deadlines", 0.2) else {}
        jobs.append(job | ({"family": rng.choice("xyz")} if now_and_then("setups", 0.8) else {}))
    pairs = product([None, *"xyz"], "xyz") if now_and_then("setups", 0.6) else ()
    where = rng.choice([None, "A"])
    setups = [{"resource": where, "from": a, "to": b, "duration": rng.choice([0, 1, 4])} for a, b in pairs]
    rng.shuffle(jobs)
    return {"resources": resources, "setups": setups, "jobs": jobs}


def instance_of(shop):
    if "hours" not in shop["resources"][0]:
        return duewise.Instance([duewise.Job(**job) for job in shop["jobs"]], shop["resources"], shop["setups"])
    keys = ("due", "deadline", "release", "pin")
    dates = [
        {key: f"{MONDAY + timedelta(hours=job[key]):%Y-%m-%d %H:%M}" for key in keys if key in job}
        for job in shop["jobs"]
    ]
    jobs = [job | own for job, own in zip(shop["jobs"], dates, strict=True)]
    return duewise.read(shop | {"jobs": jobs}, start=MONDAY, timezone="UTC")


@cache
def works(weeks, tick):
    day, hour = divmod(tick, 24)
    return all(
        day % 7 < WEEKS[week][0] and WEEKS[week][1] <= hour < WEEKS[week][2] and not (away and day == 1)
        for week, away in weeks
    )


@cache
def shifted(weeks, time, amount):
    """The first time by which so much more, or less, work is done."""
    while amount > 0:
        time, amount = time + 1, amount - works(weeks, time)
    if amount == 0:
        return time
    while time > 0 and (amount < 0 or not works(weeks, time - 1)):
        time, amount = time - 1, amount + works(weeks, time - 1)
    return time + amount


def optimum(shop):
    """The least cost, or with no dates the earliest finish, over all modes, units and sequences; None if infeasible."""
    jobs, counts = shop["jobs"], {each["id"]: each["count"] for each in shop["resources"]}
    weeks = {each["id"]: (each["hours"], tuple(each["away"])) for each in shop["resources"] if "hours" in each}
    plan, rows = (PLAN_WEEK,) * bool(weeks), {job["id"]: row for row, job in enumerate(jobs)}
    setups = {(each["resource"], each["from"], each["to"]): each["duration"] for each in shop["setups"]}
    undated = not any("due" in job or "deadline" in job for job in jobs)

    def ways(job):
        for way in job.get("options", [job]):
            crew = way.get("resource") or []
            crew = [crew] if isinstance(crew, str) else crew
            own = tuple(weeks[name] for name in crew if weeks) or plan
            for units in product(*(range(counts[name]) for name in crew if way["duration"])):
                yield way["duration"], own, tuple(zip(crew, units, strict=False))

    def taken_up(way, start, finish):
        """The first start from `start` on at which the job ends at `finish` or later."""
        while (way[0] and not works(way[1], start)) or shifted(way[1], start, way[0]) < finish:
            start += 1
        return start

    def cost(chosen, sequences):
        starts = [max(job.get("release", 0), job.get("pin", 0)) for job in jobs]
        for _ in range(3 * len(jobs) + 2):
            ends = [shifted(way[1], start, way[0]) for way, start in zip(chosen, starts, strict=True)]
            least = [[start, 0] for start in starts]
            for row, job in enumerate(jobs):
                for link in job["after"]:
                    kind = link.get("type", "FS")
                    time = (starts if kind[0] == "S" else ends)[rows[link["id"]]]
                    time = shifted(() if link.get("elapsed") else plan, time, link["lag"])
                    least[row][kind[1] == "F"] = max(least[row][kind[1] == "F"], time)
            for (name, _), sequence in sequences:
                for before, row in zip((None, *sequence), sequence, strict=False):
                    pair = None if before is None else jobs[before].get("family", ""), jobs[row].get("family", "")
                    setup = setups.get((name, *pair), setups.get((None, *pair), 0))
                    own = (weeks[name],) if weeks else ()
                    least[row][0] = max(least[row][0], shifted(own, 0 if before is None else ends[before], setup))
            before, starts = starts, [taken_up(way, *own) for way, own in zip(chosen, least, strict=True)]
            if before == starts:
                break
        else:
            return None
        total = 0
        for job, way, start, end in zip(jobs, chosen, starts, ends, strict=True):
            if end > job.get("deadline", end) or ("pin" in job and start != taken_up(way, job["pin"], 0)):
                return None
            if end > job.get("due", end):
                total += job["penalty"] + job["penalty_rate"] * sum(
                    works(plan, tick) for tick in range(job["due"], end)
                )
        return max(ends) if undated else total

    costs = set()
    for chosen in product(*map(ways, jobs)):
        units = sorted({unit for way in chosen for unit in way[2]})
        if all((name, 0) in units for name, _ in units):
            orders = (permutations([row for row, way in enumerate(chosen) if unit in way[2]]) for unit in units)
            costs.update(cost(chosen, list(zip(units, each, strict=True))) for each in product(*orders))
    return min(costs - {None}, default=None)
