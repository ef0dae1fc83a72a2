"""What date a new job can be promised."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from duewise.model.errors import InputError, listed, quoted
from duewise.model.instance import Instance
from duewise.model.job import Job
from duewise.model.numbers import Number, money, plain
from duewise.model.result import Result
from duewise.model.risk import say_share
from duewise.model.schedule import Moment, for_json, moment, say_moment, say_span
from duewise.model.shop import Dates
from duewise.model.spreads import share_of
from duewise.planning.promising import Earlier, Odds, promise
from duewise.planning.risk import usual_spread
from duewise.planning.solving import earliest_finish, plan_for, say_frozen
from duewise.reading.meaning.shares import split_share
from duewise.reading.meaning.spans import ticks_of

MOST_CONFIDENCE = 0.99
"""Further out, a thousand runs say too little."""


@dataclass(frozen=True)
class Quote:
    """The answer of `quote`. Printing it gives `text`.

    Attributes:
        due: The earliest due date that can be promised.
        if_first: When the job would end if nothing else mattered.
        proven: Whether no earlier date would do.
        earlier: In a shop, or for an order, what some earlier dates would cost.
        confidence: The chance with which `due` is kept, if one was asked for. The other dates are as planned.
    """

    due: Moment
    if_first: Moment
    text: str
    proven: bool = True
    earlier: Sequence[Earlier] = ()
    confidence: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise quote --json` prints it."""
        earlier = [each._asdict() | {"due": for_json(each.due)} for each in self.earlier]
        dates = {"due": for_json(self.due), "if_first": for_json(self.if_first)}
        dates |= {"confidence": self.confidence} if self.confidence else {}
        return dates | {"text": self.text, "proven": self.proven, "earlier": earlier}

    def __str__(self) -> str:
        return self.text


def quote(
    subject: Instance | Result,
    duration: Number | str | None = None,
    after: Iterable[str] = (),
    time_limit: float | None = 10,
    seed: int = 0,
    *,
    resource: str | Iterable[str] | None = None,
    order: Instance | Iterable[Job] | None = None,
    confidence: Number | str | None = None,
    spread: Number | str | None = None,
) -> Quote:
    """Return the earliest finish for a new job that keeps on time every job that the plan has on time.

    An `Instance` is solved first. For that plan's on-time jobs the answer is exact, over all orders. In a
    shop, a job needs its `resource`, and a late job that pays by the hour gets no later either. `order` stands for
    the one job: it is several new jobs, whose times are in the instance's unit. Frozen jobs stay where they are.
    With a `confidence` such as 0.9, the date is kept with that chance if durations vary by `spread`, as for `risk`.
    """
    instance = subject.instance if isinstance(subject, Result) else subject
    if (duration is None) == (order is None):
        raise InputError("a quote needs either --duration, for one job, or --order, for several")
    arrays, work = instance.arrays, ticks_of(instance, duration or 0, "--duration")
    ids = [id for id in ([after] if isinstance(after, str) else map(str, after)) if id not in instance.context.finished]
    needed = arrays.precedence.closure(map(instance.row_of, ids))
    odds = None if confidence is None else Odds(_chance(confidence), usual_spread(subject, spread))
    if spread is not None and not odds:
        raise InputError("--spread bears on a quote only with --confidence, such as 90%")
    if odds or order is not None or arrays.beyond_one_resource or (isinstance(subject, Result) and subject.frozen):
        jobs = list(order) if order is not None else [Job("the new job", work / arrays.time_scale, resource=resource)]
        jobs = _fitted(instance, jobs if order is not None else [_with_shares(instance, jobs[0])], ids)
        order_dates = order.arrays.dates if isinstance(order, Instance) else None
        return _for_shop(plan_for(subject, time_limit, seed), jobs, order_dates, odds, time_limit, seed)
    dates = plan_for(subject, time_limit, seed).timing.effective_dues

    def at(ticks: Any) -> Moment:
        whole = ticks.denominator == 1
        return moment(instance, int(ticks)) if whole else plain(ticks.numerator, ticks.denominator * arrays.time_scale)

    due, first = (
        at(earliest_finish(arrays.durations, dates, needed, work)),
        at(work + int(arrays.durations[needed].sum())),
    )
    span = say_span(instance, plain(work.numerator, work.denominator * arrays.time_scale))
    text = f"A new job of {span} can be promised for {say_moment(due)}, and no job that is on time turns late."
    if first != due:
        text += f" It could end at {say_moment(first)} only by making another job late."
    return Quote(due, first, text)


def _with_shares(instance: Instance, job: Job) -> Job:
    """Return a job whose resources may be written like `Fitters[300%]`, with those units."""
    names = [job.resource] if isinstance(job.resource, str) else list(job.resource or ())
    shares = [(name, 1) if name in instance.arrays.shop.places else split_share(str(name)) for name in names]
    if all(amount == 1 for _, amount in shares):
        return job
    units = {name: sum(amount for other, amount in shares if other == name) for name, _ in shares}
    return replace(job, resource=list(units), units=units)


def _fitted(instance: Instance, jobs: list[Job], after: list[str]) -> list[Job]:
    """Return new jobs that wait for `after`. One that names no resource gets the only one, if there is just one."""
    names = [resource.id for resource in instance.resources]
    if not jobs or (clashing := [job.id for job in jobs if job.id in instance.rows]):
        raise InputError(f"--order: the table already has {listed(clashing)}" if jobs else "--order: it has no jobs")
    if len(names) > 1 and not any(job.resource or job.options for job in jobs):
        raise InputError(f"say who or what does the new work, with --resource or in the order's table: {listed(names)}")
    only = names[0] if len(names) == 1 else None
    return [
        replace(job, after=[*job.after, *after], resource=job.resource or (None if job.options else only))
        for job in jobs
    ]


def _chance(given: Number | str) -> float:
    try:
        if not 0 < (chance := share_of(given)) <= MOST_CONFIDENCE:
            raise ValueError(f"it is above 0 and at most {MOST_CONFIDENCE:.0%}, such as 90%, and not {quoted(given)}")
    except ValueError as error:
        raise InputError(f"--confidence: {error}") from None
    return chance


def _for_shop(
    plan: Result, jobs: list[Job], dates: Dates | None, odds: Odds | None, time_limit: float | None, seed: int
) -> Quote:
    due, first, proven, earlier, sure = promise(plan, jobs, dates, odds, time_limit, seed)
    what = "job" if len(jobs) == 1 else "order"
    if odds and sure is not None:
        text = (
            f"The new {what} can be promised for {say_moment(sure)}, with a chance of {say_share(odds.chance)}. "
            f"With the durations as given it ends at {say_moment(due)}, and no job that is on time turns late."
        )
        return Quote(sure, first, text + say_frozen(plan), False, (), odds.chance)
    lines = [f"The new {what} can be promised for {say_moment(due)}, and no job that is on time turns late."]
    lines[0] += "" if proven else " An earlier date is not proven impossible."
    for each in earlier:
        victims = f"; {listed(each.would_be_late)} would turn late" if each.would_be_late else ""
        lines.append(f"{say_moment(each.due)} would cost {money(each.extra_penalty)} more{victims}.")
    return Quote(due, first, "\n".join(lines) + say_frozen(plan), proven, earlier)
