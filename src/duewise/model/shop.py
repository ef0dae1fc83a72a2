"""The arrays of an instance, in whole ticks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints, offsets, owners
from duewise.model.graph import Precedence, connected_groups
from duewise.model.job import Resource
from duewise.model.timeline import ALWAYS, Timeline

LINK_TYPES = ("FS", "SS", "FF", "SF")
FROM_START, TO_FINISH = 1, 2
"""The bits of a link's place in LINK_TYPES."""
NONE, FIRST = -1, -2
"""In place of a family: a job that has none, and what comes before a unit's first job."""


@dataclass(frozen=True, eq=False)
class Links:
    """Every wait, sorted by the job that waits. Two jobs may have several between them."""

    before: Ints
    after: Ints
    types: Ints
    lags: Ints
    elapsed: Bools


@dataclass(frozen=True, eq=False)
class Modes:
    """The ways to do the jobs. Job j has the modes from `starts[j]` to before `starts[j + 1]`.

    Attributes:
        crews: For each mode, the resources that it needs all at once, as a place in `members`.
        members: Each crew's resources. A crew may be empty.
    """

    starts: Ints
    durations: Ints
    crews: Ints
    members: Sequence[tuple[int, ...]]

    @cached_property
    def jobs(self) -> Ints:
        """Each mode's job."""
        return owners(self.starts)

    @cached_property
    def table(self) -> Ints:
        """`members` as rows of equal length, filled up with -1."""
        width = max([1, *map(len, self.members)])
        return np.array([crew + (-1,) * (width - len(crew)) for crew in self.members], np.int64).reshape(-1, width)


@dataclass(frozen=True, eq=False)
class Hours:
    """The timelines of an instance in clock ticks; see `axis.py`.

    Attributes:
        lines: The plan's own calendar comes first.
        of_resources, of_crews: The place of each one's timeline in `lines`.
        horizon: How far they are laid out. No plan goes past it.
        format_2_horizon: How far the release of plan format 2 laid them out.
    """

    lines: Sequence[Timeline]
    of_resources: Sequence[int]
    of_crews: Sequence[int]
    horizon: int
    format_2_horizon: int = 0


@dataclass(frozen=True, eq=False)
class Shop:
    """All that an instance has beyond one resource and flat penalties.

    Attributes:
        rates: Ticks of cost for each working tick late.
        owed_from: The working time from which a job's lateness counts.
        releases, pins: 0 and NEVER for a job that has none.
        families: Places in `family_names`. A job that is under way has a family of its own, with no set-up into it.
        setups: For each resource that has any, the ticks from one family to another.
    """

    resources: Sequence[Resource]
    modes: Modes
    links: Links
    rates: Ints
    owed_from: Ints
    releases: Ints
    pins: Ints
    underway: Bools
    families: Ints
    family_names: Sequence[str] = ()
    setups: Mapping[int, Mapping[tuple[int, int], int]] = field(default_factory=dict)
    hours: Hours | None = None

    @cached_property
    def counts(self) -> Ints:
        """Each resource's units. No more than one for each job can matter."""
        most = max(len(self.rates), 1)
        return np.array([min(resource.count or most, most) for resource in self.resources], np.int64)

    @cached_property
    def places(self) -> dict[str, int]:
        """The number of each resource."""
        return {resource.id: place for place, resource in enumerate(self.resources)}

    @cached_property
    def alternatives(self) -> Ints:
        """A number for each resource. Those that take the same place in a job's different crews have the same."""
        crews = self.modes.table[self.modes.crews]
        is_same_job = np.diff(self.modes.jobs) == 0
        ones, others = crews[:-1][is_same_job], crews[1:][is_same_job]
        is_pair = (ones >= 0) & (others >= 0)
        return connected_groups(len(self.resources), ones[is_pair], others[is_pair])

    @property
    def plan_line(self) -> Timeline:
        """The timeline on which lateness and lags are counted."""
        return self.hours.lines[0] if self.hours else ALWAYS

    def resource_line(self, resource: int) -> Timeline:
        """Return when a resource works."""
        return self.hours.lines[self.hours.of_resources[resource]] if self.hours else ALWAYS

    def crew_line(self, crew: int) -> Timeline:
        """Return when all of a crew work."""
        return self.hours.lines[self.hours.of_crews[crew]] if self.hours else ALWAYS

    def spans(self, modes: Ints, times: Ints) -> tuple[Ints, Ints]:
        """Return when each mode starts and finishes, if it is taken up at a time. It waits for its crew's hours."""
        durations = self.modes.durations[modes]
        starts, finishes = times.copy(), times + durations
        if self.hours:
            lines = np.where(durations > 0, np.array(self.hours.of_crews)[self.modes.crews[modes]], -1)
            for number in np.unique(lines[lines >= 0]).tolist():
                line, own = self.hours.lines[number], lines == number
                starts[own] = line.resumptions(times[own])
                finishes[own] = line.reaches(line.works(times[own]) + durations[own])
        return starts, finishes

    def lagged(self, times: Ints) -> Ints:
        """Return the first time that each link allows, given the time of the end that it waits for."""
        links, line = self.links, self.plan_line
        if not self.hours:
            return times + links.lags
        return np.where(
            links.elapsed | (links.lags == 0), times + links.lags, line.reaches(line.works(times) + links.lags)
        )


@dataclass(frozen=True, eq=False)
class Dates:
    """The jobs' dates as instants, which mean the same whatever hours are worked; NEVER where a job has none."""

    dues: Ints
    deadlines: Ints
    releases: Ints
    pins: Ints


@dataclass(frozen=True, eq=False)
class Arrays:
    """A valid job table: a time is `ticks / time_scale`, and a cost likewise.

    Attributes:
        durations: Of a job with options, the shortest.
        extras: None if the table names nothing but durations, dates, flat penalties and plain links.
        dates: With a calendar, the table's dates.
        format_2: The table in working ticks, if plan format 2 had it so and it now needs clock ticks.
    """

    durations: Ints
    dues: Ints
    deadlines: Ints
    penalties: Ints
    precedence: Precedence
    time_scale: int
    penalty_scale: int
    extras: Shop | None = None
    dates: Dates | None = None
    format_2: "Arrays | None" = None

    @cached_property
    def shop(self) -> Shop:
        """The extras, or what their absence means: one resource, with no name, that does everything."""
        if self.extras:
            return self.extras
        count, graph = len(self.durations), self.precedence
        zeros, plain = np.zeros(count, np.int64), np.zeros(len(graph.needs), np.int64)
        modes = Modes(offsets(zeros + 1), self.durations, zeros, [(0,)])
        links = Links(graph.needs, graph.dependants, plain, plain, plain > 0)
        return Shop([Resource("")], modes, links, zeros, self.dues, zeros, zeros + NEVER, zeros > 0, zeros + NONE)

    @cached_property
    def beyond_one_resource(self) -> str:
        """What keeps the instance out of the paper's class of one resource and flat penalties; or nothing."""
        if not (shop := self.extras):
            return ""
        modes, links = shop.modes, shop.links
        crews = [modes.members[crew] for crew in np.unique(modes.crews[modes.durations > 0]).tolist()]
        reasons = {
            "a choice of resources": len(modes.durations) > len(self.durations),
            "several resources": len(crews) > 1 or any(len(crew) != 1 for crew in crews),
            "several units": any(shop.resources[resource].count != 1 for crew in crews for resource in crew),
            "a cost for each unit of time late": shop.rates[self.dues != NEVER].any(),
            "release dates": shop.releases.any(),
            "pinned or running jobs": (shop.pins != NEVER).any(),
            "lags, or links other than finish-to-start": links.lags.any() or links.types.any(),
            "set-ups": bool(shop.setups),
            "resources with hours of their own": shop.hours is not None,
        }
        return next((reason for reason, holds in reasons.items() if holds), "")

    @cached_property
    def undated(self) -> bool:
        """Whether no job has a due date or deadline, so that the plan is to finish as early as it can."""
        return bool((self.dues == NEVER).all() and (self.deadlines == NEVER).all())
