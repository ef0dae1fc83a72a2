"""What the questions are asked about, and how they answer."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import typer

import duewise
from duewise.checking.lines import timing_of_plan
from duewise.checking.plan import as_planned
from duewise.checking.restoring import slack_of
from duewise.cli.output import print_json, status_line, tell
from duewise.model.errors import InputError, printable
from duewise.model.instance import Instance
from duewise.model.numbers import exact
from duewise.model.result import Result
from duewise.reading.mapping import ReadOptions

Answer = TypeVar("Answer", duewise.Explanation, duewise.Quote, duewise.LatestStarts, duewise.Risk)


def answer(
    source: Any,
    plan: Path | None,
    reading: ReadOptions,
    as_json: bool,
    ask: Callable[[Instance | Result], Answer],
    show: Callable[[Answer], None] = print,
) -> None:
    """Read the jobs and any saved plan, ask the question, and print the answer."""
    subject = subject_of(source, plan, reading)
    try:
        with status_line("Solving"):
            found = ask(subject)
    except duewise.InfeasibleError as error:
        print_json(error.result.to_dict()) if as_json else print(error.result)
        raise typer.Exit(1) from None
    print_answer(instance_of(subject), found.to_dict(), as_json, lambda: show(found))


def subject_of(source: Any, plan: Path | None, reading: ReadOptions) -> Instance | Result:
    """Return the jobs; or, if one is named, their saved plan once it is checked."""
    saved = duewise.read_plan(plan) if plan else None
    instance = duewise.read(source, like=saved, **reading)
    return instance if saved is None else _as_result(instance, saved, plan)


def instance_of(subject: Instance | Result) -> Instance:
    """Return the jobs that a question is about."""
    return subject.instance if isinstance(subject, Result) else subject


def print_answer(instance: Instance, fields: dict[str, Any], as_json: bool, in_words: Callable[[], None]) -> None:
    """Print an answer, with whatever reading left out that could change it."""
    if as_json:
        print_json(fields | ({"caveats": list(instance.caveats)} if instance.caveats else {}))
        return
    in_words()
    for caveat in instance.caveats:
        print(f"Mind: {printable(caveat)}")


def _as_result(instance: Instance, saved: dict[str, Any] | list[str], path: Path | None) -> Result:
    verdict = duewise.check(instance, saved)
    if verdict.penalty is None or not verdict.valid:
        cause = verdict.problems[0] if verdict.problems else "it holds no plan"
        raise InputError(f"{path}: {cause}. Plan again with duewise solve --warm-start")
    instance = as_planned(instance, saved)
    for note in verdict.notes:
        tell(f"note: {note}")
    bound = saved.get("lower_bound", 0) if isinstance(saved, dict) else verdict.certified_bound
    frozen = tuple(saved.get("frozen", ())) if isinstance(saved, dict) else ()
    timing = timing_of_plan(instance, saved)
    ticks = timing.penalty if bound == verdict.penalty else math.floor(exact(bound) * instance.arrays.penalty_scale)
    slack = slack_of(saved) if isinstance(saved, dict) else {}
    return Result(instance=instance, method="saved", seconds=0, timing=timing, bound=ticks, frozen=frozen, **slack)
