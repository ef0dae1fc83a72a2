"""Plan who does what, and when, so that lateness costs least, with a proven bound on how far from best that is."""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from duewise.checking.plan import Verdict, check
from duewise.model.certificate import Certificate
from duewise.model.changes import Changes
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.job import Job, Link, Option, Resource, Setup
from duewise.model.result import Progress, Result
from duewise.model.risk import Risk
from duewise.model.schedule import ScheduledJob
from duewise.planning.capacity import Capacity, capacity
from duewise.planning.explain import Explanation, explain
from duewise.planning.latest import LatestStarts, latest_starts
from duewise.planning.quote import Quote, quote
from duewise.planning.risk import risk
from duewise.planning.solving import InfeasibleError
from duewise.reading.inspection import Inspection
from duewise.reading.plans import read_plan
from duewise.reading.questions import Question, QuestionError
from duewise.reading.read import inspect, read
from duewise.solver.many import solve_many
from duewise.solver.solve import solve
from duewise.version import __version__
from duewise.writing.write import write

if TYPE_CHECKING:
    from duewise import diffusion, plot, rounding

__all__ = [
    "Capacity",
    "Certificate",
    "Changes",
    "Explanation",
    "InfeasibleError",
    "InputError",
    "Inspection",
    "Instance",
    "Job",
    "LatestStarts",
    "Link",
    "Option",
    "Progress",
    "Question",
    "QuestionError",
    "Quote",
    "Resource",
    "Result",
    "Risk",
    "ScheduledJob",
    "Setup",
    "Verdict",
    "__version__",
    "capacity",
    "check",
    "diffusion",
    "explain",
    "inspect",
    "latest_starts",
    "plot",
    "quote",
    "read",
    "read_plan",
    "risk",
    "rounding",
    "solve",
    "solve_many",
    "write",
]

logging.getLogger("duewise").addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name in ("diffusion", "plot", "rounding"):
        return importlib.import_module(f"duewise.{name}")
    raise AttributeError(f"module 'duewise' has no attribute {name!r}")
