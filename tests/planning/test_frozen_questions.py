"""Every question about a plan leaves its frozen jobs in place."""

import csv
from pathlib import Path

import pytest

TABLE = "id,duration,due,penalty,Machine\nlong,10,100,1,Saw\n"


@pytest.fixture(params=["", "x,1,,,Drill\n"], ids=["one resource", "a shop"])
def ask(duewise, request):
    Path("t.csv").write_text(TABLE + request.param)
    duewise("solve t.csv -o old.json")
    Path("t.csv").write_text(TABLE + request.param + "rush,1,2,50,Saw\n")
    duewise("solve t.csv --warm-start old.json --freeze 4 -o plan.json -o plan.csv")
    return lambda command, flags="": duewise(f"{command} t.csv {flags} --plan plan.json --json").json


def test_explain(ask):
    found = ask("explain", "rush")
    assert (found["reason"], found["earliest_finish"]) == ("unreachable", 11)
    assert "frozen" in found["text"]


def test_quote(ask):
    found = ask("quote", "--duration 2 --resource Saw")
    assert (found["due"], found["if_first"], found["proven"]) == (12, 12, True)


def test_latest(ask):
    assert {job["id"]: job["latest_start"] for job in ask("latest")["jobs"]}["long"] == 0
    rows = csv.DictReader(Path("plan.csv").read_text().splitlines())
    assert {row["id"]: row["latest_start"] for row in rows}["long"] == "0"


def test_capacity(ask):
    found = ask("capacity", "--remedy Saw=+1")
    assert (found["table"][0]["penalty"], found["remedies"][0]["saving"]) == (50, 50)
