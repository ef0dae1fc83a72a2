"""Picks the engine for an instance."""

from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.solver import one_resource, shop
from duewise.solver.request import Request


def run_engine(instance: Instance, request: Request) -> Result:
    """Solve for the durations as given, with the engine whose class the instance is in."""
    return (shop.solve if instance.arrays.beyond_one_resource else one_resource.solve)(instance, request)
