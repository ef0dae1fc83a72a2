"""One solve of a random shop by another solver: NAME FILE LIMIT PLAN SETTING. It imports nothing of duewise.

FILE is a shop in JSON's form, with the `starts` of a due-date plan. PLAN gets the best starts.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.peers import SETTINGS


def cp_sat(jobs, counts, first, limit, setting, begin):
    from ortools.sat.python import cp_model

    model, machines, terms = cp_model.CpModel(), defaultdict(list), []
    horizon, rows = sum(job["duration"] for job in jobs) + max(first), {job["id"]: row for row, job in enumerate(jobs)}
    starts = [model.new_int_var(job.get("release", 0), horizon, "") for job in jobs]
    for job, start, hint in zip(jobs, starts, first, strict=True):
        model.add_hint(start, hint)
        machines[job["resource"]].append(model.new_fixed_size_interval_var(start, job["duration"], ""))
        for need in map(rows.get, job["after"]):
            model.add(start >= starts[need] + jobs[need]["duration"])
        if "due" in job:
            lateness, late, last = (
                model.new_int_var(0, 2 * horizon, ""),
                model.new_bool_var(""),
                job["due"] - job["duration"],
            )
            model.add(lateness >= start - last)
            model.add(start <= last).only_enforce_if(~late)
            model.add_hint(lateness, max(hint - last, 0))
            model.add_hint(late, hint > last)
            terms.append(job.get("penalty_rate", 0) * lateness + job["penalty"] * late)
    for name, intervals in machines.items():
        if counts[name] == 1:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, [1] * len(intervals), counts[name])
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    for name, value in (setting | {"max_time_in_seconds": limit}).items():
        setattr(solver.parameters, name, value)
    begin()
    return list(map(solver.value, starts)) if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else first


def pyjobshop(jobs, counts, first, limit, setting, begin):
    """It has one weight for each order, so it is given the rates if there are any, and else the flat penalties."""
    from pyjobshop import Model, ScheduledTask, Solution
    from pyjobshop.solvers.ortools.CPModel import CPModel

    model, tasks, rated = Model(), {}, any(job.get("penalty_rate") for job in jobs)
    names, horizon = sorted({job["resource"] for job in jobs}), sum(job["duration"] for job in jobs) + max(first)
    machines = [model.add_machine() if counts[name] == 1 else model.add_renewable(counts[name]) for name in names]
    for job in jobs:
        weight = job.get("penalty_rate" if rated else "penalty")
        order = model.add_job(weight=weight, due_date=job["due"]) if "due" in job else None
        tasks[job["id"]] = model.add_task(order, earliest_start=job.get("release", 0), latest_end=horizon)
        model.add_mode(
            tasks[job["id"]], machines[names.index(job["resource"])], job["duration"], int(counts[job["resource"]] > 1)
        )
    for job in jobs:
        for need in job["after"]:
            model.add_end_before_start(tasks[need], tasks[job["id"]])
    model.set_objective(weight_total_tardiness=int(rated), weight_tardy_jobs=int(not rated))
    built = CPModel(data := model.data())
    plan = [
        ScheduledTask(row, [names.index(job["resource"])], start, start + job["duration"])
        for row, (job, start) in enumerate(zip(jobs, first, strict=True))
    ]
    built.variables.warmstart(Solution(data, plan))
    begin()
    return [task.start for task in built.solve(limit, **setting).best.tasks] or first


def main(name, path, limit, plan, setting):
    shop = json.loads(Path(path).read_text())

    def begin():
        print("{}", flush=True)

    solver = {"cp-sat": cp_sat, "pyjobshop": pyjobshop}[name]
    counts = {resource["id"]: resource["count"] for resource in shop["resources"]}
    Path(plan).write_text(
        json.dumps(solver(shop["jobs"], counts, shop["starts"], float(limit), SETTINGS[int(setting)], begin))
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
