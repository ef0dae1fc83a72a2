import io
import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

import pytest

from duewise import InputError, read, solve
from duewise.cli import batch


def table(due, **options):
    return read(io.StringIO(f"id,duration,due\na,1,{due}\n"), **{"start": "2027-01-11"} | options)


def test_a_zone_given_as_an_offset_is_used_and_one_without_a_name_is_refused(monkeypatch):
    monkeypatch.setenv("TZ", "JST-9")
    assert solve(table("2027-01-11T03:00Z")).schedule[0].slack == 2
    monkeypatch.setenv("TZ", "XYZ-5:45ABC,M3.5.0,M10.5.0")
    with pytest.raises(InputError, match="--timezone"):
        table("2027-01-11")
    assert len(table("5", start=None)) == 1


def test_workers_use_the_zone_and_the_present_of_the_caller(duewise, monkeypatch):
    @contextmanager
    def far_away(address):
        monkeypatch.setenv("TZ", "America/Lima")
        monkeypatch.setattr(time, "time", lambda: 1_900_000_000)
        with ThreadPoolExecutor(1) as pool:
            yield pool

    monkeypatch.setenv("TZ", "Asia/Tokyo")
    monkeypatch.setattr(time, "time", lambda: 1_800_000_000)
    monkeypatch.setattr(batch, "_cluster", far_away)
    Path("dated.csv").write_text("id,duration,due\na,1,2027-02-01\n")
    duewise("batch dated.csv -o out")
    assert json.loads(Path("out/dated.json").read_text())["settings"]["start"] == "2027-01-15T17:00:00+09:00"


@pytest.mark.parametrize("due", [999_999, -99_999_999, 10**14])
def test_a_number_beyond_the_calendar_is_refused_by_cell(due):
    with pytest.raises(InputError, match=r'row 2, "due": .* 200 years'):
        table(due)


@pytest.mark.parametrize(
    ("due", "shown"),
    [
        (-100, datetime(2026, 12, 23, 13)),
        ("1965-03-02 10:00", datetime(1965, 3, 2, 10)),
        ("31-Dec-99 10:00", datetime(2099, 12, 31, 10)),
        ("31/12/99 10:00", datetime(2099, 12, 31, 10)),
    ],
)
def test_far_dates(due, shown):
    assert solve(table(due)).schedule[0].due == shown


@pytest.mark.parametrize(("region", "day"), [("DE-Augsburg", date(2025, 8, 8)), ("de-augsburg", date(2025, 8, 8))])
def test_regions_whose_names_are_words(region, day):
    assert table(day, start=day, holidays=region).jobs[0].due == 0


def test_years_without_known_holidays_are_named():
    assert any("known only for" in note for note in table("2090-01-05", start="2090-01-02", holidays="LK").notes)
    assert not any("known only for" in note for note in table("2027-01-12", holidays="DE").notes)
