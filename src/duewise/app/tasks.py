"""What the workers do. Each task is a few calls of the library."""

import importlib.util
import io
import json
import logging
from functools import lru_cache
from pathlib import Path
from typing import Any

import duewise
from duewise.app.options import for_reading, for_solving
from duewise.app.preview import preview
from duewise.app.uploads import Uploads, title
from duewise.app.workers import Line
from duewise.checking.plan import as_planned
from duewise.checking.restoring import restore
from duewise.model.errors import InputError
from duewise.model.spreads import checked_spread
from duewise.reading.carrying import AMENDMENTS
from duewise.reading.mapping import to_toml
from duewise.reading.meaning.spans import ticks_of
from duewise.reading.opening import snapshot
from duewise.reading.read import still_applying
from duewise.runtime import cpsat
from duewise.runtime.clock import Clock
from duewise.solver.solve import validate_options
from duewise.writing import write
from duewise.writing.report.page import parts

EXPLAIN_SECONDS = 3
Options = dict[str, Any]


def warm_reader() -> None:
    """Load what a first table would otherwise wait for."""
    parts(duewise.solve(duewise.read([{"id": "a", "duration": 1, "due": 1}], start="now", timezone="UTC"), 0))


def warm_solver() -> None:
    """Load what a first small shop would otherwise wait for."""
    duewise.read([{"id": "a", "duration": 1}], start="now", timezone="UTC")
    cpsat.library(Clock())


def _opened(uploads: Uploads) -> list[io.BytesIO]:
    streams = []
    for name, content in uploads:
        stream = io.BytesIO(content)
        stream.name = name
        streams.append(stream)
    return streams


def inspect(line: Line, uploads: Uploads, settings: Options) -> dict[str, Any]:
    """Return what `duewise inspect --json` prints."""
    return duewise.inspect(_opened(uploads), **for_reading(settings)).to_dict()


def look(line: Line, uploads: Uploads, settings: Options) -> dict[str, Any]:
    """Return the inspection, and the jobs and resources as they were read, if they could be."""
    try:
        instance = duewise.read(_opened(uploads), **for_reading(settings))
    except InputError:
        return {"inspection": inspect(line, uploads, settings), "preview": None}
    return {"inspection": instance.reading.to_dict(), "preview": preview(instance)}


def settle(line: Line, uploads: Uploads, settings: Options) -> Options:
    """Return settings that will mean the same tomorrow, or raise an `InputError` if they cannot be planned."""
    validate_options(0, settings.get("method", "auto"), settings.get("seed", 0), settings.get("gap", 0))
    checked_spread(settings.get("spread"))
    instance = duewise.read(_opened(uploads), **for_reading(settings))
    ticks_of(instance, settings.get("just_in_time", 0), "--just-in-time")
    start = instance.context.settings.get("start")
    floating = not any(map(str.isdigit, settings.get("start", "")))
    return settings | ({"start": start} if start and floating else {})


def carry(line: Line, uploads: Uploads, settings: Options) -> tuple[Options, list[str]]:
    """Return an earlier file's settings with only the changes that apply to this one, and notes on the others."""
    notes: list[str] = []
    kept = still_applying(snapshot(_opened(uploads)), for_reading(settings), notes)
    return {name: own for name, own in settings.items() if name not in AMENDMENTS} | kept, list(map(str, notes))


class _Teller(logging.Handler):
    def __init__(self, line: Line) -> None:
        super().__init__(logging.WARNING)
        self._line = line

    def emit(self, record: logging.LogRecord) -> None:
        self._line.tell({"note": record.getMessage()})


def solve(line: Line, uploads: Uploads, settings: Options, earlier: bytes | None) -> tuple[str, dict[str, Any], bytes]:
    """Plan. Return the verdict, the cost and bound, and the result's JSON."""
    log, teller = logging.getLogger("duewise"), _Teller(line)
    log.addHandler(teller)
    try:
        result = duewise.solve(
            duewise.read(_opened(uploads), **for_reading(settings)),
            **for_solving(settings),
            warm_start=json.loads(earlier) if earlier else None,
            on_progress=lambda step: line.tell(step._asdict() | {"gap": step.gap}),
            stop=line.stop,
        )
    finally:
        log.removeHandler(teller)
    figures = {name: getattr(result, name) for name in ("seconds", "penalty", "lower_bound", "gap")}
    return result.verdict, figures, write.content_of(result, Path("plan.json"), title(uploads))


@lru_cache(1)
def _restored(uploads: Uploads, encoding: str | None, format: str | None, saved: bytes) -> duewise.Result:
    plan = json.loads(saved)
    return restore(as_planned(duewise.read(_opened(uploads), like=plan, encoding=encoding, format=format), plan), plan)


def _result(uploads: Uploads, settings: Options, saved: bytes) -> duewise.Result:
    return _restored(uploads, settings.get("encoding"), settings.get("format"), saved)


def board(line: Line, uploads: Uploads, settings: Options, saved: bytes) -> bytes:
    """Return, as JSON, what the page shows of a plan."""
    result = _result(uploads, settings, saved)
    pictures = bool(importlib.util.find_spec("matplotlib"))
    suffixes = [
        suffix
        for suffix in write.SUFFIXES
        if (result.planned or write.holds_conflict(Path(f"plan{suffix}")))
        and (pictures or suffix not in write.PICTURES)
        and (result.instance.context.calendar or suffix != ".ics")
    ]
    facts = {name: getattr(result, name) for name in ("verdict", "status", "penalty", "interrupted")}
    facts |= {"caveats": result.instance.caveats, "changes": result.moved and result.moved.to_dict()}
    return json.dumps(facts | {"formats": suffixes, "report": parts(result) if result.planned else None}).encode()


def download(line: Line, uploads: Uploads, settings: Options, saved: bytes, suffix: str) -> bytes:
    """Return the plan in one of the formats of `write`."""
    result, path = _result(uploads, settings, saved), Path(f"plan{suffix}")
    write.refuse_plan_output(path, result.instance)
    return write.content_of(result, path, title(uploads))


def settings_file(line: Line, uploads: Uploads, settings: Options) -> bytes:
    """Return the reading as a file for `--settings`."""
    return to_toml(inspect(line, uploads, settings)["settings"]).encode(errors="replace")


def explain(line: Line, uploads: Uploads, settings: Options, saved: bytes, job: str) -> dict[str, Any]:
    """Return what `duewise explain --json` prints."""
    return duewise.explain(_result(uploads, settings, saved), job, EXPLAIN_SECONDS).to_dict()
