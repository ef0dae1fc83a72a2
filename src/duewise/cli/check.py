"""`duewise check`."""

from typing import Annotated, Any

import numpy as np
import typer

import duewise
from duewise.cli.options import File, Json, TimeLimit, reads_jobs
from duewise.cli.output import print_json, status_line
from duewise.model.numbers import pretty
from duewise.model.saved import plan_ids
from duewise.model.schedule import Timing
from duewise.reading.settings import ReadOptions


@reads_jobs
def check(
    file: File,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A plan.json, or the ids in running order.")],
    time_limit: TimeLimit = 10,
    as_json: Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Verify a plan and prove its bound again, or price your own order."""
    saved = duewise.read_plan(plan)
    instance = duewise.read(file, like=saved, **reading)
    verdict = duewise.check(instance, saved)
    beside: dict[str, Any] = {}
    if not verdict.valid:
        lines = ["The plan is not valid:", *(f"- {problem}" for problem in verdict.problems)]
    elif verdict.penalty is None or verdict.certified_bound is None:
        lines = ["The conflict is real: no plan meets every hard deadline."]
    elif isinstance(saved, dict) and "certificate" in saved:
        lines = [
            f"The plan is valid. It costs {pretty(verdict.penalty)}, "
            f"and its prices prove that no plan costs less than {pretty(verdict.certified_bound)}."
        ]
        if saved.get("lower_bound", 0) > verdict.certified_bound:
            lines.append(
                f"Its lower bound of {pretty(saved['lower_bound'])} rests on: {saved.get('bound_basis')}. "
                "That part is not proven again here."
            )
    else:
        with status_line("Looking for a better order"):
            best = duewise.solve(instance, time_limit, warm_start=saved)
        own = Timing.of_order(instance, np.array([instance.rows[id] for id in plan_ids(saved)], np.int64))
        saving = instance.money(own.penalty - best.timing.penalty)
        beside = {"best_penalty": best.penalty, "best_lower_bound": best.lower_bound, "saving": saving}
        lines = [
            f"The order is valid. It has {int(own.late.sum()):,} late, at a penalty of {pretty(verdict.penalty)}.",
            f"The best order found {f'saves {pretty(saving)}' if saving else 'costs the same'}: {best}",
        ]
    print_json(verdict.to_dict() | beside) if as_json else print("\n".join(lines))
    if not verdict.valid:
        raise typer.Exit(1)
