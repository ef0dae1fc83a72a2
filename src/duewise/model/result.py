"""What a solve returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from html import escape
from typing import Any, Literal, NamedTuple

import numpy as np

from duewise.model.certificate import Certificate, seal
from duewise.model.instance import Instance
from duewise.model.numbers import counted, percent, pretty
from duewise.model.schedule import ScheduledJob, Timing, for_json, say_moment

FORMAT = 1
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
        conflict: If infeasible, jobs whose deadlines cannot all be met, though any fewer can.
        reason: If infeasible, the conflict in words.
        interrupted: Whether Ctrl-C ended the search.
        history: Each improvement of the plan or the bound.
        project: Tells this project's calendar events from another's. A warm start hands it on.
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

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible"]:
        """`optimal` exactly when the penalty equals the lower bound."""
        if self.conflict:
            return "infeasible"
        return "optimal" if self.timing.penalty == self.bound else "feasible"

    @property
    def penalty(self) -> int | float | None:
        """The late jobs' penalties, summed; None if infeasible."""
        return None if self.conflict else self.instance.money(self.timing.penalty)

    @property
    def lower_bound(self) -> int | float | None:
        """No plan costs less than this; None if infeasible."""
        return None if self.conflict else self.instance.money(self.bound)

    @property
    def gap(self) -> float | None:
        """`(penalty - lower_bound) / penalty`; None if infeasible."""
        return None if self.conflict else relative_gap(self.timing.penalty, self.bound)

    @property
    def order(self) -> list[str]:
        """The ids in running order."""
        return [self.instance.ids[row] for row in self.timing.order.tolist()]

    @cached_property
    def schedule(self) -> list[ScheduledJob]:
        """Every job with its times, in running order."""
        return list(map(ScheduledJob, *self.timing.columns()))

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as JSON holds it."""
        instance, columns = self.instance, self.timing.columns()
        if instance.context.calendar:
            columns = [list(map(for_json, column)) for column in columns]
        fields = list(ScheduledJob._fields)
        if instance.context.names:
            fields.append("name")
            columns.append([instance.context.names[row] for row in self.timing.order.tolist()])
        certificate = self.certificate.to_dict()
        if self.bound_basis != "prices":
            bound = Fraction(self.bound, instance.arrays.penalty_scale)
            certificate["beyond"] = {
                "bound": str(bound),
                "seal": seal(instance.fingerprint, bound, self.bound_basis),
            }
        plan = {
            "format": FORMAT,
            "status": self.status,
            "method": self.method,
            "seconds": round(self.seconds, 4),
            "penalty": self.penalty,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "guarantee": self.guarantee,
            "bound_basis": self.bound_basis,
            "interrupted": self.interrupted,
            "fingerprint": instance.fingerprint,
            "project": self.project,
            "settings": dict(instance.context.settings),
            "schedule": [dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)],
            "certificate": certificate,
        }
        return plan | ({"conflict": list(self.conflict), "reason": self.reason} if self.conflict else {})

    def __str__(self) -> str:
        if self.penalty is None or self.lower_bound is None:
            return f"No plan meets every hard deadline. {self.reason}"
        late, jobs = int(np.count_nonzero(self.timing.late)), counted(len(self.instance), "job")
        if not late:
            return f"No job is late ({jobs}), so the penalty is 0. This is proven best."
        cost = f"{late:,} of {jobs} {'is' if late == 1 else 'are'} late, at a penalty of {pretty(self.penalty)}."
        if self.status == "optimal":
            return f"{cost} This is proven best."
        floor = pretty(self.lower_bound)
        return f"{cost} This is within {percent(self.gap or 0)} of the best: no plan costs less than {floor}."

    def __repr__(self) -> str:
        return f"<Result {self.status}: penalty={self.penalty}, lower_bound={self.lower_bound}>"

    def _repr_html_(self) -> str:
        rows = [("Job", "Start", "Finish", "Due", "")]
        for job in map(ScheduledJob, *self.timing.columns(slice(NOTEBOOK_ROWS))):
            times = say_moment(job.start), say_moment(job.finish), say_moment(job.due)
            rows.append((job.id, *times, "late" if job.late else ""))
        table = "".join(
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in zip(["th"] + ["td"] * len(rows), rows, strict=False)
        )
        more = len(self.timing.order) - NOTEBOOK_ROWS
        rest = f"<p>and {more:,} more in <code>.schedule</code></p>" if more > 0 else ""
        return f"<p><b>{escape(str(self))}</b></p><table>{table}</table>{rest}"
