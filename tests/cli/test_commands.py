import csv
import hashlib
import json
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import Client

import duewise as library
from duewise.families import FAMILIES
from tests.clusters import loopback_cluster


def test_solve_prints_the_verdict_and_the_order(duewise):
    lines = duewise("solve jobs.csv").out.splitlines()
    assert lines[0] == "1 of 4 jobs is late, at a penalty of 12. This is proven best."
    assert lines[1] == 'Late by choice, as other work goes first: "rush".'
    assert [line.split()[1] for line in lines[4:8]] == ["cut", "weld", "rush", "paint"]


def test_json_is_the_same_object_everywhere(duewise):
    printed = duewise("solve jobs.csv --json -o plan.json").json
    assert printed == json.loads(Path("plan.json").read_text())
    assert printed | {"seconds": 0} == library.solve(library.read("jobs.csv")).to_dict() | {"seconds": 0}
    assert duewise("check jobs.csv plan.json --json").json == {
        "valid": True,
        "penalty": 12,
        "certified_bound": 6,
        "problems": [],
    }


def test_a_real_process_reads_standard_input():
    command = [sys.executable, "-m", "duewise"]
    ran = subprocess.run(
        [*command, "solve", "-"], input=b"id,duration,due\n[red]a\x1b,1,0\n", capture_output=True, check=True
    )
    assert b"[red]a " in ran.stdout
    assert b"\x1b" not in ran.stdout
    assert subprocess.check_output([*command, "--version"], text=True) == f"duewise {library.__version__}\n"


def test_a_long_plan_is_shortened(duewise):
    duewise("generate free 100 -o long.csv")
    assert "65 jobs are not shown" in duewise("solve long.csv").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.csv", "missing.csv: cannot read it"),
        ("solve jobs.csv -o ./jobs.csv", "never overwritten"),
        ("solve jobs.csv -o plan.pdf", "must end in"),
        ("solve jobs.csv -o nowhere/plan.csv", "does not exist"),
        ("solve jobs.csv -o plan.json -o plan.ics", "needs dates"),
        ("solve jobs.csv --column due", "FIELD=HEADER"),
        ("solve jobs.csv --column due=Shipping", '"Shipping"'),
        ("solve jobs.csv --start soon", "--start"),
        ("solve jobs.csv --timezone Europe/Berln", "Europe/Berlin"),
        ("solve jobs.csv --holidays Atlantis", "neither a file nor a known country"),
        ("solve jobs.csv --time-limit -1", "zero or more"),
        ("explain jobs.csv wled", 'Did you mean "weld"'),
        ("quote jobs.csv --duration -1", "negative"),
        ("template jobs.csv", "it exists"),
        ("generate gap 7", "even"),
        ("seeds jobs.csv", "has no threshold"),
        ("solve", "FILE"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(duewise, line, message):
    before = Path("jobs.csv").read_bytes()
    ran = duewise(line)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_no_is_exit_status_1(duewise):
    Path("tight.csv").write_text("id,duration,due,deadline\na,3,,4\nb,3,,5\n")
    ran = duewise("solve tight.csv --json -o plan.csv -o plan.json -o plan.html")
    assert (ran.status, ran.json["status"], ran.json["conflict"]) == (1, "infeasible", ["a", "b"])
    assert not Path("plan.csv").exists()
    assert duewise("check tight.csv plan.json").status == 0
    assert [
        duewise(line).status for line in ("check jobs.csv plan.json", "explain tight.csv a", "capacity tight.csv")
    ] == [1, 1, 1]


def test_a_planners_own_order_is_shown_beside_the_best(duewise):
    Path("mine.txt").write_text("rush\ncut\nweld\npaint\n")
    verdict = duewise("check jobs.csv mine.txt --json").json
    assert (verdict["penalty"], verdict["best_penalty"], verdict["saving"]) == (35, 12, 23)
    assert duewise("explain jobs.csv weld --plan mine.txt --json").json["late"]


def test_the_questions(duewise):
    assert duewise("explain jobs.csv rush --json").json["extra_penalty"] == 23
    assert duewise("capacity jobs.csv --json").json["enough"] == 1
    assert "With 1 of extra working time" in duewise("capacity jobs.csv").out
    assert duewise("quote jobs.csv --duration 2 --after cut,paint --json").json["due"] == 11


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_a_plan_keeps_its_calendar_for_tomorrow(duewise, monkeypatch, suffix):
    duewise(f"template new.{suffix}")
    first = duewise(f"solve new.{suffix} --hours 24/7 --holidays US --json -o plan.json").json
    tomorrow = time.time() + 86_400
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    assert duewise(f"check new.{suffix} plan.json").status == 0
    assert duewise(f"solve new.{suffix} --warm-start plan.json --json").json["schedule"] == first["schedule"]
    moved = duewise(f"solve new.{suffix} --warm-start plan.json --start now --json").json["settings"]
    assert (moved["hours"], moved["start"] > first["settings"]["start"]) == ("24/7", True)


def test_generated_instances_never_change(duewise):
    def digest(families):
        text = "".join(duewise(f"generate {family} 70 3").out for family in families)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    assert digest(family for family in FAMILIES if family not in ("deep", "few")) == "c38a226ab2f4cf93"
    assert digest(["deep", "few"]) == "ebec2e30c82d3bdc"
    assert duewise("generate web --jobs 70 --seed 3").out == duewise("generate web 70 3").out


def test_reproduce(duewise):
    tables = duewise("reproduce --quick --json").json
    assert [row["capped LP"] for row in tables["gap"]] == pytest.approx([4, 16])
    assert all(1 <= row["worst"] <= row["promised"] for row in tables["methods"])


def test_seeds_and_cascade(duewise):
    Path("star.txt").write_text("hub a\nhub b\nhub $c$\n")
    Path("thresholds.csv").write_text("id,threshold\nhub,2\n")
    found = duewise("seeds star.txt --thresholds thresholds.csv --threshold 100% --json -o s.svg -o s.png").json
    assert (found["status"], len(found["seeds"]), found["problem"]) == ("optimal", 2, "smallest")
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")
    assert duewise("cascade star.txt --threshold 2 --seeds a --json").json["rounds"] == {
        "a": 0,
        "hub": 1,
        "b": 2,
        "$c$": 2,
    }
    assert 'vertex "a": it has no threshold' in duewise("seeds star.txt --thresholds thresholds.csv").err


def summary():
    rows = csv.DictReader(Path("out/summary.csv").read_text().splitlines())
    return [(row["status"], row["penalty"], row["skipped"]) for row in rows]


def test_batch_isolates_a_bad_file_and_skips_what_is_unchanged(duewise):
    Path("other").mkdir()
    Path("other/jobs.csv").write_text("id,duration,due\na,x,1\n")
    line = "batch jobs.csv other/jobs.csv missing.csv -o out --workers 2"
    assert duewise(line).status == 2
    assert summary() == [("optimal", "12", "false"), ("error", "", "false"), ("error", "", "false")]
    Path("other/jobs.csv").write_text("id,duration,due\na,2,1\n")
    duewise(line)
    assert summary()[:2] == [("optimal", "12", "true"), ("optimal", "1", "false")]
    duewise(line + " --seed 1")
    assert summary()[0] == ("optimal", "12", "false")


def test_batch_and_solve_many_on_a_dask_cluster(duewise):
    with loopback_cluster(threads_per_worker=1) as cluster, Client(cluster) as client:
        assert duewise(f"batch jobs.csv -o out --scheduler {cluster.scheduler_address}").status == 0
        assert summary() == [("optimal", "12", "false")]
        good, bad = library.solve_many([library.read("jobs.csv"), None], client)
        assert (good.penalty, type(bad)) == (12, library.InputError)


def test_a_caveat_is_printed_once(duewise):
    Path("ticked.csv").write_text("Task,Hours,Klar\na,2,TRUE\nb,3,FALSE\n")
    ran = duewise("solve ticked.csv --start 2027-01-11")
    assert "could bear on the plan" in ran.out
    assert "could bear on the plan" not in ran.err


def test_risk_speaks_of_orders_with_a_sentence_on_each_line(duewise):
    Path("orders.csv").write_text("Order,Step,Machine,Hours,Due\nGate,10,Saw,4,\nGate,20,Drill,4,2027-01-11\n")
    lines = duewise("risk orders.csv --start 2027-01-11 --spread 20%").out.splitlines()
    assert lines[1] == "At risk, with a chance below 80%: 1 of the 1 order planned on time."
    assert [line.split()[0] for line in lines[-2:]] == ["Order", "Gate"]
