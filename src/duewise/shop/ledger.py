"""The best plan and the best bound of a shop's solve."""

import logging
from collections.abc import Callable
from dataclasses import replace

from duewise.runtime.clock import OutOfTimeError
from duewise.shop.problem.problem import Plan
from duewise.shop.problem.standing import CP_SAT, PRICES, Finding, Proof, Standing

log = logging.getLogger("duewise")


class Ledger:
    """Takes offers from one thread, and keeps the best. A plan that is only as good changes nothing.

    Once the gap is at most `target` it ends the search, by raising `OutOfTimeError` from `settle`.
    """

    def __init__(self, first: Standing, target: float, report: Callable[[Standing], None]) -> None:
        self.now, self.target, self._report = first, target, report
        self._floor = first.bound
        report(first)

    def enter(self, finding: Finding) -> None:
        """Keep whatever of a finding is better."""
        self.offer_plan(finding.plan, finding.method)
        self.offer_proof(finding.proof)
        self.offer_search(finding.bound, finding.impossible)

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
