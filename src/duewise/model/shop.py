"""The arrays of an instance, in whole ticks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Bools, Ints, offsets, owners
from duewise.model.graph import Precedence, connected_groups
from duewise.model.job import Resource
from duewise.model.numbers import Exact, whole_if_possible
from duewise.model.timeline import ALWAYS, Timeline

LINK_TYPES = ("FS", "SS", "FF", "SF")
FROM_START, TO_FINISH = 1, 2
"""The bits of a link's place in LINK_TYPES."""
NONE, FIRST = -1, -2
"""In place of a family: a job that has none, and what comes before a unit's first job."""


@dataclass(frozen=True, eq=False)
class Links:
    """Every wait, sorted by the job that waits. Two jobs may have several between them.

    Attributes:
        max_lags: NEVER for a link that has none.
        hosts: The resource in whose hours a lag is counted, or -1.
    """

    before: Ints
    after: Ints
    types: Ints
    lags: Ints
    elapsed: Bools
    max_lags: Ints
    hosts: Ints

    @cached_property
    def is_limited(self) -> Bools:
        """Which have a longest wait."""
        is_limited: Bools = self.max_lags != NEVER
        return is_limited

    def ends(self, starts: Ints, finishes: Ints) -> tuple[Ints, Ints]:
        """Return for each link of a plan the time that is waited for, and the time that waits."""
        since = np.where(self.types & FROM_START, starts[self.before], finishes[self.before])
        held = np.where(self.types & TO_FINISH, finishes[self.after], starts[self.after])
        return since, held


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

    def keeping(self, kept: Bools) -> "Modes":
        """Return some of the modes alone. Each job must keep one."""
        starts = offsets(np.bincount(self.jobs[kept], minlength=len(self.starts) - 1))
        return Modes(starts, self.durations[kept], self.crews[kept], self.members)


class OversizedMode(NamedTuple):
    """A way to do a job that takes more than there is. It is in no plan, until a resource gets more units."""

    job: int
    crew: int
    duration: int


@dataclass(frozen=True, eq=False)
class Amounts:
    """How much the jobs take of their resources, in whole parts of a unit.

    Attributes:
        parts: Of one unit of each resource. With batches, that is the room in one.
        of_crews: What each crew takes of each of its resources, beside `Modes.table`.
        sizes: Each job's room in a batch, as a multiple of `size_unit`.
    """

    parts: Ints
    of_crews: Ints
    sizes: Ints
    size_unit: Fraction


@dataclass(frozen=True, eq=False)
class Hours:
    """The timelines of an instance in clock ticks; see `axis.py`.

    Attributes:
        lines: That on which lateness is counted comes first.
        usual: The place of the plan's own calendar. It is the first, unless lateness is counted on the clock.
        of_resources, of_crews: The place of each one's timeline in `lines`.
        horizon: How far they are laid out. No plan goes past it.
        format_2_horizon: How far the release of plan format 2 laid them out.
    """

    lines: Sequence[Timeline]
    of_resources: Sequence[int]
    of_crews: Sequence[int]
    horizon: int
    format_2_horizon: int = 0
    usual: int = 0


@dataclass(frozen=True, eq=False)
class Shop:
    """All that an instance has beyond one resource and flat penalties.

    Attributes:
        rates: Ticks of cost for each working tick late.
        owed_from: The working time from which a job's lateness counts.
        releases, pins: 0 and NEVER for a job that has none.
        families: Places in `family_names`. A job that is under way has a family of its own, with no set-up into it.
        setups: For each resource that has any, the ticks from one family to another.
        amounts: None if every job takes one whole unit of each of its resources.
        left_out: The ways that were given and are not among `modes`.
    """

    resources: Sequence[Resource]
    modes: Modes
    links: Links
    rates: Ints
    owed_from: Ints
    releases: Ints
    pins: Ints
    underway: Bools
    unbroken: Bools
    families: Ints
    family_names: Sequence[str] = ()
    setups: Mapping[int, Mapping[tuple[int, int], int]] = field(default_factory=dict)
    hours: Hours | None = None
    amounts: Amounts | None = None
    is_late_by_the_clock: bool = False
    left_out: Sequence[OversizedMode] = ()

    @cached_property
    def counts(self) -> Ints:
        """Each resource's units. No more can matter than all the jobs take at once."""
        most = max(len(self.rates), 1)
        if self.amounts:
            units = -(-self.amounts.of_crews // np.append(self.parts, 1)[self.modes.table])
            most *= int(units.max(initial=1))
        return np.array([min(resource.count or most, most) for resource in self.resources], np.int64)

    @cached_property
    def parts(self) -> Ints:
        """The parts of one unit of each resource, in which `loads` are counted."""
        return self.amounts.parts.clip(1) if self.amounts else np.ones(len(self.resources), np.int64)

    @property
    def capacities(self) -> Ints:
        """The parts of all of each resource's units."""
        return self.counts * self.parts

    @cached_property
    def units_of_crews(self) -> list[dict[str, Exact]]:
        """For each crew, how much it takes of each resource by name; nothing, if that is one unit of each."""
        found: list[dict[str, Exact]] = [{} for _ in self.modes.members]
        if not self.amounts:
            return found
        for crew, (members, loads) in enumerate(zip(self.modes.members, self.amounts.of_crews.tolist(), strict=True)):
            shares = {
                self.resources[each].id: 1 if self.has_batches[each] else Fraction(load, int(self.parts[each]))
                for each, load in zip(members, loads, strict=False)
            }
            if any(share != 1 for share in shares.values()):
                found[crew] = {name: whole_if_possible(share) for name, share in shares.items()}
        return found

    @cached_property
    def has_batches(self) -> Bools:
        """Which resources do their jobs in batches."""
        return np.array([resource.batch is not None for resource in self.resources], bool)

    @cached_property
    def loads(self) -> Ints:
        """The parts that each mode takes of each of its resources. If none fits beside it, it takes a whole batch."""
        crews = self.modes.table[self.modes.crews]
        if not self.amounts:
            return (crews >= 0).astype(np.int64)
        loads = self.amounts.of_crews[self.modes.crews]
        own, slots = np.nonzero(np.append(self.has_batches, False)[crews])
        resources, sizes = crews[own, slots], self.amounts.sizes[self.modes.jobs[own]]
        smallest = np.full(len(self.resources), NEVER)
        np.minimum.at(smallest, resources, sizes)
        rooms = self.parts[resources]
        loads[own, slots] = np.where(sizes + smallest[resources] > rooms, rooms, sizes)
        return loads

    @cached_property
    def is_oversized(self) -> Bools:
        """For each mode and each of its resources, whether it takes more than there is."""
        modes = self.modes
        crews = modes.table[modes.crews]
        is_over = self.loads > np.append(self.capacities, 0)[crews]
        if self.amounts:
            rooms = np.append(np.where(self.has_batches, self.amounts.parts, NEVER), NEVER)
            is_over |= self.amounts.sizes[modes.jobs, None] > rooms[crews]
        is_oversized: Bools = is_over & (modes.durations > 0)[:, None]
        return is_oversized

    @cached_property
    def _is_uneven(self) -> Bools:
        """For each mode and each of its resources, whether it takes other than one whole unit."""
        crews = self.modes.table[self.modes.crews]
        is_uneven: Bools = (self.loads != np.append(self.parts, 0)[crews]) & (self.modes.durations > 0)[:, None]
        return is_uneven

    @cached_property
    def is_shared(self) -> Bools:
        """Which resources are taken by amounts, so that it does not matter which unit a job is on."""
        is_shared = np.zeros(len(self.resources), bool)
        if self.amounts:
            is_shared[self.modes.table[self.modes.crews][self._is_uneven]] = True
        return is_shared & ~self.has_batches

    @cached_property
    def can_batch(self) -> Bools:
        """Which modes leave room for another job in their batch."""
        if not self.has_batches.any():
            return np.zeros(len(self.modes.crews), bool)
        on_batch = np.append(self.has_batches, False)[self.modes.table[self.modes.crews]]
        can_batch: Bools = (on_batch & self._is_uneven).any(axis=1)
        return can_batch

    @cached_property
    def recipes(self) -> Ints:
        """A number for each mode that `can_batch`, from 1, and 0 for the others. Only equal ones may share a batch.

        Those have one family, one resource with batches and the same hours, and are all under way or all not.
        """
        recipes = np.zeros(len(self.modes.crews), np.int64)
        own = np.flatnonzero(self.can_batch)
        if len(own):
            jobs, crews = self.modes.jobs[own], self.modes.crews[own]
            table = self.modes.table[crews]
            resources = np.where(np.append(self.has_batches, False)[table], table, -1).max(axis=1)
            lines = np.array(self.hours.of_crews)[crews] if self.hours else np.zeros_like(own)
            keys = np.column_stack([self.families[jobs], self.underway[jobs], resources, lines])
            recipes[own] = np.unique(keys, axis=0, return_inverse=True)[1].ravel() + 1
        return recipes

    @cached_property
    def newer_rule(self) -> str:
        """A rule of the shop that plan format 2 did not have, in words; or nothing."""
        rules = {
            "batches": self.has_batches.any(),
            "jobs that take other than one unit": self.amounts is not None,
            "longest waits": self.links.is_limited.any(),
            "jobs that may not pause": self.unbroken.any(),
            "lags in a resource's hours": (self.links.hosts >= 0).any(),
        }
        return next((rule for rule, holds in rules.items() if holds), "")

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
        """The timeline on which lateness is counted."""
        return self.hours.lines[0] if self.hours else ALWAYS

    @property
    def usual_line(self) -> Timeline:
        """The plan's own working hours, in which lags and other spans are counted."""
        return self.hours.lines[self.hours.usual] if self.hours else ALWAYS

    def resource_line(self, resource: int) -> Timeline:
        """Return when a resource works."""
        return self.hours.lines[self.hours.of_resources[resource]] if self.hours else ALWAYS

    def crew_line(self, crew: int) -> Timeline:
        """Return when all of a crew work."""
        return self.hours.lines[self.hours.of_crews[crew]] if self.hours else ALWAYS

    @cached_property
    def lag_lines(self) -> Ints:
        """The place in `Hours.lines` of the timeline on which each link's lag is counted; -1 for the clock."""
        links = self.links
        if not self.hours:
            return np.full(len(links.lags), -1)
        hosts = np.append(self.hours.of_resources, self.hours.usual)[links.hosts]
        return np.where(links.elapsed | (links.lags == 0), -1, hosts)

    def lag_line(self, link: int) -> Timeline | None:
        """Return the timeline on which a link's lag is counted, unless every tick counts."""
        return self.hours.lines[self.lag_lines[link]] if self.hours and self.lag_lines[link] >= 0 else None

    def spans(self, modes: Ints, times: Ints, durations: Ints | None = None) -> tuple[Ints, Ints]:
        """Return when each mode starts and finishes, if it is taken up at a time. It waits for its crew's hours.

        `durations` stand for the modes' own, as in a batch.
        """
        durations = self.modes.durations[modes] if durations is None else durations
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
        lags = self.links.lags
        allowed = times + lags
        if self.hours:
            for number in np.unique(self.lag_lines[self.lag_lines >= 0]).tolist():
                line, own = self.hours.lines[number], self.lag_lines == number
                allowed[own] = line.reaches(line.works(times[own]) + lags[own])
        return allowed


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
        links = Links(graph.needs, graph.dependants, plain, plain, plain > 0, plain + NEVER, plain - 1)
        none = zeros > 0
        return Shop([Resource("")], modes, links, zeros, self.dues, zeros, zeros + NEVER, none, none, zeros + NONE)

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
            shop.newer_rule: bool(shop.newer_rule),
            "resources with hours of their own": shop.hours is not None,
        }
        return next((reason for reason, holds in reasons.items() if holds), "")

    @cached_property
    def undated(self) -> bool:
        """Whether no job has a due date or deadline, so that the plan is to finish as early as it can."""
        return bool((self.dues == NEVER).all() and (self.deadlines == NEVER).all())
