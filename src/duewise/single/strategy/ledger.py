"""The best plan and the best bound of a solve."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

from duewise.model.arrays import Ints
from duewise.model.numbers import plain
from duewise.model.result import Progress, relative_gap
from duewise.runtime.clock import Clock, OutOfTimeError
from duewise.single.pricing.oracle import Pricing
from duewise.single.problem.reduction import Reduction

PRICES, PROGRAM, HIGHS, COVER_LP = "prices", "dynamic program", "HiGHS search", "cover LP"
BRANCHING, FINE_PRICES = "branching", "fine prices"
"""What a bound can rest on."""

log = logging.getLogger("duewise")


@dataclass(frozen=True, eq=False)
class Standing:
    """One moment of a solve, in the problem's units. It is replaced whole, so any thread may read it.

    Attributes:
        order: The running order, where a method gave one; otherwise it follows from `placement`.
        guarantee: The factor that a named method promised on finishing.
    """

    placement: Ints
    penalty: int
    method: str
    bound: int
    basis: str = PRICES
    pricing: Pricing | None = None
    order: Ints | None = None
    guarantee: float | None = None


class Ledger:
    """Takes offers of plans and bounds, from one thread, and keeps the best.

    Once the gap is at most `target` it ends the search, by raising `OutOfTimeError` from the offer.
    """

    def __init__(
        self,
        reduction: Reduction,
        first: Standing,
        clock: Clock,
        target: float,
        report: Callable[[Progress], None] | None,
    ) -> None:
        self.reduction, self.problem, self.clock, self.target = reduction, reduction.problem, clock, target
        self.now = first
        self.history: list[Progress] = []
        self._report = report
        self._note()

    @property
    def closed(self) -> bool:
        """Whether the gap is small enough."""
        return relative_gap(self.now.penalty, self.now.bound) <= self.target

    def offer_plan(self, placement: Ints | None, method: str) -> None:
        """Keep a placement if it is cheaper and fits."""
        if (
            placement is not None
            and (penalty := self.problem.penalty(placement)) < self.now.penalty
            and self.problem.fits(placement)
        ):
            self.settle(replace(self.now, placement=placement, penalty=penalty, method=method, order=None))

    def offer_prices(self, pricing: Pricing) -> None:
        """Keep prices if they prove more than the last."""
        old = self.now.pricing
        if pricing.value > 0 and (not old or pricing.beats(old)):
            higher = pricing.bound >= self.now.bound
            bound, basis = (pricing.bound, PRICES) if higher else (self.now.bound, self.now.basis)
            self.settle(replace(self.now, pricing=pricing, bound=bound, basis=basis))

    def offer_bound(self, bound: int, basis: str, method: str) -> None:
        """Keep a bound if it is higher. A method that completes the proof gives the result its name."""
        if bound > self.now.bound:
            method = method if bound == self.now.penalty else self.now.method
            self.settle(replace(self.now, bound=bound, basis=basis, method=method))

    def offer_optimum(self, placement: Ints, method: str) -> None:
        """Keep the answer of an exact program."""
        self.offer_plan(placement, method)
        self.offer_bound(self.problem.penalty(placement), PROGRAM, method)

    def settle(self, standing: Standing) -> None:
        """Make `standing` the present one."""
        if standing.bound > standing.penalty:
            if standing.basis != HIGHS:
                raise AssertionError(f"a bound from {standing.basis} is above a plan's penalty; please report this")
            log.warning("HiGHS gave a bound above a plan's penalty, so its bound is not used")
            certified = max(standing.pricing.bound if standing.pricing else 0, self.problem.sunk)
            standing = replace(standing, bound=certified, basis=PRICES)
        changed = (standing.penalty, standing.bound) != (self.now.penalty, self.now.bound)
        self.now = standing
        if changed:
            self._note()
        if self.closed:
            raise OutOfTimeError

    def _note(self) -> None:
        scale, coin = self.reduction.arrays.penalty_scale, self.reduction.coin
        step = Progress(self.clock.elapsed, plain(self.now.penalty * coin, scale), plain(self.now.bound * coin, scale))
        self.history.append(step)
        log.debug("%.3f s: penalty %s, bound %s", *step)
        if self._report:
            self._report(step)
