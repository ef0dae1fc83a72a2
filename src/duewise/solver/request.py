"""What a caller asks of an engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from duewise.model.result import Progress
from duewise.runtime.clock import Clock


@dataclass(frozen=True)
class Request:
    """The options of `solve`, checked. `old` has the lines of a warm start."""

    clock: Clock
    method: str
    seed: int
    gap: float
    old: Sequence[Mapping[str, Any]] | None
    report: Callable[[Progress], None] | None
