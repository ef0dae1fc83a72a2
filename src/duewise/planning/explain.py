"""Why a job is late, or how safe it is."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from duewise.model.errors import listed, quoted
from duewise.model.instance import Instance
from duewise.model.numbers import pretty
from duewise.model.result import Result
from duewise.model.schedule import Moment, ScheduledJob, for_json, moment, say_moment, say_span
from duewise.planning.solving import earliest_finish, plan_for, solved
from duewise.single.problem.reduction import inherited

SOLVE_SHARE = 0.85
"""Each of the two solves gets this share of the time limit, so that both end within twice the limit."""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The answer of `explain`. Printing it gives `text`.

    Attributes:
        reason: `unreachable` if no plan has the job on time, `traded` if one has, None if it is on time.
        extra_penalty: How much more the best plan found with the job on time costs.
        extra_penalty_range: The least and the most that this can be between optimal plans.
        would_be_late: The jobs that turn late in that plan.
        earliest_finish: If late, the soonest that it can end, given what it needs and the hard deadlines.
        slack: Working time from its finish to its due date.
        held_by: If on time, the later job whose date makes it run early.
    """

    id: str
    late: bool
    reason: Literal["unreachable", "traded"] | None = None
    extra_penalty: int | float | None = None
    would_be_late: list[str] = field(default_factory=list)
    extra_penalty_range: tuple[int | float, int | float] | None = None
    finish: Moment
    due: Moment | None
    slack: int | float | None
    earliest_finish: Moment | None = None
    held_by: str | None = None
    text: str

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise explain --json` prints it."""
        answer = {each.name: for_json(getattr(self, each.name)) for each in fields(self)}
        return answer | {"extra_penalty_range": self.extra_penalty_range and list(self.extra_penalty_range)}

    def __str__(self) -> str:
        return self.text


def explain(subject: Instance | Result, job: str, time_limit: float | None = 10, seed: int = 0) -> Explanation:
    """Explain one job of a plan. An `Instance` is solved first; a late job takes one more solve."""
    instance = subject.instance if isinstance(subject, Result) else subject
    row, limit = instance.row_of(str(job)), time_limit and SOLVE_SHARE * time_limit
    result = plan_for(subject, limit, seed)
    timing, arrays = result.timing, instance.arrays
    line = timing.lines(np.flatnonzero(timing.order == row))[0]
    facts: dict[str, Any] = {
        "id": line.id,
        "late": line.late,
        "finish": line.finish,
        "due": line.due,
        "slack": line.slack,
    }
    opening = (
        f"{quoted(line.id)} is {'late' if line.late else 'on time'}: it finishes at {say_moment(line.finish)} and "
    )
    opening += (
        "has no due date."
        if line.due is None
        else f"is due {'by' if instance.context.calendar else 'at'} {say_moment(line.due)}."
    )
    if not line.late:
        holder, text = _holder(result, row, line)
        return Explanation(**facts, extra_penalty=0, extra_penalty_range=(0, 0), held_by=holder, text=opening + text)

    needed = arrays.precedence.closure([row])
    soonest = int(earliest_finish(arrays.durations, inherited(arrays.precedence, arrays.deadlines), needed))
    facts["earliest_finish"] = moment(instance, soonest)
    if soonest > arrays.dues[row]:
        before = ["what it needs"] * (len(needed) > 1) + ["the jobs with hard deadlines"] * int(
            soonest > arrays.durations[needed].sum()
        )
        first = f"right after {' and '.join(before)}" if before else "first"
        text = f" No plan can have it on time: even done {first}, it ends at {say_moment(facts['earliest_finish'])}."
        return Explanation(**facts, reason="unreachable", text=opening + text)

    deadlines = arrays.deadlines.copy()
    deadlines[row] = min(deadlines[row], arrays.dues[row])
    forced = solved(instance.changed(deadlines=deadlines), limit, seed=seed, warm_start=result)
    extra = forced.timing.penalty - timing.penalty
    low, high = max(forced.bound - timing.penalty, 0), forced.timing.penalty - result.bound
    victims = [
        instance.ids[other] for other in timing.order[(forced.timing.late & ~timing.late)[timing.order]].tolist()
    ]
    amount = pretty(instance.money(max(extra, 0)))
    text = f" It was traded for others. Keeping it on time costs {amount} more"
    text += (
        ""
        if low == high
        else " in the best plan found, "
        f"and between {pretty(instance.money(low))} and {pretty(instance.money(high))} more at the optimum"
    )
    text += f"; {listed(victims)} would be late instead." if victims else "; no other job turns late."
    span = instance.money(low), instance.money(high)
    return Explanation(
        **facts,
        reason="traded",
        extra_penalty=instance.money(max(extra, 0)),
        extra_penalty_range=span,
        would_be_late=victims,
        text=opening + text,
    )


def _holder(result: Result, row: int, line: ScheduledJob) -> tuple[str | None, str]:
    """Return the job that an on-time job inherits its date from, and a sentence on its slack."""
    instance, timing = result.instance, result.timing
    graph, date = instance.arrays.precedence, timing.effective_dues[row]
    text = "" if line.slack is None else f" Its slack is {say_span(instance, line.slack)}."
    if date == timing.promises[row]:
        own_deadline = date < instance.arrays.dues[row]
        return None, text + (f" Its own hard deadline is {say_moment(line.effective_due)}." if own_deadline else "")
    tight = timing.effective_dues[graph.dependants] == date
    following = dict(zip(graph.needs[tight].tolist(), graph.dependants[tight].tolist(), strict=True))
    while timing.promises[row] != date:
        row = following[row]
    holder = instance.ids[row]
    return (
        holder,
        f"{text} It is held early by {quoted(holder)}, "
        f"which needs it and must end by {say_moment(line.effective_due)}.",
    )
