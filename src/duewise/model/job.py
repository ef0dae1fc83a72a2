"""Jobs, resources and set-ups, as a caller describes them. `Instance` validates them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeAlias, TypeVar

from duewise.model.errors import InputError, quoted
from duewise.model.numbers import Number

T = TypeVar("T")
Share: TypeAlias = Number | Mapping[str, Number] | None
"""How much is taken of each resource, by name or as one number for all. None is one unit of each."""


@dataclass(frozen=True, slots=True)
class Link:
    """A wait for another job.

    Attributes:
        id: The job that is waited for.
        lag: The least time between the two; below zero, a lead.
        type: FS, SS, FF or SF: which end of that job, its Start or Finish, holds up which end of this one.
        elapsed: With a calendar, whether the lag runs on through breaks.
        max_lag: Hard. The longest that the two may be apart, in elapsed time.
        hours_of: With a calendar, the resource in whose working hours the lag is counted, in place of the plan's.
    """

    id: str
    lag: Number = 0
    type: str = "FS"
    elapsed: bool = False
    max_lag: Number | None = None
    hours_of: str | None = None


@dataclass(frozen=True, slots=True)
class Option:
    """One way to do a job: on a resource, or on several at once, in so much working time. `units` is as for a job."""

    resource: str | Iterable[str] | None
    duration: Number
    units: Share = field(default=None, hash=False)

    def __post_init__(self) -> None:
        named = tuple(self.units) if self.resource is None and isinstance(self.units, Mapping) else self.resource
        object.__setattr__(self, "resource", _one_or_several(named))


@dataclass(frozen=True, slots=True)
class Resource:
    """A machine, a person, or a pool of them.

    Attributes:
        id: Its unique name.
        count: How many identical units it has; None for as many as are needed.
        hours: Its own working hours, such as `Mon-Fri 06:00-22:00`. They need a calendar: see `read`.
        away: Days on which it does not work, or stretches like `2027-01-14T10:00..2027-01-14T12:30`. They need a
            calendar too.
        batch: How much `size` a unit holds at once. Jobs of one family may then start together, and end together
            after the longest of their durations.
    """

    id: str
    count: int | None = 1
    hours: str | None = None
    away: Iterable[date | str] = ()
    batch: Number | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "away", _several(self.away))


@dataclass(frozen=True, slots=True)
class Setup:
    """The time that a unit needs between a job of one family and the next, of another.

    Attributes:
        resource: Where this holds; None for every resource.
        from_: The family before; None for the unit's first job.
    """

    resource: str | None
    from_: str | None
    to: str
    duration: Number


@dataclass(frozen=True, slots=True)
class Job:
    """A piece of work.

    Attributes:
        id: Its unique name.
        duration: Its working time, zero or more.
        due: Soft. The job is late if it finishes after this; `None` is never late.
        penalty: What the job costs if late, however late. By default 1, or 0 beside a `penalty_rate`.
        after: What it waits for: ids of jobs that must finish before it starts, or `Link`s.
        deadline: Hard. No plan may finish the job after this.
        name: A description, shown beside the id.
        resource: Who or what does it. Several mean all of them at once.
        options: Ways to do it, of which one is chosen. They stand for `resource` and `duration`.
        penalty_rate: What it costs for each unit of time late, on top of `penalty`.
        release: Its earliest start.
        pin: A fixed start.
        family: Its kind, for set-ups and batches.
        underway: Whether it has begun. It then goes on at once, with no set-up, for its `duration`.
        units: How much it takes of each resource, such as `{"Fitters": 3, "Writer": 0.5}`, or one number for all.
        size: Its room in a batch; 1 by default.
        unbroken: Whether it may not pause over a break.
        spread: How much its duration varies: its standard deviation over its mean, such as 0.2.
    """

    id: str
    duration: Number | None = None
    due: Number | None = None
    penalty: Number | None = None
    after: Iterable[str | Link] = ()
    deadline: Number | None = None
    name: str = ""
    resource: str | Iterable[str] | None = None
    options: Iterable[Option] = ()
    penalty_rate: Number | None = None
    release: Number | None = None
    pin: Number | None = None
    family: str | None = None
    underway: bool = False
    units: Share = field(default=None, hash=False)
    size: Number | None = None
    unbroken: bool = False
    spread: Number | None = None

    def __post_init__(self) -> None:
        after = _several(self.after)
        if not all(type(link) is str for link in after):
            after = tuple(described(Link, link) for link in after)
        object.__setattr__(self, "after", after)
        if self.penalty is None:
            object.__setattr__(self, "penalty", int(self.penalty_rate is None))
        if self.resource is None and not self.options and isinstance(self.units, Mapping):
            object.__setattr__(self, "resource", tuple(self.units))
        if self.resource is not None:
            object.__setattr__(self, "resource", _one_or_several(self.resource))
        if self.options != ():
            object.__setattr__(self, "options", tuple(described(Option, each) for each in _several(self.options)))


def described(kind: type[T], given: Any) -> Any:
    """Turn a mapping with JSON's keys into a `kind`, and leave anything else as it is."""
    if not isinstance(given, Mapping):
        return given
    absent = {"resource": None, "from_": None} if kind is Setup else {"resource": None} if kind is Option else {}
    try:
        return kind(**absent | {"from_" if key == "from" else key: value for key, value in given.items()})
    except TypeError:
        keys = ", ".join(name.rstrip("_") for name in kind.__annotations__)
        raise InputError(f"{quoted(dict(given))} is no {kind.__name__}, which has the keys {keys}") from None


def _several(given: Any) -> tuple[Any, ...]:
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        return tuple(given)
    return () if given is None or given == "" else (given,)


def _one_or_several(given: Any) -> Any:
    names = _several(given)
    return names if len(names) > 1 else next(iter(names), None)
