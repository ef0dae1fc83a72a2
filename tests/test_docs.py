"""The examples in the README and the docs print what they say."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from duewise.cli.app import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch, capsys):
    text = page.read_text("utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for command, printed in re.findall(r"(?m)^\$ duewise (.*)\n((?![$`]).*)?", text):
        assert run(shlex.split(command)) == 0
        assert capsys.readouterr().out.startswith(printed)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", text))


def test_the_tests_that_the_paper_page_names_exist():
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("*.py"))
    named = re.findall(r"`(test_\w+)`", (ROOT / "docs/paper.md").read_text("utf-8"))
    assert named
    assert [name for name in named if f"def {name}(" not in tests] == []
