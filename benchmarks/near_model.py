"""CP-SAT as a peer on shops with breaks and set-ups. It starts from the due-date plan."""

import numpy as np

from duewise.model.grains import in_grains
from duewise.runtime import cpsat
from duewise.runtime.clock import Clock
from duewise.shop import opening
from duewise.shop.exact.model import Model
from duewise.shop.problem.problem import Problem


class NearModel(Model):
    """Where there are set-ups, a job may follow only those that start near it in a plan. All pairs are far too many."""

    def __init__(self, library, problem, rule, reach):
        self._rule, self._reach = rule, reach
        super().__init__(library, problem, np.arange(len(problem)), np.full(len(problem), rule.finishes.max()))

    def successions(self, stays):
        ranked = sorted(range(len(stays)), key=lambda place: self._rule.starts[stays[place].job])
        taken = [place for place in ranked if self._is_taken(stays[place])]
        pairs = set()
        for line in (ranked, taken):
            for step in range(1, self._reach + 1):
                pairs.update(zip(line, line[step:], strict=False))
                pairs.update(zip(line[step:], line, strict=False))
        return sorted(pairs)

    def _is_taken(self, stay):
        return stay.present is self._modes[stay.job][self._rule.modes[stay.job]]


def _solver(library, limit):
    """On these plants, neighbourhoods alone gain more than the default mix does, on 2 workers or on 8."""
    solver = library.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = 2
    solver.parameters.use_lns_only = True
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    return solver


def _complete_hint(library, model, limit):
    """Give every variable its value in the hinted plan, so that the search has that plan from the start."""
    solver = _solver(library, limit)
    solver.parameters.fix_variables_to_their_hinted_value = True
    if solver.solve(model.cp) in (library.OPTIMAL, library.FEASIBLE):
        model.cp.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            model.cp.add_hint(model.cp.get_int_var_from_proto_index(index), value)


def costs_by_cp_sat(instance, reach, limit):
    """Yield the due-date plan's cost when the search begins, and then the least that it finds."""
    problem = Problem(in_grains(instance.arrays), False)
    library = cpsat.library(Clock())
    rule = opening.first_plan(problem)
    model = NearModel(library, problem, rule, reach)
    model.cp.minimize(model.cost()[0])
    model.hint(rule.table)
    _complete_hint(library, model, limit)
    yield instance.money(rule.cost * problem.grains.coin)

    solver = _solver(library, limit)
    has_plan = solver.solve(model.cp) in (library.OPTIMAL, library.FEASIBLE)
    cost = min(round(solver.objective_value), rule.cost) if has_plan else rule.cost
    yield instance.money(cost * problem.grains.coin)
