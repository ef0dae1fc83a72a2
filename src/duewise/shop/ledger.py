"""The best plan and the best bound of a shop's solve."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

from duewise.model.result import relative_gap
from duewise.runtime.clock import OutOfTimeError
from duewise.shop import exact
from duewise.shop.pricing import Proof
from duewise.shop.problem import Plan

PRICES, CP_SAT = "prices", "CP-SAT search"
"""What a bound can rest on."""

log = logging.getLogger("duewise")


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
    """What a task returns."""

    method: str
    plan: Plan | None = None
    proof: Proof | None = None
    search: exact.Finding | None = None


class Ledger:
    """Takes offers from one thread, and keeps the best. A plan that is only as good changes nothing.

    Once the gap is at most `target` it ends the search, by raising `OutOfTimeError` from `settle`.
    """

    def __init__(self, first: Standing, target: float, report: Callable[[Standing], None]) -> None:
        self.now, self.target, self._report = first, target, report
        self._floor = first.bound
        report(first)

    def offer_plan(self, plan: Plan | None, method: str) -> None:
        """Keep a plan if it is better."""
        if plan and plan.rank < self.now.plan.rank:
            self._enter(replace(self.now, plan=plan, method=method))

    def offer_proof(self, proof: Proof | None) -> None:
        """Keep prices if they prove more than the last."""
        if proof and proof.bound > (self.now.proof.bound if self.now.proof else 0):
            bound, basis = (proof.bound, PRICES) if proof.bound >= self.now.bound else (self.now.bound, self.now.basis)
            self._enter(replace(self.now, proof=proof, bound=bound, basis=basis))

    def offer_search(self, bound: int, impossible: bool) -> None:
        """Keep what CP-SAT has proven."""
        if not self.now.refuted and (bound > self.now.bound or impossible):
            self._enter(replace(self.now, bound=max(bound, self.now.bound), basis=CP_SAT, impossible=impossible))

    def settle(self) -> None:
        """End the search if nothing is left to do."""
        if self.now.impossible or self.now.gap <= self.target:
            raise OutOfTimeError

    def closed_with(self, standing: Standing, plan: Plan) -> Standing:
        """Return a standing with its tidied plan. The ledger stays as it is: a search may not have stopped yet."""
        return self._reconciled(replace(standing, plan=plan))

    def _reconciled(self, standing: Standing) -> Standing:
        """Return the standing; without CP-SAT's proof, if its plan refutes that."""
        if standing.contradictory and (standing.basis == CP_SAT or standing.impossible):
            log.warning("a plan contradicts a proof by CP-SAT, so its proofs are not used")
            certified = max(self._floor, standing.proof.bound if standing.proof else 0)
            standing = replace(standing, bound=certified, basis=PRICES, impossible=False, refuted=True)
        if standing.contradictory:
            raise AssertionError(f"a proof by {standing.basis} contradicts a plan; please report this")
        return standing

    def _enter(self, standing: Standing) -> None:
        self.now = self._reconciled(standing)
        self._report(self.now)
