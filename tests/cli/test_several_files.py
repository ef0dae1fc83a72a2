"""Commands on several files, or on their folder."""

import shlex
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import duewise as library
from duewise.cli.plant_tables import print_tables
from duewise.reading.questions import ask

FILES = "shop/jobs.csv shop/machines.csv"


@pytest.fixture
def shop(duewise):
    """Without the second saw, which only machines.csv knows of, the least penalty would be 15."""
    Path("shop").mkdir()
    Path("shop/jobs.csv").write_text("id,machine,duration,due,penalty\na,Saw,3,3,10\nb,Saw,3,3,20\nc,Saw,3,3,5\n")
    Path("shop/machines.csv").write_text("machine,count\nSaw,2\n")
    return Path("shop")


@pytest.mark.parametrize("source", [FILES, "shop"])
def test_every_command_reads_them_as_one(duewise, shop, source):
    solved = duewise(f"solve {source} -o plan.json")
    assert "at a penalty of 5." in solved.out
    assert duewise(f"check {source} plan.json --json").json["penalty"] == 5
    assert duewise(f"inspect {source} --json").json["jobs"] == 3
    assert duewise(f"explain {source} c --plan plan.json --json").json["extra_penalty"] == 5
    assert duewise(f"quote {source} --duration 1 --resource Saw --json").json["due"] == 4
    assert duewise(f"capacity {source} --json").json["table"][0]["penalty"] == 5
    assert duewise(f"latest {source} --plan plan.json").status == 0


def test_suggested_commands_name_all_the_files(duewise, shop):
    assert f'duewise explain {FILES} "c"' in duewise(f"solve {FILES}").out
    Path("shop/jobs.csv").write_text("id,machine,duration,due\na,Saw,2,01/02/2027\nb,Saw,3,03/02/2027\n")
    again = duewise(f"solve {FILES} --start 2027-01-11").err.splitlines()[-1].strip()
    assert again.startswith(f"duewise solve {FILES} --start")
    assert duewise(again.removeprefix("duewise ")).status == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"solve {FILES} -o shop/machines.csv", "never overwritten"),
        ("solve shop -o shop/machines.csv", "never overwritten"),
        ("solve shop -o shop/more.json", "never overwritten"),
        ("solve shop -o shop/plan.csv", "another folder"),
        ("solve shop -o shop/../shop/plan.xlsx", "another folder"),
        ("check jobs.csv", "FILE is missing before PLAN"),
        ("explain shop", "FILE is missing before JOB"),
        ("solve shop/jobs.csv shop/gone.csv", "gone.csv: cannot read it"),
        ("template shop/new.csv --plant", "must end in"),
    ],
)
def test_what_is_refused_changes_nothing(duewise, shop, line, message):
    Path("shop/more.json").write_text("[]")
    before = {path: path.read_bytes() for path in shop.iterdir()}
    ran = duewise(line)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert {path: path.read_bytes() for path in shop.iterdir()} == before


@pytest.mark.parametrize("source", [FILES.split(), "shop"])
def test_the_library_writes_over_no_input_either(shop, source):
    result = library.solve(library.read(source))
    with pytest.raises(library.InputError, match="never overwritten"):
        library.write(result, "shop/machines.csv")


def test_plans_in_the_folder_are_not_taken_for_its_tables(duewise, shop):
    first = duewise(f"solve {FILES} -o shop/plan.csv -o shop/plan.xlsx -o shop/plan.json --json").json
    assert duewise("inspect shop -o shop/settings.toml").status == 0
    tomorrow = duewise("solve shop --settings shop/settings.toml --warm-start shop/plan.json -o shop/plan.json --json")
    assert tomorrow.json["fingerprint"] == first["fingerprint"]
    assert tomorrow.json["caveats"] == []
    assert "plan.xlsx is a plan that duewise wrote, and is not read" in tomorrow.err


@pytest.mark.parametrize("flag", ["--database {}", "--database={}"])
@pytest.mark.parametrize("address", ["postgresql://ann:secret@db/erp", "mssql+pyodbc:///?odbc_connect=PWD%3Dsecret"])
def test_a_suggested_command_holds_no_password(duewise, monkeypatch, flag, address):
    sources = []

    def asking(source, **options):
        sources.append((source, options["database"]))
        raise ask("Which unit?", {"unit": "hours"})

    monkeypatch.setattr(library, "read", asking)
    ran = duewise(f"solve {flag.format(shlex.quote(address))}")
    assert sources == [(None, address)]
    assert f"duewise solve {flag.format('URL')} --unit hours" in ran.err
    assert "secret" not in ran.err + duewise(f"solve {shlex.quote(address)}").err


def test_a_database_needs_no_file_and_its_plan_says_what_it_needs(duewise):
    with closing(sqlite3.connect("erp.json")) as db:
        db.executescript("CREATE TABLE work (id, duration, due); INSERT INTO work VALUES ('a', 2, 2), ('b', 2, 2);")
    database = "--database sqlite:///erp.json"
    solve = f"solve {database} --query 'jobs=SELECT * FROM work'"
    assert "at a penalty of 1." in duewise(f"{solve} -o plan.json").out
    assert duewise(f"check plan.json {database}").status == 0
    assert duewise(f"explain a --plan plan.json {database}").status == 0
    assert "are for a database" in duewise("check plan.json").err
    assert "never overwritten" in duewise(f"{solve} -o erp.json").err


def test_fifty_sheets_are_printed_in_a_few_lines(capsys):
    def table(title, role):
        columns = [
            {"header": "Part", "field": role and "item", "unit": None, "samples": ["Chair"]},
            {"header": "Colour", "field": None, "unit": None, "samples": ["red"]},
        ]
        return {"title": title, "role": role, "rows": 10, "columns": columns}

    weeks = [table(f"W{number}", "orders") for number in range(30)]
    print_tables([*weeks, *(table(f"X{number}", None) for number in range(20))], ["300 orders x routings by item"])
    lines = capsys.readouterr().out.strip().splitlines()
    assert lines[0] == '"W0", "W1", "W2", "W3" and 26 more: orders, 300 rows'
    assert lines[2].split() == ["Part", "item", "Chair"]
    assert lines[3] == '  Not used: "Colour"'
    assert lines[5].endswith('"X11" and 8 more.')
    assert lines[6:] == ["Joins:", "  300 orders x routings by item"]


def test_the_starter_plant_is_planned_as_it_stands(duewise):
    assert duewise("template plant.xlsx --plant").status == 0
    shown = duewise("inspect plant.xlsx").out
    assert '"Routings": routings, 6 rows' in shown
    assert shown.count("3 orders x routings by item = 6 steps") == 1
    plan = duewise("solve plant.xlsx --json").json
    assert plan["caveats"] == []
    lines = {line["id"]: line for line in plan["schedule"]}
    assert lines["WO-2/10"]["start"] >= lines["WO-1/20"]["finish"]
