"""The paper "Approximate Deadline-Scheduling with Precedence Constraints", part by part.

docs/paper.md maps its theorems to these functions.
"""

from duewise.rounding.boosting import Boosted, boost
from duewise.rounding.chains import Chains
from duewise.rounding.constructions import gap_example, gap_solution, tightness_example, tightness_solution
from duewise.rounding.correlated import round_two_chains
from duewise.rounding.derandomised import best_boost, round_derandomised
from duewise.rounding.independent import paper_boost, round_independently
from duewise.rounding.lift import lift, project
from duewise.rounding.relaxation import Relaxation, cover_rows, solve_relaxation
from duewise.rounding.suffixes import canonical_family, crosses, greedy_order, join, meet, precedes

__all__ = [
    "Boosted",
    "Chains",
    "Relaxation",
    "best_boost",
    "boost",
    "canonical_family",
    "cover_rows",
    "crosses",
    "gap_example",
    "gap_solution",
    "greedy_order",
    "join",
    "lift",
    "meet",
    "paper_boost",
    "precedes",
    "project",
    "round_derandomised",
    "round_independently",
    "round_two_chains",
    "solve_relaxation",
    "tightness_example",
    "tightness_solution",
]
