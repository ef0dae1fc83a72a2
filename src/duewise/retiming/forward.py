"""Carries a plan out with any durations. Each unit keeps its sequence, and each job starts as soon as it can.

Many runs are timed at once: a table here has a row for each job, and a column for each run.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from duewise.checking.rules import plan_problems
from duewise.model.arrays import NEVER, Bools, Floats, Ints
from duewise.model.graph import CycleError, Precedence, connected_groups
from duewise.model.horizon import WEEK
from duewise.model.schedule import Timing
from duewise.model.shop import FROM_START, TO_FINISH
from duewise.model.timeline import Timeline
from duewise.retiming.succession import handovers_of, leaders_of
from duewise.runtime.jit import FloatTable

HOLDING_ROUNDS = 12
"""How often jobs are held back further, for those after them not to wait too long."""
MEETING_ROUNDS = 3
"""How often jobs that start together look for a time at which all their resources work."""


class Wait(NamedTuple):
    """A job waits for another, by a link or for a unit. `kind` has the bits of a link's type."""

    need: int
    kind: int
    lag: int
    line: Timeline | None


class Runs(NamedTuple):
    """Times in ticks, which need not be whole.

    Attributes:
        durations: In a batch, the longest's.
        blockers: The job for whose finish each one waited last, or -1.
        is_end_held: Whether that wait was by a link to its own finish, so that its own duration made no difference.
    """

    starts: FloatTable
    finishes: FloatTable
    durations: FloatTable
    blockers: Any
    is_end_held: Bools


class Course:
    """What a plan decides, apart from its times.

    Attributes:
        groups: The jobs that start together, each group after all that it waits for.
        holds: For each job, the least start and the least finish.
        leaders, mates: For each job the first of its batch; and the jobs that are not that one.
    """

    def __init__(self, timing: Timing, holds: Ints) -> None:
        self.timing = timing
        shop = timing.instance.arrays.shop
        starts = np.maximum(np.maximum(shop.releases, np.where(shop.pins == NEVER, 0, shop.pins)), holds)
        self.holds = np.column_stack([starts, np.zeros_like(starts)])
        self.leaders = leaders_of(timing)
        self.mates = np.flatnonzero(self.leaders != np.arange(len(starts)))
        self._is_unbroken = np.isin(self.leaders, self.leaders[shop.unbroken]).tolist()
        crews = zip(shop.modes.crews[timing.modes].tolist(), timing.durations.tolist(), strict=True)
        self._lines = [shop.crew_line(crew) if shop.hours and duration else None for crew, duration in crews]
        unbroken_lines = set(compress(self._lines, self._is_unbroken))
        self._longest_shifts = {line: _longest_within_a_week(line) for line in unbroken_lines if line}
        self._waits: list[list[Wait]] = [[] for _ in starts]
        arcs = list(self._arcs())
        ranks = self._ranks(arcs)
        for job, wait in arcs:
            if ranks[wait.need] < ranks[job]:
                self._waits[job].append(wait)
            elif ranks[wait.need] > ranks[job]:  # A lead lets it go ahead of a job that it waits for, as planned.
                self.holds[job, 0] = timing.starts[job]
        groups: dict[int, list[int]] = {}
        for job in np.argsort(ranks, kind="stable").tolist():
            groups.setdefault(ranks[job], []).append(job)
        self.groups = list(groups.values())

    def _arcs(self) -> Iterator[tuple[int, Wait]]:
        shop = self.timing.instance.arrays.shop
        links = (own.tolist() for own in (shop.links.before, shop.links.after, shop.links.types, shop.links.lags))
        for link, (need, job, kind, lag) in enumerate(zip(*links, strict=True)):
            yield job, Wait(need, kind, lag, shop.lag_line(link) if lag else None)
        for before, job, resource, setup in zip(*(own.tolist() for own in handovers_of(self.timing)), strict=True):
            yield job, Wait(before, 0, setup, shop.resource_line(resource) if setup and shop.hours else None)
        visits = self.timing.visits
        for visit in np.flatnonzero(~visits.follows & (visits.setups > 0)).tolist():
            set_up = shop.resource_line(visits.resources[visit]).reached(int(visits.setups[visit]))
            self.holds[visits.jobs[visit], 0] = max(self.holds[visits.jobs[visit], 0], set_up)

    def _ranks(self, arcs: list[tuple[int, Wait]]) -> list[int]:
        """Return for each job the place of its group, in an order that keeps all waits; or else in that of the plan."""
        links, count = self.timing.instance.arrays.shop.links, len(self.leaders)
        at_once = (links.types == FROM_START) & (links.max_lags == 0)
        ones, others = (
            np.append(np.arange(count), links.before[at_once]),
            np.append(self.leaders, links.after[at_once]),
        )
        groups = connected_groups(count, ones, others)
        after, before = groups[np.array([(job, wait.need) for job, wait in arcs], np.int64).reshape(-1, 2).T]
        try:
            places = np.argsort(Precedence.from_arcs(count, before[before != after], after[before != after]).order)
        except CycleError:
            places = np.zeros(count, np.int64)
            np.maximum.at(places, groups, np.argsort(self.timing.order))
        ranks: list[int] = places[groups].tolist()
        return ranks

    def run(self, own_durations: FloatTable) -> Runs:
        """Time the jobs."""
        durations = self._of_batches(own_durations)
        runs = Runs(
            starts=np.empty_like(durations),
            finishes=np.empty_like(durations),
            durations=durations,
            blockers=np.full(durations.shape, -1, np.int32),
            is_end_held=np.zeros(durations.shape, bool),
        )
        holds = self.holds.tolist()
        for group in self.groups:
            ready = self._ready(group, holds, runs)
            rounds = MEETING_ROUNDS if len(group) > 1 and self._lines[group[0]] else 1
            for job in group * rounds:
                ready, runs.finishes[job] = self._span(job, durations[job], ready)
                runs.starts[job] = ready
        return runs

    def _of_batches(self, own_durations: FloatTable) -> FloatTable:
        if not len(self.mates):
            return own_durations
        longest = own_durations.copy()
        np.maximum.at(longest, self.leaders[self.mates], own_durations[self.mates])
        return longest[self.leaders]

    def _ready(self, group: list[int], holds: list[list[int]], runs: Runs) -> Floats:
        """Return when all that a group waits for lets it start, and note in `runs` what it waited for last."""
        ready = np.full(runs.starts.shape[1], float(max(holds[job][0] for job in group)))
        blockers, is_end_held = runs.blockers[group[0]], runs.is_end_held[group[0]]
        for job in group:
            if least_finish := holds[job][1]:
                allowed = _to_end_by(self._lines[job], runs.durations[job], np.full_like(ready, least_finish))
                np.maximum(ready, allowed, out=ready)
            for wait in self._waits[job]:
                allowed = self._allowed(job, wait, runs, runs.durations[job])
                is_last = allowed > ready
                blockers[is_last] = runs.blockers[wait.need, is_last] if wait.kind & FROM_START else wait.need
                is_end_held[is_last] = bool(wait.kind & TO_FINISH)
                np.maximum(ready, allowed, out=ready)
        for job in group[1:]:
            runs.blockers[job] = blockers
        return ready

    def _span(self, job: int, durations: Any, ready: Any) -> tuple[Any, Any]:
        """Return a job's starts and finishes."""
        line = self._lines[job]
        if not line:
            return ready, ready + durations
        works = line.works(ready)
        if self._is_unbroken[job]:
            works = _within_shifts(line, works, durations, self._longest_shifts[line], self.timing.durations[job])
        return line.reaches(works + 1) - 1, line.reaches(works + durations)

    def _allowed(self, job: int, wait: Wait, runs: Runs, durations: Floats) -> Any:
        """Return the least starts that one wait allows."""
        times: Any = (runs.starts if wait.kind & FROM_START else runs.finishes)[wait.need]
        if wait.lag:
            times = wait.line.reaches(wait.line.works(times) + wait.lag) if wait.line else times + wait.lag
        return _to_end_by(self._lines[job], durations, times) if wait.kind & TO_FINISH else times


def _to_end_by(line: Timeline | None, durations: Any, finishes: Any) -> Any:
    """Return the least starts with which some work does not end before some times."""
    return line.reaches(line.works(finishes - 1) + 2 - durations) - 1 if line else finishes - durations


def _longest_within_a_week(line: Timeline) -> Ints:
    """Return for each shift the length of the longest in the week that begins with the next one."""
    lengths = line.ends - line.begins
    ends = np.searchsorted(line.begins, line.begins + WEEK)
    edges = np.column_stack([np.arange(len(lengths)), ends]).ravel()
    longest = np.maximum.reduceat(np.append(lengths, 0), edges)[::2]
    return np.append(longest[1:], lengths[-1])


def _within_shifts(line: Timeline, works: Any, durations: Floats, longest: Ints, planned: int) -> Any:
    """Move some work on to shifts that hold it. What has outgrown all within a week begins with the `longest`."""
    lengths = line.ends - line.begins
    shifts = np.searchsorted(line.before, works, "right") - 1
    needed = np.minimum(durations, np.maximum(longest[shifts], planned))
    while (pauses := works + needed > line.before[shifts] + lengths[shifts]).any():
        shifts = shifts + pauses
        works = np.maximum(works, line.before[shifts])
    return works


def as_soon_as_can_be(timing: Timing) -> Timing | None:
    """Return a plan with the sequences and batches of one whose times may be no good; None if they break a rule."""
    links, course = timing.instance.arrays.shop.links, Course(timing, np.zeros_like(timing.starts))
    for _ in range(HOLDING_ROUNDS):
        runs = course.run(timing.durations[:, None].astype(float))
        starts, finishes = runs.starts[:, 0].astype(np.int64), runs.finishes[:, 0].astype(np.int64)
        since, held = links.ends(starts, finishes)
        broken = np.flatnonzero(held - since > links.max_lags)
        if not len(broken):
            break
        ends = (links.types[broken] & FROM_START == 0).astype(np.int64)
        np.maximum.at(course.holds, (links.before[broken], ends), held[broken] - links.max_lags[broken])
    moved = with_starts(timing, starts)
    return None if plan_problems(moved) else moved


def with_starts(timing: Timing, starts: Ints) -> Timing:
    """Return a plan with other starts. Of jobs that start together, the milestones are listed first."""
    order = timing.instance.arrays.precedence.order
    return replace(timing, starts=starts, order=order[np.lexsort((timing.durations[order] > 0, starts[order]))])
