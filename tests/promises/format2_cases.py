"""The tables in format2/, and the flags with which the release c90fa41 planned them."""

import dataclasses
import json
from typing import NamedTuple

import duewise

FIRST_DAY = "2027-01-11"
START = f"--start {FIRST_DAY}"
RUSH = json.dumps({"id": "rush", "resource": "Saw", "duration": "2h", "due": "2027-01-11", "penalty": 50})


class Case(NamedTuple):
    """`misread` says what the release got wrong in the table. Its plan must open all the same."""

    table: str
    flags: str = START
    solving: str = ""
    misread: str = ""


CASES = {
    "factory": Case("factory.xlsx", f"{START} --timezone Europe/Berlin --holidays DE-BY"),
    "factory-frozen": Case(
        "factory.xlsx",
        f"{START} --timezone Europe/Berlin --holidays DE-BY --away Table=2027-01-12",
        solving="--warm-start factory.plan.json --freeze 3h",
    ),
    "shop": Case("shop.csv"),
    "shop-frozen": Case(
        "shop.csv", f"{START} --importance Sledge/20=9", solving="--warm-start shop.plan.json --freeze 4h"
    ),
    "what-ifs": Case(
        "shop.csv",
        f"{START} --away Lathe=2027-01-12 --shifts 'Saw=Mon-Sat 08:00-14:00' --count Bench=2 "
        f"--pin 'Rake/10=2027-01-11 11:00' --importance Ladder/20=3 --add '{RUSH}'",
        solving="--warm-start shop.plan.json",
    ),
    "side-tables": Case(
        "shop.csv", f"{START} --resources shop-resources.csv --setups shop-setups.csv --links shop-links.csv"
    ),
    "one-machine": Case("shop.csv", f"{START} --only Machine=Lathe --ignore --hours 'Mon-Fri 08:00-12:00'"),
    "german": Case(
        "german.csv", f"{START} --column due=Abholung --date-order dmy --holidays 2027-01-12 --late-cost per-day"
    ),
    "numbers": Case("numbers.json", ""),
    "undated": Case("undated.csv", ""),
    "milestone": Case("milestone.csv"),
    "issues": Case("issues.csv", f"{START} --point 3h --status Parked=open --priority Highest=20"),
    "shed": Case("shed.xml"),
    "relay": Case("relay.csv", f"{START} --late-cost per-day"),
    "unused": Case("unused.csv"),
    "tracker": Case("tracker.csv", misread="a parent's own estimate is dropped"),
    "asana": Case("asana.csv", f"{START} --default-duration 5h", misread="an open parent is taken for done"),
    "clickup": Case("clickup.csv", f"{START} --timezone America/Los_Angeles", misread="a date is taken for 04:00"),
    "taskwarrior": Case(
        "taskwarrior.json",
        f"{START} --timezone America/Los_Angeles --default-duration 1h",
        misread="a date is taken for the day's start",
    ),
    "project": Case("project.xml", misread="its calendar is unread, and its lags are wrong"),
    "gantt": Case("gantt.csv", f"{START} --late-cost per-day", misread="one worker does tasks that overlap"),
    "cases": Case("cases.csv", misread="names that differ by case are told apart"),
}


def read_by_settings(name):
    """A settings file leaves out the start, as it is meant for next week's table too."""
    case = CASES[name]
    start = FIRST_DAY if START in case.flags else None
    return duewise.read(case.table, settings=f"{name}.settings.toml", start=start)


def described(instance):
    """The jobs, resources and set-ups as JSON holds them."""
    parts = {"jobs": instance.jobs, "resources": instance.resources, "setups": instance.setups}
    plain = {name: [dataclasses.asdict(each) for each in part] for name, part in parts.items()}
    return json.loads(json.dumps(plain, default=str))
