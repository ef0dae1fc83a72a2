"""The evidence for a lower bound."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any

WHOLE_SHARE = 1_024
"""The parts into which a tariff divides a job's cost."""


@dataclass(frozen=True)
class Tariff:
    """A shop's prices on each resource's working time, in the units of `model/grains.py`.

    Attributes:
        step: The grains in one cell of time.
        spacing: The cells from one knot to the next. Prices run in straight lines between knots, and are 0 after them.
        scale: A price is for one grain, in coins times this.
        knots: The prices of each resource that has any.
        ties: For a job that several wait for, the one whose link the proof keeps; by default the first.
        shares: For a job whose cost is divided instead, the parts that each job that waits for it takes on.
    """

    step: int
    spacing: int
    scale: int
    knots: Mapping[str, Sequence[int]]
    ties: Mapping[str, str]
    shares: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form. It has `shares` only if there are any, since format 2 does not know them."""
        return {key: value for key, value in asdict(self).items() if key != "shares" or value}


@dataclass(frozen=True)
class Certificate:
    """Prices on time, from which `check` proves `bound` again.

    Attributes:
        bound: What the prices prove.
        prices: On one resource, (date, price) pairs: what a unit of work done by that date is charged.
        unreachable: Jobs that are late in every plan, where seeing so takes a walk over all they need.
        tariff: For any other shop, the prices of each resource.
    """

    bound: int | float = 0
    prices: tuple[tuple[Fraction, Fraction], ...] = ()
    unreachable: tuple[str, ...] = ()
    tariff: Tariff | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, with rationals as text such as `7/3`."""
        prices = [[int(date) if date.denominator == 1 else str(date), str(price)] for date, price in self.prices]
        found = {"bound": self.bound, "prices": prices, "unreachable": list(self.unreachable)}
        return found | ({"tariff": self.tariff.to_dict()} if self.tariff else {})


def seal(fingerprint: str, bound: object, basis: str) -> str:
    """Return a checksum for a bound that prices do not prove. It shows an edit; it is no signature."""
    return hashlib.sha256(f"{fingerprint} {bound} {basis}".encode()).hexdigest()[:16]
