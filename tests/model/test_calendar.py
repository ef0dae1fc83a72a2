import random
from bisect import bisect_left
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from duewise import InputError
from duewise.model.calendar import Calendar
from duewise.model.hours import parse_hours

WEEKS = {
    "Mon-Fri 09:00-12:00,13:00-17:00": lambda day, minute: day < 5 and (540 <= minute < 720 or 780 <= minute < 1020),
    "24/7": lambda day, minute: minute < 1440,
    "Fri-Sun 22:00-06:00": lambda day, minute: day >= 4 and 1320 <= minute < 1800,
    "Sun 2:30am-4am; Mon,Wed 9-17": lambda day, minute: (
        150 <= minute < 240 if day == 6 else day in (0, 2) and 540 <= minute < 1020
    ),
}
CLOCK_CHANGES = [
    ("Europe/Berlin", date(2027, 3, 28)),
    ("Europe/Berlin", date(2027, 10, 31)),
    ("America/New_York", date(2027, 11, 7)),
    ("America/Santiago", date(2027, 9, 5)),
    ("Australia/Lord_Howe", date(2027, 4, 4)),
]


@settings(max_examples=40)
@given(st.sampled_from(sorted(WEEKS)), st.sampled_from(CLOCK_CHANGES), st.integers(0, 2**32))
def test_the_calendar_agrees_with_going_through_every_minute(spec, change, seed):
    rng, zone = random.Random(seed), ZoneInfo(change[0])
    start = int(datetime(*change[1].timetuple()[:3], tzinfo=zone).timestamp()) - 60 * rng.randint(300, 6_000)
    holidays = {change[1] + timedelta(rng.randint(-4, 6)) for _ in range(rng.randint(0, 2))}
    working, latest = [], datetime.min
    for moment in range(start, start + 16 * 86_400, 60):
        # When the clocks go back, a shift that has ended stays ended.
        latest = max(latest, datetime.fromtimestamp(moment, zone).replace(tzinfo=None))
        days = [(latest.date() - timedelta(back), 1440 * back + 60 * latest.hour + latest.minute) for back in (0, 1)]
        if any(day not in holidays and WEEKS[spec](day.weekday(), minute) for day, minute in days):
            working.append(moment)

    calendar = Calendar(start, parse_hours(spec), holidays, zone, False)
    minutes = [rng.randrange(1, len(working)) for _ in range(50)]
    assert calendar.starts(60 * np.array(minutes)).tolist() == [working[n] for n in minutes]
    assert calendar.finishes(60 * np.array(minutes)).tolist() == [working[n - 1] + 60 for n in minutes]
    moments = [start + 60 * rng.randrange(16 * 1440) for _ in range(50)]
    assert calendar.working_time(np.array(moments)).tolist() == [60 * bisect_left(working, each) for each in moments]
    assert calendar.working_time(np.array([start - 1, start - 10**6])).max() < 0


def test_a_day_is_the_usual_working_day():
    assert parse_hours("Mon-Thu 08:00-17:00, Fri 08:00-12:00").day_length == 9 * 3600


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("", "shift"),
        ("Mon-Fri", "shift"),
        ("Mox 9-17", "day of the week"),
        ("Mon 9-25", "time of day"),
        ("Sun 22-06, Mon 05-09", "overlap"),
    ],
)
def test_bad_hours(spec, cause):
    with pytest.raises(InputError, match=cause):
        parse_hours(spec)
