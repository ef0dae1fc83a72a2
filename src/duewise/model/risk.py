"""What becomes of a plan when durations vary, and what planning it just in time has saved."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, NamedTuple

from duewise.model.errors import quoted
from duewise.model.numbers import counted, money, pretty
from duewise.model.schedule import Moment, for_json, say_moment

SAFE = 0.8
"""An order that is planned on time is at risk if its chance is lower."""


class Chance(NamedTuple):
    """A job with a date: how likely it is to keep that, and by when it ends in half and in 90% of the runs.

    `order` is the name of the order that it belongs to, or else its id.
    """

    id: str
    on_time: float
    finish_50: Moment
    finish_90: Moment
    late_as_planned: bool
    order: str

    @property
    def is_at_risk(self) -> bool:
        """Whether the plan has it on time, and that is not safe."""
        return not self.late_as_planned and self.on_time < SAFE


class Cause(NamedTuple):
    """A job or a resource, and its share in what makes jobs late."""

    id: str
    share: float


@dataclass(frozen=True, kw_only=True)
class Risk:
    """The answer of `risk`. Its figures are estimates from so many `runs`, and have only the digits that those support.

    Attributes:
        spread: That of the jobs that have none of their own.
        has_own_spreads: Whether any job has one.
        error: The standard error of `expected_penalty`.
        planned_penalty, tight_penalty: The cost with the durations as given; and, for a plan that was made with a
            spread, the expected cost of the best plan found for those durations.
        finish_50, finish_90: By when all the work is done in half, and in 90%, of the runs.
        causes: The jobs whose running long holds up late jobs most, each with its share of all such time.
        resources: Those on which that holding up happens, likewise.
        breaks: For each of `deadline`, `pin` and `max_lag` that the jobs have, the share of the runs that break one.
    """

    spread: float
    has_own_spreads: bool = False
    runs: int
    seed: int
    expected_penalty: int | float
    error: int | float
    planned_penalty: int | float
    tight_penalty: int | float | None = None
    finish_50: Moment
    finish_90: Moment
    jobs: Sequence[Chance]
    causes: Sequence[Cause]
    resources: Sequence[Cause]
    breaks: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise risk --json` prints it."""
        found = {name: for_json(value) for name, value in vars(self).items()}
        for name in ("jobs", "causes", "resources"):
            found[name] = [{key: for_json(own) for key, own in each._asdict().items()} for each in found[name]]
        return found | {"breaks": dict(self.breaks)}

    @classmethod
    def of(cls, saved: Mapping[str, Any]) -> "Risk":
        """Return the answer whose `to_dict` this is."""

        def with_moments(fields: Mapping[str, Any]) -> dict[str, Any]:
            dates = (name for name in ("finish_50", "finish_90") if isinstance(fields[name], str))
            return {**fields, **{name: datetime.fromisoformat(fields[name]) for name in dates}}

        lists: dict[str, Any] = {name: [Cause(**each) for each in saved[name]] for name in ("causes", "resources")}
        lists["jobs"] = [Chance(**with_moments(each)) for each in saved["jobs"]]
        return cls(**with_moments(saved) | lists)

    @property
    def headline(self) -> str:
        """The expected cost, or with no dates the finish, in a sentence."""
        if not self.jobs:
            likely, safe = say_moment(self.finish_50), say_moment(self.finish_90)
            return f"{self._varying}, the work is likely done by {likely}, and with a chance of 90% by {safe}."
        text = f"{self._varying}, expect lateness to cost about {self._say_mean(self.expected_penalty)}"
        if self.tight_penalty is None:
            return f"{text}, against {money(self.planned_penalty)} as planned."
        tight = self._say_mean(self.tight_penalty)
        if self.expected_penalty > self.tight_penalty + 2 * self.error:
            return f"{text}, against {tight} if all work starts at once."
        saving = int(100 * (1 - self.expected_penalty / self.tight_penalty)) if self.tight_penalty else 0
        if saving <= 0:
            return f"{text}. No plan with slack was found that does better than the tight one."
        return f"{text}: {saving}% less than the {tight} of a tight plan."

    @property
    def noun(self) -> str:
        """What has the dates: `order` or `job`."""
        return "order" if any(job.order != job.id for job in self.jobs) else "job"

    @property
    def _varying(self) -> str:
        if self.has_own_spreads:
            return f"With each job's own spread, or else {say_share(self.spread)}"
        return f"If durations vary by {say_share(self.spread)}"

    def _say_mean(self, cost: float) -> str:
        """Write a mean cost. One that is rounded to tenths is not filled up to cents."""
        return pretty(cost) if self.error >= 0.1 and cost < 1_000 else money(cost)

    @property
    def warnings(self) -> list[str]:
        """What is at risk, in a sentence each."""
        late = {job.order for job in self.jobs if job.late_as_planned}
        promised = {job.order for job in self.jobs} - late
        at_risk = {job.order for job in self.jobs if job.is_at_risk} - late
        lines = []
        if at_risk:
            kept = counted(len(promised), self.noun)
            lines.append(f"At risk, with a chance below {SAFE:.0%}: {len(at_risk):,} of the {kept} planned on time.")
        rules = {"deadline": "A hard deadline", "pin": "A fixed or frozen start", "max_lag": "A longest wait"}
        for name, share in self.breaks.items():
            often = say_share(share) if share else "none"
            lines.append(f"{rules[name]} breaks in {often} of {counted(self.runs, 'run')}.")
        return lines

    def __str__(self) -> str:
        lines = [self.headline, *self.warnings]
        for causes, opening in ((self.resources, "The delays arise most on"), (self.causes, "Most come from")):
            if causes:
                lines.append(f"{opening} {', '.join(f'{quoted(id)} ({say_share(own)})' for id, own in causes[:3])}.")
        return "\n".join(lines)


@dataclass(frozen=True)
class JustInTime:
    """A plan whose work was moved later. Times are working time, in the instance's unit.

    Attributes:
        margin: How long before their dates orders were to end.
        waiting, waiting_before: The time that finished jobs lie waiting for their next step or their date, in all.
    """

    margin: int | float
    waiting: int | float
    waiting_before: int | float

    def to_dict(self) -> dict[str, Any]:
        """Return it as a plan holds it."""
        return asdict(self)


def say_share(share: float) -> str:
    """Write a share in percent, with no more digits than it has."""
    return f"{round(100 * share, 2):g}%"
