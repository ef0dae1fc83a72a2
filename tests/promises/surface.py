"""Lists what programs can rely on. `python tests/promises/surface.py > released.json`, at a release, records it."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import os
import re
import tempfile
from pathlib import Path

import typer.main

from duewise.cli import app

TABLE = "id,name,duration,due,penalty,after\ncut,Cut,3,4,10,\nweld,Weld,2,6,25,cut\nrush,Rush,2,2,12,\n"
COMMANDS = {
    "solve": "solve jobs.csv -o plan.json",
    "infeasible": "solve tight.csv",
    "check": "check jobs.csv plan.json",
    "check order": "check jobs.csv order.txt",
    "explain": "explain jobs.csv rush",
    "capacity": "capacity jobs.csv",
    "quote": "quote jobs.csv --duration 1",
    "batch": "batch jobs.csv -o out",
    "seeds": "seeds star.txt --threshold 2",
    "cascade": "cascade star.txt --threshold 2 --seeds a",
}


def arguments(function):
    """The names that can be given in order, and all that can be given by name."""
    try:
        own = [each for each in inspect.signature(function).parameters.values() if not each.name.startswith("_")]
    except ValueError:
        own = []
    return {
        "in order": [each.name for each in own if each.kind == each.POSITIONAL_OR_KEYWORD],
        "named": sorted(each.name for each in own if each.kind == each.KEYWORD_ONLY),
    }


def names():
    found = {}
    for module in map(importlib.import_module, ("duewise", "duewise.rounding", "duewise.diffusion", "duewise.plot")):
        for name in module.__all__:
            thing = getattr(module, name)
            entry = found[f"{module.__name__}.{name}"] = arguments(thing) if callable(thing) else {}
            if inspect.isclass(thing):
                fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
                own = {*dir(thing), *fields} - {*dir(tuple), *dir(Exception)}
                entry["members"] = sorted(member for member in own if not member.startswith("_"))
                if issubclass(thing, tuple):
                    entry["unpacks to"] = " ".join(thing._fields)
    return found


def flags():
    commands = typer.main.get_command(app._app("")).commands
    return {
        name: {
            "in order": [each.name for each in command.params if not each.opts[0].startswith("-")],
            "named": sorted(flag for each in command.params for flag in each.opts if flag.startswith("-")),
        }
        for name, command in commands.items()
    }


def keys(value, path=""):
    if isinstance(value, dict):
        return {found for key, each in value.items() for found in (path + key, *keys(each, f"{path}{key}."))}
    return {found for each in value for found in keys(each, path)} if isinstance(value, list) else set()


def json_fields():
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), Path(os.devnull).open("w") as nowhere:
        Path("jobs.csv").write_text(TABLE)
        Path("tight.csv").write_text("id,duration,due,deadline\na,3,,2\n")
        Path("order.txt").write_text("rush\ncut\nweld\n")
        Path("star.txt").write_text("hub a\nhub b\n")
        for name, line in COMMANDS.items():
            with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(nowhere):
                app.run([*line.split(), "--json"])
            found[name] = {"named": sorted(keys(json.loads(out.getvalue())))}
    return found


def surface():
    return {"names": names(), "flags": flags(), "json": json_fields()}


if __name__ == "__main__":
    print(re.sub(r"\n {4,}|\n {3}(?=\])", " ", json.dumps(surface(), indent=1)))
