"""More hours are more hours, and change no job's dates."""

import random

import pytest

from duewise import InputError, capacity, read
from duewise.model.hours import parse_hours
from duewise.planning.overtime import longer, with_day

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def hours_of(week):
    spans = ((day * 24 + begin // 3600, day * 24 + end // 3600) for day in range(7) for begin, end in week.shifts[day])
    return {hour % 168 for begin, end in spans for hour in range(begin, end)}


def random_weeks():
    rng = random.Random(0)
    for _ in range(1_500):
        shifts = (f"{day} {rng.randint(0, 23)}-{rng.randint(0, 24)}" for day in rng.choices(DAYS, k=rng.randint(1, 6)))
        try:
            yield rng, parse_hours("; ".join(shifts))
        except InputError:
            continue  # Two of them overlap.


def test_a_longer_day_goes_on_until_the_next_shift():
    for rng, week in random_weeks():
        more, worked = rng.choice([2, 8, 30]), hours_of(week)
        expected = set(worked)
        for end in (day * 24 + own[-1][1] // 3600 for day, own in enumerate(week.shifts) if own):
            for hour in range(end, end + more):
                if hour % 168 in worked:
                    break
                expected.add(hour % 168)
        assert hours_of(parse_hours(longer(week, more * 3600))) == expected, week.text


def test_another_day_keeps_the_night_shifts_around_it():
    for rng, week in random_weeks():
        day, usual = rng.choice([5, 6]), next(filter(None, week.shifts))
        added = {(day * 24 + hour) % 168 for begin, end in usual for hour in range(begin // 3600, end // 3600)}
        expected = hours_of(week) if week.shifts[day] else hours_of(week) | added
        assert hours_of(parse_hours(with_day(week, day))) == expected, week.text


def oven(hours, **job):
    jobs = [{"id": id, "duration": 20, "resource": "Oven", "due": "2027-01-12"} | job for id in "abc"]
    return read({"resources": [{"id": "Oven", "hours": hours}, {"id": "Ann"}], "jobs": jobs}, start="2027-01-11")


@pytest.mark.parametrize("crew", ["Oven", ["Oven", "Ann"]])
def test_round_the_clock_has_no_hours_to_add(crew):
    found = capacity(oven("24/7", resource=crew), time_limit=None)
    assert [each.name for each in found.remedies if each.resource == "Oven"] == ['Another unit of "Oven"']
    with pytest.raises(InputError, match="adds nothing"):
        capacity(oven("24/7"), remedies=["Oven=+2h"])


def test_a_day_that_has_less_to_spare_says_so():
    remedy = capacity(oven("Mon-Fri 06:00-05:00"), remedies=["Oven=+2h"]).remedies[0]
    assert remedy.name == 'Up to 2 h more a day on "Oven"'
    assert remedy.result.instance.resources[0].hours == "Mon-Fri 06:00-06:00; Sat 06:00-07:00"


@pytest.mark.parametrize(
    ("dates", "finish"),
    [({"release": "2027-01-18", "due": "2027-01-16"}, "Mon 10:00"), ({"deadline": "2027-01-17"}, "Sat 10:00")],
)
def test_dates_in_a_weekend_hold_when_it_is_worked(dates, finish):
    instance = read({"jobs": [{"id": "a", "duration": 1, "resource": "Saw"} | dates]}, start="2027-01-15 17:00")
    remedy = capacity(instance, remedies=["Saw=saturday"]).remedies[0]
    assert f"{remedy.result.finish:%a %H:%M}" == finish
