"""One solve by another solver: NAME FILE LIMIT PLAN SETTING. It imports nothing of duewise.

Prints a JSON line when the search begins and at each new plan or bound, and writes the order to PLAN.
Each starts from the due-date plan. Building the model is not on the clock.
 The rows of FILE must list each job after those that it needs.
"""

import csv
import json
import os
import sys
import time
from collections import defaultdict
from itertools import accumulate, pairwise
from pathlib import Path

NEVER = 2**62
SETTINGS = ({"num_workers": 2}, {"num_workers": 8, "cp_model_probing_level": 0})
"""For CP-SAT: its defaults on two cores; and its full portfolio, without the probing that stalls a large model."""


UNHINTED = len(SETTINGS)
"""One more setting for PyJobShop: its defaults, with no horizon, and the due-date plan only to fall back on."""


class Run:
    def __init__(self, path, limit, plan, setting):
        rows = list(csv.DictReader(Path(path).read_text().splitlines()))
        self.ids, self.limit, self.plan = [row["id"] for row in rows], float(limit), Path(plan)
        self.durations, self.dues, self.penalties = (
            [int(r[key]) for r in rows] for key in ("duration", "due", "penalty")
        )
        number = {id: job for job, id in enumerate(self.ids)}
        self.needs = [[number[id] for id in row["after"].split(";") if id] for row in rows]
        self.setting, self.hinted = SETTINGS[int(setting) % UNHINTED], int(setting) != UNHINTED
        self.start = self.order_of(range(len(rows)))
        ends = accumulate(self.durations[job] for job in self.start)
        self.ends = dict(zip(self.start, ends, strict=True))
        self.on_time = {job for job, end in self.ends.items() if end <= self.dues[job]}
        self.best = sum(penalty for job, penalty in enumerate(self.penalties) if job not in self.on_time), 0

    def begin(self):
        self.save(self.start)
        self.began = time.perf_counter()
        self.say()

    def say(self):
        print(
            json.dumps({"seconds": time.perf_counter() - self.began, "penalty": self.best[0], "bound": self.best[1]}),
            flush=True,
        )

    def report(self, penalty=NEVER, bound=0):
        best = min(self.best[0], round(min(penalty, NEVER))), max(self.best[1], -int(-(max(bound, 0) - 1e-4) // 1))
        if best != self.best:
            self.best = best
            self.say()

    def save(self, order):
        self.plan.with_suffix(".new").write_text(json.dumps([self.ids[job] for job in order]))
        self.plan.with_suffix(".new").replace(self.plan)

    def dates_of(self, on_time):
        dates = [due if job in on_time else NEVER for job, due in enumerate(self.dues)]
        for job in reversed(range(len(dates))):
            for need in self.needs[job]:
                dates[need] = min(dates[need], dates[job])
        return dates

    def order_of(self, on_time):
        return sorted(range(len(self.ids)), key=self.dates_of(on_time).__getitem__)

    def save_on_time(self, on_time):
        self.save(self.order_of(on_time))

    def compact(self):
        """Return the on-time model: variables (job, date) for "done by then", implications, new work, and gains.

        The variables come as their values in the due-date plan.
        """
        closures, wanted = [], [set() for _ in self.ids]
        for job, needs in enumerate(self.needs):
            closures.append({job}.union(*(closures[need] for need in needs)))
            if sum(self.durations[other] for other in closures[job]) <= self.dues[job]:  # Else it is always late.
                wanted[job].add(self.dues[job])
        possible = [job for job, dates in enumerate(wanted) if dates]
        for job in reversed(range(len(wanted))):
            for need in self.needs[job]:
                wanted[need] |= wanted[job]
        variables = {
            key: n for n, key in enumerate((job, d) for job, dates in enumerate(wanted) for d in sorted(dates))
        }
        implied = [(n, variables[need, date]) for (job, date), n in variables.items() for need in self.needs[job]]
        work = defaultdict(list)
        for (job, date), n in variables.items():
            work[date].append((n, self.durations[job]))
        for ((job, _), n), ((other, date), _) in pairwise(variables.items()):
            if job == other:
                implied.append((n, n + 1))
                work[date].append((n, -self.durations[job]))
        dates = self.dates_of(self.on_time)
        return (
            [int(dates[job] <= date) for job, date in variables],
            implied,
            sorted(work.items()),
            {job: variables[job, self.dues[job]] for job in possible},
        )


def loads(values, work):
    return list(accumulate(sum(values[n] * amount for n, amount in terms) for _, terms in work))


def edd(run):
    run.begin()


def highs(run):
    import highspy
    import numpy as np

    first, implied, work, gains = run.compact()
    model, count = highspy.Highs(), len(first)
    for option, value in {
        "output_flag": False,
        "time_limit": run.limit,
        "mip_rel_gap": 0.0,
        "threads": os.cpu_count(),
    }.items():
        model.setOptionValue(option, value)
    model.addVars(count + len(work), np.zeros(count + len(work)), np.array([1.0] * count + [date for date, _ in work]))
    chosen = np.array(list(gains.values()), np.int32)
    model.changeColsCost(len(chosen), chosen, -np.array([run.penalties[job] for job in gains], float))
    model.changeColsIntegrality(len(chosen), chosen, np.ones(len(chosen), np.uint8))
    model.changeObjectiveOffset(sum(run.penalties))
    rows = [[(one, 1), (other, -1)] for one, other in implied]
    rows += [[*terms, (count + n, -1), *[(count + n - 1, 1)] * (n > 0)] for n, (_, terms) in enumerate(work)]
    columns, values = zip(*(term for row in rows for term in row), strict=True)
    starts = np.cumsum([0, *map(len, rows[:-1])]).astype(np.int32)
    model.addRows(
        len(rows),
        np.full(len(rows), -np.inf),
        np.zeros(len(rows)),
        len(columns),
        starts,
        np.array(columns, np.int32),
        np.array(values, float),
    )

    start = highspy.HighsSolution()
    start.col_value = first + loads(first, work)
    model.setSolution(start)

    def improved(event):
        solution = np.array(event.data_out.mip_solution)[chosen]
        run.save_on_time({job for job, value in zip(gains, solution, strict=True) if value > 0.5})
        run.report(event.data_out.objective_function_value)

    model.cbMipImprovingSolution.subscribe(improved)
    model.cbMipInterrupt.subscribe(lambda event: run.report(bound=event.data_out.mip_dual_bound))
    run.begin()
    model.run()
    run.report(bound=model.getInfo().mip_dual_bound)


def cp_solver(run):
    """Begin the run, and return CP-SAT with its settings."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    for name, value in (run.setting | {"max_time_in_seconds": run.limit}).items():
        setattr(solver.parameters, name, value)
    solver.best_bound_callback = lambda bound: run.report(bound=bound)
    run.begin()
    return solver


def cp_sat(run):
    from ortools.sat.python import cp_model

    first, implied, work, gains = run.compact()
    model, load = cp_model.CpModel(), 0
    done = [model.new_bool_var("") for _ in first]
    for variable, value in zip(done, first, strict=True):
        model.add_hint(variable, value)
    for one, other in implied:
        model.add_implication(done[one], done[other])
    for (date, terms), hint in zip(work, loads(first, work), strict=True):
        before, load = load, model.new_int_var(0, date, "")
        model.add_hint(load, hint)
        model.add(load == before + sum(amount * done[n] for n, amount in terms))
    model.minimize(sum(run.penalties) - sum(run.penalties[job] * done[n] for job, n in gains.items()))

    class Improved(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            run.report(self.objective_value)

    solver = cp_solver(run)
    if solver.solve(model, Improved()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        run.report(solver.objective_value, solver.best_objective_bound)
        if round(solver.objective_value) == run.best[0]:
            run.save_on_time({job for job, n in gains.items() if solver.value(done[n])})


def pyjobshop(run):
    from ortools.sat.python import cp_model
    from pyjobshop import Model, ScheduledTask, Solution
    from pyjobshop.solvers.ortools.CPModel import CPModel

    model, tasks = Model(), []
    machine, horizon = model.add_machine(), {"latest_end": sum(run.durations)} if run.hinted else {}
    for duration, due, penalty, needs in zip(run.durations, run.dues, run.penalties, run.needs, strict=True):
        tasks.append(model.add_task(model.add_job(weight=penalty, due_date=due), **horizon))
        model.add_mode(tasks[-1], machine, duration)
        for need in needs:
            model.add_end_before_start(tasks[need], tasks[-1])
    model.set_objective(weight_tardy_jobs=1)
    built = CPModel(data := model.data())
    start = [ScheduledTask(job, [0], run.ends[job] - own, run.ends[job]) for job, own in enumerate(run.durations)]
    if run.hinted:
        built.variables.warmstart(Solution(data, start))

    class Improved(cp_model.CpSolverSolutionCallback):
        """Saves each plan at once: its own `solve` returns them only at the end, and may overrun by minutes."""

        def on_solution_callback(self):
            if self.objective_value < run.best[0]:
                starts = [self.value(task.start) for task in built.variables.task_vars]
                run.save(sorted(range(len(tasks)), key=starts.__getitem__))
                run.report(self.objective_value)

    solver = cp_solver(run)
    if solver.solve(built.model, Improved()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        run.report(bound=solver.best_objective_bound)


if __name__ == "__main__":
    {"edd": edd, "highs": highs, "cp-sat": cp_sat, "pyjobshop": pyjobshop}[sys.argv[1]](Run(*sys.argv[2:]))
