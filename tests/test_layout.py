"""Imports point one way."""

import re
from pathlib import Path

import duewise

LAYERS = "version model checking runtime problem pricing exact search rounding solver files planning diffusion report"


def imports(package):
    texts = [path.read_text() for path in (Path(duewise.__file__).parent / package).glob("*.py")]
    return {name for text in texts for name in re.findall(r"(?m)^ *from duewise(?:\.| import )(\w+)", text)} - {package}


def test_each_package_imports_only_those_below_it():
    layers = LAYERS.split()
    for height, package in enumerate(layers):
        assert imports(package) <= set(layers[:height]), package


def test_the_checker_shares_no_code_with_the_solver():
    assert imports("checking") == {"model"}
