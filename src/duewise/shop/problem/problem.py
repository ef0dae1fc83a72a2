"""A shop as the kernels see it, and its plans."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from duewise.model.arrays import NEVER, Bools, Floats, Ints, spans
from duewise.model.grains import Grains
from duewise.model.graph import Precedence
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.model.timeline import ALWAYS, Timeline
from duewise.runtime.jit import IntTable
from duewise.shop.problem import fit_kernels
from duewise.shop.problem import place_kernels as kernels
from duewise.shop.problem.fit_kernels import Trains
from duewise.shop.problem.fitting import slate_for, trains_of
from duewise.shop.problem.place_kernels import FINISH, MODE, START, UNITS, Tables
from duewise.shop.problem.tables import Uses, mirrored, tables_of

STEPS_PER_JOB = 25
"""What placing one job counts as, in choosing between Python and compiled code."""
FITTING = 6
"""Fitting a job into a gap takes so many times as long."""
SEQUENCE_UNITS, SEQUENCE_ROOM = 32, 200_000
"""The search on plain sequences keeps room for every job on every unit, so both are limited on a pool."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A list of the jobs, and for each job its START, FINISH, MODE and UNITS.

    Attributes:
        breach: By how much it misses deadlines, pins and longest waits, in all.
        cost: Its cost in coins; or its last finish, if that is what counts.
    """

    order: Ints
    table: IntTable
    breach: float
    cost: int

    @property
    def rank(self) -> tuple[float, int]:
        """Lower is better."""
        return self.breach, self.cost

    @property
    def starts(self) -> Ints:
        """When each job starts."""
        return self.table[:, START]

    @property
    def finishes(self) -> Ints:
        """When each job ends."""
        return self.table[:, FINISH]

    @property
    def modes(self) -> Ints:
        """How each job is done."""
        return self.table[:, MODE]


def best_of(*plans: Plan) -> Plan:
    """Return the first of the best."""
    return min(plans, key=lambda plan: plan.rank)


@dataclass(frozen=True, eq=False)
class Problem:
    """A shop in grains. If `undated`, the last finish is what counts."""

    grains: Grains
    undated: bool

    def __len__(self) -> int:
        return len(self.grains)

    @cached_property
    def scarce(self) -> Bools:
        """Which resources a job can have to wait for."""
        shop, modes = self.grains.shop, self.grains.shop.modes
        crews = modes.table[modes.crews[modes.durations > 0]]
        loads = shop.loads[modes.durations > 0][crews >= 0]
        asked = np.zeros(len(shop.resources), np.int64)
        np.add.at(asked, crews[crews >= 0], np.where(shop.is_shared[crews[crews >= 0]], loads, 1))
        scarce: Bools = asked > np.where(shop.is_shared, shop.capacities, shop.counts)
        scarce &= np.array([each.count is not None for each in shop.resources], bool)
        if self.has_waits:  # A job may need a longer one in its batch, so as to end late enough.
            scarce |= shop.has_batches & (asked > 1)
        scarce[list(shop.setups)] = True
        return scarce

    @cached_property
    def uses(self) -> Uses:
        """Each use of a scarce resource."""
        shop, modes = self.grains.shop, self.grains.shop.modes
        crews = modes.table[modes.crews]
        own, slots = np.nonzero(np.append(self.scarce, False)[crews] & (modes.durations > 0)[:, None])
        if shop.has_batches.any():
            order = np.lexsort((~shop.has_batches[crews[own, slots]], own))
            own, slots = own[order], slots[order]
        return Uses(own, crews[own, slots], slots)

    @cached_property
    def has_waits(self) -> bool:
        """Whether a link has a longest wait."""
        return bool(self.grains.shop.links.is_limited.any())

    @cached_property
    def is_shared(self) -> bool:
        """Whether jobs take amounts of a scarce resource, so that they are in no line on its units."""
        return bool((self.grains.shop.is_shared & self.scarce).any())

    @cached_property
    def is_fitted(self) -> bool:
        """Whether a list is laid out by `fit_kernels`: the shop has longest waits, batches or amounts that matter."""
        return self.has_waits or self.is_shared or bool((self.grains.shop.parts[self.scarce] > 1).any())

    @cached_property
    def is_sequence(self) -> bool:
        """Whether the jobs are just to be put in order on a few like units, held back by releases alone."""
        shop, few = (
            self.grains.shop,
            len(self.idle_units()) <= max(min(SEQUENCE_UNITS, SEQUENCE_ROOM // (len(self) + 1)), 1),
        )
        alone = (
            few
            and not self.is_fitted
            and self.scarce.sum() == 1
            and len(self.uses[0]) == len(shop.modes.crews) == len(self) > 1
        )
        return bool(alone) and not (
            self.undated or shop.hours or len(shop.links.lags) or (self.grains.last_finishes != NEVER).any()
        )

    @cached_property
    def is_backlog(self) -> bool:
        """Whether it `is_sequence` with every job there from the start. Prices then only fall with time."""
        return self.is_sequence and not self.grains.shop.releases.any()

    @cached_property
    def is_shuffled(self) -> bool:
        """Whether `slack_kernels` apply: no set-ups, no hours of a resource's own, and at most one unit for a job."""
        shop, modes = self.grains.shop, self.uses[0]
        is_plain = not (shop.hours or shop.setups or self.is_fitted)
        return len(modes) > 1 and is_plain and not (self.is_sequence or (np.diff(modes) == 0).any())

    @cached_property
    def usual_length(self) -> float:
        """The mean length of a job; at least one grain."""
        return max(float(self.lengths.mean()), 1.0)

    @cached_property
    def usual_rate(self) -> float:
        """What a grain of lateness costs, as the mean over the jobs with a due date."""
        slopes = self.grains.slopes[self.grains.dues < NEVER]
        return float(slopes.mean()) * self.paces[2] if len(slopes) else 0.0

    @cached_property
    def usual_cost(self) -> float:
        """What it usually costs to be late by one job's length. Temperatures are shares of this."""
        dated = np.flatnonzero(self.grains.dues < NEVER)
        if self.undated or not len(dated):
            return self.usual_length
        flat = float(self.grains.costs(self.grains.dues[dated] + 1, dated).mean())
        return max(self.usual_rate * self.usual_length + flat / 10 if self.usual_rate else flat, 1.0)

    @cached_property
    def by_need(self) -> Ints:
        """The links, sorted by the job that is waited for."""
        return np.argsort(self.grains.shop.links.before, kind="stable")

    @cached_property
    def delays(self) -> Ints:
        """Each link as a lag from finish to start, if both jobs take their shortest and there are no breaks."""
        links, shortest = self.grains.shop.links, self.grains.shortest
        ends = (links.types & FROM_START > 0) * shortest[links.before] + (links.types & TO_FINISH > 0) * shortest[
            links.after
        ]
        return links.lags - ends

    @cached_property
    def paces(self) -> tuple[Floats, Floats, float]:
        """The share of the time in which each mode, each resource and the plan's calendar work."""
        shop, hours = self.grains.shop, self.grains.shop.hours
        if not hours:
            return np.ones(len(shop.modes.crews)), np.ones(len(shop.resources)), 1.0
        shares = np.array([max(line.worked(hours.horizon), 1) / hours.horizon for line in hours.lines])
        return shares[np.array(hours.of_crews)[shop.modes.crews]], shares[list(hours.of_resources)], float(shares[0])

    @cached_property
    def busy_line(self) -> Timeline:
        """When any job can be worked on."""
        shop = self.grains.shop
        if not shop.hours:
            return ALWAYS
        crews = np.unique(shop.modes.crews[shop.modes.durations > 0]).tolist()
        lines = list(dict.fromkeys(shop.crew_line(crew) for crew in crews)) or [shop.plan_line]
        edges = np.unique(np.concatenate([edges for line in lines for edges in (line.begins, line.ends)]))
        is_worked = np.any([line.resumptions(edges[:-1]) == edges[:-1] for line in lines], axis=0)
        return Timeline.of(edges[:-1][is_worked], edges[1:][is_worked], shop.hours.horizon)

    @cached_property
    def lengths(self) -> Floats:
        """How long each job takes by the clock, the quickest way, if breaks are spread evenly."""
        modes = self.grains.shop.modes
        return np.minimum.reduceat(modes.durations / self.paces[0], modes.starts[:-1])

    def latest_starts(self, dates: Floats, wait: float = 0.0) -> Floats:
        """Return when each job must start for all to keep their dates, if each waits so long for its resources."""
        latest, lengths, bounds = dates.tolist(), self.lengths.tolist(), self.grains.link_starts.tolist()
        needs, delays = self.grains.shop.links.before.tolist(), (self.delays / self.paces[2] + wait).tolist()
        for job in self.grains.order[::-1].tolist():
            latest[job] -= lengths[job]
            for link in range(bounds[job], bounds[job + 1]):
                if latest[job] - delays[link] < latest[needs[link]]:
                    latest[needs[link]] = latest[job] - delays[link]
        return np.array(latest)

    @cached_property
    def urgency(self) -> Floats:
        """Each job's latest start for every date to be kept. Jobs on which none bears go by the work behind them."""
        dates = np.minimum(self.grains.dues, self.grains.last_finishes)
        last = float(dates[dates != NEVER].max(initial=0)) + 2 * float(self.lengths.sum())
        return self.latest_starts(np.where(dates == NEVER, last, dates))

    def inherited(self, dates: Ints) -> Ints:
        """Return for each job the earliest of `dates` among itself and all that wait for it."""
        links = self.grains.shop.links
        return Precedence(self.grains.link_starts, links.before, self.grains.order).inherit(dates)

    def setup_share(self, plan: Plan) -> Floats:
        """Return, for each resource as a column, the share of its busy time that a plan spends on set-ups."""
        shop, (modes, resources, slots) = self.grains.shop, self.uses
        shares, chosen = np.zeros((len(shop.resources), 1)), plan.modes[shop.modes.jobs[modes]] == modes
        for resource, table in shop.setups.items():
            own = chosen & (resources == resource)
            jobs = shop.modes.jobs[modes[own]]
            families = shop.families[
                jobs[np.lexsort((plan.starts[jobs], plan.table[jobs, UNITS + slots[own]]))]
            ].tolist()
            spent = sum(table.get(pair, 0) for pair in pairwise(families))
            shares[resource] = spent / max(spent + int(shop.modes.durations[modes[own]].sum()), 1)
        return shares

    @cached_property
    def tables(self) -> Tables:
        """The kernels' view."""
        return tables_of(self.grains, self.scarce, self.uses, self.by_need, self.first_modes)

    @cached_property
    def mirror(self) -> Tables:
        """The same, with time running backward."""
        return mirrored(self.tables, self.grains.shop)

    @cached_property
    def trains(self) -> Trains:
        """The jobs that longest waits tie together."""
        return trains_of(self.grains)

    @cached_property
    def first_modes(self) -> Ints:
        """A mode for each job. Pinned jobs get modes that keep out of each other's way, as far as a first fit can."""
        shop, modes = self.grains.shop, self.grains.shop.modes
        chosen, ends = modes.starts[:-1].copy(), [list[int]() for _ in shop.resources]
        pinned = np.flatnonzero(shop.pins != NEVER)
        pinned = pinned[np.lexsort((np.diff(modes.starts)[pinned], shop.pins[pinned]))]
        ways = spans(modes.starts, pinned)
        times = dict(zip(ways.tolist(), zip(*shop.spans(ways, shop.pins[modes.jobs[ways]]), strict=True), strict=True))

        def merit(mode: int) -> tuple[bool, int]:
            (start, finish), crew = times[mode], modes.members[modes.crews[mode]]
            return any(
                sum(end > start for end in ends[r][-4 * shop.counts[r] :]) >= shop.counts[r] for r in crew
            ), finish

        for job in pinned.tolist():
            chosen[job] = mode = min(range(modes.starts[job], modes.starts[job + 1]), key=merit)
            for resource in modes.members[modes.crews[mode]]:
                ends[resource].append(times[mode][1])
        return chosen

    def aiming_at(self, finish: int) -> Tables:
        """Return the tables in which each job costs the grains by which it ends after a time."""
        jobs = self.tables.jobs.copy()
        jobs[:, kernels.DUE], jobs[:, kernels.BASE], jobs[:, kernels.SLOPE] = finish, 0, 0
        return self.tables._replace(jobs=jobs)

    def blank(self) -> IntTable:
        """Return a plan's table with no times yet."""
        table = np.zeros((len(self), UNITS + self.grains.shop.modes.table.shape[1]), np.int64)
        table[:, MODE] = self.first_modes
        return table

    def idle_units(self) -> IntTable:
        """Return the units' states before any job."""
        width = kernels.FILL + 1 if self.is_fitted else kernels.LAST + 1
        return np.zeros((self.tables.resources[-1, kernels.FIRST_UNIT], width), np.int64)

    def plan(self, order: Ints, table: IntTable) -> Plan:
        """Place the jobs in a list, with the modes and units of `table`, which is overwritten."""
        if self.is_fitted:
            return self._fitted(order, table)
        lay_out = kernels.lay_out.sized(STEPS_PER_JOB * len(self))
        breach = lay_out(self.tables, order, self.idle_units(), table)
        return Plan(order, table, breach, self._cost(table))

    def _fitted(self, order: Ints, table: IntTable) -> Plan:
        places = np.argsort(order).astype(float)
        placed = np.zeros_like(order)
        fit = fit_kernels.fit.sized(FITTING * STEPS_PER_JOB * len(self))
        breach = fit(self.tables, self.trains, slate_for(self.tables, self.trains), places, table.copy(), placed, table)
        return Plan(self.by_start(table[:, START], placed), table, breach, self._cost(table))

    def fitted_around(self, order: Ints, wishes: IntTable, starts: Ints) -> Plan:
        """Fit the jobs of a list in around those that have a start other than NEVER, as if they were pinned there.

        The plan is sound only if all of those keep their starts. Its breach is by the shop's own rules.
        """
        held = np.flatnonzero(starts != NEVER)
        tables = self.tables._replace(jobs=self.tables.jobs.copy())
        tables.jobs[held, kernels.PIN] = starts[held]
        tables.jobs[held, kernels.RELEASE] = np.maximum(tables.jobs[held, kernels.RELEASE], starts[held])
        pins = tables.jobs[:-1, kernels.PIN]
        pinned = np.flatnonzero(pins != NEVER)
        durations = self.grains.shop.modes.durations[wishes[pinned, MODE]]
        trains = self.trains._replace(pinned=pinned[np.lexsort((-durations, pins[pinned]))])
        placed, table = np.zeros_like(order), wishes.copy()
        fit = fit_kernels.fit.sized(FITTING * STEPS_PER_JOB * len(self))
        fit(tables, trains, slate_for(tables, trains), np.argsort(order).astype(float), wishes, placed, table)
        return self.timed(placed, table)

    def fitted_backward(self, order: Ints, wishes: IntTable, ends: Ints) -> Plan:
        """Fit the jobs of a list in as late as their `ends` allow. Releases and pins are not looked at."""
        mirror = self.mirror._replace(jobs=self.mirror.jobs.copy())
        mirror.jobs[:-1, kernels.RELEASE] = -ends
        placed, table = np.zeros_like(order), wishes.copy()
        fit = fit_kernels.fit.sized(FITTING * STEPS_PER_JOB * len(self))
        fit(mirror, self.trains, slate_for(mirror, self.trains), np.argsort(order).astype(float), wishes, placed, table)
        table[:, [START, FINISH]] = -table[:, [FINISH, START]]
        return Plan(placed[::-1], table, 0.0, self._cost(table))

    def timed(self, order: Ints, table: IntTable) -> Plan:
        """Return a plan whose times are known to keep every rule but deadlines, pins and longest waits."""
        breach = fit_kernels.breach_of.sized(STEPS_PER_JOB * len(self))(self.tables, table)
        return Plan(self.by_start(table[:, START], order), table, breach, self._cost(table))

    def overwaits(self, plan: Plan) -> Ints:
        """Return the links whose longest wait a plan breaks."""
        links = self.grains.shop.links
        since, held = links.ends(plan.starts, plan.finishes)
        return np.flatnonzero(held - since > links.max_lags)

    def _cost(self, table: IntTable) -> int:
        finishes = table[:, FINISH]
        return int(finishes.max(initial=0) if self.undated else self.grains.costs(finishes).sum())

    def by_start(self, starts: Ints | Floats, ties: Ints | None = None) -> Ints:
        """Return the jobs in order of start, except that each comes after all that it waits for.

        `ties` is a list that decides between equal starts. In a batch, the job that leads must come first.
        """
        links = self.grains.shop.links
        order = ties if ties is not None and self.is_fitted else self.grains.order
        if (starts[links.before] > starts[links.after]).any():
            keys, needs, bounds = starts.tolist(), links.before.tolist(), self.grains.link_starts.tolist()
            for job in order.tolist():
                keys[job] = max([keys[job], *(keys[need] for need in needs[bounds[job] : bounds[job + 1]])])
            starts = np.array(keys)
        return order[np.argsort(starts[order], kind="stable")]

    def in_order(self, starts: Ints, modes: Ints) -> Ints:
        """Return `by_start`, with the longest first in each batch."""
        if not self.grains.shop.can_batch.any():
            return self.by_start(starts)
        lengths = self.grains.shop.modes.durations[modes] * self.grains.shop.can_batch[modes]
        return self.by_start(np.argsort(np.lexsort((np.where(lengths, -lengths, -NEVER), starts))))

    def exactly(self, table: IntTable) -> Plan:
        """Return a plan whose times are known to keep every rule, unless its list gives one as good."""
        order = self.in_order(table[:, START], table[:, MODE])
        return best_of(self.plan(order, table.copy()), Plan(order, table, 0.0, self._cost(table)))
