"""How far one column's values lie among another's, which shows a join in any language."""

from collections.abc import Set

FAIR, MOST = 0.3, 0.6
"""The shares that confirm a join which the headers suggest, and that show one without them."""


def overlap(keys: Set[str], among: Set[str]) -> float:
    """Return the share of some keys that are among others."""
    return len(keys & among) / max(len(keys), 1)


def tells_much(keys: Set[str]) -> bool:
    """Say whether two tables would hardly have these by chance, as they would small numbers, or Y and N."""
    telling = [key for key in keys if len(key) > (3 if key.isdecimal() else 1) and key not in ("yes", "no")]
    return 2 * len(telling) > len(keys)
