"""Judges every claim of a saved plan, or prices a plain order."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.checking.bound import certified_bound
from duewise.checking.order import is_conflict, order_problems
from duewise.model.certificate import seal
from duewise.model.errors import MAX_LISTED, listed, quoted
from duewise.model.instance import Instance
from duewise.model.numbers import exact
from duewise.model.result import Result, relative_gap
from duewise.model.saved import Plan, plan_ids
from duewise.model.schedule import ScheduledJob, Timing, for_json

MAX_PRICES = 10_000
MAX_RATIONAL_LENGTH = 100
MAX_DENOMINATOR = 10**1000


@dataclass(frozen=True)
class Verdict:
    """What `check` found.

    Attributes:
        penalty: What the order really costs; None if it is no plan.
        certified_bound: The bound that was proven again; None if the order or the certificate is unsound.
    """

    valid: bool
    penalty: int | float | None
    certified_bound: int | float | None
    problems: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as `duewise check --json` prints it."""
        return asdict(self)


def check(instance: Instance, plan: Plan) -> Verdict:
    """Check a `Result`, its `to_dict()`, or a list of ids in running order, against `instance`."""
    plan = plan.to_dict() if isinstance(plan, Result) else plan
    ids = plan_ids(plan)
    claims = plan if isinstance(plan, Mapping) else {}
    problems = []
    if claims.get("fingerprint", instance.fingerprint) != instance.fingerprint:
        problems.append("the plan was made for another instance: the jobs or the calendar differ")
    penalty = bound = None
    try:
        if claims.get("status") == "infeasible":
            if ids or not is_conflict(instance, _rows(instance, claims.get("conflict"), "the conflict")):
                problems.append("the plan says infeasible, but its conflict does not show that")
            problems += [
                f"an infeasible plan has no {field}"
                for field in ("penalty", "lower_bound", "gap", "guarantee")
                if claims.get(field) is not None
            ]
        else:
            timing = Timing(instance, np.array(_rows(instance, ids, "the plan"), np.int64))
            faults = order_problems(timing)
            problems += faults
            if not faults:
                penalty = instance.money(timing.penalty)
                problems += _schedule_problems(timing, claims.get("schedule", ()))
                proven = _prove(instance, claims.get("certificate", {"prices": []}))
                bound = instance.money(proven)
                problems += _figure_problems(timing, claims, proven)
    except ValueError as error:
        problems.append(str(error))
    return Verdict(not problems, penalty, bound, problems)


def _rows(instance: Instance, ids: Any, where: str) -> list[int]:
    if not isinstance(ids, list) or not all(isinstance(id, str) for id in ids):
        raise ValueError(f"{where} is not a list of ids")
    unknown = [id for id in ids if id not in instance.rows]
    if unknown:
        raise ValueError(f"{where} names jobs that the instance does not have: {listed(unknown)}")
    return [instance.rows[id] for id in ids]


def _schedule_problems(timing: Timing, lines: Iterable[Any]) -> list[str]:
    problems = []
    for line, truth in zip(lines, zip(*timing.columns(), strict=True), strict=False):
        for field, value in zip(ScheduledJob._fields, truth, strict=True) if isinstance(line, Mapping) else ():
            if field in line and line[field] != for_json(value):
                problems.append(
                    f"{quoted(truth[0])}: {field} is {for_json(value)}, but the plan says {quoted(line[field])}"
                )
        if len(problems) >= MAX_LISTED:
            break
    return problems


def _rational(value: Any) -> Fraction:
    if not (isinstance(value, str) and "/" in value):
        return Fraction(exact(value))
    top, _, bottom = value.partition("/")
    if len(value) > MAX_RATIONAL_LENGTH or not int(bottom):
        raise ValueError(f"{quoted(value)} is not a usable fraction")
    return Fraction(int(top), int(bottom))


def _prove(instance: Instance, certificate: Any) -> int:
    try:
        rows = certificate["prices"]
        if len(rows) > MAX_PRICES:
            raise ValueError(f"it has more than {MAX_PRICES:,} prices")
        prices = [(_rational(date), _rational(price)) for date, price in rows]
        common = 1
        for _, price in prices:
            common = math.lcm(common, price.denominator)
            if common > MAX_DENOMINATOR:
                raise ValueError("its prices have no common denominator of usable size")
        return certified_bound(instance, prices, _rows(instance, certificate.get("unreachable", []), "it"))
    except (TypeError, KeyError):
        raise ValueError("the certificate is unsound: it needs a list of [date, price] pairs") from None
    except ValueError as error:
        raise ValueError(f"the certificate is unsound: {error}") from None


def _figure_problems(timing: Timing, claims: Mapping[str, Any], proven: int) -> Iterator[str]:
    instance = timing.instance
    penalty, certified = instance.money(timing.penalty), instance.money(proven)
    certificate = claims.get("certificate", {})
    if claims.get("penalty", penalty) != penalty:
        yield f"the penalty is {penalty}, but the plan says {quoted(claims['penalty'])}"
    if _figure(certificate, "bound", 0) > certified:
        yield f"the prices prove {certified}, but the certificate says {certificate['bound']}"

    supported, beyond = certified, certificate.get("beyond")
    if isinstance(beyond, Mapping):
        sealed = _rational(beyond.get("bound"))
        if beyond.get("seal") == seal(instance.fingerprint, sealed, str(claims.get("bound_basis"))):
            supported = max(certified, float(sealed))
    bound = _figure(claims, "lower_bound", certified)
    if bound > min(supported, penalty):
        yield f"the plan says lower_bound {bound}, but its evidence reaches only {min(supported, penalty)}"
    status = "optimal" if bound == penalty else "feasible"
    if claims.get("status", status) != status:
        yield f"penalty {penalty} and lower_bound {bound} make it {status}, not {quoted(claims['status'])}"
    gap = relative_gap(penalty, bound)
    if not math.isclose(_figure(claims, "gap", gap), gap, abs_tol=1e-9):
        yield f"the gap is {gap}, but the plan says {claims['gap']}"
    if claims.get("guarantee") is not None and penalty > _figure(claims, "guarantee", 1) * bound:
        yield f"penalty {penalty} is more than guarantee {claims['guarantee']} times lower_bound {bound}"
    if claims.get("conflict"):
        yield "the plan meets every deadline, yet names a conflict"


def _figure(claims: Mapping[str, Any], field: str, default: float) -> float:
    value = claims.get(field, default)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e30:
        raise ValueError(f"{field} is {quoted(value)}, which is not a usable number")
    return value
