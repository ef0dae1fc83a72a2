"""From a plan's JSON back to a result, so that it can be drawn, written and asked about."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.checking.lines import timing_of_plan
from duewise.checking.rules import plan_problems
from duewise.model.certificate import Certificate, Tariff
from duewise.model.changes import Changes
from duewise.model.errors import Caveat, Doubt, InputError
from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.model.risk import JustInTime, Risk
from duewise.model.saved import start_ticks
from duewise.model.schedule import Timing


def restore(instance: Instance, plan: Mapping[str, Any]) -> Result:
    """Return the result whose `to_dict` this is. Its rules are checked; its bound is taken on trust."""
    if plan["fingerprint"] != instance.fingerprint:
        raise InputError("the table is now read differently than when this plan was made. Plan again")
    kinds = dict.fromkeys(plan["caveats"], Caveat) | dict.fromkeys(plan.get("doubts", ()), Doubt)
    notes = tuple(kinds.get(note, str)(note) for note in plan["notes"])
    instance = Instance.assemble(instance.ids, instance.arrays, replace(instance.context, notes=notes))
    planned, proof, end = plan["penalty"] is not None, plan["certificate"], plan["finish_bound"]
    timing = timing_of_plan(instance, plan) if planned else Timing.of_order(instance, np.zeros(0, np.int64))
    if planned and (problems := plan_problems(timing)):
        raise InputError(f"the plan is damaged: {problems[0]}")
    bound = round(Fraction(plan["lower_bound"] or 0) * instance.arrays.penalty_scale)
    return Result(
        instance=instance,
        **{name: plan[name] for name in ("method", "seconds", "guarantee", "bound_basis", "interrupted", "project")},
        certificate=Certificate(
            proof["bound"],
            tuple((Fraction(date), Fraction(price)) for date, price in proof["prices"]),
            tuple(proof["unreachable"]),
            Tariff(**proof["tariff"]) if "tariff" in proof else None,
        ),
        conflict=tuple(plan.get("conflict", ())),
        reason=plan.get("reason", ""),
        timing=timing,
        bound=timing.penalty if plan["status"] == "optimal" else max(min(bound, timing.penalty - 1), 0),
        earliest_end=None if end is None else int(start_ticks(instance, [{"id": "", "start": end}])[0]),
        moved=Changes(**plan["changes"]) if "changes" in plan else None,
        frozen=tuple(plan.get("frozen", ())),
        rule_penalty=plan.get("rule_penalty"),
        **slack_of(plan),
    )


def slack_of(plan: Mapping[str, Any]) -> dict[str, Any]:
    """Return a plan's `risk` and `just_in_time` as a result has them. They are taken on trust."""
    try:
        return {
            "risk": Risk.of(plan["risk"]) if "risk" in plan else None,
            "just_in_time": JustInTime(**plan["just_in_time"]) if "just_in_time" in plan else None,
        }
    except (TypeError, KeyError, ValueError):
        raise InputError('the plan is damaged: its "risk" or "just_in_time" cannot be read') from None
