import io
import json
import random
from datetime import date, datetime
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from duewise import InputError, Job, Link, read, solve
from duewise.reading.bytes import source

TABLE = "id,duration,due,penalty,after\ncut,3.5,4,10,\nwéld,2,6,1200,cut\npaint,4,,,cut;wéld\n"
JOBS = (
    Job("cut", Fraction(7, 2), 4, 10),
    Job("wéld", 2, 6, 1200, ["cut"]),
    Job("paint", 4, None, 1, ["cut", "wéld"]),
)
MONDAY = {"start": "2027-01-11", "timezone": "Europe/Berlin"}


def parsed(content, **options):
    return read(io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options)


def one(field, cell, **options):
    """Read a single cell of a tab-separated table."""
    row = {"id": "a", "duration": "1", "due": "", "penalty": ""} | {field: cell}
    return parsed("\t".join(row) + "\n" + "\t".join(row.values()), **options)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        *(TABLE.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace("\n", "\r"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " | "),
        "sep=:\n" + TABLE.replace(",", ":"),
        'ID;Duration;Due;Penalty;After\ncut;3,5;4;10 €;\nwéld;2;6;1.200 €;cut\npaint;4;-;;"cut;wéld"\n',
        "Week 3, shop floor\n\n" + TABLE.replace("\npaint", "\n,,,,\n\npaint") + "\nPrinted on Monday\n",
        "".join(f",{line},,\n" for line in TABLE.splitlines()),
        TABLE + "Total,9.5,,1210,\n",
        TABLE + ",9.5,,,\n",
        TABLE.replace("\npaint", "\nid,duration,due,penalty,after\n# later\npaint"),
        TABLE.replace("cut;wéld", '"cut, WÉLD" '),
        TABLE.replace("1200", '"$1,200.00"').replace("3.5", "\uff13\uff0e\uff15"),
        TABLE.replace("id,duration,due,penalty,after", " Task Name ,ESTIMATE,due_date,Cost if late,Predecessor(s)"),
        TABLE.replace("after\n", "after\n,h,,EUR,\n"),
        "id,duration,due,penalty,Blocked By,Blocked By\ncut,3.5,4,10\nwéld,2,6,1200,cut\npaint,4,,,cut,wéld\n",
        "id,duration,due,penalty,Successors\ncut,3.5,4,10,wéld;paint\nwéld,2,6,1200,paint\npaint,4,,,\n",
        json.dumps(
            {
                "jobs": [
                    {"id": j.id, "duration": float(j.duration), "due": j.due, "penalty": j.penalty, "after": j.after}
                    for j in JOBS
                ]
            }
        ),
    ],
)
def test_other_ways_to_save_the_same_table(content):
    assert parsed(content).jobs == JOBS


def test_frames_and_records():
    frame = pd.read_csv(io.StringIO(TABLE))
    for table in (
        frame,
        frame.set_index("id"),
        frame.convert_dtypes(),
        frame.to_dict("records"),
        pl.read_csv(TABLE.encode()),
    ):
        assert read(table).jobs == JOBS
    dated = pd.DataFrame({"id": [1], "duration": pd.to_timedelta(["90min"]), "due": pd.to_datetime(["2027-01-11"])})
    assert read(dated, **MONDAY).jobs == (Job("1", Fraction(3, 2), 8),)


def test_a_cyrillic_code_page():
    text = "id,duration,due\nсварка рамы,1,2\nпокраска ворот и калитки,1,2\n"  # noqa: RUF001
    assert parsed(text.encode("cp1251")).ids == parsed(text).ids


def test_ids_are_text():
    instance = parsed("id,duration,due,after\n007,1,,\n2.10,1,,\n2.1,1,,2.10\n3,1,,\ntotal,1,5,3.0;007\n")
    assert [(job.id, job.after) for job in instance][2:] == [("2.1", ("2.10",)), ("3", ()), ("total", ("007", "3"))]


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("90m", 1.5),
        ("1:30", 1.5),
        ("26:00:00", 26),
        ("3h30m", 3.5),
        ("3h30", 3.5),
        ("2 days", 16),
        ("1 wk", 40),
        ("PT2H", 2),
        ("P1DT30M", 8.5),
        ("2,5 h", 2.5),
        ("1 hour and 15 min", 1.25),
        ("1 day?", 8),
        ("20 min", Fraction(1, 3)),
    ],
)
def test_durations(cell, hours):
    assert one("duration", cell).jobs[0].duration == hours


def test_a_unit_comes_from_the_header_or_the_flag():
    assert parsed("id,Duration (min),due\na,90,2027-01-11", **MONDAY).jobs[0].duration == 1.5
    assert one("duration", "2", unit="days", hours="Mon-Fri 8-14", **MONDAY).jobs[0].duration == 12
    assert parsed("id,Minutes,Due (days)\na,2h,1").jobs[0] == Job("a", 120, 480)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234", "1.234"),
        ("1.234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1 234,5", "1234.5"),
        ("1'234", "1234"),
        ("1,234,567", "1234567"),
        ("0,125", "0.125"),
        ("EUR 5", "5"),
        ("1e3", "1000"),
        ("£1,200", "1200"),
    ],
)
def test_numbers(cell, value):
    assert one("penalty", cell).jobs[0].penalty == Fraction(value)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        *((cell, 32) for cell in ("2027-01-14", "14/01/2027", "1/14/27", "14.1.2027", "2027/1/14", "Thu 14/01/2027")),
        *((cell, 32) for cell in ("14 Jan 2027", "January 14th, 2027", "14-Jan-27", "46401", "20270114")),
        *((cell, 32) for cell in ("2027-01-14 00:00:00", "2027-01-14 24:00", "1/14/2027 12:00:00 AM")),
        *((cell, 30.5) for cell in ("2027-01-14T15:30", "14 Jan 2027 3:30 pm", "2027-01-14T14:30:00Z")),
        ("2027-01-14 00:00", 24),
        ("2027-01-16", 40),
        ("02/02/2027", 136),
        ("2027-01-10", 0),
    ],
)
def test_dates(cell, hours):
    assert one("due", cell, **MONDAY).jobs[0].due == hours


def test_the_order_of_day_and_month_is_settled_by_the_column_or_the_flag():
    assert parsed("id,duration,due\na,1,01/02/2027\nb,1,13/01/2027", **MONDAY).jobs[0].due == 128
    assert one("due", "02/01/2027", date_order="mdy", **MONDAY).jobs[0].due == 128


def test_a_plan_in_dates_pauses_over_breaks_and_holidays(tmp_path):
    (tmp_path / "off.csv").write_text("Date,Why\n2027-01-12,Stocktake\n")
    table, hours = "id,duration,due\na,3h,2027-01-11\nb,6h,2027-01-12\n", "Mon-Fri 09:00-12:00,13:00-17:00"
    for holidays in (tmp_path / "off.csv", [date(2027, 1, 12)], "2027-01-12"):
        a, b = solve(parsed(table, start="2027-01-11", hours=hours, holidays=holidays)).schedule
        assert (a.finish, b.start) == (datetime(2027, 1, 11, 12), datetime(2027, 1, 11, 13))
        assert (b.finish, b.late, b.slack) == (datetime(2027, 1, 13, 11), True, -2)
    assert one("due", "2027-01-01", start="2026-12-31", holidays="DE").jobs[0].due == 8


def test_work_may_run_to_the_very_end_of_its_due_day():
    job = solve(parsed("id,duration,due\na,24h,2027-01-11", start="2027-01-11", hours="24/7")).schedule[0]
    assert (job.late, job.finish, job.due) == (False, datetime(2027, 1, 12), datetime(2027, 1, 12))


def test_a_lone_deadline_column_is_soft_unless_named():
    table = "id,duration,Deadline\na,2,1\n"
    assert parsed(table).jobs == (Job("a", 2, due=1),)
    assert "soft" in parsed(table).notes[0]
    hard = (Job("a", 2, deadline=1),)
    assert parsed(table, columns={"deadline": "Deadline"}).jobs == hard
    assert (
        parsed("id,duration,due,deadline\na,2,,1\n").jobs
        == read([{"id": "a", "duration": 2, "deadline": 1}]).jobs
        == hard
    )


def test_orders_with_steps_and_finished_rows():
    table = "Order,Step,Hours,Due,Status\nA,30,1,9,\nA,5,1,,open\nA,20,1,,Done\nB,1,x,,done\nB,2,1,4,\n"
    assert [(job.id, job.after) for job in parsed(table)] == [("A/30", ("A/5",)), ("A/5", ()), ("B/2", ())]


@pytest.mark.parametrize(
    ("header", "done", "open_"),
    [("Done", "x", "maybe"), ("Completed", "3 Jan 2027", "no"), ("% Complete", "100", "1"), ("Progress", "1", "0.5")],
)
def test_marks_of_done(header, done, open_):
    assert parsed(f"id,duration,due,{header}\na,1,1,{done}\nb,1,1,{open_}\n").ids == ["b"]


def test_only_and_ignore():
    table = "id,duration,due,after,Machine,Release\na,1,5,,Saw,\nb,1,5,aFS+2d,Lathe,3\nc,1,5,b;aSS,Saw,\n"
    assert [job.after for job in parsed(table)] == [(), (Link("a", 16),), (Link("a", 0, "SS"), "b")]
    ignoring = parsed(table, ignore=True)
    assert [(job.after, job.release) for job in ignoring] == [((), None), (("a",), None), (("b",), None)]
    assert len(ignoring.caveats) == 2
    with pytest.raises(InputError, match='waits for "b"'):
        parsed(table.replace(";aSS", ""), only={"Machine": "saw"})
    assert [job.after for job in parsed(table, only={"Machine": "saw"}, ignore=True)] == [(), ("a",)]


def test_or_library():
    instance = parsed("1 2 3 4 5 6\n 7 8 9\n10 11 12", format="orlib", jobs=2, instance=2)
    assert instance.jobs == (Job("J1", 7, 11, 9), Job("J2", 8, 12, 10))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("id,due\na,1", 'row 1: there is no "duration" column'),
        ("id,duration,Ship by\na,1,1", "--column due=HEADER"),
        ("id,Estimate,Hours,due\na,1,2,1", '"Estimate", "Hours" could each be duration'),
        ("id,duration,due,due\na,1,2,1", "due#2"),
        ("title\n\nid,Hours,due\na,1,1\n\nb,x,1", 'row 6, "Hours": "x" is not a number'),
        ("id,Duration (months),due\na,1,2027-01-14", '"months" is not a unit'),
        ("id,Duration [mm:ss],due\na,1:30,5", '"mm:ss" is not a unit'),
        ("id,duration,due\na,nan,1", "not a finite number"),
        ("id,duration,due\na,1e999999,1", "more than 40 digits"),
        ("id,duration,due\na,2,5,7", "under no header"),
        ('id,duration,due\n"a,2,5\nb,1,1', "row 2: a cell opens a quotation mark"),
        ("id;duration;due\na;1.234;5", "--decimal"),
        ("id,duration,due\na,1,01/02/2027", '"01/02/2027" may be day-month or month-day. Say --date-order'),
        ("id,duration,due\na,1,13/02/2027\nb,1,02/13/2027", "mix both orders"),
        ("id,duration,due\na,1,2027-02-30", "not a day of the calendar"),
        ("id,duration,due\na,1,14 Jan", "day, month and year"),
        ("id,duration,due\na,1,2027-01-14\nb,1,5", 'row 3, "due"'),
        ("id,duration,due\na,1,14:30", "a time with no date"),
        ("id,duration,due\na,1,9999-12-31", "200 years"),
        ("id,duration,due\na,9999999999,2027-01-14", "200 years"),
        ("id,duration,due\nééé,1,1\n".encode() + b"\xff,1,1", "line 3"),
        ("[" + '{"a":' * 100_000, "nested more than 50"),
        ('[{"id": "a", "duration": 1, "x": ' + "[" * 60 + "]" * 60 + "}]", "nested more than 50"),
        ('[{"id": "a", "duration": 1, "duration": 2}]', '"duration" twice'),
        ('[{"id": "a", "duration": NaN}]', 'job 1, "duration": "NaN" is not a finite'),
        (b"PK\x03\x04 torn", "not a workbook"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_refusals_name_the_place_and_the_cause(content, message):
    with pytest.raises(InputError) as refusal:
        parsed(content)
    assert message in str(refusal.value)


def test_the_first_twenty_faults_are_listed_together():
    with pytest.raises(InputError) as refusal:
        parsed("id,duration,due,after\n" + "".join(f"j{n},-1,x,nobody\n" for n in range(10)))
    assert str(refusal.value).splitlines()[20:] == ["... and 10 more"]


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        parsed(TABLE)


def test_one_job_may_need_very_many():
    ids = [f"job-{n}" for n in range(20_000)]
    table = "id,duration,due,after\n" + "".join(f"{id},1,,\n" for id in ids) + f"last,1,5,{';'.join(ids)}\n"
    assert solve(parsed(table)).penalty == 1


def reads_or_refuses(source, **options):
    try:
        instance = read(source, **options)
    except InputError as error:
        assert str(error)  # noqa: PT017
    else:
        assert len(json.loads(json.dumps(solve(instance, 0).to_dict()))["schedule"]) in (0, len(instance))


PIECES = [
    "",
    "a",
    "1",
    "2",
    "0",
    "-",
    ".",
    ",",
    ";",
    ":",
    '"',
    " ",
    "\n",
    "h",
    "FS",
    "+",
    "/",
    "2027",
    "13",
    "Jan",
    "%",
    "e9",
    "²",
    "٣",
    "T",
    "pm",
    "done",
    "Total",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=5).map("".join)
CELLS = st.one_of(
    TEXTS,
    TEXTS,
    st.text(max_size=5),
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.decimals(),
    st.dates(),
    st.datetimes(),
    st.times(),
    st.timedeltas(),
    st.lists(TEXTS, max_size=2),
)
HEADERS = st.sampled_from(
    ["id", "duration", "due", "penalty", "after", "deadline", "order", "step", "% complete", "successors"]
)


@settings(max_examples=500)
@given(st.lists(st.dictionaries(HEADERS, CELLS, max_size=2), max_size=3), st.booleans())
def test_any_cells_give_an_instance_or_an_input_error(rows, dated):
    reads_or_refuses([{"id": str(n), "duration": 1} | row for n, row in enumerate(rows)], **(MONDAY if dated else {}))


@settings(max_examples=500)
@given(st.integers(0, 2**32), st.one_of(st.binary(max_size=6), TEXTS.map(str.encode)))
def test_any_bytes_give_an_instance_or_an_input_error(seed, noise):
    rng = random.Random(seed)
    sample = rng.choice(
        [TABLE, "", "Task,Hours,Due\na,2h,14/01/2027 9:30\nb,1,\n", '{"jobs": [{"id": "a", "duration": 1}]}']
    ).encode()
    cut = rng.randint(0, len(sample))
    reads_or_refuses(io.BytesIO(sample[:cut] + noise + sample[cut + rng.randint(0, 3) :]))
