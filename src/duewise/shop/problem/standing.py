"""What is known of a shop at one moment of a solve, and what a turn of work adds to that."""

from dataclasses import dataclass

from duewise.model.arrays import Floats, Ints
from duewise.model.result import relative_gap
from duewise.runtime.jit import IntTable
from duewise.shop.problem.problem import Plan

PRICES, CP_SAT = "prices", "CP-SAT search"
"""What a bound can rest on."""
LOCAL_SEARCH = "local-search"
"""The method of most plans."""


@dataclass(frozen=True, eq=False)
class Proof:
    """Whole prices, and the bound in coins that they prove. See `Tariff`.

    Attributes:
        ties: The link by which each job's cells are laid, or -1.
        shares: For each link, the parts of its job's cost that it hands on.
        coarse: The prices as they were climbed, by resource and cell, and the length of a cell.
    """

    bound: int
    step: int
    spacing: int
    scale: int
    knots: IntTable
    ties: Ints
    shares: Ints
    coarse: tuple[Floats, int]


@dataclass(frozen=True, eq=False)
class Standing:
    """One moment of a solve, in the problem's units. It is replaced whole, so any thread may read it.

    Attributes:
        impossible: Whether a search has proven that no plan exists.
        refuted: Whether a plan has shown a proof by CP-SAT to be wrong. None of its proofs counts from then on.
    """

    plan: Plan
    method: str
    bound: int
    basis: str = PRICES
    proof: Proof | None = None
    impossible: bool = False
    refuted: bool = False

    @property
    def gap(self) -> float:
        """The share of the plan's cost that is not proven; above 1 while the plan breaks a rule."""
        return 2.0 if self.plan.breach else relative_gap(self.plan.cost, self.bound)

    @property
    def contradictory(self) -> bool:
        """Whether the plan keeps every rule, and is one that the proof rules out."""
        return not self.plan.breach and (self.impossible or self.bound > self.plan.cost)


@dataclass(frozen=True)
class Finding:
    """What a turn of work returns.

    Attributes:
        bound, impossible: What CP-SAT has proven, in the plan's own measure.
    """

    method: str
    plan: Plan | None = None
    proof: Proof | None = None
    bound: int = 0
    impossible: bool = False
