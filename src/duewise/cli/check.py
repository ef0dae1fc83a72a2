"""`duewise check`."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

import typer

import duewise
from duewise.checking.lines import timing_of_plan
from duewise.checking.plan import as_planned, bound_for
from duewise.cli.options import Files, Json, TimeLimit, reads_jobs
from duewise.cli.output import print_json, status_line, tell
from duewise.cli.sources import source_of
from duewise.model.errors import InputError, printable
from duewise.model.numbers import money
from duewise.reading.adopted import adopted_settings
from duewise.reading.carrying import AMENDMENTS
from duewise.reading.mapping import ReadOptions, Settings
from duewise.reading.opening import snapshot
from duewise.reading.questions import as_flags
from duewise.reading.read import path_of, read_like


@reads_jobs
def check(
    *,
    file: Files = None,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A plan.json, or the ids in running order.")],
    time_limit: TimeLimit = 10,
    as_json: Json = False,
    table_only: Annotated[
        bool, typer.Option("--table-only", help="Take no setting from the plan: read by the table and flags alone.")
    ] = False,
    reading: ReadOptions,
) -> None:
    """Verify a plan and prove its bound again, or price your own order."""
    saved = duewise.read_plan(plan)
    like = saved if isinstance(saved, Mapping) else {}
    named = None
    if file or not Settings.of({}, like.get("settings")).needs_database:  # Else reading says what the plan needs.
        named = source_of(file, reading, then="PLAN")
    source = snapshot(named)
    try:
        instance = read_like(source, path_of(named), {**like, "settings": {}} if table_only else like, reading)
    except InputError:
        if like.get("format") == 1:
            tell("note: The first release may have misread this table for the plan; that has been corrected since.")
        raise
    verdict = duewise.check(instance, saved)
    if not table_only:
        verdict = _without_what_ifs(verdict, source, instance, like, reading)
    instance = as_planned(instance, saved)
    for note in instance.notes:
        if as_json or note not in instance.caveats:
            tell(f"note: {note}")
    adopted = {} if table_only else adopted_settings(source, instance, like, reading)
    beside: dict[str, Any] = {"adopted": adopted} if adopted else {}
    if not verdict.valid:
        lines = ["The plan is not valid:", *(f"- {problem}" for problem in verdict.problems)]
    elif verdict.penalty is None or verdict.certified_bound is None:
        lines = [
            "The conflict stands: no plan meets every hard deadline."
            if verdict.notes
            else "The conflict is real: no plan meets every hard deadline."
        ]
    elif "certificate" in like:
        lines = [
            f"The plan is valid. It costs {money(verdict.penalty)}, "
            f"and its prices prove that no plan costs less than {money(verdict.certified_bound, bound=True)}."
        ]
        proven = verdict.certified_bound
        if verdict.conditional_bound is not None:
            proven = verdict.conditional_bound
            lines.append(
                f"Under the plan's own conditions, which follow, none costs less than {money(proven, bound=True)}."
            )
        if like.get("lower_bound", 0) > proven:
            lines.append(
                f"Its lower bound of {money(like['lower_bound'])} rests on: {like.get('bound_basis')}. "
                "That part is not proven again here."
            )
    else:
        with status_line("Looking for a better order"):
            best = duewise.solve(instance, time_limit, warm_start=saved)
        own = timing_of_plan(instance, saved)
        saving = instance.money(own.penalty - best.timing.penalty) if best.planned else 0
        gain = f"saves {money(saving)}" if saving > 0 else "is no cheaper" if saving else "costs the same"
        beside |= {"best_penalty": best.penalty, "best_lower_bound": best.lower_bound, "saving": saving}
        lines = [
            f"The order is valid. It has {int(own.late.sum()):,} late, at a penalty of {money(verdict.penalty)}.",
            f"The best order found {gain}: {best.verdict}",
        ]
    if adopted:
        lines.append(
            f"This holds for the table as the plan's own settings read it, and these change the jobs: "
            f"{_in_words(adopted)}. To check against the table alone, use --table-only."
        )
    lines += [*verdict.notes, *(f"Mind: {caveat}" for caveat in instance.caveats)]
    print_json(verdict.to_dict() | beside) if as_json else print("\n".join(map(printable, lines)))
    if not verdict.valid:
        raise typer.Exit(1)


def _without_what_ifs(
    verdict: duewise.Verdict, source: Any, instance: duewise.Instance, plan: Mapping[str, Any], reading: ReadOptions
) -> duewise.Verdict:
    """Return a verdict whose certified bound holds also without the pins, added jobs and such that the plan brings."""
    settings = plan.get("settings") or {}
    brought = {name: settings[name] for name in AMENDMENTS if settings.get(name)}
    if verdict.certified_bound is None or not brought:
        return verdict
    rest = {name: value for name, value in settings.items() if name not in brought}
    try:
        table = read_like(source, None, {"settings": rest}, reading)
    except InputError:
        bound: int | float = 0
    else:
        if table.fingerprint == instance.fingerprint:
            return verdict
        bound = min(bound_for(table, plan), verdict.certified_bound)
    note = f"The plan's own bound and status are for the table with its what-ifs: --{', --'.join(brought)}."
    conditional = verdict.certified_bound if verdict.conditional_bound is None else verdict.conditional_bound
    return replace(verdict, certified_bound=bound, conditional_bound=conditional, notes=(*verdict.notes, note))


def _in_words(adopted: dict[str, Any]) -> str:
    parts = []
    for name, value in adopted.items():
        if name == "columns":
            parts += [
                f"the column {field} is {f'{header!r}' if header else 'switched off'}"
                for field, header in value.items()
            ]
        elif name == "headers":
            parts += [f"{header!r} is {field or 'switched off'}" for header, field in value.items()]
        elif name == "roles":
            parts += [f"the table {title!r} is {role or 'not used'}" for title, role in value.items()]
        elif isinstance(value, list):
            parts.append(f"its own list of {name}")
        else:
            parts.append(shlex.join(as_flags({"timezone" if name == "local_zone" else name: value})))
    return "; ".join(parts)
