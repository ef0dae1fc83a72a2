"""A plan's own settings cannot change the table unnoticed."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("flags", "adopted", "words"),
    [
        ("--unit weeks", {"unit": "weeks"}, "--unit weeks"),
        ("--column after=", {"columns": {"after": ""}}, "after is switched off"),
        ("--count 2", {"count": {"": "2"}}, "--count"),
        ("--unit hours", None, "The plan is valid"),
    ],
)
def test_check_names_the_settings_that_change_the_jobs(duewise, flags, adopted, words):
    Path("t.csv").write_text("id,duration,due,after\na,4,2027-01-11,\nb,4,2027-01-11,a\n")
    duewise(f"solve t.csv --start 2027-01-11 {flags} -o plan.json")
    line = "check t.csv plan.json --start 2027-01-11"
    assert duewise(f"{line} --json").json.get("adopted") == adopted
    assert words in duewise(line).out
    assert duewise(f"{line} --table-only").status == bool(adopted)
    assert "adopted" not in duewise(f"{line} {flags} --json").json
