"""What `explain` and `quote` are asked about, and how they answer."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import typer

import duewise
from duewise.cli.output import print_json, status_line
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.numbers import exact
from duewise.model.result import Result
from duewise.model.saved import plan_ids
from duewise.model.schedule import Timing
from duewise.reading.settings import ReadOptions


def answer(
    file: str,
    plan: Path | None,
    reading: ReadOptions,
    as_json: bool,
    ask: Callable[[Instance | Result], duewise.Explanation | duewise.Quote],
) -> None:
    """Read the jobs and any saved plan, ask the question, and print the answer."""
    saved = duewise.read_plan(plan) if plan else None
    instance = duewise.read(file, like=saved, **reading)
    try:
        with status_line("Solving"):
            found = ask(instance if saved is None else _as_result(instance, saved, plan))
    except duewise.InfeasibleError as error:
        print_json(error.result.to_dict()) if as_json else print(error.result)
        raise typer.Exit(1) from None
    print_json(found.to_dict()) if as_json else print(found)


def _as_result(instance: Instance, saved: dict[str, Any] | list[str], path: Path | None) -> Result:
    verdict = duewise.check(instance, saved)
    if verdict.penalty is None or not verdict.valid:
        cause = verdict.problems[0] if verdict.problems else "it holds no plan"
        raise InputError(f"{path}: {cause}. Plan again with duewise solve --warm-start")
    bound = saved.get("lower_bound", 0) if isinstance(saved, dict) else verdict.certified_bound
    timing = Timing.of_order(instance, np.array([instance.rows[id] for id in plan_ids(saved)], np.int64))
    ticks = math.floor(exact(bound) * instance.arrays.penalty_scale)
    return Result(instance=instance, method="saved", seconds=0, timing=timing, bound=ticks)
