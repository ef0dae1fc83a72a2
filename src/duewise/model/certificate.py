"""The evidence for a lower bound."""

import hashlib
from dataclasses import dataclass
from fractions import Fraction
from typing import Any


@dataclass(frozen=True)
class Certificate:
    """Prices on time, from which `check` proves `bound` again.

    Attributes:
        bound: What the prices prove.
        prices: (date, price) pairs: what a unit of work done by that date is charged.
        unreachable: Jobs that are late in every plan, where seeing so takes a walk over all they need.
    """

    bound: int | float = 0
    prices: tuple[tuple[Fraction, Fraction], ...] = ()
    unreachable: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, with rationals as text such as `7/3`."""
        prices = [[int(date) if date.denominator == 1 else str(date), str(price)] for date, price in self.prices]
        return {"bound": self.bound, "prices": prices, "unreachable": list(self.unreachable)}


def seal(fingerprint: str, bound: Fraction, basis: str) -> str:
    """Return a checksum for a bound that prices do not prove. It shows an edit; it is no signature."""
    return hashlib.sha256(f"{fingerprint} {bound} {basis}".encode()).hexdigest()[:16]
