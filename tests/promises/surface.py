"""Lists what programs can rely on. Each release keeps what `python -m tests.promises.surface` prints in surfaces/."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import os
import re
import shlex
import tempfile
import typing
from pathlib import Path

import typer.main

from duewise.cli import app
from tests.app.server import Server

FILES = {
    "jobs.csv": "id,name,duration,due,penalty,after\ncut,Cut,3,4,10,\nweld,Weld,2,6,25,cut\nrush,Rush,2,2,12,\n",
    "tight.csv": "id,duration,due,deadline\na,3,,2\n",
    "order.txt": "rush\ncut\nweld\n",
    "star.txt": "hub a\nhub b\n",
    "shop.csv": (
        "id,name,machine,family,duration,due,penalty per hour,after,status\n"
        "old,Old,Saw,oak,1,2027-01-11,1,,done\n"
        "cut,Cut,Saw,oak,5,,,,open\n"
        "turn,Turn,Lathe,oak,3,2027-01-11,20,cut,open\n"
        "rip,Rip,Saw,pine,5,2027-01-11,3,,open\n"
        "trim,Trim,Saw,pine,2,2027-01-11,1,,open\n"
    ),
    "setups.csv": "from,to,duration\noak,pine,1\npine,oak,1\n",
    "new.csv": "id,machine,duration,after\nfirst,Saw,2,\nsecond,Lathe,1,first\n",
    "doubtful.csv": "id,duration,due\na,2,01/02/2027\nb,3,03/02/2027\n",
    "lagged.csv": "id,duration,due,after\na,2,1,\nb,3,4,a+2h\n",
}
CALENDAR = "--start 2027-01-11 --timezone UTC"
SHOP = f"shop.csv --setups setups.csv {CALENDAR}"
COMMANDS = {
    "solve": "solve jobs.csv -o plan.json",
    "infeasible": "solve tight.csv",
    "check": "check jobs.csv plan.json",
    "check order": "check jobs.csv order.txt",
    "explain": "explain jobs.csv rush",
    "capacity": "capacity jobs.csv",
    "quote": "quote jobs.csv --duration 1",
    "latest": "latest jobs.csv",
    "inspect": "inspect jobs.csv",
    "batch": "batch jobs.csv -o out",
    "seeds": "seeds star.txt --threshold 2",
    "cascade": "cascade star.txt --threshold 2 --seeds a",
    "reproduce": "reproduce --quick",
    "solve shop": f"solve {SHOP} -o shop.json",
    "warm start": "solve shop.csv --warm-start shop.json --away Lathe=2027-01-11",
    "freeze": "solve shop.csv --warm-start shop.json --freeze 2h -o frozen.json",
    "check shop": "check shop.csv shop.json",
    "check frozen": "check shop.csv frozen.json",
    "explain shop": "explain shop.csv rip --plan shop.json",
    "capacity shop": f"capacity {SHOP}",
    "quote shop": "quote shop.csv --duration 2h --resource Saw --plan shop.json",
    "quote order": "quote shop.csv --order new.csv --plan shop.json",
    "latest shop": "latest shop.csv --plan shop.json",
    "inspect shop": f"inspect {SHOP}",
    "questions": f"inspect doubtful.csv {CALENDAR}",
    "caveats": "latest lagged.csv --ignore",
}
INTERNAL = {
    "duewise.Instance": {
        "arrays",
        "assemble",
        "changed",
        "context",
        "first_reading",
        "money",
        "row_of",
        "rows",
        "time",
    },
    "duewise.Result": {"bound", "earliest_end", "timing"},
}
"""What is for duewise's own packages."""
KEYED_BY_DATA = {"headers", "knots", "statuses"}
"""Objects whose keys are the table's own words."""


def arguments(function):
    """The names that can be given in order, all that can be given by name, and those that must be given."""
    try:
        own = [each for each in inspect.signature(function).parameters.values() if not each.name.startswith("_")]
    except ValueError:
        own = []
    in_order = [each for each in own if each.kind == each.POSITIONAL_OR_KEYWORD]
    named = [each for each in own if each.kind == each.KEYWORD_ONLY]
    unpacked = [name for each in own if each.kind == each.VAR_KEYWORD for name in keywords(each.annotation)]
    return {
        "in order": [each.name for each in in_order],
        "named": sorted([each.name for each in named] + unpacked),
        "required": [each.name for each in in_order + named if each.default is each.empty],
    }


def keywords(annotation):
    """The keys of `Unpack[SomeTypedDict]`."""
    return [name for options in typing.get_args(annotation) for name in options.__annotations__]


def members(kind):
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = {*dir(kind), *inspect.get_annotations(kind)} - {*dir(tuple), *dir(Exception)}
    return sorted(member for member in {*own, *fields} if not member.startswith("_"))


def names():
    found = {}
    for module in map(importlib.import_module, ("duewise", "duewise.rounding", "duewise.diffusion", "duewise.plot")):
        for name in module.__all__:
            thing = getattr(module, name)
            full_name = f"{module.__name__}.{name}"
            entry = found[full_name] = arguments(thing) if callable(thing) else {}
            if inspect.isclass(thing):
                entry["members"] = members(thing)
                for part in ("named", "members"):
                    entry[part] = [each for each in entry[part] if each not in INTERNAL.get(full_name, ())]
                if issubclass(thing, tuple):
                    entry["unpacks to"] = " ".join(thing._fields)
    return found


def flags():
    commands = typer.main.get_command(app._app("")).commands
    return {
        name: {
            "in order": [each.name for each in command.params if not each.opts[0].startswith("-")],
            "named": sorted(flag for each in command.params for flag in each.opts if flag.startswith("-")),
            "required": [each.opts[0] for each in command.params if each.required],
        }
        for name, command in commands.items()
    }


def keys(value, path=""):
    found = set()
    if isinstance(value, list):
        for each in value:
            found |= keys(each, path)
    if isinstance(value, dict):
        for key, each in value.items():
            found.add(path + key)
            if key not in KEYED_BY_DATA:
                found |= keys(each, f"{path}{key}.")
    return found


def steady_keys(value):
    """Leave out `beyond`, which a plan has only if a search happened to prove more than its prices."""
    return sorted(key for key in keys(value) if "certificate.beyond" not in key)


def json_fields():
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), Path(os.devnull).open("w") as nowhere:
        for name, text in FILES.items():
            Path(name).write_text(text)
        for name, line in COMMANDS.items():
            with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(nowhere):
                status = app.run([*shlex.split(line), "--json"])
            printed = json.loads(out.getvalue())
            found[name] = {"status": status, "named": steady_keys(printed)}
            if name == "solve":  # Its optimum is above all that prices can prove.
                found[name]["named"] = sorted(keys(printed))
    return found


def routes():
    """The app's schema, and the status and fields of each documented route's answer."""
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        found = schema_entries(server.http.get("/api/openapi.json").json())
        for name, answer in answers(server):
            found[name] = {"status": answer.status_code, "named": steady_keys(body_of(answer))}
    return found


def schema_entries(schema):
    models = schema["components"]["schemas"]
    found = {"settings": {"named": sorted(models["Options"]["properties"])}}
    for path, methods in schema["paths"].items():
        for method, route in methods.items():
            named = [each["name"] for each in route.get("parameters", ())]
            required = [each["name"] for each in route.get("parameters", ()) if each["required"]]
            for body in route.get("requestBody", {}).get("content", {}).values():
                form = models[body["schema"]["$ref"].rpartition("/")[2]]
                named += form["properties"]
                required += form.get("required", ())
            found[f"{method.upper()} {path}"] = {"named": sorted(named), "required": required}
    return found


def answers(server):
    shop = ("shop.csv", FILES["shop.csv"].encode())
    doubtful = ("doubtful.csv", FILES["doubtful.csv"].encode())
    calendar = {"start": "2027-01-11", "timezone": "UTC"}
    yield "inspected", server.send("inspect", shop, **calendar)
    yield "inspected, with questions", server.send("inspect", doubtful, **calendar)
    yield "refused, with questions", server.send("plans", doubtful, **calendar)
    yield "refused", server.send("plans", shop, time_limit=-1)
    queued = server.send("plans", shop, **calendar)
    yield "queued", queued
    plan = queued.json()["id"]
    server.wait(plan)
    yield "done", server.http.get(f"/api/plans/{plan}")
    for part in ("events", "explain?job=rip", "settings.toml"):
        yield part, server.http.get(f"/api/plans/{plan}/{part}")
    for suffix in ("json", "xlsx", "csv", "ics", "html", "svg", "png"):
        yield f"plan.{suffix}", server.http.get(f"/api/plans/{plan}/plan.{suffix}")
    yield "stopped", server.http.post(f"/api/plans/{plan}/stop")
    frozen = server.plan(shop, fields={"warm_start": plan}, freeze="2h", **calendar)
    server.wait(frozen)
    yield "done, from a warm start", server.http.get(f"/api/plans/{frozen}")
    yield "deleted", server.http.delete(f"/api/plans/{plan}")
    yield "not found", server.http.get(f"/api/plans/{plan}")
    yield "wrong token", server.http.get(f"/api/plans/{plan}", headers={"Authorization": "Bearer old"})


def body_of(answer):
    kind = answer.headers.get("content-type", "")
    if kind.startswith("text/event-stream"):
        return [json.loads(line.removeprefix("data:")) for line in answer.text.splitlines() if line.startswith("data:")]
    return answer.json() if kind == "application/json" and answer.content else None


PARTS = {"names": names, "flags": flags, "json": json_fields, "routes": routes}

if __name__ == "__main__":
    surface = {name: part() for name, part in PARTS.items()}
    print(re.sub(r"\n {4,}|\n {3}(?=\])", " ", json.dumps(surface, indent=1)))
