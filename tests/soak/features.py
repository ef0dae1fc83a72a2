"""Seeded small shops. Each is a plain one, changed by one feature or by several.

A feature is a function of a random generator and a shop's dict, which it changes. They apply in the order of this file.
"""

import copy
import random
from itertools import product

from tests.soak.rules import DATES, crew_of, is_on_clock
from tests.soak.tables import KEYS
from tests.soak.weeks import HOUR, PLAN_SHIFTS, PLAN_WEEK, WEEKS

FEATURES = {}
USUAL = {"rates": 0.75, "options": 0.3, "options_on_one_machine": 0.3}
"""The chance that these join any mix. They give CP-SAT its hardest proofs, and it has been seen to err on them."""


def feature(change):
    FEATURES[change.__name__] = change
    return change


def case(seed):
    """Return a seed's features and shop. A quarter of the seeds have one feature alone, and each has its turn."""
    rng = random.Random(seed)
    names = list(FEATURES)
    turn, kind = divmod(seed, 4)
    chosen = {names[turn % len(names)]}
    if kind:
        chosen.update(rng.sample(names, (0, 3, 8)[kind - 1]))
        chosen.update(name for name, chance in USUAL.items() if rng.random() < chance)
    names = [name for name in names if name in chosen]
    shop = _plain_shop(rng, rng.randint(*((5, 6), (5, 6), (4, 6), (3, 5))[kind]))
    for name in names:
        FEATURES[name](rng, shop)
    rng.shuffle(shop["jobs"])
    return names, shop


def _plain_shop(rng, count):
    """Jobs with flat penalties, and with dates so tight that they contend for two or three machines."""
    names = rng.choice(["AB", "AB", "ABC"])
    busiest = "A" * rng.choice([1, 4, 12])
    jobs = [
        {"id": f"j{number}", "duration": rng.randint(1, 6), "resource": rng.choice(busiest + names), "after": []}
        for number in range(count)
    ]
    for job in jobs:
        job["due"] = job["duration"] + rng.randint(-1, 6)
        job["penalty"] = rng.randint(1, 9)
    return {"resources": [{"id": name, "count": 1} for name in names], "setups": [], "jobs": jobs}


def _some(rng, items, chance):
    """Each item by a chance, but at least one if there are any."""
    return [item for item in items if rng.random() < chance] or rng.sample(items, min(len(items), 1))


def _names(shop):
    return [resource["id"] for resource in shop["resources"]]


def _ways(shop):
    return [way for job in shop["jobs"] for way in job.get("options", [job])]


def _links(shop):
    return [link for job in shop["jobs"] for link in job["after"]]


def _some_links(rng, shop):
    if not _links(shop):
        links(rng, shop)
    return _some(rng, _links(shop), 0.6)


def _times(shop):
    """Yield each dict and key that holds a time, but for the dates that only judge a finish."""
    yield from ((each, "duration") for each in _ways(shop) + shop["setups"])
    yield from ((link, key) for link in _links(shop) for key in ("lag", "max_lag") if key in link)
    yield from ((job, key) for job in shop["jobs"] for key in ("release", "pin") if key in job)


def _add_option(job, resource, duration):
    if "options" not in job:
        job["options"] = [{"resource": job.pop("resource"), "duration": job.pop("duration")}]
    job["options"].append({"resource": resource, "duration": duration})


@feature
def one_resource(rng, shop):
    del shop["resources"][1:]
    for job in shop["jobs"]:
        job["resource"] = "A"
        job["due"] += rng.randint(0, 6)


@feature
def rates(rng, shop):
    for job in _some(rng, shop["jobs"], 0.85):
        job["penalty_rate"] = rng.randint(1, 5)
        job["penalty"] = rng.choice([0, job["penalty"], job["penalty"]])


@feature
def options(rng, shop):
    for job in _some(rng, shop["jobs"], 0.4):
        others = [name for name in _names(shop) if name != job["resource"]]
        for name in _some(rng, others, 0.3):
            _add_option(job, name, rng.randint(1, 6))


@feature
def options_on_one_machine(rng, shop):
    for job in _some(rng, shop["jobs"], 0.4):
        _add_option(job, job.get("options", [job])[0]["resource"], rng.randint(1, 6))


@feature
def crews(rng, shop):
    for way in _some(rng, _ways(shop), 0.3):
        others = [name for name in _names(shop) if name != way["resource"]]
        if others:
            way["resource"] = [way["resource"], rng.choice(others)]


@feature
def no_resource(rng, shop):
    del rng.choice(_ways(shop))["resource"]


@feature
def counts(rng, shop):
    shop["resources"][0]["count"] = rng.choice([2, 2, 3])
    for way in _some(rng, _ways(shop), 0.5):
        if len(crew_of(way)) == 1:
            way["resource"] = "A"


@feature
def unlimited(rng, shop):
    shop["resources"][-1]["count"] = None


def _add_setups(rng, shop, sources):
    for job in _some(rng, shop["jobs"], 0.85):
        job.setdefault("family", rng.choice("xyz"))
    for resource, before, after in product(rng.choice([[None], ["A"], [None, "A"]]), sources, "xyz"):
        shop["setups"].append({"resource": resource, "from": before, "to": after, "duration": rng.choice([0, 1, 2, 5])})


@feature
def setups(rng, shop):
    _add_setups(rng, shop, "xyz")


@feature
def first_setups(rng, shop):
    _add_setups(rng, shop, [None])


@feature
def links(rng, shop):
    jobs = shop["jobs"]
    for number in _some(rng, range(1, len(jobs)), 0.5):
        for need in rng.sample(jobs[:number], min(number, rng.choice([1, 1, 2]))):
            jobs[number]["after"].append({"id": need["id"]})
        if "due" in jobs[number]:
            jobs[number]["due"] += rng.randint(0, 5)


@feature
def link_types(rng, shop):
    for link in _some_links(rng, shop):
        link["type"] = rng.choice(["SS", "FF", "SF"])


@feature
def lags(rng, shop):
    for link in _some_links(rng, shop):
        link["lag"] = rng.randint(1, 4)


@feature
def leads(rng, shop):
    for link in _some_links(rng, shop):
        link["lag"] = -rng.randint(1, 12)


@feature
def zero_durations(rng, shop):
    for way in _some(rng, _ways(shop), 0.2):
        way["duration"] = 0


@feature
def releases(rng, shop):
    for job in _some(rng, shop["jobs"], 0.5):
        job["release"] = rng.randint(1, 8)
        job["due"] += rng.randint(0, job["release"])


@feature
def pins(rng, shop):
    for job in _some(rng, shop["jobs"], 0.15):
        job["pin"] = job.get("release", 0) + 4 * len(job["after"]) + rng.randint(0, 8)


@feature
def underway(rng, shop):
    job = shop["jobs"][0]
    if not job.keys() & {"options", "release", "pin"}:
        job["underway"] = True


@feature
def deadlines(rng, shop):
    for job in _some(rng, shop["jobs"], 0.4):
        job["deadline"] = max(job["due"], job.get("pin", 0)) + rng.randint(1, 9)


@feature
def some_without_dates(rng, shop):
    for job in _some(rng, shop["jobs"], 0.3):
        del job["due"]


@feature
def no_dates(rng, shop):
    del shop["jobs"][5:]
    for job, key in product(shop["jobs"], ("due", "deadline")):
        job.pop(key, None)


@feature
def calendar(rng, shop):
    shop["calendar"] = True
    for job in shop["jobs"]:
        if "due" in job:
            job["due"] = max(job["due"], 0)


def _put_on_clock(rng, shop):
    """Turn working hours into hours on the clock, some of which fall in breaks."""
    if is_on_clock(shop):
        return
    calendar(rng, shop)
    for job in shop["jobs"]:
        for key in DATES:
            if key in job:
                job[key] = PLAN_SHIFTS.reached(job[key] * HOUR) // HOUR + rng.choice([0, 0, 1, 6])


@feature
def own_hours(rng, shop):
    _put_on_clock(rng, shop)
    for resource in _some(rng, shop["resources"], 0.6):
        resource["hours"] = rng.choice([week for week in WEEKS if week != PLAN_WEEK])


@feature
def days_away(rng, shop):
    _put_on_clock(rng, shop)
    for resource in _some(rng, shop["resources"], 0.4):
        resource.setdefault("hours", PLAN_WEEK)
        resource["away"] = _some(rng, ["2027-01-11", "2027-01-12", "2027-01-14"], 0.3)


@feature
def elapsed_lags(rng, shop):
    chosen = _some_links(rng, shop)
    _put_on_clock(rng, shop)
    for link in chosen:
        link["elapsed"] = True
        link["lag"] = rng.choice([-20, -3, 2, 5, 18])


@feature
def batches(rng, shop):
    del shop["jobs"][5:]
    shop["resources"][0]["batch"] = rng.choice([2, 3, 4])
    for job in shop["jobs"]:
        job |= {"size": rng.choice([1, 1, 1, 2, 2, 3])} if rng.random() < 0.5 else {}
        job |= {"family": rng.choice("xxy")} if rng.random() < 0.5 else {}
        for link in job["after"]:
            if link.get("type", "FS")[1] == "F":  # A batch ends as one, so nothing may hold up one job's finish.
                link["type"] = link["type"][0] + "S"


@feature
def units(rng, shop):
    del shop["jobs"][5:]
    with_setups = {each["resource"] for each in shop["setups"]}
    for resource in shop["resources"]:
        name = resource["id"]
        if "batch" in resource or with_setups & {None, name}:
            continue
        resource["count"] = resource["count"] and rng.choice([1, 2, 3, 3])
        amounts = [0.5, 0.5, 1, 1.5, 2, 2, 3]
        amounts = [amount for amount in amounts if amount <= (resource["count"] or 3) or rng.random() < 0.03]
        for way in _some(rng, [way for way in _ways(shop) if name in crew_of(way)], 0.7):
            way.setdefault("units", {})[name] = rng.choice(amounts)


@feature
def longest_waits(rng, shop):
    chosen = _some_links(rng, shop)
    if shop.get("calendar"):
        _put_on_clock(rng, shop)
    for link in chosen:
        link["max_lag"] = max(link.get("lag", 0), 0) + rng.choice([0, 0, 1, 3, 20 if shop.get("calendar") else 5])


@feature
def unbroken(rng, shop):
    _put_on_clock(rng, shop)
    for job in _some(rng, shop["jobs"], 0.5):
        job["unbroken"] = True


def _stretch(rng, shop, factor, noise):
    """Multiply the times of a shop without a calendar. Due dates and deadlines fall anywhere within their step."""
    if shop.get("calendar"):
        return
    for each, key in list(_times(shop)):
        if each[key]:
            each[key] = each[key] * factor + rng.randint(0, noise)
    for job, key in product(shop["jobs"], ("due", "deadline")):
        if key in job:
            job[key] = job[key] * factor + rng.randrange(factor)


@feature
def common_divisor(rng, shop):
    _stretch(rng, shop, 7, noise=0)


@feature
def large_coprime_times(rng, shop):
    factor = rng.choice([1_000, 1_000, 10**6])
    _stretch(rng, shop, factor, noise=rng.choice([3, factor]))


def _plain_jobs(shop):
    """The jobs that a table's rule may be given to: with one way, in plain time, and no other rule of that kind."""
    if shop.get("calendar") or "batch" in shop["resources"][0]:
        return []
    del shop["jobs"][4:]
    others = {"options", "pin", "underway", *KEYS}
    return [job for job in shop["jobs"] if job.get("duration") and "resource" in job and not others & job.keys()]


def _are_plain(links):
    return all(link.keys() == {"id"} for link in links)


@feature
def setters(rng, shop):
    chosen = _some(rng, _plain_jobs(shop), 0.5)[:2]
    shop["resources"] += [{"id": "Setter", "count": 1}] if chosen else []
    for job in chosen:
        job |= {"setter": "Setter", "setup": rng.randint(1, 3)}


@feature
def transfers(rng, shop):
    jobs = _plain_jobs(shop)
    awaited = {link["id"] for link in _links(shop)}
    if len(jobs) > 1 and jobs[0]["id"] not in awaited:
        first, second = jobs[:2]
        second["after"].append({"id": first["id"]})
        first |= {"quantity": 20, "transfer": 10, "duration": 2 * first["duration"]}
        second |= {"quantity": 20, "duration": 2 * second["duration"]}


@feature
def lots(rng, shop):
    for job in _plain_jobs(shop):
        if "due" in job and _are_plain(link for link in _links(shop) if link["id"] == job["id"]):
            job |= {"quantity": 30, "lot": 20, "duration": 3 * job["duration"]}
            return


@feature
def warm_start(rng, shop):
    """The earlier plan is for the same work with other due dates, so it keeps every rule and is seldom the best."""
    if "earlier" in shop:
        return
    earlier = copy.deepcopy(shop)
    dues = [job["due"] for job in shop["jobs"] if "due" in job] or [way["duration"] for way in _ways(shop)]
    for job in earlier["jobs"]:
        job["due"] = rng.choice(dues)
        job["penalty"] = rng.randint(1, 9)
    shop["earlier"] = earlier


@feature
def changed_work(rng, shop):
    warm_start(rng, shop)
    earlier = shop["earlier"]
    rng.choice(_ways(earlier))["duration"] = rng.choice(_ways(shop))["duration"]
    if rng.random() < 0.5 and is_on_clock(earlier) == is_on_clock(earlier | {"jobs": earlier["jobs"][:-1]}):
        del earlier["jobs"][-1]


@feature
def freeze(rng, shop):
    warm_start(rng, shop)
    shop["freeze"] = max(rng.choice(_ways(shop))["duration"], 1)
