"""Imports point one way."""

import re
from pathlib import Path

import duewise

LAYERS = {
    "duewise": "version model checking runtime single rounding shop reading retiming solver planning diffusion "
    "writing app",
    "duewise.single": "problem pricing exact search strategy",
    "duewise.shop": "problem bound search exact",
    "duewise.reading": "bytes mapping questions words cells meaning building proposing doubting querying frepple",
}


def imports(package, parent="duewise"):
    """The parent's other packages that this one imports."""
    folder = Path(duewise.__file__).parents[1].joinpath(*parent.split("."), package)
    pattern = rf"(?m)^ *from {re.escape(parent)}(?:\.| import )(\w+)"
    return {name for path in folder.rglob("*.py") for name in re.findall(pattern, path.read_text("utf-8"))} - {package}


def test_each_package_imports_only_those_below_it():
    for parent, names in LAYERS.items():
        layers = names.split()
        for height, package in enumerate(layers):
            assert imports(package, parent) <= set(layers[:height]), package


def test_the_engines_do_not_import_each_other():
    assert not imports("shop") & {"single", "rounding"}


def test_the_checker_shares_no_code_with_the_solver():
    assert imports("checking") == {"model"}
