"""What a solve returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from html import escape
from typing import Any, Literal, NamedTuple

from duewise.model.certificate import Certificate, seal
from duewise.model.changes import Changes
from duewise.model.errors import printable
from duewise.model.formats import format_of
from duewise.model.instance import Instance
from duewise.model.risk import JustInTime, Risk
from duewise.model.schedule import Moment, ScheduledJob, Timing, for_json, moment, say_crew, say_moment
from duewise.model.verdict import verdict_of

NOTEBOOK_ROWS = 30


def relative_gap(penalty: float, bound: float) -> float:
    """Return `(penalty - bound) / penalty`, or 0 at penalty 0."""
    return (penalty - bound) / penalty if penalty else 0.0


class Progress(NamedTuple):
    """The best plan and bound, some seconds into a solve."""

    seconds: float
    penalty: int | float
    lower_bound: int | float

    @property
    def gap(self) -> float:
        """The share of the penalty that is not proven unavoidable."""
        return relative_gap(self.penalty, self.lower_bound)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A plan and a bound on how much better any plan can be, or the reason that there is no plan.

    Attributes:
        method: The method that found the plan or its proof.
        guarantee: The worst-case factor against the optimum that is promised, if any.
        bound_basis: What `lower_bound` rests on. It is `prices` where the certificate proves all of it.
        conflict: If infeasible, jobs whose deadlines, pins or other rules cannot all be met.
        reason: If there is no plan, why, in words.
        interrupted: Whether Ctrl-C, or `stop`, ended the search.
        history: Each improvement of the plan or the bound.
        project: Tells this project's calendar events from another's. A warm start hands it on.
        moved: After a warm start, what has changed from that plan.
        frozen: The jobs that were kept as the warm start had them. The bound is for the plans that keep them.
        rule_penalty: In a shop, what it costs to do the most urgent job first, if that was tried and keeps every rule.
        risk: If durations vary, what to expect. The other figures are for the durations as given.
        just_in_time: If work was moved later, what that saved.
        timing, bound, earliest_end: The plan and its bounds in ticks, for duewise's own packages.
    """

    instance: Instance
    method: str
    seconds: float
    guarantee: float | None = None
    certificate: Certificate = field(default_factory=Certificate)
    bound_basis: str = "prices"
    conflict: tuple[str, ...] = ()
    reason: str = ""
    interrupted: bool = False
    history: tuple[Progress, ...] = ()
    project: str = ""
    timing: Timing
    bound: int = 0
    earliest_end: int | None = None
    moved: Changes | None = None
    frozen: tuple[str, ...] = ()
    rule_penalty: int | float | None = None
    risk: Risk | None = None
    just_in_time: JustInTime | None = None

    @property
    def planned(self) -> bool:
        """Whether there is a plan."""
        return len(self.timing.order) == len(self.instance)

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown"]:
        """`optimal` exactly when the penalty equals the lower bound. `unknown` has no plan, and no proof of none."""
        if not self.planned:
            return "infeasible" if self.conflict else "unknown"
        return "optimal" if self.timing.penalty == self.bound else "feasible"

    @property
    def penalty(self) -> int | float | None:
        """The whole cost of lateness; None if there is no plan."""
        return self.instance.money(self.timing.penalty) if self.planned else None

    @property
    def lower_bound(self) -> int | float | None:
        """No plan costs less than this; None if there is no plan."""
        return self.instance.money(self.bound) if self.planned else None

    @property
    def gap(self) -> float | None:
        """`(penalty - lower_bound) / penalty`; None if there is no plan."""
        return relative_gap(self.timing.penalty, self.bound) if self.planned else None

    @property
    def finish(self) -> Moment | None:
        """When the last job ends; None if there is no plan."""
        return self.timing.finish_moment if self.planned else None

    @property
    def finish_bound(self) -> Moment | None:
        """If no job has a date, a time before which no plan ends."""
        if self.earliest_end is None or not self.planned:
            return None
        return self.finish if self.earliest_end == self.timing.finish else moment(self.instance, self.earliest_end)

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading assumed."""
        return self.instance.notes

    @property
    def order(self) -> list[str]:
        """The ids in order of start."""
        return [self.instance.ids[row] for row in self.timing.order.tolist()]

    @cached_property
    def schedule(self) -> list[ScheduledJob]:
        """Every job with its times, in order of start."""
        return self.timing.lines()

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as JSON holds it."""
        instance, context = self.instance, self.instance.context
        number = format_of(self.timing, has_frozen=bool(self.frozen), certificate=self.certificate)
        if self.just_in_time and not instance.arrays.beyond_one_resource:
            number = 3
        plan = {
            "format": number,
            "status": self.status,
            "method": self.method,
            "seconds": round(self.seconds, 4),
            "penalty": self.penalty,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "guarantee": self.guarantee,
            "bound_basis": self.bound_basis,
            "interrupted": self.interrupted,
            "finish": for_json(self.finish),
            "finish_bound": for_json(self.finish_bound),
            "notes": list(map(str, self.notes)),
            "caveats": list(map(str, instance.caveats)),
            "doubts": list(map(str, instance.doubts)),
            "fingerprint": instance.fingerprint,
            "project": self.project,
            "settings": dict(context.settings) | ({} if number == 1 else dict(context.resolved)),
            "schedule": self._lines(),
            "certificate": self.certificate.to_dict() | self._sealed(),
        }
        plan |= {"frozen": list(self.frozen)} if self.frozen else {}
        plan |= {} if self.rule_penalty is None else {"rule_penalty": self.rule_penalty}
        plan |= {"risk": self.risk.to_dict()} if self.risk else {}
        plan |= {"just_in_time": self.just_in_time.to_dict()} if self.just_in_time else {}
        plan |= {"changes": self.moved.to_dict()} if self.moved else {}
        return plan | ({} if self.planned else {"conflict": list(self.conflict), "reason": self.reason})

    def _lines(self) -> list[dict[str, Any]]:
        instance, columns = self.instance, self.timing.columns()
        starts = columns["start"]
        units = columns.pop("units")
        for name in ("setup", "batch"):
            if not any(columns[name]):
                del columns[name]
        if instance.context.calendar:
            columns |= {
                name: list(map(for_json, columns[name])) for name in ("start", "finish", "due", "effective_due")
            }
        if instance.context.names:
            columns["name"] = [instance.context.names[row] for row in self.timing.order.tolist()]
        lines = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for line, own in zip(lines, units, strict=True) if any(units) else ():
            line |= {"units": own} if own else {}
        for line, start in zip(lines, starts, strict=True) if instance.context.calendar else ():
            if start.fold and not start.tzinfo:  # The clocks show this time twice, and the second is meant.
                line["fold"] = 1
        return lines

    def _sealed(self) -> dict[str, Any]:
        """Return what a search has proven beyond the certificate, with its checksum."""
        claim: object = Fraction(self.bound, self.instance.arrays.penalty_scale)
        if self.conflict:
            claim = sorted(self.conflict)
        elif self.instance.arrays.undated:
            claim = self.earliest_end
        if self.bound_basis == "prices":
            return {}
        return {
            "beyond": {
                "bound": str(claim),
                "seal": seal(self.instance.fingerprint + "".join(self.frozen), claim, self.bound_basis),
            }
        }

    @property
    def verdict(self) -> str:
        """The answer in a sentence or two. While the reading is in doubt, it says so."""
        return verdict_of(self)

    def __str__(self) -> str:
        return "\n".join([self.verdict, *(f"Mind: {printable(caveat)}" for caveat in self.instance.caveats)])

    def __repr__(self) -> str:
        return f"<Result {self.status}: penalty={self.penalty}, lower_bound={self.lower_bound}>"

    def _repr_html_(self) -> str:
        rows = [("Job", "Resource", "Start", "Finish", "Due", "")]
        for job in self.timing.lines(slice(NOTEBOOK_ROWS)):
            times = say_moment(job.start), say_moment(job.finish), say_moment(job.due)
            rows.append((job.id, say_crew(self.instance, job), *times, "late" if job.late else ""))
        table = "".join(
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in zip(["th"] + ["td"] * len(rows), rows, strict=False)
        )
        more = len(self.timing.order) - NOTEBOOK_ROWS
        rest = f"<p>and {more:,} more in <code>.schedule</code></p>" if more > 0 else ""
        return f"<p><b>{escape(str(self))}</b></p><table>{table}</table>{rest}"
