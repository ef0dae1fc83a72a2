"""`duewise batch`. Workers get a file's bytes and return a plan's, so they need no shared disk."""

import glob
import json
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any

import typer

import duewise
from duewise.cli.options import Gap, Json, Method, Seed, TimeLimit, reads_jobs
from duewise.cli.output import print_json, print_table, status_line, tell
from duewise.cli.saving import rescue
from duewise.model.errors import InputError
from duewise.model.numbers import counted, money
from duewise.reading.building.workdays import portable_holidays
from duewise.reading.building.zones import local_zone
from duewise.reading.bytes.source import load
from duewise.reading.mapping import ReadOptions, Settings
from duewise.reading.opening import portable
from duewise.reading.read import path_of, read_as
from duewise.runtime.pool import run_all
from duewise.single.pricing.chain_kernels import tally
from duewise.solver.many import worker_count
from duewise.solver.solve import validate_options
from duewise.writing.atomic import refuse_target, write_atomically
from duewise.writing.tables import csv_bytes

_FIGURES = ("status", "penalty", "lower_bound", "gap", "seconds")
_COLUMNS = ("file", *_FIGURES, "plan", "skipped", "error", "caveats")
COMPILED_FROM_BYTES = 5_000
"""With a file this large, the kernels are compiled here first, and not by every worker at once."""


@reads_jobs
def batch(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The job tables.")],
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Gets a plan for each file, and summary.csv.")
    ],
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes; by default one a core, up to four.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
    time_limit: TimeLimit = 10,
    gap: Gap = 0,
    method: Method = "auto",
    seed: Seed = 0,
    threads: Annotated[int, typer.Option(metavar="N", help="Cores for each file.")] = 1,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Solve many files side by side. A rerun skips what is finished and unchanged."""
    validate_options(time_limit, method, seed, gap, threads)
    count, files = worker_count(workers), list(dict.fromkeys(match for file in files for match in _expanded(file)))
    reading["holidays"] = portable_holidays(Settings.of(reading))
    solving = {"time_limit": time_limit, "gap": gap, "method": method, "seed": seed}
    # Workers may stand in other zones, and start at other times, so both are settled here.
    settings = replace(portable(Settings.of(reading)), local_zone=local_zone(), now=int(time.time()))
    recipe = json.dumps(
        [duewise.__version__, solving, vars(replace(settings, now=None))], sort_keys=True, default=str
    ).encode()
    plans = _plan_paths(files, folder)
    rows = [
        {"file": str(file), "skipped": True} | _finished(file, plan, recipe)
        for file, plan in zip(files, plans, strict=True)
    ]
    todo = [index for index, row in enumerate(rows) if "status" not in row]
    if not scheduler and any(
        files[index].is_file() and files[index].stat().st_size > COMPILED_FROM_BYTES for index in todo
    ):
        tally.load()
    task = partial(_solve, settings, solving | {"threads": threads}, recipe)
    with _cluster(scheduler if todo else None) as executor, status_line(f"Solving {counted(len(todo), 'file')}"):
        outcomes = run_all(
            task, len(todo), lambda number: (*load(files[todo[number]]), path_of(files[todo[number]])), executor, count
        )
        for done, (number, outcome) in enumerate(outcomes, 1):
            row = rows[todo[number]]
            row |= {"skipped": False} | _record(outcome, plans[todo[number]])
            tell(f"[{done}/{len(todo)}] {row['file']}: {row.get('error') or row['status']}")
    print_json([{key: row.get(key) for key in _COLUMNS} for row in rows]) if as_json else _print(rows, folder)
    write_atomically(folder / "summary.csv", csv_bytes(_COLUMNS, ([row.get(key) for key in _COLUMNS] for row in rows)))
    statuses = {row["status"] for row in rows}
    raise typer.Exit(2 if "error" in statuses else int(bool(statuses & {"infeasible", "unknown"})))


def _expanded(file: Path) -> list[Path]:
    """Return the files that a wildcard stands for, since the shells of Windows leave that to the program."""
    matches = [] if file.exists() else sorted(glob.glob(str(file)))  # noqa: PTH207 (the pattern may be absolute)
    return [Path(match) for match in matches if not Path(match).name.startswith("~$")] or [file]  # Excel's locks.


def _plan_paths(files: list[Path], folder: Path) -> list[Path]:
    """Name each file's plan. Files that share a stem are told apart by a digest of their path."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    stems = Counter(file.stem.casefold() for file in files)
    plans = [
        folder / f"{file.stem}{f'-{sha256(bytes(file)).hexdigest()[:8]}' * (stems[file.stem.casefold()] > 1)}.json"
        for file in files
    ]
    inputs = {file.resolve(): file for file in files}
    for path in [*plans, folder / "summary.csv"]:
        refuse_target(path, [inputs.get(path.resolve())])
    return plans


def _figures(plan: dict[str, Any]) -> dict[str, Any]:
    return {key: plan[key] for key in _FIGURES} | {"caveats": " ".join(plan["caveats"]) or None}


def _key(recipe: bytes, content: bytes) -> str:
    return sha256(recipe + content).hexdigest()


def _finished(file: Path, path: Path, recipe: bytes) -> dict[str, Any]:
    """Return the figures of a plan that was made from these very bytes and flags; else nothing."""
    try:
        plan = json.loads(path.read_bytes())
        if plan["batch_key"] == _key(recipe, load(file)[1]):
            return _figures(plan) | {"plan": path.name}
    except (OSError, ValueError, LookupError, TypeError):
        pass
    return {}


def _solve(
    settings: Settings, solving: dict[str, Any], recipe: bytes, source: tuple[str, bytes, str | None]
) -> tuple[dict[str, Any], bytes]:
    result = duewise.solve(read_as(source[:2], source[2], settings, []), **solving)
    if result.interrupted:
        raise RuntimeError("it was interrupted")
    plan = result.to_dict() | {"batch_key": _key(recipe, source[1])}
    return _figures(plan), json.dumps(plan).encode()


def _record(outcome: tuple[dict[str, Any], bytes] | Exception, path: Path) -> dict[str, Any]:
    if isinstance(outcome, Exception):
        return {"status": "error", "error": str(outcome) or type(outcome).__name__}
    try:
        write_atomically(path, outcome[1])
    except InputError as error:
        return {"status": "error", "error": f"{error}. {rescue(outcome[1])}"}
    return outcome[0] | {"plan": path.name}


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if not address:
        yield None
        return
    try:
        from distributed import Client

        client = Client(address, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError('--scheduler needs Dask. Install duewise with its "dask" extra') from None
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
    with client:
        yield client


def _print(rows: list[dict[str, Any]], folder: Path) -> None:
    tallies = ", ".join(f"{number:,} {status}" for status, number in Counter(row["status"] for row in rows).items())
    skipped = sum(row["skipped"] for row in rows)
    print(f"{counted(len(rows), 'file')}: {tallies}; {skipped:,} skipped as unchanged. See {folder / 'summary.csv'}.\n")
    cells = [
        [
            Path(row["file"]).name,
            row["status"],
            *("" if row.get(key) is None else money(row[key]) for key in ("penalty", "lower_bound")),
        ]
        for row in rows[:50]
    ]
    print_table(["File", "Status", "Penalty", "Lower bound"], cells, [2, 3])
