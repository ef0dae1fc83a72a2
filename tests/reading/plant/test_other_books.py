"""A list of tasks stays one, whatever sheets lie beside it; and a saved reading stays as it was."""

import pytest

from tests.reading.plant.plants import ORDERS, ROUTINGS, hours, links, plant
from tests.reading.tables import minds

TASKS = "Task,Product,Owner,Hours,Due / Draft,Web,Ann,4,2027-01-12 / Build,Web,Bob,8,2027-01-13"
HOLIDAYS = {"Tasks": TASKS, "Holidays": "Date,Name / 2027-01-12,Founding"}


@pytest.mark.parametrize(
    "other",
    [
        {"Calendar": "Date,Event,Start,End / 2027-01-11,Kickoff,10:00,11:00 / 2027-01-12,Review,14:00,15:00"},
        {"Projects": "Product,Client,Deadline / Web,X,2027-01-20"},
        {"Products": "Product,Quantity,Launch date / Web,3,2027-01-20"},
    ],
)
def test_another_sheet_does_not_make_a_plant(other):
    tasks = plant({"Tasks": TASKS} | other)
    assert hours(tasks) == {"Draft": {"Ann": 4}, "Build": {"Bob": 8}}
    assert not links(tasks)
    assert tasks.context.settings["hours"] == "Mon-Fri 09:00-17:00"


def test_a_sheet_of_holidays_is_used_and_named_unless_the_saved_reading_had_no_such_role():
    assert plant(HOLIDAYS).context.settings["holidays"] == ["2027-01-12"]
    assert 'days off are taken from "Holidays"' in minds(plant(HOLIDAYS))
    saved = {"headers": {"Task": "id", "Owner": "person", "Hours": "duration", "Due": "due"}}
    assert "holidays" not in plant(HOLIDAYS, settings=saved).context.settings


def test_a_sheet_that_is_chosen_is_planned_though_others_make_a_plant():
    tables = {"Tasks": TASKS, "Orders": ORDERS, "Routings": ROUTINGS}
    assert list(hours(plant(tables, sheet="Tasks"))) == ["Draft", "Build"]
    assert list(hours(plant(tables, sheet="Orders"))) == ["W1/10", "W1/20", "W2/10"]
