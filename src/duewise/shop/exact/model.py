"""A shop, or some of its jobs, as a model for CP-SAT."""

from collections.abc import Iterable
from itertools import combinations, pairwise, permutations
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Ints
from duewise.model.shop import FIRST, FROM_START, TO_FINISH
from duewise.model.timeline import Timeline
from duewise.runtime.jit import IntTable
from duewise.shop.problem.place_kernels import FINISH, MODE, RECIPE, START, UNITS
from duewise.shop.problem.problem import Problem


class Stay(NamedTuple):
    """A job's stay on a resource in one of its modes, if `present`. In a batch, only the job that leads has one."""

    job: int
    slot: int
    load: int
    present: Any
    interval: Any


class Member(NamedTuple):
    """A mode that may share a batch. If `present`, it `leads` one or joins another's."""

    job: int
    mode: int
    slot: int
    present: Any
    leads: Any
    size: Any


class Model:
    """The rules for `jobs`, each of which ends by its own of `closes`. Links to other jobs are left out."""

    def __init__(self, library: Any, problem: Problem, jobs: Ints, closes: Ints, setups: bool = True) -> None:
        self.library, self.cp, self.problem, self._shop = library, library.CpModel(), problem, problem.grains.shop
        self._closes = closes
        self.starts, self.finishes, self._modes = dict[int, Any](), dict[int, Any](), dict[int, dict[int, Any]]()
        self._stays, self._units, self._worked = (
            dict[int, list[Stay]](),
            list[tuple[int, int, int, Any]](),
            dict[Any, Any](),
        )
        self._ranges: dict[int, tuple[int, int]] = {}
        self._parked_from = 0
        self._members: dict[int, list[Member]] = {}
        self._joins: list[tuple[Member, Member, Any]] = []
        for job in jobs.tolist():
            self._add_job(job)
        self._add_links()
        for members in self._members.values():
            self._add_batches(members)
        for resource, stays in self._stays.items():
            intervals, count = [stay.interval for stay in stays], int(self._shop.counts[resource])
            if self._shop.is_shared[resource]:
                self.cp.add_cumulative(intervals, [stay.load for stay in stays], int(self._shop.capacities[resource]))
            elif count == 1:
                self.cp.add_no_overlap(intervals)
            else:
                self.cp.add_cumulative(intervals, [1] * len(stays), count)
            if setups and resource in self._shop.setups:
                self._add_setups(resource, stays, count)

    def _time(self, low: int, high: int) -> Any:
        """Return a variable. An empty range makes the model infeasible, not invalid."""
        if low > high:
            self.cp.add_bool_or([])
        variable = self.cp.new_int_var(low, max(low, high), "")
        self._ranges[variable.index] = low, max(low, high)
        return variable

    def _add_job(self, job: int) -> None:
        shop, grains, cp = self._shop, self.problem.grains, self.cp
        modes = list(range(shop.modes.starts[job], shop.modes.starts[job + 1]))
        first = max(0, int(grains.earliest[0][job]))
        last = int(min(self._closes[job], grains.last_finishes[job]))
        shortest = int(shop.modes.durations[modes].min())
        start = self.starts[job] = self._time(first, last - shortest)
        finish = self.finishes[job] = self._time(first + shortest, last)
        fixed = len(modes) == 1 and not shop.hours and not self.problem.tables.modes[modes[0], RECIPE]
        size = (
            shortest
            if fixed
            else cp.new_int_var(shortest, max(last - first, shortest) if shop.hours else int(grains.longest[job]), "")
        )
        whole = cp.new_interval_var(start, size, finish, "")
        self._modes[job] = {mode: cp.new_bool_var("") if len(modes) > 1 else cp.new_constant(1) for mode in modes}
        cp.add_exactly_one(self._modes[job].values())
        for mode, present in self._modes[job].items():
            duration, crew = int(shop.modes.durations[mode]), shop.modes.crews[mode]
            recipe = int(self.problem.tables.modes[mode, RECIPE])
            leads = cp.new_bool_var("") if recipe else present
            if shop.hours and duration:
                self._add_breaks(shop.crew_line(crew), duration, start, size, leads, bool(shop.unbroken[job]))
            elif not fixed:
                cp.add(size == duration).only_enforce_if(leads)
            if shop.pins[job] != NEVER:
                cp.add(start == int(shop.spans(np.array([mode]), shop.pins[job : job + 1])[0][0])).only_enforce_if(
                    present
                )
            members = shop.modes.members[crew] if duration else ()
            scarce = [(slot, resource) for slot, resource in enumerate(members) if self.problem.scarce[resource]]
            interval = whole if len(modes) == 1 else None
            for slot, resource in scarce:
                load = int(shop.loads[mode, slot])
                if recipe and shop.has_batches[resource]:
                    self._members.setdefault(recipe, []).append(Member(job, mode, slot, present, leads, size))
                    stay = Stay(job, slot, load, leads, self._option(job, duration, leads, bool(shop.hours)))
                else:
                    if interval is None:
                        interval = self._option(job, duration, present, bool(shop.hours or recipe))
                    stay = Stay(job, slot, load, present, interval)
                self._stays.setdefault(resource, []).append(stay)

    def _add_batches(self, members: list[Member]) -> None:
        """Let each mode of one recipe lead a batch, or join that of one that is no shorter."""
        shop, cp = self._shop, self.cp
        members = sorted(members, key=lambda member: -shop.modes.durations[member.mode])
        room = int(shop.parts[shop.modes.members[shop.modes.crews[members[0].mode]][members[0].slot]])
        loads = [int(shop.loads[member.mode, member.slot]) for member in members]
        joined: list[list[Any]] = [[] for _ in members]
        for place, leader in enumerate(members):
            cp.add(leader.leads + sum(joined[place]) == leader.present)
            fills = []
            for later, member in enumerate(members[place + 1 :], place + 1):
                if member.job != leader.job and loads[place] + loads[later] <= room:
                    joined[later].append(joins := self._joining(member, leader))
                    fills.append(loads[later] * joins)
            cp.add(sum(fills) <= (room - loads[place]) * leader.leads)

    def _joining(self, member: Member, leader: Member) -> Any:
        cp = self.cp
        joins = cp.new_bool_var("")
        cp.add_implication(joins, leader.leads)
        cp.add(self.starts[member.job] == self.starts[leader.job]).only_enforce_if(joins)
        cp.add(self.finishes[member.job] == self.finishes[leader.job]).only_enforce_if(joins)
        if self._shop.unbroken[member.job]:
            cp.add(member.size == int(self._shop.modes.durations[leader.mode])).only_enforce_if(joins)
        self._joins.append((member, leader, joins))
        return joins

    def _option(self, job: int, duration: int, present: Any, can_stretch: bool) -> Any:
        """Return the interval of one of a job's several modes. Unless `present`, it is parked before time 0.

        It is never optional, since OR-Tools 9.15 can then cut off the best plan and call another optimal. That happens
        less often if each optional interval has variables of its own, but it happens.
        """
        parked_end = self._parked_from
        self._parked_from -= duration
        start = self._time_or(self.starts[job], present, self._parked_from)
        if not can_stretch:
            return self.cp.new_fixed_size_interval_var(start, duration, "")
        finish = self._time_or(self.finishes[job], present, parked_end)
        longest = self._ranges[self.finishes[job].index][1] - self._ranges[self.starts[job].index][0]
        size = self.cp.new_int_var(duration, max(longest, duration), "")
        return self.cp.new_interval_var(start, size, finish, "")

    def _time_or(self, time: Any, present: Any, otherwise: int) -> Any:
        """Return a variable that equals `time` if `present`, and a constant if not."""
        values = self.library.Domain.from_intervals([[otherwise, otherwise], list(self._ranges[time.index])])
        chosen = self.cp.new_int_var_from_domain(values, "")
        self.cp.add(chosen == time).only_enforce_if(present)
        self.cp.add(chosen == otherwise).only_enforce_if(~present)
        return chosen

    def _add_breaks(self, line: Timeline, duration: int, start: Any, size: Any, present: Any, unbroken: bool) -> None:
        """Tie a job's length on the clock to its start. Few lengths occur, so the starts are grouped by them."""
        low, high = self._ranges[start.index]
        first, end = line.worked(low), line.worked(high + 1)
        edges = np.unique(np.concatenate([line.before, line.before - duration + 1, [first, end]]).clip(first, end))
        begins = line.reaches(edges[:-1] + 1) - 1
        lengths, cases = line.reaches(edges[:-1] + duration) - begins, []
        for length in np.unique(lengths[lengths == duration] if unbroken else lengths).tolist():
            own = np.column_stack([begins, begins + np.diff(edges) - 1])[lengths == length]
            cases.append(case := self.cp.new_bool_var(""))
            self.cp.add_linear_expression_in_domain(
                start, self.library.Domain.from_intervals(own.tolist())
            ).only_enforce_if(case)
            self.cp.add(size == length).only_enforce_if(case)
        self.cp.add(sum(cases) == present)

    def worked(self, line: Timeline, time: Any) -> Any:
        """Return the work that a timeline has done by a variable time."""
        if not self._shop.hours:
            return time
        if (line, time.index) not in self._worked:
            (low, high), cp = self._ranges[time.index], self.cp
            work, cases = cp.new_int_var(line.worked(low), line.worked(high), ""), []
            edges = np.unique(np.concatenate([line.begins, line.ends, [low, high + 1]]).clip(low, high + 1)).tolist()
            for begin, end in pairwise(edges):
                cases.append(case := cp.new_bool_var(""))
                cp.add_linear_constraint(time, begin, end - 1).only_enforce_if(case)
                running = time - begin if line.resumption(begin) == begin else 0
                cp.add(work == line.worked(begin) + running).only_enforce_if(case)
            cp.add_exactly_one(cases)
            self._worked[line, time.index] = work
        return self._worked[line, time.index]

    def _add_links(self) -> None:
        links, known, grains = self._shop.links, list(self.starts), self.problem.grains
        # A job that is left out could stretch a batch, and so shorten the wait after it.
        may_stretch = np.zeros(len(grains), bool)
        if len(known) < len(grains):
            may_stretch[self._shop.modes.jobs[grains.stretched > self._shop.modes.durations]] = True
        for link in np.flatnonzero(np.isin(links.before, known) & np.isin(links.after, known)).tolist():
            since = (self.starts if links.types[link] & FROM_START else self.finishes)[int(links.before[link])]
            held = (self.finishes if links.types[link] & TO_FINISH else self.starts)[int(links.after[link])]
            lag = int(links.lags[link])
            if lag >= 0 or links.elapsed[link]:
                self.cp.add(held >= since + lag)
            if lag and not links.elapsed[link]:
                line = self._shop.lag_line(link) or self._shop.usual_line
                self.cp.add(self.worked(line, held) >= self.worked(line, since) + lag)
            if links.is_limited[link] and not may_stretch[links.before[link]]:
                self.cp.add(held <= since + int(links.max_lags[link]))

    def successions(self, stays: list[Stay]) -> Iterable[tuple[int, ...]]:
        """Return the pairs of places in `stays` of which the second may follow the first: all of them."""
        return permutations(range(len(stays)), 2)

    def _add_setups(self, resource: int, stays: list[Stay], count: int) -> None:
        """Give each unit a tour of the jobs that it does."""
        cp, table, line = self.cp, self._shop.setups[resource], self._shop.resource_line(resource)
        families = [int(self._shop.families[stay.job]) for stay in stays]
        begun = [self.worked(line, self.starts[stay.job]) for stay in stays]
        ended = [self.worked(line, self.finishes[stay.job]) for stay in stays]
        units = [[stay.present] if count == 1 else [cp.new_bool_var("") for _ in range(count)] for stay in stays]
        for stay, own in zip(stays, units, strict=True):
            cp.add(sum(own) == stay.present)
        for unit in range(count):
            arcs = [(0, 0, idle := cp.new_bool_var(""))]
            for node, stay in enumerate(stays):
                self._units.append((stay.job, stay.slot, unit, units[node][unit]))
                arcs += [(node + 1, node + 1, ~units[node][unit]), (node + 1, 0, cp.new_bool_var(""))]
                arcs.append((0, node + 1, first := cp.new_bool_var("")))
                cp.add_implication(idle, ~units[node][unit])
                cp.add(begun[node] >= table.get((FIRST, families[node]), 0)).only_enforce_if(first)
            for one, other in self.successions(stays):
                if stays[one].job != stays[other].job:
                    arcs.append((one + 1, other + 1, follows := cp.new_bool_var("")))
                    cp.add(self.starts[stays[other].job] >= self.finishes[stays[one].job]).only_enforce_if(follows)
                    if setup := table.get((families[one], families[other]), 0):
                        cp.add(begun[other] >= ended[one] + setup).only_enforce_if(follows)
            cp.add_circuit(arcs)

    def add_turns(self) -> None:
        """Give each two jobs on a lone unit a variable that says which goes first. Proofs then learn far more."""
        for resource, stays in self._stays.items():
            for one, other in combinations(stays, 2) if self._shop.counts[resource] == 1 else ():
                if len(self._modes[one.job]) == len(self._modes[other.job]) == 1:
                    first = self.cp.new_bool_var("")
                    self.cp.add(self.finishes[one.job] <= self.starts[other.job]).only_enforce_if(first)
                    self.cp.add(self.finishes[other.job] <= self.starts[one.job]).only_enforce_if(~first)

    def cost(self) -> tuple[Any, int]:
        """Return the objective, as a sum of variables that are zero or more; and the most that it can be."""
        grains, cp, line, terms, most = self.problem.grains, self.cp, self._shop.plan_line, [], 0
        if self.problem.undated:
            last = cp.new_int_var(0, int(self._closes.max()), "")
            cp.add_max_equality(last, list(self.finishes.values()))
            return last, int(self._closes.max())
        for job, finish in self.finishes.items():
            due, slope, high = int(grains.dues[job]), int(grains.slopes[job]), self._ranges[finish.index][1]
            if due >= high:
                continue
            owed = line.worked(due + 1) if line.worked(due + 1) == line.worked(due) else line.worked(due)
            flat = int(grains.bases[job]) + slope * owed
            if flat < 0:  # The due date lies inside a grain, so the first grain late costs less than the others.
                flat, owed = flat + slope, owed + 1
            if flat:
                cp.add(finish <= due).only_enforce_if(~(late := cp.new_bool_var("")))
                terms.append(flat * late)
            if slope:
                lateness = cp.new_int_var(0, max(line.worked(high) - owed, 0), "")
                cp.add(lateness >= self.worked(line, finish) - owed)
                terms.append(slope * lateness)
            most += flat + slope * max(line.worked(high) - owed, 0)
        return sum(terms), most

    def hint(self, table: IntTable) -> None:
        """Start the search from a plan."""
        for job, start in self.starts.items():
            self.cp.add_hint(start, int(table[job, START]))
            for mode, present in self._modes[job].items() if len(self._modes[job]) > 1 else ():
                self.cp.add_hint(present, mode == int(table[job, MODE]))

    def read(self, values: list[int], table: IntTable) -> IntTable:
        """Return a copy of a plan's table with a solution written in."""
        table = table.copy()
        for job, start in self.starts.items():
            mode = next(mode for mode, present in self._modes[job].items() if values[present.index])
            table[job, :UNITS] = values[start.index], values[self.finishes[job].index], mode
        for job, slot, unit, present in self._units:
            if values[present.index]:
                table[job, UNITS + slot] = unit
        for resource, stays in self._stays.items():
            if self._shop.has_batches[resource] and resource not in self._shop.setups:
                _deal_out([stay for stay in stays if values[stay.present.index]], table)
        for member, leader, joins in self._joins:
            if values[joins.index]:
                table[member.job, UNITS + member.slot] = table[leader.job, UNITS + leader.slot]
        return table


def _deal_out(stays: list[Stay], table: IntTable) -> None:
    """Write to a plan's table the first free unit for each stay on a resource."""
    frees: list[int] = []
    for stay in sorted(stays, key=lambda own: table[own.job, START]):
        unit = next((own for own, free in enumerate(frees) if free <= table[stay.job, START]), len(frees))
        frees[unit : unit + 1] = [table[stay.job, FINISH]]
        table[stay.job, UNITS + stay.slot] = unit
