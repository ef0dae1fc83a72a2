"""Shifts and days off from their own tables."""

import json
import random

import pytest

from duewise import check, inspect, read, solve
from duewise.reading.meaning.rota import WEEK_MINUTES, hours_of, week_of
from tests.reading.plant.plants import ORDERS, ROUTINGS, error, files, plant
from tests.reading.tables import MONDAY, minds

SHOP = {"Orders": ORDERS, "Routings": ROUTINGS}
USUAL = "Mon-Fri 09:00-17:00"


def weeks(instance):
    return {each.id: each.hours or instance.context.settings["hours"] for each in instance.resources}


@pytest.mark.parametrize(
    ("tables", "drill", "paint"),
    [
        (
            {"Shifts": "Machine,Day,From,To / Drill,Mon-Fri,6,14 / Drill,Mon-Fri,14:00,21:59:59 / Drill,Sat,6,12"},
            "Mon-Fri 06:00-22:00; Sat 06:00-12:00",
            USUAL,
        ),
        ({"Shifts": "Shift,Start,End / Day,08:00,16:00 / Lunch,12:00,12:30"}, *["Mon-Fri 08:00-12:00,12:30-16:00"] * 2),
        (
            {"Shifts": "Machine,Days,Start,End / Paint,Sun-Thu,22:00,06:00"},
            USUAL,
            "Mon-Thu 22:00-06:00; Sun 22:00-06:00",
        ),
        ({"Machines": "Machine,Hours per day / Drill,16 / Paint,8"}, "Mon-Fri 06:00-22:00", USUAL),
        ({"Machines": "Machine,Shifts,Hours per shift / Drill,3,8 / Paint,1,8"}, "Mon-Fri 00:00-24:00", USUAL),
        ({"Machines": "Machine,Count,Shift start,Shift end / Drill,2,07:00,15:00"}, *["Mon-Fri 07:00-15:00"] * 2),
        (
            {"Calendar": "Machine,Mon,Tue,Wed,Thu,Fri,Sat / Drill,8,8,8,8,4,0"},
            "Mon-Thu 09:00-17:00; Fri 09:00-13:00",
            USUAL,
        ),
        (
            {
                "Machines": "Machine,Calendar / Drill,Long / Paint,Short",
                "Calendars": "Calendar,Weekday,Start,End / Long,Monday,06:00,22:00 / Short,Tuesday,08:00,12:00",
            },
            "Mon 06:00-22:00",
            "Tue 08:00-12:00",
        ),
        ({"Breaks": "Start,End / 12:00,13:00"}, *["Mon-Fri 09:00-12:00,13:00-17:00"] * 2),
    ],
)
def test_working_hours(tables, drill, paint):
    shop = plant(SHOP | tables)
    assert weeks(shop) == {"Drill": drill, "Paint": paint}
    plan = json.loads(json.dumps(solve(shop, 1).to_dict()))
    assert check(read(files(SHOP | tables), like=plan), plan).valid


def test_shifts_with_dates_give_the_usual_week_and_the_days_without_any():
    days = (11, 12, 19, 25, 26)
    rows = " / ".join(f"Drill,2027-01-{day} 06:00,2027-01-{day} 14:00" for day in days)
    drill = plant(SHOP | {"Shifts": f"Machine,Start,End / {rows}"}).resources[0]
    assert (drill.hours, list(drill.away)) == ("Mon-Tue 06:00-14:00", ["2027-01-18"])


def test_days_off_are_a_machines_or_everyones_and_part_of_a_day_is_said():
    off = "Machine,From,To / Drill,2027-01-12,2027-01-13 / ,2027-01-15, / Paint,2027-01-14 09:00,2027-01-14 15:00"
    shop = plant(SHOP | {"Downtime": off})
    assert {each.id: list(each.away) for each in shop.resources} == {
        "Drill": ["2027-01-12", "2027-01-13"],
        "Paint": ["2027-01-14"],
    }
    assert shop.context.settings["holidays"] == ["2027-01-15"]
    assert "Downtime.csv, row 4" in minds(shop)


def test_saved_settings_leave_the_calendar_to_each_days_tables():
    tables = SHOP | {"Holidays": "Date,Name / 2027-01-12,Founding", "Shifts": "Days,From,To / Mon-Sat,06:00,14:00"}
    settings = inspect(files(tables), **MONDAY).settings
    later = plant(tables | {"Shifts": "Days,From,To / Mon-Fri,07:00,15:00"}, settings=settings)
    assert later.context.settings["hours"] == "Mon-Fri 07:00-15:00"


def test_a_flag_comes_before_the_table():
    shop = plant(SHOP | {"Shifts": "Machine,Days,From,To / Drill,Mon,06:00,14:00"}, shifts={"Drill": "24/7"})
    assert weeks(shop)["Drill"] == "24/7"


def test_a_bad_time_names_its_cell():
    shifts = "Machine,Days,From,To / Drill,Mon,06:00,14:00 / Drill,Tue,06:00,14:00 / Drill,Wed,06:00,25:00"
    assert error(SHOP | {"Shifts": shifts}).startswith('Shifts.csv, row 4, "To": "25:00" is not a time of day')


def test_any_week_is_written_so_that_it_reads_back():
    rng = random.Random(0)
    for _ in range(200):
        ends = sorted(30 * each for each in rng.sample(range(WEEK_MINUTES // 30 + 1), 2 * rng.randint(1, 8)))
        week = sum((1 << end) - (1 << begin) for begin, end in zip(ends[::2], ends[1::2], strict=True))
        assert week_of(hours_of(week)) == week
