"""How much durations vary. A spread is a duration's standard deviation over its mean."""

from duewise.model.errors import InputError, quoted
from duewise.model.numbers import exact

MAX_SPREAD = 3


def share_of(given: object) -> float:
    """Read a share such as 0.2 or `20%`. Raises `ValueError` with the cause."""
    if not isinstance(given, str):
        return float(exact(given))
    text = given.strip().replace(",", ".")
    return float(exact(text.rstrip("% ")) / (100 if text.endswith("%") else 1))


def spread_of(given: object) -> float:
    """Read a spread. Raises `ValueError` with the cause."""
    spread = share_of(given)
    if not 0 <= spread <= MAX_SPREAD:
        raise ValueError(f"a spread is from 0 to {MAX_SPREAD:.0%}, such as 20% or 0.2, and not {quoted(given)}")
    return spread


def checked_spread(given: object) -> float | None:
    """Return the spread that an option gives, if any; or raise an `InputError`."""
    try:
        return None if given is None else spread_of(given)
    except ValueError as error:
        raise InputError(f"--spread: {error}") from None
