"""Judges every claim of a saved plan, or prices a plain order."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.checking.conflicts import earliest_end, find_overload, is_conflict, misfits
from duewise.checking.held import held_problems, respelled
from duewise.checking.lines import may_idle, timing_of
from duewise.checking.prices import certified_bound
from duewise.checking.rules import plan_problems, roll_call
from duewise.checking.tariff import tariff_bound, unavoidable
from duewise.model.certificate import Tariff, seal
from duewise.model.errors import MAX_LISTED, listed, quoted
from duewise.model.freezing import frozen
from duewise.model.grains import in_grains, only_for
from duewise.model.instance import Instance
from duewise.model.numbers import counted, exact
from duewise.model.result import Result, relative_gap
from duewise.model.saved import Plan, plan_lines, start_ticks
from duewise.model.schedule import Timing, for_json, moment

MAX_PRICES = 10_000
MAX_RATIONAL_LENGTH = 100
MAX_DENOMINATOR = 10**1000


EARLIER_READING = (
    "The plan is checked as the {release} release read this table. It is now read differently, so plan again with "
    "duewise solve --warm-start; duewise inspect shows today's reading."
)


@dataclass(frozen=True)
class Verdict:
    """What `check` found.

    Attributes:
        penalty: What the plan really costs; None if it is no plan.
        certified_bound: No plan of the instance costs less; None if the plan or the certificate is unsound.
        notes: What the verdict must be read with.
        conditional_bound: If the plan sets conditions of its own, such as frozen jobs, no plan that keeps them costs
            less. `notes` names them.
    """

    valid: bool
    penalty: int | float | None
    certified_bound: int | float | None
    problems: list[str]
    notes: tuple[str, ...] = ()
    conditional_bound: int | float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as `duewise check --json` prints it."""
        found = asdict(self) | {"notes": list(self.notes)}
        if not self.notes:
            del found["notes"]
        if self.conditional_bound is None:
            del found["conditional_bound"]
        return found


def as_planned(instance: Instance, plan: Plan) -> Instance:
    """Return the instance; or its table as an earlier release had it, if the plan was made for that."""
    if not isinstance(plan, Mapping) or plan.get("fingerprint") == instance.fingerprint:
        return instance
    number = plan.get("format")
    earlier = instance.as_of_format(number) if number in (1, 2) else None
    return earlier if earlier is not None and earlier.fingerprint == plan.get("fingerprint") else instance


def check(instance: Instance, plan: Plan) -> Verdict:
    """Check a `Result`, its `to_dict()`, or a list of ids in running order, against `instance`."""
    plan = plan.to_dict() if isinstance(plan, Result) else plan
    lines = plan_lines(plan)
    claims = plan if isinstance(plan, Mapping) else {}
    planned = as_planned(instance, claims)
    notes = (
        [EARLIER_READING.format(release="first" if claims.get("format") == 1 else "second")]
        if planned.context.outdated
        else []
    )
    problems = []
    if claims.get("fingerprint", planned.fingerprint) != planned.fingerprint:
        corrected = ", or a misreading of the table has been corrected since" if claims.get("format") == 1 else ""
        problems.append(f"the plan was made for another instance: the jobs or the calendar differ{corrected}")
    penalty = certified = conditional = None
    try:
        if claims.get("status") == "unknown":
            problems.append("it holds no plan: time ran out before one met every deadline")
        elif claims.get("status") == "infeasible":
            problems += _conflict_problems(planned, claims, notes)
        elif timing := _sound_timing(planned, lines, may_idle(claims), problems):
            penalty = planned.money(timing.penalty)
            if claims or "start" in next(iter(lines), ()):
                is_earlier = claims.get("format") in (1, 2)
                problems += _line_problems(timing, respelled(timing, lines, notes) if is_earlier else lines)
            limited = _with_frozen(timing, claims, notes)
            proven = _prove(limited, claims.get("certificate", {"prices": []}))
            certified = planned.money(proven)
            if limited is not planned or planned.context.outdated:
                conditional = certified
                certified = min(bound_for(instance, claims), conditional)
            problems += [*_figure_problems(timing, claims, proven), *_finish_problems(timing, limited, claims)]
    except ValueError as error:
        problems.append(str(error))
    return Verdict(not problems, penalty, certified, problems, tuple(notes), conditional)


def bound_for(instance: Instance, claims: Mapping[str, Any]) -> int | float:
    """Return what a plan's prices prove for an instance that they were not made for. Any prices prove something."""
    try:
        return instance.money(_prove(instance, claims.get("certificate")))
    except ValueError:
        return instance.money(_prove(instance, {"prices": []}))


def _sound_timing(
    instance: Instance, lines: Sequence[Mapping[str, Any]], idles: bool, problems: list[str]
) -> Timing | None:
    """Return the plan if it keeps every rule, and otherwise add to `problems`."""
    rows = np.array(_rows(instance, [line["id"] for line in lines], "the plan"), np.int64)
    if faults := roll_call(instance, rows):
        problems += faults
        return None
    timing = timing_of(instance, rows, lines, idles)
    faults = plan_problems(timing) or held_problems(timing)
    problems += faults
    return None if faults else timing


def _with_frozen(timing: Timing, claims: Mapping[str, Any], notes: list[str]) -> Instance:
    """Return the instance in which the jobs that a plan calls frozen are pinned."""
    kept = np.unique(np.array(_rows(timing.instance, claims.get("frozen", []), "the frozen part"), np.int64))
    if not len(kept):
        return timing.instance
    notes.append(f"The plan's own bound and status are for the plans that keep its {counted(len(kept), 'frozen job')}.")
    return frozen(timing.instance, kept, timing.starts[kept], timing.modes[kept])[0]


def _rows(instance: Instance, ids: Any, where: str) -> list[int]:
    if not isinstance(ids, list) or not all(isinstance(id, str) for id in ids):
        raise ValueError(f"{where} is not a list of ids")
    unknown = [id for id in ids if id not in instance.rows]
    if unknown:
        raise ValueError(f"{where} names jobs that the instance does not have: {listed(unknown)}")
    return [instance.rows[id] for id in ids]


def _is_sealed(instance: Instance, claims: Mapping[str, Any], claim: object) -> bool:
    """Say whether a search vouched for a claim that counting and prices do not prove."""
    certificate = claims.get("certificate")
    beyond = certificate.get("beyond") if isinstance(certificate, Mapping) else None
    expected = seal(
        instance.fingerprint + "".join(map(str, claims.get("frozen") or ())), claim, str(claims.get("bound_basis"))
    )
    return isinstance(beyond, Mapping) and beyond.get("seal") == expected


def _conflict_problems(instance: Instance, claims: Mapping[str, Any], notes: list[str]) -> Iterator[str]:
    jobs = _rows(instance, claims.get("conflict", []), "the conflict")
    if not instance.arrays.beyond_one_resource:
        shown = is_conflict(instance, jobs)
    elif set(jobs) & set(misfits(instance.arrays.shop).tolist()):
        shown = True
    elif not (shown := find_overload(in_grains(only_for(instance.arrays, jobs))) is not None):
        shown = _is_sealed(instance, claims, sorted(claims.get("conflict", [])))
        notes += [f"The conflict rests on: {claims.get('bound_basis')}. That is not proven again here."] * shown
    if claims["schedule"] or not shown:
        yield "the plan says infeasible, but its conflict does not show that"
    for field in ("penalty", "lower_bound", "gap", "guarantee"):
        if claims.get(field) is not None:
            yield f"an infeasible plan has no {field}"


def _line_problems(timing: Timing, lines: Sequence[Mapping[str, Any]]) -> list[str]:
    columns = timing.columns()
    problems = _batch_problems(lines, columns.pop("batch"))
    for field, truths in columns.items():
        if field in ("resource", "unit") and timing.instance.arrays.beyond_one_resource:
            continue  # There they are the plan's own choice, in any order.
        for line, truth in zip(lines, truths, strict=True):
            if field in line and line[field] != truth and line[field] != for_json(truth):
                problems.append(
                    f"{quoted(line['id'])}: {field} is {for_json(truth)}, but the plan says {quoted(line[field])}"
                )
                if len(problems) >= MAX_LISTED:
                    return problems
    return problems


def _batch_problems(lines: Sequence[Mapping[str, Any]], batches: Sequence[int | None]) -> list[str]:
    """The numbers are the plan's own choice, but jobs must share one exactly if they share a batch."""
    numbers: dict[int | None, str] = {}
    owners: dict[str, int | None] = {}
    for line, batch in zip(lines, batches, strict=True):
        number = repr(line.get("batch"))
        if "batch" in line and (numbers.setdefault(batch, number), owners.setdefault(number, batch)) != (number, batch):
            return [f"{quoted(line['id'])}: its batch, {number}, is not that of the jobs that it runs with"]
    return []


def _finish_problems(timing: Timing, limited: Instance, claims: Mapping[str, Any]) -> Iterator[str]:
    instance = timing.instance
    finish = for_json(timing.finish_moment)
    accepted = [finish] if claims.get("format") == 3 else [finish, for_json(moment(instance, timing.finish))]
    if claims.get("finish", finish) not in accepted:
        yield f"the last job ends at {finish}, but the plan says {quoted(claims['finish'])}"
    if claims.get("finish_bound") is not None:
        claimed, grains = (
            int(start_ticks(instance, [{**claims, "id": "the plan"}], "finish_bound")[0]),
            in_grains(limited.arrays),
        )
        proven = earliest_end(grains) * grains.grain
        if claimed > timing.finish or (claimed > proven and not _is_sealed(instance, claims, claimed)):
            yield f"the plan says finish_bound {claims['finish_bound']}, but its evidence does not reach that"


def _rational(value: Any) -> Fraction:
    if not (isinstance(value, str) and "/" in value):
        return Fraction(exact(value))
    top, _, bottom = value.partition("/")
    if len(value) > MAX_RATIONAL_LENGTH or not int(bottom):
        raise ValueError(f"{quoted(value)} is not a usable fraction")
    return Fraction(int(top), int(bottom))


def _prove(instance: Instance, certificate: Any) -> int:
    try:
        if instance.arrays.beyond_one_resource:
            grains, tariff = in_grains(instance.arrays), certificate.get("tariff")
            return grains.coin * (
                tariff_bound(grains, Tariff(**tariff), instance.rows) if tariff else unavoidable(grains)
            )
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
    except (TypeError, KeyError, AttributeError):
        needs = "a tariff for these jobs" if instance.arrays.beyond_one_resource else "a list of [date, price] pairs"
        raise ValueError(f"the certificate is unsound: it needs {needs}") from None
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
        if not instance.arrays.undated and _is_sealed(instance, claims, sealed):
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
