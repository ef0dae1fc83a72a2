"""Why a job is late, or how safe it is."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np

from duewise.model.arrays import NEVER
from duewise.model.errors import listed, quoted
from duewise.model.instance import Instance
from duewise.model.minutes import say_minute
from duewise.model.numbers import money
from duewise.model.result import Result
from duewise.model.schedule import Moment, ScheduledJob, for_json, moment, say_span
from duewise.planning.latest import latest_of
from duewise.planning.racing import Race, race
from duewise.planning.solving import earliest_finish, plan_for, say_frozen, solved
from duewise.planning.variants import bound_by
from duewise.planning.waits import Stories, Wait, say_material, say_wait
from duewise.single.problem.reduction import inherited

TOLD_WAITS = 6
MAX_LATEST_JOBS = 100_000
"""On one resource, the latest start is left out past this, as it would take longer than the solve."""
RACE_SHARE = 0.25
"""Of a shop's second solve, the share that goes to finding the job's soonest finish."""
SOLVE_SHARE = 0.85
"""Each of the two solves gets this share of the time limit, so that both end within twice the limit."""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The answer of `explain`. Printing it gives `text`.

    Attributes:
        reason: `unreachable` if no plan has the job on time, `traded` if one has, None if it is on time;
            `undecided` if time ran out before either was shown.
        extra_penalty: How much more the best plan found with the job on time costs.
        extra_penalty_range: The least and the most that this can be between optimal plans.
        would_be_late: The jobs that turn late in that plan.
        earliest_finish: If late, the soonest that it can end, given what it needs and the hard deadlines. In a
            shop whose search ran out of time, the soonest that was found.
        slack: Working time from its finish to its due date.
        held_by: If on time, the later job whose date makes it run early.
        waits: The story of its finish, from the plan's start: what it and the steps before it waited for.
        latest_start: How late it may start in this plan before the cost rises; None if at any time.
    """

    id: str
    late: bool
    reason: Literal["unreachable", "traded", "undecided"] | None = None
    extra_penalty: int | float | None = None
    would_be_late: list[str] = field(default_factory=list)
    extra_penalty_range: tuple[int | float, int | float] | None = None
    finish: Moment
    due: Moment | None
    slack: int | float | None
    earliest_finish: Moment | None = None
    held_by: str | None = None
    waits: list[Wait] = field(default_factory=list)
    latest_start: Moment | None = None
    text: str

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise explain --json` prints it."""
        answer = {each.name: for_json(getattr(self, each.name)) for each in fields(self)}
        answer["waits"] = [wait._asdict() | {"behind": list(wait.behind)} for wait in self.waits]
        return answer | {"extra_penalty_range": self.extra_penalty_range and list(self.extra_penalty_range)}

    def __str__(self) -> str:
        return self.text


def explain(subject: Instance | Result, job: str, time_limit: float | None = 10, seed: int = 0) -> Explanation:
    """Explain one job of a plan, or the end of an order.

    An `Instance` is solved first; a late job takes one more solve. The plan's frozen jobs stay where they are.
    """
    instance = subject.instance if isinstance(subject, Result) else subject
    row = _row_of(instance, str(job))
    limit = time_limit and SOLVE_SHARE * time_limit
    result = plan_for(subject, limit, seed)
    found = _explained(result, row, limit, seed)
    return replace(found, text=found.text + say_frozen(result))


def _row_of(instance: Instance, name: str) -> int:
    """Return a job's row. An order stands for its one job that has a due date."""
    steps = [row for row, order in enumerate(instance.context.orders) if order == name]
    dated = [row for row in steps if instance.arrays.dues[row] != NEVER]
    return dated[0] if len(dated) == 1 and name not in instance.rows else instance.row_of(name)


def _explained(result: Result, row: int, limit: float | None, seed: int) -> Explanation:
    instance, timing, arrays = result.instance, result.timing, result.instance.arrays
    line = timing.lines(np.flatnonzero(timing.order == row))[0]
    facts: dict[str, Any] = {
        "id": line.id,
        "late": line.late,
        "finish": line.finish,
        "due": line.due,
        "slack": line.slack,
        "waits": Stories(timing, bool(result.just_in_time)).of(row),
    }
    opening = (
        f"{quoted(line.id)} is {'late' if line.late else 'on time'}: it finishes at {say_minute(line.finish)} and "
    )
    opening += (
        "has no due date."
        if line.due is None
        else f"is due {'by' if instance.context.calendar else 'at'} {say_minute(line.due)}."
    )
    is_shop = bool(arrays.beyond_one_resource)
    if is_shop or len(instance) <= MAX_LATEST_JOBS:
        facts["latest_start"] = latest_of(timing, np.array([row])).starts[0]
    if is_shop and line.late:
        opening += _story(instance, facts["waits"])
    if not line.late:
        holder, text = _holder(result, row, line)
        materials = (say_material(instance, wait.job) for wait in facts["waits"] if wait.cause == "material")
        text += "".join(f" {own}." for own in materials if own)
        return Explanation(**facts, extra_penalty=0, extra_penalty_range=(0, 0), held_by=holder, text=opening + text)

    needed = arrays.precedence.closure([row])
    if is_shop:
        first = race(instance, row, result, limit and RACE_SHARE * limit, seed)
        return _in_shop(result, first, row, limit and (1 - RACE_SHARE) * limit, seed, facts, opening)
    soonest = int(earliest_finish(arrays.durations, inherited(arrays.precedence, arrays.deadlines), needed))
    facts["earliest_finish"] = moment(instance, soonest)
    if soonest > arrays.dues[row]:
        before = ["what it needs"] * (len(needed) > 1) + ["the jobs with hard deadlines"] * int(
            soonest > arrays.durations[needed].sum()
        )
        place = f"right after {' and '.join(before)}" if before else "first"
        text = f" No plan can have it on time: even done {place}, it ends at {say_minute(facts['earliest_finish'])}."
        return Explanation(**facts, reason="unreachable", text=opening + text)

    forced = solved(bound_by(instance, row, arrays.dues[row]), limit, seed=seed, warm_start=result)
    return _traded(result, forced, facts, opening)


def _story(instance: Instance, waits: list[Wait]) -> str:
    """Tell the longest waits in the order in which they came, and the work in one sum."""
    longest = sorted((wait for wait in waits if wait.cause != "work"), key=lambda wait: -wait.time)[:TOLD_WAITS]
    steps = [wait for wait in waits if wait.cause == "work"]
    work = say_span(instance, sum(wait.time for wait in steps))
    lines = [say_wait(instance, wait) for wait in waits if wait in longest or _is_for_material(instance, wait)]
    lines.append(f"it and the steps before it take {work}" if len(steps) > 1 else f"it takes {work}")
    return "".join(f"\n- {line}" for line in lines) + "\n"


def _is_for_material(instance: Instance, wait: Wait) -> bool:
    return wait.cause == "material" and wait.job in instance.context.materials


def _in_shop(
    result: Result, first: Race, row: int, limit: float | None, seed: int, facts: dict[str, Any], opening: str
) -> Explanation:
    """Decide between `unreachable` and `traded`, given the plan in which the job ends soonest."""
    instance, due = result.instance, int(result.instance.arrays.dues[row])
    soonest = first.result if first.result.planned else result
    forced = solved(bound_by(instance, row, due), limit, seed=seed, warm_start=soonest)
    if forced.planned and forced.timing.finishes[row] < soonest.timing.finishes[row]:
        soonest = forced
    facts["earliest_finish"] = soonest.timing.finish_moments([row])[0]
    if forced.planned:
        return _traded(result, forced, facts, opening)
    when = say_minute(facts["earliest_finish"])
    if forced.conflict or first.bound > due:
        how = "even put before all else, it ends at" if first.proven else "the soonest finish that was found is"
        return Explanation(**facts, reason="unreachable", text=f"{opening}No plan can have it on time: {how} {when}.")
    text = (
        f"In the time given, no plan was found that has it on time, nor a proof that none does. The soonest was {when}."
    )
    return Explanation(**facts, reason="undecided", text=opening + text)


def _traded(result: Result, forced: Result, facts: dict[str, Any], opening: str) -> Explanation:
    instance, timing = result.instance, result.timing
    extra = forced.timing.penalty - timing.penalty
    low, high = max(forced.bound - timing.penalty, 0), forced.timing.penalty - result.bound
    victims = [
        instance.ids[other] for other in timing.order[(forced.timing.late & ~timing.late)[timing.order]].tolist()
    ]
    amount = money(instance.money(max(extra, 0)))
    text = " " * (opening[-1] != "\n") + f"It was traded for others. Keeping it on time costs {amount} more"
    text += (
        ""
        if low == high
        else f" in the best plan found (proven: between {money(instance.money(low))} and {money(instance.money(high))})"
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
        return None, text + (f" Its own hard deadline is {say_minute(line.effective_due)}." if own_deadline else "")
    tight = timing.effective_dues[graph.dependants] == date
    following = dict(zip(graph.needs[tight].tolist(), graph.dependants[tight].tolist(), strict=True))
    while timing.promises[row] != date:
        row = following[row]
    holder = instance.ids[row]
    return (
        holder,
        f"{text} It is held early by {quoted(holder)}, "
        f"which needs it and must end by {say_minute(line.effective_due)}.",
    )
