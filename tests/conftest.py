import json
import os
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

from duewise.cli.app import run

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3_000)
settings.load_profile("seeded")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def duewise(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds jobs.csv."""
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text(
        "id,duration,due,penalty,after\ncut,3,4,10,\nweld,2,6,25,cut\npaint,4,,,cut;weld\nrush,2,2,12,\n"
    )
    return lambda line: Ran(run(shlex.split(line)), *capsys.readouterr())


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium is not installed, so pages are not tested in a browser"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
