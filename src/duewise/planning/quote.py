"""What date a new job can be promised."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from duewise.model.instance import Instance
from duewise.model.numbers import Number, plain
from duewise.model.result import Result
from duewise.model.schedule import Moment, for_json, moment, say_moment, say_span
from duewise.planning.solving import earliest_finish, plan_for
from duewise.reading.meaning.spans import ticks_of


@dataclass(frozen=True)
class Quote:
    """The answer of `quote`. Printing it gives `text`.

    Attributes:
        due: The earliest due date that can be promised.
        if_first: When the job would end if nothing else mattered.
    """

    due: Moment
    if_first: Moment
    text: str

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise quote --json` prints it."""
        return {"due": for_json(self.due), "if_first": for_json(self.if_first), "text": self.text}

    def __str__(self) -> str:
        return self.text


def quote(
    subject: Instance | Result,
    duration: Number | str,
    after: Iterable[str] = (),
    time_limit: float | None = 10,
    seed: int = 0,
) -> Quote:
    """Return the earliest finish for a new job that keeps on time every job that the plan has on time.

    An `Instance` is solved first. For that plan's on-time jobs the answer is exact, over all orders.
    """
    instance = subject.instance if isinstance(subject, Result) else subject
    arrays, work = instance.arrays, ticks_of(instance, duration, "--duration")
    ids = [after] if isinstance(after, str) else map(str, after)
    needed = arrays.precedence.closure(instance.row_of(id) for id in ids if id not in instance.context.finished)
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
