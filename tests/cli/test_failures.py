"""Nothing that goes wrong around a solve is taken for its answer, or loses it."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import duewise as library

KERNEL = """
from duewise.runtime import jit

def double(number: int) -> int:
    return 2 * number

double.__annotations__["number"] = "int"
print(jit._dispatcher(double, compiling=False) is None, jit._dispatcher(double, compiling=True)(21))
"""


def test_a_cache_file_that_was_cut_short_is_a_miss(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, tmp_path / "kernel.py"], env=environment, text=True).split()

    (tmp_path / "kernel.py").write_text(KERNEL)
    assert run() == ["True", "42"]
    for suffix in ("nbi", "nbc"):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(path.read_bytes()[: 40 * (suffix == "nbc")])
        assert run() == ["True", "42"]
    assert run() == ["False", "42"]


@pytest.mark.parametrize("error", [EOFError("Ran out of input"), AssertionError("no"), MemoryError()])
def test_an_unexpected_failure_has_a_status_of_its_own(duewise, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(library, "solve", fail)
    ran = duewise("solve jobs.csv")
    assert ran.status == 3
    assert f"failed unexpectedly ({type(error).__name__}" in ran.err


def locking(monkeypatch, method, locked):
    original = getattr(Path, method)

    def refuse(path, *arguments, **options):
        if locked in (path.name, *(getattr(each, "name", "") for each in arguments)):
            raise PermissionError(13, "Permission denied")
        return original(path, *arguments, **options)

    monkeypatch.setattr(Path, method, refuse)


def test_an_output_that_is_open_elsewhere_is_refused_before_the_solve(duewise, monkeypatch):
    Path("plan.xlsx").write_text("old")
    locking(monkeypatch, "open", "plan.xlsx")
    ran = duewise("solve jobs.csv -o plan.xlsx")
    assert (ran.status, ran.out) == (2, "")
    assert "close it" in ran.err


def test_one_failed_write_loses_neither_the_others_nor_the_plan(duewise, monkeypatch, tmp_path):
    locking(monkeypatch, "replace", "plan.xlsx")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    ran = duewise("solve jobs.csv -o plan.xlsx -o plan.csv")
    assert (ran.status, Path("plan.csv").exists()) == (2, True)
    assert json.loads(Path(re.search(r"kept in (.*)", ran.err)[1]).read_text())["penalty"] == 12


def test_batch_expands_a_wildcard(duewise):
    for name in ("week-1.csv", "week-2.csv"):
        Path(name).write_text(Path("jobs.csv").read_text())
    assert [row["file"] for row in duewise("batch week-*.csv -o out --json").json] == ["week-1.csv", "week-2.csv"]
