"""Small random shops with every feature at once, for tests of single parts. The exact search is the soak's.

A shop is JSON's dict. With `hours`, a tick is an hour on the clock from a Monday's midnight.
"""

from fractions import Fraction
from itertools import product

from tests.soak import search
from tests.soak.rules import Shop
from tests.soak.translating import instance_of
from tests.soak.weeks import MONDAY, WEEKS

__all__ = ["MONDAY", "instance_of", "optimum", "random_shop"]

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


def optimum(given):
    """The least cost, or with no dates the earliest finish; None if infeasible."""
    shop = Shop(given)
    best = search.optimum(shop)
    return None if best is None else Fraction(best, shop.scale)
