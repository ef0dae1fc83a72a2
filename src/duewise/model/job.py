"""One job, as a caller describes it."""

from collections.abc import Iterable
from dataclasses import dataclass

from duewise.model.numbers import Number


@dataclass(frozen=True, slots=True)
class Job:
    """A piece of work for the one resource. `Instance` validates it.

    Attributes:
        id: Its unique name.
        duration: Its working time, zero or more.
        due: Soft. The job is late if it finishes after this; `None` is never late.
        penalty: What the job costs if late, however late.
        after: The ids of the jobs that must finish before it starts.
        deadline: Hard. No plan may finish the job after this.
        name: A description, shown beside the id.
    """

    id: str
    duration: Number
    due: Number | None = None
    penalty: Number = 1
    after: Iterable[str] = ()
    deadline: Number | None = None
    name: str = ""

    def __post_init__(self) -> None:
        several = isinstance(self.after, Iterable) and not isinstance(self.after, str)
        given = () if self.after is None or (not several and self.after == "") else (self.after,)
        object.__setattr__(self, "after", tuple(self.after) if several else given)
