"""Small shops with real dates, and every plan of them, found hour by hour without the package's code or its ticks."""

from datetime import date, datetime, timedelta
from functools import cache
from itertools import permutations

import duewise

HOUR = timedelta(hours=1)
PLAN_HOURS = "Mon-Fri 09:00-17:00"
WEEKS = {
    PLAN_HOURS: (range(5), range(9, 17)),
    "Mon-Fri 06:00-22:00": (range(5), range(6, 22)),
    "Sat-Sun 10:00-14:00": ((5, 6), range(10, 14)),
    "24/7": (range(7), range(24)),
}
FRIDAY = datetime(2027, 1, 15)
HOLIDAY = date(2027, 1, 19)
DATES = ("due", "deadline", "release", "pin")


def random_shop(rng, own_hours):
    """Most dates fall in the weekend or at its edges, and many jobs are milestones."""

    def some_date():
        return FRIDAY + HOUR * rng.choice([13, 17, 19, 21, 21, 30, 36, 60, 73, 81, 83, 85, 91, 91, 2_500])

    resources = [{"id": name, "hours": rng.choice(list(WEEKS)) if own_hours else PLAN_HOURS} for name in "AB"]
    start = FRIDAY + HOUR * rng.choice([0, 9, 13, 17])
    jobs = []
    for number in range(4):
        job = {"id": f"j{number}", "duration": rng.choice([0, 0, 2, 3, 4, 8]), "resource": rng.choice("AAAB")}
        job["after"] = [
            {"id": f"j{need}", "type": rng.choice(["FS", "FS", "SS"]), "lag": rng.choice([0, 0, 0, 2])}
            for need in rng.sample(range(number), min(number, rng.choice([0, 0, 1, 2])))
        ]
        job |= {"penalty": rng.choice([1, 6, 20]), "penalty_rate": rng.choice([0, 0, 1])}
        for name, chance in (
            ("due", 0.7 if number else 1),
            ("deadline", 0.12),
            ("release", 0.15 if job["duration"] else 0.5),
        ):
            if rng.random() < chance:
                job[name] = some_date()
        if "due" in job and job["duration"] and rng.random() < 0.75:  # It is on time only if it goes about first.
            hours = next(each["hours"] for each in resources if each["id"] == job["resource"])
            job["due"] = after_work(hours, start, job["duration"]) + HOUR * rng.choice([0, 1, 3])
        jobs.append(job)
    return {"start": start, "resources": resources, "jobs": jobs}


def table_of(shop):
    jobs = [job | {name: f"{job[name]:%Y-%m-%d %H:%M}" for name in DATES if name in job} for job in shop["jobs"]]
    return {"resources": shop["resources"], "jobs": jobs}


def instance_of(shop):
    settings = {"local_zone": "UTC", "start": shop["start"].isoformat(), "holidays": [str(HOLIDAY)]}
    return duewise.read(table_of(shop), like={"settings": settings})


def works(hours, time):
    days, clock = WEEKS[hours]
    return time.weekday() in days and time.hour in clock and time.date() != HOLIDAY


@cache
def resumed(hours, time):
    while not works(hours, time):
        time += HOUR
    return time


def after_work(hours, time, amount):
    for _ in range(amount):
        time = resumed(hours, time) + HOUR
    return time


@cache
def hours_between(first, last):
    return sum(works(PLAN_HOURS, first + HOUR * step) for step in range((last - first) // HOUR))


def placed(shop, jobs):
    """Each job's start and finish if they go in this order, as early as they can; None if that breaks a rule."""
    hours = {each["id"]: each["hours"] for each in shop["resources"]}
    free = dict.fromkeys(hours, shop["start"])
    times = {}
    for job in jobs:
        if any(link["id"] not in times for link in job["after"]):
            return None
        start = max(shop["start"], job.get("release", shop["start"]), job.get("pin", shop["start"]))
        for link in job["after"]:
            need_start, need_finish = times[link["id"]]
            start = max(start, after_work(PLAN_HOURS, need_start if link["type"] == "SS" else need_finish, link["lag"]))
        finish = start
        if job["duration"]:
            start = resumed(hours[job["resource"]], max(start, free[job["resource"]]))
            finish = after_work(hours[job["resource"]], start, job["duration"])
            free[job["resource"]] = finish
        if finish > job.get("deadline", finish) or start != job.get("pin", start):
            return None
        times[job["id"]] = start, finish
    return times


def plans_of(shop):
    return [times for jobs in permutations(shop["jobs"]) if (times := placed(shop, jobs))]


def job_cost(job, finish):
    if finish <= job.get("due", finish):
        return 0
    return job["penalty"] + job["penalty_rate"] * hours_between(job["due"], finish)


def cost(shop, times):
    return sum(job_cost(job, times[job["id"]][1]) for job in shop["jobs"])


def with_job(shop, id, **changes):
    return shop | {"jobs": [job | changes if job["id"] == id else job for job in shop["jobs"]]}
