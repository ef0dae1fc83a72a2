"""What a caller asks of an engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from duewise.model.result import Progress
from duewise.runtime.clock import Clock


@dataclass(frozen=True)
class Request:
    """The options of `solve`, checked.

    Attributes:
        old: The lines of a warm start.
        spread: That of the jobs with none of their own; None if durations are taken as given.
        margin: For a plan that is just in time, how many ticks before their dates jobs are to end.
    """

    clock: Clock
    method: str
    seed: int
    gap: float
    old: Sequence[Mapping[str, Any]] | None
    report: Callable[[Progress], None] | None
    spread: float | None = None
    margin: int | None = None
