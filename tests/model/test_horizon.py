"""A shop's hours are laid out as far as any plan needs them."""

import random
from datetime import date, timedelta

import pytest

from duewise import InputError, check, latest_starts, read, solve

MONDAY = date(2027, 1, 11)


def days(first, count, step=7):
    return [str(MONDAY + timedelta(first + step * number)) for number in range(count)]


def instance_of(resources, jobs, **options):
    return read({"resources": resources, "jobs": jobs}, start=str(MONDAY), timezone="UTC", **options)


@pytest.mark.parametrize("absence", ["holidays", "away"])
@pytest.mark.parametrize("weeks", [14, 300])
def test_a_long_absence_is_waited_out(absence, weeks):
    off = days(5, weeks)
    kiln = {"id": "Kiln", "hours": "Sat 09:00-17:00", "away": off if absence == "away" else []}
    jobs = [{"id": "fire", "duration": 1, "resource": "Kiln", "due": "2027-06-30"}]
    result = solve(instance_of([kiln], jobs, holidays=off if absence == "holidays" else None))
    assert (result.status, result.finish.date()) == ("optimal", MONDAY + timedelta(5 + 7 * weeks))
    assert check(result.instance, result).valid
    assert result.to_dict()["format"] == (3 if absence == "holidays" else 2)


def test_a_long_chain_that_waits_most_of_a_week_at_each_step():
    resources = [{"id": "A", "hours": "Sat 09:00-17:00"}, {"id": "B", "hours": "Sat 16:00-20:00"}]
    jobs = [{"id": "0", "duration": "1m", "resource": ["A", "B"]}]
    jobs += [jobs[0] | {"id": str(n), "after": [{"id": str(n - 1), "lag": "1m"}]} for n in range(1, 600)]
    instance = instance_of(resources, jobs)
    assert check(instance, instance.ids).problems == []


def test_any_order_of_the_jobs_fits():
    weeks = ["Sat 09:00-17:00", "Mon-Sat 16:00-18:00", "Fri-Sat 16:30-02:00", "24/7"]
    for seed in range(25):
        rng = random.Random(seed)
        resources = [{"id": name, "hours": rng.choice(weeks), "away": days(5, rng.randint(0, 9))} for name in "ABC"]
        jobs = []
        for number in range(12):
            after = [{"id": str(number - 1), "lag": rng.choice([0, 1, 30])}] if number else []
            crew = rng.sample("ABC", rng.randint(1, 2))
            jobs.append({"id": str(number), "duration": rng.choice(["5m", "3h"]), "resource": crew, "after": after})
        holidays = days(rng.choice([4, 5]), rng.randint(1, 200), rng.choice([1, 7, 14]))
        instance = instance_of(resources, jobs, holidays=holidays)
        assert check(instance, instance.ids).problems == [], seed


def test_a_job_that_outlasts_the_calendar_is_refused():
    with pytest.raises(InputError, match='"Kiln" would take more than 200 years'):
        instance_of([{"id": "Kiln", "hours": "Sat 09:00-10:00"}], [{"id": "a", "duration": 20_000, "resource": "Kiln"}])


def test_a_latest_start_far_past_the_plan_keeps_to_the_hours():
    jobs = [{"id": "fire", "duration": 1, "resource": "Kiln", "due": "2030-01-16"}]
    found = latest_starts(instance_of([{"id": "Kiln", "hours": "Sat 09:00-17:00"}], jobs))
    assert f"{found.jobs[0].latest_start:%Y-%m-%d %H:%M}" == "2030-01-12 16:00"
